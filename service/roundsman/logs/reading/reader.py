"""Read a log from its bytes to its breakdowns, and account for every row."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Log
from roundsman.logs.reading.cells.local_time import LocalTime
from roundsman.logs.reading.cells.moments import read_moments
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.roles import choose_columns
from roundsman.logs.reading.files.source import Source, open_log
from roundsman.logs.reading.files.table import read_table
from roundsman.logs.reading.machines import listed_machines
from roundsman.logs.reading.shapes.choice import Found, find_stops
from roundsman.logs.report import Report, listed, refusal
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.logs.fit import LogFitOptions, LogFitRequest
from roundsman.models.logs.reading import CountedValue, LogColumns, LogRows, Shape

_OTHER_WORK = ("planned_work", "no_repair", "no_stop")
_HARMLESS = {*_OTHER_WORK, "canceled", "duplicate", "repeated_header", "repeated_start"}
"""Reasons to skip a row that lose no breakdown."""


class Reading(NamedTuple):
    """What a log holds, and how it was understood."""

    breakdowns: Breakdowns
    planned: Breakdowns | None
    """The planned jobs, if the log has any whose length it tells."""
    machines: dict[str, str]
    """The group of each machine that the log names, by its name in lower case."""
    local_time: LocalTime
    rows: LogRows
    columns: LogColumns
    counted: list[CountedValue]
    incomplete: Breakdowns
    """The breakdowns whose length is missing or faulty. They have only `rows`, `failed` and `labels`."""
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
    left_out = np.isin(table.rows, list(report.skipped))
    return Log(table, choose_columns(table, options, report) if table.rows else {}, report, left_out)


def refuse_if_asked(names: list[str], report: Report) -> None:
    """Raise one error with every open question, and the columns from which to choose."""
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
    moments, day_first = read_moments(table, log.columns, options, report, progress_between(progress, 0, 0.7))
    in_shape = ~log.left_out
    found = find_stops(log, moments, options)
    refuse_if_asked(table.header, report)

    skipped = [report.skipped[row] for row in sorted(report.skipped)]
    rows = LogRows(read=len(table.rows), used=len(table.rows) - len(skipped), skipped=skipped)
    if not found.breakdowns.rows:
        first = f" Row {skipped[0].row:,}: {skipped[0].detail}" if skipped else ""
        detail = f"No row holds a usable breakdown ({_tally(report.skip_counts()) or 'no stop'}).{first}"
        raise refusal("file", f"{detail} The columns are {listed(table.header, 100)}.")
    _warn_of_skipped_rows(rows, found.planned is not None, report)
    shape = _shape(log, found.kind)
    how = {"shape": shape, "kind": found.kind or shape, "sheet": sheet, "day_first": day_first}
    names = {role: column.name for role, column in log.columns.items()}
    if shape == "events" and log.columns.keys().isdisjoint(("machine", "order")):
        found = _of_one_machine(found, report)
    return Reading(
        breakdowns=found.breakdowns,
        planned=found.planned,
        machines=listed_machines(log, found.breakdowns, in_shape, next(iter(moments.values()))),
        local_time=LocalTime.of(list(moments.values()), options.timezone),
        rows=rows,
        columns=LogColumns.model_validate(names | how | {"duration_unit": found.duration_unit}),
        counted=log.counted,
        incomplete=found.breakdowns.take(np.empty(0, np.intp)),
    )


def _of_one_machine(found: Found, report: Report) -> Found:
    detail = "No column names the machine, so all rows were taken to be of one. If not, set `machine_column`."
    report.warn("one_machine", detail, "machine_column")
    for stops in filter(None, (found.breakdowns, found.planned)):
        stops.labels["machine"] = [""] * len(stops.rows)
    return found


def _shape(log: Log, kind: str) -> Shape:
    if "duration" in log.columns:
        return "durations"
    return "timestamps" if "finished" in log.columns else "events" if kind else "dates"


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {code.replace('_', ' ')}" for code, count in counts.most_common())


def _warn_of_skipped_rows(rows: LogRows, has_planned_jobs: bool, report: Report) -> None:
    counts = report.skip_counts()
    if planned := counts["planned_work"]:
        only = "Only `requests.plant` allows" if has_planned_jobs else "No request allows"
        detail = (
            f"Planned work is not a breakdown, so {planned:,} of {rows.read:,} rows were left out: see "
            f"`counted`. {only} for the time that it takes."
        )
        report.warn("planned_work", detail, "type_column")
    if others := counts["no_repair"] + counts["no_stop"]:
        detail = (
            f"{others:,} of {rows.read:,} rows were left out as no stop, or as a stop that needs no repair: "
            f"see `counted`. Their time counts as running time."
        )
        report.warn("not_breakdowns", detail, "type_column")
    if counts.keys() - set(_OTHER_WORK):
        detail = (
            f"{len(rows.skipped):,} of {rows.read:,} rows were skipped: {_tally(counts)}. See `rows.skipped`."
        )
        lost = sum(count for code, count in counts.items() if code not in _HARMLESS)
        if (share := lost / (lost + rows.used)) >= 0.01:
            detail += f" If the faulty ones were breakdowns, the breakdown rate here is {share:.0%} too low."
        report.warn("rows_skipped", detail, "file")
