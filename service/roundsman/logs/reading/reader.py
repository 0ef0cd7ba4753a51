"""Read a log from its bytes to its breakdowns, and account for every row."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from roundsman.logs.reading import accounts
from roundsman.logs.reading.breakdowns import Breakdowns, Log
from roundsman.logs.reading.cells.local_time import LocalTime
from roundsman.logs.reading.cells.moments import Moments, read_elapsed, read_moments
from roundsman.logs.reading.cells.timestamps import DAY, EPOCH
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.choices import MEANINGS
from roundsman.logs.reading.columns.naming import reference
from roundsman.logs.reading.columns.roles import choose_columns
from roundsman.logs.reading.columns.vocabulary import NO_COLUMN, Role
from roundsman.logs.reading.files.source import Source, open_log
from roundsman.logs.reading.files.table import read_table
from roundsman.logs.reading.machines import is_one_machine, listed_machines
from roundsman.logs.reading.shapes.choice import Found, find_stops
from roundsman.logs.reading.shapes.overlaps import merge_stops, outside_stops
from roundsman.logs.report import Report, listed, refusal
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.logs.form import LogFitOptions, LogFitRequest
from roundsman.models.logs.reading import CountedValue, LogColumns, LogRows, Shape

_ONLY_IN_EVENTS: set[Role] = {"time"}
_ONLY_IN_ORDERS: set[Role] = {"failed", "started", "finished", "duration", "count"}


class Reading(NamedTuple):
    """What a log holds, and how it was understood."""

    breakdowns: Breakdowns
    """The complete ones, with the rows of one stop merged."""
    planned: Breakdowns | None
    """The planned jobs, if the log has any whose length it tells."""
    machines: dict[str, str]
    """The group of each machine that the log names. Names that differ only in case are one."""
    local_time: LocalTime
    rows: LogRows
    columns: LogColumns
    counted: list[CountedValue]
    incomplete: Breakdowns
    """The breakdowns whose length is missing or faulty. They have no time but `failed`."""
    is_elapsed: bool = False
    """Whether times count from an unknown moment, so that they tell neither dates nor times of day."""


def read_log(request: LogFitRequest, report: Report, progress: Progress) -> Reading:
    """Read a log, or refuse it by naming every field of the form that is needed."""
    source = open_log(request, report, progress_between(progress, 0, 0.2))
    log = table_of(source, request, report, progress_between(progress, 0.2, 0.5))
    return interpret(log, request, source.sheet, progress_between(progress, 0.5, 1))


def table_of(source: Source, options: LogFitOptions, report: Report, progress: Progress) -> Log:
    """Read the rows below a header, and give the columns their roles."""
    table = read_table(source, vocabulary.name_parts(options), report, progress)
    columns, clock_unit = choose_columns(table, options, report) if table.rows else ({}, None)
    return Log(table, columns, report, np.isin(table.rows, list(report.skipped)), clock_unit)


def refuse_if_asked(names: list[str], report: Report) -> None:
    """Raise one error with all that the form must say, and the columns from which to choose."""
    report.refuse_if_asked(f"The columns are {listed(names, 100)}.")


def interpret(
    log: Log, options: LogFitOptions, sheet: str | None, progress: Progress = no_progress
) -> Reading:
    """Find the breakdowns in a table whose columns have their roles."""
    table, report = log.table, log.report
    if not table.rows:
        raise refusal("file", f"There are no rows below the header, which names {listed(table.header)}.")
    if "failed" not in log.columns and not {"event", "time"} <= log.columns.keys():
        refuse_if_asked(table.header, report)
    in_shape = ~log.left_out
    report.remember(decimal_comma=options.decimal_comma)
    if log.clock_unit:
        moments, day_first = read_elapsed(table, log.columns, log.clock_unit), None
    else:
        moments, day_first = read_moments(
            table, log.columns, options, report, progress_between(progress, 0, 0.7)
        )
    times = next(iter(moments.values()))
    _skip_outside_period(log, times, options)
    found = find_stops(log, moments, options)
    refuse_if_asked(table.header, report)
    accounts.refuse_if_empty(log, found.breakdowns)

    shape = _shape(log, found.kind)
    used = [column for role, column in moments.items() if role in log.columns]
    local_time = LocalTime.of(used, None if log.clock_unit else options.timezone)
    unfinished = np.array(log.incomplete, np.intp)
    incomplete = log.breakdowns_at(unfinished, failed=times.earlier[unfinished]).in_order()
    if is_one_machine(log, found.breakdowns, shape, options):
        for stops in filter(None, (found.breakdowns, found.planned, incomplete)):
            stops.labels["machine"] = [""] * len(stops.rows)
    found = _merged(log, found, shape, None if log.clock_unit else local_time, options)
    incomplete = replace(outside_stops(incomplete, found.breakdowns), cost=None)
    rows = accounts.account_for_rows(log, found, len(incomplete.rows), times, options)
    _remember_columns(log, has_machines=found.breakdowns.machines is not None)
    how = {"shape": shape, "kind": found.kind or shape, "sheet": sheet, "day_first": day_first}
    units = {"duration_unit": found.duration_unit, "clock_unit": log.clock_unit}
    names = {role: column.name for role, column in log.columns.items()}
    return Reading(
        breakdowns=found.breakdowns,
        planned=found.planned,
        machines=listed_machines(log, found.breakdowns, in_shape, times),
        local_time=local_time,
        rows=rows,
        columns=LogColumns.model_validate(names | how | units),
        counted=log.counted,
        incomplete=incomplete,
        is_elapsed=log.clock_unit is not None,
    )


def _skip_outside_period(log: Log, times: Moments, options: LogFitOptions) -> None:
    """Leave out the rows whose first time lies before `from_date` or after `to_date`."""
    if not log.clock_unit and (options.from_date or options.to_date):
        first, last = (
            (day - EPOCH.date()).days for day in (options.from_date or date.min, options.to_date or date.max)
        )
        days = times.on_the_wall // DAY
        log.skip_where(
            (days < first) | (days > last), "outside_period", lambda _: "Its date is not in the period."
        )


def _shape(log: Log, kind: str) -> Shape:
    if "duration" in log.columns:
        return "durations"
    return "timestamps" if "finished" in log.columns else "events" if kind else "dates"


def _merged(
    log: Log, found: Found, shape: Shape, local_time: LocalTime | None, options: LogFitOptions
) -> Found:
    """Merge the rows of each stop, unless the log says how many breakdowns a row stands for."""
    if "count" in log.columns:
        return found
    are_states = found.kind == "states" and shape != "events"
    merged = merge_stops(found.breakdowns, are_states, None if shape == "events" else local_time)
    if not are_states:
        accounts.report_merging(log, merged, options)
    planned = (
        merge_stops(found.planned, True, None).breakdowns if found.planned and are_states else found.planned
    )
    return found._replace(breakdowns=merged.breakdowns, planned=planned)


def _remember_columns(log: Log, has_machines: bool) -> None:
    """State the column of every role that this shape of log has. `taken_as` stands for the type column."""
    unstated = {"type"} | (_ONLY_IN_ORDERS if "event" in log.columns else _ONLY_IN_EVENTS)
    if not has_machines:  # To say that there is none would make the log one machine's.
        unstated.add("machine")
    form = {
        f"{role}_column": reference(log.table, log.columns[role]) if role in log.columns else NO_COLUMN
        for role in MEANINGS.keys() - unstated
    }
    log.report.remember(**form, clock_unit=log.clock_unit)
