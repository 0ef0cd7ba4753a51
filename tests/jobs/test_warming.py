"""A first start, with two small kernels in place of the solvers': one compiles only when the test says so."""

import sys

import httpx
import pytest

from tests.support.calls import AS_JOB, EVALUATE, job_with_status, one_machine, problem
from tests.support.plants import close_to
from tests.support.service import Process, free_port, wait_until

STAND_INS = """
import os, time
from pathlib import Path
from numba.extending import overload
from roundsman import operations
from roundsman.kernels import kernel

def note(name): pass

@overload(note, prefer_literal=True)
def compile_note(name):
    with open("compiled", "a") as file:
        print(name.literal_value, os.getpid(), file=file)
    while name.literal_value == "slow" and not Path("go on").exists():
        time.sleep(0.05)
    return lambda name: None

@kernel
def slow(): note("slow")

@kernel
def quick(): note("quick")

def report(): Path("loaded").write_text(f"{len(slow.signatures)} {len(quick.signatures)}")

operations.warm_ups = lambda: [slow, quick]
compute = operations.Operation.run

def run(operation, request, *rest):
    report()
    if request.machines[0].name == "needs slow":
        slow()
    return compute(operation, request, *rest)

operations.Operation.run = run
"""
START = """
from roundsman import cli
from roundsman.jobs.processes import fork_server
fork_server.PRELOADED = ("stand_ins", *fork_server.PRELOADED)
cli.app()
"""


@pytest.mark.long
def test_a_first_start_serves_at_once_and_a_job_waits_only_for_its_own_kernel(tmp_path):
    (tmp_path / "stand_ins.py").write_text(STAND_INS)
    port, compiled = free_port(), tmp_path / "compiled"

    def command(*arguments):
        return [sys.executable, "-c", START, *arguments]

    settings = {"compile_ahead": True, "job_slots": 2, "variables": {"PYTHONPATH": str(tmp_path)}}
    with (
        Process(tmp_path, "serve", "--port", str(port), command=command, **settings),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False) as http,
    ):
        wait_until(lambda: compiled.exists() and "quick" in compiled.read_text(), seconds=120)
        assert "being compiled" in problem(http.get("/readyz"), 503, "unavailable")["detail"]
        assert http.get("/").status_code == 200
        assert http.post(EVALUATE, json=one_machine()).json()["measures"]["availability"] == close_to(0.75)
        waiting, free = (
            http.post(EVALUATE, json=one_machine(name=name), headers=AS_JOB).headers["location"]
            for name in ("needs slow", "does not")
        )
        job_with_status(http, free, "succeeded")
        job_with_status(http, waiting, "running")

        (tmp_path / "go on").touch()
        job_with_status(http, waiting, "succeeded")
        wait_until(lambda: http.get("/readyz").status_code == 200)
        http.post(EVALUATE, json=one_machine())
        assert (tmp_path / "loaded").read_text() == "1 1"
    compilers = set(map(tuple, map(str.split, compiled.read_text().splitlines())))
    assert sorted(name for name, _ in compilers) == ["quick", "slow"]
    assert len({process for _, process in compilers}) == 2
