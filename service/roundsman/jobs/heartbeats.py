"""The roll of workers: who is alive, and who is to be struck off."""

import contextlib
import os
import socket
import uuid
from pathlib import Path

import psutil
import sqlalchemy as sa
import structlog

from roundsman.jobs.database import Database, Unavailable, now, upsert
from roundsman.jobs.tables import workers
from roundsman.settings import Settings

log = structlog.get_logger()


class Heartbeats:
    """One worker's place on the roll, and its watch over the others."""

    def __init__(self, settings: Settings) -> None:
        self.worker = str(uuid.uuid4())
        self._timeout = settings.worker_timeout_seconds
        self._entry = {
            "id": self.worker,
            "machine": _machine(),
            "pid": os.getpid(),
            "slots": settings.job_slots,
        }
        self._last_call = self._in_contact_since = 0.0
        self.beat_seconds = min(1.0, self._timeout / 5)

    def sign(self, connection: sa.Connection) -> None:
        """Say that this worker is alive."""
        heartbeat = {"alive_until": now(connection) + self._timeout}
        upsert(connection, workers, self._entry | heartbeat, heartbeat)

    def leave(self, connection: sa.Connection) -> None:
        """Take this worker off the roll."""
        connection.execute(workers.delete().where(workers.c.id == self.worker))

    def call(self, connection: sa.Connection) -> dict[str, int]:
        """Strike off the dead, and return the job slots of the living.

        Silence counts only after a whole timeout of unbroken contact with the database, since in an outage
        no worker can sign. A process that is gone from this machine needs no such wait.
        """
        time = connection.execute(sa.select(now(connection))).scalar_one()
        if not 0 <= time - self._last_call <= self._timeout / 2:
            self._in_contact_since = time
        self._last_call = time
        trust_silence = time - self._in_contact_since >= self._timeout
        living = {}
        for row in connection.execute(workers.select().order_by(workers.c.id)).all():
            is_silent = trust_silence and row.alive_until < time
            if is_silent or (row.machine == self._entry["machine"] and not _exists(row.pid)):
                unchanged = (workers.c.id == row.id) & (workers.c.alive_until == row.alive_until)
                if connection.execute(workers.delete().where(unchanged)).rowcount:
                    log.warning("worker found dead", worker=row.id, machine=row.machine, pid=row.pid)
                    continue
            living[row.id] = row.slots
        return living


def has_live_worker(settings: Settings) -> bool:
    """Tell whether a worker on this machine, or in this container, is ready and reaches the database."""
    with contextlib.closing(Database(settings.database_url)) as database:
        try:
            with database.transaction() as connection:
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
