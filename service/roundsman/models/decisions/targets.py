"""What a choice must achieve: for the whole plant, and for one group, class, part, backlog or line."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from roundsman.models.base import FieldError, Input, NonNegative, Omittable, Probability
from roundsman.models.handled import fields

PLANT_TARGETS = fields("min_availability max_mean_wait max_utilization max_labor_cost", within="targets")
"""The targets that apply whether the crew patrols or comes when called."""
_OF_A_GROUP = "min_response_share min_planned_work_done min_full_strength_share"
CALLED_CREW_TARGETS = (
    PLANT_TARGETS
    | fields(f"{_OF_A_GROUP} max_stock_cost min_fill_rate min_on_time_share min_throughput", within="targets")
    | fields(f"{_OF_A_GROUP} min_availability max_mean_wait", within="machines.targets")
    | fields("max_mean_wait min_response_share", within="classes.targets")
    | fields("min_fill_rate max_stock_cost", within="parts.targets")
    | fields("min_on_time_share", within="backlog.targets")
    | fields("min_throughput", within="lines.targets")
)

_LISTS_WITH_TARGETS = ("machines", "classes", "parts", "backlog", "lines")
_PRICES = ("cost", "salary", "fee", "retainer")
"""The name of every field that holds a price ends in one of these."""


class AnyTargets(Input):
    """Limits on figures. A name that starts with `min_` is a lower limit, and any other an upper one."""

    def given(self) -> Iterator[tuple[str, float]]:
        """Give the name and the limit of each target that is set."""
        return ((name, limit) for name, limit in self.__dict__.items() if limit is not None)


class Targets(AnyTargets):
    """What a choice must achieve."""

    min_availability: Omittable[Probability] = None
    """Lowest acceptable share of machine time spent producing, from 0 to 1. Not for `queue`."""
    max_mean_wait: Omittable[NonNegative] = None
    """Longest acceptable mean wait, in time units."""
    min_response_share: Omittable[Probability] = None
    """Lowest acceptable share of repairs that start within `response_time`, from 0 to 1. Not for `patrol`."""
    max_utilization: Omittable[Probability] = None
    """Highest acceptable share of its time on duty that any crew is at work, from 0 to 1."""
    max_labor_cost: Omittable[NonNegative] = None
    """Highest acceptable cost of all repairmen, overtime and call-outs included, per time unit."""
    min_planned_work_done: Omittable[Probability] = None
    """Lowest acceptable `done_share` of each planned job, from 0 to 1. Only for `repairman`."""
    max_stock_cost: Omittable[NonNegative] = None
    """Highest acceptable cost of holding, owning and ordering all `parts`, per time unit."""
    min_fill_rate: Omittable[Probability] = None
    """Lowest acceptable `fill_rate` of each of the `parts`, from 0 to 1."""
    min_on_time_share: Omittable[Probability] = None
    """Lowest acceptable `on_time_share` of each kind of `backlog` that has a `due_within`, from 0 to 1."""
    min_full_strength_share: Omittable[Probability] = None
    """Lowest acceptable `full_strength_share` of each group, from 0 to 1. Only for `repairman`."""
    min_throughput: Omittable[NonNegative] = None
    """Lowest acceptable output of the whole plant, per time unit. Only for `repairman`."""


class ClassTargets(AnyTargets):
    """What a crew must achieve for one class of breakdowns."""

    max_mean_wait: Omittable[NonNegative] = None
    """Longest acceptable mean wait of these breakdowns, in time units."""
    min_response_share: Omittable[Probability] = None
    """Lowest acceptable share of these repairs that start within `response_time`, from 0 to 1."""


class GroupTargets(ClassTargets):
    """What a choice must achieve for one group of machines."""

    min_availability: Omittable[Probability] = None
    """Lowest acceptable share of the group's production time spent producing, from 0 to 1."""
    min_planned_work_done: Omittable[Probability] = None
    """Lowest acceptable `done_share` of each of the group's planned jobs, from 0 to 1."""
    min_full_strength_share: Omittable[Probability] = None
    """Lowest acceptable share of the group's production time in which no position is empty, from 0 to 1."""


class PartTargets(AnyTargets):
    """What a choice must achieve for one part."""

    min_fill_rate: Omittable[Probability] = None
    """Lowest acceptable share of the claimed parts that are on the shelf, from 0 to 1."""
    max_stock_cost: Omittable[NonNegative] = None
    """Highest acceptable cost of holding, owning and ordering this part, per time unit."""


class BacklogTargets(AnyTargets):
    """What a choice must achieve for one kind of backlog work."""

    min_on_time_share: Omittable[Probability] = None
    """Lowest acceptable share of these jobs that end within `due_within`, from 0 to 1."""


class LineTargets(AnyTargets):
    """What a choice must achieve for one production line."""

    min_throughput: Omittable[NonNegative] = None
    """Lowest acceptable output of this line, per time unit of calendar time."""


class Target(NamedTuple):
    """One limit on one figure."""

    name: str
    limit: float
    owner: tuple[str, int] | None = None
    """The list of the request, and the index in it, of the item that has this target; None for the plant."""

    @property
    def path(self) -> tuple[str | int, ...]:
        """Where it stands in the request."""
        return (*(self.owner or ()), "targets", self.name)


def listed_targets(request: Any) -> list[Target]:
    """List the targets of a request for staffing or a plan: the plant's, and then those of its items."""
    return [Target(name, limit) for name, limit in request.targets.given()] + [
        Target(name, limit, (field, index))
        for field in _LISTS_WITH_TARGETS
        for index, item in enumerate(getattr(request, field, ()))
        if item.targets
        for name, limit in item.targets.given()
    ]


def check_can_be_measured(request: Any) -> None:
    """Refuse a target on a figure that the plant, or the item that has the target, does not have."""
    for target in listed_targets(request):
        if detail := _why_it_has_no_figure(request, target):
            raise FieldError(detail, *target.path)


def has_prices(node: object, name: str = "") -> bool:
    """Tell whether anything in a request has a price above 0. The values under `vary` count too."""
    if isinstance(node, Input | Mapping):
        entries = node.items() if isinstance(node, Mapping) else node.__dict__.items()
        is_range = name.endswith(_PRICES)
        return any(has_prices(value, name if is_range else field) for field, value in entries)
    if isinstance(node, list):
        return any(has_prices(item, name) for item in node)
    return name.endswith(_PRICES) and bool(node)


def _why_it_has_no_figure(request: Any, target: Target) -> str | None:
    def items(field: str) -> Any:
        listed = getattr(request, field, ())
        return listed if target.owner is None else [listed[target.owner[1]]]

    match target.name:
        case "min_response_share" if request.response_time is None:
            return "Give the request a `response_time`, within which repairs should start."
        case "min_availability" | "min_full_strength_share" | "min_throughput" if hasattr(request, "classes"):
            return "A queue does not count its machines, so it has no such figure. Use `max_mean_wait`."
        case "min_planned_work_done" if not any(group.planned_work for group in items("machines")):
            return "There is no `planned_work` for this target to measure. Remove it."
        case "min_fill_rate" | "max_stock_cost" if not items("parts"):
            return "There are no `parts` for this target to measure. Remove it."
        case "min_on_time_share" if all(work.due_within is None for work in items("backlog")):
            return "This target measures `backlog` work against its `due_within`. Give that, or remove this."
    return None
