"""Turn a plant into the arrays of the kernel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roundsman.models import limits
from roundsman.models.crew.plant import Group, Mode, PlannedJob, Plant
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.timetable import ALWAYS
from roundsman.models.distributions import RandomTime
from roundsman.simulation.crew.fleet.kernel import state as layout
from roundsman.simulation.crew.fleet.old_limits import Times, response_ticks
from roundsman.simulation.crew.wait_sample import new_sample
from roundsman.simulation.primitives.calendars import in_ticks
from roundsman.simulation.primitives.heap import ENTRY, Records, new_heap
from roundsman.simulation.primitives.keyed import stream_key
from roundsman.simulation.primitives.laws import law_tables
from roundsman.simulation.primitives.ticks import Clock
from roundsman.simulation.primitives.tournament import new_tournament

NO_FORECAST = layout.Forecasting(
    listed=np.zeros(0, layout.LISTED_BREAKDOWN),
    outcomes=np.zeros((0, 0)),
    probe_times=np.array([np.inf]),
    probed=np.zeros((0, 0), np.int64),
    snapshots=np.zeros((0, 0, 2)),
)


def kinds_of(plant: Plant) -> list[Mode | PlannedJob]:
    """List the kinds of job in the kernel's order: group by group, the modes and then the planned work."""
    kinds: list[Mode | PlannedJob] = []
    for group in plant.groups:
        kinds += [*group.modes, *group.planned_jobs]
    return kinds


def times_of(request: RepairmanRequest) -> Times:
    """Collect the times of a request."""
    plant, random = request.plant, {}
    for mode in plant.modes:
        for field in ("uptime", "repair_time", "parts_delay"):
            if time := getattr(mode, field):
                random[f"{mode.pointer}/{field}"] = time
    random |= {f"{job.pointer}/duration": job.duration for job in plant.planned_jobs}
    calendars: dict[str, Any] = {f"{at}/shifts": crew.shifts for at, crew in request.listed_crews().items()}
    calendars["/production"] = request.production
    for group, as_sent in zip(plant.groups, request.machines, strict=True):
        calendars[f"{group.pointer}/production"] = as_sent.production
        for job, work in zip(group.planned_jobs, as_sent.planned_work, strict=True):
            calendars[f"{job.pointer}/window"] = work.window
    intervals = {f"{job.pointer}/every": job.every for job in plant.planned_jobs}
    return Times(request, plant.timetable, random, calendars, intervals)


def starts_aged(group: Group) -> bool:
    """Tell whether a steady run may start the machines at random ages, which shortens its warm-up.

    Where all their times come from tables it may not: machines that start together can stay in step for ever.
    """
    return any(time.atoms() is None for mode in group.modes for time in (mode.uptime, mode.repair_time))


def new_arrays(request: RepairmanRequest, clock: Clock) -> layout.Arrays:
    """Lay a plant out, ready to start."""
    plant, options, timetable = request.plant, request.simulation, request.plant.timetable
    assert options.seed is not None
    is_steady = options.horizon is None
    calendars, columns = in_ticks(timetable, clock, 0.0 if is_steady else timetable.now)
    groups = _groups(plant, is_steady)
    kinds, links, distributions = _kinds(plant, clock)
    queues, members, waiting = _queues(plant, kinds)
    positions, machines, clocks, jobs = _units(plant, groups, kinds, options.seed)
    crews = np.zeros(len(plant.crews), layout.CREW)
    crews["works_overtime"] = [crew.works_overtime for crew in plant.crews]
    teams = min(len(jobs), int(timetable.on_duty.max(axis=1).sum()))
    state = np.zeros(1, layout.STATE)
    state["starting"], state["finite"], state["free_teams"] = True, not is_steady, teams
    state["preemptive"] = plant.preemptive and kinds["rank"].any()
    state["ranked"] = state["preemptive"] or np.ptp(timetable.on_duty, axis=1).any()
    state["response_time"], state["review_every"] = response_ticks(request, clock), np.inf
    state["is_plain"] = _is_plain(plant) and not state["preemptive"]
    state["horizon"] = clock.ticks(options.horizon or 0.0)
    counts_down = plant.fleet_size <= limits.DOWN_DISTRIBUTION_MACHINES
    return layout.Arrays(
        state=state,
        groups=groups,
        kinds=kinds,
        links=links,
        positions=positions,
        machines=machines,
        clocks=clocks,
        jobs=jobs,
        idle=np.zeros(len(machines), np.uint32),
        laws=law_tables(distributions, clock),
        calendars=calendars,
        alarms=new_tournament(len(positions)),
        timers=new_tournament(len(jobs) if plant.planned_jobs or kinds["needs_parts"].any() else 1),
        queues=queues,
        members=members,
        waiting=waiting,
        ends=new_heap(teams),
        in_hand=new_heap(teams),
        places=np.zeros(len(jobs), np.uint32),
        hand_places=np.zeros(len(jobs), np.uint32),
        set_aside=np.zeros(teams, np.uint32),
        crews=crews,
        on_duty=np.ascontiguousarray(timetable.on_duty[:, columns].T),
        overtime_wages=np.ascontiguousarray(timetable.overtime_wages[:, columns].T),
        hands=np.zeros((teams, len(crews)), layout.HANDS),
        teams=np.arange(teams, dtype=np.uint32),
        tallies=np.zeros((4, len(kinds), layout.TALLIES)),
        crew_tallies=np.zeros((2, len(crews), 3)),
        time_with_down=np.zeros((2, plant.fleet_size + 1 if counts_down else 1)),
        sample=new_sample(len(kinds)),
        forecast=NO_FORECAST,
    )


