"""What a plan says, beyond its numbers. Those are checked in `search/`."""

import pytest

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.crew.plan import needs_job, plan
from roundsman.planning.evaluation import evaluate
from roundsman.planning.paired import budget
from tests.planning.search.enumeration import filled
from tests.support.fleets import daily, down_law, group, group_of_modes, mode
from tests.support.plants import close_to, codes

PUMPS = {"downtime_cost": 300, "repairman_cost": 48, "machines": [group(15, 120, 10, spare_cost=11)]}
TRADES = {
    "downtime_cost": 100,
    "crews": [{"skills": ["m"], "repairman_cost": 40}, {"skills": ["e"], "repairman_cost": 60}],
    "machines": [group_of_modes(12, mode("jam", 20, 2, skill="m"), mode("drive", 200, 2, skill="e"))],
}


def asked(plant, **changes):
    return validate(PlanRequest, plant | changes)


def pumps(**fields):
    return {"machines": [PUMPS["machines"][0] | fields]}


def cost_of_pumps(repairmen, spares):
    law = down_law(15, repairmen, 120, 10, spares)
    return (
        48 * repairmen
        + 11 * spares
        + 300 * float(sum(max(down - spares, 0) * p for down, p in enumerate(law)))
    )


def test_a_plan_is_ready_for_evaluate_and_its_alternatives_are_one_step_away():
    reports = []
    answer = plan(asked(PUMPS, targets={"max_mean_wait": 9}, max_repairmen=9), reports.append)
    best = min(
        ((crew, spares) for crew in range(1, 10) for spares in range(15)), key=lambda one: cost_of_pumps(*one)
    )
    assert answer.choice == {"/repairmen": best[0], "/machines/0/spares": best[1]}
    assert answer.request == validate(RepairmanRequest, filled(PUMPS, answer.choice))
    assert evaluate(validate(RepairmanRequest, answer.model_dump(mode="json")["request"])) == answer.result
    steps = set()
    for other in answer.alternatives:
        crew, spares = (answer.choice | other.changes).values()
        steps.add((crew - best[0], spares - best[1]))
        assert other.difference.cost.total == close_to(cost_of_pumps(crew, spares) - cost_of_pumps(*best))
        assert other.meets_targets == (answer.result.measures.mean_wait + other.difference.mean_wait <= 9)
        assert other.difference_margins is None
    assert steps == {(1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1)}
    extra = [other.difference.cost.total for other in answer.alternatives]
    assert extra == sorted(extra)
    assert (answer.proven_optimal, codes(answer), needs_job(asked(PUMPS))) == (True, [], False)
    assert (reports, reports[-1]) == (sorted(reports), 1)


def test_an_alternative_without_a_needed_trade_has_no_figures():
    answer = plan(asked(TRADES))
    assert answer.choice["/crews/1/repairmen"] == 1
    lacking = [other for other in answer.alternatives if other.changes.get("/crews/1/repairmen") == 0]
    assert [(other.meets_targets, other.difference) for other in lacking] == [(False, None)] * 2


def test_open_periods_of_one_name_get_one_number_and_a_period_may_get_nobody():
    shifts = daily((0, 4), (4, 8), (8, 24))
    for period, name, wage in zip(shifts["periods"], ("day", "day", "night"), (10, 30, 900), strict=True):
        period |= {"name": name, "repairman_cost": wage}
    answer = plan(
        asked({"downtime_cost": 100, "machines": [group(5, 20, 2)]}, shifts=shifts, production=daily((0, 8)))
    )
    first, second, night = (period.repairmen for period in answer.request.shifts.periods)
    assert (first == second > 0, night) == (True, 0)
    assert all(
        ("/shifts/periods/0/repairmen" in one.changes) == ("/shifts/periods/1/repairmen" in one.changes)
        for one in answer.alternatives
    )


def test_given_numbers_stay_and_spares_without_a_cost_are_none():
    machines = [group(6, 50, 5, spare_cost=5), group(4, 70, 5), group(3, 60, 5, spare_cost=5, spares=1)]
    answer = plan(asked(PUMPS, repairmen=2, machines=machines))
    assert list(answer.choice) == ["/machines/0/spares"]
    assert (answer.request.repairmen, [one.spares for one in answer.request.machines[1:]]) == (2, [0, 1])


