"""Who is working on each repair that has begun, as the plant's rules would have it.

A crew that `suspend`s has only those who are on duty now. One that `finish`es also has those whose period
has ended, for up to `max_overtime`. So a repair stays in the same hands as `now` passes the end of a shift.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.present_state import Stopped
from roundsman.models.crew.timetable import Timetable
from roundsman.models.plant.form import Need, Plant

GUESSES = 3

_CYCLES_BACK, _STRETCHES_BACK = 2, 500
"""How far back the rosters are read, whichever is less."""


class RecentDuty(NamedTuple):
    """The rosters as seen from `now`, looking back: first the present stretch, which may have no length."""

    ago: Floats
    """How long ago each stretch ended (0 for the present one), and last when the earliest began."""
    stretches: NDArray[np.intp]
    on_duty: NDArray[np.int64]
    """A row for each crew, and a column for each stretch."""


def recent_duty(timetable: Timetable) -> RecentDuty:
    """Look back over the timetable's start and a few cycles before it."""
    if timetable.is_constant:
        return RecentDuty(np.array([0.0, np.inf]), np.zeros(1, np.intp), timetable.on_duty)
    present = int(timetable.edges.searchsorted(timetable.now, side="right")) - 1
    repeated = np.arange(timetable.repeats_from, len(timetable.shares))
    stretches = np.concatenate([*[repeated] * _CYCLES_BACK, np.arange(present + 1)])[::-1][:_STRETCHES_BACK]
    lengths = np.diff(timetable.edges)[stretches]
    lengths[0] = timetable.now - timetable.edges[present]
    return RecentDuty(np.append(0.0, np.cumsum(lengths)), stretches, timetable.on_duty[:, stretches])


def people_for(need: Need) -> Need:
    """Keep of a need only what decides who can do the job, and when. That can serve as a key."""
    return need._replace(job_cost=0.0, parts=(), travel_time=None, wrap_up_time=None)


def need_of(plant: Plant, machine: Stopped, mode: int) -> Need:
    """Give what a stopped machine's job takes, if it has failed in this mode or stands for planned work."""
    group = plant.groups[machine.group]
    need = (
        group.modes[mode] if machine.planned_job is None else group.planned_jobs[machine.planned_job]
    ).need
    return need if machine.priority is None else need._replace(priority=machine.priority)


class Reach(NamedTuple):
    """How many people of each crew may be at work now, and on what terms those past their period are."""

    people: NDArray[np.int64]
    """By stopped machine, guess and crew. The guesses are tried in turn: those who can have done all the work
    so far; those on duty now; and those who were on duty before the crew last shrank."""
    levels: Floats
    """Rows of a crew, a number of people above those on duty, how long ago it last had so many, and the wage
    of those who then stayed on. They ascend by crew and number."""


def reach_of(plant: Plant, stopped: Sequence[Stopped]) -> Reach:
    """Look back over the rosters for the time that each repair has been in hand."""
    duty = recent_duty(plant.timetable)
    worked = np.array([one.repaired_for or 0.0 for one in stopped])
    began_in = np.minimum(duty.ago[1:].searchsorted(worked), len(duty.stretches) - 1)
    people = np.zeros((len(stopped), GUESSES, len(plant.crews)), np.int64)
    levels: list[tuple[float, ...]] = []
    for index, (crew, on_duty) in enumerate(zip(plant.crews, duty.on_duty, strict=True)):
        people[:, :, index] = on_duty[0]
        if not crew.works_overtime:
            people[:, 0, index] = np.minimum.accumulate(on_duty)[began_in]
            continue
        within_cap = max(int(duty.ago[:-1].searchsorted(crew.max_overtime)), 1)
        most = np.maximum.accumulate(on_duty[:within_cap])
        shrinks = np.flatnonzero(np.diff(most)) + 1
        wages = plant.timetable.overtime_wages[index, duty.stretches[shrinks - 1]]
        levels += zip([index] * len(shrinks), most[shrinks], duty.ago[shrinks], wages, strict=True)
        people[:, 0, index] = np.minimum(on_duty[began_in], most[-1])
        # With preemption, a repair that cannot have gone on without a break may well have been put down.
        if len(shrinks) and not plant.preemptive:
            people[:, 2, index] = most[shrinks[0]]
    return Reach(people, np.array(levels, np.float64).reshape(-1, 4))
