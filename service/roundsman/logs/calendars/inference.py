"""Find the hours of the week in which something happens, where a log clearly shows them.

The events are counted by quarter hour of the week, and taken to come at one rate r in the open quarters and
at a hundredth of it in the closed ones. For a quarter with n events in an exposure of e, being open then adds
n log(100) - 0.99 r e to the logarithm of the likelihood. The search first takes the one daily window, and the
days, that gain most. It then makes the exceptions that gain enough by themselves: a daily break, a short
Saturday. Whole hours are preferred, since shifts keep to them. The hours stand only if they are far likelier
than one rate throughout, so a plant that works round the clock is given none.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d
from scipy.special import xlogy

from roundsman.logs.calendars.week import WEEK, Week, weeks_and_rest
from roundsman.logs.reading.breakdowns import Mask
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats

_QUARTER = 900
_QUARTERS, _QUARTERS_A_DAY = WEEK // _QUARTER, 96
_STRAY = 0.01
_SHORTEST_WINDOW, _SHORTEST_EXCEPTION = 12, 2
"""In quarters."""
_CLEAR, _EXCEPTION = 18.0, 10.0
"""The gains in log-likelihood that the hours need, and that an exception needs. A week has about 10^5
stretches to choose from, so one of them gains about 8 by chance."""
_ROUND_TIME = np.tile([3.0, 0.0, 1.5, 0.0], 2 * _QUARTERS // 4 + 1)
"""What a stretch gains by beginning or ending at each quarter."""
_MOST_EXCEPTIONS = 12
_MOST_OUTSIDE = 0.1
_FEWEST_HOURS, _FEWEST_DAYS = 50, 14
"""Hours of the clock that hold an event, and days from the first event to the last."""


class Inferred(NamedTuple):
    """Hours that fit a log."""

    week: Week
    is_clear: bool
    """Whether the log is long enough to trust them."""


def exposure(begins: Floats, ends: Floats) -> Floats:
    """Add up, for each quarter hour of the week, the seconds that some stretches of time spend in it."""

    def until(times: Floats) -> Floats:
        weeks, rest = weeks_and_rest(times)
        quarters = (rest / _QUARTER).astype(np.intp)
        later = len(times) - np.cumsum(np.bincount(quarters, minlength=_QUARTERS))
        seconds: Floats = _QUARTER * (weeks.sum() + later) + np.bincount(
            quarters, rest - _QUARTER * quarters, _QUARTERS
        )
        return seconds

    return np.maximum(until(ends) - until(begins), 0)


def within(week: Week) -> Floats:
    """Return the open share of each quarter hour."""
    shares: Floats = week.minutes.reshape(_QUARTERS, -1).mean(axis=1)
    return shares


def infer_hours(events: Floats, exposed: Floats | None = None) -> Inferred | None:
    """Find the hours of some events, or None if they come at all hours.

    `exposed` is the time in each quarter in which one could have come; by default, all from first to last.
    """
    events = np.unique(events // 60) * 60
    step = rounding_step(np.diff(events))
    if len(events) < 10 or step > 3600:
        return None
    exposed = exposure(events[:1], events[-1:] + step) if exposed is None else exposed
    counts = np.bincount((weeks_and_rest(events)[1] // _QUARTER).astype(np.intp), minlength=_QUARTERS)
    spread = math.ceil(step / _QUARTER)
    # Events in one hour may have one cause, so the evidence is that of the hours that hold any.
    hours = len(np.unique(events // 3600))
    spread_out = sum(np.roll(counts, shift) for shift in range(spread)) * (hours / len(events) / spread)
    weights: Floats = np.where(exposed > 0, spread_out, 0).astype(np.float64)
    if not weights.any():
        return None

    is_open = np.ones(_QUARTERS, dtype=bool)
    for _ in range(4):
        before, is_open = is_open, _daily_window(gains := _gains(weights, exposed, is_open))
        if np.array_equal(before, is_open):
            break
    if not _is_spread_over(is_open & (exposed > 0), weights):
        return None
    is_open = _with_exceptions(is_open, gains)
    found, time = (np.array([values[is_open].sum(), values[~is_open].sum()]) for values in (weights, exposed))
    if not time.all():
        return None
    gain = xlogy(found, found / time).sum() - xlogy(found.sum(), found.sum() / time.sum())
    if gain < _CLEAR or found[1] > _MOST_OUTSIDE * min(found.sum(), found[0] * time[1] / time[0]):
        return None
    is_long = hours >= _FEWEST_HOURS and events[-1] - events[0] >= _FEWEST_DAYS * 86_400
    return Inferred(Week(np.repeat(is_open, _QUARTER // 60)), bool(is_long))


def _gains(counts: Floats, exposed: Floats, is_open: Mask) -> Floats:
    """Return what each quarter gains by being open, at the rate of those that are open so far.

    A crew starts on the night's backlog in a rush. So that its quiet afternoons are not taken for absence,
    the rate is at most twice that of a quiet hour among the open ones.
    """
    by_hour, exposed_by_hour = ((values * is_open).reshape(-1, 4).sum(axis=1) for values in (counts, exposed))
    rate = by_hour.sum() / max(exposed_by_hour.sum(), 1)
    seen = (exposed_by_hour > 0) & (by_hour > 0)
    if seen.any() and not is_open.all() and np.median(by_hour[seen]) >= 3:
        rate = min(rate, 2 * np.quantile(by_hour[seen] / exposed_by_hour[seen], 0.3))
    gains: Floats = counts * -math.log(_STRAY) - (1 - _STRAY) * rate * exposed + 1e-6
    return gains


def _stretch_sums(values: Floats, longest: int) -> Floats:
    """Add up a circle of values from each start, for each length from 0."""
    sums = np.append(0, np.cumsum(np.tile(values, 2)))
    stretches: Floats = sliding_window_view(sums, longest + 1)[: len(values)] - sums[: len(values), None]
    return stretches


def _best_exception(values: Floats) -> tuple[float, int, int]:
    """Return the greatest sum of a stretch of at most half a circle of values, with its start and length.

    Round times break near ties. A sliding maximum over the ends makes the work linear in the values.
    """
    count, width = len(values), len(values) // 2 - _SHORTEST_EXCEPTION + 1
    sums = np.append(0, np.cumsum(np.tile(values, 2)))
    of_ends = (sums + _ROUND_TIME[: len(sums)])[_SHORTEST_EXCEPTION:]
    best_ends = maximum_filter1d(of_ends, width, origin=-(width // 2))[:count]
    start = int(np.argmax(best_ends - sums[:count] + _ROUND_TIME[:count]))
    length = _SHORTEST_EXCEPTION + int(np.argmax(of_ends[start : start + width]))
    return float(sums[start + length] - sums[start]), start, length


def _daily_window(gains: Floats) -> Mask:
    """Find the one window that gains most over the days on which it gains at all. Round times break ties."""
    by_day = _stretch_sums(gains, _QUARTERS_A_DAY).reshape(7, _QUARTERS_A_DAY, -1)
    starts, lengths = np.ogrid[:_QUARTERS_A_DAY, : _QUARTERS_A_DAY + 1]
    scores = np.maximum(by_day, 0).sum(axis=0) + _ROUND_TIME[starts] + _ROUND_TIME[starts + lengths]
    scores[:, :_SHORTEST_WINDOW] = -np.inf
    start, length = np.unravel_index(np.argmax(scores), scores.shape)
    days = np.flatnonzero(by_day[:, start, length] > 0)
    is_open = np.zeros(_QUARTERS, dtype=bool)
    is_open[np.add.outer(days * _QUARTERS_A_DAY, np.arange(start, start + length)) % _QUARTERS] = True
    return is_open


def _is_spread_over(is_open: Mask, counts: Floats) -> bool:
    """Tell events that fill their hours from entries that were all made at a few fixed times of day."""
    open_hours, used_hours = (values.reshape(7, 24, 4).any(axis=(0, 2)) for values in (is_open, counts > 0))
    return bool(open_hours.any() and np.sum(used_hours & open_hours) >= 0.7 * np.sum(open_hours))


def _with_exceptions(is_open: Mask, gains: Floats) -> Mask:
    """Close a stretch of every day, or close or open a stretch of the week, while that gains enough."""
    is_open = is_open.copy()
    barred = -1e3 * (np.abs(gains).sum() + 1)
    for _ in range(_MOST_EXCEPTIONS):
        daily = np.where(is_open, -gains, 0).reshape(7, -1).sum(axis=0)
        changes = [
            (_best_exception(values), len(values), opens)
            for values, opens in (
                (np.where(is_open.reshape(7, -1).any(axis=0), daily, barred), False),
                (np.where(is_open, -gains, barred), False),
                (np.where(is_open, barred, gains), True),
            )
        ]
        (gain, start, length), period, opens = max(changes)
        if gain < _EXCEPTION:
            break
        is_open[np.isin(np.arange(_QUARTERS) % period, np.arange(start, start + length) % period)] = opens
    return is_open
