"""The options that staffing and pooling compare: one row for each."""

from collections import Counter
from collections.abc import Iterator

from roundsman.views.differences import FIGURES
from roundsman.views.holds_while import holds_while_cells, holds_while_report
from roundsman.views.results.evaluation import plant_row
from roundsman.views.view import Block, Document, Row, View, table

_MOST_ZONES = 8
_ARRANGEMENTS = {
    "zones": "Each repairman has a zone of his own.",
    "shared": "The repairmen share the whole line, without zones.",
}


def _option_row(option: Document, **additions: str | bool) -> Row:
    row = {name: value for name, value in option.items() if name not in ("result", "zones")} | additions
    return row | plant_row(option["result"]) if option["result"] else row


def _evaluations(search: Document) -> list[Document]:
    return [option["result"] for option in search["options"] if option["result"]]


def _staffing_rows(staffing: Document) -> Iterator[Row]:
    for option in staffing["options"]:
        is_best = option["repairmen"] == staffing["best_repairmen"]
        row = _option_row(option, best=is_best, **{"zones": _zones(option)} if option.get("zones") else {})
        if not option.get("zones"):
            row.pop("proven_optimal", None)
        if staffing.get("arrangement"):
            row["arrangement"] = staffing["arrangement"]
        yield row | holds_while_cells(staffing) if is_best else row


def _zones(option: Document) -> str:
    """List the zones. A spreadsheet would take "1-3" for a date, so each is written "1 to 3"."""
    return " | ".join(f"{zone['first']} to {zone['last']}" for zone in option["zones"])


def _zone_sizes(option: Document) -> str:
    """Count the zones of each size, for a hall that has too many to list."""
    stations = round(option["stations_per_repairman"] * option["repairmen"])
    sizes = Counter((zone["last"] - zone["first"]) % stations + 1 for zone in option["zones"])
    return (
        ", ".join(f"{count} of {size}" for size, count in sorted(sizes.items(), reverse=True)) + " stations"
    )


def _staffing_report(staffing: Document) -> Iterator[Block]:
    best = staffing["best_repairmen"]
    yield "No crew qualifies." if best is None else f"Best number of repairmen: {best}"
    if staffing.get("arrangement"):
        yield _ARRANGEMENTS[staffing["arrangement"]]
    rows = [row | {"verdict": _verdict(row)} for row in _staffing_rows(staffing)]
    for row, option in zip(rows, staffing["options"], strict=True):
        if len(option.get("zones") or ()) > _MOST_ZONES and option.get("stations_per_repairman"):
            row["zones"] = _zone_sizes(option)
        if staffing.get("arrangement") == "shared":
            del row["stations_per_repairman"]
    yield from table(
        rows, ("repairmen", "verdict", *FIGURES, "stations_per_repairman", "zones", "proven_optimal")
    )
    yield from holds_while_report(staffing)


def _verdict(option: Document) -> str:
    if not option["stable"]:
        return "cannot keep up"
    return "best" if option["best"] else "" if option["meets_targets"] else "misses a target"


def _pooling_rows(pooling: Document) -> list[Row]:
    return [_option_row(option) for option in pooling["options"]]


def _pooling_report(pooling: Document) -> Iterator[Block]:
    return table(_pooling_rows(pooling), ("pools", "pool_size", *FIGURES))


STAFFING = View(_staffing_report, _staffing_rows, _evaluations)
POOLING = View(_pooling_report, _pooling_rows, _evaluations)
