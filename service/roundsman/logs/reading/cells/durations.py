"""Read lengths of time as seconds: 90, 1,5, 2 hours, 1h 30m, 01:30:00, PT1H30M."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.languages import glossary
from roundsman.logs.report import Report, quoted
from roundsman.models.base import Floats, TimeUnit
from roundsman.models.logs.form import LogFitOptions

SECONDS: dict[TimeUnit, int] = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}

_SPELLINGS: dict[TimeUnit, str] = {
    "second": "s sec secs second seconds",
    "minute": "m min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days",
}
_UNITS = glossary.UNITS | {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_UNSPACED_UNIT = re.compile("(分钟|分鐘|分|秒|小时|小時)数?$")
"""At the end of a name in a script without spaces. The word for hours in Japanese also means time."""
_LONGEST_TEXT = 60
_LONGEST_SECONDS = 100 * 365 * SECONDS["day"]

_NUMBER = r"(?:\d{1,3}(?:[ ',.]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d\d?)?"
_BARE = re.compile(_NUMBER)
_PLAIN = re.compile(r"[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
"""A number that cannot be read in two ways."""
_AMOUNT = re.compile(rf"[^\d(\u2212-]{{0,4}}?({_NUMBER})[^\d-]{{0,5}}", re.IGNORECASE)
_TERM = re.compile(rf"({_NUMBER}) ?([^\W\d_]+)\.?(?:,? (?:and|und|y|e|et|en|i|ve) |, | |:)?")
_CLOCK = re.compile(
    r"(?:(\d+)(?: ?d(?:ays?)?,? ?|[. ]))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:h|hrs?)?"
)
_HOURS_AND_MINUTES = re.compile(r"(\d{1,4}) ?([^\W\d_]+)[. ]{0,2}([0-5]?\d)")
_SPREADSHEET_DAYS = re.compile(r"190[04]-\d\d-\d\d(?: |$)")
"""A length of over a day in a cell that is formatted as a time. Days count from 1900 or from 1904."""
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Durations(NamedTuple):
    """A column of lengths of time."""

    seconds: Floats
    """NaN where a cell is blank or cannot be read."""
    bare_unit: TimeUnit | None
    """The unit that was given to numbers without one."""


@lru_cache(maxsize=1024)
def _unit_of(word: str) -> TimeUnit | None:
    """Read the word after a number: a unit of time, or three or more letters that begin only one."""
    meant = {unit for spelling, unit in _UNITS.items() if len(word) > 2 and spelling.startswith(word)}
    return _UNITS.get(word) or (meant.pop() if len(meant) == 1 else None)


def unit_named(text: str) -> TimeUnit | None:
    """Read a cell that holds only a unit of time."""
    return _UNITS.get(glossary.folded(text[:_LONGEST_TEXT].strip(" ()[].")))


def unit_in_name(name: str) -> TimeUnit | None:
    """Find the unit of time in the name of a column."""
    name = name[: 2 * _LONGEST_TEXT]
    words = re.findall(r"[^\W\d_]+", glossary.folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)))
    if units := [_UNITS[word] for word in words if word in _UNITS and (len(word) > 1 or word == words[-1])]:
        return units[-1]
    ending = re.search(
        r"(hours|hrs|minutes|mins?|seconds|secs?|days|(?:(?<=time)|(?<=duration))[hms])$", "".join(words)
    )
    if ending := ending or _UNSPACED_UNIT.search("".join(words)):
        return _UNITS[ending[1]]
    in_compounds = {word for reading in glossary.header_readings(name) for word in reading}
    return next((unit for unit in SECONDS if f"{unit}s" in in_compounds), None)


def has_foreign_unit(name: str) -> bool:
    """Tell whether a name's unit of time is a word of another language, whose other words may be unknown."""
    english = {word for words in _SPELLINGS.values() for word in words.split()}
    return not name.isascii() or any(
        word in _UNITS and word not in english for word in glossary.words_of(name)
    )


def has_unit(cell: str) -> bool:
    """Tell whether a cell is a length of time that says its unit."""
    terms = _TERM.findall(glossary.folded(cell[:_LONGEST_TEXT]))
    return bool(terms) and cell[0].isdigit() and all(_unit_of(word) for _, word in terms)


