"""What a plant with counted machines would roughly do, from the means and spreads of its times."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.distributions import RandomTime
from roundsman.models.plant.form import Group, Mode, PlannedJob, Plant
from roundsman.simulation.crew.inputs.jobs import Work, work_of
from roundsman.simulation.crew.inputs.machines import starts_aged
from roundsman.simulation.crew.inputs.times import for_each
from roundsman.simulation.crew.rough import workshop
from roundsman.simulation.crew.rough.lines import memory_of_line
from roundsman.simulation.crew.rough.run_length import (
    STEPS_PER_JOB,
    RoughPlant,
    intervals_to_cover_cycle,
    moments,
    steps_to_drift,
)
from roundsman.simulation.statistics.run_control import draws_needed

_MOST_TURNS = 100
"""Planned jobs that need more than so many intervals to drift apart are taken to stay evenly spread."""


class _Pool(NamedTuple):
    """Some crews that share a skill, or one kind of equipment, and the work that only they can do."""

    kinds: frozenset[int]
    capacity: float
    load: float
    """Planned work is put off, or missed, when the pool is short, so it brings this up to 1 at most."""
    load_with_backlog: float
    work_variance: float
    """What a time unit adds to the variance of its work."""


def rough_fleet(request: RepairmanRequest) -> RoughPlant:
    """Work out the rough figures. They take every mode to be renewed by its repairs alone."""
    return _rough_fleet(request.plant, request.simulation.horizon is None, request.simulation.precision)


def clock_count(plant: Plant) -> int:
    """Count the modes of all machines, and the planned jobs of all positions."""
    return sum(one.machines * len(one.modes) + one.positions * len(one.planned_jobs) for one in plant.groups)


@lru_cache(maxsize=4)
def _rough_fleet(plant: Plant, is_steady: bool, precision: float) -> RoughPlant:
    timetable, modes, work = plant.timetable, plant.modes, work_of(plant)
    all_rates = _rates(plant, [0.0] * len(work))
    if plant.parts:
        all_rates = _rates(plant, workshop.waits_for_stock(plant, all_rates))
    rates, repair_moments = all_rates[: len(modes)], np.array([moments(mode.repair_time) for mode in modes])
    pools = _pools(plant, work, all_rates)
    load, tightest = max(1.0, *(pool.load for pool in pools)), min(pools, key=lambda pool: abs(1 - pool.load))
    positions, spares = (
        sum(getattr(group, name) for group in plant.groups) for name in ("positions", "spares")
    )
    slack = max(abs(1 - tightest.load), 1 / (math.sqrt(positions) + spares))
    can_wait, shares, works = _can_wait(plant), rates / rates.sum(), rates * repair_moments[:, 0]
    weighs = np.maximum(shares, works / (works.sum() or 1)) >= min(precision / 4, shares.max())
    owners = [group for group in plant.groups for _ in group.modes]
    memories = [
        load * _memory_of_mode(plant, group, mode, bool(can_wait.any()))
        for group, mode, it_weighs in zip(owners, modes, weighs, strict=True)
        if (it_weighs or not starts_aged(group)) and (load > 1 or not mode.uptime.is_exponential)
    ]
    memories += [_memory_of_job(plant, group, job) for group in plant.groups for job in group.planned_jobs]
    memories += [memory_of_line(plant, line) for line in plant.lines]
    memories.append(workshop.memory_of_store(plant, all_rates, precision))
    memories += [time.mean_time * (1 + time.squared_cv) for mode in modes if (time := mode.parts_delay)]
    longest_job, arrivals = max(one.time.mean_time for one in work if one.time), []
    for kind, job in enumerate(plant.backlog, len(work) - len(plant.backlog)):
        its_pools = [pool for pool in pools if kind in pool.kinds]
        memories += [
            workshop.memory_of_backlog(job, one.load_with_backlog, one.capacity, one.work_variance)
            for one in its_pools
        ]
        its_work = (job.need.team_size * job.duration.mean_time) ** 2 * all_rates[kind]
        others = max(pool.work_variance for pool in its_pools) / its_work if its_work else 0.0
        arrivals.append(workshop.backlog_source(plant, kind, longest_job, others))
    using_up_spares = spares / (rates.sum() * min(slack, 1)) if load > 1 else 0.0
    # Planned work that renews a mode cuts off its long lives.
    has_tail = np.array(
        [
            not any(index in job.renews for job in group.planned_jobs)
            for group in plant.groups
            for index in range(len(group.modes))
        ]
    )
    spreads = np.array([mode.uptime.squared_cv for mode in modes])
    uptime_draws = np.array([draws_needed(mode.uptime) for mode in modes]) * has_tail
    delay_draws = np.array([max(for_each(_delays(plant, mode), draws_needed), default=0.0) for mode in modes])
    repair_draws = np.array([draws_needed(mode.repair_time) for mode in modes])
    leads = [[plant.parts[part].lead_time.mean_time for part, _ in mode.need.parts] for mode in modes]
    stations = sum(station.buffer > 0 for line in plant.lines for station in line.stations)
    changes = len(timetable.shares) / timetable.cycle if len(timetable.turns) or plant.lines else 0.0
    return RoughPlant(
        timetable=timetable,
        capacity=tightest.capacity,
        rates=rates / load,
        repair_moments=repair_moments,
        can_wait=can_wait,
        draws_needed=np.max([uptime_draws * is_steady, delay_draws, repair_draws], axis=0),
        bursts=np.maximum((1 + spreads * has_tail * is_steady) / 2, 1),
        is_random=_is_random(plant, work),
        period=load / float(all_rates.sum()) if timetable.is_constant else timetable.cycle,
        dispersion=float(shares @ np.maximum(spreads * has_tail, 1)),
        slack=slack,
        memory=float(max(memories) + using_up_spares),
        draws=float(shares @ np.maximum(uptime_draws, delay_draws)),
        steps_per_time=changes * (not timetable.is_constant),
        steps_per_start=STEPS_PER_JOB * len(plant.groups) + clock_count(plant) + len(plant.parts) + stations,
        other_rate=float(all_rates[len(modes) :].sum()),
        leads=np.array([max(some, default=0.0) for some in leads]),
        arrivals=tuple(arrivals),
    )


def _rates(plant: Plant, waits_for_stock: Sequence[float]) -> Floats:
    """Give the jobs per time unit of each kind, if nothing waited for people."""
    of_modes: list[float] = []
    of_planned_work: list[float] = []
    for group in plant.groups:
        uptime, waits = group.mean_uptime, waits_for_stock[len(of_modes) : len(of_modes) + len(group.modes)]
        stopped = uptime * sum(
            (mode.repair_time.mean_time + max(wait, mode.parts_delay.mean_time if mode.parts_delay else 0.0))
            / mode.uptime.mean_time
            for mode, wait in zip(group.modes, waits, strict=True)
        )
        running = min(group.positions, group.machines * uptime / (uptime + stopped))
        running *= plant.timetable.open_share(group.production)
        of_modes += [running / mode.uptime.mean_time for mode in group.modes]
        of_planned_work += [
            (running if job.on_running_clock else group.positions) / job.every for job in group.planned_jobs
        ]
    return np.array(
        [*of_modes, *of_planned_work, *(1 / job.interarrival_time.mean_time for job in plant.backlog)]
    )


def _delays(plant: Plant, mode: Mode) -> list[RandomTime]:
    """List the times that can hold a breakdown up, other than the crew's work."""
    leads = [plant.parts[part].lead_time for part, _ in mode.need.parts]
    return [time for time in (mode.parts_delay, mode.need.travel_time, *leads) if time]


