"""Failure modes, teams and crews that leave a plant exact, against plainer plants and whole chains."""

import itertools

import numpy as np
import pytest
from scipy.linalg import null_space

from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form, takacs, trades
from roundsman.models.base import no_progress
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate
from tests.support.fleets import daily, down_law, fleet, group, group_of_modes, mode
from tests.support.plants import QUANTILES, close_to, constant, figures
from tests.support.streams import assert_agree, hyperexponential

WEAR = {"type": "weibull", "shape": 2, "scale": 30}
TRADES = [{"name": "fitters", "skills": ["m"], "repairmen": 2}, {"skills": ["e"], "repairmen": 1}]


def solved(solver, request):
    assert solver.obstacle(request) is None
    return solver.solve(request, no_progress)


@pytest.mark.parametrize("spares", [0, 2])
def test_exponential_modes_that_share_a_repair_time_are_one_mode(spares):
    modes = [mode("jam", 15, 2, job_cost=10), mode("drive", 30, 2, age_kept=0.5)]
    costs = {"spares": spares, "spare_cost": 4, "downtime_cost": 9}
    result = evaluate(fleet(2, group_of_modes(8, *modes, job_cost=40, **costs), response_time=1))
    plain = evaluate(fleet(2, group(8, 10, 2, job_cost=20, **costs), response_time=1))
    assert_agree(result, plain, may_be_null="failure_modes")
    whole, (jam, drive) = plain.measures, result.measures.groups[0].failure_modes
    assert (jam.name, jam.mean_wait, jam.response_share) == (
        "jam",
        close_to(whole.mean_wait),
        close_to(whole.response_share),
    )
    assert jam.breakdown_rate == close_to(2 / 3 * whole.breakdown_rate)
    assert drive.lost_share.waiting_for_crew == close_to(whole.lost_share.waiting_for_crew / 3)
    assert drive.cost.materials == close_to(40 * whole.breakdown_rate / 3)
    assert whole.cost.total == close_to(whole.cost.downtime + 4 * spares + 20 * whole.breakdown_rate)


def test_one_repairman_sees_the_modes_as_a_mixture_of_repair_times():
    request = fleet(1, group_of_modes(5, mode("jam", 15, 1), mode("drive", 30, 4)), downtime_cost=2)
    mixed = fleet(1, group(5, 10, hyperexponential([2 / 3, 1 / 3], [1, 4])), downtime_cost=2)
    assert_agree(solved(takacs, request), solved(takacs, mixed), may_be_null="failure_modes")
    assert_agree(solved(takacs, request), solved(group_chain, request), may_be_null="down_distribution")


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("repairmen", [1, 2, 4])
def test_the_states_of_a_chain_with_modes_are_counted_right(repairmen, preemptive):
    modes = [mode("a", 9, 1), mode("b", 7, 2, priority=2), mode("c", 8, 3, priority=2), mode("d", 5, 1)]
    plant = fleet(repairmen, group_of_modes(2, *modes, spares=1), group(2, 4, 1), preemptive=preemptive).plant
    assert group_chain.count_states(plant) == len(group_chain.explore(plant, no_progress)[0])


def test_priorities_among_modes_with_one_repair_time_move_the_wait_but_keep_its_mean():
    modes = [mode("urgent", 15, 2), mode("other", 30, 2, priority=2)]
    result = evaluate(fleet(2, group_of_modes(6, *modes, spares=1)))
    plain = evaluate(fleet(2, group(6, 10, 2, spares=1)))
    assert_agree(result, plain, may_be_null=f"failure_modes {QUANTILES}")
    urgent, other = result.measures.groups[0].failure_modes
    assert urgent.mean_wait < plain.measures.mean_wait < other.mean_wait


def test_with_people_enough_each_mode_stops_a_machine_in_proportion_to_its_means():
    modes = [mode("wear", WEAR, constant(3), team_size=2), mode("jam", constant(10), 1)]
    request = fleet(6, group_of_modes(3, *modes), response_time=0)
    down_per_running = 3 / request.plant.modes[0].uptime.mean_time, 1 / 10
    measures, running = solved(ample_crew, request).measures, 1 / (1 + sum(down_per_running))
    assert (measures.availability, measures.response_share) == close_to((running, 1))
    assert measures.utilization == close_to(3 * running * np.dot(down_per_running, [2, 1]) / 6)
    assert ample_crew.obstacle(fleet(5, group_of_modes(3, *modes))).pointer == "/repairmen"


def test_five_people_in_pairs_are_two_repairmen_and_one_who_stands_idle():
    pairs = evaluate(fleet(5, group(15, 20, 2, team_size=2), repairman_cost=3)).measures
    plain = evaluate(fleet(2, group(15, 20, 2))).measures
    assert pairs.down_distribution == close_to(plain.down_distribution)
    assert (pairs.utilization, pairs.cost.labor) == close_to((plain.utilization * 4 / 5, 15))


