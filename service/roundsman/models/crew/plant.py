"""The plant that solvers of the `repairman` model read: groups, modes, planned jobs, crews and hours.

A request may say the same thing in several ways: one `uptime` or a list of modes, `repairmen` or `crews`, a
cost here or inherited from above. A `Plant` has one form, with every default filled in. Each part keeps the
JSON pointer of where it came from, for errors and warnings.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roundsman.models.base import FieldError, Floats
from roundsman.models.crew.crews import Crew, Staffed
from roundsman.models.crew.machines import FailureMode, MachineGroup, PlannedWork
from roundsman.models.crew.timetable import ALWAYS, Timetable, path_of, timetable_of
from roundsman.models.distributions import Distribution

BELOW_EVERY_BREAKDOWN = math.inf
"""The priority of planned work that has none of its own."""


class Need(NamedTuple):
    """What a repair or a planned job takes."""

    priority: float
    skill: str | None
    team_size: int
    job_cost: float


class Mode(NamedTuple):
    """One way in which a group's machines fail. A group without `failure_modes` has one, with no name."""

    pointer: str
    name: str | None
    uptime: Distribution
    repair_time: Distribution
    need: Need
    parts_delay: Distribution | None = None
    age_kept: float = 0.0


class PlannedJob(NamedTuple):
    """One item of a group's `planned_work`."""

    pointer: str
    name: str | None
    every: float
    duration: Distribution
    need: Need
    on_running_clock: bool
    stops_machine: bool
    renews: frozenset[int]
    """Indices into the group's modes, like `restarted_by`."""
    restarted_by: frozenset[int]
    window: int
    """A row of the timetable's `is_open`."""


class Group(NamedTuple):
    """A number of like machines."""

    pointer: str
    name: str | None
    positions: int
    spares: int
    output_rate: float
    downtime_cost: float
    spare_cost: float
    modes: tuple[Mode, ...]
    planned_jobs: tuple[PlannedJob, ...]
    production: int
    """A row of the timetable's `is_open`."""

    @property
    def machines(self) -> int:
        """The number of machines, spares included."""
        return self.positions + self.spares

    @property
    def names_modes(self) -> bool:
        """Whether the request listed `failure_modes`, so that the result lists them too."""
        return self.modes[0].name is not None

    @property
    def mean_uptime(self) -> float:
        """The mean running time between breakdowns of any mode, if only repairs renew, and wholly."""
        first, *others = (mode.uptime.mean_time for mode in self.modes)
        return first / (1 + math.fsum(first / other for other in others))

    @property
    def mean_repair_time(self) -> float:
        """The mean repair time over all modes, on the same condition."""
        uptime = self.mean_uptime
        return math.fsum(uptime / mode.uptime.mean_time * mode.repair_time.mean_time for mode in self.modes)

    def running(self, down: ArrayLike) -> Floats:
        """Return the number of positions that are filled while `down` of the group's machines are stopped."""
        return np.minimum(self.machines - np.asarray(down, dtype=np.float64), self.positions)


class Trade(NamedTuple):
    """A crew's skills and rules. Its numbers and wages are rows of the timetable."""

    pointer: str
    name: str | None
    skills: frozenset[str] | None
    """None for a crew that can do anything."""
    works_overtime: bool


@dataclass(frozen=True, eq=False)
class Plant:
    """A plant with a known number of machines."""

    groups: tuple[Group, ...]
    crews: tuple[Trade, ...]
    timetable: Timetable
    preemptive: bool
    response_time: float | None

    @property
    def names_crews(self) -> bool:
        """Whether the request listed `crews`, so that the result lists them too."""
        return self.crews[0].pointer != ""

    @property
    def modes(self) -> list[Mode]:
        """The modes of all groups."""
        return [mode for group in self.groups for mode in group.modes]

    @property
    def planned_jobs(self) -> list[PlannedJob]:
        """The planned jobs of all groups."""
        return [job for group in self.groups for job in group.planned_jobs]

    @property
    def fleet_size(self) -> int:
        """The number of machines, spares included."""
        return sum(group.machines for group in self.groups)

    @property
    def spares_cost(self) -> float:
        """What all the spares cost, per time unit."""
        return math.fsum(group.spares * group.spare_cost for group in self.groups)

    def qualified(self, skill: str | None) -> list[int]:
        """List the crews that can do work of this skill, in the order in which they are asked."""
        return [
            index
            for index, crew in enumerate(self.crews)
            if skill is None or crew.skills is None or skill in crew.skills
        ]


