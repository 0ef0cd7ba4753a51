"""Print a result for people: the answer, its tables, how it was obtained, and its warnings."""

import io
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from rich import box
from rich.console import Console
from rich.table import Table

from roundsman.cli.words import figure, printable
from roundsman.views.tables import Document, to_rows

Block: TypeAlias = str | Table
Rows: TypeAlias = Sequence[Mapping[str, Any]]

MOST_ROWS = 200

_PART_COLUMNS = ("index", "name", "availability", "mean_wait", "mean_downtime", "machines_down")
_OPTION_COLUMNS = ("repairmen", "pools", "pool_size", "verdict", "cost.total", "availability", "mean_wait")
_LEDGER_COLUMNS = ("time", "machine", "class_name", "priority", "start", "end", "wait", "queue_length")
_TEXT_COLUMNS = ("measure", "name", "verdict", "zones", "machine", "class_name", "time_of", "best", "detail")
_RULED_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_CLOCK_DIGITS = {"time": 8, "start": 8, "end": 8}
_FITTED_TIMES = ("interarrival_time", "uptime", "repair_time")


def print_report(result: Document) -> None:
    """Print any operation's result. Users' text is never read as markup, and no figure is cut to fit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    console = Console(markup=False, emoji=False, highlight=False, width=100_000)
    for block in _blocks(result):
        if isinstance(block, str):
            print(printable(block))
            continue
        with console.capture() as table:
            console.print(block)
        print("", *(line.rstrip() for line in table.get().splitlines()), sep="\n")


def _blocks(result: Document) -> Iterator[Block]:
    views = {"measures": _evaluation, "options": _options, "order": _layout, "ledger": _ledger, "rows": _log}
    yield from next(view for field, view in views.items() if field in result)(result)
    evaluations = _evaluations_in(result)
    yield ""
    yield f"Times, rates and costs are by the {result['time_unit']}."
    yield from dict.fromkeys(map(_provenance, evaluations))
    warnings = [warning for part in (result, *evaluations) for warning in part["warnings"]]
    yield from dict.fromkeys(f"Warning ({warning['code']}): {warning['detail']}" for warning in warnings)


def _evaluations_in(result: Document) -> list[Document]:
    parts = [result, result.get("current"), result.get("best")]
    parts += [option["result"] for option in result.get("options", ())]
    return [part for part in parts if part and "measures" in part]


def _provenance(evaluation: Document) -> str:
    if run := evaluation["simulation"]:
        return f"Simulated with seed {run['seed']}; ± is a {100 * run['confidence']:g}% confidence margin."
    error = (
        "± is the solver's error estimate, where it touches the digits shown"
        if evaluation["margins"]
        else "exact"
    )
    return f"Analytic ({evaluation['algorithm']}); {error}."


def _evaluation(result: Document) -> Iterator[Block]:
    plant, *parts = to_rows(result)
    names = [name for name in plant if name.partition(".")[0] in result["measures"]]
    yield from _figures(plant, names)
    if len(parts) > 1:
        yield from _table(parts, _PART_COLUMNS)


def _options(result: Document) -> Iterator[Block]:
    rows = to_rows(result)
    if "best_repairmen" in result:
        best = result["best_repairmen"]
        yield "No crew qualifies." if best is None else f"Best number of repairmen: {best}"
        rows = [row | {"verdict": _verdict(row)} for row in rows]
    yield from _table(rows, (*_OPTION_COLUMNS, "utilization", "zones", "proven_optimal"))


def _verdict(option: Document) -> str:
    if not option["stable"]:
        return "cannot keep up"
    return "best" if option["best"] else "" if option["meets_targets"] else "misses a target"


def _layout(result: Document) -> Iterator[Block]:
    proof = "proven optimal" if result["proven_optimal"] else "not proven optimal"
    yield f"Best order ({proof}): {', '.join(map(str, result['order']))}"
    rows = to_rows(result)
    plants = [row for row in rows if row["scope"] == "plant"]
    stations = [row for row in rows if row["scope"] != "plant" and row["layout"] == "best"]
    yield from _table(plants, ("layout", "availability", "throughput", "mean_wait", "cost.total"))
    yield from _table(stations, ("index", "index_as_sent", "name", "availability", "mean_wait"))


def _ledger(result: Document) -> Iterator[Block]:
    totals = dict(result["totals"])
    totals |= {f"cost.{name}": value for name, value in totals.pop("cost").items()}
    yield from _table(result["ledger"], _LEDGER_COLUMNS)
    yield from _figures(totals, totals)
    if result["seed"] is not None:
        yield f"One random run, with seed {result['seed']}."


def _log(result: Document) -> Iterator[Block]:
    rows = result["rows"]
    yield f"Used {rows['used']:,} of {rows['read']:,} rows."
    read = (f"{role} = {figure(name)}" for role, name in result["columns"].items() if name is not None)
    yield f"Read as: {', '.join(read)}."
    observed = {"breakdowns": result["breakdowns"], "machines": result["machines"], **result["observed"]}
    yield from _figures(observed, observed)
    fits = [
        {**fit, "time_of": name, "best": _distribution(fit["best"])}
        for name in _FITTED_TIMES
        if (fit := result[name])
    ]
    yield from _table(fits, ("time_of", "count", "mean", "cv", "best"))
    yield from _table(rows["skipped"], ("row", "detail"), title="Skipped rows:")
    yield from ("", "--json adds every fit, and requests that are ready to run.")


def _distribution(fields: Document) -> str:
    def parameter(value: Any) -> str:
        return " ".join(map(figure, value)) if isinstance(value, list) else figure(value)

    listed = [
        f"{name} {parameter(value)}" for name, value in fields.items() if name not in ("type", "samples")
    ]
    return ", ".join([fields["type"], *listed])


def _figures(row: Mapping[str, Any], names: Iterable[str]) -> Iterator[Block]:
    """Turn one row on its side."""
    lines = [
        {"measure": name, "value": row[name], "value_margin": row.get(f"{name}_margin")}
        for name in names
        if not name.endswith("_margin") and _is_given(name, row[name])
    ]
    yield from _table(lines, ("measure", "value"))


def _is_given(name: str, value: object) -> bool:
    """Tell whether a figure is worth showing. A cost of 0 was not asked for."""
    return bool(value) if name.startswith("cost.") else value is not None


def _table(rows: Rows, columns: Sequence[str], title: str = "") -> Iterator[Block]:
    """Lay out those of the columns that hold anything, each figure with its margin."""
    if not rows:
        return
    shown = rows[:MOST_ROWS]
    columns = [name for name in columns if any(_is_given(name, row.get(name)) for row in shown)]
    table = Table(box=_RULED_HEAD, pad_edge=False, show_edge=False)
    for name in columns:
        table.add_column(name, justify="left" if name in _TEXT_COLUMNS else "right", no_wrap=True)
    for row in shown:
        table.add_row(
            *(
                figure(row.get(name), row.get(f"{name}_margin"), _CLOCK_DIGITS.get(name, 5))
                for name in columns
            )
        )
    if title:
        yield from ("", title)
    yield table
    if len(rows) > len(shown):
        yield f"The first {len(shown)} of {len(rows):,} rows; --json gives them all."
