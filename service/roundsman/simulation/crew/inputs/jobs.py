"""The kinds of job, the queues in which they wait, and the sources from which some arrive.

The kinds are in the order of `Plant.jobs`: modes, planned work and backlog. A queue's kinds are its classes.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from roundsman.models.crew.timetable import ALWAYS
from roundsman.models.distributions import RandomTime
from roundsman.models.plant.form import Need, Plant
from roundsman.simulation.crew.inputs.times import LawList
from roundsman.simulation.crew.kernel.state.jobs import LOWEST_PRIORITY, NONE, Kind, Source
from roundsman.simulation.crew.kernel.state.machines import Link
from roundsman.simulation.crew.kernel.state.resources import SITUATIONS, Member, Queue, Use
from roundsman.simulation.primitives.keyed import stream_key
from roundsman.simulation.primitives.laws import Choice
from roundsman.simulation.primitives.records import Table, new_table


class Work(NamedTuple):
    """What every kind of job has."""

    pointer: str
    need: Need
    time: RandomTime | None
    """Its hands-on time; None in a replay, which gives each job's."""
    group: int
    """Jobs from outside belong to the group after the last of machines."""
    window: int = ALWAYS


def work_of(plant: Plant) -> list[Work]:
    """List the kinds of a plant."""
    groups, outside = list(enumerate(plant.groups)), len(plant.groups)
    classes = plant.arrivals.classes if plant.arrivals else ()
    return [
        *(Work(one.pointer, one.need, one.repair_time, at) for at, group in groups for one in group.modes),
        *(
            Work(one.pointer, one.need, one.duration, at, one.window)
            for at, group in groups
            for one in group.planned_jobs
        ),
        *(Work(one.pointer, one.need, one.duration, outside, one.window) for one in plant.backlog),
        *(Work(one.pointer, one.need, one.repair_time, outside) for one in classes),
    ]


def labels_of(names: Sequence[str | None]) -> list[str]:
    """Label streams by name, so that adding a mode, planned job or backlog leaves the others' draws alone."""
    return [
        f"{[one or '' for one in names[:index]].count(name or '')} {name or ''}"
        for index, name in enumerate(names)
    ]


def spans(lists: Sequence[Sequence[Any]]) -> tuple[list[int], list[int]]:
    """Give where each of some lists starts and ends, if they follow one another."""
    edges = [0, *accumulate(map(len, lists))]
    return edges[:-1], edges[1:]


def kind_tables(plant: Plant, work: Sequence[Work], laws: LawList) -> dict[str, Any]:
    """Describe each kind, with the parts that it uses and what it has to do with its group's modes."""
    needs = [one.need for one in work]
    first_use, end_use = spans([need.parts for need in needs])
    first_need, end_need = spans([need.equipment for need in needs])
    kinds = new_table(
        Kind,
        len(work),
        priority=[min(need.priority, LOWEST_PRIORITY) for need in needs],
        team_size=[need.team_size for need in needs],
        group=[one.group for one in work],
        work_law=[laws.number(one.time) for one in work],
        travel_law=[laws.number(need.travel_time) for need in needs],
        wrap_up_law=[laws.number(need.wrap_up_time) for need in needs],
        first_use=first_use,
        end_use=end_use,
        first_need=first_need,
        end_need=end_need,
        is_breakdown=[need.work == "breakdowns" for need in needs],
        is_planned=[need.work == "planned_work" for need in needs],
        end_within=np.inf,
    )
    kinds["start_within"] = np.where(kinds["is_breakdown"], laws.limit(plant.response_time), np.inf)
    modes, backlog = len(plant.modes), len(plant.jobs) - len(plant.backlog)
    kinds["end_within"][backlog : len(plant.jobs)] = [laws.limit(one.due_within) for one in plant.backlog]
    for column, values in _mode_columns(plant, laws).items():
        kinds[column][:modes] = values
    links = [
        [(mode in job.renews, mode in job.restarted_by) for mode in range(len(group.modes))]
        for group in plant.groups
        for job in group.planned_jobs
    ]
    for column, values in (_planned_columns(plant, laws) | {"first_link": spans(links)[0]}).items():
        kinds[column][modes:backlog] = values
    renews, restarted_by = np.array([link for some in links for link in some], np.bool_).reshape(-1, 2).T
    part, quantity = np.array([use for need in needs for use in need.parts], np.int64).reshape(-1, 2).T
    return {
        "kinds": kinds,
        "links": new_table(Link, len(renews), renews=renews, restarted_by=restarted_by),
        "uses": new_table(Use, len(part), part=part, quantity=quantity),
        "needs": np.array([piece for need in needs for piece in need.equipment], np.uint32),
    }


