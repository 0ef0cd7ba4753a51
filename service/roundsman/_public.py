"""The public names, which `roundsman` loads when one is first used. Each is kept in every later release."""

from roundsman.client import Client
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
from roundsman.models.job import Job
from roundsman.models.logs.fit import LogFit
from roundsman.models.logs.preview import LogPreview
from roundsman.models.patrol.line import (
    Layout,
    LayoutRequest,
    PatrolEvaluation,
    PatrolRequest,
    PatrolStaffing,
    PatrolStaffingRequest,
)
from roundsman.models.problems import RoundsmanError

__all__ = [
    "Client",
    "Forecast",
    "ForecastRequest",
    "Job",
    "Layout",
    "LayoutRequest",
    "Ledger",
    "LogFit",
    "LogPreview",
    "PatrolCompareRequest",
    "PatrolComparison",
    "PatrolEvaluation",
    "PatrolRequest",
    "PatrolStaffing",
    "PatrolStaffingRequest",
    "Plan",
    "PlanRequest",
    "Pooling",
    "PoolingRequest",
    "QueueCompareRequest",
    "QueueComparison",
    "QueueEvaluation",
    "QueueRequest",
    "QueueStaffing",
    "QueueStaffingRequest",
    "RepairmanCompareRequest",
    "RepairmanComparison",
    "RepairmanEvaluation",
    "RepairmanRequest",
    "RepairmanStaffing",
    "RepairmanStaffingRequest",
    "RepairmanTrace",
    "RepairmanTraceRequest",
    "ReplayRequest",
    "RoundsmanError",
    "TraceRequest",
]
