"""Time the exact solvers of the repairman model, with all measures, from request to result."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import best_seconds, is_quick, print_table, released_python, verdict
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.crew_size import RepairmanStaffingRequest
from roundsman.planning.crew.staffing import staff
from roundsman.planning.evaluation import evaluate

TARGET_MILLISECONDS = 20
SHIFTS = [("06:00", "14:00"), ("12:00", "02:00")]


def group(count: int, uptime: float = 99, **repair_time: Any) -> dict[str, Any]:
    return {
        "count": count,
        "uptime": {"type": "exponential", "mean": uptime},
        "repair_time": {"type": "exponential", "mean": 1} | repair_time,
    }


SMALL = {
    "60 machines": {"repairmen": 2, "machines": [group(60)]},
    "Lognormal repairs": {"repairmen": 1, "machines": [group(10, type="lognormal", cv=1)]},
    "Two groups": {"repairmen": 2, "machines": [group(6), group(7, 50)]},
    "Two repair times": {"repairmen": 2, "machines": [group(2), group(3, mean=2)]},
}
SMALL_TIMER = """
import json, sys, timeit
from roundsman import RepairmanRequest
from roundsman.planning.evaluation import evaluate

def milliseconds(plant):
    work = lambda: evaluate(RepairmanRequest.model_validate(plant)).model_dump_json()
    return 1e3 * min(timeit.repeat(work, number=20, repeat=10)) / 20

print([milliseconds(plant) for plant in json.loads(sys.argv[1]).values()])
"""


def time_plant(repairmen: int | None, *groups: dict[str, Any], **fields: Any) -> tuple[str, float]:
    request = RepairmanRequest.model_validate(
        {"repairmen": repairmen, "machines": list(groups), "method": "analytic", **fields}
    )
    return evaluate(request).algorithm, 1e3 * best_seconds(partial(evaluate, request))


def time_week(count: int, repairmen: int, **fields: Any) -> tuple[str, float]:
    """Time a group in two shifts on weekdays, whose late crew stays on past midnight."""
    days = {"days": ["mon", "tue", "wed", "thu", "fri"]}
    shifts = [days | {"from": start, "to": end, "repairmen": repairmen} for start, end in SHIFTS]
    hours = {
        "production": {"periods": [days | {"from": "06:00", "to": "22:00"}]},
        "shifts": {"periods": shifts},
    }
    return time_plant(None, group(count), **hours, **fields)


def small_requests() -> Iterator[tuple[str, float, float, float]]:
    """Time small requests from JSON to JSON, in turn here and in the first release, each in a new process."""
    pythons = [([sys.executable], dict(os.environ)), released_python()]
    runs = [
        [
            json.loads(
                subprocess.check_output([*command, "-c", SMALL_TIMER, json.dumps(SMALL)], env=environment)
            )
            for command, environment in pythons
        ]
        for _ in range(1 if is_quick() else 3)
    ]
    for name, (ours, released) in zip(SMALL, np.min(runs, axis=0).T.tolist(), strict=True):
        yield name, ours, released, ours / released


def main() -> None:
    print_table("Small requests", ["Plant", "ms", "ms in the first release", "Ratio"], small_requests())
    large = 1_000 if is_quick() else 100_000
    crews = {"idle crew": large // 50, "busy crew": large // 100, "swamped crew": large // 1000}
    times = {name: time_plant(crew, group(large))[1] for name, crew in crews.items()}
    print_table(
        f"One group of {large:,} machines (target: {TARGET_MILLISECONDS} ms)",
        ["Case", "Repairmen", "ms", "Target"],
        [(name, crews[name], ms, verdict(ms <= TARGET_MILLISECONDS)) for name, ms in times.items()],
    )
    wearing = group(large // 20, large / 20, type="lognormal", cv=1)
    unlike = [group(large // 10, 50 + 10 * index) for index in range(10)]
    print_table(
        "Other plants",
        ["Plant", "Solver", "ms"],
        [
            (f"{10 * large:,} machines", *time_plant(large // 10, group(10 * large))),
            (f"{large // 20:,} machines, lognormal repairs", *time_plant(1, wearing)),
            (f"{large:,} machines in 10 groups", *time_plant(large // 80, *unlike)),
            ("20 machines, a week of shifts", *time_week(20, 1)),
            ("The same, with a response time", *time_week(20, 1, response_time=1)),
            (f"{large // 100:,} machines, a week of shifts", *time_week(large // 100, 1 + large // 10_000)),
        ],
    )
    search = RepairmanStaffingRequest.model_validate(
        {"machines": [group(large)], "repairman_cost": 1, "downtime_cost": 3}
    )
    print_table(
        f"Cheapest crew for {large:,} machines",
        ["Best", "Sizes evaluated", "ms"],
        [
            (
                staff(search).best_repairmen,
                len(staff(search).options),
                1e3 * best_seconds(partial(staff, search)),
            )
        ],
    )


if __name__ == "__main__":
    main()
