"""Read columns of dates and times as seconds from 1970, with the order of day and month of the whole file."""

from collections.abc import Callable, Collection, Hashable, Sequence
from datetime import timedelta
from functools import cache
from typing import NamedTuple, Self, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from roundsman.logs.doubts import answer
from roundsman.logs.reading.cells.timestamps import (
    DAY,
    EPOCH,
    Clock,
    Order,
    WrittenDate,
    parse_clock,
    parse_date,
    parse_stamp,
    parse_time_of_day,
)
from roundsman.logs.report import Report, quoted, refusal
from roundsman.models.base import Floats
from roundsman.models.logs.form import LogFitOptions

_Value = TypeVar("_Value", bound=Hashable)

_LONGEST_PART = 30
_EITHER_ORDER = (
    answer("The day comes first", day_first=True),
    answer("The month comes first", day_first=False),
)


def _distinct(values: Sequence[_Value]) -> tuple[list[_Value], NDArray[np.intp]]:
    """List the different values, and each one's place among them, so that none is parsed twice."""
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return list(places), np.fromiter(map(places.__getitem__, values), np.intp, len(values))


def _as_numbers(clocks: Sequence[Clock | None]) -> Floats:
    """Return the seconds and the offsets of some times, with NaN for what is missing."""
    return np.array([clock or (None, None) for clock in clocks], dtype=np.float64).reshape(-1, 2).T


def read_clocks(cells: Sequence[str], parse: Callable[[str], Clock | None] = parse_time_of_day) -> Floats:
    """Read times of day, as a row of seconds and a row of offsets from UTC."""
    texts, places = _distinct(cells)
    return _as_numbers(list(map(parse, texts)))[:, places]