def _is_plain(plant: Plant) -> bool:
    return (
        plant.timetable.is_constant
        and len(plant.crews) == 1
        and not any(group.spares or group.planned_jobs or len(group.modes) > 1 for group in plant.groups)
        and not any(mode.need.team_size > 1 or mode.parts_delay or mode.age_kept for mode in plant.modes)
    )


def _starts(sizes: Any) -> NDArray[np.int64]:
    """Give where each of some blocks starts, if they follow one another."""
    starts: NDArray[np.int64] = np.cumsum(sizes, dtype=np.int64) - sizes
    return starts


def _groups(plant: Plant, is_steady: bool) -> Records:
    groups = np.zeros(len(plant.groups), layout.GROUP)
    for record, group in zip(groups, plant.groups, strict=True):
        record["positions"], record["spares"], record["calendar"] = (
            group.positions,
            group.spares,
            group.production,
        )
        record["modes"], record["planned"] = len(group.modes), len(group.planned_jobs)
        record["output_rate"], record["downtime_cost"] = group.output_rate, group.downtime_cost
        record["starts_aged"] = is_steady and starts_aged(group)
    groups["first_position"] = _starts(groups["positions"])
    groups["first_machine"] = _starts(groups["positions"] + groups["spares"])
    groups["first_kind"] = _starts(groups["modes"] + groups["planned"])
    return groups


def _kinds(plant: Plant, clock: Clock) -> tuple[Records, Records, list[RandomTime]]:
    """Describe each kind, but for its queues. Also give the links, and the distributions that they number."""
    every_kind = kinds_of(plant)
    kinds = np.zeros(len(every_kind), layout.KIND)
    priorities = [kind.need.priority for kind in every_kind]
    kinds["rank"] = np.unique(priorities, return_inverse=True)[1] * layout.RANK_STEP
    kinds["team_size"] = [kind.need.team_size for kind in every_kind]
    links: list[tuple[bool, bool]] = []
    distributions: list[RandomTime] = []

    def number(time: RandomTime) -> int:
        distributions.append(time)
        return len(distributions) - 1

    records = iter(kinds)
    for index, group in enumerate(plant.groups):
        renewed, uptime = {mode for job in group.planned_jobs for mode in job.renews}, group.mean_uptime
        for position, (mode, record) in enumerate(zip(group.modes, records, strict=False)):
            record["group"], record["stops"], record["starts_new"] = index, True, position in renewed
            record["life_law"], record["work_law"] = number(mode.uptime), number(mode.repair_time)
            record["age_kept"], record["chance"] = mode.age_kept, uptime / mode.uptime.mean_time
            if mode.parts_delay:
                record["needs_parts"], record["parts_law"] = True, number(mode.parts_delay)
        for job, record in zip(group.planned_jobs, records, strict=False):
            record["group"], record["is_planned"], record["stops"] = index, True, job.stops_machine
            record["every"], record["on_running_clock"] = clock.ticks(job.every), job.on_running_clock
            record["work_law"], record["first_link"] = number(job.duration), len(links)
            links += [(mode in job.renews, mode in job.restarted_by) for mode in range(len(group.modes))]
    return kinds, np.array(links, layout.LINK), distributions


