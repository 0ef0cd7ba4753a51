"""Layout and zones of patrolled lines: their time, how near their searches come, and the paper's advice.

All lines are synthetic. The searches that long lines get are forced on short ones, whose optimum is proven.
"""

import time
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from benchmarks.harness import is_quick, print_table, verdict
from roundsman import operations
from roundsman.models.patrol.line import LayoutRequest, PatrolRequest, PatrolStaffingRequest
from roundsman.planning.evaluation import evaluate
from roundsman.planning.patrol.layout import best_order, order_search
from roundsman.planning.patrol.layout.orders import Arrangements
from roundsman.planning.patrol.zones import staffing as zones
from roundsman.planning.patrol.zones import zone_costs
from tests.support.plants import constant, exponential
from tests.support.random_lines import random_line, with_repairs

TARGET_SECONDS, TARGET_STATIONS = 60, 30
LOADS = (0.3, 0.8, 2.0)
COSTS = {"repairman_cost": 25, "downtime_cost": 60}
ROUNDING = 1e-10


def timings(sizes: list[tuple[int, bool]]) -> Iterator[list[object]]:
    for size, is_random in sizes:
        fields = random_line(size, 1, 0.8, simulation={"seed": 1}, **COSTS)
        fields = with_repairs(fields, exponential) if is_random else fields
        for name in ("patrol/layout", "patrol/staffing"):
            operation = operations.OPERATIONS[name]
            start = time.perf_counter()
            result = operation.run(operation.request.model_validate(fields), lambda share: None)
            seconds = time.perf_counter() - start
            if name == "patrol/layout":
                before, after = result.current.measures.availability, result.best.measures.availability
                found = f"availability {before:.4f} to {after:.4f}"
            else:
                found = f"{result.best_repairmen} repairmen, of {len(result.options)} options"
            target = verdict(seconds <= TARGET_SECONDS) if size == TARGET_STATIONS else ""
            yield [name, size, "exponential" if is_random else "constant", found, seconds, target]


def downtime(fields: dict, order: list[int]) -> float:
    line = fields | {"stations": [fields["stations"][index] for index in order]}
    return evaluate(PatrolRequest.model_validate(line)).measures.machines_down


def least_downtime(fields: dict) -> tuple[float, list[int]]:
    result = best_order.best_layout(LayoutRequest.model_validate(fields))
    assert result.proven_optimal
    return result.best.measures.machines_down, result.order


def summary(excesses: list[float]) -> list[str]:
    """Say how often an excess over the optimum is 0, and how large it gets."""
    return [f"{sum(excess < ROUNDING for excess in excesses)} of {len(excesses)}", f"{max(0, *excesses):.3%}"]


def layout_searches(counts: dict[int, int]) -> Iterator[list[object]]:
    for size, count in counts.items():
        alone, with_chain = [], []
        for seed in range(count):
            fields = random_line(size, seed, LOADS[seed % len(LOADS)])
            request, (least, _) = LayoutRequest.model_validate(fields), least_downtime(fields)
            with (
                patch.object(order_search, "_EVERY_ARRANGEMENT_UP_TO", 0),
                patch.multiple(best_order, ALWAYS_PROVEN_UP_TO=0, _PROOF_SECONDS=0),
            ):
                first = order_search.ranking(request, Arrangements(request), lambda share: None)[0]
                alone.append(downtime(fields, list(first)) / least - 1)
                with_chain.append(best_order.best_layout(request).best.measures.machines_down / least - 1)
        yield [size, "search alone, as from 11 stations", *summary(alone)]
        yield [size, "search and chain, as for 8 to 10", *summary(with_chain)]


def zone_searches(size: int, count: int) -> Iterator[list[object]]:
    for route in ("back_and_forth", "loop"):
        excesses = []
        for seed in range(count):
            fields = random_line(size, seed, LOADS[seed % len(LOADS)], route=route, **COSTS)
            request = PatrolStaffingRequest.model_validate(fields | {"min_repairmen": 2, "max_repairmen": 5})
            proven = zones.staff_line(request).options
            assert all(option.proven_optimal for option in proven)
            with patch.object(zone_costs, "_SHORT_ZONES_SECONDS", 0):
                found = zones.staff_line(request).options
            excesses += [
                one.result.measures.machines_down / best.result.measures.machines_down - 1
                for one, best in zip(found, proven, strict=True)
            ]
        yield [size, route, *summary(excesses)]


def advice(size: int, count: int) -> Iterator[list[object]]:
    """Rank stations by repair work per unit of running time, and fill the line from the middle outwards."""
    inside_out = np.argsort(abs(np.arange(size) - (size - 1) / 2), kind="stable")
    for differing in (["uptime"], ["repair_time"], ["uptime", "repair_time"]):
        for load in LOADS:
            in_middle, advised, opposite = 0, [], []
            for seed in range(count):
                rng = np.random.default_rng(seed)
                rates, repairs = (
                    np.exp(rng.uniform(0, 2, size) * (name in differing))
                    for name in ("uptime", "repair_time")
                )
                repairs *= 9 / repairs.mean()
                rates *= load / (rates @ repairs)
                stations = [
                    {"uptime": exponential(1 / rate), "repair_time": constant(repair)}
                    for rate, repair in zip(rates.tolist(), repairs.tolist(), strict=True)
                ]
                fields, worst_first = {"stations": stations, "travel_times": 1}, np.argsort(-rates * repairs)
                least, order = least_downtime(fields)
                in_middle += abs(order.index(worst_first[0]) - (size - 1) / 2) < 1
                for excesses, ranked in ((advised, worst_first), (opposite, worst_first[::-1])):
                    excesses.append(downtime(fields, ranked[np.argsort(inside_out)].tolist()) / least - 1)
            means = (f"{np.mean(excesses):.2%}" for excesses in (advised, opposite))
            yield [" and ".join(differing), load, f"{in_middle} of {count}", *means]


def main() -> None:
    quick = is_quick()
    operations.warm_up()
    print_table(
        f"Time on one core (target: {TARGET_STATIONS} stations within {TARGET_SECONDS} s)",
        ["Route", "Stations", "Repair times", "Found", "Seconds", "Target"],
        timings(
            [(5, False), (3, True)]
            if quick
            else [(7, False), (7, True), (30, False), (30, True), (100, False)]
        ),
    )
    print_table(
        "Layout search against the proven best order",
        ["Stations", "Method", "Optimum found", "Largest extra downtime"],
        layout_searches({5: 3} if quick else {6: 45, 7: 6}),
    )
    print_table(
        "Zone search against the proven best zones, for 2 to 5 repairmen",
        ["Stations", "Route", "Optimum found", "Largest extra downtime"],
        zone_searches(*((6, 2) if quick else (10, 9))),
    )
    size, count = (5, 4) if quick else (6, 12)
    print_table(
        f"Worst stations in the middle, on lines of {size}: mean extra downtime over the best order",
        [
            "Stations differ in",
            "Repair load",
            "Worst is in the middle of the best order",
            "Advice",
            "Its opposite",
        ],
        advice(size, count),
    )


if __name__ == "__main__":
    main()
