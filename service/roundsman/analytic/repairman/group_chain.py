"""Exponential times, with any repair times, priorities and spares: a sparse Markov chain.

Call the modes of a group that share a repair time and a priority one kind of breakdown. A state is the queue
of the machines that are down, each written as the number of its kind. The first c are in repair, c being the
crew, and the rest follow in the order in which they will be served. Order must be kept because kinds of one
priority are served in order of breakdown. Where no repair can be interrupted, the order of the first c does
not matter, and they are sorted.

Stewart (1994), "Introduction to the Numerical Solution of Markov Chains".
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import gammaln

from roundsman.analytic.chains import sweeps
from roundsman.analytic.measures import Delay
from roundsman.analytic.repairman import conditions
from roundsman.analytic.repairman.results import (
    EmptyPositions,
    GroupSolution,
    fleet_evaluation,
    fleet_measures,
    spread_over_fleet,
)
from roundsman.analytic.working_clock import PREEMPTION_NEED
from roundsman.models.base import Floats, Progress, progress_between
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.plant.form import Mode, Plant
from roundsman.models.problems import Obstacle, RoundsmanError
from roundsman.models.results.measures import map_figures

ALGORITHM = "Markov chain over the machines down"
HANDLES = conditions.SOLVABLE_FLEET

MOST_STATES = 200_000
MOST_MACHINES = 2_000
EXACT_STATES = 2_000
"""Chains up to this size are solved by elimination, exactly to rounding."""

_AIM = 1e-10
"""The error that sweeps aim for even when the tolerance allows more, since a few more are cheap."""

warm_up = sweeps.warm_up


class _Kind(NamedTuple):
    """What the chain must know of a breakdown."""

    group: int
    repair_time: float
    priority: float

    @classmethod
    def of(cls, group: int, mode: Mode) -> "_Kind":
        return cls(group, mode.repair_time.mean_time, mode.need.priority)


class _Means(NamedTuple):
    """Mean numbers, for each kind."""

    producing: Floats
    """Filled positions of its group."""
    producing_if_wait: Floats
    """The same, counting only the time in which a breakdown of this kind would have to wait."""
    waiting: Floats
    empty_in_repair: Floats
    """Empty positions that are put down to machines of this kind in repair."""
    empty_waiting: Floats
    full_strength: Floats
    """The probability that no position of its group is empty."""


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the chain out, if one does."""
    plant = request.plant
    for mode in plant.modes:
        for field in ("uptime", "repair_time"):
            if not getattr(mode, field).is_exponential:
                return Obstacle(f"{mode.pointer}/{field}", "exponential uptimes and repair times")
    if found := conditions.plain_crew_obstacle(plant):
        return found
    if conditions.clock_of(plant).stops and _has_priorities(plant) and not plant.preemptive:
        return Obstacle("/preemptive", PREEMPTION_NEED)
    if plant.fleet_size > MOST_MACHINES or count_states(plant) > MOST_STATES:
        return Obstacle("/machines", f"at most {MOST_MACHINES:,} machines and {MOST_STATES:,} states")
    return None