def is_number(cell: str) -> bool:
    """Tell whether a cell is a bare number."""
    return len(cell) <= _LONGEST_TEXT and _BARE.fullmatch(cell.removeprefix("-")) is not None


class _Reader:
    """Reads the cells of one column, with the conventions that the whole column shows."""

    def __init__(
        self, name: str, cells: Sequence[str], options: LogFitOptions, separator: str | None, report: Report
    ) -> None:
        self.name, self._report = name, report
        self.unit = options.duration_unit or unit_in_name(name)
        self.met_bare = self.met_short_clock = False
        self._short_clock_unit = 1 if re.search("(?<!h:)(?<!h)mm:?ss", name.lower()) else 60
        self.decimal_mark = self.find_decimal_mark(cells, options.decimal_comma, separator)

    @staticmethod
    def find_decimal_mark(
        cells: Sequence[str], decimal_comma: bool | None, separator: str | None
    ) -> str | None:
        if decimal_comma is not None:
            return "," if decimal_comma else "."
        numbers = {
            number for cell in set(cells) if ":" not in cell for number in _BARE.findall(cell[:_LONGEST_TEXT])
        }
        marks = {_sure_decimal_mark(number) for number in numbers} - {None}
        if not marks and separator == "," and not any("," in number for number in numbers):
            return "."
        return marks.pop() if len(marks) == 1 else None

    def _number(self, text: str) -> float:
        mark = _sure_decimal_mark(text) or self.decimal_mark
        if mark is None and _THOUSANDS_OR_DECIMALS.fullmatch(text):
            self._report.ask(
                "decimal_comma",
                f"{quoted(text)} in {quoted(self.name)} may have decimals or thousands. Set `decimal_comma` "
                "to true if a comma marks the decimals, and to false if a point does.",
                [
                    answer("A comma marks the decimals", decimal_comma=True),
                    answer("A point marks the decimals", decimal_comma=False),
                ],
            )
        return _as_float(text, mark)

    def seconds(self, cell: str, unit_cell: str) -> float:
        if not cell or len(cell) > _LONGEST_TEXT:
            return np.nan
        cell = glossary.folded(cell) or " "
        sign, cell = (-1, cell[1:]) if cell[0] in "-\u2212" else (1, cell.removeprefix("+"))
        seconds = self._bare(cell, unit_cell) if _BARE.fullmatch(cell) else self._with_units(cell)
        return sign * seconds if seconds <= _LONGEST_SECONDS else np.nan

    def _bare(self, cell: str, unit_cell: str) -> float:
        number = self._number(cell)
        if unit_cell:
            return number * SECONDS[unit] if (unit := unit_named(unit_cell)) else np.nan
        if not number:
            return 0
        if self.unit is None:
            self._report.ask(
                "duration_unit",
                f"{quoted(cell)} in {quoted(self.name)} has no unit. Set `duration_unit` to second, minute, "
                "hour or day.",
                [answer(f"They are {unit}s", duration_unit=unit) for unit in SECONDS],
            )
            return number
        self.met_bare = True
        return number * SECONDS[self.unit]

    def _with_units(self, cell: str) -> float:
        if days := _SPREADSHEET_DAYS.match(cell):
            cell = f"{_spreadsheet_days(days[0].strip())} {cell[days.end() :] or '0:00'}"
        if clock := _CLOCK.fullmatch(cell):
            whole_days, first, second, third = (float(part.replace(",", ".")) for part in clock.groups("0"))
            is_short = clock[1] is None and clock[4] is None
            self.met_short_clock |= is_short and self._short_clock_unit == 60
            return (
                whole_days * SECONDS["day"]
                + (60 * first + second) * (self._short_clock_unit if is_short else 60)
                + third
            )
        if re.fullmatch(r"p(\d+d)?(t[\d.,hms]+)?", cell):
            cell = cell[1:].replace("t", "")
        if (typed := _HOURS_AND_MINUTES.fullmatch(cell)) and _unit_of(typed[2]) == "hour":
            return 3600 * int(typed[1]) + 60 * int(typed[3])
        terms = _TERM.findall(cell)
        if not terms or _TERM.sub("", cell) or not all(units := [_unit_of(word) for _, word in terms]):
            return np.nan
        sizes = [SECONDS[unit] for unit in units if unit]
        if sizes != sorted(set(sizes), reverse=True):
            return np.nan
        return sum(self._number(number) * size for (number, _), size in zip(terms, sizes, strict=True))


