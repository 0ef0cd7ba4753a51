"""The days on which a plant was closed: stated in the form, or found in the silences of its log.

A silence is measured in the time that machines ran during it, so neither a weekend nor the long repair of a
lone machine is one. It is taken for a closure if it holds a whole day of production and is longer than the
log's other silences make plausible. Times are on the plant's own clock.
"""

import math
from datetime import date, timedelta
from typing import TypeAlias

import numpy as np

from roundsman.logs.calendars.week import MINUTES_A_DAY, Week, weeks_and_rest
from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.fitting.samples import longest_plausible
from roundsman.logs.reading.breakdowns import Breakdowns, Mask
from roundsman.logs.reading.cells.timestamps import DAY
from roundsman.logs.report import Report
from roundsman.models.base import Floats
from roundsman.models.logs.form import LogFitOptions, closed_ranges

Closures: TypeAlias = tuple[tuple[int, int], ...]
"""For each closure in order, its first day and the day after its last, counted from 1970."""

_EPOCH = date(1970, 1, 1)
_BY_CHANCE = 0.01
"""A silence is looked into if a Poisson stream has one so long with less than this probability."""
_IDLE_WEEKDAY = 0.1
"""A day of the week with less than this share of the busiest one's breakdowns is no day of production."""
_MOST_CLOSURES = 100
_QUOTED = 4
_STRAYS = 0.02
"""If no more than this share of the breakdowns lies beyond a silence, their dates may be mistyped."""
_YEAR_DAYS, _NEARLY_A_YEAR = 365, 345


def days_of(closure: tuple[int, int]) -> tuple[date, date]:
    """Return the first and the last day of a closure."""
    return _EPOCH + timedelta(closure[0]), _EPOCH + timedelta(closure[1] - 1)


def find_closures(
    breakdowns: Breakdowns,
    failed: Floats,
    machines: int | None,
    production: Week,
    options: LogFitOptions,
    report: Report,
) -> Closures:
    """Take the closures that the form states, or else infer them. `failed` has every breakdown, in order.

    Dates that all lie outside the log, as those of a stored form do, say nothing about it.
    """
    ranges = closed_ranges(options.closed_dates or "none")
    stated = _joined([((first - _EPOCH).days, (last - _EPOCH).days + 1) for first, last in ranges])
    concerns_log = any(first * DAY <= failed[-1] and end * DAY > failed[0] for first, end in stated)
    silent = _silent_days(breakdowns, failed, machines, production.closed_on(stated))
    if concerns_log or (options.closed_dates and not stated):
        _warn(silent, stated, failed, report)
        return stated
    if silent:
        _ask(silent, stated, breakdowns, failed, production, report)
    return _joined([*stated, *silent])


def weeks_per_year(production: Week, failed: Floats) -> float | None:
    """Count the open weeks of a year. A log that is a few days short of one is widened at both ends."""
    days = np.ptp(failed) / DAY
    without_strays = np.ptp(np.quantile(failed, [_STRAYS, 1 - _STRAYS], method="nearest")) / DAY
    if days < _NEARLY_A_YEAR or without_strays < days / 2:
        return None
    ends = failed[[0, -1]] + np.array([-1, 1]) * max(_YEAR_DAYS - days, 0) * DAY / 2
    open_share = np.ptp(production.clock(ends)) / np.ptp(production.closed_on(()).clock(ends))
    return round(float(open_share) * _YEAR_DAYS / 7, 2) or None


def _joined(closures: list[tuple[int, int]]) -> Closures:
    """Put closures in order, and join those that touch."""
    joined: list[tuple[int, int]] = []
    for first, end in sorted(closures):
        if joined and first <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((first, end))
    return tuple(joined)


