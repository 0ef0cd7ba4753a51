"""What all benchmarks share: one BLAS thread, the `--quick` flag, timers and Markdown tables."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import scipy.linalg  # noqa: F401  (loads both BLAS libraries, so that the limit below reaches them)
from threadpoolctl import threadpool_limits

threadpool_limits(1)

FIRST_RELEASE, SECOND_RELEASE = "c4c1368", "7988533"
"""The commits against which speed is measured."""


def command_line() -> argparse.ArgumentParser:
    """Give the parser of the script's arguments, to which it may add its own."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny sizes; the figures mean nothing")
    return parser


def is_quick() -> bool:
    """Tell whether the run is only to show that the script works."""
    return bool(command_line().parse_args().quick)


def best_seconds(
    work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter
) -> float:
    """Time `work` several times and keep the run that noise disturbed least."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def verdict(met: bool) -> str:
    """Say whether a target was met."""
    return "met" if met else "MISSED"


def released_python(commit: str = FIRST_RELEASE) -> tuple[list[str], dict[str, str]]:
    """Give the command and the environment of a Python in which `import roundsman` is a release.

    The release is unpacked from git into a temporary folder, where it stays with its compiled kernels.
    """
    folder = Path(tempfile.gettempdir()) / f"roundsman-{commit}"
    if not (folder / "service").is_dir():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return python_of(folder)


def python_of(checkout: Path) -> tuple[list[str], dict[str, str]]:
    """Give the command and the environment of a Python that imports `roundsman` from this checkout."""
    if not (checkout / "service" / "roundsman").is_dir():
        sys.exit(f"{checkout} is no checkout of Roundsman: it has no service/roundsman.")
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return [sys.executable], {**os.environ, **one_thread, "PYTHONPATH": str(checkout.resolve() / "service")}
