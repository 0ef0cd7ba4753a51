"""What the commands that may call a service share: the client, and plain words for errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import typer

from roundsman.client import Client
from roundsman.models.problems import Problem, RoundsmanError
from roundsman.views.questions import question_lines
from roundsman.views.words import printable

INTERRUPTED = 130


def connect(url: str, key: str | None) -> Client:
    """Make the client, or refuse its address, its key or the environment's proxy."""
    try:
        return Client(url, key=key)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


@contextmanager
def plain_errors(interrupted: str) -> Iterator[None]:
    """Exit with a message in place of a traceback, on a problem or on Ctrl-C."""
    try:
        yield
    except RoundsmanError as error:
        fail(*_explain(error.problem))
    except KeyboardInterrupt:
        typer.echo(interrupted, err=True)
        raise typer.Exit(INTERRUPTED) from None


def _explain(problem: Problem) -> list[str]:
    """Write a problem as a headline, a line for each field at fault, and any questions about a log."""
    if problem.kind == "unauthorized":
        return [f"{problem.title}.", "Give one of the service's secrets in ROUNDSMAN_KEY, or with --key."]
    faults = [f"{fault.pointer or 'The request'}: {fault.detail}" for fault in problem.errors]
    repeats_a_fault = any(fault.detail in problem.detail for fault in problem.errors)
    if questions := [question.model_dump() for question in problem.questions or () if question.answers]:
        asked = [question["question"] for question in questions]
        others = [fault for fault in faults if not any(question in fault for question in asked)]
        return [f"{problem.title}.", *others, *question_lines(questions, were_answered=False)]
    return [f"{problem.title}.", *faults, *([] if repeats_a_fault else [problem.detail])]


def read_file(file: Path) -> bytes:
    """Read a file that the command names, or exit with the reason why not."""
    try:
        return file.read_bytes()
    except OSError as error:
        fail(f"Cannot read {file}: {error.strerror}.")


def fail(headline: str, *details: str) -> NoReturn:
    """Exit with a message on standard error."""
    typer.echo("\n  ".join(map(printable, (f"Error: {headline}", *details))), err=True)
    raise typer.Exit(1)
