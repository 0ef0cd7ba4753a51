"""`roundsman run`: read a request, compute its result here or on a service, and print it."""

import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from rich import progress as bars
from rich.console import Console

from roundsman.api.bodies.json_body import decode_json
from roundsman.cli.calling import INTERRUPTED, connect, plain_errors, read_file
from roundsman.cli.log_form import LogOptions
from roundsman.cli.report import print_report
from roundsman.models.base import Progress
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import FILE_FIELD, OPERATIONS


def run_and_print(
    operation: str,
    file: Path,
    log_options: LogOptions,
    *,
    url: str | None,
    key: str | None,
    label: str | None,
    as_json: bool,
) -> None:
    """Print the result on standard output, or exit with a plain message on standard error."""
    with plain_errors(interrupted="Canceled."):
        request = _read_request(operation, file, log_options)
        with _progress_bar() as bar:
            task = bar.add_task(operation, total=None)

            def progress(share: float) -> None:
                bar.update(task, completed=share, total=1)

            if url is None:
                with _interrupt_ends_process(bar):
                    result = _compute_here(operation, request, progress)
            else:
                with connect(url, key) as client:
                    if OPERATIONS[operation].takes_upload and str(file) != "-":
                        request[FILE_FIELD] = (file.name, request[FILE_FIELD])
                    if log_options.assets:
                        request["assets"] = (log_options.assets.name, request["assets"])
                    result = client.run(operation, request, progress=progress, label=label)
    log_options.save(result)
    if as_json:
        typer.echo(json.dumps(result, indent=2))
    else:
        print_report(OPERATIONS[operation].view, result)


def _read_request(operation: str, file: Path, log_options: LogOptions) -> dict[str, Any]:
    if log_options.save_form and operation != "logs/fit":
        raise typer.BadParameter("Only logs/fit gives a form to save.", param_hint="--save-form")
    content = sys.stdin.buffer.read() if str(file) == "-" else read_file(file)
    if OPERATIONS[operation].takes_upload:
        return {**log_options.as_form(), FILE_FIELD: content}
    for flag in log_options.given:
        raise typer.BadParameter("Only a log takes form fields. Put this in the file.", param_hint=flag)
    document = decode_json(content, charset="windows-1252")
    if not isinstance(document, dict):
        raise RoundsmanError.of("invalid-request", "Give an object.", "")
    return document


def _compute_here(name: str, document: dict[str, Any], progress: Progress) -> dict[str, Any]:
    from threadpoolctl import threadpool_limits

    operation = OPERATIONS[name]
    request = validate(operation.request, document)
    operation.needs_job(request)  # It raises whatever the service would refuse before making a job.
    threadpool_limits(1)  # As in a job: the solvers' matrices are small, and threads only slow them down.
    return operation.run(request, progress).model_dump(mode="json")


def _progress_bar() -> bars.Progress:
    """Make a bar that shows on standard error if that is a terminal, and is cleared afterwards."""
    return bars.Progress(
        bars.TextColumn("{task.description}"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True, quiet=not sys.stderr.isatty()),  # Older Rich ends with a blank line.
        transient=True,
        disable=not sys.stderr.isatty(),
    )


@contextmanager
def _interrupt_ends_process(bar: bars.Progress) -> Iterator[None]:
    """Leave at once on Ctrl-C. Numba swallows a KeyboardInterrupt while it compiles, or makes it a crash."""

    def leave(number: int, frame: object) -> None:
        bar.stop()
        typer.echo("Canceled.", err=True)
        os._exit(INTERRUPTED)

    before = signal.signal(signal.SIGINT, leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
