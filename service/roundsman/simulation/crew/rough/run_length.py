"""Rough figures of a plant with a called crew, which tell how long it must be run before margins hold.

The backlog of work is treated as a reflected Brownian motion (Whitt, 1989, "Planning queueing simulations").
With c repairmen, load rho, mean repair time S and variability v (the dispersion of breakdowns plus the
squared cv of repairs), it forgets its state in about v S / (c (1 - rho)^2). None of these figures reaches a
result other than through the length of the run and the allowance for what the run may have missed.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.timetable import Timetable, common_multiple
from roundsman.models.distributions import RandomTime
from roundsman.models.problems import Obstacle
from roundsman.models.request import SimulationOptions
from roundsman.simulation.crew.rough import RELAXATIONS
from roundsman.simulation.primitives.ticks import Clock
from roundsman.simulation.statistics.run_control import (
    RARE_EFFORT,
    RARE_SHARE,
    RunLength,
    draws_for_moments,
    planned_breakdowns,
)

STEPS_PER_JOB = 4
"""So many steps, such as shift changes, count as one job against `max_breakdowns`, if they are more."""
ROUNDING = 1e-12
ORDINARY_DRAWS = 200
"""A tail that shows within so many draws is not heavy; an exponential one takes 100."""

_FINEST_RHYTHM = 64
_SETUP_SECONDS, _SECONDS_PER_PART, _SECONDS_PER_BREAKDOWN = 0.02, 2e-3, 8e-8
_SURELY = 2
"""A rough count of breakdowns is believed when it is this many times the limit."""


class OpenSource(NamedTuple):
    """Jobs from outside that the crew may fail to keep up with, which only a run can show."""

    pointer: str
    kinds: slice
    rate: float
    routine: float
    """How many of them may be open for nights, windows, lead times and long jobs."""
    variability: float
    """The variance that each of them adds to the number that are open."""
    complaint: str
    """The message for a crew that falls behind, with a place for the `count` of open jobs."""


class RoughPlant(NamedTuple):
    """What a plant would roughly do. Arrays have an entry for each class or failure mode."""

    timetable: Timetable
    capacity: float
    """The mean number on duty, of the people who are most in demand."""
    rates: Floats
    repair_moments: Floats
    """The first three moments of the repair time, a row for each class or mode."""
    can_wait: NDArray[np.bool_]
    draws_needed: Floats
    """How many breakdowns of its own it takes for each one's rare long times to show."""
    bursts: Floats
    """How many of each one's breakdowns tend to come together, between its rare long uptimes."""
    is_random: bool
    period: float
    """The time in whose multiples a steady run is cut: the calendars' cycle, or about one breakdown."""
    dispersion: float
    """Variance over mean of the number of breakdowns in a long time."""
    slack: float
    """How far the load is from what the crew can do, as a share of that."""
    memory: float
    """How long the breakdowns themselves take to forget their past."""
    draws: float
    """How many breakdowns in all it takes for rare long times between them to show."""
    steps_per_time: float = 0.0
    steps_per_start: float = STEPS_PER_JOB
    other_rate: float = 0.0
    """Planned and backlog jobs per time unit."""
    leads: Floats | float = 0.0
    """The longest lead time among each one's parts."""
    arrivals: tuple[OpenSource, ...] = ()

    @property
    def job_rate(self) -> float:
        """Jobs of all kinds per time unit."""
        return self.rate + self.other_rate

    @property
    def arrival_shares(self) -> Floats:
        """The share of all jobs that each of the `arrivals` brings."""
        return np.array([source.rate / self.job_rate for source in self.arrivals])

    @property
    def rate(self) -> float:
        """Breakdowns per time unit."""
        return float(self.rates.sum())

    @property
    def repair(self) -> list[float]:
        """The first three moments of the repair time over all breakdowns."""
        return [float(moment) for moment in self.rates @ self.repair_moments / self.rate]

    @property
    def remaining_repair(self) -> float:
        """The mean time that a repair under way has still to run."""
        mean, second, _ = self.repair
        return second / (2 * mean) if mean else 0.0

    @property
    def variability(self) -> float:
        """The variance that one breakdown adds to the backlog, in squared mean repair times."""
        mean, second, _ = self.repair
        spread = second / mean**2 - 1 if mean else 0.0
        return self.dispersion + spread if self.is_random else 0.0

    @property
    def typical_wait(self) -> float:
        """A guess at a wait, before any has been seen: a repair under way, and time off duty."""
        return self.remaining_repair + (self.timetable.cycle - _staffed_time(self.timetable)) / 2

    @property
    def unseen_wait(self) -> float:
        """A guess at the length of a wait that a run may miss by chance; 0 if there can be none."""
        return self.typical_wait if self.is_random and self.can_wait.any() else 0.0

    def in_step_with(self, others: Sequence["RoughPlant"]) -> "RoughPlant":
        """Take the period that these plants can share: whole cycles of them all, or else the first one's."""
        cycles = [other.timetable.cycle for other in others if not other.timetable.is_constant]
        shared = common_multiple(cycles) if cycles else others[0].period
        if shared is None or not (self.timetable.is_constant or _is_multiple(shared, self.timetable.cycle)):
            return self
        return self._replace(period=shared)

    def period_ticks(self, options: SimulationOptions, clock: Clock) -> float:
        """Give the length of a period in ticks: the horizon, if there is one."""
        if options.horizon is not None:
            return float(clock.ticks(options.horizon))
        if self.timetable.is_constant:
            return float(max(round(self.period * clock.ticks_per_unit), 1))
        return float(round(self.period / self.timetable.cycle) * clock.ticks(self.timetable.cycle))


