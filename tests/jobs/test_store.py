"""The store on its own. Where a test needs a worker's part, it plays it."""

import json
import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa

from roundsman.examples import EXAMPLES_FOLDER
from roundsman.jobs import lifecycle
from roundsman.jobs.database import sqlite_file, tables
from roundsman.jobs.database.job_format import FORMAT
from roundsman.jobs.store import JobStore
from roundsman.jobs.submission import Submission
from roundsman.models.problems import RoundsmanError
from roundsman.operations import OPERATIONS
from roundsman.settings import Settings
from tests.support.jobs import OPERATION, change, checked, open_store, simulated, submit, tiny
from tests.support.service import free_port


def kind_of(call, *arguments):
    with pytest.raises(RoundsmanError) as caught:
        call(*arguments)
    return caught.value.problem.kind


def claim(store, job_id, run="run"):
    return change(store, lifecycle.claim, job_id, "worker", run)


def succeed(store, job_id, result='{"answer":42}', run="run"):
    change(store, lifecycle.succeed, lifecycle.held_by(job_id, run), result)


def test_a_job_goes_from_queued_to_its_result(store):
    job = store.submit("", Submission.of(OPERATION, checked(tiny())))
    assert (job.status, job.progress, job.started_at) == ("queued", 0, None)
    assert store.summary("", job.id) == job
    assert kind_of(store.result_json, "", job.id) == "no-result"

    claim(store, job.id)
    assert store.summary("", job.id).status == "running"
    succeed(store, job.id, '{"answer": 1.10}')

    done = store.get("", job.id)
    assert (done.status, done.progress, done.result) == ("succeeded", 1, {"answer": 1.1})
    assert done.created_at <= done.started_at <= done.finished_at
    assert store.result_json("", job.id) == '{"answer": 1.10}'
    assert json.loads(store.job_json("", job.id)) == done.model_dump(mode="json")


def test_a_failure_keeps_its_problem_and_names_the_request(store):
    job = store.submit("", Submission.of(OPERATION, checked(tiny())), request_id="abc")
    problem = RoundsmanError.of(
        "unstable", "A name with \0 and é.", "/repairmen", minimum_repairmen=3
    ).problem
    claim(store, job.id)
    change(store, lifecycle.fail, lifecycle.held_by(job.id, "run"), problem)
    assert store.summary("", job.id).error == problem.model_copy(update={"request_id": "abc"})
    assert kind_of(store.result_json, "", job.id) == "no-result"


def test_the_seed_is_fixed_at_submission(store):
    seeds = [
        json.loads(claim(store, submit(store, simulated(10))).request)["simulation"]["seed"] for _ in "ab"
    ]
    assert seeds[0] != seeds[1]
    chosen = tiny() | {"simulation": {"seed": 2**63 - 1}}
    assert json.loads(claim(store, submit(store, chosen)).request)["simulation"]["seed"] == 2**63 - 1


def test_every_kind_of_request_comes_back_as_it_went_in(store):
    requests = []
    for name, operation in OPERATIONS.items():
        if operation.takes_upload:
            requests.append((name, operation.request(file=bytes(range(256)))))
            continue
        for path in (EXAMPLES_FOLDER / name).glob("*.json"):
            requests.append((name, operation.request.model_validate_json(path.read_bytes()).seeded()))
    assert {name for name, _ in requests} == OPERATIONS.keys()
    for name, request in requests:
        stored = claim(store, store.submit("", Submission.of(name, request)).id)
        assert OPERATIONS[stored.operation].request.model_validate_json(stored.request) == request


def test_no_owner_reaches_the_job_of_another_and_no_text_passes_for_an_id(store):
    job_id = submit(store, tiny(), owner="ann")
    strangers = [("bob", job_id), ("", job_id)]
    nonsense = [("ann", text) for text in ("", "\0", job_id + "\n", "x" * 10**6, "\ud800", "%", "0" * 36)]
    for call in (
        store.summary,
        store.get,
        store.job_json,
        store.result_json,
        store.request_json,
        store.cancel,
        store.delete,
    ):
        assert {kind_of(call, *attempt) for attempt in strangers + nonsense} == {"not-found"}
    assert store.list("bob").jobs == []
    assert [job.status for job in store.list("ann").jobs] == ["queued"]


