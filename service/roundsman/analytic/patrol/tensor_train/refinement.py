"""Raise the size of train and basis until the error estimate meets a tolerance.

The iteration starts from the mean field and is run at one size after another, each starting where the last
one ended. Every size has a higher rank, more nodes for the delay, and finer rules for random repair times.

The error estimate of a size is twice the sum of its distance from the size before and of what both had left
to converge. That covers its error if it removed a third of the error of the size before; as a rule it removes
more than nine tenths. A repair rule that could not be refined enough for this adds its own error.

Work is counted in the seconds that a formula gives. No clock is read, so load cannot change an answer.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roundsman.analytic.patrol import mean_field
from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.tensor_train.iteration import (
    FAINTEST_DRIFT,
    Figures,
    Law,
    Size,
    Step,
    distance,
    idle_cycles,
    iterate,
)
from roundsman.analytic.patrol.tensor_train.preconditioner import persistence
from roundsman.analytic.patrol.tensor_train.repair_rules import RepairRule, RepairRules, unseen_error
from roundsman.analytic.patrol.tensor_train.station_basis import StationBasis
from roundsman.analytic.patrol.tensor_train.tensors import independent
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.distributions import Distribution

LARGEST_RELATIVE_ERROR = 0.1
"""An estimate above this share of a figure is no longer a small correction, and is not believed."""

_SIZES = (Size(5, 6), Size(8, 9), Size(12, 13), Size(18, 19), Size(27, 28), Size(40, 40), Size(60, 56))
_MAX_ENTRIES = 1.6e7
"""Limit on the sum over stations of nodes * rank^2 * states / 2, the numbers that one compression holds."""
_MAX_OPERATOR_ENTRIES = 8e6
"""Limit on the sum over stations of (nodes * states)^2. A cycle holds four operators of that size."""
_MAX_SECONDS = 60.0
_FEWEST_CYCLES = 8
"""A size is begun only if the work that is left would pay for this many cycles."""
_PATIENCE = 40
"""Cycles in which the leftover must halve, or the size is given up."""
_PATIENCE_NEAR_TARGET = 9
"""The same within a factor of 30 of the target, where the cause is as a rule the noise of compression."""
_HOPED_GAIN = 30
"""Each further size is trusted to divide the estimate by this, or by the best factor seen so far."""
_RELATIVE_ALLOWANCE = 100
"""The relative error of the other figures may be this many times the tolerance on availability."""
_LOOSEST = 1e-3
"""A looser tolerance is worked for as if it were this."""
_QUADRATURE_EFFECT = np.array([0.5, 5.0])
"""A repair rule's error acts no more strongly than a change of the repair time by that share. These allow for
its effect on availability, and for its relative effect on the other figures."""


class Solution(NamedTuple):
    """The best that the train reached."""

    figures: Figures
    error: float = 1.0
    """Error estimate for every station's availability; 1 if nothing was reached."""
    relative_error: float = math.inf
    """Error estimate for every station's attempts and waiting time, as a share of them."""
    cycle_error: float = math.inf
    """The same, with the short cycles of a rare idle spell that both sizes may lack. These take next to no
    time, so they count in a mean over cycles but not in a mean over time."""
    heavy_tail: Distribution | None = None
    """A repair time that many nodes did not reproduce to well within the tolerance, if there is one."""


class _Result(NamedTuple):
    """A step of the iteration, and the repair rules that it was made with."""

    step: Step
    rules: list[RepairRule]


def approximate(line: Line, tolerance: float, progress: Progress = no_progress) -> Solution:
    """Solve a back-and-forth line of two or more stations. The caller must look at the error.

    An error of 1 means that there is no estimate: the findings are then possible ones, and no more.
    """
    start = mean_field.findings(line)
    assert start.returning is not None
    best, reached = Solution(Figures(start.outbound, start.returning, np.zeros(line.size))), []
    # A size that diverges ends in impossible figures or a failed factorisation, and adds nothing to the best.
    with np.errstate(all="ignore"):
        rules = RepairRules(line, negligible=min(tolerance, _LOOSEST) / 100)
        work = _Work(rules, progress, first=int(persistence(line, start).any()))
        with suppress(np.linalg.LinAlgError):
            for coarse, fine in pairwise(_results(line, best.figures, rules, tolerance, work)):
                latest, step = _compared(line, coarse, fine), fine.step
                refuted = _error(distance(line, step.figures, best.figures) - step.leftover) > best.error
                if latest.error < best.error or refuted:
                    best = latest
                reached.append(best)
                if rules.final_error > tolerance or _is_finished(reached, len(work.sizes_left), tolerance):
                    break
    return best._replace(heavy_tail=rules.heavy_tail(tolerance / 10, has_room=bool(work.sizes_left)))


