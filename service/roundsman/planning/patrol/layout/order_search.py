"""Search for good orders of a line, by iterated local search.

The method is that of Lourenço, Martin and Stützle (2003), "Iterated local search". It judges orders by the
estimates of `approximation.py`, or by those of `walking.py` if the repairman walks to calls.

The middle of a line is visited at even intervals and its ends at uneven ones, so good orders rank stations
by some measure of need and fill the line from the middle outwards. The search starts from the best of several
such rankings. It swaps two stations, or moves one, while that helps; then it shakes the best order so far and
descends again. It reads no clock and its random choices are seeded, so a request always gets the same order.
"""

import random
from collections.abc import Iterator
from itertools import combinations, permutations, product

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.models import limits
from roundsman.models.base import Progress
from roundsman.models.patrol.line import LayoutRequest
from roundsman.planning.patrol.approximation import Approximation
from roundsman.planning.patrol.layout.orders import Arrangements
from roundsman.planning.patrol.layout.walking import WalkingEstimate

SEARCH_SECONDS = 12.0

_EVERY_ARRANGEMENT_UP_TO = 5_040
_SETTLED = 1e-8
_WORTHWHILE = 1e-7
"""A move must lower the loss by this share, which is more than the approximation leaves unsettled."""
_PATIENCE = 30
"""Shakes in a row that may find nothing better."""
_SWAPS_IN_A_SHAKE = 3
_POWERS = (-1, -0.5, 0, 0.5, 1)


def ranking(request: LayoutRequest, arrangements: Arrangements, progress: Progress) -> list[bytes]:
    """List the arrangements that the search met, the most promising first."""
    search = _Search(request, arrangements, progress)
    if arrangements.count <= _EVERY_ARRANGEMENT_UP_TO:
        return sorted(arrangements.every(), key=search.loss)
    search.run()
    return sorted(search.losses, key=search.losses.__getitem__)


class _Search:
    """One search. It moves only the stations at the free positions, and tells them apart by their kinds."""

    def __init__(self, request: LayoutRequest, arrangements: Arrangements, progress: Progress) -> None:
        self._line = Line.of(request)
        self._arrangements = arrangements
        self._estimates = (
            WalkingEstimate(self._line) if request.is_called else Approximation(request, _SETTLED)
        )
        self._progress = progress
        self._random = random.Random(0)
        self._share = 0.0
        self.losses: dict[bytes, float] = {}
        places = range(len(arrangements.free))
        self._moves = [(True, one, other) for one, other in combinations(places, 2)]
        self._moves += [(False, one, other) for one, other in permutations(places, 2) if abs(one - other) > 1]

    def loss(self, arrangement: bytes) -> float:
        """Estimate what the objective loses by downtime."""
        if arrangement not in self.losses:
            down = self._estimates.down(self._arrangements.any_order(arrangement), self._line.gaps)
            self.losses[arrangement] = float(down @ self._arrangements.weights)
            self._report(self._estimates.seconds / SEARCH_SECONDS)
        return self.losses[arrangement]

    def run(self) -> None:
        """Search until shaking stops helping, or the time is spent."""
        best, in_vain = self._descend(min(self._starts(), key=self._loss_of)), 0
        while in_vain < _PATIENCE and self._estimates.seconds < SEARCH_SECONDS:
            shaken = best
            for _ in range(_SWAPS_IN_A_SHAKE):
                shaken = _moved(shaken, True, *self._random.sample(range(len(best)), 2))
            found = self._descend(shaken)
            best, in_vain = (found, 0) if self._is_better(found, best) else (best, in_vain + 1)
            self._report(in_vain / _PATIENCE)

    def _starts(self) -> Iterator[list[int]]:
        """Yield the present order, and orders with the neediest stations nearest to the middle."""
        arrangements, line = self._arrangements, self._line
        kinds = np.array(arrangements.movable(arrangements.current))
        yield kinds.tolist()
        inside_out = np.argsort(abs(np.array(arrangements.free) - (line.size - 1) / 2), kind="stable")
        tries = 1 / line.success
        work = np.maximum(line.repair_times * tries + line.travel_time / line.size, limits.SMALLEST)
        for of_rate, of_work, of_tries in product(_POWERS, repeat=3):
            need = arrangements.weights * line.rates**of_rate * work**of_work * tries**of_tries
            start = np.empty_like(kinds)
            start[inside_out] = kinds[np.argsort(-need[kinds], kind="stable")]
            yield start.tolist()

    def _descend(self, kinds: list[int]) -> list[int]:
        """Make every move that helps, in random order, until none does."""
        self._random.shuffle(self._moves)
        step = last_gain = 0
        while step - last_gain < len(self._moves) and self._estimates.seconds < SEARCH_SECONDS:
            moved = _moved(kinds, *self._moves[step % len(self._moves)])
            step += 1
            if moved != kinds and self._is_better(moved, kinds):
                kinds, last_gain = moved, step
        return kinds

    def _is_better(self, kinds: list[int], other: list[int]) -> bool:
        return self._loss_of(kinds) < self._loss_of(other) * (1 - _WORTHWHILE)

    def _loss_of(self, kinds: list[int]) -> float:
        return self.loss(self._arrangements.filled(kinds))

    def _report(self, share: float) -> None:
        if share >= self._share + 0.005:
            self._share = share
            self._progress(min(share, 1))


def _moved(kinds: list[int], is_swap: bool, origin: int, goal: int) -> list[int]:
    """Swap two stations, or take one out and put it in elsewhere."""
    moved = kinds.copy()
    if is_swap:
        moved[origin], moved[goal] = moved[goal], moved[origin]
    else:
        moved.insert(goal, moved.pop(origin))
    return moved
