"""How many repairmen, where the crew comes when called."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.queue import BreakdownClass, QueueEvaluation, QueuePlant, QueueRequest
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanPlant, RepairmanRequest
from roundsman.models.decisions.staffing import CrewOption, Staffing, StaffingRequest
from roundsman.models.decisions.targeted import (
    TargetedClass,
    TargetedGroup,
    TargetedWorkshop,
    narrowed,
    shared_fields,
)
from roundsman.models.decisions.targets import check_can_be_measured
from roundsman.models.readers import also_taking


class RepairmanStaffingRequest(TargetedWorkshop, RepairmanPlant, StaffingRequest):
    """A plant with a known number of machines, whose crew size is open."""

    machines: Annotated[  # type: ignore[assignment]
        list[Annotated[TargetedGroup, also_taking(MachineGroup)]],
        Field(min_length=1, max_length=limits.GROUPS),
    ]
    """The groups of like machines."""

    @model_validator(mode="after")
    def _some_crew_could_do_the_work(self) -> Self:
        check_can_be_measured(self)
        RepairmanRequest.model_validate(
            shared_fields(self, RepairmanRequest) | {"repairmen": limits.REPAIRMEN}
        )
        return self

    def with_crew(self, repairmen: int) -> RepairmanRequest:
        """Give the request that evaluates one crew size."""
        return self._without_targets.model_copy(update={"repairmen": repairmen})

    @cached_property
    def _without_targets(self) -> RepairmanRequest:
        machines = [narrowed(group, MachineGroup) for group in self.machines]
        return self.recast(RepairmanRequest, machines=machines, **self.workshop_without_targets())


class RepairmanOption(CrewOption[RepairmanEvaluation]):
    """One crew size for a plant with a known number of machines."""


class RepairmanStaffing(Staffing[RepairmanOption]):
    """The best crew size for a plant with a known number of machines."""


class QueueStaffingRequest(QueuePlant, StaffingRequest):
    """A stream of breakdowns whose crew size is open."""

    classes: Annotated[
        list[Annotated[TargetedClass, also_taking(BreakdownClass)]],
        Field(min_length=1, max_length=limits.CLASSES),
    ] = Field(default=[TargetedClass(share=1)])  # type: ignore[assignment]
    """Kinds of breakdown. Absent: one class."""

    @model_validator(mode="after")
    def _targets_and_hours_fit(self) -> Self:
        check_can_be_measured(self)
        QueueRequest.model_validate(shared_fields(self, QueueRequest) | {"repairmen": 1})
        return self

    def with_crew(self, repairmen: int) -> QueueRequest:
        """Give the request that evaluates one crew size."""
        return self._without_targets.model_copy(update={"repairmen": repairmen})

    @cached_property
    def _without_targets(self) -> QueueRequest:
        return self.recast(QueueRequest, classes=[narrowed(kind, BreakdownClass) for kind in self.classes])


class QueueOption(CrewOption[QueueEvaluation]):
    """One crew size for a stream of breakdowns."""


class QueueStaffing(Staffing[QueueOption]):
    """The best crew size for a stream of breakdowns."""
