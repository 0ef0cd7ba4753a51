"""Evaluate one plant with the solver that suits it."""

from typing import Any, overload

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.handled import Handled
from roundsman.models.patrol.line import PatrolEvaluation, PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, ResultWarning
from roundsman.planning.solvers import (
    IMMEDIATE_SECONDS,
    Solver,
    candidates,
    choose,
    every_solver,
    is_simulator,
)
from roundsman.planning.stability import check_stable
from roundsman.planning.zoned.by_zone import ByZone
from roundsman.simulation.statistics.derived import with_derived

HANDLES: Handled = frozenset().union(*(solver.HANDLES for solver in every_solver()))


def admit(request: Request) -> Solver:
    """Raise whatever can be known to go wrong in advance, and return the solver."""
    check_stable(request)
    if isinstance(request, PatrolRequest) and request.is_zoned:
        return _BY_ZONE.admit(request)
    return choose(request)


def analytic_seconds(request: Request) -> float:
    """Estimate the time of an analytic answer; infinite if the request is to be simulated."""
    solver = admit(request)
    return float("inf") if is_simulator(solver) else solver.seconds(request)


def needs_job(request: Request) -> bool:
    """Tell whether the evaluation is too slow to answer at once."""
    return analytic_seconds(request) > IMMEDIATE_SECONDS


@overload
def evaluate(request: RepairmanRequest, progress: Progress = ...) -> RepairmanEvaluation: ...
@overload
def evaluate(request: QueueRequest, progress: Progress = ...) -> QueueEvaluation: ...
@overload
def evaluate(request: PatrolRequest, progress: Progress = ...) -> PatrolEvaluation: ...
def evaluate(request: Request, progress: Progress = no_progress) -> Evaluation[Any]:
    """Evaluate a plant. If a solver misses its tolerance, go on to the next, and say so if that simulates."""
    check_stable(request)
    if isinstance(request, PatrolRequest):
        solve = _BY_ZONE.solve if request.is_zoned else _by_the_first_that_can
        return solve(request, progress).as_asked(request)
    result: Evaluation[Any] = _by_the_first_that_can(request, progress)
    return result


_BY_ZONE = ByZone(admit, evaluate)


def _by_the_first_that_can(request: Any, progress: Progress) -> Any:
    done, misses = 0.0, []

    def watch(share: float) -> None:
        nonlocal done
        done = share
        progress(share)

    for solver in candidates(request):
        # Seeding copies the request, and the copy would have to work out its plant again.
        ready = request.seeded() if is_simulator(solver) else request
        try:
            result = solver.solve(ready, progress_between(watch, done, 1))
        except RoundsmanError as error:
            if error.problem.kind != "tolerance-missed":
                raise
            misses.append(error)
            continue
        if not is_simulator(solver):
            return with_derived(request, result)
        if not misses:
            return result
        detail = f"These figures are simulated, because the analytic solver fell short. {misses[0]}"
        return result.warned(ResultWarning(code="tolerance_missed", detail=detail, pointer="/tolerance"))
    raise misses[0]


def warm_up() -> None:
    """Compile the kernels of every solver."""
    for solver in every_solver():
        if prepare := getattr(solver, "warm_up", None):
            prepare()
