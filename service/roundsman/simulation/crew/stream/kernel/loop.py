"""The event loop of a stream of breakdowns.

At one instant repairs end, then the shift changes, then breakdowns arrive, and only then is work chosen. A
repair that takes no time ends at that same instant, and work is chosen again.

The loop returns whenever it needs something, and every event checks for that before it changes anything, so
the loop can always be resumed.
"""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, lean_kernel
from roundsman.simulation.crew.limits import STEPS_PER_BREAKDOWN
from roundsman.simulation.crew.stream.kernel.dispatch import (
    add_idle,
    change_shift,
    choose_work,
    end_repair,
    report_breakdown,
    tally_all,
)
from roundsman.simulation.crew.stream.kernel.state import (
    BATCH_SOURCE,
    CARRY_ON,
    CLASS_SOURCE,
    COMPLETE,
    GAP_SOURCE,
    JOBS_FULL,
    PAUSED,
    SAMPLE_FULL,
    Arrays,
)
from roundsman.simulation.crew.wait_sample import is_full
from roundsman.simulation.primitives import calendars
from roundsman.simulation.primitives.heap import first_item, first_key, shift_keys, size
from roundsman.simulation.primitives.streams import is_empty, take
from roundsman.simulation.primitives.ticks import LATEST


@lean_kernel
def run_events(arrays: Arrays) -> int:
    """Run until the batch is complete or something is needed, and say which."""
    state = arrays.state[0]
    status = CARRY_ON
    while status == CARRY_ON:
        if state.steps >= state.most_steps:
            return PAUSED
        if state.starting:
            status = _start_run(arrays)
            continue
        time = _next_event(arrays)
        if time > state.now and size(arrays.waiting):
            choose_work(arrays)
            time = _next_event(arrays)
        if time > state.now and not _move_on(arrays, time):
            status = _end_run(arrays)
        elif first_key(arrays.ends) == state.now:
            if is_full(arrays.sample):
                return SAMPLE_FULL
            end_repair(arrays, first_item(arrays.ends))
        elif arrays.calendars.place[0].next_change == state.now:
            change_shift(arrays)
            _skip_quiet_cycles(arrays)
        else:
            status = _break_down(arrays)
    return status


@lean_kernel
def close_books(arrays: Arrays) -> None:
    """Bring the time averages of an unfinished batch up to date."""
    tally_all(arrays)


@inlined
def _next_event(arrays: Arrays) -> Any:
    state = arrays.state[0]
    arrival = state.next_arrival if state.next_arrival <= state.until else np.inf
    return min(first_key(arrays.ends), arrays.calendars.place[0].next_change, arrival)


@inlined
def _move_on(arrays: Arrays, time: float) -> bool:
    """Close the current instant and go to the next, unless the run is over."""
    state = arrays.state[0]
    if len(arrays.rows):
        for index in range(state.rows_closed, state.breakdowns):
            arrays.rows[index].queue_length = size(arrays.waiting)
        state.rows_closed = state.breakdowns
    if time > state.until and not (state.finite and state.down):
        return False
    state.now = time
    if time > LATEST:
        _set_clock_back(arrays)
    return True


@lean_kernel
def _set_clock_back(arrays: Arrays) -> None:
    """Take whole cycles off the clock, and off every time that is held, so that sums of ticks stay exact."""
    state = arrays.state[0]
    amount = calendars.time_to_set_back(arrays.calendars, state.now)
    produced = calendars.open_time_set_back(arrays.calendars, state.production, state.now)
    calendars.set_back(arrays.calendars)
    state.origin += amount
    state.now -= amount
    state.until -= amount
    state.window -= amount
    state.next_arrival -= amount
    state.overtime_since -= amount
    state.produced_by_window -= produced
    shift_keys(arrays.ends, amount)
    for index in range(len(arrays.parts)):
        arrays.parts[index].since -= amount
        arrays.parts[index].produced_since -= produced
    for heap in (arrays.waiting, arrays.ends):
        for position in range(1, size(heap) + 1):
            job = arrays.jobs[heap[position]["item"]]
            job.born, job.born_produced = job.born - amount, job.born_produced - produced


