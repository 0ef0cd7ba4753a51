"""The zones of a line as one engine, so that a zoned line can be paired with another line.

Each zone has an engine of its own, which runs its share of every batch. Their clocks drift apart, so a
batch's totals hold each zone's totals whole, and `on_one_clock` turns them into those of one line.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.patrol.totals import LINE_TOTALS, STATION_TOTALS, station_totals
from roundsman.simulation.statistics.batches import Batches
from roundsman.simulation.statistics.run_control import TIME, Engine


class ZoneEngine:
    """The engines of the zones, of which one is running at a time."""

    def __init__(
        self, engines: Sequence[Engine], positions: Sequence[Sequence[int]], shares: Sequence[float]
    ) -> None:
        """Each engine has the stations at some `positions`, and runs a share of a batch's periods."""
        self._engines, self._positions, self._shares = engines, positions, shares
        self._running = 0
        self.effort = 0
        """What all zones count against `max_breakdowns`."""

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns repaired so far."""
        return sum(engine.breakdowns for engine in self._engines)

    def begin(self, periods: int) -> None:
        """Start a batch in every zone."""
        self._running = 0
        for engine, share in zip(self._engines, self._shares, strict=True):
            engine.begin(max(round(periods * share), 1))

    def advance(self, effort: int) -> bool:
        """Run on until the batch is complete in every zone (True) or `effort` is reached (False)."""
        for engine in self._engines[self._running :]:
            others = self.effort - engine.effort
            is_complete = engine.advance(effort - others)
            self.effort = others + engine.effort
            if not is_complete:
                return False
            self._running += 1
        return True

    def totals(self) -> Floats:
        """Return the sum of the zones' line totals, with their median time, and then each zone's totals."""
        zones = [engine.totals() for engine in self._engines]
        line = np.sum([zone[:LINE_TOTALS] for zone in zones], axis=0)
        line[TIME] = np.median([zone[TIME] for zone in zones])
        return np.concatenate([line, *zones])

    def on_one_clock(self, batches: Batches) -> Batches:
        """Restate the batches as if every zone had run for the line's time in each.

        A zone's total y over its own time t has the rate R = sum(y) / sum(t). Over the line's time T it
        becomes R T + (y - R t) sum(T) / sum(t), which keeps both the rate and each batch's part in its error.
        """
        time = batches.totals[:, [TIME]]
        joined = np.zeros((len(time), LINE_TOTALS + STATION_TOTALS * sum(map(len, self._positions))))
        widths = [LINE_TOTALS + STATION_TOTALS * len(positions) for positions in self._positions]
        blocks = np.split(batches.totals[:, LINE_TOTALS:], list(accumulate(widths[:-1])), axis=1)
        for positions, own in zip(self._positions, blocks, strict=True):
            own_time = own[:, [TIME]]
            with np.errstate(divide="ignore", invalid="ignore"):  # A zone that never ran has null figures.
                rates = own.sum(axis=0) / own_time.sum()
                restated = rates * time + (own - rates * own_time) * (time.sum() / own_time.sum())
            joined[:, :LINE_TOTALS] += restated[:, :LINE_TOTALS]
            station_totals(joined)[:, positions] = station_totals(restated)
        joined[:, [TIME]] = time
        return replace(batches, totals=joined)
