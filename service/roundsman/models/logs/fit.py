"""Maintenance logs: how to read one, and the model that it implies."""

import codecs
from typing import Annotated, Any, Literal, TypeAlias
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from roundsman.models.base import Input, Omittable, Output, TimeUnit
from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.crew.queue import BatchSize, QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.distributions import Distribution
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

Shape: TypeAlias = Literal["timestamps", "durations", "events", "dates"]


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
    """Name of the column that says which machine broke down."""
    failed_column: Omittable[_Text] = None
    """Name of the column with the time of the breakdown. `Date + Time` joins two columns."""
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
    """The log as CSV, TSV or XLSX. The format is told from the content."""


class SkippedRow(Output):
    """A row that was left out."""

    row: int
    """Its line in the file or row in the sheet, counted from 1."""
    code: str
    """Stable name of the reason, for programs."""
    detail: str
    """The reason in words, for people."""


class LogRows(Output):
    """What became of the rows: each one that was read is either used or skipped."""

    read: int
    """Number of rows below the header that are not empty."""
    used: int
    """Number of rows that went into a breakdown."""
    skipped: list[SkippedRow]
    """Every other row, in the order of the file."""


class LogColumns(Output):
    """How the log was understood. A column is null if there is none; `Date + Time` stands for two joined."""

    shape: Shape
    """A row per work order with `timestamps`, with `durations` or with only the `dates` of breakdowns, or
    a row for each of its `events`."""
    machine: str | None = None
    """The column that says which machine broke down."""
    failed: str | None = None
    """The column with the time of the breakdown."""
    started: str | None = None
    """The column with the start of the repair."""
    finished: str | None = None
    """The column with the end of the repair."""
    duration: str | None = None
    """The column with the length of the repair, or of the downtime."""
    priority: str | None = None
    """The column with the priority."""
    event: str | None = None
    """The column that says what happened."""
    time: str | None = None
    """The column that says when the event happened."""
    type: str | None = None
    """The column that tells breakdowns from planned work."""
    order: str | None = None
    """The column with the number of the work order."""
    unit: str | None = None
    """The column with the unit of each duration."""
    status: str | None = None
    """The column that tells which work orders were canceled."""
    sheet: str | None = None
    """The sheet that was read, in a workbook."""
    day_first: bool | None = None
    """Whether dates were read with the day before the month; null if no date left room for doubt."""
    duration_unit: TimeUnit | None = None
    """The unit in which bare numbers were read as durations; null if none needed it."""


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


class GoodnessOfFit(Output):
    """A chi-square test that allows for fitted parameters, unfinished uptimes and rounded clocks."""

    p_value: float | None
    """Probability of so large a statistic if the family is right; null with too few observations."""
    statistic: float | None
    """The chi-square statistic, no unit; null with too few observations."""
    degrees_of_freedom: int | None
    """Number of classes of the test less the number of fitted parameters; null with too few observations."""
    distance: float
    """Largest gap between the observed and the fitted distribution function, from 0 to 1."""
    verdict: Literal["fits", "close", "rejected", "untested"]
    """`fits` if `p_value` is at least 0.01; `close` if less, but the deviation is too small to matter."""


class QuantilePair(Output):
    """One point of a quantile plot. The points of a good fit lie on the diagonal."""

    probability: float
    """Share of times that are shorter, from 0 to 1."""
    observed: float
    """The quantile of the log, in time units."""
    fitted: float
    """The quantile of the distribution, in time units."""


class Candidate(Output):
    """The member of one family of distributions that makes the log most likely."""

    name: str
    """The family, in words."""
    distribution: Distribution
    """The distribution, ready for a request."""
    log_likelihood: float
    """Logarithm of the probability of the observations, no unit."""
    bic: float
    """Bayesian information criterion, no unit. Lower is better, and only differences mean anything."""
    goodness_of_fit: GoodnessOfFit
    """How well it agrees with the observations."""
    quantiles: list[QuantilePair]
    """Points for a quantile plot."""


class TimeFit(Output):
    """One random time: what was observed, and the distributions that could describe it."""

    count: int
    """Number of complete observations."""
    censored: int
    """Number of observations that had not ended when the log did."""
    mean: float
    """Plain mean of the complete observations, in time units."""
    cv: float | None
    """Their standard deviation over their mean, no unit; null for one observation or a mean of 0."""
    resolution: float
    """The step to which the observations appear to be rounded, in time units."""
    best: Distribution
    """The first candidate that is not rejected, or else the observations themselves as `empirical`. A gamma
    gives way to an Erlang that fits about as well."""
    candidates: list[Candidate]
    """The fitted families, lowest `bic` first."""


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
    """Time from one breakdown to the next, anywhere in the plant; null if the log cannot give it."""
    uptime: TimeFit | None
    """Time from the end of a repair to that machine's next breakdown; null if the log cannot give it."""
    repair_time: TimeFit | None
    """Time from the start of a repair to its end; null if the log cannot give it."""
    batches: Batches | None
    """Simultaneous breakdowns, which `requests.queue` then takes as batches; null if there are none."""
    priorities: list[PriorityShare]
    """The priorities, most urgent first; empty without a priority column."""
    requests: FittedRequests
    """Requests to post unchanged."""
