"""What integrators ask of past jobs: labels, the request again, and lists that miss nothing."""

import json
import uuid

import pytest

from roundsman.examples import example_files
from tests.support.calls import AS_JOB, EVALUATE, endless, job_with_status, one_machine, problem

UNTIL_DONE = {"Prefer": "respond-async, wait=100"}


def location_of(reply):
    return reply.headers["content-location"].removesuffix("/result")


@pytest.mark.parametrize(
    ("label", "encoding"),
    [('Halle 3, "Größe" <b>&%20', "utf-8"), ("Größe", "latin-1"), ("機" * 200, "utf-8")],
    ids=["marks", "latin-1", "longest"],
)
def test_a_label_is_kept_as_text_and_filters_lists(service, label, encoding):
    job = service.http.post(
        EVALUATE, json=one_machine(), headers=AS_JOB | {"Job-Label": label.encode(encoding)}
    )
    assert service.http.post(EVALUATE, json=one_machine(), headers=AS_JOB).json()["label"] is None
    assert job.json()["label"] == service.http.get(job.headers["location"]).json()["label"] == label
    listed = service.http.get("/v1/jobs", params={"label": label}).json()["jobs"]
    assert [entry["id"] for entry in listed] == [job.json()["id"]]


@pytest.mark.parametrize("labels", [["x" * 201], ["a\tb"], ["one", "two"]], ids=["long", "tab", "twice"])
def test_a_bad_label_is_refused(service, labels):
    reply = service.http.post(EVALUATE, json=one_machine(), headers=[("Job-Label", text) for text in labels])
    assert "Job-Label" in problem(reply, 400, "malformed-request")["detail"]


def test_the_request_of_a_job_has_its_seed_and_gives_the_same_result_again(service):
    first = service.http.post(EVALUATE, json=one_machine() | {"method": "simulation"}, headers=UNTIL_DONE)
    asked = service.http.get(f"{location_of(first)}/request").json()
    assert asked["simulation"]["seed"] == first.json()["simulation"]["seed"] < 2**31
    assert service.http.post(EVALUATE, json=asked, headers=UNTIL_DONE).json() == first.json()


def test_the_request_of_a_log_has_its_form_and_its_files_name(service):
    log, form = example_files("logs/fit")[0].read_bytes(), {"time_unit": "minute", "day_first": "false"}
    files = {"file": ("Störungen März.csv", log)}
    reply = service.http.post("/v1/logs/fit", files=files, data=form | {"sheet": ""}, headers=UNTIL_DONE)
    assert service.http.get(f"{location_of(reply)}/request").json() == form | {"file": "Störungen März.csv"}


def test_every_status_in_a_query_counts_and_a_poller_reads_each_ending_once(service):
    label = uuid.uuid4().hex
    headers = AS_JOB | {"Job-Label": label}
    late = service.http.post(EVALUATE, json=endless(), headers=headers).headers["location"]
    early = service.http.post(EVALUATE, json=one_machine(), headers=headers).headers["location"]
    service.http.post(f"{late}/cancel")
    job_with_status(service.http, early, "succeeded")

    def listed(**query):
        return service.http.get("/v1/jobs", params={"label": label, **query}).json()["jobs"]

    assert [job["status"] for job in listed(status=["canceled", "succeeded"])] == ["succeeded", "canceled"]
    assert [job["status"] for job in listed(status=["canceled", "failed"])] == ["canceled"]
    read = [{"finished_at": "2000-01-01T00:00:00+01:00"}]
    while page := listed(finished_after=read[-1]["finished_at"], limit=1):
        read += page
    assert sorted(map(json.dumps, read[1:])) == sorted(map(json.dumps, listed()))
