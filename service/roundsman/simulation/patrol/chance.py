"""The random numbers of a line: a stream for each station and purpose.

A station is known by its entry in `stations` and its place among that entry's `count`. Its n-th uptime,
repair time or outcome of an attempt depends on nothing else but the seed and the period: a replication, or
in a steady state a batch. So another policy, other zones or one more repairman meet the same luck, batch
after batch.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from roundsman.kernels import inlined, lean_kernel
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.keyed import random_bits, stream_key, uniform
from roundsman.simulation.primitives.laws import Laws, draw, law_tables
from roundsman.simulation.primitives.ticks import Clock

_SOURCE = np.dtype(
    [
        ("station_key", np.uint64),
        ("key", np.uint64),  # of the present period
        ("uptimes", np.int64),  # drawn in this period
        ("attempts", np.int64),
        ("uptime_law", np.int64),
        ("repair_law", np.int64),
        ("success", np.float64),
    ]
)
_UPTIME, _REPAIR_TIME, _OUTCOME, _MOMENT, _PURPOSES = range(5)
"""The streams of a station take turns at the numbers of its key."""

_TICK = 2.0**-120
"""Laws draw whole ticks, and a patrol keeps time in floating point. So fine a tick rounds nothing."""


class Chance(NamedTuple):
    """The distributions of a line, and the streams of each station."""

    laws: Laws
    sources: Records

    @classmethod
    def of(cls, request: PatrolRequest) -> Self:
        """Open the streams of a seeded request."""
        assert request.simulation.seed is not None
        stations, counts = request.stations, np.array([station.count for station in request.stations])
        entries = np.repeat(np.arange(len(stations)), counts)
        places = np.arange(len(entries)) - (np.cumsum(counts) - counts)[entries]
        sources = np.zeros(len(entries), _SOURCE)
        sources["station_key"] = stream_key(request.simulation.seed, entries, places)
        sources["uptime_law"], sources["repair_law"] = 2 * entries, 2 * entries + 1
        sources["success"] = np.repeat([station.success_probability for station in stations], counts)
        times = [time for station in stations for time in (station.uptime, station.repair_time)]
        return cls(law_tables(times, Clock(1 / _TICK, 1.0)), sources)

    def at(self, positions: Sequence[int]) -> "Chance":
        """Give the streams of some stations, for an engine of their own."""
        return Chance(self.laws, self.sources[positions])


@lean_kernel
def begin_period(sources: Records, period: int) -> None:
    """Key every stream afresh."""
    for source in sources:
        source.key, source.uptimes, source.attempts = random_bits(source.station_key, period), 0, 0


@inlined
def draw_uptime(chance: Chance, station: Any) -> Any:
    """Draw a station's next uptime."""
    source = chance.sources[station]
    source.uptimes += 1
    bits = random_bits(source.key, source.uptimes * _PURPOSES + _UPTIME)
    return draw(chance.laws, source.uptime_law, bits) * _TICK


@inlined
def draw_attempt(chance: Chance, station: Any) -> Any:
    """Draw the time of the next attempt at repairing a station, and whether it succeeds."""
    source = chance.sources[station]
    source.attempts += 1
    first = source.attempts * _PURPOSES
    time = draw(chance.laws, source.repair_law, random_bits(source.key, first + _REPAIR_TIME)) * _TICK
    return time, source.success == 1 or uniform(random_bits(source.key, first + _OUTCOME)) < source.success


@inlined
def draw_moment(chance: Chance, station: Any) -> Any:
    """Draw the share of a round that has passed when the station's present uptime ends."""
    source = chance.sources[station]
    return uniform(random_bits(source.key, source.uptimes * _PURPOSES + _MOMENT))
