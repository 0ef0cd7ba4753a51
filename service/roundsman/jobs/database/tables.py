"""The stored format. Later releases must keep reading it, so change it only with a new
`job_format.FORMAT` and a step in `migrations.py`.

Times are seconds since 1970 on the database's clock. Requests, results and errors are JSON text. The first
two can be large, so they have tables of their own, which polling and listing never touch.
"""

import sqlalchemy as sa

metadata = sa.MetaData()

store_format = sa.Table(
    "roundsman_format", metadata, sa.Column("version", sa.Integer, primary_key=True, autoincrement=False)
)

jobs = sa.Table(
    "roundsman_jobs",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("format", sa.Integer, nullable=False),  # The earliest that can express its request.
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("operation", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("progress", sa.Double, nullable=False, default=0.0),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double),
    sa.Column("error", sa.Text),
    sa.Column("request_id", sa.Text),
    sa.Column("key_digest", sa.Text, unique=True, comment="Of the owner and the idempotency key"),
    sa.Column("request_digest", sa.Text, comment="Of the operation and the request, before a seed was drawn"),
    sa.Column("worker", sa.Text),
    sa.Column("run", sa.Text, comment="Names the one run that may report on the job"),
    sa.Column("deaths", sa.Integer, nullable=False, default=0, comment="Workers that died while running it"),
    sa.Column("label", sa.Text),
    sa.Index("roundsman_jobs_by_owner", "owner", "number"),
    sa.Index("roundsman_jobs_by_status", "status", "owner", "number"),
    sa.Index("roundsman_jobs_by_end", "finished_at"),
    sa.Index("roundsman_jobs_by_label", "owner", "label", "number"),
    sa.Index("roundsman_jobs_by_owner_and_end", "owner", "finished_at"),
)


def _documents(name: str, *further: sa.Column[str]) -> sa.Table:
    return sa.Table(
        name,
        metadata,
        sa.Column("job_id", sa.Text, sa.ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
        sa.Column("json", sa.Text, nullable=False),
        *further,
    )


requests = _documents("roundsman_requests", sa.Column("form", sa.Text))
"""For an upload, `form` has the fields as they were sent and the file's name, and outlives the file."""
results = _documents("roundsman_results")

workers = sa.Table(
    "roundsman_workers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("machine", sa.Text, nullable=False),
    sa.Column("pid", sa.BigInteger, nullable=False),
    sa.Column("slots", sa.Integer, nullable=False),
    sa.Column("alive_until", sa.Double, nullable=False),
)

totals = sa.Table(
    "roundsman_totals",
    metadata,
    sa.Column("operation", sa.Text, primary_key=True),
    sa.Column("status", sa.Text, primary_key=True),
    sa.Column("bucket", sa.Integer, primary_key=True, comment="Index into the bounds of run times"),
    sa.Column("jobs", sa.BigInteger, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
)

turns = sa.Table(
    "roundsman_turns",
    metadata,
    sa.Column("owner", sa.Text, primary_key=True),
    sa.Column("turn", sa.BigInteger, nullable=False),
)
"""The number of the turn at which a job of each owner last started. Turns are counted over all owners."""

last_ending = sa.Table(
    "roundsman_last_ending",
    metadata,
    sa.Column("milliseconds", sa.BigInteger, primary_key=True, autoincrement=False),
)
"""One row, with the latest `finished_at` that was given out. See `jobs.endings`."""


def milliseconds(seconds: float) -> int:
    """Round a stored time as callers see it."""
    return round(round(seconds, 3) * 1000)
