"""Create our tables, or bring those of an earlier release up to date with Alembic's operations.

The stored format is the one number in `tables.store_format`, which every release reads, so Alembic keeps no
version table of its own. An upgrade may only add: processes of the release before it are still at work.
"""

from collections.abc import Callable

import sqlalchemy as sa
import structlog
from alembic.migration import MigrationContext
from alembic.operations import Operations

from roundsman.jobs.database import tables
from roundsman.jobs.database.connection import after_commit
from roundsman.jobs.database.faults import unusable
from roundsman.jobs.database.job_format import FORMAT

log = structlog.get_logger()


def migrate(connection: sa.Connection) -> None:
    """Migrate wholly or not at all. The transaction must be exclusive, so that one process does the work."""
    tables.store_format.create(connection, checkfirst=True)
    found = connection.scalar(sa.select(tables.store_format.c.version))
    if found is None:
        tables.metadata.create_all(connection)
        connection.execute(tables.store_format.insert().values(version=FORMAT))
        connection.execute(tables.last_ending.insert().values(milliseconds=0))
    elif found > FORMAT:
        raise unusable(
            f"It has format {found}, and this release reads format {FORMAT}. "
            "Install the later release again, or restore a backup."
        )
    elif found < FORMAT:
        operations = Operations(MigrationContext.configure(connection))
        for version in range(found + 1, FORMAT + 1):
            _UPGRADES[version](operations)
        connection.execute(tables.store_format.update().values(version=FORMAT))
        after_commit(connection, log.info, "database upgraded", from_format=found, to_format=FORMAT)


def _to_format_2(op: Operations) -> None:
    """Add labels, the forms of uploads, the keys' turns, and an end time that no two jobs share."""
    op.add_column("roundsman_jobs", sa.Column("label", sa.Text))
    op.create_index("roundsman_jobs_by_label", "roundsman_jobs", ["owner", "label", "number"])
    op.create_index("roundsman_jobs_by_owner_and_end", "roundsman_jobs", ["owner", "finished_at"])
    op.add_column("roundsman_requests", sa.Column("form", sa.Text))
    op.create_table(
        "roundsman_turns",
        sa.Column("owner", sa.Text, primary_key=True),
        sa.Column("turn", sa.BigInteger, nullable=False),
    )
    last_ending = op.create_table(
        "roundsman_last_ending",
        sa.Column("milliseconds", sa.BigInteger, primary_key=True, autoincrement=False),
    )
    op.bulk_insert(last_ending, [{"milliseconds": _separate_end_times(op.get_bind())}])


def _separate_end_times(connection: sa.Connection) -> int:
    """Where jobs of one owner ended in the same millisecond, move the later ones on. Return the last time."""
    ended = "SELECT id, owner, finished_at FROM roundsman_jobs WHERE finished_at IS NOT NULL"
    move = sa.text("UPDATE roundsman_jobs SET finished_at = :seconds WHERE id = :id")
    latest: dict[str, int] = {}
    for job_id, owner, seconds in connection.execute(sa.text(f"{ended} ORDER BY finished_at, number")).all():
        shown = tables.milliseconds(seconds)
        latest[owner] = max(shown, latest.get(owner, -1) + 1)
        if latest[owner] != shown:
            connection.execute(move, {"id": job_id, "seconds": latest[owner] / 1000})
    return max(latest.values(), default=0)


_UPGRADES: dict[int, Callable[[Operations], None]] = {2: _to_format_2}
"""For each format, the step from the one before it."""
