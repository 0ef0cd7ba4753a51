"""The earliest of a fixed set of alarms, each of which can be reset at any time: a tournament tree.

The leaves are the alarms, and every node above holds the earlier of its two children, or the left one of two
equal. So node 1 is the earliest alarm, and among equals the one of least number. A change replays one path
to the top, with no branch that a processor could mispredict, which makes it about twice as fast as a heap.
Times are not negative, and are compared by their bits as integers.
"""

from typing import Any

import numpy as np

from roundsman.kernels import inlined
from roundsman.simulation.primitives.heap import Records

NODE = np.dtype([("bits", np.int64), ("alarm", np.int64)])
_NEVER = np.float64(np.inf).view(np.int64)


def new_tournament(alarms: int) -> Records:
    """Make a tree in which no alarm is set."""
    leaves = 1 << (max(alarms, 1) - 1).bit_length()
    tree = np.zeros(2 * leaves, NODE)
    tree["bits"], tree["alarm"][leaves:] = _NEVER, np.arange(leaves)
    return tree


@inlined
def earliest(tree: Records) -> Any:
    """Give the time of the earliest alarm; infinite if none is set."""
    return np.int64(tree[1].bits).view(np.float64)


@inlined
def earliest_alarm(tree: Records) -> Any:
    """Give the number of the earliest alarm."""
    return np.uint32(tree[1].alarm)


@inlined
def set_alarm(tree: Records, alarm: Any, time: float) -> None:
    """Set an alarm. An infinite time turns it off."""
    one = np.uint64(1)
    node = (np.uint64(len(tree)) >> one) + np.uint64(alarm)
    bits, winner = np.float64(time).view(np.int64), np.int64(alarm)
    tree[node].bits = bits
    while node > one:
        rival = tree[node ^ one]
        loses = (rival.bits - bits - np.int64(node & one)) >> 63
        winner ^= (winner ^ rival.alarm) & loses
        bits ^= (bits ^ rival.bits) & loses
        node >>= one
        tree[node].bits, tree[node].alarm = bits, winner


@inlined
def turn_all_off(tree: Records) -> None:
    """Turn every alarm off."""
    for node in range(len(tree)):
        tree[node].bits = _NEVER


@inlined
def bring_forward(tree: Records, amount: float) -> None:
    """Take the same amount off every time. One that is past stays at 0."""
    for node in range(len(tree)):
        time = max(np.int64(tree[node].bits).view(np.float64) - amount, 0.0)
        tree[node].bits = np.float64(time).view(np.int64)
