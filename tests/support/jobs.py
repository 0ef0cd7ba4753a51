"""Requests that end at once or when a test says so, and ways to watch jobs and their processes."""

import contextlib
import json
import uuid
from pathlib import Path

import psutil

from roundsman.jobs.processes.child import IDLE_NAME
from roundsman.jobs.store import JobStore
from roundsman.jobs.submission import Submission
from roundsman.models.base import no_progress
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.operations import OPERATIONS
from roundsman.settings import Settings
from tests.support.holding import MARK
from tests.support.plants import exponential
from tests.support.service import wait_until

OPERATION = "repairman/evaluate"


def tiny(machines=5):
    """An analytic request, which takes next to no time."""
    group = {"count": machines, "uptime": exponential(10), "repair_time": exponential(1)}
    return {"repairmen": 1, "machines": [group]}


def simulated(breakdowns):
    """A simulation without a seed that runs for this number of breakdowns."""
    return tiny() | {"method": "simulation", "simulation": {"precision": 1e-6, "max_breakdowns": breakdowns}}


class Held:
    """A short simulation without a seed, whose job stays open until `release` is called."""

    def __init__(self, folder):
        self._signal = folder / uuid.uuid4().hex[:8]
        self.request = simulated(10_000)
        self.request["machines"][0]["name"] = f"{MARK}{self._signal}"

    def release(self):
        self._signal.touch()


ENDLESS = Held(Path("/never")).request


def checked(body):
    return RepairmanRequest.model_validate_json(json.dumps(body))


def expected_result(body, seed=None):
    """Compute in this process what a job must give."""
    request = checked(body).with_simulation(seed=seed)
    return json.loads(OPERATIONS[OPERATION].run(request, no_progress).model_dump_json())


@contextlib.contextmanager
def open_store(database_url, **settings):
    with contextlib.closing(JobStore(Settings(database_url=database_url, **settings))) as store:
        store.open()
        yield store


def submit(store, body, owner="", key=None, **options):
    return store.submit(owner, Submission.of(OPERATION, checked(body)), key, **options).id


def change(store, step, *arguments):
    """Play one step of a worker's part."""
    with store.database.transaction(exclusive=True) as connection:
        return step(connection, *arguments)


def finished(store, job_id):
    """Wait for a job to end, and return it with its result."""
    wait_until(lambda: store.summary("", job_id).is_finished, seconds=180)
    return store.get("", job_id)


def under_way(store, job_id):
    """Wait until a job is running and has made progress."""
    wait_until(
        lambda: (job := store.summary("", job_id)).status != "queued" and job.progress > 0, seconds=180
    )
    assert store.summary("", job_id).status == "running"


def is_gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def descendants(worker):
    """List every process that a `Process` has started: its fork server, for one."""
    return psutil.Process(worker.process.pid).children(recursive=True)


def forked(worker):
    """List the children of the fork server."""
    helpers = psutil.Process(worker.process.pid).children()
    return [child for helper in helpers for child in helper.children() if not is_gone(child)]


def job_processes(worker):
    """List the processes that compute jobs, and the checkers that have given way for being slow."""
    usual, found = psutil.Process(worker.process.pid).nice(), []
    for child in forked(worker):
        with contextlib.suppress(psutil.NoSuchProcess):
            found += [child] * (child.nice() > usual and child.name() != IDLE_NAME)
    return found


def events(process, name):
    """List the log lines of one event."""
    lines = (json.loads(line) for line in process.log.read_text().split("\n")[:-1] if line.startswith("{"))
    return [line for line in lines if line["event"] == name]


def until_ready(*workers):
    for worker in workers:
        wait_until(
            lambda w=worker: w.process.poll() is not None or events(w, "worker ready"), 400, every=0.05
        )
        assert worker.process.poll() is None, worker.log.read_text()
