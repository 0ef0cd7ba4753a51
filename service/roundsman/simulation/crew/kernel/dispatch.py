"""What a crew does: start, interrupt and end repairs, and change shifts. Parts of the kernel in `loop`."""

from typing import Any

from roundsman.kernels import inlined
from roundsman.simulation.crew.kernel.state import (
    DELAYED,
    DICE_SIDES,
    EMPTY,
    REPAIRING,
    REPAIRS,
    UNSTARTED,
    WAITING,
    WAITS,
    WAITS_TO_START,
    WORK,
    Arrays,
)
from roundsman.simulation.primitives.heap import push, remove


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
    tallies[EMPTY] += elapsed * max(repairing + waiting - part.spares, 0)


@inlined
def tally_duty(state: Any) -> None:
    """Bring the time on duty up to date."""
    now = min(state.now, state.window)
    state.duty += (now - state.duty_since) * (state.on_duty + state.overtime)
    state.duty_since = now


@inlined
def tally_all(arrays: Arrays) -> None:
    """Bring every time average up to date."""
    tally_duty(arrays.state[0])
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
    job.key = part.rank + state.breakdowns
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
    while arrays.waiting[0]["item"]:
        number, idle_before = arrays.waiting[1]["item"], 0.0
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
def end_repair(arrays: Arrays) -> None:
    """End the repair that is due."""
    state, number = arrays.state[0], arrays.ends[1]["item"]
    job = arrays.jobs[number]
    remove(arrays.ends, arrays.end_places, 1)
    if job.in_overtime:
        tally_duty(state)
        remove(arrays.in_overtime, arrays.hand_places, arrays.hand_places[number])
        state.overtime -= 1
    else:
        if state.ranked:
            remove(arrays.in_hand, arrays.hand_places, arrays.hand_places[number])
        state.busy -= 1
        add_idle(arrays, 1)
    tally_time(arrays, job.part)
    arrays.parts[job.part].repairing -= 1
    state.down -= 1
    _record(arrays, job)
    job.in_overtime, job.next_free, state.free_job = False, state.free_job, number


@inlined
def change_shift(arrays: Arrays) -> None:
    """Enter the next stretch of the roster. The idle leave first; those who come take over overtime."""
    state = arrays.state[0]
    tally_duty(state)
    state.phase = state.phase + 1 if state.phase + 1 < len(arrays.roster) else 0
    stretch = arrays.roster[state.phase]
    newcomers = stretch.repairmen - state.on_duty
    state.on_duty, state.next_shift = stretch.repairmen, state.now + stretch.length
    state.steps += 1
    while newcomers > 0 and state.overtime:
        number = arrays.in_overtime[1]["item"]
        remove(arrays.in_overtime, arrays.hand_places, 1)
        push(arrays.in_hand, arrays.hand_places, -arrays.jobs[number].key, number)
        arrays.jobs[number].in_overtime = False
        state.overtime, state.busy, newcomers = state.overtime - 1, state.busy + 1, newcomers - 1
    while state.busy > state.on_duty:
        number = _release_least_urgent(arrays)
        if state.finishing:
            push(arrays.in_overtime, arrays.hand_places, arrays.jobs[number].key, number)
            arrays.jobs[number].in_overtime = True
            state.overtime += 1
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
    least_urgent = arrays.jobs[arrays.in_hand[1]["item"]]
    return arrays.parts[arrays.jobs[number].part].rank < arrays.parts[least_urgent.part].rank


@inlined
def _release_least_urgent(arrays: Arrays) -> Any:
    number = arrays.in_hand[1]["item"]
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
            row = arrays.rows[int(job.key - part.rank)]
            row.start, row.idle_before = state.origin + state.now, idle_before


@inlined
def _record(arrays: Arrays, job: Any) -> None:
    """Count an ended repair, and keep its wait for the quantiles if the dice say so."""
    state, part = arrays.state[0], arrays.parts[job.part]
    arrays.tallies[job.part, REPAIRS] += 1
    arrays.tallies[job.part, DELAYED] += job.wait_to_start > 0
    arrays.tallies[job.part, WAITS] += job.wait
    arrays.tallies[job.part, WAITS_TO_START] += job.wait_to_start
    arrays.tallies[job.part, WORK] += job.work
    state.dice = dice = (state.dice * 1664525 + 1013904223) & (DICE_SIDES - 1)  # A full-period congruence.
    if dice < part.keep * DICE_SIDES:
        kept = arrays.sample[state.sampled]
        kept.wait_to_start, kept.stamp, kept.part, kept.dice = job.wait_to_start, state.stamp, job.part, dice
        state.sampled += 1
    if len(arrays.rows):
        row = arrays.rows[int(job.key - part.rank)]
        row.end, row.wait = state.origin + state.now, job.wait
        tally_duty(state)
        state.duty_to_last_end = state.duty
