"""What a job takes besides people, and the work that comes from outside: parts, equipment and backlog."""

from typing import Annotated, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    CrewSize,
    FieldError,
    Input,
    Name,
    NonNegative,
    Omittable,
    Priority,
    added,
    check_names_differ,
)
from roundsman.models.crew.calendars import Calendar, calendar_fields
from roundsman.models.distributions import Duration, Interval
from roundsman.models.handled import Handled, fields
from roundsman.models.plant.lines import ProductionLine


def _on_every_job(names: str) -> Handled:
    places = ("machines", "machines.failure_modes", "machines.planned_work", "backlog")
    return frozenset(f"{place}.{name}" for place in places for name in names.split())


JOB_STAGES = _on_every_job("travel_time wrap_up_time")
PARTS = _on_every_job("uses") | fields(
    "name stock lead_time order_size holding_cost owning_cost order_cost", within="parts"
)
EQUIPMENT = _on_every_job("needs") | fields("name count cost", within="equipment")
BACKLOG = calendar_fields("backlog.window") | fields(
    "name interarrival_time duration due_within waiting_cost priority skill team_size job_cost",
    within="backlog",
)


def _each_once(names: list[str]) -> list[str]:
    for index, name in enumerate(names):
        if name in names[:index]:
            raise FieldError("A job takes one piece of each kind of equipment. List each name once.", index)
    return names


PartCount: TypeAlias = Annotated[int, Field(ge=1, le=limits.STOCK), WHOLE]
Uses: TypeAlias = Annotated[dict[Name, PartCount], Field(max_length=limits.PARTS_OF_A_JOB)]
Needs: TypeAlias = Annotated[
    list[Name], Field(max_length=limits.EQUIPMENT_OF_A_JOB), AfterValidator(_each_once)
]


class JobStages(Input):
    """What a job takes besides its hands-on work. A group's values are the defaults of its failure modes."""

    uses: Omittable[Uses] = None
    """How many of each part the job takes from stock, by the part's name in `parts`. It waits for them."""
    needs: Omittable[Needs] = None
    """Names in `equipment`. The job holds one piece of each from when its team sets out until work ends."""
    travel_time: Omittable[Duration] = None
    """Time that the team takes to reach the job, each time that it sets out, in time units. The job waits."""
    wrap_up_time: Omittable[Duration] = None
    """Time that the team spends after the work, while the machine runs again, in time units."""


class SparePart(Input):
    """A part that is kept in the store, and ordered again as jobs use it."""

    name: Name
    """The name by which a job's `uses` asks for it."""
    stock: Annotated[int, Field(ge=0, le=limits.STOCK), WHOLE]
    """The level that is ordered up to: parts on the shelf and on order, less those that jobs wait for."""
    lead_time: Duration
    """Calendar time from an order to its delivery, in time units. For a part that is overhauled and used
    again (a rotable), the time of its overhaul."""
    order_size: PartCount = 1
    """Number of parts in one order; at most `stock` + 1."""
    holding_cost: NonNegative = 0.0
    """Cost of one part on the shelf, per time unit."""
    owning_cost: NonNegative = 0.0
    """Cost of each part of `stock`, wherever it is, per time unit. This suits a rotable."""
    order_cost: NonNegative = 0.0
    """Cost of placing one order."""

    @model_validator(mode="after")
    def _orders_go_out(self) -> Self:
        if self.order_size > self.stock + 1:
            detail = (
                f"With orders this large, a job could wait for a part that is never ordered. Make it at most "
                f"{self.stock + 1:,}, which is `stock` + 1, or raise `stock`."
            )
            raise FieldError(detail, "order_size")
        return self


class Equipment(Input):
    """Like pieces of equipment that jobs share, such as bays or cranes."""

    name: Name
    """The name by which a job's `needs` asks for it."""
    count: Annotated[int, Field(ge=1, le=limits.PIECES), WHOLE]
    """Number of pieces."""
    cost: NonNegative = 0.0
    """Cost of one piece, per time unit."""


class _BacklogWork(Input):
    name: Omittable[Name] = None
    """A name, repeated in the result."""
    interarrival_time: Interval
    """Calendar time from one job's arrival to the next, in time units."""
    duration: Duration
    """Hands-on time of one job, in time units."""
    due_within: Omittable[NonNegative] = None
    """Time from its arrival within which a job should end, in time units, for the measure `on_time_share`."""
    waiting_cost: NonNegative = 0.0
    """Cost of one open job, per time unit."""
    window: Omittable[Calendar] = None
    """The hours in which a team may first set out for a job. Absent: any time."""
    priority: Omittable[Priority] = None
    """Rank in the queue; 1 is the most urgent. Absent: below every breakdown."""
    skill: Omittable[Name] = None
    """The skill that a job needs. Absent: anybody can do it."""
    team_size: CrewSize = 1
    """Number of people who must work on a job together."""
    job_cost: NonNegative = 0.0
    """Cost of materials for each job."""


class Backlog(JobStages, _BacklogWork):
    """A kind of work that arrives from outside, stops no machine, and is never dropped."""


class Workshop(Input):
    """What a plant has besides machines and people."""

    parts: Annotated[list[SparePart], Field(max_length=limits.PARTS)] = added([])
    """The parts that jobs take from the store."""
    equipment: Annotated[list[Equipment], Field(max_length=limits.EQUIPMENT)] = added([])
    """The bays, cranes and other equipment that jobs share."""
    backlog: Annotated[list[Backlog], Field(max_length=limits.BACKLOGS)] = added([])
    """The kinds of work that arrive from outside, and stop no machine."""
    lines: Annotated[list[ProductionLine], Field(max_length=limits.LINES)] = added([])
    """Production lines, each of which joins some groups in series."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        check_names_differ([part.name for part in self.parts], "parts", "parts")
        check_names_differ([one.name for one in self.equipment], "kinds of equipment", "equipment")
        return self
