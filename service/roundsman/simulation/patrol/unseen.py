"""What a run may have missed, which its batches cannot show and its margins must allow for.

A count of none, or of few, is still compatible with a few more (3.7 at 95%). So the margins of a station with
few breakdowns, or few waits, grow by what so many more would add to its figures. Any other event may be
unseen too, such as a round that finds an overloaded station running, or a crew at rest. So wherever chance
has a part, no margin is narrower than the effect of that many breakdowns.

An uptime with rare, very long values is another matter: a run may have drawn none of them, or one that then
kept the station running throughout. The count of n breakdowns has the standard deviation cv sqrt(n), where cv
is that of the uptime, which the request gives. Until the run has drawn enough uptimes for their mean to be
near normal, no margin of the station is narrower than that deviation makes it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol.rough_model import RoughLine, by_position, mean_times
from roundsman.simulation.patrol.run_length import has_chance
from roundsman.simulation.patrol.totals import REPAIRS, RUNNING, WAITED, WAITS, station_totals
from roundsman.simulation.statistics.batches import Batches, Estimate
from roundsman.simulation.statistics.results import ENOUGH_CASES
from roundsman.simulation.statistics.run_control import TIME, draws_needed


class Allowance(NamedTuple):
    """What to allow for in one figure of each station."""

    extra: Floats
    """Is added to its margin, because the run saw few cases."""
    least: Floats
    """The least margin that a few more breakdowns, or a few less, leave it."""
    spread: Floats
    """The least margin that its long-tailed uptime leaves it; 0 if it drew enough."""
    spread_in_sums: Floats
    """The same, but 0 where its like neighbours drew enough between them."""

    def of_each(self, figures: Estimate, weights: Floats | float = 1.0) -> Estimate:
        """Widen the figure of each station, which has been multiplied by `weights`."""
        return at_least(figures.widened(self.extra * weights), np.maximum(self.least, self.spread) * weights)

    def of_sum(self, figure: Estimate, weights: Floats) -> Estimate:
        """Widen the weighted sum of the stations' figures."""
        least = np.maximum(np.max(self.least * weights), np.linalg.norm(self.spread_in_sums * weights))
        return at_least(figure.widened(np.max(self.extra * weights)), least)


class Unseen:
    """The allowances of one run."""

    def __init__(self, request: PatrolRequest, rough: RoughLine, batches: Batches) -> None:
        sums, time = station_totals(batches.totals).sum(axis=0), batches.totals[:, TIME].sum() or np.nan
        repairs, few = sums[:, REPAIRS], float(batches.unseen(1))
        by_chance, all_repairs = few * has_chance(request), max(repairs.sum(), 1)
        uptimes, repair_times, success = mean_times(request)
        work, waits = repair_times / success, rough.long_waits
        waits = np.maximum(waits, (waits > 0) * 2 * sums[:, WAITS].sum() / all_repairs)
        more_repairs = few * (repairs < ENOUGH_CASES)
        more_waiting = waits * np.maximum(more_repairs, by_chance * (sums[:, WAITED] < ENOUGH_CASES))
        # One more repair of a station that is mostly stopped buys it an uptime.
        more_running = more_repairs * np.where(sums[:, RUNNING] < time / 2, uptimes, 0.0)
        spreads = _spread_of_counts(
            request, batches, np.maximum(repairs, rough.breakdown_rates * time), repairs
        )

        def per_time(each: Floats, missed: Floats) -> Allowance:
            """Allow for the `missed` amounts, and for an uncertain number of breakdowns that bring `each`."""
            return Allowance(missed / time, *(count * each / time for count in (by_chance, *spreads)))

        self.rate = per_time(np.ones_like(work), more_repairs)
        self.walking = per_time(waits, more_waiting)
        self.waiting = per_time(waits, more_waiting + more_running)
        self.in_repair = per_time(work, more_repairs * work)
        self.down = per_time(waits + work, more_waiting + more_running + more_repairs * work)

        def per_breakdown(each: Any, missed: Any, count: Any) -> Allowance:
            return Allowance(missed / count, by_chance * each / count, 0 * count, 0 * count)

        counts, shares = np.maximum(repairs, 1), rough.breakdown_rates / rough.breakdown_rates.sum()
        self.mean_wait = per_breakdown(waits, more_waiting, counts)
        self.mean_downtime = per_breakdown(waits + work, more_waiting + more_repairs * work, counts)
        line_waiting = (sums[:, WAITED].sum() < ENOUGH_CASES) * shares @ more_waiting
        line_work = (all_repairs < ENOUGH_CASES) * few * shares @ work
        self.line_wait = per_breakdown(shares @ waits, line_waiting, all_repairs)
        self.line_downtime = per_breakdown(shares @ (waits + work), line_waiting + line_work, all_repairs)


def at_least(estimate: Estimate, margin: Any) -> Estimate:
    """Widen a margin that is narrower than this one."""
    return estimate.widened(np.maximum(margin - estimate.margin, 0))


def pooled(request: PatrolRequest, counts: Floats) -> Floats:
    """Add up the stations' counts for each entry of `stations`."""
    sizes = np.array([station.count for station in request.stations])
    sums: Floats = np.add.reduceat(counts, np.cumsum(sizes) - sizes)
    return sums


def _spread_of_counts(
    request: PatrolRequest, batches: Batches, likely: Floats, repairs: Floats
) -> tuple[Floats, Floats]:
    """Give the margin of each count of breakdowns that rests on too few long-tailed uptimes, and else 0.

    The second array judges by the uptimes of a whole entry of `stations`. A horizon cuts every tail short.
    """
    rows = [
        (draws_needed(station.uptime), station.uptime.squared_cv, together)
        for station, together in zip(request.stations, pooled(request, repairs).tolist(), strict=True)
    ]
    needed, squared_cvs, together = by_position(request, rows)
    is_long_tailed = (squared_cvs > 1 + 1e-9) & (request.simulation.horizon is None)
    spread = is_long_tailed * ndtri((1 + batches.confidence) / 2) * np.sqrt(squared_cvs * likely)
    return spread * (repairs < needed), spread * (together < needed)
