"""One group of machines with exponential repairs: a birth-death chain on the number down.

With M positions, S spares, c repairmen, mean uptime U and mean repair time R, the flows between n and
n + 1 machines down balance:

    p(n + 1) / p(n) = min(M, M + S - n) / min(n + 1, c) * R / U.

Without spares this holds for any uptime distribution. The ratio falls with n, so p has one peak. We start
there with weight 1 and multiply outward until the weights underflow: nothing can overflow, and a million
machines need only the states that matter.

Feller (1950), "An Introduction to Probability Theory and Its Applications", gives the chain. Bunday and
Scraton (1980), "The G/M/r machine interference model", show that only the mean uptime matters.
"""

import math

import numpy as np

from roundsman.analytic.repairman import conditions, fcfs_wait
from roundsman.analytic.repairman.results import (
    GroupSolution,
    fleet_evaluation,
    fleet_measures,
    shared_by_modes,
    spread_over_fleet,
)
from roundsman.kernels import kernel
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "birth-death chain"
HANDLES = conditions.SOLVABLE_FLEET

_NEGLIGIBLE = 1e-300


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the chain out, if one does."""
    plant = request.plant
    return (
        conditions.one_group_obstacle(plant)
        or conditions.one_exponential_repair_obstacle(plant.groups[0].modes)
        or conditions.mean_uptimes_obstacle(plant)
        or conditions.plain_crew_obstacle(plant)
    )


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return 1e-4 + 1e-6 * math.sqrt(request.plant.fleet_size) + fcfs_wait.late_seconds(request.plant)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    plant = request.plant
    (group,) = plant.groups
    teams, repair_time = conditions.teams_for(plant, group.modes[0]), group.modes[0].repair_time.mean_time
    first, probabilities = _stationary(group.positions, group.spares, teams, repair_time / group.mean_uptime)
    down = np.arange(first, first + len(probabilities))
    running = group.running(down)
    delay = fcfs_wait.first_come_delay(plant, probabilities * running, first, teams, repair_time)
    empty = None
    if group.spares:
        for_each_down = probabilities * (group.positions - running) / np.maximum(down, 1)
        in_repair = np.minimum(down, teams)
        empty = shared_by_modes(
            group, float(for_each_down @ in_repair), float(for_each_down @ (down - in_repair))
        )
    producing, full_strength = float(probabilities @ running), float(probabilities @ (down <= group.spares))
    solution = GroupSolution.from_working_time(
        group, conditions.clock_of(plant), producing, full_strength, [delay] * len(group.modes), empty
    )
    distribution = spread_over_fleet(plant, first, probabilities)
    return fleet_evaluation(
        request, ALGORITHM, fleet_measures(request, [solution], delay.quantiles, distribution)
    )


def warm_up() -> None:
    """Compile the kernels."""
    _stationary(2, 0, 1, 1.0)
    fcfs_wait.warm_up()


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
