"""The cells and the table in which plans and comparisons show differences."""

from collections.abc import Iterator

from roundsman.views.results.evaluation import flatten
from roundsman.views.view import Block, Document, Row, table

FIGURES = ("annual.cost.total", "cost.total", "availability", "mean_wait", "utilization", "response_share")


def difference_cells(entry: Document) -> Row:
    return flatten(entry["difference"] or {}, entry["difference_margins"] or {}, "difference.")


def difference_table(rows: list[Row], labels: tuple[str, ...], title: str) -> Iterator[Block]:
    """Lay out the differences under the plain names of their figures."""
    shown = [
        {name: row[name] for name in labels}
        | {
            name.removeprefix("difference."): cell
            for name, cell in row.items()
            if name.startswith("difference.")
        }
        for row in rows
    ]
    return table(shown, (*labels, *FIGURES, "cost_per_unit"), title)
