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

FARTHEST = 4.0
"""Bounds are looked for between this factor and its inverse."""
SIMULATED_ERROR = 0.05
"""The share by which a bound that rests on simulation may be off."""

_STEPS = 6
_EXACT_ERROR = 0.01
"""The share of the step that holds it by which any other bound may be off: at most 0.25% of the bound."""
_FAR_AHEAD = 10.0
_ROUNDING = 1e-12

_Rival = TypeVar("_Rival", bound=Hashable)

Leads = Callable[[float, Collection[_Rival]], Mapping[_Rival, float]]
"""Given a factor, tells for each of some rivals how far the choice is ahead of it; negative if behind."""


class CostGap(NamedTuple):
    """What a rival costs more than the choice, in downtime and in all else."""

    downtime: float
    rest: float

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


def lead(gap: CostGap, rival_slack: float, is_smaller: bool) -> float:
    """Measure how far a choice is ahead of a rival: by being cheaper, or because the rival misses a target.

    The slack is that of the rival's tightest target. Of two equal costs, the smaller crew is ahead. A lead
    in cost is the logarithm of what the rival pays more over what it saves, since that is close to a
    straight line in the logarithm of a factor.
    """
    pays, saves = (sum(max(sign * part, 0) for part in gap) for sign in (1, -1))
    if pays == saves:
        by_cost = -_FAR_AHEAD if is_smaller else _FAR_AHEAD
    else:
        by_cost = math.log(max(pays, _ROUNDING * saves) / max(saves, _ROUNDING * pays))
    return min(max(by_cost, -rival_slack, -_FAR_AHEAD), _FAR_AHEAD)


def target_lead(slack: float) -> float:
    """Measure how far a choice is from missing one of its own targets, on the scale of `lead`."""
    return max(min(slack, _FAR_AHEAD), -_FAR_AHEAD)


def factor_bound(
    leads: Leads[_Rival], rivals: Collection[_Rival], side: int, *, crew: int, is_rough: bool
) -> float | None:
    """Find the nearest factor above (`side` 1) or below (-1) 1 at which the choice falls behind a rival.

    The larger the `crew`, the smaller the change in work that calls for one more, and so the first step.
    """
    known: dict[tuple[float, _Rival], float] = {}

    def least(log_factor: float, among: Collection[_Rival]) -> float:
        if missing := [rival for rival in among if (log_factor, rival) not in known]:
            found = leads(math.exp(log_factor), missing)
            known.update({(log_factor, rival): found[rival] for rival in missing})
        return min((known[log_factor, rival] for rival in among), default=1.0) or _ROUNDING

    longest = math.log(FARTHEST) / _STEPS
    inner, step = 0.0, min(max(1.5 / max(crew, 1), SIMULATED_ERROR * is_rough), longest)
    while abs(inner) < math.log(FARTHEST) - _ROUNDING:
        outer = side * min(abs(inner) + step, math.log(FARTHEST))
        if least(outer, rivals) < 0:
            winners = [rival for rival in rivals if known[outer, rival] < 0]
            if least(inner, winners) < 0:
                return math.exp(inner)
            error = SIMULATED_ERROR / 2 if is_rough else _EXACT_ERROR * step
            return math.exp(brentq(least, inner, outer, args=(winners,), xtol=error))
        inner, step = outer, min(2 * step, longest)
    return None
