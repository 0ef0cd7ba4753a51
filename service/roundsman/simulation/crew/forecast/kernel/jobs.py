"""Open the jobs that a replication starts with: the listed machines', waiting planned work, and backlog.

They arose before the start, so they enter the time averages and not the means for each job.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.forecast.kernel.state import Cause, Listed, Present, Snapshots
from roundsman.simulation.crew.forecast.kernel.store import claim_in_the_past
from roundsman.simulation.crew.kernel.agenda import Event, set_date
from roundsman.simulation.crew.kernel.calendars import after_open_for
from roundsman.simulation.crew.kernel.queues import enqueue
from roundsman.simulation.crew.kernel.resources.stock import claim_parts, delay_parts
from roundsman.simulation.crew.kernel.sources.arrivals import draw_arrival, set_arrival
from roundsman.simulation.crew.kernel.stages import change_stage, draw_work, open_job, set_priority
from roundsman.simulation.crew.kernel.state.jobs import NONE, Job, Stage
from roundsman.simulation.crew.kernel.state.meters import CHOICE, Stream, bits_of
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.tallies import choose_account
from roundsman.simulation.primitives.keyed import random_bits, uniform
from roundsman.simulation.primitives.laws import Laws, draw, draw_interval_met, draw_remaining
from roundsman.simulation.primitives.records import signed

_CAUSE, _WORK, _WAIT = range(3)
"""The purposes of a listed machine's random numbers."""


@subroutine
def open_listed_job(run: Run, present: Present, seen: Snapshots, snapshot: int, listed: Listed) -> None:
    """Draw why a listed machine is down, how much work is left, and when its parts are here."""
    key = random_bits(listed.key, run.state.replication)
    cause = _draw_cause(present, listed, uniform(random_bits(key, _CAUSE)))
    kind, index = run.kinds[cause.kind], listed.planned_clock
    if index == NONE:
        index = signed(
            run.machines[listed.machine].first_clock + (cause.kind - run.groups[kind.group].first_kind)
        )
    clock = run.clocks[index]
    job = _open_old_job(run, cause.kind, clock.stream, listed.down_for)
    job.clock, job.machine, job.position, job.routing = index, listed.machine, listed.position, cause.routing
    job.row, job.is_awaited, listed.job = signed(listed.row), not listed.is_given_up, job.number
    run.state.awaited += job.is_awaited
    run.ledger[job.row].end = np.inf
    if listed.priority:
        set_priority(job, listed.priority)
    if listed.remaining_law == NONE:
        job.left = _draw_beyond(run.laws, kind.work_law, random_bits(key, _WORK), listed.repaired_for)
    else:
        job.left = _draw_beyond(present.laws, listed.remaining_law, random_bits(key, _WORK), 0.0)
    wait = 0.0
    if cause.wait_law != NONE:
        wait = _draw_beyond(present.laws, cause.wait_law, random_bits(key, _WAIT), cause.waited)
    if listed.claims_stock:
        claim_in_the_past(run, present, seen, snapshot, cause, max(listed.down_for, listed.repaired_for))
    job.work, job.set_outs = job.left, signed(listed.has_begun)
    if kind.is_breakdown:
        clock.left = 0.0
    else:
        clock.job = job.number
    if kind.is_planned and wait > 0:  # Its machine stands already, so it waits as interrupted work does.
        change_stage(run, job, Stage.SUSPENDED)
        job.ready_at = wait
        set_date(run, job, wait, Event.WAIT_ENDS.value)
    elif wait > 0:
        delay_parts(run, job, wait)
    elif listed.has_begun:  # Whoever must be called for it can have been.
        _queue(run, job, Stage.SUSPENDED, np.inf if listed.is_in_hand else listed.down_for)
    else:
        _queue(run, job, Stage.READY, cause.waited if cause.wait_law == NONE else 0.0)


@subroutine
def open_waiting_planned_work(run: Run, present: Present, seen: Snapshots, index: int) -> None:
    """Open the job of a clock of planned work, if it was told to be waiting, or is in its snapshot."""
    clock, told, source = run.clocks[index], present.readings[index], present.sources[index]
    is_seen = np.isnan(told) and source != NONE and not np.isnan(seen.clocks[source].work_left)
    if clock.job != NONE or not (is_seen or told <= 0):
        return
    open_for = seen.clocks[source].open_for if is_seen else -told
    job = _open_old_job(run, clock.kind, clock.stream, open_for)
    job.clock, job.position, job.machine = index, clock.position, run.positions[clock.position].machine
    clock.job, ready_in = job.number, seen.clocks[source].ready_in if is_seen else 0.0
    if is_seen:
        job.left, job.set_outs = seen.clocks[source].work_left, signed(seen.clocks[source].has_set_out)
    if told == 0 or (ready_in > 0 and _is_any_shelf_told(run, present, job)):
        claim_parts(run, job)
    else:
        delay_parts(run, job, ready_in)
    if not job.missing:
        _queue(run, job, Stage.READY, open_for)


@subroutine
def start_backlog(run: Run, present: Present, index: int) -> None:
    """Open a backlog's waiting jobs, and date its next arrival as from a random moment."""
    source = run.sources[index]
    for _ in range(present.open_jobs[index]):
        _queue(run, _open_old_job(run, source.first_kind, source.stream, 0.0), Stage.READY, 0.0)
    draw_arrival(run, source)
    key = bits_of(source.stream, 0, CHOICE)
    gap = draw_interval_met(run.laws, signed(source.gap_law), random_bits(key, 0))
    set_arrival(run, index, after_open_for(run, source.calendar, np.ceil(gap * uniform(random_bits(key, 1)))))


@subroutine
def _open_old_job(run: Run, kind: int, stream: Stream, open_for: float) -> Job:
    job = open_job(run, kind, draw_work(run, kind, stream), stream)
    job.born, job.missing, job.is_counted, job.is_awaited = -open_for, 0, False, False
    run.state.awaited -= 1
    choose_account(run, job)
    return job


@subroutine
def _queue(run: Run, job: Job, stage: Stage, ready_for: float) -> None:
    change_stage(run, job, stage)
    job.ready_at = -ready_for
    enqueue(run, job)


@inlined
def _draw_beyond(laws: Laws, law: int, bits: int, age: float) -> float:
    """Draw what is left of a time. At an age of 0 that is all of it, which may be 0."""
    if age > 0:
        return draw_remaining(laws, signed(law), bits, age)
    return draw(laws, signed(law), bits)


@inlined
def _draw_cause(present: Present, listed: Listed, rest: float) -> Cause:
    for place in range(listed.first_cause, listed.end_cause):
        rest -= present.causes[place].chance
        if rest < 0:
            return present.causes[place]
    return present.causes[signed(listed.end_cause) - 1]


@inlined
def _is_any_shelf_told(run: Run, present: Present, job: Job) -> bool:
    kind, is_told = run.kinds[job.kind], False
    for place in range(kind.first_use, kind.end_use):
        told = present.shelves[run.uses[place].part]
        is_told |= told.on_hand != NONE or told.has_orders
    return is_told
