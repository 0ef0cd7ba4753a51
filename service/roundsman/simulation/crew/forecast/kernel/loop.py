"""Run the replications of a forecast: lay out a start, run to the horizon, and follow what is still open.

The horizon stops the tallies and nothing else. Machines go on failing until all that stopped by then are
back, so that no time of return depends on the horizon.
"""

import numpy as np

from roundsman.kernels import inlined, lean_kernel, subroutine
from roundsman.simulation.crew.forecast.kernel import jobs, store
from roundsman.simulation.crew.forecast.kernel.linking import call_loop
from roundsman.simulation.crew.forecast.kernel.machines import start_group
from roundsman.simulation.crew.forecast.kernel.state import Course, Outcomes, Phase, Present, Snapshots
from roundsman.simulation.crew.forecast.kernel.teams import resume_work
from roundsman.simulation.crew.kernel.production.positions import take_out
from roundsman.simulation.crew.kernel.production.stations import start_line
from roundsman.simulation.crew.kernel.start import reset
from roundsman.simulation.crew.kernel.state.features import CALENDARS, SPARES
from roundsman.simulation.crew.kernel.state.jobs import COUNTED, NONE, STAGES, UNCOUNTED, Stage
from roundsman.simulation.crew.kernel.state.run import Run, Stop
from roundsman.simulation.crew.kernel.upkeep import close_books, pass_horizon
from roundsman.simulation.crew.rough.run_length import STEPS_PER_JOB
from roundsman.simulation.primitives.keyed import random_bits
from roundsman.simulation.primitives.records import signed

LOST, CHARGED, OPEN, PAID = range(TALLIES_OF_A_KIND := 4)
"""The tallies of each kind of job: production time lost, a line's output lost, time open, and jobs paid for.
After those of all kinds come the wages and calls of each crew, then the shelf time and orders of parts."""


@lean_kernel
def run_replications(run: Run, present: Present, seen: Snapshots, outcomes: Outcomes, event_loop: int) -> int:
    """Run to the end of the batch, unless something is needed first. Give the number of a `Stop`."""
    course, state = outcomes.course[0], run.state
    while course.done < course.batch_end:
        if course.phase == Phase.STARTING:
            if state.set_up >= state.most_set_up:
                return Stop.PAUSED.value
            _read_tallies(run, outcomes, False)
            _start(run, present, seen, course)
        most_jobs, most_steps, before = state.most_jobs, state.most_steps, _effort(run)
        if course.phase == Phase.BEFORE_HORIZON:
            state.until = outcomes.probe_times[course.probe] - state.origin
        else:
            state.most_jobs = min(most_jobs, state.serial + course.left_in_phase)
            state.most_steps = min(most_steps, state.steps + STEPS_PER_JOB * course.left_in_phase)
        stop: int = call_loop(event_loop, run)
        state.most_jobs, state.most_steps = most_jobs, most_steps
        if state.stuck_kind != NONE:
            return stop
        if course.phase != Phase.BEFORE_HORIZON:
            course.left_in_phase -= _effort(run) - before
            course.allowance -= (_effort(run) - before) * (course.phase == Phase.FOLLOWING)
        is_spent = course.phase != Phase.BEFORE_HORIZON and course.left_in_phase <= 0
        if stop != Stop.REACHED and not (stop == Stop.PAUSED and is_spent):
            return stop
        if course.phase == Phase.BEFORE_HORIZON:
            _probe(run, outcomes)
        elif course.phase == Phase.FOLLOWING:
            _end_following(run, present, outcomes)
        else:
            course.is_cut_short |= state.awaited > 0
            course.phase, course.done = Phase.STARTING.value, course.done + 1
    return Stop.REACHED.value


@subroutine
def _start(run: Run, present: Present, seen: Snapshots, course: Course) -> None:
    state = run.state
    state.replication, course.phase, course.probe = course.done, Phase.BEFORE_HORIZON.value, 0
    state.set_up += len(run.clocks) + len(run.parts) + 4 * len(run.groups)
    reset(run)
    snapshot, key = (
        course.done * len(seen.levels) // course.replications,
        random_bits(course.key, course.done),
    )
    for index in range(len(run.groups)):
        if run.groups[index].positions:
            start_group(run, present, seen, index, snapshot, random_bits(key, index))
    for index in range(len(run.stations)):
        if not present.is_level_told[index]:
            run.stations[index].level = seen.levels[snapshot, index] * run.stations[index].size
    for index in range(len(run.lines)):
        start_line(run, run.lines[index])
    for position in present.stops:
        take_out(run, run.positions[position])
    store.fill_shelves(run, present, seen, snapshot)
    for place in range(len(present.listed)):
        jobs.open_listed_job(run, present, seen, snapshot, present.listed[place])
    store.send_orders(run, present, seen, snapshot)
    for index in range(len(run.clocks)):
        if run.kinds[run.clocks[index].kind].is_planned:
            jobs.open_waiting_planned_work(run, present, seen, index)
    for index in range(len(run.sources)):
        jobs.start_backlog(run, present, index)
    resume_work(run, present)


