"""The service against its OpenAPI document, as tools written by others read it."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from roundsman.examples import example_files
from tests.support.calls import one_machine
from tests.support.plants import close_to, example
from tests.support.service import Service, wait_until

pytestmark = pytest.mark.contract

DOCUMENT = Path(__file__).parents[2] / "openapi" / "openapi.json"
TOOLS = Path(sys.executable).parent
SECRET = "contract-0123456789"

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "negative_data_rejection",
    "unsupported_method",
)
"""Not `positive_data_acceptance`: rules across fields, such as shares that sum to 1, are beyond a schema."""


def run(tool, *arguments, folder):
    environment = os.environ | {"PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}", "NO_PROXY": "127.0.0.1"}
    done = subprocess.run(
        [TOOLS / tool, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(tmp_path):
    with Service(tmp_path, api_keys=f"fuzz:{SECRET}", max_job_seconds=0.2, job_slots=1) as service:
        run(
            *("schemathesis", "run", f"{service.url}/openapi.json", "--header", f"X-API-Key: {SECRET}"),
            *("--seed", os.environ.get("SCHEMATHESIS_SEED", "1"), "--generation-database", "none"),
            *("--checks", ",".join(CHECKS), "--phases", "examples,fuzzing", "--max-examples", "50"),
            *("--suppress-health-check", "all", "--request-timeout", "60", "--no-shrink"),
            *("--exclude-operation-id", "stream_events"),  # It never ends.
            folder=tmp_path,
        )
        failed = service.http.get("/v1/jobs?status=failed&limit=1000", headers={"X-API-Key": SECRET}).json()
        assert [job for job in failed["jobs"] if job["error"]["status"] >= 500] == []


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """Import modules of a client that is generated from the committed document."""
    folder = tmp_path_factory.mktemp("generated")
    arguments = ("--path", DOCUMENT, "--meta", "none", "--output-path", "plant_client", "--fail-on-warning")
    run("openapi-python-client", "generate", *arguments, folder=folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda name: importlib.import_module(f"plant_client.{name}")


@pytest.fixture
def client(generated, service):
    with generated("client").Client(
        service.url, raise_on_unexpected_status=True, httpx_args={"trust_env": False}
    ) as client:
        yield client


def test_a_generated_client_evaluates_a_model_and_reads_a_problem(generated, client):
    models, evaluate = generated("models"), generated("api.repairman.repairman_evaluate").sync
    result = evaluate(client=client, body=models.RepairmanRequest.from_dict(one_machine()))
    assert result.measures.availability == close_to(0.75)
    refusal = evaluate(client=client, body=models.RepairmanRequest.from_dict(one_machine(count=0)))
    assert refusal.errors[0].pointer == "/machines/0/count"


def test_a_generated_client_follows_a_job(generated, client):
    models = generated("models")
    request = models.PatrolRequest.from_dict(example("patrol/evaluate/bunday"))
    evaluate = generated("api.patrol.patrol_evaluate").sync
    job = evaluate(client=client, body=request, prefer="respond-async")
    wait_until(lambda: generated("api.jobs.get_job").sync(job.id, client=client).status == "succeeded")
    result = generated("api.jobs.get_job_result").sync(job.id, client=client)
    assert isinstance(result, models.PatrolEvaluation)
    assert result == evaluate(client=client, body=request)


def test_a_generated_go_client_runs_a_job_in_double_precision_and_reads_a_later_reply(service, tmp_path):
    (tmp_path / "openapi.json").write_bytes(service.http.get("/openapi.json").content)
    run(
        *("openapi-generator-cli", "generate", "--generator-name", "go", "--input-spec", "openapi.json"),
        *("--output", "src/roundsman", "--package-name", "roundsman"),
        *("--additional-properties", "enumClassPrefix=true,withGoMod=false"),
        *("--global-property", "apis,models,supportingFiles,apiTests=false,apiDocs=false,modelDocs=false"),
        folder=tmp_path,
    )
    # The client's one dependency comes from Debian, as golang-gopkg-validator.v2-dev.
    go = {"GO111MODULE": "off", "GOPATH": f"{tmp_path}:/usr/share/gocode", "CGO_ENABLED": "0"}
    program = Path(__file__).with_name("generated_client.go")
    done = subprocess.run(
        ["go", "run", program, service.url], env=os.environ | go, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    at_once, by_job, from_later_release = map(float, done.stdout.split())
    assert at_once == by_job == from_later_release == pytest.approx(10 / 13, abs=1e-14)


def test_a_generated_client_uploads_a_log(generated, client):
    with example_files("logs/fit")[0].open("rb") as log:
        body = generated("models").LogFitRequest(file=generated("types").File(log, "log.csv"))
        assert generated("api.logs.logs_fit").sync(client=client, body=body).rows.used > 0
