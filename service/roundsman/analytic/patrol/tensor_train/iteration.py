"""The stationary law of a back-and-forth line at one size of train and basis.

A cycle applies the outbound pass, compresses, applies the return pass and compresses again. Repeating it
converges, but slowly where repairs often fail, which `preconditioner.py` mends, or where the repairman has
just enough to do. So every few cycles the latest trains are combined, with the weights that best cancel their
changes in a cycle. This is reduced rank extrapolation (Eddy, 1979, "Extrapolating to the limit of a vector
sequence"). A change is measured in the figures and, since those alone miss slow changes in how stations
depend on each other, in a few values of the generating function.

The *leftover* estimates the distance that remains to the fixed point: the latest change, times the number of
cycles in which the iteration forgets an error.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import Findings, availability, cycle_time
from roundsman.analytic.patrol.tensor_train.pass_operator import Pass, Passed
from roundsman.analytic.patrol.tensor_train.preconditioner import Preconditioner, persistence
from roundsman.analytic.patrol.tensor_train.station_basis import SCALE, StationBasis
from roundsman.analytic.patrol.tensor_train.tensors import (
    Combination,
    Train,
    compress,
    generating_function,
    independent,
    mirrored,
    shifted,
    with_states,
)
from roundsman.models.base import Floats

FAINTEST_DRIFT = 1e-12
"""Changes in a cycle below this cannot be told from rounding."""

_RUN = 4
"""Cycles between two extrapolations."""
_MEMORY = 18
"""Trains that an extrapolation combines."""
_POINTS = 48
"""Values of the generating function that an extrapolation looks at."""
_LONGEST_START = 16
"""Most cycles for which a slow line is run before its changes are believed."""
_ROUNDING = 1e-15


class Size(NamedTuple):
    """How finely the law is held."""

    rank: int
    """Largest bond of the train."""
    nodes: int
    """Values of the delay at each cut."""


class Figures(NamedTuple):
    """What one cycle shows of each station."""

    outbound: Floats
    returning: Floats
    waiting: Floats
    """Mean time in a cycle that it waits, stopped."""

    @property
    def findings(self) -> Findings:
        """The probabilities of being found stopped."""
        return Findings(self.outbound.clip(0, 1), self.returning.clip(0, 1))

    @property
    def scales(self) -> Floats:
        """For each figure, the positive number that its error is measured against."""
        attempts = self.findings.attempts
        return np.array([attempts, attempts, self.waiting])

    @property
    def is_possible(self) -> bool:
        """Whether the figures could be those of a line, to within a coarse train's error."""
        found = np.array([self.outbound, self.returning])
        return bool(np.isfinite(self).all() and (self.scales > 0).all() and (abs(found - 0.5) < 0.51).all())


class Law(NamedTuple):
    """The law of the state after a return pass."""

    train: Train
    centres: Floats
    """The probabilities about which the train's moments are taken."""


class Step(NamedTuple):
    """Where the iteration stands after a cycle."""

    law: Law
    figures: Figures
    leftover: Floats
    """Estimate of the `distance` to the end of the iteration; infinite if there is none."""


def distance(line: Line, figures: Figures, other: Figures) -> Floats:
    """Return the largest difference in availability, and the largest relative difference in a figure."""
    absolute = abs(availability(line, figures.findings) - availability(line, other.findings))
    relative = abs(np.subtract(figures, other)) / figures.scales
    return np.array([absolute.max(), relative.max()])


def idle_cycles(line: Line, findings: Findings) -> float:
    """Estimate how many cycles an idle spell lasts.

    Once the k stations with the longest repairs are all running, cycles are short until one of them breaks
    down. With next to no travel there are very many such cycles, so a tiny error in the chance of starting a
    spell can outweigh all other cycles in a mean over cycles. The k that gives the longest spell is taken.
    """
    order = np.argsort(-line.repair_times, kind="stable")
    attempts = findings.attempts[order]
    work = line.repair_times[order] * attempts
    short_cycles = line.travel_time + np.append(np.cumsum(work[:0:-1])[::-1], 0)
    return float((np.cumsum(attempts).clip(0, 1) / (np.cumsum(line.rates[order]) * short_cycles)).max())


