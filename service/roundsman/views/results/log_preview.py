"""The preview of a log: its columns with their roles and values, and its first rows."""

from collections.abc import Iterator

from roundsman.views.questions import question_lines
from roundsman.views.view import Block, Document, TextTable, View, table
from roundsman.views.words import printable

_SHOWN_VALUES, _SHOWN_ROWS = 6, 5


def _report(result: Document) -> Iterator[Block]:
    yield f"{result['row_count']:,} rows in {len(result['columns']):,} columns."
    if result["sheet"]:
        yield printable(f"Sheet {result['sheet']}, of {', '.join(result['sheets'])}.")
    columns = [
        {"column": column["name"], "role": column["role"], "values": _values(column["values"])}
        for column in result["columns"]
    ]
    yield from table(columns, ("column", "role", "values"))
    if result["rows"]:
        names = [printable(column["name"]) for column in result["columns"]]
        lines = [list(map(printable, row)) for row in result["rows"][:_SHOWN_ROWS]]
        yield from ("", "First rows:", TextTable(names, [True] * len(names), lines))
    yield from question_lines(result.get("questions", ()), were_answered=not result["needs"])
    yield from table(result["needs"], ("pointer", "detail"), title="A fit needs:")


def _values(values: list[Document] | None) -> str | None:
    if not values:
        return None
    shown = [f"{entry['value'] or '(blank)'} ({entry['rows']:,})" for entry in values[:_SHOWN_VALUES]]
    return ", ".join(shown + ["..."] * (len(values) > _SHOWN_VALUES))


LOG_PREVIEW = View(_report)
