"""One group of machines with exponential repairs: a birth-death chain on the number down.

With M positions, S spares, c repairmen, mean uptime U and mean repair time R, the flows between n and
n + 1 machines down balance:

    p(n + 1) / p(n) = min(M, M + S - n) / min(n + 1, c) * R / U.

Without spares this holds for any uptime distribution. The ratio falls with n, so p has one peak. We start
there with weight 1 and multiply outward until the weights underflow: nothing can overflow, and a million
machines need only the states that matter.
"""

import math

import numpy as np

from roundsman.analytic.measures import Occupancy, repairman_measures, spread_over_fleet
from roundsman.analytic.repairman.fcfs_wait import first_come_delay
from roundsman.kernels import kernel
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.repairman import PLAIN_FLEET, RepairmanEvaluation, RepairmanRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "birth-death chain"
HANDLES = PLAIN_FLEET

_NEGLIGIBLE = 1e-300


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the chain out, if one does."""
    if len(request.machines) > 1:
        return Obstacle("/machines", "one group of machines")
    return group_obstacle(request, 0)


def group_obstacle(request: RepairmanRequest, index: int) -> Obstacle | None:
    """Check that only the means of a group's times can matter."""
    group = request.machines[index]
    if not group.repair_time.is_exponential:
        return Obstacle(f"/machines/{index}/repair_time", "an exponential repair time")
    if group.spares and not group.uptime.is_exponential:
        return Obstacle(f"/machines/{index}/uptime", "an exponential uptime where there are spares")
    return None


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return 1e-4 + 1e-6 * math.sqrt(request.fleet_size)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    (group,) = request.machines
    repair_time = group.repair_time.mean_time
    first, probabilities = _stationary(
        group.count, group.spares, request.crew_size, repair_time / group.uptime.mean_time
    )
    running = group.running(np.arange(first, first + len(probabilities)))
    delay = first_come_delay(probabilities * running, first, request.crew_size, repair_time)
    occupancy = Occupancy(float(probabilities @ running), float(probabilities @ (group.count - running)))
    measures = repairman_measures(
        request, [occupancy], [delay], delay.quantiles, spread_over_fleet(request, first, probabilities)
    )
    return RepairmanEvaluation(
        time_unit=request.time_unit, method="analytic", algorithm=ALGORITHM, measures=measures
    )


def warm_up() -> None:
    """Compile the kernels."""
    first_come_delay(_stationary(2, 0, 1, 1.0)[1], 0, 1, 1.0)


@kernel
def _stationary(count: int, spares: int, repairmen: int, ratio: float) -> tuple[int, Floats]:
    """Return the fewest machines down that matter, and the probabilities from there on."""
    fleet = count + spares

    def rise(down: int) -> float:
        return min(count, fleet - down) * ratio / min(down + 1, repairmen)

    peak, beyond = 0, fleet
    while peak < beyond:
        middle = (peak + beyond) // 2
        peak, beyond = (middle + 1, beyond) if rise(middle) > 1 else (peak, middle)
    weights = np.empty(fleet + 1)
    weights[peak] = 1.0
    first = last = peak
    while first > 0 and weights[first] > _NEGLIGIBLE:
        weights[first - 1] = weights[first] / rise(first - 1)
        first -= 1
    while last < fleet and weights[last] > _NEGLIGIBLE:
        weights[last + 1] = weights[last] * rise(last)
        last += 1
    return first, weights[first : last + 1] / weights[first : last + 1].sum()
