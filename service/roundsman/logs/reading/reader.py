"""Read a log from its bytes to its breakdowns, and account for every row."""

from typing import NamedTuple

from roundsman.logs.reading.breakdowns import Breakdowns, Log
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.moments import read_moments
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.roles import choose_columns, useful_positions
from roundsman.logs.reading.files.table import open_log, read_table
from roundsman.logs.reading.shapes.events import read_events
from roundsman.logs.reading.shapes.orders import read_orders
from roundsman.logs.report import Report, listed, quoted, refusal
from roundsman.models.base import Progress, progress_between
from roundsman.models.logs.fit import LogFitRequest
from roundsman.models.logs.reading import LogColumns, LogRows, Shape

_HARMLESS = {"planned_work", "canceled", "duplicate", "repeated_header", "repeated_start"}
"""Reasons to skip a row that lose no breakdown."""


class Reading(NamedTuple):
    """What a log holds, and how it was understood."""

    breakdowns: Breakdowns
    rows: LogRows
    columns: LogColumns


def read_log(request: LogFitRequest, report: Report, progress: Progress) -> Reading:
    """Read a log, or refuse it by naming the field of the form that would help."""
    source = open_log(request, report, progress_between(progress, 0, 0.2))
    positions = useful_positions(source.header.names, request)
    table = read_table(source, positions, report, progress_between(progress, 0.2, 0.5))
    log = Log(table, choose_columns(table, request, report), report)
    _skip_other_work(log, request.breakdown_types)
    moments, day_first = read_moments(
        table, log.columns, request, report, progress_between(progress, 0.5, 0.85)
    )
    if "event" in log.columns:
        breakdowns, unit = read_events(log, moments["time"], request), None
    else:
        breakdowns, unit = read_orders(log, moments, request)
    skipped = [report.skipped[row] for row in sorted(report.skipped)]
    rows = LogRows(read=len(table.rows), used=len(table.rows) - len(skipped), skipped=skipped)
    if not breakdowns.rows:
        detail = (
            f"No row holds a usable breakdown ({_tally(report)}). Row {skipped[0].row:,}: {skipped[0].detail}"
        )
        raise refusal("file", f"{detail} The columns are {listed(table.names, 100)}.")
    _warn_of_skipped_rows(rows, report)
    names = {role: column.name for role, column in log.columns.items()}
    how = {"shape": _shape(log), "sheet": source.sheet, "day_first": day_first, "duration_unit": unit}
    return Reading(breakdowns, rows, LogColumns.model_validate(names | how))


def _shape(log: Log) -> Shape:
    if "event" in log.columns:
        return "events"
    return (
        "durations" if "duration" in log.columns else "timestamps" if "finished" in log.columns else "dates"
    )


def _skip_other_work(log: Log, breakdown_types: str | None) -> None:
    """Leave out planned work, and orders that were withdrawn."""
    if cells := log.cells("type"):
        wanted = [cells[index] for index in log.kept().tolist()]
        planned = labels.planned_labels(log.columns["type"].name, wanted, breakdown_types, log.report)
        log.skip_where(
            [cell in planned for cell in cells],
            "planned_work",
            lambda index: f"{log.text('type', index)} in {log.name('type')} is not a breakdown.",
        )
    elif breakdown_types:
        detail = (
            "Name the column of these types in `type_column`. The columns are "
            f"{listed(log.table.names, 100)}."
        )
        raise refusal("type_column", detail)
    else:
        _warn_of_planned_remarks(log)
    if cells := log.cells("status"):
        canceled = set(filter(labels.is_canceled, set(cells)))
        log.skip_where(
            [cell in canceled for cell in cells],
            "canceled",
            lambda index: f"{log.name('status')} is {log.text('status', index)}.",
        )


def _warn_of_planned_remarks(log: Log) -> None:
    """Free text is too unsure a ground for leaving rows out, as "Inspection camera dead" shows."""
    chosen = {column.position for column in log.columns.values()}
    for position, cells in log.table.cells.items():
        name = log.table.names[position]
        is_free = position not in chosen and vocabulary.is_remark(name)
        if is_free and (planned := list(filter(labels.begins_as_planned, cells))):
            detail = (
                f"{len(planned):,} rows read like planned work in {quoted(name)}, such as "
                f"{listed(planned, 3)}. They were kept. To leave them out, name that column in "
                "`type_column`."
            )
            log.report.warn("planned_work_kept", detail, "type_column")


def _tally(report: Report) -> str:
    counts = report.skip_counts().most_common()
    return ", ".join(f"{count:,} {code.replace('_', ' ')}" for code, count in counts)


def _warn_of_skipped_rows(rows: LogRows, report: Report) -> None:
    counts = report.skip_counts()
    if planned := counts["planned_work"]:
        detail = (
            f"Planned work is not a breakdown, so {planned:,} of {rows.read:,} rows were left out. The "
            "requests assume that it takes none of this crew's time."
        )
        report.warn("planned_work", detail, "type_column")
    if len(rows.skipped) > planned:
        detail = (
            f"{len(rows.skipped):,} of {rows.read:,} rows were skipped: {_tally(report)}. See `rows.skipped`."
        )
        lost = sum(count for code, count in counts.items() if code not in _HARMLESS)
        if (share := lost / (lost + rows.used)) >= 0.01:
            detail += f" If the faulty ones were breakdowns, the breakdown rate here is {share:.0%} too low."
        report.warn("rows_skipped", detail, "file")
