"""The event loop of the crew engine.

At one instant repairs end, then the shift changes, then breakdowns arrive, and only then is work chosen. A
repair that takes no time ends at that same instant, and work is chosen again.

The loop returns whenever it needs something, and every event checks for that before it changes anything, so
the loop can always be resumed.
"""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, lean_kernel
from roundsman.simulation.crew.kernel.dispatch import (
    add_idle,
    change_shift,
    choose_work,
    end_repair,
    report_breakdown,
    tally_all,
)
from roundsman.simulation.crew.kernel.state import (
    BATCH_SOURCE,
    CARRY_ON,
    CLASS_SOURCE,
    COMPLETE,
    DICE_SIDES,
    GAP_SOURCE,
    JOBS_FULL,
    PAUSED,
    SAMPLE_FULL,
    STEPS_PER_BREAKDOWN,
    Arrays,
)
from roundsman.simulation.primitives.heap import push, remove, shift_keys
from roundsman.simulation.primitives.streams import is_empty, take

_LATEST = 2.0**51
"""The clock is set back before it passes this, so that sums of ticks stay exact."""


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
        if time > state.now and arrays.waiting[0]["item"]:
            choose_work(arrays)
            time = _next_event(arrays)
        if time > state.now and not _move_on(arrays, time):
            status = _end_run(arrays)
        elif arrays.ends[1]["key"] == state.now:
            status = _end_repair(arrays)
        elif state.next_shift == state.now:
            change_shift(arrays)
            _skip_quiet_cycles(arrays)
        else:
            status = _break_down(arrays)
    return status


@lean_kernel
def thin_sample(arrays: Arrays) -> None:
    """Drop the sampled waits that their part's share to keep no longer covers."""
    state, kept = arrays.state[0], 0
    for index in range(state.sampled):
        entry = arrays.sample[index]
        arrays.sample[kept] = entry
        kept += entry.dice < arrays.parts[entry.part].keep * DICE_SIDES
    state.sampled = kept


@lean_kernel
def close_books(arrays: Arrays) -> None:
    """Bring the time averages of an unfinished batch up to date."""
    tally_all(arrays)


@inlined
def _next_event(arrays: Arrays) -> Any:
    state, failure = arrays.state[0], arrays.failures[1]["key"]
    return min(arrays.ends[1]["key"], state.next_shift, failure if failure <= state.until else np.inf)


@inlined
def _move_on(arrays: Arrays, time: float) -> bool:
    """Close the current instant and go to the next, unless the run is over."""
    state = arrays.state[0]
    if len(arrays.rows):
        for index in range(state.rows_closed, state.breakdowns):
            arrays.rows[index].queue_length = arrays.waiting[0]["item"]
        state.rows_closed = state.breakdowns
    if time > state.until and not (state.finite and state.down):
        return False
    state.now = time
    if time > _LATEST:
        _set_clock_back(arrays, np.floor(time / _LATEST) * _LATEST)
    return True


@inlined
def _set_clock_back(arrays: Arrays, amount: float) -> None:
    state = arrays.state[0]
    state.origin += amount
    state.now -= amount
    state.until -= amount
    state.window -= amount
    state.next_shift -= amount
    state.duty_since -= amount
    shift_keys(arrays.failures, amount)
    shift_keys(arrays.ends, amount)
    for index in range(len(arrays.parts)):
        arrays.parts[index].since -= amount
    for heap in (arrays.waiting, arrays.ends):
        for position in range(1, heap[0]["item"] + 1):
            arrays.jobs[heap[position]["item"]].born -= amount


@inlined
def _skip_quiet_cycles(arrays: Arrays) -> None:
    """Pass over whole cycles in which nothing is down. The last is walked, to see who is idle since when."""
    state = arrays.state[0]
    quiet = min(min(arrays.failures[1]["key"], state.until) - state.now, _LATEST)
    if not state.down and quiet >= 3 * state.cycle:
        cycles = np.floor(quiet / state.cycle) - 2
        state.duty += cycles * state.cycle_duty
        state.now += cycles * state.cycle
        state.next_shift += cycles * state.cycle
        state.duty_since = state.now


