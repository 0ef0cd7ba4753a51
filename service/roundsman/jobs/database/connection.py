"""Reach the database. Whatever differs between SQLite and PostgreSQL is here, or in `sqlite_file.py`."""

import selectors
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import psycopg
import sqlalchemy as sa
import structlog
from sqlalchemy.dialects import postgresql, sqlite

from roundsman.jobs.database import faults, sqlite_file
from roundsman.jobs.database.faults import Unavailable
from roundsman.models.problems import RoundsmanError
from roundsman.settings import parse_database_url

ANSWER_SECONDS = 2
"""How long PostgreSQL may take to accept a connection, or to answer a ping."""
_DISK_FAULT_SECONDS = 5
"""How long a write that found no room counts against the disk."""
_LEAST_FREE_BYTES = 2**20
_LOCK, _DBOS_LOCK = 0x526F756E6473, 0x526F756E6474
"""The numbers of our advisory locks in PostgreSQL: for exclusive transactions, and for DBOS's migration."""

log = structlog.get_logger()


class Database:
    """A pool of connections, which turns every failure of the database into `Unavailable`."""

    def __init__(self, url: str) -> None:
        self.url = _with_defaults(parse_database_url(url))
        self.is_sqlite = self.url.drivername == "sqlite"
        self.engine = sa.create_engine(
            self.url, pool_size=10, max_overflow=10, pool_timeout=ANSWER_SECONDS, hide_parameters=True
        )
        self._complained_at = self._disk_fault_at = -float("inf")
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", sqlite_file.prepare)
        else:
            sa.event.listen(self.engine, "connect", _prepare_postgresql)
            sa.event.listen(self.engine, "checkout", _ping_postgresql)

    def close(self) -> None:
        """Close for good. DBOS's threads retry for ever unless they meet an error of another kind."""

        def refuse(*_: object) -> None:
            raise Unavailable.of("unavailable", "The service is stopping.")

        sa.event.listen(self.engine, "do_connect", refuse)
        self.engine.dispose()

    def check_room(self) -> None:
        """Raise `DiskFault` if a write has just failed for want of room, or if the next is bound to.

        A trial write would not tell: a small one can fit into pages that the database already has.
        """
        is_full = time.monotonic() - self._disk_fault_at < _DISK_FAULT_SECONDS
        if self.is_sqlite:
            with suppress(OSError):
                is_full |= shutil.disk_usage(Path(str(self.url.database)).parent).free < _LEAST_FREE_BYTES
        if is_full:
            raise faults.disk_fault()

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Turn a failure of the database into `Unavailable`, with any cure. Log its cause now and then."""
        try:
            yield
        except (sa.exc.DBAPIError, sa.exc.TimeoutError, sa.exc.InvalidRequestError) as error:
            cause = getattr(error, "orig", None) or error
            if faults.is_too_large(cause):
                detail = "This is more than the job database can store in one piece. Send a smaller request."
                raise RoundsmanError.of("too-large", detail) from None
            cure = faults.cure_for(cause)
            if time.monotonic() - self._complained_at > 10:
                self._complained_at = time.monotonic()
                log.warning("database unavailable", cause=str(cause), **({"cure": cure} if cure else {}))
            if cure:
                raise faults.unusable(cure) from None
            if faults.is_disk_fault(cause):
                self._disk_fault_at = time.monotonic()
                raise faults.disk_fault() from None
            detail = "The job database cannot be reached. Try again in a few seconds."
            raise Unavailable.of("unavailable", detail) from None

    @contextmanager
    def transaction(self, *, exclusive: bool = False) -> Iterator[sa.Connection]:
        """Commit at the end of the block. Exclusive transactions run one at a time, across processes."""
        actions: list[Callable[[], object]] = []
        with self.guard(), self.engine.begin() as connection:
            connection.execution_options(after_commit=actions)
            if exclusive:
                lock = "BEGIN IMMEDIATE" if self.is_sqlite else f"SELECT pg_advisory_xact_lock({_LOCK})"
                connection.exec_driver_sql(lock)
            yield connection
            has_written = getattr(connection.connection.driver_connection, "in_transaction", False)
        for action in actions:
            action()
        if self.is_sqlite and has_written:
            sqlite_file.checkpoint_if_due(self.engine)

    @contextmanager
    def checked_and_locked(self) -> Iterator[str]:
        """Refuse a database that is set up wrongly, and yield its URL for DBOS to create its tables in.

        DBOS locks its migration for the length of a session, which means nothing behind a pooler that hands
        out connections by the transaction. So here a transaction holds a lock around it.
        """
        if self.is_sqlite:
            faults.check_sqlite_version()
            self._make_folder()
            with self.transaction():  # A damaged file is told by the first connection.
                yield self.url.render_as_string()
            return
        with self.transaction() as connection:
            faults.check_postgresql(connection)
            name = connection.exec_driver_sql("SELECT current_database()").scalar_one()
            connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '2min'")
            # A statement that waited for the lock would itself hold up DBOS's CREATE INDEX CONCURRENTLY.
            while not connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_DBOS_LOCK})").scalar():
                time.sleep(0.1)
            yield self.url.set(database=name).render_as_string(hide_password=False)

    def create_if_missing(self) -> None:
        """Create a PostgreSQL database that refuses connections, if its role may. Later use tells if not."""
        if self.is_sqlite or not self.url.database:
            return
        with (
            suppress(sa.exc.DBAPIError, sa.exc.TimeoutError, sa.exc.InvalidRequestError),
            self.engine.connect(),
        ):
            return
        server = sa.create_engine(
            self.url.set(database="postgres"), isolation_level="AUTOCOMMIT", poolclass=sa.NullPool
        )
        name = server.dialect.identifier_preparer.quote_identifier(self.url.database)
        exists = sa.text("SELECT 1 FROM pg_database WHERE datname = :name").bindparams(name=self.url.database)
        with suppress(sa.exc.DBAPIError), server.connect() as connection:
            if not connection.scalar(exists):
                connection.exec_driver_sql(f"CREATE DATABASE {name}")

    def _make_folder(self) -> None:
        folder = Path(str(self.url.database)).parent
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cure = f"Cannot make {folder}: {error.strerror}. Name another place in ROUNDSMAN_DATABASE_URL."
            raise faults.unusable(cure) from None


def after_commit(connection: sa.Connection, action: Callable[..., object], *args: Any, **kwargs: Any) -> None:
    """Call `action` once the transaction is committed, so that no log line tells of a change that failed."""
    connection.get_execution_options()["after_commit"].append(partial(action, *args, **kwargs))


def now(connection: sa.Connection) -> sa.ColumnElement[float]:
    """Name the time on the database's clock, which is the one clock that all processes share."""
    if connection.dialect.name == "sqlite":
        return sa.literal_column("((julianday('now') - 2440587.5) * 86400)", sa.Double)
    return sa.literal_column("CAST(extract(epoch FROM statement_timestamp()) AS double precision)", sa.Double)


