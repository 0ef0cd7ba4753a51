"""What both engines of a called crew total up in a batch, and how that is laid out in one row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.statistics.run_control import DOWNTIME, REPAIRED, TIME, WAIT


class Tallies(NamedTuple):
    """The totals of each class or failure mode, in time units. The last axis of each array is that part.

    The first seven are sums over breakdowns, and the rest integrals over time. In a steady state a sum of
    times is taken from its integral, by Little's law, so that machines which are never reached count too. In
    a finite run the sums follow each breakdown to its end, and the integrals stop at the horizon.
    """

    repairs: Floats
    delayed: Floats
    in_time: Floats
    waits: Floats
    waits_to_start: Floats
    work: Floats
    lost_time: Floats
    waiting: Floats
    unstarted: Floats
    repairing: Floats
    at_work: Floats
    """People's time."""
    lost: Floats
    """Production time."""

    def united(self, starts: Sequence[int]) -> "Tallies":
        """Add up each run of neighbouring parts, from one of `starts` to the next."""
        return Tallies(*(np.add.reduceat(tally, starts, axis=-1) for tally in self))


class Totals:
    """Packs named arrays into the flat row that `run_control` keeps for a batch, and finds them again."""

    def __init__(self) -> None:
        self._blocks: dict[str, tuple[slice, tuple[int, ...]]] = {}

    def pack(self, time: float, repairs: float, waits: float, work: float, **blocks: Floats) -> Floats:
        """Make the row of a batch, which starts with the plant's totals that every engine has."""
        head = [0.0] * 4
        head[TIME], head[REPAIRED], head[WAIT], head[DOWNTIME] = time, repairs, waits, waits + work
        if not self._blocks:
            start = len(head)
            for name, block in blocks.items():
                self._blocks[name], start = (
                    (slice(start, start + block.size), block.shape),
                    start + block.size,
                )
        return np.concatenate([head, *blocks.values()], axis=None)

    def get(self, rows: Floats, name: str) -> Floats:
        """Give an array that was packed, with a first axis for the batch."""
        columns, shape = self._blocks[name]
        return rows[:, columns].reshape(len(rows), *shape)
