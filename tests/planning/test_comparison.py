"""What-ifs: their differences, the margins of those, and their errors."""

import math

import pytest

from roundsman.models.decisions.comparison import (
    PatrolCompareRequest,
    QueueCompareRequest,
    RepairmanCompareRequest,
)
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.comparison import compare, needs_job
from tests.support.fleets import daily, down_law, group
from tests.support.plants import close_to, codes, constant, exponential, figures

FLEET = {"repairmen": 2, "repairman_cost": 40, "downtime_cost": 250, "machines": [group(16, 50, 4)]}
STREAM = {"repairmen": 2, "interarrival_time": exponential(1), "repair_time": exponential(1.2)}
LINE = {"downtime_cost": 3, "travel_times": 1, "stations": [group(4, 60, constant(5))]}
KINDS = {
    "machines": RepairmanCompareRequest,
    "interarrival_time": QueueCompareRequest,
    "stations": PatrolCompareRequest,
}


def asked(base, *scenarios, **changes):
    (kind,) = (kind for field, kind in KINDS.items() if field in base)
    return validate(kind, {"base": base | changes, "scenarios": list(scenarios)})


def simulated(seed=1, **options):
    return {"method": "simulation", "simulation": {"seed": seed, **options}}


def test_exact_differences_are_the_scenario_less_the_base():
    def down(repairmen, repair_time):
        return float(sum(n * p for n, p in enumerate(down_law(16, repairmen, 50, repair_time))))

    request = asked(
        FLEET, {"name": "one more", "set": {"/repairmen": 3}}, {"scale": {"/machines/0/repair_time": 0.5}}
    )
    more, quicker = compare(request).scenarios
    assert more.difference.cost.total == close_to(40 + 250 * (down(3, 4) - down(2, 4)))
    assert quicker.difference.groups[0].machines_down == close_to(down(2, 2) - down(2, 4))
    assert (more.name, quicker.name, more.difference_margins, needs_job(request)) == (
        "one more",
        None,
        None,
        False,
    )


@pytest.mark.parametrize(
    ("base", "scenario", "figure"),
    [
        (FLEET, {"scale": {"/machines/0/repair_time": 0.98}}, "cost.total"),
        (FLEET, {"set": {"/machines/0/spares": 1}}, "cost.total"),
        (FLEET, {"set": {"/production": daily((6, 22))}}, "cost.total"),
        (STREAM, {"set": {"/repairmen": 3}}, "mean_wait"),
        (LINE, {"scale": {"/travel_times": 0.8}}, "cost.total"),
    ],
)
def test_a_simulated_difference_is_known_as_well_as_promised_and_holds_the_exact_one(base, scenario, figure):
    reports = []
    request = asked(base, scenario, **simulated())
    answer, exact = (
        compare(request, reports.append),
        figures(compare(asked(base, scenario)).scenarios[0].difference),
    )
    found, margins = figures(answer.scenarios[0].difference), figures(answer.scenarios[0].difference_margins)
    assert margins[figure] <= max(0.03 * abs(found[figure]), 0.001 * figures(answer.base.measures)[figure])
    for path in (figure, "mean_downtime", "utilization", "breakdown_rate"):
        assert abs(found[path] - exact[path]) <= 2 * margins[path] + 1e-12, path
    assert (needs_job(request), codes(answer), reports, reports[-1]) == (True, [], sorted(reports), 1)


def test_a_small_change_stands_out_far_better_than_between_separate_runs():
    answer = compare(asked(FLEET, {"scale": {"/machines/0/repair_time": 0.99}}, **simulated()))
    (changed,) = answer.scenarios
    apart = math.hypot(answer.base.margins.cost.total, changed.result.margins.cost.total)
    assert changed.difference_margins.cost.total < apart / 4


def test_no_change_makes_no_difference():
    difference = compare(asked(FLEET, {}, **simulated())).scenarios[0].difference
    assert set(figures(difference).values()) == {0}


def test_an_exact_base_leaves_the_margin_of_a_simulated_scenario():
    answer = compare(asked(FLEET, {"set": {"/machines/0/repair_time": constant(3)}}, simulation={"seed": 1}))
    (changed,) = answer.scenarios
    assert (answer.base.method, changed.result.method) == ("analytic", "simulation")
    assert changed.difference_margins.cost.total == changed.result.margins.cost.total
    assert (
        changed.difference.cost.total == changed.result.measures.cost.total - answer.base.measures.cost.total
    )


@pytest.mark.parametrize("method", [{}, simulated()], ids=["exact", "simulated"])
def test_groups_that_change_places_are_matched_by_name_or_not_at_all(method):
    groups = [group(3, 10, 2, name="a"), group(3, 90, 2, name="b"), group(3, 30, 2)]
    answer = compare(asked(FLEET, {"set": {"/machines/0": None}}, machines=groups, **method))
    (changed,) = answer.scenarios
    named, unnamed = changed.difference.groups
    expected = changed.result.measures.groups[0].availability - answer.base.measures.groups[1].availability
    assert (named.name, named.availability, unnamed.availability) == ("b", close_to(expected), None)
    assert changed.difference.down_distribution is None


def test_a_precision_of_its_own_holds_for_every_evaluation():
    answer = compare(asked(FLEET, {"set": {"/repairmen": 1}}, **simulated(precision=0.02)))
    assert all(one.simulation.precision_reached for one in (answer.base, answer.scenarios[0].result))


def test_given_replications_are_run_and_no_more():
    answer = compare(asked(FLEET, {"set": {"/repairmen": 3}}, **simulated(horizon=100, replications=50)))
    assert [one.simulation.replications for one in (answer.base, answer.scenarios[0].result)] == [50, 50]


def test_runs_that_are_cut_short_say_so():
    request = asked(FLEET, {"set": {"/machines/0/count": 17}}, **simulated(max_breakdowns=5000))
    warnings = {(warning.code, warning.pointer) for warning in compare(request).warnings}
    assert warnings >= {
        ("rough_difference", "/scenarios/0"),
        ("precision_not_reached", "/base/simulation/max_breakdowns"),
    }


@pytest.mark.parametrize(
    ("request_", "kind", "pointer"),
    [
        (asked(STREAM, {}, {"set": {"/repairmen": 1}}), "unstable", "/scenarios/1/set/~1repairmen"),
        (asked(STREAM, {"scale": {"/repair_time": 2}}), "unstable", "/scenarios/0"),
        (asked(STREAM, {}, repairmen=1), "unstable", "/base/repairmen"),
        (
            asked(FLEET, {"set": {"/machines/0/repair_time": constant(3)}}, method="analytic"),
            "no-solver",
            "/scenarios/0/set/~1machines~10~1repair_time",
        ),
    ],
)
def test_a_plant_without_an_answer_is_refused_beforehand_and_pointed_at(request_, kind, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        needs_job(request_)
    assert (refusal.value.problem.kind, refusal.value.pointers[0]) == (kind, pointer)


@pytest.mark.long
def test_paired_margins_hold_the_true_difference_about_as_often_as_they_claim():
    """Of 150 intervals at 95%, fewer than 134 cover with a chance of 0.2%, and all with one of 0.05%."""
    scenario = {"set": {"/repairmen": 3}}
    truth = compare(asked(FLEET, scenario)).scenarios[0].difference.cost.total
    outcomes = [compare(asked(FLEET, scenario, **simulated(seed))).scenarios[0] for seed in range(150)]
    covered = sum(
        abs(one.difference.cost.total - truth) <= one.difference_margins.cost.total for one in outcomes
    )
    assert 134 <= covered < 150
