"""Staffing under each kind of target, and how far its advice holds."""

import math

import pytest
from scipy.optimize import brentq

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.crew.staffing import needs_job, staff
from tests.support.fleets import daily, down_law, fleet, group
from tests.support.plants import close_to, codes, constant, exponential


def counted(*groups, **fields):
    return validate(RepairmanStaffingRequest, {"machines": list(groups), **fields})


def stream(load, **fields):
    times = {"interarrival_time": exponential(1 / load), "repair_time": exponential(1)}
    return validate(QueueStaffingRequest, times | fields)


def chance_of_waiting(crew, load):
    """Erlang's delay formula."""
    last = load**crew / math.factorial(crew) / (1 - load / crew)
    return last / (last + sum(load**busy / math.factorial(busy) for busy in range(crew)))


def smallest(holds, start):
    return next(crew for crew in range(start, 100) if holds(crew))


def test_a_share_answered_in_time():
    """In M/M/c the wait passes t with probability C exp(-(c - load) t)."""
    request = stream(7, response_time=0.2, targets={"min_response_share": 0.95})
    best = smallest(lambda crew: chance_of_waiting(crew, 7) * math.exp(-(crew - 7) * 0.2) <= 0.05, 8)
    assert (staff(request).best_repairmen, needs_job(request)) == (best, False)


def test_a_limit_on_utilization_may_call_for_more_people_than_machines():
    assert staff(stream(7, targets={"max_utilization": 0.6})).best_repairmen == 12
    assert staff(counted(group(1, 1, 1), targets={"max_utilization": 0.2})).best_repairmen == 3


def test_a_limit_on_wages_may_be_met_exactly():
    request = stream(7, repairman_cost=0.1, downtime_cost=100, targets={"max_labor_cost": 0.9})
    result = staff(request)
    assert result.best_repairmen == 9
    assert [one.meets_targets for one in result.options if one.repairmen in (9, 10)] == [True, False]


def test_a_class_has_a_target_of_its_own():
    """Cobham: without preemption the second class waits C / c / ((1 - load_1 / c) (1 - load / c))."""
    classes = [{"share": 0.7}, {"share": 0.3, "priority": 2, "targets": {"max_mean_wait": 0.025}}]
    best = smallest(lambda c: chance_of_waiting(c, 5) / c / (1 - 3.5 / c) / (1 - 5 / c) <= 0.025, 6)
    assert staff(stream(5, classes=classes)).best_repairmen == best
    assert staff(stream(5, targets={"max_mean_wait": 0.025})).best_repairmen < best


def test_the_targets_of_a_group_and_of_the_plant_must_both_hold():
    def best(plant, own):
        groups = group(20, 30, 2), group(2, 25, 2, targets={"min_availability": own})
        result = staff(counted(*groups, targets={"min_availability": plant}))
        for option in result.options:
            measures = option.result.measures
            assert option.meets_targets == (
                measures.availability >= plant and measures.groups[1].availability >= own
            )
        return result.best_repairmen

    assert best(0.5, 0.5) < best(0.93, 0.5) < best(0.5, 0.9258)


def test_a_crew_smaller_than_a_team_cannot_do_the_work():
    """Two teams of two are two repairmen at twice the wage, and a third person adds nothing."""
    result = staff(counted(group(6, 10, 2, team_size=2), repairman_cost=10, downtime_cost=100))
    alone = staff(counted(group(6, 10, 2), repairman_cost=20, downtime_cost=100))
    assert result.best_repairmen == 2 * alone.best_repairmen
    assert [(one.stable, one.result) for one in result.options[:1]] == [(False, None)]


def test_a_long_range_of_teams_is_searched_past_the_sizes_that_add_nothing():
    result = staff(counted(group(90, 10, 2, team_size=3), repairman_cost=10, downtime_cost=100))
    assert (
        result.best_repairmen
        == 3 * staff(counted(group(90, 10, 2), repairman_cost=30, downtime_cost=100)).best_repairmen
    )


def test_working_hours_scale_every_cost_and_leave_the_choice():
    costs = {"repairman_cost": 1, "downtime_cost": 9}
    for request in (
        lambda **hours: stream(3, **costs, **hours),
        lambda **hours: counted(group(9, 8, 2), **costs, **hours),
    ):
        always, by_day = (
            {
                one.repairmen: one.result.measures.cost.total
                for one in staff(request(**hours)).options
                if one.result
            }
            for hours in ({}, {"production": daily((6, 14))})
        )
        assert [by_day[size] for size in always] == close_to([cost / 3 for cost in always.values()])