def _silent_days(breakdowns: Breakdowns, failed: Floats, machines: int | None, production: Week) -> Closures:
    """Find the whole days of production within the silences that chance cannot explain."""
    by_weekday = np.bincount((weeks_and_rest(failed)[1] // DAY).astype(np.intp), minlength=7)
    week = production & Week(np.repeat(by_weekday > _IDLE_WEEKDAY * by_weekday.max(), MINUTES_A_DAY))
    instants = np.unique(failed)
    readings = week.clock(instants)
    silences = np.diff(readings)
    if machines and breakdowns.finished is not None:
        began, ended = week.clock(breakdowns.failed), week.clock(breakdowns.finished)
        stood = _time_since(began, readings) - _time_since(ended, readings)
        silences = np.maximum(silences - np.diff(stood) / machines, 0)
    firsts, ends = instants[:-1] // DAY + 1, instants[1:] // DAY
    holds_a_day = week.clock(ends * DAY) > week.clock(firsts * DAY)
    found = np.flatnonzero(_implausible(silences, holds_a_day))
    closures = []
    for index in found[np.argsort(-silences[found])][:_MOST_CLOSURES].tolist():
        days = np.arange(firsts[index], ends[index] + 1)
        working = days[:-1][np.diff(week.clock(days * DAY)) > 0]
        closures.append((int(working[0]), int(working[-1]) + 1))
    return _joined(closures)


def _time_since(moments: Floats, instants: Floats) -> Floats:
    """Add up, at each instant, the time that has passed since each of the earlier moments."""
    moments = np.sort(moments) - instants[0]
    earlier = np.searchsorted(moments, instants - instants[0])
    total: Floats = earlier * (instants - instants[0]) - np.append(0, np.cumsum(moments))[earlier]
    return total


def _implausible(silences: Floats, holds_a_day: Mask) -> Mask:
    """Mark the silences that are too long both for a Poisson stream and beside the log's other silences."""
    marked = np.zeros_like(holds_a_day)
    if not silences.any():
        return marked
    multiple = math.log(len(silences) / _BY_CHANCE)
    while (more := holds_a_day & ~marked & (silences > multiple * silences[~marked].mean())).any():
        marked |= more
    while marked.any() and (cleared := marked & (silences <= longest_plausible(silences[~marked]))).any():
        marked[np.argmin(np.where(cleared, silences, np.inf))] = False
    return marked


def _written(closures: Closures) -> str:
    """Write closures as the form takes them."""
    return ", ".join(
        str(first) if first == last else f"{first}..{last}" for first, last in map(days_of, closures)
    )


def _quoted(closures: Closures) -> str:
    more = len(closures) - _QUOTED
    return _written(closures[:_QUOTED]) + f" and {more:,} more stretches" * (more > 0)


def _ask(
    silent: Closures, stated: Closures, breakdowns: Breakdowns, failed: Floats, week: Week, report: Report
) -> None:
    closed, ends = week.closed_on(silent), failed[[0, -1]]
    stake = share = float(1 - np.ptp(closed.clock(ends)) / np.ptp(week.clock(ends)))
    if breakdowns.finished is not None:  # A stop that lasts through a closure is shortened by it.
        before, after = (
            np.sum(w.clock(breakdowns.finished) - w.clock(breakdowns.failed)) for w in (week, closed)
        )
        stake = max(share, float(1 - after / before) if before else 0)
    finding = (
        f"Nothing broke down on {_quoted(silent)}, which chance cannot explain. Those days, {share:.1%} of "
        "the log, were taken as closed and do not count as running time."
    )
    answers = [
        answer("Yes, it was closed", closed_dates=_written(_joined([*stated, *silent]))),
        answer("No, it was running", closed_dates="none"),
    ]
    if np.mean(failed < silent[0][0] * DAY) <= _STRAYS:
        first = days_of(silent[0])[1] + timedelta(1)
        answers.append(answer("The few dates before it are mistyped", from_date=first.isoformat()))
    if np.mean(failed >= silent[-1][1] * DAY) <= _STRAYS:
        last = days_of(silent[-1])[0] - timedelta(1)
        answers.append(answer("The few dates after it are mistyped", to_date=last.isoformat()))
    report.doubt(Doubt("closed_dates", finding, "Was the plant closed?", "closed_dates", answers, stake))


def _warn(silent: Closures, stated: Closures, failed: Floats, report: Report) -> None:
    """Say where the log contradicts the form."""
    if silent:
        detail = (
            f"Nothing broke down on {_quoted(silent)}, which chance cannot explain. Days that `closed_dates` "
            "does not list were counted as running time. Add them if the plant was closed."
        )
        report.warn("unexplained_silence", detail, "closed_dates")
    if inside := int(np.sum(np.searchsorted(np.ravel(stated) * DAY, failed, "right") % 2)):
        detail = (
            f"{inside:,} breakdowns fall on closed days. They were counted, and the time of those days was "
            "not. Check `closed_dates`."
        )
        report.warn("outside_hours", detail, "closed_dates")
