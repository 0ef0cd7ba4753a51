"""Cut a line, or a loop, into a given number of zones.

Zones do not affect each other, so every total is a sum over zones, which is read from a table indexed by a
zone's first position and its size. The cut of least cost is a shortest path with that many steps. Targets are
limits on other such sums; where they rule that cut out, an integer program finds the cheapest within them.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from roundsman.kernels import kernel
from roundsman.models.base import Floats
from roundsman.models.patrol.zones import Span
from roundsman.planning.patrol.approximation import Indices

_NEARLY = 0.02
"""A cut that passes a limit by this share may yet keep it, once real figures replace its estimates."""
_MOST_NODES = 2_000
_MAGNITUDE = 1e4
"""Sums are scaled to this, because the tolerances of the integer solver are absolute."""


Cut: TypeAlias = tuple[Span, ...]


class Limit(NamedTuple):
    """A target: the sum of `used` over the zones must not exceed the sum of `allowed`."""

    used: Floats
    allowed: Floats

    def holds(self, cut: Cut, leeway: float = 0.0) -> bool:
        """Tell whether the cut keeps the limit, or passes it by no more than the share `leeway`."""
        return total(self.used, cut) <= total(self.allowed, cut) * (1 + leeway)


class Choice(NamedTuple):
    """The outcome of a search on one set of tables."""

    cut: Cut
    """The cheapest cut within the limits; if there is none, the cheapest of all."""
    keeps_limits: bool
    is_certain: bool = True
    """False if the integer program was left unfinished."""
    near_misses: tuple[Cut, ...] = ()


def total(table: Floats, cut: Cut) -> float:
    """Add up a table over the zones of a cut."""
    return float(sum(table[span] for span in cut))


def choose(costs: Floats, limits: Sequence[Limit], count: int) -> Choice | None:
    """Find the best cut into `count` zones, if there is a cut. A zone of infinite cost is not allowed."""
    cheapest = _least(costs, count)
    if not cheapest:
        return None
    if all(limit.holds(cheapest) for limit in limits):
        return Choice(cheapest, True)
    safest = [_least(np.where(costs < np.inf, used - allowed, np.inf), count) for used, allowed in limits]
    if not all(map(Limit.holds, limits, safest)):
        is_near = all(limit.holds(cut, _NEARLY) for limit, cut in zip(limits, safest, strict=True))
        return Choice(cheapest, False, near_misses=tuple(safest) if is_near else ())
    found, is_certain = _least_within(costs, limits, count, total(costs, cheapest))
    keeping = [cut for cut in (*found, *safest) if all(limit.holds(cut) for limit in limits)]
    is_certain = is_certain and all(cut in keeping for cut in found)
    best = min(keeping, key=lambda cut: total(costs, cut), default=cheapest)
    return Choice(best, bool(keeping), is_certain, () if keeping else tuple(safest))


def warm_up() -> None:
    """Compile the kernel."""
    _least(np.zeros((1, 2)), 1)


def _least(table: Floats, count: int) -> Cut:
    """Find the cut of least total; empty if there is none."""
    firsts, sizes = np.indices(table.shape)
    wraps = np.isfinite(table[firsts + sizes > len(table)]).any()
    spans = _shortest_path(np.ascontiguousarray(table), count, len(table) - count + 1 if wraps else 1)
    return tuple(sorted(Span(*span) for span in spans.tolist()))


@kernel
def _shortest_path(table: Floats, count: int, starts: int) -> Indices:
    """Return each zone's first position and size. The first zone begins at one of `starts` positions."""
    length = len(table)
    spans, least = np.zeros((count, 2), np.int64), np.inf
    totals = np.empty((count + 1, length + 1))  # of so many zones that cover so many stations
    for start in range(starts):
        totals[:] = np.inf
        totals[0, 0] = 0.0
        for zones in range(count):
            most = length - (count - zones - 1)
            for covered in range(zones, most if zones else 1):
                before, row = totals[zones, covered], table[(start + covered) % length]
                after = totals[zones + 1, covered:]
                for size in range(1, most - covered + 1):
                    after[size] = min(after[size], before + row[size])
        if totals[count, length] < least:
            least, end = totals[count, length], length
            for zones in range(count - 1, -1, -1):
                for covered in range(end):
                    first, size = (start + covered) % length, end - covered
                    if totals[zones, covered] + table[first, size] == totals[zones + 1, end]:
                        spans[zones, 0], spans[zones, 1], end = first, size, covered
                        break
    return spans if least < np.inf else spans[:0]


def _least_within(costs: Floats, limits: Sequence[Limit], count: int, scale: float) -> tuple[list[Cut], bool]:
    """Solve the integer program. Return its cut, if it has one, and whether it was solved to the end.

    As many chosen zones begin at each position as end before it, and their sizes add up to one round.
    """
    length = len(costs)
    firsts, sizes = np.nonzero(costs[:, : length - count + 2] < np.inf)
    zones, ones = np.arange(len(firsts)), np.ones(len(firsts))
    ends = np.concatenate([firsts, (firsts + sizes) % length])
    balance = coo_array((np.concatenate([ones, -ones]), (ends, np.tile(zones, 2))), (length, len(zones)))
    constraints = [
        LinearConstraint(balance, 0, 0),
        LinearConstraint([ones, sizes], [count, length], [count, length]),
    ]
    for used, allowed in limits:
        excess = (used - allowed)[firsts, sizes]
        constraints.append(LinearConstraint(excess * _MAGNITUDE / (abs(excess).max() or 1), ub=0))
    solution = milp(
        costs[firsts, sizes] * _MAGNITUDE / (scale or 1),
        integrality=ones,
        bounds=Bounds(0, 1),
        constraints=constraints,
        options={"mip_rel_gap": 0, "node_limit": _MOST_NODES, "presolve": False},
    )
    is_certain = solution.status in (0, 2)  # optimal, or shown to have no solution
    if solution.x is None:
        return [], is_certain
    chosen = solution.x > 0.5
    return [tuple(map(Span, firsts[chosen].tolist(), sizes[chosen].tolist()))], is_certain
