"""The compiled simulation of repairmen who walk to the stations that have stopped.

At each instant attempts end and stations break down; only then do free repairmen choose. A free repairman
stays where he is, and takes a call from that very station if he is sent to it at all. So no two ever stand at
one station, and a repairman is known by where he stands. Each station has one alarm: its next breakdown, or
the end of the attempt for which a repairman has set out.

Time is booked, that is added to the totals, when a station changes its state and when a batch ends. With a
horizon the books close there, no station breaks down later, and the run goes on until every one is repaired.
Times that were drawn are booked as drawn, and the clock is often set back to 0, so short times keep their
digits however long the run.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from roundsman.kernels import inlined, lean_kernel, subroutine
from roundsman.models.base import Floats
from roundsman.simulation.patrol.chance import Chance, begin_period, draw_attempt, draw_uptime
from roundsman.simulation.patrol.floor import ANY_TIME, Floor, nearest, walking_time
from roundsman.simulation.patrol.totals import (
    ATTEMPTS_PER_EFFORT,
    IN_REPAIR,
    REPAIR_TIMES,
    REPAIRS,
    RUNNING,
    STARTS_PER_EFFORT,
    TRAVEL,
    WAITED,
    WAITING,
    WAITS,
)
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.tournament import (
    bring_forward,
    earliest,
    earliest_alarm,
    set_alarm,
    turn_all_off,
)
from roundsman.simulation.statistics.run_control import TIME

_IS_RUNNING, _IS_CALLING, _IS_TAKEN = range(3)

STATION = np.dtype(
    [
        ("state", np.int64),
        ("succeeds", np.int64),  # whether the attempt for which it is taken will
        ("stopped_in", np.float64),  # the instant of its breakdown
        ("booked_to", np.float64),
        ("uptime_left", np.float64),  # the parts of the times drawn that are not yet booked
        ("walk_left", np.float64),
        ("repair_left", np.float64),
        ("wait", np.float64),  # of its present breakdown, so far
        ("repair_time", np.float64),
    ]
)
RUN = np.dtype(
    [
        ("repairmen", np.int64),  # no more than there are stations
        ("oldest_first", np.int64),
        ("starts_stopped", np.int64),  # whether every station breaks down at time 0
        ("horizon", np.float64),  # infinite in a steady state
        ("slack", np.float64),  # times this close are one instant
        ("now", np.float64),
        ("ends_at", np.float64),  # the horizon on the present clock
        ("instant", np.float64),  # the number of the present one
        ("calling", np.int64),  # stopped stations that nobody has taken
        ("free", np.int64),  # repairmen
        ("started", np.int64),
        ("closed", np.int64),
        ("periods_left", np.int64),  # repairs, or with a horizon replications
        ("replications", np.int64),  # that have begun
        ("repairs", np.int64),
        ("attempts", np.int64),
        ("set_back_at", np.int64),  # the number of attempts at which the clock is next set back
    ]
)


class Hall(NamedTuple):
    """The state of a run, and the totals of its present batch."""

    runs: Records
    """One record of `RUN`."""
    stations: Records
    alarms: Records
    calls: Records
    """The stopped stations that nobody has taken, as `floor` keeps sets."""
    free: Records
    """The stations at which a free repairman stands, likewise."""
    line_totals: Floats
    totals: Floats


@lean_kernel
def effort_of(run: Any, station_count: int) -> int:
    """Count the repairs, or the failed attempts or fresh starts where those are most of the work."""
    starts = run.replications * station_count
    return int(max(run.repairs, run.attempts // ATTEMPTS_PER_EFFORT, starts // STARTS_PER_EFFORT))


@lean_kernel
def run_on(hall: Hall, floor: Floor, chance: Chance, effort: int) -> bool:
    """Run until the batch is complete (True) or `effort` is reached (False)."""
    run, size = hall.runs[0], len(hall.stations)
    while effort_of(run, size) < effort:
        if not run.started:
            _start(hall, chance)
        due = earliest(hall.alarms)
        if due > run.ends_at + run.slack and not run.closed:
            close_books(hall)
        if due < math.inf:
            _pass_instant(hall, floor, chance, due)
        else:
            run.started = 0
            run.periods_left -= 1
        if run.periods_left <= 0:
            return True
    return False


@lean_kernel
def close_books(hall: Hall) -> None:
    """Book all time up to the horizon, or in a steady state up to now."""
    run = hall.runs[0]
    is_finite = run.horizon < math.inf
    for j in range(len(hall.stations)):
        _book(hall, j, run.ends_at if is_finite else run.now, False)
    if is_finite:
        hall.line_totals[TIME] += run.horizon
        run.closed = 1
    else:
        _set_clock_back(hall)


@subroutine
def _start(hall: Hall, chance: Chance) -> None:
    """Set every station running, and put each repairman in the middle of an equal share of them."""
    run, size = hall.runs[0], len(hall.stations)
    if run.horizon < math.inf:
        begin_period(chance.sources, run.replications)
        run.replications += 1
    run.now, run.ends_at, run.closed, run.started, run.free = 0.0, run.horizon, 0, 1, run.repairmen
    run.instant += 1
    turn_all_off(hall.free)
    for repairman in range(run.repairmen):
        set_alarm(hall.free, (2 * repairman + 1) * size // (2 * run.repairmen), run.instant)
    for j in range(size):
        _restart(hall, j, 0.0 if run.starts_stopped else draw_uptime(chance, j))


@inlined
def _pass_instant(hall: Hall, floor: Floor, chance: Chance, due: float) -> None:
    """Go on to the next instant, let all happen that is due then, and send out the free repairmen."""
    run = hall.runs[0]
    if due > run.now + run.slack:
        run.now = due
        run.instant += 1
    while earliest(hall.alarms) <= run.now + run.slack:
        j = np.int64(earliest_alarm(hall.alarms))
        _book(hall, j, run.now, True)
        if hall.stations[j].state == _IS_RUNNING:
            hall.stations[j].stopped_in = run.instant
            _call(hall, j)
        else:
            _end_attempt(hall, chance, j)
    while run.calling and run.free:
        repairman, j = _choose(hall, floor)
        _set_out(hall, chance, repairman, j, walking_time(floor, repairman, j))
    if run.attempts >= run.set_back_at:
        _set_clock_back(hall)


@inlined
def _choose(hall: Hall, floor: Floor) -> Any:
    """Find a free repairman and a calling station, each of which is the other's best match.

    The policy starts the best of all pairs, then the best of the rest, and so on. No better pair can take
    either of two that prefer each other, so it starts this pair too. Each step towards it finds a better
    pair.
    """
    run = hall.runs[0]
    j = np.int64(earliest_alarm(hall.calls))
    while True:
        if run.free == 1:
            repairman = np.int64(earliest_alarm(hall.free))
        elif hall.free[(len(hall.free) >> 1) + j].bits <= ANY_TIME:
            repairman = j
        else:
            repairman = nearest(floor, hall.free, j, ANY_TIME)
        if run.calling == 1:
            return repairman, j
        preferred = nearest(
            floor, hall.calls, repairman, hall.calls[1].bits if run.oldest_first else ANY_TIME
        )
        if preferred == j or run.free == 1:
            return repairman, preferred
        j = preferred


@inlined
def _set_out(hall: Hall, chance: Chance, repairman: Any, j: Any, walk: float) -> None:
    """Send a repairman to make one attempt at a station."""
    run, station = hall.runs[0], hall.stations[j]
    _book(hall, j, run.now, True)
    set_alarm(hall.free, repairman, math.inf)
    set_alarm(hall.calls, j, math.inf)
    run.free -= 1
    run.calling -= 1
    run.attempts += 1
    station.state, station.walk_left = _IS_TAKEN, walk
    station.repair_left, station.succeeds = draw_attempt(chance, j)
    station.wait += walk
    station.repair_time += station.repair_left
    set_alarm(hall.alarms, j, run.now + walk + station.repair_left)


@inlined
def _end_attempt(hall: Hall, chance: Chance, j: Any) -> None:
    run, station = hall.runs[0], hall.stations[j]
    set_alarm(hall.free, j, run.instant)
    run.free += 1
    if not station.succeeds:
        _call(hall, j)
        return
    hall.totals[j, REPAIRS] += 1
    hall.totals[j, WAITS] += station.wait
    hall.totals[j, WAITED] += station.wait > 0
    hall.totals[j, REPAIR_TIMES] += station.repair_time
    run.repairs += 1
    run.periods_left -= run.horizon == math.inf
    _restart(hall, j, draw_uptime(chance, j))


@inlined
def _call(hall: Hall, j: Any) -> None:
    """Let a stopped station wait for a repairman."""
    hall.stations[j].state = _IS_CALLING
    hall.runs[0].calling += 1
    set_alarm(hall.calls, j, hall.stations[j].stopped_in)
    set_alarm(hall.alarms, j, math.inf)


@inlined
def _restart(hall: Hall, j: Any, uptime: float) -> None:
    run, station = hall.runs[0], hall.stations[j]
    station.state, station.uptime_left, station.booked_to = _IS_RUNNING, uptime, run.now
    station.wait = station.repair_time = 0.0
    stops_at = run.now + uptime
    set_alarm(hall.alarms, j, stops_at if stops_at <= run.ends_at + run.slack else math.inf)


@inlined
def _book(hall: Hall, j: Any, until: float, state_ends: bool) -> None:
    """Book a station's time up to a moment. If its state ends then, that is all that is left of the state."""
    station, counts = hall.stations[j], 1 - hall.runs[0].closed
    passed = max(until - station.booked_to, 0.0)
    station.booked_to = until
    if station.state == _IS_CALLING:
        station.wait += passed
        hall.totals[j, WAITING] += counts * passed
    elif station.state == _IS_RUNNING:
        running = station.uptime_left if state_ends else min(station.uptime_left, passed)
        station.uptime_left -= running
        hall.totals[j, RUNNING] += counts * running
    else:
        walk = station.walk_left if state_ends else min(station.walk_left, passed)
        repair = station.repair_left if state_ends else min(station.repair_left, passed - walk)
        station.walk_left -= walk
        station.repair_left -= repair
        hall.line_totals[TRAVEL] += counts * walk
        hall.totals[j, WAITING] += counts * walk
        hall.totals[j, IN_REPAIR] += counts * repair


@subroutine
def _set_clock_back(hall: Hall) -> None:
    """Call the present time 0. That takes a step for each station, so it is next done as many attempts on."""
    run = hall.runs[0]
    bring_forward(hall.alarms, run.now)
    for station in hall.stations:
        station.booked_to -= run.now
    if run.horizon == math.inf:
        hall.line_totals[TIME] += run.now
    run.ends_at -= run.now
    run.now, run.set_back_at = 0.0, run.attempts + 2 * len(hall.stations) + 32
