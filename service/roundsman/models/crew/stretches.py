"""Cut time wherever a period of any calendar starts or ends, and fill in the tables of a `Timetable`."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import SECONDS_IN, Floats, TimeUnit
from roundsman.models.crew.calendars import DAY, WEEK, Calendar
from roundsman.models.crew.crews import Crew, Shifts
from roundsman.models.crew.dates import days_after

_Indices: TypeAlias = NDArray[np.int64]

_ROUNDING = 2.0**-48
"""Two times that differ by less than this share of the whole span are the same moment."""


class Span(NamedTuple):
    """The time that a timetable covers: the cycles that have exceptions, if any, and one that repeats."""

    unit: TimeUnit
    cycle: float
    cycles_before: int = 0
    day_zero: int = 1
    """The Monday at time 0, as `date.toordinal` counts days. Only `except_dates` need it."""

    @property
    def end(self) -> float:
        """The end of the cycle that repeats."""
        return (self.cycles_before + 1) * self.cycle


def excepted_days(calendar: Calendar | Shifts, span: Span) -> list[tuple[int, int]]:
    """List the first and last day of each of a calendar's exceptions, counted from time 0."""
    return [days_after(date.fromordinal(span.day_zero), dates) for dates in calendar.except_dates]


class _Occurrences(NamedTuple):
    """Each time that a period of one calendar occurs. The first may start before 0, the last end late."""

    periods: _Indices
    starts: Floats
    ends: Floats


