"""Tell quickly whether a log is large, and refuse a large one whose header or length already rules it out."""

import io
import re
import zipfile
from itertools import islice
from typing import IO

from roundsman.logs import limits
from roundsman.logs.reading.columns.roles import useful_positions
from roundsman.logs.reading.files import text, workbook
from roundsman.logs.reading.files.table import filled, open_log
from roundsman.logs.report import Report, too_many_rows
from roundsman.models.logs.fit import LogFitRequest

_TEXT_OPENING = 2**20
_PART_OPENING = 2**19
_WORKBOOK_OPENING = 3 * 2**20
_COUNTED_BYTES = 24 * 2**20
_COUNTED_SHEET_MEGABYTES = 128

_READ = re.compile(r"\.rels$|(workbook|styles|sharedStrings|sheets/[^/]+)\.xml$", re.IGNORECASE)
_ROOT = re.compile(rb"<((?:\w+:)?)(worksheet|sst)\b")
_STRING_NUMBER = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,9})<""")
_FILLED_ROW_END = re.compile(rb"</(?:v|is)></c>(?:<c [^<>]{0,80}/>){0,50}</row>")
_LAST_ROW = re.compile(rb'<dimension ref="[A-Z0-9]{1,12}:[A-Z]{1,3}(\d{1,9})"')


def is_large(request: LogFitRequest) -> bool:
    """Tell whether the log is to be read in a job."""
    content = request.file
    if workbook.is_workbook(content):
        if workbook.inflated_size(content) <= limits.IMMEDIATE_INFLATED_BYTES:
            size = workbook.measure(content)
            if (
                size.rows <= limits.IMMEDIATE_LINES
                and size.cells <= limits.IMMEDIATE_CELLS
                and size.text_bytes <= limits.IMMEDIATE_TEXT_BYTES
            ):
                return False
        opening = _workbook_opening(content)
    else:
        if (
            text.count_lines(content) <= limits.IMMEDIATE_LINES
            and len(content) <= limits.IMMEDIATE_TEXT_BYTES
            and max(map(content.count, text.SEPARATORS.encode())) <= limits.IMMEDIATE_CELLS
        ):
            return False
        # A line end is whole in every encoding. In UTF-16 it leaves half a letter, which is replaced.
        opening = content[: content.rfind(b"\n", 0, _TEXT_OPENING) + 1 or _TEXT_OPENING]
    if opening is not None:
        source = open_log(request.model_copy(update={"file": opening}), Report())
        useful_positions(source.header.names, request)
        if source.separator and text.count_lines(content) > limits.ROWS:
            _check_length(content, source.separator)
    return True


def _check_length(content: bytes, separator: str) -> None:
    """Refuse a text whose first megabytes already hold too many rows. The job counts the rest."""
    start = content[:_COUNTED_BYTES].replace(b"\0", b"").decode("latin-1")
    rows = islice(text.until_fault(text.split_rows(start, separator)), limits.ROWS + limits.ROWS // 10)
    if sum(1 for _ in filled(rows)) > limits.ROWS + limits.HEADER_ROWS:
        raise too_many_rows()


def _workbook_opening(content: bytes) -> bytes | None:
    """Copy a workbook with only the first rows of its sheets; None if such a copy could mislead."""
    copy = io.BytesIO()
    strings, highest_string, left = 0, -1, _WORKBOOK_OPENING
    with (
        workbook.refusing_damage(),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
        zipfile.ZipFile(copy, "w") as shortened,
    ):
        for part in {
            part.filename: part for part in archive.infolist() if _READ.search(part.filename)
        }.values():
            with archive.open(part) as stream:
                start = stream.read(_PART_OPENING * (4 if "sharedstrings" in part.filename.lower() else 1))
                if (last := _LAST_ROW.search(start)) and int(last[1]) > limits.ROWS + limits.HEADER_ROWS:
                    _check_sheet_length(stream, len(_FILLED_ROW_END.findall(start)))
            whole = start if len(start) == part.file_size else _closed(start)
            if whole is None or (left := left - len(whole)) < 0:
                return None
            strings += len(re.findall(rb"<(?:\w+:)?si[ />]", whole))
            highest_string = max(highest_string, *map(int, _STRING_NUMBER.findall(whole)), -1)
            shortened.writestr(part.filename, whole)
    if highest_string >= strings or workbook.measure(copy.getvalue()).cells > limits.IMMEDIATE_CELLS:
        return None
    return copy.getvalue()


def _closed(start: bytes) -> bytes | None:
    """End the opening of the shared strings after a whole string, or that of a sheet after its first rows."""
    root = _ROOT.search(start, 0, 1000)
    if root is None:
        return None
    prefix, name = root.groups()
    if name == b"sst":
        head, end, _ = start.rpartition(b"</%ssi>" % prefix)
        return head + end + b"</%ssst>" % prefix if end else None
    last = next(islice(_FILLED_ROW_END.finditer(start), limits.HEADER_ROWS, None), None)
    return last and start[: last.end()] + b"</sheetData></worksheet>"


def _check_sheet_length(stream: IO[bytes], rows: int) -> None:
    """Count the rows with values of a sheet that claims to be too long, as mere formatting can make it."""
    for _ in range(_COUNTED_SHEET_MEGABYTES):
        block = stream.read(2**20)
        rows += block.count(b"</v></c></row>") + block.count(b"</is></c></row>")
        if rows > limits.ROWS + limits.HEADER_ROWS:
            raise too_many_rows()
