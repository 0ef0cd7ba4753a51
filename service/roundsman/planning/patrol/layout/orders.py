"""The orders in which a line's stations can stand, counting those that must perform alike only once.

Stations that differ in nothing that the objective sees are of one kind. Whole distributions are compared, not
only their means. An *arrangement* gives the kind at each position, one byte each.

*Twins* are arrangements that must perform alike. In a steady state, a line with symmetric gaps performs like
its mirror image. A patrolled loop performs like any rotation of itself, since only the total of its gaps
matters; if the repairman walks to calls, that holds only where all gaps are equal.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.patrol.line import LayoutRequest
from roundsman.planning.patrol.approximation import Indices


class Arrangements:
    """The arrangements that leave the fixed positions as they are."""

    def __init__(self, request: LayoutRequest) -> None:
        line = request.line
        self.weights: Floats = np.array(
            {
                "availability": [1.0] * len(line),
                "throughput": [station.output_rate for station in line],
                "cost": request.downtime_costs,
            }[request.objective]
        )
        """What the objective loses by each station's time down."""
        traits = [
            (station.success_probability, weight, station.uptime, station.repair_time)
            for station, weight in zip(line, self.weights.tolist(), strict=True)
        ]
        self.current = bytes(traits.index(trait) for trait in traits)
        """The arrangement that was sent. A kind's number is the position of its first station there."""
        self._fixed = set(request.fixed)
        self.free = [position for position in range(len(line)) if position not in self._fixed]
        """The positions whose station may change."""
        self._by_kind = np.argsort(np.frombuffer(self.current, np.uint8), kind="stable")
        # With uptimes of a few possible values, a line can lock into a rhythm that depends on its start.
        forgets_start = request.simulation.horizon is None and all(
            station.uptime.atoms() is None for station in request.stations
        )
        gaps_matter = request.is_called and len(set(request.gaps)) > 1
        self._turns = forgets_start and request.route == "loop" and not gaps_matter
        self._mirrors = forgets_start and request.route != "loop" and request.gaps == request.gaps[::-1]

    @property
    def count(self) -> int:
        """The number of arrangements, twins included."""
        repeats = Counter(self.movable(self.current)).values()
        return math.factorial(len(self.free)) // math.prod(map(math.factorial, repeats))

    def movable(self, arrangement: bytes) -> list[int]:
        """List the kinds at the free positions."""
        return [arrangement[position] for position in self.free]

    def filled(self, kinds: Sequence[int]) -> bytes:
        """Put `kinds` at the free positions."""
        if not self._fixed:
            return bytes(kinds)
        arrangement = bytearray(self.current)
        for position, kind in zip(self.free, kinds, strict=True):
            arrangement[position] = kind
        return bytes(arrangement)

    def every(self) -> Iterator[bytes]:
        """Yield every arrangement, but only one of any twins."""
        return self.distinct(map(self.filled, _shuffles(list(Counter(self.movable(self.current)).items()))))

    def distinct(self, arrangements: Iterable[bytes]) -> Iterator[bytes]:
        """Leave out each arrangement whose twin came earlier."""
        met: set[bytes] = set()
        for arrangement in arrangements:
            if arrangement not in met:
                met.update(self.twins(arrangement))
                yield arrangement

    def twins(self, arrangement: bytes) -> list[bytes]:
        """List the arrangement and those that must perform like it, whether or not they heed `fixed`."""
        if self._turns:
            return [arrangement[turn:] + arrangement[:turn] for turn in range(len(arrangement))]
        return [arrangement, arrangement[::-1]] if self._mirrors else [arrangement]

    def any_order(self, arrangement: bytes) -> Indices:
        """Quickly find a station of the right kind for each position."""
        order = np.empty(len(arrangement), np.int64)
        order[np.argsort(np.frombuffer(arrangement, np.uint8), kind="stable")] = self._by_kind
        return order

    def least_moves(self, arrangement: bytes) -> list[int]:
        """Find the order that makes the arrangement, or a twin of it, by moving the fewest stations."""

        def changes(twin: bytes) -> list[int]:
            return [position for position, kind in enumerate(twin) if kind != self.current[position]]

        allowed = (twin for twin in self.twins(arrangement) if self._fixed.isdisjoint(changes(twin)))
        nearest = min(allowed, key=lambda twin: len(changes(twin)))
        order, moving = list(range(len(nearest))), changes(nearest)
        places, stations = (
            sorted(moving, key=nearest.__getitem__),
            sorted(moving, key=self.current.__getitem__),
        )
        for place, station in zip(places, stations, strict=True):
            order[place] = station
        return order


def _shuffles(repeats: list[tuple[int, int]]) -> Iterator[list[int]]:
    """Yield each different sequence that holds every kind as often as `repeats` says."""
    if not repeats:
        yield []
        return
    kind, count = repeats[0]
    for rest in _shuffles(repeats[1:]):
        for places in combinations(range(len(rest) + count), count):
            sequence = rest.copy()
            for place in places:
                sequence.insert(place, kind)
            yield sequence
