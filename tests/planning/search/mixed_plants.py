"""Small random plants that mix teams, caps, unlike groups, call-outs, stock, bays and buffers.

None has an exact answer, so every choice is simulated by `evaluate`: briefly, and at length if it is near the
best. Nothing here comes from the search.
"""

import itertools
import math
import random

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.crew.plan import plan
from roundsman.planning.evaluation import evaluate
from tests.planning.search.enumeration import filled
from tests.support.plants import constant, exponential

LOOKS = ((5_000, 1.15), (50_000, 1.025), (500_000, 1.0))
"""The breakdowns of each look at a choice, and how near the best it must then be to get the next."""


def lognormal(mean):
    return {"type": "lognormal", "mean": mean, "cv": 0.8}


def half_day(start):
    return {"cycle": 24, "periods": [{"start": start, "end": start + 12}]}


def with_shifts(rng, plant, ranges):
    """A day crew, and a night crew that is on site or on call, perhaps under a cap on their wages."""
    crews = [{"repairman_cost": rng.uniform(25, 60), "shifts": half_day(start)} for start in (0, 12)]
    for index, (crew, most) in enumerate(zip(crews, (4, 3), strict=True)):
        crew["shifts"]["periods"][0]["max_repairmen"] = most
        ranges[f"/crews/{index}/shifts/periods/0/repairmen"] = range(most + 1)
    if rng.random() < 0.6:
        terms = {
            "delay": constant(rng.uniform(0.2, 1)),
            "fee": rng.uniform(0, 80),
            "retainer": rng.uniform(1, 8),
        }
        crews[1] |= {"repairman_cost": rng.uniform(60, 200), "call_out": terms}
    else:
        plant["targets"] = {"max_labor_cost": rng.uniform(62, 110)}
    if rng.random() < 0.3:
        crews[0] |= {"hours_per_person": 36, "salary": 1900 * crews[0]["repairman_cost"]}
    plant["crews"] = crews


def with_stock(rng, plant, ranges):
    plant["machines"][0]["uses"] = {"motor": 1}
    plant["parts"] = [
        {"name": "motor", "lead_time": lognormal(rng.uniform(2, 15)), "holding_cost": rng.uniform(3, 30)}
    ]
    ranges["/parts/0/stock"] = plant["vary"]["/parts/0/stock"] = [0, 1, 2, 3, 5]


def with_bays(rng, plant, ranges):
    plant["machines"][1]["needs"] = ["bay"]
    plant["equipment"] = [{"name": "bay", "cost": rng.uniform(5, 50)}]
    ranges["/equipment/0/count"] = plant["vary"]["/equipment/0/count"] = [1, 2, 3]


def with_buffer(rng, plant, ranges):
    for group in plant["machines"]:
        group |= {"downtime_cost": 0, "output_rate": rng.uniform(90, 110) / group["count"]}
    stations = [{"group": 0, "buffer_cost": rng.uniform(0.02, 0.3)}, {"group": 1}]
    plant["lines"] = [{"stations": stations, "lost_output_cost": rng.uniform(3, 12)}]
    pointer = "/lines/0/stations/0/buffer"
    ranges[pointer] = plant["vary"][pointer] = [0, 50, 150, 400]


def mixed_plant(seed):
    """Give a plan's request, and the values of each of its choices by pointer."""
    rng = random.Random(seed)
    groups = [
        {"count": rng.randint(2, 6), "uptime": exponential(rng.uniform(8, 40))}
        | {"repair_time": lognormal(rng.uniform(1, 4)), "team_size": rng.choice([1, 1, 2])}
        | {"downtime_cost": 30 * 15 ** rng.random(), "priority": rng.choice([1, 2])}
        for _ in range(2)
    ]
    plant, ranges = {"machines": groups, "vary": {}}, {}
    if rng.random() < 0.6:
        with_shifts(rng, plant, ranges)
    else:
        plant |= {"repairman_cost": rng.uniform(20, 70), "max_repairmen": 6}
        ranges["/repairmen"] = range(1, 7)
    for add in rng.sample([with_stock, with_bays, with_buffer], 1 if "crews" in plant else 2):
        add(rng, plant, ranges)
    return plant, ranges


def simulated_cost(plant, values, breakdowns):
    document = filled(plant, values) | {
        "simulation": {"seed": 99, "precision": 1e-6, "max_breakdowns": breakdowns}
    }
    try:
        cost = evaluate(validate(RepairmanRequest, document)).measures.cost
    except RoundsmanError:
        return math.inf
    return cost.total if cost.labor <= plant.get("targets", {}).get("max_labor_cost", math.inf) else math.inf


def excess_of_the_plan(seed):
    """Give the cost of the plan's choice over that of the best of all choices; 1 if rightly there is none."""
    plant, ranges = mixed_plant(seed)
    chosen = plan(validate(PlanRequest, plant | {"simulation": {"seed": seed}})).choice
    choices = [dict(zip(ranges, values, strict=True)) for values in itertools.product(*ranges.values())]
    for breakdowns, near in LOOKS:
        costs = [simulated_cost(plant, choice, breakdowns) for choice in choices]
        if chosen is None or min(costs) == math.inf:
            return 1.0 if chosen is None and min(costs) == math.inf else math.inf
        own, lowest = costs[choices.index(chosen)], min(costs)
        choices = [
            one for one, cost in zip(choices, costs, strict=True) if cost <= near * lowest or one == chosen
        ]
        if len(choices) == 1:
            break
    return own / lowest
