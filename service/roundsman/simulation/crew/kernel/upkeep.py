"""What is done to the whole plant at once: closing the books, setting the clock back, and reviews."""

from roundsman.kernels import inlined, lean_kernel, subroutine
from roundsman.simulation.crew.kernel.production.ageing import (
    draw_life,
    running_time,
    set_next_alarm,
    update_ages,
    wear_nodes,
)
from roundsman.simulation.crew.kernel.production.buffers import book_line
from roundsman.simulation.crew.kernel.production.positions import book_shortage
from roundsman.simulation.crew.kernel.resources.duty import book_duty
from roundsman.simulation.crew.kernel.resources.equipment import book_use, book_want_of_equipment
from roundsman.simulation.crew.kernel.resources.stock import book_shelf
from roundsman.simulation.crew.kernel.state.features import ABSENCE, CALL_OUTS
from roundsman.simulation.crew.kernel.state.jobs import Stage
from roundsman.simulation.crew.kernel.state.meters import rekey
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.tallies import book, choose_account, count_down
from roundsman.simulation.primitives.heap import shift_keys
from roundsman.simulation.primitives.shared_tables import restart_clocks
from roundsman.simulation.primitives.tournament import bring_forward


@lean_kernel
def close_books(run: Run) -> None:
    """Bring every tally, and the level of every buffer, up to date."""
    count_down(run, 0)
    for index in range(len(run.jobs) if run.state.free_jobs < len(run.jobs) else 0):
        if run.jobs[index].stage != Stage.CLOSED:
            book(run, run.jobs[index])
    for index in range(len(run.groups)):
        book_shortage(run, run.groups[index])
    for index in range(len(run.crews) if run.features & (ABSENCE | CALL_OUTS) else 0):
        book_duty(run, index)
    for index in range(len(run.equipment)):
        book_use(run, run.equipment[index])
    for index in range(len(run.users)):
        book_want_of_equipment(run, run.users[index])
    for index in range(len(run.parts)):
        book_shelf(run, run.parts[index])
    for index in range(len(run.lines)):
        book_line(run, run.lines[index])


@inlined
def pass_horizon(run: Run) -> None:
    """Stop the tallies, whose books must be closed. From now on only the awaited jobs are followed."""
    run.state.is_past_horizon = True
    for index in range(len(run.jobs) if run.state.free_jobs < len(run.jobs) else 0):
        choose_account(run, run.jobs[index])


@inlined
def update_all_ages(run: Run) -> None:
    """Bring the clocks of every filled position up to date."""
    for index in range(len(run.positions)):
        if run.positions[index].is_filled:
            update_ages(run, run.positions[index])


@lean_kernel
def set_clock_back(run: Run) -> None:
    """Make this moment time 0, so that sums of ticks stay exact. The books must be closed."""
    now = run.state.now
    update_all_ages(run)
    for index in range(len(run.groups)):
        bring_forward(run.wear[wear_nodes(run.groups[index])], running_time(run, run.groups[index]))
    bring_forward(run.alarms, now)
    shift_keys(run.job_dates, now)
    shift_keys(run.timers, now)
    restart_clocks(run, now)
    run.state.origin += now


@inlined
def rekey_streams(run: Run) -> None:
    """Give every stream the numbers of this replication and review."""
    epoch = (run.state.replication << 40) + run.state.reviews
    for index in range(len(run.clocks)):
        rekey(run.clocks[index].stream, epoch)
    for index in range(len(run.sources)):
        rekey(run.sources[index].stream, epoch)
    for index in range(len(run.parts)):
        rekey(run.parts[index].stream, epoch)
    for index in range(len(run.crews)):
        rekey(run.crews[index].stream, epoch)


@subroutine
def review(run: Run) -> None:
    """Bring a paired run back in step with the others, as common random numbers need.

    Two plants on the same random numbers drift apart, since a machine that waits longer in one of them has
    all its later lives shifted. So at each review the streams are keyed afresh, and every mode draws the rest
    of its life again, given its age. That changes no probability, for a mode's future depends on its age
    alone. But machines of like age in the two plants will again fail at like times.
    """
    state = run.state
    state.next_review += state.review_every
    state.reviews += 1
    state.set_up += 1 + len(run.clocks) // 2
    update_all_ages(run)
    rekey_streams(run)
    for index in range(len(run.clocks)):
        clock = run.clocks[index]
        # A mode that has failed keeps this number for the life after its repair.
        if run.kinds[clock.kind].is_breakdown and clock.left > 0 and clock.life > clock.left:
            draw_life(run, clock, clock.life - clock.left)
    for index in range(len(run.positions)):
        if run.positions[index].is_filled:
            set_next_alarm(run, run.positions[index])
