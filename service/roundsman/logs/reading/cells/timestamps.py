"""Read dates and times as seconds from 1970, with the order of day and month decided from the whole file."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import Literal, NamedTuple, TypeAlias
from zoneinfo import ZoneInfo

import numpy as np

from roundsman.logs.languages import glossary
from roundsman.logs.report import Report, quoted, refusal
from roundsman.models.base import Floats
from roundsman.models.logs.fit import LogFitOptions

DAY = 86_400

_Order: TypeAlias = Literal["dmy", "mdy", "ymd"]

_EPOCH = datetime(1970, 1, 1)
_SERIAL_OF_EPOCH = 25_569
_SERIALS = (26_000, 73_000)
"""Spreadsheet day numbers from 1971 to 2099."""
_LONGEST = 70

_ENGLISH_MONTHS = "january february march april may june july august september october november december"
_SPELLED_MONTHS = {
    (name[:length], month + 1)
    for names in (*glossary.MONTHS, {name: month for month, name in enumerate(_ENGLISH_MONTHS.split())})
    for name, month in names.items()
    for length in (3, 4, 5, None)
}
_MEANINGS = Counter(spelling for spelling, _ in _SPELLED_MONTHS)
_MONTHS = {spelling: month for spelling, month in _SPELLED_MONTHS if _MEANINGS[spelling] == 1}
_WEEKDAYS = frozenset().union(*glossary.WEEKDAYS)
_FILLER = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|t$)|\b(of|at)\b|[年月日년월일]"
)
_ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"eet": 2, "eest": 3, "ist": 5.5, "jst": 9, "aest": 10, "aedt": 11, "est": -5, "edt": -4, "cst": -6},
    **{"cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|uur|hrs?|hs?)?"
    r" ?(?P<zone>[a-z]{1,4})? ?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)
_CLOCK_START = re.compile(
    r"(?<![\d:])\d\d?:\d\d|(?<= )\d\d?(?:[.h]\d\d(?![\d./-]{3,5}$)|[.]\d\d[.]\d\d| ?[ap]\.?m)"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?(z|[-+]\d{4})?)?")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_PLACEHOLDER = re.compile(r"[0 ./:-]+$|(1899-12-3.|1900-01-0[01]|1970-01-01|0001-01-01)\b|.*\b9999\b")


class _Date(NamedTuple):
    """Three numbers as written; `order` is None where the text does not tell which is which."""

    numbers: tuple[int, int, int]
    order: _Order | None

    def day_number(self, order: _Order) -> int | None:
        part = dict(zip(self.order or order, self.numbers, strict=True))
        year = part["y"] + (0 if part["y"] > 99 else 2000 if part["y"] < 70 else 1900)
        try:
            return (date(year, part["m"], part["d"]) - _EPOCH.date()).days if 1970 < year < 2200 else None
        except ValueError:
            return None


class Clock(NamedTuple):
    """A time of day and its offset from UTC, both in seconds."""

    seconds: float
    offset: float | None = None


class Stamp(NamedTuple):
    """A date and time as written. A count from 1970 has no `day`, and all its seconds in `clock`."""

    day: _Date | None
    clock: Clock


_MIDNIGHT = Clock(0)


@lru_cache(maxsize=2**14)
def _parse_date(text: str) -> _Date | None:
    words = re.findall(r"\d+|[^\W\d_]+|[^\s,./-]", glossary.folded(_FILLER.sub(" ", text)))
    words = [word for word in words if word not in glossary.FILLERS]
    if len(words) == 4:
        words = words[1:] if words[0] in _WEEKDAYS else words[:3] if words[3] in _WEEKDAYS else words
    numbers = [int(word) for word in words if word.isdecimal() and len(word) in (1, 2, 4)]
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    if len(words) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        return None
    if months:
        day, year = sorted(numbers) if numbers[0] > 31 else numbers
        return _Date((day, months[0], year), "dmy")
    return _Date((numbers[0], numbers[1], numbers[2]), "ymd" if len(words[0]) == 4 else None)


@lru_cache(maxsize=2**17)
def _parse_clock(text: str) -> Clock | None:
    found = _CLOCK.fullmatch(text)
    if not found or not (found["minute"] or found["half"]) or (found["zone"] or "z") not in _ZONES:
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    seconds = 3600 * hour + 60 * minute + second
    if minute > 59 or second >= 61 or seconds > DAY:
        return None
    if found["sign"]:
        offset = 3600 * int(found["hours"]) + 60 * int(found["minutes"] or 0)
        return Clock(seconds, -offset if found["sign"] == "-" else offset) if offset <= 14 * 3600 else None
    return Clock(seconds, 3600 * _ZONES[found["zone"]] if found["zone"] else None)


def parse_time_of_day(cell: str) -> Clock | None:
    """Read a cell that holds only a time: 06:53, 6:53 AM, 065300, or a spreadsheet's share of a day."""
    if len(cell) > _LONGEST:
        return None
    cell = re.sub(r"^(1899-12-3.|1900-01-01|1970-01-01)[ t]", "", cell.lower())
    if re.fullmatch(r"0|0[.,](\d|\d{3,})", cell):
        return Clock(round(float(cell.replace(",", ".")) * DAY))
    if cell.isdecimal() and len(cell) in (4, 6):
        cell = ":".join(re.findall("..", cell))
    return _parse_clock(cell)


