"""The options that staffing and pooling compare: one row for each."""

from collections.abc import Iterator

from roundsman.views.evaluation import plant_row
from roundsman.views.view import Block, Document, Row, View, table

_FIGURES = ("cost.total", "availability", "mean_wait", "utilization")


def _option_row(option: Document, **additions: str | bool) -> Row:
    row = {name: value for name, value in option.items() if name not in ("result", "zones")} | additions
    return row | plant_row(option["result"]) if option["result"] else row


def _evaluations(search: Document) -> list[Document]:
    return [option["result"] for option in search["options"] if option["result"]]


def _staffing_rows(staffing: Document) -> Iterator[Row]:
    for option in staffing["options"]:
        # A spreadsheet would take "1-3" for a date.
        zones = " | ".join(f"{zone['first']} to {zone['last']}" for zone in option.get("zones") or ())
        is_best = option["repairmen"] == staffing["best_repairmen"]
        yield _option_row(option, best=is_best, **{"zones": zones} if zones else {})


def _staffing_report(staffing: Document) -> Iterator[Block]:
    best = staffing["best_repairmen"]
    yield "No crew qualifies." if best is None else f"Best number of repairmen: {best}"
    rows = [row | {"verdict": _verdict(row)} for row in _staffing_rows(staffing)]
    yield from table(rows, ("repairmen", "verdict", *_FIGURES, "zones", "proven_optimal"))


def _verdict(option: Document) -> str:
    if not option["stable"]:
        return "cannot keep up"
    return "best" if option["best"] else "" if option["meets_targets"] else "misses a target"


def _pooling_rows(pooling: Document) -> list[Row]:
    return [_option_row(option) for option in pooling["options"]]


def _pooling_report(pooling: Document) -> Iterator[Block]:
    return table(_pooling_rows(pooling), ("pools", "pool_size", *_FIGURES))


STAFFING = View(_staffing_report, _staffing_rows, _evaluations)
POOLING = View(_pooling_report, _pooling_rows, _evaluations)
