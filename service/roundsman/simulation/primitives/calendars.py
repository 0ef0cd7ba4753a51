"""A timetable in ticks, and a kernel's place in it.

Each calendar has a clock of its own, which runs only while the calendar is open. Row 0 is always open, so its
clock is the plain one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.kernels import inlined
from roundsman.models.base import Floats
from roundsman.models.crew.timetable import ALWAYS, Timetable
from roundsman.simulation.primitives.heap import Records, record
from roundsman.simulation.primitives.ticks import Clock

PLACE = record(floats="cycle cycles cycle_start next_change", indices="stretch")
"""`cycles` whole cycles, each of length `cycle`, were over at `cycle_start`. Where nothing ever changes,
`cycle` and `next_change` are infinite."""


class Calendars(NamedTuple):
    """The stretches of the common cycle, starting where the run starts."""

    place: Records
    edges: Floats
    """When each stretch starts, and last the length of the cycle."""
    open_before: Floats
    """For each calendar and edge, the time for which the calendar has been open in this cycle."""
    is_open: NDArray[np.bool_]


def in_ticks(timetable: Timetable, clock: Clock, start: float) -> tuple[Calendars, NDArray[np.intp]]:
    """Convert a timetable, turned so that time 0 is `start`. Also give each stretch's column in it."""
    place = np.zeros(1, PLACE)
    if timetable.is_constant:
        edges, columns = np.array([0.0, np.inf]), np.zeros(1, np.intp)
    else:
        ticks, origin = clock.ticks(timetable.edges), clock.ticks(start)
        edges = np.append(np.unique(np.append((ticks[:-1] - origin) % ticks[-1], 0.0)), ticks[-1])
        columns = ticks.searchsorted((edges[:-1] + origin) % ticks[-1], side="right") - 1
    is_open = np.ascontiguousarray(timetable.is_open[:, columns])
    open_before = np.zeros((len(is_open), len(edges)))
    open_before[:, 1:] = np.cumsum(np.where(is_open, np.diff(edges), 0.0), axis=1)
    place["cycle"], place["next_change"] = edges[-1], edges[1]
    return Calendars(place, edges, open_before, is_open), columns


class TimeInStretches:
    """How much of a run falls in each stretch of a timetable, from which time on duty and wages follow."""

    def __init__(self, timetable: Timetable, clock: Clock, is_steady: bool) -> None:
        calendars, self._columns = in_ticks(timetable, clock, 0.0 if is_steady else timetable.now)
        self._edges, self._timetable, self._clock = calendars.edges, timetable, clock

    def ticks_until(self, ticks: float) -> Floats:
        """Give the ticks in each stretch, from the start until a moment."""
        if self._timetable.is_constant:
            return np.array([ticks])
        cycles, rest = divmod(ticks, self._edges[-1])
        lengths = cycles * np.diff(self._edges) + np.diff(np.minimum(self._edges, rest))
        return np.bincount(self._columns, lengths, len(self._timetable.shares)).astype(np.float64)

    def until(self, ticks: float) -> Floats:
        """Give the same in time units."""
        return self.ticks_until(ticks) / self._clock.ticks_per_unit

    def shares(self, horizon: float | None) -> Floats:
        """Give each stretch's share of the time up to a horizon, or of all time."""
        if horizon is None:
            return self._timetable.shares
        ticks = self.ticks_until(self._clock.ticks(horizon))
        shares: Floats = ticks / ticks.sum()
        return shares


@inlined
def start_over(calendars: Calendars) -> None:
    """Go back to time 0."""
    place = calendars.place[0]
    place.cycles = place.cycle_start = 0.0
    place.stretch, place.next_change = 0, calendars.edges[1]


@inlined
def enter_next_stretch(calendars: Calendars) -> None:
    """Pass the change that is due."""
    place = calendars.place[0]
    place.stretch += 1
    if place.stretch + 1 == len(calendars.edges):
        place.stretch = 0
        skip_cycles(calendars, 1.0)
    place.next_change = place.cycle_start + calendars.edges[place.stretch + 1]


@inlined
def skip_cycles(calendars: Calendars, cycles: float) -> None:
    """Move by whole cycles to the same stretch; back, if the number is negative."""
    place = calendars.place[0]
    place.cycles += cycles
    place.cycle_start += cycles * place.cycle
    place.next_change += cycles * place.cycle


@inlined
def open_time(calendars: Calendars, row: Any, now: float) -> Any:
    """Read a calendar's clock."""
    if row == ALWAYS:
        return now
    place, open_before = calendars.place[0], calendars.open_before[row]
    in_stretch = (now - place.cycle_start - calendars.edges[place.stretch]) * calendars.is_open[
        row, place.stretch
    ]
    return place.cycles * open_before[-1] + open_before[place.stretch] + in_stretch


@inlined
def after_open_for(calendars: Calendars, row: Any, now: float, duration: float) -> Any:
    """Tell when a calendar's clock will have run so much longer; for 0, when it is next open."""
    place = calendars.place[0]
    if row == ALWAYS or (calendars.is_open[row, place.stretch] and now + duration <= place.next_change):
        return now + duration
    open_before = calendars.open_before[row]
    # Half a tick puts the reading inside an open stretch, where it belongs to one moment only.
    nudge = -0.5 if duration > 0 else 0.5
    reading = open_time(calendars, row, now) + duration + nudge
    cycles = np.floor(reading / open_before[-1])
    rest = reading - cycles * open_before[-1]
    stretch, span = np.uint64(0), np.uint64(len(open_before) - 1)
    while span > 1:
        half = span >> np.uint64(1)
        stretch += half * np.uint64(open_before[stretch + half] < rest)
        span -= half
    return cycles * place.cycle + calendars.edges[stretch] + (rest - open_before[stretch] - nudge)


@inlined
def time_to_set_back(calendars: Calendars, now: float) -> Any:
    """Give the most by which the plain clock can be set back without moving in the cycle."""
    place = calendars.place[0]
    return place.cycle_start if place.cycle < np.inf else now


@inlined
def open_time_set_back(calendars: Calendars, row: Any, now: float) -> Any:
    """Give the time by which that sets a calendar's clock back. Ask before calling `set_back`."""
    if row == ALWAYS:
        return time_to_set_back(calendars, now)
    return calendars.place[0].cycles * calendars.open_before[row, -1]


@inlined
def set_back(calendars: Calendars) -> None:
    """Make the present cycle the first."""
    if calendars.place[0].cycles:
        skip_cycles(calendars, -calendars.place[0].cycles)
