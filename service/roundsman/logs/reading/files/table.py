"""Read the cells below a header, column by column."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from roundsman.logs import limits
from roundsman.logs.reading.cells.durations import unit_named
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.files.header import is_unnamed, tidied, tidy
from roundsman.logs.reading.files.sheet import UNREADABLE
from roundsman.logs.reading.files.source import Source
from roundsman.logs.report import Report, too_large, too_many_rows
from roundsman.models.base import Progress

FEW_VALUES = 30
"""A column with no more values than this may sort the rows into kinds."""

_BLOCK_CELLS = 50_000
_UNKNOWN_COLUMNS = 20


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
    first_rows: list[list[str]] = field(default_factory=list)
    """The first rows, with every column."""
    joined: dict[int, list[int]] = field(default_factory=dict)
    """For each column that `add_joined` made, the positions of its parts."""
    _counts: dict[int, Counter[str]] = field(default_factory=dict)

    @property
    def header(self) -> list[str]:
        """The names of the columns that the file has."""
        return self.names[: len(self.names) - len(self.joined)]

    def counts(self, position: int) -> Counter[str]:
        """Count the rows of each value of a column."""
        if position not in self._counts:
            self._counts[position] = Counter(self.cells[position])
        return self._counts[position]

    def add_joined(self, parts: list[int], cells: list[str]) -> int:
        """Add a column that was put together from others, and return its position."""
        position = len(self.names)
        self.names.append(" + ".join(self.names[part] for part in parts))
        self.cells[position], self.joined[position] = cells, parts
        return position


def read_table(source: Source, wanted: list[str], report: Report, progress: Progress) -> Table:
    """Read the columns that have a usual name, are `wanted` by name, have few values, or come early."""
    names = list(source.header.names)
    table = Table(names, {position: [] for position in range(len(names))}, [], [], source.separator)
    rows, keys = _checked_rows(source, table, report), set(map(vocabulary.name_key, wanted))
    unknown = [
        position
        for position, name in enumerate(names)
        if not vocabulary.ranks(name) and vocabulary.name_key(name) not in keys
    ]
    while block := list(islice(rows, _BLOCK_CELLS // len(names) + 200)):
        progress(min(table.rows[-1] / max(source.last_row, 1), 1))
        table.first_rows.extend(list(map(tidy, row)) for row in block[: limits.PREVIEW_ROWS])
        del table.first_rows[limits.PREVIEW_ROWS :]
        for position, cells in enumerate(zip(*block, strict=True)):
            if position in table.cells:
                table.cells[position] += tidied(cells, distinct := set(cells))
                if len(distinct) > 2 * FEW_VALUES and position in unknown[_UNKNOWN_COLUMNS:]:
                    del table.cells[position]
        if len(table.rows) * len(table.cells) > limits.TEXT_CELLS:
            detail = f"The table has more than {limits.TEXT_CELLS:,} cells, the limit."
            raise too_large(f"{detail} Delete the columns that are not needed.")
    return table


def _checked_rows(source: Source, table: Table, report: Report) -> Iterator[list[str]]:
    """Give each row the header's width, note its number, and skip it if it is out of shape."""
    names, width = table.names, len(table.names)
    named = [position for position, name in enumerate(names) if not is_unnamed(name)]
    first, last = min(named, default=0), max(named, default=0)
    for number, cells in source.rows:
        if len(table.rows) == limits.ROWS:
            raise too_many_rows()
        if not table.rows and source.header.is_written and _is_row_of_units(cells):
            for position, cell in enumerate(cells[:width]):
                names[position] += f" ({cell.strip(' ()[]')})" if unit_named(cell) else ""
            continue
        if cells is UNREADABLE:
            report.skip(
                number, "unreadable_cell", "A cell holds a date or a length that is far out of range."
            )
            cells = []
        if len(cells) != width:
            if "".join(cells[width:]).strip():
                detail = f"The row has {len(cells)} cells and the header {width}."
                report.skip(number, "extra_cells", f"{detail} Quote cells that hold the separator.")
            cells = cells[:width] + [""] * (width - len(cells))
        if cells[last].strip() == names[last] and [tidy(cell) for cell in cells[first:]] == names[first:]:
            report.skip(number, "repeated_header", "The row repeats the names of the columns.")
        table.rows.append(number)
        table.fingerprints.append(hash(tuple(cells[first:])))
        yield cells


def _is_row_of_units(cells: list[str]) -> bool:
    return any(map(unit_named, cells)) and not re.search(r"\d", "".join(cells))