def queue_tables(
    plant: Plant, work: Sequence[Work], extra_needs: Sequence[Need], kinds: Table[Kind], laws: LawList
) -> dict[str, Any]:
    """Give each kind a queue for each of its situations, and for each step of its wait for called crews.

    Each of `extra_needs` is some kind's with another priority, and gets a row of `queue_of` after the kinds'.
    """
    wanted = [*((one.need, one.window) for one in work), *((need, ALWAYS) for need in extra_needs)]
    first_needs = {
        one.need.equipment: first for one, first in zip(work, kinds["first_need"].tolist(), strict=True)
    }
    waits = [crew.call_out.after if crew.call_out else 0.0 for crew in plant.crews]
    steps = sorted({0.0, *waits})
    numbers: dict[tuple[Any, ...], int] = {}
    described: list[tuple[tuple[tuple[int, int], ...], int, int, int, int]] = []
    known: dict[tuple[Any, ...], list[list[int]]] = {}

    def number(
        crews: tuple[tuple[int, int], ...], team_size: int, window: int, equipment: tuple[int, ...]
    ) -> int:
        key = (crews, team_size, window, frozenset(equipment))
        if numbers.setdefault(key, len(numbers)) == len(described):
            first = first_needs.get(equipment, 0)
            described.append((crews, team_size, window, first, first + len(equipment)))
        return numbers[key]

    def queues_of(need: Need, window: int) -> list[list[int]]:
        key = (need.work, need.priority, need.skill, need.team_size, need.equipment, window)
        if key not in known:
            members = _members(plant, need)
            crews = [tuple(one for one in members if waits[one[0]] <= waited) for waited in steps]
            situations = ((window, need.equipment), (ALWAYS, ()), (ALWAYS, need.equipment))
            known[key] = [[number(some, need.team_size, *one) for some in crews] for one in situations]
        return known[key]

    queue_of = np.array([queues_of(*one) for one in wanted], np.uint32)
    assert queue_of.shape[1] == SITUATIONS
    members, team_size, window, first_need, end_need = zip(*described, strict=True)
    first_member, end_member = spans(members)
    crew, day_crew = np.array([one for some in members for one in some], np.int64).reshape(-1, 2).T
    columns = {"first_member": first_member, "end_member": end_member, "first_need": first_need}
    return {
        "queues": new_table(
            Queue, len(described), team_size=team_size, window=window, end_need=end_need, **columns
        ),
        "members": new_table(Member, len(crew), crew=crew, day_crew=day_crew),
        "queue_of": queue_of,
        "call_after": laws.clock.ticks(np.array(steps[1:])),
    }


def source_table(plant: Plant, seed: int, laws: LawList, is_replay: bool) -> Table[Source]:
    """Describe the backlogs, or else the one source of a queue or a replay."""
    if is_replay:
        return new_table(Source, 1)
    if arrivals := plant.arrivals:
        shares = np.array([one.share for one in arrivals.classes])
        sources = new_table(
            Source,
            1,
            gap_law=laws.number(arrivals.interarrival_time),
            batch_law=laws.number(arrivals.batch_sizes and Choice(*arrivals.batch_sizes)),
            class_law=laws.number(
                Choice(np.arange(len(shares), dtype=float), shares) if len(shares) > 1 else None
            ),
            calendar=plant.production,
        )
        sources["stream"]["name"] = stream_key(seed, "arrivals")
        return sources
    sources = new_table(
        Source,
        len(plant.backlog),
        gap_law=[laws.number(one.interarrival_time) for one in plant.backlog],
        first_kind=np.arange(len(plant.jobs) - len(plant.backlog), len(plant.jobs)),
    )
    sources["stream"]["name"] = stream_key(seed, "backlog", labels_of([one.name for one in plant.backlog]))
    return sources


def _members(plant: Plant, need: Need) -> list[tuple[int, int]]:
    """List the crews for a job, each with the crew that its people belong to if that has the skill too."""
    skilled = plant.qualified(need.skill)
    homes = [crew.call_out and crew.call_out.members_of for crew in plant.crews]
    return [(crew, home if (home := homes[crew]) in skilled else NONE) for crew in plant.crews_for(need)]


def _mode_columns(plant: Plant, laws: LawList) -> dict[str, Any]:
    chances, is_renewed = [], []
    for group in plant.groups:
        uptime, renewed = group.mean_uptime, {mode for job in group.planned_jobs for mode in job.renews}
        chances += [uptime / mode.uptime.mean_time for mode in group.modes]
        is_renewed += [index in renewed for index in range(len(group.modes))]
    modes = plant.modes
    return {
        "stops_machine": True,
        "life_law": [laws.number(mode.uptime) for mode in modes],
        "delay_law": [laws.number(mode.parts_delay) for mode in modes],
        "age_kept": [mode.age_kept for mode in modes],
        "chance": chances,
        "starts_new": is_renewed,
    }


def _planned_columns(plant: Plant, laws: LawList) -> dict[str, Any]:
    jobs = plant.planned_jobs
    return {
        "stops_machine": [job.stops_machine for job in jobs],
        "every": laws.clock.ticks(np.array([job.every for job in jobs])),
        "on_running_clock": [job.on_running_clock for job in jobs],
        "counts_from_done": [job.counted_from_done for job in jobs],
    }
