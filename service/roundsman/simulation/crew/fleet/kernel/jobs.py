"""How jobs arise and end: breakdowns, and planned work."""

from typing import Any

import numpy as np

from roundsman.kernels import inlined
from roundsman.simulation.crew.fleet.kernel.accounts import (
    book_time,
    count_down,
    count_ended,
    loss_clock,
    row_of,
)
from roundsman.simulation.crew.fleet.kernel.dispatch import release_team
from roundsman.simulation.crew.fleet.kernel.machines import (
    bits_of,
    dequeue,
    draw_life,
    draw_life_after_repair,
    enqueue,
    put_back,
    set_next_alarm,
    take_out,
    update_ages,
)
from roundsman.simulation.crew.fleet.kernel.state import (
    AFTER_HORIZON,
    AWAITING_PARTS,
    BACK_IN,
    CLOSED,
    MISSED,
    PARTS_DRAW,
    UNSTARTED,
    WORK_DRAW,
    Arrays,
)
from roundsman.simulation.crew.fleet.old_limits import STEPS_PER_BREAKDOWN
from roundsman.simulation.crew.wait_sample import offer
from roundsman.simulation.primitives.heap import remove
from roundsman.simulation.primitives.laws import draw
from roundsman.simulation.primitives.tournament import set_alarm


@inlined
def run_out(arrays: Arrays, index: Any) -> None:
    """Answer a position's alarm. Planned work falls due, and then the first mode that has run out fails."""
    position = arrays.positions[index]
    group, machine = arrays.groups[position.group], position.machine
    update_ages(arrays, position)
    for number in range(position.first_job, position.first_job + group.planned):
        job = arrays.jobs[number]
        if arrays.clocks[job.clock].left <= 0:
            arrays.clocks[job.clock].left = arrays.kinds[job.kind].every
            _fall_due(arrays, number)
    first = arrays.machines[machine].first_clock
    for mode in range(group.modes):
        if arrays.clocks[first + mode].left <= 0:
            take_out(arrays, index)
            open_breakdown(arrays, group, machine, mode)
            await_parts(arrays, machine, 0.0)
            arrays.state[0].breakdowns += 1
            return
    arrays.state[0].steps += 1
    set_next_alarm(arrays, index)


@inlined
def ring_timer(arrays: Arrays, number: Any) -> None:
    """Answer a job's timer: a breakdown's parts have come, or planned work falls due by the calendar."""
    job = arrays.jobs[number]
    kind, is_over = arrays.kinds[job.kind], arrays.state[0].page == AFTER_HORIZON
    job.due = arrays.state[0].now + kind.every if kind.is_planned and not is_over else np.inf
    set_alarm(arrays.timers, number, job.due)
    if not kind.is_planned:
        book_time(arrays, job)
        job.status = UNSTARTED
        enqueue(arrays, number)
    elif not is_over:
        _fall_due(arrays, number)


@inlined
def open_breakdown(arrays: Arrays, group: Any, machine: Any, mode: Any) -> None:
    """Open the job of a machine that has been stopped."""
    job = arrays.jobs[machine]
    job.kind, job.clock = group.first_kind + mode, arrays.machines[machine].first_clock + mode
    job.position = arrays.machines[machine].position
    _open(arrays, job)
    count_down(arrays, 1)


@inlined
def await_parts(arrays: Arrays, number: Any, waited: float) -> None:
    """Order a new breakdown's parts, as long ago as it has `waited`, or queue it if it needs none."""
    job = arrays.jobs[number]
    kind, clock = arrays.kinds[job.kind], arrays.clocks[job.clock]
    if kind.needs_parts:
        delay = draw(arrays.laws, kind.parts_law, bits_of(clock, clock.jobs, PARTS_DRAW)) - waited
        if delay > 0:
            job.status = AWAITING_PARTS
            set_alarm(arrays.timers, number, arrays.state[0].now + delay)
            return
    enqueue(arrays, number)


