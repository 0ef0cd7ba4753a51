"""The event loop of a plant with counted machines.

At one instant jobs end, parts arrive, planned work falls due, machines fail and the shift changes, and only
then is work chosen. So a life that runs out just as production closes ends in a breakdown then. A job that
takes no time ends at the instant of its start, and work is chosen again.

The loop returns only between events, so it can always be resumed.
"""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, lean_kernel, subroutine
from roundsman.simulation.crew.fleet.kernel.accounts import close_books, note_losses, probe_until
from roundsman.simulation.crew.fleet.kernel.dispatch import choose_work
from roundsman.simulation.crew.fleet.kernel.jobs import end_job, ring_timer, run_out
from roundsman.simulation.crew.fleet.kernel.plain import run_plain_events
from roundsman.simulation.crew.fleet.kernel.reviews import review
from roundsman.simulation.crew.fleet.kernel.shifts import change_shift
from roundsman.simulation.crew.fleet.kernel.start import start_run
from roundsman.simulation.crew.fleet.kernel.state import (
    AFTER_HORIZON,
    COMPLETE,
    PAUSED,
    SAMPLE_FULL,
    Arrays,
)
from roundsman.simulation.crew.wait_sample import is_full
from roundsman.simulation.primitives import calendars
from roundsman.simulation.primitives.heap import first_item, first_key, shift_keys, size
from roundsman.simulation.primitives.ticks import LATEST
from roundsman.simulation.primitives.tournament import bring_forward, earliest, earliest_alarm


@lean_kernel
def run_events(arrays: Arrays) -> int:
    """Run until the batch is complete, the allowed work is done or the sample is full, and say which."""
    state, place = arrays.state[0], arrays.calendars.place[0]
    while state.steps < state.most_steps:
        if state.starting:
            start_run(arrays)
        if state.is_plain and state.page != AFTER_HORIZON:
            run_plain_events(arrays)
        time = _next_event(arrays)
        if time > state.now and state.ready:
            choose_work(arrays)
            time = _next_event(arrays)
        if time > state.until or (state.page == AFTER_HORIZON and not state.open_jobs):
            if _end_stage(arrays):
                return COMPLETE
            continue
        probe_until(arrays, time)
        state.now = time
        if first_key(arrays.ends) == time:
            if is_full(arrays.sample):
                return SAMPLE_FULL
            end_job(arrays, first_item(arrays.ends))
        elif earliest(arrays.timers) == time:
            ring_timer(arrays, earliest_alarm(arrays.timers))
        elif _next_alarm(arrays) == time:
            if state.breakdowns >= state.most_breakdowns:
                return PAUSED
            run_out(arrays, earliest_alarm(arrays.alarms))
        elif place.next_change == time:
            change_shift(arrays)
            _skip_quiet_cycles(arrays)
        else:
            review(arrays)
        if time > LATEST:
            _set_clock_back(arrays)
    return PAUSED


@inlined
def _next_alarm(arrays: Arrays) -> Any:
    return np.inf if arrays.state[0].page == AFTER_HORIZON else earliest(arrays.alarms)


@inlined
def _next_plant_event(arrays: Arrays) -> Any:
    """Give the time of the next event other than a change of the timetable."""
    timer = min(earliest(arrays.timers), arrays.state[0].next_review)
    return min(min(first_key(arrays.ends), _next_alarm(arrays)), timer)


@inlined
def _next_event(arrays: Arrays) -> Any:
    return min(_next_plant_event(arrays), arrays.calendars.place[0].next_change)


@inlined
def _skip_quiet_cycles(arrays: Arrays) -> None:
    """Pass over whole cycles in which no job is ready or in hand.

    Nothing is lost by that: time on duty follows from the timetable, and ages from the calendars' clocks.
    """
    state, cycle = arrays.state[0], arrays.calendars.place[0].cycle
    quiet = min(min(_next_plant_event(arrays), state.until) - state.now, LATEST)
    if quiet > cycle and not state.ready and not size(arrays.ends):
        cycles = np.ceil(quiet / cycle) - 1
        calendars.skip_cycles(arrays.calendars, cycles)
        state.now += cycles * cycle


@inlined
def _end_stage(arrays: Arrays) -> bool:
    """End a batch, a replication's horizon, or the replication. Tell whether the batch is complete."""
    state = arrays.state[0]
    if state.page == AFTER_HORIZON:
        state.starting, state.replication, state.runs_left = True, state.replication + 1, state.runs_left - 1
        return not state.runs_left
    probe_until(arrays, state.until + 1)
    state.now = state.until
    close_books(arrays)
    if not state.finite:
        _set_clock_back(arrays)
        return True
    if len(arrays.forecast.outcomes):
        note_losses(arrays)
    state.page, state.until, state.next_review = AFTER_HORIZON, np.inf, np.inf
    return False


@subroutine
def _set_clock_back(arrays: Arrays) -> None:
    """Take whole cycles off the clock, and off every time that is held, so that sums of ticks stay exact."""
    state, timetable = arrays.state[0], arrays.calendars
    amount = calendars.time_to_set_back(timetable, state.now)
    for index in range(len(arrays.groups)):
        group = arrays.groups[index]
        group.loss_since -= calendars.open_time_set_back(timetable, group.calendar, state.now)
    for index in range(len(arrays.positions)):
        position = arrays.positions[index]
        position.since -= calendars.open_time_set_back(
            timetable, arrays.groups[position.group].calendar, state.now
        )
    for index in range(len(arrays.jobs)):
        job = arrays.jobs[index]
        job.born, job.since, job.due = job.born - amount, job.since - amount, job.due - amount
        group = arrays.groups[arrays.kinds[job.kind].group]
        if not group.spares:
            job.loss_since -= calendars.open_time_set_back(timetable, group.calendar, state.now)
    calendars.set_back(timetable)
    bring_forward(arrays.alarms, amount)
    bring_forward(arrays.timers, amount)
    shift_keys(arrays.ends, amount)
    state.origin, state.now, state.until = state.origin + amount, state.now - amount, state.until - amount
    state.down_since, state.next_review = state.down_since - amount, state.next_review - amount
