"""Latency and throughput of the HTTP service, on loopback.

The service is the real `roundsman serve`, with its default settings and its log going to a file. The client
is a bare keep-alive socket, so that little of any figure is its own time; it shares the machine's cores.

1. First requests: each example that answers at once, sent straight after /readyz and then ten more times.
2. A small analytic request (60 looms, 10 repairmen) against /healthz, in alternation, by their medians.
3. A tiny simulation from submit to result, with `Prefer: wait`; and from a cancel to the end of the child.
4. Requests per second and p99 over 8 connections, beside an empty FastAPI route on the same uvicorn: idle,
   and while simulations run in every job slot.
5. The largest requests that are answered or refused at once. Meanwhile /healthz is asked without pause; its
   slowest reply shows how long the process was held.
"""

import asyncio
import contextlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
from fastapi import FastAPI

from benchmarks.harness import is_quick, print_table, verdict
from roundsman.api import limits as http_limits
from roundsman.examples import EXAMPLES_FOLDER, example_files
from roundsman.models import limits
from roundsman.operations import OPERATIONS
from roundsman.simulation.crew.ledger.running import IMMEDIATE_ROWS
from tests.support.calls import EVALUATE, heavy, one_machine
from tests.support.jobs import is_gone, job_processes, simulated
from tests.support.plants import constant, example, exponential
from tests.support.service import Service, free_port, wait_until

CONNECTIONS = 8

empty_app = FastAPI()


@empty_app.get("/healthz")
async def _empty_route() -> None:
    return None


def wire(method: str, path: str, **content: Any) -> bytes:
    """Write a whole HTTP request once, ahead of the timing."""
    request = httpx.Request(method, f"http://127.0.0.1{path}", **content)
    head = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    return f"{method} {path} HTTP/1.1\r\n{head}\r\n".encode() + request.read()


HEALTH = wire("GET", "/healthz")
SMALL = wire("POST", EVALUATE, json=example("repairman/evaluate/looms"))


@contextlib.asynccontextmanager
async def connected(port: int) -> AsyncIterator[Callable[[bytes], Awaitable[tuple[int, float]]]]:
    """Give a function that sends one request and returns the reply's status and its milliseconds."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)

    async def call(request: bytes) -> tuple[int, float]:
        began = time.perf_counter()
        writer.write(request)
        head = await reader.readuntil(b"\r\n\r\n")
        await reader.readexactly(int(head.partition(b"content-length:")[2].partition(b"\r")[0]))
        return int(head[9:12]), (time.perf_counter() - began) * 1000

    with contextlib.closing(writer):
        yield call


async def repeat(port: int, request: bytes, until: Callable[[], bool]) -> list[float]:
    """Send a request over and over on one connection, and return each reply's milliseconds."""
    times = []
    async with connected(port) as call:
        while not times or not until():
            status, milliseconds = await call(request)
            assert status == 200, status
            times.append(milliseconds)
    return times


def immediate_examples() -> Iterator[tuple[str, bytes]]:
    """List the examples that make no job. Asking here keeps the service untouched until it is timed."""
    for path in sorted(EXAMPLES_FOLDER.glob("*/*/*.*")):
        name = path.parent.relative_to(EXAMPLES_FOLDER).as_posix()
        is_json = path.suffix == ".json"
        fields = json.loads(path.read_bytes()) if is_json else {"file": path.read_bytes()}
        if not OPERATIONS[name].needs_job(OPERATIONS[name].request.model_validate(fields)):
            yield (
                f"{name}/{path.stem}",
                wire("POST", f"/v1/{name}", **{"json" if is_json else "files": fields}),
            )


async def first_requests(port: int) -> None:
    """A compilation takes several hundred milliseconds, so one would stand out."""
    rows = []
    async with connected(port) as call:
        for name, request in list(immediate_examples()):
            status, first = await call(request)
            later = statistics.median([(await call(request))[1] for _ in range(10)])
            rows.append((name, status, first, later, verdict(status == 200 and first < later + 100)))
    print_table("First requests", ("Example", "Status", "First, ms", "Later, ms", "Under 100 ms more"), rows)


