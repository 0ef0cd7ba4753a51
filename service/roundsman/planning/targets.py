"""Hold an evaluation's figures against the targets of a plant and of its groups or classes."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from roundsman.models.decisions.targets import AnyTargets

_FIGURES = {
    "min_availability": "availability",
    "max_mean_wait": "mean_wait",
    "min_response_share": "response_share",
    "max_utilization": "utilization",
    "max_labor_cost": "labor",
    "min_planned_work_done": "done_share",
}
_SMALLEST_SHARE = 0.01
_ROUNDING = 1e-12


class Target(NamedTuple):
    """One limit on one figure."""

    name: str
    limit: float
    part: int | None = None
    """The index of its group or class; None for the whole plant."""

    @property
    def scale(self) -> float:
        """What a distance from the limit is measured in: the limit, or for a share its way to 0 or 1."""
        if self.name in ("max_mean_wait", "max_labor_cost"):
            return self.limit or 1.0
        return max(min(self.limit, 1 - self.limit), _SMALLEST_SHARE)


class Reading(NamedTuple):
    """How a figure stands to its target. Both numbers are in the target's `scale`."""

    target: Target
    pointer: str
    slack: float
    """How far the figure is on the good side of the limit; negative if it misses."""
    margin: float
    is_known: bool = True
    """False if breakdowns wait and yet the figure is null. That counts as a miss."""

    @property
    def is_in_doubt(self) -> bool:
        """Whether the true figure may be on either side of the limit."""
        return -self.margin <= self.slack < self.margin


def listed_targets(plant: AnyTargets, parts: Sequence[AnyTargets | None] = ()) -> list[Target]:
    """List the targets of a plant, and then those of each of its groups or classes."""
    return [
        Target(name, limit, part)
        for part, targets in [(None, plant), *enumerate(parts)]
        if targets is not None
        for name, limit in targets.given()
    ]


def readings(targets: Sequence[Target], measures: Any, margins: Any) -> list[Reading]:
    """Read each figure that has a target. That of crews or planned jobs gives a reading for each of them.

    A figure that is null because there is nothing to measure, such as the utilization of a crew that is never
    on duty, gives no reading.
    """
    found = []
    for target in targets:
        figure, sign = _FIGURES[target.name], 1 if target.name.startswith("min_") else -1
        pointer = _pointer(target, measures)
        errors = list(_holders(target, margins)) if margins else []
        for index, holder in enumerate(_holders(target, measures)):
            value = getattr(holder, figure)
            if value is not None:
                rounding = _ROUNDING * target.limit if figure == "labor" else 0.0
                margin = (getattr(errors[index], figure, None) if index < len(errors) else None) or 0.0
                slack = sign * (value - target.limit) + rounding
                found.append(Reading(target, pointer, slack / target.scale, margin / target.scale))
            elif figure in ("mean_wait", "response_share") and holder.machines_down:
                found.append(Reading(target, pointer, -1 / _SMALLEST_SHARE, 0.0, is_known=False))
    return found


def least_slack(found: Sequence[Reading], benefit: float = 0) -> float:
    """Give the slack of the tightest target, with each figure bettered by `benefit` of its margins."""
    return min((one.slack + benefit * one.margin for one in found), default=math.inf)


def _pointer(target: Target, measures: Any) -> str:
    if target.part is None:
        return f"/targets/{target.name}"
    parts = "machines" if measures.PARTS == "groups" else measures.PARTS
    return f"/{parts}/{target.part}/targets/{target.name}"


def _holders(target: Target, figures: Any) -> Iterator[Any]:
    """Give the objects, within measures or margins, that hold a target's figure."""
    subject = figures if target.part is None else figures.sources[target.part]
    if target.name == "max_labor_cost":
        yield subject.cost
    elif target.name == "max_utilization":
        yield from getattr(subject, "crews", None) or [subject]
    elif target.name == "min_planned_work_done":
        for group in figures.sources if target.part is None else [subject]:
            yield from group.planned_work or ()
    else:
        yield subject
