"""A base with its scenarios: one row for each, with the differences."""

from collections.abc import Iterator

from roundsman.views.differences import FIGURES, difference_cells, difference_table
from roundsman.views.evaluation import plant_row
from roundsman.views.view import Block, Document, Row, View, table


def _comparison_rows(comparison: Document) -> Iterator[Row]:
    yield {"scenario": "base", "index": None, "name": None, **plant_row(comparison["base"])}
    for index, scenario in enumerate(comparison["scenarios"]):
        figures = plant_row(scenario["result"]) | difference_cells(scenario)
        yield {"scenario": "changed", "index": index, "name": scenario["name"], **figures}


def _comparison_report(comparison: Document) -> Iterator[Block]:
    base, *changed = _comparison_rows(comparison)
    changed = [row | {"scenario": row["name"] or f"scenario {row['index']}"} for row in changed]
    yield from table([base, *changed], ("scenario", *FIGURES))
    yield from difference_table(changed, ("scenario",), "Less the base:")


def _compared(comparison: Document) -> list[Document]:
    return [comparison["base"], *(scenario["result"] for scenario in comparison["scenarios"])]


COMPARISON = View(_comparison_report, _comparison_rows, _compared)
