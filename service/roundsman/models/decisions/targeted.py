"""The items of a request for staffing or a plan that may have targets of their own."""

from typing import Annotated, Any, TypeVar, cast

from pydantic import Field

from roundsman.models import limits
from roundsman.models.base import Input, Omittable, added
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.queue import BreakdownClass
from roundsman.models.decisions.targets import (
    BacklogTargets,
    ClassTargets,
    GroupTargets,
    LineTargets,
    PartTargets,
)
from roundsman.models.plant.lines import ProductionLine
from roundsman.models.plant.workshop import Backlog, SparePart, Workshop
from roundsman.models.readers import also_taking

_Item = TypeVar("_Item", bound=Input)


def shared_fields(item: Input, kind: type[Input]) -> dict[str, object]:
    """Give those of an object's values that another kind of object has a field for."""
    own = type(item).model_fields
    return {name: item.__dict__[name] for name in kind.model_fields if name in own}


def narrowed(item: Input, kind: type[_Item], **changes: object) -> _Item:
    """Make a plainer kind of object from the fields that the two share, without validating again."""
    values: dict[str, Any] = shared_fields(item, kind) | changes
    return cast(_Item, kind.model_construct(**values))


class TargetedGroup(MachineGroup):
    """A number of like machines, which may have targets of their own."""

    targets: Omittable[GroupTargets] = None
    """What a choice must achieve for this group, as well as for the plant."""


class TargetedClass(BreakdownClass):
    """A kind of breakdown, which may have targets of its own."""

    targets: Omittable[ClassTargets] = None
    """What a crew must achieve for this class, as well as for the plant."""


class TargetedPart(SparePart):
    """A part that is kept in the store, and may have targets of its own."""

    targets: Omittable[PartTargets] = None
    """What a choice must achieve for this part, as well as for the plant."""


class TargetedBacklog(Backlog):
    """A kind of work that arrives from outside, and may have targets of its own."""

    targets: Omittable[BacklogTargets] = None
    """What a choice must achieve for this work, as well as for the plant."""


class TargetedLine(ProductionLine):
    """Stations in series, which may have targets of their own."""

    targets: Omittable[LineTargets] = None
    """What a choice must achieve for this line, as well as for the plant."""


class TargetedWorkshop(Workshop):
    """What a plant has besides machines and people, with targets."""

    parts: Annotated[
        list[Annotated[TargetedPart, also_taking(SparePart)]], Field(max_length=limits.PARTS)
    ] = added([])  # type: ignore[assignment]
    """The parts that jobs take from the store."""
    backlog: Annotated[
        list[Annotated[TargetedBacklog, also_taking(Backlog)]], Field(max_length=limits.BACKLOGS)
    ] = added([])  # type: ignore[assignment]
    """The kinds of work that arrive from outside, and stop no machine."""
    lines: Annotated[
        list[Annotated[TargetedLine, also_taking(ProductionLine)]], Field(max_length=limits.LINES)
    ] = added([])  # type: ignore[assignment]
    """Production lines, each of which joins some groups in series."""

    def workshop_without_targets(self) -> dict[str, list[Any]]:
        """Give these three lists as an evaluate request has them."""
        kinds: dict[str, type[Input]] = {"parts": SparePart, "backlog": Backlog, "lines": ProductionLine}
        return {name: [narrowed(item, kind) for item in getattr(self, name)] for name, kind in kinds.items()}
