"""The measures that follow from other measures, in every model: the year's figures, and the cost per unit.

The margin of a ratio or a product is that of its linear approximation (the delta method). A simulation takes
it batch by batch, so it allows for a bad batch being both dear and unproductive, and paired runs keep their
sharp differences. Where there are no batches, the margins of the two terms are added.
"""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation
from roundsman.models.results.measures import Annual, Cost, PlantMeasures
from roundsman.simulation.statistics.batches import UNKNOWN, Batches, Estimate

_Evaluation = TypeVar("_Evaluation", bound=Evaluation[Any])
_TERMS = ("throughput", "availability", "breakdown_rate", "machines_down", "mean_lost_time")


def derived_figures(request: Request, figures: Mapping[str, Any], batches: Batches | None) -> dict[str, Any]:
    """Estimate `cost_per_unit` and `annual`, from the estimates of a plant's other measures."""
    cost, throughput = figures["cost"], figures.get("throughput", UNKNOWN)
    found: dict[str, Any] = {"cost_per_unit": _quotient(cost["total"], throughput, batches)}
    if request.weeks_per_year is None:
        return found
    year, breakdown_rate = request.year, figures["breakdown_rate"]
    if isinstance(request, RepairmanRequest):
        positions = request.positions_in_production
        lost_time = figures["availability"].scaled(-positions, positions)
    elif isinstance(request, QueueRequest):
        lost_time = _product(breakdown_rate, figures["mean_lost_time"], batches)
    else:  # A patrolled line produces round the clock, and stops only for breakdowns.
        lost_time = figures["machines_down"]
    found["annual"] = {
        "cost": {item: rate.scaled(year) for item, rate in cost.items()},
        "breakdowns": breakdown_rate.scaled(year),
        "lost_time": lost_time.scaled(year),
        "output": throughput.scaled(year),
    }
    return found


def with_derived(request: Request, result: _Evaluation) -> _Evaluation:
    """Add those measures to an evaluation that does not come from one run: an analytic or a joined one."""
    if isinstance(request, QueueRequest) and request.weeks_per_year is None:
        return result
    measures, margins = result.measures, result.margins
    figures = {name: _estimate(measures, margins, name) for name in _TERMS} | {
        "cost": {
            item: _estimate(measures.cost, margins and margins.cost, item)
            for item in (Cost.model_fields if request.weeks_per_year else ["total"])
        }
    }
    found = derived_figures(request, figures, None)

    def completed(side: PlantMeasures, name: str) -> PlantMeasures:
        numbers = side_of(found, name)
        if "annual" in numbers:
            numbers["annual"] = Annual.model_validate(numbers["annual"])
        return side.model_copy(update=numbers)

    sides = {"measures": completed(measures, "value"), "margins": margins and completed(margins, "margin")}
    return result.model_copy(update=sides)


def side_of(node: Any, side: str) -> Any:
    """Keep the `value`, or the `margin`, of every estimate. A list is given whole or not at all."""
    if isinstance(node, Estimate):
        number = float(getattr(node, side))
        return number if math.isfinite(number) and math.isfinite(node.value) else None
    if isinstance(node, Mapping):
        return {name: side_of(child, side) for name, child in node.items()}
    if isinstance(node, list):
        items = [side_of(child, side) for child in node]
        return None if None in items else items
    return node


def _estimate(values: object, margins: object, name: str) -> Estimate:
    value, margin = getattr(values, name, None), 0.0 if margins is None else getattr(margins, name, None)
    return UNKNOWN if value is None else Estimate(value, math.nan if margin is None else margin)


def _quotient(above: Estimate, below: Estimate, batches: Batches | None) -> Estimate:
    if not below.value > 0:
        return UNKNOWN
    value = above.value / below.value
    return _moved_by(value, above.scaled(1 / below.value), below.scaled(-value / below.value), batches)


def _product(one: Estimate, other: Estimate, batches: Batches | None) -> Estimate:
    return _moved_by(one.value * other.value, one.scaled(other.value), other.scaled(one.value), batches)


def _moved_by(value: float, one: Estimate, other: Estimate, batches: Batches | None) -> Estimate:
    """Give a value whose error is the sum of the errors of two estimates."""
    if not (one.margin and other.margin):
        error = one if one.margin else other
    elif batches is None or one.residuals is None or other.residuals is None:
        error = Estimate(value, one.margin + other.margin)
    else:
        error = batches.difference(one, other.scaled(-1))
    return Estimate(value, error.margin, error.residuals)
