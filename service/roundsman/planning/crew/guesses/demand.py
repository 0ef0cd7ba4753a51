"""How often each kind of job would arise if nothing waited, and what it costs that one does."""

from typing import NamedTuple

from roundsman.models.crew.timetable import ALWAYS
from roundsman.models.plant.form import Group, Need, Plant


class Demand(NamedTuple):
    """One kind of job."""

    need: Need
    rate: float
    """Jobs per time unit, while its calendar is open."""
    calendar: int
    """A row of the timetable's `is_open`."""
    duration: float
    """The mean time for which it holds its team."""
    waiting_cost: float
    """What it costs that one job waits, per time unit while its calendar is open."""
    group: Group | None = None


def demands(plant: Plant) -> list[Demand]:
    """List the failure modes, planned jobs and backlog of a plant."""
    found = []
    for group in plant.groups:
        uptime = group.mean_uptime
        running = min(group.positions, group.machines * uptime / (uptime + group.mean_repair_time))
        jobs = [
            (one.need, one.uptime.mean_time, one.repair_time, stop_cost(plant, group)) for one in group.modes
        ]
        jobs += [(job.need, job.every, job.duration, 0.0) for job in group.planned_jobs]
        found += [
            Demand(
                need, running / interval, group.production, time.mean_time + need.mean_overhead, cost, group
            )
            for need, interval, time, cost in jobs
        ]
    for work in plant.backlog:
        duration = work.duration.mean_time + work.need.mean_overhead
        found.append(
            Demand(work.need, 1 / work.interarrival_time.mean_time, ALWAYS, duration, work.waiting_cost)
        )
    return found


def stop_cost(plant: Plant, group: Group) -> float:
    """Price one stopped machine for a time unit. In a line, take it that no buffer hides the stop."""
    if group.line is None:
        return group.downtime_cost
    line = plant.lines[group.line]
    return group.downtime_cost + line.lost_output_cost * line.full_rate / group.positions