def _queues(plant: Plant, kinds: Records) -> tuple[Records, NDArray[np.uint32], Records]:
    """Give each kind its queues. Return their records, the crews that they list, and room for their heaps."""
    numbers: dict[tuple[tuple[int, ...], int, int], int] = {}
    users: list[dict[object, int]] = []
    """For each queue, the most jobs from each source. A group's modes are one source."""
    for record, kind in zip(kinds, kinds_of(plant), strict=True):
        group, crews = plant.groups[record["group"]], tuple(plant.qualified(kind.need.skill))
        window = kind.window if isinstance(kind, PlannedJob) else ALWAYS
        for field, its_window in (("queue", window), ("queue_once_started", ALWAYS)):
            record[field] = numbers.setdefault((crews, kind.need.team_size, its_window), len(numbers))
            users += [{} for _ in range(len(numbers) - len(users))]
            users[record[field]][kind.pointer if record["is_planned"] else group.pointer] = group.machines
    queues = np.zeros(len(numbers), layout.QUEUE)
    members, queues["team_size"], queues["window"] = zip(*numbers, strict=True)
    queues["first_member"] = _starts([len(crews) for crews in members])
    queues["end_member"] = np.cumsum([len(crews) for crews in members])
    # Rows that are longer than their heaps cost nothing, for memory that is never touched is never supplied.
    heaps = np.zeros((len(queues), max(sum(sources.values()) for sources in users) + 2), ENTRY)
    heaps[:, :2] = new_heap(0)
    return queues, np.array([crew for crews in members for crew in crews], np.uint32), heaps


def _units(
    plant: Plant, groups: Records, kinds: Records, seed: int
) -> tuple[Records, Records, Records, Records]:
    """Make the records of the positions, the machines, their clocks and their jobs."""
    sizes = groups["positions"] + groups["spares"]
    positions, machines = (
        np.zeros(groups["positions"].sum(), layout.POSITION),
        np.zeros(sizes.sum(), layout.MACHINE),
    )
    positions["group"] = np.repeat(np.arange(len(groups)), groups["positions"])
    modes, planned = np.repeat(groups["modes"], sizes), groups["planned"][positions["group"]]
    machines["first_clock"] = _starts(modes)
    positions["first_clock"], positions["first_job"] = (
        _starts(planned) + int(modes.sum()),
        _starts(planned) + len(machines),
    )
    clocks = np.zeros(int(modes.sum() + planned.sum()), layout.CLOCK)
    jobs = np.zeros(len(machines) + int(planned.sum()), layout.JOB)
    jobs["status"], jobs["machine"][: len(machines)] = layout.CLOSED, np.arange(len(machines))
    for index, (record, group) in enumerate(zip(groups, plant.groups, strict=True)):
        orders = np.arange(group.machines)
        first_clocks = machines["first_clock"][record["first_machine"] + orders]
        for mode, label in enumerate(_labels(group.modes)):
            clocks["key"][first_clocks + mode] = stream_key(seed, index, "mode", label, orders)
        orders = np.arange(group.positions)
        places = record["first_position"] + orders
        for job, label in enumerate(_labels(group.planned_jobs)):
            kind, numbers = record["first_kind"] + record["modes"] + job, positions["first_job"][places] + job
            jobs["kind"][numbers], jobs["position"][numbers] = kind, places
            jobs["clock"][numbers] = positions["first_clock"][places] + job
            jobs["first_due"][numbers] = np.rint(kinds["every"][kind] * (orders + 1) / group.positions)
            clocks["key"][jobs["clock"][numbers]] = stream_key(seed, index, "planned", label, orders)
    return positions, machines, clocks, jobs


def _labels(kinds: Sequence[Mode | PlannedJob]) -> list[str]:
    """Label the streams of modes or planned jobs by name, so that adding one leaves the rest alone."""
    names = [kind.name or "" for kind in kinds]
    return [f"{names[:index].count(name)} {name}" for index, name in enumerate(names)]
