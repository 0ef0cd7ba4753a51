"""Find the orders that were closed some time after the work ended.

Their finishes bunch at the ends of shifts or at midnight, or outlast the labour hours that were booked. Taken
as written, they lengthen the repairs and seem to need a larger crew.
"""

from typing import NamedTuple

import numpy as np

from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.reading.breakdowns import Log, Mask
from roundsman.logs.reading.cells.durations import rough_lengths, unit_in_name
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.cells.timestamps import DAY
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.report import quoted
from roundsman.models.base import Floats
from roundsman.models.logs.form import LogFitOptions

_MINUTES = 24 * 60
_FEWEST_BUNCHED = 5
_LEAST_BUNCHED_SHARE = 0.03
_SLACK = 1800
"""Seconds allowed for rounding and walking. A job was closed late if it lasts longer than 1.5 times its
labour hours plus this."""
_NIGHT = 6 * 3600


class _Booked(NamedTuple):
    """The time that was booked to each row."""

    name: str
    seconds: Floats


def on_time_finishes(
    log: Log,
    moments: dict[Role, Moments],
    began: Floats,
    finished: Floats,
    stated: Floats | None,
    options: LogFitOptions,
) -> Floats:
    """Move each late finish back to where the booked hours put it. Without those, skip its row."""
    usable = ~log.left_out
    if options.closed_late is False or not usable.any():
        return finished
    lengths, has_start = finished - began, "started" in log.columns
    bunched, times = _bunched(log, moments, usable)
    booked = _booked(log, stated) if has_start else None
    if stated is not None and not (booked and times):
        return finished  # The repair times do not come from the finishes.
    late, true_lengths = bunched, np.full(len(lengths), np.nan)
    if booked is not None:
        hours = np.where(usable & (booked.seconds > 0), booked.seconds, np.nan)
        outlasts = (lengths > 1.5 * hours + _SLACK) & ~bunched
        on_time = (hours > 0) & (lengths > 0) & ~outlasts & ~bunched
        people = max(np.median(hours[on_time] / lengths[on_time]), 1) if on_time.any() else 1
        true_lengths = np.minimum(np.round(hours / people), lengths)
        if stated is None and not _pause_overnight(moments, outlasts, lengths - hours):
            late = bunched | outlasts
    if not late.any():
        return finished
    after = np.where(late, true_lengths, lengths)[usable]
    if np.isnan(after).all():
        return finished
    stake = max(abs(1 - np.nanmean(after) / max(lengths[usable].mean(), 1)), np.isnan(after).mean())
    is_answered = options.closed_late or stated is not None
    log.report.doubt(_doubt(log, late, times, booked, 0 if is_answered else float(stake)))
    log.skip_where(
        late & np.isnan(true_lengths),
        "closed_late",
        lambda i: f"{log.text('finished', i)} is when the order was closed.",
    )
    return np.where(late, began + true_lengths, finished)


def _bunched(log: Log, moments: dict[Role, Moments], usable: Mask) -> tuple[Mask, list[str]]:
    """Mark the finishes at those times of day that have far more than chance or a coarse clock gives."""
    if log.clock_unit or moments["finished"].has_only_dates:
        return np.zeros_like(usable), []
    ends, begins = (np.nan_to_num(moments[role].on_the_wall) // 60 for role in ("finished", "failed"))
    counts, beginning = (
        np.bincount((minutes[usable] % _MINUTES).astype(np.intp), minlength=_MINUTES)
        for minutes in (ends, begins)
    )
    days = np.bincount((np.unique(ends[usable]) % _MINUTES).astype(np.intp), minlength=_MINUTES)
    nearby = np.maximum(np.roll(counts, 60), np.roll(counts, -60))
    is_bunch = (days >= _FEWEST_BUNCHED) & (counts >= _LEAST_BUNCHED_SHARE * usable.sum())
    is_bunch &= counts > 4 * np.maximum(nearby, beginning) + 3
    is_bunch &= counts > 4 * (np.roll(beginning, -1))  # A stop that goes on at 00:00 may end at 23:59.
    is_bunch &= np.isin(np.arange(_MINUTES) % 15, (0, 14))
    times = [f"{minute // 60:02}:{minute % 60:02}" for minute in np.flatnonzero(is_bunch).tolist()]
    return usable & is_bunch[(ends % _MINUTES).astype(np.intp)], times


def _booked(log: Log, stated: Floats | None) -> _Booked | None:
    if stated is not None:
        name = log.columns["duration"].name
        return None if vocabulary.is_downtime(name) else _Booked(name, stated)
    for position, cells in log.table.cells.items():
        if vocabulary.is_labor(name := log.table.names[position]) and unit_in_name(name):
            return _Booked(name, rough_lengths(name, cells, log.table.separator))
    return None


def _pause_overnight(moments: dict[Role, Moments], outlasts: Mask, excess: Floats) -> bool:
    """Tell repairs that rest while the crew is at home: nearly all that outlast their hours span a night."""
    days = [moments[role].on_the_wall[outlasts] // DAY for role in ("started", "finished")]
    rests = (days[1] > days[0]) & (excess[outlasts] > _NIGHT)
    hours_with_finishes = np.unique(np.nan_to_num(moments["finished"].on_the_wall) % DAY // 3600)
    return bool(outlasts.any() and rests.mean() >= 0.8 and len(hours_with_finishes) <= 20)


def _doubt(log: Log, late: Mask, times: list[str], booked: _Booked | None, stake: float) -> Doubt:
    signs = [f"bunch at {', '.join(times)}"] * bool(times)
    signs += [f"outlast the time in {quoted(booked.name)}"] if booked else []
    cure = (
        f"Their lengths come from {quoted(booked.name)}" if booked else "They count, but their lengths do not"
    )
    return Doubt(
        "closed_late",
        f"{late.sum():,} finishes in {log.name('finished')} {' or '.join(signs)}, as if the orders were "
        f"closed after the work ended. {cure}.",
        "Were they closed late?",
        "closed_late",
        [
            answer("Yes, the work ended earlier", closed_late=True),
            answer("No, it ended then", closed_late=False),
        ],
        stake,
        int(late.sum()),
        log.columns["finished"].name,
    )