@inlined
def _skip_quiet_cycles(arrays: Arrays) -> None:
    """Pass over whole cycles in which nothing is down. The last is walked, to see who is idle since when."""
    state, cycle = arrays.state[0], arrays.calendars.place[0].cycle
    quiet = min(min(state.next_arrival, state.until) - state.now, LATEST)
    if not state.down and quiet >= 3 * cycle:
        cycles = np.floor(quiet / cycle) - 2
        calendars.skip_cycles(arrays.calendars, cycles)
        state.now += cycles * cycle


@inlined
def _start_run(arrays: Arrays) -> Any:
    """Set the first arrival, and put the first shift on duty."""
    state = arrays.state[0]
    if is_empty(arrays.shelves, GAP_SOURCE):
        return GAP_SOURCE
    calendars.start_over(arrays.calendars)
    gap = take(arrays.values, arrays.shelves, GAP_SOURCE)
    state.next_arrival = calendars.after_open_for(arrays.calendars, state.arrival_clock, 0.0, gap)
    state.steps += STEPS_PER_BREAKDOWN * len(arrays.parts)
    state.on_duty, state.starting = arrays.roster[0].repairmen, False
    add_idle(arrays, state.on_duty)
    return CARRY_ON


@inlined
def _end_run(arrays: Arrays) -> Any:
    """Close the time averages. A steady run goes on from here with its clock at 0; a replication afresh."""
    state = arrays.state[0]
    state.now = max(state.now, state.until)
    tally_all(arrays)
    if not state.finite:
        _set_clock_back(arrays)
        return COMPLETE
    state.now = state.origin = state.overtime_since = 0.0
    state.until = state.window = state.horizon
    state.produced_by_window = state.produced_by_horizon
    for index in range(len(arrays.parts)):
        arrays.parts[index].since = arrays.parts[index].produced_since = 0.0
    state.starting = True
    state.runs_left -= 1
    return CARRY_ON if state.runs_left else COMPLETE


@inlined
def _break_down(arrays: Arrays) -> Any:
    """Take the next breakdown of the arrival that is due."""
    state = arrays.state[0]
    if not state.batch_left:
        status = _open_arrival(arrays)
        if status != CARRY_ON or not state.batch_left:
            return status
    classified = len(arrays.parts) > 1
    if classified and is_empty(arrays.shelves, CLASS_SOURCE):
        return CLASS_SOURCE
    index = np.uint32(arrays.values[arrays.shelves[CLASS_SOURCE].next] if classified else 0.0)
    source = arrays.parts[index].repair_source
    if state.breakdowns >= state.most_breakdowns:
        return PAUSED
    if state.free_job == len(arrays.jobs):
        return JOBS_FULL
    if is_empty(arrays.shelves, source):
        return source
    report_breakdown(arrays, index, take(arrays.values, arrays.shelves, source))
    arrays.shelves[CLASS_SOURCE].next += classified
    state.batch_left -= 1
    if not state.batch_left:
        _set_next_arrival(arrays)
    return CARRY_ON


@inlined
def _open_arrival(arrays: Arrays) -> Any:
    """Draw the size of the arrival that is due, and the time to the next."""
    state = arrays.state[0]
    if is_empty(arrays.shelves, GAP_SOURCE):
        return GAP_SOURCE
    if state.batched and is_empty(arrays.shelves, BATCH_SOURCE):
        return BATCH_SOURCE
    state.batch_left = int(take(arrays.values, arrays.shelves, BATCH_SOURCE)) if state.batched else 1
    state.next_gap = take(arrays.values, arrays.shelves, GAP_SOURCE)
    if not state.batch_left:
        _set_next_arrival(arrays)
        state.steps += 1
    return CARRY_ON


@inlined
def _set_next_arrival(arrays: Arrays) -> None:
    """After a gap of 0 it comes at this same instant, even if production has just closed."""
    state = arrays.state[0]
    if state.next_gap:
        state.next_arrival = calendars.after_open_for(
            arrays.calendars, state.arrival_clock, state.now, state.next_gap
        )
