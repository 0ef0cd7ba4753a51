"""Read one date or time as it is written. `stamp_columns.py` settles what only the whole file can tell."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from roundsman.logs.languages import glossary
from roundsman.models.base import Floats

DAY = 86_400

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]

EPOCH = datetime(1970, 1, 1)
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


class WrittenDate(NamedTuple):
    """Three numbers as written; `order` is None where the text does not tell which is which."""

    numbers: tuple[int, int, int]
    order: Order | None

    def day_number(self, order: Order) -> int | None:
        """Count the days from 1970, in this order unless the text tells; None if there is no such day."""
        part = dict(zip(self.order or order, self.numbers, strict=True))
        year = part["y"] + (0 if part["y"] > 99 else 2000 if part["y"] < 70 else 1900)
        try:
            return (date(year, part["m"], part["d"]) - EPOCH.date()).days if 1970 < year < 2200 else None
        except ValueError:
            return None


class Clock(NamedTuple):
    """A time of day and its offset from UTC, both in seconds."""

    seconds: float
    offset: float | None = None


class Stamp(NamedTuple):
    """A date and time as written. A count from 1970 has no `day`, and all its seconds in `clock`."""

    day: WrittenDate | None
    clock: Clock


_MIDNIGHT = Clock(0)


@lru_cache(maxsize=2**14)
def parse_date(text: str) -> WrittenDate | None:
    """Read a date in lower case, without a time."""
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
        return WrittenDate((day, months[0], year), "dmy")
    return WrittenDate((numbers[0], numbers[1], numbers[2]), "ymd" if len(words[0]) == 4 else None)


@lru_cache(maxsize=2**17)
def parse_clock(text: str) -> Clock | None:
    """Read the time of day, in lower case, that follows a date."""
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
    return parse_clock(cell)


def parse_stamp(cell: str) -> Stamp | None:
    """Read a date, with or without a time."""
    if len(cell) > _LONGEST:
        return None
    cell = cell.lower().lstrip("'")
    first, _, rest = cell.partition(" ")
    if rest and (written := parse_date(first)) and (clock := parse_clock(rest)):  # Most are this plain.
        return Stamp(written, clock)
    if compact := _COMPACT.fullmatch(cell):
        year, month, day, hour, minute, second, zone = compact.groups()
        cell = f"{year}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}{zone or ''}"
    elif _NUMBER.fullmatch(cell):
        return _parse_count(float(cell.replace(",", ".")))
    start = _CLOCK_START.search(cell, 5)
    written = parse_date(cell[: start.start()] if start else cell)
    clock = parse_clock(cell[start.start() :]) if start else _MIDNIGHT
    if written is None and (turned := re.fullmatch(r"(\d\d?:[\d:]+(?: ?[ap]m)?),? (.+)", cell)):
        written, clock = parse_date(turned[2]), parse_clock(turned[1])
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