def has_wait_law(request: RepairmanRequest) -> bool:
    """Tell whether the solver finds the distribution of the wait, which it never does."""
    return False


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time. A chain that needs sweeps may miss its tolerance, so it is never quick."""
    states = count_states(request.plant)
    building = 1e-3 + 6e-6 * states * len(_failure_rates(request.plant))
    return building + (5e-11 * states**3 if states <= EXACT_STATES else 0.5 + 2e-5 * states)


@lru_cache(maxsize=1)
def count_states(plant: Plant) -> float:
    """Count the chain's states without listing them; infinite if they are plainly too many."""
    kinds, sizes = list(_failure_rates(plant)), [group.machines + 1 for group in plant.groups]
    shape = [sizes[kind.group] for kind in kinds]
    if math.prod(shape) > MOST_STATES:
        return math.inf
    # A column for each way to have so many of each kind down.
    down = np.indices(shape).reshape(len(kinds), -1)
    by_group = _membership(plant, kinds) @ down
    is_possible = (by_group < np.array(sizes)[:, None]).all(axis=0)
    down, cell = down[:, is_possible], np.ravel_multi_index(tuple(by_group[:, is_possible]), sizes)
    priorities = np.array([kind.priority for kind in kinds])
    log_orders = sum(gammaln(down[priorities == level].sum(axis=0) + 1) for level in set(priorities))
    orders = np.exp(np.minimum(log_orders - gammaln(down + 1).sum(axis=0), 50))
    if _interrupts(plant):
        return float(np.rint(orders.sum()))
    # Behind each choice of machines for a full crew, any of the remaining machines may wait, in any order.
    queues = np.bincount(cell, orders, math.prod(sizes)).reshape(sizes)
    for axis in range(len(sizes)):
        queues = queues.cumsum(axis=axis)
    busy, teams = down.sum(axis=0), _teams(plant)
    return float(np.rint(np.flip(queues).ravel()[cell[busy == teams]].sum() + (busy < teams).sum()))


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant; a large chain reports the error of its sweeps in the margins."""
    plant = request.plant
    queues, rates = explore(plant, progress_between(progress, 0, 0.5))
    if len(queues) <= EXACT_STATES:
        law, error = sweeps.eliminate(rates.toarray()), 0.0
    else:
        law, error = sweeps.stationary(
            rates, min(request.allowed_error, _AIM), progress_between(progress, 0.5, 1)
        )
    means = _means(plant, queues, law)
    slack = error * np.array([plant.groups[kind.group].machines for kind in _failure_rates(plant)])
    if error > request.allowed_error or (means.producing <= 2 * slack).any():
        detail = (
            f"The chain's probabilities settled only to within {error:.2g}, too roughly for the tolerance or "
            "for a group that hardly ever runs."
        )
        raise RoundsmanError.of("tolerance-missed", detail, "/tolerance", accuracy_reached=error)
    down_law = np.bincount([len(queue) for queue in queues], law).astype(np.float64)
    measures, margins = _measures(request, means, down_law), None
    if error:
        worst = _Means(means.producing - slack, *(mean + slack for mean in means[1:]))
        shifted = _measures(request, worst, down_law + error)
        margins = map_figures(lambda a, b: max(abs(a - b), error * abs(a)), measures, shifted)
    return fleet_evaluation(request, ALGORITHM, measures, margins)


def explore(plant: Plant, progress: Progress) -> tuple[list[bytes], sparse.csr_array]:
    """List the states, starting with nothing down, and the rates between them."""
    teams, interrupts, states = _teams(plant), _interrupts(plant), count_states(plant)
    kinds, failure_rates = zip(*_failure_rates(plant).items(), strict=True)
    priorities, repair_rates = [kind.priority for kind in kinds], [1 / kind.repair_time for kind in kinds]
    group_of = bytes(kind.group for kind in kinds).ljust(256)
    running = [group.running(np.arange(group.machines + 1)).tolist() for group in plant.groups]

    def jumps(queue: bytes) -> Iterator[tuple[bytes, float]]:
        groups_down, earliest = queue.translate(group_of), 0 if interrupts else min(teams, len(queue))
        for kind, (group, rate) in enumerate(zip(group_of, failure_rates, strict=False)):
            if machines := running[group][groups_down.count(group)]:
                place = bisect_right(queue, priorities[kind], earliest, key=priorities.__getitem__)
                yield queue[:place] + bytes([kind]) + queue[place:], machines * rate
        place = 0
        for kind, run in groupby(queue[:teams]):
            length = len(list(run))
            yield queue[:place] + queue[place + 1 :], length * repair_rates[kind]
            place += length

    queues, numbers = [b""], {b"": 0}
    sources, targets, rates = [], [], []
    for source, queue in enumerate(queues):
        for reached, rate in jumps(queue):
            state = reached if interrupts else bytes(sorted(reached[:teams])) + reached[teams:]
            if numbers.setdefault(state, len(queues)) == len(queues):
                queues.append(state)
            sources.append(source)
            targets.append(numbers[state])
            rates.append(rate)
        if source % 4096 == 0:
            progress(source / states)
    return queues, sparse.csr_array((rates, (sources, targets)), shape=(len(queues), len(queues)))


@lru_cache(maxsize=1)
def _failure_rates(plant: Plant) -> dict[_Kind, float]:
    """List the kinds, each with the rate at which it stops one running machine."""
    rates: dict[_Kind, float] = {}
    for index, group in enumerate(plant.groups):
        for mode in group.modes:
            kind = _Kind.of(index, mode)
            rates[kind] = rates.get(kind, 0.0) + 1 / mode.uptime.mean_time
    return rates


def _membership(plant: Plant, kinds: list[_Kind]) -> NDArray[np.int64]:
    """Make the matrix that sums numbers of each kind into numbers of each group."""
    return np.equal.outer(np.arange(len(plant.groups)), [kind.group for kind in kinds]).astype(np.int64)


def _teams(plant: Plant) -> int:
    return conditions.teams_for(plant, plant.groups[0].modes[0])


def _has_priorities(plant: Plant) -> bool:
    return len({mode.need.priority for mode in plant.modes}) > 1


def _interrupts(plant: Plant) -> bool:
    return plant.preemptive and _has_priorities(plant)


def _means(plant: Plant, queues: list[bytes], law: Floats) -> _Means:
    """Average over the states. Each table has a row for each kind and a column for each state."""
    teams, kinds = _teams(plant), list(_failure_rates(plant))
    down = np.array([[queue.count(kind) for queue in queues] for kind in range(len(kinds))])
    waiting = np.array([[queue.count(kind, teams) for queue in queues] for kind in range(len(kinds))])
    groups = [plant.groups[kind.group] for kind in kinds]
    group_down = (_membership(plant, kinds) @ down)[[kind.group for kind in kinds]]
    running = np.array([group.running(number) for group, number in zip(groups, group_down, strict=True)])
    empty_for_each_down = ([[group.positions] for group in groups] - running) / np.maximum(group_down, 1)
    priorities = np.array([kind.priority if _interrupts(plant) else 1 for kind in kinds])
    ahead = (priorities <= priorities[:, None]) @ down
    tables = (
        running,
        running * (ahead >= teams),
        waiting,
        empty_for_each_down * (down - waiting),
        empty_for_each_down * waiting,
        empty_for_each_down == 0,
    )
    return _Means(*(table @ law for table in tables))


def _measures(request: RepairmanRequest, means: _Means, down_law: Floats) -> RepairmanMeasures:
    plant = request.plant
    rates, clock, interrupts = _failure_rates(plant), conditions.clock_of(plant), _interrupts(plant)
    means_of = dict(zip(rates, np.array(means).T.tolist(), strict=True))
    most_urgent = min(kind.priority for kind in rates)
    solutions = []
    for index, group in enumerate(plant.groups):
        delays, empty = [], []
        for mode in group.modes:
            kind = _Kind.of(index, mode)
            producing, producing_if_wait, waiting, empty_in_repair, empty_waiting, full_strength = means_of[
                kind
            ]
            wait, share = waiting / producing / rates[kind], 1 / mode.uptime.mean_time / rates[kind]
            # The state does not say which of the waiting machines were interrupted.
            to_start = None if interrupts and kind.priority > most_urgent else wait
            delays.append(Delay(wait, to_start, producing_if_wait / producing))
            empty.append(EmptyPositions(share * empty_in_repair, share * empty_waiting))
        solutions.append(
            GroupSolution.from_working_time(group, clock, producing, full_strength, delays, empty)
        )
    return fleet_measures(request, solutions, None, spread_over_fleet(plant, 0, down_law))
