"""A job's way through its stages. `change_stage` is the only place where a stage changes."""

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.agenda import cancel_date
from roundsman.simulation.crew.kernel.ledger import give_row, note_stage
from roundsman.simulation.crew.kernel.queues import dequeue, enqueue
from roundsman.simulation.crew.kernel.resources.teams import draw_seldom, release_team
from roundsman.simulation.crew.kernel.state.features import CALL_OUTS, LEDGER, PARTS, PREEMPTION, TRAVEL
from roundsman.simulation.crew.kernel.state.jobs import (
    MOST_FRUITLESS_JOURNEYS,
    NONE,
    PRIORITY_STEP,
    Job,
    Stage,
)
from roundsman.simulation.crew.kernel.state.meters import LUCK, WORK, Stream, bits_of
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.tallies import book, count_down, open_books
from roundsman.simulation.primitives.heap import push, remove
from roundsman.simulation.primitives.laws import draw
from roundsman.simulation.primitives.records import signed, unsigned


@inlined
def change_stage(run: Run, job: Job, stage: Stage) -> None:
    """Book a job's time in the stage that it leaves, and put it in another."""
    if job.since < run.state.now:
        book(run, job)
    before, job.stage = job.stage, stage.value
    if run.features & PREEMPTION and _can_be_preempted(before) != _can_be_preempted(job.stage):
        if _can_be_preempted(before):
            remove(run.in_hand, run.hand_places, signed(run.hand_places[job.number]))
        else:
            push(run.in_hand, run.hand_places, -job.key, signed(job.number))
    if run.features & LEDGER and job.row >= 0:
        note_stage(run, job, before)


@inlined
def draw_work(run: Run, kind: int, stream: Stream) -> float:
    """Give the hands-on time of a stream's next job."""
    work, stream.work_ahead, stream.jobs = stream.work_ahead, 0.0, stream.jobs + 1
    return work or draw_seldom(run, run.kinds[kind].work_law, bits_of(stream, stream.jobs, WORK))


@inlined
def draw_work_ahead(run: Run, kind: int, stream: Stream) -> None:
    """Have the next `draw_work` ready, which must be for this kind."""
    stream.work_ahead = draw(run.laws, run.kinds[kind].work_law, bits_of(stream, stream.jobs + 1, WORK))


@inlined
def open_job(run: Run, kind: int, work: float, stream: Stream) -> Job:
    """Take a job from the pool. Its source goes on to say where it is, and then to get its parts."""
    state = run.state
    state.free_jobs -= 1
    job = run.jobs[run.free_jobs[unsigned(state.free_jobs)]]
    job.kind = job.routing = kind
    job.stage, job.born = Stage.AWAITING_PARTS.value, state.now
    job.work = job.left = work
    job.serial, state.serial = state.serial, state.serial + 1
    set_priority(job, run.kinds[kind].priority)
    job.set_outs, job.last_worked, job.row = 0, 0, NONE
    job.is_counted = job.is_awaited = not state.is_past_horizon
    if run.features & (PARTS | TRAVEL | CALL_OUTS):
        job.luck, job.has_claims = bits_of(stream, stream.jobs, LUCK), False
    if run.features & LEDGER:
        give_row(run, job)
    state.awaited += job.is_awaited
    open_books(run, job)
    if run.kinds[kind].is_breakdown:
        state.breakdowns += 1
        count_down(run, 1)
    return job


@inlined
def set_priority(job: Job, priority: float) -> None:
    """Rank a job that is in no queue and has no team."""
    job.priority, job.key = priority, priority * PRIORITY_STEP + job.serial


@inlined
def make_ready(run: Run, job: Job) -> None:
    """Queue a job that now has all its parts."""
    change_stage(run, job, Stage.READY)
    job.ready_at = run.state.now
    enqueue(run, job)


@inlined
def close_job(run: Run, job: Job) -> None:
    """Return a job to the pool. Its caller releases any team that it has."""
    state = run.state
    change_stage(run, job, Stage.CLOSED)
    run.free_jobs[unsigned(state.free_jobs)] = job.number
    state.free_jobs += 1
    state.awaited -= job.is_awaited


@inlined
def take_from_team(run: Run, job: Job) -> None:
    """Free a job's team. The job keeps its place and the work done, and a wrap-up is cut short."""
    cancel_date(run, job)
    if job.stage == Stage.WORKING:
        job.left, job.last_worked = job.ends_at - run.state.now, job.set_outs
    elif job.set_outs - job.last_worked >= MOST_FRUITLESS_JOURNEYS:
        run.state.stuck_kind, run.state.most_steps = job.kind, 0
    if run.features & TRAVEL and job.stage == Stage.WRAPPING_UP:
        close_job(run, job)
    else:
        change_stage(run, job, Stage.READY if job.stage == Stage.ON_THE_WAY else Stage.SUSPENDED)
        enqueue(run, job)
    release_team(run, job)


@subroutine
def interrupt(run: Run, job: Job) -> None:
    """Do as `take_from_team`, from a place that seldom needs it."""
    take_from_team(run, job)


@subroutine
def requeue(run: Run, job: Job) -> None:
    """Put a ready job in the queue that now suits it, or in none if it is now held back."""
    if job.is_queued:
        dequeue(run, job)
    enqueue(run, job)


@subroutine
def stop_missing(run: Run, job: Job) -> None:
    """Note that a job's parts delay is over, or that one of its claims is met."""
    job.missing -= 1
    if not job.missing:
        make_ready(run, job)


@inlined
def _can_be_preempted(stage: int) -> bool:
    return (stage >= Stage.ON_THE_WAY) & (stage <= Stage.RETURNING)
