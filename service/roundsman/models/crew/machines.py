"""A group of like machines: how they fail, and the planned work that is done on them."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    CrewSize,
    FieldError,
    Floats,
    Input,
    Name,
    NonNegative,
    Omittable,
    Positive,
    Priority,
    Probability,
    added,
    check_names_differ,
    quoted,
)
from roundsman.models.crew.calendars import Calendar, calendar_fields
from roundsman.models.distributions import Duration, Interval
from roundsman.models.handled import fields
from roundsman.models.plant.workshop import JobStages

_JOB = "skill team_size job_cost priority"

FAILURE_MODES = fields(f"{_JOB} parts_delay", within="machines") | fields(
    f"name uptime repair_time age_kept {_JOB} parts_delay", within="machines.failure_modes"
)
PLANNED_WORK = calendar_fields("machines.planned_work.window") | fields(
    f"name every duration clock stops_machine renews restarted_by {_JOB}", within="machines.planned_work"
)
COUNTED_FROM = fields("machines.planned_work.counted_from")

ModeNames = Annotated[list[Name], Field(max_length=limits.FAILURE_MODES)]


class _FailureMode(Input):
    name: Name
    """A name, different from those of the group's other modes."""
    uptime: Interval
    """Running time from new to a failure of this kind, in time units."""
    repair_time: Duration
    """Hands-on time of one repair, without waiting, in time units."""
    age_kept: Probability = 0.0
    """Share of its age that the mode keeps through a repair: 0 is as good as new, and 1 as bad as old."""
    priority: Omittable[Priority] = None
    """Rank in the queue for repair; 1 is the most urgent. Absent: the group's."""
    skill: Omittable[Name] = None
    """The skill that the repair needs. Absent: the group's."""
    team_size: Omittable[CrewSize] = None
    """Number of people who must work on the repair together. Absent: the group's."""
    job_cost: Omittable[NonNegative] = None
    """Cost of parts and scrap for each repair. Absent: the group's."""
    parts_delay: Omittable[Duration] = None
    """Calendar time from the breakdown until its parts arrive, in time units. Absent: the group's."""


class FailureMode(JobStages, _FailureMode):
    """One way in which a machine fails. Its clock runs only while the machine produces."""


class _PlannedWork(Input):
    name: Omittable[Name] = None
    """A name, repeated in the result."""
    every: Positive
    """Time from falling due (or from being done: see `counted_from`) to falling due again, in time units."""
    duration: Duration
    """Hands-on time of the job, in time units."""
    clock: Literal["running", "calendar"] = "running"
    """Whether `every` counts the time in which the position produces, or all time."""
    stops_machine: bool = True
    """Whether the machine stands from the start of the job to its end."""
    renews: ModeNames = Field(default=[])
    """Names of the failure modes that are as new when the job ends."""
    restarted_by: ModeNames = Field(default=[])
    """Names of the failure modes whose repair starts the count to `every` again, and drops a waiting job."""
    window: Omittable[Calendar] = None
    """The hours in which a team may first set out for the job. Absent: any time."""
    priority: Omittable[Priority] = None
    """Rank in the queue; 1 is the most urgent. Absent: below every breakdown."""
    skill: Omittable[Name] = None
    """The skill that the job needs. Absent: anybody can do it."""
    team_size: CrewSize = 1
    """Number of people who must work on the job together."""
    job_cost: NonNegative = 0.0
    """Cost of materials for each job."""
    counted_from: Literal["due", "done"] = added("due")
    """Whether the count to `every` starts again when the job falls due, or when it is done, so that none is
    missed."""


class PlannedWork(JobStages, _PlannedWork):
    """A job that falls due at fixed intervals on each position of a group."""


class _MachineGroup(Input):
    name: Omittable[Name] = None
    """A name, repeated in the result."""
    uptime: Omittable[Interval] = None
    """Running time from the end of a repair to the next breakdown, in time units."""
    repair_time: Omittable[Duration] = None
    """Hands-on time of one repair, without waiting, in time units."""
    output_rate: NonNegative = 1.0
    """Units of output that one running machine makes per time unit."""
    downtime_cost: Omittable[NonNegative] = None
    """Cost of one machine that is not producing, per time unit. Absent: the request's, or 0 in a line."""
    count: Annotated[int, Field(ge=1, le=limits.MACHINES), WHOLE]
    """Number of producing positions."""
    spares: Annotated[int, Field(ge=0, le=limits.MACHINES), WHOLE] = 0
    """Number of extra machines that fill an empty position at once, and cannot fail on the shelf."""
    priority: Priority = 1
    """Rank in the queue for repair; 1 is the most urgent."""
    spare_cost: NonNegative = added(0.0)
    """Cost of keeping one spare, per time unit."""
    skill: Omittable[Name] = None
    """The skill that a repair needs. Absent: anybody can do it."""
    team_size: CrewSize = added(1)
    """Number of people who must work on a repair together."""
    job_cost: NonNegative = added(0.0)
    """Cost of parts and scrap for each repair."""
    parts_delay: Omittable[Duration] = None
    """Calendar time from a breakdown until its parts arrive, in time units. It holds no repairman."""
    failure_modes: Omittable[
        Annotated[list[FailureMode], Field(min_length=1, max_length=limits.FAILURE_MODES)]
    ] = None
    """The ways in which a machine fails, each on its own clock, in place of `uptime` and `repair_time`."""
    planned_work: Annotated[list[PlannedWork], Field(max_length=limits.PLANNED_JOBS)] = added([])
    """The jobs that fall due on each position at fixed intervals."""
    production: Omittable[Calendar] = None
    """The hours in which this group produces. Absent: the request's."""


class MachineGroup(JobStages, _MachineGroup):
    """A number of like machines. Give `uptime` and `repair_time`, or `failure_modes`."""

    @model_validator(mode="after")
    def _fails_in_one_way_or_by_modes(self) -> Self:
        for field in ("uptime", "repair_time"):
            if self.failure_modes is None and getattr(self, field) is None:
                raise FieldError("This field is required. Add it, or give `failure_modes`.", field)
            if self.failure_modes is not None and getattr(self, field) is not None:
                raise FieldError(f"Each of the `failure_modes` has its own. Remove `{field}` here.", field)
        return self

    @model_validator(mode="after")
    def _mode_names_are_known(self) -> Self:
        names = [mode.name for mode in self.failure_modes or ()]
        check_names_differ(names, "modes", "failure_modes")
        cure = (
            f"Choose from {quoted(names)}." if names else "Give the group `failure_modes`, which have names."
        )
        for index, job in enumerate(self.planned_work):
            for field in ("renews", "restarted_by"):
                for position, name in enumerate(getattr(job, field)):
                    if name not in names:
                        detail = f"No failure mode of this group is called {quoted([name])}. {cure}"
                        raise FieldError(detail, "planned_work", index, field, position)
        return self

    def running(self, down: ArrayLike) -> Floats:
        """Return the number of positions that produce while `down` of the group's machines are down."""
        return np.minimum(self.count + self.spares - np.asarray(down, dtype=np.float64), self.count)