def _is_random(plant: Plant, work: Sequence[Work]) -> bool:
    times = [
        *(time for one in work for time in (one.time, one.need.travel_time, one.need.wrap_up_time)),
        *(time for mode in plant.modes for time in (mode.uptime, mode.parts_delay)),
        *(job.interarrival_time for job in plant.backlog),
        *(part.lead_time for part in plant.parts),
        *(crew.call_out and crew.call_out.delay for crew in plant.crews),
    ]
    return bool(len(plant.timetable.turns)) or not all(time.is_constant for time in times if time)


def _pools(plant: Plant, work: Sequence[Work], rates: Floats) -> list[_Pool]:
    """Give each set of crews that some job can use, and each kind of equipment that some job needs."""
    held = np.array([(one.time.mean_time, one.time.moment(2)) if one.time else (0, 0) for one in work])
    overheads, teams = np.array([(one.need.mean_overhead, one.need.team_size) for one in work]).T
    means, squares = held[:, 0] + overheads, held[:, 1] + overheads * (2 * held[:, 0] + overheads)
    is_planned, is_backlog = (
        np.array([one.need.work == name for one in work]) for name in ("planned_work", "backlog")
    )

    def pool(kinds: list[int], capacity: float, sizes: Floats) -> _Pool:
        loads = (rates * sizes * means)[kinds] / capacity
        planned, backlog = float(loads @ is_planned[kinds]), float(loads @ is_backlog[kinds])
        repairs = float(loads.sum()) - planned - backlog
        load = max(repairs, min(repairs + planned, 1))
        return _Pool(
            frozenset(kinds), capacity, load, load + backlog, float((rates * sizes**2 * squares)[kinds].sum())
        )

    present = np.array([1.0 if crew.cover else 1 - crew.absence for crew in plant.crews])
    on_duty = plant.timetable.on_duty @ plant.timetable.shares * present
    crews_of = [frozenset(plant.crews_for(one.need)) for one in work]
    pools = [
        pool(
            [kind for kind, its in enumerate(crews_of) if its <= crews],
            float(on_duty[list(crews)].sum()),
            teams,
        )
        for crews in dict.fromkeys(crews_of)
    ]
    for index, equipment in enumerate(plant.equipment):
        if users := [kind for kind, one in enumerate(work) if index in one.need.equipment]:
            pools.append(pool(users, equipment.count, np.ones(len(work))))
    return pools


