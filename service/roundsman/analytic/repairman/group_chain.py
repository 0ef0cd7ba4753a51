"""Unlike groups with exponential times, and any repair times, priorities and spares: a sparse Markov chain.

A state is the line of machines that are down, each written as the number of its group. The first c are in
repair, c being the crew, and the rest follow in the order in which they will be served. Order must be kept
because groups of one priority are served in order of breakdown. Where no repair can be interrupted, the order
of the first c does not matter, and they are sorted.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from roundsman.analytic.chains import sweeps
from roundsman.analytic.measures import Delay, Occupancy, repairman_measures, spread_over_fleet
from roundsman.models.base import Floats, Progress, progress_between
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.repairman import PLAIN_FLEET, RepairmanEvaluation, RepairmanRequest
from roundsman.models.problems import Obstacle, RoundsmanError
from roundsman.models.results.measures import map_figures

ALGORITHM = "Markov chain over the machines down"
HANDLES = PLAIN_FLEET

MOST_STATES = 200_000
MOST_MACHINES = 2_000
EXACT_STATES = 2_000
"""Chains up to this size are solved by elimination, exactly to rounding."""

_AIM = 1e-10
"""The error that sweeps aim for even when the tolerance allows more, since a few more are cheap."""

warm_up = sweeps.warm_up


class _Means(NamedTuple):
    """For each group, mean numbers of machines or positions."""

    producing: Floats
    empty: Floats
    waiting: Floats
    exposed: Floats
    """Producing, and bound to wait if they broke down now."""


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the chain out, if one does."""
    for index, group in enumerate(request.machines):
        for field in ("uptime", "repair_time"):
            if not getattr(group, field).is_exponential:
                return Obstacle(f"/machines/{index}/{field}", "exponential uptimes and repair times")
    if request.fleet_size > MOST_MACHINES or count_states(request) > MOST_STATES:
        return Obstacle("/machines", f"at most {MOST_MACHINES:,} machines and {MOST_STATES:,} states")
    return None


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time. A chain that needs sweeps may miss its tolerance, so it is never quick."""
    states = count_states(request)
    building = 1e-3 + 6e-6 * states * len(request.machines)
    return building + (5e-11 * states**3 if states <= EXACT_STATES else 0.5 + 2e-5 * states)


def count_states(request: RepairmanRequest) -> float:
    """Count the chain's states without listing them; infinite if they are plainly too many."""
    shape = [group.count + group.spares + 1 for group in request.machines]
    if math.prod(shape) > MOST_STATES:
        return math.inf
    down = np.indices(shape)
    priorities = np.array([group.priority for group in request.machines])
    log_orders = sum(gammaln(down[priorities == level].sum(axis=0) + 1) for level in set(priorities))
    orders = np.exp(np.minimum(log_orders - gammaln(down + 1).sum(axis=0), 50))
    if _interrupts(request):
        return float(np.rint(orders.sum()))
    for axis in range(len(shape)):
        orders = orders.cumsum(axis=axis)
    busy = down.sum(axis=0)
    return float(np.rint(np.flip(orders)[busy == request.crew_size].sum() + (busy < request.crew_size).sum()))


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant; a large chain reports the error of its sweeps in the margins."""
    lines, rates = explore(request, progress_between(progress, 0, 0.5))
    if len(lines) <= EXACT_STATES:
        law, error = sweeps.eliminate(rates.toarray()), 0.0
    else:
        law, error = sweeps.stationary(
            rates, min(request.allowed_error, _AIM), progress_between(progress, 0.5, 1)
        )
    means = _means(request, lines, law)
    slack = error * np.array([group.count + group.spares for group in request.machines])
    if error > request.allowed_error or (means.producing <= 2 * slack).any():
        detail = (
            f"The chain's probabilities settled only to within {error:.2g}, too roughly for the tolerance or "
            "for a group that hardly ever runs."
        )
        raise RoundsmanError.of("tolerance-missed", detail, "/tolerance", accuracy_reached=error)
    down_law = np.bincount([len(line) for line in lines], law).astype(np.float64)
    measures, margins = _measures(request, means, down_law), None
    if error:
        worst = _Means(means.producing - slack, *(mean + slack for mean in means[1:]))
        shifted = _measures(request, worst, down_law + error)
        margins = map_figures(lambda a, b: max(abs(a - b), error * abs(a)), measures, shifted)
    return RepairmanEvaluation(
        time_unit=request.time_unit,
        method="analytic",
        algorithm=ALGORITHM,
        measures=measures,
        margins=margins,
    )


def explore(request: RepairmanRequest, progress: Progress) -> tuple[list[bytes], sparse.csr_array]:
    """List the states, starting with nothing down, and the rates between them."""
    crew, interrupts, states = request.crew_size, _interrupts(request), count_states(request)
    priorities = [group.priority for group in request.machines]
    repair_rates = [1 / group.repair_time.mean_time for group in request.machines]
    breakdown_rates = [
        (group.running(np.arange(group.count + group.spares + 1)) / group.uptime.mean_time).tolist()
        for group in request.machines
    ]

    def jumps(line: bytes) -> Iterator[tuple[bytes, float]]:
        for group, by_number_down in enumerate(breakdown_rates):
            if rate := by_number_down[line.count(group)]:
                earliest = 0 if interrupts else min(crew, len(line))
                place = bisect_right(line, priorities[group], earliest, key=priorities.__getitem__)
                yield line[:place] + bytes([group]) + line[place:], rate
        place = 0
        for group, run in groupby(line[:crew]):
            length = len(list(run))
            yield line[:place] + line[place + 1 :], length * repair_rates[group]
            place += length

    lines, numbers = [b""], {b"": 0}
    sources, targets, rates = [], [], []
    for source, line in enumerate(lines):
        for reached, rate in jumps(line):
            state = reached if interrupts else bytes(sorted(reached[:crew])) + reached[crew:]
            if numbers.setdefault(state, len(lines)) == len(lines):
                lines.append(state)
            sources.append(source)
            targets.append(numbers[state])
            rates.append(rate)
        if source % 4096 == 0:
            progress(source / states)
    return lines, sparse.csr_array((rates, (sources, targets)), shape=(len(lines), len(lines)))


def _interrupts(request: RepairmanRequest) -> bool:
    return request.preemptive and len({group.priority for group in request.machines}) > 1


def _means(request: RepairmanRequest, lines: list[bytes], law: Floats) -> _Means:
    crew, groups = request.crew_size, range(len(request.machines))
    down = np.array([[line.count(group) for line in lines] for group in groups])
    waiting = np.array([[line.count(group, crew) for line in lines] for group in groups])
    running = np.array([group.running(number) for group, number in zip(request.machines, down, strict=True)])
    counts = np.array([[group.count] for group in request.machines])
    priorities = np.array([group.priority if _interrupts(request) else 1 for group in request.machines])
    ahead = (priorities <= priorities[:, None]) @ down
    return _Means(running @ law, (counts - running) @ law, waiting @ law, (running * (ahead >= crew)) @ law)


def _measures(request: RepairmanRequest, means: _Means, down_law: Floats) -> RepairmanMeasures:
    most_urgent = min(group.priority for group in request.machines)
    occupancies, delays = [], []
    for group, (producing, empty, waiting, exposed) in zip(request.machines, np.array(means).T, strict=True):
        wait = waiting / producing * group.uptime.mean_time
        # The state does not say which of the waiting machines were interrupted.
        to_start = None if _interrupts(request) and group.priority > most_urgent else wait
        occupancies.append(Occupancy(producing, empty))
        delays.append(Delay(wait, to_start, exposed / producing))
    return repairman_measures(request, occupancies, delays, None, spread_over_fleet(request, 0, down_law))
