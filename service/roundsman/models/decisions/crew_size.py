"""How many repairmen, where the crew comes when called."""

from typing import Self

from pydantic import model_validator

from roundsman.models.base import FieldError
from roundsman.models.crew.queue import QueueEvaluation, QueuePlant
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanPlant
from roundsman.models.decisions.staffing import CrewOption, Staffing, StaffingRequest


class RepairmanStaffingRequest(RepairmanPlant, StaffingRequest):
    """A plant with a known number of machines, whose crew size is open."""


class RepairmanOption(CrewOption[RepairmanEvaluation]):
    """One crew size for a plant with a known number of machines."""


class RepairmanStaffing(Staffing[RepairmanOption]):
    """The best crew size for a plant with a known number of machines."""


class QueueStaffingRequest(QueuePlant, StaffingRequest):
    """A stream of breakdowns whose crew size is open."""

    @model_validator(mode="after")
    def _has_no_availability(self) -> Self:
        if self.targets.min_availability is not None:
            raise FieldError(
                "A queue does not count its machines, so it has no availability. Use `max_mean_wait`.",
                *("targets", "min_availability"),
            )
        return self


class QueueOption(CrewOption[QueueEvaluation]):
    """One crew size for a stream of breakdowns."""


class QueueStaffing(Staffing[QueueOption]):
    """The best crew size for a stream of breakdowns."""