@inlined
def _effort(run: Run) -> int:
    return run.state.serial + run.state.steps // STEPS_PER_JOB


@inlined
def _probe(run: Run, outcomes: Outcomes) -> None:
    """Count the machines that are down, and at the last probe pass the horizon."""
    course, state = outcomes.course[0], run.state
    outcomes.times_down[course.probe, state.down] += 1
    block = course.done * len(outcomes.down_in_block) // course.replications
    outcomes.down_in_block[block, course.probe] += state.down
    course.probe += 1
    if course.probe < len(outcomes.probe_times):
        return
    close_books(run)
    _read_tallies(run, outcomes, True)
    pass_horizon(run)
    course.follows_new_breakdowns &= course.allowance > course.reserve
    for index in range(len(run.jobs) if state.free_jobs < len(run.jobs) else 0):
        job = run.jobs[index]
        if job.stage != Stage.CLOSED and job.is_counted:
            is_awaited = course.follows_new_breakdowns and run.kinds[job.kind].is_breakdown
            state.awaited, job.is_awaited = state.awaited - (not is_awaited), is_awaited
    state.until, state.are_sources_off = np.inf, not course.may_be_overtaken
    course.phase = Phase.FOLLOWING.value
    course.left_in_phase = max(min(course.most_for_one, course.allowance), 0)


@subroutine
def _end_following(run: Run, present: Present, outcomes: Outcomes) -> None:
    """Note when the listed machines were back, and go on to finish whatever else arose by the horizon."""
    course, state = outcomes.course[0], run.state
    is_starved = state.awaited > 0 and course.allowance > 0
    if course.followed == course.done and (is_starved or not state.awaited):
        course.followed += 1
    for place in range(len(present.listed)):
        listed = present.listed[place]
        outcomes.returns[course.done, listed.row] = run.ledger[listed.row].end
        listed.is_given_up |= is_starved and run.ledger[listed.row].end == np.inf
    state.awaited = 0
    for index in range(len(run.jobs) if state.free_jobs < len(run.jobs) else 0):
        job = run.jobs[index]
        if job.stage != Stage.CLOSED:
            course.follows_new_breakdowns &= not (is_starved and job.is_awaited and job.is_counted)
            job.is_awaited = job.is_counted and not course.is_cut_short
            state.awaited += job.is_awaited
    state.are_sources_off, course.phase, course.left_in_phase = (
        True,
        Phase.DRAINING.value,
        course.most_for_one,
    )


@subroutine
def _read_tallies(run: Run, outcomes: Outcomes, is_at_horizon: bool) -> None:
    """Read the tallies at the start of a replication, or price what they have gained by its horizon."""
    kinds = len(run.kinds)
    for index in range(kinds):
        kind, first = run.kinds[index], TALLIES_OF_A_KIND * index
        lost = charged = time = paid = 0.0
        for account in (COUNTED * kinds + index, UNCOUNTED * kinds + index):
            paid += run.accounts[account].done
            for stage in range(Stage.CLOSED.value):
                spent, is_open = run.spent[account * STAGES + stage], stage != Stage.WRAPPING_UP
                time += spent.time * is_open
                if kind.stops_machine and is_open and (kind.is_breakdown or stage >= Stage.WORKING):
                    lost += spent.lost if run.features & (CALENDARS | SPARES) else spent.time
                    charged += spent.charged
        _note(outcomes, first + LOST, lost, is_at_horizon)
        _note(outcomes, first + CHARGED, charged, is_at_horizon)
        _note(outcomes, first + OPEN, time, is_at_horizon)
        _note(outcomes, first + PAID, paid, is_at_horizon)
    # A breakdown is paid for even if its repair ends later, or a slower crew would look cheaper.
    for index in range(len(run.jobs) if is_at_horizon and run.state.down else 0):
        job = run.jobs[index]
        if job.stage != Stage.CLOSED and job.stage != Stage.WRAPPING_UP and run.kinds[job.kind].is_breakdown:
            _price(outcomes, TALLIES_OF_A_KIND * signed(job.kind) + PAID, 1.0)
    first = TALLIES_OF_A_KIND * kinds
    for index in range(len(run.crews)):
        _note(outcomes, first + 2 * index, run.crews[index].tally.wages, is_at_horizon)
        _note(outcomes, first + 2 * index + 1, run.crews[index].tally.calls, is_at_horizon)
    first += 2 * len(run.crews)
    for index in range(len(run.parts)):
        _note(outcomes, first + 2 * index, run.parts[index].tally.on_hand, is_at_horizon)
        _note(outcomes, first + 2 * index + 1, run.parts[index].tally.orders, is_at_horizon)


@inlined
def _note(outcomes: Outcomes, tally: int, reading: float, is_at_horizon: bool) -> None:
    if is_at_horizon:
        _price(outcomes, tally, reading - outcomes.tallies[tally])
    outcomes.tallies[tally] = reading


@inlined
def _price(outcomes: Outcomes, tally: int, amount: float) -> None:
    for total in range(outcomes.totals.shape[1] if amount else 0):
        outcomes.totals[outcomes.course[0].done, total] += amount * outcomes.prices[tally, total]
