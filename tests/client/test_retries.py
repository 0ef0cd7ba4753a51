"""What the client does when replies are lost, late or not the service's, against scripted replies."""

import json
import socket
from email.utils import formatdate

import httpx
import numpy as np
import pytest

from roundsman import Client, RoundsmanError
from roundsman.client import connection, jobs

RESULT = {"answer": 42}


class Clock:
    """Stands in for the `time` module, so that no test waits."""

    def __init__(self):
        self.now, self.pauses = 1_700_000_000.0, []

    def time(self):
        return self.now

    monotonic = time

    def sleep(self, seconds):
        self.now += seconds
        self.pauses.append(seconds)


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(connection, "time", clock)
    monkeypatch.setattr(jobs, "time", clock)
    return clock


def scripted(*replies, url="http://127.0.0.1:8000", **options):
    """Make a client that gets these replies, the last one for ever, and the list of what it sent."""
    sent = []

    def answer(request):
        reply = replies[min(len(sent), len(replies) - 1)]
        sent.append(request)
        if isinstance(reply, BaseException):
            raise reply
        return reply

    return Client(url, transport=httpx.MockTransport(answer), **options), sent


def done():
    return httpx.Response(200, json=RESULT)


def refusal(kind, retry_after=None):
    problem = RoundsmanError.of(kind, "Not now.").problem
    headers = {} if retry_after is None else {"Retry-After": retry_after}
    return httpx.Response(problem.status, content=problem.model_dump_json(), headers=headers)


def job(status, progress=0, code=200, **fields):
    fields |= {"id": "j1", "operation": "queue/evaluate", "created_at": "2025-01-01T00:00:00Z"}
    return httpx.Response(code, json={"status": status, "progress": progress, **fields})


@pytest.mark.parametrize(
    "failure",
    [
        httpx.ReadError("reset"),
        httpx.ReadTimeout("slow"),
        httpx.RemoteProtocolError("closed"),
        httpx.ConnectError("refused"),
        httpx.Response(502, text="<h1>Bad Gateway</h1>"),
        refusal("unavailable"),
        refusal("too-many-jobs"),
    ],
    ids=repr,
)
def test_a_passing_failure_is_repeated_with_the_same_key_and_body(failure):
    client, sent = scripted(failure, failure, done())
    assert client.run("queue/evaluate", {"repairmen": 2}) == RESULT
    assert len(sent) == 3
    assert len({(request.headers["Idempotency-Key"], request.content) for request in sent}) == 1


def test_each_call_has_a_key_of_its_own():
    client, sent = scripted(done())
    client.run("queue/evaluate", {})
    client.run("queue/evaluate", {})
    assert sent[0].headers["Idempotency-Key"] != sent[1].headers["Idempotency-Key"]


@pytest.mark.parametrize("kind", ["invalid-request", "unauthorized", "internal", "too-large"])
def test_a_refusal_that_would_recur_is_not_repeated(kind):
    client, sent = scripted(refusal(kind))
    with pytest.raises(RoundsmanError) as caught:
        client.run("queue/evaluate", {})
    assert (caught.value.problem.kind, len(sent)) == (kind, 1)


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_obeyed(clock, as_date):
    header = formatdate(clock.now + 17, usegmt=True) if as_date else "17"
    client, _ = scripted(refusal("too-many-jobs", header), done())
    client.run("queue/evaluate", {})
    assert clock.pauses == [17]


def test_an_unreadable_retry_after_gives_way_to_the_backoff(clock):
    client, _ = scripted(refusal("unavailable", "soon"), done())
    client.run("queue/evaluate", {})
    assert 0 < clock.pauses[0] < 1


def test_a_retry_after_beyond_the_patience_raises_without_waiting(clock):
    client, _ = scripted(refusal("too-many-jobs", "3600"))
    with pytest.raises(RoundsmanError, match="Not now"):
        client.run("queue/evaluate", {})
    assert clock.pauses == []


def test_retries_back_off_and_end(clock):
    client, _ = scripted(refusal("unavailable"), retry_seconds=30)
    with pytest.raises(RoundsmanError):
        client.run("queue/evaluate", {})
    assert 25 <= sum(clock.pauses) <= 30
    assert clock.pauses[-1] > 4 * clock.pauses[0]


