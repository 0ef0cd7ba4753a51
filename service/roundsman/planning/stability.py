"""Refuse a steady state that provably does not exist: that of a queue with more work than its crew can do."""

import math

from roundsman.models.crew.queue import QueuePlant, QueueRequest
from roundsman.models.problems import RoundsmanError

_ROUNDING = 1e-12
"""A load within this share of the crew's capacity is taken to equal it."""


def minimum_repairmen(plant: QueuePlant) -> int:
    """Return the smallest constant crew that keeps up.

    Such a crew is on duty just when breakdowns arrive, so the hours of production do not matter. A load equal
    to the crew is too much, unless nothing in the plant is random.
    """
    if _is_deterministic(plant):
        return max(math.ceil(plant.offered_load * (1 - _ROUNDING)), 1)
    return math.floor(plant.offered_load * (1 + _ROUNDING)) + 1


def check_stable(request: QueueRequest) -> None:
    """Raise `unstable` if a steady state is asked of a crew that provably cannot keep up."""
    if request.simulation.horizon is not None:
        return
    cure = "or give `simulation.horizon` for a finite run."
    if request.shifts is None:
        needed = minimum_repairmen(request)
        if request.crew_size < needed:
            detail = (
                f"The breakdowns bring work for {request.offered_load:.6g} repairmen, so the queue grows "
                f"without end. Keep at least {needed} repairmen, {cure}"
            )
            raise RoundsmanError.of("unstable", detail, "/repairmen", minimum_repairmen=needed)
        return
    # Work can wait for any shift, so only the averages over the cycle count. Overtime can keep at most the
    # largest shift at work all the time.
    timetable = request.timetable
    load = request.offered_load * timetable.open_share(request.production_row)
    capacity = timetable.most_on_duty if request.works_overtime else timetable.mean_on_duty
    if load > capacity * (1 + _ROUNDING if _is_deterministic(request) else 1 - _ROUNDING):
        detail = (
            f"Averaged over all hours, the breakdowns bring work for {load:.6g} repairmen, and the shifts "
            f"can supply {capacity:.6g}. Add time on duty, {cure}"
        )
        raise RoundsmanError.of("unstable", detail, "/shifts")


def _is_deterministic(plant: QueuePlant) -> bool:
    return (
        plant.interarrival_time.is_constant
        and (plant.batch_size is None or len(plant.batch_size.atoms()[0]) == 1)
        and all(time.is_constant for time in plant.repair_times)
        and len({time.mean_time for time in plant.repair_times}) == 1
        and len({kind.priority for kind in plant.classes}) == 1
    )
