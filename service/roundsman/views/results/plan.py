"""A plan with its alternatives: one row for each, with the differences."""

import json
from collections.abc import Iterator
from typing import Any

from roundsman.views.differences import FIGURES, difference_cells, difference_table
from roundsman.views.holds_while import holds_while_cells, holds_while_report
from roundsman.views.results.evaluation import plant_row, year_report
from roundsman.views.view import Block, Cell, Document, Row, View, table


def _plan_rows(plan: Document) -> Iterator[Row]:
    """List the plan and then its alternatives, each with its values under their pointers, and in words."""
    if plan["result"] is None:
        yield {"choice": "none", "meets_targets": False}
        return
    verdict: Row = {"meets_targets": True, "proven_optimal": plan["proven_optimal"]}
    yield {
        "choice": "plan",
        **_cells(plan["choice"]),
        **verdict,
        **plant_row(plan["result"]),
        **holds_while_cells(plan),
        "description": _described(plan, plan["choice"]),
    }
    for other in plan["alternatives"]:
        yield {
            "choice": "alternative",
            **_cells(plan["choice"] | other["changes"]),
            "meets_targets": other["meets_targets"],
            **difference_cells(other),
            "description": _described(plan, other["changes"]),
        }


def _plan_report(plan: Document) -> Iterator[Block]:
    if plan["result"] is None:
        yield "No plan qualifies."
        return
    yield f"Best plan ({'proven optimal' if plan['proven_optimal'] else 'not proven optimal'}):"
    values = [
        {"field": pointer, "name": plan.get("names", {}).get(pointer), "value": value}
        for pointer, value in _cells(plan["choice"]).items()
    ]
    yield from table(values, ("field", "name", "value"))
    yield from year_report(plan["result"])
    yield from table([plant_row(plan["result"])], [*FIGURES[1:], "throughput", "cost_per_unit"])
    rows = [
        {"change": _change(plan, other), "verdict": _verdict(other), **difference_cells(other)}
        for other in plan["alternatives"]
    ]
    yield from difference_table(rows, ("change", "verdict"), "One step away, less the plan:")
    yield from holds_while_report(plan)


def _cells(values: Document) -> Row:
    return {pointer: _cell(value) for pointer, value in values.items()}


def _cell(value: Any) -> Cell:
    """Write an object, a list or a null as JSON."""
    return value if isinstance(value, str | int | float) else json.dumps(value, ensure_ascii=False)


def _named(plan: Document, pointer: str) -> str:
    """Name a choice by its crew, shift or part and its field, or else by its pointer."""
    names = plan.get("names", {}).get(pointer)
    return f"{names}: {pointer.rpartition('/')[2]}" if names else pointer


def _described(plan: Document, values: Document) -> str:
    return "; ".join(dict.fromkeys(f"{_named(plan, at)} = {_cell(value)}" for at, value in values.items()))


def _change(plan: Document, alternative: Document) -> str:
    """Say what an alternative changes: a whole number by how much, and any other value to what."""
    changes = []
    for pointer, value in alternative["changes"].items():
        planned = plan["choice"][pointer]
        is_count = type(value) is int and type(planned) is int
        changes.append(
            f"{_named(plan, pointer)} {f'{value - planned:+d}' if is_count else f'= {_cell(value)}'}"
        )
    return "; ".join(dict.fromkeys(changes))


def _verdict(alternative: Document) -> str | None:
    if alternative["difference"] is None:
        return "cannot do the work"
    return None if alternative["meets_targets"] else "misses a target"


PLAN = View(_plan_report, _plan_rows, lambda plan: [plan["result"]] if plan["result"] else [])
