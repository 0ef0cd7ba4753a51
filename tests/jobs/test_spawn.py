"""Where there is no fork server, as on Windows, each job's process is spawned afresh."""

import pytest

from tests.support.jobs import (
    ENDLESS,
    descendants,
    expected_result,
    finished,
    is_gone,
    open_store,
    simulated,
    submit,
    under_way,
    until_ready,
)
from tests.support.service import Process, holding_after, wait_until

spawning = holding_after("import multiprocessing; multiprocessing.get_all_start_methods = lambda: ['spawn']")


def spawned(worker):
    """List the spawned processes that have a job, and so a lower priority than the one that waits for one."""
    living = (child for child in descendants(worker) if not is_gone(child))
    return [child for child in living if child.nice() > child.parent().nice()]


@pytest.mark.long
def test_a_spawned_child_computes_is_canceled_and_dies_with_its_worker(tmp_path):
    url = f"sqlite:///{tmp_path / 'jobs.sqlite'}"
    with open_store(url) as store, Process(tmp_path, "worker", command=spawning, job_slots=1) as worker:
        short, canceled, orphaned = (submit(store, body) for body in (simulated(10_000), ENDLESS, ENDLESS))
        until_ready(worker)
        result = finished(store, short).result
        assert result == expected_result(simulated(10_000), result["simulation"]["seed"])

        under_way(store, canceled)
        (first,) = spawned(worker)
        store.cancel("", canceled)
        under_way(store, orphaned)
        assert is_gone(first)

        family = descendants(worker)
        assert len(spawned(worker)) == 1
        worker.process.kill()
        wait_until(lambda: all(map(is_gone, family)), seconds=10)
