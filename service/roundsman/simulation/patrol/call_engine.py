"""Repairmen who walk to calls, as an engine for `run_control`. A period is a repair or a replication."""

import math

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol import call_kernel as kernel
from roundsman.simulation.patrol.chance import Chance, begin_period
from roundsman.simulation.patrol.floor import Floor
from roundsman.simulation.patrol.totals import (
    IN_REPAIR,
    LINE_TOTALS,
    REPAIR_TIMES,
    WAITING,
    WAITS,
    new_totals,
    station_totals,
    summed_up,
)
from roundsman.simulation.primitives.tournament import new_tournament

_ONE_INSTANT = 1e-9
"""Times that differ by this share of the shortest mean time of the request differ by rounding only."""


class CallEngine:
    """The state of the line, and the totals of the present batch."""

    def __init__(self, request: PatrolRequest, chance: Chance, *, starts_stopped: bool = False) -> None:
        """Start with every station running, or with all of them stopped."""
        size, run = request.station_count, np.zeros(1, kernel.RUN)
        run["repairmen"], run["starts_stopped"] = min(request.repairmen, size), starts_stopped
        run["oldest_first"] = request.policy == "oldest_first"
        run["horizon"] = request.simulation.horizon or math.inf
        means = [time.mean_time for one in request.stations for time in (one.uptime, one.repair_time)]
        run["slack"] = _ONE_INSTANT * min(time for time in (*means, sum(request.gaps)) if time > 0)
        self._run, self._is_steady = run[0], request.simulation.horizon is None
        self._floor, self._chance, self._batches = Floor.of(request), chance, 0
        self._totals = new_totals(size)
        self._hall = kernel.Hall(
            run,
            np.zeros(size, kernel.STATION),
            alarms=new_tournament(size),
            calls=new_tournament(size),
            free=new_tournament(size),
            line_totals=self._totals[:LINE_TOTALS],
            totals=station_totals(self._totals),
        )

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns repaired so far."""
        return int(self._run["repairs"])

    @property
    def effort(self) -> int:
        """The breakdowns, or more where failed attempts or fresh starts are most of the work."""
        return int(kernel.effort_of(self._run, len(self._hall.stations)))

    def begin(self, periods: int) -> None:
        """Start a batch. In a steady state it lasts to the instant of its last repair."""
        self._totals[:] = 0
        self._run["periods_left"] = periods
        begin_period(self._chance.sources, self._batches)
        self._batches += 1

    def advance(self, effort: int) -> bool:
        """Run on until the batch is complete (True) or `effort` is reached (False)."""
        return kernel.run_on(self._hall, self._floor, self._chance, effort)

    def totals(self) -> Floats:
        """Return the totals of the batch: those of the line, then those of each station.

        In a steady state the waits are all the time spent waiting, as Little's law has it, and not only the
        waits that ended. Under `nearest_first` a far station can be passed over for the whole run.
        """
        if self._is_steady:
            kernel.close_books(self._hall)
            self._hall.totals[:, [WAITS, REPAIR_TIMES]] = self._hall.totals[:, [WAITING, IN_REPAIR]]
        return summed_up(self._totals)
