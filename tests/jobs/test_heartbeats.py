"""Which workers are taken for dead, on a clock that the test sets."""

import os
import subprocess
import sys

import pytest
import sqlalchemy as sa

from roundsman.jobs import heartbeats
from roundsman.jobs.database import tables
from roundsman.settings import Settings


@pytest.fixture
def living_at(store, monkeypatch):
    """Look for dead workers at given times, as a worker with a timeout of 10 seconds."""
    watcher = heartbeats.Heartbeats(Settings(worker_timeout_seconds=10))

    def call(*times, can_write=True):
        for time in times:
            monkeypatch.setattr(heartbeats, "now", lambda _, time=time: sa.literal(float(time)))
            with store.database.transaction() as connection:
                if can_write:
                    watcher.beat(connection)
                living = watcher.remove_dead(connection)
        assert watcher.worker in living
        return set(living) - {watcher.worker}

    return call


def enrol(store, name, alive_until, machine="elsewhere", pid=1):
    with store.database.transaction() as connection:
        row = {"id": name, "machine": machine, "pid": pid, "slots": 1, "alive_until": alive_until}
        connection.execute(tables.workers.insert().values(row))


def test_silence_counts_only_after_a_whole_timeout_of_contact(store, living_at):
    enrol(store, "silent", alive_until=105)
    enrol(store, "patient", alive_until=1000)
    assert living_at(*range(100, 105)) == {"silent", "patient"}
    assert living_at(*range(200, 210)) == {"silent", "patient"}, "The gap was an outage."
    assert living_at(210) == {"patient"}


def test_a_worker_that_can_read_but_not_write_takes_nobody_for_dead(store, living_at):
    enrol(store, "on the same full disk", alive_until=110)
    living_at(100)
    assert living_at(*range(101, 140), can_write=False) == {"on the same full disk"}
    assert living_at(*range(140, 149)) == {"on the same full disk"}
    assert living_at(149, 150) == set()


def test_a_process_that_is_gone_from_this_machine_is_dead_at_once(store, living_at):
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    enrol(store, "gone", 1000, heartbeats._machine(), ended.pid)
    enrol(store, "here", 1000, heartbeats._machine(), os.getpid())
    enrol(store, "on another machine", 1000, pid=ended.pid)
    assert living_at(100) == {"here", "on another machine"}


def test_the_health_check_counts_only_fresh_workers_of_this_machine(store, database_url):
    settings = Settings(database_url=database_url)
    enrol(store, "on another machine", 1e12, pid=os.getpid())
    enrol(store, "stale", 0, heartbeats._machine(), os.getpid())
    assert not heartbeats.has_live_worker(settings)
    with store.database.transaction() as connection:
        heartbeats.Heartbeats(settings).beat(connection)
    assert heartbeats.has_live_worker(settings)