def _can_wait(plant: Plant) -> NDArray[np.bool_]:
    """Find the modes that wait for parts, a journey or a shift, or whose people other jobs can use up."""
    modes = plant.modes
    if not plant.timetable.is_constant or plant.backlog or any(crew.call_out for crew in plant.crews):
        return np.ones(len(modes), np.bool_)
    ranks, demands = [], []
    for group in plant.groups:
        stopping: list[Mode | PlannedJob] = [
            *group.modes,
            *(job for job in group.planned_jobs if job.stops_machine),
        ]
        beside: list[Mode | PlannedJob] = [job for job in group.planned_jobs if not job.stops_machine]
        ranks.append(min(kind.need.priority for kind in stopping + beside))
        largest_team = max(kind.need.team_size for kind in stopping)
        demands.append(
            group.machines * largest_team + group.positions * sum(job.need.team_size for job in beside)
        )
    own_ranks = np.array([mode.need.priority if plant.preemptive else np.inf for mode in modes])
    rivals = (own_ranks[:, None] >= np.array(ranks)) @ np.array(demands)
    people = np.array([plant.timetable.on_duty[plant.qualified(mode.need.skill)].sum() for mode in modes])
    takes_time = any(mode.repair_time.mean_time for mode in modes) or bool(plant.planned_jobs)
    wraps_up = any(job.need.wrap_up_time for job in plant.jobs)
    is_held_up = [wraps_up or bool(_delays(plant, mode) or mode.need.equipment) for mode in modes]
    can_wait: NDArray[np.bool_] = ((rivals > people) & takes_time) | is_held_up
    return can_wait


def _memory_of_mode(plant: Plant, group: Group, mode: Mode, can_meet: bool) -> float:
    """Give the time after which it no longer shows when a machine last failed in this mode.

    That is about one life. It is more if lives vary a lot, or are so regular that machines stay in step with
    each other or with the calendars, or if repairs keep much of the age.
    """
    times, timetable = (mode.uptime, mode.repair_time), plant.timetable
    life = sum(time.mean_time for time in times)
    spread = sum(time.squared_cv * (time.mean_time / life) ** 2 for time in times)
    drifting = steps_to_drift(spread) if can_meet and not all(time.is_constant for time in times) else 0.0
    producing = timetable.open_share(group.production)
    cycle = None if timetable.is_constant else timetable.cycle * producing
    ageing = 1 / math.sqrt(1 - mode.age_kept) if mode.age_kept < 1 else 1.0
    return (
        life
        / producing
        * max((1 + spread) / 2, ageing, drifting, intervals_to_cover_cycle(cycle, life, spread))
    )


def _memory_of_job(plant: Plant, group: Group, job: PlannedJob) -> float:
    """Give the time after which it no longer shows when a position's planned work first fell due.

    Breakdowns shift the jobs that count running time, and those that a repair restarts.
    """
    timetable = plant.timetable
    producing = timetable.open_share(group.production) if job.on_running_clock else 1.0
    spread = sum(mode.repair_time.moment(2) / mode.uptime.mean_time for mode in group.modes) / job.every
    spread = spread * job.on_running_clock + sum(
        min(job.every / group.modes[mode].uptime.mean_time, 1) / 12 for mode in job.restarted_by
    )
    drifting = min(steps_to_drift(spread), _MOST_TURNS) if spread and group.positions > 1 else 0.0
    cycle = None if timetable.is_constant else timetable.cycle * producing
    covering = min(intervals_to_cover_cycle(cycle, job.every, spread), _MOST_TURNS)
    return job.every / producing * max(1.0, drifting, covering)
