"""The event loop. It returns only between events, so it can always be resumed.

`run_events` takes any plant. The three loops after it are that same code, compiled with all features switched
off but those that they list, which leaves them much less to do for each event.
"""

from collections.abc import Callable

import numpy as np

from roundsman.kernels import inlined, lean_kernel, subroutine
from roundsman.simulation.crew.kernel import agenda, calendars, upkeep
from roundsman.simulation.crew.kernel.dispatch import next_to_start
from roundsman.simulation.crew.kernel.ledger import note_instant
from roundsman.simulation.crew.kernel.production.buffers import book_line
from roundsman.simulation.crew.kernel.production.stations import reach_limit
from roundsman.simulation.crew.kernel.resources.duty import book_duty, change_resting, put_shift_on_duty
from roundsman.simulation.crew.kernel.resources.hand_over import hand_over
from roundsman.simulation.crew.kernel.resources.stock import get_parts, put_on_shelf
from roundsman.simulation.crew.kernel.resources.teams import let_the_lingering_go
from roundsman.simulation.crew.kernel.sources.arrivals import arrive
from roundsman.simulation.crew.kernel.sources.failures import run_out
from roundsman.simulation.crew.kernel.sources.planned import fall_due
from roundsman.simulation.crew.kernel.start import start_run
from roundsman.simulation.crew.kernel.state.features import (
    ABSENCE,
    ARRIVALS,
    CALENDARS,
    CALL_OUTS,
    LEDGER,
    LINES,
    MACHINES,
    MODES,
    PARTS,
    PLANNED_WORK,
    PREEMPTION,
    SPARES,
    TEAMS,
)
from roundsman.simulation.crew.kernel.state.jobs import NONE
from roundsman.simulation.crew.kernel.state.run import Run, Stop
from roundsman.simulation.crew.kernel.work import end_work, is_work_done, keep_other_date, set_out
from roundsman.simulation.crew.wait_sample import is_full
from roundsman.simulation.primitives.heap import first_item, first_key, first_turn, remove, size
from roundsman.simulation.primitives.records import signed, unsigned
from roundsman.simulation.primitives.shared_tables import limited_to
from roundsman.simulation.primitives.ticks import LATEST
from roundsman.simulation.primitives.tournament import earliest_alarm

_PLAIN_FLEET = MACHINES
_PLAIN_QUEUE = ARRIVALS | PREEMPTION
_FACTORY = MACHINES | PREEMPTION | TEAMS | CALENDARS | MODES | SPARES | PLANNED_WORK | PARTS


@inlined
def _run_events(run: Run) -> Stop:
    state = run.state
    while state.steps < state.most_steps:
        if state.is_starting:
            if state.set_up >= state.most_set_up:
                break
            start_run(run)
        date = agenda.next_date(run)
        if date > state.now:
            date = _close_instant(run, date)
        if date > state.until or (state.is_past_horizon and not state.awaited):
            if _end_stage(run):
                return Stop.REACHED
            continue
        if run.features & (PARTS | CALL_OUTS) and size(run.timers) + state.timers_per_event >= len(
            run.timers
        ):
            return Stop.NO_ROOM
        state.now = date
        if first_key(run.job_dates) == date:
            if is_full(run.sample):
                return Stop.SAMPLE_FULL
            job = agenda.take_next_job(run)
            if is_work_done(run, job):
                end_work(run, job)
            else:
                keep_other_date(run, job)
        elif run.features & (PARTS | CALL_OUTS) and first_key(run.timers) == date:
            _ring_timer(run)
        elif agenda.next_alarm(run) == date:
            if state.serial >= state.most_jobs:
                break
            if state.free_jobs < state.jobs_per_event:
                return Stop.NO_ROOM
            _ring_alarm(run)
        elif run.features & CALENDARS and state.next_change == date:
            _change_shift(run)
        else:
            upkeep.review(run)
        if date > LATEST:
            upkeep.close_books(run)
            upkeep.set_clock_back(run)
    return Stop.PAUSED


@lean_kernel
def run_events(run: Run) -> Stop:
    """Run to `until`, or through the replications that are left, unless something is needed first."""
    return _run_events(run)


@lean_kernel
def _run_plain_fleet(run: Run) -> Stop:
    return _run_events(limited_to(run, _PLAIN_FLEET))


@lean_kernel
def _run_plain_queue(run: Run) -> Stop:
    return _run_events(limited_to(run, _PLAIN_QUEUE))


@lean_kernel
def _run_factory(run: Run) -> Stop:
    return _run_events(limited_to(run, _FACTORY))


