"""Find the table in a file: its format, its separator or sheet, and its header."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from roundsman.logs import limits
from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.reading.cells.timestamps import is_date
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.files import records, text, workbooks
from roundsman.logs.reading.files.header import Header, filled, find_header
from roundsman.logs.reading.files.sheet import Sheet, check_size
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import Report, listed, quoted, refusal, too_large
from roundsman.models.base import Progress, no_progress
from roundsman.models.logs.form import LogFitOptions, LogFitRequest

_OPENING_CHARACTERS = 2**18
_SHEETS_OFFERED = 12


@dataclass(frozen=True)
class Source:
    """A file or a sheet whose header has been found."""

    header: Header
    rows: Iterator[Row]
    """The rows below the header that are not empty."""
    last_row: int
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    separator: str | None = None


def open_log(request: LogFitRequest, report: Report, progress: Progress = no_progress) -> Source:
    """Find the header of a log, and stand ready to read the rows below it."""
    names, content, has_header = vocabulary.name_parts(request), request.file, request.has_header
    if workbooks.is_workbook(content):
        source = _open_sheet(workbooks.read_sheets(content), request, names, report)
    elif records.is_json(decoded := text.decode(content, request.encoding, report)):
        source = _open_sheet(records.read_sheets(decoded), request, names, report)
    else:
        source = _open_text(decoded, names, has_header)
    progress(1)
    if source is None:
        raise refusal("file", "The file is empty.")
    if len(source.header.names) > limits.COLUMNS and source.separator:
        raise too_large(f"There are {len(source.header.names):,} columns; the limit is {limits.COLUMNS:,}.")
    report.remember(has_header=source.header.is_written)
    return source


def _open_text(content: str, names: list[str], has_header: bool | None) -> Source | None:
    headers = {}
    for separator in text.SEPARATORS:
        opening = text.until_fault(text.split_rows(content[:_OPENING_CHARACTERS], separator))
        if header := find_header(opening, names, has_header):
            headers[separator] = header
    if not headers:
        return None
    separator = max(headers, key=headers.__getitem__)
    header = headers[separator]
    if _has_nameless_index(header, text.split_rows(content[:_OPENING_CHARACTERS], separator)):
        header = header._replace(names=["", *header.names])
    rows = _below(header, text.split_rows(content, separator))
    return Source(header, rows, content.count("\n") or content.count("\r"), separator=separator)


def _has_nameless_index(header: Header, rows: Iterator[Row]) -> bool:
    """Tell rows that count themselves in a first cell for which the header has no place, as R writes them."""
    first = [cells for _, cells in islice(_below(header, text.until_fault(rows)), 10)]
    return (
        all(len(cells) == len(header.names) + 1 for cells in first)
        and any(cells[-1].strip() for cells in first)
        and [cells[0] for cells in first] == [str(number + 1) for number in range(len(first))]
    )


def _open_sheet(
    sheets: list[Sheet], options: LogFitOptions, names: list[str], report: Report
) -> Source | None:
    """Open the sheet that is wanted, or else the visible one that is most like a log."""
    check_size(sheets=len(sheets))
    wanted, titles = options.sheet, [sheet.name for sheet in sheets if sheet.name]
    found, logs = [], []
    for sheet in [_named_sheet(sheets, wanted)] if wanted and titles else sheets:
        if not (wanted or sheet.is_visible):
            continue
        last_row, rows = sheet.rows()
        opening = list(islice(filled(rows), 2 * limits.HEADER_ROWS))
        has_keys = bool(opening) and opening[0][0] == 0
        if header := find_header(opening[:1] if has_keys else opening, names, has_keys or options.has_header):
            below = _below(header, chain(opening, rows))
            found.append(Source(header, below, last_row, sheet.name or None, titles))
            if any(is_date(cell) for _, cells in opening for cell in cells[: limits.COLUMNS] if cell):
                logs.append(found[-1])
    logs = [source for source in logs if source.header.roles] or [s for s in logs if s.header.leads_data]
    best = max(logs or found, key=lambda source: (source.header.roles, source.last_row), default=None)
    if best and (others := [source.sheet or "" for source in logs if source is not best]):
        alike = sum(source.last_row for source in logs if source.header.names == best.header.names)
        choices = [best.sheet or "", *others][:_SHEETS_OFFERED]
        report.doubt(
            Doubt(
                "other_sheets",
                f"Only the sheet {quoted(choices[0])} was read, not {listed(others)}.",
                "Which sheet holds the log? To fit several, put their rows on one sheet.",
                "sheet",
                [answer(name, sheet=name) for name in choices],
                stake=1 - best.last_row / max(alike, 1),
                rows=alike - best.last_row,
            )
        )
    return best


def _named_sheet(sheets: list[Sheet], wanted: str) -> Sheet:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if sheet := (by_number | by_name).get(wanted.casefold()):
        return sheet
    names = listed(sheet.name for sheet in sheets)
    raise refusal("sheet", f"There is no sheet {quoted(wanted)}. The sheets are {names}.")


def _below(header: Header, rows: Iterable[Row]) -> Iterator[Row]:
    return filled(row for row in rows if row[0] > -header.earliness)
