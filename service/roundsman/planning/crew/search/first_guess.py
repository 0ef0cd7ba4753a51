"""Where a search starts: from the work that each crew has, and the exact answer for a simplified plant.

A crew's simplified plant is one group of all the machines that it serves, with exponential times of the same
means, running round the clock. A guess decides only how long the search takes.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from roundsman.models import limits
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.planning.crew.search.question import (
    Choice,
    Question,
    moved,
    sampled,
    timetable_of,
)

_KEPT_TARGETS = ("max_mean_wait", "min_response_share", "max_utilization")

Staff = Callable[[RepairmanStaffingRequest | QueueStaffingRequest], int | None]
"""Finds the best crew of a simplified plant, if there is one."""


class _Work(NamedTuple):
    """What one crew has to do, per time unit of production."""

    machines: int = 0
    jobs: float = 0.0
    people: float = 0.0
    """The number of people whom the jobs keep busy."""
    lost: float = 0.0
    """The sum over the jobs of what it costs that one of them waits."""


def first_guess(question: Question, staff: Staff | None = None) -> Choice:
    """Give each crew enough people for its work, or with `staff`, as many as its simplified plant needs."""
    works = _works(question)
    choice = list(question.low)
    if len(choice) == 1 and question.smallest.repairmen and question.numbers[0].crew is not None:
        size = max(_needed(question, works[0], question.request.repairman_cost, staff), question.largest_team)
        return _within_bounds(question, (size,))
    timetable = timetable_of(question.smallest)
    rows = [row for pointer, row in timetable.rows.items() if pointer.endswith("production")]
    producing = sampled(timetable, timetable.is_open[rows].max(axis=0))
    on_duty = [sampled(timetable, row) for row in timetable.on_duty]
    for index, (number, unit) in enumerate(zip(question.numbers, question.units, strict=True)):
        hours = producing & (unit.on_duty > 0)
        if number.crew is not None and hours.any():
            needed = _needed(question, works[number.crew], unit.cost / unit.size, staff)
            more = max(needed - int(np.median(on_duty[number.crew][hours])), 0)
            choice[index] += more
            on_duty[number.crew] = on_duty[number.crew] + more * unit.on_duty
    return _within_bounds(question, tuple(choice))


def _within_bounds(question: Question, choice: Choice) -> Choice:
    """Keep to the bounds, add people until every job can be done, and keep to the limit on wages."""
    people = tuple(int(number.crew is not None) for number in question.numbers)
    choice, more = tuple(map(min, map(max, choice, question.low), question.high)), 1
    while not question.can_do_the_work(question.filled(choice)) and more <= limits.REPAIRMEN:
        choice, more = tuple(map(min, moved(choice, people, more), question.high)), 2 * more
    if not question.is_affordable(choice) and question.is_affordable(question.low):
        least, cap = question.wages(question.low), question.limit_of("max_labor_cost") or 0.0
        share = max(cap - least, 0) / (question.wages(choice) - least)
        return tuple(
            low + math.floor(share * (value - low)) for low, value in zip(question.low, choice, strict=True)
        )
    return choice


def _works(question: Question) -> list[_Work]:
    """Give each job to the first crew that can do it."""
    request = question.smallest
    if isinstance(request, QueueRequest):
        rate = request.breakdown_rate
        return [_Work(0, rate, request.offered_load, rate * float(request.shares @ request.downtime_costs))]
    assert isinstance(request, RepairmanRequest)
    plant = request.plant
    works = [_Work()] * len(plant.crews)
    for group in plant.groups:
        uptime = group.mean_uptime
        running = min(group.positions, group.machines * uptime / (uptime + group.mean_repair_time))
        jobs = [(mode.need, mode.uptime.mean_time, mode.repair_time, True) for mode in group.modes]
        jobs += [(job.need, job.every, job.duration, False) for job in group.planned_jobs]
        served = set()
        for need, interval, time, is_down in jobs:
            crew, rate = plant.qualified(need.skill)[0], running / interval
            works[crew] = _Work(
                works[crew].machines + (0 if crew in served else group.positions),
                works[crew].jobs + rate,
                works[crew].people + rate * time.mean_time * need.team_size,
                works[crew].lost + rate * group.downtime_cost * is_down,
            )
            served.add(crew)
    return works


def _needed(question: Question, work: _Work, wage: float, staff: Staff | None) -> int:
    enough = math.floor(work.people) + 1 if work.jobs else 0
    if staff is None or not work.people:
        return enough
    request, repair = question.request, work.people / work.jobs
    targets = {name: limit for name in _KEPT_TARGETS if (limit := question.limit_of(name))}
    fields: dict[str, Any] = {
        "repairman_cost": wage,
        "downtime_cost": work.lost / work.jobs,
        "response_time": request.response_time,
        "max_repairmen": min(2 * enough + 10, limits.REPAIRMEN),
    }
    try:
        if not work.machines:
            times = {"interarrival_time": _exponential(1 / work.jobs), "repair_time": _exponential(repair)}
            return staff(QueueStaffingRequest.model_validate(fields | times | {"targets": targets})) or enough
        if lowest := question.limit_of("min_availability"):
            targets["min_availability"] = lowest
        times = {
            "uptime": _exponential(work.machines / work.jobs - repair),
            "repair_time": _exponential(repair),
        }
        fields |= {"machines": [{"count": work.machines, **times}], "targets": targets}
        return staff(RepairmanStaffingRequest.model_validate(fields)) or enough
    except ValidationError:
        # The simplified plant is no plant, as when teams bring more work than the machines have time.
        return enough


def _exponential(mean: float) -> dict[str, object]:
    return {"type": "exponential", "mean": mean}
