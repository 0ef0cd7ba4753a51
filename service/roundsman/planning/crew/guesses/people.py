"""Guess numbers of people: from the work in their hours, and the exact answer for a simplified plant.

Work goes to the first crew that can do it and is there at the time. A simplified plant is one group of all
the machines that a crew serves, with exponential times of the same means, running round the clock.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from roundsman.models import limits
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.timetable import Timetable
from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.models.plant.form import Plant
from roundsman.planning.crew.guesses.demand import demands
from roundsman.planning.crew.variables import Filled, crew_of, with_more
from roundsman.planning.search.question import Question
from roundsman.planning.search.variables import Variable

_MOMENTS = 7 * 24 * 4
"""Hours are compared at so many moments of the cycle."""
_KEPT_TARGETS = ("max_mean_wait", "min_response_share", "max_utilization")

Staff: TypeAlias = Callable[[RepairmanStaffingRequest | QueueStaffingRequest], int | None]
"""Finds the best crew of a simplified plant, if there is one."""


class _Work(NamedTuple):
    """What some people have to do, per time unit of their hours."""

    machines: int
    jobs: float
    people: float
    """The number of people whom the jobs keep busy."""
    lost: float
    """The sum over the jobs of what it costs that one of them waits."""


class Rosters:
    """The hours of the variables that count people."""

    def __init__(self, variables: Sequence[Variable], least: Filled) -> None:
        self._variables, self._least = variables, least

    @cached_property
    def hours(self) -> dict[int, NDArray[np.int64]]:
        """By the variable's index: how many more are on duty with one more, at each of the moments."""
        base = on_duty(self._least.plant).sum(axis=0)
        return {
            index: on_duty(with_more(self._least, variable, 1)).sum(axis=0) - base
            for index, variable in enumerate(self._variables)
            if variable.kind == "people"
        }

    def overlap(self, one: int, other: int) -> bool:
        """Tell whether the people of two variables are ever on duty together."""
        return bool(self.hours[one] @ self.hours[other])


def on_duty(plant: Plant) -> NDArray[np.int64]:
    """Count each crew's people at each of the moments."""
    return _sampled(plant.timetable, plant.timetable.on_duty)


def guess_people(
    question: Question, request: Filled, rosters: Rosters, staff: Staff | None
) -> dict[int, int]:
    """Give a level for each variable of people, by index. `request` has them all at their least."""
    plant, levels = request.plant, {}
    rostered = on_duty(plant)
    may_be_there = rostered > 0
    for index, hours in rosters.hours.items():
        may_be_there[crew_of(question.variables[index])] |= hours > 0
    needed = cache(lambda work, wage: _needed(question, work, wage, staff))
    for index, hours in rosters.hours.items():
        variable = question.variables[index]
        crew = crew_of(variable)
        work, busy = _work(request, crew, hours > 0, may_be_there)
        if not busy.any():
            continue
        wage = variable.cost / variable.size if variable.size else 0.0
        people = needed(work, wage) if wage or not plant.crews[crew].call_out else math.floor(work.people) + 1
        people = math.ceil(max(people, variable.teams[0]) / (1 - plant.crews[crew].absence) - 0.25)
        more = max(people - int(np.median(rostered[crew][busy])), 0)
        levels[index] = variable.level_near(variable.value(variable.low) + more)
        rostered[crew] += more * hours
    return levels


def _work(
    request: Filled, crew: int, hours: NDArray[np.bool_], may_be_there: NDArray[np.bool_]
) -> tuple[_Work, NDArray[np.bool_]]:
    """Find the work that falls to a crew in some hours, and those of the hours in which any does."""
    if isinstance(request, QueueRequest):
        rate = request.breakdown_rate
        return _Work(
            0, rate, request.offered_load, rate * float(request.shares @ request.downtime_costs)
        ), hours
    plant = request.plant
    is_open = _sampled(plant.timetable, plant.timetable.is_open)
    own = [
        (demand, hours & is_open[demand.calendar] & ~may_be_there[crews[: crews.index(crew)]].any(axis=0))
        for demand in demands(plant)
        if crew in (crews := plant.crews_for(demand.need))
    ]
    busy = np.any([np.zeros_like(hours), *(when for _, when in own)], axis=0)
    rates = [(one, one.rate * float(when.sum() / busy.sum())) for one, when in own if when.any()]
    work = _Work(
        sum({one.group.pointer: one.group.positions for one, _ in rates if one.group}.values()),
        sum(rate for _, rate in rates),
        sum(rate * one.duration * one.need.team_size for one, rate in rates),
        sum(rate * one.waiting_cost for one, rate in rates),
    )
    return work, busy


def _needed(question: Question, work: _Work, wage: float, staff: Staff | None) -> int:
    enough = math.floor(work.people) + 1
    if staff is None or not work.people:
        return enough
    request: Any = question.request
    repair = work.people / work.jobs
    targets = {name: limit for name, limit in request.targets.given() if name in _KEPT_TARGETS and limit}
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
        if lowest := request.targets.min_availability:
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


def _sampled(timetable: Timetable, rows: NDArray[Any]) -> NDArray[Any]:
    """Read rows of a timetable at evenly spaced moments of its cycle."""
    moments = (np.arange(_MOMENTS) + 0.5) * (timetable.cycle / _MOMENTS)
    return rows[:, timetable.edges.searchsorted(moments, side="right") - 1]


def _exponential(mean: float) -> dict[str, object]:
    return {"type": "exponential", "mean": mean}
