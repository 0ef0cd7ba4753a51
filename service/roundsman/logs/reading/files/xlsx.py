"""Turn the bytes of an XLSX workbook into rows of cells.

Calamine reads a sheet into one dense rectangle and copies every shared string, so a small file can ask for
more memory than there is, which would end the process. So `measure` streams through the workbook first.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import IO
from xml.parsers import expat

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from roundsman.logs import limits
from roundsman.logs.reading.files.sheet import SAVE_AGAIN, Sheet, Size, as_text, check_size, refusing_damage
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import refusal, too_large
from roundsman.models.base import Progress, no_progress


def inflated_size(content: bytes) -> int:
    """Read the unpacked size from the archive's directory, without unpacking anything."""
    if content.count(b"PK\x01\x02") > limits.WORKBOOK_PARTS:  # Each entry of the directory begins so.
        raise too_large(f"The workbook has more than {limits.WORKBOOK_PARTS:,} parts, the limit. Send CSV.")
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    if size > limits.INFLATED_BYTES:
        raise too_large(
            f"The workbook unpacks to {size / 2**20:,.0f} MB; the limit is {limits.INFLATED_BYTES >> 20} MB. "
            "Remove the sheets and columns that are not needed, or send CSV."
        )
    return size


def measure(content: bytes, progress: Progress = no_progress) -> Size:
    """Measure a workbook in little memory, and refuse it as soon as it passes a limit."""
    size, done = inflated_size(content), 0
    survey = _Survey()
    with refusing_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise refusal("file", f"The file is an archive, but not a workbook. Unpack it. {SAVE_AGAIN}")
        for part in sorted(archive.infolist(), key=lambda part: "sharedstrings" not in part.filename.lower()):
            with archive.open(part) as stream:
                survey.begin_part()
                while (block := stream.read(2**20)) and survey.read(block):
                    done += len(block)
                    progress(min(done / size, 1))
                if block:
                    _check_holds_no_cells(stream)
                survey.end_part()
    return Size(survey.cells, survey.most_rows, survey.text_bytes)


def _check_holds_no_cells(stream: IO[bytes]) -> None:
    """Let a part be no proper XML, as a picture or the drawing of a button is, unless it is a sheet.

    Calamine is more lenient than the survey, and would read such a sheet unmeasured.
    """
    stream.seek(0)
    window = b""
    while block := stream.read(2**20):
        window = window[-16:] + block
        if b"sheetData" in window:
            raise ValueError(stream.name)


@lru_cache(maxsize=2048)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


class _Survey:
    """Follows the XML of a workbook's parts, and keeps count of what they would become."""

    def __init__(self) -> None:
        self.cells = self.most_rows = self.text_bytes = 0
        self._string_lengths: list[int] = []

    def begin_part(self) -> None:
        self._root = self._kind = ""
        self._is_shared = False
        self._characters: list[str] = []
        self._row = self._column = self._last_row = self._last_column = self._rows = self._counted_row = 0
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._open_root
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype

    def read(self, block: bytes) -> bool:
        """Follow the next bytes of a part, and tell whether they are proper XML."""
        try:
            self._parser.Parse(block)
        except expat.ExpatError:
            if self._root == "sst":
                raise
            return False
        return True

    def end_part(self) -> None:
        self.cells += self._last_row * self._last_column

    def _refuse_doctype(self, name: str, *details: object) -> None:
        if name != "svg":
            raise ValueError(name)

    def _open_root(self, tag: str, attributes: dict[str, str]) -> None:
        self._root = tag.rpartition(":")[2]
        if self._root == "sst":
            if int(attributes.get("uniqueCount", 0)) > limits.CELLS:
                raise ValueError(tag)
            self._parser.StartElementHandler = self._open_string
            self._parser.CharacterDataHandler = self._add_to_string
        else:
            self._parser.StartElementHandler = self._open_above_cells

    def _open_above_cells(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.endswith("sheetData"):
            self._parser.StartElementHandler = self._open_in_sheet
            self._parser.CharacterDataHandler = self._characters.append

    def _open_string(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == "si":
            self._string_lengths.append(0)

    def _add_to_string(self, text: str) -> None:
        if self._string_lengths:
            self._string_lengths[-1] += len(text)

    def _open_in_sheet(self, tag: str, attributes: dict[str, str]) -> None:
        if self._is_shared:
            self._copy_string()
            self._is_shared = False
        self._characters.clear()
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            self._kind = attributes.get("t", "")
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._column, self._row = _column_number(letters), int(reference[len(letters) :])
            else:
                self._column += 1
        elif tag in ("v", "is"):
            self._is_shared = self._kind == "s"
            if self._row != self._counted_row or self._column > self._last_column:
                self._extend()
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0

    def _copy_string(self) -> None:
        if number := "".join(self._characters).strip():
            self.text_bytes += self._string_lengths[int(number)]
        check_size(text_bytes=self.text_bytes)

    def _extend(self) -> None:
        self._rows += self._row != self._counted_row
        self._counted_row = self._row
        self._last_row, self._last_column = (
            max(self._last_row, self._row),
            max(self._last_column, self._column),
        )
        self.most_rows = max(self.most_rows, self._rows)
        check_size(rows=self._rows)
        if self.cells + self._last_row * self._last_column > limits.CELLS:
            raise too_large(
                f"A sheet reaches to row {self._last_row:,} and column {self._last_column:,}, and a workbook "
                f"may span {limits.CELLS:,} cells. Delete stray cells far from the table, or send CSV."
            )


def read_sheets(content: bytes, progress: Progress) -> list[Sheet]:
    """List the sheets of a workbook that is within the limits."""
    measure(content, progress)
    with refusing_damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    load = lru_cache(maxsize=1)(book.get_sheet_by_name)

    def rows(name: str) -> tuple[int, Iterator[Row]]:
        with refusing_damage():
            sheet = load(name)
        return sheet.total_height + 1, _rows(sheet)

    return [
        Sheet(sheet.name, partial(rows, sheet.name), sheet.visible == SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    if sheet.start is None:
        return
    with refusing_damage():
        for number, cells in enumerate(sheet.iter_rows(), 1):
            yield number, [cell if isinstance(cell, str) else as_text(cell) for cell in cells]
