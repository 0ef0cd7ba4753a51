"""Maintenance logs: how to read one, and the model that it implies."""

import codecs
from typing import Annotated, Any, Literal, TypeAlias
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from roundsman.models.base import Input, Omittable, Output, TimeUnit, added
from roundsman.models.crew.calendars import Calendar
from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.crew.queue import BatchSize, QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.logs.reading import CountedValue, LogColumns, LogRows
from roundsman.models.logs.times import TimeFit
from roundsman.models.results.evaluation import Result


def _check_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("Give an IANA time zone, such as Europe/Berlin, America/Chicago or UTC") from None
    return name


def _check_encoding(name: str) -> str:
    try:
        b"test".decode(codecs.lookup(name).name, errors="replace")
    except (LookupError, ValueError):
        raise ValueError("Give a text encoding, such as utf-8, cp1252, cp1250 or shift_jis") from None
    return name


_Text: TypeAlias = Annotated[str, Field(max_length=1000)]

HoursSource: TypeAlias = Literal["stated", "inferred", "assumed"]


class LogFitOptions(Input):
    """How to read a log. Every field is optional, and a blank one counts as absent."""

    model_config = ConfigDict(strict=False, str_strip_whitespace=True)

    time_unit: TimeUnit = "hour"
    """The unit of every time and rate in the result."""
    timezone: Omittable[Annotated[_Text, AfterValidator(_check_timezone)]] = None
    """IANA time zone of timestamps without an offset, such as `Europe/Berlin`, so that clock changes are
    allowed for. Absent: the clock never changes."""
    day_first: Omittable[bool] = None
    """Whether 01/02/2025 is the first of February. Absent: decided from the whole file."""
    sheet: Omittable[_Text] = None
    """Name of the workbook's sheet, or its number from 1. Absent: the one that holds a log."""
    duration_unit: Omittable[TimeUnit] = None
    """Unit of durations that are bare numbers. Absent: the one in the column's name or in a unit column."""
    machine_column: Omittable[_Text] = None
    """Name of the column that says which machine broke down. `Line + Machine` joins two columns."""
    failed_column: Omittable[_Text] = None
    """Name of the column with the time of the breakdown. `Date + Time` or `Year + Month + Day` joins
    columns."""
    started_column: Omittable[_Text] = None
    """Name of the column with the start of the repair. `Date + Time` joins two columns."""
    finished_column: Omittable[_Text] = None
    """Name of the column with the end of the repair. `Date + Time` joins two columns."""
    duration_column: Omittable[_Text] = None
    """Name of the column with the length of the repair."""
    priority_column: Omittable[_Text] = None
    """Name of the column with the priority."""
    event_column: Omittable[_Text] = None
    """With a row per event: name of the column that says what happened (broke, started, fixed)."""
    time_column: Omittable[_Text] = None
    """With a row per event: name of the column that says when. `Date + Time` joins two columns."""
    type_column: Omittable[_Text] = None
    """Name of the column that tells breakdowns from planned work."""
    breakdown_types: Omittable[_Text] = None
    """The values of the type column that are breakdowns, with commas between. Absent: all but the usual
    words and codes for planned work."""
    event_names: Omittable[_Text] = None
    """The values of the event column for broke, started and fixed, with commas between; give only two if no
    start is logged. Absent: the usual words."""
    priority_order: Omittable[_Text] = None
    """The values of the priority column, most urgent first, with commas between. Absent: the lowest number
    first, or the usual words."""
    decimal_comma: Omittable[bool] = None
    """Whether the duration 1,250 is one and a quarter. Absent: decided from the whole column."""
    encoding: Omittable[Annotated[_Text, AfterValidator(_check_encoding)]] = None
    """Encoding of a text file, such as `cp1250`. Absent: detected."""
    production_hours: Omittable[_Text] = None
    """When the machines run, such as `Mon-Fri 06:00-22:00, Sat 06:00-14:00` or `24/7`. Absent: inferred
    where the log clearly shows it, otherwise round the clock."""
    crew_hours: Omittable[_Text] = None
    """When repairmen are on duty, written like `production_hours`. Absent: inferred where the log clearly
    shows it, otherwise the hours of production."""
    group_column: Omittable[_Text] = None
    """Name of the column with the kind of machine. Each value becomes a group of `requests.plant`."""
    mode_column: Omittable[_Text] = None
    """Name of the column that says how the machine failed. Its values become failure modes."""
    skill_column: Omittable[_Text] = None
    """Name of the column with the trade that did the work. Its values become the skills of crews."""
    check: bool = added(False)
    """Whether to evaluate `requests.plant` and set its figures beside the log's. This makes a job."""

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, fields: Any) -> Any:
        """A browser sends the fields of a form that were left empty."""
        if not isinstance(fields, dict):
            return fields
        return {
            name: value
            for name, value in fields.items()
            if name not in LogFitOptions.model_fields or not isinstance(value, str) or value.strip()
        }


class LogFitRequest(LogFitOptions):
    """A maintenance log, and how to read it."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    file: bytes = Field(repr=False)
    """The log as CSV, TSV, XLSX, XLS, ODS or JSON. The format is told from the content."""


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
