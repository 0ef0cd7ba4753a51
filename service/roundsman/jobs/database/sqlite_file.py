"""How a SQLite file is opened, and how its write-ahead log is copied into it (a checkpoint).

SQLite from 3.7.0 to 3.51.2 can corrupt a database if one connection commits just as another begins a
checkpoint; see "The WAL-Reset Bug" in its page on write-ahead logging. Debian 12 and 13 ship such versions.
So no connection makes SQLite's automatic checkpoints, and ours are made while nobody can commit.
"""

import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import sqlalchemy as sa

BUSY_SECONDS = 10
"""How long to wait for another writer."""
LOG_BYTES = 4 * 2**20
"""A longer log is due for a checkpoint, as in SQLite's own rule. The next write then cuts it back."""


def prepare(connection: sqlite3.Connection, _: object) -> None:
    """Let readers go on beside the one writer, and put each commit on disk."""
    connection.isolation_level = "IMMEDIATE"
    for pragma in (f"busy_timeout = {BUSY_SECONDS * 1000}", "foreign_keys = ON", "synchronous = FULL"):
        connection.execute(f"PRAGMA {pragma}")
    connection.execute(f"PRAGMA journal_size_limit = {LOG_BYTES}")
    # SQLite does not wait for the lock that changing the journal needs.
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def checkpoint_if_due(engine: sa.Engine) -> None:
    """Make a checkpoint if the log is long. One that fails loses nothing, and the next write tries again."""
    with suppress(OSError, sqlite3.Error, sa.exc.SQLAlchemyError):
        if Path(f"{Path(str(engine.url.database)).resolve()}-wal").stat().st_size > LOG_BYTES:
            with closing(engine.raw_connection()) as gate, closing(engine.raw_connection()) as copier:
                gate.cursor().execute("BEGIN IMMEDIATE")  # Closing rolls it back.
                copier.cursor().execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


@sa.event.listens_for(sa.Pool, "connect")
def _make_no_automatic_checkpoints(connection: object, _: object) -> None:
    """This holds for every pool, since DBOS migrates through one of its own."""
    if isinstance(connection, sqlite3.Connection):
        connection.execute("PRAGMA wal_autocheckpoint = 0")
