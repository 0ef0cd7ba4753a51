"""Unlike groups that share one exponential repair time and one priority: a product form.

With c repairmen, the probability that n_g machines of each group g are down, n in all, is proportional to

    h(n) * product over g of f_g(n_g),
    h(n + 1) / h(n) = (n + 1) / min(n + 1, c),
    f_g(k + 1) / f_g(k) = running_g(k) / (k + 1) * R / U_g,

where R is the mean repair time, U_g the group's mean uptime, and running_g(k) the number of its machines that
run while k are down. Convolving the f_g in pairs, up a binary tree, gives the law of n. Passing h back down
the tree gives each group's own law. Passing down h times a function of n, such as the repairs that a
breakdown would wait for, gives that function's mean given the group's count. All sums are of positive terms,
in logarithms.

In a large plant most counts are too unlikely to matter, and are dropped before convolving. To find them,
multiply each f_g(k) by exp(t k), which is called tilting it by t. Given n, the groups are distributed about
as if they were independent under the tilt at which their means add up to n. So we find the tilts of the
lowest and the highest n that matter, and keep the counts that are not negligible somewhere between the two.

Baskett, Chandy, Muntz and Palacios (1975), "Open, closed, and mixed networks of queues with different classes
of customers"; Lam and Lien (1983), "A tree convolution algorithm for the solution of queueing networks".
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax

from roundsman.analytic.measures import Delay
from roundsman.analytic.repairman import conditions, fcfs_wait, log_sums
from roundsman.analytic.repairman.log_sums import LOG_OF_ZERO, log_convolve, log_correlate
from roundsman.analytic.repairman.results import (
    GroupSolution,
    fleet_evaluation,
    fleet_measures,
    shared_by_modes,
    spread_over_fleet,
)
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.plant.form import Group, Plant
from roundsman.models.problems import Obstacle

ALGORITHM = "product form"
HANDLES = conditions.SOLVABLE_FLEET

_NEGLIGIBLE = 80.0
"""A weight this far below the largest, in logarithms, does not matter."""

warm_up = log_sums.warm_up


class _Node(NamedTuple):
    """The logarithms of the weights of `first`, `first + 1`, ... machines down in some of the groups."""

    first: int
    logs: Floats
    halves: tuple["_Node", ...] = ()

    @property
    def counts(self) -> Floats:
        return self.first + np.arange(len(self.logs), dtype=np.float64)


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the product form out, if one does."""
    plant = request.plant
    return (
        conditions.one_exponential_repair_obstacle(plant.modes)
        or conditions.mean_uptimes_obstacle(plant)
        or conditions.plain_crew_obstacle(plant)
    )


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    plant = request.plant
    groups, machines, spares = len(plant.groups), plant.fleet_size, sum(one.spares for one in plant.groups)
    width = min(machines, 40 * math.sqrt(machines) + spares)
    passes = 4 + 2 * bool(spares) + (plant.response_time is not None)
    convolving = 7.5e-10 * passes * width**2 * math.log2(2 * groups)
    return 3e-3 + 2e-4 * groups + 1e-6 * machines + convolving + 2 * fcfs_wait.late_seconds(plant)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    plant = request.plant
    clock, any_mode = conditions.clock_of(plant), plant.groups[0].modes[0]
    teams, repair_time = conditions.teams_for(plant, any_mode), any_mode.repair_time.mean_time
    steps = [_log_steps(group, repair_time) for group in plant.groups]
    low, likeliest, high = _tilts(steps, teams)

    def trim(node: _Node) -> _Node:
        return _trimmed(node, low - likeliest, high - likeliest)

    root = _joined([trim(_leaf(group_steps + likeliest)) for group_steps in steps], trim)
    progress(0.25)
    log_h = np.append(0.0, np.cumsum(_log_crew_step(root.counts[:-1], teams) - likeliest))
    functions = _functions_of_total(plant, root.counts, teams, repair_time)
    values = np.array(list(functions.values()))
    messages = log_h + np.log(values, out=np.full(values.shape, LOG_OF_ZERO), where=values > 0)

    solutions = []
    for group, (leaf, logs) in zip(plant.groups, _at_leaves(root, messages), strict=True):
        weights = np.exp(logs - logs[0].max())
        weights /= weights[0].sum()
        running = group.running(leaf.counts)
        by_running = weights @ running
        at_breakdown = dict(zip(functions, (by_running / by_running[0]).tolist(), strict=True))
        wait, empty = at_breakdown["wait"], None
        delays = [Delay(wait, wait, at_breakdown["waits"], None, at_breakdown.get("late"))] * len(group.modes)
        if group.spares:
            by_empty = dict(zip(functions, (weights @ (group.positions - running)).tolist(), strict=True))
            empty = shared_by_modes(group, by_empty["in repair"], by_empty["waiting"])
        producing, full_strength = float(by_running[0]), float(weights[0] @ (leaf.counts <= group.spares))
        solutions.append(
            GroupSolution.from_working_time(group, clock, producing, full_strength, delays, empty)
        )
        progress(0.25 + 0.75 * len(solutions) / len(steps))

    probabilities = softmax(root.logs + log_h)
    # Breakdowns find n down as often as repairs leave n down.
    found = probabilities * np.minimum(root.counts, teams)
    quantiles = fcfs_wait.first_come_delay(plant, found, root.first - 1, teams, repair_time).quantiles
    distribution = spread_over_fleet(plant, root.first, probabilities)
    return fleet_evaluation(request, ALGORITHM, fleet_measures(request, solutions, quantiles, distribution))


