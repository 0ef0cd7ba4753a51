"""Times of phase type, which pass through exponential phases. Here they are mixtures of Erlang distributions.

Each Erlang of a mixture is a branch. A phase is identified by its mean and by how many phases of that mean
are left, so equal branches merge, within a distribution and between classes.

Neuts (1981), "Matrix-Geometric Solutions in Stochastic Models".
"""

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from roundsman.analytic.queue.conditions import (
    crew_pointer,
)
from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.distributions import Erlang, Gamma, Hyperexponential, RandomTime
from roundsman.models.probability_tables import normalised
from roundsman.models.problems import Obstacle

Integers: TypeAlias = NDArray[np.int64]

_NEED = "an exponential, Erlang or hyperexponential time, or a gamma whose 1/cv^2 is whole"


class Phase(NamedTuple):
    """One exponential stretch of a time."""

    mean: float
    left: int
    """Phases until the end, this one included."""


Branches: TypeAlias = dict[Phase, float]
"""The probability of starting in each phase."""


class PhaseType(NamedTuple):
    """A time as arrays over its phases, each phase after the one that leads to it."""

    phases: list[Phase]
    initial: Floats
    rates: Floats
    following: Integers
    """The phase that comes next, or -1 at the end."""

    @classmethod
    def of(cls, branches: Branches) -> "PhaseType":
        """Lay out the phases of the branches."""
        phases = [
            Phase(mean, left)
            for mean, longest in _lengths(branches).items()
            for left in range(longest, 0, -1)
        ]
        following = [index + 1 if phase.left > 1 else -1 for index, phase in enumerate(phases)]
        return cls(
            phases,
            np.array([branches.get(phase, 0.0) for phase in phases]),
            np.array([1 / phase.mean for phase in phases]),
            np.array(following, dtype=np.int64),
        )

    def entry(self, branches: Branches) -> Floats:
        """Return the initial probabilities of another time that runs through these phases."""
        return np.array([branches.get(phase, 0.0) for phase in self.phases])

    @property
    def exits(self) -> Floats:
        """The rate at which the time ends, in each phase."""
        return np.where(self.following < 0, self.rates, 0.0)

    @property
    def moves(self) -> Floats:
        """The rates from phase to phase."""
        moves: Floats = (self.following[:, None] == np.arange(len(self.rates))) * self.rates[:, None]
        return moves

    @property
    def time_shares(self) -> Floats:
        """The share of the time that is spent in each phase."""
        visits = self.initial.copy()
        for phase in np.flatnonzero(self.following >= 0):
            visits[phase + 1] += visits[phase]
        return normalised(visits / self.rates)

    @property
    def remaining(self) -> Floats:
        """The mean time until the end, from each phase."""
        return np.array([phase.mean * phase.left for phase in self.phases])


class Arrivals(NamedTuple):
    """The time from one breakdown to the next. An arrival that brings none is just a change of phase.

    The methods give the rates of a chain whose level is the number down, and whose phase pairs the arrival's
    with that of the repairs.
    """

    initial: Floats
    moves: Floats
    exits: Floats

    @classmethod
    def of(cls, request: QueueRequest, share: float = 1.0) -> "Arrivals":
        """Describe the stream of a share of the breakdowns."""
        time = PhaseType.of(branches_of(request.interarrival_time))
        brings = min(share * breakdown_probability(request), 1)
        exits = time.exits
        return cls(time.initial, time.moves + exits[:, None] * ((1 - brings) * time.initial), brings * exits)

    def beside(self, repair_moves: Floats) -> Floats:
        """Return the rates within a level, given those at which the repairs change phase."""
        return kron(self.moves, np.eye(len(repair_moves))) + kron(np.eye(len(self.exits)), repair_moves)

    def with_breakdown(self, starts: Floats) -> Floats:
        """Return the rates to the level above, given where a breakdown takes the repairs' phase."""
        return kron(self.exits[:, None] * self.initial, starts)

    def with_repair(self, ends: Floats) -> Floats:
        """Return the rates to the level below, given those at which a repair ends."""
        return kron(np.eye(len(self.exits)), ends)


