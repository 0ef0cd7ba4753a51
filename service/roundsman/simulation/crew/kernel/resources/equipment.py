"""Equipment, such as bays and cranes, and the time that breakdowns lose for want of it.

Whether a ready job lacks equipment changes whenever a last piece is taken or given back. So that time is
booked kind by kind, for all its ready jobs at once.
"""

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.state.jobs import Job
from roundsman.simulation.crew.kernel.state.resources import Equipment, Queue
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.tallies import charge_of, loss_of


@inlined
def is_equipment_free(run: Run, queue: Queue) -> bool:
    """Tell whether a piece is free of each kind that a queue's jobs must still take."""
    is_free = True
    for place in range(queue.first_need, queue.end_need):
        is_free &= run.equipment[run.needs[place]].free > 0
    return is_free


@inlined
def hold_equipment(run: Run, job: Job, holds: bool) -> None:
    """Let a job that is in no queue take its pieces, or give them back, unless it has done so already."""
    kind = run.kinds[job.kind]
    if job.holds_equipment != holds and kind.first_need < kind.end_need:
        job.holds_equipment = holds
        _move_pieces(run, job)


@inlined
def count_unequipped(run: Run, job: Job, change: int) -> None:
    """Note that a job joins or leaves its queue."""
    kind = run.kinds[job.kind]
    if kind.is_breakdown and kind.first_need < kind.end_need and not job.holds_equipment:
        book_want_of_equipment(run, job.kind)
        kind.unequipped += change


@subroutine
def book_want_of_equipment(run: Run, index: int) -> None:
    """Book what the ready jobs of a kind have lost while their equipment was not free."""
    kind = run.kinds[index]
    loss, charge = loss_of(run, run.groups[kind.group]), charge_of(run, run.groups[kind.group])
    if kind.lacking and not run.state.is_past_horizon:
        run.accounts[index].lost_for_equipment += kind.unequipped * (loss - kind.loss_since)
        run.accounts[index].charged_for_equipment += kind.unequipped * (charge - kind.charge_since)
    kind.loss_since, kind.charge_since = loss, charge


@inlined
def book_use(run: Run, equipment: Equipment) -> None:
    """Book the time that some pieces have been in use."""
    if not run.state.is_past_horizon:
        equipment.time_in_use += (run.state.now - equipment.since) * (equipment.pieces - equipment.free)
    equipment.since = run.state.now


@subroutine
def _move_pieces(run: Run, job: Job) -> None:
    kind, taken = run.kinds[job.kind], 1 if job.holds_equipment else -1
    for place in range(kind.first_need, kind.end_need):
        equipment = run.equipment[run.needs[place]]
        book_use(run, equipment)
        had_none, equipment.free = equipment.free == 0, equipment.free - taken
        if had_none or not equipment.free:
            for user in range(equipment.first_user, equipment.end_user):
                if run.kinds[run.users[user]].unequipped:
                    book_want_of_equipment(run, run.users[user])
                run.kinds[run.users[user]].lacking += taken
