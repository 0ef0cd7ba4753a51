"""How many repairmen, where the crew comes when called."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Self, TypeVar, cast

from pydantic import BeforeValidator, Field, model_validator

from roundsman.models import limits
from roundsman.models.base import FieldError, Input, Omittable
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.queue import BreakdownClass, QueueEvaluation, QueuePlant, QueueRequest
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanPlant, RepairmanRequest
from roundsman.models.decisions.staffing import CrewOption, Staffing, StaffingRequest
from roundsman.models.decisions.targets import ClassTargets, GroupTargets, Targets, check_can_be_measured

_Part = TypeVar("_Part", bound=Input)


def shared_fields(part: Input, kind: type[Input]) -> dict[str, object]:
    """Give those of a part's values that another kind of part has a field for."""
    return {name: getattr(part, name) for name in kind.model_fields if name in type(part).model_fields}


def narrowed(part: Input, kind: type[_Part], **changes: object) -> _Part:
    """Make a plainer kind of part from the fields that the two share, without validating again."""
    values: dict[str, Any] = shared_fields(part, kind) | changes
    return cast(_Part, kind.model_construct(**values))


def also_taking(plainer: type[Input]) -> BeforeValidator:
    """Let Python callers pass a part of an evaluate request where a search has a part with more fields."""

    def as_fields(part: object) -> object:
        if type(part) is not plainer:
            return part
        return {field.alias or name: getattr(part, name) for name, field in plainer.model_fields.items()}

    return BeforeValidator(as_fields)


class TargetedGroup(MachineGroup):
    """A number of like machines, which may have targets of their own."""

    targets: Omittable[GroupTargets] = None
    """What a crew must achieve for this group, as well as for the plant."""


class TargetedClass(BreakdownClass):
    """A kind of breakdown, which may have targets of its own."""

    targets: Omittable[ClassTargets] = None
    """What a crew must achieve for this class, as well as for the plant."""


def check_fleet_targets(targets: Targets, groups: Sequence[TargetedGroup], has_response_time: bool) -> None:
    """Refuse a target of a plant, or of one of its groups, on a figure that it does not have."""
    has_planned_work = any(group.planned_work for group in groups)
    check_can_be_measured(targets, has_response_time=has_response_time, has_planned_work=has_planned_work)
    for index, group in enumerate(groups):
        check_can_be_measured(
            group.targets,
            *("machines", index),
            has_response_time=has_response_time,
            has_planned_work=bool(group.planned_work),
        )


class RepairmanStaffingRequest(RepairmanPlant, StaffingRequest):
    """A plant with a known number of machines, whose crew size is open."""

    machines: Annotated[  # type: ignore[assignment]
        list[Annotated[TargetedGroup, also_taking(MachineGroup)]],
        Field(min_length=1, max_length=limits.GROUPS),
    ]
    """The groups of like machines."""

    @model_validator(mode="after")
    def _some_crew_could_do_the_work(self) -> Self:
        check_fleet_targets(self.targets, self.machines, self.response_time is not None)
        RepairmanRequest.model_validate(
            shared_fields(self, RepairmanRequest) | {"repairmen": limits.REPAIRMEN}
        )
        return self

    @property
    def part_targets(self) -> list[GroupTargets | None]:
        return [group.targets for group in self.machines]

    def with_crew(self, repairmen: int) -> RepairmanRequest:
        """Give the request that evaluates one crew size."""
        return self._without_targets.model_copy(update={"repairmen": repairmen})

    @cached_property
    def _without_targets(self) -> RepairmanRequest:
        return self.recast(
            RepairmanRequest, machines=[narrowed(group, MachineGroup) for group in self.machines]
        )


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
        if self.targets.min_availability is not None:
            raise FieldError(
                "A queue does not count its machines, so it has no availability. Use `max_mean_wait`.",
                *("targets", "min_availability"),
            )
        figures = {"has_response_time": self.response_time is not None, "has_planned_work": False}
        check_can_be_measured(self.targets, **figures)
        for index, kind in enumerate(self.classes):
            check_can_be_measured(kind.targets, "classes", index, **figures)
        QueueRequest.model_validate(shared_fields(self, QueueRequest) | {"repairmen": 1})
        return self

    @property
    def part_targets(self) -> list[ClassTargets | None]:
        return [kind.targets for kind in self.classes]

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
