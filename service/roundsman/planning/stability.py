"""Refuse a steady state that provably does not exist."""

import math

from roundsman.models.crew.queue import QueuePlant, QueueRequest
from roundsman.models.problems import RoundsmanError

_ROUNDING = 1e-12
"""A load within this share of the crew's capacity is taken to equal it."""


def minimum_repairmen(plant: QueuePlant) -> int:
    """Return the smallest constant crew that keeps up.

    A load equal to the crew is too much, unless nothing in the plant is random.
    """
    clockwork = (
        plant.interarrival_time.is_constant
        and (plant.batch_size is None or len(plant.batch_size.atoms()[0]) == 1)
        and all(time.is_constant for time in plant.repair_times)
        and len({time.mean_time for time in plant.repair_times}) == 1
        and len({kind.priority for kind in plant.classes}) == 1
    )
    if clockwork:
        return max(math.ceil(plant.offered_load * (1 - _ROUNDING)), 1)
    return math.floor(plant.offered_load * (1 + _ROUNDING)) + 1


def check_stable(request: QueueRequest) -> None:
    """Raise `unstable` if a steady state is asked of a crew that provably cannot keep up."""
    if request.simulation.horizon is not None:
        return
    work = f"The breakdowns bring work for {request.offered_load:.6g} repairmen"
    cure = "or give `simulation.horizon` for a finite run."
    if request.shifts is None:
        needed = minimum_repairmen(request)
        if request.crew_size < needed:
            detail = f"{work}, so the queue grows without end. Keep at least {needed} repairmen, {cure}"
            raise RoundsmanError.of("unstable", detail, "/repairmen", minimum_repairmen=needed)
        return
    has_overtime = request.shifts.at_shift_end == "finish"
    capacity = request.crew_size if has_overtime else request.timetable.mean_on_duty
    if request.offered_load >= capacity * (1 - _ROUNDING) and capacity < minimum_repairmen(request):
        detail = f"{work}, and the shifts can supply {capacity:.6g} on average. Add time on duty, {cure}"
        raise RoundsmanError.of("unstable", detail, "/shifts")
