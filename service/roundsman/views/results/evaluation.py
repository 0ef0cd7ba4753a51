"""An evaluation: a row for the plant, and then one for each item of its lists, such as groups and crews."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from roundsman.views.view import MARGIN, Block, Document, Row, View, figure_list, table, warning_codes
from roundsman.views.words import figure


class _Listed(NamedTuple):
    """How to show one of the lists in a result's measures."""

    scope: str
    """What its rows say in the column `scope`."""
    title: str = ""
    """The title of its table in a report. Those without one are the sources of breakdowns."""
    columns: str = ""
    """The columns of that table."""
    cost_column: str = ""
    """Where an item's `cost` is a plain number: the item of the plant's cost under which it stands."""


_LISTS = {
    "groups": _Listed("group"),
    "classes": _Listed("class"),
    "stations": _Listed("station"),
    "failure_modes": _Listed(
        "failure_mode",
        "Failure modes:",
        "group name breakdown_rate mean_wait mean_downtime cost.downtime cost.materials",
    ),
    "planned_work": _Listed(
        "planned_work",
        "Planned work:",
        "group name done_share mean_wait_to_start cost.downtime cost.materials",
    ),
    "crews": _Listed(
        "crew",
        "Crews:",
        "index name headcount utilization wrench_share overtime call_out_rate cost.labor",
        "cost.labor",
    ),
    "parts": _Listed("part", "Parts:", "name demand_rate fill_rate mean_on_hand cost.stock", "cost.stock"),
    "equipment": _Listed("equipment", "Equipment:", "name utilization cost.equipment", "cost.equipment"),
    "backlog": _Listed(
        "backlog",
        "Backlog:",
        "index name open_jobs mean_wait_to_start on_time_share cost.backlog",
        "cost.backlog",
    ),
    "lines": _Listed("line", cost_column="cost.total"),
}
_SOURCE_SCOPES = ("group", "class", "station")
_SOURCE_COLUMNS = (
    "index",
    "name",
    "availability",
    "full_strength_share",
    "mean_wait",
    "mean_downtime",
    "machines_down",
)
_LINE_FIGURES = ("full_rate", "throughput", "efficiency", "lost_output", "cost.total")
_STATION_COLUMNS = (
    "index",
    "name",
    "lost_output",
    "down_share",
    "starved_share",
    "blocked_share",
    "mean_level",
)


def evaluation_rows(evaluation: Document) -> Iterator[Row]:
    """List the plant and the items of its lists. The column `scope` tells which a row is.

    A group is followed by its failure modes and its planned work, which name its index in the column `group`.
    Likewise a line is followed by its stations, with the column `line`.
    """
    yield {"scope": "plant", "index": None, "name": None, **plant_row(evaluation)}
    provenance = _provenance(evaluation)
    for row in _item_rows(evaluation["measures"], evaluation["margins"] or {}, {}):
        yield row | provenance


def _item_rows(measures: Document, margins: Document, owner: Row) -> Iterator[Row]:
    for field, listed in _LISTS.items():
        for index, item in enumerate(measures.get(field) or ()):
            its_margins = margins[field][index] if margins.get(field) else {}
            row = flatten(item, its_margins)
            if listed.cost_column:
                renamed = {"cost": listed.cost_column, "cost" + MARGIN: listed.cost_column + MARGIN}
                row = {renamed.get(name, name): cell for name, cell in row.items()}
            yield {"scope": listed.scope, "index": index, **owner, **row}
            yield from _item_rows(item, its_margins, {listed.scope: index})


def plant_row(evaluation: Document) -> Row:
    """Give the figures of the whole plant, and how they were obtained."""
    return flatten(evaluation["measures"], evaluation["margins"] or {}) | _provenance(evaluation)


def flatten(measures: Document, margins: Document, prefix: str = "") -> Row:
    """Name each figure by its path, and follow it with its margin. Lists are left out."""
    row: Row = {}
    for name, value in measures.items():
        if isinstance(value, dict):
            row |= flatten(value, margins.get(name) or {}, f"{prefix}{name}.")
        elif isinstance(value, str):
            row[name] = value
        elif isinstance(value, int | float):
            row[prefix + name] = value
            if margins.get(name) is not None:
                row[prefix + name + MARGIN] = margins[name]
    return row


def evaluation_report(evaluation: Document) -> Iterator[Block]:
    """Show the year's figures, those of the plant and its lines, and the main ones of everything else."""
    plant, *items = evaluation_rows(evaluation)
    names = [name for name in plant if name.partition(".")[0] in evaluation["measures"].keys() - {"annual"}]
    year = list(year_report(evaluation))
    yield from year
    yield from figure_list(plant, names, f"By the {evaluation['time_unit']}:" if year else "")
    for line in (row for row in items if row["scope"] == "line"):
        stations = [row for row in items if row.get("line") == line["index"]]
        yield from _line_report(line, stations, evaluation["time_unit"])
    sources = [row for row in items if row["scope"] in _SOURCE_SCOPES and "line" not in row]
    if len(sources) > 1:
        yield from table(sources, _SOURCE_COLUMNS)
    for scope, title, columns, _ in _LISTS.values():
        if title:
            yield from table([row for row in items if row["scope"] == scope], columns.split(), title)


def year_report(evaluation: Document) -> Iterator[Block]:
    """Show the figures for a year, if there are any: the total cost first, and then its items."""
    if annual := evaluation["measures"].get("annual"):
        row = flatten(annual, (evaluation["margins"] or {}).get("annual") or {})
        yield "In a year:"
        yield from figure_list(row, sorted(row, key=lambda name: name != "cost.total"))


def _line_report(line: Document, stations: Sequence[Document], unit: str) -> Iterator[Block]:
    """Say what holds a line back, and show its figures and its stations."""
    yield from ("", f"Line {_label(line)}:")
    if lost := line.get("lost_output"):
        worst, *others = sorted(stations, key=lambda station: -station.get("lost_output", 0))
        yield f"Improve station {_label(worst)} first. It loses {_loss(worst, 'lost_output', lost, unit)}."
        if others and _may_be_equal(worst, others[0]):
            yield f"Station {_label(others[0])} may lose as much: the two are within their margins."
        yield f"Waiting for the crew loses {_loss(line, 'lost_output_by.waiting_for_crew', lost, unit)}."
    causes = [name for name in line if name.startswith("lost_output_by.")]
    yield from figure_list(line, [name for name in _LINE_FIGURES if name in line] + causes)
    yield from table(stations, _STATION_COLUMNS)


def _label(item: Document) -> str:
    return f'"{item["name"]}"' if item.get("name") else str(item["index"])


def _loss(item: Document, name: str, whole: float, unit: str) -> str:
    amount = item.get(name, 0.0)
    return (
        f"{figure(amount, item.get(name + MARGIN))} units per {unit}, {amount / whole:.0%} of the line's loss"
    )


def _may_be_equal(one: Document, other: Document) -> bool:
    gap = one.get("lost_output", 0) - other.get("lost_output", 0)
    return bool(gap <= sum(station.get("lost_output" + MARGIN, 0) for station in (one, other)))


def _provenance(evaluation: Document) -> Row:
    confidence = (evaluation["simulation"] or {}).get("confidence")
    return {"method": evaluation["method"], "confidence": confidence, "warnings": warning_codes(evaluation)}


EVALUATION = View(evaluation_report, evaluation_rows, lambda result: [result])
