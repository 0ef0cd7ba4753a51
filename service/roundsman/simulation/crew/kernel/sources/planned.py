"""Planned work: it falls due, stops its machine while it is done, and renews some of its modes."""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.agenda import cancel_date
from roundsman.simulation.crew.kernel.ledger import note_machine
from roundsman.simulation.crew.kernel.production.ageing import (
    draw_life,
    planned_clocks,
    set_next_alarm,
    update_ages,
)
from roundsman.simulation.crew.kernel.production.positions import take_out
from roundsman.simulation.crew.kernel.queues import dequeue
from roundsman.simulation.crew.kernel.resources.equipment import hold_equipment
from roundsman.simulation.crew.kernel.resources.stock import get_parts, give_claims_back
from roundsman.simulation.crew.kernel.resources.teams import release_team
from roundsman.simulation.crew.kernel.stages import close_job, draw_work, open_job
from roundsman.simulation.crew.kernel.state.features import PARTS
from roundsman.simulation.crew.kernel.state.jobs import NONE, Job, Stage
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.tallies import is_in_hand
from roundsman.simulation.primitives.records import signed
from roundsman.simulation.primitives.tournament import set_alarm


@inlined
def start_count(run: Run, index: int, time: float) -> None:
    """Have planned work fall due after this time on its clock. The position's alarm is left to the caller."""
    clock = run.clocks[index]
    if run.kinds[clock.kind].on_running_clock:
        clock.left = time
    else:
        clock.left = np.inf
        set_alarm(run.alarms, index, run.state.now + time)


@subroutine
def fall_due(run: Run, index: int) -> None:
    """Open the job of a clock of planned work, unless the last one is still open: then this one is missed."""
    clock, state = run.clocks[index], run.state
    kind = run.kinds[clock.kind]
    start_count(run, index, np.inf if kind.counts_from_done else kind.every)
    if clock.job == NONE:
        get_parts(run, open_planned_job(run, index))
    else:
        run.accounts[clock.kind].missed += not state.is_past_horizon
        state.serial += 1


@inlined
def open_planned_job(run: Run, index: int) -> Job:
    """Open the job of a clock of planned work. It has yet to get its parts."""
    clock = run.clocks[index]
    job = open_job(run, clock.kind, draw_work(run, clock.kind, clock.stream), clock.stream)
    job.clock, job.position, job.machine = index, clock.position, run.positions[clock.position].machine
    clock.job = job.number
    note_machine(run, job)
    return job


@subroutine
def begin_planned_work(run: Run, job: Job) -> None:
    """Note that hands-on work begins, on the machine that is in the position now."""
    position = run.positions[job.position]
    job.machine = position.machine
    note_machine(run, job)
    if run.kinds[job.kind].stops_machine:
        update_ages(run, position)
        take_out(run, position)


@subroutine
def finish_planned_work(run: Run, job: Job) -> None:
    """Renew the modes that the work renews, and start a count that runs from when it was done."""
    kind, machine = run.kinds[job.kind], run.machines[job.machine]
    run.clocks[job.clock].job = NONE
    if machine.is_running:
        update_ages(run, run.positions[machine.position])
    for mode in range(run.groups[kind.group].modes):
        if run.links[kind.first_link + mode].renews:
            draw_life(run, run.clocks[machine.first_clock + mode], 0.0)
    if machine.is_running:
        set_next_alarm(run, run.positions[machine.position])
    if kind.counts_from_done:
        _restart_count(run, signed(job.clock))


@inlined
def restart_counts(run: Run, repair: Job) -> None:
    """Start again the counts that a repair restarts, on the position where the machine broke down."""
    position = run.positions[repair.position]
    mode = repair.kind - run.groups[position.group].first_kind
    for index in planned_clocks(run, position):
        if run.links[run.kinds[run.clocks[index].kind].first_link + mode].restarted_by:
            _drop_and_restart(run, index)


@subroutine
def _drop_and_restart(run: Run, index: int) -> None:
    clock = run.clocks[index]
    if clock.job != NONE and run.jobs[clock.job].stage < Stage.WORKING:
        job, clock.job = run.jobs[clock.job], NONE
        had_team = is_in_hand(job)
        if job.is_queued:
            dequeue(run, job)
        cancel_date(run, job)
        hold_equipment(run, job, False)
        if run.features & PARTS:
            give_claims_back(run, job)
        run.accounts[job.account].missed += 1
        close_job(run, job)
        if had_team:
            release_team(run, job)
    if clock.job == NONE or not run.kinds[clock.kind].counts_from_done:
        _restart_count(run, index)


@subroutine
def _restart_count(run: Run, index: int) -> None:
    position = run.positions[run.clocks[index].position]
    if position.is_filled:
        update_ages(run, position)
    start_count(run, index, run.kinds[run.clocks[index].kind].every)
    if position.is_filled:
        set_next_alarm(run, position)
