"""How much one key's heaviest requests delay those of another, and /healthz.

The service is the real `roundsman serve --no-worker` on loopback, so that only the work before each reply is
measured. One key sends copies of a heavy request at once. Until they are answered, a second key repeats a
small evaluation and a replay of 5,000 rows, and asks /healthz. Each is compared with its time on the idle
service: the target is a median of at most 4 times that, and no /healthz slower than 0.5 s.
"""

import asyncio
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import is_quick, print_table, verdict
from benchmarks.http_load import HEALTH, connected, wire
from tests.support.calls import EVALUATE, one_machine
from tests.support.plants import example
from tests.support.service import Service

GREEDY, MODEST = "greedy-0123456789", "modest-0123456789"


def post(secret: str, path: str, body: dict[str, Any]) -> bytes:
    """Write a request of one key."""
    return wire("POST", path, json=body, headers={"X-API-Key": secret})


def replay(secret: str, rows: int) -> bytes:
    """Write a replay of so many breakdowns."""
    breakdowns = [{"time": n * 1.01, "repair_time": 0.97, "machine": f"m{n % 90}"} for n in range(rows)]
    return post(secret, "/v1/queue/replay", {"repairmen": 1, "breakdowns": breakdowns})


def heavy_requests(size: int) -> Iterator[tuple[str, bytes, int]]:
    """List a name, a request and the number of copies to send at once."""
    scenarios = [{"name": f"{n}", "scale": {"/machines/0/uptime": 1 + n / 100}} for n in range(1, 51)]

    def comparison(base: dict[str, Any]) -> bytes:
        return post(GREEDY, "/v1/repairman/compare", {"base": base, "scenarios": scenarios})

    two_cycles = {
        "machines": one_machine()["machines"],
        "production": {"cycle": 24, "periods": [{"start": 0, "end": 16}]},
        "shifts": {"cycle": 24.0025, "periods": [{"start": 0, "end": 8, "repairmen": 1}]},
    }
    yield "20 comparisons, cycles of 24 and 24.0025", comparison(two_cycles), 20
    samples = {"type": "empirical", "samples": [1 + n / 7e4 for n in range(size)]}
    yield f"2 comparisons of {size:,} samples", comparison(one_machine(uptime=samples)), 2
    yield f"6 replays of {size:,} breakdowns", replay(GREEDY, size), 6


async def probe(port: int, requests: list[bytes], until: Callable[[], bool]) -> list[list[float]]:
    """Send the requests in turn, over and over, and list the milliseconds of each."""
    times: list[list[float]] = [[] for _ in requests]
    async with connected(port) as call:
        while not times[0] or not until():
            for request, its_times in zip(requests, times, strict=True):
                status, milliseconds = await call(request)
                assert status == 200, status
                its_times.append(milliseconds)
    return times


async def beside(port: int, heavy: bytes, copies: int, others: list[bytes]) -> tuple[float, ...]:
    """Return the seconds of the slowest heavy reply and /healthz, and the others' median milliseconds."""

    async def send() -> float:
        async with connected(port) as call:
            status, milliseconds = await call(heavy)
        assert status in (200, 202), status
        return milliseconds

    async def slowest_health() -> float:
        slowest = 0.0
        while not sent.done():
            ((milliseconds,),) = await probe(port, [HEALTH], lambda: True)
            slowest = max(slowest, milliseconds)
            await asyncio.sleep(0.02)
        return slowest

    sent = asyncio.gather(*(send() for _ in range(copies)))
    health, times = await asyncio.gather(slowest_health(), probe(port, others, sent.done))
    return max(await sent) / 1000, health / 1000, *map(statistics.median, times)


async def main(quick: bool) -> None:
    """Run the measurements."""
    others = [post(MODEST, EVALUATE, example("repairman/evaluate/looms")), replay(MODEST, 5000)]
    settings = {"api_keys": f"greedy:{GREEDY},modest:{MODEST}", "compile_ahead": not quick}
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder), "--no-worker", **settings) as service:
        port, rows = service.http.base_url.port, []
        await probe(port, others, lambda: True)
        end = time.monotonic() + 3
        usual = list(map(statistics.median, await probe(port, others, lambda: time.monotonic() > end)))
        for name, heavy, copies in heavy_requests(2000 if quick else 250_000):
            reply, health, *medians = await beside(port, heavy, copies, others)
            ratios = [median / alone for median, alone in zip(medians, usual, strict=True)]
            rows.append((name, reply, health, *ratios, verdict(health < 0.5 and max(ratios) <= 4)))
    header = (
        "One key sends",
        "Last reply, s",
        "Slowest /healthz, s",
        "Small, times",
        "Replay, times",
        "Targets",
    )
    print_table(f"Beside a greedy key (alone: {usual[0]:.2g} ms and {usual[1]:.0f} ms)", header, rows)


if __name__ == "__main__":
    asyncio.run(main(is_quick()))
