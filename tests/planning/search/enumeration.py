"""Small random plants with open numbers, and their best choice found by evaluating every one.

Nothing here comes from the search: choices are written into the JSON, and targets are checked by hand.
"""

import copy
import itertools
import math

import jsonpointer

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.evaluation import evaluate
from tests.support.plants import exponential

SEARCH_FIELDS = ("targets", "vary", "sensitivity", "min_repairmen", "max_repairmen", "max_spares")


def machines(rng, most, repair=None, **fields):
    times = {
        "uptime": exponential(rng.uniform(4, 40)),
        "repair_time": exponential(repair or rng.uniform(1, 8)),
    }
    return {"count": rng.randint(2, most), **times, **fields}


def spares_plant(rng):
    group = machines(rng, 9, spare_cost=rng.uniform(2, 30), max_spares=7, job_cost=rng.choice([0, 0, 200]))
    plant = {"repairman_cost": rng.uniform(10, 60), "max_repairmen": 6, "machines": [group]}
    return plant, {"/repairmen": range(1, 7), "/machines/0/spares": range(8)}


def two_groups_plant(rng):
    """Spares of one group take repairs from the other, so more is not always better."""
    repair = rng.uniform(1, 8)
    groups = [
        machines(rng, 6, repair, spare_cost=rng.uniform(1, 20), max_spares=3, **cost)
        for cost in ({}, {"downtime_cost": rng.uniform(0, 400)})
    ]
    plant = {"repairman_cost": rng.uniform(10, 90), "max_repairmen": 4, "machines": groups}
    return plant, {"/repairmen": range(1, 5), "/machines/0/spares": range(4), "/machines/1/spares": range(4)}


def trades_plant(rng):
    skills = ("mechanical", "electrical")
    modes = [
        {"name": skill, "skill": skill, "team_size": rng.choice([1, 1, 2])}
        | {"uptime": exponential(rng.uniform(10, 60)), "repair_time": exponential(rng.uniform(1, 6))}
        for skill in skills
    ]
    crews = [
        {"skills": [skill], "repairman_cost": rng.uniform(10, 70), "max_repairmen": 7} for skill in skills
    ]
    plant = {"crews": crews, "machines": [{"count": rng.randint(4, 20), "failure_modes": modes}]}
    return plant, {f"/crews/{crew}/repairmen": range(8) for crew in range(2)}


def shifts_plant(rng):
    periods = [
        {"start": start, "end": start + 8, "repairman_cost": rng.uniform(15, 90), "max_repairmen": 3}
        for start in (0, 8, 16)
    ]
    plant = {
        "production": {"cycle": 24, "periods": [{"start": 0, "end": rng.choice([8, 16, 24])}]},
        "shifts": {"cycle": 24, "periods": periods},
        "machines": [machines(rng, 6, team_size=rng.choice([1, 1, 2]))],
    }
    return plant, {f"/shifts/periods/{period}/repairmen": range(4) for period in range(3)}


def with_costs_and_targets(rng, plant):
    targets = rng.choice(
        [
            {},
            {},
            {"min_availability": rng.uniform(0.6, 0.95)},
            {"max_mean_wait": rng.uniform(0.05, 4)},
            {"max_utilization": rng.uniform(0.2, 0.7)},
            {"max_labor_cost": rng.uniform(30, 150), "min_availability": rng.uniform(0.4, 0.8)},
        ]
    )
    return plant | {"downtime_cost": rng.choice([0, 1, 1, 1]) * rng.uniform(10, 300), "targets": targets}


def filled(plant, numbers):
    def without_search(node):
        if isinstance(node, dict):
            return {name: without_search(one) for name, one in node.items() if name not in SEARCH_FIELDS}
        return [without_search(one) for one in node] if isinstance(node, list) else node

    document = without_search(copy.deepcopy(plant))
    for pointer, number in numbers.items():
        jsonpointer.set_pointer(document, pointer, number)
    return document


def cost_if_it_qualifies(plant, numbers):
    try:
        measures = evaluate(validate(RepairmanRequest, filled(plant, numbers))).measures
    except RoundsmanError:
        return math.inf
    targets = plant.get("targets", {})
    busiest = max(crew.utilization or 0 for crew in measures.crews or [measures])
    qualifies = (
        measures.availability >= targets.get("min_availability", 0)
        and measures.mean_wait <= targets.get("max_mean_wait", math.inf)
        and busiest <= targets.get("max_utilization", 1)
        and measures.cost.labor <= targets.get("max_labor_cost", math.inf)
    )
    return measures.cost.total if qualifies else math.inf


def every_cost(plant, ranges):
    """Give the cost of each choice, as a tuple in the order of `ranges`; infinite if it does not qualify."""
    choices = itertools.product(*ranges.values())
    return {one: cost_if_it_qualifies(plant, dict(zip(ranges, one, strict=True))) for one in choices}
