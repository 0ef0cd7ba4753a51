"""A repairman for every machine: nothing waits, so each runs a share U / (U + R) of the time.

U is the mean uptime and R the mean repair time; their distributions do not matter.
"""

from roundsman.analytic.measures import Delay, Occupancy, repairman_measures
from roundsman.models.base import Progress
from roundsman.models.crew.repairman import PLAIN_FLEET, RepairmanEvaluation, RepairmanRequest
from roundsman.models.problems import Obstacle
from roundsman.models.results.measures import QUANTILE_LEVELS, Quantiles

ALGORITHM = "independent machines"
HANDLES = PLAIN_FLEET

_NO_DELAY = Delay(0.0, 0.0, 0.0, Quantiles(**dict.fromkeys(QUANTILE_LEVELS, 0.0)))


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that makes the machines depend on each other, if one does."""
    if request.crew_size < request.fleet_size:
        return Obstacle("/repairmen", "a repairman for every machine")
    for index, group in enumerate(request.machines):
        if group.spares:
            return Obstacle(f"/machines/{index}/spares", "a plant without spares")
    return None


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return 5e-5 * len(request.machines)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    occupancies = []
    for group in request.machines:
        uptime, repair_time = group.uptime.mean_time, group.repair_time.mean_time
        rate = group.count / (uptime + repair_time)
        occupancies.append(Occupancy(rate * uptime, rate * repair_time))
    measures = repairman_measures(request, occupancies, [_NO_DELAY] * len(occupancies), _NO_DELAY.quantiles)
    return RepairmanEvaluation(
        time_unit=request.time_unit, method="analytic", algorithm=ALGORITHM, measures=measures
    )
