"""Tell quickly whether a log is large, and refuse a large one whose header or length already rules it out."""

from dataclasses import replace
from itertools import islice

from roundsman.logs import limits
from roundsman.logs.calendars.working_time import stated_hours
from roundsman.logs.reading.columns.contents import MOMENTS
from roundsman.logs.reading.columns.naming import named_positions
from roundsman.logs.reading.columns.vocabulary import ranks
from roundsman.logs.reading.files import records, text, workbooks
from roundsman.logs.reading.files.header import filled
from roundsman.logs.reading.files.source import open_log
from roundsman.logs.reading.reader import refuse_if_asked, table_of
from roundsman.logs.report import Report, too_many_rows
from roundsman.models.base import no_progress
from roundsman.models.logs.form import LogFitRequest

_TEXT_OPENING = 2**20
_OPENING_ROWS = 2000
_COUNTED_BYTES = 24 * 2**20


def is_large(content: bytes, field: str = "file") -> bool:
    """Tell whether a file of the form is to be read in a job."""
    if workbooks.is_workbook(content):
        return workbooks.inflated_size(content, field) > limits.IMMEDIATE_INFLATED_BYTES
    rows = content.count(b"{") if records.is_json(_start_of(content)) else text.count_lines(content)
    return (
        rows > limits.IMMEDIATE_LINES
        or max(map(content.count, text.SEPARATORS.encode())) > limits.IMMEDIATE_CELLS
        or len(content) > limits.IMMEDIATE_TEXT_BYTES
    )


def _start_of(content: bytes) -> str:
    """Return the first ASCII characters of a text, whatever its encoding."""
    return content[:1000].replace(b"\0", b"").decode("ascii", "ignore")


def check_opening(request: LogFitRequest) -> None:
    """Refuse a log whose form or first rows rule it out. Only a text table can be opened in part."""
    content, report = request.file, Report()
    stated_hours(request, report)
    if workbooks.is_workbook(content) or records.is_json(_start_of(content)):
        report.refuse_if_asked()
        return
    end = content.rfind(b"\n", 0, _TEXT_OPENING) + 1 or content.rfind(b"\r", 0, _TEXT_OPENING) + 1
    opening = content[: end - end % 4 if b"\0" in content[:end] else end]  # UTF-16 ends on a whole letter.
    source = open_log(request.model_copy(update={"file": opening or content}), report)
    named_positions(source.header.names, request, report)
    is_refused = report.is_blocked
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
