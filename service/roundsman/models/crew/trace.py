"""The trace of a plant with counted machines: what happens to each of the first jobs of one random run."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import WHOLE, Omittable, Output
from roundsman.models.crew.crews import KindOfWork
from roundsman.models.crew.ledger import check_is_one_run
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.results.evaluation import Result

_USUAL_JOBS = 100


class RepairmanTraceRequest(RepairmanRequest):
    """A plant and its crew, for one random run that starts with every machine new."""

    max_jobs: Omittable[Annotated[int, Field(ge=1, le=limits.LEDGER_ROWS), WHOLE]] = None
    """How many jobs to list at most. Absent: all that arise within `simulation.horizon`, or without that
    the first 100."""

    @model_validator(mode="after")
    def _is_one_run(self) -> Self:
        check_is_one_run(self)
        return self

    @property
    def is_steady_state(self) -> bool:
        return False

    @property
    def most_jobs(self) -> int | None:
        """The number of jobs after which the list ends; None if only the horizon ends it."""
        return self.max_jobs or (_USUAL_JOBS if self.simulation.horizon is None else None)


class TracedJob(Output):
    """What happened to one job. Times are in time units from the start, and null for a stage not reached."""

    work: KindOfWork
    """The list that it belongs to: `breakdowns`, `planned_work` or `backlog`."""
    pointer: str
    """JSON pointer to its failure mode, planned work or backlog; to its group, if that lists no modes."""
    name: str | None
    """The name of its failure mode, planned work or backlog."""
    group: int | None
    """The index of its machine's group; null for a backlog job."""
    group_name: str | None
    """The name of that group."""
    machine: int | None
    """The number of its machine within the group, from 0, with the spares last."""
    crews: list[int]
    """The index of each crew that had people on it."""
    crew_names: list[str | None]
    """The names of those crews."""
    time: float
    """When it arose: the breakdown, the falling due or the arrival."""
    ready: float | None
    """When it had all its parts."""
    set_out: float | None
    """When a team was first given to it, or called for it."""
    start: float | None
    """When the hands-on work first started."""
    end: float | None
    """When the hands-on work ended, and the machine could run again."""
    closed: float | None
    """When its team was free again, after any wrap-up; or when it was dropped."""
    duration: float
    """Its hands-on time, in time units."""
    wait: float | None
    """Time from arising to the end of the work, less the hands-on time, in time units."""
    interruptions: int
    """How many times it lost its team, on the way or at work."""
    is_dropped: bool
    """Whether it is planned work that a repair made needless before it started."""


class RepairmanTrace(Result):
    """The first jobs of one random run."""

    ledger: list[TracedJob]
    """One row for each job, in the order in which they arose."""
    seed: int
    """Send this as `simulation.seed` to get the same run again."""
