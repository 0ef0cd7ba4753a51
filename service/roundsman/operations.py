"""The one table of what the service computes. Routes, jobs, CSV and the command line are made from it.

The solvers take seconds to import, and a command that only calls a service needs none of them. So a row names
the module that computes it, which is imported on first use. Such a module offers:

    HANDLES              the request fields that it understands; see `models.handled`
    needs_job(request)   whether the work is too slow to answer at once, decided from the request alone;
                         it raises any problem that can be known before running
    the named function   computes the result from a request and a `Progress`
    USES_CORES           optional: if true, the function also takes `cores`, a function that tells how many
                         threads it may keep busy; ask before each round of work, as jobs come and go
    warm_up()            optional: calls each of its kernels once
"""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from roundsman.models.base import Input, Output, Progress
from roundsman.models.crew.forecast import Forecast, ForecastRequest
from roundsman.models.crew.ledger import Ledger, ReplayRequest, TraceRequest
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.crew.trace import RepairmanTrace, RepairmanTraceRequest
from roundsman.models.decisions.comparison import (
    PatrolCompareRequest,
    PatrolComparison,
    QueueCompareRequest,
    QueueComparison,
    RepairmanCompareRequest,
    RepairmanComparison,
)
from roundsman.models.decisions.crew_size import (
    QueueStaffing,
    QueueStaffingRequest,
    RepairmanStaffing,
    RepairmanStaffingRequest,
)
from roundsman.models.decisions.plan import Plan, PlanRequest
from roundsman.models.decisions.pooling import Pooling, PoolingRequest
from roundsman.models.handled import refuse_unhandled
from roundsman.models.logs.fit import LogFit
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.logs.preview import LogPreview
from roundsman.models.patrol.line import (
    Layout,
    LayoutRequest,
    PatrolEvaluation,
    PatrolRequest,
    PatrolStaffing,
    PatrolStaffingRequest,
)
from roundsman.views.results.comparison import COMPARISON
from roundsman.views.results.evaluation import EVALUATION
from roundsman.views.results.forecast import FORECAST
from roundsman.views.results.layout import LAYOUT
from roundsman.views.results.ledger import LEDGER
from roundsman.views.results.log_fit import LOG_FIT
from roundsman.views.results.log_preview import LOG_PREVIEW
from roundsman.views.results.options import POOLING, STAFFING
from roundsman.views.results.plan import PLAN
from roundsman.views.results.trace import TRACE
from roundsman.views.view import View

FILE_FIELD = "file"


class Operation(NamedTuple):
    """One question that the service answers, at `POST /v1/{name}`."""

    name: str
    question: str
    request: type[Input]
    result: type[Output]
    view: View
    computed_by: str
    """A function, as `module:name`, with the module's path below `roundsman`."""

    @property
    def takes_upload(self) -> bool:
        """Whether its request comes as a multipart form with a file, and not as JSON."""
        return FILE_FIELD in self.request.model_fields

    @property
    def module(self) -> ModuleType:
        """The module that computes it."""
        return import_module(f"roundsman.{self.computed_by.partition(':')[0]}")

    def needs_job(self, request: Input) -> bool:
        """Decide from the request alone, and raise any problem that can be known before running."""
        refuse_unhandled(request, self.module.HANDLES, self.name)
        return bool(self.module.needs_job(request))

    def run(self, request: Input, progress: Progress, cores: Callable[[], int] = lambda: 1) -> Output:
        """Compute the result."""
        refuse_unhandled(request, self.module.HANDLES, self.name)
        compute = getattr(self.module, self.computed_by.partition(":")[2])
        options = {"cores": cores} if getattr(self.module, "USES_CORES", False) else {}
        result: Output = compute(request, progress, **options)
        return result


