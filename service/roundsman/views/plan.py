"""A plan with its alternatives: one row for each, with the differences."""

from collections.abc import Iterator
from typing import Any

from roundsman.views.differences import FIGURES, difference_cells, difference_table
from roundsman.views.evaluation import plant_row
from roundsman.views.holds_while import holds_while_cells, holds_while_report
from roundsman.views.view import Block, Document, Row, View, table


def _plan_rows(plan: Document) -> Iterator[Row]:
    """List the plan and then its alternatives, each with all its numbers under their pointers."""
    if plan["result"] is None:
        yield {"choice": "none", "meets_targets": False}
        return
    verdict: Row = {"meets_targets": True, "proven_optimal": plan["proven_optimal"]}
    yield {
        "choice": "plan",
        **plan["choice"],
        **verdict,
        **plant_row(plan["result"]),
        **holds_while_cells(plan),
    }
    for other in plan["alternatives"]:
        numbers = plan["choice"] | other["changes"]
        yield {
            "choice": "alternative",
            **numbers,
            "meets_targets": other["meets_targets"],
            **difference_cells(other),
        }


def _plan_report(plan: Document) -> Iterator[Block]:
    if plan["result"] is None:
        yield "No plan qualifies."
        return
    yield f"Best plan ({'proven optimal' if plan['proven_optimal'] else 'not proven optimal'}):"
    numbers = [
        {"field": pointer, "name": _name_at(plan["request"], pointer), "number": number}
        for pointer, number in plan["choice"].items()
    ]
    yield from table(numbers, ("field", "name", "number"))
    yield from table([plant_row(plan["result"])], FIGURES)
    rows = [
        {"change": _change(plan, other), "verdict": _verdict(other), **difference_cells(other)}
        for other in plan["alternatives"]
    ]
    yield from difference_table(rows, ("change", "verdict"), "One step away, less the plan:")
    yield from holds_while_report(plan)


def _name_at(request: Document, pointer: str) -> str | None:
    """Join the names of the crew, shift or group that a pointer passes through."""
    node: Any = request
    names = []
    for step in pointer.split("/")[1:-1]:
        node = node[int(step)] if isinstance(node, list) else node[step]
        names += [node["name"]] if isinstance(node, dict) and node.get("name") else []
    return ", ".join(names) or None


def _change(plan: Document, alternative: Document) -> str:
    changes = alternative["changes"].items()
    return "; ".join(f"{pointer} {number - plan['choice'][pointer]:+d}" for pointer, number in changes)


def _verdict(alternative: Document) -> str | None:
    if alternative["difference"] is None:
        return "cannot do the work"
    return None if alternative["meets_targets"] else "misses a target"


PLAN = View(_plan_report, _plan_rows, lambda plan: [plan["result"]] if plan["result"] else [])