def upsert(connection: sa.Connection, table: sa.Table, row: dict[str, Any], changes: dict[str, Any]) -> None:
    """Insert `row`, or apply `changes` to the row that has its primary key."""
    insert = sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)
    connection.execute(
        insert.values(row).on_conflict_do_update(index_elements=table.primary_key, set_=changes)
    )


def _with_defaults(url: sa.URL) -> sa.URL:
    """Make a SQLite path absolute, and have PostgreSQL connections notice a server that is gone."""
    if url.drivername == "sqlite":
        path = Path(str(url.database))
        if path.parts[0].startswith("~"):
            try:
                path = path.expanduser()
            except RuntimeError:
                raise faults.unusable("There is no home folder. Set ROUNDSMAN_DATABASE_URL.") from None
        return url.set(database=str(path.absolute()))
    defaults = {
        "application_name": "roundsman",
        "client_encoding": "utf8",
        "connect_timeout": str(ANSWER_SECONDS),
        "keepalives_idle": "5",
        "keepalives_interval": "2",
        "tcp_user_timeout": "15000",
    }
    if "," in ",".join(url.normalized_query.get("host", ())):
        defaults["target_session_attrs"] = "read-write"  # Of several servers, pass over the standbys.
    return url.set(drivername="postgresql+psycopg", query={**defaults, **url.query})


@sa.event.listens_for(sa.Pool, "connect")
def _prepare_no_statements(connection: object, _: object) -> None:
    """Keep psycopg from preparing statements, in every pool, since DBOS migrates through one of its own.

    A prepared statement lives in one server process, and PgBouncer may send each transaction to another.
    """
    if isinstance(connection, psycopg.Connection):
        connection.prepare_threshold = None


def _prepare_postgresql(connection: Any, _: object) -> None:
    """Have the server free the locks of a process that froze in a transaction."""
    connection.execute("SET idle_in_transaction_session_timeout = '15s'")
    connection.commit()


def _ping_postgresql(connection: Any, *_: object) -> None:
    """Replace a dead connection before its use. SQLAlchemy's own ping waits for ever on a frozen server."""
    link = connection.pgconn
    try:
        link.send_query(b"")
        with selectors.DefaultSelector() as selector:
            selector.register(link.socket, selectors.EVENT_READ)
            while link.is_busy() or link.get_result() is not None:
                if link.is_busy():
                    if not selector.select(ANSWER_SECONDS):
                        raise TimeoutError
                    link.consume_input()
    except (psycopg.Error, OSError) as error:
        raise sa.exc.InvalidatePoolError from error
