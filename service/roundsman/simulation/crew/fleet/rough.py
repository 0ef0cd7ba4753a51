"""What a plant with counted machines would roughly do, from the means and spreads of its times."""

import math

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.plant import Group, Mode, PlannedJob, Plant
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.simulation.crew.fleet.inputs import kinds_of, starts_aged
from roundsman.simulation.crew.fleet.old_limits import STEPS_PER_BREAKDOWN
from roundsman.simulation.crew.fleet.old_run_length import (
    RoughPlant,
    intervals_to_cover_cycle,
    moments,
    steps_to_drift,
)
from roundsman.simulation.statistics.run_control import draws_needed

_MOST_TURNS = 100
"""Planned jobs that need more than so many intervals to drift apart are taken to stay evenly spread."""


def rough_fleet(request: RepairmanRequest) -> RoughPlant:
    """Work out the rough figures. They take every mode to be renewed by its repairs alone."""
    plant, timetable, is_steady = request.plant, request.plant.timetable, request.simulation.horizon is None
    modes, all_rates = plant.modes, _rates(plant)
    is_mode = np.array([isinstance(kind, Mode) for kind in kinds_of(plant)])
    rates, repair_moments = all_rates[is_mode], np.array([moments(mode.repair_time) for mode in modes])
    loads, capacities = _loads(plant, all_rates)
    load, tightest = max(float(loads.max()), 1.0), np.abs(1 - loads).argmin()
    positions, spares = np.array([(group.positions, group.spares) for group in plant.groups], float).sum(
        axis=0
    )
    slack = max(abs(1 - float(loads[tightest])), 1 / (math.sqrt(positions) + spares))
    can_wait, shares, works = _can_wait(plant), rates / rates.sum(), rates * repair_moments[:, 0]
    weighs = np.maximum(shares, works / (works.sum() or 1)) >= min(
        request.simulation.precision / 4, shares.max()
    )
    owners = [group for group in plant.groups for _ in group.modes]
    memories = [
        load * _memory_of_mode(plant, group, mode, bool(can_wait.any()))
        for group, mode, it_weighs in zip(owners, modes, weighs, strict=True)
        if (it_weighs or not starts_aged(group)) and (load > 1 or not mode.uptime.is_exponential)
    ]
    memories += [_memory_of_job(plant, group, job) for group in plant.groups for job in group.planned_jobs]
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
    delay_draws = np.array([draws_needed(mode.parts_delay) if mode.parts_delay else 0.0 for mode in modes])
    repair_draws = np.array([draws_needed(mode.repair_time) for mode in modes])
    times = [time for mode in modes for time in (mode.uptime, mode.repair_time, mode.parts_delay) if time]
    return RoughPlant(
        timetable=timetable,
        capacity=float(capacities[tightest]),
        rates=rates / load,
        repair_moments=repair_moments,
        can_wait=can_wait,
        draws_needed=np.max([uptime_draws * is_steady, delay_draws, repair_draws], axis=0),
        bursts=np.maximum((1 + spreads * has_tail * is_steady) / 2, 1),
        is_random=not all(
            time.is_constant for time in (*times, *(job.duration for job in plant.planned_jobs))
        ),
        period=load / float(all_rates.sum()) if timetable.is_constant else timetable.cycle,
        dispersion=float(shares @ np.maximum(spreads * has_tail, 1)),
        slack=slack,
        memory=float(max(memories, default=0.0) + using_up_spares),
        draws=float(shares @ np.maximum(uptime_draws, delay_draws)),
        steps_per_start=STEPS_PER_BREAKDOWN * len(plant.groups) + clock_count(plant),
        planned_rate=float(all_rates[~is_mode].sum()),
    )


def clock_count(plant: Plant) -> int:
    """Count the modes of all machines, and the planned jobs of all positions."""
    return sum(one.machines * len(one.modes) + one.positions * len(one.planned_jobs) for one in plant.groups)


def _rates(plant: Plant) -> Floats:
    """Give the jobs per time unit of each kind, if nothing waited for people."""
    rates = []
    for group in plant.groups:
        uptime = group.mean_uptime
        stopped = sum(_time_stopped(mode) / mode.uptime.mean_time for mode in group.modes) * uptime
        running = min(group.positions, group.machines * uptime / (uptime + stopped))
        running *= plant.timetable.open_share(group.production)
        rates += [running / mode.uptime.mean_time for mode in group.modes]
        rates += [
            (running if job.on_running_clock else group.positions) / job.every for job in group.planned_jobs
        ]
    return np.array(rates)


def _time_stopped(mode: Mode) -> float:
    return mode.repair_time.mean_time + (mode.parts_delay.mean_time if mode.parts_delay else 0.0)


def _loads(plant: Plant, rates: Floats) -> tuple[Floats, Floats]:
    """Give the load and the mean number on duty of each set of crews that shares a skill.

    A set bears all the work that nobody else can do. Planned work is put off, or missed, when the crew is
    short, so it brings the load up to 1 at most.
    """
    works: dict[frozenset[int], Floats] = {}
    for kind, rate in zip(kinds_of(plant), rates, strict=True):
        is_planned = isinstance(kind, PlannedJob)
        time = kind.duration if isinstance(kind, PlannedJob) else kind.repair_time
        crews = frozenset(plant.qualified(kind.need.skill))
        works.setdefault(crews, np.zeros(2))[int(is_planned)] += rate * kind.need.team_size * time.mean_time
    on_duty = plant.timetable.on_duty @ plant.timetable.shares
    capacities = np.array([on_duty[list(crews)].sum() for crews in works])
    borne = np.array([sum(work for other, work in works.items() if other <= crews) for crews in works])
    repairs, planned = borne.T / capacities
    return np.maximum(repairs, np.minimum(repairs + planned, 1)), capacities


def _can_wait(plant: Plant) -> NDArray[np.bool_]:
    """Find the modes that wait for parts or for a shift, or whose people other jobs can use up."""
    modes = plant.modes
    if not plant.timetable.is_constant:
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
    can_wait: NDArray[np.bool_] = ((rivals > people) & takes_time) | [
        bool(mode.parts_delay) for mode in modes
    ]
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
