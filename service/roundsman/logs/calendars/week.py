"""Hours that repeat each week, and the clock that runs only in them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from roundsman.logs.reading.breakdowns import Mask
from roundsman.models.base import Floats
from roundsman.models.crew.calendars import DAYS

MINUTES_A_DAY = 1440
MINUTES = 7 * MINUTES_A_DAY
WEEK = 60 * MINUTES

_FIRST_MONDAY = 4 * 86_400
"""1970 began on a Thursday."""


def weeks_and_rest(times: Floats) -> tuple[Floats, Floats]:
    """Split local times, in seconds from 1970, into whole weeks and the seconds since Monday 00:00."""
    weeks = np.floor((times - _FIRST_MONDAY) / WEEK)
    return weeks, np.clip(times - _FIRST_MONDAY - WEEK * weeks, 0, WEEK - 1e-6)


@dataclass(frozen=True, eq=False)
class Week:
    """The open minutes of a week, from Monday 00:00. Times are local, in seconds from 1970."""

    minutes: Mask
    closures: tuple[tuple[int, int], ...] = ()
    """Days on which the clock stands whatever the hour, in order: each first day and the day after the last,
    counted from 1970. Only the clock knows of them; two weeks with the same minutes are equal."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Week) and np.array_equal(self.minutes, other.minutes)

    def __hash__(self) -> int:
        return hash(self.minutes.tobytes())

    def __and__(self, other: "Week") -> Self:
        return replace(self, minutes=self.minutes & other.minutes)

    def __invert__(self) -> Self:
        return type(self)(~self.minutes)

    def closed_on(self, closures: tuple[tuple[int, int], ...]) -> Self:
        """Give the same hours with these closed days."""
        return replace(self, closures=closures)

    @property
    def hours(self) -> float:
        """The number of open hours."""
        return float(self.minutes.sum() / 60)

    @property
    def is_always(self) -> bool:
        """Whether every minute of the week is open."""
        return bool(self.minutes.all())

    @cached_property
    def _open_before(self) -> Floats:
        return np.append(0, np.cumsum(60 * self.minutes)).astype(np.float64)

    def is_open(self, times: Floats) -> Mask:
        """Tell which times are within the hours."""
        return self.minutes[(weeks_and_rest(times)[1] / 60).astype(np.intp)]

    def is_near_open(self, times: Floats, seconds: float) -> Mask:
        """Tell which times are within the hours, or miss them by no more than so many seconds."""
        return self.clock(times + seconds) > self.clock(times - seconds)

    def clock(self, times: Floats) -> Floats:
        """Read a clock that runs only while the week is open, and not on closed days."""
        readings = self._weekly_clock(times)
        if not self.closures:
            return readings
        begins, lengths = self._closed_stretches
        latest = np.maximum(np.searchsorted(begins, readings, "right") - 1, 0)
        cut = (np.cumsum(lengths) - lengths)[latest] + np.clip(readings - begins[latest], 0, lengths[latest])
        open_time: Floats = readings - cut
        return open_time

    @cached_property
    def _closed_stretches(self) -> tuple[Floats, Floats]:
        """Where each closure begins on the weekly clock, and its length on that clock."""
        begins, ends = self._weekly_clock(np.array(self.closures, np.float64).T * 60 * MINUTES_A_DAY)
        return begins, ends - begins

    def _weekly_clock(self, times: Floats) -> Floats:
        if self.is_always:
            return times
        weeks, rest = weeks_and_rest(times)
        minute = (rest / 60).astype(np.intp)
        in_week = self._open_before[minute] + self.minutes[minute] * (rest - 60 * minute)
        readings: Floats = weeks * self._open_before[-1] + in_week
        return readings

    def time_at(self, readings: Floats, last: bool = False) -> Floats:
        """Return the first time at which that clock shows each reading, or else the `last`."""
        if self.closures:
            begins, lengths = self._closed_stretches
            cut = np.append(0, np.cumsum(lengths))
            readings = (
                readings + cut[np.searchsorted(begins - cut[:-1], readings, "right" if last else "left")]
            )
        if self.is_always:
            return readings
        open_minutes = np.flatnonzero(self.minutes)
        count = np.floor(readings / 60) if last else np.ceil(readings / 60) - 1
        weeks, place = np.divmod(count.astype(np.int64), len(open_minutes))
        times: Floats = _FIRST_MONDAY + weeks * WEEK + 60 * open_minutes[place] + readings - 60 * count
        return times

    def stretches(self) -> list[tuple[int, int]]:
        """List the first minute and the length of each open stretch. One may run from Sunday into Monday."""
        if self.is_always:
            return [(0, MINUTES)]
        starts = np.flatnonzero(self.minutes & ~np.roll(self.minutes, 1))
        ends = np.flatnonzero(~self.minutes & np.roll(self.minutes, 1))
        lengths = (ends[np.searchsorted(ends, starts) % max(len(ends), 1)] - starts) % MINUTES
        return list(zip(starts.tolist(), lengths.tolist(), strict=True))

    def periods(self) -> list[dict[str, Any]]:
        """Write the hours as the periods of a request's calendar, each at most a day long."""
        days: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for first, length in self.stretches():
            for start in range(first, first + length, MINUTES_A_DAY):
                day, opening = divmod(start % MINUTES, MINUTES_A_DAY)
                days[opening, opening + min(first + length - start, MINUTES_A_DAY)].append(day)
        return [
            {"days": [DAYS[day] for day in sorted(on)], "from": _time_of_day(start), "to": _time_of_day(end)}
            for (start, end), on in days.items()
        ]

    def __str__(self) -> str:
        """Write the hours as the form takes them."""

        def days(names: list[str]) -> str:
            first = DAYS.index(names[0])
            is_range = len(names) > 2 and names == list(DAYS[first : first + len(names)])
            return (f"{names[0]}-{names[-1]}" if is_range else " ".join(names)).title()

        written = (f"{days(period['days'])} {period['from']}-{period['to']}" for period in self.periods())
        return "24/7" if self.is_always else ", ".join(written)


ALWAYS = Week(np.ones(MINUTES, dtype=bool))


def _time_of_day(minutes: int) -> str:
    hour, minute = divmod(minutes - MINUTES_A_DAY * (minutes > MINUTES_A_DAY), 60)
    return f"{hour:02}:{minute:02}"
