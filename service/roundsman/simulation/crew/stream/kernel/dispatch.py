"""What a crew does: start, interrupt and end repairs, and change shifts. Parts of the kernel in `loop`."""

from typing import Any

from roundsman.kernels import inlined
from roundsman.simulation.crew.stream.kernel.state import (
    DELAYED,
    IN_TIME,
    LOST,
    LOST_TIME,
    REPAIRING,
    REPAIRS,
    UNSTARTED,
    WAITING,
    WAITS,
    WAITS_TO_START,
    WORK,
    Arrays,
)
from roundsman.simulation.crew.wait_sample import offer
from roundsman.simulation.primitives.calendars import enter_next_stretch, open_time
from roundsman.simulation.primitives.heap import first_item, push, remove, size


@inlined
def tally_time(arrays: Arrays, index: Any) -> None:
    """Bring a part's time averages up to date; call it before any of the part's numbers changes."""
    state, part = arrays.state[0], arrays.parts[index]
    now = min(state.now, state.window)
    elapsed, part.since = now - part.since, now
    tallies, repairing, waiting = arrays.tallies[index], part.repairing, part.waiting
    tallies[REPAIRING] += elapsed * repairing
    tallies[WAITING] += elapsed * waiting
    tallies[UNSTARTED] += elapsed * part.unstarted
    if state.production:
        produced = _produced(arrays) if state.now <= state.window else state.produced_by_window
        elapsed, part.produced_since = produced - part.produced_since, produced
    tallies[LOST] += elapsed * (repairing + waiting)


@inlined
def tally_overtime(state: Any) -> None:
    """Bring the overtime and its cost up to date."""
    now = min(state.now, state.window)
    state.overtime_worked += (now - state.overtime_since) * state.overtime
    state.overtime_paid += (now - state.overtime_since) * state.overtime_wages
    state.overtime_since = now


@inlined
def _produced(arrays: Arrays) -> Any:
    return open_time(arrays.calendars, arrays.state[0].production, arrays.state[0].now)


@inlined
def _set_overtime(state: Any, job: Any, in_overtime: bool) -> None:
    """Move a job into overtime at its `overtime_wage`, or out of it."""
    tally_overtime(state)
    change = 1 if in_overtime else -1
    job.in_overtime, state.overtime = in_overtime, state.overtime + change
    state.overtime_wages = state.overtime_wages + change * job.overtime_wage if state.overtime else 0.0


@inlined
def tally_all(arrays: Arrays) -> None:
    """Bring every time average up to date."""
    tally_overtime(arrays.state[0])
    for index in range(len(arrays.parts)):
        tally_time(arrays, index)


@inlined
def report_breakdown(arrays: Arrays, index: Any, work: float) -> None:
    """Put a new breakdown of a part in the queue."""
    state, part = arrays.state[0], arrays.parts[index]
    number = state.free_job
    job = arrays.jobs[number]
    state.free_job = job.next_free
    job.born, job.work, job.left, job.part, job.started = state.now, work, work, index, False
    job.key, job.serial, job.born_produced = part.rank + state.breakdowns, state.breakdowns, _produced(arrays)
    push(arrays.waiting, None, job.key, number)
    tally_time(arrays, index)
    part.waiting += 1
    part.unstarted += 1
    if len(arrays.rows):
        row = arrays.rows[state.breakdowns]
        row.time, row.work, row.part = state.origin + state.now, work, index
    state.breakdowns += 1
    state.down += 1


@inlined
def choose_work(arrays: Arrays) -> None:
    """Give the most urgent breakdowns to free repairmen, and with preemption, to those on lesser work."""
    state = arrays.state[0]
    while size(arrays.waiting):
        number, idle_before = first_item(arrays.waiting), 0.0
        preempting = state.busy == state.on_duty
        if preempting and not (state.preemptive and state.busy and _outranks(arrays, number)):
            return
        remove(arrays.waiting, None, 1)
        if preempting:
            _interrupt(arrays, _release_least_urgent(arrays))
        elif len(arrays.rows):
            idle_before = _take_longest_idle(arrays)
        _start(arrays, number, idle_before)


@inlined
def end_repair(arrays: Arrays, number: Any) -> None:
    """End the repair that is first in `ends`."""
    state, job = arrays.state[0], arrays.jobs[number]
    remove(arrays.ends, arrays.end_places, 1)
    if job.in_overtime:
        remove(arrays.in_overtime, arrays.hand_places, arrays.hand_places[number])
        _set_overtime(state, job, False)
    else:
        if state.ranked:
            remove(arrays.in_hand, arrays.hand_places, arrays.hand_places[number])
        state.busy -= 1
        add_idle(arrays, 1)
    tally_time(arrays, job.part)
    arrays.parts[job.part].repairing -= 1
    state.down -= 1
    _record(arrays, job)
    job.next_free, state.free_job = state.free_job, number


