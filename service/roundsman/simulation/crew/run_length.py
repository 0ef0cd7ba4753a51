"""Rough figures of a plant with a called crew, which tell how long it must be run before margins hold.

The backlog of work is treated as a reflected Brownian motion. With c repairmen, load rho, mean repair time S
and variability v (the dispersion of breakdowns plus the squared cv of repairs), it forgets its state in about
v S / (c (1 - rho)^2). None of these figures reaches a result other than through the length of the run and the
allowance for what the run may have missed.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.single_crew import SingleCrew as Crew
from roundsman.models.distributions import RandomTime
from roundsman.simulation.crew.inputs import for_each, starts_staggered
from roundsman.simulation.crew.kernel.state import STEPS_PER_BREAKDOWN
from roundsman.simulation.statistics.run_control import RunLength, draws_for_moments, draws_needed

_RELAXATIONS = 4
"""A batch lasts at least this many times as long as the backlog takes to forget."""
_LEAST_SLACK_WITH_OVERTIME = 0.05
_ORDINARY_DRAWS = 200
"""A tail that shows within so many draws is not heavy; an exponential one takes 100."""
_FINEST_RHYTHM = 64
_ROUNDING = 1e-12


class RoughPlant(NamedTuple):
    """What a plant would roughly do. Arrays have an entry for each group or class."""

    rates: Floats
    repair_moments: Floats
    """The first three moments of the repair time, a row for each group or class."""
    can_wait: NDArray[np.bool_]
    is_random: bool
    period: float
    """The time in whose multiples a steady run is cut: the shift cycle, or about one breakdown."""
    dispersion: float
    """Variance over mean of the number of breakdowns in a long time."""
    slack: float
    """How far the load is from what the crew can do, as a share of that."""
    memory: float
    """How long the breakdowns themselves take to forget their past."""
    draws: float
    """How many breakdowns it takes for rare long times between them to show."""
    steps_per_time: float = 0.0
    steps_per_start: float = STEPS_PER_BREAKDOWN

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


def rough_stream(request: QueueRequest) -> RoughPlant:
    """RoughPlant a stream of breakdowns."""
    gap, batch, times = request.interarrival_time, request.batch_size, request.repair_times
    size, second, third = (batch.moment(order) if batch else 1.0 for order in (1, 2, 3))
    is_clockwork = (
        all(time.is_constant for time in (gap, *times))
        and len(times) == 1
        and (batch is None or len(batch.atoms()[0]) == 1)
    )
    slack = 1 - request.offered_load / _capacity(request)
    if _has_overtime(request):
        slack = max(slack, _LEAST_SLACK_WITH_OVERTIME)
    rhythm = _beat(request, gap.mean_time, gap.squared_cv)
    return RoughPlant(
        rates=request.breakdown_rate * request.shares,
        repair_moments=np.array(for_each(times, _moments)),
        can_wait=np.full(len(times), bool(request.offered_load or request.shifts)),
        is_random=not is_clockwork,
        period=request.shifts.cycle if request.shifts else gap.mean_time,
        dispersion=size * gap.squared_cv + max(second / size - size, 0),
        slack=max(slack, _ROUNDING),
        memory=gap.mean_time * max(1 + gap.squared_cv, rhythm),
        draws=size * max(draws_needed(gap), draws_for_moments(size, second, third)),
        steps_per_time=1 / gap.mean_time if batch else 0.0,
    )


def rough_fleet(request: RepairmanRequest) -> RoughPlant:
    """RoughPlant groups of machines."""
    groups = request.machines
    counts, spares = np.array([(group.count, group.spares) for group in groups], dtype=np.float64).T
    uptimes, spreads = np.array([(group.uptime.mean_time, group.uptime.squared_cv) for group in groups]).T
    moments = np.array([_moments(group.repair_time) for group in groups])
    lives = uptimes + moments[:, 0]
    rates = np.minimum(counts / uptimes, (counts + spares) / lives)
    works, shares = rates * moments[:, 0], rates / rates.sum()
    load = float(works.sum()) / _capacity(request)
    slack = max(abs(1 - load), 1 / (math.sqrt(counts.sum()) + spares.sum()))
    can_wait = _can_wait(request)
    is_telling = np.maximum(shares, works / (works.sum() or 1)) >= request.simulation.precision / 4
    memories = [
        life * max(load, 1) * _lives_remembered(request, group, bool(can_wait.any()))
        for group, life, tells in zip(groups, lives, is_telling | (shares == shares.max()), strict=True)
        if (tells or not starts_staggered(group)) and (load > 1 or not group.uptime.is_exponential)
    ]
    using_up_spares = spares.sum() / (rates.sum() * min(slack, 1)) if load > 1 else 0.0
    return RoughPlant(
        rates=rates / max(load, 1),
        repair_moments=moments,
        can_wait=can_wait,
        is_random=not all(group.uptime.is_constant and group.repair_time.is_constant for group in groups),
        period=request.shifts.cycle if request.shifts else max(load, 1) / float(rates.sum()),
        dispersion=float(shares @ np.maximum(spreads, 1)),
        slack=slack,
        memory=float(max(memories, default=0.0) + using_up_spares),
        draws=float(shares @ [draws_needed(group.uptime) for group in groups]),
        steps_per_start=STEPS_PER_BREAKDOWN * len(groups) + float(counts.sum()),
    )


def may_fall_behind(request: QueueRequest) -> bool:
    """Tell whether a steady state rests on overtime, so that only a run can show that there is one."""
    is_steady = request.simulation.horizon is None
    return is_steady and _has_overtime(request) and request.offered_load > _capacity(request)


def plan_run(request: Crew, rough: RoughPlant) -> RunLength:
    """Say how long a run must be. Where steps outnumber breakdowns, they count in their place."""
    horizon = request.simulation.horizon
    time = horizon or rough.period
    breakdowns = time * rough.rate
    steps = time * rough.steps_per_time
    if request.shifts is not None:
        every_change = 2 * len(request.shifts.periods) * time / request.shifts.cycle
        steps += min(shift_changes(request, breakdowns, breakdowns * rough.repair[0]), every_change)
    effort = max(breakdowns, (steps + (rough.steps_per_start if horizon else 0)) / STEPS_PER_BREAKDOWN)
    relaxation = rough.variability * rough.repair[0] / (_capacity(request) * rough.slack**2)
    memory = max(_RELAXATIONS * max(relaxation, rough.remaining_repair), rough.memory)
    draws = max(rough.draws, draws_for_moments(*rough.repair))
    return RunLength(
        breakdowns_per_period=effort,
        expected_breakdowns=_expected_breakdowns(request, rough) * effort / breakdowns,
        memory=0.0 if horizon else memory / time,
        tail_breakdowns=draws * effort / breakdowns if draws > _ORDINARY_DRAWS else 0.0,
        unseen_wait=unseen_wait(request, rough),
    )


def shift_changes(crew: Crew, breakdowns: float, work: float) -> float:
    """Bound the shift changes that so many breakdowns and so much work bring; quiet cycles are skipped."""
    if crew.shifts is None:
        return 0.0
    return (2 * len(crew.shifts.periods) + 1) * (5 * breakdowns + work / _staffed(crew))


def typical_wait(crew: Crew, rough: RoughPlant) -> float:
    """Guess the length of a wait, before any has been seen: a repair under way, and the time off duty."""
    if crew.shifts is None:
        return rough.remaining_repair
    return rough.remaining_repair + max(crew.shifts.cycle - _staffed(crew), 0) / 2


def unseen_wait(crew: Crew, rough: RoughPlant) -> float:
    """Guess the length of a wait that a run may miss by chance; 0 if there can be none."""
    return typical_wait(crew, rough) if rough.is_random and rough.can_wait.any() else 0.0


def _expected_breakdowns(request: Crew, rough: RoughPlant) -> float:
    """Guess what the precision takes, from Sakasegawa's approximation of the wait."""
    crew, variability = _capacity(request), rough.variability
    load, slack = min(rough.rate * rough.repair[0] / crew, 1), min(rough.slack, 1)
    if request.simulation.horizon is not None:
        slack = min(max(slack, (1 + request.simulation.horizon * rough.rate) ** -0.5), 1)
    waiting = max(load ** max(math.sqrt(2 * crew + 2) - 1, 1), 0.1 if request.shifts else _ROUNDING)
    wait_over_floor = min(50 * waiting * variability / (crew * slack), 1)
    return float(8 * variability / waiting * (wait_over_floor / (slack * request.simulation.precision)) ** 2)


