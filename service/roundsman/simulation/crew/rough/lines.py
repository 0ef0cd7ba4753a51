"""How long the buffers of a line take to forget their level.

A level is treated as a Brownian motion between 0 and the buffer's size N. It drifts at the difference d
between what the stations before it and those after it could make, with the variance rate v that their stops
give. It forgets in about 2 N^2 / (pi^2 v), or in 2 v / d^2 if the drift holds it near one end.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from roundsman.models.plant.form import Line, Plant, Station
from roundsman.simulation.crew.rough import RELAXATIONS


class _Flow(NamedTuple):
    """What a station would make alone, in a time unit of production."""

    mean: float
    variance: float
    doubt: float
    """By how much the mean may be too high, since it leaves out all waiting."""


def usual_levels(plant: Plant, line: Line) -> list[float]:
    """Give the end at which each buffer is likely to be: full where the stations before it are the faster."""
    pairs = zip(line.stations, _sides(plant, line), strict=False)
    return [station.buffer * (before.mean > after.mean) for station, (before, after) in pairs]


def memory_of_line(plant: Plant, line: Line) -> float:
    """Give the time after which the levels of a line's buffers no longer show."""
    longest = 0.0
    for station, (before, after) in zip(line.stations, _sides(plant, line), strict=False):
        variance, drift = before.variance + after.variance, abs(before.mean - after.mean)
        sure_drift = drift - (before if before.mean > after.mean else after).doubt
        times = [2 * station.buffer**2 / (math.pi**2 * variance)] if variance else []
        times += [2 * variance / sure_drift**2] if sure_drift > 0 else []
        longest = max(longest, min(times, default=0.0))
    return RELAXATIONS * longest / plant.timetable.open_share(line.production)


def _sides(plant: Plant, line: Line) -> Iterator[tuple[_Flow, _Flow]]:
    """Give, for each buffer, the slowest station before it and the slowest after it."""
    flows = [_flow(plant, station) for station in line.stations]
    if line.max_rate is not None:
        flows.append(_Flow(line.max_rate, 0.0, 0.0))
    for cut in range(1, len(flows)):
        yield min(flows[:cut]), min(flows[cut:])


def _flow(plant: Plant, station: Station) -> _Flow:
    group = plant.groups[station.group]
    stops = [(1 / mode.uptime.mean_time, mode.repair_time) for mode in group.modes]
    stops += [(1 / job.every, job.duration) for job in group.planned_jobs if job.stops_machine]
    running = 1 / (1 + math.fsum(rate * time.mean_time for rate, time in stops))
    variance = running**3 * math.fsum(rate * time.moment(2) for rate, time in stops)
    lost = station.full_capacity * (1 - running)
    return _Flow(station.full_capacity - lost, group.positions * group.output_rate**2 * variance, lost / 2)
