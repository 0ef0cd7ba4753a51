"""How many repairmen, for a crew that comes when called: the search with one open number."""

from typing import Any, TypeAlias

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.queue import PLAIN_STREAM
from roundsman.models.crew.repairman import REAL_PLANT
from roundsman.models.decisions.crew_size import (
    QueueOption,
    QueueStaffing,
    QueueStaffingRequest,
    RepairmanOption,
    RepairmanStaffing,
    RepairmanStaffingRequest,
)
from roundsman.models.decisions.staffing import CREW_SEARCH, CrewOption, Staffing
from roundsman.models.decisions.targets import CALLED_CREW_TARGETS
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import Evaluation
from roundsman.planning.crew.search.advice import polish, search_warnings
from roundsman.planning.crew.search.best import search
from roundsman.planning.crew.search.holds_while import has_quick_trials, holds_while
from roundsman.planning.crew.search.question import Choice, Question
from roundsman.planning.crew.search.selection import Selection
from roundsman.planning.evaluation import analytic_seconds
from roundsman.planning.paired.budget import Budget, TooSlow
from roundsman.planning.paired.trials import is_overloaded
from roundsman.planning.ranking import (
    EQUAL_COST,
    EVERY_SIZE_UP_TO,
    best_repairmen,
    no_crew_warning,
    waiting_cost,
    warnings_of,
)
from roundsman.planning.solvers import IMMEDIATE_SECONDS

HANDLES = REAL_PLANT | PLAIN_STREAM | FINITE_RUN | CREW_SEARCH | CALLED_CREW_TARGETS | fields("sensitivity")

CalledStaffingRequest: TypeAlias = RepairmanStaffingRequest | QueueStaffingRequest

_CLEARLY = 2


def needs_job(request: CalledStaffingRequest) -> bool:
    """Tell whether the search is too slow to answer at once, by making as much of it as is quick."""
    question = Question.of(request)
    if sizes := _whole_range(question):
        if sum(_seconds(question, size) for size in sizes) > IMMEDIATE_SECONDS:
            return True
        if not request.sensitivity and all(one.name != "min_response_share" for one in question.targets):
            return False
    try:
        selection = search(question, Budget(quick_seconds=IMMEDIATE_SECONDS), sizes)
    except TooSlow:
        return True
    return request.sensitivity and not has_quick_trials(selection)


def staff(request: CalledStaffingRequest, progress: Progress = no_progress) -> Staffing[Any]:
    """Find the cheapest crew that meets the targets."""
    question = Question.of(request.seeded())
    selection = search(question, Budget(progress), _whole_range(question))
    if not _whole_range(question):
        _try_the_sizes_around(selection)
    final = _final_results(selection)
    sizes = _listed(selection)
    warnings = search_warnings(selection)
    options = [_option(selection, size, final.get(size)) for size in sizes]
    best = best_repairmen(options)
    if best is None:
        warnings.append(no_crew_warning(request, options[-1].repairmen))
    else:
        selection.lead_with((best,))
        chosen: Any = options[sizes.index((best,))].result
        warnings += warnings_of(chosen, f"a crew of {best}")
    bounds, doubts = holds_while(selection)
    progress(1.0)
    staffing: Any = QueueStaffing if isinstance(request, QueueStaffingRequest) else RepairmanStaffing
    answer: Staffing[Any] = staffing(
        time_unit=request.time_unit,
        best_repairmen=best,
        options=options,
        holds_while=bounds,
        warnings=[*warnings, *doubts],
    )
    return answer


def _whole_range(question: Question) -> list[Choice]:
    """List every size if the range is short, and none otherwise."""
    sizes = range(question.low[0], question.high[0] + 1)
    return [(size,) for size in sizes] if len(sizes) <= EVERY_SIZE_UP_TO else []


def _try_the_sizes_around(selection: Selection) -> None:
    """Show a quick plant's costs from the smallest crew to one with next to no waiting, if those are few."""
    question, (best,) = selection.question, selection.leader
    if best - question.low[0] >= EVERY_SIZE_UP_TO or not selection.meets_targets((best,)):
        return
    if not has_quick_trials(selection):
        return
    for size in range(question.low[0], min(question.low[0] + EVERY_SIZE_UP_TO, question.high[0] + 1)):
        if selection.seconds((size,)) > IMMEDIATE_SECONDS / EVERY_SIZE_UP_TO:
            continue
        trial = selection.trial((size,))
        selection.challenge((size,))
        if trial and size > selection.leader[0]:
            saving = waiting_cost(question.smallest.downtime_costs, trial.result.measures)
            if saving <= question.units[0].cost or not question.units[0].cost:
                return


def _listed(selection: Selection) -> list[Choice]:
    question = selection.question
    return sorted({*filter(question.allows, selection.tried), *question.neighbours(selection.leader)})


def _final_results(selection: Selection) -> dict[Choice, Evaluation[Any]]:
    """Give the best crew its full precision, and return its evaluation if that is apart from its trial.

    A crew whose shorter run happens to look cheaper than the best would mislead, so it is run on.
    """
    polish(selection, lambda: _listed(selection), in_full=True)
    leading = selection.trial(selection.leader)
    if leading and _is_far_ahead(selection):
        result = selection.trials.alone(leading.request)
        for size in set(_listed(selection)) - {selection.leader}:
            while _looks_cheaper(selection, size, result.measures.cost.total) and selection.lengthen(size):
                pass
        return {selection.leader: result}
    while True:
        stages = selection.stages
        selection.finish(selection.leader)
        for size in _listed(selection):
            if _looks_cheaper(selection, size, selection.cost(selection.leader)):
                selection.catch_up(size)
        if selection.stages == stages:
            return {}
        polish(selection, lambda: _listed(selection), in_full=True)


def _is_far_ahead(selection: Selection) -> bool:
    """Tell whether the leader has far to run, and so clear a lead that it may run alone, which is quicker.

    Crews that are close must stay in step to the end, or chance could show them in the wrong order.
    """
    leader, leading = selection.leader, selection.trial(selection.leader)
    if not (leading and leading.run and leading.can_grow and selection.slack(leader, benefit=-1) >= 0):
        return False
    excess = leading.run.verdict_at(leading.run.periods).excess
    final_margin = (leading.cost().margins.total or 0) / max(excess, 1)
    rivals = (size for size in _listed(selection) if size != leader and selection.meets_targets(size))
    return excess > _CLEARLY and all(
        gap.value - gap.margin >= _CLEARLY * final_margin for gap in map(selection.gap, rivals)
    )


def _looks_cheaper(selection: Selection, size: Choice, cost: float) -> bool:
    return selection.meets_targets(size) and selection.cost(size) < cost * (1 - EQUAL_COST)


def _seconds(question: Question, size: Choice) -> float:
    request = question.filled(size)
    try:
        return analytic_seconds(request) if question.can_do_the_work(request) else 0.0
    except RoundsmanError as error:
        if is_overloaded(error):
            return 0.0
        raise question.blamed(error, size) from None


def _option(selection: Selection, size: Choice, result: Evaluation[Any] | None) -> CrewOption[Any]:
    option: Any = (
        QueueOption if isinstance(selection.question.request, QueueStaffingRequest) else RepairmanOption
    )
    trial = selection.trial(size)
    found: CrewOption[Any] = option(
        repairmen=size[0],
        stable=trial is not None,
        meets_targets=selection.meets_targets(size),
        result=result or (trial and trial.result),
    )
    return found
