"""From the few figures that a solver of a called crew finds to all the measures, by Little's law."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from roundsman.models import limits
from roundsman.models.base import Floats
from roundsman.models.crew.fleet_measures import GroupMeasures, RepairmanMeasures
from roundsman.models.crew.queue import ClassMeasures, QueueMeasures, QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.results.adding_up import Adds, add_up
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
    return RepairmanMeasures(
        throughput_bounds=request.throughput_bounds(request.crew_size),
        groups=groups,
        wait_to_start_quantiles=quantiles,
        down_distribution=down_distribution,
        **_plant_figures(request, groups, [group.count for group in request.machines]),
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
    request: QueueRequest | RepairmanRequest,
    parts: Sequence[ClassMeasures | GroupMeasures],
    positions: Sequence[int] = (),
) -> dict[str, Any]:
    rates = [part.breakdown_rate or 0 for part in parts]
    whole = add_up(parts, {Adds.BY_BREAKDOWNS: _shares(rates), Adds.BY_MACHINES: _shares(positions)})
    for name in whole.keys() & {"availability", "utilization", "wait_probability"}:
        whole[name] = (share := whole[name]) and min(share, 1)
    downtime = math.fsum(part.cost.downtime or 0 for part in parts if part.cost)
    return whole | {"cost": Cost.of(labor=request.repairman_cost * request.crew_size, downtime=downtime)}


def _shares(amounts: Sequence[float]) -> list[float]:
    whole = math.fsum(amounts)
    return [amount / whole for amount in amounts]
