"""What every reader of a workbook or of records hands on: sheets whose cells are text, as in a CSV file."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import NamedTuple
from xml.parsers import expat

from python_calamine import CalamineError

from roundsman.logs import limits
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import refusal, too_large, too_many_rows

SAVE_AGAIN = "Save it as XLSX, without a password, or as CSV."

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, CalamineError),
    *(EOFError, OSError, ValueError, LookupError, RuntimeError, OverflowError),
)


class Sheet(NamedTuple):
    """One table of a file. It is loaded only when its rows are asked for."""

    name: str
    rows: Callable[[], tuple[int, Iterator[Row]]]
    """Gives the number of the last row, and the rows."""
    is_visible: bool = True


class Size(NamedTuple):
    """What reading a workbook takes."""

    cells: int
    rows: int
    text_bytes: int


@contextmanager
def refusing_damage(*others: type[Exception]) -> Iterator[None]:
    """Turn whatever a damaged workbook raises into a refusal."""
    damage: tuple[type[Exception], ...] = (*_DAMAGE, *others)
    try:
        yield
    except damage:
        raise refusal("file", f"The workbook is damaged or cut short. {SAVE_AGAIN}") from None


def check_size(*, rows: int = 0, cells: int = 0, text_bytes: int = 0, sheets: int = 0) -> None:
    """Refuse a file as soon as one of these counts passes its limit."""
    if rows > limits.ROWS + limits.HEADER_ROWS:
        raise too_many_rows()
    if cells > limits.CELLS:
        raise too_large(
            f"The file spans more than {limits.CELLS:,} cells, the limit. Delete the columns that are not "
            "needed and stray cells far from the table, or send CSV."
        )
    if text_bytes > limits.INFLATED_BYTES:
        raise too_large(f"The cells hold more than {limits.INFLATED_BYTES >> 20} MB of text, the limit.")
    if sheets > limits.SHEETS:
        raise too_large(f"The workbook has more than {limits.SHEETS} sheets, the limit.")


def as_text(cell: object) -> str:
    """Write a cell's value as a CSV file would hold it."""
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() else repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.250 could be taken for thousands.
    return str(cell)
