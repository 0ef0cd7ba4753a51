"""A patrolled line as an engine that `run_control` can run. A period is one repair, or one replication."""

import math

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.probability_tables import Sampler
from roundsman.simulation.patrol import kernel
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.streams import Draws
from roundsman.simulation.statistics.run_control import DOWNTIME, REPAIRED, WAIT

_ONE_INSTANT = 1e-9
"""Times that differ by this share of a round, or of the shortest mean uptime, differ by rounding only."""


class PatrolEngine:
    """The state of the line, and the totals of the present batch."""

    def __init__(self, request: PatrolRequest, breakdown_rates: Floats) -> None:
        """Set everything running. The stations' rough `breakdown_rates` size the blocks of draws."""
        size = request.station_count
        self._visits = _visits(request)
        self._stations = _stations(request)
        self._draws = _draws(request, breakdown_rates)
        self._stops_at, self._booked_to = np.zeros(size), np.zeros(size)
        self._totals = np.zeros(kernel.LINE_TOTALS + size * kernel.STATION_TOTALS)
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
            self._totals[: kernel.LINE_TOTALS],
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

    def advance(self, effort: int) -> bool:
        """Walk on until the batch is complete (True) or `effort` is reached (False)."""
        draws = self._draws
        while (outcome := kernel.walk_on(*self._state, draws.values, draws.shelves, effort)) >= 0:
            draws.refill(outcome)
        self._is_complete = outcome == kernel.FINISHED
        return self._is_complete

    def totals(self) -> Floats:
        """Return the totals of the batch: those of the line, then those of each station."""
        if not self._is_complete:
            kernel.close_books(*self._state)
        totals = self._totals.copy()
        sums = station_totals(totals).sum(axis=0)
        totals[REPAIRED], totals[WAIT] = sums[kernel.REPAIRS], sums[kernel.WAITS]
        totals[DOWNTIME] = sums[kernel.WAITS] + sums[kernel.REPAIR_TIMES]
        return totals


def station_totals(totals: Floats) -> Floats:
    """View the stations' part of one or several batches' totals, with a row for each station."""
    return totals[..., kernel.LINE_TOTALS :].reshape(*totals.shape[:-1], -1, kernel.STATION_TOTALS)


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
    stations["success"] = np.repeat([station.success_probability for station in request.stations], counts)
    stations["is_smooth"] = np.repeat(
        [station.uptime.atoms() is None for station in request.stations], counts
    )
    stations["is_end"][[0, -1]] = request.route == "back_and_forth"
    return stations


def _draws(request: PatrolRequest, breakdown_rates: Floats) -> Draws:
    assert request.simulation.seed is not None
    samplers: list[Sampler] = [lambda rng, size: rng.random(size)]
    for station in request.stations:
        samplers += [station.uptime.sampler(), station.repair_time.sampler()] * station.count
    attempt_rates = breakdown_rates / [station.success_probability for station in request.line]
    usage = [attempt_rates.sum(), *np.column_stack([breakdown_rates, attempt_rates]).ravel()]
    return Draws(request.simulation.seed, samplers, usage)
