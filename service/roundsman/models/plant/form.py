"""The plant that solvers read: its machines or its stream of breakdowns, its workshop, crews and hours.

A request may say the same thing in several ways: one `uptime` or a list of modes, `repairmen` or `crews`, a
cost here or inherited from above. A `Plant` has one form, with every default filled in and every name
resolved to an index. Each record keeps the JSON pointer of where it came from, for errors and warnings.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roundsman.models.base import Floats, TimeUnit
from roundsman.models.crew.crews import KindOfWork, Shifts
from roundsman.models.crew.timetable import ALWAYS, Timetable
from roundsman.models.distributions import Distribution
from roundsman.models.plant.workshop import Equipment, SparePart

BELOW_EVERY_BREAKDOWN = math.inf
"""The priority of planned work, or of a backlog, that has none of its own."""


class Need(NamedTuple):
    """What a job takes, besides its hands-on time."""

    work: KindOfWork
    priority: float
    skill: str | None = None
    team_size: int = 1
    job_cost: float = 0.0
    parts: tuple[tuple[int, int], ...] = ()
    """Pairs of an index into the plant's `parts` and the number that the job takes."""
    equipment: tuple[int, ...] = ()
    """Indices into the plant's `equipment`."""
    travel_time: Distribution | None = None
    """None also for a time that is always 0, like `wrap_up_time`."""
    wrap_up_time: Distribution | None = None

    @property
    def mean_overhead(self) -> float:
        """The mean time that an uninterrupted job holds its team besides the work: travel and wrap-up."""
        return sum(time.mean_time for time in (self.travel_time, self.wrap_up_time) if time)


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
    counted_from_done: bool = False


class BacklogJob(NamedTuple):
    """One item of the request's `backlog`."""

    pointer: str
    name: str | None
    interarrival_time: Distribution
    duration: Distribution
    need: Need
    window: int
    """A row of the timetable's `is_open`."""
    due_within: float | None
    waiting_cost: float

    @property
    def load(self) -> float:
        """The mean number of people that these jobs keep busy, if none is interrupted."""
        held = self.duration.mean_time + self.need.mean_overhead
        return self.need.team_size * held / self.interarrival_time.mean_time


Job: TypeAlias = Mode | PlannedJob | BacklogJob


class ArrivalClass(NamedTuple):
    """One class of a queue's breakdowns."""

    pointer: str
    name: str | None
    share: float
    repair_time: Distribution
    need: Need
    downtime_cost: float


class Arrivals(NamedTuple):
    """A queue's stream of breakdowns. Its clock runs in the plant's hours of `production`."""

    interarrival_time: Distribution
    batch_sizes: tuple[Floats, Floats] | None
    """The possible numbers of breakdowns in one arrival, and their probabilities. None: always one."""
    classes: tuple[ArrivalClass, ...]


class Group(NamedTuple):
    """A number of like machines."""

    pointer: str
    name: str | None
    positions: int
    spares: int
    output_rate: float
    downtime_cost: float
    """For a group in a line this is its own or 0, since the line prices its stops."""
    spare_cost: float
    modes: tuple[Mode, ...]
    planned_jobs: tuple[PlannedJob, ...]
    production: int
    """A row of the timetable's `is_open`."""
    line: int | None = None
    """The index of the line in which it stands."""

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
        """The mean running time between breakdowns of any mode, without planned work and with no
        `age_kept`."""
        first, *others = (mode.uptime.mean_time for mode in self.modes)
        return first / (1 + math.fsum(first / other for other in others))

    @property
    def mean_repair_time(self) -> float:
        """The mean repair time over all modes, without planned work and with no `age_kept`."""
        uptime = self.mean_uptime
        return math.fsum(uptime / mode.uptime.mean_time * mode.repair_time.mean_time for mode in self.modes)

    def running(self, down: ArrayLike) -> Floats:
        """Return the number of positions that are filled while `down` of the group's machines are stopped."""
        return np.minimum(self.machines - np.asarray(down, dtype=np.float64), self.positions)


class Station(NamedTuple):
    """One station of a line, and the buffer after it."""

    pointer: str
    group: int
    """An index into the plant's `groups`."""
    full_capacity: float
    """What it can make in a time unit with nothing stopped."""
    min_running: int
    buffer: float
    buffer_cost: float
    level: float | None


class Line(NamedTuple):
    """Stations in series."""

    pointer: str
    name: str | None
    stations: tuple[Station, ...]
    lost_output_cost: float
    max_rate: float | None
    ages_by_output: bool
    production: int
    """The row of the timetable's `is_open` that holds the hours of all its groups."""

    @property
    def full_rate(self) -> float:
        """What the line makes in a time unit of production with nothing stopped."""
        return min(self.max_rate or math.inf, *(station.full_capacity for station in self.stations))

    @property
    def buffers_cost(self) -> float:
        """What the room in its buffers costs, per time unit."""
        return math.fsum(station.buffer * station.buffer_cost for station in self.stations)


