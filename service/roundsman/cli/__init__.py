"""The `roundsman` command. Each command imports what it needs when it runs, so that help comes at once."""

from importlib import metadata
from pathlib import Path
from typing import Annotated

import typer

OPERATION_NAMES = (
    *("repairman/evaluate", "repairman/staffing", "repairman/pooling", "repairman/plan", "repairman/compare"),
    *("repairman/forecast", "repairman/trace"),
    *("queue/evaluate", "queue/staffing", "queue/replay", "queue/trace", "queue/compare"),
    *("patrol/evaluate", "patrol/staffing", "patrol/layout", "patrol/compare"),
    "logs/fit",
    "logs/preview",
)
"""The names in `roundsman.operations`, whose import would slow the help. A test keeps the two in step."""

_Key = Annotated[
    str | None,
    typer.Option(
        "--key", metavar="SECRET", envvar="ROUNDSMAN_KEY", help="The service's key, if it has keys."
    ),
]
_FILTERS_OF_ACTION = {
    "list": {"status", "label", "finished_after", "limit", "offset"},
    "follow": {"finished_after"},
}
_ACTIONS_ON_ONE_JOB = ("show", "request", "cancel", "delete")

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"roundsman {metadata.version('roundsman')}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """What waiting for repair costs, and how many repairmen to keep."""


def _known_operation(route: str) -> str:
    name = route.removeprefix("/").removeprefix("v1/")
    if name not in OPERATION_NAMES:
        raise typer.BadParameter(f"Choose one of {', '.join(OPERATION_NAMES)}.")
    return name


@app.command(no_args_is_help=True)
def run(
    operation: Annotated[
        str,
        typer.Argument(callback=_known_operation, help=f"{', '.join(OPERATION_NAMES)}."),
    ],
    file: Annotated[
        Path,
        typer.Argument(help="The request as JSON, or the log for logs/...; - for standard input."),
    ],
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="Compute on this service, and not here.")
    ] = None,
    key: _Key = None,
    label: Annotated[
        str | None, typer.Option(metavar="TEXT", help="With --url: keep it as a job with this label.")
    ] = None,
    fields: Annotated[
        list[str] | None,
        typer.Option("--field", metavar="NAME=VALUE", help="A form field of a log. Repeat it for more."),
    ] = None,
    assets: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With a log: the list of all machines and their groups."),
    ] = None,
    plant: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="With a log: a repairman request to refit. Its costs and crews stay."
        ),
    ] = None,
    form: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read a log with the form that --save-form wrote.")
    ] = None,
    save_form: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save how the log was read, for the next export.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse a log that leaves a question open, and make no guess.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")] = False,
) -> None:
    """Answer one request, here or on a service. Ctrl-C cancels it."""
    if label is not None and url is None:
        raise typer.BadParameter("Only a service keeps jobs. Give --url too.", param_hint="--label")

    from roundsman.cli.log_form import LogOptions
    from roundsman.cli.running import run_and_print

    log_options = LogOptions(fields or [], assets, plant, form, save_form, strict)
    run_and_print(operation, file, log_options, url=url, key=key, label=label, as_json=as_json)


@app.command()
def jobs(
    action: Annotated[
        str, typer.Argument(help="list or follow all your jobs; show, request, cancel or delete one.")
    ] = "list",
    job_id: Annotated[str | None, typer.Argument(metavar="[ID]", help="The job's id.")] = None,
    url: Annotated[str, typer.Option("--url", metavar="URL", help="The service.")] = "http://127.0.0.1:8000",
    key: _Key = None,
    status: Annotated[
        list[str] | None,
        typer.Option("--status", metavar="STATUS", help="List only these. Repeat it for more."),
    ] = None,
    label: Annotated[str | None, typer.Option(metavar="TEXT", help="List only jobs with this label.")] = None,
    finished_after: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="List or follow endings after this, as in 2026-03-02T08:15:40.196Z."
        ),
    ] = None,
    limit: Annotated[int | None, typer.Option(help="Most jobs to list.", show_default="50")] = None,
    offset: Annotated[int | None, typer.Option(help="Number of jobs to skip.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List, show, cancel or follow the jobs on a service."""
    if action not in (actions := (*_FILTERS_OF_ACTION, *_ACTIONS_ON_ONE_JOB)):
        raise typer.BadParameter(f"Choose one of {', '.join(actions)}.", param_hint="ACTION")
    if (action in _ACTIONS_ON_ONE_JOB) != bool(job_id):
        raise typer.BadParameter(
            f"`{action}` takes no id." if job_id else "Give the job's id.", param_hint="ID"
        )
    options = {
        "status": status or None,
        "label": label,
        "finished_after": finished_after,
        "limit": limit,
        "offset": offset,
    }
    filters = {name: value for name, value in options.items() if value is not None}
    for name in sorted(filters.keys() - _FILTERS_OF_ACTION.get(action, ())):
        raise typer.BadParameter(f"`{action}` does not take it.", param_hint=f"--{name.replace('_', '-')}")

    from roundsman.cli.jobs import act_and_print

    act_and_print(action, job_id or "", filters, url=url, key=key, as_json=as_json)


@app.command()
def serve(
    host: Annotated[
        str | None, typer.Option(help="Address to listen on.", show_default="ROUNDSMAN_HOST or 127.0.0.1")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Port to listen on.", show_default="ROUNDSMAN_PORT or 8000"),
    ] = None,
    no_worker: Annotated[
        bool, typer.Option("--no-worker", help="Leave the jobs to `roundsman worker` processes.")
    ] = False,
) -> None:
    """Serve the API and the planning page, and run jobs."""
    from roundsman.cli.startup import start

    settings = start(host=host, port=port)

    from roundsman.jobs.processes import fork_server

    # It loads the solvers on another core, while this process loads the server.
    fork_server.launch(also_preload=["roundsman.api.checking.checker", "roundsman.api.checking.tasks"])

    from roundsman.api import server

    server.serve(settings, with_worker=not no_worker)


@app.command()
def worker(
    check: Annotated[
        bool,
        typer.Option("--check", help="Only tell, by the exit status, if a worker is alive on this host."),
    ] = False,
) -> None:
    """Run jobs without serving HTTP. They come from the database in ROUNDSMAN_DATABASE_URL."""
    from roundsman.cli.startup import start

    settings = start()
    if check:
        from roundsman.jobs.heartbeats import has_live_worker

        if not has_live_worker(settings):
            typer.echo("No worker on this host has reported to the database lately.", err=True)
            raise typer.Exit(1)
        return

    from roundsman.jobs.processes import fork_server

    fork_server.launch()

    from roundsman.jobs.worker import work

    work(settings)
