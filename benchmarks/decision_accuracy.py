"""How far simulated decisions can be trusted: what pairing saves, wrong choices, and paired margins.

Most plants here have an exact answer, and are simulated all the same. The mixed ones have none, and are held
to the simulation of every choice.
"""

import math
import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.harness import is_quick, print_table, verdict
from roundsman.models.decisions.comparison import (
    PatrolCompareRequest,
    QueueCompareRequest,
    RepairmanCompareRequest,
)
from roundsman.models.decisions.plan import PlanRequest
from roundsman.planning.comparison import compare
from roundsman.planning.crew.question import CrewQuestion
from roundsman.planning.paired.budget import Budget
from roundsman.planning.search.best import search
from tests.planning.search import enumeration
from tests.planning.search.mixed_plants import excess_of_the_plan
from tests.support.fleets import daily, group
from tests.support.plants import constant, exponential, figures

COMPARISONS, SEARCHES = 70, 30
LEAST, MOST = 0.93, 0.98
TOO_DEAR, MOST_WRONG, FAR_TOO_DEAR = 1.005, 1 / 20, 1.03

FLEET = {"repairmen": 3, "repairman_cost": 45, "downtime_cost": 200, "machines": [group(24, 50, 4)]}
SHIFTS = FLEET | {"repairmen": None, "shifts": daily((0, 16, 3), (16, 24, 2))}
STREAM = {"repairmen": 2, "interarrival_time": exponential(1), "repair_time": exponential(1.2)}
LINE = {"downtime_cost": 3, "travel_times": 1, "stations": [group(5, 60, constant(5))]}
WHAT_IFS = {
    "24 machines, one repairman fewer": (RepairmanCompareRequest, FLEET, {"set": {"/repairmen": 2}}),
    "24 machines, repairs 5% quicker": (
        RepairmanCompareRequest,
        FLEET,
        {"scale": {"/machines/0/repair_time": 0.95}},
    ),
    "24 machines, one spare": (RepairmanCompareRequest, FLEET, {"set": {"/machines/0/spares": 1}}),
    "Two shifts, one fewer by night": (
        RepairmanCompareRequest,
        SHIFTS,
        {"set": {"/shifts/periods/1/repairmen": 1}},
    ),
    "A queue, one more repairman": (QueueCompareRequest, STREAM, {"set": {"/repairmen": 3}}),
    "A patrol, a fifth less travel": (PatrolCompareRequest, LINE, {"scale": {"/travel_times": 0.8}}),
}


def one_crew_plant(rng):
    """A crew whose best size is seldom far ahead of the next."""
    machines = [group(rng.randint(20, 80), rng.uniform(20, 60), rng.uniform(2, 6))]
    return {"repairman_cost": rng.uniform(20, 60), "max_repairmen": 25, "machines": machines}, {
        "/repairmen": range(1, 26)
    }


SEARCHED = {
    "One crew, 20 to 80 machines": one_crew_plant,
    "Repairmen or spares": enumeration.spares_plant,
    "Two trades": enumeration.trades_plant,
    "Three shifts": enumeration.shifts_plant,
}


def simulated(seed):
    return {"method": "simulation", "simulation": {"seed": seed}}


def what_if(name, seed=None):
    """Give the difference that matters, and if it is simulated, its margin and that of separate runs."""
    kind, base, scenario = WHAT_IFS[name]
    answer = compare(kind(base=base | ({} if seed is None else simulated(seed)), scenarios=[scenario]))
    (changed,), path = answer.scenarios, "cost.total" if "downtime_cost" in base else "mean_wait"
    if seed is None:
        return figures(changed.difference)[path]
    apart = math.hypot(figures(answer.base.margins)[path], figures(changed.result.margins)[path])
    return figures(changed.difference)[path], figures(changed.difference_margins)[path], apart


def pairing_rows(pool, count):
    """Each what-if has seeds of its own. Only all of them together are enough to judge the coverage."""
    covered = []
    for index, name in enumerate(WHAT_IFS):
        seeds = range(index * count, (index + 1) * count)
        values, margins, apart = np.array(list(pool.map(partial(what_if, name), seeds))).T
        covered.append(np.mean(np.abs(values - what_if(name)) <= margins))
        yield name, float(np.median((apart / margins) ** 2)), f"{covered[-1]:.1%}", ""
    yield "All", "", f"{np.mean(covered):.1%}", verdict(LEAST <= np.mean(covered) <= MOST)


def excess(name, seed):
    """Give the true cost of a simulated search's choice over that of the best; 1 if rightly there is none."""
    rng = random.Random(seed)
    plant, ranges = SEARCHED[name](rng)
    plant = enumeration.with_costs_and_targets(rng, plant) | {"downtime_cost": rng.uniform(30, 300)}
    costs = enumeration.every_cost(plant, ranges)
    selection = search(CrewQuestion(PlanRequest(**plant, **simulated(seed))), Budget())
    found, lowest = (
        costs[selection.leader] if selection.meets_targets(selection.leader) else None,
        min(costs.values()),
    )
    if found is None or lowest == math.inf:
        return 1.0 if found is None and lowest == math.inf else math.inf
    return found / lowest


def search_rows(pool, seeds):
    kinds = {name: partial(excess, name) for name in SEARCHED}
    for name, excess_of in (
        kinds | {"Teams, caps, call-outs, stock, bays, buffers": excess_of_the_plan}
    ).items():
        ratios = np.array(list(pool.map(excess_of, range(seeds))))
        wrong, worst = int((ratios > TOO_DEAR).sum()), ratios.max()
        met = verdict(wrong <= MOST_WRONG * seeds and worst <= FAR_TOO_DEAR)
        yield name, seeds, int((ratios > 1 + 1e-9).sum()), wrong, f"{worst - 1:.2%}", met


def main():
    comparisons, searches = (2, 1) if is_quick() else (COMPARISONS, SEARCHES)
    with ProcessPoolExecutor() as pool:
        header = ("What if", "Variance of separate runs over paired", "Coverage", "93% to 98%")
        print_table(f"Paired differences, {comparisons} seeds each", header, pairing_rows(pool, comparisons))
        header = (
            "Random plants",
            "Searches",
            "Not the best",
            "Over 0.5% dearer, or misses a target",
            "Dearest",
            "At most 1 in 20, and none 3% dearer",
        )
        print_table("Simulated searches", header, search_rows(pool, searches))


if __name__ == "__main__":
    main()
