"""A base with its scenarios: one row for each, with the values of `vary` and the differences."""

import json
from collections.abc import Iterator

from roundsman.views.differences import FIGURES, difference_cells, difference_table
from roundsman.views.results.evaluation import plant_row
from roundsman.views.view import Block, Document, Row, View, table


def scenario_label(scenario: Document, index: int) -> str:
    """Give a scenario's name, or its number if it has none."""
    return str(scenario["name"] or f"scenario {index}")


def _varied(scenario: Document) -> Row:
    """Give a cell for each varied pointer. What is not a number or a text is written as JSON."""
    return {
        pointer: value if isinstance(value, int | float | str) else json.dumps(value, ensure_ascii=False)
        for pointer, value in (scenario.get("set") or {}).items()
    }


def _pointers(comparison: Document) -> list[str]:
    return list(_varied(comparison["scenarios"][-1]))


def _comparison_rows(comparison: Document) -> Iterator[Row]:
    blank: Row = dict.fromkeys(_pointers(comparison))
    yield {"scenario": "base", "index": None, "name": None, **blank, **plant_row(comparison["base"])}
    for index, scenario in enumerate(comparison["scenarios"]):
        cells = blank | _varied(scenario) | plant_row(scenario["result"]) | difference_cells(scenario)
        yield {"scenario": "changed", "index": index, "name": scenario["name"], **cells}


def _comparison_report(comparison: Document) -> Iterator[Block]:
    base, *changed = _comparison_rows(comparison)
    changed = [row | {"scenario": scenario_label(row, index)} for index, row in enumerate(changed)]
    labels = ("scenario", *_pointers(comparison))
    yield from table([base, *changed], (*labels, *FIGURES))
    yield from difference_table(changed, labels, "Less the base:")


def _compared(comparison: Document) -> list[Document]:
    return [comparison["base"], *(scenario["result"] for scenario in comparison["scenarios"])]


COMPARISON = View(_comparison_report, _comparison_rows, _compared)
