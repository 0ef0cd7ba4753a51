"""The books. A job books the time that it has spent in a stage when it leaves it, or when a batch ends.

Time, lost production and a line's lost output are booked alike: as the difference between two readings of a
meter that the job's group keeps. Only jobs are followed past the horizon; all other tallies stop there.
"""

from roundsman.kernels import inlined
from roundsman.simulation.crew.kernel.calendars import open_time
from roundsman.simulation.crew.kernel.state.features import (
    CALENDARS,
    CALL_OUTS,
    LEDGER,
    LINES,
    SPARES,
    TEAMS,
)
from roundsman.simulation.crew.kernel.state.jobs import (
    COUNTED,
    COUNTED_LATE,
    IGNORED,
    STAGES,
    UNCOUNTED,
    UNCOUNTED_LATE,
    Job,
    Stage,
)
from roundsman.simulation.crew.kernel.state.machines import Group
from roundsman.simulation.crew.kernel.state.meters import read
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.records import signed, unsigned


@inlined
def is_in_hand(job: Job) -> bool:
    """Tell whether a job has a team."""
    return (job.stage >= Stage.ON_THE_WAY) & (job.stage <= Stage.WRAPPING_UP)


@inlined
def choose_account(run: Run, job: Job) -> None:
    """Find the account in which a job is booked from now on."""
    if not run.state.is_past_horizon:
        page = COUNTED if job.is_counted else UNCOUNTED
    else:
        page = IGNORED if not job.is_awaited else COUNTED_LATE if job.is_counted else UNCOUNTED_LATE
    job.account = page * len(run.kinds) + job.kind


@inlined
def loss_of(run: Run, group: Group) -> float:
    """Read the production time that a machine of the group would have lost, had it always been stopped."""
    produced = open_time(run, group.calendar)
    return read(group.loss, produced) if run.features & SPARES and group.spares else produced


@inlined
def charge_of(run: Run, group: Group) -> float:
    """Read the lost output that such a machine would have been charged."""
    return read(group.charge, open_time(run, group.calendar))


@inlined
def open_books(run: Run, job: Job) -> None:
    """Start to count a job's time."""
    group, job.since = run.groups[run.kinds[job.kind].group], run.state.now
    choose_account(run, job)
    if run.features & (CALENDARS | SPARES):
        job.loss_since = loss_of(run, group)
    if run.features & LINES:
        job.charge_since = charge_of(run, group)


@inlined
def book(run: Run, job: Job) -> None:
    """Book an open job's time so far, and its team's. Call it before its stage or its parties change."""
    time = lost = run.state.now - job.since
    spent, group = (
        run.spent[signed(job.account) * STAGES + job.stage],
        run.groups[run.kinds[job.kind].group],
    )
    spent.time += time
    if run.features & (CALENDARS | SPARES):
        loss = loss_of(run, group)
        lost, job.loss_since = loss - job.loss_since, loss
        spent.lost += lost
    if run.features & LINES:
        charge = charge_of(run, group)
        spent.charged += charge - job.charge_since
        job.charge_since = charge
    if run.features & LEDGER and job.row >= 0 and job.stage != Stage.WRAPPING_UP:
        run.ledger[job.row].lost += lost
    is_booked = (not run.state.is_past_horizon) | run.state.counts_crews_to_the_end
    if run.features & TEAMS and is_in_hand(job) & is_booked:
        _book_team(run, job, time)
    job.since = run.state.now


@inlined
def count_done(run: Run, job: Job) -> None:
    """Count a job whose hands-on work has ended."""
    account, kind = run.accounts[job.account], run.kinds[job.kind]
    account.done += 1
    account.delayed += job.wait_to_start > 0
    account.in_time += (job.wait_to_start <= kind.start_within) & (
        run.state.now - job.born <= kind.end_within
    )
    account.waits_to_start += job.wait_to_start
    account.work += job.work


@inlined
def count_down(run: Run, change: int) -> None:
    """Note that the number of open breakdowns changes."""
    state, times = run.state, run.time_with_down
    if not state.is_past_horizon:
        times[unsigned(min(state.down, len(times) - 1))] += state.now - state.down_since
    state.down, state.down_since = state.down + change, state.now


@inlined
def _book_team(run: Run, job: Job, time: float) -> None:
    number = job.team
    while number:
        party = run.parties[number]
        crew, people_time = run.crews[party.crew], time * party.people
        crew.tally.at_work += people_time
        crew.tally.hands_on += people_time * (job.stage == Stage.WORKING)
        if party.is_on_overtime:
            crew.tally.overtime += people_time
            crew.tally.wages += people_time * party.overtime_wage
        if run.features & CALL_OUTS and crew.is_called:
            run.accounts[job.account].called_time += people_time
            paid_at_call = max(min(run.state.now, party.paid_until) - job.since, 0.0)
            crew.tally.wages += party.people * party.wage * (time * (not party.is_on_overtime) - paid_at_call)
        number = party.next
