"""Confirm the winner: run it, and the choices listed beside it, just far enough for the report.

An evaluation runs until its mean wait is precise. In a well-staffed plant waits are rare, so that takes long,
and it decides nothing. The winner of a search is run only until its cost and the figures that have targets
are known. A `precision` tighter than the default makes every listed choice a whole evaluation.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

from roundsman.models.request import Request, SimulationOptions
from roundsman.models.results.evaluation import Evaluation
from roundsman.planning.evaluation import evaluate
from roundsman.planning.paired.trials import Trial, lone_trial, settling_periods
from roundsman.planning.search.best import settle
from roundsman.planning.search.holds_while import cost_gap
from roundsman.planning.search.question import Question
from roundsman.planning.search.selection import DOUBT_BREAKDOWNS, Selection, downtime_of
from roundsman.planning.search.variables import Choice
from roundsman.planning.sensitivity import FARTHEST, SIMULATED_ERROR
from roundsman.planning.solvers import choose, is_simulator
from roundsman.planning.targets import readings

_OF_PRECISION = 1 / 4
"""The winner's cost is known once its margin is this part of `precision`: by default, 0.25%."""
_OF_SLACK = 1 / 10
"""A figure with a target is known to `precision`, or to this part of its distance from the limit."""
_LISTED_COST_MARGIN = 0.03
"""Even a choice that is ruled out is run until its cost is known to this share."""
_STAGES_FOR_REPORT = 6
"""A run is not doubled more often than this merely to narrow a margin that decides nothing."""
_BREAKDOWNS_FOR_A_BOUND = 300_000
"""Nor is a run of this length doubled for the sake of `holds_while`."""
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 8.0


def binds_every_choice(question: Question) -> bool:
    """Tell whether the request asks for a precision tighter than the default."""
    return question.request.simulation.precision < SimulationOptions().precision


def polish(selection: Selection, listed: Callable[[], Iterable[Choice]], in_full: bool) -> None:
    """Run what will be reported far enough to be relied on, and let the longer runs have their say.

    The listed choices are reported `in_full`, as evaluations, or else only as differences.
    """
    while True:
        before = selection.leader, selection.stages
        selection.try_all(listed())
        while selection.lengthen([one for one in listed() if is_too_rough(selection, one, in_full)]):
            pass
        if not selection.is_simulated:
            return
        while selection.meets_targets(selection.leader) and selection.lengthen(_with_rough_bounds(selection)):
            pass
        settle(selection)
        if (selection.leader, selection.stages) == before:
            return


def is_too_rough(selection: Selection, choice: Choice, in_full: bool) -> bool:
    """Tell whether a choice's run is too short to be reported."""
    trial = selection.tried.get(choice)
    if trial is None or trial.run is None:
        return False
    if binds_every_choice(selection.question):
        return not trial.is_precise
    if not in_full:
        return not trial.is_screened
    cost, margins = trial.cost(selection.confidence)
    is_rough = (margins.total or 0) > _LISTED_COST_MARGIN * cost.total
    return not trial.is_settled or (is_rough and trial.stage < _STAGES_FOR_REPORT)


def confirm_leader(selection: Selection) -> None:
    """Lengthen the leader's own run until its cost and targets are known."""
    leader = selection.leader
    while (trial := selection.trial(leader)) and trial.run:
        if _excess(selection.question, trial) <= 1:
            trial.confirm()
        if trial.is_confirmed or not selection.lengthen([leader]):
            return


def fresh_evaluation(selection: Selection, request: Request) -> Evaluation[Any]:
    """Simulate the winner on random numbers that had no part in the choice, so that none flatters it."""
    budget, solver = selection.budget, choose(request)
    if binds_every_choice(selection.question) or not is_simulator(solver):
        plant: Any = request
        budget.begin_phase(solver.seconds(request))
        result: Evaluation[Any] = evaluate(plant, budget.spend(solver.seconds(request)))
        return result
    trial = lone_trial(request, selection.question.per_unit)
    assert trial.run is not None
    goal = settling_periods(trial)
    budget.begin_phase(trial.seconds_to(2 * goal))
    while True:
        if error := budget.run([trial.run_to(goal)])[0]:
            raise error
        excess = _excess(selection.question, trial)
        if excess <= 1:
            trial.confirm()
        if trial.is_confirmed or not trial.can_grow:
            return trial.result
        goal = trial.run.periods * (
            min(max(1.1 * excess**2, _LEAST_GROWTH), _MOST_GROWTH) if trial.is_settled else 2
        )


def _excess(question: Question, trial: Trial) -> float:
    """Give the margin of a run's cost, or of a figure with a target, over the margin allowed: the largest.

    A run that is as precise as `evaluate` would make it, or very long, needs its cost only to `precision`.
    """
    precision, (cost, margins) = question.request.simulation.precision, trial.cost()
    if not trial.is_settled or margins.total is None:
        return math.inf
    if binds_every_choice(question):
        return 0.0 if trial.is_precise else math.inf
    excess = margins.total / (precision * cost.total) if cost.total else 0.0
    if trial.is_precise or trial.breakdowns >= DOUBT_BREAKDOWNS:
        return float(excess)
    found = readings(question.targets, *trial.figures()) if question.targets else []
    return float(
        max(
            [
                excess / _OF_PRECISION,
                *(one.margin / max(precision, _OF_SLACK * abs(one.slack)) for one in found),
            ]
        )
    )


def _with_rough_bounds(selection: Selection) -> list[Choice]:
    """List the runs to lengthen where the nearest bound on the cost of downtime, on either side, is rough."""
    rivals = [
        one for one in selection.neighbours() if selection.tried.get(one) and selection.meets_targets(one)
    ]
    distances = {one: math.log(factor) for one in rivals if (factor := cost_gap(selection, one).crossing)}
    wanted = []
    for side in (-1, 1):
        within = [one for one, distance in distances.items() if 0 < side * distance <= math.log(FARTHEST)]
        if nearest := min(within, key=lambda one: abs(distances[one]), default=None):
            trial, (values, margins) = selection.beside_leader(nearest)[0], selection.extra_cost(nearest)
            has_room = trial.stage < _STAGES_FOR_REPORT and trial.breakdowns < _BREAKDOWNS_FOR_A_BOUND
            if has_room and margins and downtime_of(margins) > 2 * SIMULATED_ERROR * abs(downtime_of(values)):
                wanted += selection.shorter_of_pair(nearest)
    return wanted
