"""How many repairmen for a patrolled line, and in which zones.

For each number of repairmen the line is cut into the contiguous zones of least downtime cost that meet the
targets, or without costs, of least downtime. One repairman keeps the request's route; several each walk their
zone back and forth. `line_survey` chooses the cut, and every reported figure comes from evaluating its zones.
"""

import math

import numpy as np

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.decisions.staffing import CREW_SEARCH
from roundsman.models.handled import FINITE_RUN
from roundsman.models.patrol.line import (
    PLAIN_LINE,
    PatrolOption,
    PatrolRequest,
    PatrolStaffing,
    PatrolStaffingRequest,
)
from roundsman.models.patrol.zones import Zone
from roundsman.planning.evaluation import admit
from roundsman.planning.patrol import approximation
from roundsman.planning.patrol.subline import Part
from roundsman.planning.patrol.zones import cuts
from roundsman.planning.patrol.zones.cuts import Cut, Span
from roundsman.planning.patrol.zones.join import join
from roundsman.planning.patrol.zones.zone_costs import ZoneCosts
from roundsman.planning.ranking import (
    EVERY_SIZE_UP_TO,
    LONGER_RUNS,
    advice,
    best_repairmen,
    crews_to_run_longer,
    meets_targets,
)

HANDLES = PLAIN_LINE | FINITE_RUN | CREW_SEARCH

_NEIGHBOURS = 2
"""In a long range, this many crew sizes on each side of the best are listed."""
_LONGER_RUNS_SECONDS = 15.0
_SURVEYED, _LISTED = 0.45, 0.9
"""The progress once the survey is made, and once the options are listed."""


def needs_job(request: PatrolStaffingRequest) -> bool:
    """Refuse a line whose zones cannot be evaluated as asked. A search is always a job."""
    crews, length = _crews(request), request.station_count
    if crews[0] == 1:
        admit(request.recast(PatrolRequest))
    elif crews[0] < length:
        admit(request.recast(PatrolRequest, route="back_and_forth", travel_times=request.gaps[: length - 1]))
    else:
        admit(Part.of(request, [0], []).request)
    return True


def staff_line(request: PatrolStaffingRequest, progress: Progress = no_progress) -> PatrolStaffing:
    """Find the best zones for each number of repairmen, and the cheapest number that meets the targets."""
    request, crews = request.seeded(), _crews(request)
    needs_job(request)
    survey = ZoneCosts(request, crews, progress_between(progress, 0, _SURVEYED))
    options: dict[int, PatrolOption] = {}
    is_short = len(crews) <= EVERY_SIZE_UP_TO
    wanted = list(crews) if is_short else _around(_likely_best(request, survey, crews), crews)
    start, end = _SURVEYED, _LISTED if is_short else (_SURVEYED + 3 * _LISTED) / 4
    while wanted:
        options |= _options(request, survey, wanted, progress_between(progress, start, end))
        start, end = end, (end + _LISTED) / 2
        centre = best_repairmen(options.values()) or max(options)
        wanted = [crew for crew in _around(centre, crews) if crew not in options]
    _run_longer(request, survey, options, progress_between(progress, _LISTED, 1))
    progress(1.0)
    listed = [options[crew] for crew in sorted(options)]
    return PatrolStaffing(
        time_unit=request.time_unit,
        best_repairmen=best_repairmen(listed),
        options=listed,
        warnings=advice(request, listed),
    )


def warm_up() -> None:
    """Compile the kernels."""
    approximation.warm_up()
    cuts.warm_up()


def _crews(request: PatrolStaffingRequest) -> range:
    """List the crew sizes to consider. Each repairman needs a station."""
    length = request.station_count
    return range(request.min_repairmen, min(request.max_repairmen or length, length) + 1)


def _around(crew: int, crews: range) -> list[int]:
    return [other for other in crews if abs(other - crew) <= _NEIGHBOURS]


def _likely_best(request: PatrolStaffingRequest, survey: ZoneCosts, crews: range) -> int:
    """Find the best crew by the survey's estimates; the largest if none seems to meet the targets."""
    best, lowest = crews[-1], math.inf
    for crew in crews:
        labor = crew * request.repairman_cost
        if labor >= lowest:
            break
        choice, downtime_cost = survey.estimate(crew)
        if choice.keeps_limits and labor + downtime_cost < lowest:
            best, lowest = crew, labor + downtime_cost
    return best


def _options(
    request: PatrolStaffingRequest, survey: ZoneCosts, crews: list[int], progress: Progress
) -> dict[int, PatrolOption]:
    """Work out some crew sizes, each with a share of the progress by the time that its zones should take."""
    marks = np.cumsum([0, *(_seconds(survey, survey.estimate(crew)[0].cut) for crew in crews)])
    options = {}
    for done, crew in enumerate(crews):
        step = progress_between(progress, *(marks[done : done + 2] / marks[-1]).tolist())
        choice = survey.refine(crew, progress_between(step, 0, 0.5))
        is_proven = survey.is_proven(crew, choice)
        options[crew] = _option(request, survey, choice.cut, is_proven, 0, progress_between(step, 0.5, 1))
    return options


def _option(
    request: PatrolStaffingRequest,
    survey: ZoneCosts,
    cut: Cut,
    is_proven: bool,
    tightened: int,
    progress: Progress,
) -> PatrolOption:
    results, zones = [], []
    for done, span in enumerate(cut):
        step = progress_between(progress, done / len(cut), (done + 1) / len(cut))
        results.append(survey.evaluate(span, tightened, step))
        step(1.0)
        last = (span.first + span.size - 1) % request.station_count
        zones.append(Zone(first=span.first, last=last, cycle_time=results[-1].measures.cycle_time))
    result = join(request, results, cut[0].first)
    return PatrolOption(
        repairmen=len(cut),
        stable=True,
        meets_targets=meets_targets(result, request.targets),
        result=result,
        zones=zones,
        proven_optimal=is_proven,
    )


def _run_longer(
    request: PatrolStaffingRequest, survey: ZoneCosts, options: dict[int, PatrolOption], progress: Progress
) -> None:
    """Simulate the crews in doubt to a finer precision, until the doubt goes or the time is spent."""
    if request.simulation.replications is not None:
        return
    spent, length = 0.0, request.station_count
    for tightened in range(1, LONGER_RUNS + 1):
        for crew in crews_to_run_longer(list(options.values()), request.targets):
            option = options[crew]
            cut = tuple(Span(zone.first, (zone.last - zone.first) % length + 1) for zone in option.zones)
            after = spent + _seconds(survey, cut, tightened) / _LONGER_RUNS_SECONDS
            if after <= 1:
                step, spent = progress_between(progress, spent, after), after
                options[crew] = _option(request, survey, cut, option.proven_optimal, tightened, step)


def _seconds(survey: ZoneCosts, cut: Cut, tightened: int = 0) -> float:
    return sum(survey.part(span).finer(tightened).seconds for span in cut)
