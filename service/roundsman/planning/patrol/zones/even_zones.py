"""Choose the zones of a line of like stations with one gap.

A zone's figures then depend on its size alone, and the cut with the fewest stations down is also the one of
least cost and shortest waits. Where each further station adds more downtime than the one before, as it nearly
always does, that is the even cut, which has two sizes of zone at most.

The exception is a zone of one station, whose repairman stands by it and walks nowhere. Where walking is slow,
a few such zones beside larger ones beat even zones. So short zones are solved as well where that is quick,
and a small integer program chooses how many zones to have of each size that was solved. Its cut is taken only
if it is better by more than the margins.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate

import numpy as np
from scipy.optimize import LinearConstraint, milp

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.patrol.line import PatrolStaffingRequest
from roundsman.models.patrol.zones import Span
from roundsman.planning.patrol.zones.cuts import Cut
from roundsman.planning.patrol.zones.rough_crew import roughly_best
from roundsman.planning.patrol.zones.zone_results import ZoneResults
from roundsman.simulation.statistics.batches import Estimate

_SHORT_ZONES_SECONDS = 2.0
_SHORT = 10
"""Zones of up to this many stations are tried against even zones that are shorter still."""
_MOST_FOR_A_PROOF = 200
"""No proof is sought where a zone could hold more stations than this."""
_ROUNDING = 1e-10
_MAGNITUDE = 1e6
"""Sums are scaled to this, because the tolerances of the integer solver are absolute."""
_MOST_NODES = 2_000


class EvenZones:
    """The cuts of one request, each as the number of zones of each size."""

    def __init__(self, request: PatrolStaffingRequest, results: ZoneResults) -> None:
        self._request, self._results, self._length = request, results, request.station_count
        self._down: dict[int, Estimate] = {}
        self._inexact: set[int] = set()

    def likely_best(self, crews: range) -> int:
        """Find the best crew by a rough model of its even zones."""
        return roughly_best(
            self._request,
            crews,
            lambda crew: [
                (self._results.part(Span(0, size)).request, count) for size, count in self._even(crew).items()
            ],
        )

    def likely_cut(self, crew: int) -> Cut:
        """Cut the line evenly."""
        return _larger_first(self._even(crew))

    def best_cut(self, crew: int, progress: Progress) -> tuple[Cut, bool]:
        """Choose a cut. It is proven if it is the only one, or every size of zone was solved exactly."""
        even, longest = self._even(crew), self._length - crew + 1
        if crew == 1 or longest <= 2:
            return _larger_first(even), True
        sizes = self._sizes_to_try(crew)
        for done, size in enumerate(sizes):
            self._solve(size, progress_between(progress, done / len(sizes), (done + 1) / len(sizes)))
        if self._is_hopeless(max(even)) and longest not in sizes and self._request.method != "analytic":
            sizes = sorted({1, *sizes, longest})
        rival, is_certain = self._least_down(sizes, crew) if len(sizes) > len(even) else (even, False)
        is_proven = is_certain and len(sizes) == longest and self._inexact.isdisjoint(sizes)
        return _larger_first(rival if self._is_better(rival, even) else even), is_proven

    def _even(self, crew: int) -> dict[int, int]:
        size, larger = divmod(self._length, crew)
        return {size + 1: larger, size: crew - larger} if larger else {size: crew}

    def _sizes_to_try(self, crew: int) -> list[int]:
        """List every possible size if all are quick to solve, or else the even ones and any short rivals."""
        even, longest = self._even(crew), self._length - crew + 1
        if longest <= self._quick_up_to:
            return list(range(1, longest + 1))
        short = min(self._quick_up_to, _SHORT)
        return sorted({*even, *range(1, short + 1)} if min(even) < short else even)

    @cached_property
    def _quick_up_to(self) -> int:
        """The size up to which all zones together are quick to solve."""
        spent, most = 0.0, min(self._length - self._request.min_repairmen + 1, _MOST_FOR_A_PROOF)
        for size in range(1, most + 1):
            part = self._results.part(Span(0, size))
            spent += part.seconds
            if spent > _SHORT_ZONES_SECONDS or (size > _SHORT and part.is_simulated):
                return size - 1
        return most

    def _is_hopeless(self, size: int) -> bool:
        """Tell whether a repairman keeps fewer stations running in such a zone than by standing at one."""
        return bool(size - self._solve(size).value < 1 - self._solve(1).value)

    def _solve(self, size: int, progress: Progress = no_progress) -> Estimate:
        """Return the number of stations down in a zone of this size."""
        if size not in self._down:
            result = self._results.evaluate(Span(0, size), progress=progress)
            margin = 0.0 if result.margins is None else result.margins.machines_down
            self._down[size] = Estimate(result.measures.machines_down, np.inf if margin is None else margin)
            if result.margins is not None:
                self._inexact.add(size)
        return self._down[size]

    def _least_down(self, sizes: list[int], crew: int) -> tuple[dict[int, int], bool]:
        """Find the best cut into zones of these sizes, and tell whether the program was solved to the end."""
        even, down = self._even(crew), np.array([self._solve(size).value for size in sizes])
        scale = sum(count * self._solve(size).value for size, count in even.items()) or 1
        covers = [crew, self._length]
        solution = milp(
            down * _MAGNITUDE / scale,
            integrality=np.ones(len(sizes)),
            constraints=LinearConstraint([np.ones(len(sizes)), sizes], covers, covers),
            options={"mip_rel_gap": 0, "node_limit": _MOST_NODES},
        )
        if solution.x is None:
            return even, False
        counts = zip(sizes, np.rint(solution.x).astype(int).tolist(), strict=True)
        return {size: count for size, count in counts if count}, solution.status == 0

    def _is_better(self, rival: Mapping[int, int], even: Mapping[int, int]) -> bool:
        """Tell whether a cut has fewer stations down than the even one, beyond margins and rounding."""
        more = Counter(rival)
        more.subtract(even)
        changes = [(count, self._solve(size)) for size, count in more.items() if count]
        doubt = sum(abs(count) * (down.margin + _ROUNDING * down.value) for count, down in changes)
        return bool(sum(count * down.value for count, down in changes) < -doubt)


def _larger_first(counts: Mapping[int, int]) -> Cut:
    """Lay so many zones of each size along the line, from station 0."""
    sizes = sorted(Counter(counts).elements(), reverse=True)
    return tuple(map(Span, accumulate(sizes, initial=0), sizes))