class CallTerms(NamedTuple):
    """The terms on which a crew that is not on site is called."""

    delay: Distribution | None
    fee: float
    minimum_time: float
    retainer: float
    after: float
    called_for: frozenset[KindOfWork]
    max_priority: float
    """Infinite if they are called for any priority."""
    members_of: int | None
    """An index into the plant's `crews`."""
    rest: float


class Trade(NamedTuple):
    """A crew's skills and rules. Its numbers and hourly wages are rows of the timetable."""

    pointer: str
    name: str | None
    skills: frozenset[str] | None
    """None for a crew that can do anything."""
    works_overtime: bool
    wage: float = 0.0
    """What one of its people costs per time unit, unless a shift period says otherwise."""
    shifts: Shifts | None = None
    """Its roster as it was sent. None for a crew that keeps the hours of production."""
    overtime_factor: float = 1.0
    max_overtime: float = math.inf
    call_out: CallTerms | None = None
    absence: float = 0.0
    cover: int = 0
    headcount: int | None = None
    """The number of employees that its roster takes; None without `hours_per_person`."""
    salaries: float | None = None
    """What they cost together per time unit, in place of wages for rostered hours; None without `salary`."""

    def can_do(self, need: Need) -> bool:
        """Tell whether its people have the skill for a job and, if they must be called, are called for it."""
        if not (need.skill is None or self.skills is None or need.skill in self.skills):
            return False
        terms = self.call_out
        return terms is None or (need.work in terms.called_for and need.priority <= terms.max_priority)


@dataclass(frozen=True, eq=False)
class Plant:
    """A plant whose crew comes when called. A queue has `arrivals` in place of groups; a replay, neither."""

    groups: tuple[Group, ...]
    crews: tuple[Trade, ...]
    timetable: Timetable
    preemptive: bool
    response_time: float | None
    time_unit: TimeUnit
    parts: tuple[SparePart, ...] = ()
    equipment: tuple[Equipment, ...] = ()
    backlog: tuple[BacklogJob, ...] = ()
    lines: tuple[Line, ...] = ()
    arrivals: Arrivals | None = None

    @property
    def production(self) -> int:
        """For a queue or a replay, the row of the timetable's `is_open` with the hours of production."""
        return self.timetable.rows.get("/production", ALWAYS)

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
    def jobs(self) -> list[Job]:
        """The modes, then the planned jobs, then the backlog."""
        return [*self.modes, *self.planned_jobs, *self.backlog]

    @property
    def fleet_size(self) -> int:
        """The number of machines, spares included."""
        return sum(group.machines for group in self.groups)

    @property
    def spares_cost(self) -> float:
        """What all the spares cost, per time unit."""
        return math.fsum(group.spares * group.spare_cost for group in self.groups)

    @cached_property
    def fixed_wages(self) -> Floats:
        """What each crew (a row) is paid per time unit in each stretch of the timetable, whatever happens.

        That is the wages of those rostered, or else their salaries, or the retainers of those on call.
        Overtime, cover and call-outs come on top.
        """
        wages = self.timetable.wages.copy()
        for index, crew in enumerate(self.crews):
            if crew.call_out:
                wages[index] = crew.call_out.retainer * self.timetable.on_duty[index]
            elif crew.salaries is not None:
                wages[index] = crew.salaries
        return wages

    @property
    def fixed_costs(self) -> dict[str, float]:
        """What is certain of each item of `Cost`, per time unit. `labor` is a mean over the cycle."""
        return {
            "labor": math.fsum((self.fixed_wages @ self.timetable.shares).tolist()),
            "spares": self.spares_cost,
            "stock": math.fsum(part.stock * part.owning_cost for part in self.parts),
            "equipment": math.fsum(one.count * one.cost for one in self.equipment),
            "buffers": math.fsum(line.buffers_cost for line in self.lines),
        }

    def qualified(self, skill: str | None) -> list[int]:
        """List the crews that have a skill, whether or not they are called for the job that needs it."""
        return [
            index
            for index, crew in enumerate(self.crews)
            if skill is None or crew.skills is None or skill in crew.skills
        ]

    def crews_for(self, need: Need) -> list[int]:
        """List the crews that can do a job, in the order in which they are asked."""
        return [index for index, crew in enumerate(self.crews) if crew.can_do(need)]

    def available_for(self, need: Need) -> NDArray[np.int64]:
        """Count the people who could do a job, in each stretch of the timetable, if none is absent.

        Those on call are not called while the crew that they belong to is on duty with the job's skill.
        """
        on_duty, skilled = self.timetable.on_duty, self.qualified(need.skill)
        people = np.zeros(on_duty.shape[1], np.int64)
        for crew in self.crews_for(need):
            home = terms.members_of if (terms := self.crews[crew].call_out) else None
            people += on_duty[crew] * (on_duty[home] == 0 if home in skilled else 1)
        return people
