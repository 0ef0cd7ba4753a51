"""Find the table in a file: its separator or sheet, its header, and the cells below."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from roundsman.logs import limits
from roundsman.logs.reading.cells.durations import unit_named
from roundsman.logs.reading.cells.timestamps import is_date
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.files import text, workbook
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import Report, listed, quoted, refusal, too_large, too_many_rows
from roundsman.models.base import Progress, no_progress
from roundsman.models.logs.fit import LogFitRequest

_NO_VALUE = {"-", "--", "?", "#", "n/a", "#n/a", "na", "nan", "nat", "null", "(null)", "none", "\\n"}
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\0-\x08\x0e-\x1f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_FILLER = " \t\n\xa0-=_|+`,;"
_OPENING_CHARACTERS = 2**18


class Header(NamedTuple):
    """The row that names the columns. Of two headers, the greater is the likelier."""

    roles: int
    width: int
    earliness: int
    """Minus the number of its row."""
    names: list[str]


@dataclass(frozen=True)
class Source:
    """A file or a sheet whose header has been found."""

    header: Header
    rows: Iterator[Row]
    """The rows below the header that are not empty."""
    last_row: int
    sheet: str | None = None
    separator: str | None = None


@dataclass(frozen=True)
class Table:
    """The cells of the columns that could matter."""

    names: list[str]
    cells: dict[int, list[str]]
    """For each such column, by position, its tidied cells."""
    rows: list[int]
    """The number of each row in the file."""
    fingerprints: list[int]
    """Equal for rows that are equal in all columns but an unnamed index."""
    separator: str | None


def tidy(cell: str) -> str:
    """Trim a cell, undo typographic variants, and blank what stands for no value."""
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFKC", _INVISIBLE.sub("", cell)).split())
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    return "" if len(cell) < 7 and cell.lower() in _NO_VALUE else cell


def is_unnamed(name: str) -> bool:
    """Tell whether a column has no name, or only that of a counter of rows."""
    return re.fullmatch(r"(unnamed: \d+|index|row)?", name.lower()) is not None


def open_log(request: LogFitRequest, report: Report, progress: Progress = no_progress) -> Source:
    """Find the header of a log, and stand ready to read the rows below it."""
    names = vocabulary.name_parts(request)
    if workbook.is_workbook(request.file):
        source = _open_workbook(request, names, report, progress)
    else:
        source = _open_text(text.decode(request.file, request.encoding, names, report), names)
    if source is None:
        raise refusal("file", "The file is empty, or has no row of column names above its data.")
    if len(source.header.names) > limits.COLUMNS and source.separator:
        raise too_large(f"There are {len(source.header.names):,} columns; the limit is {limits.COLUMNS:,}.")
    return source


def _open_text(content: str, names: list[str]) -> Source | None:
    headers = {}
    for separator in text.SEPARATORS:
        opening = text.until_fault(text.split_rows(content[:_OPENING_CHARACTERS], separator))
        if header := _find_header(opening, names):
            headers[separator] = header
    if not headers:
        return None
    separator = max(headers, key=headers.__getitem__)
    header = headers[separator]
    if _has_nameless_index(header, text.split_rows(content[:_OPENING_CHARACTERS], separator)):
        header = header._replace(names=["", *header.names])
    rows = _below(header, text.split_rows(content, separator))
    return Source(header, rows, content.count("\n") or content.count("\r"), separator=separator)


def _has_nameless_index(header: Header, rows: Iterator[Row]) -> bool:
    """Tell rows that count themselves in a first cell for which the header has no place, as R writes them."""
    first = [cells for _, cells in islice(_below(header, text.until_fault(rows)), 10)]
    return (
        all(len(cells) == len(header.names) + 1 for cells in first)
        and any(cells[-1].strip() for cells in first)
        and [cells[0] for cells in first] == [str(number + 1) for number in range(len(first))]
    )


def _open_workbook(
    request: LogFitRequest, names: list[str], report: Report, progress: Progress
) -> Source | None:
    found = [
        (header, name, sheet)
        for name, sheet in workbook.read_sheets(request.file, request.sheet, progress)
        if (header := _find_header(workbook.sheet_rows(sheet), names))
    ]
    if not found:
        return None
    logs = [entry for entry in found if entry[0].roles > 1 and _has_dates(workbook.sheet_rows(entry[2]))]
    header, name, sheet = max(logs or found, key=lambda entry: (entry[0].roles, entry[2].height))
    if others := [other for _, other, _ in logs if other != name]:
        detail = (
            f"Only the sheet {quoted(name)} was read, not {listed(others)}. To read another, set `sheet`."
        )
        report.warn("other_sheets", detail, "sheet")
    return Source(header, _below(header, workbook.sheet_rows(sheet)), sheet.total_height + 1, sheet=name)


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Pass over rows that are empty or only rule a line."""
    return (row for row in rows if "".join(row[1]).strip(_FILLER))


