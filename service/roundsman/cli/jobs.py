"""`roundsman jobs`: list, show, cancel, delete and follow the jobs on a service."""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import typer

from roundsman.cli.calling import connect, plain_errors
from roundsman.cli.report import print_blocks, print_report
from roundsman.client import Client
from roundsman.models.job import Job, JobSummary
from roundsman.operations import OPERATIONS
from roundsman.views.view import TextTable
from roundsman.views.words import printable

_COLUMNS = ["id", "operation", "status", "progress", "created_at", "finished_at", "label"]


def act_and_print(
    action: str, job_id: str, filters: dict[str, Any], *, url: str, key: str | None, as_json: bool
) -> None:
    """Print the outcome on standard output, or exit with a plain message on standard error."""
    with plain_errors(interrupted="Stopped."), connect(url, key) as client:
        match action:
            case "list":
                _list(client, filters, as_json)
            case "follow":
                for event in client.events(**filters):
                    if as_json:
                        typer.echo(event.model_dump_json())
                    else:
                        print_blocks(["  ".join(_cells(event)).rstrip()])
            case "request":
                typer.echo(json.dumps(client.job_request(job_id), indent=2))
            case "delete":
                client.job(job_id)  # A mistyped id must not pass for a job that is gone.
                client.delete(job_id)
            case _:
                _show(client.cancel(job_id) if action == "cancel" else client.job(job_id), as_json)


def _list(client: Client, filters: dict[str, Any], as_json: bool) -> None:
    page = client.jobs(**filters)
    if as_json:
        typer.echo(json.dumps(page.model_dump(mode="json"), indent=2))
    elif not page.jobs:
        typer.echo("No jobs.")
    else:
        more = [] if page.next_offset is None else ["", f"There are more: add --offset {page.next_offset}."]
        print_blocks([_table(page.jobs), *more])


def _show(job: Job, as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(job.model_dump(mode="json"), indent=2))
        return
    print_blocks(f"{name:<13}{cell}" for name, cell in zip(_COLUMNS, _cells(job), strict=True) if cell)
    if job.error is not None:
        print_blocks(["", f"{job.error.title}. {job.error.detail}"])
    elif job.result is not None and job.operation in OPERATIONS:
        typer.echo()
        print_report(OPERATIONS[job.operation].view, job.result)
    elif job.result is not None:
        print_blocks(["", "This release cannot lay out the result. Add --json."])


def _table(jobs: Iterable[JobSummary]) -> TextTable:
    return TextTable(_COLUMNS, [name != "progress" for name in _COLUMNS], [_cells(job) for job in jobs])


def _cells(job: JobSummary) -> list[str]:
    times = _time(job.created_at), _time(job.finished_at)
    return [job.id, job.operation, job.status, f"{job.progress:.0%}", *times, printable(job.label or "")]


def _time(time: datetime | None) -> str:
    """Write a time in full, so that it can be given to --finished-after."""
    return "" if time is None else time.isoformat(timespec="milliseconds").replace("+00:00", "Z")
