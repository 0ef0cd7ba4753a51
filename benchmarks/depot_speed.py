"""Speed of the crew simulator on a depot: beside the factory, and as its store grows.

A job is a repair, a piece of planned work or a backlog job. Times are processor time for a whole evaluation,
with all measures and margins. The plants take turns, three times over, and the best time of each counts.
"""

import copy

from benchmarks.crew_timing import timed
from benchmarks.harness import is_quick, print_table, verdict
from benchmarks.plants import DEPOT, FACTORY, lasting
from tests.support.plants import exponential

PART_COUNTS = (10, 200, 2_000)
KINDS_OF_JOB, PARTS_OF_A_JOB = 200, 10
GROWTH = 1.25
"""A job that costs no more than this many times the first one's has not grown beyond the timing's noise."""


def jobs_a_second(plant, breakdowns):
    """Give every job a `job_cost` of 1, so that the cost of materials counts the jobs of a time unit."""
    plant = copy.deepcopy(plant)
    kinds = [
        one for group in plant["machines"] for one in group["failure_modes"] + group.get("planned_work", [])
    ]
    for kind in kinds + plant.get("backlog", []):
        kind["job_cost"] = 1
    result, seconds = timed("repairman", lasting(plant, breakdowns))
    jobs_per_breakdown = result.measures.cost.materials / result.measures.breakdown_rate
    return result.simulation.breakdowns * jobs_per_breakdown / seconds


def best_speeds(plants, breakdowns):
    turns = [[jobs_a_second(plant, breakdowns) for plant in plants] for _ in range(3)]
    return [max(speeds) for speeds in zip(*turns, strict=True)]


def depot_rows(scale):
    depot, factory = best_speeds([DEPOT, FACTORY], 3_000_000 // scale)
    yield f"{depot:,.0f}", f"{factory:,.0f}", depot / factory, 0.5, verdict(depot / factory >= 0.5)


def depot_with(parts):
    """Describe a depot whose failure modes use this many parts in turn. All else is the same at every size.

    A part is ordered for each one used, so every job costs the same number of claims, orders and deliveries.
    The stock is large enough that few jobs wait for it.
    """
    hose, modes_in_group = DEPOT["machines"][0]["failure_modes"][1], 20
    modes = [
        hose
        | {"name": f"mode {n}", "uptime": exponential(10 * KINDS_OF_JOB)}
        | {"uses": {f"part {(n * PARTS_OF_A_JOB + k) % parts}": 1 for k in range(PARTS_OF_A_JOB)}}
        for n in range(KINDS_OF_JOB)
    ]
    groups = [
        {"count": 1, "failure_modes": modes[first : first + modes_in_group]}
        for first in range(0, KINDS_OF_JOB, modes_in_group)
    ]
    part = {"stock": 15, "lead_time": exponential(48), "holding_cost": 1}
    return DEPOT | {"machines": groups, "parts": [part | {"name": f"part {n}"} for n in range(parts)]}


def store_rows(scale):
    """Time two lengths of run, and count the difference, which leaves out reading and writing 2,000 parts."""
    plants, breakdowns = [depot_with(parts) for parts in PART_COUNTS], 600_000 // scale
    short, long = best_speeds(plants, breakdowns // 4), best_speeds(plants, breakdowns)
    costs = [1e9 * (4 / whole - 1 / quarter) / 3 for quarter, whole in zip(short, long, strict=True)]
    for parts, cost, speed in zip(PART_COUNTS, costs, long, strict=True):
        yield (
            f"{parts:,}",
            round(1e9 / speed),
            round(cost),
            cost / costs[0],
            verdict(cost <= GROWTH * costs[0]),
        )


def main():
    scale = 20 if is_quick() else 1
    print_table("Jobs a second", ["The depot", "The factory", "Ratio", "Goal", ""], depot_rows(scale))
    header = ["Parts", "ns a job, all told", "ns for one more job", "Over the first", f"At most {GROWTH}"]
    print_table(
        f"A depot with {KINDS_OF_JOB:,} failure modes, by its number of parts", header, store_rows(scale)
    )


if __name__ == "__main__":
    main()