def test_lists_are_paged_newest_first_and_filtered(store):
    ids = [submit(store, tiny()) for _ in range(4)][::-1]
    store.cancel("", ids[1])
    pages = [store.list("", limit=2, offset=offset) for offset in (0, 2, 10**30)]
    assert [[job.id for job in page.jobs] for page in pages] == [ids[:2], ids[2:], []]
    assert [page.next_offset for page in pages] == [2, None, None]
    assert [job.id for job in store.list("", ["canceled"]).jobs] == [ids[1]]
    both = [store.list("", ["queued", "canceled", "queued"], 2, offset) for offset in (0, 2, 10**30)]
    assert both == pages


def test_polling_and_listing_read_neither_requests_nor_results(store):
    job_id = submit(store, tiny())
    statements = []
    sa.event.listen(store.database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    store.summary("", job_id), store.list(""), store.statistics()
    assert statements
    assert not [text for text in statements if tables.requests.name in text or tables.results.name in text]


def test_a_repeated_key_returns_its_job_even_when_the_queue_is_full(database_url):
    with open_store(database_url, max_queued_jobs=2) as store:
        key = "any text \0 \ud800"
        first = submit(store, simulated(10), "ann", key)
        assert submit(store, simulated(10), "bob", key) != first
        assert kind_of(submit, store, tiny()) == "too-many-jobs"
        assert submit(store, simulated(10), "ann", key) == first
        assert kind_of(submit, store, simulated(11), "ann", key) == "idempotency-mismatch"
        other_operation = ("ann", Submission.of("repairman/pooling", checked(simulated(10))), key)
        assert kind_of(store.submit, *other_operation) == "idempotency-mismatch"
        store.delete("ann", first)
        assert submit(store, simulated(11), "ann", key) != first


def test_keys_and_the_queue_limit_hold_under_concurrent_submits(database_url):
    with (
        open_store(database_url, max_queued_jobs=5) as one,
        open_store(database_url, max_queued_jobs=5) as two,
    ):

        def attempt(number, key=None):
            try:
                return submit((one, two)[number % 2], simulated(10), key=key)
            except RoundsmanError as error:
                return error.problem.kind

        with ThreadPoolExecutor(16) as pool:
            assert set(pool.map(attempt, range(32), ["key"] * 32)) == {one.list("").jobs[0].id}
            assert list(pool.map(attempt, range(32))).count("too-many-jobs") == 28
        assert len(one.list("").jobs) == 5


def test_a_final_status_never_changes(store):
    canceled, succeeded, waiting = (submit(store, tiny()) for _ in range(3))
    claim(store, canceled), claim(store, succeeded, "other")
    succeed(store, succeeded, run="other")
    before = store.cancel("", canceled)

    succeed(store, canceled)
    assert store.cancel("", canceled) == before
    assert kind_of(store.result_json, "", canceled) == "no-result"
    assert store.cancel("", succeeded).status == "succeeded"
    assert store.cancel("", waiting).status == "canceled"
    assert claim(store, waiting) is None


def test_progress_never_falls_and_only_the_current_run_counts(store):
    job_id = submit(store, tiny())
    assert claim(store, job_id, "old") == claim(store, job_id, "old")
    assert claim(store, job_id, "new") is None
    assert change(store, lifecycle.report, {"old": 0.5}) == {"old"}
    change(store, lifecycle.release, store.queue, "worker")
    claim(store, job_id, "new")

    assert change(store, lifecycle.report, {"old": 0.9, "new": 0.1}) == {"new"}
    succeed(store, job_id, run="old")
    job = store.summary("", job_id)
    assert (job.status, job.progress) == ("running", 0.5)


def test_only_deaths_of_workers_use_up_a_jobs_reruns(store):
    job_id = submit(store, tiny())
    for _ in range(10):
        claim(store, job_id)
        change(store, lifecycle.release, store.queue, "worker")
    statuses = []
    for _ in range(4):
        claim(store, job_id)
        change(store, lifecycle.take_over, store.queue)
        statuses.append(store.summary("", job_id).status)
    assert statuses == ["queued", "queued", "queued", "failed"]
    assert store.summary("", job_id).error.kind == "crashed"


def test_only_finished_jobs_expire_and_their_counts_stay(store):
    old, recent, running, queued = (submit(store, tiny()) for _ in range(4))
    for job_id in (old, recent, running):
        claim(store, job_id)
    with store.database.transaction() as connection:
        connection.execute(
            tables.jobs.update().values(created_at=0, started_at=tables.jobs.c.started_at - 20)
        )
    succeed(store, old), succeed(store, recent)
    with store.database.transaction() as connection:
        aged = {"finished_at": tables.jobs.c.finished_at - 1001}
        connection.execute(tables.jobs.update().where(tables.jobs.c.id == old).values(aged))

    assert change(store, lifecycle.expire, 1000, 10) == 1
    assert [job.id for job in store.list("").jobs] == [queued, running, recent]
    with store.database.transaction() as connection:
        assert connection.scalars(sa.select(tables.results.c.job_id)).all() == [recent]
    statistics = store.statistics()
    assert (statistics.depth, statistics.workers) == ({"queued": 1, "running": 1}, 0)
    (outcome,) = statistics.outcomes
    assert outcome[:3] == (OPERATION, "succeeded", 2)
    assert 40 <= outcome.seconds < 120
    assert [dict(outcome.buckets)[bound] for bound in (10, 60, math.inf)] == [0, 2, 2]


def test_several_processes_can_open_a_new_store_at_once(database_url):
    script = (
        "import sys; from roundsman.jobs.store import JobStore, Settings\n"
        "store = JobStore(Settings(database_url=sys.argv[1])); print(flush=True)\n"
        "sys.stdin.read(); store.open()"
    )
    command = [sys.executable, "-c", script, database_url]
    openers = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range(3)]
    for opener in openers:
        with opener.stdout:
            opener.stdout.readline()
    for opener in openers:
        opener.stdin.close()
    assert [opener.wait(120) for opener in openers] == [0, 0, 0]


