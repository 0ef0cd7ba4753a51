"""One typed method for each operation, named after its route."""

from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from roundsman.client.jobs import Fields, JobClient
from roundsman.client.results import (
    Forecast,
    Layout,
    Ledger,
    LogFit,
    LogPreview,
    PatrolComparison,
    PatrolEvaluation,
    PatrolStaffing,
    Plan,
    Pooling,
    QueueComparison,
    QueueEvaluation,
    QueueStaffing,
    RepairmanComparison,
    RepairmanEvaluation,
    RepairmanStaffing,
    RepairmanTrace,
)
from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.crew.ledger import ReplayRequest, TraceRequest
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.trace import RepairmanTraceRequest
from roundsman.models.decisions.comparison import (
    PatrolCompareRequest,
    QueueCompareRequest,
    RepairmanCompareRequest,
)
from roundsman.models.decisions.crew_size import (
    QueueStaffingRequest,
    RepairmanStaffingRequest,
)
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.decisions.pooling import PoolingRequest
from roundsman.models.patrol.line import (
    LayoutRequest,
    PatrolRequest,
    PatrolStaffingRequest,
)

File: TypeAlias = str | PathLike[str] | bytes
"""A path, or the content of a file."""


class Client(JobClient):
    """Calls a Roundsman service. Each question returns its result, whether or not it takes a job.

    A refused request, a failed job and a service that stays out of reach all raise `RoundsmanError`.
    """

    def repairman_evaluate(
        self, request: RepairmanRequest | Fields, *, progress: Progress = no_progress
    ) -> RepairmanEvaluation:
        """Tell how a plant with a known number of machines performs."""
        return RepairmanEvaluation.model_validate(self.run("repairman/evaluate", request, progress=progress))

    def repairman_staffing(
        self, request: RepairmanStaffingRequest | Fields, *, progress: Progress = no_progress
    ) -> RepairmanStaffing:
        """Find the best crew size for a known number of machines."""
        return RepairmanStaffing.model_validate(self.run("repairman/staffing", request, progress=progress))

    def repairman_pooling(
        self, request: PoolingRequest | Fields, *, progress: Progress = no_progress
    ) -> Pooling:
        """Compare one large crew with several small ones."""
        return Pooling.model_validate(self.run("repairman/pooling", request, progress=progress))

    def repairman_plan(self, request: PlanRequest | Fields, *, progress: Progress = no_progress) -> Plan:
        """Find the cheapest numbers of repairmen, by crew and shift, and of spares."""
        return Plan.model_validate(self.run("repairman/plan", request, progress=progress))

    def repairman_compare(
        self, request: RepairmanCompareRequest | Fields, *, progress: Progress = no_progress
    ) -> RepairmanComparison:
        """Set a plant with a known number of machines beside some changes to it."""
        return RepairmanComparison.model_validate(self.run("repairman/compare", request, progress=progress))

    def repairman_forecast(
        self, request: ForecastRequest | Fields, *, progress: Progress = no_progress
    ) -> Forecast:
        """Tell what the next hours will bring, from the state that a plant is in."""
        return Forecast.model_validate(self.run("repairman/forecast", request, progress=progress))

    def repairman_trace(
        self, request: RepairmanTraceRequest | Fields, *, progress: Progress = no_progress
    ) -> RepairmanTrace:
        """Follow one random run of a plant, job by job."""
        return RepairmanTrace.model_validate(self.run("repairman/trace", request, progress=progress))

    def queue_evaluate(
        self, request: QueueRequest | Fields, *, progress: Progress = no_progress
    ) -> QueueEvaluation:
        """Tell how a crew copes with a stream of breakdowns."""
        return QueueEvaluation.model_validate(self.run("queue/evaluate", request, progress=progress))

    def queue_staffing(
        self, request: QueueStaffingRequest | Fields, *, progress: Progress = no_progress
    ) -> QueueStaffing:
        """Find the best crew size for a stream of breakdowns."""
        return QueueStaffing.model_validate(self.run("queue/staffing", request, progress=progress))

    def queue_replay(self, request: ReplayRequest | Fields, *, progress: Progress = no_progress) -> Ledger:
        """Tell what a crew would have done with given breakdowns."""
        return Ledger.model_validate(self.run("queue/replay", request, progress=progress))

    def queue_trace(self, request: TraceRequest | Fields, *, progress: Progress = no_progress) -> Ledger:
        """Follow one random run, breakdown by breakdown."""
        return Ledger.model_validate(self.run("queue/trace", request, progress=progress))

    def queue_compare(
        self, request: QueueCompareRequest | Fields, *, progress: Progress = no_progress
    ) -> QueueComparison:
        """Set a stream of breakdowns beside some changes to it."""
        return QueueComparison.model_validate(self.run("queue/compare", request, progress=progress))

    def patrol_evaluate(
        self, request: PatrolRequest | Fields, *, progress: Progress = no_progress
    ) -> PatrolEvaluation:
        """Tell how a patrolled line performs."""
        return PatrolEvaluation.model_validate(self.run("patrol/evaluate", request, progress=progress))

    def patrol_staffing(
        self, request: PatrolStaffingRequest | Fields, *, progress: Progress = no_progress
    ) -> PatrolStaffing:
        """Find the best number of repairmen for a line, and their zones."""
        return PatrolStaffing.model_validate(self.run("patrol/staffing", request, progress=progress))

    def patrol_layout(self, request: LayoutRequest | Fields, *, progress: Progress = no_progress) -> Layout:
        """Find the best order for the stations of a line."""
        return Layout.model_validate(self.run("patrol/layout", request, progress=progress))

    def patrol_compare(
        self, request: PatrolCompareRequest | Fields, *, progress: Progress = no_progress
    ) -> PatrolComparison:
        """Set a patrolled line beside some changes to it."""
        return PatrolComparison.model_validate(self.run("patrol/compare", request, progress=progress))

    def logs_fit(
        self, log: File, *, assets: File | None = None, progress: Progress = no_progress, **fields: Any
    ) -> LogFit:
        """Fit a model to a log, and perhaps its asset list, each given as a path or as its bytes.

        `fields` are the route's form fields, such as `**last_fit.form`. `taken_as` and `plant` may be
        objects.
        """
        form = {**fields, "file": _content(log), "assets": _content(assets)}
        return LogFit.model_validate(self.run("logs/fit", form, progress=progress))

    def logs_preview(
        self, log: File, *, assets: File | None = None, progress: Progress = no_progress, **fields: Any
    ) -> LogPreview:
        """Show a log's columns and first rows, and how a fit with the same `fields` would read them."""
        form = {**fields, "file": _content(log), "assets": _content(assets)}
        return LogPreview.model_validate(self.run("logs/preview", form, progress=progress))


def _content(file: File | None) -> Path | bytes | None:
    return file if file is None or isinstance(file, bytes) else Path(file)
