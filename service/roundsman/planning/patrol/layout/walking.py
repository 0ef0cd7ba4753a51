"""A rough ranking of orders for a repairman who walks to calls, to choose which orders are simulated.

Its error is unknown, so none of its figures reaches a result.

The repairman sets out from the station of his previous call, which is taken to be drawn in proportion to the
stations' rates of calls. That gives each station a mean walk. A call also waits for earlier ones, as in an
M/M/1 queue whose service is a walk and an attempt at repair, but with no more than the other stations ahead.
"""

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.models.base import Floats
from roundsman.planning.patrol.approximation import Indices


class WalkingEstimate:
    """Estimates for orders of one line."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._calls = 1 / (line.success / line.rates + line.repair_times)
        self.seconds = 0.0
        """The work so far, counted and not timed, so that it is the same on every machine."""

    def down(self, order: Indices, gaps: Floats) -> Floats:
        """Put station `order[k]` at position k. Estimate the shares of time down, in the request's order."""
        line, calls = self._line, self._calls
        places = np.empty(line.size)
        places[order] = np.append(0.0, np.cumsum(gaps[: line.size - 1]))
        distances = abs(places[:, None] - places)
        if line.is_loop:
            distances = np.minimum(distances, gaps.sum() - distances)
        service = distances @ calls / calls.sum() + line.repair_times
        load = calls @ service
        calls_ahead = load / max(1 - load, load / (line.size - 1))
        stopped = (calls_ahead * load / calls.sum() + service) / line.success
        self.seconds += 5e-5 + 5e-9 * line.size**2
        down: Floats = stopped / (stopped + 1 / line.rates)
        return down
