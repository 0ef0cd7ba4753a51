"""Show a file's columns and first rows, and how a fit would read them, without fitting anything."""

from roundsman.logs import fit
from roundsman.logs.calendars.working_time import stated_hours
from roundsman.logs.reading.breakdowns import Log
from roundsman.logs.reading.columns.choices import MEANINGS
from roundsman.logs.reading.columns.naming import leaves
from roundsman.logs.reading.files.source import open_log
from roundsman.logs.reading.files.table import FEW_VALUES, Table
from roundsman.logs.reading.reader import interpret, table_of
from roundsman.logs.report import Report
from roundsman.logs.size_check import is_large
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.handled import fields
from roundsman.models.limits import NAME_LENGTH
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.logs.preview import LogPreview, PreviewColumn, ValueCount
from roundsman.models.problems import RoundsmanError

HANDLES = fit.HANDLES | fields("check")
"""The form is that of a fit, so that a caller can send the same one to both."""


def needs_job(request: LogFitRequest) -> bool:
    """Tell whether the file is too large to answer at once."""
    return is_large(request.file)


def preview_log(request: LogFitRequest, progress: Progress = no_progress) -> LogPreview:
    """Read any table, and list what a fit would still need in place of refusing it."""
    report = Report()
    stated_hours(request, report)
    source = open_log(request, report, progress_between(progress, 0, 0.2))
    log = table_of(source, request, report, progress_between(progress, 0.2, 0.5))
    needs = []
    try:
        interpret(log, request, source.sheet, progress_between(progress, 0.5, 1))
        report.refuse_if_asked(strict=request.strict)
    except RoundsmanError as error:
        needs = error.problem.errors
    table, roles = log.table, _form_fields(log)
    progress(1)
    return LogPreview(
        time_unit=request.time_unit,
        warnings=report.warnings,
        sheets=source.sheets,
        sheet=source.sheet,
        columns=[
            PreviewColumn(name=name[:1000], role=roles.get(position), values=_values(table, position))
            for position, name in enumerate(table.header)
        ],
        rows=[[cell[:NAME_LENGTH] for cell in row] for row in table.first_rows],
        row_count=len(table.rows),
        needs=needs,
        questions=report.questions,
    )


def _form_fields(log: Log) -> dict[int, str]:
    """Give each column the field of its first role. All the parts of a joined column have that one's."""
    return {
        part: f"{role}_column"
        for role in reversed(MEANINGS)
        if role in log.columns
        for position in log.columns[role].positions
        for part in leaves(log.table, position)
    }


def _values(table: Table, position: int) -> list[ValueCount] | None:
    if position not in table.cells or len(table.counts(position)) > min(
        FEW_VALUES, max(0.75 * len(table.rows), 3)
    ):
        return None
    counts = table.counts(position).most_common()
    return [ValueCount(value=value[:NAME_LENGTH], rows=rows) for value, rows in counts]
