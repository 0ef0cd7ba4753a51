"""The queues of ready jobs. A waiting job changes its queue whenever one more crew may be called for it."""

from roundsman.kernels import inlined
from roundsman.simulation.crew.kernel.agenda import Event, cancel_date, set_date
from roundsman.simulation.crew.kernel.resources.equipment import count_unequipped, hold_equipment
from roundsman.simulation.crew.kernel.state.features import CALL_OUTS, EQUIPMENT, PLANNED_WORK, TEAMS
from roundsman.simulation.crew.kernel.state.jobs import Job, Stage
from roundsman.simulation.crew.kernel.state.resources import EQUIPPED, FIRST_SET_OUT, UNEQUIPPED
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.heap import push, remove
from roundsman.simulation.primitives.records import signed, unsigned


@inlined
def is_held_back(run: Run, job: Job) -> bool:
    """Tell whether a job is planned work that would stop its machine, which something else has stopped."""
    kind = run.kinds[job.kind]
    if not (run.features & PLANNED_WORK and kind.is_planned):
        return False
    return kind.stops_machine and job.stage < Stage.WORKING and not run.positions[job.position].is_filled


@inlined
def enqueue(run: Run, job: Job) -> None:
    """Put a job that is ready in its queue.

    One that is held back joins none, and gives up any equipment, which the machine's repair may need.
    """
    if is_held_back(run, job):
        if run.features & EQUIPMENT:
            hold_equipment(run, job, False)
        return
    if run.features & TEAMS:
        situation = FIRST_SET_OUT if not job.set_outs else EQUIPPED if job.holds_equipment else UNEQUIPPED
        job.queue = run.queue_of[job.routing, situation, _waits_over(run, job, situation)]
    if run.features & EQUIPMENT:
        count_unequipped(run, job, 1)
    push(run.waiting[queue_index(run, job)], run.queue_places, job.key, signed(job.number))
    job.is_queued = True
    run.state.ready += 1


@inlined
def dequeue(run: Run, job: Job) -> None:
    """Take a job out of its queue."""
    remove(run.waiting[queue_index(run, job)], run.queue_places, signed(run.queue_places[job.number]))
    job.is_queued = False
    run.state.ready -= 1
    if run.features & EQUIPMENT:
        count_unequipped(run, job, -1)
    if run.features & CALL_OUTS:
        cancel_date(run, job)


@inlined
def queue_index(run: Run, job: Job) -> int:
    """Give the number of a job's queue."""
    return job.queue if run.features & TEAMS else unsigned(0)


@inlined
def _waits_over(run: Run, job: Job, situation: int) -> int:
    """Count the `call_after` times that a job has waited out, and set a date for the next if it matters."""
    count, last = 0, len(run.call_after)
    if run.features & CALL_OUTS:
        while count < last and job.ready_at + run.call_after[count] <= run.state.now:
            count += 1
        if run.queue_of[job.routing, situation, count] != run.queue_of[job.routing, situation, last]:
            set_date(run, job, job.ready_at + run.call_after[count], Event.WAIT_ENDS.value)
    return unsigned(count)
