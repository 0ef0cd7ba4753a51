"""The exact search against the evaluation of every choice, on small seeded plants."""

import math
import random

import pytest

from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.validation import validate
from roundsman.planning.crew.plan import plan
from roundsman.planning.crew.question import CrewQuestion
from roundsman.planning.paired.budget import Budget
from roundsman.planning.search import best
from tests.planning.search import enumeration
from tests.planning.search.enumeration import every_cost, with_costs_and_targets
from tests.support.plants import close_to

KINDS = [
    enumeration.spares_plant,
    enumeration.two_groups_plant,
    enumeration.trades_plant,
    enumeration.shifts_plant,
]


def random_plant(kind, seed):
    rng = random.Random(seed)
    plant, ranges = kind(rng)
    return with_costs_and_targets(rng, plant), ranges


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 20), marks=pytest.mark.long)], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_the_search_finds_and_proves_the_cheapest_choice_that_qualifies(kind, seeds):
    for seed in seeds:
        plant, ranges = random_plant(kind, seed)
        lowest = min(every_cost(plant, ranges).values())
        selection = best.search(CrewQuestion(validate(PlanRequest, plant).seeded()), Budget())
        is_proven = best.is_proven(selection)
        assert selection.meets_targets(selection.leader) == is_proven == (lowest < math.inf), seed
        if is_proven:
            assert selection.cost(selection.leader) == close_to(lowest), seed


def scaled(node, name, factor):
    """Multiply every field of a name in a request, or the mean of every such distribution."""
    if isinstance(node, list):
        return [scaled(item, name, factor) for item in node]
    if not isinstance(node, dict):
        return node
    changed = {field: scaled(value, name, factor) for field, value in node.items()}
    if isinstance(node.get(name), dict):
        changed[name] = node[name] | {"mean": node[name]["mean"] * factor}
    elif name in node:
        changed[name] = node[name] * factor
    return changed


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *((kind, 0) for kind in KINDS[::2]),
        *(pytest.param(kind, seed, marks=pytest.mark.long) for kind in KINDS[:3] for seed in (1, 2)),
    ],
)
def test_the_plan_is_the_best_just_inside_each_bound_and_not_just_outside(kind, seed):
    plant, ranges = random_plant(kind, seed)
    plant["downtime_cost"] = 150
    answer = plan(validate(PlanRequest, plant))
    if answer.choice is None:
        assert min(every_cost(plant, ranges).values()) == math.inf
        return

    def is_best(inputs, factor):
        name, by = ("uptime", 1 / factor) if inputs == "breakdown_rate" else (inputs, factor)
        costs = every_cost(scaled(plant, name, by), ranges)
        own = costs[tuple(answer.choice.values())]
        return own < math.inf and own <= min(costs.values()) * (1 + 1e-12)

    for inputs, bounds in answer.holds_while:
        for bound, outward in ((bounds.low, 1 / 1.01), (bounds.high, 1.01)):
            if bound is None:
                assert is_best(inputs, 3.9 if outward > 1 else 1 / 3.9), (inputs, outward)
            else:
                assert is_best(inputs, bound / outward) or abs(bound - 1) < 0.01, (inputs, bound)
                assert not is_best(inputs, bound * outward), (inputs, bound)
