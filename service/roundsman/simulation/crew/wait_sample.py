"""A random sample of the waits to start, of bounded size, from which quantiles are estimated.

Each wait rolls a die, and is kept if the roll is below its part's share to `keep`. When the sample is full,
the shares of the parts that hold the most of it are halved. So a rare class or mode keeps a sample of its
own, and the waits whose rolls are below the least share of several parts are a fair sample of those together.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.kernels import inlined, lean_kernel
from roundsman.models.base import Floats
from roundsman.models.results.measures import QUANTILE_LEVELS
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.records import Index, Record, layout_of
from roundsman.simulation.primitives.ticks import Clock
from roundsman.simulation.statistics.batches import Batches, Estimate

_DICE_SIDES = 2**32
_USUAL_ROOM, _ROOM_PER_PART, _MOST_ROOM = 1 << 18, 1 << 11, 1 << 22


class _State(Record):
    stamp: float
    """The number of periods that had been run when the present batch began."""
    size: int
    dice: int


class _Entry(Record):
    wait: float
    stamp: float
    part: Index
    dice: Index


class WaitSample(NamedTuple):
    """The sample, as a kernel sees it."""

    state: Records
    keep: Floats
    entries: Records


def new_sample(parts: int, is_kept: bool = True) -> WaitSample:
    """Make an empty sample for so many classes or kinds of job."""
    room = min(max(_USUAL_ROOM, _ROOM_PER_PART * parts), _MOST_ROOM) if is_kept else 1
    return WaitSample(
        np.zeros(1, layout_of(_State)), np.full(parts, float(is_kept)), np.empty(room, layout_of(_Entry))
    )


@inlined
def is_full(sample: WaitSample) -> Any:
    """Tell whether the sample must be thinned before another wait is offered."""
    return sample.state[0].size == len(sample.entries)


@inlined
def offer(sample: WaitSample, part: Any, wait: float) -> None:
    """Keep a wait if the die says so."""
    state = sample.state[0]
    state.dice = dice = (state.dice * 1664525 + 1013904223) & (_DICE_SIDES - 1)  # A full-period congruence.
    if dice < sample.keep[part] * _DICE_SIDES:
        kept = sample.entries[state.size]
        kept.wait, kept.stamp, kept.part, kept.dice = wait, state.stamp, part, dice
        state.size += 1


def thin(sample: WaitSample) -> None:
    """Make room, by halving the share that is kept of the parts that hold the most."""
    held = np.bincount(sample.entries["part"][: sample.state[0]["size"]], minlength=len(sample.keep))
    sample.keep[held >= held.max() / 2] /= 2
    _drop_uncovered(sample)


@lean_kernel
def _drop_uncovered(sample: WaitSample) -> None:
    state, kept = sample.state[0], 0
    for index in range(state.size):
        entry = sample.entries[index]
        sample.entries[kept] = entry
        kept += entry.dice < sample.keep[entry.part] * _DICE_SIDES
    state.size = kept


def quantiles(
    sample: WaitSample, clock: Clock, batches: Batches, unions: Sequence[Sequence[int]]
) -> Iterator[dict[str, Estimate]]:
    """Estimate the quantiles of the waits in these batches, for each union of parts in turn."""
    entries = sample.entries[: sample.state[0]["size"]]
    bounds = entries["stamp"].searchsorted(batches.edges)
    entries = entries[bounds[0] : bounds[-1]]
    waits, batch = clock.times(entries["wait"]), np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    parts, dice = entries["part"].astype(np.uint16), np.ascontiguousarray(entries["dice"])
    ends = np.cumsum(np.bincount(parts, minlength=len(sample.keep)))
    rows_of: list[NDArray[np.intp]] = np.split(np.argsort(parts, kind="stable"), ends[:-1])
    known: dict[tuple[int, ...], dict[str, Estimate]] = {}
    for union in map(tuple, unions):
        if union not in known:
            rows = np.concatenate([rows_of[part] for part in union])
            fair = rows[dice[rows] < sample.keep[list(union)].min() * _DICE_SIDES]
            found = batches.quantiles(waits[fair], batch[fair], np.array(list(QUANTILE_LEVELS.values())))
            known[union] = {name: found.at(index) for index, name in enumerate(QUANTILE_LEVELS)}
        yield known[union]