def test_a_store_of_a_later_release_is_refused(store, database_url):
    with store.database.transaction() as connection:
        connection.execute(tables.store_format.update().values(version=FORMAT + 1))
    with pytest.raises(ValueError, match="later release"), open_store(database_url):
        pass


def test_the_folder_of_a_sqlite_file_is_made(tmp_path):
    path = tmp_path / "new folder" / "größe" / "jobs.sqlite"
    with open_store(f"sqlite:///{path}") as store:
        submit(store, tiny())
    assert path.exists()


def test_a_sqlite_file_that_stays_locked_takes_no_job_but_can_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite_file, "BUSY_SECONDS", 0)
    with open_store(f"sqlite:///{tmp_path / 'jobs.sqlite'}") as store:
        earlier = submit(store, tiny())
        with store.database.transaction(exclusive=True):
            assert kind_of(submit, store, tiny()) == "unavailable"
            assert store.summary("", earlier).status == "queued"
        assert [job.id for job in store.list("").jobs] == [earlier]
        assert store.summary("", submit(store, tiny())).status == "queued"


def test_an_absent_database_is_unavailable_and_its_password_is_not_logged(capfd, caplog):
    url = f"postgresql://user:hunter2@127.0.0.1:{free_port()}/jobs"
    with closing(JobStore(Settings(database_url=url))) as store:
        assert {kind_of(call) for call in (store.open, store.ping, store.statistics)} == {"unavailable"}
        assert kind_of(submit, store, tiny()) == "unavailable"
    logged = "".join(capfd.readouterr()) + caplog.text
    assert "database unavailable" in logged
    assert "hunter2" not in logged
