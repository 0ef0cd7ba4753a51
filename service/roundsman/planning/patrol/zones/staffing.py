"""How many repairmen for a line, and in which zones.

For each number of repairmen the line is cut into the contiguous zones of least downtime cost that meet the
targets, or without costs, of least downtime. `even_zones` chooses the cut for like stations, and `zone_costs`
for any others; every reported figure comes from evaluating the zones chosen. Repairmen who walk to calls get
no zones, and share the line. `crew_search` says which of many crew sizes are worth evaluating.
"""

import math
from typing import TypeAlias

import numpy as np

from roundsman.models import limits
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.decisions.staffing import CREW_SEARCH
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.patrol.line import PLAIN_LINE, PatrolOption, PatrolStaffing, PatrolStaffingRequest
from roundsman.models.patrol.zones import Span
from roundsman.models.problems import RoundsmanError
from roundsman.planning import ranking
from roundsman.planning.evaluation import admit
from roundsman.planning.patrol import approximation
from roundsman.planning.patrol.subline import Part
from roundsman.planning.patrol.zones import cuts
from roundsman.planning.patrol.zones.crew_options import CalledCrews, ZonedCrews, evaluate_again
from roundsman.planning.patrol.zones.crew_search import next_crews
from roundsman.planning.patrol.zones.even_zones import EvenZones
from roundsman.planning.patrol.zones.zone_costs import ZoneCosts
from roundsman.planning.patrol.zones.zone_results import ZoneResults

HANDLES = PLAIN_LINE | FINITE_RUN | CREW_SEARCH | fields("policy zone_route sensitivity")

Crews: TypeAlias = ZonedCrews | CalledCrews

_LONGER_RUNS_SECONDS = 15.0
_SECONDS_PER_BREAKDOWN = 3e-7
"""Prices a longer run from the last one, which may have needed far more breakdowns than were planned."""
_QUICK_SECONDS = 0.05
"""`holds_while` is found unasked if the best crew and its neighbours are solved exactly in this time."""
_ZONES_ESTIMATED, _LISTED, _RUN_LONGER = 0.4, 0.8, 0.9
"""The progress after each stage."""


def needs_job(request: PatrolStaffingRequest) -> bool:
    """Refuse a line whose zones cannot be evaluated as asked. A search is always a job."""
    sizes, length, results = _sizes(request), request.station_count, ZoneResults(request)
    if request.is_called:
        admit(CalledCrews(request).line(sizes[0]))
    elif request.has_like_stations:
        even = EvenZones(request, results)
        smallest = sizes[0] if len(sizes) <= ranking.EVERY_SIZE_UP_TO else even.likely_best(sizes)
        results.part(even.likely_cut(smallest)[0]).admit()
    elif sizes[0] == 1 or (request.zone_route == "loop" and sizes[0] < length):
        results.part(Span(0, length)).admit()
    elif sizes[0] < length:
        Part.of(request, range(length), request.gaps[: length - 1]).admit()
    else:
        results.part(Span(0, 1)).admit()
    return True


def staff_line(request: PatrolStaffingRequest, progress: Progress = no_progress) -> PatrolStaffing:
    """Find the best zones for each number of repairmen, and the cheapest number that meets the targets."""
    request, sizes = request.seeded(), _sizes(request)
    needs_job(request)
    results = ZoneResults(request)
    start = 0.0 if request.is_called or request.has_like_stations else _ZONES_ESTIMATED
    crews = _crews(request, results, sizes, progress_between(progress, 0, start))
    options = _search(request, crews, sizes, progress_between(progress, start, _LISTED))
    _run_longer(request, crews, options, progress_between(progress, _LISTED, _RUN_LONGER))
    listed, best = [options[size] for size in sorted(options)], ranking.best_repairmen(options.values())
    beyond = _beyond(request, results, best) if best and len(sizes) > 1 else []
    near = [option for option in listed if best and abs(option.repairmen - best) <= 1]
    is_exact = all(option.result and not option.result.margins for option in near)
    is_quick = is_exact and sum(crews.seconds(option.repairmen) for option in near) <= _QUICK_SECONDS
    holds = ranking.holds_while(request, listed, evaluate_again if request.sensitivity or is_quick else None)
    progress(1.0)
    return PatrolStaffing(
        time_unit=request.time_unit,
        best_repairmen=best,
        options=listed,
        holds_while=holds,
        warnings=ranking.advice(request, listed, beyond),
    )


