"""The level of the buffer after a station, and the station's tallies.

Between two bookings all of a station's rates are constant, and its line is either in production or not.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.calendars import after_open_for, is_open
from roundsman.simulation.crew.kernel.state.machines import Line, Station
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.tournament import set_alarm


@inlined
def book_station(run: Run, line: Line, station: Station) -> None:
    """Bring a station's level and tallies up to date. Call it before any of its rates changes."""
    time, station.since = run.state.now - station.since, run.state.now
    if time > 0:
        produced, before = time * is_open(run, line.calendar), station.level
        station.level = min(max(before + produced * station.filling, 0.0), station.size)
        if not run.state.is_past_horizon:
            station.tally.flow += produced * station.flow
            station.tally.capacity += produced * station.capacity
            station.tally.supply += produced * station.supply
            station.tally.level += time * (before + station.level) / 2


@subroutine
def book_line(run: Run, line: Line) -> None:
    """Bring all the stations of a line up to date."""
    for index in range(line.first, line.last + 1):
        book_station(run, line, run.stations[index])


@inlined
def set_filling(run: Run, line: Line, index: int, filling: float) -> bool:
    """Let a buffer fill at a new rate. Tell whether that makes it start, or cease, to be empty or full.

    A buffer at one of its limits that is moving away from it does not count as being there.
    """
    station = run.stations[index]
    book_station(run, line, station)
    station.filling = filling
    distance = station.size - station.level if filling > 0 else station.level
    date = after_open_for(run, line.calendar, np.ceil(distance / abs(filling))) if filling else np.inf
    set_alarm(run.alarms, run.state.buffer_alarms + index, date)
    is_empty = station.level <= 0 and (filling <= 0 or not station.size)
    is_full = station.level >= station.size and (filling >= 0 or not station.size)
    has_changed = is_empty != station.is_empty or is_full != station.is_full
    station.is_empty, station.is_full = is_empty, is_full
    return has_changed
