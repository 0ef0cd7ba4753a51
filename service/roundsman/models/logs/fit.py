"""The model that a maintenance log implies."""

from datetime import date
from typing import Literal, TypeAlias

from pydantic import ConfigDict, Field

from roundsman.models.base import Output
from roundsman.models.crew.calendars import Calendar
from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.crew.queue import BatchSize, QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.logs.questions import Question
from roundsman.models.logs.reading import CountedValue, LogColumns, LogRows
from roundsman.models.logs.times import TimeFit
from roundsman.models.results.evaluation import Result

HoursSource: TypeAlias = Literal["stated", "inferred", "assumed"]


class Observed(Output):
    """What happened in the plant, by the log. A figure that the log cannot give is null."""

    mean_wait: float | None
    """Mean time from a breakdown to the start of its repair, in time units."""
    mean_downtime: float | None
    """Mean time from a breakdown to the end of its repair, in time units."""
    max_concurrent_repairs: int | None
    """Largest number of repairs under way at one time."""
    span: float
    """Time from the first breakdown to the last thing logged, in time units."""
    availability: float | None = None
    """Share of production time in which the machines stood for neither breakdowns nor planned work."""
    breakdown_rate: float | None = None
    """Breakdowns per time unit of calendar time."""
    utilization: float | None = None
    """Time at work, planned work included, as a share of the time on duty of the crew in `requests.plant`."""
    mean_wait_to_start: float | None = None
    """The same as `mean_wait`, under the name that an evaluation gives to this figure."""


class ClosedDates(Output):
    """A run of whole days on which the plant was closed."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    from_: date = Field(alias="from")
    """The first closed day."""
    to: date
    """The last closed day."""


class LogCalendar(Output):
    """The hours that the plant keeps, on the local clock."""

    production: Calendar
    """When the machines run. Uptimes and the times between breakdowns count only these hours."""
    crew: Calendar
    """When anybody is on duty. Where repairs pause outside these hours, repair times count only them."""
    production_hours_per_week: float
    """Hours of production in a week, up to 168."""
    crew_hours_per_week: float
    """Hours in a week with anybody on duty, up to 168."""
    production_source: HoursSource
    """`stated` in the form, `inferred` from the log, or `assumed` to be round the clock."""
    crew_source: HoursSource
    """`stated` in the form, `inferred` from the log, or `assumed` because the log shows none."""
    closed_dates: list[ClosedDates] = Field(default_factory=list)
    """The days that were cut out of the log's span, as stated in the form or inferred from its silence."""
    weeks_per_year: float | None = None
    """Weeks of a year in which the plant is open; null unless the log covers a year."""


class CheckedMeasure(Output):
    """One figure of the log beside the same figure of `requests.plant`."""

    measure: str
    """The figure's name in an evaluation's `measures`."""
    observed: float
    """The figure of the log, in the unit of that measure."""
    predicted: float
    """The figure of the evaluation, in the unit of that measure."""
    agrees: bool
    """Whether the two differ by no more than `allowed`."""
    allowed: float
    """The difference that chance explains in a log of this length, in the unit of that measure."""


class Batches(Output):
    """Breakdowns that came at one instant more often than a rounded clock explains."""

    batch_size: BatchSize
    """Number of breakdowns at one instant."""
    interarrival_time: TimeFit
    """Time from one such instant to the next, in time units."""


class PriorityShare(Output):
    """The breakdowns of one priority."""

    name: str
    """The priority as the log writes it."""
    priority: int
    """Its rank in the queue for repair; 1 is the most urgent."""
    count: int
    """Number of breakdowns."""
    share: float
    """Share of all breakdowns, from 0 to 1."""
    mean_wait: float | None
    """Observed mean time from a breakdown to the start of its repair, in time units."""
    mean_repair_time: float | None
    """Observed mean repair time, in time units."""


class Change(Output):
    """A mean of the form's `plant` that the log has replaced."""

    pointer: str
    """JSON pointer to the distribution in `requests.plant`, such as `/machines/0/uptime`."""
    before: float
    """Its mean in the form's `plant`, in that request's time unit."""
    after: float
    """Its mean by the log, in that request's time unit."""
    beyond_chance: bool
    """Whether `before` lies outside the 95% interval of `after`."""


class FittedRequests(Output):
    """Requests to post unchanged. One that the log cannot give is null, and a warning says why."""

    queue: QueueRequest | None
    """For `/v1/queue/evaluate`."""
    repairman: RepairmanRequest | None
    """For `/v1/repairman/evaluate`."""
    replay: ReplayRequest | None
    """For `/v1/queue/replay`."""
    plant: RepairmanRequest | None = None
    """For `/v1/repairman/evaluate`: the whole plant, with its hours, groups, failure modes, crews and planned
    work as far as the log shows them. The other three requests count working time only."""


class LogFit(Result):
    """The model that a maintenance log implies."""

    rows: LogRows
    """What became of the rows."""
    columns: LogColumns
    """How the log was understood."""
    breakdowns: int
    """Number of breakdowns that were used."""
    machines: int | None
    """Number of machines that broke down; null without a machine column."""
    observed: Observed
    """What happened in the plant."""
    interarrival_time: TimeFit | None
    """Time from one breakdown to the next, anywhere in the plant, in production time; null
    if the log cannot give it."""
    uptime: TimeFit | None
    """Production time from the end of a repair to that machine's next breakdown; null
    if the log cannot give it."""
    repair_time: TimeFit | None
    """Time from the start of a repair to its end, less the pauses while the crew was away; null if
    the log cannot give it."""
    batches: Batches | None
    """Simultaneous breakdowns, which `requests.queue` then takes as batches; null if there are none."""
    priorities: list[PriorityShare]
    """The priorities, most urgent first; empty without a priority column."""
    requests: FittedRequests
    """Requests to post unchanged."""
    machines_listed: int | None = None
    """Number of machines that the log names, whether or not they broke down. The requests count them all."""
    calendar: LogCalendar | None = None
    """The hours of production and of the crew; null only in a result that an earlier release stored."""
    counted: list[CountedValue] = Field(default_factory=list)
    """The values that decided what is a breakdown, by column and most frequent first."""
    check: list[CheckedMeasure] | None = None
    """The log's figures beside those of `requests.plant`; null unless the form asks for `check`."""
    incomplete_breakdowns: int = 0
    """Number of further breakdowns whose length is missing or faulty. They count toward the breakdown rate
    and end an uptime, but give no repair time."""
    questions: list[Question] = Field(default_factory=list)
    """The doubts on which the number of breakdowns or the mean repair time depends, the weightiest first."""
    settled: bool | None = None
    """Whether there is no open question; null only in a result that an earlier release stored."""
    form: dict[str, str] = Field(default_factory=dict)
    """The form fields that give this same reading with no guess. Store them, and send them with the next
    export. They leave out `file`, `assets` and `plant`."""
    machines_by_group: dict[str, list[str]] = Field(default_factory=dict)
    """The names of the machines in each group that the log gives, by the group's name."""
    changes: list[Change] | None = None
    """Each mean of the form's `plant` that the log replaced, uptimes first; null without `plant`."""