def warm_up() -> None:
    """Compile the kernels."""
    approximation.warm_up()
    cuts.warm_up()


def _sizes(request: PatrolStaffingRequest) -> range:
    """List the crew sizes to consider. Each repairman needs a station."""
    length = request.station_count
    return range(request.min_repairmen, min(request.max_repairmen or length, length) + 1)


def _crews(request: PatrolStaffingRequest, results: ZoneResults, sizes: range, progress: Progress) -> Crews:
    if request.is_called:
        return CalledCrews(request)
    if request.has_like_stations:
        return ZonedCrews(request, results, EvenZones(request, results))
    costs = ZoneCosts(request, results, sizes, progress_between(progress, 0, 0.3))
    if sizes[0] in _sizes(request):  # A size that is only compared with the best needs no proof.
        costs.measure_short_zones(progress_between(progress, 0.3, 1))
    return ZonedCrews(request, results, costs)


def _search(
    request: PatrolStaffingRequest, crews: Crews, sizes: range, progress: Progress
) -> dict[int, PatrolOption]:
    """Evaluate every size of a short range, and of a long one enough to have the best with its neighbours."""
    if len(sizes) <= ranking.EVERY_SIZE_UP_TO:
        return _options(crews, list(sizes), progress)
    wage, budget = request.repairman_cost, request.targets.max_labor_cost
    most = math.floor(budget / wage * (1 + ranking.EQUAL_COST)) if wage and budget is not None else sizes[-1]
    affordable = range(sizes[0], max(min(sizes[-1], most), sizes[0]) + 1)
    neighbours = 2 if request.station_count <= limits.ZONED_STATIONS else 1
    options: dict[int, PatrolOption] = {}
    wanted, done = [crews.likely_best(affordable)], 0.0
    while wanted:
        options |= _options(crews, wanted, progress_between(progress, done, done := done + (1 - done) / 4))
        wanted = next_crews(options, affordable, neighbours)
    best = ranking.best_repairmen(options.values())
    if best == affordable[-1] < sizes[-1]:
        options |= _options(crews, [best + 1], progress_between(progress, done, 1))
    return options


def _options(crews: Crews, sizes: list[int], progress: Progress) -> dict[int, PatrolOption]:
    """Work out some crew sizes, each with a share of the progress by the time that it should take."""
    marks = np.cumsum([0, *map(crews.seconds, sizes)])
    return {
        size: crews.option(size, progress_between(progress, *(marks[done : done + 2] / marks[-1]).tolist()))
        for done, size in enumerate(sizes)
    }


def _run_longer(
    request: PatrolStaffingRequest, crews: Crews, options: dict[int, PatrolOption], progress: Progress
) -> None:
    """Simulate the crews in doubt to a finer precision, until the doubt goes or the time is spent."""
    if request.simulation.replications is not None:
        return
    spent, growth = 0.0, (request.simulation.precision / ranking.finer(request, 1).simulation.precision) ** 2
    for tightened in range(1, ranking.LONGER_RUNS + 1):
        for size in ranking.crews_to_run_longer(list(options.values()), request.targets):
            result = options[size].result
            assert result is not None
            assert result.simulation is not None
            by_last_run = result.simulation.breakdowns * growth * _SECONDS_PER_BREAKDOWN
            after = spent + max(crews.seconds(size, tightened), by_last_run) / _LONGER_RUNS_SECONDS
            if after <= 1:
                step, spent = progress_between(progress, spent, after), after
                options[size] = crews.option(size, step, tightened)


def _beyond(request: PatrolStaffingRequest, results: ZoneResults, best: int) -> list[PatrolOption]:
    """If the best crew is at an end of the range asked for, evaluate the next size outside it."""
    size = best - 1 if best == request.min_repairmen else best + 1
    if size in _sizes(request) or not (1 <= size <= request.station_count and request.repairman_cost):
        return []
    try:
        return [_crews(request, results, range(size, size + 1), no_progress).option(size, no_progress)]
    except RoundsmanError:  # The request did not ask for this size, which may have no cut or no solver.
        return []