def _functions_of_total(plant: Plant, down: Floats, teams: int, repair_time: float) -> dict[str, Floats]:
    """Tabulate the functions of n whose means the groups need. The first is 1, which gives their own laws."""
    ahead = np.maximum(down - teams + 1, 0)
    functions = {
        "one": np.ones(len(down)),
        "waits": np.minimum(ahead, 1),
        "wait": ahead * repair_time / teams,
    }
    if plant.response_time is not None:
        functions["late"] = fcfs_wait.late_shares(plant, ahead, repair_time / teams)
    if any(group.spares for group in plant.groups):
        # All orders of the machines down are equally likely, so each is in repair with the same probability.
        functions["in repair"] = np.minimum(down, teams) / np.maximum(down, 1)
        functions["waiting"] = np.maximum(down - teams, 0) / np.maximum(down, 1)
    return functions


def _log_steps(group: Group, repair_time: float) -> Floats:
    """Give the logarithms of f(k + 1) / f(k)."""
    down = np.arange(group.machines, dtype=np.float64)
    return np.log(group.running(down) / (down + 1) * (repair_time / group.mean_uptime))


def _log_crew_step(down: Floats | float, repairmen: int) -> Floats:
    """Give the logarithm of h(n + 1) / h(n)."""
    return np.log(np.maximum((down + 1) / repairmen, 1))


def _leaf(steps: Floats) -> _Node:
    """Add the steps up outward from the peak, so that the sums that matter stay small and accurate."""
    rising, falling = steps[steps > 0], steps[steps <= 0]
    return _Node(0, np.concatenate([-np.cumsum(rising[::-1])[::-1], [0.0], np.cumsum(falling)]))


def _tilts(steps: Sequence[Floats], repairmen: int) -> tuple[float, float, float]:
    """Return the tilts of the lowest, the likeliest and the highest number down that matter."""
    logs = np.concatenate([np.append(0.0, np.cumsum(group_steps)) for group_steps in steps])
    sizes = np.array([len(group_steps) + 1 for group_steps in steps])
    starts = np.cumsum(sizes) - sizes
    counts = np.arange(len(logs)) - np.repeat(starts, sizes)

    def saddle_point(tilt: float) -> tuple[float, float]:
        """Return the mean number down at a tilt, and roughly the logarithm of that number's weight."""
        tilted = logs + tilt * counts
        peaks = np.maximum.reduceat(tilted, starts)
        weights = np.exp(tilted - np.repeat(peaks, sizes))
        totals = np.add.reduceat(weights, starts)
        down = float((np.add.reduceat(weights * counts, starts) / totals).sum())
        queued = max(down - repairmen, 0)
        crew = math.lgamma(repairmen + queued + 1) - queued * math.log(repairmen)
        return down, float((peaks + np.log(totals)).sum()) - tilt * down + crew

    likeliest = brentq(
        lambda tilt: tilt - _log_crew_step(saddle_point(tilt)[0], repairmen), -1, math.log(len(logs)) + 1
    )
    floor = saddle_point(likeliest)[1] - _NEGLIGIBLE

    def edge(reach: float) -> float:
        while abs(reach) < 500 and saddle_point(likeliest + reach)[1] > floor:
            reach *= 2
        return float(likeliest + reach)

    return edge(-1 / math.sqrt(len(logs))), likeliest, edge(1 / math.sqrt(len(logs)))


def _trimmed(node: _Node, low: float, high: float) -> _Node:
    """Keep the counts that matter between two tilts, and two more on each side for the tiniest figures."""
    at_low, at_high = node.logs + low * node.counts, node.logs + high * node.counts
    start = max(int(np.flatnonzero(at_low > at_low.max() - _NEGLIGIBLE)[0]) - 2, 0)
    stop = int(np.flatnonzero(at_high > at_high.max() - _NEGLIGIBLE)[-1]) + 3
    return _Node(node.first + start, node.logs[start:stop], node.halves)


def _joined(leaves: Sequence[_Node], trim: Callable[[_Node], _Node]) -> _Node:
    """Convolve the leaves in pairs, and return the root of that tree."""
    if len(leaves) == 1:
        return leaves[0]
    left, right = _joined(leaves[: len(leaves) // 2], trim), _joined(leaves[len(leaves) // 2 :], trim)
    return trim(_Node(left.first + right.first, log_convolve(left.logs, right.logs), (left, right)))


def _at_leaves(node: _Node, messages: Floats) -> Iterator[tuple[_Node, Floats]]:
    """Yield each leaf, and for each of its counts the summed weight of the plant's states that have it.

    Each row of `messages` holds, for each of the node's counts, the weight of everything outside the node.
    """
    if not node.halves:
        yield node, node.logs + messages
    for half, other in zip(node.halves, node.halves[::-1], strict=True):
        shift = half.first + other.first - node.first
        passed = [log_correlate(message, other.logs, shift, len(half.logs)) for message in messages]
        yield from _at_leaves(half, np.array(passed))
