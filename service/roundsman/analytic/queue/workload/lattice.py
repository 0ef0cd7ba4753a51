"""A queue whose times are all whole multiples of one step."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.distributions import RandomTime
from roundsman.models.problems import Obstacle

MAX_STEPS = 100_000
"""Steps in the longest time."""

_ROUNDING = 1e-13


class Table(NamedTuple):
    """A random whole number."""

    values: NDArray[np.int64]
    """Distinct and ascending."""
    probabilities: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> "Table":
        """Round the values, and merge those that are equal."""
        totals = np.bincount(np.rint(values).astype(np.int64), weights)
        return cls(np.flatnonzero(totals), totals[totals > 0] / totals.sum())

    @property
    def least(self) -> int:
        return int(self.values[0])

    @property
    def most(self) -> int:
        return int(self.values[-1])

    @property
    def mean(self) -> float:
        return float(self.probabilities @ self.values)

    def cumulant(self, rate: float) -> float:
        """Return log E[exp(rate * value)]."""
        exponents = rate * self.values
        if np.abs(exponents).max() < 1:
            return math.log1p(self.probabilities @ np.expm1(exponents))
        return float(exponents.max()) + math.log(self.probabilities @ np.exp(exponents - exponents.max()))


class Lattice(NamedTuple):
    """The plant, counted in steps."""

    step: float
    gap: Table
    """The time between arrivals."""
    batch: Table
    """The number of breakdowns that one arrival brings."""
    repair: Table
    """The repair time, over all classes."""


def on_lattice(request: QueueRequest) -> Lattice | Obstacle:
    """Count the plant's times in the longest step that they share, or name a field that has none."""
    times: dict[str, RandomTime] = {"/interarrival_time": request.interarrival_time}
    shares = {"/interarrival_time": 1.0}
    for index, (time, share) in enumerate(zip(request.repair_times, request.shares, strict=True)):
        pointer = request.repair_time_pointer(index)
        times[pointer], shares[pointer] = time, shares.get(pointer, 0) + share
    values, weights = [], []
    longest, steps = 0.0, 1
    for pointer, random_time in times.items():
        if (atoms := random_time.atoms()) is None:
            return Obstacle(pointer, "a constant, discrete or empirical time")
        values.append(atoms[0])
        weights.append(atoms[1] * shares[pointer])
        longest = max(longest, float(atoms[0][-1]))
    for pointer, own in zip(times, values, strict=True):
        if (steps := _refine(own / longest, steps)) > MAX_STEPS:
            return Obstacle(pointer, f"times that are multiples of one step, of at most {MAX_STEPS:,} steps")
    step = longest / steps
    batch = request.batch_size.atoms() if request.batch_size else (np.ones(1), np.ones(1))
    repair = Table.of(np.concatenate(values[1:]) / step, np.concatenate(weights[1:]))
    return Lattice(step, Table.of(values[0] / step, weights[0]), Table.of(*batch), repair)


def _refine(fractions: Floats, steps: int) -> int:
    """Return the least multiple of `steps` that makes all fractions whole, or any number past the limit."""
    while steps <= MAX_STEPS:
        counts = fractions * steps
        off = np.flatnonzero(np.abs(counts - np.rint(counts)) > _ROUNDING * counts)
        if len(off) == 0:
            break
        finer = Fraction(counts[off[0]]).limit_denominator(MAX_STEPS).denominator
        steps *= finer if finer > 1 else MAX_STEPS + 1
    return steps