def _below(header: Header, rows: Iterable[Row]) -> Iterator[Row]:
    return filled(row for row in rows if row[0] > -header.earliness)


def _has_dates(rows: Iterable[Row]) -> bool:
    opening = islice(filled(rows), 2 * limits.HEADER_ROWS)
    return any(is_date(cell) for _, cells in opening for cell in cells[: limits.COLUMNS] if cell)


def _find_header(rows: Iterable[Row], given_names: list[str]) -> Header | None:
    """Pick the row without dates that names the most roles, so that titles above it are passed over."""
    given = {vocabulary.squashed(name) for name in given_names}
    best = None
    for number, cells in islice(filled(rows), limits.HEADER_ROWS):
        names = [tidy(cell) for cell in cells]
        words = [name for name in names[: limits.COLUMNS] if name]
        if any(map(is_date, words)):
            continue
        roles = {min(ranks, key=ranks.__getitem__) for ranks in map(vocabulary.ranks, words) if ranks}
        named = given.intersection(map(vocabulary.squashed, words))
        header = Header(len(roles) + 2 * len(named), len(words), -number, names)
        best = max(best, header) if best else header
    return best


def read_table(source: Source, positions: Iterable[int], report: Report, progress: Progress) -> Table:
    """Read the columns at the given positions."""
    names = list(source.header.names)
    width = len(names)
    named = [position for position, name in enumerate(names) if not is_unnamed(name)]
    first, last = min(named, default=0), max(named, default=0)
    table = Table(names, {position: [] for position in positions}, [], [], source.separator)
    for number, cells in source.rows:
        if len(table.rows) == limits.ROWS:
            raise too_many_rows()
        if len(table.rows) % 10_000 == 9_999:
            progress(min(number / source.last_row, 1))
        if not table.rows and _is_row_of_units(cells):
            for position, cell in enumerate(cells[:width]):
                names[position] += f" ({cell.strip(' ()[]')})" if unit_named(cell) else ""
            continue
        if len(cells) > width and "".join(cells[width:]).strip():
            detail = (
                f"The row has {len(cells)} cells and the header {width}. Quote cells that hold the separator."
            )
            report.skip(number, "extra_cells", detail)
        cells += [""] * (width - len(cells))
        if (
            cells[last].strip() == names[last]
            and [tidy(cell) for cell in cells[first:width]] == names[first:]
        ):
            report.skip(number, "repeated_header", "The row repeats the names of the columns.")
        table.rows.append(number)
        table.fingerprints.append(hash(tuple(cells[first:])))
        for position, column in table.cells.items():
            column.append(tidy(cells[position]))
    if not table.rows:
        raise refusal("file", f"There are no rows below the header, which names {listed(names)}.")
    return table


def _is_row_of_units(cells: list[str]) -> bool:
    return any(map(unit_named, cells)) and not re.search(r"\d", "".join(cells))
