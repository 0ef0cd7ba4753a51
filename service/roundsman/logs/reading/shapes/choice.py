"""Tell which shape the rows of a log have, and read them so."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Log, Mask
from roundsman.logs.reading.cells.labels import Event, Kind
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.counting.sorting import Sorting, skip_canceled, sort_rows
from roundsman.logs.reading.shapes import events, states
from roundsman.logs.reading.shapes.orders import read_orders
from roundsman.models.base import TimeUnit
from roundsman.models.logs.fit import LogFitOptions

_REPEATS = 0.1
"""Events of which more than this share repeat the one before are states. Fewer have lost their partner."""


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
    times, meanings = moments.earlier, events.read_meanings(log, options)
    interval = states.polling_interval(log, times)
    sorting = sort_rows(log, options, is_polled=False)
    events.skip_unknown_events(log, meanings)
    log.skip_untimed("time", moments, "no_time")
    log.skip_without_machine()
    events.drop_unshared_orders(log)
    is_state = meanings.kinds == Kind.RUNNING
    has_other_states = is_state.any() and (meanings.kinds == Kind.NO_REPAIR).any()
    repeats = states.repeated_share(log.aside(meanings.events >= 0), times, meanings.events)
    if "order" in log.columns or not (has_other_states or repeats > _REPEATS):
        kind = "states" if is_state.any() else "events"
        return Found(kind, events.read_events(log, times, meanings, sorting))
    counts = sorting.kinds == Kind.BREAKDOWN
    raised, in_repair = (meanings.events == event for event in (Event.BROKE, Event.STARTED))
    if interval is None and not has_other_states:
        raised = states.with_alarms_open(log, times, raised, meanings.events == Event.FIXED)
    planned = (np.maximum(sorting.kinds, meanings.kinds) == Kind.PLANNED) & (meanings.events != Event.FIXED)
    return _read_runs(log, moments, (raised | in_repair) & counts, in_repair, planned, interval)


def _read_rows(log: Log, moments: dict[Role, Moments], options: LogFitOptions) -> Found:
    """Read a log of work orders, or one whose rows turn out to be states by a flag or a code."""
    failed = moments["failed"]
    has_lengths = not log.columns.keys().isdisjoint(("started", "finished", "duration"))
    interval = None if has_lengths else states.polling_interval(log, failed.earlier)
    sorting = sort_rows(log, options, is_polled=interval is not None and not failed.has_only_dates)
    down, planned = (sorting.kinds == kind for kind in (Kind.BREAKDOWN, Kind.PLANNED))
    if not has_lengths and not failed.has_only_dates and _has_states(log, failed, sorting, interval):
        log.skip_untimed("failed", failed, "no_time")
        log.skip_without_machine()
        return _read_runs(log, failed, down, np.zeros_like(down), planned, interval)
    skip_canceled(log)
    jobs = log.aside(planned)
    has_states = _tells_how_long_it_ran(log, sorting.kinds == Kind.RUNNING)
    sorting.skip_others(log)
    breakdowns, unit = read_orders(log, moments, options, has_states)
    found = Found("states" if has_states else "", breakdowns, None, unit)
    if not len(jobs.kept()) or breakdowns.repair is None:
        return found
    if "started" in moments:  # Planned work often has no time of breakdown.
        is_blank, started = failed.blank, moments["started"]
        due = np.where(is_blank, started.earlier, failed.earlier)
        moments = moments | {"failed": replace(failed, earlier=due, blank=is_blank & started.blank)}
    done, _ = read_orders(jobs, moments, options, has_states)
    is_usable = done.rows and done.repair is not None and not jobs.report.is_blocked
    return found._replace(planned=done) if is_usable else found


def _has_states(log: Log, times: Moments, sorting: Sorting, interval: float | None) -> bool:
    """Tell rows that are samples, or that come as the machine stops and starts, from rows of breakdowns."""
    if interval is not None:
        return bool(sorting.kinds.any())
    is_running = sorting.kinds == Kind.RUNNING
    return bool(is_running.any()) and states.repeated_share(log, times.earlier, sorting.kinds) <= 2 * _REPEATS


def _tells_how_long_it_ran(log: Log, running: Mask) -> bool:
    """Tell states, which have a length while the machine runs too, from stops, which then have none."""
    role: Role = "duration" if "duration" in log.columns else "finished"
    if role not in log.columns or "started" in log.columns:
        return False
    if vocabulary.ranks(log.columns[role].name).get(role) == 0:  # It is named for the repair.
        return False
    cells = log.picked(role, np.flatnonzero(running)[:1000]) or []
    return sum(1 for cell in cells if re.search("[1-9]", cell)) > len(cells) / 2


def _read_runs(
    log: Log, times: Moments, down: Mask, in_repair: Mask, planned: Mask, interval: float | None
) -> Found:
    jobs = states.read_states(log.aside(~log.left_out), times.earlier, planned, np.zeros_like(down), interval)
    breakdowns = states.read_states(log, times.earlier, down, in_repair, interval)
    return Found("states" if interval is None else "samples", breakdowns, jobs if jobs.rows else None)
