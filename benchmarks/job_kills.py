"""1,000 jobs through two workers that are killed again and again: how many are lost, and how many wrong?

An API process takes the jobs over HTTP from four keys. Each is a short simulation of its own plant, sent
without a seed. Whenever both workers are up and a further share of the jobs is done, one of them gets `kill
-9` in the middle of a job (in turn the worker alone and its whole process group) and is started again. A job
is lost unless it succeeds, and wrong unless its result equals, to the last digit, the one computed here from
the seed that it reports.

The database is a PostgreSQL server that this script starts, and half way through crashes and starts again.
Without PostgreSQL's programs it is SQLite, which has no server. All the while each key follows /v1/events,
and must hear of each of its endings exactly once.
"""

import signal
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.harness import is_quick, print_table, verdict
from roundsman import Client, RoundsmanError
from tests.support.databases import OwnServer
from tests.support.jobs import (
    OPERATION,
    descendants,
    events,
    expected_result,
    is_gone,
    job_processes,
    open_store,
    simulated,
    tiny,
    until_ready,
)
from tests.support.service import Process, Service

BREAKDOWNS = 20_000
KEYS = {name: f"{name}-0123456789abcdef" for name in ("erp", "mes", "lab", "planning")}
STALL_SECONDS = 60
"""When no job has ended for this long, those that remain count as lost."""


class Outcome(NamedTuple):
    """What came of a run."""

    results: dict[int, Any]
    kills: int
    restarts: int
    reruns: int
    seconds: float
    misheard: int
    orphans: int


def request(number: int) -> dict[str, Any]:
    """Give each job another plant, so that a result stored under the wrong job counts as wrong."""
    return simulated(BREAKDOWNS) | {"machines": tiny(5 + number % 20)["machines"], "repairman_cost": number}


def key_of(number: int) -> str:
    """Give the first key most of the jobs, and the others the rest in turn."""
    return list(KEYS.values())[max(0, number % 8 - 4)]


def count_endings(url: str, key: str, heard: Counter[str]) -> None:
    """Count the endings that a key's stream tells of, until the service stops."""
    with Client(url, key=key, retry_seconds=0) as client, suppress(RoundsmanError):
        for job in client.events(finished_after="2000-01-01T00:00:00Z"):
            heard[job.id] += job.is_finished


def run_with_kills(
    folder: Path, url: str, jobs: int, kills: int, restart: Callable[[], None] | None
) -> Outcome:
    """Submit the jobs, and kill and restart until they are done."""
    with ExitStack() as stack:

        def start_worker() -> Process:
            return stack.enter_context(Process(folder, "worker", database_url=url, job_slots=1))

        keys = ",".join(f"{name}:{secret}" for name, secret in KEYS.items())
        api = stack.enter_context(
            Service(folder, "--no-worker", database_url=url, api_keys=keys, max_queued_jobs=2 * jobs)
        )
        store = stack.enter_context(open_store(url))
        clients = {key: stack.enter_context(Client(api.url, key=key)) for key in KEYS.values()}
        heard: Counter[str] = Counter()
        for key in clients:
            threading.Thread(target=count_endings, args=(api.url, key, heard), daemon=True).start()
        ids = [clients[key_of(number)].submit(OPERATION, request(number)).id for number in range(jobs)]
        workers = [start_worker(), start_worker()]
        until_ready(*workers)
        killed, families, restarts = [], [], 0
        began = moved_at = time.perf_counter()
        left = jobs
        while left and time.perf_counter() < moved_at + STALL_SECONDS:
            if (unfinished := sum(store.statistics().depth.values())) < left:
                left, moved_at = unfinished, time.perf_counter()
            if restart and not restarts and left <= jobs / 2:
                restart()
                restarts += 1
            is_due = jobs - left >= jobs * (len(killed) + 0.5) / kills
            if is_due and events(workers[1], "worker ready") and job_processes(workers[0]):
                victim = workers.pop(0)
                families += descendants(victim)
                if len(killed) % 2:
                    victim.signal_group(signal.SIGKILL)
                else:
                    victim.process.kill()
                killed.append(victim)
                workers.append(start_worker())
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        shown = [clients[key_of(number)].job(job_id) for number, job_id in enumerate(ids)]
        time.sleep(1)  # For the last endings to reach the streams.
        return Outcome(
            {number: job.result for number, job in enumerate(shown) if job.result is not None},
            len(killed),
            restarts,
            sum(len(events(worker, "job queued again")) for worker in killed + workers),
            seconds,
            sum(heard[job_id] != 1 for job_id in ids),
            sum(not is_gone(process) for process in families),
        )


def main(quick: bool) -> None:
    """Run the jobs, then check every result."""
    jobs, kills = (60, 2) if quick else (1000, 20)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = stack.enter_context(OwnServer()) if OwnServer.programs() else None
        url = server.url if server else f"sqlite:///{folder / 'jobs.sqlite'}"
        run = run_with_kills(folder, url, jobs, kills, server and server.crash_and_restart)
    lost = jobs - len(run.results)
    wrong = sum(
        result != expected_result(request(number), result["simulation"]["seed"])
        for number, result in run.results.items()
    )
    row = {
        "Database": "postgres" if server else "sqlite",
        "Jobs": f"{jobs:,}",
        "Keys": len(KEYS),
        "Kills": run.kills,
        "Database restarts": run.restarts,
        "Reruns": run.reruns,
        "Seconds": run.seconds,
        "Lost": lost,
        "Wrong": wrong,
        "Endings not heard once": run.misheard,
        "Orphan processes": run.orphans,
        "All four 0": verdict(run.kills > 0 and lost == wrong == run.misheard == run.orphans == 0),
    }
    print_table("Jobs through two workers that are killed", list(row), [list(row.values())])


if __name__ == "__main__":
    main(is_quick())
