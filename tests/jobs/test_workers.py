"""Separate workers, which hang, die, or run into their limits."""

import signal

import pytest

from roundsman.jobs.database.tables import jobs
from roundsman.jobs.submission import Submission
from roundsman.models.crew.ledger import TraceRequest
from tests.support.holding import MARK, TELLS_CORES
from tests.support.jobs import (
    ENDLESS,
    Held,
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
from tests.support.plants import constant
from tests.support.service import Process, holding_after, wait_until


def started_by(worker):
    return [line["job_id"] for line in events(worker, "job started")]


@pytest.mark.long
def test_two_workers_share_the_jobs_and_stand_in_for_each_other(store, database_url, tmp_path):
    settings = {"database_url": database_url, "worker_timeout_seconds": 2}
    with (
        Process(tmp_path, "worker", job_slots=2, **settings) as large,
        Process(tmp_path, "worker", job_slots=1, **settings) as small,
    ):
        until_ready(large, small)
        assert store.statistics().workers == 2

        # Each fills its own number of slots, and no more.
        ids = {submit(store, ENDLESS) for _ in range(4)}
        wait_until(lambda: [len(job_processes(worker)) for worker in (large, small)] == [2, 1])
        assert store.statistics().depth == {"queued": 1, "running": 3}
        moved = started_by(small)[-1]
        for job_id in ids - {moved}:
            store.cancel("", job_id)

        # One hangs: the other takes its job, and the first lets go of it when it wakes.
        (stale,) = job_processes(small)
        with store.database.transaction(exclusive=True):  # So that it cannot hang with SQLite's write lock.
            small.process.send_signal(signal.SIGSTOP)
        wait_until(lambda: moved in started_by(large))
        small.process.send_signal(signal.SIGCONT)
        wait_until(lambda: is_gone(stale) and store.statistics().workers == 2)
        assert store.summary("", moved).status == "running"
        store.cancel("", moved)

        # One is killed for good.
        held = Held(tmp_path)
        job_id = submit(store, held.request)
        under_way(store, job_id)
        victim, survivor = (large, small) if job_id in started_by(large) else (small, large)
        victim.signal_group(signal.SIGKILL)
        victim.process.wait()
        held.release()
        result = finished(store, job_id).result
        assert job_id in started_by(survivor)
        assert store.statistics().workers == 1
    assert survivor.process.returncode == 0
    assert result == expected_result(held.request, result["simulation"]["seed"])


@pytest.mark.long
def test_a_small_job_of_one_key_passes_the_backlog_of_another(store, database_url, tmp_path):
    held = Held(tmp_path)
    backlog = [submit(store, held.request if number < 2 else tiny(), "erp") for number in range(20)]
    with (
        Process(tmp_path, "worker", database_url=database_url, job_slots=1) as one,
        Process(tmp_path, "worker", database_url=database_url, job_slots=1) as two,
    ):
        until_ready(one, two)
        wait_until(lambda: store.statistics().depth["running"] == 2)
        small = submit(store, tiny(), "mes")
        held.release()
        wait_until(lambda: not any(store.statistics().depth.values()), 180)
    assert sorted(started_by(one) + started_by(two)) == sorted([*backlog, small])
    starts = sorted(job.started_at for job in store.list("erp").jobs)
    assert starts[1] <= store.summary("mes", small).started_at <= starts[2]


@pytest.mark.long
def test_a_job_past_a_limit_fails_once_the_rest_go_on_and_old_ones_expire(store, database_url, tmp_path):
    long_ledger = TraceRequest.model_validate(
        {
            "repairmen": 1,
            "interarrival_time": constant(1),
            "repair_time": constant(0.5),
            "simulation": {"horizon": 240_000},
        }
    )
    limits = {"max_job_seconds": 5, "max_job_memory_mb": 80, "job_slots": 1, "job_retention_days": 0.001}
    with Process(tmp_path, "worker", database_url=database_url, **limits) as worker:
        ids = [
            store.submit("", Submission.of("queue/trace", long_ledger)).id,
            submit(store, ENDLESS),
            submit(store, tiny()),
        ]
        until_ready(worker)
        greedy, slow, modest = (finished(store, job_id) for job_id in ids)
        wait_until(lambda: not job_processes(worker))
        with store.database.transaction() as connection:
            connection.execute(jobs.update().where(jobs.c.id == slow.id).values(finished_at=0))
        wait_until(lambda: [job.id for job in store.list("").jobs] == [modest.id, greedy.id], seconds=90)
    assert (greedy.status, greedy.error.kind) == ("failed", "memory-limit")
    assert "80 MB" in greedy.error.detail
    assert (slow.status, slow.error.kind) == ("failed", "time-limit")
    assert "5 seconds" in slow.error.detail
    assert modest.result == expected_result(tiny())
    assert started_by(worker) == ids


@pytest.mark.long
def test_a_job_alone_has_every_core_and_shares_them_when_another_starts(tmp_path):
    request = tiny()
    request["machines"][0]["name"] = f"{MARK}{tmp_path / TELLS_CORES}"
    on_six_cores = holding_after("from roundsman import settings; settings.usable_cores = lambda: 6")
    with (
        open_store(f"sqlite:///{tmp_path / 'jobs.sqlite'}") as store,
        Process(tmp_path, "worker", command=on_six_cores, job_slots=6),
    ):
        submit(store, request)
        wait_until((alone := tmp_path / "cores 6").exists, seconds=120)
        other = submit(store, ENDLESS)
        wait_until((tmp_path / "cores 3").exists)
        alone.unlink()
        store.cancel("", other)
        wait_until(alone.exists)
