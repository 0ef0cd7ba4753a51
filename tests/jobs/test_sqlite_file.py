"""Checkpoints of a SQLite file: made when they are due, and never beside a commit."""

import shutil
import sqlite3
from contextlib import closing

import sqlalchemy as sa

from roundsman.jobs.database import sqlite_file
from roundsman.jobs.database.connection import Database


def test_the_log_stays_short_and_nobody_can_write_during_a_checkpoint(tmp_path):
    file, could_write = tmp_path / "jobs.sqlite", []

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(sqlite3.connect(file, timeout=0)) as other:
                try:
                    could_write.append(bool(other.execute("BEGIN IMMEDIATE")))
                except sqlite3.OperationalError:
                    could_write.append(False)

    with closing(Database(f"sqlite:///{file}")) as database:
        sa.event.listen(database.engine, "connect", lambda link, _: link.set_trace_callback(try_to_write))
        for _ in range(20):
            with database.transaction() as connection:
                assert connection.exec_driver_sql("PRAGMA wal_autocheckpoint").scalar() == 0
                connection.exec_driver_sql("CREATE TABLE IF NOT EXISTS blobs (content)")
                connection.exec_driver_sql("INSERT INTO blobs VALUES (zeroblob(1000000))")
            assert (tmp_path / "jobs.sqlite-wal").stat().st_size < sqlite_file.LOG_BYTES + 1_100_000
        without_log = shutil.copy(file, tmp_path / "copy.sqlite")
    assert set(could_write) == {False}
    with closing(sqlite3.connect(without_log)) as copy:
        assert copy.execute("SELECT count(*) FROM blobs").fetchone()[0] > 15
