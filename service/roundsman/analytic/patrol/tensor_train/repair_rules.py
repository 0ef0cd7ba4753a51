"""A few repair times, with probabilities, that stand for a station's whole distribution.

The length R of a repair acts on the line only through exp(-s R), where s is the total breakdown rate of some
of the stations (see `dual_chain.py`). That is smooth in R, so a quadrature rule of a few nodes will do.

The rule is the Gauss rule in y = R / (1 + c R) of the distribution weighted by (1 + c R)^2, with c a fraction
of the line's total rate (Gautschi, 1993, "Gauss-type quadrature rules for rational functions"). As y is
bounded, no nodes are wasted on a long tail. And the rule keeps the mean and the variance of R exactly, so the
train solves a real line that differs from the request's only in higher moments.

A rule's *error* is that of the Laplace transform E exp(-s R), at its largest over the range of s. The rules
of successive sizes of the train are chosen to cut it eightfold, so that the change between two sizes shows
what the quadrature costs. Where a heavy tail does not allow that, the error itself goes into the estimate.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import time_waiting
from roundsman.analytic.patrol.tensor_train.gauss_rules import gauss_rule
from roundsman.analytic.quadrature import weighted_times
from roundsman.models.base import Floats
from roundsman.models.distributions import Distribution

MOST_NODES = 12

_GAIN = 8
_FIRST_ERROR = 2e-3
"""The first rule is this good, or has half of the most nodes. Nodes cost little while the rank is low."""
_POLE = 0.3
"""The c of a rule of n nodes is this share of the total rate, over n."""
_RATES_TRIED = 10


class RepairRule(NamedTuple):
    """A repair time of a few possible values."""

    times: Floats
    chances: Floats
    error: float = 0.0
    """Largest relative error in the Laplace transform; 0 if the values are the distribution's own."""


class RepairRules:
    """The rules of all stations of a line. They start coarse, and `refine` improves them."""

    def __init__(self, line: Line, negligible: float) -> None:
        """Prepare rules that are not refined beyond an error of `negligible`."""
        self._keys, self._negligible = [id(law) for law in line.repair_laws], negligible
        rates = np.geomspace(line.rates.min(), line.rates.sum(), _RATES_TRIED)
        laws = dict(zip(self._keys, line.repair_laws, strict=True))
        self._laws = {key: _RepairLaw(law, rates) for key, law in laws.items()}
        self._rules = {
            key: law.rule(_FIRST_ERROR, range(2, max(MOST_NODES // 2, 2) + 1))
            for key, law in self._laws.items()
        }

    @property
    def current(self) -> list[RepairRule]:
        """The rule at each position."""
        return [self._rules[key] for key in self._keys]

    def refine(self) -> None:
        """Cut the error of every rule by the gain, as far as the limit on nodes allows."""
        for key, rule in self._rules.items():
            if rule.error > self._negligible and len(rule.times) < MOST_NODES:
                larger = range(len(rule.times) + 1, MOST_NODES + 1)
                self._rules[key] = self._laws[key].rule(rule.error / _GAIN, larger)

    @property
    def final_error(self) -> float:
        """The largest error of a rule that can have no more nodes."""
        return max(rule.error if len(rule.times) == MOST_NODES else 0.0 for rule in self._rules.values())

    def heavy_tail(self, error: float, has_room: bool) -> Distribution | None:
        """Name the worst distribution whose rule is as large as can be, and still above that `error`.

        Where the train has no room for a further size, half of the most nodes count as that.
        """
        large = MOST_NODES if has_room else MOST_NODES // 2
        errors = {key: rule.error for key, rule in self._rules.items() if len(rule.times) >= large}
        worst = max(errors, key=errors.__getitem__, default=None)
        return self._laws[worst].distribution if worst and errors[worst] > error else None


def unseen_error(coarse: list[RepairRule], fine: list[RepairRule]) -> float:
    """Give the largest error among the fine rules that are not better than the coarse ones by the full gain.

    The change in the figures from coarse to fine cannot be trusted to show it.
    """
    before, after = (np.array([rule.error for rule in rules]) for rules in (coarse, fine))
    return float(np.where(after <= before / _GAIN, 0.0, after).max())


class _RepairLaw:
    """One distribution, and the rates s at which its rules are tested. The last is the line's total."""

    def __init__(self, law: Distribution, rates: Floats) -> None:
        self._times, self._chances = weighted_times(law)
        self.distribution, self._rates = law, rates

    def rule(self, error: float, sizes: range) -> RepairRule:
        """Find the rule of the first of the `sizes` that is so good; if none is, that of the last."""
        for nodes in sizes:
            if len(self._times) <= nodes:
                return RepairRule(self._times, self._chances)
            rule = self._gauss_rule(nodes)
            if rule.error <= error:
                break
        return rule

    def _gauss_rule(self, nodes: int) -> RepairRule:
        pole = min(_POLE * self._rates[-1] / nodes, 1 / self.distribution.mean_time)
        stretch = 1 + pole * self._times
        roots = np.sqrt(self._chances) * stretch
        points, interpolation = gauss_rule(self._times / stretch, roots, nodes)
        times = (points / (1 - pole * points)).clip(self._times.min(), self._times.max())
        chances = (roots @ interpolation / (1 + pole * times)) ** 2
        chances /= chances.sum()
        errors = abs(self._struck_and_lost(times, chances) / self._exact - 1)
        return RepairRule(times, chances, float(errors.max()))

    @cached_property
    def _exact(self) -> Floats:
        return self._struck_and_lost(self._times, self._chances)

    def _struck_and_lost(self, times: Floats, chances: Floats) -> Floats:
        """For each rate, find the chance of a breakdown during the repair, and the mean time lost after it.

        Both follow from the Laplace transform. The first is sensitive to its error at high rates, and the
        second at low ones.
        """
        rates = self._rates[:, None]
        means: Floats = np.stack([-np.expm1(-rates * times), time_waiting(rates, times)]) @ chances
        return means