def parse_stamp(cell: str) -> Stamp | None:
    """Read a date, with or without a time."""
    if len(cell) > _LONGEST:
        return None
    cell = cell.lower().lstrip("'")
    first, _, rest = cell.partition(" ")
    if rest and (written := _parse_date(first)) and (clock := _parse_clock(rest)):  # Most are this plain.
        return Stamp(written, clock)
    if compact := _COMPACT.fullmatch(cell):
        year, month, day, hour, minute, second, zone = compact.groups()
        cell = f"{year}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}{zone or ''}"
    elif _NUMBER.fullmatch(cell):
        return _parse_count(float(cell.replace(",", ".")))
    start = _CLOCK_START.search(cell, 5)
    written = _parse_date(cell[: start.start()] if start else cell)
    clock = _parse_clock(cell[start.start() :]) if start else _MIDNIGHT
    if written is None and (turned := re.fullmatch(r"(\d\d?:[\d:]+(?: ?[ap]m)?),? (.+)", cell)):
        written, clock = _parse_date(turned[2]), _parse_clock(turned[1])
    return Stamp(written, clock) if written and clock else None


def _parse_count(number: float) -> Stamp | None:
    """Read a spreadsheet's serial date, or Unix time in seconds or milliseconds."""
    if _SERIALS[0] <= number <= _SERIALS[1]:
        return Stamp(None, Clock(round((number - _SERIAL_OF_EPOCH) * DAY)))
    seconds = number / 1000 if number > 1e11 else number
    return Stamp(None, Clock(seconds, 0)) if 6e8 <= seconds <= 4e9 else None


def is_date(cell: str) -> bool:
    """Tell whether a cell holds a date."""
    return parse_stamp(cell) is not None and not is_blank(cell) and not cell.startswith(("1900-", "1904-"))


def rough_seconds(cells: Iterable[str], day_first: bool) -> Floats:
    """Read some cells without regard to the rest of the file or to offsets; NaN where there is no date."""

    def seconds(stamp: Stamp | None) -> float:
        days = stamp and (stamp.day.day_number("dmy" if day_first else "mdy") if stamp.day else 0)
        return np.nan if stamp is None or days is None else days * DAY + stamp.clock.seconds

    return np.array([seconds(parse_stamp(cell)) for cell in cells], dtype=np.float64)


