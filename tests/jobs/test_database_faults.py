"""Databases that are set up wrongly, that refuse a result, or that are reached in another way."""

import os
import sqlite3
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import psycopg
import pytest
import sqlalchemy as sa
from structlog.testing import capture_logs

from roundsman.jobs import runner
from roundsman.jobs.database.faults import DiskFault, Unusable
from roundsman.jobs.processes.supervisor import Run
from roundsman.models.problems import RoundsmanError
from roundsman.settings import Settings
from tests.support.calls import EVALUATE, one_machine
from tests.support.databases import (
    POSTGRES_VARIABLE,
    Proxy,
    create_postgres_database,
    scratch_database,
    through_pgbouncer,
)
from tests.support.jobs import open_store, submit, tiny, until_ready
from tests.support.service import Process, Service, free_port, wait_until


@pytest.fixture
def postgres_url(tmp_path):
    with scratch_database("postgres", tmp_path) as url:
        yield url


@pytest.fixture
def as_new_role(tmp_path):
    """The URL of a database that does not exist yet, for its administrator and for a role without rights."""
    role = f"roundsman_test_{uuid.uuid4().hex}"
    administer(f"CREATE ROLE {role} LOGIN PASSWORD 'hunter2'")
    with scratch_database("postgres", tmp_path) as url:
        yield url, sa.make_url(url).set(username=role, password="hunter2").render_as_string(False), role
    administer(f"DROP ROLE {role}")


def administer(statement, url=None):
    with psycopg.connect(url or os.environ[POSTGRES_VARIABLE], autocommit=True) as connection:
        connection.execute(statement)


def cure_of(url):
    with pytest.raises(Unusable) as caught, open_store(url):
        pass
    assert "hunter2" not in str(caught.value)
    return str(caught.value)


def test_a_sqlite_that_is_too_old_or_a_file_that_is_none_names_its_cure(tmp_path, monkeypatch):
    (tmp_path / "notes").write_text("These are not the jobs. " * 100)
    assert "no SQLite file" in cure_of(f"sqlite:///{tmp_path / 'notes'}")
    assert "Cannot make" in cure_of(f"sqlite:///{tmp_path / 'notes' / 'jobs.sqlite'}")
    assert "write the SQLite file" in cure_of(f"sqlite:///{tmp_path}")
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "SQLite 3.34.1, and 3.35 or later" in cure_of(f"sqlite:///{tmp_path / 'jobs.sqlite'}")


@pytest.mark.parametrize("command", ["worker", pytest.param("serve", marks=pytest.mark.long)])
def test_a_lasting_fault_stops_the_command_with_its_cure(command, tmp_path):
    (tmp_path / "jobs.sqlite").write_text("These are not the jobs. " * 100)
    with Process(tmp_path, command, port=free_port()) as process:
        assert process.process.wait(120) == 1
    assert "cannot start: The job database cannot be used. The file is damaged" in process.log.read_text()
    assert "Traceback" not in process.log.read_text()


