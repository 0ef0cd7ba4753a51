"""Decide which columns give the length of a repair, where a log has both timestamps and a duration."""

import numpy as np

from roundsman.logs.doubts import WEIGHTY, Doubt, answer
from roundsman.logs.reading.breakdowns import Log
from roundsman.logs.reading.cells.durations import SECONDS, read_durations
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.naming import reference
from roundsman.logs.reading.columns.vocabulary import NO_COLUMN, Role
from roundsman.logs.report import Report
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats
from roundsman.models.logs.form import LogFitOptions


def stated_lengths(log: Log, options: LogFitOptions) -> tuple[Floats, bool]:
    """Read every duration without a word to the report, and tell whether their unit is known."""
    report, name = Report(), log.columns["duration"].name
    cells, units = log.cells("duration") or [], log.cells("unit")
    return read_durations(
        name, cells, units, log.table.separator, options, report
    ).seconds, not report.is_blocked


def rough_lengths_of_rows(log: Log, moments: dict[Role, Moments], options: LogFitOptions) -> Floats | None:
    """Return the length of every row's stop, well enough to weigh a doubt."""
    if "finished" in log.columns and not moments["finished"].has_only_dates:
        return moments["finished"].earlier - moments.get("started", moments["failed"]).earlier
    return stated_lengths(log, options)[0] if "duration" in log.columns else None


def choose_lengths(log: Log, moments: dict[Role, Moments], options: LogFitOptions) -> None:
    """Give up the columns that would spoil the others, and one of two that each give the length."""
    columns, kept = log.columns, log.kept()
    has_clock = any(not column.has_only_dates for column in moments.values())
    for role in ("started", "finished"):
        if role in columns and moments[role].has_only_dates and (has_clock or "duration" in columns):
            log.drop(role, "it has no times of day.")
    if "started" in columns and not options.started_column:
        expected = np.sum(~moments["finished"].blank[kept]) if "finished" in columns else len(kept)
        if np.sum(~moments["started"].blank[kept]) < expected / 2:
            log.drop("started", "it is blank in most rows.")
    if "duration" in columns and "finished" in columns and not options.duration_column:
        _choose_between(log, moments, options)
    if "duration" not in columns:
        columns.pop("unit", None)


def _choose_between(log: Log, moments: dict[Role, Moments], options: LogFitOptions) -> None:
    """Keep the timestamps or the duration. It is a question if they disagree and the names do not tell."""
    name, has_start = log.columns["duration"].name, "started" in log.columns
    is_repair_time = vocabulary.ranks(name).get("duration") == 0
    if is_repair_time and not has_start:
        return
    if vocabulary.is_labor(name) and has_start:  # It may still show that orders were closed late.
        log.drop("duration")
        return
    stated, has_unit = stated_lengths(log, options)
    begins: dict[Role, bool] = {"started": has_start, "failed": not is_repair_time}
    spans = [moments["finished"].earlier - moments[role].earlier for role in begins if begins[role]]
    scales = [1] if has_unit else SECONDS.values()
    kept = log.kept()
    apart = min(_disagreement(span[kept], scale * stated[kept]) for span in spans for scale in scales)
    is_general = not (has_start or vocabulary.is_downtime(name) or vocabulary.is_labor(name))
    if apart <= WEIGHTY:
        if not (is_general and has_unit):
            log.drop("duration")
        return
    is_closing = vocabulary.ranks(log.columns["finished"].name).get("finished") == vocabulary.CLOSING_RANK
    takes_stated = has_unit and not (has_start or options.finished_column) and (is_closing or is_general)
    duration, finish = (reference(log.table, log.columns[role]) for role in ("duration", "finished"))
    answers = [
        answer(f"The time until {log.name('finished')}", duration_column=NO_COLUMN, finished_column=finish),
        answer(log.name("duration"), duration_column=duration, finished_column=NO_COLUMN),
    ][:: -1 if takes_stated else 1]
    doubt = Doubt(
        "lengths_disagree",
        f"{log.name('duration')} disagrees with the time until {log.name('finished')}. "
        f"The {'former' if takes_stated else 'latter'} was used.",
        "Which is the length of a repair?",
        "duration_column",
        answers,
        apart,
        len(kept),
        name,
    )
    log.drop("finished" if takes_stated else "duration")
    log.report.doubt(doubt)


def _disagreement(spans: Floats, stated: Floats) -> float:
    """Return the share by which the means of two kinds of length differ, beyond their rounding."""
    both = (spans >= 0) & (stated >= 0)
    if not spans[both].any():
        return 0
    step = max(rounding_step(stated[both]), 60)
    return abs(
        float(np.where(np.abs(stated - spans) <= step, 0, stated - spans)[both].sum() / spans[both].sum())
    )
