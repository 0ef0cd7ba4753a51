"""The zones of a line against every cut, each zone evaluated like any line."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pytest
from scipy.stats import binom

from roundsman.models.patrol.line import PatrolRequest, PatrolStaffingRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate
from roundsman.planning.patrol.zones import staffing as zones
from roundsman.planning.patrol.zones import zone_costs
from tests.support.plants import assert_within_margins, close_to, codes, constant, exponential, figures
from tests.support.random_lines import random_line

COSTS = {"repairman_cost": 25, "downtime_cost": 60}


@pytest.fixture(autouse=True)
def short_surveys(monkeypatch):
    monkeypatch.setattr(zone_costs, "_SHORT_ZONES_SECONDS", 0.5)
    monkeypatch.setattr(zone_costs, "_TRIAL_SECONDS", 0.005)


class Outcome(NamedTuple):
    cost: float
    availability: float
    mean_wait: float


def staff(fields, **more):
    return zones.staff_line(PatrolStaffingRequest.model_validate(fields | more))


def priced(fields):
    for index, station in enumerate(fields["stations"]):
        station |= {"name": f"s{index}", "downtime_cost": [200, 3, 40, 1, 90][index % 5]}
    return fields


def zone_alone(fields, positions):
    gaps = [fields["travel_times"][position] for position in positions[:-1]]
    if gaps and not sum(gaps):
        return None
    line = {"stations": [fields["stations"][position] for position in positions], "travel_times": gaps}
    return evaluate(
        PatrolRequest.model_validate(line | {"downtime_cost": fields.get("downtime_cost", 0)})
    ).measures


def every_cut(fields, crews):
    """Yield, for each crew size, the outcomes of all its cuts."""
    size, is_loop = len(fields["stations"]), fields.get("route") == "loop"
    alone = cache(lambda first, end: zone_alone(fields, [position % size for position in range(first, end)]))
    for crew in crews:
        outcomes = []
        for firsts in combinations(range(size), crew):
            if is_loop or firsts[0] == 0:
                parts = [alone(*ends) for ends in zip(firsts, [*firsts[1:], firsts[0] + size], strict=True)]
                if all(parts):
                    rows = [
                        (p.cost.downtime, p.machines_down, p.machines_waiting, p.breakdown_rate)
                        for p in parts
                    ]
                    cost, down, waiting, rate = np.sum(rows, axis=0)
                    outcomes.append(Outcome(cost, 1 - down / size, waiting / rate))
        yield outcomes


def positions_of(zone, size):
    return [(zone.first + step) % size for step in range((zone.last - zone.first) % size + 1)]


@pytest.mark.parametrize(
    "fields",
    [
        pytest.param(random_line(8, 1, 1.5, **COSTS), id="one cost"),
        pytest.param(priced(random_line(8, 2, **COSTS)), id="unlike costs"),
        pytest.param(random_line(7, 3, **COSTS) | {"travel_times": [0, 0, 1, 0, 2, 0]}, id="gaps of zero"),
        pytest.param(priced(random_line(7, 4, route="loop", **COSTS)), id="loop"),
        pytest.param(
            random_line(5, 5, route="loop", **COSTS) | {"travel_times": [0, 0, 0, 0, 1]},
            id="loop with only a closing gap",
        ),
    ],
)
def test_a_short_line_gets_the_cheapest_of_all_cuts(fields):
    size = len(fields["stations"])
    result, crews = staff(fields, min_repairmen=2), range(2, size + 1)
    lowest = [
        25 * crew + min(outcomes).cost for crew, outcomes in zip(crews, every_cut(fields, crews), strict=True)
    ]
    assert [option.result.measures.cost.total for option in result.options] == close_to(lowest)
    assert result.best_repairmen == crews[np.argmin(lowest)]
    for option in result.options:
        assert option.proven_optimal
        assert option.result.margins is None
        assert len(option.zones) == option.repairmen
        assert sorted(at for zone in option.zones for at in positions_of(zone, size)) == list(range(size))


@pytest.mark.parametrize("route", ["back_and_forth", "loop"])
@pytest.mark.parametrize("rank", [0.5, 0.8, 0.95, 1])
@pytest.mark.parametrize(
    "names", [["min_availability"], ["max_mean_wait"], ["min_availability", "max_mean_wait"]]
)
def test_targets_rule_out_cheaper_cuts(route, rank, names):
    fields = priced(random_line(7, 6, 2, route=route))
    (outcomes,) = every_cut(fields, [3])
    both = {
        "min_availability": np.quantile([one.availability for one in outcomes], rank) - 1e-7,
        "max_mean_wait": np.quantile([one.mean_wait for one in outcomes], 1 - rank) + 1e-6,
    }
    targets = {name: float(both[name]) for name in names}
    meeting = [
        one
        for one in outcomes
        if one.availability >= targets.get("min_availability", 0)
        and one.mean_wait <= targets.get("max_mean_wait", np.inf)
    ]
    (option,) = staff(fields, min_repairmen=3, max_repairmen=3, targets=targets).options
    assert option.meets_targets == bool(meeting)
    assert option.result.measures.cost.total == close_to(min(meeting or outcomes).cost)
    assert option.proven_optimal


def test_without_costs_the_smallest_crew_that_meets_the_target_wins():
    fields = random_line(7, 1, 2)
    highest = [max(one.availability for one in outcomes) for outcomes in every_cut(fields, range(1, 8))]
    result = staff(fields, targets={"min_availability": highest[2] - 1e-6})
    assert result.best_repairmen == 3
    assert [option.result.measures.availability for option in result.options] == close_to(highest)


def test_the_result_covers_the_whole_line_in_the_order_sent():
    fields = priced(random_line(7, 1, route="loop", **COSTS))
    fields["travel_times"][3:5] = 30, 30
    (option,) = staff(fields, min_repairmen=2, max_repairmen=2).options
    assert [(zone.first, zone.last) for zone in option.zones] == [(4, 4), (5, 3)]
    measures, walked = option.result.measures, zone_alone(fields, [5, 6, 0, 1, 2, 3])
    stations = measures.stations
    assert [station.name for station in stations] == [f"s{index}" for index in range(7)]
    assert stations[0].mean_wait == walked.stations[2].mean_wait
    assert [zone.cycle_time for zone in option.zones] == [None, walked.cycle_time]
    for name in ("throughput", "breakdown_rate", "machines_down", "machines_waiting", "utilization"):
        assert getattr(measures, name) == close_to(sum(getattr(station, name) for station in stations))
    assert measures.availability == close_to(np.mean([station.availability for station in stations]))
    assert measures.machines_waiting == close_to(measures.breakdown_rate * measures.mean_wait)
    assert measures.machines_down == close_to(measures.breakdown_rate * measures.mean_downtime)
    assert measures.machines_down - measures.machines_waiting == close_to(2 * measures.utilization)
    assert measures.travel_share == close_to(walked.travel_share / 2)
    assert measures.cost.labor == 50
    assert measures.cycle_time is None


@pytest.mark.parametrize("route", ["back_and_forth", "loop"])
@pytest.mark.parametrize("size", [1, 4])
def test_one_repairman_gives_the_evaluation_of_the_line_and_more_than_stations_are_not_tried(route, size):
    fields = random_line(size, 1, route=route, simulation={"seed": 1}, **COSTS)
    result = staff(fields, max_repairmen=50, repairman_cost=25)
    assert result.options[0].result == evaluate(PatrolRequest.model_validate(fields))
    assert [option.repairmen for option in result.options] == list(range(1, size + 1))
    assert result.options[-1].result.measures.mean_wait == 0


@pytest.mark.parametrize(("seed", "load"), [(1, 0.5), (2, 2), (3, 4)])
def test_the_search_for_long_lines_finds_the_best_cuts_of_short_ones(monkeypatch, seed, load):
    fields = priced(random_line(9, seed, load, min_repairmen=2, max_repairmen=6, **COSTS))
    proven = staff(fields)
    monkeypatch.setattr(zone_costs, "_SHORT_ZONES_SECONDS", 0)
    found = staff(fields)
    assert all(option.proven_optimal for option in proven.options)
    assert not any(option.proven_optimal for option in found.options)
    assert [option.zones for option in found.options] == [option.zones for option in proven.options]


@pytest.mark.long
@pytest.mark.parametrize("question", [COSTS, {"targets": {"min_availability": 0.88}}])
def test_a_long_range_lists_the_best_crew_with_its_neighbours(question):
    fields, shares = random_line(40, 1, 4, min_repairmen=7, **question), []
    result = zones.staff_line(PatrolStaffingRequest.model_validate(fields), shares.append)
    best = result.best_repairmen
    assert 7 < best == staff(fields, max_repairmen=30).best_repairmen
    assert {best - 1, best, best + 1} <= {option.repairmen for option in result.options}
    assert len(result.options) < 10
    assert shares == close_to(sorted(shares))
    assert shares[-1] == 1


def test_long_zones_carry_the_error_estimate_of_their_solver():
    fields = random_line(26, 1, 0.5, **COSTS)
    (option,) = staff(fields, min_repairmen=2, max_repairmen=2).options
    alone = [zone_alone(fields, positions_of(zone, 26)) for zone in option.zones]
    assert option.result.measures.cost.downtime == close_to(sum(zone.cost.downtime for zone in alone))
    assert option.result.method == "analytic"
    assert 0 < option.result.margins.availability <= 1e-5
    assert not option.proven_optimal


def test_simulated_zones_agree_with_solved_ones():
    fields = priced(random_line(6, 1, 2, min_repairmen=2, max_repairmen=2, **COSTS))
    fields["travel_times"][2] = 40
    (exact,) = staff(fields).options
    (option,) = staff(fields, method="simulation", simulation={"seed": 5}).options
    assert [zone.last for zone in option.zones] == [zone.last for zone in exact.zones]
    assert_within_margins(option.result, exact.result)
    assert option.result.simulation.seed == 5
    assert not option.proven_optimal
    assert [option] == staff(fields, method="simulation", simulation={"seed": 5}).options


def test_margins_of_the_whole_line_cover_the_truth_even_when_its_zones_are_alike(monkeypatch):
    monkeypatch.setattr(zone_costs, "_SHORT_ZONES_SECONDS", 0)
    monkeypatch.setattr(zone_costs, "_REFINING_SECONDS", 0)
    station = {"count": 6, "uptime": exponential(30), "repair_time": constant(3)}
    fields = {
        "stations": [station],
        "travel_times": [1, 50, 1, 50, 1],
        "min_repairmen": 3,
        "max_repairmen": 3,
    }
    fields |= COSTS
    truth, runs = figures(staff(fields).options[0].result.measures), 60
    hits = dict.fromkeys(["mean_wait", "cost.total"], 0)
    for seed in range(runs):
        options = {"seed": seed, "precision": 0.05, "confidence": 0.7}
        result = staff(fields, method="simulation", simulation=options).options[0].result
        for path in hits:
            hits[path] += abs(figures(result.measures)[path] - truth[path]) <= figures(result.margins)[path]
    assert all(
        binom.ppf(0.01, runs, 0.7) <= count <= binom.ppf(0.999, runs, 0.75) for count in hits.values()
    ), hits


def test_a_finite_run_is_simulated_in_every_zone():
    result = staff(random_line(4, 1, **COSTS), simulation={"seed": 1, "horizon": 480, "replications": 300})
    assert [option.result.simulation.replications for option in result.options] == [300] * 4


@pytest.mark.long
def test_a_target_within_the_margin_is_simulated_for_longer_and_then_warned_of():
    fields = random_line(3, 1, max_repairmen=1)
    exact = staff(fields, **COSTS).options[0].result.measures.availability
    simulation = {"seed": 1, "confidence": 0.999}
    result = staff(fields, targets={"min_availability": exact}, method="simulation", simulation=simulation)
    assert "target_within_margin" in codes(result)
    assert result.options[0].result.margins.mean_wait < 0.004 * result.options[0].result.measures.mean_wait


@pytest.mark.parametrize(
    ("question", "best", "code", "pointer"),
    [
        ({"targets": {"min_availability": 1}}, None, "no_crew_qualifies", "/targets"),
        ({"targets": {"max_mean_wait": 0}, "max_repairmen": 4}, None, "no_crew_qualifies", "/max_repairmen"),
        ({"downtime_cost": 1}, 5, "free_labor", "/repairman_cost"),
        (
            {"downtime_cost": 99, "repairman_cost": 1, "max_repairmen": 2},
            2,
            "best_at_limit",
            "/max_repairmen",
        ),
    ],
)
def test_what_limits_the_choice_is_said(question, best, code, pointer):
    result = staff(random_line(5, 1), **question)
    assert result.best_repairmen == best
    assert [(warning.code, warning.pointer) for warning in result.warnings] == [(code, pointer)]


def test_the_analytic_method_is_refused_only_for_crews_that_need_simulation():
    loop = random_line(4, 1, route="loop", method="analytic", **COSTS)
    assert zones.needs_job(PatrolStaffingRequest.model_validate(loop | {"min_repairmen": 2}))
    with pytest.raises(RoundsmanError, match="/route"):
        zones.needs_job(PatrolStaffingRequest.model_validate(loop))
    loop["stations"][3]["uptime"] = constant(50)
    assert staff(loop, min_repairmen=4).options[0].result.method == "analytic"
    with pytest.raises(RoundsmanError, match="/stations/3/uptime"):
        zones.needs_job(PatrolStaffingRequest.model_validate(loop | {"min_repairmen": 3}))


def test_random_repair_times_are_proven_on_their_own_law_and_not_on_its_mean():
    fields = priced(random_line(6, 2, 2, **COSTS))
    for station in fields["stations"]:
        station["repair_time"] = {"type": "lognormal", "mean": station["repair_time"]["value"], "cv": 2}
    result, crews = staff(fields), range(1, 7)
    lowest = [min(outcomes).cost for outcomes in every_cut(fields, crews)]
    assert [option.result.measures.cost.downtime for option in result.options] == close_to(lowest)
    assert all(option.proven_optimal for option in result.options)
