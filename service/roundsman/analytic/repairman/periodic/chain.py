"""The number of machines down, through one cycle of the timetable, in the long run.

In each stretch of the cycle the rates are constant. With n down, a machine fails at the rate running(n) / U
if the plant produces, and a repair ends at the rate min(n, c) / R, where c teams are on duty. We need the law
at the start of the cycle that comes back unchanged at its end, and take the cheaper of two ways to it:

- Follow every single state through one cycle. That gives a chain from cycle to cycle, whose stationary law is
  found by elimination.
- Follow the plant from no machine down and from all down, cycle after cycle. A birth-death chain that starts
  higher stays higher in law, so the true law lies between the two, and is known once they meet.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigvalsh_tridiagonal

from roundsman.analytic.chains.gth import eliminate
from roundsman.analytic.chains.uniformization import advance, steps_for
from roundsman.analytic.repairman.conditions import crews_for
from roundsman.models.base import Floats, Progress
from roundsman.models.plant.form import Plant
from roundsman.models.problems import RoundsmanError

_MOST_ELIMINATED_STATES = 2_000
_RELATIVE_GAP, _ABSOLUTE_GAP = 1e-11, 1e-30
"""Two laws have met when each probability differs by no more than this share of itself, plus this."""
_PATIENCE = 20
"""The two laws are given up on after this many times the cycles that they were expected to need."""


class PeriodicChain(NamedTuple):
    """The chain of a plant with one group. The first three fields have an entry for each stretch."""

    lengths: Floats
    is_open: NDArray[np.bool_]
    teams: NDArray[np.int64]
    """On duty, but never more than there are machines."""
    failure_rates: Floats
    """During production, for each number down."""
    repair_rate: float
    """Of one team."""

    @classmethod
    def of(cls, plant: Plant) -> "PeriodicChain":
        """Read the rates off a plant."""
        (group,) = plant.groups
        timetable, mode = plant.timetable, group.modes[0]
        teams = timetable.on_duty[crews_for(plant, mode)[0]] // mode.need.team_size
        return cls(
            np.diff(timetable.edges),
            timetable.is_open[group.production].copy(),
            np.minimum(teams, group.machines),
            group.running(np.arange(group.machines + 1)) / group.mean_uptime,
            1 / mode.repair_time.mean_time,
        )

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.failure_rates)

    @property
    def fastest_rates(self) -> Floats:
        """For each stretch, the largest rate at which anything happens, or a little more."""
        rates: Floats = self.is_open * self.failure_rates[0] + self.teams * self.repair_rate
        return rates

    @property
    def in_repair(self) -> NDArray[np.int64]:
        """The number of machines in repair, for each stretch and each number down."""
        return np.minimum(np.arange(self.size), self.teams[:, None])

    def rates(self) -> tuple[Floats, Floats]:
        """Give the rates of breakdowns and of repairs, for each stretch and each number down."""
        repairs = self.in_repair.astype(np.float64) * self.repair_rate
        return np.outer(self.is_open, self.failure_rates), repairs


class CycleLaw(NamedTuple):
    """Two tables with a row for each stretch and a column for each number down."""

    at_start: Floats
    """The probability as the stretch starts."""
    time: Floats
    """The mean time spent in that state during the stretch."""


class Effort(NamedTuple):
    """How a chain is best solved, and how long that should take."""

    cycles: int | None
    """The cycles after which the two laws should meet, or None where elimination is cheaper."""
    seconds: float


def step_seconds(states: int) -> float:
    """Estimate the time of one step of uniformization, for one law."""
    return 2e-8 + 1e-9 * states


def effort_of(chain: PeriodicChain) -> Effort:
    """Choose between the two ways to the periodic law."""
    calls = 5e-6 * len(chain.lengths)
    one_law = float(steps_for(chain.fastest_rates * chain.lengths).sum()) * step_seconds(chain.size)
    cycles = _cycles_to_meet(chain)
    meeting = cycles * (2 * one_law + calls + 3e-5)
    eliminating = chain.size * one_law + calls + 2e-10 * chain.size**3
    always = 1e-3 + one_law + 6 * calls
    if eliminating < meeting and chain.size <= _MOST_ELIMINATED_STATES:
        return Effort(None, always + eliminating)
    return Effort(cycles, always + meeting)


def cycle_law(chain: PeriodicChain, progress: Progress) -> CycleLaw:
    """Solve the chain."""
    stretches = list(zip(*chain.rates(), chain.lengths.tolist(), strict=True))
    if (cycles := effort_of(chain).cycles) is None:
        laws = np.eye(chain.size)
        for done, stretch in enumerate(stretches, start=1):
            advance(laws, *stretch)
            progress(done / len(stretches))
        law = eliminate(laws)
    else:
        law = _where_extremes_meet(stretches, cycles, progress)
    at_start, time = np.empty((2, len(stretches), chain.size))
    for index, stretch in enumerate(stretches):
        at_start[index] = law
        time[index] = advance(law[None, :], *stretch)[0]
    return CycleLaw(at_start, time)


def _where_extremes_meet(
    stretches: list[tuple[Floats, Floats, float]], cycles: int, progress: Progress
) -> Floats:
    laws = np.zeros((2, len(stretches[0][0])))
    laws[0, 0] = laws[1, -1] = 1.0
    lower, upper = laws
    for cycle in range(_PATIENCE * cycles):
        for done, stretch in enumerate(stretches, start=1):
            advance(laws, *stretch)
            progress(min((cycle + done / len(stretches)) / cycles, 1))
        laws /= laws.sum(axis=1, keepdims=True)
        if (np.abs(upper - lower) <= _RELATIVE_GAP * lower + _ABSOLUTE_GAP).all():
            return np.array(lower)
    gap = float(np.abs(upper - lower).sum())
    detail = f"The chain's probabilities settled only to within {gap:.2g}. Set `method` to `simulation`."
    raise RoundsmanError.of("tolerance-missed", detail, "/tolerance", accuracy_reached=gap)


def _cycles_to_meet(chain: PeriodicChain) -> int:
    """Estimate the cycles in which the chain forgets its start, from the chain with the cycle's mean rates.

    That one first drifts across its states, and then converges at the rate of its second eigenvalue. Rates
    are counted per cycle here.
    """
    births = chain.failure_rates * float(chain.lengths @ chain.is_open)
    deaths = chain.repair_rate * (chain.lengths @ chain.in_repair)
    fastest = float(max(births[0], deaths[-1]))
    (rate,) = eigvalsh_tridiagonal(
        births + deaths,
        np.sqrt(births[:-1] * deaths[1:]),
        select="i",
        select_range=(1, 1),
        check_finite=False,
    )
    return 2 + math.ceil(chain.size / fastest - math.log(_ABSOLUTE_GAP) / max(rate, 1e-15 * fastest))
