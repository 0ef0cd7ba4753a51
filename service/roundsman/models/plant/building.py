"""Turn a request into a `Plant`: fill in defaults, and resolve names, refusing those that name nothing."""

import difflib
import math
from collections.abc import Iterator, Mapping, Sequence

from roundsman.models.base import FieldError, quoted
from roundsman.models.crew.crews import CallOut, Crew, KindOfWork, Staffed
from roundsman.models.crew.machines import MachineGroup, PlannedWork
from roundsman.models.crew.timetable import ALWAYS, Timetable, path_of, timetable_of
from roundsman.models.distributions import Distribution
from roundsman.models.plant.form import (
    BELOW_EVERY_BREAKDOWN,
    Arrivals,
    BacklogJob,
    CallTerms,
    Group,
    Line,
    Mode,
    Need,
    PlannedJob,
    Plant,
    Station,
    Trade,
)
from roundsman.models.plant.lines import ProductionLine
from roundsman.models.plant.workshop import Backlog, JobStages, Workshop

_HOURS_IN_A_WEEK = 168
_ROUNDING = 1e-9
"""A head count that exceeds a whole number by less than this share is that number."""
_NAMES_OFFERED = 8


def plant_of(
    request: Staffed, machines: Sequence[MachineGroup], crews: Mapping[str, Crew], workshop: Workshop
) -> Plant:
    """Put a request's groups, its workshop and its crews, each crew by its JSON pointer, into one form."""
    pointers = [f"/machines/{index}" for index in range(len(machines))]
    hours = [
        f"{at}/production" if one.production else "/production"
        for at, one in zip(pointers, machines, strict=True)
    ]
    windows = {
        f"{pointer}/planned_work/{index}/window": job.window
        for pointer, group in zip(pointers, machines, strict=True)
        for index, job in enumerate(group.planned_work)
        if job.window
    } | {f"/backlog/{index}/window": job.window for index, job in enumerate(workshop.backlog) if job.window}
    production = {at: one.production or request.production for at, one in zip(hours, machines, strict=True)}
    timetable = timetable_of(request, crews, production, windows)
    rows = [timetable.rows[pointer] for pointer in hours]
    lines = tuple(_lines(workshop.lines, machines, rows))
    line_of = {station.group: index for index, line in enumerate(lines) for station in line.stations}
    jobs = _Jobs(workshop, timetable)
    groups = tuple(
        Group(
            pointer,
            group.name,
            group.count,
            group.spares,
            group.output_rate,
            (group.downtime_cost or 0.0)
            if index in line_of
            else request.cost_or_default(group.downtime_cost),
            group.spare_cost,
            tuple(jobs.modes(pointer, group)),
            tuple(jobs.planned(pointer, group)),
            rows[index],
            line_of.get(index),
        )
        for index, (pointer, group) in enumerate(zip(pointers, machines, strict=True))
    )
    return Plant(
        groups,
        tuple(_trades(request, crews, timetable)),
        timetable,
        request.preemptive,
        request.response_time,
        request.time_unit,
        tuple(workshop.parts),
        tuple(workshop.equipment),
        tuple(jobs.backlog(workshop.backlog)),
        lines,
    )


def plant_without_machines(request: Staffed, timetable: Timetable, arrivals: Arrivals | None) -> Plant:
    """Give the plant of a queue or, without arrivals, of a replay."""
    trades = tuple(_trades(request, request.listed_crews(), timetable))
    rules = (request.preemptive, request.response_time, request.time_unit)
    return Plant((), trades, timetable, *rules, arrivals=arrivals)


class Names:
    """Finds the items of one of the request's lists by name or by index."""

    def __init__(self, field: str, names: Sequence[str | None]) -> None:
        self._field, self._count = field, len(names)
        self._indices: dict[str, list[int]] = {}
        for index, name in enumerate(names):
            if name is not None:
                self._indices.setdefault(name, []).append(index)

    def index(self, key: int | str, pointer: str, *path: str | int) -> int:
        """Return an item's index, or blame the field that names it, which is at `path` below `pointer`."""
        if isinstance(key, int):
            if key < self._count:
                return key
            detail = f"The indices of `{self._field}` run from 0 to {self._count - 1}. Give one of those."
        elif len(found := self._indices.get(key, [])) == 1:
            return found[0]
        elif found:
            detail = f"{len(found)} items of `{self._field}` have this name. Rename one, or give an index."
        else:
            detail = f"Nothing in `{self._field}` is called {quoted([key])}. {self._cure(key)}"
        raise FieldError(detail, *path_of(pointer), *path)

    def _cure(self, name: str) -> str:
        if 0 < len(self._indices) <= _NAMES_OFFERED:
            return f"Choose from {quoted(self._indices)}, or list it there."
        close = difflib.get_close_matches(name, self._indices, n=1, cutoff=0.8)
        return f"Did you mean {quoted(close)}?" if close else "List it there under that name."


