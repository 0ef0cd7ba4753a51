"""What every reply has, and the replies for wrong paths, wrong methods and our own faults."""

import asyncio
import json
import re
import socket
from http.client import HTTPResponse

import httpx
import pytest

from roundsman.api.app import create_app
from roundsman.api.runtime import Runtime
from roundsman.api.server import _Server
from roundsman.models.problems import PROBLEM_KINDS, Problem, RoundsmanError
from roundsman.settings import Settings
from tests.support.calls import AS_JOB, EVALUATE, one_machine, problem
from tests.support.holding import FAULTY
from tests.support.service import wait_until


def ask_unstarted(tmp_path, method, path, **content):
    """Send one request to an application in this process that has not been started."""
    runtime = Runtime(Settings(database_url=f"sqlite:///{tmp_path / 'jobs.sqlite'}", api_keys=""), False)
    http = httpx.AsyncClient(transport=httpx.ASGITransport(create_app(runtime)), base_url="http://test")
    return asyncio.run(http.request(method, path, **content))


def logged(service, request_id):
    lines = wait_until(lambda: [line for line in service.log.read_text().splitlines() if request_id in line])
    return [json.loads(line) for line in lines]


@pytest.mark.parametrize(
    "path", ["/v1/repairman", f"{EVALUATE}/", "/static/none.js", "/problems/none", "/%0a"]
)
def test_an_unknown_path_is_a_problem(service, path):
    problem(service.http.get(path), 404, "not-found")


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [("GET", EVALUATE, "POST"), ("PUT", "/v1/jobs/1", "DELETE, GET"), ("POST", "/healthz", "GET, HEAD")],
)
def test_a_wrong_method_gets_the_right_ones(service, method, path, allowed):
    reply = service.http.request(method, path)
    problem(reply, 405, "method-not-allowed")
    assert reply.headers["allow"] == allowed


def test_every_problem_type_can_be_fetched(service):
    for kind, (_, title) in PROBLEM_KINDS.items():
        assert title in service.http.get(f"/problems/{kind}").text


def test_a_fault_of_ours_shows_only_its_request_id(service):
    reply = service.http.post(EVALUATE, json=one_machine(name=FAULTY))
    request_id = reply.headers["x-request-id"]
    assert request_id in problem(reply, 500, "internal")["detail"]
    assert not re.search(f"KeyError|{FAULTY}", reply.text)
    assert "KeyError" in logged(service, request_id)[0]["exception"]


@pytest.mark.parametrize(
    ("error", "status", "kind"),
    [
        (asyncio.CancelledError(), 503, "unavailable"),
        (SystemExit(), 500, "internal"),
        (
            RoundsmanError(Problem.model_construct(type="", title="", status=404, detail="\ud800")),
            500,
            "internal",
        ),
    ],
)
def test_whatever_is_raised_leaves_as_a_problem(tmp_path, monkeypatch, error, status, kind):
    async def fail(runtime):
        raise error

    monkeypatch.setattr(Runtime, "check_ready", fail)
    problem(ask_unstarted(tmp_path, "GET", "/readyz"), status, kind)


def test_what_is_not_http_gets_a_problem_too(service):
    with socket.create_connection(("127.0.0.1", service.http.base_url.port), timeout=30) as connection:
        connection.sendall(b"GET /a b HTTP/1.1\r\n\r\n")
        reply = HTTPResponse(connection)
        reply.begin()
        problem(
            httpx.Response(reply.status, headers=reply.getheaders(), content=reply.read()),
            400,
            "malformed-request",
        )


def test_a_range_is_ignored(service):
    assert service.http.get("/static/icon.svg", headers={"Range": "bytes=999999-"}).status_code == 200


def test_a_starting_service_is_alive_but_not_ready(tmp_path):
    assert ask_unstarted(tmp_path, "GET", "/healthz").json() == {"status": "ok"}
    reply = ask_unstarted(tmp_path, "GET", "/readyz")
    assert "compiled" in problem(reply, 503, "unavailable")["detail"]
    assert int(reply.headers["retry-after"]) > 0


def test_the_log_links_a_request_to_its_job(service):
    reply = service.http.post(EVALUATE, json=one_machine(), headers=AS_JOB | {"X-Request-ID": "erp-4711"})
    assert reply.headers["x-request-id"] == "erp-4711"
    line = wait_until(lambda: [line for line in logged(service, "erp-4711") if line["event"] == "request"])[0]
    assert (line["job_id"], line["status"], line["path"]) == (reply.json()["id"], 202, EVALUATE)


def test_an_odd_request_id_is_replaced(service):
    reply = service.http.get("/healthz", headers={"X-Request-ID": '"} {"level": "error"'})
    assert re.fullmatch("[0-9a-f]{24}", reply.headers["x-request-id"])


def test_every_line_of_the_log_is_json(service):
    service.http.post(EVALUATE, json=one_machine(), headers={"Prefer": "respond-async, wait=60"})
    for line in service.log.read_text().splitlines():
        assert {"event", "level", "timestamp"} <= json.loads(line).keys()


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_pages_may_load_nothing_from_another_host(service, path):
    reply = service.http.get(path)
    assert re.match("default-src '(self|none)'", reply.headers["content-security-policy"])
    assert reply.headers["x-content-type-options"] == "nosniff"
    links = re.findall(r'<(?:script|link)[^>]* (?:src|href)="([^"]+)"', reply.text)
    assert links
    for link in links:
        assert "//" not in link
        assert service.http.get(link).status_code == 200


def test_results_are_not_cached(service):
    assert service.http.get("/v1/jobs").headers["cache-control"] == "no-store"


def test_an_idle_connection_outlasts_those_of_proxies(tmp_path):
    """Caddy keeps one for 120 seconds, and Google's load balancers for 600."""
    runtime = Runtime(Settings(database_url=f"sqlite:///{tmp_path / 'jobs.sqlite'}", api_keys=""), False)
    assert _Server(runtime).config.timeout_keep_alive > 600
