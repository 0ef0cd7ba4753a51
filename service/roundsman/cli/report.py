"""Print a result, or any lines and tables, on standard output."""

import io
import sys
from collections.abc import Iterable

from roundsman.views.report import as_text, report_of
from roundsman.views.view import Block, Document, View


def print_report(view: View, result: Document) -> None:
    """Print an operation's result."""
    print_blocks(report_of(view, result))


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print lines and tables. A letter that the terminal lacks is written as an escape."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    for block in blocks:
        print(as_text(block), flush=True)
