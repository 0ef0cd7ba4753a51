"""A patrolled line as plain arrays, and what every solver of a line needs of its stations."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from roundsman.models.base import Floats
from roundsman.models.distributions import Distribution
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import Obstacle


class Line(NamedTuple):
    """The stations in their order, and the gaps between them."""

    rates: Floats
    """Breakdowns per unit of running time."""
    repair_times: Floats
    """Mean time of one attempt at repair."""
    success: Floats
    """Probability that an attempt succeeds."""
    gaps: Floats
    """Travel time from each station to the next: N-1 back and forth, N in a loop."""
    repair_laws: tuple[Distribution, ...]
    """Distribution of the time of one attempt. Whatever ignores it must heed `repair_obstacle`."""

    @classmethod
    def of(cls, request: PatrolRequest) -> Self:
        """Read a request's line, keeping only the mean of each uptime."""
        rows = [
            (1 / station.uptime.mean_time, station.repair_time.mean_time, station.success_probability)
            for station in request.stations
        ]
        counts = [station.count for station in request.stations]
        rates, repair_times, success = (np.repeat(column, counts) for column in np.array(rows).T)
        laws = tuple(station.repair_time for station in request.line)
        return cls(rates, repair_times, success, np.array(request.gaps, dtype=np.float64), laws)

    @property
    def size(self) -> int:
        """The number of stations."""
        return len(self.rates)

    @property
    def is_loop(self) -> bool:
        """Whether a gap leads from the last station to the first."""
        return len(self.gaps) == self.size

    @property
    def travel_time(self) -> float:
        """The travel time of one whole cycle."""
        return float(self.gaps.sum()) * (1 if self.is_loop else 2)

    @property
    def round_trips(self) -> Floats:
        """The travel time from each station to the first and back."""
        return np.concatenate(([0.0], 2 * np.cumsum(self.gaps[: self.size - 1])))

    def reordered(self, order: ArrayLike) -> "Line":
        """Put station `order[k]` at position k. The gaps stay."""
        index = np.asarray(order)
        laws = tuple(self.repair_laws[station] for station in index)
        return Line(self.rates[index], self.repair_times[index], self.success[index], self.gaps, laws)

    def mirrored(self) -> "Line":
        """See a back-and-forth line from its other end."""
        return self.reordered(np.arange(self.size)[::-1])._replace(gaps=self.gaps[::-1].copy())


def uptime_obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the first uptime that is not exponential."""
    for index, station in enumerate(request.stations):
        if not station.uptime.is_exponential:
            return Obstacle(f"/stations/{index}/uptime", "an exponential uptime")
    return None


def repair_obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the first repair time that is not constant."""
    for index, station in enumerate(request.stations):
        if not station.repair_time.is_constant:
            return Obstacle(f"/stations/{index}/repair_time", "a constant repair time")
    return None


def back_and_forth_obstacle(request: PatrolRequest, max_stations: int) -> Obstacle | None:
    """Name what rules out a solver of back-and-forth lines of up to `max_stations` stations."""
    if obstacle := uptime_obstacle(request):
        return obstacle
    if request.route != "back_and_forth":
        return Obstacle("/route", "the route `back_and_forth`")
    if not 2 <= request.station_count <= max_stations:
        return Obstacle("/stations", f"from 2 to {max_stations} stations")
    return None
