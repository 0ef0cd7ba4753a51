"""Evaluate one plant with the solver that suits it."""

from typing import Any, overload

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.patrol.line import PatrolEvaluation, PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, ResultWarning
from roundsman.planning.solvers import IMMEDIATE_SECONDS, METHODS, Solver, choose
from roundsman.planning.stability import check_stable


def admit(request: Request) -> Solver:
    """Raise whatever can be known to go wrong in advance, and return the solver."""
    if isinstance(request, QueueRequest):
        check_stable(request)
    return choose(request)


def analytic_seconds(request: Request) -> float:
    """Estimate the time of an analytic answer; infinite if the request is to be simulated."""
    solver = admit(request)
    return float("inf") if solver is METHODS[type(request)].simulation else solver.seconds(request)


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
    """Evaluate a plant. Under `auto`, simulate if the analytic solver misses its tolerance."""
    done = 0.0

    def watch(share: float) -> None:
        nonlocal done
        done = share
        progress(share)

    request = request.seeded()
    try:
        return admit(request).solve(request, watch)
    except RoundsmanError as error:
        simulation = METHODS[type(request)].simulation
        if (
            error.problem.kind != "tolerance-missed"
            or request.method != "auto"
            or simulation.obstacle(request)
        ):
            raise
        result = simulation.solve(request, progress_between(progress, done, 1))
        detail = f"These figures are simulated, because the analytic solver fell short. {error}"
        return result.warned(ResultWarning(code="tolerance_missed", detail=detail, pointer="/tolerance"))