class _Work:
    """The sizes that are still to be tried, the work done so far, and the progress that follows from both."""

    def __init__(self, rules: RepairRules, progress: Progress, first: int) -> None:
        """Begin at size number `first`. The smallest is of no use on a line whose repairs often fail."""
        self._rules, self._progress, self._sizes = rules, progress, _SIZES[first:]
        self._sizes_begun, self._seconds, self._done = 0, 0.0, 0.0

    @property
    def sizes_left(self) -> list[Size]:
        """The sizes not yet begun that memory and the remaining work allow, with the present repair rules."""
        states = self._states()
        return [
            size
            for size in self._sizes[self._sizes_begun :]
            if states.sum() / 2 * size.nodes * size.rank**2 <= _MAX_ENTRIES
            and states @ states * size.nodes**2 <= _MAX_OPERATOR_ENTRIES
            and self._seconds + _FEWEST_CYCLES * self._cycle_seconds(size) <= _MAX_SECONDS
        ]

    @property
    def is_spent(self) -> bool:
        """Whether the limit on the work is passed."""
        return self._seconds > _MAX_SECONDS

    def sizes(self) -> Iterator[Size]:
        """Begin one size after another."""
        while sizes := self.sizes_left:
            self._sizes_begun += 1
            yield sizes[0]

    def count_cycle(self, size: Size, settled: float) -> None:
        """Count a cycle, after which the size has gained the share `settled` of the digits that it needs.

        Most lines end with their second size, so each size stands for 60% of the progress that is left.
        """
        self._seconds += self._cycle_seconds(size)
        by_sizes = 1 - 0.4 ** (self._sizes_begun - 1 + settled)
        self._done = max(self._done, by_sizes, min(self._seconds / _MAX_SECONDS, 0.99))
        self._progress(self._done)

    def _states(self) -> Floats:
        return np.array([1.0 + len(rule.times) for rule in self._rules.current])

    def _cycle_seconds(self, size: Size) -> float:
        widths = self._states() / 2
        products = size.nodes * size.rank**2 * widths * (size.nodes * widths + size.rank)
        return float((3e-4 + 2e-9 * products).sum())


def _results(
    line: Line, guess: Figures, rules: RepairRules, tolerance: float, work: _Work
) -> Iterator[_Result]:
    """Iterate at each size until the leftover is a tenth of the tolerance, and yield its best step.

    Compression leaves a noise in the figures that may keep the leftover a little higher. That will do if the
    error estimate meets the tolerance all the same.
    """
    law, target, coarse = Law(independent(line.size), guess.returning), min(tolerance, _LOOSEST) / 10, None
    for size in work.sizes():
        best, leftovers, current = None, [math.inf], rules.current
        for step in iterate(line, [StationBasis(rule) for rule in current], law, guess, size):
            if _error(step.leftover) < leftovers[-1]:
                best = _Result(step, current)
            leftovers.append(min(leftovers[-1], _error(step.leftover)))
            work.count_cycle(size, math.log(min(max(leftovers[-1], target), 1), target))
            patience = _PATIENCE_NEAR_TARGET if leftovers[-1] <= 30 * target else _PATIENCE
            stalled = len(leftovers) > patience and leftovers[-1] >= leftovers[-patience] / 2
            if leftovers[-1] <= target or stalled or work.is_spent:
                break
            if (
                coarse
                and best
                and leftovers[-1] <= 3 * target
                and _compared(line, coarse, best).error <= tolerance
            ):
                break
        if best is not None:
            law, guess, coarse = best.step.law, best.step.figures, best
            yield best
        rules.refine()


def _compared(line: Line, coarse: _Result, fine: _Result) -> Solution:
    """Estimate the errors of `fine`."""
    figures = fine.step.figures
    quadrature = unseen_error(coarse.rules, fine.rules) * _QUADRATURE_EFFECT
    apart = distance(line, figures, coarse.step.figures) + quadrature
    errors = 2 * (apart + coarse.step.leftover + fine.step.leftover)
    if not errors[1] <= LARGEST_RELATIVE_ERROR:
        return Solution(figures)
    missing = (2 * apart[1] + FAINTEST_DRIFT) * idle_cycles(line, figures.findings)
    return Solution(figures, _error(errors), float(errors[1]), float(errors[1] + missing))


def _is_finished(reached: list[Solution], sizes_left: int, tolerance: float) -> bool:
    """Work for the tolerance first, and then for means over cycles that can be believed."""
    if reached[-1].error > tolerance:
        return _is_hopeless([best.error for best in reached], sizes_left, tolerance)
    errors = [best.cycle_error for best in reached if best.error < 1]
    return errors[-1] <= LARGEST_RELATIVE_ERROR or _is_hopeless(errors, sizes_left, LARGEST_RELATIVE_ERROR)


def _is_hopeless(reached: list[float], sizes_left: int, goal: float) -> bool:
    """Judge from the best estimate after each size: two sizes brought little, or too few are left."""
    if len(reached) > 2 and reached[-1] > reached[-3] / 2:
        return True
    gain = np.divide(reached[:-1], reached[1:]).max(initial=_HOPED_GAIN)
    return bool(len(reached) > 1 and reached[-1] > goal * gain**sizes_left)


def _error(errors: Floats) -> float:
    """Put an error in availability and a relative error on the one scale of the tolerance."""
    return float(max(errors[0], errors[1] / _RELATIVE_ALLOWANCE))