def test_an_address_where_nothing_listens_is_given_up_early_and_its_password_kept_back(clock):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with Client(f"http://me:hunter2@{address}") as client, pytest.raises(RoundsmanError) as caught:
            client.jobs()
    assert str(caught.value).startswith(f"No answer from http://{address}")
    assert 0 < sum(clock.pauses) <= 3


def test_a_job_is_followed_through_a_restart_of_the_service():
    away = [httpx.ConnectError("refused")] * 8
    ending = job("succeeded", 1, result=RESULT)
    client, _ = scripted(job("queued", code=202), job("running", 0.25), *away, job("running", 0.5), ending)
    shares = []
    assert client.run("queue/evaluate", {}, progress=shares.append) == RESULT
    assert shares == [0.25, 0.5, 1]


def test_a_failed_job_raises_its_problem():
    problem = RoundsmanError.of("unstable", "Too few.", "/repairmen", minimum_repairmen=3).problem
    client, _ = scripted(job("queued", code=202), job("failed", error=problem.model_dump()))
    with pytest.raises(RoundsmanError) as caught:
        client.run("queue/evaluate", {})
    assert (caught.value.problem, caught.value.pointers) == (problem, ["/repairmen"])


@pytest.mark.parametrize(
    "reply",
    [
        httpx.Response(200, text="<title>Sign in</title>"),
        httpx.Response(302, headers={"Location": "/sign-in"}),
        httpx.Response(404, json={"detail": "Not Found"}),
    ],
    ids=repr,
)
def test_another_programs_answer_is_an_error(reply):
    client, sent = scripted(reply)
    with pytest.raises(RoundsmanError, match="not as Roundsman does"):
        client.run("queue/evaluate", {})
    assert len(sent) == 1


@pytest.mark.parametrize("url", ["http://127.0.0.1/tools", "http://127.0.0.1/tools/"])
def test_the_path_prefix_and_the_key_go_with_every_call(url):
    client, sent = scripted(job("queued", code=202), job("succeeded", result=RESULT), url=url, key="s3cret\n")
    client.run("queue/evaluate", {})
    assert [request.url.path for request in sent] == ["/tools/v1/queue/evaluate", "/tools/v1/jobs/j1"]
    assert {request.headers["X-API-Key"] for request in sent} == {"s3cret"}


def test_numpy_values_are_sent_as_numbers():
    client, sent = scripted(done())
    client.run("queue/evaluate", {"repairmen": np.int64(2), "samples": np.array([0.5, 2])})
    assert json.loads(sent[0].content) == {"repairmen": 2, "samples": [0.5, 2]}


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"url": "127.0.0.1:8000"}, "scheme"),
        ({"key": "a\r\nb"}, "printable ASCII"),
        ({"key": "größe"}, "printable ASCII"),
    ],
)
def test_bad_settings_name_the_cure(options, cure):
    with pytest.raises(ValueError, match=cure) as caught:
        Client(**options)
    assert isinstance(caught.value, RoundsmanError)


def test_a_broken_event_stream_is_resumed_after_its_last_whole_event():
    def stream(text):
        def chunks():
            yield text.encode()
            raise httpx.ReadError("reset")

        return httpx.Response(200, headers={"Content-Type": "text/event-stream"}, content=chunks())

    failed, canceled = (f"data: {job(status).text}\n" for status in ("failed", "canceled"))
    first, second = f"id: 1\n\n: waiting\n\n{failed}id: 2\n\n{canceled}id: 3\n", f"{canceled}id: 3\n\n"
    client, sent = scripted(stream(first), refusal("unavailable"), stream(second))
    events = client.events()
    assert [next(events).status, next(events).status] == ["failed", "canceled"]
    assert [request.headers.get("Last-Event-ID") for request in sent] == [None, "2", "2"]


@pytest.mark.parametrize(
    "call",
    [
        lambda client: client.submit("queue/evaluate", {}, idempotency_key="a\nb"),
        lambda client: client.submit("queue/evaluate", {}, label="\ud800"),
        lambda client: client.run("queue/\nevaluate", {}),
        lambda client: client.job("j1"),
        lambda client: client.jobs(),
        lambda client: next(client.events()),
    ],
    ids=["key", "label", "operation", "job", "jobs", "events"],
)
def test_text_that_cannot_be_sent_and_json_that_is_not_ours_raise_our_error(call):
    with pytest.raises(RoundsmanError, match=r"control characters|non-printable|not as Roundsman does"):
        call(scripted(done())[0])
