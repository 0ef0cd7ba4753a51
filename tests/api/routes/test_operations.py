"""The service as an operator meets it: metrics, limits, warnings, outages and shutdown."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families
from structlog.testing import capture_logs

from roundsman.api.server import warn_of_weak_access
from roundsman.settings import Settings
from tests.support.calls import AS_JOB, EVALUATE, endless, job_with_status, one_machine, problem
from tests.support.holding import BUSY
from tests.support.jobs import is_gone, job_processes
from tests.support.service import Process, Service, free_port, holding_after, wait_until


def metric(http, name, **labels):
    families = text_string_to_metric_families(http.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples)
    return sum(
        sample.value for sample in samples if sample.name == name and labels.items() <= sample.labels.items()
    )


def test_requests_are_counted_by_route_and_not_by_path(service):
    def count():
        return metric(service.http, "roundsman_http_requests_total", route="/v1/jobs/{id}", status="404")

    before = count()
    service.http.get("/v1/jobs/no-such-job")
    service.http.get("/no-such-path")
    assert count() == before + 1
    assert "no-such" not in service.http.get("/metrics").text


def test_jobs_are_counted_by_outcome(service):
    labels = {"operation": "repairman/pooling", "status": "succeeded"}
    before = metric(service.http, "roundsman_jobs_finished_total", **labels)
    service.http.post(
        "/v1/repairman/pooling", json=one_machine(), headers={"Prefer": "respond-async, wait=60"}
    )
    wait_until(lambda: metric(service.http, "roundsman_jobs_finished_total", **labels) == before + 1)
    assert metric(service.http, "roundsman_job_duration_seconds_bucket", le="+Inf", **labels) == before + 1
    assert metric(service.http, "roundsman_workers") == metric(service.http, "roundsman_database_up") == 1


def test_the_count_of_every_kind_of_ending_is_there_before_the_first(service):
    assert (
        'finished_total{operation="patrol/compare",status="failed"} 0.0' in service.http.get("/metrics").text
    )


@pytest.mark.long
def test_a_request_that_outlasts_a_stop_gets_a_problem_that_asks_for_it_again(tmp_path):
    command = holding_after("from roundsman.api import limits; limits.CHECK_CPU_SECONDS = 600")
    with Service(tmp_path, "--no-worker", command=command) as service, ThreadPoolExecutor() as threads:
        busy = threads.submit(service.http.post, EVALUATE, json=one_machine(name=f"{BUSY}/"))
        (checker,) = wait_until(lambda: job_processes(service))
        service.process.terminate()
        problem(busy.result(), 503, "unavailable")
        assert int(busy.result().headers["retry-after"]) > 0
        assert service.process.wait(30) == 0
        wait_until(lambda: is_gone(checker), seconds=10)


@pytest.mark.long
def test_a_job_that_fails_within_the_wait_answers_with_its_problem(tmp_path):
    with Service(tmp_path, max_job_seconds=0.3) as service:
        reply = service.http.post(EVALUATE, json=endless(), headers={"Prefer": "wait=60"})
        detail = problem(reply, 422, "time-limit")["detail"]
        job = job_with_status(service.http, reply.headers["location"], "failed")
        assert (job["error"]["detail"], reply.headers["preference-applied"]) == (detail, "wait=60")


@pytest.mark.long
def test_a_full_queue_refuses_jobs_and_a_stop_releases_those_who_wait(tmp_path):
    with Service(tmp_path, "--no-worker", max_queued_jobs=1) as service, ThreadPoolExecutor() as threads:
        waiting = threads.submit(service.http.post, EVALUATE, json=endless(), headers={"Prefer": "wait=300"})
        (job,) = wait_until(lambda: service.http.get("/v1/jobs").json()["jobs"])
        assert metric(service.http, "roundsman_jobs", status="queued") == 1

        refused = service.http.post(EVALUATE, json=one_machine(), headers=AS_JOB)
        problem(refused, 429, "too-many-jobs")
        assert int(refused.headers["retry-after"]) > 0
        assert service.http.post(EVALUATE, json=one_machine()).status_code == 200

        with service.http.stream("GET", f"/v1/jobs/{job['id']}/events") as stream:
            service.process.terminate()
            assert json.loads(stream.read().removeprefix(b"data:"))["status"] == "queued"
        assert (waiting.result().status_code, waiting.result().json()["id"]) == (202, job["id"])
        assert service.process.wait(30) == 0
        assert '"error"' not in service.log.read_text()


@pytest.mark.long
def test_immediate_operations_need_no_database(tmp_path):
    port, no_database = free_port(), f"postgresql://nobody@127.0.0.1:{free_port()}/none"
    with (
        Process(tmp_path, "serve", "--port", str(port), database_url=no_database) as server,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=300, trust_env=False) as http,
    ):
        wait_until(lambda: "listening" in server.log.read_text())
        wait_until(lambda: "database" in problem(http.get("/readyz"), 503, "unavailable")["detail"], 400, 0.2)
        assert http.get("/healthz").status_code == http.post(EVALUATE, json=one_machine()).status_code == 200
        refused = http.post(EVALUATE, json=one_machine(), headers=AS_JOB)
        problem(refused, 503, "unavailable")
        assert int(refused.headers["retry-after"]) > 0
        assert "roundsman_database_up 0" in http.get("/metrics").text


@pytest.mark.long
def test_a_port_in_use_stops_the_command(tmp_path):
    port = free_port()
    with socket.create_server(("127.0.0.1", port)), Process(tmp_path, "serve", "--port", str(port)) as server:
        assert server.process.wait(60) != 0
    assert "address already in use" in server.log.read_text()
    assert "Traceback" not in server.log.read_text()


@pytest.mark.parametrize(
    ("host", "keys", "words"),
    [
        ("0.0.0.0", "", ["WITHOUT KEYS"]),
        ("plant.example", "", ["WITHOUT KEYS"]),
        ("::1", "", []),
        ("localhost", "", []),
        ("0.0.0.0", "erp:0123456789abcdef", []),
        ("0.0.0.0", "erp:short", ["guessed"]),
    ],
)
def test_weak_access_is_warned_of(host, keys, words):
    with capture_logs() as lines:
        warn_of_weak_access(Settings(host=host, api_keys=keys))
    assert all(word in line["event"] for word, line in zip(words, lines, strict=True))
