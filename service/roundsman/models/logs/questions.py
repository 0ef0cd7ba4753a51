"""What the reader of a log could not be sure of, put as questions that a form can answer."""

from pydantic import Field

from roundsman.models.base import Output
from roundsman.models.logs.reading import TakenAs


class Answer(Output):
    """One way to answer a question."""

    label: str
    """The answer in words, for people."""
    form: dict[str, str]
    """The form fields to add for this answer, each as the text to send. They replace fields of the same
    name."""


class QuestionValue(Output):
    """A value of the column that a question is about."""

    value: str
    """Its most frequent spelling; empty for a blank cell. Spellings that differ only in case, accents, spaces
    or punctuation are one value."""
    rows: int
    """Number of rows that have it."""
    taken_as: TakenAs
    """What its rows were taken for. To change that, set it in the form field `taken_as`."""


class Question(Output):
    """A doubt whose answer could move the number of breakdowns or the mean repair time by more than 2%."""

    code: str
    """Stable name of the question, for programs. A warning with the same code repeats it."""
    question: str
    """The question in words, for people."""
    column: str | None = None
    """The name of the column that it concerns; null if none."""
    rows: int = 0
    """Number of rows that depend on the answer."""
    answers: list[Answer] = Field(default_factory=list)
    """The likely answers. The one that was taken, if any, is first. Empty if only the plant can name the
    answer, in the form field that the question mentions."""
    values: list[QuestionValue] = Field(default_factory=list)
    """For a question on which rows are breakdowns: the column's values, most frequent first."""
