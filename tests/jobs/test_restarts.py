"""One server is ended twice in the middle of the same job."""

import signal

import pytest

from tests.support.jobs import (
    Held,
    descendants,
    events,
    expected_result,
    finished,
    is_gone,
    submit,
    tiny,
    under_way,
)
from tests.support.service import Service, wait_until


@pytest.mark.long
def test_no_job_is_lost_to_kill_9_or_to_sigterm(store, database_url, tmp_path):
    # With this timeout, only seeing that the process is gone can bring the job back in time.
    settings = {"database_url": database_url, "job_slots": 1, "worker_timeout_seconds": 3600}
    held = Held(tmp_path)
    with Service(tmp_path, **settings) as killed:
        done = finished(store, submit(store, tiny(3)))
        interrupted, waiting = submit(store, held.request), submit(store, tiny(4))
        under_way(store, interrupted)
        family = descendants(killed)
        killed.process.kill()
        wait_until(lambda: all(map(is_gone, family)), seconds=10)
    first_start = store.summary("", interrupted).started_at
    assert [job.status for job in store.list("").jobs] == ["queued", "running", "succeeded"]

    with Service(tmp_path, **settings) as stopped:
        wait_until(lambda: store.summary("", interrupted).started_at > first_start)
        family = descendants(stopped)
        stopped.signal_group(signal.SIGTERM)
        stopped.process.wait(30)
        wait_until(lambda: all(map(is_gone, family)), seconds=10)
    assert [job.status for job in store.list("").jobs] == ["queued", "queued", "succeeded"]
    assert [line["worker_deaths"] for line in events(stopped, "job queued again")] == [1, 1]
    assert store.statistics().workers == 0

    held.release()
    with Service(tmp_path, **settings) as last:
        assert last.http.get(f"/v1/jobs/{done.id}/result").json() == done.result
        assert finished(store, waiting).result == expected_result(tiny(4))
        result = finished(store, interrupted).result
    assert result == expected_result(held.request, result["simulation"]["seed"])
    assert [line["job_id"] for line in events(last, "job started")] == [interrupted, waiting]