@inlined
def change_shift(arrays: Arrays) -> None:
    """Enter the next stretch of the roster. The idle leave first; those who come take over overtime."""
    state = arrays.state[0]
    enter_next_stretch(arrays.calendars)
    stretch = arrays.roster[arrays.calendars.place[0].stretch]
    newcomers, state.on_duty = stretch.repairmen - state.on_duty, stretch.repairmen
    state.steps += 1
    while newcomers > 0 and state.overtime:
        number = first_item(arrays.in_overtime)
        remove(arrays.in_overtime, arrays.hand_places, 1)
        push(arrays.in_hand, arrays.hand_places, -arrays.jobs[number].key, number)
        _set_overtime(state, arrays.jobs[number], False)
        state.busy, newcomers = state.busy + 1, newcomers - 1
    while state.busy > state.on_duty:
        number = _release_least_urgent(arrays)
        if state.finishing:
            push(arrays.in_overtime, arrays.hand_places, arrays.jobs[number].key, number)
            arrays.jobs[number].overtime_wage = stretch.overtime_wage
            _set_overtime(state, arrays.jobs[number], True)
        else:
            _interrupt(arrays, number)
        state.steps, newcomers = state.steps + 1, newcomers + 1
    add_idle(arrays, newcomers)


@inlined
def add_idle(arrays: Arrays, repairmen: Any) -> None:
    """Note for the ledger that repairmen fall idle, or if negative, that the latest to do so leave."""
    state, ring = arrays.state[0], arrays.idle
    if not len(arrays.rows):
        return
    if repairmen > 0:
        run = ring[(state.idle_first + state.idle_runs) % len(ring)]
        run.since, run.repairmen = state.origin + state.now, repairmen
        state.idle_runs += 1
    while repairmen < 0:
        run = ring[(state.idle_first + state.idle_runs - 1) % len(ring)]
        leaving = min(run.repairmen, -repairmen)
        run.repairmen, repairmen = run.repairmen - leaving, repairmen + leaving
        state.idle_runs -= run.repairmen == 0


@inlined
def _take_longest_idle(arrays: Arrays) -> Any:
    state = arrays.state[0]
    run = arrays.idle[state.idle_first]
    run.repairmen -= 1
    if run.repairmen == 0:
        state.idle_first, state.idle_runs = (state.idle_first + 1) % len(arrays.idle), state.idle_runs - 1
    return state.origin + state.now - run.since


@inlined
def _outranks(arrays: Arrays, number: Any) -> Any:
    least_urgent = arrays.jobs[first_item(arrays.in_hand)]
    return arrays.parts[arrays.jobs[number].part].rank < arrays.parts[least_urgent.part].rank


@inlined
def _release_least_urgent(arrays: Arrays) -> Any:
    number = first_item(arrays.in_hand)
    remove(arrays.in_hand, arrays.hand_places, 1)
    arrays.state[0].busy -= 1
    return number


@inlined
def _interrupt(arrays: Arrays, number: Any) -> None:
    job, position = arrays.jobs[number], arrays.end_places[number]
    job.left = arrays.ends[position]["key"] - arrays.state[0].now
    remove(arrays.ends, arrays.end_places, position)
    push(arrays.waiting, None, job.key, number)
    tally_time(arrays, job.part)
    arrays.parts[job.part].repairing -= 1
    arrays.parts[job.part].waiting += 1


@inlined
def _start(arrays: Arrays, number: Any, idle_before: float) -> None:
    state, job = arrays.state[0], arrays.jobs[number]
    part = arrays.parts[job.part]
    push(arrays.ends, arrays.end_places, state.now + job.left, number)
    if state.ranked:
        push(arrays.in_hand, arrays.hand_places, -job.key, number)
    state.busy += 1
    tally_time(arrays, job.part)
    part.waiting -= 1
    part.repairing += 1
    job.wait = max(state.now - job.born - (job.work - job.left), 0.0)
    if not job.started:
        job.started, job.wait_to_start = True, job.wait
        part.unstarted -= 1
        if len(arrays.rows):
            row = arrays.rows[job.serial]
            row.start, row.idle_before = state.origin + state.now, idle_before


@inlined
def _record(arrays: Arrays, job: Any) -> None:
    """Count an ended repair."""
    state, tallies, lost = arrays.state[0], arrays.tallies[job.part], _produced(arrays) - job.born_produced
    tallies[REPAIRS] += 1
    tallies[DELAYED] += job.wait_to_start > 0
    tallies[IN_TIME] += job.wait_to_start <= state.response_time
    tallies[WAITS] += job.wait
    tallies[WAITS_TO_START] += job.wait_to_start
    tallies[WORK] += job.work
    tallies[LOST_TIME] += lost
    offer(arrays.sample, job.part, job.wait_to_start)
    if len(arrays.rows):
        row = arrays.rows[job.serial]
        row.end, row.wait, row.lost = state.origin + state.now, job.wait, lost