def plant_of(request: Staffed, machines: Sequence[MachineGroup], crews: Mapping[str, Crew]) -> Plant:
    """Put a request's groups, and its crews, each given by its JSON pointer, into one form."""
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
    }
    production = {at: one.production or request.production for at, one in zip(hours, machines, strict=True)}
    timetable = timetable_of(request, crews, production, windows)
    groups = tuple(
        Group(
            pointer,
            group.name,
            group.count,
            group.spares,
            group.output_rate,
            request.cost_or_default(group.downtime_cost),
            group.spare_cost,
            tuple(_modes(pointer, group)),
            tuple(
                _planned_job(f"{pointer}/planned_work/{index}", job, group, timetable)
                for index, job in enumerate(group.planned_work)
            ),
            timetable.rows[its_hours],
        )
        for pointer, its_hours, group in zip(pointers, hours, machines, strict=True)
    )
    trades = tuple(
        Trade(
            pointer,
            crew.name,
            None if crew.skills is None else frozenset(crew.skills),
            crew.shifts is not None and crew.shifts.at_shift_end == "finish",
        )
        for pointer, crew in crews.items()
    )
    return Plant(groups, trades, timetable, request.preemptive, request.response_time)


def check_all_work_can_be_done(plant: Plant, machines: Sequence[MachineGroup]) -> None:
    """Refuse a skill that nobody has, and a team that is never on duty together, or not in its window."""
    timetable = plant.timetable
    checked: set[tuple[str | None, int, int]] = {(None, 1, ALWAYS)}  # Anybody can do that, alone.
    for group, as_sent in zip(plant.groups, machines, strict=True):
        jobs: list[Mode | PlannedJob] = [*group.modes, *group.planned_jobs]
        modes: Sequence[object] = [as_sent] if as_sent.failure_modes is None else as_sent.failure_modes
        written = [*modes, *as_sent.planned_work]
        for job, its_fields in zip(jobs, written, strict=True):
            skill, team_size = job.need.skill, job.need.team_size
            window = job.window if isinstance(job, PlannedJob) else ALWAYS
            if (skill, team_size, window) in checked:
                continue
            checked.add((skill, team_size, window))
            on_duty = timetable.on_duty[plant.qualified(skill)].sum(axis=0)
            most = int(on_duty.max())
            if not most:
                field = "skill"
                detail = (
                    f"Nobody on duty has the skill {skill!r}. Add it to a crew's `skills`, or correct it."
                )
            elif most < team_size:
                field = "team_size"
                detail = (
                    f"A team of {team_size} is needed, and at most {most} who can do this work are on duty "
                    "together. Add repairmen, or make the team smaller."
                )
            elif on_duty[timetable.is_open[window]].max(initial=0) < team_size:
                field = "window"
                detail = "The people for this work are never on duty in its window. Add a shift, or widen it."
            else:
                continue
            is_inherited = isinstance(its_fields, FailureMode) and getattr(its_fields, field) is None
            raise FieldError(detail, *path_of(group.pointer if is_inherited else job.pointer), field)


def check_ages_stay_bounded(machines: Sequence[MachineGroup]) -> None:
    """Refuse, for a steady state, a mode that no repair and no planned work ever makes younger."""
    for index, group in enumerate(machines):
        for position, mode in enumerate(group.failure_modes or ()):
            is_renewed = any(mode.name in job.renews for job in group.planned_work)
            if mode.age_kept == 1 and not mode.uptime.is_exponential and not is_renewed:
                detail = (
                    "This mode ages without end, so the plant has no steady state. Make `age_kept` less than "
                    "1, or add `planned_work` that `renews` it."
                )
                raise FieldError(detail, "machines", index, "failure_modes", position, "age_kept")


def _modes(pointer: str, group: MachineGroup) -> Iterator[Mode]:
    usual = Need(group.priority, group.skill, group.team_size, group.job_cost)
    if group.uptime and group.repair_time:
        yield Mode(pointer, None, group.uptime, group.repair_time, usual, _delay(group.parts_delay))
    for index, mode in enumerate(group.failure_modes or ()):
        own = {name: value for name in Need._fields if (value := getattr(mode, name)) is not None}
        yield Mode(
            f"{pointer}/failure_modes/{index}",
            mode.name,
            mode.uptime,
            mode.repair_time,
            usual._replace(**own),
            _delay(mode.parts_delay or group.parts_delay),
            0.0 if mode.uptime.is_exponential else mode.age_kept,
        )


def _delay(time: Distribution | None) -> Distribution | None:
    """Take a delay that is always 0 for none."""
    return time if time and time.mean_time else None


def _planned_job(pointer: str, job: PlannedWork, group: MachineGroup, timetable: Timetable) -> PlannedJob:
    names = [mode.name for mode in group.failure_modes or ()]
    return PlannedJob(
        pointer,
        job.name,
        job.every,
        job.duration,
        Need(job.priority or BELOW_EVERY_BREAKDOWN, job.skill, job.team_size, job.job_cost),
        on_running_clock=job.clock == "running",
        stops_machine=job.stops_machine,
        renews=frozenset(map(names.index, job.renews)),
        restarted_by=frozenset(map(names.index, job.restarted_by)),
        window=timetable.rows.get(f"{pointer}/window", ALWAYS),
    )
