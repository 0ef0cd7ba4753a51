"""The figures that several models report. A figure that a solver cannot give is null."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from roundsman.models.base import Output
from roundsman.models.results.adding_up import MeanPerBreakdown, ShareOfCrewTime, ShareOfMachineTime, Total

QUANTILE_LEVELS = {"p50": 0.5, "p90": 0.9, "p95": 0.95, "p99": 0.99}

_Figures = TypeVar("_Figures", bound=Output)


class PartCost(Output):
    """What a group, class or station costs."""

    downtime: Total = None
    """Cost of machines that are not producing, per time unit."""
    spares: Total = None
    """For a group: cost of keeping its spares, per time unit."""
    materials: Total = None
    """For a group, failure mode or planned job: the `job_cost` of the work done, per time unit."""


class ScaledBy(NamedTuple):
    """Marks an item of `Cost` that is in proportion to some prices, which change nothing else."""

    prices: str
    """Their name in `holds_while`."""


class Cost(Output):
    """What the plant costs: per time unit, or under `annual` for a year."""

    downtime: Annotated[Total, ScaledBy("downtime_cost")] = None
    """Cost of machines that are not producing, and of the output that lines lose."""
    labor: Total = None
    """Cost of repairmen: wages or salaries, overtime, and the fees and retainers of call-outs."""
    total: Total = None
    """All the plant's costs together."""
    spares: Total = None
    """Cost of keeping spare machines."""
    materials: Total = None
    """The `job_cost` of the repairs, planned work and backlog jobs done."""
    stock: Total = None
    """Cost of holding, owning and ordering parts."""
    equipment: Total = None
    """Cost of equipment."""
    backlog: Total = None
    """The `waiting_cost` of open backlog jobs."""
    buffers: Total = None
    """Cost of the room in the buffers of lines."""

    @classmethod
    def of(cls, **items: float | None) -> "Cost":
        """Assemble a cost from its items. Those left out are 0."""
        return cls(**cost_items(**items))


COST_ITEMS = tuple(name for name in Cost.model_fields if name != "total")


def cost_items(**given: Any) -> dict[str, Any]:
    """Give every item of `Cost`, and their total. Each is a number, or an array with one for each batch.

    An item that is left out is 0, in the shape of the others. The total is None if any item is.
    """
    if unknown := given.keys() - set(COST_ITEMS):
        raise TypeError(f"`Cost` has no item {sorted(unknown)}.")
    known = [item for item in given.values() if item is not None]
    zero = (
        np.zeros(shape) if (shape := max((getattr(item, "shape", ()) for item in known), default=())) else 0.0
    )
    return (
        dict.fromkeys(COST_ITEMS, zero) | given | {"total": sum(known) if len(known) == len(given) else None}
    )


def items_scaled_by(prices: str) -> list[str]:
    """Name the items of `Cost` that grow in proportion to some prices, such as `downtime_cost`."""
    return [name for name in COST_ITEMS if ScaledBy(prices) in Cost.model_fields[name].metadata]


class Annual(Output):
    """The plant's figures for the `weeks_per_year` weeks in which it runs."""

    cost: Cost | None = None
    """What those weeks cost, item by item."""
    breakdowns: Total = None
    """Number of breakdowns."""
    lost_time: Total = None
    """Machine time lost from production, planned stops included, in time units."""
    output: Total = None
    """Units made; null for a queue."""


class Quantiles(Output):
    """Times that a given share of breakdowns do not exceed."""

    p50: float | None = None
    """The median, in time units."""
    p90: float | None = None
    """The 90th percentile, in time units."""
    p95: float | None = None
    """The 95th percentile, in time units."""
    p99: float | None = None
    """The 99th percentile, in time units."""


class DowntimeMeasures(Output):
    """Figures of every model."""

    breakdown_rate: Total = None
    """Breakdowns per time unit."""
    machines_down: Total = None
    """Mean number of machines waiting or in repair."""
    machines_waiting: Total = None
    """Mean number of machines down and not in repair."""
    mean_downtime: MeanPerBreakdown = None
    """Mean time from breakdown to end of repair, in time units."""
    mean_wait: MeanPerBreakdown = None
    """Mean downtime less repair time, so time spent interrupted counts, in time units."""
    utilization: ShareOfCrewTime = None
    """People's time at work as a share of the whole crew's time on duty, from 0 to 1."""


class ProductionMeasures(Output):
    """Figures of the models whose machines are counted."""

    availability: ShareOfMachineTime = None
    """Share of the machines' production time spent producing, from 0 to 1."""
    throughput: Total = None
    """Units of output per time unit."""


class ResponseMeasures(Output):
    """Figures of the models whose crew comes when called."""

    mean_wait_to_start: MeanPerBreakdown = None
    """Mean time from breakdown to first start of repair, in time units."""
    wait_probability: MeanPerBreakdown = None
    """Share of breakdowns whose repair does not start at once, from 0 to 1."""
    machines_waiting_to_start: Total = None
    """Mean number of machines whose repair has not begun."""
    wait_to_start_quantiles: Quantiles | None = None
    """Percentiles of the time from breakdown to first start of repair, in time units."""
    response_share: MeanPerBreakdown = None
    """Share of breakdowns whose repair starts within `response_time`, from 0 to 1; null without one."""
    mean_lost_time: MeanPerBreakdown = None
    """Production time lost for each breakdown, in time units. It equals `mean_downtime` unless the plant
    closes at times, or spares stand in."""


class Part(Output):
    """What a group, class or station adds to its figures."""

    name: str | None = None
    """The name given in the request."""
    cost: PartCost | None = None
    """Its cost, per time unit."""


class PlantMeasures(DowntimeMeasures):
    """Figures of a whole plant, in every model."""

    cost: Cost | None = None
    """The plant's cost, per time unit."""
    cost_per_unit: float | None = None
    """`cost.total` over `throughput`; null for a queue, and if nothing is made."""
    annual: Annual | None = None
    """The figures for a year; null without `weeks_per_year`."""

    PARTS: ClassVar[str]
    """The field that lists the plant's groups, classes or stations."""

    @property
    def sources(self) -> list[Any]:
        """The figures of each source of breakdowns: each group, class or station."""
        return list(getattr(self, self.PARTS))


def map_figures(function: Callable[..., float], first: _Figures, *others: _Figures) -> _Figures:
    """Apply `function`, figure by figure, to measures of one shape. Null in any of them stays null."""

    def walk(node: Any, *twins: Any) -> Any:
        if isinstance(node, str):
            return node
        if node is None or any(twin is None for twin in twins):
            return None
        if isinstance(node, Output):
            fields = {name: walk(value, *(getattr(twin, name) for twin in twins)) for name, value in node}
            return type(node)(**fields)
        if isinstance(node, list):
            return [walk(*items) for items in zip(node, *twins, strict=True)]
        return function(node, *twins)

    mapped: _Figures = walk(first, *others)
    return mapped
