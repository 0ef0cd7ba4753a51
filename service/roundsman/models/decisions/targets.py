"""What a crew must achieve: for the whole plant, and for one group or class."""

from collections.abc import Iterator

from roundsman.models.base import FieldError, Input, NonNegative, Omittable, Probability
from roundsman.models.handled import fields

PLANT_TARGETS = fields("min_availability max_mean_wait max_utilization max_labor_cost", within="targets")
"""The targets that apply whether the crew patrols or comes when called."""
CALLED_CREW_TARGETS = (
    PLANT_TARGETS
    | fields("min_response_share min_planned_work_done", within="targets")
    | fields(
        "min_availability max_mean_wait min_response_share min_planned_work_done", within="machines.targets"
    )
    | fields("max_mean_wait min_response_share", within="classes.targets")
)


class AnyTargets(Input):
    """Limits on figures. A name that starts with `min_` is a lower limit, and any other an upper one."""

    def given(self) -> Iterator[tuple[str, float]]:
        """Give the name and the limit of each target that is set."""
        return ((name, limit) for name, limit in self.__dict__.items() if limit is not None)


class Targets(AnyTargets):
    """What a crew must achieve."""

    min_availability: Omittable[Probability] = None
    """Lowest acceptable share of machine time spent producing, from 0 to 1. Not for `queue`."""
    max_mean_wait: Omittable[NonNegative] = None
    """Longest acceptable mean wait, in time units."""
    min_response_share: Omittable[Probability] = None
    """Lowest acceptable share of repairs that start within `response_time`, from 0 to 1. Not for `patrol`."""
    max_utilization: Omittable[Probability] = None
    """Highest acceptable share of its time on duty that any crew is at work, from 0 to 1."""
    max_labor_cost: Omittable[NonNegative] = None
    """Highest acceptable cost of all repairmen, overtime included, per time unit."""
    min_planned_work_done: Omittable[Probability] = None
    """Lowest acceptable `done_share` of each planned job, from 0 to 1. Only for `repairman`."""


class ClassTargets(AnyTargets):
    """What a crew must achieve for one class of breakdowns."""

    max_mean_wait: Omittable[NonNegative] = None
    """Longest acceptable mean wait of these breakdowns, in time units."""
    min_response_share: Omittable[Probability] = None
    """Lowest acceptable share of these repairs that start within `response_time`, from 0 to 1."""


class GroupTargets(ClassTargets):
    """What a crew must achieve for one group of machines."""

    min_availability: Omittable[Probability] = None
    """Lowest acceptable share of the group's production time spent producing, from 0 to 1."""
    min_planned_work_done: Omittable[Probability] = None
    """Lowest acceptable `done_share` of each of the group's planned jobs, from 0 to 1."""


def check_can_be_measured(
    targets: AnyTargets | None, *path: str | int, has_response_time: bool, has_planned_work: bool
) -> None:
    """Refuse a target on a figure that the plant does not have. `path` leads to what holds the targets."""
    names = dict(targets.given()) if targets else {}
    if "min_response_share" in names and not has_response_time:
        detail = "Give the request a `response_time`, within which repairs should start."
        raise FieldError(detail, *path, "targets", "min_response_share")
    if "min_planned_work_done" in names and not has_planned_work:
        detail = "There is no `planned_work` for this target to measure. Remove it."
        raise FieldError(detail, *path, "targets", "min_planned_work_done")
