"""Print a result for people: the answer, its tables, how it was obtained, and its warnings."""

import io
import sys
from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.table import Table

from roundsman.views.view import Block, Document, TextTable, View
from roundsman.views.words import printable

_RULED_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def print_report(view: View, result: Document) -> None:
    """Print an operation's result."""
    print_blocks(_blocks(view, result))


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print lines and tables. Users' text is never read as markup, and no figure is cut to fit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    for block in blocks:
        print(printable(block) if isinstance(block, str) else _drawn(block), flush=True)


def _blocks(view: View, result: Document) -> Iterator[Block]:
    yield from view.report(result)
    evaluations = list(view.evaluations(result))
    yield ""
    if unit := result.get("time_unit"):
        yield f"Times, rates and costs are by the {unit}."
    yield from dict.fromkeys(map(_provenance, evaluations))
    warnings = [warning for part in (result, *evaluations) for warning in part.get("warnings", ())]
    yield from dict.fromkeys(f"Warning ({warning['code']}): {warning['detail']}" for warning in warnings)


def _provenance(evaluation: Document) -> str:
    if run := evaluation["simulation"]:
        return f"Simulated with seed {run['seed']}; ± is a {100 * run['confidence']:g}% confidence margin."
    error = (
        "± is the solver's error estimate, where it touches the digits shown"
        if evaluation["margins"]
        else "exact"
    )
    return f"Analytic ({evaluation['algorithm']}); {error}."


def _drawn(block: TextTable) -> str:
    table = Table(box=_RULED_HEAD, pad_edge=False, show_edge=False)
    for name, holds_text in zip(block.columns, block.holds_text, strict=True):
        table.add_column(name, justify="left" if holds_text else "right", no_wrap=True)
    for line in block.lines:
        table.add_row(*line)
    console = Console(markup=False, emoji=False, highlight=False, width=100_000)
    with console.capture() as drawn:
        console.print(table)
    return "\n".join(["", *(line.rstrip() for line in drawn.get().splitlines())])
