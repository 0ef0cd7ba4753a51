"""Time and memory of a log fit, from the file's bytes to the reply's JSON, for synthetic CSV and XLSX.

The plant works two shifts, and has kinds of machine, failure modes, trades and planned work.
"""

import multiprocessing
import subprocess
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from typing import NamedTuple

import psutil
from threadpoolctl import threadpool_limits

from benchmarks.harness import is_quick, print_table, released_python, verdict
from roundsman.logs import limits
from roundsman.logs.fit import fit_log, needs_job
from roundsman.models.logs.form import LogFitRequest
from tests.logs.synthetic import START, as_csv, as_workbook, plant_log

HEADER = [
    *("Work order", "Machine", "Failed at", "Started at", "Finished at"),
    *("Machine type", "Work type", "Failure mode", "Trade"),
]
MODES = [("bearing", "mechanical"), ("drive", "electrical"), ("belt", "mechanical"), ("sensor", "electrical")]
MOST_SECONDS = {"CSV": 10, "XLSX": 30}
RELEASED_FIT = """
import sys, time
from roundsman.logs.fit import fit_log
from roundsman.models.logs.fit import LogFitRequest
request, start = LogFitRequest(file=sys.stdin.buffer.read()), time.perf_counter()
fit_log(request).model_dump_json()
print(time.perf_counter() - start)
"""
MOST_GROWTH = 1.5
"""How much more a row may cost in the larger log than in the smaller, if growth is to count as linear."""


class Cost(NamedTuple):
    is_job: bool
    deciding: float
    seconds: float
    megabytes: float


def in_two_shifts(moment: datetime) -> datetime:
    """Move a time of a plant that never stops to the same working time in Mon-Fri 06:00-22:00."""
    days, rest = divmod(moment - START, timedelta(hours=16))
    return START + timedelta(days=7 * (days // 5) + days % 5, hours=6) + rest


def files(rows: int) -> dict[str, bytes]:
    """Write one log both ways. One row in twenty is planned work."""
    table: list[list[object]] = [list(HEADER)]
    for number, order in enumerate(plant_log(rows, machines=300, repairmen=8, uptime=100)):
        group, work = f"kind {int(order.machine[1:]) % 3}", "Corrective" if number % 20 else "Preventive"
        times = map(in_two_shifts, order[1:])
        table.append([f"WO-{number}", order.machine, *times, group, work, *MODES[number % 7 % 4]])
    return {"CSV": as_csv(table), "XLSX": as_workbook(Log=table)}


def released_seconds(content: bytes) -> float:
    """Time the second release on the same file."""
    command, environment = released_python("7988533")
    return float(subprocess.check_output([*command, "-c", RELEASED_FIT], input=content, env=environment))


def measure(content: bytes, rows: int) -> Cost:
    """Fit one log, watching how far the process's memory rises. That of calamine's process is not counted."""
    threadpool_limits(1)  # As in the service.
    process, done = psutil.Process(), threading.Event()
    memory = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.02):
            memory.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    request, start = LogFitRequest(file=content), time.perf_counter()
    is_job = needs_job(request)
    deciding = time.perf_counter() - start
    result = fit_log(request)
    reply = result.model_dump_json()
    seconds = time.perf_counter() - start
    memory.append(process.memory_info().rss)
    done.set()
    assert result.rows.read == rows, reply[:1000]
    assert result.requests.plant, result.warnings
    return Cost(is_job, deciding, seconds, (max(memory) - memory[0]) / 2**20)


def main() -> None:
    immediate, small, large = (
        (100, 200, 2_000) if is_quick() else (limits.IMMEDIATE_LINES - 1, 20_000, 200_000)
    )
    costs: dict[tuple[str, int], Cost] = {}
    released: dict[tuple[str, int], float] = {}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        for rows in (immediate, small, large):
            for kind, content in files(rows).items():
                costs[kind, rows] = fresh.submit(measure, content, rows).result()
                if rows != small and kind == "CSV" and not is_quick():
                    released[kind, rows] = released_seconds(content)
    print_table(
        "Fitting a log of nine columns",
        [
            "File",
            "Rows",
            "Answer",
            "Seconds to decide",
            "Seconds in all",
            "Added memory, MB",
            "Seconds in 7988533",
        ],
        [
            (
                kind,
                f"{rows:,}",
                "job" if cost.is_job else "at once",
                *cost[1:3],
                round(cost.megabytes),
                released.get((kind, rows), "-"),
            )
            for (kind, rows), cost in sorted(costs.items())
        ],
    )
    held = max(cost.deciding if cost.is_job else cost.seconds for cost in costs.values())
    targets = [(f"Seconds before a job, or a reply to {immediate:,} rows", held, 1.0)]
    for kind in ("CSV", "XLSX"):
        less, more = costs[kind, small], costs[kind, large]
        targets += [
            (f"{kind}: seconds for {large:,} rows", more.seconds, MOST_SECONDS[kind]),
            (f"{kind}: growth of time per row", more.seconds / less.seconds * small / large, MOST_GROWTH),
            (
                f"{kind}: growth of memory per row",
                more.megabytes / less.megabytes * small / large,
                MOST_GROWTH,
            ),
        ]
    print_table(
        "Targets",
        ["Figure", "Measured", "At most", "Verdict"],
        [(name, value, most, verdict(value <= most)) for name, value, most in targets],
    )


if __name__ == "__main__":
    main()
