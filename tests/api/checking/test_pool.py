"""Work before the reply is bounded, shared between keys, and stopped when its caller leaves."""

import contextlib
import json
import socket
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import gettempdir

import psutil
import pytest

from roundsman.api import limits
from tests.support.calls import AS_JOB, EVALUATE, JSON_TYPE, job_with_status, one_machine, problem
from tests.support.holding import BUSY, BUSY_PROGRAM
from tests.support.jobs import forked, is_gone, job_processes
from tests.support.plants import close_to
from tests.support.service import Service, holding_after, wait_until

FOR_EVER = f"{BUSY}/"
KEYS = "greedy:greedy-0123456789,modest:modest-0123456789"


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    command = holding_after("from roundsman.api import limits; limits.CHECK_CPU_SECONDS = 0.4")
    with Service(tmp_path_factory.mktemp("impatient"), command=command) as service:
        yield service


def test_work_that_outruns_its_time_becomes_a_job_which_keeps_its_request_with_the_seed(impatient):
    request = one_machine(name=FOR_EVER) | {"method": "simulation", "simulation": {"max_breakdowns": 10_000}}
    reply = impatient.http.post(EVALUATE, json=request)
    assert reply.status_code == 202
    result = job_with_status(impatient.http, reply.headers["location"], "succeeded")["result"]
    assert result["measures"]["availability"] == pytest.approx(0.75, abs=0.02)
    asked = impatient.http.get(f"{reply.headers['location']}/request").json()
    assert asked["simulation"]["seed"] == result["simulation"]["seed"]


def test_a_fault_found_by_the_job_is_the_one_that_the_checks_would_have_found(impatient):
    def unsolvable(name):
        weibull = {"type": "weibull", "shape": 2, "scale": 1}
        return one_machine(name=name, count=5, uptime=weibull, repair_time=weibull) | {"method": "analytic"}

    at_once = problem(impatient.http.post(EVALUATE, json=unsolvable("quick")), 422, "no-solver")
    late = impatient.http.post(EVALUATE, json=unsolvable(FOR_EVER), headers={"Prefer": "wait=60"})
    assert problem(late, 422, "no-solver")["errors"] == at_once["errors"]
    assert impatient.http.get(f"{late.headers['location']}/request").json() == unsolvable(FOR_EVER)


def test_an_idempotency_key_finds_its_job_whichever_time_the_checks_ran_out(impatient):
    slow = Path(gettempdir(), uuid.uuid4().hex[:8])
    request = one_machine(name=f"{BUSY}{slow}")

    def send(key, body=request):
        return impatient.http.post(EVALUATE, json=body, headers=AS_JOB | {"Idempotency-Key": key})

    def is_outrun(reply):
        lines = impatient.log.read_text().splitlines()
        return any("outran" in line and reply.headers["x-request-id"] in line for line in lines)

    in_time = send("first in time")
    slow.touch()
    try:
        too_late = send("first too late")
        problem(send("first too late", request | {"repairmen": 2}), 422, "idempotency-mismatch")
        with ThreadPoolExecutor() as threads:
            outruns = impatient.log.read_text().count("outran")
            again = threads.submit(send, "first in time")
            wait_until(lambda: impatient.log.read_text().count("outran") > outruns)
            slow.unlink()
    finally:
        slow.unlink(missing_ok=True)
    assert [is_outrun(reply) for reply in (in_time, too_late, again.result())] == [False, True, True]
    assert again.result().json()["id"] == in_time.json()["id"]
    assert send("first too late").json()["id"] == too_late.json()["id"]


def test_a_program_that_a_checker_starts_is_held_to_the_same_limit(impatient):
    def programs():
        with contextlib.suppress(psutil.NoSuchProcess):
            return [program for checker in forked(impatient) for program in checker.children()]

    with ThreadPoolExecutor() as threads:
        reply = threads.submit(impatient.http.post, EVALUATE, json=one_machine(name=BUSY_PROGRAM))
        (program,) = wait_until(programs)
    assert reply.result().status_code == 202
    wait_until(lambda: is_gone(program), seconds=10)
    job_with_status(impatient.http, reply.result().headers["location"], "succeeded")


def test_a_killed_idle_checker_costs_no_request(impatient):
    impatient.http.post(EVALUATE, json=one_machine())
    checkers = forked(impatient)
    for checker in checkers:
        checker.kill()
    wait_until(lambda: all(map(is_gone, checkers)))
    impatient.http.get("/healthz")
    assert impatient.http.post(EVALUATE, json=one_machine()).status_code == 200


def send_and_stay(service, body):
    head = (
        f"POST {EVALUATE} HTTP/1.1\r\nHost: x\r\nX-API-Key: greedy-0123456789\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    connection = socket.create_connection(("127.0.0.1", service.http.base_url.port))
    connection.sendall((head + body).encode())
    return connection


@pytest.mark.long
def test_one_key_cannot_take_every_checker_and_its_work_ends_when_it_leaves(tmp_path):
    command = holding_after("from roundsman.api import limits; limits.CHECK_CPU_SECONDS = 600")
    small, padding = json.dumps(one_machine(name=FOR_EVER)), " " * limits.LARGE_BODY_BYTES
    with Service(tmp_path, "--no-worker", command=command, api_keys=KEYS, job_slots=1) as service:
        service.http.headers["X-API-Key"] = "modest-0123456789"
        with contextlib.ExitStack() as connections:
            for body in [small] * 2 * limits.SMALL_CHECKS + [small + padding] * 2:
                connections.enter_context(send_and_stay(service, body))
            wait_until(lambda: len(job_processes(service)) == limits.CHECKS_PER_CALLER + 1)
            for text in ("", padding):
                reply = service.http.post(
                    EVALUATE, content=json.dumps(one_machine()) + text, headers=JSON_TYPE
                )
                assert reply.json()["measures"]["availability"] == close_to(0.75)
        wait_until(lambda: service.log.read_text().count('"status": 499') == 2 * limits.SMALL_CHECKS + 2)
        wait_until(lambda: not job_processes(service))
        assert '"error"' not in service.log.read_text()