class Grid:
    """A span, cut wherever any period starts or ends."""

    def __init__(
        self, calendars: Sequence[Calendar | Shifts], cut_daily: Sequence[Calendar | Shifts], span: Span
    ) -> None:
        """The periods of the calendars in `cut_daily` are cut again after each 24 hours, for absence."""
        self._span, self._slack = span, _ROUNDING * span.end
        self._whole = {id(calendar): _occurrences(calendar, span) for calendar in calendars}
        self._daily = {id(calendar): self._cut_daily(self._whole[id(calendar)]) for calendar in cut_daily}
        repeats_at = span.cycles_before * span.cycle
        cuts = [times for one in (*self._whole.values(), *self._daily.values()) for times in one[1:]]
        times = np.unique(np.concatenate([[0.0, repeats_at, span.end], *cuts]).clip(0, span.end))
        self.edges: Floats = times[np.diff(times, prepend=-span.end) > self._slack]
        self.size = len(self.edges) - 1
        self.repeats_from = int(self._stretch_at(np.array(repeats_at)))

    def covers(self, calendar: Calendar) -> NDArray[np.bool_]:
        """Tell for each stretch whether it lies in a period."""
        occurring = self._whole[id(calendar)]
        return self._added_up(occurring, np.ones(len(occurring.periods))) > 0

    def roster(self, crew: Crew, producing: NDArray[np.bool_], wage: float) -> list[Floats]:
        """Give a crew's rows of `on_duty`, `wages`, `overtime_wages` and `cover_wages`."""
        if crew.shifts is None:
            people = producing * float(crew.repairmen or 0)
            return [people, people * wage, np.zeros(self.size), producing * wage]
        occurring, periods = self._whole[id(crew.shifts)], crew.shifts.periods
        sizes = np.array([float(period.repairmen) for period in periods])[occurring.periods]
        own_wages = [wage if period.repairman_cost is None else period.repairman_cost for period in periods]
        wage_of = np.array(own_wages)[occurring.periods]
        people, wages = self._added_up(occurring, sizes), np.zeros(self.size)
        for one in set(own_wages):  # Whole people add up exactly, so an empty stretch costs exactly 0.
            paid = wage_of == one
            wages += one * self._added_up(_Occurrences(*(column[paid] for column in occurring)), sizes[paid])
        is_within = (occurring.ends >= 0) & (occurring.ends <= self._span.end + self._slack)
        is_within &= (occurring.ends > 0) | (self.repeats_from > 0)
        following = self._stretch_at(occurring.ends[is_within])
        following[following == self.size] = self.repeats_from
        leaving, wages_leaving = (
            np.bincount(following, weights[is_within], self.size) for weights in (sizes, sizes * wage_of)
        )
        factor = crew.shifts.overtime_factor
        overtime_wages = factor * wages_leaving / np.maximum(leaving, 1)
        return [people, wages, overtime_wages, factor * wages / np.maximum(people, 1)]

    def turns(
        self, crew: Crew, calendars: Sequence[Calendar | Shifts], producing: NDArray[np.bool_]
    ) -> _Indices:
        """List a crew's draws of absence: the first stretch, the one after the last, and the people.

        A crew without shifts is drawn anew whenever a period of any of the `calendars` starts.
        """
        periods, starts, ends = map(
            np.concatenate, zip(*(self._daily[id(one)] for one in calendars), strict=True)
        )
        # In a cycle with no lead-in, the turn that runs past the end is the one that is under way at 0.
        is_kept = ends > 0 if self.repeats_from else starts >= 0
        first = self._stretch_at(starts[is_kept])
        repeated = self.size - self.repeats_from
        if crew.shifts is not None:
            ends = ends[is_kept]
            is_late = ends > self._span.end + self._slack
            last = self._stretch_at(ends - is_late * self._span.cycle) + is_late * repeated
            people = np.array([period.repairmen for period in crew.shifts.periods])[periods[is_kept]]
        else:
            first = np.unique(first)
            breaks = np.union1d(first, np.flatnonzero(~producing))
            breaks = np.append(breaks, breaks[breaks >= self.repeats_from] + repeated)
            last, people = (
                breaks[breaks.searchsorted(first, side="right")],
                np.full(len(first), crew.repairmen),
            )
        rows: _Indices = np.column_stack([first, last, people])[(people > 0) & (last > first)]
        return rows[np.argsort(rows[:, 0], kind="stable")]

    def merged(self, tables: Floats, bounds: _Indices) -> tuple[_Indices, _Indices]:
        """Join neighbouring stretches that agree in all tables, unless one of the `bounds` lies between.

        Give the stretches that still start one, and the bounds counted in those.
        """
        is_start = np.concatenate([[True], (tables[:, 1:] != tables[:, :-1]).any(axis=0)])
        is_late = bounds >= self.size
        within = bounds - is_late * (self.size - self.repeats_from)
        is_start[within[within < self.size]] = is_start[self.repeats_from] = True
        starts = np.flatnonzero(is_start)
        repeated = len(starts) - starts.searchsorted(self.repeats_from)
        return starts, starts.searchsorted(within) + is_late * repeated

    def _stretch_at(self, times: Floats) -> _Indices:
        """Give the stretch that starts at each time: the first for any earlier, `size` for the end."""
        stretches: _Indices = self.edges.searchsorted(np.maximum(times, 0) + self._slack, side="right") - 1
        return stretches

    def _added_up(self, occurring: _Occurrences, numbers: Floats) -> Floats:
        """Add up, for each stretch, a whole number for each occurrence that covers it."""
        coming, going = (
            np.bincount(self._stretch_at(times), numbers, self.size + 1) for times in occurring[1:]
        )
        return np.cumsum(coming - going, dtype=np.float64)[:-1]

    def _cut_daily(self, occurring: _Occurrences) -> _Occurrences:
        day = DAY / SECONDS_IN[self._span.unit]
        counts = np.maximum(np.ceil((occurring.ends - occurring.starts) / day - 1e-9), 1).astype(np.int64)
        periods = np.repeat(occurring.periods, counts)
        starts, ends = np.repeat(occurring.starts, counts), np.repeat(occurring.ends, counts)
        days = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        is_last = days + 1 == np.repeat(counts, counts)
        return _Occurrences(periods, starts + days * day, np.where(is_last, ends, starts + (days + 1) * day))


def _occurrences(calendar: Calendar | Shifts, span: Span) -> _Occurrences:
    repeats = round(span.end / calendar.length(span.unit))
    if calendar.cycle:
        offsets = calendar.cycle * np.arange(repeats)
        spans = np.array([period.spans(span.unit)[0] for period in calendar.periods])
        starts, ends = (offsets[:, None, None] + spans).reshape(-1, 2).T
        return _Occurrences(np.tile(np.arange(len(spans)), repeats), starts, ends)
    # A week is laid out in whole seconds, from the week before time 0, whose Sunday may run into Monday.
    listed = np.array(
        [(index, *one) for index, period in enumerate(calendar.periods) for one in period.weekly_spans()]
    )
    periods = np.tile(listed[:, 0], repeats + 1)
    starts, ends = (WEEK * np.arange(-1, repeats)[:, None, None] + listed[:, 1:]).reshape(-1, 2).T
    is_worked = np.ones(7 * (repeats + 1), np.bool_)
    for first, last in excepted_days(calendar, span) if span.cycles_before else ():
        is_worked[max(first + 7, 0) : max(last + 8, 0)] = False
    is_kept = (ends >= 0) & is_worked[starts // DAY + 7]
    seconds = SECONDS_IN[span.unit]
    return _Occurrences(periods[is_kept], starts[is_kept] / seconds, ends[is_kept] / seconds)
