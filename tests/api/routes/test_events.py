"""The event streams, on a service without a worker, whose jobs end when the test cancels them."""

import json
from contextlib import contextmanager

import pytest

from tests.support.calls import AS_JOB, EVALUATE, one_machine, problem
from tests.support.service import Service

ERP, MES = ({"X-API-Key": f"{name}-0123456789abcdef"} for name in ("erp", "mes"))


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    keys = f"erp:{ERP['X-API-Key']},mes:{MES['X-API-Key']}"
    with Service(tmp_path_factory.mktemp("events"), "--no-worker", api_keys=keys) as service:
        service.http.headers.update(ERP)
        yield service.http


def submit(http, **headers):
    return http.post(EVALUATE, json=one_machine(), headers=AS_JOB | headers).json()["id"]


def cancel(http, job_id, **headers):
    return http.post(f"/v1/jobs/{job_id}/cancel", headers=headers).json()


class Listener:
    """Reads a stream as the HTML standard has an EventSource do."""

    def __init__(self, reply):
        self._lines, self.last_id = reply.iter_lines(), None

    def block(self):
        fields = dict(line.split(": ", 1) for line in iter(self._lines.__next__, ""))
        self.last_id = fields.get("id", self.last_id)
        return fields

    def event(self):
        while "data" not in (fields := self.block()):
            pass
        job = json.loads(fields["data"])
        return job["id"], job["status"]


@contextmanager
def listening(http, path="/v1/events", last_id=None, **options):
    with http.stream("GET", path, headers={"Last-Event-ID": last_id} if last_id else {}, **options) as reply:
        assert reply.headers["content-type"].startswith("text/event-stream")
        yield Listener(reply)


def test_a_stream_shows_all_of_a_keys_jobs_and_resumes_with_no_ending_lost_or_repeated(http):
    cancel(http, submit(http))
    first = submit(http, **{"Job-Label": "a\u2028b".encode()})
    with listening(http) as stream:
        assert stream.event() == (first, "queued")
        cancel(http, submit(http, **MES), **MES)
        second = submit(http)
        assert stream.event() == (second, "queued")
        cancel(http, second)
        assert stream.event() == (second, "canceled")

    missed = [submit(http) for _ in range(3)][::-1]
    for job_id in missed:
        cancel(http, job_id)
    with listening(http, last_id=stream.last_id) as resumed:
        assert [resumed.event() for _ in missed] == [(job_id, "canceled") for job_id in missed]
        assert resumed.event() == (first, "queued")
        cancel(http, first)
        assert resumed.event() == (first, "canceled")


def test_a_stream_that_broke_before_its_first_event_resumes_too_and_so_does_one_from_a_time(http):
    earlier = cancel(http, submit(http))
    with listening(http) as stream:
        stream.block()
    job_id = cancel(http, submit(http))["id"]
    for start in ({"last_id": stream.last_id}, {"params": {"finished_after": earlier["finished_at"]}}):
        with listening(http, **start) as resumed:
            assert resumed.event() == (job_id, "canceled")


def test_an_event_source_that_has_seen_a_jobs_end_is_told_not_to_connect_again(http):
    job_id = submit(http)
    path = f"/v1/jobs/{job_id}/events"
    with listening(http, path) as stream:
        assert (stream.event(), stream.last_id) == ((job_id, "queued"), None)
        cancel(http, job_id)
        assert stream.event() == (job_id, "canceled")
    assert http.get(path, headers={"Last-Event-ID": stream.last_id}).status_code == 204
    assert '"canceled"' in http.get(path).text


def test_a_stream_needs_a_key_and_an_id_of_ours(http):
    problem(http.get("/v1/events", headers={"X-API-Key": ""}), 401, "unauthorized")
    for last_id in ("monday", "-1", "9" * 15):
        problem(http.get("/v1/events", headers={"Last-Event-ID": last_id}), 400, "malformed-request")
