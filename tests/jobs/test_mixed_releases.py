"""Processes of the first release beside today's, on one database. That release's code comes from git."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import create_model

from benchmarks.harness import FIRST_RELEASE, released_python
from roundsman.examples import example_files
from roundsman.jobs.database.job_format import format_of
from roundsman.jobs.submission import Submission
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.operations import OPERATIONS
from tests.support.calls import AS_JOB, EVALUATE, job_with_status, one_machine
from tests.support.jobs import OPERATION, checked, finished, open_store, submit, tiny, until_ready
from tests.support.plants import close_to
from tests.support.service import Process, Service

TESTS = Path(__file__).parents[1]
READS = """
import json, sys
from roundsman.operations import OPERATIONS
def reads(name, request):
    try:
        return bool(OPERATIONS[name].request.model_validate_json(request))
    except (KeyError, ValueError):
        return False
print(json.dumps([reads(*job) for job in json.load(sys.stdin)]))
"""
UNCOMPILED = "from roundsman import cli, operations; operations.warm_up = lambda: None; cli.app()"
LATER = create_model("Later", __base__=RepairmanRequest, moon_phase=(int, 3)).model_validate(tiny())


@pytest.fixture(scope="module")
def released():
    """The arguments that make a `Process` the first release. Uncompiled, it starts in seconds."""
    if subprocess.run(["git", "cat-file", "-e", FIRST_RELEASE], cwd=TESTS, capture_output=True).returncode:
        pytest.skip(f"This clone lacks the commit {FIRST_RELEASE}.")
    variables = {"PYTHONPATH": released_python()[1]["PYTHONPATH"], "NUMBA_DISABLE_JIT": "1"}
    return {
        "command": lambda *arguments: [sys.executable, "-c", UNCOMPILED, *arguments],
        "variables": variables,
    }


def test_a_job_is_marked_as_format_1_exactly_if_the_first_release_can_read_it(released):
    cases = map(
        json.loads,
        (TESTS / "released" / "c4c1368" / "requests.jsonl").read_text(encoding="utf-8").splitlines(),
    )
    documents = [(case["operation"], case["request"]) for case in cases]
    for name, operation in OPERATIONS.items():
        for path in example_files(name):
            content = path.read_bytes()
            documents.append(
                (name, {"file": content[:100]} if operation.takes_upload else json.loads(content))
            )
    jobs = [(name, OPERATIONS[name].request.model_validate(document)) for name, document in documents]
    group = checked(tiny()).machines[0]
    beyond = [{"time_unit": "week"}, {"repairmen": 10**7}, {"machines": [group] * 1001}]
    jobs += [(OPERATION, checked(tiny()).model_copy(update=change)) for change in beyond]
    jobs += [(OPERATION, LATER), ("moon/evaluate", checked(tiny()))]

    stored = json.dumps([(name, request.model_dump_json()) for name, request in jobs])
    answers = subprocess.check_output(
        [sys.executable, "-c", READS], input=stored, env=released["variables"], text=True
    )
    assert [format_of(*job) == 1 for job in jobs] == json.loads(answers)
    assert set(json.loads(answers)) == {True, False}


@pytest.mark.long
def test_a_released_worker_runs_what_it_knows_and_fails_the_rest_clearly(released, database_url, tmp_path):
    with Process(tmp_path, "worker", database_url=database_url, **released) as worker:
        until_ready(worker)
        with open_store(database_url) as store:
            known = submit(store, one_machine(), label="monday")
            unknown = [
                store.submit("", Submission.of(*job)).id
                for job in ((OPERATION, LATER), ("moon/evaluate", checked(tiny())))
            ]
            job = finished(store, known)
            assert (job.result["measures"]["availability"], job.label) == (close_to(0.75), "monday")
            for job in (finished(store, job_id) for job_id in unknown):
                assert (job.status, job.result) == ("failed", None)
                assert job.error.detail.startswith("A later release stored this job. Upgrade the workers")


@pytest.mark.long
def test_a_released_api_serves_on_while_the_workers_are_upgraded_first(released, database_url, tmp_path):
    with Service(tmp_path, "--no-worker", database_url=database_url, **released) as api:
        before = api.http.post(EVALUATE, json=one_machine(), headers=AS_JOB)
        with Process(tmp_path, "worker", database_url=database_url) as worker:
            until_ready(worker)
            after = api.http.post(EVALUATE, json=one_machine(), headers=AS_JOB)
            for reply in (before, after):
                job = job_with_status(api.http, reply.headers["location"], "succeeded")
                assert job["result"]["measures"]["availability"] == close_to(0.75)
