"""From the few figures that a solver of a called crew finds to all the measures, by Little's law."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from roundsman.models import limits
from roundsman.models.base import Floats
from roundsman.models.crew.queue import ClassMeasures, QueueMeasures, QueueRequest
from roundsman.models.crew.repairman import GroupMeasures, RepairmanMeasures, RepairmanRequest
from roundsman.models.results.measures import Cost, PartCost, Quantiles


class Delay(NamedTuple):
    """How long the breakdowns of one group or class wait. What a solver cannot give is None."""

    mean_wait: float
    mean_wait_to_start: float | None = None
    wait_probability: float | None = None
    quantiles: Quantiles | None = None


class Occupancy(NamedTuple):
    """The mean numbers of a group's positions that produce and that stand empty.

    They sum to its count, but each is computed apart, so that neither loses digits when it is tiny.
    """

    producing: float
    empty: float


def queue_measures(
    request: QueueRequest, delays: Sequence[Delay], quantiles: Quantiles | None = None
) -> QueueMeasures:
    """Complete the measures of a queue from each class's delay and the quantiles of all breakdowns."""
    classes = []
    rates = request.breakdown_rate * request.shares
    for kind, rate, repair_time, delay in zip(
        request.classes, rates, request.repair_times, delays, strict=True
    ):
        figures = _part_figures(float(rate), repair_time.mean_time, delay, request.crew_size)
        cost = request.cost_or_default(kind.downtime_cost) * figures["machines_down"]
        classes.append(ClassMeasures(name=kind.name, cost=PartCost(downtime=cost), **figures))
    return QueueMeasures(
        classes=classes, wait_to_start_quantiles=quantiles, **_plant_figures(request, classes)
    )


def repairman_measures(
    request: RepairmanRequest,
    occupancies: Sequence[Occupancy],
    delays: Sequence[Delay],
    quantiles: Quantiles | None = None,
    down_distribution: list[float] | None = None,
) -> RepairmanMeasures:
    """Complete the measures of a counted plant from each group's occupancy and delay."""
    groups = [
        GroupMeasures(
            name=group.name,
            availability=min(producing / group.count, 1),
            throughput=group.output_rate * producing,
            cost=PartCost(downtime=request.cost_or_default(group.downtime_cost) * empty),
            **_part_figures(
                producing / group.uptime.mean_time, group.repair_time.mean_time, delay, request.crew_size
            ),
        )
        for group, (producing, empty), delay in zip(request.machines, occupancies, delays, strict=True)
    ]
    positions = sum(group.count for group in request.machines)
    return RepairmanMeasures(
        availability=min(math.fsum(occupancy.producing for occupancy in occupancies) / positions, 1),
        throughput=math.fsum(group.throughput or 0 for group in groups),
        throughput_bounds=request.throughput_bounds(request.crew_size),
        groups=groups,
        wait_to_start_quantiles=quantiles,
        down_distribution=down_distribution,
        **_plant_figures(request, groups),
    )


def spread_over_fleet(request: RepairmanRequest, first: int, probabilities: Floats) -> list[float] | None:
    """List the probability of every number down, from those of `first` and on; None for a large plant."""
    if request.fleet_size > limits.DOWN_DISTRIBUTION_MACHINES:
        return None
    after = request.fleet_size + 1 - first - len(probabilities)
    return [*[0.0] * first, *probabilities.tolist(), *[0.0] * after]


def _part_figures(rate: float, repair_time: float, delay: Delay, repairmen: int) -> dict[str, Any]:
    to_start, probability = delay.mean_wait_to_start, delay.wait_probability
    return {
        "breakdown_rate": rate,
        "machines_down": rate * (delay.mean_wait + repair_time),
        "machines_waiting": rate * delay.mean_wait,
        "mean_downtime": delay.mean_wait + repair_time,
        "mean_wait": delay.mean_wait,
        "utilization": min(rate * repair_time / repairmen, 1),
        "mean_wait_to_start": to_start,
        "wait_probability": None if probability is None else min(max(probability, 0), 1),
        "machines_waiting_to_start": None if to_start is None else rate * to_start,
        "wait_to_start_quantiles": delay.quantiles,
    }


def _plant_figures(
    request: QueueRequest | RepairmanRequest, parts: Sequence[ClassMeasures | GroupMeasures]
) -> dict[str, Any]:
    rates = [part.breakdown_rate or 0 for part in parts]

    def total(name: str, weights: Sequence[float] = (1,) * len(parts)) -> float | None:
        values = [getattr(part, name) for part in parts]
        if None in values:
            return None
        return math.fsum(value * weight for value, weight in zip(values, weights, strict=True))

    def mean(name: str) -> float | None:
        weighted = total(name, rates)
        return None if weighted is None else weighted / math.fsum(rates)

    summed = ("breakdown_rate", "machines_down", "machines_waiting", "machines_waiting_to_start")
    averaged = ("mean_downtime", "mean_wait", "mean_wait_to_start", "wait_probability")
    labor = request.repairman_cost * request.crew_size
    downtime = math.fsum(part.cost.downtime or 0 for part in parts if part.cost)
    return {
        **{name: total(name) for name in summed},
        **{name: mean(name) for name in averaged},
        "utilization": min(total("utilization") or 0, 1),
        "cost": Cost(labor=labor, downtime=downtime, total=labor + downtime),
    }
