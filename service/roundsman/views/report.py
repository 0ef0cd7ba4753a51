"""A whole result for people: the answer, its tables, how it was obtained, and its warnings."""

from collections.abc import Iterable, Iterator
from html import escape

from roundsman.views.results.log_fit import LOG_FIT, warnings_worth_showing
from roundsman.views.view import Block, Document, TextTable, View
from roundsman.views.words import printable


def report_of(view: View, result: Document) -> Iterator[Block]:
    """Lay out an operation's result."""
    yield from view.report(result)
    evaluations = list(view.evaluations(result))
    yield ""
    if unit := result.get("time_unit"):
        yield f"Times, rates and costs are by the {unit}."
    yield from dict.fromkeys(map(_provenance, evaluations))
    own = warnings_worth_showing(result) if view is LOG_FIT else result.get("warnings", ())
    warnings = [*own, *(warning for part in evaluations for warning in part.get("warnings", ()))]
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


def as_text(block: Block) -> str:
    """Write a line or a table for a terminal. Users' text is never read as markup, and no figure is cut."""
    if isinstance(block, str):
        return printable(block)

    from rich import box  # A program that only calls the service need not wait for this import.
    from rich.console import Console
    from rich.table import Table

    ruled_head = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
    table = Table(box=ruled_head, pad_edge=False, show_edge=False)
    for name, holds_text in zip(block.columns, block.holds_text, strict=True):
        table.add_column(name, justify="left" if holds_text else "right", no_wrap=True)
    for line in block.lines:
        table.add_row(*line)
    console = Console(markup=False, emoji=False, highlight=False, width=100_000, force_jupyter=False)
    with console.capture() as drawn:
        console.print(table)
    return "\n".join(["", *(line.rstrip() for line in drawn.get().splitlines())])


def as_html(blocks: Iterable[Block]) -> str:
    """Write a report for a notebook."""
    return "\n".join(
        f'<p style="white-space: pre-wrap">{escape(block)}</p>' if isinstance(block, str) else _table(block)
        for block in blocks
        if block
    )


def _table(table: TextTable) -> str:
    def row(tag: str, cells: list[str]) -> str:
        written = (
            f'<{tag} style="text-align: {"left" if holds_text else "right"}">{escape(cell)}</{tag}>'
            for cell, holds_text in zip(cells, table.holds_text, strict=True)
        )
        return f"<tr>{''.join(written)}</tr>"

    body = "".join(row("td", line) for line in table.lines)
    return f"<table><thead>{row('th', table.columns)}</thead><tbody>{body}</tbody></table>"
