"""A layout: the line as it was sent, and then in its best order."""

from collections.abc import Iterator

from roundsman.views.results.evaluation import evaluation_rows
from roundsman.views.view import Block, Document, Row, View, table


def _rows(layout: Document) -> Iterator[Row]:
    for name in ("current", "best"):
        for row in evaluation_rows(layout[name]):
            position = row["index"]
            sent = layout["order"][position] if name == "best" and position is not None else position
            proven = layout["proven_optimal"] if name == "best" else None
            yield {"layout": name, "proven_optimal": proven, "index_as_sent": sent, **row}


def _report(layout: Document) -> Iterator[Block]:
    proof = "proven optimal" if layout["proven_optimal"] else "not proven optimal"
    yield f"Best order ({proof}): {', '.join(map(str, layout['order']))}"
    rows = list(_rows(layout))
    plants = [row for row in rows if row["scope"] == "plant"]
    stations = [row for row in rows if row["scope"] != "plant" and row["layout"] == "best"]
    yield from table(plants, ("layout", "availability", "throughput", "mean_wait", "cost.total"))
    yield from table(stations, ("index", "index_as_sent", "name", "availability", "mean_wait"))


LAYOUT = View(_report, _rows, lambda layout: [layout["current"], layout["best"]])