def branches_of(time: RandomTime) -> Branches:
    """Return the branches of a time; none if it is not of phase type."""
    if isinstance(time, Hyperexponential):
        means, total = time.means or [1 / rate for rate in time.rates or ()], math.fsum(time.probabilities)
        return _merged((Phase(mean, 1), p / total) for mean, p in zip(means, time.probabilities, strict=True))
    shape = float(time.is_exponential)
    if isinstance(time, Erlang | Gamma):
        shape = time.phases if isinstance(time, Erlang) else time.cv**-2
    whole = round(shape)
    if whole == 0 or abs(shape - whole) > 1e-13 * shape:
        return {}
    return {Phase(time.mean_time / whole, whole): 1.0}


def mixture(times: Iterable[RandomTime], shares: Iterable[float]) -> Branches:
    """Return the branches of a time that is each of `times` with its share."""
    return _merged(
        (phase, float(share) * probability)
        for time, share in zip(times, shares, strict=True)
        for phase, probability in branches_of(time).items()
    )


def phase_count(branches: Branches) -> int:
    """Count the phases without laying them out."""
    return sum(_lengths(branches).values())


def breakdown_probability(request: QueueRequest) -> float:
    """Return the probability that an arrival brings a breakdown, where it brings at most one."""
    return request.batch_size.moment(1) if request.batch_size else 1.0


def batch_obstacle(request: QueueRequest) -> Obstacle | None:
    """Rule out arrivals that bring several breakdowns."""
    if request.batch_size and request.batch_size.atoms()[0][-1] > 1:
        return Obstacle("/batch_size", "at most one breakdown to an arrival")
    return None


def phase_type_obstacle(request: QueueRequest) -> Obstacle | None:
    """Rule out batches, and times that are not of phase type."""
    if not branches_of(request.interarrival_time):
        return Obstacle("/interarrival_time", _NEED)
    for index, time in enumerate(request.repair_times):
        if not branches_of(time):
            return Obstacle(request.repair_time_pointer(index), _NEED)
    return batch_obstacle(request)


def phase_counts(request: QueueRequest) -> tuple[int, int]:
    """Count the phases of the time between arrivals, and those of all repair times."""
    repair = mixture(request.repair_times, request.shares)
    return phase_count(branches_of(request.interarrival_time)), phase_count(repair)


def phase_count_obstacle(request: QueueRequest, limit: int) -> Obstacle | None:
    """Rule out more than `limit` pairs of phases, by pointing at the time that has the most."""
    arrival, repair = phase_counts(request)
    if arrival * repair <= limit:
        return None
    counts = [phase_count(branches_of(time)) for time in request.repair_times]
    longest = request.repair_time_pointer(counts.index(max(counts)))
    need = f"arrival phases times repair phases to be at most {limit:,}"
    return Obstacle("/interarrival_time" if arrival > repair else longest, need)


def conditioning(request: QueueRequest) -> float:
    """Estimate the factor by which heavy traffic and long branches magnify rounding errors."""
    arrival = max(phase.mean for phase in branches_of(request.interarrival_time))
    repair = max(phase.mean for phase in mixture(request.repair_times, request.shares))
    spread = arrival / request.interarrival_time.mean_time + repair / request.mean_repair_time
    return (1 + spread) / max(1 - request.offered_load / request.crew_size, 1e-16)


def conditioning_obstacle(request: QueueRequest, limit: float) -> Obstacle | None:
    """Rule out a plant whose conditioning passes `limit`."""
    if conditioning(request) <= limit:
        return None
    need = (
        f"the longest branch of a time, over its mean and over the crew's idle share, to be below {limit:g}"
    )
    return Obstacle(crew_pointer(request), need)


def kron(left: Floats, right: Floats) -> Floats:
    """Return the Kronecker product of two matrices; for small ones, much quicker than NumPy's."""
    return (left[:, None, :, None] * right[None, :, None, :]).reshape(len(left) * len(right), -1)


def _merged(starts: Iterable[tuple[Phase, float]]) -> Branches:
    branches: Branches = {}
    for phase, probability in starts:
        if probability > 0:
            branches[phase] = branches.get(phase, 0.0) + probability
    return branches


def _lengths(branches: Branches) -> dict[float, int]:
    """Give the longest branch for each mean of a phase; the shorter ones start part of the way along it."""
    return {phase.mean: phase.left for phase in sorted(branches)}
