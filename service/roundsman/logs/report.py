"""What the reader of a log has to tell: its doubts, the rows that it skipped, and its refusals."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from roundsman.logs import limits
from roundsman.logs.doubts import Doubt, form_text
from roundsman.models.logs.form import LogFitOptions
from roundsman.models.logs.questions import Answer, Question
from roundsman.models.logs.reading import SkippedRow
from roundsman.models.problems import Fault, RoundsmanError
from roundsman.models.results.evaluation import ResultWarning

_LONGEST_QUOTE = 60
_NOT_REMEMBERED = {"strict", "check", "plant", "assets"}
"""The fields that do not say how to read a log."""


def quoted(text: str) -> str:
    """Quote the start of a user's text."""
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def listed(texts: Iterable[str], most: int = 12) -> str:
    """Quote the first few distinct texts that are not blank."""
    distinct = [text for text in dict.fromkeys(texts) if text]
    rest = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(map(quoted, distinct[:most])) + rest


def refusal(field_name: str, detail: str) -> RoundsmanError:
    """Make the error that blames one field of the form."""
    return RoundsmanError.of("invalid-request", detail, f"/{field_name}")


def too_large(detail: str) -> RoundsmanError:
    """Make the error for a file past a limit."""
    return RoundsmanError.of("too-large", detail, "/file")


def too_many_rows() -> RoundsmanError:
    """Make the error for a log past the limit on rows."""
    return too_large(f"The log has more than {limits.ROWS:,} rows, the limit. Send a shorter period.")


@dataclass
class Report:
    """Collects the doubts and the skipped rows of one log, and the form that would read it with no guess."""

    doubts: list[Doubt] = field(default_factory=list)
    skipped: dict[int, SkippedRow] = field(default_factory=dict)
    """By row number."""
    remembered: dict[str, str] = field(default_factory=dict)
    """The form fields that state what was detected."""

    def doubt(self, doubt: Doubt) -> None:
        """Note a doubt. Raise none that the form has already answered."""
        self.doubts.append(doubt)

    def warn(self, code: str, detail: str, field_name: str | None = None) -> None:
        """Note a fact about the log that leaves nothing to choose. It may concern a field of the form."""
        self.doubt(Doubt(code, detail, field=field_name))

    def ask(self, field_name: str, detail: str, answers: Sequence[Answer] = ()) -> None:
        """Note what the form must say. Reading goes on with a guess, so that one refusal can name it all."""
        if not any(doubt.blocks and doubt.field == field_name for doubt in self.doubts):
            self.doubt(Doubt(field_name, detail, field=field_name, answers=answers, blocks=True))

    def withdraw(self, field_name: str) -> None:
        """Forget the doubts about a field that has turned out not to matter."""
        self.doubts = [doubt for doubt in self.doubts if doubt.blocks or doubt.field != field_name]

    def remember(self, **form: object) -> None:
        """Note form fields that state what was detected beyond doubt. None leaves a field out."""
        self.remembered |= {name: form_text(value) for name, value in form.items() if value is not None}

    @property
    def is_blocked(self) -> bool:
        """Whether the form must say more before the log can be fitted."""
        return any(doubt.blocks for doubt in self.doubts)

    @property
    def warnings(self) -> list[ResultWarning]:
        """Every doubt on which an answer was taken, questions included."""
        return [doubt.as_warning() for doubt in self.doubts if not doubt.blocks]

    @property
    def questions(self) -> list[Question]:
        """The doubts on which much depends, the weightiest first."""
        return [doubt.as_question() for doubt in self._open()]

    def _open(self) -> list[Doubt]:
        weighty = (doubt for doubt in self.doubts if doubt.is_question)
        return sorted(weighty, key=lambda doubt: (not doubt.blocks, -doubt.stake))

    def form(self, options: LogFitOptions) -> dict[str, str]:
        """Give every field that reads this log, and the next one like it, in the same way with no guess."""
        stated = options.model_dump(
            mode="json", include=LogFitOptions.model_fields.keys() - _NOT_REMEMBERED, exclude_defaults=True
        )
        form = {name: form_text(value) for name, value in stated.items()}
        for doubt in self.doubts:
            form |= doubt.answers[0].form if doubt.answers else {}
        return dict(sorted((form | self.remembered).items()))

    def refuse_if_asked(self, remark: str = "", strict: bool = False) -> None:
        """Raise one error with every doubt that blocks the fit or, if `strict`, with every question."""
        if refused := [doubt for doubt in self._open() if doubt.blocks or strict]:
            details = [doubt.finding if doubt.blocks else doubt.as_question().question for doubt in refused]
            faults = [
                Fault(pointer=f"/{doubt.field or 'file'}", detail=f"{detail} {remark}".strip())
                for doubt, detail in zip(refused, details, strict=True)
            ]
            summary = " ".join([*details, remark]).strip()
            raise RoundsmanError.of("invalid-request", summary, errors=faults, questions=self.questions)

    def skip(self, row: int, code: str, detail: str) -> None:
        """Leave a row out. The first reason given for it stands."""
        if row not in self.skipped:
            self.skipped[row] = SkippedRow(row=row, code=code, detail=detail)

    def skip_counts(self) -> Counter[str]:
        """Count the skipped rows by reason."""
        return Counter(row.code for row in self.skipped.values())
