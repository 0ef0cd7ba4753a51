"""How many repairmen, for a crew that comes when called: the search with one open number."""

from typing import Any, TypeAlias

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.calendars import calendar_fields
from roundsman.models.crew.machines import COUNTED_FROM, FAILURE_MODES, PLANNED_WORK
from roundsman.models.crew.queue import PLAIN_STREAM
from roundsman.models.crew.repairman import GROUP_HOURS, PLAIN_FLEET, RESPONSE_TIME, SPARE_COST
from roundsman.models.decisions.crew_size import (
    QueueOption,
    QueueStaffing,
    QueueStaffingRequest,
    RepairmanOption,
    RepairmanStaffing,
    RepairmanStaffingRequest,
)
from roundsman.models.decisions.staffing import CREW_SEARCH, Staffing
from roundsman.models.decisions.targets import CALLED_CREW_TARGETS
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.plant.lines import LINES
from roundsman.models.plant.workshop import BACKLOG, EQUIPMENT, JOB_STAGES, PARTS
from roundsman.models.problems import RoundsmanError
from roundsman.planning.crew.question import CrewQuestion
from roundsman.planning.evaluation import analytic_seconds
from roundsman.planning.paired.budget import Budget, Cores, TooSlow, one_core
from roundsman.planning.paired.trials import is_overloaded
from roundsman.planning.search.best import search
from roundsman.planning.search.crew_sizes import best_size, whole_range
from roundsman.planning.search.holds_while import has_quick_trials
from roundsman.planning.search.variables import Choice
from roundsman.planning.solvers import IMMEDIATE_SECONDS

HANDLES = (
    (PLAIN_FLEET | PLAIN_STREAM | GROUP_HOURS | RESPONSE_TIME | SPARE_COST | FINITE_RUN)
    | (FAILURE_MODES | PLANNED_WORK | COUNTED_FROM | JOB_STAGES | PARTS | EQUIPMENT | BACKLOG | LINES)
    | (calendar_fields("production") | fields("now absence cover hours_per_person salary"))
    | (CREW_SEARCH | CALLED_CREW_TARGETS | fields("sensitivity"))
)
USES_CORES = True

CalledStaffingRequest: TypeAlias = RepairmanStaffingRequest | QueueStaffingRequest

_SOME_SOLVERS_LACK = ("min_response_share", "min_full_strength_share")


def needs_job(request: CalledStaffingRequest) -> bool:
    """Tell whether the search is too slow to answer at once, by making as much of it as is quick."""
    question = CrewQuestion(request)
    if sizes := whole_range(question):
        if sum(_seconds(question, size) for size in sizes) > IMMEDIATE_SECONDS:
            return True
        if not request.sensitivity and all(one.name not in _SOME_SOLVERS_LACK for one in question.targets):
            return False
    try:
        selection = search(question, Budget(quick_seconds=IMMEDIATE_SECONDS), sizes)
    except TooSlow:
        return True
    return request.sensitivity and not has_quick_trials(selection)


def staff(
    request: CalledStaffingRequest, progress: Progress = no_progress, cores: Cores = one_core
) -> Staffing[Any]:
    """Find the cheapest crew that meets the targets."""
    found = best_size(CrewQuestion(request.seeded()), Budget(progress, cores=cores))
    is_queue = isinstance(request, QueueStaffingRequest)
    kinds: tuple[Any, Any] = (
        (QueueStaffing, QueueOption) if is_queue else (RepairmanStaffing, RepairmanOption)
    )
    staffing, option = kinds
    answer: Staffing[Any] = staffing(
        time_unit=request.time_unit,
        best_repairmen=found.best,
        options=[option(**fields) for fields in found.options],
        holds_while=found.holds_while,
        warnings=found.warnings,
    )
    progress(1.0)
    return answer


def _seconds(question: CrewQuestion, size: Choice) -> float:
    try:
        return analytic_seconds(request) if (request := question.plant(size)) else 0.0
    except RoundsmanError as error:
        if is_overloaded(error):
            return 0.0
        raise question.blamed(error, size) from None