def plan_run(options: SimulationOptions, rough: RoughPlant) -> RunLength:
    """Say how long a run must be. Every job counts as a breakdown, and so do steps if they are more."""
    horizon, timetable = options.horizon, rough.timetable
    time = horizon or rough.period
    breakdowns = time * rough.rate
    steps, jobs = time * rough.steps_per_time, time * rough.job_rate
    every_change = len(timetable.shares) * time / timetable.cycle
    steps += min(shift_changes(timetable, jobs, breakdowns * rough.repair[0]), every_change)
    effort = max(jobs, (steps + (rough.steps_per_start if horizon else 0)) / STEPS_PER_JOB)
    relaxation = rough.variability * rough.repair[0] / (rough.capacity * rough.slack**2)
    memory = max(RELAXATIONS * max(relaxation, rough.remaining_repair), rough.memory)
    draws = max(rough.draws, draws_for_moments(*rough.repair))
    expected = _expected_breakdowns(options, rough) * effort / breakdowns
    return RunLength(
        breakdowns_per_period=effort,
        expected_breakdowns=min(expected, RARE_EFFORT) if breakdowns < RARE_SHARE * jobs else expected,
        memory=0.0 if horizon else memory / time,
        tail_breakdowns=draws * effort / breakdowns if draws > ORDINARY_DRAWS else 0.0,
        unseen_wait=rough.unseen_wait,
        needs_whole_periods=True,
        job_time=0.0 if horizon else rough.repair[0],
    )


def horizon_obstacle(options: SimulationOptions, rough: RoughPlant) -> Obstacle | None:
    """Rule out a horizon that could not be reached even once."""
    rate = rough.job_rate
    if (options.horizon or 0) * rate <= _SURELY * options.max_breakdowns:
        return None
    need = (
        f"a horizon within `max_breakdowns` ({options.max_breakdowns:,}), which lasts for about "
        f"{options.max_breakdowns / rate:.3g} time units"
    )
    return Obstacle("/simulation/horizon", need)


def run_seconds(options: SimulationOptions, rough: RoughPlant) -> float:
    """Estimate the time of a run to the requested precision."""
    breakdowns = planned_breakdowns(plan_run(options, rough), options)
    return _SETUP_SECONDS + _SECONDS_PER_PART * len(rough.rates) + _SECONDS_PER_BREAKDOWN * breakdowns


def shift_changes(timetable: Timetable, jobs: float, work: float) -> float:
    """Bound the changes of the timetable that these jobs and their work meet; quiet cycles are skipped."""
    if timetable.is_constant:
        return 0.0
    return (len(timetable.shares) + 1) * (5 * jobs + work / _staffed_time(timetable))


def moments(time: RandomTime) -> list[float]:
    """List the first three moments."""
    return [time.mean_time, time.moment(2), time.moment(3)]


def intervals_to_cover_cycle(cycle: float | None, interval: float, squared_cv: float) -> float:
    """Count the intervals after which nearly regular events have fallen in every part of a cycle.

    If the interval is nearly a fraction of the cycle with denominator q, the events fall near q points of it.
    They leave those by the slow slide that the remainder causes, or by chance, whichever is sooner.
    """
    if cycle is None:
        return 0.0
    ratio = interval / cycle
    rhythm = Fraction(ratio).limit_denominator(_FINEST_RHYTHM)
    miss = abs(ratio - rhythm) * rhythm.denominator
    sliding = 1 / miss if miss > ROUNDING * ratio else math.inf
    drifting = steps_to_drift(squared_cv * (ratio * rhythm.denominator) ** 2) if squared_cv else math.inf
    turns = min(sliding, drifting)
    return rhythm.denominator if math.isinf(turns) else turns


def steps_to_drift(variance: float) -> float:
    """Count the steps after which a random walk round a circle of length 1 forgets where it started."""
    return 1 / (2 * math.pi**2 * max(variance, ROUNDING**2))


def _expected_breakdowns(options: SimulationOptions, rough: RoughPlant) -> float:
    """Guess what the precision takes, from a rough figure for the wait.

    That is from Sakasegawa (1977), "An approximation formula Lq = alpha rho^beta / (1 - rho)".
    """
    crew, variability = rough.capacity, rough.variability
    load, slack = min(rough.rate * rough.repair[0] / crew, 1), min(rough.slack, 1)
    if options.horizon is not None:
        slack = min(max(slack, (1 + options.horizon * rough.rate) ** -0.5), 1)
    least_waiting = ROUNDING if rough.timetable.is_constant else 0.1
    waiting = max(load ** max(math.sqrt(2 * crew + 2) - 1, 1), least_waiting)
    wait_over_floor = min(50 * waiting * variability / (crew * slack), 1)
    return float(8 * variability / waiting * (wait_over_floor / (slack * options.precision)) ** 2)


def _staffed_time(timetable: Timetable) -> float:
    """Give the time in a cycle with anybody on duty."""
    return float(timetable.on_duty.any(axis=0) @ np.diff(timetable.edges))


def _is_multiple(time: float, cycle: float) -> bool:
    return math.isclose(time / cycle, round(time / cycle), rel_tol=1e-13)
