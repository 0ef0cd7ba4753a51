"""Time the exact solvers of the repairman model, with all measures, from request to result."""

from functools import partial
from typing import Any

from benchmarks.harness import best_seconds, is_quick, print_table, verdict
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.crew_size import RepairmanStaffingRequest
from roundsman.planning.crew.staffing import staff
from roundsman.planning.evaluation import evaluate

TARGET_MILLISECONDS = 20


def group(count: int, uptime: float = 99, **repair_time: Any) -> dict[str, Any]:
    return {
        "count": count,
        "uptime": {"type": "exponential", "mean": uptime},
        "repair_time": {"type": "exponential", "mean": 1} | repair_time,
    }


def time_plant(repairmen: int, *groups: dict[str, Any]) -> tuple[str, float]:
    request = RepairmanRequest.model_validate(
        {"repairmen": repairmen, "machines": list(groups), "method": "analytic"}
    )
    return evaluate(request).algorithm, 1e3 * best_seconds(partial(evaluate, request))


def main() -> None:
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