LOOPS = {
    _PLAIN_FLEET: _run_plain_fleet,
    _PLAIN_QUEUE: _run_plain_queue,
    _FACTORY: _run_factory,
    ~0: run_events,
}
"""The features that each loop has, the quickest first."""


def loop_for(features: int) -> Callable[[Run], Stop]:
    """Choose the quickest loop that has all of a plant's features."""
    return next(loop for has, loop in LOOPS.items() if not features & ~has)


@inlined
def _close_instant(run: Run, date: float) -> float:
    """Choose work, now that all the events of this instant have happened. Give the date of the next."""
    state = run.state
    while True:
        if run.features & TEAMS and state.has_roster_changed:
            hand_over(run, state.now)
            date = agenda.next_date(run)
        number = next_to_start(run) if state.ready else NONE
        if number == NONE:
            break
        set_out(run, run.jobs[unsigned(number)])
        date = agenda.next_date(run)
    if run.features & CALL_OUTS and state.is_anybody_lingering and date > state.now:
        let_the_lingering_go(run)
        date = agenda.next_date(run)
    if run.features & LEDGER and date > state.now:
        note_instant(run)
    return date


@inlined
def _ring_alarm(run: Run) -> None:
    state, alarm, number = run.state, signed(earliest_alarm(run.alarms)), NONE
    if run.features & PLANNED_WORK and alarm < state.position_alarms:
        fall_due(run, alarm)
    elif run.features & MACHINES and alarm < state.source_alarms:
        number = run_out(run, run.positions[unsigned(alarm - state.position_alarms)])
    elif run.features & ARRIVALS and alarm < state.buffer_alarms:
        number = arrive(run, unsigned(alarm - state.source_alarms))
    elif run.features & LINES:
        reach_limit(run, alarm - state.buffer_alarms)
    if number != NONE:
        get_parts(run, run.jobs[unsigned(number)])


@subroutine
def _ring_timer(run: Run) -> None:
    index, event = first_item(run.timers), first_turn(run.timers)
    remove(run.timers, None, signed(1))
    if event == agenda.Event.DELIVERY:
        put_on_shelf(run, run.parts[index], run.parts[index].order_size)
    else:
        change_resting(run, index, signed(-1))


@subroutine
def _change_shift(run: Run) -> None:
    state, stretch = run.state, calendars.next_stretch(run)
    for index in range(unsigned(len(run.crews)) if run.features & (ABSENCE | CALL_OUTS) else 0):
        book_duty(run, index)
    for index in range(len(run.lines)):
        line = run.lines[index]
        if run.is_open[line.calendar, stretch] != calendars.is_open(run, line.calendar):
            book_line(run, line)
    calendars.enter_next_stretch(run)
    put_shift_on_duty(run, signed(stretch))
    state.steps += 1
    if not state.ready and state.stretch == state.repeats_from and not run.features & (ABSENCE | LINES):
        _skip_quiet_cycles(run)


@subroutine
def _skip_quiet_cycles(run: Run) -> None:
    """Pass over whole cycles in which no job is ready, and nobody is at work or at rest.

    Nothing is lost by that: time on duty follows from the timetable, and ages from the calendars' clocks. A
    ledger walks through one cycle more, to see who has been idle since when.
    """
    state = run.state
    quiet = min(min(agenda.next_date_off_timetable(run), state.until) - state.now, LATEST)
    cycles = np.ceil(quiet / state.cycle) - (2 if run.features & LEDGER else 1)
    is_quiet = not state.is_anybody_lingering and not (state.is_past_horizon and not state.awaited)
    for index in range(len(run.crews)):
        is_quiet &= not (run.crews[index].busy or run.crews[index].overtime or run.crews[index].resting)
    if cycles > 0 and is_quiet:
        if run.features & LEDGER:
            note_instant(run)
        calendars.skip_cycles(run, cycles)


@subroutine
def _end_stage(run: Run) -> bool:
    """Reach `until`, a replication's horizon, or the end of its last job. Tell whether the loop is done."""
    state = run.state
    if state.is_past_horizon and not state.awaited:
        if not state.runs_left:
            return True
        state.is_starting, state.until = True, state.horizon
        state.replication, state.runs_left = state.replication + 1, state.runs_left - 1
        state.set_up += len(run.clocks) + len(run.parts) + 4 * len(run.groups)
        return not state.runs_left
    state.now = state.until
    if not state.runs_left:
        return True
    upkeep.close_books(run)
    upkeep.pass_horizon(run)
    state.are_sources_off, state.until, state.next_review = True, np.inf, np.inf
    return False
