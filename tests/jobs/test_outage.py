"""PostgreSQL goes away under an API process and two workers."""

import signal
import time
from contextlib import ExitStack, closing

import pytest

from tests.support.databases import Proxy, scratch_database
from tests.support.jobs import (
    ENDLESS,
    OPERATION,
    Held,
    descendants,
    events,
    expected_result,
    finished,
    is_gone,
    job_processes,
    open_store,
    submit,
    tiny,
    under_way,
    until_ready,
)
from tests.support.service import Process, Service, wait_until

pytestmark = pytest.mark.postgres

TIMEOUT = 3


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """The proxy, the API and the workers behind it, and a store that reaches the database directly."""
    folder = tmp_path_factory.mktemp("outage")
    with ExitStack() as stack:
        url = stack.enter_context(scratch_database("postgres", folder))
        proxy = stack.enter_context(closing(Proxy(url)))
        settings = {"database_url": proxy.url, "worker_timeout_seconds": TIMEOUT, "job_slots": 1}
        api = stack.enter_context(Service(folder, "--no-worker", **settings))
        assert api.http.get("/v1/jobs").json()["jobs"] == []
        workers = [stack.enter_context(Process(folder, "worker", **settings)) for _ in range(2)]
        until_ready(*workers)
        yield proxy, api, workers, stack.enter_context(open_store(url))


@pytest.mark.parametrize("outage", [Proxy.cut, Proxy.frozen])
def test_submits_get_503_and_running_jobs_finish_without_a_rerun(plant, outage, tmp_path):
    proxy, api, workers, store = plant
    held = Held(tmp_path)
    ending, enduring = submit(store, held.request), submit(store, ENDLESS)
    under_way(store, ending), under_way(store, enduring)
    with outage(proxy):
        back_at = time.monotonic() + TIMEOUT + 1
        refused = api.http.post(f"/v1/{OPERATION}", json=held.request)
        assert (refused.status_code, "Retry-After" in refused.headers) == (503, True)
        assert api.http.get("/readyz").status_code == 503
        assert api.http.post(f"/v1/{OPERATION}", json=tiny()).status_code == 200
        held.release()
        wait_until(lambda: sum(len(job_processes(worker)) for worker in workers) <= 1, seconds=120)
        wait_until(lambda: time.monotonic() > back_at)
        assert store.summary("", ending).status == "running"

    result = finished(store, ending).result
    assert result == expected_result(held.request, result["simulation"]["seed"])
    assert (
        api.http.post(f"/v1/{OPERATION}", json=tiny(), headers={"Prefer": "respond-async"}).status_code == 202
    )
    assert finished(store, store.list("").jobs[0].id).status == "succeeded"
    assert store.cancel("", enduring).status == "canceled"
    wait_until(lambda: not any(map(job_processes, workers)))
    assert [events(worker, "job queued again") for worker in workers] == [[], []]


def test_a_worker_stops_while_the_database_is_away_and_its_job_is_taken_over(plant):
    proxy, _, workers, store = plant
    job_id = submit(store, ENDLESS)
    under_way(store, job_id)
    stopped, other = workers if job_processes(workers[0]) else workers[::-1]
    family = descendants(stopped)
    with proxy.cut():
        stopped.signal_group(signal.SIGTERM)
        assert stopped.process.wait(60) == 0
        wait_until(lambda: all(map(is_gone, family)), seconds=10)
    wait_until(lambda: events(other, "job started")[-1]["job_id"] == job_id)
