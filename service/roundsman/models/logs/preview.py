"""A first look at a log, before anything is fitted."""

from pydantic import Field

from roundsman.models.base import Output
from roundsman.models.logs.questions import Question
from roundsman.models.problems import Fault
from roundsman.models.results.evaluation import Result


class ValueCount(Output):
    """One value of a column."""

    value: str
    """The value as the log writes it; empty for a blank cell."""
    rows: int
    """Number of rows that have it."""


class PreviewColumn(Output):
    """One column of the table."""

    name: str
    """Its name in the header."""
    role: str | None
    """The form field that a fit would fill with it, such as `machine_column`; null if none."""
    values: list[ValueCount] | None
    """Its values, most frequent first; null if it has more than 30, or hardly any recurs."""


class LogPreview(Result):
    """The table in a file, and how a fit would read it."""

    sheets: list[str]
    """The names of the workbook's sheets; empty for a file that has none."""
    sheet: str | None
    """The sheet that is shown; null for a file that has none."""
    columns: list[PreviewColumn]
    """The columns, in the order of the file."""
    rows: list[list[str]]
    """The first 20 rows below the header, each with a cell for every column. Long cells are cut short."""
    row_count: int
    """Number of rows below the header that are not empty."""
    needs: list[Fault] = Field(default_factory=list)
    """What a fit with the same form would be refused for; empty if it would read the log."""
    questions: list[Question] = Field(default_factory=list)
    """What a fit with the same form would ask about the table, the weightiest first. A fit may also ask about
    closed dates and the size of the fleet."""
