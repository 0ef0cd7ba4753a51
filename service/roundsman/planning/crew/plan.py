"""How many of each trade on each shift, and how many spares: the search with several open numbers."""

import math
from collections.abc import Iterator
from typing import Any

from roundsman.models import limits
from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.repairman import REAL_PLANT, RepairmanEvaluation
from roundsman.models.decisions.plan import Alternative, Plan, PlanRequest
from roundsman.models.decisions.targets import CALLED_CREW_TARGETS
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.crew.search.advice import polish, search_warnings
from roundsman.planning.crew.search.best import EXACT_PLAN, search
from roundsman.planning.crew.search.bounds import prove
from roundsman.planning.crew.search.holds_while import has_quick_trials, holds_while
from roundsman.planning.crew.search.question import Choice, Question
from roundsman.planning.crew.search.selection import Selection
from roundsman.planning.paired.budget import Budget, TooSlow
from roundsman.planning.paired.differences import difference
from roundsman.planning.ranking import near_target_warning
from roundsman.planning.solvers import IMMEDIATE_SECONDS
from roundsman.planning.targets import readings

_BOUNDS = "min_repairmen max_repairmen"
HANDLES = (
    (REAL_PLANT | FINITE_RUN | CALLED_CREW_TARGETS | fields(f"{_BOUNDS} sensitivity machines.max_spares"))
    | fields(_BOUNDS, within="shifts.periods")
    | fields(_BOUNDS, within="crews")
    | fields(_BOUNDS, within="crews.shifts.periods")
)

_AT_ONCE_SECONDS = IMMEDIATE_SECONDS / 6
"""The work of a search that is answered at once. It is made twice, and again for `holds_while`."""
_SCALED_PLANTS = 20
"""About so many plants with scaled times go into `holds_while`."""


def needs_job(request: PlanRequest) -> bool:
    """Tell whether the search is too slow to answer at once, by making as much of it as is quick."""
    try:
        selection, _ = best_choice(Question.of(request), Budget(quick_seconds=_AT_ONCE_SECONDS))
    except TooSlow:
        return True
    if not has_quick_trials(selection):
        return request.sensitivity
    near = (selection.tried.get(choice) for choice in _near(selection))
    return _SCALED_PLANTS * sum(trial.seconds for trial in near if trial) > IMMEDIATE_SECONDS


def plan(request: PlanRequest, progress: Progress = no_progress) -> Plan:
    """Find the cheapest numbers that meet the targets."""
    seeded = request.seeded()
    seed = seeded.simulation.seed or 0
    question = Question.of(seeded.with_simulation(seed=_another_seed(seed)))
    selection, is_proven = best_choice(question, Budget(progress))
    polish(selection, lambda: _near(selection), in_full=False)
    choice, warnings = selection.leader, search_warnings(selection)
    leading = selection.tried[choice]
    if leading is None or not selection.meets_targets(choice):
        return Plan(
            time_unit=request.time_unit,
            request=None,
            choice=None,
            result=None,
            proven_optimal=False,
            alternatives=[],
            holds_while=None,
            warnings=[*warnings, _nothing_qualifies(selection)],
        )
    is_exact = all(trial.is_analytic for trial in selection.tried.values() if trial)
    chosen = (request if is_exact else seeded).filled(question.by_pointer(choice))
    result: Any = leading.result if leading.is_analytic else selection.trials.alone(chosen)
    alternatives = [_alternative(selection, other) for other in question.neighbours(choice)]
    alternatives.sort(key=_extra_cost)
    bounds, doubts = holds_while(selection)
    warnings += [*_fresh_doubts(selection, result, warnings), *doubts, *result.warnings]
    progress(1.0)
    return Plan(
        time_unit=request.time_unit,
        request=chosen,
        choice=question.by_pointer(choice),
        result=result,
        proven_optimal=is_proven,
        alternatives=alternatives,
        holds_while=bounds,
        warnings=warnings,
    )


def best_choice(question: Question, budget: Budget) -> tuple[Selection, bool]:
    """Search, and tell whether the leader is proven to be the best."""
    selection = search(question, budget)

    def leads_exactly() -> bool:
        leading, choice = selection.trial(selection.leader), selection.leader
        return leading is not None and leading.is_analytic and selection.slack(choice, benefit=-1) >= 0

    return selection, leads_exactly() and prove(selection, EXACT_PLAN) and leads_exactly()


def _another_seed(seed: int) -> int:
    """Give the search random numbers of its own, so that the request's seed is left for the fresh run."""
    return (seed + limits.SEED // 2) % limits.SEED


def _near(selection: Selection) -> list[Choice]:
    if not selection.meets_targets(selection.leader):
        return []
    return [selection.leader, *selection.question.neighbours(selection.leader)]


def _alternative(selection: Selection, choice: Choice) -> Alternative:
    trial, leading = selection.trial(choice), selection.tried[selection.leader]
    values, margins = difference(trial, leading) if trial and leading else (None, None)
    return Alternative(
        changes=selection.question.by_pointer(choice, selection.leader),
        meets_targets=selection.meets_targets(choice),
        difference=values,
        difference_margins=margins,
    )


def _extra_cost(alternative: Alternative) -> float:
    cost = alternative.difference.cost if alternative.difference else None
    return math.inf if cost is None else cost.total or 0.0


def _fresh_doubts(
    selection: Selection, result: RepairmanEvaluation, known: list[ResultWarning]
) -> Iterator[ResultWarning]:
    """Warn if the fresh run shows a target as missed, which by the search's own runs is met."""
    missed = [one for one in readings(selection.question.targets, result.measures, None) if one.slack < 0]
    if missed:
        name = selection.question.describe(selection.leader)
        warning = near_target_warning(name, missed[0].pointer.rpartition("/")[0])
        yield from () if warning in known else (warning,)


def _nothing_qualifies(selection: Selection) -> ResultWarning:
    """Say which target the nearest choice misses."""
    missed = min(selection.readings(selection.leader), key=lambda one: one.slack, default=None)
    if missed is None:
        detail = "No choice within the bounds can do all the work and keep up with it."
        return ResultWarning(code="no_crew_qualifies", detail=detail)
    detail = (
        "No choice within the bounds was found to meet the targets. The nearest is "
        f"{selection.question.describe(selection.leader)}, which misses `{missed.target.name}`."
    )
    return ResultWarning(code="no_crew_qualifies", detail=detail, pointer=missed.pointer)