@inlined
def end_job(arrays: Arrays, number: Any) -> None:
    """End a job, and return its machine to work."""
    state, job = arrays.state[0], arrays.jobs[number]
    kind = arrays.kinds[job.kind]
    group = arrays.groups[kind.group]
    if state.ranked:
        remove(arrays.in_hand, arrays.hand_places, arrays.hand_places[number])
    release_team(arrays, number)
    job.status = CLOSED
    state.open_jobs -= 1
    count_ended(arrays, job)
    if kind.is_planned:
        _renew_modes(arrays, group, kind, job.machine)
    else:
        count_down(arrays, -1)
        draw_life_after_repair(arrays, kind, arrays.clocks[job.clock])
        if group.planned:
            _restart_counts(arrays, group, job)
        if job.listed:
            _note_return(arrays, job)
        else:
            offer(arrays.sample, job.kind, job.wait_to_start)
    if kind.stops:
        put_back(arrays, group, job.machine)


@inlined
def start_count(arrays: Arrays, number: Any, time: float) -> None:
    """Have planned work fall due after this time on its clock. The position's alarm is left to the caller."""
    job = arrays.jobs[number]
    if arrays.kinds[job.kind].on_running_clock:
        arrays.clocks[job.clock].left = time
    else:
        job.due = arrays.state[0].now + time
        set_alarm(arrays.timers, number, job.due)


@inlined
def _open(arrays: Arrays, job: Any) -> None:
    state, kind, clock = arrays.state[0], arrays.kinds[job.kind], arrays.clocks[job.clock]
    clock.jobs += np.uint64(1)
    job.work = job.left = draw(arrays.laws, kind.work_law, bits_of(clock, clock.jobs, WORK_DRAW))
    job.born = job.since = state.now
    job.loss_since = loss_clock(arrays, arrays.groups[kind.group])
    job.key = kind.rank + state.breakdowns + state.planned
    job.status, job.is_started, job.queue = UNSTARTED, False, kind.queue
    state.open_jobs += 1


@inlined
def _fall_due(arrays: Arrays, number: Any) -> None:
    """Open a planned job, unless the last one is still open: then this one is missed."""
    state, job = arrays.state[0], arrays.jobs[number]
    arrays.tallies[row_of(arrays, job)][MISSED] += job.status != CLOSED
    if job.status == CLOSED:
        _open(arrays, job)
        if arrays.positions[job.position].is_filled or not arrays.kinds[job.kind].stops:
            enqueue(arrays, number)
    state.planned += 1
    state.steps += STEPS_PER_BREAKDOWN


@inlined
def _renew_modes(arrays: Arrays, group: Any, kind: Any, index: Any) -> None:
    machine = arrays.machines[index]
    if machine.is_running:
        update_ages(arrays, arrays.positions[machine.position])
    for mode in range(group.modes):
        if arrays.links[kind.first_link + mode].renews:
            draw_life(
                arrays, arrays.kinds[group.first_kind + mode], arrays.clocks[machine.first_clock + mode], 0.0
            )
    if machine.is_running:
        set_next_alarm(arrays, machine.position)


@inlined
def _restart_counts(arrays: Arrays, group: Any, repair: Any) -> None:
    """Start again the counts that a repair restarts, on the position where the machine broke down."""
    position = arrays.positions[repair.position]
    for number in range(position.first_job, position.first_job + group.planned):
        job = arrays.jobs[number]
        kind = arrays.kinds[job.kind]
        if not arrays.links[kind.first_link + repair.kind - group.first_kind].restarted_by:
            continue
        if job.status == UNSTARTED:
            if position.is_filled or not kind.stops:
                dequeue(arrays, number)
            job.status = CLOSED
            arrays.tallies[row_of(arrays, job)][MISSED] += 1
            arrays.state[0].open_jobs -= 1
        if position.is_filled:
            update_ages(arrays, position)
        start_count(arrays, number, kind.every)
        if position.is_filled:
            set_next_alarm(arrays, repair.position)


@inlined
def _note_return(arrays: Arrays, job: Any) -> None:
    """Note when a machine that a forecast listed is back. A run without a horizon ends with the last one."""
    state = arrays.state[0]
    arrays.forecast.outcomes[state.runs_left - 1, BACK_IN + job.listed - 1] = state.origin + state.now
    job.listed, state.listed_left = 0, state.listed_left - 1
    if not state.listed_left and state.horizon == np.inf:
        state.until = state.now
