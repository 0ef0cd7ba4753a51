"""Find the best of many crew sizes while evaluating few of them.

Each further repairman saves less downtime than the one before, so the total cost falls and then rises, and a
crew that meets the targets is followed by others that do. A rough model says where to begin. The search then
strides away from the best crew so far until it has a worse one on each side, and halves the gaps.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from roundsman.models.patrol.line import PatrolOption, PatrolRequest, PatrolStaffingRequest
from roundsman.planning.ranking import best_repairmen
from roundsman.simulation.patrol.rough_model import mean_times, rough_line

_SIZES_AT_A_LOOK = 12
_SIMULATED_STRIDE = 1 / 16
"""Simulated crews are first compared this share of their size apart, for chance hides a smaller step."""


def next_crews(options: Mapping[int, PatrolOption], crews: range, neighbours: int) -> list[int]:
    """Name the sizes to evaluate next. There are none once the best has so many `neighbours` on each side."""
    best = best_repairmen(options.values())
    leader = best or max(size for size in options if size in crews)
    result = options[leader].result
    stride = max(round(leader * _SIMULATED_STRIDE), 1) if result and result.simulation else 1
    below = max((size for size in options if size < leader), default=None)
    above = min((size for size in options if size > leader), default=None)
    if above is None and leader < crews[-1]:
        return [min(leader + max(stride, 2 * (leader - (below or leader))), crews[-1])]
    if best and below is None and leader > crews[0]:
        return [max(leader - max(stride, 2 * ((above or leader) - leader)), crews[0])]
    farthest = max(below or leader, above or leader, key=lambda size: abs(size - leader))
    if best and abs(farthest - leader) > 1:
        return [(leader + farthest) // 2]
    near = range(leader - neighbours, leader + neighbours + 1)
    return [size for size in near if size in crews and size not in options]


def roughly_best(
    request: PatrolStaffingRequest,
    crews: range,
    lines_of: Callable[[int], Sequence[tuple[PatrolRequest, int]]],
) -> int:
    """Find the best crew by a rough model; the largest if none seems to meet the targets.

    `lines_of` gives the lines that a crew looks after, each with the number of lines like it.
    """
    low, high = crews[0], crews[-1]
    while True:
        is_last_look = high - low < _SIZES_AT_A_LOOK
        spread = np.rint(np.geomspace(low, high, _SIZES_AT_A_LOOK)).astype(int).tolist()
        sizes = list(range(low, high + 1)) if is_last_look else sorted(set(spread))
        costs = [_rough_cost(request, size, lines_of(size)) for size in sizes]
        at = int(np.argmin(costs)) if min(costs) < math.inf else len(sizes) - 1
        if is_last_look:
            return sizes[at]
        low, high = sizes[max(at - 1, 0)], sizes[min(at + 1, len(sizes) - 1)]


def _rough_cost(
    request: PatrolStaffingRequest, crew: int, lines: Sequence[tuple[PatrolRequest, int]]
) -> float:
    """Estimate a crew's total cost; infinite if it seems to miss a target."""
    sums = np.zeros(4)
    for line, copies in lines:
        rough, (_, repair_times, success) = rough_line(line), mean_times(line)
        waiting, in_repair = rough.breakdown_rates * (rough.waits, repair_times / success)
        cost = (waiting + in_repair) @ line.downtime_costs
        sums += copies * np.array([cost, waiting.sum(), in_repair.sum(), rough.breakdown_rates.sum()])
    (cost, waiting, in_repair, rate), targets = sums.tolist(), request.targets
    misses = (
        1 - (waiting + in_repair) / request.station_count < (targets.min_availability or 0)
        or (targets.max_mean_wait is not None and waiting / rate > targets.max_mean_wait)
        or (targets.max_utilization is not None and in_repair / crew > targets.max_utilization)
    )
    return math.inf if misses else float(cost + crew * request.repairman_cost)
