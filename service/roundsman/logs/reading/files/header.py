"""Tidy cells, and find the row that names the columns."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from statistics import median, median_high
from typing import NamedTuple

from roundsman.logs import limits
from roundsman.logs.reading.cells.timestamps import is_date
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.files.text import Row

_NO_VALUE = {"-", "--", "?", "#", "n/a", "#n/a", "na", "nan", "nat", "null", "(null)", "none", "\\n"}
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1f\xad\u200b-\u200f\u202a-\u202e\u2060\ud800-\udfff\ufeff]"
)
_FILLER = " \t\n\xa0-=_|+`,;"
_NUMBER = re.compile(r"[-+]?\d[\d.,: ]*")
_MOST_NAMES = 200
"""So many cells of a row are enough to tell whether it is the header."""


class Header(NamedTuple):
    """The row that names the columns. Of two headers, the greater is the likelier."""

    roles: int
    """The number of roles that it names; 0 for a single one, which any row may do by chance."""
    leads_data: bool
    """Whether a row with dates or numbers, and about as many cells, follows directly."""
    width: int
    """The number of its cells that hold words."""
    earliness: int
    """Minus the number of its row."""
    names: list[str]
    is_written: bool = True
    """False if the file has no header. The columns are then numbered, and the data begin below this row."""


def tidy(cell: str) -> str:
    """Trim a cell, undo typographic variants, and blank what stands for no value."""
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFKC", _INVISIBLE.sub("", cell)).split())
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    return "" if len(cell) < 7 and cell.lower() in _NO_VALUE else cell


def tidied(cells: Sequence[str], distinct: set[str]) -> Iterable[str]:
    """Tidy some cells, given their different values. Equal cells come to share one string."""
    text = f"|{'|'.join(distinct)}|"
    is_plain = text.isascii() and text.isprintable() and not any(mark in text for mark in ("| ", " |", '="'))
    if is_plain and 2 * len(distinct) > len(cells) and _NO_VALUE.isdisjoint(text.lower().split("|")):
        return cells
    return map({cell: tidy(cell) for cell in distinct}.__getitem__, cells)


def is_unnamed(name: str) -> bool:
    """Tell whether a column has no name, or only that of a counter of rows."""
    return re.fullmatch(r"(unnamed: \d+|index|row)?", name.lower()) is not None


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Pass over rows that are empty or only rule a line."""
    return (row for row in rows if "".join(row[1]).strip(_FILLER))


def find_header(rows: Iterable[Row], given_names: list[str], has_header: bool | None = None) -> Header | None:
    """Pick the row without dates that names the most roles, or else the widest one right above the data.

    Unless `has_header` says so, there is none if no row that could be one stands above the data.
    """
    given = {vocabulary.name_key(name) for name in given_names}
    opening = list(islice(filled(rows), limits.HEADER_ROWS + 2))
    if not opening:
        return None
    words = [list(islice(filter(None, map(tidy, cells)), _MOST_NAMES)) for _, cells in opening]
    dated = [any(map(is_date, row)) for row in words]
    numbers = [sum(1 for word in row if _NUMBER.fullmatch(word)) for row in words]
    headers = []
    for index, (number, cells) in enumerate(opening[: limits.HEADER_ROWS]):
        if dated[index]:
            continue
        roles = {min(ranks, key=ranks.__getitem__) for ranks in map(vocabulary.ranks, words[index]) if ranks}
        named = given.intersection(map(vocabulary.name_key, words[index]))
        score, width = len(roles) + 2 * len(named) - numbers[index], len(words[index]) - numbers[index]
        leads_data = not numbers[index] and any(
            (dated[below] or numbers[below]) and len(words[below]) <= 2 * width
            for below in range(index + 1, min(index + 3, len(opening)))
        )
        headers.append(Header(score * (score > 1), leads_data, width, -number, cells))
    best = max(headers, default=None)

    usual_width = median(map(len, words))
    data = [
        row
        for row, cells, is_dated, count in zip(opening, words, dated, numbers, strict=True)
        if (is_dated or count) and 2 * len(cells) > usual_width
    ]
    if has_header is None and data:
        data_above = sum(number <= -best.earliness for number, _ in data) if best else 0
        is_like_data = best is not None and not best.leads_data and len(data) > 1
        is_title = best is not None and 2 * best.width <= usual_width
        has_header = best is not None and (
            best.roles > 0 or not (data_above > 2 or (is_like_data and is_title))
        )
    if has_header is False:
        return _numbered_columns(data or opening)
    best = best or Header(0, False, len(words[0]), -opening[0][0], opening[0][1])
    return best._replace(names=[tidy(cell) for cell in best.names])


def _numbered_columns(data: list[Row]) -> Header:
    """Call the columns 1, 2 and so on. The separator that gives the most of them is the likeliest."""
    width = int(median_high(len(cells) for _, cells in data))
    names = [str(position + 1) for position in range(max(len(cells) for _, cells in data))]
    return Header(0, False, width, 1 - data[0][0], names, is_written=False)
