"""Hold figures against the targets of a plant, and of its groups, parts, backlog and lines."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from roundsman.models.decisions.targets import Target
from roundsman.models.validation import pointer_to

_SMALLEST_SHARE = 0.01
_ROUNDING = 1e-12


class _Figure(NamedTuple):
    """Where the figure that a target limits is found."""

    name: str
    of_each: str | None = None
    """The list of the request to each of whose items the plant's target applies; None for its own figure."""
    is_share: bool = True


_FIGURES = {
    "min_availability": _Figure("availability"),
    "max_mean_wait": _Figure("mean_wait", is_share=False),
    "min_response_share": _Figure("response_share"),
    "max_utilization": _Figure("utilization", "crews"),
    "max_labor_cost": _Figure("labor", is_share=False),
    "min_planned_work_done": _Figure("done_share", "machines"),
    "max_stock_cost": _Figure("stock", is_share=False),
    "min_fill_rate": _Figure("fill_rate", "parts"),
    "min_on_time_share": _Figure("on_time_share", "backlog"),
    "min_full_strength_share": _Figure("full_strength_share", "machines"),
    "min_throughput": _Figure("throughput", is_share=False),
}


class Reading(NamedTuple):
    """How a figure stands to its target.

    Slack and margin are shares of the limit, or for a limit that is a share itself, of its way to 0 or 1.
    """

    target: Target
    item: tuple[int, ...]
    """Which group, crew, part or planned job the figure is of, by its indices; empty for the plant."""
    slack: float
    """How far the figure is on the good side of the limit; negative if it misses."""
    margin: float
    is_known: bool = True
    """False if there is something to measure and yet the figure is null. That counts as a miss."""

    @property
    def pointer(self) -> str:
        """Where its target stands in the request."""
        return pointer_to(self.target.path)

    @property
    def is_in_doubt(self) -> bool:
        """Whether the true figure may be on either side of the limit."""
        return -self.margin <= self.slack < self.margin


def readings(targets: Sequence[Target], measures: Any, margins: Any) -> list[Reading]:
    """Read each figure that has a target. A target on each crew, part or the like gives a reading for each.

    A figure that is null because there is nothing to measure, such as the utilization of a crew that is never
    on duty, gives no reading.
    """
    found = []
    for target in targets:
        figure, sign = _FIGURES[target.name], 1 if target.name.startswith("min_") else -1
        name = "cost" if target.name == "max_stock_cost" and target.owner else figure.name
        scale = max(min(target.limit, 1 - target.limit), _SMALLEST_SHARE) if figure.is_share else target.limit
        errors = _holders(target, margins) if margins else {}
        for item, holder in _holders(target, measures).items():
            if (value := getattr(holder, name)) is not None:
                rounding = _ROUNDING * target.limit if target.name.endswith("_cost") else 0.0
                slack, margin = sign * (value - target.limit) + rounding, getattr(errors.get(item), name, 0.0)
                found.append(Reading(target, item, slack / (scale or 1), (margin or 0.0) / (scale or 1)))
            elif name == "full_strength_share" or (
                name in ("mean_wait", "response_share") and holder.machines_down
            ):
                found.append(Reading(target, item, -1 / _SMALLEST_SHARE, 0.0, is_known=False))
    return found


def least_slack(found: Sequence[Reading], benefit: float = 0) -> float:
    """Give the slack of the tightest target, with each figure bettered by `benefit` of its margins."""
    return min((one.slack + benefit * one.margin for one in found), default=math.inf)


def _holders(target: Target, figures: Any) -> dict[tuple[int, ...], Any]:
    """Give the objects, within measures or margins, that hold a target's figure, each by its indices."""
    field = target.owner[0] if target.owner else _FIGURES[target.name].of_each
    if field is None:
        return {(): figures.cost if target.name.endswith("_cost") else figures}
    listed = getattr(figures, "groups" if field == "machines" else field, None)
    if not listed:
        return {(): figures} if field == "crews" else {}
    indices = [target.owner[1]] if target.owner else range(len(listed))
    if target.name == "min_planned_work_done":
        return {(at, place): job for at in indices for place, job in enumerate(listed[at].planned_work or ())}
    return {(at,): listed[at] for at in indices}