class _Jobs:
    """Makes the records of a plant's jobs."""

    def __init__(self, workshop: Workshop, timetable: Timetable) -> None:
        self._parts = Names("parts", [part.name for part in workshop.parts])
        self._equipment = Names("equipment", [one.name for one in workshop.equipment])
        self._rows = timetable.rows

    def modes(self, pointer: str, group: MachineGroup) -> Iterator[Mode]:
        people = Need("breakdowns", group.priority, group.skill, group.team_size, group.job_cost)
        usual = self._with_stages(people, pointer, group)
        if group.uptime and group.repair_time:
            yield Mode(pointer, None, group.uptime, group.repair_time, usual, _unless_zero(group.parts_delay))
        for index, mode in enumerate(group.failure_modes or ()):
            at = f"{pointer}/failure_modes/{index}"
            names = ("priority", "skill", "team_size", "job_cost")
            own = {name: value for name in names if (value := getattr(mode, name)) is not None}
            yield Mode(
                at,
                mode.name,
                mode.uptime,
                mode.repair_time,
                self._with_stages(usual._replace(**own), at, mode),
                _unless_zero(mode.parts_delay or group.parts_delay),
                0.0 if mode.uptime.is_exponential else mode.age_kept,
            )

    def planned(self, pointer: str, group: MachineGroup) -> Iterator[PlannedJob]:
        names = [mode.name for mode in group.failure_modes or ()]
        for index, job in enumerate(group.planned_work):
            at = f"{pointer}/planned_work/{index}"
            yield PlannedJob(
                at,
                job.name,
                job.every,
                job.duration,
                self._need("planned_work", at, job),
                on_running_clock=job.clock == "running",
                stops_machine=job.stops_machine,
                renews=frozenset(map(names.index, job.renews)),
                restarted_by=frozenset(map(names.index, job.restarted_by)),
                window=self._rows.get(f"{at}/window", ALWAYS),
                counted_from_done=job.counted_from == "done",
            )

    def backlog(self, backlog: Sequence[Backlog]) -> Iterator[BacklogJob]:
        for index, job in enumerate(backlog):
            at = f"/backlog/{index}"
            need, window = self._need("backlog", at, job), self._rows.get(f"{at}/window", ALWAYS)
            yield BacklogJob(
                at,
                job.name,
                job.interarrival_time,
                job.duration,
                need,
                window,
                job.due_within,
                job.waiting_cost,
            )

    def _need(self, work: KindOfWork, pointer: str, job: PlannedWork | Backlog) -> Need:
        people = Need(work, job.priority or BELOW_EVERY_BREAKDOWN, job.skill, job.team_size, job.job_cost)
        return self._with_stages(people, pointer, job)

    def _with_stages(self, need: Need, pointer: str, job: JobStages) -> Need:
        """Override the group's parts, equipment, travel and wrap-up with those that the job gives."""
        if job.uses is not None:
            parts = [
                (self._parts.index(name, pointer, "uses", name), count) for name, count in job.uses.items()
            ]
            need = need._replace(parts=tuple(parts))
        if job.needs is not None:
            pieces = [self._equipment.index(name, pointer, "needs", at) for at, name in enumerate(job.needs)]
            need = need._replace(equipment=tuple(pieces))
        if job.travel_time:
            need = need._replace(travel_time=_unless_zero(job.travel_time))
        if job.wrap_up_time:
            need = need._replace(wrap_up_time=_unless_zero(job.wrap_up_time))
        return need


def _unless_zero(time: Distribution | None) -> Distribution | None:
    """Take a time that is always 0 for none."""
    return time if time and time.mean_time else None


def _lines(
    lines: Sequence[ProductionLine], machines: Sequence[MachineGroup], rows: Sequence[int]
) -> Iterator[Line]:
    groups = Names("machines", [group.name for group in machines])
    for number, line in enumerate(lines):
        stations = []
        for position, one in enumerate(line.stations):
            at = f"/lines/{number}/stations/{position}"
            index = groups.index(one.group, at, "group")
            capacity = machines[index].count * machines[index].output_rate
            stations.append(
                Station(at, index, capacity, one.min_running, one.buffer, one.buffer_cost, one.level)
            )
        yield Line(
            f"/lines/{number}",
            line.name,
            tuple(stations),
            line.lost_output_cost,
            line.max_rate,
            ages_by_output=line.ageing == "output",
            production=rows[stations[0].group],
        )


def _trades(request: Staffed, crews: Mapping[str, Crew], timetable: Timetable) -> Iterator[Trade]:
    for index, (pointer, crew) in enumerate(crews.items()):
        shifts, headcount, salaries = crew.shifts, None, None
        if crew.hours_per_person:
            rostered = timetable.on_duty[index]
            people = _HOURS_IN_A_WEEK * float(rostered @ timetable.shares) / crew.hours_per_person
            headcount = max(math.ceil(people * (1 - _ROUNDING)), int(rostered.max()))
            salaries = None if crew.salary is None else headcount * crew.salary / request.year
        yield Trade(
            pointer,
            crew.name,
            None if crew.skills is None else frozenset(crew.skills),
            works_overtime=shifts is not None and shifts.at_shift_end == "finish",
            wage=request.repairman_cost if crew.repairman_cost is None else crew.repairman_cost,
            shifts=shifts,
            overtime_factor=shifts.overtime_factor if shifts else 1.0,
            max_overtime=math.inf if shifts is None or shifts.max_overtime is None else shifts.max_overtime,
            call_out=_call_terms(pointer, crew.call_out, list(crews.values())) if crew.call_out else None,
            absence=crew.absence,
            cover=crew.cover,
            headcount=headcount,
            salaries=salaries,
        )


def _call_terms(pointer: str, terms: CallOut, crews: Sequence[Crew]) -> CallTerms:
    home = None
    if terms.members_of is not None:
        at = f"{pointer}/call_out/members_of"
        home = Names("crews", [crew.name for crew in crews]).index(terms.members_of, at)
        if crews[home].call_out:
            detail = "That crew is on call itself. Name the crew on site that these people belong to by day."
            raise FieldError(detail, *path_of(at))
    return CallTerms(
        _unless_zero(terms.delay),
        terms.fee,
        terms.minimum_time,
        terms.retainer,
        terms.after,
        frozenset(terms.called_for),
        terms.max_priority or math.inf,
        home,
        terms.rest,
    )
