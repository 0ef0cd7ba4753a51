"""The ledger: a row for each of the first jobs of a run, with the dates of its stages.

The ledger of a queue also tells how long each repairman had been idle. The longest idle takes the next job,
and the latest to fall idle are the first to leave.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.state.features import LEDGER, TEAMS
from roundsman.simulation.crew.kernel.state.jobs import Job, Stage
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.records import signed


@inlined
def give_row(run: Run, job: Job) -> None:
    """Give a new job the next row. Once the ledger is full, the run only awaits the listed jobs."""
    state = run.state
    if state.rows < state.most_rows:
        job.row, state.rows = state.rows, state.rows + 1
        row = run.ledger[job.row]
        row.arose, row.work, row.kind = state.origin + state.now, job.work, job.kind
        state.is_past_horizon |= state.rows == state.most_rows


@inlined
def note_machine(run: Run, job: Job) -> None:
    """Write down which machine a job is for."""
    if run.features & LEDGER and job.row >= 0:
        run.ledger[job.row].machine = job.machine


@subroutine
def note_stage(run: Run, job: Job, before: int) -> None:
    """Write down that a job has entered its stage."""
    row, date = run.ledger[job.row], run.state.origin + run.state.now
    if job.stage == Stage.READY and np.isnan(row.ready):
        row.ready = date
    if Stage.ON_THE_WAY <= job.stage <= Stage.RETURNING:
        if np.isnan(row.set_out):
            row.set_out = date
        number = job.team
        row.crews |= not run.features & TEAMS
        while number:
            row.crews |= 1 << signed(run.parties[number].crew)
            number = run.parties[number].next
    if job.stage == Stage.WORKING and np.isnan(row.start):
        row.start = date
    if job.stage == Stage.SUSPENDED or (job.stage == Stage.READY and before == Stage.ON_THE_WAY):
        row.interruptions += 1
    elif before == Stage.WORKING:
        row.end = date
    if job.stage == Stage.CLOSED:
        row.closed = date


@subroutine
def note_instant(run: Run) -> None:
    """Give the rows of this instant the length of the queue, now that work has been chosen."""
    state = run.state
    for index in range(state.rows_closed, state.rows):
        run.ledger[index].queue_length = state.ready
    state.rows_closed = state.rows
    _count_idle(run)


@subroutine
def note_repairman_taken(run: Run, job: Job) -> None:
    """Give a job the repairman who has been idle longest. Call it before he counts as busy."""
    if not len(run.idle):
        return
    _count_idle(run)
    state, first = run.state, run.idle[run.state.idle_first]
    if job.row >= 0 and job.stage == Stage.READY:
        run.ledger[job.row].idle_before = state.now - first.since
    first.people, state.idle_people = first.people - 1, state.idle_people - 1
    if not first.people:
        state.idle_first, state.idle_runs = (state.idle_first + 1) % len(run.idle), state.idle_runs - 1


@subroutine
def _count_idle(run: Run) -> None:
    """Bring the ring of the idle into line with the number who are free now."""
    if not len(run.idle):
        return
    state, free = run.state, run.crews[0].on_duty - run.crews[0].busy
    if free > state.idle_people:
        latest = run.idle[(state.idle_first + state.idle_runs) % len(run.idle)]
        latest.since, latest.people = state.now, free - state.idle_people
        state.idle_runs, state.idle_people = state.idle_runs + 1, free
    while free < state.idle_people:
        latest = run.idle[(state.idle_first + state.idle_runs - 1) % len(run.idle)]
        leaving = min(latest.people, state.idle_people - free)
        latest.people, state.idle_people = latest.people - leaving, state.idle_people - leaving
        state.idle_runs -= latest.people == 0
