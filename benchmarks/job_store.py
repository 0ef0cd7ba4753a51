"""Listing and polling over HTTP with 100,000 stored jobs, beside the same with 1,000.

One job is run for real, and its row and result are copied. One copy in a thousand is marked as failed, and
the oldest ten belong to a second key: both are the hard case of a filter that few jobs pass.

It runs on SQLite, and on the PostgreSQL server named by ROUNDSMAN_TEST_POSTGRES_URL if that is set.
"""

import random
import statistics
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

import httpx
import sqlalchemy as sa

from benchmarks.harness import is_quick, print_table, verdict
from roundsman.jobs.database import tables
from roundsman.jobs.store import JobStore
from tests.support.calls import AS_JOB, EVALUATE
from tests.support.databases import available_kinds, scratch_database
from tests.support.jobs import open_store
from tests.support.plants import example
from tests.support.service import Service

SECRETS = {"erp": "erp-0123456789abcdef", "rare": "rare-0123456789abcdef"}
REQUEST = example("repairman/evaluate/looms")
BATCH = 1000
LIMIT_MILLISECONDS = 50


def copy_first_job(store: JobStore, numbers: range) -> list[str]:
    """Store copies of the first job, and return the ids of those that `erp` can read a result from."""
    with store.database.transaction() as connection:
        job = connection.execute(tables.jobs.select().order_by(tables.jobs.c.number).limit(1)).one()._asdict()
    del job["number"]
    result = sa.select(tables.results.c.json).where(tables.results.c.job_id == job["id"]).scalar_subquery()
    copies = [
        job
        | {
            "id": str(uuid.uuid4()),
            "finished_at": job["finished_at"] - (number + 1) / 1000,
            "owner": "rare" if number < 10 else "erp",
            "status": "failed" if number % 1000 == 50 else "succeeded",
        }
        for number in numbers
    ]
    for start in range(0, len(copies), BATCH):
        batch = copies[start : start + BATCH]
        stored = sa.select(tables.jobs.c.id, result).where(tables.jobs.c.id.in_([row["id"] for row in batch]))
        with store.database.transaction() as connection:
            connection.execute(tables.jobs.insert(), batch)
            connection.execute(tables.results.insert().from_select(["job_id", "json"], stored))
    return [row["id"] for row in copies if (row["owner"], row["status"]) == ("erp", "succeeded")]


def time_calls(http: httpx.Client, ids: list[str], repeats: int) -> dict[str, float]:
    """Return the median milliseconds of each kind of call."""
    pick = random.Random(1).choice
    calls: dict[str, Callable[[], httpx.Response]] = {
        "poll a job": lambda: http.get(f"/v1/jobs/{pick(ids)}"),
        "read a result": lambda: http.get(f"/v1/jobs/{pick(ids)}/result"),
        "first page": lambda: http.get("/v1/jobs"),
        "last page": lambda: http.get("/v1/jobs", params={"offset": len(ids) - 50}),
        "failed jobs": lambda: http.get("/v1/jobs", params={"status": "failed"}),
        "failed or canceled": lambda: http.get("/v1/jobs", params={"status": ["failed", "canceled"]}),
        "succeeded or failed": lambda: http.get("/v1/jobs", params={"status": ["succeeded", "failed"]}),
        "a label": lambda: http.get("/v1/jobs", params={"label": "monday"}),
        "ended after a time": lambda: http.get("/v1/jobs", params={"finished_after": "2000-01-01T00:00:00Z"}),
        "a key with few jobs": lambda: http.get("/v1/jobs", headers={"X-API-Key": SECRETS["rare"]}),
        "metrics": lambda: http.get("/metrics"),
        "submit": lambda: http.post(EVALUATE, json=REQUEST, headers=AS_JOB),
    }

    def milliseconds(call: Callable[[], httpx.Response]) -> float:
        began = time.perf_counter()
        call().raise_for_status()
        return (time.perf_counter() - began) * 1000

    return {
        name: statistics.median(milliseconds(call) for _ in range(repeats)) for name, call in calls.items()
    }


def measure(kind: str, few: int, many: int, repeats: int) -> Iterator[tuple[object, ...]]:
    """Fill a store in two steps, and time the calls after each."""
    keys = ",".join(f"{name}:{secret}" for name, secret in SECRETS.items())
    with (
        tempfile.TemporaryDirectory() as folder,
        scratch_database(kind, Path(folder)) as url,
        Service(Path(folder), database_url=url, api_keys=keys) as service,
        open_store(url) as store,
    ):
        http = service.http
        http.headers["X-API-Key"] = SECRETS["erp"]
        http.post(EVALUATE, json=REQUEST, headers={"Prefer": "respond-async, wait=60"}).raise_for_status()
        ids = copy_first_job(store, range(few))
        before = time_calls(http, ids, repeats)
        ids += copy_first_job(store, range(few, many))
        after = time_calls(http, ids, repeats)
    for name in before:
        yield kind, name, before[name], after[name], verdict(after[name] <= LIMIT_MILLISECONDS)


def main(quick: bool) -> None:
    """Print one table for all databases."""
    few, many, repeats = (100, 1000, 5) if quick else (1000, 100_000, 100)
    print_table(
        "Calls on a full job store, median",
        ("Database", "Call", f"{few:,} jobs, ms", f"{many:,} jobs, ms", f"At most {LIMIT_MILLISECONDS} ms"),
        (row for kind in available_kinds() for row in measure(kind, few, many, repeats)),
    )


if __name__ == "__main__":
    main(is_quick())