@inlined
def _start_run(arrays: Arrays) -> Any:
    """Set the first breakdowns, and put the first shift on duty."""
    state = arrays.state[0]
    if not state.fleet:
        if is_empty(arrays.shelves, GAP_SOURCE):
            return GAP_SOURCE
        arrays.failures[1]["key"] = take(arrays.values, arrays.shelves, GAP_SOURCE)
        arrays.failures[0]["item"] = 1
    while state.installing < len(arrays.parts):
        part = arrays.parts[state.installing]
        while part.running < part.count:
            if is_empty(arrays.shelves, part.first_uptime_source):
                return part.first_uptime_source
            uptime = take(arrays.values, arrays.shelves, part.first_uptime_source)
            if not state.finite or uptime <= state.until:
                push(arrays.failures, None, uptime, state.installing)
            part.running += 1
        state.installing += 1
        state.steps += STEPS_PER_BREAKDOWN + part.count
    state.phase, state.on_duty, state.next_shift = 0, arrays.roster[0].repairmen, arrays.roster[0].length
    add_idle(arrays, state.on_duty)
    state.starting = False
    return CARRY_ON


@inlined
def _end_run(arrays: Arrays) -> Any:
    """Close the time averages. A steady run goes on from here with its clock at 0; a replication afresh."""
    state = arrays.state[0]
    state.now = max(state.now, state.until)
    tally_all(arrays)
    if not state.finite:
        _set_clock_back(arrays, state.now)
        return COMPLETE
    state.now = state.origin = state.duty_since = 0.0
    state.until = state.window = state.horizon
    for index in range(len(arrays.parts)):
        arrays.parts[index].since, arrays.parts[index].running = 0.0, 0
    arrays.failures[0]["item"], arrays.failures[1]["key"] = 0, np.inf
    state.starting, state.installing = True, 0
    state.runs_left -= 1
    return CARRY_ON if state.runs_left else COMPLETE


@inlined
def _end_repair(arrays: Arrays) -> Any:
    """End a repair; the machine fills an empty position, if there is one, or else becomes a spare."""
    state, index = arrays.state[0], arrays.jobs[arrays.ends[1]["item"]].part
    part = arrays.parts[index]
    if state.sampled == len(arrays.sample):
        return SAMPLE_FULL
    if part.running < part.count:
        if is_empty(arrays.shelves, part.uptime_source):
            return part.uptime_source
        _run_machine(arrays, index)
    end_repair(arrays)
    return CARRY_ON


@inlined
def _break_down(arrays: Arrays) -> Any:
    """Stop the machine that is due, or take the next breakdown of the stream's arrival."""
    state = arrays.state[0]
    if not state.fleet and not state.batch_left:
        status = _open_arrival(arrays)
        if status != CARRY_ON or not state.batch_left:
            return status
    classified = not state.fleet and len(arrays.parts) > 1
    if classified and is_empty(arrays.shelves, CLASS_SOURCE):
        return CLASS_SOURCE
    index = np.uint32(
        arrays.values[arrays.shelves[CLASS_SOURCE].next] if classified else arrays.failures[1]["item"]
    )
    part = arrays.parts[index]
    has_spare = part.repairing + part.waiting < part.spares
    if state.breakdowns >= state.most_breakdowns:
        return PAUSED
    if state.free_job == len(arrays.jobs):
        return JOBS_FULL
    if is_empty(arrays.shelves, part.repair_source):
        return part.repair_source
    if has_spare and is_empty(arrays.shelves, part.uptime_source):
        return part.uptime_source
    report_breakdown(arrays, index, take(arrays.values, arrays.shelves, part.repair_source))
    if state.fleet:
        remove(arrays.failures, None, 1)
        part.running -= 1
        if has_spare:
            _run_machine(arrays, index)
    else:
        arrays.shelves[CLASS_SOURCE].next += classified
        state.batch_left -= 1
        if not state.batch_left:
            arrays.failures[1]["key"] += state.next_gap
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
        arrays.failures[1]["key"] += state.next_gap
        state.steps += 1
    return CARRY_ON


@inlined
def _run_machine(arrays: Arrays, index: Any) -> None:
    part = arrays.parts[index]
    push(
        arrays.failures,
        None,
        arrays.state[0].now + take(arrays.values, arrays.shelves, part.uptime_source),
        index,
    )
    part.running += 1
