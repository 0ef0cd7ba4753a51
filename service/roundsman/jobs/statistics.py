"""Figures for monitoring. Finished jobs are counted as they end, so the counts outlive the jobs."""

import math
from bisect import bisect_left
from itertools import accumulate, groupby
from typing import NamedTuple

import sqlalchemy as sa

from roundsman.jobs.database.connection import now, upsert
from roundsman.jobs.database.tables import jobs, totals, workers

BOUNDS = (0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 60.0, 300.0, 900.0, 3600.0, math.inf)
"""Upper bounds of the buckets of run times, in seconds. Part of the stored format."""


class Outcome(NamedTuple):
    """All jobs of one operation that ever ended with one status."""

    operation: str
    status: str
    count: int  # type: ignore[assignment]
    seconds: float
    """Their run times, summed."""
    buckets: list[tuple[float, int]]
    """For each of `BOUNDS`, the number that ran no longer."""


class Statistics(NamedTuple):
    """The state of the queue, across all owners and processes."""

    depth: dict[str, int]
    """The number of jobs that are `queued`, and that are `running`."""
    workers: int
    """The number of workers with a fresh heartbeat."""
    outcomes: list[Outcome]


def count_jobs(connection: sa.Connection, status: str) -> int:
    """Count the jobs that have a status."""
    return connection.execute(sa.select(sa.func.count()).where(jobs.c.status == status)).scalar_one()


def record(connection: sa.Connection, operation: str, status: str, seconds: float) -> None:
    """Count a job that has just ended."""
    bucket = bisect_left(BOUNDS, seconds)
    row = {"operation": operation, "status": status, "bucket": bucket, "jobs": 1, "seconds": seconds}
    upsert(connection, totals, row, {"jobs": totals.c.jobs + 1, "seconds": totals.c.seconds + seconds})


def read(connection: sa.Connection) -> Statistics:
    """Read the figures, without a look at any finished job."""
    outcomes = []
    rows = connection.execute(totals.select().order_by(totals.c.operation, totals.c.status))
    for (operation, status), group in groupby(rows, lambda row: (row.operation, row.status)):
        counts, seconds = [0] * len(BOUNDS), 0.0
        for row in group:
            counts[row.bucket] = row.jobs
            seconds += row.seconds
        buckets = list(zip(BOUNDS, accumulate(counts), strict=True))
        outcomes.append(Outcome(operation, status, sum(counts), seconds, buckets))
    alive = sa.select(sa.func.count()).where(workers.c.alive_until > now(connection))
    depth = {status: count_jobs(connection, status) for status in ("queued", "running")}
    return Statistics(depth, connection.execute(alive).scalar_one(), outcomes)
