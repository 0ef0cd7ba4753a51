"""Write a result's table as CSV for a spreadsheet.

A column is named by the figure's path (`cost.total`), and its plus-or-minus follows it (`cost.total_margin`).
Every row repeats the time unit, the method and the warnings, so that it can be read on its own.
"""

import csv
import io
import re

from roundsman.views.view import MARGIN, Cell, Document, Row, View, warning_codes

_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@\uff0b\uff0d\uff1d\uff20])')
"""Also after a semicolon, tab or line break, where a spreadsheet set to another separator starts a cell."""


def to_csv(view: View, result: Document) -> str:
    """Write the table by RFC 4180. A byte-order mark, which Excel needs, leads any text beyond ASCII."""
    columns, rows = _table(view, result)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_safe(row.get(column)) for column in columns] for row in rows)
    table = text.getvalue()
    return table if table.isascii() else "\ufeff" + table


def csv_rows(view: View, result: Document) -> list[Row]:
    """Give the rows of the table, each with every column in order."""
    columns, rows = _table(view, result)
    return [{column: row.get(column) for column in columns} for row in rows]


def _table(view: View, result: Document) -> tuple[list[str], list[Row]]:
    assert view.rows is not None
    rows = [
        {**row, "time_unit": result["time_unit"], "warnings": warning_codes(result, row.get("warnings"))}
        for row in view.rows(result)
    ]
    return _columns(rows) if rows else [*view.empty_columns, "time_unit", "warnings"], rows


def _columns(rows: list[Row]) -> list[str]:
    """Order the columns as they first appear, with each margin after its figure and the provenance last."""
    last = ("method", "confidence", "time_unit", "warnings")
    found = dict.fromkeys(name for shape in dict.fromkeys(map(tuple, rows)) for name in shape)
    figures = (name for name in found if not name.endswith(MARGIN) and name not in last)
    paired = (column for name in figures for column in (name, name + MARGIN))
    return [column for column in (*paired, *last) if column in found]


def _safe(cell: Cell) -> Cell:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str):
        return _FORMULA_START.sub("'", cell)
    return str(cell).lower() if isinstance(cell, bool) else cell
