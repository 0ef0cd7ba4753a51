"""The first start, from an empty cache of kernels, against a release in the same run.

Each side starts `roundsman serve` with a new NUMBA_CACHE_DIR, and is asked for an exact and a simulated
answer as soon as it listens. The target is a first simulated answer in at most 0.6 of the release's time. The
release's start alone takes two to three minutes.
"""

import contextlib
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from benchmarks.harness import SECOND_RELEASE, command_line, print_table, python_of, released_python, verdict
from tests.support.calls import EVALUATE
from tests.support.plants import example
from tests.support.service import Process, free_port, wait_until

EXACT = example("repairman/evaluate/looms")
SIMULATED = EXACT | {"method": "simulation", "simulation": {"seed": 1, "precision": 0.05}}


def first_start(python: tuple[list[str], dict[str, str]], quick: bool) -> list[float]:
    """Return the seconds to the page, to an exact answer, to a simulated one, and to readiness."""
    port, began = free_port(), time.perf_counter()

    def seconds_until(ask: Callable[[], httpx.Response]) -> float:
        def is_answered() -> bool:
            with contextlib.suppress(httpx.ConnectError):
                reply = ask()
                assert reply.status_code in (200, 503), reply.text
                return reply.status_code == 200
            return False

        wait_until(is_answered, seconds=900, every=0.2)
        return time.perf_counter() - began

    with (
        tempfile.TemporaryDirectory() as folder,
        Process(
            *(Path(folder), "serve", "--port", str(port)),
            command=lambda *arguments: [*python[0], "-m", "roundsman", *arguments],
            variables={"PYTHONPATH": python[1]["PYTHONPATH"]}
            | ({} if quick else {"NUMBA_CACHE_DIR": folder}),
            compile_ahead=True,
        ),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=900, trust_env=False) as http,
        ThreadPoolExecutor(4) as threads,
    ):
        questions = (
            lambda: http.get("/"),
            lambda: http.post(EVALUATE, json=EXACT),
            lambda: http.post(EVALUATE, json=SIMULATED, headers={"Prefer": "wait=300"}),
            lambda: http.get("/readyz"),
        )
        return list(threads.map(seconds_until, questions))


def main() -> None:
    """Start today's source, and then the release. `--quick` keeps their caches."""
    parser = command_line()
    parser.add_argument("--released", type=Path, help=f"a checkout of {SECOND_RELEASE}; by default from git")
    options = parser.parse_args()
    release = python_of(options.released) if options.released else released_python(SECOND_RELEASE)
    today, then = (
        first_start(side, options.quick) for side in (python_of(Path(__file__).parents[1]), release)
    )
    names = ("The page", "An exact answer", "A simulated answer", "/readyz")
    rows = [
        (name, new, old, new / old, verdict(new <= 0.6 * old) if "simulated" in name else "")
        for name, new, old in zip(names, today, then, strict=True)
    ]
    print_table("The first start", ("Until", "Today, s", "The release, s", "Ratio", "At most 0.6"), rows)


if __name__ == "__main__":
    main()
