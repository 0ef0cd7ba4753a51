"""Which crew, spares, stock, buffers or intervals cost least: the search with any variables."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from roundsman.models import limits
from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.crews import ABSENCE, CALL_OUT, CREWS, HEAD_COUNT, HOURS, MAX_OVERTIME
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.machines import COUNTED_FROM, FAILURE_MODES, PLANNED_WORK
from roundsman.models.crew.repairman import GROUP_HOURS, PLAIN_FLEET, RESPONSE_TIME, SPARE_COST
from roundsman.models.decisions.plan import Alternative, Plan, PlanRequest
from roundsman.models.decisions.pointers import names_along, steps_of
from roundsman.models.decisions.targets import CALLED_CREW_TARGETS
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.plant.lines import LINES
from roundsman.models.plant.workshop import BACKLOG, EQUIPMENT, JOB_STAGES, PARTS
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import Evaluation, ResultWarning
from roundsman.models.results.measures import Annual, Cost, map_figures
from roundsman.planning.crew.question import CrewQuestion
from roundsman.planning.paired.budget import Budget, Cores, TooSlow, one_core
from roundsman.planning.paired.trials import is_overloaded
from roundsman.planning.search.advice import near_target_warning, result_warnings, search_warnings
from roundsman.planning.search.alternatives import Rival, rivals_of_the_best
from roundsman.planning.search.best import improve, is_proven, search
from roundsman.planning.search.confirmation import fresh_evaluation
from roundsman.planning.search.holds_while import has_quick_trials, holds_while
from roundsman.planning.search.question import Question
from roundsman.planning.search.selection import Selection
from roundsman.planning.solvers import IMMEDIATE_SECONDS
from roundsman.planning.targets import readings

_BOUNDS = "min_repairmen max_repairmen"
HANDLES = (
    (PLAIN_FLEET | HOURS | GROUP_HOURS | RESPONSE_TIME | SPARE_COST | FINITE_RUN)
    | (FAILURE_MODES | PLANNED_WORK | COUNTED_FROM | JOB_STAGES | PARTS | EQUIPMENT | BACKLOG | LINES)
    | (CREWS | MAX_OVERTIME | ABSENCE | HEAD_COUNT | CALL_OUT)
    | (CALLED_CREW_TARGETS | fields(f"{_BOUNDS} sensitivity vary minimize machines.max_spares"))
    | fields(_BOUNDS, within="shifts.periods")
    | fields(_BOUNDS, within="crews")
    | fields(_BOUNDS, within="crews.shifts.periods")
)
USES_CORES = True

_AT_ONCE_SECONDS = IMMEDIATE_SECONDS / 6
"""The work of a search that is answered at once. It is made twice, and again for `holds_while`."""
_SCALED_PLANTS = 20
"""About so many plants with scaled times go into `holds_while`."""


def needs_job(request: PlanRequest) -> bool:
    """Tell whether the search is too slow to answer at once, by making as much of it as is quick."""
    try:
        selection = search(CrewQuestion(request), Budget(quick_seconds=_AT_ONCE_SECONDS))
        is_proven(selection)
    except TooSlow:
        return True
    if not has_quick_trials(selection):
        return request.sensitivity
    near = map(selection.tried.get, [selection.leader, *selection.neighbours()])
    return _SCALED_PLANTS * sum(trial.seconds for trial in near if trial) > IMMEDIATE_SECONDS


def plan(request: PlanRequest, progress: Progress = no_progress, cores: Cores = one_core) -> Plan:
    """Find the cheapest choice that meets the targets."""
    seeded = request.seeded()
    question = CrewQuestion(seeded.with_simulation(seed=_another_seed(seeded.simulation.seed or 0)))
    selection = search(question, Budget(progress, cores=cores))
    proven = is_proven(selection)
    rivals, result = _confirmed(selection, seeded)
    warnings = search_warnings(selection)
    if result is None:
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
    choice = question.by_pointer(selection.leader)
    chosen = (seeded if selection.is_simulated else request).filled(choice)
    alternatives = sorted(
        (_alternative(selection, rival) for rival in rivals), key=partial(_extra_cost, request)
    )
    bounds, doubts = holds_while(
        selection, [one.cost_gap for one in rivals if one.meets_targets and one.cost_gap]
    )
    warnings += [*_fresh_doubts(selection, result, warnings), *doubts, *result_warnings(result)]
    progress(1.0)
    return Plan(
        time_unit=request.time_unit,
        request=chosen,
        choice=choice,
        result=result,
        proven_optimal=proven,
        alternatives=alternatives,
        holds_while=bounds,
        names={pointer: names for pointer in choice if (names := _names(request, pointer))},
        warnings=warnings,
    )


def _confirmed(selection: Selection, request: PlanRequest) -> tuple[list[Rival], Any]:
    """Finish the search. Give the best choice's rivals and its evaluation, or None if nothing qualifies.

    A backlog may grow so slowly that only this last, longest run shows it. The search then goes on.
    """
    while True:
        rivals, leader = rivals_of_the_best(selection), selection.leader
        leading = selection.trial(leader)
        if leading is None or not selection.meets_targets(leader):
            return [], None
        if leading.is_analytic:
            return rivals, leading.result
        try:
            return rivals, fresh_evaluation(selection, request.filled(selection.question.by_pointer(leader)))
        except RoundsmanError as error:
            if not is_overloaded(error):
                raise
        selection.tried[leader] = None
        improve(selection)


def _another_seed(seed: int) -> int:
    """Give the search random numbers of its own, so that the request's seed is left for the fresh run."""
    return (seed + limits.SEED // 2) % limits.SEED


def _names(request: PlanRequest, pointer: str) -> str:
    """Join the names on the way to a choice. A station goes by the name of its group."""
    path = tuple(int(step) if step.isdecimal() else step for step in steps_of(pointer))
    names = names_along(request, path)
    match path:
        case ("lines", int(line), "stations", int(station), _, *_):
            group = request.lines[line].stations[station].group
            names += [group] if isinstance(group, str) else names_along(request, ("machines", group))
    return ", ".join(names)


def _alternative(selection: Selection, rival: Rival) -> Alternative:
    values, margins = (_as_measures(selection.question, side) for side in rival.difference or (None, None))
    return Alternative(
        changes=selection.question.by_pointer(rival.choice, selection.leader),
        meets_targets=rival.meets_targets,
        difference=values,
        difference_margins=margins,
    )


def _as_measures(question: Question, figures: Any) -> Any:
    """Give a difference in cost alone the shape of the measures."""
    if not isinstance(figures, Cost):
        return figures
    if question.per_unit:
        return RepairmanMeasures(groups=[], cost_per_unit=figures.total)
    request = question.request
    annual = Annual(cost=map_figures(lambda rate: rate * request.year, figures))
    return RepairmanMeasures(groups=[], cost=figures, annual=annual if request.weeks_per_year else None)


def _extra_cost(request: PlanRequest, alternative: Alternative) -> float:
    figures = alternative.difference
    if figures is None:
        return math.inf
    if request.minimize == "cost_per_unit":
        return figures.cost_per_unit or 0.0
    return (figures.cost.total or 0.0) if figures.cost else 0.0


def _fresh_doubts(
    selection: Selection, result: Evaluation[Any], known: list[ResultWarning]
) -> Iterator[ResultWarning]:
    """Warn if the fresh run shows a target as missed, which by the search's own runs is met."""
    missed = [one for one in readings(selection.question.targets, result.measures, None) if one.slack < 0]
    if missed:
        warning = near_target_warning(selection.question.describe(selection.leader), missed[0].pointer)
        yield from () if warning in known else (warning,)


def _nothing_qualifies(selection: Selection) -> ResultWarning:
    """Say which target the nearest choice misses."""
    missed = min(selection.readings(selection.leader), key=lambda one: one.slack, default=None)
    if missed is None:
        detail = "No choice within the bounds can do all the work and keep up with it."
        if selection.question.per_unit:
            detail += " For `cost_per_unit` the plant must also make something."
        return ResultWarning(code="no_crew_qualifies", detail=detail)
    detail = (
        "No choice within the bounds was found to meet the targets. The nearest is "
        f"{selection.question.describe(selection.leader)}, which misses `{missed.target.name}`."
    )
    return ResultWarning(code="no_crew_qualifies", detail=detail, pointer=missed.pointer)
