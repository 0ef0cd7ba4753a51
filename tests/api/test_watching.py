"""Streams share one poll, and lose nothing to an outage or to their own slowness."""

import asyncio
import json
from contextlib import aclosing, closing

import pytest

from roundsman.api.routes import job_waiting
from roundsman.api.runtime import Runtime
from roundsman.jobs.database.faults import Unavailable
from roundsman.jobs.endings import EPOCH
from roundsman.settings import Settings
from tests.support.jobs import submit, tiny


@pytest.fixture
def runtime(tmp_path):
    runtime = Runtime(Settings(database_url=f"sqlite:///{tmp_path / 'jobs.sqlite'}"), with_worker=False)
    with closing(runtime.store):
        yield runtime


async def endings(stream, count):
    found = []
    while len(found) < count:
        jobs = [
            json.loads(line[5:]) for line in (await anext(stream)).splitlines() if line.startswith("data:")
        ]
        found += [job["id"] for job in jobs if job["status"] == "canceled"]
    return found


def count_calls(store, monkeypatch, *names):
    calls = []
    for name in names:
        method = getattr(store, name)
        monkeypatch.setattr(store, name, lambda *a, m=method, **k: calls.append(m.__name__) or m(*a, **k))
    return calls


def test_five_hundred_streams_read_the_database_together(runtime, monkeypatch):
    store = runtime.store
    job = store.summary("", submit(store, tiny()))
    calls = count_calls(store, monkeypatch, "activity", "summaries", "list", "summary")

    async def listen():
        streams = [job_waiting.events_of_owner(runtime, "", EPOCH) for _ in range(250)]
        streams += [job_waiting.events_of_job(runtime, job) for _ in range(250)]
        readers = asyncio.gather(*(endings(stream, 1) for stream in streams))
        while calls.count("activity") < 3:
            await asyncio.sleep(0.01)
        store.cancel("", job.id)
        return await readers

    assert asyncio.run(listen()) == [[job.id]] * 500
    assert len(calls) < 250, "Not even one read for each stream."


def test_a_slow_stream_and_an_outage_lose_no_ending(runtime, monkeypatch):
    store = runtime.store
    monkeypatch.setattr(job_waiting, "_CATCH_UP_PAGE", 2)
    monkeypatch.setattr(job_waiting, "_OUTAGE_PAUSE_SECONDS", 0)
    ids = [submit(store, tiny()) for _ in range(6)]
    outages = {"activity": 2, "list": 2}

    def fails_at_first(name, method):
        def call(*arguments, **options):
            outages[name] -= 1
            if outages[name] >= 0:
                raise Unavailable.of("unavailable", "Away.")
            return method(*arguments, **options)

        monkeypatch.setattr(store, name, call)

    async def listen():
        quick, slow = (job_waiting.events_of_owner(runtime, "", EPOCH) for _ in range(2))
        async with aclosing(quick), aclosing(slow):
            store.cancel("", ids[0])
            assert await endings(slow, 1) == await endings(quick, 1) == ids[:1]
            fails_at_first("activity", store.activity), fails_at_first("list", store.list)
            for batch in (ids[1:3], ids[3:5], ids[5:]):
                for job_id in batch:
                    store.cancel("", job_id)
                assert await endings(quick, len(batch)) == batch
            return await endings(slow, 5)

    assert asyncio.run(listen()) == ids[1:]
    assert max(outages.values()) < 0
