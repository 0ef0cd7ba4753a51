"""`roundsman jobs`, against a real service."""

import json
import signal
import subprocess
import uuid

import pytest
from typer.testing import CliRunner

from roundsman.cli import app
from roundsman.examples import example_files
from tests.support.calls import EVALUATE, endless, one_machine
from tests.support.service import as_module


@pytest.fixture
def command(service):
    def invoke(*arguments, status=0, **options):
        outcome = CliRunner().invoke(
            app, [*arguments, "--url", service.url], catch_exceptions=False, **options
        )
        assert outcome.exit_code == status, outcome.stderr
        return outcome.stderr if status else outcome.stdout

    return invoke


def test_a_labelled_run_is_listed_shown_asked_again_and_deleted(command):
    label = f"[red]\u202e {uuid.uuid4().hex}"
    report = command("run", "repairman/evaluate", "-", "--label", label, input=json.dumps(one_machine()))
    (job,) = json.loads(command("jobs", "--label", label, "--json"))["jobs"]
    row = command(
        "jobs", "list", "--label", label, "--status", "failed", "--status", "succeeded"
    ).splitlines()[-1]
    assert row.split()[:4] == [job["id"], "repairman/evaluate", "succeeded", "100%"]
    assert "[red]\\u202e" in row
    assert command("jobs", "--label", label, "--finished-after", row.split()[5]) == "No jobs.\n"
    assert command("jobs", "show", job["id"]).endswith(report)
    assert command("run", "repairman/evaluate", "-", input=command("jobs", "request", job["id"])) == report
    command("jobs", "delete", job["id"])
    assert "no job with this id" in command("jobs", "delete", job["id"], status=1)


def test_the_job_of_a_log_knows_its_file(command):
    log, label = example_files("logs/fit")[0], uuid.uuid4().hex
    command("run", "logs/fit", str(log), "--label", label)
    (job,) = json.loads(command("jobs", "--label", label, "--json"))["jobs"]
    assert json.loads(command("jobs", "request", job["id"])) == {"file": log.name}


def test_a_job_is_followed_and_canceled(command, service):
    job_id = service.http.post(EVALUATE, json=endless()).json()["id"]
    line = as_module("jobs", "follow", "--url", service.url)
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as follower:
        try:
            statuses = (row.split()[2] for row in follower.stdout if row.startswith(job_id))
            assert next(statuses) in ("queued", "running")
            assert "canceled" in command("jobs", "cancel", job_id)
            assert "canceled" in statuses
        finally:
            follower.send_signal(signal.SIGTERM)


@pytest.mark.parametrize(
    ("arguments", "status", "cure"),
    [
        (["stop"], 2, "Choose one of"),
        (["show"], 2, "Give the job's id"),
        (["list", "j1"], 2, "takes no id"),
        (["cancel", "j1", "--label", "x"], 2, "does not take it"),
        (["--status", "done"], 1, "'succeeded'"),
        (["--finished-after", "monday"], 1, "Give a time with its zone"),
    ],
)
def test_a_wrong_command_names_its_cure(command, arguments, status, cure):
    assert cure in command("jobs", *arguments, status=status)
