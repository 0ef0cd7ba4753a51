"""Lay a result out as one table, and write that as CSV for a spreadsheet.

The functions take a result as decoded JSON, so they serve fresh and stored results alike. A column is named
by the figure's path (`cost.total`), and its plus-or-minus follows it (`cost.total_margin`). Every row
repeats the time unit, the method and the warnings, so that it can be read on its own.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from roundsman.models.crew.ledger import LedgerRow
from roundsman.models.results.evaluation import Result

Cell: TypeAlias = str | float | bool | None
Row: TypeAlias = dict[str, Cell]
Document: TypeAlias = Mapping[str, Any]

_TABULAR_FIELDS = ("ledger", "options", "order", "measures")
_PARTS = {"groups": "group", "classes": "class", "stations": "station"}
_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@\uff0b\uff0d\uff1d\uff20])')
"""Also after a semicolon, tab or line break, where a spreadsheet set to another separator starts a cell."""
_MARGIN = "_margin"


def has_table(result_type: type[Result]) -> bool:
    """Tell whether results of this kind can be laid out as a table."""
    return any(field in result_type.model_fields for field in _TABULAR_FIELDS)


def to_rows(result: Document) -> list[Row]:
    """List a ledger's breakdowns, a search's options, or a plant and then its groups, classes or stations."""
    if "ledger" in result:
        rows: Iterable[Row] = result["ledger"]
    elif "options" in result:
        rows = (_option_row(option, result) for option in result["options"])
    elif "order" in result:
        rows = _layout_rows(result)
    else:
        rows = _evaluation_rows(result)
    return [
        {**row, "time_unit": result["time_unit"], "warnings": _warning_codes(result, row.get("warnings"))}
        for row in rows
    ]


def to_csv(result: Document) -> str:
    """Write the table by RFC 4180. A byte-order mark, which Excel needs, leads any text beyond ASCII."""
    rows = to_rows(result)
    columns = _columns(rows) if rows else [*LedgerRow.model_fields, "time_unit", "warnings"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_safe(row.get(column)) for column in columns] for row in rows)
    table = text.getvalue()
    return table if table.isascii() else "\ufeff" + table


def _evaluation_rows(evaluation: Document) -> Iterator[Row]:
    measures, margins = evaluation["measures"], evaluation["margins"] or {}
    yield {"scope": "plant", "index": None, "name": None, **_plant_row(evaluation)}
    for field, scope in _PARTS.items():
        for index, part in enumerate(measures.get(field, ())):
            figures = _figures(part, margins[field][index] if margins else {})
            yield {"scope": scope, "index": index, **figures, **_provenance(evaluation)}


def _layout_rows(layout: Document) -> Iterator[Row]:
    for name in ("current", "best"):
        for row in _evaluation_rows(layout[name]):
            position = row["index"]
            sent = layout["order"][position] if name == "best" and position is not None else position
            proven = layout["proven_optimal"] if name == "best" else None
            yield {"layout": name, "proven_optimal": proven, "index_as_sent": sent, **row}


def _option_row(option: Document, search: Document) -> Row:
    row = {name: value for name, value in option.items() if name not in ("result", "zones")}
    if "best_repairmen" in search:
        row["best"] = option["repairmen"] == search["best_repairmen"]
    if "zones" in option:
        # A spreadsheet would take "1-3" for a date.
        row["zones"] = " | ".join(f"{zone['first']} to {zone['last']}" for zone in option["zones"])
    return row | _plant_row(option["result"]) if option["result"] else row


def _plant_row(evaluation: Document) -> Row:
    return _figures(evaluation["measures"], evaluation["margins"] or {}) | _provenance(evaluation)


def _figures(measures: Document, margins: Document, prefix: str = "") -> Row:
    """Flatten measures, each followed by its margin. Lists are left out."""
    row: Row = {}
    for name, value in measures.items():
        if isinstance(value, dict):
            row |= _figures(value, margins.get(name) or {}, f"{prefix}{name}.")
        elif isinstance(value, str):
            row[name] = value
        elif isinstance(value, int | float):
            row[prefix + name] = value
            if margins.get(name) is not None:
                row[prefix + name + _MARGIN] = margins[name]
    return row


def _provenance(evaluation: Document) -> Row:
    confidence = (evaluation["simulation"] or {}).get("confidence")
    return {"method": evaluation["method"], "confidence": confidence, "warnings": _warning_codes(evaluation)}


def _warning_codes(result: Document, others: Cell = None) -> str:
    codes = [*str(others or "").split(), *(warning["code"] for warning in result["warnings"])]
    return " ".join(dict.fromkeys(codes))


def _columns(rows: list[Row]) -> list[str]:
    """Order the columns as they first appear, with each margin after its figure and the provenance last."""
    last = ("method", "confidence", "time_unit", "warnings")
    found = dict.fromkeys(name for shape in dict.fromkeys(map(tuple, rows)) for name in shape)
    figures = (name for name in found if not name.endswith(_MARGIN) and name not in last)
    paired = (column for name in figures for column in (name, name + _MARGIN))
    return [column for column in (*paired, *last) if column in found]


def _safe(cell: Cell) -> Cell:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str):
        return _FORMULA_START.sub("'", cell)
    return str(cell).lower() if isinstance(cell, bool) else cell