def test_with_targets_alone_the_plan_has_the_fewest_people():
    crews = [{"skills": ["m"]}, {"skills": ["e"]}]
    answer = plan(asked(TRADES, downtime_cost=0, crews=crews, targets={"max_mean_wait": 0.3}))
    assert answer.proven_optimal
    fewer = [
        one
        for one in answer.alternatives
        if sum((answer.choice | one.changes).values()) < sum(answer.choice.values())
    ]
    assert [one.meets_targets for one in fewer] == [False, False]


@pytest.mark.parametrize(
    ("changes", "code", "pointer"),
    [
        (pumps(max_spares=1), "best_at_limit", "/machines/0/max_spares"),
        ({"max_repairmen": 1} | pumps(spares=0), "best_at_limit", "/max_repairmen"),
        ({"min_repairmen": 7}, "best_at_limit", "/min_repairmen"),
        ({"downtime_cost": 0}, "free_downtime", "/downtime_cost"),
        ({"repairman_cost": 0}, "free_labor", "/repairman_cost"),
        (
            {"targets": {"min_availability": 0.99}} | pumps(spares=0),
            "no_crew_qualifies",
            "/targets/min_availability",
        ),
    ],
)
def test_advice_that_is_an_accident_of_the_request_says_so(changes, code, pointer):
    answer = plan(asked(PUMPS, **changes))
    assert [(warning.code, warning.pointer) for warning in answer.warnings] == [(code, pointer)]
    assert (answer.request is None) == (answer.result is None) == (code == "no_crew_qualifies")


def test_a_bound_that_the_best_choice_only_touches_is_no_accident():
    choice = plan(asked(PUMPS)).choice
    crew = choice["/repairmen"]
    touching = asked(
        PUMPS | pumps(max_spares=choice["/machines/0/spares"]), min_repairmen=crew, max_repairmen=crew
    )
    assert codes(plan(touching)) == []


def test_a_search_that_runs_out_of_budget_returns_its_best_so_far_and_says_so(monkeypatch):
    monkeypatch.setattr(budget, "SEARCH_SECONDS", 3e-4)
    answer = plan(asked(PUMPS))
    assert ("search_stopped" in codes(answer), answer.proven_optimal) == (True, False)
    assert answer.result.measures.cost.total == close_to(cost_of_pumps(*answer.choice.values()))


def test_the_parts_of_an_evaluate_request_serve_in_python():
    known = validate(RepairmanRequest, {"shifts": daily((0, 24, 2)), "machines": [group(15, 120, 10)]})
    request = PlanRequest(
        shifts=known.shifts, machines=[*known.machines, *PUMPS["machines"]], downtime_cost=9
    )
    assert [number.pointers for number in request.open_numbers] == [("/machines/1/spares",)]


def periods(*fields):
    return {
        "shifts": {
            "cycle": 99,
            "periods": [{"start": at, "end": at + 1} | one for at, one in enumerate(fields)],
        }
    }


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"repairmen": 2} | pumps(spares=1), ""),
        ({"repairmen": 2, "max_repairmen": 3}, "/max_repairmen"),
        ({"min_repairmen": 4, "max_repairmen": 3}, "/max_repairmen"),
        ({"crews": [{}], "min_repairmen": 2}, "/min_repairmen"),
        ({"crews": [{"repairmen": 1, "max_repairmen": 2}]}, "/crews/0/max_repairmen"),
        ({"crews": [{}], "repairmen": 2}, "/repairmen"),
        ({"crews": [{"skills": ["m"]}]} | pumps(skill="e"), "/machines/0/skill"),
        ({"max_repairmen": 2} | pumps(team_size=3), "/machines/0/team_size"),
        (pumps(spares=1, max_spares=2), "/machines/0/max_spares"),
        (pumps(spare_cost=0, max_spares=2), "/machines/0/max_spares"),
        (periods({"repairmen": 1, "min_repairmen": 1}), "/shifts/periods/0/min_repairmen"),
        (
            periods({"name": "a", "min_repairmen": 3}, {"name": "a", "max_repairmen": 2}),
            "/shifts/periods/1/max_repairmen",
        ),
        ({"downtime_cost": 0, "repairman_cost": 0} | pumps(spare_cost=0), "/targets"),
        ({"targets": {"min_response_share": 0.9}}, "/targets/min_response_share"),
        (pumps(targets={"min_planned_work_done": 0.9}), "/machines/0/targets/min_planned_work_done"),
        (pumps(targets={"max_labor_cost": 9}), "/machines/0/targets/max_labor_cost"),
    ],
)
def test_a_request_that_makes_no_question_points_at_the_field(changes, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        asked(PUMPS, **changes)
    assert refusal.value.pointers == [pointer]
