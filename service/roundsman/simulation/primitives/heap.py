"""Binary heaps for kernels: the entry with the least key, and among equal keys the least item, comes first.

A heap is an array of `ENTRY`. Entry 0 holds the size in `item`; entry 1 is the top, with an infinite key when
the heap is empty. Where `places` is given, it records the position of each item, so that any can be removed.
An item is a number below 2^32. To settle ties otherwise, `in_turn` puts a turn in front of it.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from roundsman.kernels import inlined
from roundsman.simulation.primitives.records import signed, unsigned

ENTRY = np.dtype([("key", np.float64), ("item", np.int64)], align=True)

Records: TypeAlias = NDArray[Any]
Places: TypeAlias = NDArray[np.uint32] | None


def new_heap(capacity: int) -> Records:
    """Make an empty heap."""
    heap = np.zeros(capacity + 2, ENTRY)
    heap["key"][1] = np.inf
    return heap


@inlined
def size(heap: Records) -> int:
    """Count the entries."""
    return heap[0]["item"]


@inlined
def first_key(heap: Records) -> float:
    """Give the least key; infinite if the heap is empty."""
    return heap[1]["key"]


@inlined
def first_item(heap: Records) -> int:
    """Give the item with the least key."""
    return unsigned(heap[1]["item"])


@inlined
def in_turn(item: int, turn: int) -> int:
    """Mark an item, so that among equal keys the least turn comes first. A turn is below 2^31."""
    return (signed(turn) << 32) | signed(item)


@inlined
def first_turn(heap: Records) -> int:
    """Give the turn of the item with the least key."""
    return heap[1]["item"] >> 32


@inlined
def clear(heap: Records) -> None:
    """Take every entry out."""
    heap[0]["item"], heap[1]["key"] = 0, np.inf


@inlined
def push(heap: Records, places: Places, key: float, item: int) -> None:
    """Add an entry."""
    last = np.int64(size(heap)) + 1
    heap[0]["item"] = last
    _rise(heap, places, last, key, item)


@inlined
def remove(heap: Records, places: Places, position: Any) -> None:
    """Take out the entry at a position; 1 is the top."""
    last = np.int64(size(heap))
    moved = heap[np.uint64(last)]
    key, item, moved["key"] = moved["key"], moved["item"], np.inf
    heap[0]["item"] = last - 1
    if position == last:
        return
    hole = np.int64(position)
    while 2 * hole < last:
        child = 2 * hole
        left, right = heap[np.uint64(child)], heap[np.uint64(child + 1)]
        if left["key"] == right["key"]:  # Apart from `_precedes`, so that the usual case is one comparison.
            child += right["item"] < left["item"]
        else:
            child += right["key"] < left["key"]
        _put(heap, places, hole, heap[np.uint64(child)]["key"], heap[np.uint64(child)]["item"])
        hole = child
    _rise(heap, places, hole, key, item)


@inlined
def shift_keys(heap: Records, amount: float) -> None:
    """Subtract the same amount from every key."""
    for position in range(1, size(heap) + 1):
        heap[position]["key"] -= amount


@inlined
def _rise(heap: Records, places: Places, hole: Any, key: float, item: int) -> None:
    while hole > 1 and _precedes(key, item, heap[hole >> 1]):
        _put(heap, places, hole, heap[hole >> 1]["key"], heap[hole >> 1]["item"])
        hole >>= 1
    _put(heap, places, hole, key, item)


@inlined
def _precedes(key: float, item: int, entry: Any) -> Any:
    return (key < entry["key"]) | ((key == entry["key"]) & (item < entry["item"]))


@inlined
def _put(heap: Records, places: Places, position: Any, key: float, item: int) -> None:
    entry = heap[np.uint64(position)]
    entry["key"], entry["item"] = key, item
    if places is not None:
        places[np.uint32(item)] = position
