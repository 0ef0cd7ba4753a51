"""What every reader of a workbook or of records hands on: sheets whose cells are text, as in a CSV file."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from roundsman.logs import limits
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import too_large, too_many_rows

UNREADABLE = ["(unreadable)"]
"""This very list stands for the cells of a row that the workbook's reader could not give."""


class Sheet(NamedTuple):
    """One table of a file. It is loaded only when its rows are asked for."""

    name: str
    rows: Callable[[], tuple[int, Iterator[Row]]]
    """Gives the number of the last row, and the rows."""
    is_visible: bool = True


def check_size(*, rows: int = 0, cells: int = 0, text_bytes: int = 0, sheets: int = 0) -> None:
    """Refuse a file as soon as one of these counts passes its limit."""
    if rows > limits.ROWS + limits.HEADER_ROWS:
        raise too_many_rows()
    if cells > limits.CELLS:
        raise too_large(f"The file has more than {limits.CELLS:,} cells, the limit. Leave out needless keys.")
    if text_bytes > limits.INFLATED_BYTES:
        raise too_large(f"The cells hold more than {limits.INFLATED_BYTES >> 20} MB of text, the limit.")
    if sheets > limits.SHEETS:
        raise too_large(f"The workbook has more than {limits.SHEETS} sheets, the limit.")
