"""Guess the best number of repairmen for a line from a rough model, for the search to start from."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from roundsman.models.patrol.line import PatrolRequest, PatrolStaffingRequest
from roundsman.simulation.patrol.rough_model import mean_times, rough_line

_SIZES_AT_A_LOOK = 12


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
