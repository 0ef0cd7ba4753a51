"""What a team does with a job: it sets out, works, and wraps up."""

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.agenda import set_end
from roundsman.simulation.crew.kernel.ledger import note_repairman_taken
from roundsman.simulation.crew.kernel.production.positions import put_back
from roundsman.simulation.crew.kernel.queues import dequeue, is_held_back
from roundsman.simulation.crew.kernel.resources.equipment import hold_equipment
from roundsman.simulation.crew.kernel.resources.teams import (
    TRAVEL_DRAW,
    WRAP_UP_DRAW,
    draw_seldom,
    release_team,
    take_people,
)
from roundsman.simulation.crew.kernel.sources.failures import finish_repair
from roundsman.simulation.crew.kernel.sources.planned import begin_planned_work, finish_planned_work
from roundsman.simulation.crew.kernel.stages import change_stage, close_job, interrupt, requeue, stop_missing
from roundsman.simulation.crew.kernel.state.features import (
    CALL_OUTS,
    EQUIPMENT,
    LEDGER,
    MACHINES,
    OVERTIME_CAP,
    PARTS,
    PLANNED_WORK,
    TRAVEL,
)
from roundsman.simulation.crew.kernel.state.jobs import NO_LAW, Job, Stage
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.tallies import count_done, count_down, is_in_hand
from roundsman.simulation.crew.wait_sample import offer
from roundsman.simulation.primitives.keyed import random_bits


@inlined
def set_out(run: Run, job: Job) -> None:
    """Give a job its team and its equipment. The team waits for any who are called, and then travels."""
    if job.is_queued:
        dequeue(run, job)
    if run.features & LEDGER:
        note_repairman_taken(run, job)
    if run.features & EQUIPMENT:
        hold_equipment(run, job, True)
    arrival, law = take_people(run, job), run.kinds[job.kind].travel_law
    if run.features & TRAVEL and law != NO_LAW:
        arrival += draw_seldom(run, law, random_bits(job.luck, TRAVEL_DRAW + job.set_outs))
    job.set_outs += 1
    if run.features & (TRAVEL | CALL_OUTS) and arrival > run.state.now:
        _go_on_until(run, job, Stage.RETURNING if job.stage == Stage.SUSPENDED else Stage.ON_THE_WAY, arrival)
    else:
        begin_work(run, job)


@inlined
def begin_work(run: Run, job: Job) -> None:
    """Begin or resume the hands-on work of a job that has its team."""
    is_first_start = job.stage < Stage.WORKING
    change_stage(run, job, Stage.WORKING)
    job.ends_at = run.state.now + job.left
    set_end(run, job)
    if is_first_start:
        job.wait_to_start = run.state.now - job.born
        if run.features & PLANNED_WORK and run.kinds[job.kind].is_planned:
            begin_planned_work(run, job)


@inlined
def is_work_done(run: Run, job: Job) -> bool:
    """Tell whether the date of a job that has come is the end of its hands-on work."""
    if not run.features & (PARTS | TRAVEL | CALL_OUTS | OVERTIME_CAP):
        return True
    return (job.stage == Stage.WORKING) & (run.state.now == job.ends_at)


@inlined
def end_work(run: Run, job: Job) -> None:
    """End the hands-on work, and return the machine to production."""
    kind, wrap_up = run.kinds[job.kind], 0.0
    if run.features & MACHINES and kind.is_breakdown:
        finish_repair(run, job)
    elif run.features & PLANNED_WORK and kind.is_planned:
        finish_planned_work(run, job)
    count_done(run, job)
    if kind.is_breakdown:
        count_down(run, -1)
        if job.is_counted:
            offer(run.sample, job.kind, job.wait_to_start)
    if run.features & EQUIPMENT:
        hold_equipment(run, job, False)
    if run.features & TRAVEL and kind.wrap_up_law != NO_LAW:
        wrap_up = draw_seldom(run, kind.wrap_up_law, random_bits(job.luck, WRAP_UP_DRAW))
    if wrap_up > 0:
        _go_on_until(run, job, Stage.WRAPPING_UP, run.state.now + wrap_up)
    else:
        close_job(run, job)
        release_team(run, job)
    if run.features & MACHINES and kind.stops_machine:
        put_back(run, run.groups[kind.group], job.machine)


@subroutine
def _go_on_until(run: Run, job: Job, stage: Stage, date: float) -> None:
    change_stage(run, job, stage)
    job.ends_at = date
    set_end(run, job)


@subroutine
def keep_other_date(run: Run, job: Job) -> None:
    """Go on with a job whose wait, journey, wrap-up or overtime has ended."""
    if job.stage == Stage.AWAITING_PARTS:
        stop_missing(run, job)
    elif not is_in_hand(job):
        requeue(run, job)
    elif run.state.now < job.ends_at or job.stage == Stage.WRAPPING_UP or is_held_back(run, job):
        interrupt(run, job)
    else:
        begin_work(run, job)
