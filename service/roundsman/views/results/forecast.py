"""A forecast: its totals, when each machine is back, its timeline, and then the rows of an evaluation."""

from collections.abc import Iterator

from roundsman.views.results.comparison import scenario_label
from roundsman.views.results.evaluation import evaluation_rows, flatten
from roundsman.views.view import MARGIN, Block, Document, Row, View, table

_OUTCOME = ("mean", "p50", "p90")
_TIMELINE_STRIDE = 5


def _totals(forecast: Document) -> list[Row]:
    return [
        {"scope": "total", "index": None, "name": name, **one}
        for name, one in forecast["totals"].items()
        if one
    ]


def _returns(forecast: Document) -> list[Row]:
    return [
        {
            "scope": "back_in",
            "index": index,
            "name": machine["name"],
            **(machine["back_in"] or {}),
            **{f"back_at.{level}": date for level, date in (machine.get("back_at") or {}).items()},
        }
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


def _differences(scenario: Document) -> list[Row]:
    margins = scenario["difference_margins"]["totals"]
    return [
        {"scope": "difference", "index": None, "name": name, **flatten(one, margins[name])}
        for name, one in scenario["difference"]["totals"].items()
    ]


def _own_rows(forecast: Document) -> list[Row]:
    return [*_totals(forecast), *_returns(forecast), *_timeline(forecast), *evaluation_rows(forecast)]


def _rows(forecast: Document) -> Iterator[Row]:
    """List the forecast. With scenarios, theirs follow, and a first column says whose each row is."""
    scenarios = forecast.get("scenarios") or ()
    yield from ({"scenario": "base", **row} if scenarios else row for row in _own_rows(forecast))
    for index, scenario in enumerate(scenarios):
        for row in (*_differences(scenario), *_own_rows(scenario["result"])):
            yield {"scenario": scenario_label(scenario, index), **row}


def _report(forecast: Document) -> Iterator[Block]:
    yield f"Within the next {forecast['timeline'][-1]['time']:g} {forecast['time_unit']}s:"
    yield from table(_totals(forecast), ("name", *_OUTCOME))
    yield from table(
        _returns(forecast), ("index", "name", *_OUTCOME, "back_at.p50", "back_at.p90"), title="Back in:"
    )
    differences = [
        {"scenario": scenario_label(scenario, index)}
        | {
            f"{row['name']}{end}": row.get(f"mean{end}")
            for row in _differences(scenario)
            for end in ("", MARGIN)
        }
        for index, scenario in enumerate(forecast.get("scenarios") or ())
    ]
    yield from table(differences, ("scenario", *forecast["totals"]), title="Means, less the base:")
    yield from table(
        _timeline(forecast)[::_TIMELINE_STRIDE], ("time", "mean", "p10", "p90"), title="Machines down:"
    )


FORECAST = View(_report, _rows, lambda forecast: [forecast])
