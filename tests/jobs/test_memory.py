"""Default limits from a control group, and jobs that are killed for memory. The groups are synthetic."""

import math
import signal

import pytest

from roundsman import cgroup
from roundsman.jobs import lifecycle
from roundsman.jobs.processes import supervisor
from roundsman.settings import Settings
from tests.support.jobs import (
    ENDLESS,
    change,
    events,
    is_gone,
    job_processes,
    open_store,
    submit,
    tiny,
    under_way,
)
from tests.support.service import Process, holding_after, wait_until

GB = 2**30
UNIT = "system.slice/roundsman.service"


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Write the files of the groups, on a host with 64 cores."""

    def write(memberships, files):
        for name, text in {"memberships": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(cgroup, "MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr(cgroup, "MOUNT", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    return write


@pytest.mark.parametrize(
    ("memberships", "files", "slots", "megabytes"),
    [
        ("0::/", {"memory.max": "max", "cpu.max": "max 100000"}, 64, 4096),
        ("0::/", {"memory.max": 2 * GB, "cpu.max": "150000 100000"}, 2, (2048 - 768) / 2),
        (f"0::/{UNIT}", {f"{UNIT}/memory.max": 8 * GB, "system.slice/memory.max": 2 * GB}, 5, 256),
        ("0::/", {"memory.max": GB // 2, "cpu.max": "10000 100000"}, 1, 256),
        (
            "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n0::/",
            {
                "memory/memory.limit_in_bytes": 3 * GB,
                "cpu/cpu.cfs_quota_us": 300,
                "cpu/cpu.cfs_period_us": 100,
            },
            3,
            (3072 - 768) / 3,
        ),
        (
            "4:memory:/\n3:cpu:/",
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "cpu/cpu.cfs_quota_us": -1,
                "cpu/cpu.cfs_period_us": 100,
            },
            64,
            4096,
        ),
    ],
    ids=["no limits", "container", "slice above a unit", "tiny", "version 1", "version 1 without limits"],
)
def test_the_default_slots_and_their_memory_fit_the_group(groups, memberships, files, slots, megabytes):
    groups(memberships, files)
    assert (Settings().job_slots, Settings().max_job_memory_mb) == (slots, megabytes)


def test_settings_overrule_the_group_and_a_system_without_groups_has_no_limits(groups):
    assert (cgroup.memory_limit_mb(), cgroup.cpu_limit(), cgroup.memory_kills()) == (math.inf, math.inf, 0)
    groups("0::/", {"memory.max": 2 * GB})
    assert Settings(job_slots=1).max_job_memory_mb == 2048 - 768
    assert Settings(max_job_memory_mb=9000).max_job_memory_mb == 9000


def test_a_kill_that_the_group_counts_is_told_as_a_want_of_memory(groups, monkeypatch):
    monkeypatch.setattr(supervisor, "CRASH_GRACE_SECONDS", 0)
    groups("0::/", {"memory.events": "oom 4\noom_kill 3"})
    run = supervisor.Run(Settings())
    assert run._crashed(-signal.SIGKILL).kind == "crashed"
    groups("0::/", {"memory.events": "oom 5\noom_kill 4"})
    assert run._crashed(-signal.SIGKILL).kind == "memory-limit"


def test_a_stop_after_a_kill_uses_up_the_tries_of_that_job_alone(store):
    greedy, innocent = submit(store, tiny()), submit(store, tiny())
    statuses = []
    for _ in range(4):
        for job_id in (greedy, innocent):
            change(store, lifecycle.claim, job_id, "worker", f"run of {job_id}")
        change(store, lifecycle.release, store.queue, "worker", {f"run of {greedy}"})
        statuses.append([store.summary("", job_id).status for job_id in (greedy, innocent)])
    assert statuses == [["queued", "queued"]] * 3 + [["failed", "queued"]]


@pytest.mark.long
def test_a_worker_that_is_stopped_as_its_job_is_killed_counts_a_death(tmp_path):
    """This is what systemd does, under its default `OOMPolicy=stop`."""
    with_a_long_grace = holding_after(
        "import roundsman.jobs.processes.supervisor as s; s.CRASH_GRACE_SECONDS = 600"
    )
    with (
        open_store(f"sqlite:///{tmp_path / 'jobs.sqlite'}") as store,
        Process(tmp_path, "worker", command=with_a_long_grace, job_slots=2) as worker,
    ):
        under_way(store, greedy := submit(store, ENDLESS))
        (child,) = job_processes(worker)
        under_way(store, innocent := submit(store, ENDLESS))
        child.kill()
        wait_until(lambda: is_gone(child))
        worker.signal_group(signal.SIGTERM)
        assert worker.process.wait(60) == 0
    deaths = {line["job_id"]: line["worker_deaths"] for line in events(worker, "job queued again")}
    assert deaths == {greedy: 1, innocent: 0}
