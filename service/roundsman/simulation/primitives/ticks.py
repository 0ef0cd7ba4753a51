"""Time in whole ticks, so that sums are exact and events that should coincide do.

In floating point 0.1 + 0.2 misses 0.3. The clock finds a step of which all the exact times of a request are
multiples, and cuts it into ticks. Every time is then a whole number of ticks, held in a float, where sums are
exact up to 2^53. The step scales with the times, so a change of unit leaves every number of ticks as it was.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from roundsman.models.base import Floats

WIDEST_RATIO = 1e10
"""How many times the shortest mean time of a request may go into its longest."""
LATEST = 2.0**51
"""An engine sets its clock back when it passes this, so that sums of ticks stay exact."""

_ROOM = 2.0**49
"""The longest time takes at most this many ticks, which leaves room for sums and for long draws."""
_FINE_ENOUGH = 2.0**36
"""The shortest time need not take more ticks than this."""
_BLUR = 2.0**-49
"""Relative error that a few roundings leave in a time."""
_MOST_STEPS = 2**44
_LARGEST_DENOMINATOR = 10**7


class Clock(NamedTuple):
    """Converts between the request's time unit and ticks."""

    steps_per_unit: float
    ticks_per_step: float

    @classmethod
    def fitting(cls, exact_times: Floats, shortest: float, longest: float) -> "Clock":
        """Make a clock that keeps ties between `exact_times`, for times from `shortest` to `longest`."""
        finest = min(_ROOM / longest, _FINE_ENOUGH / shortest)
        positive = exact_times[exact_times * _ROOM > longest]
        steps = _common_steps(positive) if len(positive) else 1 / shortest
        if steps is None or (len(positive) and steps * longest > _ROOM):
            return cls(_decimal_steps(_ROOM / longest), 1.0)
        ticks = 2.0 ** math.floor(math.log2(finest / steps) + 1e-9)
        return cls(steps, max(ticks, 1.0) if len(positive) else ticks)

    @property
    def ticks_per_unit(self) -> float:
        """The number of ticks in one time unit."""
        return self.steps_per_unit * self.ticks_per_step

    def ticks(self, times: Any) -> Any:
        """Convert exact times."""
        return np.rint(times * self.steps_per_unit) * self.ticks_per_step

    def times(self, ticks: Any) -> Any:
        """Convert back, by way of a fraction where there is one, so that 3 tenths come out as 0.3."""
        steps = Fraction(self.steps_per_unit).limit_denominator(_LARGEST_DENOMINATOR)
        if abs(steps - self.steps_per_unit) > _BLUR * self.steps_per_unit:
            return ticks / self.ticks_per_unit
        return ticks / self.ticks_per_step * steps.denominator / float(steps.numerator)


def _common_steps(times: Floats) -> float | None:
    """Find the longest step that divides all the times, and return the steps in a time unit."""
    least = float(times.min())
    ratios, parts = times / least, 1
    while ratios.max() * parts <= _MOST_STEPS:
        counts = ratios * parts
        misses = counts[np.abs(counts - np.rint(counts)) > _BLUR * counts]
        if not len(misses):
            steps = parts / least
            return float(round(steps)) if abs(steps - round(steps)) <= _BLUR * steps else steps
        miss = float(misses.min())
        fraction = Fraction(miss).limit_denominator(_LARGEST_DENOMINATOR)
        if fraction.denominator == 1 or abs(fraction - miss) > _BLUR * miss:
            break
        parts *= fraction.denominator
    return None


def _decimal_steps(most: float) -> float:
    """Choose steps that hold decimals, and also whole seconds in any unit."""
    return 27 * 10.0 ** math.floor(math.log10(most / 27))
