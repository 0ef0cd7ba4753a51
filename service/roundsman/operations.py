"""The one table of what the service computes. Routes, jobs and the command line are made from it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from roundsman.logs import fit
from roundsman.models.base import Input, Progress
from roundsman.models.crew.ledger import Ledger, ReplayRequest, TraceRequest
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest, QueueStaffing, QueueStaffingRequest
from roundsman.models.crew.repairman import (
    Pooling,
    PoolingRequest,
    RepairmanEvaluation,
    RepairmanRequest,
    RepairmanStaffing,
    RepairmanStaffingRequest,
)
from roundsman.models.logs.fit import LogFit, LogFitRequest
from roundsman.models.patrol.line import (
    Layout,
    LayoutRequest,
    PatrolEvaluation,
    PatrolRequest,
    PatrolStaffing,
    PatrolStaffingRequest,
)
from roundsman.models.results.evaluation import Result
from roundsman.planning import evaluation, solvers
from roundsman.planning.crew import pooling, staffing
from roundsman.planning.patrol.layout import best_order
from roundsman.planning.patrol.zones import staffing as zones
from roundsman.simulation.crew import ledger


class Operation(NamedTuple):
    """One question that the service answers, at `POST /v1/{name}`."""

    name: str
    question: str
    request: type[Input]
    result: type[Result]
    run: Callable[[Any, Progress], Result]
    needs_job: Callable[[Any], bool]
    """Decides from the request alone, and raises any problem that can be known before running."""


# fmt: off
_TABLE = (
    Operation("repairman/evaluate", "How does a plant with a known number of machines perform?",
              RepairmanRequest, RepairmanEvaluation, evaluation.evaluate, evaluation.needs_job),
    Operation("repairman/staffing", "How many repairmen for a known number of machines?",
              RepairmanStaffingRequest, RepairmanStaffing, staffing.staff, staffing.needs_job),
    Operation("repairman/pooling", "One large crew or several small ones?",
              PoolingRequest, Pooling, pooling.compare_pools, pooling.needs_job),
    Operation("queue/evaluate", "How does a crew cope with a stream of breakdowns?",
              QueueRequest, QueueEvaluation, evaluation.evaluate, evaluation.needs_job),
    Operation("queue/staffing", "How many repairmen for a stream of breakdowns?",
              QueueStaffingRequest, QueueStaffing, staffing.staff, staffing.needs_job),
    Operation("queue/replay", "What would this crew have done with these breakdowns?",
              ReplayRequest, Ledger, ledger.replay, ledger.replay_needs_job),
    Operation("queue/trace", "What does one random run look like, breakdown by breakdown?",
              TraceRequest, Ledger, ledger.trace, ledger.trace_needs_job),
    Operation("patrol/evaluate", "How does a patrolled line perform?",
              PatrolRequest, PatrolEvaluation, evaluation.evaluate, evaluation.needs_job),
    Operation("patrol/staffing", "How many repairmen for a line, and in which zones?",
              PatrolStaffingRequest, PatrolStaffing, zones.staff_line, zones.needs_job),
    Operation("patrol/layout", "Which station goes where in the line?",
              LayoutRequest, Layout, best_order.best_layout, best_order.needs_job),
    Operation("logs/fit", "What model does my maintenance log imply?",
              LogFitRequest, LogFit, fit.fit_log, fit.needs_job),
)
# fmt: on

OPERATIONS = {operation.name: operation for operation in _TABLE}


def warm_up() -> None:
    """Compile every kernel, or load it from Numba's cache, so that no request waits for that."""
    for module in (*solvers.every_solver(), ledger, best_order, zones, fit):
        if prepare := getattr(module, "warm_up", None):
            prepare()
