"""The figures that several models report. A figure that a solver cannot give is null."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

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


class Cost(Output):
    """What the plant costs."""

    downtime: Total = None
    """Cost of machines that are not producing, per time unit."""
    labor: Total = None
    """Cost of repairmen on duty, per time unit."""
    total: Total = None
    """All the plant's costs together, per time unit."""
    spares: Total = None
    """Cost of keeping spares, per time unit."""
    materials: Total = None
    """The `job_cost` of the repairs and planned work done, per time unit."""

    @classmethod
    def of(
        cls, *, labor: float, downtime: float | None, spares: float = 0.0, materials: float = 0.0
    ) -> "Cost":
        """Assemble a cost from its items."""
        return cls(**cost_items(labor=labor, downtime=downtime, spares=spares, materials=materials))


def cost_items(*, labor: Any, downtime: Any, spares: Any, materials: Any) -> dict[str, Any]:
    """Name a cost's items, and add their total. Each is a number, or an array with one for each batch."""
    items = {"labor": labor, "downtime": downtime, "spares": spares, "materials": materials}
    return items | {"total": None if any(item is None for item in items.values()) else sum(items.values())}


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
    """Parts per time unit."""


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
    """Production time lost for each breakdown, in time units. The downtime, without hours or spares."""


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

    PARTS: ClassVar[str]
    """The field that lists the plant's groups, classes or stations."""

    @property
    def parts(self) -> list[Any]:
        """The figures of each group, class or station."""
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