def test_crews_without_work_only_draw_their_wages():
    crews = [
        {"name": "painters", "skills": ["paint"], "shifts": daily((0, 6, 4)), "repairman_cost": 7},
        {"name": "fitters", "repairmen": 2},
        {"name": "nobody", "repairmen": 0},
    ]
    measures = evaluate(fleet(None, group(9, 10, 2, skill="m"), crews=crews, repairman_cost=5)).measures
    plain = evaluate(fleet(2, group(9, 10, 2))).measures
    assert (measures.mean_wait, measures.utilization) == close_to(
        (plain.mean_wait, plain.utilization * 2 / 3)
    )
    assert [(crew.name, crew.utilization, crew.cost) for crew in measures.crews] == [
        ("painters", 0, 7),
        ("fitters", close_to(plain.utilization), 10),
        ("nobody", None, 0),
    ]


def test_empty_positions_are_shared_out_by_what_the_stopped_machines_are_doing():
    law = [float(p) for p in down_law(5, 2, 8, 3, spares=2)]
    in_repair = sum(p * (down - 2) * 2 / down for down, p in enumerate(law) if down > 2) / 5
    measures = evaluate(fleet(2, group(5, 8, 3, spares=2))).measures
    assert measures.lost_share.repair == close_to(in_repair)
    assert sum(figures(measures.lost_share).values()) == close_to(1 - measures.availability)
    assert measures.mean_lost_time == close_to(5 * (1 - measures.availability) / measures.breakdown_rate)


@pytest.mark.parametrize("production", [None, daily((6, 14))])
def test_each_group_of_a_product_form_is_answered_in_time_as_the_plant_less_one_of_its_machines_says(
    production,
):
    """A breakdown finds that smaller plant's law. With one repairman it waits for all that are down in it."""
    fields = {"response_time": 1.5, "production": production}
    result = solved(product_form, fleet(1, group(1, 4, 1), group(5, 12, 1), **fields)).measures
    among_its_like = solved(birth_death, fleet(1, group(6, 12, 1), **fields)).measures
    assert result.groups[0].response_share == close_to(among_its_like.response_share)
    assert result.groups[1].response_share < among_its_like.response_share


def test_trades_agree_with_the_chain_on_the_number_at_each_crew():
    rates, repair_times, crews = np.array([1 / 20, 1 / 60, 1 / 35]), np.array([1.5, 3, 4]), [2, 1, 2]
    states = [state for state in itertools.product(range(6), repeat=3) if sum(state) <= 5]
    generator = np.zeros((len(states), len(states)))
    for (source, old), (target, new) in itertools.product(enumerate(states), repeat=2):
        change = np.subtract(new, old)
        if np.abs(change).sum() == 1:
            crew = np.abs(change).argmax()
            failing, repairing = (
                (5 - sum(old)) * rates[crew],
                min(old[crew], crews[crew]) / repair_times[crew],
            )
            generator[source, target] = failing if change.sum() > 0 else repairing
    law = null_space((generator - np.diag(generator.sum(axis=1))).T)[:, 0]
    law, down = law / law.sum(), np.array(states)
    running = 5 - down.sum(axis=1)

    modes = [mode("jam", 20, 1.5, skill="m"), mode("drive", 60, 3, skill="e")]
    modes.append(mode("leak", 35, 4, skill="h", team_size=2))
    request = fleet(None, group_of_modes(5, *modes), crews=[*TRADES, {"skills": ["h"], "repairmen": 5}])
    result = evaluate(request)
    found = result.measures.groups[0].failure_modes
    assert result.algorithm == trades.ALGORITHM
    assert [one.machines_down for one in found] == close_to(law @ down)
    assert [one.wait_probability for one in found] == close_to(
        law * running @ (down >= crews) / (law @ running)
    )
    assert [crew.utilization for crew in result.measures.crews] == close_to(
        law @ np.minimum(down, crews) * [1 / 2, 1, 2 / 5]
    )
    assert result.measures.down_distribution == close_to(np.bincount(down.sum(axis=1), law))


@pytest.mark.parametrize(("count", "uptime"), [(1, 5), (3000, 1400), (400, 1e-9), (400, 1e13)])
def test_one_trade_is_the_birth_death_chain(count, uptime):
    request = fleet(2, group(count, uptime, 1), response_time=2)
    ours, theirs = (figures(solved(solver, request).measures) for solver in (trades, birth_death))
    assert ours == close_to({path: theirs[path] for path in ours}, 1e-9, 1e-12)


@pytest.mark.parametrize(
    ("machines", "fields", "pointer"),
    [
        (group_of_modes(9, mode("a", WEAR, 1, age_kept=0.5)), {}, "/machines/0/failure_modes/0/age_kept"),
        (
            group_of_modes(9, mode("a", 9, 1), mode("b", 9, 1, team_size=2)),
            {},
            "/machines/0/failure_modes/1/team_size",
        ),
        (group(9, 9, 1, parts_delay=constant(1)), {}, "/machines/0/parts_delay"),
        (
            group(9, 9, 1, planned_work=[{"every": 9, "duration": constant(1)}]),
            {},
            "/machines/0/planned_work",
        ),
        (group(9, 9, 1), {"repairmen": None, "crews": TRADES}, "/crews"),
    ],
)
def test_what_no_solver_can_do_is_named(machines, fields, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        evaluate(fleet(**{"repairmen": 2, "method": "analytic", "machines": [machines]} | fields))
    assert pointer in refusal.value.pointers