async def against_health(port: int, rounds: int) -> None:
    """Alternate the two requests, so that noise falls on both alike."""
    async with connected(port) as call:
        replies = [(await call(HEALTH), await call(SMALL)) for _ in range(rounds)]
    assert {status for pair in replies for status, _ in pair} == {200}
    health, small = (statistics.median(pair[side][1] for pair in replies) for side in (0, 1))
    header = ("/healthz, ms", "Analytic, ms", "Ratio", "At most 3")
    print_table(
        "A small analytic request", header, [(health, small, small / health, verdict(small <= 3 * health))]
    )


def job_delays(service: Service, rounds: int) -> None:
    """Time what a caller waits for, beyond the work itself."""

    def submit_to_result() -> float:
        began = time.perf_counter()
        reply = service.http.post(EVALUATE, json=simulated(1000), headers={"Prefer": "wait=60"})
        assert reply.status_code == 200, reply.text
        return time.perf_counter() - began

    def cancel_to_idle() -> float:
        wait_until(lambda: not job_processes(service))
        job = service.http.post(EVALUATE, json=heavy()).headers["location"]
        (child,) = wait_until(lambda: job_processes(service))
        began = time.perf_counter()
        service.http.post(f"{job}/cancel")
        wait_until(lambda: is_gone(child), every=0.002)
        return time.perf_counter() - began

    rows = []
    for name, measure, count, target in (
        ("tiny job, submit to result", submit_to_result, rounds, 100),
        ("cancel to the end of the child", cancel_to_idle, rounds // 5, 1000),
    ):
        median, p95 = np.percentile([1000 * measure() for _ in range(count)], [50, 95])
        rows.append((name, median, p95, target, verdict(p95 <= target)))
    print_table(
        "Jobs on a warm server", ("Delay", "Median, ms", "p95, ms", "Target, ms", "p95 within it"), rows
    )


async def load(port: int, request: bytes, seconds: float) -> tuple[str, float, float]:
    """Return requests per second, and the median and 99th percentile in milliseconds."""
    began = time.perf_counter()
    callers = (
        repeat(port, request, lambda: time.perf_counter() > began + seconds) for _ in range(CONNECTIONS)
    )
    times = np.concatenate(await asyncio.gather(*callers))
    median, p99 = np.percentile(times, [50, 99])
    return f"{len(times) / (time.perf_counter() - began):,.0f}", median, p99


@contextlib.contextmanager
def empty_server() -> Iterator[int]:
    """Serve the empty route, and give its port."""
    port = free_port()
    options = ("--port", str(port), "--log-level", "warning")
    with subprocess.Popen(
        [sys.executable, "-m", "uvicorn", "benchmarks.http_load:empty_app", *options]
    ) as server:
        try:
            wait_until(
                lambda: any(c.status == "LISTEN" for c in psutil.Process(server.pid).net_connections())
            )
            yield port
        finally:
            server.terminate()


@contextlib.contextmanager
def every_core_busy(service: Service) -> Iterator[None]:
    """Keep a simulation running in each job slot."""
    cores = len(os.sched_getaffinity(0))
    jobs = [service.http.post(EVALUATE, json=heavy()).headers["location"] for _ in range(cores)]

    def all_run() -> bool:
        return all(service.http.get(job).json()["status"] == "running" for job in jobs)

    wait_until(all_run)
    yield
    assert all_run()
    for job in jobs:
        service.http.post(f"{job}/cancel")


async def throughput(service: Service, port: int, seconds: float) -> None:
    """Load the empty route, /healthz and the analytic request in turn."""
    rows = []
    with empty_server() as empty_port:
        routes = {
            "empty FastAPI": (empty_port, HEALTH),
            "/healthz": (port, HEALTH),
            "analytic": (port, SMALL),
        }
        for state, setting in (
            ("idle", contextlib.nullcontext()),
            ("jobs on every core", every_core_busy(service)),
        ):
            with setting:
                rows += [(state, name, *await load(*target, seconds)) for name, target in routes.items()]
    print_table("Throughput", ("Machine", "Route", "Requests/s", "Median, ms", "p99, ms"), rows)


def largest_requests(share: float) -> Iterator[tuple[str, bytes, int]]:
    """List a name, a request and the number of copies to send at once. `share` scales the sizes down."""

    def size(limit: int) -> int:
        return max(2, int(limit * share))

    machines, breakdowns = size(limits.MACHINES), size(limits.LEDGER_ROWS)
    plant = one_machine(count=machines) | {"repairmen": machines // 4}
    yield "1,000,000 machines", wire("POST", EVALUATE, json=plant), 1
    open_crew = {"machines": plant["machines"], "repairman_cost": 1, "downtime_cost": 5}
    yield "staffing 1,000,000 machines", wire("POST", "/v1/repairman/staffing", json=open_crew), 1
    pools = one_machine(count=size(720_720)) | {"repairmen": size(720_720)}
    yield "pooling in 240 ways", wire("POST", "/v1/repairman/pooling", json=pools), 1
    station = {"uptime": exponential(1e5), "repair_time": constant(0)}
    line = {"travel_times": 1, "stations": [station] * size(limits.STATIONS)}
    yield "10,000 stations", wire("POST", "/v1/patrol/evaluate", json=line), 1
    uptime = {"type": "empirical", "samples": [1 + n / 7e4 for n in range(size(limits.SAMPLES))]}
    samples = one_machine(uptime=uptime)
    yield "1,750,000 samples", wire("POST", EVALUATE, json=samples | {"machines": samples["machines"] * 7}), 1
    rows = [
        {"time": n * 1.01, "repair_time": 0.97, "priority": 2, "machine": f"m{n % 90}"}
        for n in range(breakdowns)
    ]
    replay = wire("POST", "/v1/queue/replay", json={"repairmen": 1, "breakdowns": rows})
    yield "replay of 250,000 breakdowns", replay, 1
    yield "6 such replays at once", replay, 6
    short = {"repairmen": 1, "breakdowns": rows[: size(IMMEDIATE_ROWS)]}
    as_csv = {"Accept": "text/csv"}
    yield "longest immediate replay, as CSV", wire("POST", "/v1/queue/replay", json=short, headers=as_csv), 1
    header, _, lines = example_files("logs/fit")[0].read_bytes().partition(b"\n")
    log = header + b"\n" + lines * (size(63 * 2**20) // len(lines))
    yield "a log of 63 MB", wire("POST", "/v1/logs/fit", files={"file": log}), 1
    wrong = {"repairmen": 1, "breakdowns": [dict.fromkeys("abcdef", 0)] * breakdowns}
    yield "250,000 invalid breakdowns", wire("POST", "/v1/queue/replay", json=wrong), 1
    unknown = dict.fromkeys(map(str, range(size(http_limits.JSON_VALUES - 1))), 0)
    yield "2,000,000 unknown fields", wire("POST", EVALUATE, json=unknown), 1
    yield "10,000,000 empty lists", wire("POST", EVALUATE, json=[[]] * size(10_000_000)), 1


async def holding(port: int, request: bytes, copies: int) -> tuple[int, float, float, str]:
    """Return the worst status, the slowest reply, and the slowest /healthz meanwhile."""

    async def send() -> tuple[int, float]:
        async with connected(port) as call:
            return await call(request)

    sent = asyncio.gather(*(send() for _ in range(copies)))
    held = max(await repeat(port, HEALTH, sent.done)) / 1000
    statuses, times = zip(*await sent, strict=True)
    return max(statuses), max(times) / 1000, held, verdict(held <= 0.5 and max(statuses) < 500)


async def worst_cases(folder: Path, share: float) -> None:
    """Use a service without a worker, so that the jobs these requests make take no time from it."""
    with Service(folder, "--no-worker", compile_ahead=True) as service:
        port = service.http.base_url.port
        rows = [(name, *await holding(port, *case)) for name, *case in largest_requests(share)]
    print_table(
        "The largest requests", ("Request", "Status", "Reply, s", "Held, s", "Held at most 0.5 s"), rows
    )


async def main(quick: bool) -> None:
    """Run the measurements."""
    with tempfile.TemporaryDirectory() as folder:
        with Service(Path(folder), compile_ahead=True) as service:
            port = service.http.base_url.port
            await first_requests(port)
            await against_health(port, rounds=200 if quick else 3000)
            job_delays(service, rounds=5 if quick else 50)
            await throughput(service, port, seconds=0.2 if quick else 4)
        await worst_cases(Path(folder), share=0.002 if quick else 1)


if __name__ == "__main__":
    asyncio.run(main(is_quick()))