def has_time_of_day(cell: str) -> bool:
    """Tell whether a cell holds a date with a time other than midnight."""
    stamp = parse_stamp(cell)
    return stamp is not None and stamp.clock.seconds % DAY != 0


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty or holds one of the dates that systems write for none."""
    return not cell or _PLACEHOLDER.match(cell[:_LONGEST]) is not None


class StampReader:
    """Turns the stamps of one file into seconds from 1970."""

    def __init__(self, stamps: Iterable[Stamp | None], options: LogFitOptions, report: Report) -> None:
        kinds = {(stamp.day, stamp.clock.offset is None) for stamp in stamps if stamp}
        dates = {day for day, _ in kinds if day}
        self._zone = ZoneInfo(options.timezone) if options.timezone else None
        if self._zone is None and len({local for _, local in kinds}) > 1:
            detail = (
                "Some times have an offset from UTC and some have none. Set `timezone` for those without."
            )
            report.ask("timezone", detail)
        doubtful = sorted(day for day in dates if day.order is None)
        _check_not_half_converted(doubtful, dates.difference(doubtful))
        order = _decide_order(doubtful, options.day_first, report)
        self.day_first = order == "dmy" if doubtful else None
        self._days = {day: day.day_number(order) for day in dates}
        self._offsets = cache(self._offsets_in_quarter_hour)

    def wall_clock(self, stamps: list[Stamp | None]) -> Floats:
        """Return what the clock on the wall showed, NaN where there is no such date."""
        return np.array([self._seconds(stamp) if stamp else np.nan for stamp in stamps], dtype=np.float64)

    def _seconds(self, stamp: Stamp) -> float:
        days = self._days[stamp.day] if stamp.day else 0
        return np.nan if days is None else days * DAY + stamp.clock.seconds

    def instants(self, wall: Floats, stamps: list[Stamp | None]) -> tuple[Floats, Floats]:
        """Return the earlier and the later meaning of each time. They differ where the clock went back."""
        written = np.array([stamp.clock.offset if stamp else None for stamp in stamps], dtype=np.float64)
        offsets = np.column_stack([np.nan_to_num(written)] * 2)
        local = np.isnan(written) & ~np.isnan(wall)
        if self._zone and local.any():
            offsets[local] = [self._offsets(quarter) for quarter in (wall[local] // 900).tolist()]
        return wall - offsets[:, 0], wall - offsets.min(axis=1)

    def _offsets_in_quarter_hour(self, quarter: float) -> list[float]:
        moment = (_EPOCH + timedelta(seconds=900 * quarter)).replace(tzinfo=self._zone)
        return [(moment.replace(fold=fold).utcoffset() or timedelta()).total_seconds() for fold in (0, 1)]


def _written(day: _Date) -> str:
    return quoted("/".join(f"{number:02}" for number in day.numbers))


def _decide_order(dates: list[_Date], day_first: bool | None, report: Report) -> _Order:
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
        )
    if either and (not more or (len(more) == 1 and len(either) > 40)):  # One among so many is a typing slip.
        report.ask(
            "day_first",
            f"Dates such as {_written(either[0])} can be read with the day or with the month first. Set "
            "`day_first` to true or false.",
        )
    return "mdy" if more is only_month_first else "dmy"


def _starts_with_year(dates: list[_Date]) -> bool:
    """Tell 25-01-06 by the decades over which any other reading would scatter the log."""
    days = [number for day in dates if (number := day.day_number("ymd"))]
    if len(days) < max(0.95 * len(dates), 3):
        return False
    if len({day.numbers[0] for day in dates}) == 1 and len({day.numbers[2] for day in dates}) > 2:
        return True
    years_otherwise = np.ptp(np.percentile([day.numbers[2] for day in dates], [10, 90]))
    return bool(years_otherwise > max(4, 3 * np.ptp(np.percentile(days, [10, 90])) / 365))


def _check_not_half_converted(texts: list[_Date], converted: Collection[_Date]) -> None:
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
