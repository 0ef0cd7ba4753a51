"""The ledger of a replay or a trace: one row for each breakdown."""

from collections.abc import Iterator

from roundsman.models.crew.ledger import LedgerRow
from roundsman.views.results.comparison import scenario_label
from roundsman.views.results.evaluation import flatten
from roundsman.views.view import Block, Document, Row, View, figure_list, table

_COLUMNS = ("time", "machine", "class_name", "priority", "start", "end", "wait", "queue_length")
_COMPARED = ("total_cost.total", "total_cost.labor", "total_cost.downtime", "total_wait", "max_queue_length")


def _rows(ledger: Document) -> Iterator[Row]:
    """List the breakdowns. With scenarios, theirs follow, and a first column says whose each is."""
    if not ledger.get("scenarios"):
        yield from ledger["ledger"]
        return
    for label, replayed in _replays(ledger):
        yield from ({"scenario": label, **row} for row in replayed["ledger"])


def _replays(ledger: Document) -> Iterator[tuple[str, Document]]:
    yield "base", ledger
    for index, scenario in enumerate(ledger["scenarios"]):
        yield scenario_label(scenario, index), scenario["result"]


def _report(ledger: Document) -> Iterator[Block]:
    totals = flatten(ledger["totals"], {})
    yield from table(ledger["ledger"], _COLUMNS)
    yield from figure_list(totals, [name for name in totals if totals[name] or "_cost." not in name])
    if ledger["seed"] is not None:
        yield f"One random run, with seed {ledger['seed']}."
    if scenarios := ledger.get("scenarios"):
        rows = [{"scenario": label, **flatten(one["totals"], {})} for label, one in _replays(ledger)]
        yield from table(rows, ("scenario", *_COMPARED), f"With wages paid until {totals['paid_until']:g}:")
        differences = [
            row | flatten(one["difference"], {}) for row, one in zip(rows[1:], scenarios, strict=True)
        ]
        yield from table(differences, ("scenario", *_COMPARED), "Less the base:")


LEDGER = View(_report, _rows, empty_columns=tuple(LedgerRow.model_fields))
