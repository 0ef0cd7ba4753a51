"""The compiled walk of a repairman who keeps to his round.

A round starts as he leaves the first station, and is a fixed list of visits. The clock is set back to 0 after
every round, so short times keep their digits however long the run. Rounds that would find nothing are counted
and not walked. A breakdown at the very instant of a visit is found by it. A single station is a round of one
visit and no travel.

Time is booked, that is added to the totals, when a station is attended and when a batch ends. With a horizon,
the books close there. No station breaks down later, and the walk goes on until every one is repaired.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from roundsman.kernels import lean_kernel, subroutine
from roundsman.models.base import Floats
from roundsman.simulation.patrol.chance import Chance, begin_period, draw_attempt, draw_moment, draw_uptime
from roundsman.simulation.patrol.totals import (
    ATTEMPTS_PER_EFFORT,
    IN_REPAIR,
    REPAIR_TIMES,
    REPAIRS,
    RUNNING,
    STARTS_PER_EFFORT,
    STOPPED,
    TRAVEL,
    VISITS,
    VISITS_PER_EFFORT,
    WAITED,
    WAITING,
    WAITS,
    WORK,
)
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.statistics.run_control import TIME

Record: TypeAlias = Any

VISIT = np.dtype([("station", np.int64), ("direction", np.int64), ("travelled", np.float64)])
STATION = np.dtype(
    [
        ("is_end", np.int64),
        ("is_smooth", np.int64),  # whether its uptime is continuous
        ("uptime_left", np.float64),  # the part of its present uptime that is not yet booked
        ("wait", np.float64),  # of its present breakdown, so far
        ("repair_time", np.float64),
    ]
)
WALK = np.dtype(
    [
        ("horizon", np.float64),  # infinite in a steady state
        ("one_way", np.float64),  # travel time of the outbound pass
        ("slack", np.float64),  # times this close are one instant
        ("ends_at", np.float64),  # the horizon on the present clock
        ("work", np.float64),  # repair time in this round so far
        ("rounds", np.float64),  # whole rounds that are not yet booked
        ("visit", np.int64),  # the next of this round
        ("started", np.int64),  # whether the stations have drawn their first uptimes
        ("replications", np.int64),  # that have begun
        ("closed", np.int64),
        ("periods_left", np.int64),  # repairs, or with a horizon replications
        ("repairs", np.int64),
        ("attempts", np.int64),
        ("starts", np.int64),  # first uptimes drawn for replications
        ("walked", np.int64),  # visits of the rounds that were not skipped
    ]
)

_BLURRED_ROUNDS = 2.0**30
"""An uptime of more rounds than this has too few digits to say where in a round it ends."""


@lean_kernel
def effort_of(walk: Record) -> int:
    """Count the repairs, or the failed attempts, fresh starts or visits where those are most of the work."""
    attempts, starts = walk.attempts // ATTEMPTS_PER_EFFORT, walk.starts // STARTS_PER_EFFORT
    return int(max(walk.repairs, attempts, starts, walk.walked // VISITS_PER_EFFORT))


@lean_kernel
def walk_on(
    walks: Records,
    visits: Records,
    stations: Records,
    stops_at: Floats,
    booked_to: Floats,
    line_totals: Floats,
    totals: Floats,
    chance: Chance,
    effort: int,
) -> bool:
    """Walk until the batch is complete (True) or `effort` is reached (False).

    `stops_at` is when each station began, or will begin, to wait. Its time is in `totals` up to `booked_to`.
    """
    walk = walks[0]
    while effort_of(walk) < effort:
        if not walk.started:
            _start(walk, stations, stops_at, booked_to, chance)
            continue

        index, work = walk.visit, walk.work + walk.slack
        open_until = math.inf if walk.closed else walk.ends_at + 2 * walk.slack
        while index < len(visits):
            now = work + visits[index].travelled
            if now >= stops_at[visits[index].station] or now > open_until:
                break
            index += 1
        walk.visit = index

        if index == len(visits):
            if _end_round(walk, visits, stations, stops_at, booked_to, line_totals, chance):
                close_books(walks, visits, stations, stops_at, booked_to, line_totals, totals)
                if _end_period(walk):
                    return True
        elif work + visits[index].travelled > open_until:
            close_books(walks, visits, stations, stops_at, booked_to, line_totals, totals)
        else:
            _attend(walk, visits[index], stations, stops_at, booked_to, line_totals, totals, chance)
    return False


@lean_kernel
def close_books(
    walks: Records,
    visits: Records,
    stations: Records,
    stops_at: Floats,
    booked_to: Floats,
    line_totals: Floats,
    totals: Floats,
) -> None:
    """Book all time, travel and visits up to the horizon, or in a steady state up to now."""
    walk = walks[0]
    if walk.closed:
        return
    travelled = visits[walk.visit - 1].travelled if walk.visit else 0.0
    if walk.horizon < math.inf:
        now, walk.closed = walk.ends_at, 1
        travelled = min(max(travelled, now - walk.work), visits[walk.visit].travelled)
        line_totals[TIME] += walk.horizon
    else:
        now = travelled + walk.work
        line_totals[TIME] += now
    line_totals[TRAVEL] += walk.rounds * walk.one_way + min(travelled, walk.one_way)
    line_totals[TRAVEL + 1] += walk.rounds * (visits[-1].travelled - walk.one_way)
    line_totals[TRAVEL + 1] += max(travelled - walk.one_way, 0.0)
    for index in range(len(visits)):
        visit, count = visits[index], walk.rounds + (index < walk.visit)
        totals[visit.station, VISITS + visit.direction] += count
        if stations[visit.station].is_end:
            totals[visit.station, VISITS + 1 - visit.direction] += count
    walk.rounds = 0.0
    for j in range(len(stations)):
        if booked_to[j] >= now:
            continue
        running = stations[j].uptime_left
        if stops_at[j] > now:
            running = min(running, now - booked_to[j])
        elif now - stops_at[j] > walk.slack:
            totals[j, WAITING] += now - max(stops_at[j], booked_to[j])
        totals[j, RUNNING] += running
        stations[j].uptime_left -= running
        booked_to[j] = now


@subroutine
def _start(walk: Record, stations: Records, stops_at: Floats, booked_to: Floats, chance: Chance) -> None:
    """Set every station running."""
    if walk.horizon < math.inf:
        begin_period(chance.sources, walk.replications)
        walk.replications += 1
        walk.starts += len(stations)
    for j in range(len(stations)):
        booked_to[j] = 0.0
        stops_at[j] = _restart(walk, stations[j], 0.0, draw_uptime(chance, j))
    walk.started = 1


@subroutine
def _attend(
    walk: Record,
    visit: Record,
    stations: Records,
    stops_at: Floats,
    booked_to: Floats,
    line_totals: Floats,
    totals: Floats,
    chance: Chance,
) -> None:
    """Make one attempt at repairing the station visited."""
    j, now = visit.station, walk.work + visit.travelled
    station = stations[j]
    repair_time, succeeds = draw_attempt(chance, j)
    wait = now - stops_at[j] if now - stops_at[j] > walk.slack else 0.0
    if not walk.closed:
        work = max(min(repair_time, walk.ends_at - now), 0.0)
        totals[j, RUNNING] += station.uptime_left
        totals[j, WAITING] += min(wait, now - booked_to[j])
        totals[j, IN_REPAIR] += work
        line_totals[WORK + visit.direction] += work
        totals[j, STOPPED + visit.direction] += 1
        if station.is_end and not succeeds:
            totals[j, STOPPED + 1 - visit.direction] += 1
    station.uptime_left = 0.0
    station.wait += wait
    station.repair_time += repair_time
    walk.work += repair_time
    walk.visit += 1
    walk.attempts += 1
    stops_at[j] = booked_to[j] = now = walk.work + visit.travelled
    if succeeds:
        totals[j, REPAIRS] += 1
        totals[j, WAITS] += station.wait
        totals[j, WAITED] += station.wait > 0
        totals[j, REPAIR_TIMES] += station.repair_time
        stops_at[j] = _restart(walk, station, now, draw_uptime(chance, j))
        walk.repairs += 1
        if walk.horizon == math.inf:
            walk.periods_left -= 1


@subroutine
def _end_round(
    walk: Record,
    visits: Records,
    stations: Records,
    stops_at: Floats,
    booked_to: Floats,
    line_totals: Floats,
    chance: Chance,
) -> bool:
    """Set the clock back and skip the rounds that find nothing. Tell whether a period has ended."""
    travel = visits[-1].travelled
    _set_back(walk, stops_at, booked_to, line_totals, travel + walk.work, 0.0)
    walk.work, walk.visit = 0.0, 0
    walk.walked += len(visits)
    walk.rounds += not walk.closed
    if walk.periods_left <= 0:
        return True
    first, earliest = 0, math.inf
    for j in range(len(stops_at)):
        if stops_at[j] < earliest:
            first, earliest = j, stops_at[j]
            if earliest <= travel and travel > 0:
                return False
    if earliest == math.inf and (walk.closed or travel == 0):
        return True
    idle = min(earliest, walk.ends_at)
    if travel == 0:
        _set_back(walk, stops_at, booked_to, line_totals, earliest, 0.0)
    elif idle > travel:
        rest = np.fmod(idle, travel)
        if idle == earliest and idle > _BLURRED_ROUNDS * travel and stations[first].is_smooth:
            rest = travel * draw_moment(chance, first)
        if rest <= walk.slack:
            rest += travel
        walk.rounds += np.rint((idle - rest) / travel)
        _set_back(walk, stops_at, booked_to, line_totals, idle, rest)
    return False


@subroutine
def _set_back(
    walk: Record, stops_at: Floats, booked_to: Floats, line_totals: Floats, old: float, new: float
) -> None:
    """Let time pass, so that the instant that was called `old` is called `new`."""
    for j in range(len(stops_at)):
        stops_at[j] = stops_at[j] - old + new
        booked_to[j] = booked_to[j] - old + new
    walk.ends_at = walk.ends_at - old + new
    if walk.horizon == math.inf:
        line_totals[TIME] += old - new


@subroutine
def _end_period(walk: Record) -> bool:
    """Make ready for the next replication, if there is a horizon. Tell whether the batch is complete."""
    if walk.horizon < math.inf:
        walk.periods_left -= 1
        walk.ends_at, walk.started, walk.closed = walk.horizon, 0, 0
    return bool(walk.periods_left <= 0)


@subroutine
def _restart(walk: Record, station: Record, now: float, uptime: float) -> float:
    """Set a station running, and return when it will stop."""
    station.uptime_left, station.wait, station.repair_time = uptime, 0.0, 0.0
    return now + uptime if now + uptime <= walk.ends_at + walk.slack else math.inf
