"""Jobs as a caller sees them: 202, Prefer, idempotency, events, cancel and delete."""

import json
import uuid

import pytest

from roundsman.models.job import Job
from tests.support.calls import (
    AS_JOB,
    EVALUATE,
    JOB_ROUTES,
    endless,
    job_with_status,
    one_machine,
    pointers,
    problem,
)
from tests.support.plants import close_to, example


@pytest.fixture
def running(service):
    """The location of a job that runs until the test is over."""
    location = service.http.post(EVALUATE, json=endless()).headers["location"]
    job_with_status(service.http, location, "running")
    yield location
    service.http.post(f"{location}/cancel")


def events_of(reply):
    return (json.loads(line.removeprefix("data:")) for line in reply.iter_lines() if line.startswith("data:"))


def test_a_job_gives_what_the_immediate_answer_gives(service):
    reply = service.http.post(EVALUATE, json=one_machine(), headers=AS_JOB)
    location = f"/v1/jobs/{Job.model_validate_json(reply.content).id}"
    assert reply.status_code == 202
    assert (reply.headers["location"], reply.headers["retry-after"]) == (location, "1")
    assert reply.headers["preference-applied"] == "respond-async"
    job = job_with_status(service.http, location, "succeeded")
    assert (job["operation"], job["progress"], job["error"]) == ("repairman/evaluate", 1, None)
    immediate = service.http.post(EVALUATE, json=one_machine()).json()
    assert job["result"] == service.http.get(f"{location}/result").json() == immediate


def test_waiting_answers_with_the_result(service):
    request = one_machine() | {"method": "simulation", "simulation": {"seed": 1}}
    reply = service.http.post(EVALUATE, json=request, headers={"Prefer": "wait=100000"})
    assert (reply.status_code, reply.headers["preference-applied"]) == (200, "wait=300")
    assert reply.json()["measures"]["availability"] == close_to(0.75, relative=0.05)
    assert service.http.get(reply.headers["content-location"]).content == reply.content


def test_a_wait_that_runs_out_answers_with_the_job(service):
    reply = service.http.post(EVALUATE, json=endless(), headers={"Prefer": "wait=0.2"})
    service.http.post(f"{reply.headers['location']}/cancel")
    assert (reply.status_code, reply.headers["preference-applied"]) == (202, "wait=0.2")
    assert reply.json()["status"] in ("queued", "running")


def test_a_request_is_checked_before_a_job_is_made(service):
    newest = service.http.get("/v1/jobs?limit=1").json()["jobs"]
    assert pointers(service.http.post(EVALUATE, json=one_machine(count=0), headers=AS_JOB))
    overloaded = example("queue/evaluate/zhang") | {"repair_time": {"type": "constant", "value": 100}}
    refusal = service.http.post("/v1/queue/evaluate", json=overloaded, headers=AS_JOB)
    assert problem(refusal, 422, "unstable")["minimum_repairmen"] > overloaded["repairmen"]
    assert [job["id"] for job in service.http.get("/v1/jobs?limit=1").json()["jobs"]] == [
        job["id"] for job in newest
    ]


def test_an_idempotency_key_returns_its_job_and_no_other(service):
    headers = AS_JOB | {"Idempotency-Key": str(uuid.uuid4())}
    location = service.http.post(EVALUATE, json=one_machine(), headers=headers).headers["location"]
    job = job_with_status(service.http, location, "succeeded")
    again = service.http.post(EVALUATE, json=one_machine(), headers=headers)
    assert (again.status_code, again.json()) == (202, job)
    problem(
        service.http.post(EVALUATE, json=one_machine(count=2), headers=headers), 422, "idempotency-mismatch"
    )


def test_events_follow_a_job_to_its_end(service, running):
    with service.http.stream("GET", f"{running}/events") as reply:
        assert reply.headers["content-type"].startswith("text/event-stream")
        events = events_of(reply)
        first = next(events)
        assert first["status"] == "running"
        assert next(events)["progress"] > first["progress"]
        assert service.http.post(f"{running}/cancel").json()["status"] == "canceled"
        assert list(events)[-1]["status"] == "canceled"
    assert [event["status"] for event in events_of(service.http.get(f"{running}/events"))] == ["canceled"]


def test_a_job_without_a_result_says_so(service, running):
    problem(service.http.get(f"{running}/result"), 409, "no-result")
    assert service.http.get(running).json()["result"] is None


def test_a_deleted_job_is_unknown_to_every_route(service):
    reply = service.http.post(EVALUATE, json=one_machine(), headers={"Prefer": "respond-async, wait=60"})
    location = reply.headers["content-location"].removesuffix("/result")
    assert service.http.delete(location).status_code == 204
    for job in (location, "/v1/jobs/%00%ff'"):
        for method, path in JOB_ROUTES:
            problem(service.http.request(method, job + path), 404, "not-found")


def test_lists_are_filtered_and_paged(service, running):
    service.http.post(EVALUATE, json=one_machine(), headers=AS_JOB)
    page = service.http.get("/v1/jobs", params={"limit": 1}).json()
    second = service.http.get("/v1/jobs", params={"limit": 1, "offset": page["next_offset"]}).json()["jobs"][
        0
    ]
    assert running.endswith(second["id"])
    assert "result" not in second
    assert {job["status"] for job in service.http.get("/v1/jobs?status=running").json()["jobs"]} == {
        "running"
    }


@pytest.mark.parametrize(
    "query",
    [
        "status=done",
        "limit=0",
        "limit=1001",
        "offset=x",
        "offset=" + "9" * 30,
        "state=failed",
        "limit=1&limit=2",
        "label=a%00",
        "finished_after=monday",
        "finished_after=2026-03-02T08:15:40",
        "finished_after=2026-03-02T08:15:40+01:00",
    ],
)
def test_a_bad_query_parameter_is_named(service, query):
    assert pointers(service.http.get(f"/v1/jobs?{query}")) == ["/" + query.partition("=")[0]]
