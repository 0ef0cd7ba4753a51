"""How often a simulation's 95% interval holds the true value, over 2,000 seeds of each of seven plants.

The true values come from the analytic solvers. None covers the weekly plant, the depot or the line, so the
truth of each is one run up to 400 times as long as the others. Every run finds its own warm-up and stops by
its own margin.
"""

import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.harness import command_line, print_table, verdict
from benchmarks.plants import DEPOT, line, lognormal, period, weibull
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.patrol.line import PatrolRequest
from roundsman.planning.evaluation import evaluate
from tests.support.plants import example, exponential

SEEDS = 2_000
LEAST, MOST = 0.93, 0.98
COMMON = ("mean_wait", "mean_downtime", "machines_down", "utilization")


FLEET = {"count": 10, "uptime": exponential(300), "repair_time": {"type": "lognormal", "mean": 30, "cv": 1}}
WEEKLY = {
    "production": {"periods": [period(6, 22)]},
    "shifts": {"periods": [period(6, 14, repairmen=2), period(7, 13, ["sat"], repairmen=1)]},
    "machines": [
        {
            "count": 12,
            "failure_modes": [
                {"name": "wear", "uptime": weibull(2.5, 200), "repair_time": lognormal(3, 0.5)},
                {"name": "jam", "uptime": exponential(30), "repair_time": lognormal(0.7, 0.6)},
            ],
            "planned_work": [{"every": 120, "duration": lognormal(1.5, 0.3), "renews": ["wear"]}],
        }
    ],
}
SLOW_DEPOT = DEPOT | {
    "parts": [
        DEPOT["parts"][0] | {"stock": 14, "lead_time": lognormal(1_000, 0.4)},
        DEPOT["parts"][1] | {"stock": 70, "order_size": 30, "lead_time": lognormal(500, 0.3)},
    ]
}
"""Its parts take weeks to come, and its repairs take hours."""
SLOW_LINE = line(3, uptime=600, repair_time=60, buffer=3_000, repairmen=1)
"""A buffer holds two days' output, and the stations are alike, so its level wanders for months."""
PLANTS = {
    "A depot with long lead times": (
        RepairmanRequest.model_validate(SLOW_DEPOT),
        0.03,
        ("availability", "cost.total", "parts.0.fill_rate", "parts.1.mean_on_hand", "backlog.0.open_jobs"),
    ),
    "A line with buffers of two days": (
        RepairmanRequest.model_validate(SLOW_LINE),
        0.03,
        ("lines.0.throughput", "lines.0.lost_output", "lines.0.stations.0.mean_level"),
    ),
    "A week with planned work": (
        RepairmanRequest.model_validate(WEEKLY),
        0.01,
        (
            "availability",
            "lost_share.planned",
            "groups.0.failure_modes.0.mean_downtime",
            "groups.0.planned_work.0.mean_wait_to_start",
        ),
    ),
    "M/M/1 at load 0.9": (
        QueueRequest(repairmen=1, interarrival_time=exponential(1 / 0.9), repair_time=exponential(1)),
        0.07,
        ("wait_probability", "wait_to_start_quantiles.p90"),
    ),
    "Zhang's plant, 2 repairmen": (
        QueueRequest.model_validate(example("queue/evaluate/zhang")),
        0.05,
        ("mean_wait_to_start", "classes.0.mean_wait", "classes.2.mean_wait"),
    ),
    "10 machines, lognormal repairs": (
        RepairmanRequest(repairmen=1, machines=[FLEET]),
        0.03,
        ("availability",),
    ),
    "Bunday's patrolled line": (
        PatrolRequest.model_validate(example("patrol/evaluate/bunday")),
        0.01,
        ("availability", "cycle_time", "stations.0.availability"),
    ),
}
"""Each plant's request, the precision asked of it, and the figures checked beside the common ones."""


def figure(node, path):
    for name in path.split("."):
        node = node[int(name)] if name.isdigit() else getattr(node, name)
    return node


def simulate(plant, seed):
    """Return one run's figures, their margins, and its length."""
    request, precision, paths = PLANTS[plant]
    request = request.with_simulation(seed=seed, precision=precision)
    result = evaluate(request.model_copy(update={"method": "simulation"}))
    sides = [[figure(side, path) for path in COMMON + paths] for side in (result.measures, result.margins)]
    return *sides, result.simulation.breakdowns


def rows(pool, plants, seeds, is_quick):
    for plant in plants:
        request, precision, paths = PLANTS[plant]
        exact = evaluate(
            request.with_simulation(seed=len(seeds), precision=precision / (2 if is_quick else 20))
        ).measures
        truth = [figure(exact, path) for path in COMMON + paths]
        values, margins, lengths = zip(*pool.map(partial(simulate, plant), seeds, chunksize=5), strict=True)
        covered = (np.abs(np.array(values) - truth) <= np.array(margins)).mean(axis=0)
        for path, true, share in zip(COMMON + paths, truth, covered, strict=True):
            cells = f"`{path}`", f"{true:.5g}", f"{share:.1%}", verdict(LEAST <= share <= MOST)
            yield plant, precision, f"{np.mean(lengths):,.0f}", *cells


def main():
    parser = command_line()
    parser.add_argument("--seeds", type=int, default=SEEDS, help="runs of each plant")
    parser.add_argument("--only", nargs="+", default=[""], help="only the plants with one of these words")
    options = parser.parse_args()
    seeds, cores = (range(10), 1) if options.quick else (range(options.seeds), 2)
    plants = [plant for plant in PLANTS if any(word in plant for word in options.only)]
    noise = 1.96 * math.sqrt(0.95 * 0.05 / len(seeds))
    with ProcessPoolExecutor(cores) as pool:
        print_table(
            f"Coverage of the 95% interval over {len(seeds):,} seeds (itself good to {noise:.1%})",
            ["Plant", "Precision", "Breakdowns a run", "Figure", "True value", "Covered", "93% to 98%"],
            rows(pool, plants, seeds, options.quick),
        )


if __name__ == "__main__":
    main()