def _spreadsheet_days(written: str) -> int | None:
    """Undo a spreadsheet's date. One that counts from 1900 takes that year for a leap year."""
    try:
        day = date.fromisoformat(written)
    except ValueError:
        return None
    return (day - date(day.year, 1, 1)).days + (0 if day.year == 1904 else 1 + (day.month > 2))


def _sure_decimal_mark(number: str) -> str | None:
    """Return the decimal mark that a number proves, if it proves one."""
    marks = re.findall("[.,]", number)
    if not marks or _THOUSANDS_OR_DECIMALS.fullmatch(number):
        return None
    if marks.count(marks[-1]) > 1:
        return "." if marks[-1] == "," else ","
    return str(marks[-1])


def read_durations(
    name: str,
    cells: Sequence[str],
    unit_cells: Sequence[str] | None,
    separator: str | None,
    options: LogFitOptions,
    report: Report,
) -> Durations:
    """Read a column. A number's unit is that of its cell, the unit column, the form or the column's name."""
    reader = _Reader(name, cells, options, separator, report)
    seconds = np.array(
        list(map(cache(reader.seconds), cells, unit_cells or [""] * len(cells))), dtype=np.float64
    )
    if reader.met_bare and unit_in_name(name) not in (None, reader.unit):
        detail = f"The numbers in {quoted(name)} were read as {reader.unit}s, as `duration_unit` says."
        report.warn("unit_conflict", f"{detail} The column's name says otherwise.", "duration_unit")
    if reader.met_short_clock and reader.unit in ("minute", "second"):
        report.doubt(
            Doubt(
                "unit_conflict",
                f"Lengths such as 1:30 in {quoted(name)} were read as hours and minutes. If they are minutes "
                "and seconds, put mm:ss in the column's name.",
                "Are they hours and minutes?",
                "duration_unit",
                [answer("Yes, 1:30 is an hour and a half", duration_unit=reader.unit)],
                0 if options.duration_unit else 1,
                sum(":" in cell for cell in cells),
                name,
            )
        )
    unit = reader.unit if reader.met_bare else None
    report.remember(duration_unit=unit, decimal_comma=reader.decimal_mark and reader.decimal_mark == ",")
    return Durations(seconds, unit)


def rough_lengths(name: str, cells: Sequence[str], separator: str | None = ",") -> Floats:
    """Read lengths only to compare them. Numbers stay as they are if the name has no unit."""
    return read_durations(name, cells, None, separator, LogFitOptions(), Report()).seconds


def read_numbers(cells: Sequence[str], separator: str | None, decimal_comma: bool | None = None) -> Floats:
    """Read counts, elapsed times or sums of money, with or without a currency; NaN where there is none."""
    distinct = set(cells)
    plain = set(filter(_PLAIN.fullmatch, distinct))
    bare = {cell: found[1] for cell in distinct - plain if (found := _AMOUNT.fullmatch(cell[:_LONGEST_TEXT]))}
    has_point = any("." in cell for cell in plain)
    mark = _Reader.find_decimal_mark([*bare.values(), *["0.5"] * has_point], None, separator)
    mark = mark or ("," if decimal_comma or (decimal_comma is None and separator == ";") else ".")
    numbers = dict.fromkeys(distinct, np.nan) | dict(zip(plain, map(float, plain), strict=True))
    numbers |= {cell: _as_float(text, _sure_decimal_mark(text) or mark) for cell, text in bare.items()}
    return np.fromiter(map(numbers.__getitem__, cells), np.float64, len(cells))


def _as_float(text: str, decimal_mark: str | None) -> float:
    try:
        return float(re.sub("[ '.]" if decimal_mark == "," else "[ ',]", "", text).replace(",", "."))
    except ValueError:
        return np.nan
