"""What 500 idle event streams cost the API process, beside the first release.

The service has no worker, so its one job stays queued and every stream is idle. The table gives the share of
a core that the process uses meanwhile, and how long the job's cancellation takes to reach every stream.
"""

import contextlib
import socket
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from benchmarks.harness import is_quick, print_table, released_python
from tests.support.calls import AS_JOB, EVALUATE, one_machine
from tests.support.service import Service, as_module


def read_until(stream: socket.socket, words: bytes) -> None:
    """Read a stream until it has said some words."""
    text = b""
    while words not in text:
        if not (chunk := stream.recv(65536)):
            raise ConnectionError(f"The stream ended after {text[-200:]!r}.")
        text += chunk


def measure(route: str, streams: int, seconds: float, **release: Any) -> tuple[float, float]:
    """Return the percentage of a core while the streams idle, and the milliseconds to reach them all."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        service = stack.enter_context(Service(folder, "--no-worker", command=as_module, **release))
        job = service.http.post(EVALUATE, json=one_machine(), headers=AS_JOB).json()
        address = ("127.0.0.1", service.http.base_url.port)
        links = [stack.enter_context(socket.create_connection(address, timeout=60)) for _ in range(streams)]
        for link in links:
            link.sendall(f"GET {route.format(id=job['id'])} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        for link in links:
            read_until(link, b'"queued"')
        time.sleep(seconds / 3)  # Young streams are polled more often.
        load = psutil.Process(service.process.pid).cpu_percent(seconds)
        began = time.perf_counter()
        service.http.post(f"/v1/jobs/{job['id']}/cancel")
        for link in links:
            read_until(link, b'"canceled"')
        return load, 1000 * (time.perf_counter() - began)


def main(quick: bool) -> None:
    """Measure each kind of stream on a service of its own."""
    streams, seconds = (20, 1) if quick else (500, 10)
    cases: list[tuple[str, str, dict[str, Any]]] = [
        ("today", "/v1/events", {}),
        ("today", "/v1/jobs/{id}/events", {}),
        (
            "first release",
            "/v1/jobs/{id}/events",
            {"variables": {"PYTHONPATH": released_python()[1]["PYTHONPATH"]}},
        ),
    ]
    print_table(
        f"{streams} idle event streams",
        ("Release", "Route", "Share of a core, %", "An ending reaches all, ms"),
        (
            (name, f"`{route}`", *measure(route, streams, seconds, **release))
            for name, route, release in cases
        ),
    )


if __name__ == "__main__":
    main(is_quick())
