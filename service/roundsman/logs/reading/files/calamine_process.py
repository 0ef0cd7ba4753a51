"""A script that turns a workbook into rows of text, in a process of its own. `workbooks.py` starts it.

Calamine lays a sheet out as one dense rectangle and believes the sizes that a file claims, so a small file
can ask for more memory than there is, which ends the process. This process has caps on memory and time, and
imports nothing of Roundsman, so that it starts in a few hundredths of a second.

The workbook comes on standard input. The output is lines of JSON: for each sheet an object that describes it,
and then a list `[number, cells]` for each row that is not empty. An unreadable row has null for cells.
"""

import io
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import time, timedelta
from functools import cache, lru_cache

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

HAS_PASSWORD, OUT_OF_MEMORY, TOO_MANY_ROWS = 3, 4, 5
"""Exit codes."""


def as_text(cell: object) -> str:
    """Write a cell's value as a CSV file would hold it."""
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() else repr(cell)
        return text + "0" if text[-4:-3] == "." else text  # 1.250 could be taken for thousands.
    return str(cell)


def _without_formats(content: bytes) -> bytes:
    """Hide the cell formats, so that calamine gives every number as it is stored.

    In XLSX this renames the part that holds them, and in XLS it gives each XF record an unknown type.
    """
    if content.startswith(b"PK"):
        return content.replace(b"xl/styles.xml", b"xl/styles.off")
    return content.replace(b"\xe0\x00\x14\x00", b"\xff\x0f\x14\x00")


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, Sequence[object] | None]]:
    """Number the rows from 1. Calamine raises, or panics, at a row with a date or a length out of range."""
    rows = sheet.iter_rows()
    for number in range(1, sheet.end[0] + 2 if sheet.end else 0):
        try:
            cells: Sequence[object] | None = next(rows)
        except MemoryError:
            raise
        except BaseException:  # A panic of Rust is no Exception.
            cells = None
        yield number, cells


def _write_sheets(content: bytes, most_rows: int) -> None:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    @cache
    def plain_book() -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(_without_formats(content)))

    @lru_cache(maxsize=1)
    def negative_numbers(name: str) -> dict[tuple[int, int], float]:
        """Calamine gives -0:10 in a cell formatted `hh:mm` as 23:50, so its sign takes a second reading."""
        return {
            (number, column): cell
            for number, cells in _rows(plain_book().get_sheet_by_name(name))
            for column, cell in enumerate(cells or ())
            if isinstance(cell, float | int) and cell < 0
        }

    def text(cell: object, name: str, place: tuple[int, int]) -> str:
        if isinstance(cell, time) and (days := negative_numbers(name).get(place)):
            return as_text(timedelta(days=max(days, -1e6)))
        return as_text(cell)

    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        name, filled = about.name, 0
        sheet = book.get_sheet_by_name(name)
        is_visible = about.visible == SheetVisibleEnum.Visible
        print(json.dumps({"name": name, "is_visible": is_visible, "last_row": sheet.total_height + 1}))
        for number, cells in _rows(sheet):
            if cells is None:
                print(json.dumps([number, None]))
            elif cells.count("") < len(cells):
                texts = [
                    cell if isinstance(cell, str) else text(cell, name, (number, column))
                    for column, cell in enumerate(cells)
                ]
                print(json.dumps([number, texts]))
                if (filled := filled + 1) > most_rows:
                    sys.exit(TOO_MANY_ROWS)


def _main(memory_bytes: int, seconds: int, most_rows: int) -> None:
    if sys.platform != "win32":
        import resource

        caps = {resource.RLIMIT_AS: memory_bytes, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
        for kind, cap in caps.items():
            with suppress(ValueError, OSError):  # A lower cap is in force, or the system has none.
                resource.setrlimit(kind, (cap, cap))
    try:
        _write_sheets(sys.stdin.buffer.read(), most_rows)
    except PasswordError:
        sys.exit(HAS_PASSWORD)
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
