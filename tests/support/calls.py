"""Requests and checks that the tests of the HTTP layer share."""

from tests.support.holding import MARK
from tests.support.plants import example, exponential
from tests.support.service import wait_until

EVALUATE = "/v1/repairman/evaluate"
JSON_TYPE = {"Content-Type": "application/json"}
AS_JOB = {"Prefer": "respond-async"}
JOB_ROUTES = [
    ("GET", ""),
    ("DELETE", ""),
    ("GET", "/request"),
    ("GET", "/result"),
    ("GET", "/events"),
    ("POST", "/cancel"),
]
"""Every method and path below a job's own."""


def one_machine(**changes):
    """One machine that runs for 3 and is repaired in 1, so that its availability is 3/4."""
    group = {"count": 1, "uptime": exponential(3), "repair_time": exponential(1)}
    return {"repairmen": 1, "machines": [group | changes]}


def heavy():
    """A simulation that keeps a core busy for many minutes."""
    options = {"precision": 1e-6, "max_breakdowns": 5_000_000_000, "seed": 1}
    return example("repairman/evaluate/looms") | {"method": "simulation", "simulation": options}


def endless():
    """A job that a test's service holds open for ever. Computed anywhere else, it is merely heavy."""
    request = heavy()
    request["machines"][0]["name"] = f"{MARK}/never"
    return request


def problem(reply, status, kind):
    """Check that a reply is a whole problem of the given kind, and return it."""
    assert reply.status_code == status, reply.text[:500]
    assert reply.headers["content-type"] == "application/problem+json"
    body = reply.json()
    assert (body["type"], body["status"]) == (f"/problems/{kind}", status)
    assert body["request_id"] == reply.headers["x-request-id"]
    return body


def pointers(reply):
    return [fault["pointer"] for fault in problem(reply, 422, "invalid-request")["errors"]]


def job_with_status(http, location, status, **options):
    return wait_until(lambda: (job := http.get(location, **options).json())["status"] == status and job)
