"""The table of workers, in which each keeps a heartbeat and from which the dead are removed."""

import contextlib
import os
import socket
import uuid
from pathlib import Path

import psutil
import sqlalchemy as sa
import structlog

from roundsman.jobs.database.connection import Database, after_commit, now, upsert
from roundsman.jobs.database.faults import Unavailable
from roundsman.jobs.database.tables import workers
from roundsman.settings import Settings

log = structlog.get_logger()


class Heartbeats:
    """One worker's heartbeat, and its check on those of the others."""

    def __init__(self, settings: Settings) -> None:
        self.worker = str(uuid.uuid4())
        self._timeout = settings.worker_timeout_seconds
        self._entry = {
            "id": self.worker,
            "machine": _machine(),
            "pid": os.getpid(),
            "slots": settings.job_slots,
        }
        self._last_check = self._in_contact_since = 0.0
        self.beat_seconds = min(1.0, self._timeout / 5)

    def beat(self, connection: sa.Connection) -> None:
        """Say that this worker is alive."""
        heartbeat = {"alive_until": now(connection) + self._timeout}
        upsert(connection, workers, self._entry | heartbeat, heartbeat)

    def leave(self, connection: sa.Connection) -> None:
        """Remove this worker from the table."""
        connection.execute(workers.delete().where(workers.c.id == self.worker))

    def remove_dead(self, connection: sa.Connection) -> dict[str, int]:
        """Remove the dead workers, and return the job slots of the living.

        Silence counts only after a whole timeout in which this worker could both read the table and store
        its own heartbeat: in an outage or on a full disk, nobody's is stored. A process that is gone from
        this machine needs no such wait.
        """
        time = connection.execute(sa.select(now(connection))).scalar_one()
        rows = connection.execute(workers.select().order_by(workers.c.id)).all()
        is_heard = any(row.id == self.worker and row.alive_until > time + self._timeout / 2 for row in rows)
        if not (is_heard and 0 <= time - self._last_check <= self._timeout / 2):
            self._in_contact_since = time
        self._last_check = time
        trust_silence = time - self._in_contact_since >= self._timeout
        living = {}
        for row in rows:
            is_silent = trust_silence and row.alive_until < time
            if is_silent or (row.machine == self._entry["machine"] and not _exists(row.pid)):
                unchanged = (workers.c.id == row.id) & (workers.c.alive_until == row.alive_until)
                if connection.execute(workers.delete().where(unchanged)).rowcount:
                    dead = log.bind(worker=row.id, machine=row.machine, pid=row.pid)
                    after_commit(connection, dead.warning, "worker found dead")
                    continue
            living[row.id] = row.slots
        return living


def has_live_worker(settings: Settings) -> bool:
    """Tell whether a worker on this machine, or in this container, is ready and reaches the database."""
    try:
        with (
            contextlib.closing(Database(settings.database_url)) as database,
            database.transaction() as connection,
        ):
            here = (workers.c.machine == _machine()) & (workers.c.alive_until > now(connection))
            return any(map(_exists, connection.scalars(sa.select(workers.c.pid).where(here)).all()))
    except Unavailable:
        return False


def _machine() -> str:
    """Name the space in which a process id has its meaning. Containers may share just a host name."""
    parts = [socket.gethostname()]
    with contextlib.suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(parts)


def _exists(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return psutil.pid_exists(pid)
