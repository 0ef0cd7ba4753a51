"""A forecast: its totals, when each machine is back, its timeline, and then the rows of an evaluation."""

from collections.abc import Iterator

from roundsman.views.evaluation import evaluation_rows, flatten
from roundsman.views.view import Block, Document, Row, View, table

_OUTCOME = ("mean", "p50", "p90")
_TIMELINE_STRIDE = 5


def _totals(forecast: Document) -> list[Row]:
    return [
        {"scope": "total", "index": None, "name": name, **one} for name, one in forecast["totals"].items()
    ]


def _returns(forecast: Document) -> list[Row]:
    return [
        {"scope": "back_in", "index": index, "name": machine["name"], **(machine["back_in"] or {})}
        for index, machine in enumerate(forecast["down"])
    ]


def _timeline(forecast: Document) -> list[Row]:
    return [
        {
            "scope": "machines_down",
            "index": index,
            "time": point["time"],
            **flatten(point["machines_down"], {}),
        }
        for index, point in enumerate(forecast["timeline"])
    ]


def _rows(forecast: Document) -> list[Row]:
    return [*_totals(forecast), *_returns(forecast), *_timeline(forecast), *evaluation_rows(forecast)]


def _report(forecast: Document) -> Iterator[Block]:
    yield f"Within the next {forecast['timeline'][-1]['time']:g} {forecast['time_unit']}s:"
    yield from table(_totals(forecast), ("name", *_OUTCOME))
    yield from table(_returns(forecast), ("index", "name", *_OUTCOME), title="Back in:")
    yield from table(
        _timeline(forecast)[::_TIMELINE_STRIDE], ("time", "mean", "p10", "p90"), title="Machines down:"
    )


FORECAST = View(_report, _rows, lambda forecast: [forecast])