# fmt: off
_TABLE = (
    Operation("repairman/evaluate", "How does a plant with a known number of machines perform?",
              RepairmanRequest, RepairmanEvaluation, EVALUATION, "planning.evaluation:evaluate"),
    Operation("repairman/staffing", "How many repairmen for a known number of machines?",
              RepairmanStaffingRequest, RepairmanStaffing, STAFFING, "planning.crew.staffing:staff"),
    Operation("repairman/pooling", "One large crew or several small ones?",
              PoolingRequest, Pooling, POOLING, "planning.crew.pooling:compare_pools"),
    Operation("repairman/plan", "Which crew, spares, stock, buffers or intervals cost least?",
              PlanRequest, Plan, PLAN, "planning.crew.plan:plan"),
    Operation("repairman/compare", "What if a plant with a known number of machines were changed?",
              RepairmanCompareRequest, RepairmanComparison, COMPARISON, "planning.comparison:compare"),
    Operation("repairman/forecast", "What will the next hours bring, from the state that the plant is in?",
              ForecastRequest, Forecast, FORECAST, "simulation.crew.forecast.solver:forecast"),
    Operation("repairman/trace", "What does one random run look like, job by job?",
              RepairmanTraceRequest, RepairmanTrace, TRACE, "simulation.crew.ledger.repairman:trace"),
    Operation("queue/evaluate", "How does a crew cope with a stream of breakdowns?",
              QueueRequest, QueueEvaluation, EVALUATION, "planning.evaluation:evaluate"),
    Operation("queue/staffing", "How many repairmen for a stream of breakdowns?",
              QueueStaffingRequest, QueueStaffing, STAFFING, "planning.crew.staffing:staff"),
    Operation("queue/replay", "What would this crew have done with these breakdowns?",
              ReplayRequest, Ledger, LEDGER, "planning.replay:replay"),
    Operation("queue/trace", "What does one random run look like, breakdown by breakdown?",
              TraceRequest, Ledger, LEDGER, "simulation.crew.ledger.queue:trace"),
    Operation("queue/compare", "What if a stream of breakdowns, or its crew, were changed?",
              QueueCompareRequest, QueueComparison, COMPARISON, "planning.comparison:compare"),
    Operation("patrol/evaluate", "How does a patrolled line perform?",
              PatrolRequest, PatrolEvaluation, EVALUATION, "planning.evaluation:evaluate"),
    Operation("patrol/staffing", "How many repairmen for a line, and in which zones?",
              PatrolStaffingRequest, PatrolStaffing, STAFFING, "planning.patrol.zones.staffing:staff_line"),
    Operation("patrol/layout", "Which station goes where in the line?",
              LayoutRequest, Layout, LAYOUT, "planning.patrol.layout.best_order:best_layout"),
    Operation("patrol/compare", "What if a patrolled line were changed?",
              PatrolCompareRequest, PatrolComparison, COMPARISON, "planning.comparison:compare"),
    Operation("logs/fit", "What model does my maintenance log imply?",
              LogFitRequest, LogFit, LOG_FIT, "planning.log_check:fit_and_check"),
    Operation("logs/preview", "What does my log hold, and how would it be read?",
              LogFitRequest, LogPreview, LOG_PREVIEW, "logs.preview:preview_log"),
)
# fmt: on

OPERATIONS = {operation.name: operation for operation in _TABLE}
_COMMONEST_SOLVERS = ("simulation.crew.repairman", "analytic.repairman.birth_death")


def load_solvers() -> list[ModuleType]:
    """Import the modules that compute the operations."""
    return list(dict.fromkeys(operation.module for operation in _TABLE))


def warm_ups() -> list[Callable[[], None]]:
    """List the functions that compile the kernels, the commonest first. Several may share a kernel."""
    first = [import_module(f"roundsman.{name}") for name in _COMMONEST_SOLVERS]
    modules = [*first, *import_module("roundsman.planning.solvers").every_solver(), *load_solvers()]
    return list(dict.fromkeys(module.warm_up for module in modules if hasattr(module, "warm_up")))


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that no request waits for that."""
    for prepare in warm_ups():
        prepare()
