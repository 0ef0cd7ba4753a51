"""The breakdowns of counted machines."""

from roundsman.kernels import inlined
from roundsman.simulation.crew.kernel.ledger import note_machine
from roundsman.simulation.crew.kernel.production.ageing import (
    age_after_repair,
    draw_life,
    draw_life_ahead,
    mode_clocks,
    planned_clocks,
    set_next_alarm,
    update_ages,
    wear_nodes,
)
from roundsman.simulation.crew.kernel.production.positions import take_out
from roundsman.simulation.crew.kernel.sources.planned import fall_due, restart_counts
from roundsman.simulation.crew.kernel.stages import draw_work, draw_work_ahead, open_job
from roundsman.simulation.crew.kernel.state.features import LINES
from roundsman.simulation.crew.kernel.state.jobs import NONE, Job
from roundsman.simulation.crew.kernel.state.machines import Position
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.tournament import earliest_alarm


@inlined
def run_out(run: Run, position: Position) -> int:
    """Answer a position's alarm. Planned work falls due, and then the first mode that has run out fails.

    Give the number of the breakdown's job, which has yet to get its parts, or `NONE`.
    """
    group = run.groups[position.group]
    if run.features & LINES and group.wears_by_output:
        position = run.positions[group.first_position + earliest_alarm(run.wear[wear_nodes(group)])]
    update_ages(run, position)
    for index in planned_clocks(run, position):
        if run.clocks[index].left <= 0:
            fall_due(run, index)
    for index in mode_clocks(run, position):
        if run.clocks[index].left <= 0:
            job = open_breakdown(run, position.machine, index)
            take_out(run, position)
            draw_life_ahead(run, run.clocks[index])
            return job.number
    run.state.steps += 1
    set_next_alarm(run, position)
    return NONE


@inlined
def open_breakdown(run: Run, machine: int, index: int) -> Job:
    """Open the job of a machine whose clock of this number has run out."""
    clock = run.clocks[index]
    job = open_job(run, clock.kind, draw_work(run, clock.kind, clock.stream), clock.stream)
    job.clock, job.machine, job.position = index, machine, run.machines[machine].position
    note_machine(run, job)
    return job


@inlined
def finish_repair(run: Run, job: Job) -> None:
    """Give the repaired mode its next life, and restart the planned work that its repair restarts."""
    clock = run.clocks[job.clock]
    draw_life(run, clock, age_after_repair(run, clock))
    restart_counts(run, job)
    draw_work_ahead(run, clock.kind, clock.stream)
