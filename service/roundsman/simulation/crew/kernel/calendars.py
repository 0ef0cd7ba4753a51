"""The run's place in the timetable, and the clocks of its calendars."""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.state.features import CALENDARS
from roundsman.simulation.crew.kernel.state.meters import read, set_rate
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.records import unsigned


@inlined
def open_time(run: Run, calendar: int) -> float:
    """Read a calendar's clock."""
    return read(run.calendars[calendar], run.state.now) if run.features & CALENDARS else run.state.now


@inlined
def is_open(run: Run, calendar: int) -> bool:
    """Tell whether a calendar is open now."""
    return run.calendars[calendar].rate > 0


@inlined
def after_open_for(run: Run, calendar: int, duration: float) -> float:
    """Tell when a calendar's clock will have run so much longer; for 0, when it is next open."""
    date = run.state.now + duration
    if (
        not run.features & CALENDARS
        or not calendar
        or (date <= run.state.next_change and is_open(run, calendar))
    ):
        return date
    return _in_a_later_stretch(run, calendar, duration)


@inlined
def go_to_start(run: Run) -> None:
    """Go to the point of the timetable at which a run starts. The date must be 0."""
    state = run.state
    state.stretch, state.cycle_start = 0, -state.start
    while run.edges[state.stretch + 1] <= state.start:
        state.stretch += 1
    for calendar in range(len(run.calendars)):
        clock = run.calendars[calendar]
        clock.value, clock.since, clock.rate = 0.0, 0.0, run.is_open[calendar, state.stretch]
    state.next_change = state.cycle_start + run.edges[state.stretch + 1]


@inlined
def next_stretch(run: Run) -> int:
    """Give the stretch that follows the present one."""
    state = run.state
    return unsigned(state.stretch + 1 if state.stretch + 2 < len(run.edges) else state.repeats_from)


@inlined
def enter_next_stretch(run: Run) -> None:
    """Pass the change that is due."""
    state, stretch = run.state, next_stretch(run)
    if stretch <= state.stretch:
        state.cycle_start += state.cycle
    state.stretch, state.next_change = stretch, state.cycle_start + run.edges[stretch + 1]
    for calendar in range(1, len(run.calendars)):
        set_rate(run.calendars[calendar], state.now, np.float64(run.is_open[calendar, stretch]))


@inlined
def skip_cycles(run: Run, cycles: float) -> None:
    """Move on by whole cycles, from the start of a stretch that repeats."""
    state, time = run.state, cycles * run.state.cycle
    state.now, state.cycle_start = state.now + time, state.cycle_start + time
    state.next_change += time
    for calendar in range(1, len(run.calendars)):
        open_before, clock = run.open_before[calendar], run.calendars[calendar]
        clock.value += cycles * (open_before[-1] - open_before[state.repeats_from])
        clock.since += time


@subroutine
def _in_a_later_stretch(run: Run, calendar: int, duration: float) -> float:
    state, open_before = run.state, run.open_before[calendar]
    if duration == np.inf:
        return duration
    in_stretch = (state.now - state.cycle_start - run.edges[state.stretch]) * run.calendars[calendar].rate
    # Half a tick puts the reading inside an open stretch, where it belongs to one moment only.
    nudge = -0.5 if duration > 0 else 0.5
    reading = open_before[state.stretch] + in_stretch + duration + nudge
    before_cycle = open_before[state.repeats_from]
    per_cycle = open_before[-1] - before_cycle
    cycles = max(np.floor((reading - before_cycle) / per_cycle), 0.0)
    rest = reading - cycles * per_cycle
    stretch, span = np.uint64(0), np.uint64(len(open_before) - 1)
    while span > 1:
        half = span >> np.uint64(1)
        stretch += half * np.uint64(open_before[stretch + half] < rest)
        span -= half
    within: float = run.edges[stretch] + (rest - open_before[stretch] - nudge)
    return within + state.cycle_start + cycles * state.cycle