def test_how_far_the_inputs_may_be_off():
    def down(crew, factor=1.0):
        return float(sum(n * p for n, p in enumerate(down_law(25, crew, 40 / factor, 3))))

    result = staff(counted(group(25, 40, 3), repairman_cost=50, downtime_cost=120))
    best, bounds = result.best_repairmen, result.holds_while

    def saved(crew, factor=1.0):
        return 120 * (down(crew, factor) - down(crew + 1, factor))

    assert dict(bounds.downtime_cost) == close_to({"low": 50 / saved(best - 1), "high": 50 / saved(best)})
    low, high = (
        brentq(lambda factor, crew=crew: saved(crew, factor) - 50, 0.4, 2) for crew in (best - 1, best)
    )
    assert (
        dict(bounds.breakdown_rate) == dict(bounds.repair_time) == close_to({"low": low, "high": high}, 3e-3)
    )


def test_a_target_on_time_tells_longer_repairs_from_more_breakdowns():
    """In M/M/1 the mean wait is load / (1 - load) times the repair time: 1 here, against a limit of 2."""
    bounds = staff(stream(0.5, repairman_cost=1, targets={"max_mean_wait": 2})).holds_while
    assert dict(bounds.downtime_cost) == {"low": None, "high": None}
    assert dict(bounds.breakdown_rate) == {"low": None, "high": close_to(4 / 3, 3e-3)}
    assert dict(bounds.repair_time) == {"low": None, "high": close_to(math.sqrt(5) - 1, 3e-3)}


@pytest.mark.parametrize(
    ("request_", "warnings"),
    [
        (stream(3, repairman_cost=1), [("free_downtime", "/downtime_cost")]),
        (stream(3, repairman_cost=1, targets={"max_labor_cost": 9}), [("free_downtime", "/downtime_cost")]),
        (
            stream(3, repairman_cost=1, downtime_cost=2, min_repairmen=9),
            [("best_at_limit", "/min_repairmen")],
        ),
        (stream(3, repairman_cost=1, downtime_cost=2, min_repairmen=5, max_repairmen=5), []),
    ],
)
def test_a_bound_or_a_missing_cost_that_decides_the_answer_is_named(request_, warnings):
    assert [(warning.code, warning.pointer) for warning in staff(request_).warnings] == warnings


def test_no_crew_means_no_bounds():
    result = staff(counted(group(5, 10, 1), targets={"min_availability": 0.99}))
    assert (codes(result), result.holds_while) == (["no_crew_qualifies"], None)


def test_a_solver_without_the_law_of_the_wait_cannot_judge_a_response_target():
    fields = {"response_time": 1, "targets": {"min_response_share": 0.9}, "max_repairmen": 1}
    with pytest.raises(RoundsmanError) as refusal:
        needs_job(counted(group(5, 10, constant(1)), method="analytic", **fields))
    assert refusal.value.pointers == ["/targets/min_response_share"]
    assert needs_job(counted(group(5, 10, constant(1)), **fields))


def test_the_groups_of_an_evaluate_request_still_serve_in_python():
    known = fleet(2, group(5, 10, 4))
    request = RepairmanStaffingRequest(machines=known.machines, repairman_cost=15, downtime_cost=60)
    assert request.with_crew(2) == RepairmanRequest(
        repairmen=2, machines=known.machines, repairman_cost=15, downtime_cost=60
    )


OUT_OF_HOURS = {"every": 9, "duration": constant(1), "window": daily((20, 22))}


@pytest.mark.parametrize(
    ("make", "pointer"),
    [
        (lambda: counted(group(5, 10, 4), repairman_cost=1, crews=[{}]), "/crews"),
        (lambda: counted(group(5, 10, 4), repairman_cost=1, production=daily((0, 8)), now=30), "/now"),
        (
            lambda: counted(
                group(5, 10, 4, planned_work=[OUT_OF_HOURS]), repairman_cost=1, production=daily((0, 8))
            ),
            "/machines/0/planned_work/0/window",
        ),
        (lambda: stream(1, targets={"min_planned_work_done": 0.5}), "/targets/min_planned_work_done"),
        (
            lambda: stream(1, classes=[{"share": 1, "targets": {"min_response_share": 0.5}}]),
            "/classes/0/targets/min_response_share",
        ),
        (
            lambda: stream(1, classes=[{"share": 1, "targets": {"min_availability": 0.5}}]),
            "/classes/0/targets/min_availability",
        ),
    ],
)
def test_what_staffing_cannot_answer_points_at_the_field(make, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        make()
    assert refusal.value.pointers == [pointer]
