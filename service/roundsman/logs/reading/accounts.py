"""Say what became of the rows that are no breakdown of their own, and ask where breakdowns may be lost."""

from collections import Counter
from dataclasses import replace

import numpy as np

from roundsman.logs.doubts import WEIGHTY, Doubt
from roundsman.logs.reading.breakdowns import Breakdowns, Log
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.columns.choices import column_answers, column_doubt
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.shapes.choice import Found
from roundsman.logs.reading.shapes.overlaps import Merged
from roundsman.logs.report import listed
from roundsman.models.logs.form import LogFitOptions
from roundsman.models.logs.reading import LogRows
from roundsman.models.problems import RoundsmanError

_NO_FAULT = {"planned_work", "no_repair", "no_stop", "outside_period"}
"""Reasons to skip a row that are no fault of the row."""
_MANY = 0.2
"""Above this ratio of incomplete to complete breakdowns, suspect the column and not open orders."""


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {code.replace('_', ' ')}" for code, count in counts.most_common())


def refuse_if_empty(log: Log, breakdowns: Breakdowns) -> None:
    """Refuse a log in which no row is a usable breakdown, with the questions that might change that."""
    if breakdowns.rows:
        return
    report, counts = log.report, log.report.skip_counts()
    row = min(report.skipped.values(), key=lambda skipped: skipped.row, default=None)
    detail = f"No row holds a usable breakdown ({_tally(counts) or 'no stop'})."
    detail += f" Row {row.row:,}: {row.detail}" if row else ""
    detail += f" The columns are {listed(log.table.header, 100)}."
    raise RoundsmanError.of("invalid-request", detail, "/file", questions=report.questions)


def report_merging(log: Log, merged: Merged, options: LogFitOptions) -> None:
    """Tell of the rows that continue a stop, and ask about those that overlap one."""
    if merged.continuing:
        detail = (
            f"{merged.continuing:,} rows begin as their machine's last one ends, with the same cause or at a "
            "change of shift or day. They were joined to that stop."
        )
        log.report.warn("stops_joined", detail)
    if count := len(merged.overlapping):
        log.report.doubt(
            Doubt(
                "overlapping_breakdowns",
                f"{count:,} rows, such as row {min(merged.overlapping):,}, came while their machine was "
                "still down, and were merged into that breakdown.",
                "Do they belong to it? If not, check its end, or name the column that tells machines apart.",
                "machine_column",
                column_answers(log.table, "machine", [log.columns.get("machine"), None]),
                0 if options.machine_column else count / len(merged.breakdowns.rows),
                count,
                log.columns["machine"].name if "machine" in log.columns else None,
            )
        )


def account_for_rows(
    log: Log, found: Found, incomplete: int, times: Moments, options: LogFitOptions
) -> LogRows:
    """List the skipped rows, and sum them up in warnings."""
    report, read = log.report, len(log.table.rows)
    counts = report.skip_counts()
    if planned := counts["planned_work"]:
        only = "Only `requests.plant` allows" if found.planned else "No request allows"
        detail = (
            f"Planned work is not a breakdown, so {planned:,} of {read:,} rows were left out: see "
            f"`counted`. {only} for the time that it takes."
        )
        report.warn("planned_work", detail, "taken_as")
    if others := counts["no_repair"] + counts["no_stop"]:
        detail = (
            f"{others:,} of {read:,} rows were left out as no stop, or as a stop that needs no repair: "
            f"see `counted`. Their time counts as running time."
        )
        report.warn("not_breakdowns", detail, "taken_as")
    if faults := Counter({code: count for code, count in counts.items() if code not in _NO_FAULT}):
        detail = f"{faults.total():,} of {read:,} rows were skipped: {_tally(faults)}. See `rows.skipped`."
        still = f" {incomplete:,} breakdowns without a usable length still count toward the breakdown rate."
        report.warn("rows_skipped", detail + still * bool(incomplete), "file")
        _ask_about_incomplete(log, len(found.breakdowns.rows), incomplete, options)
        _ask_about_lost_rows(log, len(found.breakdowns.rows) + incomplete, times, options)
    skipped = [report.skipped[row] for row in sorted(report.skipped)]
    return LogRows(read=read, used=read - len(skipped), skipped=skipped)


def _ask_about_incomplete(log: Log, complete: int, incomplete: int, options: LogFitOptions) -> None:
    """Ask whether the column that gives the lengths is the right one, if many breakdowns lack one."""
    ends: tuple[Role, ...] = ("duration", "finished", "event")
    role = next((role for role in ends if role in log.columns), None)
    unexplained = incomplete - log.report.skip_counts()["closed_late"]
    if role is None or getattr(options, f"{role}_column") or unexplained <= _MANY * complete:
        return
    why = f", although {incomplete:,} of {incomplete + complete:,} breakdowns then have no usable length"
    doubt = column_doubt(
        "lengths_missing", log.table, role, [log.columns[role], None], why, incomplete / complete
    )
    log.report.doubt(replace(doubt, rows=incomplete))


def _ask_about_lost_rows(log: Log, breakdowns: int, times: Moments, options: LogFitOptions) -> None:
    """Ask whether a column is the right one, if it lost rows that may be breakdowns."""
    codes = np.array(
        [row.code if (row := log.report.skipped.get(number)) else "" for number in log.table.rows]
    )
    when: Role = "time" if "time" in log.columns else "failed"
    untimed = np.flatnonzero(np.isin(codes, ("no_time", "unreadable_time")) & np.isnan(times.earlier))
    lost: dict[Role, int] = {
        when: sum(_could_be_breakdown(log, index) for index in untimed.tolist())
        + int(np.isin(codes, ("extra_cells", "unreadable_cell")).sum()),
        "machine": int(np.sum(codes == "no_machine")),
        "event": int(np.sum(codes == "unmatched_event")),
    }
    for role, count in lost.items():
        if count > WEIGHTY * breakdowns and role in log.columns and not getattr(options, f"{role}_column"):
            column = log.columns[role]
            log.report.doubt(
                Doubt(
                    "rows_lost",
                    f"{count:,} rows could not be placed by {log.name(role)}. If they were breakdowns, the "
                    f"breakdown rate is {count / (count + breakdowns):.0%} too low.",
                    "Is that the right column? If so, mend those rows or do without them.",
                    f"{role}_column",
                    column_answers(log.table, role, [column, None] if role == "machine" else [column]),
                    count / breakdowns,
                    count,
                    column.name,
                )
            )


def _could_be_breakdown(log: Log, index: int) -> bool:
    """Tell a row without a usable time from a total, a footer, or a row that only lists a machine."""
    cells = [column[index] for column in log.table.cells.values() if column[index]]
    has_machine = "machine" not in log.columns or bool(
        log.table.cells[log.columns["machine"].position][index]
    )
    has_figures = sum(any(map(str.isdigit, cell[:30])) for cell in cells) > 1
    return has_machine and has_figures and not labels.is_total(cells[0])
