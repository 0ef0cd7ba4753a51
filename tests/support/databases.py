"""Scratch databases of both kinds, and a proxy that can take PostgreSQL away.

`python -m tests.support.databases FOLDER` writes the files of a PgBouncer in front of the test server.
"""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import uuid
from pathlib import Path

import psycopg
import sqlalchemy as sa

from tests.support.service import free_port

POSTGRES_VARIABLE = "ROUNDSMAN_TEST_POSTGRES_URL"
PGBOUNCER_VARIABLE = "ROUNDSMAN_TEST_PGBOUNCER_PORT"


def available_kinds():
    return ["sqlite", "postgres"] if os.environ.get(POSTGRES_VARIABLE) else ["sqlite"]


@contextlib.contextmanager
def scratch_database(kind, folder):
    """Yield the URL of a database that does not exist yet, and drop it afterwards."""
    if kind == "sqlite":
        yield f"sqlite:///{folder / 'jobs.sqlite'}"
        return
    server, name = os.environ[POSTGRES_VARIABLE], f"roundsman_test_{uuid.uuid4().hex}"
    try:
        yield sa.make_url(server).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


def create_postgres_database(database_url, options=""):
    """Make a scratch database, which otherwise the service does."""
    with psycopg.connect(os.environ[POSTGRES_VARIABLE], autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {sa.make_url(database_url).database} {options}")


def through_pgbouncer(database_url):
    """Give the URL of the same database behind the PgBouncer in transaction mode that `.ci/run` starts."""
    assert PGBOUNCER_VARIABLE in os.environ, (
        f"Start a PgBouncer as .ci/run does, and set {PGBOUNCER_VARIABLE}."
    )
    url = sa.make_url(database_url).set(host="127.0.0.1", port=int(os.environ[PGBOUNCER_VARIABLE]))
    return url.render_as_string(hide_password=False)


def configure_pgbouncer(folder):
    """Have each session wiped after every transaction, so that whatever relies on one fails for certain."""
    server = sa.make_url(os.environ[POSTGRES_VARIABLE])
    (folder / "users").write_text(f'"{server.username}" "{server.password or ""}"\n')
    settings = {
        "listen_addr": "127.0.0.1",
        "listen_port": os.environ[PGBOUNCER_VARIABLE],
        "unix_socket_dir": "",
        "auth_type": "trust",
        "auth_file": "users",
        "pool_mode": "transaction",
        "server_reset_query_always": 1,
        "logfile": "pgbouncer.log",
        "pidfile": "pgbouncer.pid",
    }
    lines = ["[databases]", f"* = host={server.host} port={server.port or 5432}", "[pgbouncer]"]
    lines += [f"{name} = {value}" for name, value in settings.items()]
    (folder / "pgbouncer.ini").write_text("\n".join(lines) + "\n")


class OwnServer:
    """A PostgreSQL server on loopback, in a temporary folder, for those who want to crash one."""

    @staticmethod
    def programs():
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        return found and Path(found).parent

    def __enter__(self):
        self._folder, self._port = tempfile.mkdtemp(), free_port()
        self._user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self._user:
            shutil.chown(self._folder, self._user)
        self.url = f"postgresql://postgres@127.0.0.1:{self._port}/postgres"
        self._run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale")
        self._start()
        return self

    def crash_and_restart(self):
        self._run("pg_ctl", "-m", "immediate", "stop")
        self._start()

    def __exit__(self, *error):
        self._run("pg_ctl", "-m", "immediate", "stop")
        shutil.rmtree(self._folder)

    def _start(self):
        self._run("pg_ctl", "-l", "log", "-o", f"-h 127.0.0.1 -p {self._port} -k {self._folder}", "start")

    def _run(self, program, *arguments):
        command = [self.programs() / program, "-D", "data", *arguments]
        subprocess.run(command, cwd=self._folder, user=self._user, stdout=subprocess.DEVNULL, check=True)


class Proxy:
    """Stands between clients and the PostgreSQL server of `database_url`; clients connect to `url`."""

    def __init__(self, database_url):
        server = sa.make_url(database_url)
        self._server = (server.host, server.port or 5432)
        self._listener = socket.create_server(("127.0.0.1", 0))
        near = server.set(host="127.0.0.1", port=self._listener.getsockname()[1])
        self.url = near.render_as_string(hide_password=False)
        self._links, self._is_cut = [], False
        self._flowing = threading.Event()
        self._flowing.set()
        threading.Thread(target=self._accept, daemon=True).start()

    @contextlib.contextmanager
    def cut(self):
        """Drop every connection, as a server does that has stopped."""
        self._is_cut = True
        self._drop(*self._links)
        try:
            yield
        finally:
            self._is_cut = False

    @contextlib.contextmanager
    def frozen(self):
        """Keep every connection but pass nothing on, as a server does that hangs."""
        self._flowing.clear()
        try:
            yield
        finally:
            self._flowing.set()

    def close(self):
        self._drop(self._listener, *self._links)
        for link in (self._listener, *self._links):
            link.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                if self._is_cut:
                    client.close()
                    continue
                server = socket.create_connection(self._server)
                self._links += [client, server]
                for source, target in ((client, server), (server, client)):
                    source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._pump, args=(source, target), daemon=True).start()

    def _pump(self, source, target):
        with contextlib.suppress(OSError):
            while (data := source.recv(65536)) and self._flowing.wait() and not self._is_cut:
                target.sendall(data)
        self._drop(source, target)

    @staticmethod
    def _drop(*links):
        for link in links:
            with contextlib.suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)


if __name__ == "__main__":
    configure_pgbouncer(Path(sys.argv[1]))
