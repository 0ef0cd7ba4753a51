"""What a view of a result is, and the pieces from which a report is built."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from roundsman.views.words import figure

Cell: TypeAlias = str | float | bool | None
Row: TypeAlias = dict[str, Cell]
Document: TypeAlias = Mapping[str, Any]

MARGIN = "_margin"
"""Ends the name of the column that holds a figure's plus-or-minus."""
MOST_ROWS = 200
"""A table in a report is cut off after so many rows."""

_UNUSED_IF_ZERO = (
    *("cost.", "annual.cost.", "cost_per_unit", "call_out_rate", "overtime"),
    *("lost_share.waiting_for_equipment", "lost_output_by."),
)
"""How the names begin of figures that are 0 where a plant lacks the feature. A report leaves those out."""
_CLOCK_DIGITS = {"time": 8, "start": 8, "end": 8}


class TextTable(NamedTuple):
    """A table of a report, with its cells written out."""

    columns: list[str]
    holds_text: list[bool]
    """For each column, whether it holds words, which stand to the left, or figures."""
    lines: list[list[str]]


Block: TypeAlias = str | TextTable
"""A line or a table of a report."""


class View(NamedTuple):
    """The ways to show one kind of result."""

    report: Callable[[Document], Iterable[Block]]
    """Its answer and tables, for a terminal."""
    rows: Callable[[Document], Iterable[Row]] | None = None
    """The result as one table, for CSV; None if it has no such form."""
    evaluations: Callable[[Document], Iterable[Document]] = lambda result: ()
    """The evaluations in it, whose methods and warnings end the report."""
    empty_columns: Sequence[str] = ()
    """The header of a table that has no rows."""


def warning_codes(result: Document, others: Cell = None) -> str:
    """List the codes of a result's warnings in one cell, after those that the cell holds already."""
    codes = [*str(others or "").split(), *(warning["code"] for warning in result["warnings"])]
    return " ".join(dict.fromkeys(codes))


def figure_list(row: Mapping[str, Any], names: Iterable[str], title: str = "") -> Iterator[Block]:
    """Lay out one row as a table with a line for each figure."""
    lines = [
        {"measure": name, "value": row[name], "value" + MARGIN: row.get(name + MARGIN)}
        for name in names
        if not name.endswith(MARGIN) and _is_given(name, row[name])
    ]
    yield from table(lines, ("measure", "value"), title)


def table(rows: Sequence[Mapping[str, Any]], columns: Sequence[str], title: str = "") -> Iterator[Block]:
    """Lay out those of the columns that hold anything, each figure with its margin."""
    if not rows:
        return
    shown = rows[:MOST_ROWS]
    columns = [name for name in columns if any(_is_given(name, row.get(name)) for row in shown)]
    holds_text = [any(isinstance(row.get(name), str) for row in shown) for name in columns]
    lines = [
        [figure(row.get(name), row.get(name + MARGIN), _CLOCK_DIGITS.get(name, 5)) for name in columns]
        for row in shown
    ]
    if title:
        yield from ("", title)
    yield TextTable(columns, holds_text, lines)
    if len(rows) > len(shown):
        yield f"The first {len(shown)} of {len(rows):,} rows; --json gives them all."


def _is_given(name: str, value: object) -> bool:
    """Tell whether a figure is worth showing."""
    return bool(value) if name.startswith(_UNUSED_IF_ZERO) else value is not None
