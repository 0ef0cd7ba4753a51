"""Stores that earlier releases wrote must keep working. Add dumps for each new format, and change none.

Each dump in `stores/` is of a real service that was killed. Its jobs belong to `erp`, oldest first: one that
succeeded, one that failed, one that was canceled, one that was running, and two that were queued. From format
2 on, the first has a label, and the key `lab` has a fitted log.
"""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import psycopg
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from roundsman.jobs.database import tables
from roundsman.jobs.database.job_format import FORMAT
from tests.support.calls import AS_JOB, EVALUATE, job_with_status, one_machine, problem
from tests.support.databases import create_postgres_database
from tests.support.jobs import open_store
from tests.support.plants import close_to
from tests.support.service import Service

STORES = Path(__file__).parent / "stores"
SECRET = "stored-0123456789"


def restore(version, kind, database_url):
    dump = (STORES / f"format-{version}.{kind}.sql").read_text(encoding="utf-8")
    if database_url.startswith("sqlite"):
        with closing(sqlite3.connect(sa.make_url(database_url).database)) as connection:
            connection.executescript(dump)
    else:
        create_postgres_database(database_url)
        with psycopg.connect(database_url) as connection:
            connection.execute(dump)


def test_this_format_has_a_dump(database_kind):
    assert (STORES / f"format-{FORMAT}.{database_kind}.sql").exists()


@pytest.mark.parametrize("version", [1, pytest.param(2, marks=pytest.mark.long)])
def test_a_store_is_read_and_its_unfinished_jobs_run(version, database_kind, database_url, tmp_path):
    restore(version, database_kind, database_url)
    settings = {"api_keys": f"erp:{SECRET}", "job_retention_days": 1e6, "worker_timeout_seconds": 2}
    with Service(tmp_path, database_url=database_url, **settings) as service:
        http = service.http
        http.headers["X-API-Key"] = SECRET
        listed = [f"/v1/jobs/{job['id']}" for job in http.get("/v1/jobs").json()["jobs"]]
        succeeded, failed, canceled, interrupted, keyed, simulated = reversed(listed)

        assert http.get(f"{succeeded}/result").json()["measures"]["availability"] == close_to(0.75)
        assert "availability" in http.get(f"{succeeded}/result", headers={"Accept": "text/csv"}).text
        assert http.get(failed).json()["error"]["type"] == "/problems/time-limit"
        assert http.get(canceled).json()["status"] == "canceled"
        assert http.get(f"{failed}/request").json()["method"] == "simulation"
        if version == 1:
            assert "earlier release" in problem(http.get(f"{succeeded}/request"), 404, "not-found")["detail"]

        results = [
            job_with_status(http, job, "succeeded")["result"] for job in (interrupted, keyed, simulated)
        ]
        assert [result["measures"]["availability"] for result in results] == [
            close_to(0.75, relative=0.02),
            close_to(0.75),
            close_to(0.75, relative=0.02),
        ]
        assert results[2]["simulation"]["seed"] == 7

        again = AS_JOB | {"Idempotency-Key": "monday"}
        assert http.post(EVALUATE, json=one_machine(), headers=again).headers["location"] == keyed
        problem(http.post(EVALUATE, json=one_machine(count=2), headers=again), 422, "idempotency-mismatch")


def test_a_store_of_format_2_keeps_labels_and_forms(database_kind, database_url):
    restore(2, database_kind, database_url)
    with open_store(database_url) as store:
        assert [job.status for job in store.list("erp", label="Größe 1").jobs] == ["succeeded"]
        (fit,) = store.list("lab").jobs
        assert json.loads(store.request_json("lab", fit.id)) == {"time_unit": "minute", "file": "march.csv"}


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_several_can_migrate_at_once_and_leave_the_tables_of_a_new_store(
    version, database_kind, database_url
):
    restore(version, database_kind, database_url)

    def differences(_):
        with open_store(database_url) as store, store.database.transaction() as connection:
            ours = {"include_name": lambda name, kind, _: kind != "table" or name.startswith("roundsman_")}
            found = compare_metadata(MigrationContext.configure(connection, opts=ours), tables.metadata)
            found = [entry for entry in found if entry[0][0] != "modify_comment"]  # Dumps may lack comments.
            return found, connection.scalars(tables.store_format.select()).all()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(differences, range(4))) == [([], [FORMAT])] * 4


def test_jobs_that_ended_in_one_millisecond_under_format_1_are_each_polled_once(database_kind, database_url):
    restore(1, database_kind, database_url)
    engine = sa.create_engine(
        database_url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool
    )
    with engine.begin() as connection:
        connection.exec_driver_sql(
            "UPDATE roundsman_jobs SET finished_at = 1700000000.0005 WHERE finished_at > 0"
        )
    with open_store(database_url) as store:
        statuses, after = [], datetime(2000, 1, 1, tzinfo=UTC)
        for _ in range(4):
            for job in store.list("erp", limit=1, finished_after=after).jobs:
                statuses, after = [*statuses, job.status], job.finished_at
    assert statuses == ["succeeded", "failed", "canceled"]
