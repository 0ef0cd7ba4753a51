"""A repairman on his round, as an engine for `run_control`. A period is a repair or a replication."""

import math

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol import round_kernel as kernel
from roundsman.simulation.patrol.chance import Chance, begin_period
from roundsman.simulation.patrol.totals import LINE_TOTALS, new_totals, station_totals, summed_up
from roundsman.simulation.primitives.heap import Records

_ONE_INSTANT = 1e-9
"""Times that differ by this share of a round, or of the shortest mean uptime, differ by rounding only."""


class RoundEngine:
    """The state of the line, and the totals of the present batch."""

    def __init__(self, request: PatrolRequest, chance: Chance) -> None:
        """Set everything running."""
        size = request.station_count
        self._visits = _visits(request)
        self._stations = _stations(request)
        self._chance, self._batches = chance, 0
        self._stops_at, self._booked_to = np.zeros(size), np.zeros(size)
        self._totals = new_totals(size)
        self._walk = np.zeros(1, kernel.WALK)
        self._walk["horizon"] = self._walk["ends_at"] = request.simulation.horizon or math.inf
        self._walk["one_way"] = self._visits["travelled"][self._visits["direction"] == 0][-1]
        shortest_uptime = min(station.uptime.mean_time for station in request.stations)
        self._walk["slack"] = _ONE_INSTANT * min(self._visits["travelled"][-1], shortest_uptime)
        self._state = (
            self._walk,
            self._visits,
            self._stations,
            self._stops_at,
            self._booked_to,
            self._totals[:LINE_TOTALS],
            station_totals(self._totals),
        )
        self._is_complete = False

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns repaired so far."""
        return int(self._walk["repairs"][0])

    @property
    def effort(self) -> int:
        """The breakdowns, or more where failed attempts, fresh starts or visits are most of the work."""
        return int(kernel.effort_of(self._walk[0]))

    def begin(self, periods: int) -> None:
        """Start a batch. In a steady state it lasts to the end of the round with its last repair."""
        self._totals[:] = 0
        self._walk["periods_left"] = periods
        begin_period(self._chance.sources, self._batches)
        self._batches += 1

    def advance(self, effort: int) -> bool:
        """Walk on until the batch is complete (True) or `effort` is reached (False)."""
        self._is_complete = kernel.walk_on(*self._state, self._chance, effort)
        return self._is_complete

    def totals(self) -> Floats:
        """Return the totals of the batch: those of the line, then those of each station."""
        if not self._is_complete:
            kernel.close_books(*self._state)
        return summed_up(self._totals)


def _visits(request: PatrolRequest) -> Records:
    """List the visits of one round, which ends at the first station."""
    size, gaps = request.station_count, request.gaps
    stations, directions = [*range(1, size), 0], [0] * size
    if size == 1:
        gaps = [0.0]
    elif request.route == "back_and_forth":
        stations = [*range(1, size), *range(size - 2, -1, -1)]
        directions, gaps = [0] * (size - 1) + [1] * (size - 1), gaps + gaps[::-1]
    visits = np.zeros(len(stations), kernel.VISIT)
    visits["station"], visits["direction"], visits["travelled"] = stations, directions, np.cumsum(gaps)
    return visits


def _stations(request: PatrolRequest) -> Records:
    counts = [station.count for station in request.stations]
    stations = np.zeros(request.station_count, kernel.STATION)
    stations["is_smooth"] = np.repeat(
        [station.uptime.atoms() is None for station in request.stations], counts
    )
    stations["is_end"][[0, -1]] = request.route == "back_and_forth"
    return stations
