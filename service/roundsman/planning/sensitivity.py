"""How far the inputs may be off before another choice is better: the figures of `holds_while`.

The cost of downtime changes no other figure, so each choice's cost is a straight line in its factor, and the
bounds are where a rival's line crosses that of the choice. Breakdown rates and repair times need new
evaluations. The factor is moved outward from 1 in small steps, since a choice may lose its lead and later
regain it, and Brent's method then finds the bound within the first step that loses it (Brent, 1973,
"Algorithms for Minimization without Derivatives").
"""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from scipy.optimize import brentq

from roundsman.models.decisions.staffing import FactorRange
from roundsman.models.results.measures import Cost

FARTHEST = 4.0
"""Bounds are looked for between this factor and its inverse."""
SIMULATED_ERROR = 0.05
"""The share by which a bound that rests on simulation may be off."""

_STEPS = 6
_EXACT_ERROR = 2e-3
"""The share of its distance from 1 by which any other bound may be off."""
_ROUNDING = 1e-12

_Rival = TypeVar("_Rival", bound=Hashable)

Leads = Callable[[float, Collection[_Rival]], Mapping[_Rival, float]]
"""Given a factor, tells for each of some rivals how far the choice is ahead of it; negative if behind."""


class CostGap(NamedTuple):
    """What a rival costs more than the choice, in downtime and in all else."""

    downtime: float
    rest: float

    @classmethod
    def between(cls, rival: Cost, choice: Cost) -> "CostGap":
        """Subtract two costs. What differs only by rounding counts as equal."""
        downtime = (rival.downtime or 0) - (choice.downtime or 0)
        rest = (rival.total or 0) - (choice.total or 0) - downtime
        least = 10 * _ROUNDING * max(rival.total or 0, choice.total or 0)
        return cls(*(gap if abs(gap) > least else 0.0 for gap in (downtime, rest)))

    @property
    def crossing(self) -> float | None:
        """The factor on the cost of downtime at which the two cost the same, if there is one."""
        return -self.rest / self.downtime if self.rest * self.downtime < 0 else None


def downtime_cost_range(gaps: Iterable[CostGap]) -> FactorRange:
    """Bound the factor on the cost of downtime, given the gaps of the rivals that meet the targets."""
    low, high = 0.0, math.inf
    for gap in gaps:
        if (crossing := gap.crossing) is not None:
            low, high = (max(low, crossing), high) if gap.downtime > 0 else (low, min(high, crossing))
    return FactorRange(
        low=min(low, 1.0) if low >= 1 / FARTHEST else None, high=max(high, 1.0) if high <= FARTHEST else None
    )


def lead(cost_gap: float, cost: float, rival_slack: float, is_smaller: bool) -> float:
    """Measure how far a choice of this cost is ahead of a rival: by being cheaper, or as the rival misses.

    The slack is that of the rival's tightest target. Of two equal costs, the smaller crew is ahead.
    """
    if abs(cost_gap) <= _ROUNDING * cost:
        return -max(min(rival_slack, 1.0), -1.0) if is_smaller else 1.0
    by_cost = cost_gap / max(cost, abs(cost_gap))
    return max(by_cost, -min(max(rival_slack, -1.0), 1.0))


def factor_bound(leads: Leads[_Rival], rivals: Collection[_Rival], side: int, is_rough: bool) -> float | None:
    """Find the nearest factor above (`side` 1) or below (-1) 1 at which the choice falls behind a rival."""
    known: dict[tuple[float, _Rival], float] = {}

    def least(log_factor: float, among: Collection[_Rival]) -> float:
        if missing := [rival for rival in among if (log_factor, rival) not in known]:
            found = leads(math.exp(log_factor), missing)
            known.update({(log_factor, rival): found[rival] for rival in missing})
        return min((known[log_factor, rival] for rival in among), default=1.0) or _ROUNDING

    step = side * math.log(FARTHEST) / _STEPS
    for count in range(_STEPS):
        inner, outer = count * step, (count + 1) * step
        if least(outer, rivals) < 0:
            winners = [rival for rival in rivals if known[outer, rival] < 0]
            if least(inner, winners) < 0:
                return math.exp(inner)
            error = SIMULATED_ERROR / 2 if is_rough else 1e-7
            return math.exp(brentq(least, inner, outer, args=(winners,), xtol=error, rtol=_EXACT_ERROR))
    return None
