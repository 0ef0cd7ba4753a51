"""How a log was read: its rows, its columns, and the values that decided what is a breakdown."""

from typing import Literal, TypeAlias

from roundsman.models.base import Output, TimeUnit

Shape: TypeAlias = Literal["timestamps", "durations", "events", "dates"]
TakenAs: TypeAlias = Literal["breakdown", "planned", "other"]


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
    """Every other row, in the order of the file. A breakdown whose length is missing or faulty is listed
    here, and still counts toward the breakdown rate."""


class LogColumns(Output):
    """How the log was understood. A column is null if there is none; `Date + Time` stands for two joined."""

    shape: Shape
    """A row per work order with `timestamps`, with `durations` or with only the `dates` of breakdowns, or
    a row for each of its `events`."""
    kind: str | None = None
    """The finer shape: one of those four, `states` for a row at each change of state, or `samples` for states
    that were polled at intervals. Later releases may add more."""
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
    group: str | None = None
    """The column with the kind of machine."""
    mode: str | None = None
    """The column that says how the machine failed."""
    skill: str | None = None
    """The column with the trade that did the work."""
    count: str | None = None
    """The column with the number of breakdowns that a row stands for."""
    cost: str | None = None
    """The column with what a job's parts cost."""
    sheet: str | None = None
    """The sheet that was read, in a workbook."""
    day_first: bool | None = None
    """Whether dates were read with the day before the month; null if no date left room for doubt."""
    duration_unit: TimeUnit | None = None
    """The unit in which bare numbers were read as durations; null if none needed it."""
    clock_unit: TimeUnit | None = None
    """The unit of the times, if they are elapsed numbers; null if they are dates."""


class CountedValue(Output):
    """A value that decided whether its rows are breakdowns."""

    column: str
    """The name of the column."""
    value: str
    """The value as the log writes it; empty for a blank cell."""
    rows: int
    """Number of rows that have it."""
    taken_as: TakenAs
    """A `breakdown`, `planned` work, or `other`: no stop at all, or a stop that needs no repairman. A row is
    a breakdown only if no column says otherwise."""