def iterate(
    line: Line, bases: Sequence[StationBasis], law: Law, guess: Figures, size: Size
) -> Iterator[Step]:
    """Cycle from `law`, with passes built around `guess`. Stop only if the figures turn impossible.

    Impossible figures are first blamed on the latest extrapolation, and then on the preconditioner.
    """
    cycle = _Cycle(line, bases, guess, size)
    start = train = with_states(shifted(law.train, SCALE * (law.centres - cycle.centres)), cycle.states)
    history: deque[tuple[Floats, Train]] = deque(maxlen=_MEMORY)
    points, unextrapolated, cycles = _points(cycle.centres), None, 0
    while True:
        run: list[Figures] = []
        marks: list[Floats] = []
        for _ in range(_RUN):
            values = generating_function(train, points)
            figures, train = cycle(train)
            if not figures.is_possible:
                break
            marks.append(np.append(figures, values))
            if run:
                history.append((marks[-1] - marks[-2], train))
            run.append(figures)
            cycles += 1
            leftover = _leftover(line, run, cycles, cycle.preconditioner.speedup)
            yield Step(Law(train, cycle.centres), figures, leftover)
        if len(run) == _RUN:
            scales = np.append(figures.scales, np.maximum(abs(values), 1))
            unextrapolated, train = train, _extrapolate(history, scales, size.rank)
        elif unextrapolated is not None:
            train, unextrapolated = unextrapolated, None
            history.clear()
        elif cycle.preconditioner.speedup.max() > 1:
            cycle.preconditioner = Preconditioner(np.zeros(line.size), cycle.states)
            train, cycles = start, 0
            history.clear()
        else:
            return


class _Cycle:
    """Both passes. Each compression is guided by the result of the same pass one cycle earlier."""

    def __init__(self, line: Line, bases: Sequence[StationBasis], guess: Figures, size: Size) -> None:
        outbound, self.centres = guess.outbound.clip(0, 1), guess.returning.clip(0, 1)
        self._rank = size.rank
        self._passes = (
            Pass(line, bases, self.centres, outbound, size.nodes),
            Pass(line.mirrored(), bases[::-1], outbound[::-1], self.centres[::-1], size.nodes),
        )
        self.states = [basis.size for basis in bases]
        start = with_states(independent(line.size), self.states)
        self._guides = [start, mirrored(start)]
        self.preconditioner = Preconditioner(persistence(line, guess.findings), self.states)

    def __call__(self, train: Train) -> tuple[Figures, Train]:
        seen, old = [], train
        for way, operator in enumerate(self._passes):
            seen.append(operator.observe(train))
            self._guides[way] = compress(Passed(operator, train), self._guides[way], self._rank)
            train = mirrored(self._guides[way])
        (outbound, waiting_out), (returning, waiting_back) = seen
        figures = Figures(outbound, returning[::-1], waiting_out + waiting_back[::-1])
        return figures, self.preconditioner(old, train, self._rank)


def _points(centres: Floats) -> Floats:
    """Draw points, the same in every run, scaled to how much the number of stopped stations varies."""
    rng = np.random.default_rng(0)
    spread = np.sqrt(1 + centres @ (1 - centres))
    points: Floats = -2 * rng.random((_POINTS, 1)) * rng.random((_POINTS, len(centres))) / (SCALE * spread)
    return points


def _extrapolate(history: deque[tuple[Floats, Train]], scales: Floats, rank: int) -> Train:
    """Combine trains with weights that sum to 1 and make the same combination of their changes least."""
    changes = np.array([change / scales for change, _ in history])
    differences = changes[:-1] - changes[-1]
    lengths = np.linalg.norm(differences, axis=1) + _ROUNDING
    weights = np.linalg.lstsq(differences.T / lengths, -changes[-1], rcond=1e-7)[0] / lengths
    trains = [mirrored(train) for _, train in history]
    return mirrored(compress(Combination(np.append(weights, 1 - weights.sum()), trains), trains[-1], rank))


def _leftover(line: Line, run: list[Figures], cycles: int, speedup: Floats) -> Floats:
    """Estimate the distance to the fixed point from the last two changes, lest one be small by chance.

    What a larger size adds takes some cycles to reach the figures, so the first changes prove nothing.
    """
    findings = run[-1].findings
    relaxation = _relaxation_cycles(line, findings, speedup)
    if len(run) < 3 or cycles < min(relaxation / 2, _LONGEST_START):
        return np.full(2, np.inf)
    change = np.maximum(distance(line, run[-1], run[-2]), distance(line, run[-2], run[-3]))
    towards_idling = (change - FAINTEST_DRIFT).clip(0) * idle_cycles(line, findings)
    # Rounding in a pass moves the fixed point itself, and no preconditioner changes by how much.
    rounding = _ROUNDING * _relaxation_cycles(line, findings, np.ones(line.size))
    leftover: Floats = change * relaxation + rounding + towards_idling
    return leftover


def _relaxation_cycles(line: Line, findings: Findings, speedup: Floats) -> float:
    """Estimate, on the high side, the error that a change of 1 in a cycle stands for.

    A station forgets its own state when it breaks down or is repaired, and sooner by the preconditioner's
    `speedup`. But its repairs lengthen the cycle, and so feed back into further repairs. And where it forgets
    slowly, an extrapolation can offset a wrong figure by a wrong correlation, which takes as long again to
    show.
    """
    cycle = cycle_time(line, findings)
    forgetting = line.success - (1 - line.success) * np.expm1(-line.rates * line.travel_time)
    memory = max(1 / (forgetting * speedup).min(), 1)
    busy = line.repair_times * findings.attempts / cycle
    damping = line.travel_time / cycle + busy @ (1 - availability(line, findings)).clip(0)
    return float(memory * max(memory / (2 * _RUN), 1) / damping)
