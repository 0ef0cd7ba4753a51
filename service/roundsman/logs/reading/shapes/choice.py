"""Tell which shape the rows of a log have, and read them so."""

import re
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Log, Mask
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.labels import Event
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.contents import Column
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.counting.sorting import Sorter, Sorting
from roundsman.logs.reading.counting.topics import Topic, telling_columns
from roundsman.logs.reading.counting.verdicts import Kind, Setting
from roundsman.logs.reading.shapes import events, periods, states
from roundsman.logs.reading.shapes.lengths import choose_lengths, rough_lengths_of_rows
from roundsman.logs.reading.shapes.orders import read_orders
from roundsman.models.base import TimeUnit
from roundsman.models.logs.form import LogFitOptions

_REPEATS = 0.1
"""If more than this share of events repeat the one before, the rows are states. A smaller share is put down
to lost events."""


class Found(NamedTuple):
    """The stops that the rows stand for."""

    kind: str
    """`events`, `states` or `samples`; empty for work orders."""
    breakdowns: Breakdowns
    planned: Breakdowns | None = None
    duration_unit: TimeUnit | None = None


def find_stops(log: Log, moments: dict[Role, Moments], options: LogFitOptions) -> Found:
    """Find the breakdowns and the planned jobs, and skip every row that is part of neither."""
    if "event" in log.columns:
        return _read_events(log, moments["time"], options)
    return _read_rows(log, moments, options)


def _read_events(log: Log, moments: Moments, options: LogFitOptions) -> Found:
    """Read a log with a column of events or states."""
    times, interval = moments.earlier, states.polling_interval(log, moments.earlier)
    sorter = Sorter(log, options, Setting(is_polled=False, has_lengths=True), ~log.left_out)
    meanings = events.read_meanings(log, options, sorter)
    sorting = sorter.sort(meanings.events == Event.BROKE)
    events.skip_unknown_events(log, meanings)
    log.skip_untimed("time", moments, "no_time")
    log.skip_without_machine()
    events.drop_unshared_orders(log)
    is_state = meanings.kinds == Kind.RUNNING
    has_other_states = is_state.any() and (meanings.kinds == Kind.NO_REPAIR).any()
    repeats = states.repeated_share(log.aside((meanings.events >= 0) & ~log.left_out), times, meanings.events)
    if "order" in log.columns or not (has_other_states or repeats > _REPEATS):
        kind = "states" if is_state.any() else "events"
        return Found(kind, events.read_events(log, times, meanings, sorting))
    counts = sorting.kinds == Kind.BREAKDOWN
    raised, in_repair = (meanings.events == event for event in (Event.BROKE, Event.STARTED))
    if interval is None and not has_other_states:
        raised = states.with_alarms_open(log, times, raised, meanings.events == Event.FIXED)
    planned = (np.maximum(sorting.kinds, meanings.kinds) == Kind.PLANNED) & (meanings.events != Event.FIXED)
    return _read_runs(log, moments, (raised | in_repair) & counts, in_repair, planned, interval, options)


