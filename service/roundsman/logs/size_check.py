"""Tell quickly whether a log is large, and refuse a large one whose header or length already rules it out."""

import io
import re
import zipfile
from dataclasses import replace
from itertools import islice
from typing import IO

from roundsman.logs import limits
from roundsman.logs.calendars.working_time import stated_hours
from roundsman.logs.reading.columns.contents import MOMENTS
from roundsman.logs.reading.columns.roles import named_positions
from roundsman.logs.reading.columns.vocabulary import ranks
from roundsman.logs.reading.files import ods, records, text, xls, xlsx
from roundsman.logs.reading.files.header import filled
from roundsman.logs.reading.files.sheet import refusing_damage
from roundsman.logs.reading.files.source import ARCHIVE, open_log
from roundsman.logs.reading.reader import refuse_if_asked, table_of
from roundsman.logs.report import Report, too_many_rows
from roundsman.models.base import no_progress
from roundsman.models.logs.fit import LogFitRequest

_TEXT_OPENING = 2**20
_OPENING_ROWS = 2000
_PART_OPENING = 2**19
_WORKBOOK_OPENING = 3 * 2**20
_COUNTED_BYTES = 24 * 2**20
_COUNTED_SHEET_MEGABYTES = 128

_READ = re.compile(r"\.rels$|(workbook|styles|sharedStrings|sheets/[^/]+)\.xml$", re.IGNORECASE)
_ROOT = re.compile(rb"<((?:\w+:)?)(worksheet|sst)\b")
_STRING_NUMBER = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,9})<""")
_FILLED_ROW_END = re.compile(rb"</(?:v|is)></c>(?:<c [^<>]{0,80}/>){0,50}</row>")
_LAST_ROW = re.compile(rb'<dimension ref="[A-Z0-9]{1,12}:[A-Z]{1,3}(\d{1,9})"')


def is_large(content: bytes) -> bool:
    """Tell whether the log is to be read in a job."""
    if content.startswith(xls.SIGNATURE):
        return len(content) > limits.IMMEDIATE_XLS_BYTES
    if content.startswith(ARCHIVE):
        if xlsx.inflated_size(content) > limits.IMMEDIATE_INFLATED_BYTES:
            return True
        size = ods.measure(content) if ods.is_ods(content) else xlsx.measure(content)
        rows, cells, text_bytes = size.rows, size.cells, size.text_bytes
    else:
        is_json = records.is_json(_start_of(content))
        rows = content.count(b"{") if is_json else text.count_lines(content)
        cells, text_bytes = max(map(content.count, text.SEPARATORS.encode())), len(content)
    return (
        rows > limits.IMMEDIATE_LINES
        or cells > limits.IMMEDIATE_CELLS
        or text_bytes > limits.IMMEDIATE_TEXT_BYTES
    )


def _start_of(content: bytes) -> str:
    """Return the first ASCII characters of a text, whatever its encoding."""
    return content[:1000].replace(b"\0", b"").decode("ascii", "ignore")


def check_opening(request: LogFitRequest) -> None:
    """Refuse a log whose form or first rows rule it out. Only a text table or XLSX can be opened in part."""
    content, report = request.file, Report()
    stated_hours(request, report)
    if content.startswith(ARCHIVE):
        opening = None if ods.is_ods(content) else _workbook_opening(content)
    elif content.startswith(xls.SIGNATURE) or records.is_json(_start_of(content)):
        opening = None
    else:
        # A line end is whole in every encoding. In UTF-16 it leaves half a letter, which is replaced.
        opening = content[: content.rfind(b"\n", 0, _TEXT_OPENING) + 1 or _TEXT_OPENING]
    if opening is None:
        report.refuse_if_asked()
        return
    source = open_log(request.model_copy(update={"file": opening}), report)
    named_positions(source.header.names, request, report)
    is_refused = bool(report.questions)
    first_rows = replace(source, rows=islice(text.until_fault(source.rows), _OPENING_ROWS))
    log = table_of(first_rows, request, report, no_progress)
    # Later rows may settle any other doubt.
    roles = set(log.columns).union(*map(ranks, source.header.names))
    if is_refused or roles.isdisjoint(MOMENTS):
        refuse_if_asked(log.table.header, report)
    if source.separator and text.count_lines(content) > limits.ROWS:
        _check_length(content, source.separator)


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
        refusing_damage(),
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
    if highest_string >= strings or xlsx.measure(copy.getvalue()).cells > limits.IMMEDIATE_CELLS:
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
