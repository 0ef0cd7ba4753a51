"""What happens next. Events are ordered by date, and those of one instant as `Event` lists them.

Work is chosen only when every event of an instant has happened. So a life that runs out just as production
closes ends in a breakdown then, and a repairman who finishes just as a machine stops takes it without a wait.
"""

from enum import IntEnum

import numpy as np

from roundsman.kernels import inlined
from roundsman.simulation.crew.kernel.state.features import CALENDARS, CALL_OUTS, OVERTIME_CAP, PARTS
from roundsman.simulation.crew.kernel.state.jobs import Job, Stage
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.heap import first_item, first_key, in_turn, push, remove
from roundsman.simulation.primitives.records import signed
from roundsman.simulation.primitives.tournament import earliest

_SERIAL_BITS = 28


class Event(IntEnum):
    """The kinds of event, in their order within one instant."""

    # The dates of jobs. Those of one kind go in the order in which the jobs arose.
    WORK_ENDS = 0
    TEAM_ARRIVES = 1
    OVERTIME_ENDS = 2
    WAIT_ENDS = 3
    # Timers, which cannot be cancelled.
    DELIVERY = 4
    REST_ENDS = 5
    # Then the alarms, by number: planned work by the calendar, positions, arrivals, and buffers.
    # Last the shift changes, and paired runs are reviewed.


@inlined
def sooner(one: float, other: float) -> float:
    """Give the lesser of two times. This is one instruction, where `min` also looks for NaN."""
    return one if one < other else other


@inlined
def next_alarm(run: Run) -> float:
    """Give the date of the next alarm."""
    return np.inf if run.state.are_sources_off else earliest(run.alarms)


@inlined
def next_date_off_timetable(run: Run) -> float:
    """Give the date of the next event other than a shift change."""
    date = sooner(first_key(run.job_dates), sooner(next_alarm(run), run.state.next_review))
    return sooner(date, first_key(run.timers)) if run.features & (PARTS | CALL_OUTS) else date


@inlined
def next_date(run: Run) -> float:
    """Give the date of the next event."""
    date = next_date_off_timetable(run)
    return sooner(date, run.state.next_change) if run.features & CALENDARS else date


@inlined
def set_date(run: Run, job: Job, date: float, event: int) -> None:
    """Put a job on the agenda. It must not be there already."""
    turn = (event << _SERIAL_BITS) | (job.serial & ((1 << _SERIAL_BITS) - 1))
    push(run.job_dates, run.date_places, date, in_turn(job.number, turn))
    job.has_date = True


@inlined
def set_end(run: Run, job: Job) -> None:
    """Put a job that is in hand on the agenda: for the end of its stage, or sooner of somebody's overtime."""
    is_on_the_way = (job.stage == Stage.ON_THE_WAY) | (job.stage == Stage.RETURNING)
    date, event = job.ends_at, (Event.TEAM_ARRIVES if is_on_the_way else Event.WORK_ENDS).value
    number = job.team
    while run.features & OVERTIME_CAP and number:
        party = run.parties[number]
        leaves_at = max(party.overtime_from + run.crews[party.crew].max_overtime, run.state.now)
        if party.is_on_overtime and leaves_at < date:
            date, event = leaves_at, Event.OVERTIME_ENDS.value
        number = party.next
    set_date(run, job, date, event)


@inlined
def cancel_date(run: Run, job: Job) -> None:
    """Take a job off the agenda, if it is there."""
    if job.has_date:
        remove(run.job_dates, run.date_places, signed(run.date_places[job.number]))
        job.has_date = False


@inlined
def take_next_job(run: Run) -> Job:
    """Take the job whose date has come off the agenda."""
    job = run.jobs[first_item(run.job_dates)]
    remove(run.job_dates, run.date_places, signed(1))
    job.has_date = False
    return job


@inlined
def set_timer(run: Run, date: float, event: int, index: int) -> None:
    """Have a part delivered, or one of a crew back from rest, at a date."""
    push(run.timers, None, date, in_turn(index, event))