@pytest.mark.postgres
def test_a_lasting_fault_behind_an_outage_stops_the_server_too(postgres_url, tmp_path):
    create_postgres_database(postgres_url, "ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    with closing(Proxy(postgres_url)) as proxy:
        with proxy.cut():
            server = Process(tmp_path, "serve", port=free_port(), database_url=proxy.url)
            wait_until(lambda: "solvers ready" in server.log.read_text(), 400)
        with server:
            assert server.process.wait(60) == 1
    assert "Its encoding is LATIN1" in server.log.read_text()


@pytest.mark.postgres
def test_a_database_that_converts_nothing_keeps_any_text(postgres_url):
    create_postgres_database(postgres_url, "ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
    with open_store(postgres_url) as store:
        assert store.summary("", submit(store, tiny(), label="Größe 旋盤")).label == "Größe 旋盤"


@pytest.mark.postgres
def test_missing_rights_name_their_cure_and_the_cure_works(as_new_role):
    url, weak_url, role = as_new_role
    name = sa.make_url(url).database
    assert "its role cannot create it" in cure_of(weak_url)
    create_postgres_database(url)
    assert "the user or the password" in cure_of(weak_url.replace(role, f"{role}_not"))
    assert "lacks rights" in cure_of(weak_url)

    administer(f"ALTER DATABASE {name} OWNER TO {role}")
    with open_store(weak_url) as store:
        submit(store, tiny())
    administer(f"REVOKE DELETE ON roundsman_results FROM {role}", url)
    assert "roundsman_results cannot be read and written" in cure_of(weak_url)
    administer(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    assert "takes no writes" in cure_of(weak_url)


@pytest.mark.postgres
def test_a_url_with_several_servers_fails_over_to_the_one_that_answers(postgres_url):
    with closing(Proxy(postgres_url)) as first, closing(Proxy(postgres_url)) as second:
        near, far = (f"127.0.0.1:{sa.make_url(proxy.url).port}" for proxy in (first, second))
        with open_store(first.url.replace(near, f"{near},{far}")) as store:
            with second.cut():
                job_id = submit(store, tiny())
            with first.cut():
                assert store.cancel("", job_id).status == "canceled"


@pytest.mark.postgres
def test_processes_start_at_once_and_run_jobs_through_pgbouncer_in_transaction_mode(postgres_url, tmp_path):
    create_postgres_database(postgres_url)
    settings = {"database_url": through_pgbouncer(postgres_url), "job_slots": 1}
    with Process(tmp_path, "worker", **settings) as worker, Service(tmp_path, **settings) as service:
        until_ready(worker)

        def ask(_):
            return service.http.post(
                EVALUATE, json=one_machine(), headers={"Prefer": "respond-async, wait=100"}
            )

        with ThreadPoolExecutor(8) as pool:
            assert {reply.status_code for reply in pool.map(ask, range(40))} == {200}
    logs = worker.log.read_text() + service.log.read_text()
    assert [word for word in ("prepared statement", "database unavailable", '"error"') if word in logs] == []


def limit_size(store, url):
    """Have the database refuse results of a megabyte, as it does those of a gigabyte."""
    if store.database.is_sqlite:
        sa.event.listen(
            store.database.engine,
            "checkout",
            lambda link, *_: link.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, 10**6),
        )
    else:  # The worst way: like a server process that is killed for memory, it drops the connection.
        administer(
            "ALTER TABLE roundsman_results ADD CHECK "
            "(CASE WHEN length(json) < 1e6 THEN true ELSE pg_terminate_backend(pg_backend_pid()) END)",
            url,
        )


def test_a_result_that_the_database_refuses_fails_its_job_and_is_never_logged_as_a_success(
    store, database_url, monkeypatch
):
    monkeypatch.setattr(runner, "RETRY_SECONDS", 0.01)
    results = iter([f'"{"x" * 2**21}"', "{}"])
    monkeypatch.setattr(Run, "compute", lambda *_: next(results))
    limit_size(store, database_url)
    large, small = submit(store, tiny()), submit(store, tiny())
    one_slot = runner.Runner(Settings(job_slots=1), store, "worker")
    with capture_logs() as lines:
        one_slot.handle(large), one_slot.handle(small)
    error = store.summary("", large).error
    assert (error.kind, "result, of 2 MB" in error.detail) == ("memory-limit", True)
    endings = [(line["job_id"], line["event"]) for line in lines if "seconds" in line]
    assert endings == [(large, "job failed"), (small, "job succeeded")]


def test_a_result_waits_for_room_on_a_full_disk_and_the_probe_names_the_cause(tmp_path, monkeypatch):
    result, pages = f'"{"x" * 2**21}"', [200]
    monkeypatch.setattr(runner, "RETRY_SECONDS", 0.001)
    monkeypatch.setattr("roundsman.jobs.database.connection._DISK_FAULT_SECONDS", 60)
    monkeypatch.setattr(Run, "compute", lambda *_: result)
    with open_store(f"sqlite:///{tmp_path / 'jobs.sqlite'}") as store, ThreadPoolExecutor() as threads:
        job_id, failures = submit(store, tiny()), []
        # SQLite reports this limit as it does a full disk. Small writes still fit, as they may there.
        engine = store.database.engine
        sa.event.listen(
            engine, "checkout", lambda link, *_: link.execute(f"PRAGMA max_page_count = {pages[0]}")
        )
        sa.event.listen(engine, "handle_error", failures.append)
        handling = threads.submit(runner.Runner(Settings(job_slots=1), store, "worker").handle, job_id)
        try:
            wait_until(lambda: len(failures) > 2 * runner.RESULT_TRIES or handling.done())
            assert store.summary("", job_id).status == "running"
            with pytest.raises(DiskFault, match=r"disk .* is full"):
                store.ping()
        finally:
            pages[0] = 10**6
        handling.result()
        assert store.result_json("", job_id) == result


def test_a_disk_without_room_fails_the_probe_before_any_write_has_failed(tmp_path, monkeypatch):
    with open_store(f"sqlite:///{tmp_path / 'jobs.sqlite'}") as store:
        store.ping()
        monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=4096))
        with pytest.raises(DiskFault):
            store.ping()


def test_a_request_that_sqlite_cannot_hold_is_too_large_and_no_outage(tmp_path):
    with open_store(f"sqlite:///{tmp_path / 'jobs.sqlite'}") as store:
        limit_size(store, None)
        long = tiny()
        long["machines"][0]["uptime"] = {"type": "empirical", "samples": [1 / 3] * 60_000}
        with pytest.raises(RoundsmanError) as caught:
            submit(store, long)
        assert (caught.value.problem.kind, store.list("").jobs) == ("too-large", [])
