"""A doubt about a log: the one record from which a question, a warning and the remembered form all follow."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

from roundsman.models.logs.questions import Answer, Question, QuestionValue
from roundsman.models.results.evaluation import ResultWarning

WEIGHTY = 0.02
"""A doubt is a question if its stake is larger than this."""
ALWAYS = 0.0201
"""A stake just above `WEIGHTY`, for a doubt that must be asked however few rows it concerns."""


def form_text(value: object) -> str:
    """Write the value of a form field as it is sent: text as it is, and anything else as JSON."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def answer(label: str, **form: object) -> Answer:
    """Make an answer from the form fields that give it."""
    return Answer(label=label, form={name: form_text(value) for name, value in form.items()})


@dataclass(frozen=True)
class Doubt:
    """What was decided about a log, what else could be right, and how much depends on it."""

    code: str
    finding: str
    """What the log shows and what was made of it, in whole sentences."""
    question: str = ""
    """The sentence that follows the finding, if the doubt is put as a question."""
    field: str | None = None
    """The form field that settles it."""
    answers: Sequence[Answer] = ()
    """The one that was taken is first, and goes into the remembered form."""
    stake: float = 0
    """The share by which another answer could move the number of breakdowns or the mean repair time."""
    rows: int = 0
    column: str | None = None
    values: Sequence[QuestionValue] = ()
    blocks: bool = False
    """Whether no answer could be taken, so that the log is refused."""

    @property
    def is_question(self) -> bool:
        """Whether enough depends on it to ask."""
        return self.blocks or self.stake > WEIGHTY

    @property
    def detail(self) -> str:
        """The finding, with the way to change it."""
        if not self.answers or f"`{self.field}`" in self.finding:
            return self.finding
        return f"{self.finding} To confirm or change that, set `{self.field}`."

    def as_question(self) -> Question:
        """Put the doubt to the planner."""
        sentences = re.split(r"(?<=\.) (?=[A-Z\"])", self.finding)
        if self.blocks and self.answers and "`" not in sentences[0]:  # The answers name the field.
            sentences = [*(sentence for sentence in sentences if "`" not in sentence), "Which is right?"]
        return Question(
            code=self.code,
            question=" ".join([*sentences, self.question]).strip(),
            column=self.column,
            rows=self.rows,
            answers=list(self.answers),
            values=list(self.values),
        )

    def as_warning(self) -> ResultWarning:
        """State the doubt, for callers that read only warnings."""
        return ResultWarning(code=self.code, detail=self.detail, pointer=self.field and f"/{self.field}")
