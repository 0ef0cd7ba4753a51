"""Unlike groups that share one exponential repair time and one priority: a product form.

With c repairmen, the probability that n_g machines of each group g are down, n in all, is proportional to

    h(n) * product over g of f_g(n_g),
    h(n + 1) / h(n) = (n + 1) / min(n + 1, c),
    f_g(k + 1) / f_g(k) = running_g(k) / (k + 1) * R / U_g,

where R is the mean repair time and U_g the group's mean uptime. Convolving the f_g in pairs, up a binary
tree, gives the law of n. Passing h back down the tree gives each group's own law. Both are sums of positive
terms, done in logarithms.

Only some counts matter. Given n, the groups are distributed as if they were independent with each f_g(k)
tilted by exp(t k), for the tilt t at which their means add up to n. So we find the tilts of the lowest and
highest n that matter, and trim every sequence to the counts that are not negligible between the two.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax

from roundsman.analytic.measures import Delay, Occupancy, repairman_measures, spread_over_fleet
from roundsman.analytic.repairman.birth_death import group_obstacle
from roundsman.analytic.repairman.fcfs_wait import first_come_delay
from roundsman.kernels import kernel
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.repairman import PLAIN_FLEET, RepairmanEvaluation, RepairmanRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "product form"
HANDLES = PLAIN_FLEET

_NEGLIGIBLE = 80.0
"""A weight this far below the largest, in logarithms, does not matter."""
_NEVER = -1e300
"""Stands for the logarithm of 0."""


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
    first = request.machines[0]
    for index, group in enumerate(request.machines):
        if found := group_obstacle(request, index):
            return found
        if not math.isclose(group.repair_time.mean_time, first.repair_time.mean_time, rel_tol=1e-14):
            return Obstacle(f"/machines/{index}/repair_time", "one repair time for all groups")
        if group.priority != first.priority:
            return Obstacle(f"/machines/{index}/priority", "one priority for all groups")
    return None


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    groups, spares = len(request.machines), sum(group.spares for group in request.machines)
    width = min(request.fleet_size, 40 * math.sqrt(request.fleet_size) + spares)
    return 3e-3 + 2e-4 * groups + 1e-6 * request.fleet_size + 3e-9 * width**2 * math.log2(2 * groups)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    repairmen, repair_time = request.crew_size, request.machines[0].repair_time.mean_time
    steps = [_log_steps(group, repair_time) for group in request.machines]
    low, likeliest, high = _tilts(steps, repairmen)

    def trim(node: _Node) -> _Node:
        return _trimmed(node, low - likeliest, high - likeliest)

    root = _joined([trim(_leaf(group_steps + likeliest)) for group_steps in steps], trim)
    progress(0.25)
    crew = np.append(0.0, np.cumsum(_log_crew_step(root.counts[:-1], repairmen) - likeliest))
    ahead = np.maximum(root.counts - repairmen + 1, 0)
    log_ahead = np.log(ahead, out=np.full(len(ahead), _NEVER), where=ahead > 0)
    messages = crew + np.array([np.zeros(len(ahead)), np.minimum(log_ahead, 0), log_ahead])

    occupancies, delays = [], []
    for group, (leaf, logs) in zip(request.machines, _at_leaves(root, messages), strict=True):
        weights = np.exp(logs - logs[0].max())
        weights /= weights[0].sum()
        running = group.running(leaf.counts)
        producing, delayed, repairs_ahead = (weights @ running).tolist()
        wait = repairs_ahead / producing * repair_time / repairmen
        occupancies.append(Occupancy(producing, float(weights[0] @ (group.count - running))))
        delays.append(Delay(wait, wait, delayed / producing))
        progress(0.25 + 0.75 * len(delays) / len(steps))

    probabilities = softmax(root.logs + crew)
    # Breakdowns find n down as often as repairs leave n down.
    found = probabilities * np.minimum(root.counts, repairmen)
    quantiles = first_come_delay(found, root.first - 1, repairmen, repair_time).quantiles
    distribution = spread_over_fleet(request, root.first, probabilities)
    return RepairmanEvaluation(
        time_unit=request.time_unit,
        method="analytic",
        algorithm=ALGORITHM,
        measures=repairman_measures(request, occupancies, delays, quantiles, distribution),
    )


def warm_up() -> None:
    """Compile the kernel."""
    _log_correlate(np.zeros(1), np.zeros(1), 0, 1)


def _log_steps(group: MachineGroup, repair_time: float) -> Floats:
    down = np.arange(group.count + group.spares, dtype=np.float64)
    return np.log(group.running(down) / (down + 1) * (repair_time / group.uptime.mean_time))


def _log_crew_step(down: Floats | float, repairmen: int) -> Floats:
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
    if len(leaves) == 1:
        return leaves[0]
    left, right = _joined(leaves[: len(leaves) // 2], trim), _joined(leaves[len(leaves) // 2 :], trim)
    reach = len(right.logs) - 1
    logs = _log_correlate(left.logs, right.logs[::-1].copy(), -reach, len(left.logs) + reach)
    return trim(_Node(left.first + right.first, logs, (left, right)))


def _at_leaves(node: _Node, messages: Floats) -> Iterator[tuple[_Node, Floats]]:
    """Yield each leaf with, for each of its counts, the total weight under each function of n."""
    if not node.halves:
        yield node, node.logs + messages
    for half, other in zip(node.halves, node.halves[::-1], strict=True):
        shift = half.first + other.first - node.first
        passed = [_log_correlate(message, other.logs, shift, len(half.logs)) for message in messages]
        yield from _at_leaves(half, np.array(passed))


@kernel
def _log_correlate(signal: Floats, kernel: Floats, shift: int, length: int) -> Floats:
    """For each i below `length`, return log of the sum over j of exp(signal[i + j + shift] + kernel[j])."""
    sums = np.full(length, _NEVER)
    for i in range(length):
        start, stop = max(-i - shift, 0), min(len(signal) - i - shift, len(kernel))
        if start < stop:
            terms = signal[start + i + shift : stop + i + shift] + kernel[start:stop]
            peak, total = terms.max(), 0.0
            for term in terms:
                if term >= peak - 45:
                    total += math.exp(term - peak)
            sums[i] = peak + math.log(total)
    return sums