def _has_overtime(crew: Crew) -> bool:
    return crew.shifts is not None and crew.shifts.at_shift_end == "finish"


def _capacity(crew: Crew) -> float:
    return (
        sum((one.end - one.start) * one.repairmen for one in crew.shifts.periods) / crew.shifts.cycle
        if crew.shifts
        else crew.crew_size
    )


def _moments(time: RandomTime) -> list[float]:
    return [time.mean_time, time.moment(2), time.moment(3)]


def _can_wait(request: RepairmanRequest) -> NDArray[np.bool_]:
    """Find the groups that have more rivals for a repairman than there are repairmen."""
    groups = request.machines
    if request.shifts is not None:
        return np.ones(len(groups), np.bool_)
    sizes = np.array([group.count + group.spares for group in groups])
    ranks = np.array([group.priority if request.preemptive else 1 for group in groups])
    rivals: NDArray[np.int64] = (ranks[:, None] >= ranks) @ sizes
    return (rivals > request.crew_size) & bool(request.offered_load)


def _lives_remembered(crew: Crew, group: MachineGroup, can_meet: bool) -> float:
    """Count the lives that pass before the moment at which a machine fails is forgotten."""
    times = (group.uptime, group.repair_time)
    life = sum(time.mean_time for time in times)
    spread = sum(time.squared_cv * (time.mean_time / life) ** 2 for time in times)
    drifting = _turns_to_drift(spread) if can_meet and not all(time.is_constant for time in times) else 0.0
    return max((1 + spread) / 2, 1, drifting, _beat(crew, life, spread))


def _beat(crew: Crew, interval: float, squared_cv: float) -> float:
    """Count the intervals that nearly regular breakdowns take to visit every part of the shift cycle."""
    if crew.shifts is None:
        return 0.0
    ratio = interval / crew.shifts.cycle
    rhythm = Fraction(ratio).limit_denominator(_FINEST_RHYTHM)
    miss = abs(ratio - rhythm) * rhythm.denominator
    sliding = 1 / miss if miss > _ROUNDING * ratio else math.inf
    drifting = _turns_to_drift(squared_cv * (ratio * rhythm.denominator) ** 2) if squared_cv else math.inf
    turns = min(sliding, drifting)
    return rhythm.denominator if math.isinf(turns) else turns


def _turns_to_drift(variance: float) -> float:
    """Count the steps, of this variance in whole turns, after which a walk on a circle forgets its start."""
    return 1 / (2 * math.pi**2 * max(variance, _ROUNDING**2))


def _staffed(crew):
    return sum(one.end - one.start for one in crew.shifts.periods if one.repairmen)