def _read_rows(log: Log, moments: dict[Role, Moments], options: LogFitOptions) -> Found:
    """Read a log of work orders, or one whose rows turn out to be states by a flag or a code."""
    failed = moments["failed"]
    has_lengths = not log.columns.keys().isdisjoint(("started", "finished", "duration", "count"))
    interval = states.polling_interval(log, failed.earlier)
    could_be_states = not (has_lengths or failed.has_only_dates)
    is_failure_log = vocabulary.speaks_of_failure(log.columns["failed"].name)
    sorting = Sorter(
        log,
        options,
        Setting(could_be_states and interval is not None, has_lengths, is_failure_log),
        ~log.left_out & ~np.isnan(failed.earlier) & ~_have_no_length(log),
        cache(lambda: rough_lengths_of_rows(log, moments, options)),
    ).sort()
    down, planned = (sorting.kinds == kind for kind in (Kind.BREAKDOWN, Kind.PLANNED))
    if could_be_states and _has_states(log, failed, sorting, interval):
        log.skip_untimed("failed", failed, "no_time")
        log.skip_without_machine()
        return _read_runs(log, failed, down, np.zeros_like(down), planned, interval, options)
    is_planned = planned & ~log.left_out
    has_states = _tells_how_long_it_ran(log, sorting.kinds == Kind.RUNNING)
    sorting.skip_others(log)
    choose_lengths(log, moments, options)
    _choose_cause(log)
    counts = periods.skip_without_count(log)
    breakdowns, unit = read_orders(log, moments, options, has_states)
    if counts is not None:
        breakdowns = periods.one_by_one(
            breakdowns, counts[np.searchsorted(log.table.rows, breakdowns.rows)], interval
        )
        log.incomplete[:] = np.repeat(log.incomplete, counts[log.incomplete]).tolist()
    elif not (options.count_column or has_states or "finished" in log.columns):
        periods.doubt_single_rows(log, interval is not None, log.report.skip_counts()["no_stop"])
    found = Found("states" if has_states else "", breakdowns, None, unit)
    if not is_planned.any() or breakdowns.repair is None:
        return found
    if "started" in log.columns:  # Planned work often has no time of breakdown.
        is_blank, started = failed.blank, moments["started"]
        due = np.where(is_blank, started.earlier, failed.earlier)
        moments = moments | {"failed": replace(failed, earlier=due, blank=is_blank & started.blank)}
    jobs = log.aside(is_planned)
    is_late = options.closed_late or any(doubt.code == "closed_late" for doubt in log.report.doubts)
    as_above = options.model_copy(update={"closed_late": is_late, "decimal_comma": log.decimal_comma})
    done, _ = read_orders(jobs, moments, as_above, has_states)
    is_usable = done.rows and done.repair is not None and not jobs.report.is_blocked
    return found._replace(planned=done) if is_usable else found


def _have_no_length(log: Log) -> Mask:
    """Mark the rows whose downtime is 0, and whose kind therefore does not matter."""
    if "duration" not in log.columns or not vocabulary.is_downtime(log.columns["duration"].name):
        return np.zeros_like(log.left_out)
    position = log.columns["duration"].position
    zeros = {value for value in log.table.counts(position) if value[:1] == "0" and labels.is_zero(value)}
    return np.fromiter(map(zeros.__contains__, log.table.cells[position]), bool, len(log.left_out))


def _choose_cause(log: Log) -> None:
    """Find the column by which two rows can name the same cause."""
    causes = [(t, p) for p, t in telling_columns(log).items() if t in (Topic.FAULT, Topic.REASON)]
    if "mode" in log.columns:
        log.columns["cause"] = log.columns["mode"]
    elif causes:
        log.columns["cause"] = Column(log.table.names[max(causes)[1]], max(causes)[1])


def _has_states(log: Log, times: Moments, sorting: Sorting, interval: float | None) -> bool:
    """Tell rows that are samples, or that come as the machine stops and starts, from rows of breakdowns."""
    if interval is not None:
        return bool(sorting.kinds.any())
    is_running = sorting.kinds == Kind.RUNNING
    return bool(is_running.any()) and states.repeated_share(log, times.earlier, sorting.kinds) <= 2 * _REPEATS


def _tells_how_long_it_ran(log: Log, running: Mask) -> bool:
    """Tell whether the rows are states: only then does a row of a running machine have a length."""
    role: Role = "duration" if "duration" in log.columns else "finished"
    if role not in log.columns or "started" in log.columns:
        return False
    if vocabulary.ranks(log.columns[role].name).get(role) == 0:  # It is named for the repair.
        return False
    cells = log.picked(role, np.flatnonzero(running)[:1000]) or []
    return sum(1 for cell in cells if re.search("[1-9]", cell)) > len(cells) / 2


def _read_runs(
    log: Log,
    times: Moments,
    down: Mask,
    in_repair: Mask,
    planned: Mask,
    interval: float | None,
    options: LogFitOptions,
) -> Found:
    jobs = states.read_states(log.aside(~log.left_out), times.earlier, planned, np.zeros_like(down), interval)
    if not options.count_column:
        states.doubt_runs(log, times.earlier, down & ~in_repair)
    breakdowns = states.read_states(log, times.earlier, down, in_repair, interval)
    return Found("states" if interval is None else "samples", breakdowns, jobs if jobs.rows else None)
