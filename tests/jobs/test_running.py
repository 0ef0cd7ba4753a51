"""Jobs on a server that stays up: what callers see, and what becomes of the child process."""

import json
import shutil
import signal
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from pydantic import create_model

from roundsman.jobs.database import tables
from roundsman.jobs.database.job_format import FORMAT
from roundsman.jobs.submission import Submission
from roundsman.models.crew.repairman import RepairmanRequest
from tests.support.databases import scratch_database
from tests.support.holding import FAULTY
from tests.support.jobs import (
    ENDLESS,
    OPERATION,
    Held,
    checked,
    events,
    expected_result,
    finished,
    is_gone,
    job_processes,
    open_store,
    simulated,
    submit,
    tiny,
    under_way,
)
from tests.support.service import Service, wait_until


@pytest.fixture(scope="module")
def database_url(database_kind, tmp_path_factory):
    with scratch_database(database_kind, tmp_path_factory.mktemp("database")) as url:
        yield url


@pytest.fixture(scope="module")
def server(database_url):
    with (
        tempfile.TemporaryDirectory() as folder,  # Its path is short enough to hold a socket.
        Service(
            Path(folder), variables={"TMPDIR": folder}, database_url=database_url, job_slots=1
        ) as running,
    ):
        yield running


@pytest.fixture
def store(server, database_url):
    with open_store(database_url) as opened:
        yield opened


@pytest.fixture
def endless(server, store):
    """The id and the process of a job that is under way."""
    job_id = submit(store, ENDLESS)
    under_way(store, job_id)
    (child,) = job_processes(server)
    yield job_id, child
    server.http.delete(f"/v1/jobs/{job_id}")
    wait_until(lambda: is_gone(child))


def test_events_stream_rising_progress_and_end_with_the_job(server, tmp_path):
    held, states = Held(tmp_path), []
    location = server.http.post(f"/v1/{OPERATION}", json=held.request).headers["location"]
    with server.http.stream("GET", f"{location}/events") as stream:
        for line in stream.iter_lines():
            states += [json.loads(line[5:])] if line.startswith("data:") else []
            if len({state["progress"] for state in states}) > 2:
                held.release()
    progress = [state["progress"] for state in states]
    assert progress == sorted(progress)
    assert any(0 < share < 1 for share in progress)
    assert (states[-1]["status"], progress[-1]) == ("succeeded", 1)


def test_concurrent_submits_with_one_key_run_once(server, store):
    def post(_):
        headers = {"Idempotency-Key": "once", "Prefer": "respond-async"}
        return server.http.post(f"/v1/{OPERATION}", json=simulated(10_000), headers=headers).json()["id"]

    with ThreadPoolExecutor(12) as pool:
        (job_id,) = set(pool.map(post, range(24)))
    assert finished(store, job_id).status == "succeeded"
    (started,) = [line for line in events(server, "job started") if line["job_id"] == job_id]
    assert started["request_id"]


@pytest.mark.parametrize(("method", "path"), [("POST", "/v1/jobs/{}/cancel"), ("DELETE", "/v1/jobs/{}")])
def test_cancel_and_delete_end_the_child_and_free_its_slot(server, store, endless, method, path):
    job_id, child = endless
    behind = submit(store, tiny())
    assert server.http.request(method, path.format(job_id)).is_success
    wait_until(lambda: is_gone(child), seconds=10)
    assert finished(store, behind).status == "succeeded"


def test_a_child_gives_way_to_the_server(server, endless):
    _, child = endless
    assert child.nice() > psutil.Process(server.process.pid).nice()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGUSR1])
def test_a_crashed_child_fails_its_job_once_and_the_rest_go_on(server, store, endless, number):
    job_id, child = endless
    behind = submit(store, tiny())
    child.send_signal(number)
    job = finished(store, job_id)
    assert (job.status, job.error.kind) == ("failed", "crashed")
    assert number.name in job.error.detail
    assert finished(store, behind).result == expected_result(tiny())
    assert [line["job_id"] for line in events(server, "job started")].count(job_id) == 1


def test_a_problem_of_the_operation_is_the_error_of_the_job(store):
    request = checked(tiny() | {"method": "analytic", "simulation": {"horizon": 10}})
    error = finished(store, store.submit("", Submission.of(OPERATION, request)).id).error
    assert (error.kind, error.errors[0].pointer) == ("no-solver", "/simulation/horizon")


def test_an_exception_goes_to_the_log_and_not_to_the_caller(server, store):
    faulty = tiny()
    faulty["machines"][0]["name"] = FAULTY
    job = finished(store, submit(store, faulty))
    assert job.error.kind == "internal"
    assert "KeyError" not in job.error.model_dump_json()
    (line,) = [line for line in events(server, "job raised an exception") if line["job_id"] == job.id]
    assert "KeyError" in line["exception"]


def test_a_job_of_a_later_format_is_not_guessed_at(store, endless):
    job_id = submit(store, tiny())
    with store.database.transaction() as connection:
        connection.execute(tables.jobs.update().where(tables.jobs.c.id == job_id).values(format=FORMAT + 1))
    store.cancel("", endless[0])
    assert "later release" in finished(store, job_id).error.detail


def test_an_unknown_operation_or_field_fails_its_job_and_is_named(store):
    later = create_model("Later", __base__=RepairmanRequest, moon_phase=(int, 3)).model_validate(tiny())
    unknown = {"moon/evaluate": ("moon/evaluate", checked(tiny())), "moon_phase": (OPERATION, later)}
    for name, job in unknown.items():
        detail = finished(store, store.submit("", Submission.of(*job)).id).error.detail
        assert name in detail
        assert "Upgrade the workers" in detail


@pytest.mark.long
def test_jobs_go_on_when_a_cleaner_removes_the_fork_servers_socket_or_its_folder(server, store, endless):
    store.cancel("", endless[0])
    for remove in (Path.unlink, lambda socket: shutil.rmtree(socket.parent)):
        (socket,) = server.log.parent.glob("pymp-*/*")
        remove(socket)
        assert finished(store, submit(store, tiny())).result == expected_result(tiny())


def test_jobs_go_on_when_the_fork_server_dies(store, endless):
    job_id, child = endless
    fork_server = child.parent()
    fork_server.kill()
    wait_until(lambda: is_gone(fork_server))
    before = store.summary("", job_id).progress
    wait_until(lambda: store.summary("", job_id).progress > before)
    store.cancel("", job_id)
    assert finished(store, submit(store, tiny())).status == "succeeded"
