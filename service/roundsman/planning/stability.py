"""Refuse a steady state that provably does not exist: more work arrives from outside than can be done.

That can happen to a queue, and to a plant with a backlog. For a backlog only its own work is counted, since
the work that breakdowns bring falls as the machines wait. So a plant that passes may still prove unstable
when it is simulated.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import bdtr

from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueuePlant, QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.plant.form import BacklogJob, Plant
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request

_CURE = "or give `simulation.horizon` for a finite run."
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


def check_stable(request: Request) -> None:
    """Raise `unstable` if a steady state is asked of a plant that provably cannot keep up."""
    if not request.is_steady_state:
        return
    if isinstance(request, QueueRequest):
        _check_queue(request)
    elif isinstance(request, RepairmanRequest) and request.backlog:
        for job, detail in _backlog_overloads(request.plant):
            raise RoundsmanError.of("unstable", f"{detail}, {_CURE}", job.pointer)


def _check_queue(request: QueueRequest) -> None:
    if request.shifts is None:
        needed = minimum_repairmen(request)
        if request.crew_size < needed:
            detail = (
                f"The breakdowns bring work for {request.offered_load:.6g} repairmen, so the queue grows "
                f"without end. Keep at least {needed} repairmen, {_CURE}"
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
            f"can supply {capacity:.6g}. Add time on duty, {_CURE}"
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


def _backlog_overloads(plant: Plant) -> Iterator[tuple[BacklogJob, str]]:
    """Find the crews, and the equipment, that the backlog alone overloads, and blame its largest kind.

    The crews tried are those of each kind of backlog work, and all of them together. Each set must do the
    work that nobody else can (Hall's condition).
    """
    crews_of = {job.pointer: frozenset(plant.crews_for(job.need)) for job in plant.backlog}
    present = np.array([_mean_present(plant, crew) for crew in range(len(plant.crews))])
    for crews in dict.fromkeys([*crews_of.values(), frozenset().union(*crews_of.values())]):
        theirs = [job for job in plant.backlog if crews_of[job.pointer] <= crews]
        rows, wraps_up = sorted(crews), all(_never_shrinks(plant, crew) for crew in crews)
        most = sum(_most_at_work(plant, crew) for crew in rows)
        for size in sorted({1, *(job.need.team_size for job in theirs)}):
            # A team of at least this size takes up team_size // size of the places for such teams.
            jobs = [job for job in theirs if job.need.team_size >= size]
            load = math.fsum(job.need.team_size // size * _time_share(job, wraps_up) for job in jobs)
            capacity = float(
                np.minimum(present[rows].sum(axis=0) / size, most // size) @ plant.timetable.shares
            )
            if _exceeds(jobs, load, capacity):
                noun = "repairmen" if size == 1 else f"teams of {size}"
                detail = (
                    f"The backlog alone brings work for {load:.6g} {noun}, and those who can do it supply "
                    f"{capacity:.6g}, averaged over all hours. So it grows without end. Add repairmen"
                )
                yield max(jobs, key=lambda job: job.load), detail
    for index, equipment in enumerate(plant.equipment):
        jobs = [job for job in plant.backlog if index in job.need.equipment]
        load = math.fsum(_time_share(job, wraps_up=False) for job in jobs)
        if _exceeds(jobs, load, equipment.count):
            detail = (
                f'The backlog alone keeps {load:.6g} pieces of "{equipment.name}" busy, and their `count` is '
                f"{equipment.count:,}. So it grows without end. Add pieces"
            )
            yield max(jobs, key=lambda job: job.load), detail


def _time_share(job: BacklogJob, wraps_up: bool) -> float:
    """Give the least mean number of teams that are out on these jobs."""
    times = (job.duration, job.need.travel_time, job.need.wrap_up_time if wraps_up else None)
    return math.fsum(time.mean_time for time in times if time) / job.interarrival_time.mean_time


def _exceeds(jobs: Sequence[BacklogJob], load: float, capacity: float) -> bool:
    """Compare a load with a capacity. An equal one is too much, unless nothing about the jobs is random."""
    is_regular = all(job.interarrival_time.is_constant and job.duration.is_constant for job in jobs)
    return load > capacity * (1 + _ROUNDING if is_regular else 1 - _ROUNDING)


def _never_shrinks(plant: Plant, crew: int) -> bool:
    """Tell whether a crew's wrap-ups are never cut short."""
    is_lent = any(other.call_out and other.call_out.members_of == crew for other in plant.crews)
    return not (np.ptp(plant.timetable.on_duty[crew]) or plant.crews[crew].absence or is_lent)


def _most_at_work(plant: Plant, crew: int) -> Floats:
    """Bound a crew's people at work in each stretch. Overtime can keep at most its largest shift at work."""
    trade = plant.crews[crew]
    rostered: Floats = plant.timetable.on_duty[crew].astype(np.float64)
    return np.full_like(rostered, rostered.max()) if trade.works_overtime and trade.max_overtime else rostered


def _mean_present(plant: Plant, crew: int) -> Floats:
    """Bound the mean number of a crew's people at work in each stretch, allowing for absence and cover."""
    trade, most = plant.crews[crew], _most_at_work(plant, crew)
    if not trade.absence or trade.works_overtime:
        return most
    rostered, comes = plant.timetable.on_duty[crew], 1 - trade.absence
    floor = np.minimum(trade.cover, rostered)
    # For a binomial X, E[max(X, k)] = k P(X <= k) + n p P(Y >= k), where Y has one trial fewer than X.
    fewer_come = np.where(floor > 0, bdtr(np.maximum(floor - 1, 0), np.maximum(rostered - 1, 0), comes), 0)
    present: Floats = floor * bdtr(floor, rostered, comes) + rostered * comes * (1 - fewer_come)
    return present
