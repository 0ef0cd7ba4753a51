"""The simulated search, on plants whose exact answer is known and on some that have none."""

import threading

import pytest

from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.validation import validate
from roundsman.planning.crew.plan import needs_job, plan
from roundsman.planning.crew.staffing import staff
from roundsman.planning.evaluation import evaluate
from roundsman.planning.paired.budget import Budget
from tests.planning.search import enumeration
from tests.planning.search.test_against_enumeration import random_plant
from tests.support.fleets import daily, down_law, group, group_of_modes, mode
from tests.support.plants import close_to, codes, constant, exponential

FLEET = {"repairman_cost": 45, "downtime_cost": 200, "machines": [group(40, 50, 4)]}
PUMPS = {"downtime_cost": 300, "repairman_cost": 48, "machines": [group(8, 60, 10, spare_cost=30)]}


def simulated(seed=1, **options):
    return {"method": "simulation", "simulation": {"seed": seed, **options}}


def staffed(plant):
    return staff(validate(RepairmanStaffingRequest if "machines" in plant else QueueStaffingRequest, plant))


def test_only_the_best_crew_gets_the_full_precision_and_the_others_show_their_margins():
    answer, exact = staffed(FLEET | simulated() | {"max_repairmen": 8}), staffed(FLEET | {"max_repairmen": 8})
    assert (answer.best_repairmen, codes(answer)) == (exact.best_repairmen, [])
    for option, truth in zip(answer.options, exact.options, strict=True):
        cost, margin = option.result.measures.cost.total, option.result.margins.cost.total
        assert abs(cost - truth.result.measures.cost.total) <= 2 * margin <= 0.06 * cost
    runs = [option.result.simulation for option in answer.options]
    best = runs[answer.best_repairmen - 1]
    assert (best.precision_reached, runs[-1].precision_reached) == (True, False)
    assert sum(run.breakdowns for run in runs) < 2 * best.breakdowns
    assert dict(answer.holds_while.downtime_cost) == close_to(dict(exact.holds_while.downtime_cost), 0.1)
    assert answer.holds_while.breakdown_rate is None


def test_a_tighter_precision_binds_every_option_and_a_looser_one_is_never_slower():
    def runs(precision):
        plant = FLEET | {"machines": [group(6, 20, 4)], "max_repairmen": 3} | simulated(precision=precision)
        return [option.result for option in staffed(plant).options]

    for result in runs(0.0099):
        assert result.margins.mean_wait <= 0.0099 * result.measures.mean_wait
    work = [sum(one.simulation.breakdowns for one in runs(precision)) for precision in (0.01, 0.0101, 0.1)]
    assert work == sorted(work, reverse=True)


def test_a_long_range_starts_near_the_answer():
    plant = FLEET | {"machines": [group(300, 50, 4)]}
    answer, best = staffed(plant | simulated(precision=0.3)), staffed(plant).best_repairmen
    assert abs(answer.best_repairmen - best) <= 1
    assert {option.repairmen for option in answer.options} <= set(range(best - 3, best + 4))


def test_sensitivity_finds_the_bounds_of_a_simulated_answer_to_about_a_twentieth():
    plant = FLEET | {"machines": [group(12, 50, 4)], "max_repairmen": 4}
    found = staffed(plant | simulated(precision=0.1) | {"sensitivity": True}).holds_while
    assert dict(found.breakdown_rate) == close_to(dict(staffed(plant).holds_while.breakdown_rate), 0.05)


def test_a_simulated_plan_is_evaluated_afresh_and_its_alternatives_hold_the_exact_differences():
    request, exact = validate(PlanRequest, PUMPS | simulated(7)), plan(validate(PlanRequest, PUMPS))
    answer = plan(request)
    assert (answer.choice, answer.proven_optimal, needs_job(request)) == (exact.choice, False, True)
    cost, margin = answer.result.measures.cost.total, answer.result.margins.cost.total
    assert abs(cost - exact.result.measures.cost.total) <= 2 * margin <= 0.02 * cost
    assert (answer.result.simulation.seed, answer.result.simulation.precision_reached) == (7, True)
    truths = {str(one.changes): one.difference.cost.total for one in exact.alternatives}
    for other in answer.alternatives:
        miss = other.difference.cost.total - truths.pop(str(other.changes))
        assert abs(miss) <= 2 * other.difference_margins.cost.total
    assert not truths


def test_given_replications_are_run_and_no_more():
    answer = staffed(FLEET | simulated(horizon=200, replications=40) | {"max_repairmen": 6})
    assert [option.result.simulation.replications for option in answer.options] == [40] * 6


def test_the_same_seed_gives_the_same_answer_on_any_number_of_cores():
    request = validate(PlanRequest, PUMPS | simulated(precision=0.05))
    assert plan(request) == plan(request, cores=lambda: 3)


