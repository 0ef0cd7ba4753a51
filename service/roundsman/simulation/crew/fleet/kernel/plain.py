"""A short cut through the events of a plain fleet.

A plain fleet has one constant crew that never preempts, and machines that run day and night, fail in one way,
need one repairman and no parts, and have no spares and no planned work. Each machine is then its own
position, clock and job, and all jobs share one queue. This loop leaves the arrays just as the general one
would, so it can hand any event that it does not know back to that one.

A draw is a long chain of steps that each wait for the last. So each is made one event before it is needed,
and the processor works on it beside the next event.
"""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.fleet.kernel.accounts import count_down, count_ended, probe_until, row_of
from roundsman.simulation.crew.fleet.kernel.machines import bits_of
from roundsman.simulation.crew.fleet.kernel.state import (
    AT_WORK,
    CLOSED,
    IN_HAND,
    LIFE_DRAW,
    LOST,
    UNSTARTED,
    WORK_DRAW,
    Arrays,
)
from roundsman.simulation.crew.wait_sample import is_full, offer
from roundsman.simulation.primitives.heap import first_item, first_key, push, remove
from roundsman.simulation.primitives.laws import draw
from roundsman.simulation.primitives.ticks import LATEST
from roundsman.simulation.primitives.tournament import earliest, earliest_alarm, set_alarm


@subroutine
def run_plain_events(arrays: Arrays) -> None:
    """Run breakdowns and repairs, up to the first thing that is neither."""
    state, crew = arrays.state[0], arrays.crews[0]
    limit = min(min(state.until, state.next_review), LATEST)
    while True:
        end, alarm = first_key(arrays.ends), earliest(arrays.alarms)
        time = min(end, alarm)
        if (state.ready > 0) & (crew.busy < crew.on_duty) & (time > state.now):
            while state.ready and crew.busy < crew.on_duty:
                _start_first_waiting(arrays)
            continue
        if time > limit or is_full(arrays.sample) or state.breakdowns >= state.most_breakdowns:
            return
        probe_until(arrays, time)
        state.now = time
        if alarm < end:
            _break_down(arrays, earliest_alarm(arrays.alarms))
        elif arrays.jobs[first_item(arrays.ends)].listed:
            return
        else:
            _end_repair(arrays, first_item(arrays.ends))


@inlined
def _break_down(arrays: Arrays, number: Any) -> None:
    state, crew, job, clock = arrays.state[0], arrays.crews[0], arrays.jobs[number], arrays.clocks[number]
    position = arrays.positions[number]
    kind = arrays.kinds[position.group]
    set_alarm(arrays.alarms, number, np.inf)
    position.is_filled = arrays.machines[number].is_running = False
    arrays.groups[position.group].stopped += 1
    clock.left, clock.jobs = 0.0, clock.jobs + np.uint64(1)
    if clock.work_ahead != clock.jobs:
        _draw_work_ahead(arrays, kind, clock, clock.jobs)
    job.work = job.left = clock.next_work
    job.born = job.since = job.loss_since = state.now
    job.kind, job.clock, job.position, job.key = position.group, number, number, kind.rank + state.breakdowns
    state.breakdowns, state.open_jobs = state.breakdowns + 1, state.open_jobs + 1
    count_down(arrays, 1)
    if (state.ready == 0) & (crew.busy < crew.on_duty) & (earliest(arrays.alarms) > state.now):
        _start(arrays, number)
    else:
        job.status, job.is_started = UNSTARTED, False
        push(arrays.waiting[0], arrays.places, job.key, number)
        state.ready += 1
    _draw_life_ahead(arrays, kind, clock)


@inlined
def _start_first_waiting(arrays: Arrays) -> None:
    number = first_item(arrays.waiting[0])
    remove(arrays.waiting[0], arrays.places, 1)
    arrays.state[0].ready -= 1
    _book(arrays, arrays.jobs[number], arrays.jobs[number].status)
    _start(arrays, number)


@inlined
def _start(arrays: Arrays, number: Any) -> None:
    state, job = arrays.state[0], arrays.jobs[number]
    state.free_teams -= 1
    job.team = arrays.teams[np.uint32(state.free_teams)]
    arrays.hands[job.team, 0].on_duty = 1
    arrays.crews[0].busy += 1
    job.status, job.is_started, job.wait_to_start = IN_HAND, True, state.now - job.born
    push(arrays.ends, arrays.places, state.now + job.left, number)


@inlined
def _end_repair(arrays: Arrays, number: Any) -> None:
    state, job, clock = arrays.state[0], arrays.jobs[number], arrays.clocks[number]
    kind = arrays.kinds[job.kind]
    if clock.life_ahead != clock.lives:
        _draw_life_ahead(arrays, kind, clock)
    clock.left = clock.life = clock.next_life
    clock.lives += np.uint64(1)
    remove(arrays.ends, arrays.places, 1)
    arrays.crew_tallies[0, 0, AT_WORK] += state.now - job.since
    _book(arrays, job, IN_HAND)
    arrays.teams[np.uint32(state.free_teams)], job.status = job.team, CLOSED
    state.free_teams, state.open_jobs = state.free_teams + 1, state.open_jobs - 1
    arrays.crews[0].busy -= 1
    arrays.hands[job.team, 0].on_duty = 0
    count_ended(arrays, job)
    count_down(arrays, -1)
    offer(arrays.sample, job.kind, job.wait_to_start)
    arrays.groups[job.kind].stopped -= 1
    arrays.positions[number].since = state.now
    arrays.positions[number].is_filled = arrays.machines[number].is_running = True
    set_alarm(arrays.alarms, number, state.now + clock.left)
    _draw_work_ahead(arrays, kind, clock, clock.jobs + np.uint64(1))


@inlined
def _draw_life_ahead(arrays: Arrays, kind: Any, clock: Any) -> None:
    clock.next_life = draw(arrays.laws, kind.life_law, bits_of(clock, clock.lives, LIFE_DRAW))
    clock.life_ahead = clock.lives


@inlined
def _draw_work_ahead(arrays: Arrays, kind: Any, clock: Any, number: Any) -> None:
    clock.next_work, clock.work_ahead = (
        draw(arrays.laws, kind.work_law, bits_of(clock, number, WORK_DRAW)),
        number,
    )


@inlined
def _book(arrays: Arrays, job: Any, status: Any) -> None:
    """Book a job's time in a status. All of it is lost from production."""
    now, tallies = arrays.state[0].now, arrays.tallies[row_of(arrays, job)]
    tallies[status] += now - job.since
    tallies[LOST + status] += now - job.since
    job.since = job.loss_since = now
