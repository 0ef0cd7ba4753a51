"""Turn the bytes of an OpenDocument spreadsheet into rows of cells.

The format writes a repeated row or cell once, with a count, and a sheet often ends in a million empty rows.
So the XML is streamed, and a count is checked against the limits before anything is repeated.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from xml.parsers import expat

from roundsman.logs.reading.files.sheet import Sheet, Size, as_text, check_size, refusing_damage
from roundsman.logs.reading.files.text import Row
from roundsman.logs.reading.files.xlsx import inflated_size
from roundsman.models.base import Progress, no_progress

_CONTENT = "content.xml"
_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 " for name in ("table", "office", "text", "style")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SPACES = (f"{_TEXT}p", f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def is_ods(content: bytes) -> bool:
    """Tell an OpenDocument archive from an XLSX one."""
    inflated_size(content)
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _CONTENT in archive.namelist()


def read_sheets(content: bytes, progress: Progress) -> list[Sheet]:
    """Read every sheet, and refuse the workbook as soon as it passes a limit."""
    return _read(content, progress).sheets


def measure(content: bytes) -> Size:
    """Tell how much a workbook holds once its repeats are written out."""
    return _read(content, no_progress).size


def _read(content: bytes, progress: Progress) -> "_Reader":
    reader, size, done = _Reader(), inflated_size(content), 0
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(_CONTENT) as stream:
        while block := stream.read(2**20):
            reader.parser.Parse(block)
            done += len(block)
            progress(min(done / size, 1))
        reader.parser.Parse(b"", True)
    return reader


def _padded(rows: list[Row]) -> tuple[int, Iterator[Row]]:
    width = max((len(cells) for _, cells in rows), default=0)
    return rows[-1][0] if rows else 0, (
        (number, cells + [""] * (width - len(cells))) for number, cells in rows
    )


def _value(attributes: dict[str, str]) -> str | None:
    """Write the value that a cell stores beside its formatted text, if it has one."""
    kind = attributes.get(f"{_OFFICE}value-type", "string")
    if kind in ("float", "percentage", "currency"):
        return as_text(float(attributes[f"{_OFFICE}value"]))
    value = attributes.get(f"{_OFFICE}{kind}-value")
    if kind == "time" and (length := _LENGTH.fullmatch(value or "")):
        days, hours, minutes, seconds = map(float, length.groups("0")[1:])
        return length[1] + as_text(timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds))
    return value.replace("T", " ") if value and kind == "date" else value


class _Reader:
    """Follows the XML of a spreadsheet's content."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.size = Size(0, 0, 0)
        self._rows: list[Row] = []
        self._cells: list[str] = []
        self._text: list[str] = []
        self._value: str | None = None
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._row = self._column = self._width = self._earlier_cells = self._text_bytes = self._in_comment = 0
        self._row_repeats = self._cell_repeats = 1
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._open
        self.parser.EndElementHandler = self._close
        self.parser.CharacterDataHandler = self._add_text
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype

    def _refuse_doctype(self, name: str, *details: object) -> None:
        raise ValueError(name)

    def _add_text(self, text: str) -> None:
        if self._value is None and not self._in_comment:
            self._text.append(text)

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._value, self._text = _value(attributes), []
            self._cell_repeats = max(int(attributes.get(f"{_TABLE}number-columns-repeated", 1)), 1)
        elif tag in _SPACES:
            self._add_text(" ")
        elif tag == f"{_TABLE}table-row":
            self._cells, self._column = [], 0
            self._row_repeats = max(int(attributes.get(f"{_TABLE}number-rows-repeated", 1)), 1)
        elif tag == f"{_TABLE}table":
            self._earlier_cells += len(self._rows) * self._width
            self._rows, self._row, self._width = [], 0, 0
            is_visible = attributes.get(f"{_TABLE}style-name") not in self._hidden_styles
            name = attributes.get(f"{_TABLE}name", str(len(self.sheets) + 1))
            self.sheets.append(Sheet(name, partial(_padded, self._rows), is_visible))
            check_size(sheets=len(self.sheets))
        elif tag == f"{_OFFICE}annotation":
            self._in_comment += 1
        elif tag == f"{_STYLE}style":
            self._style = attributes.get(f"{_STYLE}name", "")
        elif attributes.get(f"{_TABLE}display") == "false":
            self._hidden_styles.add(self._style)

    def _close(self, tag: str) -> None:
        if tag in _CELLS:
            self._close_cell("".join(self._text).strip() if self._value is None else self._value)
        elif tag == f"{_TABLE}table-row":
            if self._cells:
                numbers = range(self._row + 1, self._row + self._row_repeats + 1)
                self._rows += [(number, self._cells) for number in numbers]
            self._row += self._row_repeats
            self._cells = []
        elif tag == f"{_OFFICE}annotation":
            self._in_comment -= 1

    def _close_cell(self, text: str) -> None:
        if text:
            self._width = max(self._width, self._column + self._cell_repeats)
            self._text_bytes += len(text) * self._cell_repeats * self._row_repeats
            rows = len(self._rows) + self._row_repeats
            self.size = Size(
                self._earlier_cells + rows * self._width, max(rows, self.size.rows), self._text_bytes
            )
            check_size(**self.size._asdict())
            self._cells += [""] * (self._column - len(self._cells)) + [text] * self._cell_repeats
        self._column += self._cell_repeats
        self._value = ""
