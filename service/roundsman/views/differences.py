"""A plan with its alternatives, and a base with its scenarios: one row for each, with the differences."""

from collections.abc import Iterator
from typing import Any

from roundsman.views.evaluation import flatten, plant_row
from roundsman.views.holds_while import holds_while_cells, holds_while_report
from roundsman.views.view import Block, Document, Row, View, table

_FIGURES = ("cost.total", "availability", "mean_wait", "utilization", "response_share")


def _difference_cells(entry: Document) -> Row:
    return flatten(entry["difference"] or {}, entry["difference_margins"] or {}, "difference.")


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
            **_difference_cells(other),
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
    yield from table([plant_row(plan["result"])], _FIGURES)
    rows = [
        {"change": _change(plan, other), "verdict": _verdict(other), **_difference_cells(other)}
        for other in plan["alternatives"]
    ]
    yield from _difference_table(rows, ("change", "verdict"), "One step away, less the plan:")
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


def _comparison_rows(comparison: Document) -> Iterator[Row]:
    yield {"scenario": "base", "index": None, "name": None, **plant_row(comparison["base"])}
    for index, scenario in enumerate(comparison["scenarios"]):
        figures = plant_row(scenario["result"]) | _difference_cells(scenario)
        yield {"scenario": "changed", "index": index, "name": scenario["name"], **figures}


def _comparison_report(comparison: Document) -> Iterator[Block]:
    base, *changed = _comparison_rows(comparison)
    changed = [row | {"scenario": row["name"] or f"scenario {row['index']}"} for row in changed]
    yield from table([base, *changed], ("scenario", *_FIGURES))
    yield from _difference_table(changed, ("scenario",), "Less the base:")


def _difference_table(rows: list[Row], labels: tuple[str, ...], title: str) -> Iterator[Block]:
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
    return table(shown, (*labels, *_FIGURES), title)


def _compared(comparison: Document) -> list[Document]:
    return [comparison["base"], *(scenario["result"] for scenario in comparison["scenarios"])]


PLAN = View(_plan_report, _plan_rows, lambda plan: [plan["result"]] if plan["result"] else [])
COMPARISON = View(_comparison_report, _comparison_rows, _compared)