def test_a_plan_that_is_canceled_stops_its_threads():
    def cancel(share):
        if len(reports) > 3:
            raise InterruptedError
        reports.append(share)

    reports, before = [], threading.active_count()
    with pytest.raises(InterruptedError):
        plan(validate(PlanRequest, PUMPS | simulated()), cancel, lambda: 2)
    assert threading.active_count() == before


def test_the_progress_follows_the_work(monkeypatch):
    spend, seen = Budget.spend, []

    def watched(budget, seconds, is_simulated=False):
        if is_simulated:
            seen.append((budget.spent, reports[-1]))
        return spend(budget, seconds, is_simulated)

    reports = [0.0]
    monkeypatch.setattr(Budget, "spend", watched)
    plan(validate(PlanRequest, PUMPS | simulated()), reports.append)
    assert reports == sorted(reports)
    assert all(abs(share - spent / seen[-1][0]) < 0.4 for spent, share in seen)


def test_where_repairs_need_pairs_the_rivals_are_a_whole_team_away():
    """Two people do one repair, so the plant is the plain one with half the crew at twice the wage."""
    plant = {"downtime_cost": 93, "machines": [group(5, 10, 3)], "repairman_cost": 34}
    teams = plant | {"machines": [group(5, 10, 3, team_size=2)], "repairman_cost": 17}
    exact, answer = staffed(plant), staffed(teams | simulated() | {"sensitivity": True})
    assert answer.best_repairmen == 2 * exact.best_repairmen
    for name in ("downtime_cost", "breakdown_rate"):
        assert dict(getattr(answer.holds_while, name)) == close_to(
            dict(getattr(exact.holds_while, name)), 0.08
        )


def test_people_are_moved_between_crews_that_share_only_a_cap_on_wages():
    machines = [
        group(12, 8, 1, downtime_cost=cost, production=daily(hours), skill=skill)
        for cost, hours, skill in ((400, (0, 12), "day"), (100, (12, 24), "night"))
    ]
    crews = [{"skills": ["day"], "shifts": daily((0, 12))}, {"skills": ["night"], "shifts": daily((12, 24))}]
    plant = {"repairman_cost": 40, "machines": machines, "crews": crews, "targets": {"max_labor_cost": 100}}
    down = {crew: sum(n * p for n, p in enumerate(down_law(12, crew, 8, 1))) for crew in range(1, 5)}
    day = min(down, key=lambda day: 4 * down[day] + down[5 - day])
    answer = plan(validate(PlanRequest, plant | simulated()))
    assert list(answer.choice.values()) == [day, 5 - day]
    assert [day + 1, 4 - day] in [list(other.changes.values()) for other in answer.alternatives]


def test_staffing_takes_hours_modes_teams_parts_and_planned_work_together():
    """Each option must be the plant that `evaluate` sees, and the planned work must get done."""
    clutch = mode(
        "clutch", {"type": "weibull", "shape": 2, "scale": 90}, 3, team_size=2, parts_delay=constant(5)
    )
    service = {"every": 7, "duration": constant(2), "renews": ["clutch"]}
    presses = group_of_modes(8, mode("jam", 15, 1), clutch, planned_work=[service])
    plant = {"repairman_cost": 50, "production": daily((6, 22)), "machines": [presses], "max_repairmen": 5}
    request = validate(
        RepairmanStaffingRequest,
        plant | simulated(precision=0.05) | {"targets": {"min_planned_work_done": 0.99}},
    )
    answer = staff(request)
    assert [option.stable for option in answer.options] == [False, True, True, True, True]
    done = {}
    for option in answer.options[1:]:
        alone = evaluate(request.with_crew(option.repairmen).with_simulation(seed=2))
        margin = option.result.margins.availability + alone.margins.availability
        assert abs(option.result.measures.availability - alone.measures.availability) <= 1.5 * margin
        done[option.repairmen] = alone.measures.groups[0].planned_work[0].done_share
    assert done[answer.best_repairmen - 1] < 0.99 <= done[answer.best_repairmen]


def test_a_queue_that_keeps_hours_is_staffed_by_simulation_as_it_is_exactly():
    stream = {
        "interarrival_time": exponential(0.5),
        "repair_time": exponential(1),
        "production": daily((6, 14)),
    }
    plant = stream | {"response_time": 0.5, "targets": {"min_response_share": 0.8}}
    assert staffed(plant | simulated(precision=0.1)).best_repairmen == staffed(plant).best_repairmen


@pytest.mark.long
@pytest.mark.parametrize(
    "kind", [enumeration.spares_plant, enumeration.trades_plant, enumeration.shifts_plant]
)
def test_a_simulated_plan_is_within_half_a_percent_of_the_cheapest(kind):
    for seed in range(2):
        plant, ranges = random_plant(kind, seed)
        costs = enumeration.every_cost(plant, ranges)
        choice = plan(validate(PlanRequest, plant | simulated(seed, precision=0.1))).choice
        assert (costs[tuple(choice.values())] if choice else min(costs.values())) <= 1.005 * min(
            costs.values()
        )
        assert (choice is None) == (min(costs.values()) == float("inf"))
