"""How many repairmen for a line, and in which zones.

For each number of repairmen the line is cut into the contiguous zones of least downtime cost that meet the
targets, or without costs, of least downtime. `even_zones` chooses the cut for like stations, and `zone_costs`
for any others; every reported figure comes from evaluating the zones chosen. Repairmen who walk to calls
share the line, unless the request is `zoned`. The number of repairmen is found by `planning.search`.
"""

from typing import Any

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.decisions.staffing import CREW_SEARCH
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.patrol.line import PLAIN_LINE, PatrolOption, PatrolStaffing, PatrolStaffingRequest
from roundsman.models.patrol.zones import Span
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.evaluation import admit
from roundsman.planning.paired.budget import Budget, Cores, one_core
from roundsman.planning.patrol import approximation
from roundsman.planning.patrol.subline import Part
from roundsman.planning.patrol.zones import cuts
from roundsman.planning.patrol.zones.even_zones import EvenZones
from roundsman.planning.patrol.zones.question import SharedLine, ZonedLine, crew_sizes
from roundsman.planning.patrol.zones.zone_results import ZoneResults
from roundsman.planning.search.crew_sizes import EVERY_SIZE_UP_TO, FEW_SIZES, best_size

HANDLES = PLAIN_LINE | FINITE_RUN | CREW_SEARCH | fields("policy zone_route zoned sensitivity")
USES_CORES = True

_ZONES_ESTIMATED = 0.4
"""The progress after the first look at the zones of unlike stations."""


def needs_job(request: PatrolStaffingRequest) -> bool:
    """Refuse a line whose zones cannot be evaluated as asked. A search is always a job."""
    sizes, length, results = crew_sizes(request), request.station_count, ZoneResults(request)
    if not request.cuts_zones:
        admit(SharedLine(request).plant((sizes[0],)))
    elif request.has_like_stations:
        even = EvenZones(request, results)
        smallest = sizes[0] if len(sizes) <= EVERY_SIZE_UP_TO else even.likely_best(sizes)
        results.part(even.likely_cut(smallest)[0]).admit()
    elif sizes[0] == 1 or (request.zone_route == "loop" and sizes[0] < length):
        results.part(Span(0, length)).admit()
    elif sizes[0] < length:
        Part.of(request, range(length), request.gaps[: length - 1]).admit()
    else:
        results.part(Span(0, 1)).admit()
    return True


def staff_line(
    request: PatrolStaffingRequest, progress: Progress = no_progress, cores: Cores = one_core
) -> PatrolStaffing:
    """Find the best zones for each number of repairmen, and the cheapest number that meets the targets."""
    request = request.seeded()
    needs_job(request)
    start = _ZONES_ESTIMATED if request.cuts_zones and not request.has_like_stations else 0.0
    question = (
        ZonedLine(request, progress_between(progress, 0, start))
        if request.cuts_zones
        else SharedLine(request)
    )
    found = best_size(question, Budget(progress_between(progress, start, 1), cores=cores), FEW_SIZES)
    if not request.cuts_zones and (found.best or 0) > 1 and any(request.gaps):
        detail = (
            "These repairmen share the whole hall, so each may be called across it. With a zone each they "
            "walk less, and fewer may do. Set `zoned` to true, and compare the costs."
        )
        found.warnings.append(ResultWarning(code="zones_not_tried", detail=detail, pointer="/zoned"))
    progress(1.0)
    return PatrolStaffing(
        time_unit=request.time_unit,
        best_repairmen=found.best,
        options=[_option(question, fields) for fields in found.options],
        holds_while=found.holds_while,
        warnings=found.warnings,
        arrangement="zones" if request.cuts_zones else "shared",
    )


def warm_up() -> None:
    """Compile the kernels."""
    approximation.warm_up()
    cuts.warm_up()


def _option(question: SharedLine | ZonedLine, fields: dict[str, Any]) -> PatrolOption:
    """Add the zones. A crew that shares the line has none to choose, so none could be better."""
    crew, length = fields["repairmen"], question.request.station_count
    zones, is_proven = question.zones(crew) if isinstance(question, ZonedLine) else ([], True)
    return PatrolOption(**fields, zones=zones, proven_optimal=is_proven, stations_per_repairman=length / crew)