class Stamps(NamedTuple):
    """A column of dates and times as they are written."""

    days: list[WrittenDate | None]
    """The different dates. None stands for a time that counts its seconds from 1970."""
    day_of: NDArray[np.intp]
    """For each row, the place of its date among them."""
    seconds: Floats
    """NaN where a cell cannot be read."""
    offsets: Floats
    """From UTC; NaN where none is written."""

    @classmethod
    def of(cls, cells: list[str]) -> Self:
        """Read a column. Most cells are a date, a space and a time, and both parts recur."""
        mark = "T" if next(filter(None, cells), "")[10:11] == "T" else " "
        texts, day_of = _distinct([cell.partition(mark)[0] for cell in cells])
        days = [parse_date(text.lower()) if len(text) <= _LONGEST_PART else None for text in texts]
        times = [cell.partition(mark)[2] for cell in cells]
        clocks = read_clocks(
            times, lambda text: parse_clock(text.lower()) if len(text) <= _LONGEST_PART else None
        )
        others = np.flatnonzero(np.array([day is None for day in days])[day_of] | np.isnan(clocks[0]))
        texts, places = _distinct([cells[index] for index in others.tolist()])
        stamps = list(map(parse_stamp, texts))
        day_of[others] = len(days) + places
        clocks[:, others] = _as_numbers([stamp.clock if stamp else None for stamp in stamps])[:, places]
        days, same = _distinct([*days, *(stamp.day if stamp else None for stamp in stamps)])
        return cls(days, same[day_of], *clocks)

    def with_times(self, cells: list[str]) -> Self:
        """Take the times of day from another column."""
        seconds, offsets = read_clocks(cells)
        return self._replace(seconds=self.seconds // DAY * DAY + seconds, offsets=offsets)


class StampReader:
    """Turns the stamps of one file into seconds from 1970."""

    def __init__(self, columns: Collection[Stamps], options: LogFitOptions, report: Report) -> None:
        dates: set[WrittenDate] = set()
        is_local: set[bool] = set()
        for stamps in columns:
            read = ~np.isnan(stamps.seconds)
            dates.update(filter(None, map(stamps.days.__getitem__, np.unique(stamps.day_of[read]).tolist())))
            is_local.update(np.unique(np.isnan(stamps.offsets[read])).tolist())
        self._zone = ZoneInfo(options.timezone) if options.timezone else None
        if self._zone is None and len(is_local) > 1:
            detail = (
                "Some times have an offset from UTC and some have none. Set `timezone` for those without."
            )
            report.ask("timezone", detail)
        doubtful = sorted(day for day in dates if day.order is None)
        _check_not_half_converted(doubtful, dates.difference(doubtful))
        order = _decide_order(doubtful, options.day_first, report)
        self.day_first = order == "dmy" if doubtful else None
        report.remember(day_first=None if order == "ymd" else self.day_first)
        self._days = {day: day.day_number(order) for day in dates}
        self._offsets = cache(self._offsets_in_quarter_hour)

    def wall_clock(self, stamps: Stamps) -> Floats:
        """Return what the clock on the wall showed, NaN where there is no such date."""
        days = np.array([self._days.get(day) if day else 0 for day in stamps.days], dtype=np.float64)
        return days[stamps.day_of] * DAY + stamps.seconds

    def instants(self, wall: Floats, written: Floats) -> tuple[Floats, Floats]:
        """Return the earlier and the later meaning of each time. They differ where the clock went back."""
        offsets = np.column_stack([np.nan_to_num(written)] * 2)
        local = np.isnan(written) & ~np.isnan(wall)
        if self._zone and local.any():
            quarters, places = np.unique(wall[local] // 900, return_inverse=True)
            offsets[local] = np.array(list(map(self._offsets, quarters.tolist())))[places]
        return wall - offsets[:, 0], wall - offsets.min(axis=1)

    def _offsets_in_quarter_hour(self, quarter: float) -> list[float]:
        moment = (EPOCH + timedelta(seconds=900 * quarter)).replace(tzinfo=self._zone)
        return [(moment.replace(fold=fold).utcoffset() or timedelta()).total_seconds() for fold in (0, 1)]


def _written(day: WrittenDate) -> str:
    return quoted("/".join(f"{number:02}" for number in day.numbers))


def _decide_order(dates: list[WrittenDate], day_first: bool | None, report: Report) -> Order:
    if day_first is None and _starts_with_year(dates):
        detail = f"Dates such as {_written(dates[0])} were read as year, month, day. If not, set `day_first`."
        report.warn("year_first", detail, "day_first")
        return "ymd"
    readings = {day: (day.day_number("dmy"), day.day_number("mdy")) for day in dates}
    only_day_first = [day for day, (dmy, mdy) in readings.items() if dmy and not mdy]
    only_month_first = [day for day, (dmy, mdy) in readings.items() if mdy and not dmy]
    either = [day for day, (dmy, mdy) in readings.items() if dmy and mdy and dmy != mdy]
    if day_first is not None:
        against, backing = (only_month_first, only_day_first)[:: 1 if day_first else -1]
        if len(against) > max(len(backing), 1):
            detail = (
                f"Dates such as {_written(against[0])} contradict `day_first`. Change it, or leave it out."
            )
            report.ask("day_first", detail)
        return "dmy" if day_first else "mdy"
    fewer, more = sorted((only_day_first, only_month_first), key=len)
    if len(fewer) > len(more) / 10:
        report.ask(
            "day_first",
            f"The file has both {_written(only_day_first[0])} and {_written(only_month_first[0])}. Write its "
            "dates one way, or set `day_first` and have the others skipped.",
            _EITHER_ORDER,
        )
    if either and (not more or (len(more) == 1 and len(either) > 40)):  # One among so many is a typing slip.
        report.ask(
            "day_first",
            f"Dates such as {_written(either[0])} can be read with the day or with the month first. Set "
            "`day_first` to true or false.",
            _EITHER_ORDER,
        )
    return "mdy" if more is only_month_first else "dmy"


def _starts_with_year(dates: list[WrittenDate]) -> bool:
    """Tell whether dates such as 25-01-06 have the year first: other orders would spread them over
    decades."""
    days = [number for day in dates if (number := day.day_number("ymd"))]
    if len(days) < max(0.95 * len(dates), 3):
        return False
    if len({day.numbers[0] for day in dates}) == 1 and len({day.numbers[2] for day in dates}) > 2:
        return True
    years_otherwise = np.ptp(np.percentile([day.numbers[2] for day in dates], [10, 90]))
    return bool(years_otherwise > max(4, 3 * np.ptp(np.percentile(days, [10, 90])) / 365))


def _check_not_half_converted(texts: list[WrittenDate], converted: Collection[WrittenDate]) -> None:
    """Refuse dates that a foreign spreadsheet has opened: it swaps those it can, and leaves the rest."""
    swapped = [day.numbers for day in converted if day.order == "ymd"]
    if (
        len(texts) > 5
        and all(max(day.numbers[:2]) > 12 for day in texts)
        and len({month for _, month, _ in swapped}) > 5
        and all(day <= 12 for _, _, day in swapped)
    ):
        raise refusal(
            "file",
            f"Dates such as {_written(texts[0])} are text, while those up to the 12th were converted, most "
            "likely with day and month swapped. Send the export as it was before a spreadsheet opened it.",
        )
