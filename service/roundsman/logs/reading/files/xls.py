"""Turn the bytes of an XLS workbook, the binary format of Excel 97 to 2003, into rows of cells.

Calamine believes the sizes that such a file claims, and ends the process if they are absurd. So olefile takes
the workbook's stream out of its container, and xlrd reads it, one sheet at a time. Both are plain Python.
"""

import io
import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import olefile
import xlrd

from roundsman.logs.reading.files.sheet import SAVE_AGAIN, Sheet, as_text, check_size, refusing_damage
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import refusal

SIGNATURE = b"\xd0\xcf\x11\xe0"

_DAMAGE = (xlrd.XLRDError, struct.error, AssertionError, AttributeError, TypeError, ArithmeticError)
_DAY_ZERO = (datetime(1899, 12, 30), datetime(1904, 1, 1))
"""By the workbook's `datemode`."""
_LONGEST_LENGTH = 3650
"""A smaller number of days in a cell formatted as a date is a length of time, or a time of day."""


def read_sheets(content: bytes) -> list[Sheet]:
    """List the sheets of a workbook, and refuse it as soon as they pass a limit."""
    with refusing_damage(*_DAMAGE):
        book = xlrd.open_workbook(
            file_contents=_workbook_stream(content), logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
        check_size(sheets=book.nsheets)
        sheets, cells, text_bytes = [], 0, 0
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            cells += sheet.nrows * sheet.ncols
            check_size(cells=cells)
            for row in range(sheet.nrows):
                text_bytes += sum(len(cell) for cell in sheet.row_values(row) if isinstance(cell, str))
            check_size(text_bytes=text_bytes)
            sheets.append(Sheet(sheet.name, partial(_rows, sheet, book.datemode), not sheet.visibility))
    return sheets


def _workbook_stream(content: bytes) -> bytes:
    _check_sector_counts(content)
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            raise refusal("file", f"The file has a password, or is no workbook. {SAVE_AGAIN}")
        if max(container.get_size(name), container.root.size) > len(content):
            raise ValueError(name)
        stream: bytes = container.openstream(name).read()
    if not stream or stream.startswith(SIGNATURE):
        raise ValueError(name)
    return stream


def _check_sector_counts(content: bytes) -> None:
    """Refuse a container whose header claims more than the file holds, for olefile would follow loops.

    The offsets are those of the header in Microsoft's "Compound File Binary File Format", section 2.2.
    """
    shift, small_shift = struct.unpack_from("<HH", content, 30)
    if shift not in (9, 12) or small_shift != 6:
        raise ValueError(shift)
    sectors = len(content) >> shift
    table, small_table, index = (struct.unpack_from("<I", content, offset)[0] for offset in (44, 64, 72))
    if table > sectors // 64 + 110 or max(small_table, index) > sectors:
        raise ValueError(sectors)


def _rows(sheet: Any, datemode: int) -> tuple[int, Iterator[Row]]:
    def text(kind: int, value: Any) -> str:
        if kind == xlrd.XL_CELL_DATE and -_LONGEST_LENGTH < value < 100_000:
            length = timedelta(seconds=round(value * 86_400))
            return as_text(length if value < _LONGEST_LENGTH else _DAY_ZERO[bool(datemode)] + length)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        return "" if kind == xlrd.XL_CELL_ERROR else as_text(value)

    rows = (list(map(text, sheet.row_types(row), sheet.row_values(row))) for row in range(sheet.nrows))
    return sheet.nrows, enumerate((cells + [""] * (sheet.ncols - len(cells)) for cells in rows), 1)
