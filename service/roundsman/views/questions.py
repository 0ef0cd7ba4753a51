"""The open questions about a log, each with the options of the command line that answer it."""

import shlex
from collections.abc import Iterator, Mapping, Sequence

from roundsman.views.view import Document

_SHOWN_VALUES = 12


def question_lines(questions: Sequence[Document], were_answered: bool = True) -> Iterator[str]:
    """Write some questions. If they `were_answered`, each one's first answer is the one that was taken."""
    for number, question in enumerate(questions, 1):
        yield from ("", f"Question {number}: {question['question']}")
        values = question.get("values") or ()
        for value in values[:_SHOWN_VALUES]:
            yield f"    {value['value'] or '(blank)'}: {value['rows']:,} rows, taken as {value['taken_as']}"
        if len(values) > _SHOWN_VALUES:
            yield f"    and {len(values) - _SHOWN_VALUES:,} more values"
        for place, answer in enumerate(question["answers"]):
            yield f"  - {answer['label']}{' (taken)' * (were_answered and not place)}"
            if answer["form"]:
                yield f"      {_options(answer['form'])}"


def _options(form: Mapping[str, str]) -> str:
    return " ".join(f"--field {shlex.quote(f'{name}={value}')}" for name, value in form.items())
