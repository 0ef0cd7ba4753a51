"""The public names, which `roundsman` loads when one is first used. Each is kept in every later release."""

from roundsman.client import Client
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
from roundsman.models.job import Job
from roundsman.models.logs.fit import LogFit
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
    "Job",
    "Layout",
    "LayoutRequest",
    "Ledger",
    "LogFit",
    "PatrolEvaluation",
    "PatrolRequest",
    "PatrolStaffing",
    "PatrolStaffingRequest",
    "Pooling",
    "PoolingRequest",
    "QueueEvaluation",
    "QueueRequest",
    "QueueStaffing",
    "QueueStaffingRequest",
    "RepairmanEvaluation",
    "RepairmanRequest",
    "RepairmanStaffing",
    "RepairmanStaffingRequest",
    "ReplayRequest",
    "RoundsmanError",
    "TraceRequest",
]
