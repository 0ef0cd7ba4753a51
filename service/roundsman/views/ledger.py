"""The ledger of a replay or a trace: one row for each breakdown."""

from collections.abc import Iterator

from roundsman.models.crew.ledger import LedgerRow
from roundsman.views.evaluation import flatten
from roundsman.views.view import Block, Document, View, figure_list, table

_COLUMNS = ("time", "machine", "class_name", "priority", "start", "end", "wait", "queue_length")


def _report(ledger: Document) -> Iterator[Block]:
    totals = flatten(ledger["totals"], {})
    yield from table(ledger["ledger"], _COLUMNS)
    yield from figure_list(totals, totals)
    if ledger["seed"] is not None:
        yield f"One random run, with seed {ledger['seed']}."


LEDGER = View(_report, lambda ledger: ledger["ledger"], empty_columns=tuple(LedgerRow.model_fields))
