"""What the reader of a log has to tell: warnings, skipped rows and refusals."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from roundsman.logs import limits
from roundsman.models.logs.reading import SkippedRow
from roundsman.models.problems import Fault, RoundsmanError
from roundsman.models.results.evaluation import ResultWarning

_LONGEST_QUOTE = 60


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
    """Collects the warnings, the skipped rows and the open questions of one log."""

    warnings: list[ResultWarning] = field(default_factory=list)
    skipped: dict[int, SkippedRow] = field(default_factory=dict)
    """By row number."""
    questions: dict[str, str] = field(default_factory=dict)
    """What the form must say before the log can be fitted, by the name of the field."""

    def ask(self, field_name: str, detail: str) -> None:
        """Note what the form must say. Reading goes on with a guess, so that one refusal can name it all."""
        self.questions.setdefault(field_name, detail)

    def refuse_if_asked(self, remark: str = "") -> None:
        """Raise one error with every open question, each followed by the remark."""
        if self.questions:
            faults = [
                Fault(pointer=f"/{name}", detail=f"{detail} {remark}".strip())
                for name, detail in self.questions.items()
            ]
            summary = " ".join([*self.questions.values(), remark]).strip()
            raise RoundsmanError.of("invalid-request", summary, errors=faults)

    def warn(self, code: str, detail: str, field_name: str | None = None) -> None:
        """Add a warning, which may name the field of the form that would settle the matter."""
        pointer = f"/{field_name}" if field_name else None
        self.warnings.append(ResultWarning(code=code, detail=detail, pointer=pointer))

    def skip(self, row: int, code: str, detail: str) -> None:
        """Leave a row out. The first reason given for it stands."""
        if row not in self.skipped:
            self.skipped[row] = SkippedRow(row=row, code=code, detail=detail)

    def skip_counts(self) -> Counter[str]:
        """Count the skipped rows by reason."""
        return Counter(row.code for row in self.skipped.values())
