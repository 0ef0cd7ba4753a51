import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.crew.staffing import needs_job, staff
from roundsman.planning.evaluation import evaluate
from tests.support.fleets import down_law, group
from tests.support.plants import close_to, codes, constant, example, exponential


def counted(*groups, **fields):
    return RepairmanStaffingRequest.model_validate({"machines": list(groups), **fields})


def stream(load, **fields):
    times = {"interarrival_time": exponential(1 / load), "repair_time": exponential(1)}
    return QueueStaffingRequest.model_validate(times | fields)


def brute_force(request, kind, sizes):
    costs = {}
    for size in sizes:
        measures = evaluate(request.recast(kind, repairmen=size)).measures
        if measures.mean_wait <= (request.targets.max_mean_wait or float("inf")):
            costs[size] = measures.cost.total
    return min(costs, key=costs.get)


def test_a_short_range_lists_every_size_with_its_cost():
    request = counted(group(5, 10, 4), repairman_cost=15, downtime_cost=60)
    down = [float(sum(n * p for n, p in enumerate(down_law(5, size, 10, 4)))) for size in range(1, 6)]
    result = staff(request)
    assert [option.result.measures.cost.total for option in result.options] == close_to(
        [15 * size + 60 * machines for size, machines in enumerate(down, 1)]
    )
    assert (result.best_repairmen, codes(result), needs_job(request)) == (2, [], False)


@settings(max_examples=40)
@given(
    count=st.integers(31, 200),
    uptime=st.floats(0.2, 50),
    spares=st.integers(0, 5),
    wage=st.floats(0.01, 30),
    longest_wait=st.none() | st.floats(0.001, 5),
)
def test_the_search_finds_what_trying_every_size_finds(count, uptime, spares, wage, longest_wait):
    targets = {"max_mean_wait": longest_wait}
    request = counted(
        group(count, uptime, 1, spares=spares), repairman_cost=wage, downtime_cost=3, targets=targets
    )
    result = staff(request)
    costs = {option.repairmen: option.result.measures.cost.total for option in result.options}
    best = brute_force(request, RepairmanRequest, range(1, count + spares + 1))
    assert costs[result.best_repairmen] == close_to(
        evaluate(request.recast(RepairmanRequest, repairmen=best)).measures.cost.total, 1e-11
    )
    assert list(costs) == sorted(costs)
    assert {max(result.best_repairmen - 1, 1), min(result.best_repairmen + 1, count + spares)} <= costs.keys()


def test_the_search_finds_a_second_dip():
    """The first repairmen all go to cheap, urgent machines; only a large crew reaches the dear ones."""
    cheap, dear = group(45, 1, 3, downtime_cost=0), group(2, 5, 1, priority=2, downtime_cost=40)
    request = counted(cheap, dear, repairman_cost=1, preemptive=True)
    assert staff(request).best_repairmen == brute_force(request, RepairmanRequest, range(1, 48)) > 30


def test_a_million_machines_take_few_evaluations_and_no_job():
    request = counted(group(1_000_000, 20, 1), repairman_cost=1, downtime_cost=3)
    result = staff(request)
    costs = {option.repairmen: option.result.measures.cost.total for option in result.options}
    best = result.best_repairmen
    assert costs[best - 1] > costs[best] < costs[best + 1]
    assert len(costs) < 50
    assert not needs_job(request)


@pytest.mark.parametrize("load", [0.3, 4, 2500])
def test_a_queue_needs_no_upper_bound(load):
    request = stream(load, repairman_cost=1, downtime_cost=20)
    result = staff(request)
    assert result.best_repairmen == brute_force(request, QueueRequest, range(int(load) + 1, int(load) + 150))
    assert result.options[-1].repairmen > result.best_repairmen
    assert all(option.stable == (option.repairmen > load) == bool(option.result) for option in result.options)
    assert len(result.options) < 40
    assert not needs_job(request)


def test_targets_alone_give_the_smallest_crew_that_meets_them():
    result = staff(counted(group(500, 10, 1), targets={"min_availability": 0.9}))
    by_size = {option.repairmen: option.result.measures.availability for option in result.options}
    assert by_size[result.best_repairmen - 1] < 0.9 <= by_size[result.best_repairmen]


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (counted(group(500, 10, 1), targets={"min_availability": 0.95}), "no_crew_qualifies"),
        (stream(50, repairman_cost=1, max_repairmen=40), "no_crew_qualifies"),
        (stream(3, repairman_cost=1, downtime_cost=50, max_repairmen=4), "best_at_limit"),
        (stream(3, downtime_cost=50), "free_labor"),
    ],
)
def test_an_unhelpful_answer_says_why(request_, code):
    result = staff(request_)
    assert codes(result) == [code]
    assert (result.best_repairmen is None) == (code == "no_crew_qualifies")


def test_the_cheapest_crew_for_the_memo_is_three():
    assert staff(QueueStaffingRequest.model_validate(example("queue/staffing/elshafei"))).best_repairmen == 3


def test_analytic_without_a_solver_points_into_the_staffing_request():
    with pytest.raises(RoundsmanError) as refusal:
        needs_job(counted(group(5, 10, constant(1)), repairman_cost=1, method="analytic"))
    assert "/max_repairmen" in refusal.value.pointers
    assert "/repairmen" not in refusal.value.pointers


def near_tie(wage_above_tie, **simulation):
    """M/M/c at load 1 has 1/3 waiting with two repairmen and 1/22 with three."""
    return stream(
        1,
        repairman_cost=1 / 3 - 1 / 22 + wage_above_tie,
        downtime_cost=1,
        max_repairmen=4,
        method="simulation",
        simulation={"seed": 5, "precision": 0.1} | simulation,
    )


def test_close_crews_are_run_longer_until_they_differ():
    reports = []
    result = staff(near_tie(0.01), reports.append)
    two, four = result.options[1].result, result.options[3].result
    assert (result.best_repairmen, codes(result)) == (2, [])
    assert two.margins.mean_wait < 0.5 * 0.1 * two.measures.mean_wait
    assert two.simulation.breakdowns > four.simulation.breakdowns
    assert two.simulation.seed == four.simulation.seed
    assert reports == sorted(reports)


def test_crews_that_stay_tied_are_reported():
    assert "crews_tied" in codes(staff(near_tie(0, max_breakdowns=300_000)))


def test_a_target_inside_the_margin_is_reported():
    simulation = {"seed": 5, "max_breakdowns": 300_000}
    request = stream(1, targets={"max_mean_wait": 1 / 3}, method="simulation", simulation=simulation)
    assert "target_within_margin" in codes(staff(request))


def test_unlike_groups_may_have_a_second_valley():
    """A few more repairmen only keep more cheap machines running, to stand in the dear one's way again."""
    request = counted(
        group(300, 50, 1, downtime_cost=0.05), group(1, 1, 1, downtime_cost=400), repairman_cost=50
    )
    costs = [evaluate(request.with_crew(size)).measures.cost.total for size in range(1, 20)]
    assert (
        sum(
            before > cost < after
            for before, cost, after in zip([math.inf, *costs], costs, costs[1:], strict=False)
        )
        == 2
    )
    assert staff(request).best_repairmen == 1 + costs.index(min(costs)) == 1
