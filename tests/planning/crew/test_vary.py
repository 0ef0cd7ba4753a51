"""Plans with `vary` and `minimize`, against closed forms, and the requests that are refused."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import poisson

from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.crew.plan import plan
from roundsman.planning.crew.question import CrewQuestion
from roundsman.views.results.plan import PLAN
from tests.support.fleets import daily, down_law, group, group_of_modes, mode
from tests.support.plants import close_to, codes, constant, exponential

SEEDED = {"simulation": {"seed": 1}}
LOOMS = {
    "repairmen": 1,
    "repairman_cost": 30,
    "downtime_cost": 20,
    "machines": [group(6, 12, 2, name="looms")],
}


def asked(plant, **changes):
    return validate(PlanRequest, plant | changes)


def guessed(request):
    question = CrewQuestion(request)
    return list(question.by_pointer(question.first_guess(with_care=False)).values())


def mean_down(count, crew, uptime, repair):
    return float(sum(down * p for down, p in enumerate(down_law(count, crew, uptime, repair))))


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_machines_for_one_operator_by_the_cost_of_a_unit(method):
    def cost_per_unit(count):
        down = mean_down(count, 1, 12, 2)
        return (30 + 20 * down) / (count - down)

    looms = {name: value for name, value in LOOMS["machines"][0].items() if name != "count"}
    vary = {"/machines/looms/count": {"from": 1, "to": 15}}
    answer = plan(asked(LOOMS | SEEDED, machines=[looms], vary=vary, minimize="cost_per_unit", method=method))
    best = min(range(1, 16), key=cost_per_unit)
    assert (answer.choice, answer.names) == ({"/machines/0/count": best}, {"/machines/0/count": "looms"})
    assert answer.result.measures.cost_per_unit == close_to(cost_per_unit(best), 0.005)
    assert answer.proven_optimal == (method == "auto")
    counts = [other.changes["/machines/0/count"] for other in answer.alternatives]
    assert counts == sorted([best - 1, best + 1], key=cost_per_unit)


def test_values_of_any_kind_are_searched_together_with_the_open_numbers():
    repairs = [exponential(mean) for mean in (3, 1, 2)]
    plant = {"repairman_cost": 30, "machines": [{"count": 9, "uptime": exponential(12)}], "max_repairmen": 6}
    vary = {"/machines/0/repair_time": repairs, "/downtime_cost": [90, 70]}
    answer = plan(asked(plant, vary=vary))
    crew = min(range(1, 7), key=lambda crew: 30 * crew + 70 * mean_down(9, crew, 12, 1))
    assert list(answer.choice.values()) == [crew, repairs[1], 70]
    assert answer.proven_optimal
    assert [(one.code, one.pointer) for one in answer.warnings] == [
        ("best_at_limit", "/vary/~1downtime_cost")
    ]
    listed = [one.changes.get("/machines/0/repair_time") for one in answer.alternatives]
    assert sorted(time["mean"] for time in listed if time) == [2, 3]
    rows = list(PLAN.rows(answer.model_dump(mode="json")))
    assert rows[0]["/machines/0/repair_time"] == '{"type": "exponential", "mean": 1}'


def test_a_combination_that_is_invalid_does_not_qualify():
    vary = {"/repairmen": [1, 2], "/machines/0/team_size": [2, 1]}
    answer = plan(asked(LOOMS, vary=vary, downtime_cost=1))
    assert list(answer.choice.values()) == [1, 1]
    (pair,) = [one for one in answer.alternatives if one.changes == {"/machines/0/team_size": 2}]
    assert (pair.meets_targets, pair.difference) == (False, None)


def test_the_report_and_the_rows_name_the_crew_and_its_shift():
    shifts = daily((0, 24))
    shifts["periods"][0]["name"] = "long day"
    plant = LOOMS | {"repairmen": None, "crews": [{"name": "fitters", "shifts": shifts}]}
    answer = plan(asked(plant)).model_dump(mode="json")
    crew = min(range(1, 7), key=lambda crew: 30 * crew + 20 * mean_down(6, crew, 12, 2))
    assert next(iter(PLAN.rows(answer)))["description"] == f"fitters, long day: repairmen = {crew}"
    assert "fitters, long day: repairmen +1" in str(list(PLAN.report(answer)))


def serviced(shape, intervals):
    wear = mode("wear", {"type": "weibull", "shape": shape, "scale": 1000}, constant(0.001), job_cost=8)
    service = {"duration": constant(0.001), "job_cost": 1, "renews": ["wear"], "restarted_by": ["wear"]}
    plant = {"repairmen": 1, "machines": [group_of_modes(1, wear, planned_work=[service])]}
    return asked(plant | SEEDED, vary={"/machines/0/planned_work/0/every": intervals})


def cost_of_age_replacement(age, shape):
    def survives(time):
        return math.exp(-((time / 1000) ** shape))

    return (8 - 7 * survives(age)) / quad(survives, 0, age)[0]


def test_a_service_interval_from_a_fine_range_is_as_good_as_that_of_age_replacement():
    request = serviced(3, {"from": 100, "to": 2000, "step": 25})
    lowest = min(cost_of_age_replacement(age, 3) for age in range(100, 2001, 25))
    assert cost_of_age_replacement(guessed(request)[0], 3) <= 1.03 * lowest
    assert cost_of_age_replacement(*plan(request).choice.values(), 3) <= 1.005 * lowest


def test_where_no_service_pays_the_longest_interval_is_warned_of():
    answer = plan(serviced(0.8, [600, 100, 250]))
    assert (list(answer.choice.values()), codes(answer)) == ([600], ["best_at_limit"])


def store(*parts, **fields):
    """Each part is claimed by a stream of jobs of its own, which take next to no time."""
    names = [f"p{at}" for at in range(len(parts))]
    backlog = [
        {
            "interarrival_time": exponential(1),
            "duration": constant(1e-5),
            "uses": {name: 1},
            "waiting_cost": 40,
        }
        for name in names
    ]
    listed = [{"name": name, **part} for name, part in zip(names, parts, strict=True)]
    return (
        {"repairmen": 3, "machines": [group(1, 1000, 1)], "backlog": backlog, "parts": listed}
        | SEEDED
        | fields
    )


def cost_of_stock(part, stock, order_size=1):
    """The (r, Q) formula, summed term by term."""
    demand = np.arange(200)
    law = poisson.pmf(demand, part["lead_time"]["value"])
    costs = [
        law @ (part["holding_cost"] * np.maximum(y - demand, 0) + 40 * np.maximum(demand - y, 0))
        for y in range(stock - order_size + 1, stock + 1)
    ]
    return (part.get("order_cost", 0) + sum(costs)) / order_size


def test_stock_and_order_size_start_from_their_optimum_even_if_the_first_values_do_not_fit():
    part = {"lead_time": constant(3), "holding_cost": 4, "order_cost": 50}
    vary = {"/parts/0/stock": {"from": 2, "to": 20}, "/parts/0/order_size": [12, 9, 6, 3]}
    pairs = [pair for pair in itertools.product(range(2, 21), (3, 6, 9, 12)) if pair[1] <= pair[0] + 1]
    request = asked(store(part), vary=vary)
    best = min(pairs, key=lambda pair: cost_of_stock(part, *pair))
    assert tuple(guessed(request)) == best
    assert cost_of_stock(part, *plan(request).choice.values()) <= 1.005 * cost_of_stock(part, *best)


def test_a_value_that_is_given_is_the_first_guess():
    part = {"lead_time": constant(3), "holding_cost": 4, "stock": 17}
    assert guessed(asked(store(part), vary={"/parts/p0/stock": {"from": 0, "to": 20}})) == [17]


@pytest.mark.long
def test_fill_rates_are_met_by_each_part_and_a_part_may_ask_for_more():
    parts = [{"lead_time": constant(2), "holding_cost": 40} for _ in range(2)]
    parts[1]["targets"] = {"min_fill_rate": 0.97}
    request = asked(
        store(*parts), vary={"/parts/*/stock": {"from": 0, "to": 12}}, targets={"min_fill_rate": 0.8}
    )
    assert list(plan(request).choice.values()) == [poisson.ppf(share, 2) + 1 for share in (0.8, 0.97)]


def test_a_cap_on_the_cost_of_stock_binds():
    part = {"lead_time": constant(3), "holding_cost": 0, "owning_cost": 1}
    request = asked(
        store(part), vary={"/parts/0/stock": {"from": 0, "to": 12}}, targets={"max_stock_cost": 4}
    )
    assert list(plan(request).choice.values()) == [4]


@pytest.mark.long
def test_many_parts_are_stocked_as_well_as_each_alone_and_every_neighbour_is_listed():
    parts = [{"lead_time": constant(1 + at / 10), "holding_cost": 1 + at % 7} for at in range(26)]
    answer = plan(asked(store(*parts), vary={"/parts/*/stock": {"from": 0, "to": 15}}))
    lowest = sum(min(cost_of_stock(part, stock) for stock in range(16)) for part in parts)
    assert sum(map(cost_of_stock, parts, answer.choice.values())) <= 1.005 * lowest
    assert len(answer.alternatives) == 2 * len(parts)
    assert all(
        one.difference.cost.total is not None and not one.difference.parts for one in answer.alternatives
    )


BELT = {"name": "belt", "lead_time": constant(2)}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"vary": {"/machines/0/count": [3, -1]}}, "/vary/~1machines~10~1count/1"),
        ({"vary": {"/machines/lathes/count": [3]}}, "/vary/~1machines~1lathes~1count"),
        ({"vary": {"/machines/0/team_size": [1, 2]}}, "/vary/~1machines~10~1team_size/1"),
        ({"vary": {"/machines/0/team_size": [2, 3]}}, "/vary/~1machines~10~1team_size/0"),
        ({"vary": {"/parts/0/stock": [-1, 2]}, "parts": [BELT]}, "/vary/~1parts~10~1stock/0"),
        (
            {"vary": {"/parts/0/stock": [5, 0]}, "parts": [BELT | {"order_size": 3}]},
            "/vary/~1parts~10~1stock/1",
        ),
        (
            {"vary": {"/parts/0/stock": [0, 5]}, "parts": [BELT | {"order_size": 3}]},
            "/vary/~1parts~10~1stock/0",
        ),
        ({"vary": {"/parts/0/stock": [0, 5]}, "parts": [BELT | {"lead_time": 3}]}, "/parts/0/lead_time"),
        ({"vary": {"/simulation/seed": [1, 2]}}, "/vary/~1simulation~1seed"),
        ({"vary": {"/targets/max_mean_wait": [1, 2]}}, "/vary/~1targets~1max_mean_wait"),
        ({"vary": {"/crews": [[{}]]}, "repairmen": None}, "/vary/~1crews"),
        ({"vary": {"/machines/0/count": {"from": 1}}}, "/vary/~1machines~10~1count/to"),
        (
            {"vary": {"/machines/0/count": [1, 2]}, "targets": {"min_fill_rate": 0.9}},
            "/targets/min_fill_rate",
        ),
        (
            {"vary": {"/parts/*/stock": [0, 1]}, "parts": [BELT | {"name": str(at)} for at in range(501)]},
            "/vary/~1parts~1*~1stock",
        ),
    ],
)
def test_a_request_that_cannot_be_searched_points_at_the_cause(changes, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        asked(LOOMS, **changes)
    assert refusal.value.pointers == [pointer]
