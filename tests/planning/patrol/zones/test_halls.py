"""Staffing a hall: even zones for like stations, and crews that walk to calls."""

import math
from functools import cache

import pytest

from roundsman.analytic.patrol import loop
from roundsman.models.decisions.crew_size import RepairmanStaffingRequest
from roundsman.models.patrol import limits
from roundsman.models.patrol.line import PatrolRequest, PatrolStaffingRequest
from roundsman.planning.crew.staffing import staff as staff_crew
from roundsman.planning.evaluation import evaluate
from roundsman.planning.patrol.zones import even_zones, staffing
from roundsman.planning.patrol.zones.question import ZonedLine
from tests.support.plants import close_to, codes, constant, exponential

SPINDLE = {"uptime": exponential(90), "repair_time": constant(0.3)}
COSTS = {"repairman_cost": 0.5, "downtime_cost": 0.02}
QUICK_SECONDS = ZonedLine.quick_seconds


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(ZonedLine, "quick_seconds", 0)


def hall(count, **fields):
    return {"stations": [SPINDLE | {"count": count}], "travel_times": 0.02, "zone_route": "loop"} | fields


def staff(fields, progress=lambda share: None):
    return staffing.staff_line(PatrolStaffingRequest.model_validate(fields), progress)


def sizes_of(option):
    return [zone.last - zone.first + 1 for zone in option.zones]


@cache
def loop_of(size, gap=0.02):
    fields = {"stations": [SPINDLE | {"count": size}], "travel_times": gap, "route": "loop"}
    return evaluate(PatrolRequest.model_validate(fields)).measures


def down_in_even_zones(count, crew):
    size, larger = divmod(count, crew)
    return larger * loop_of(size + 1).machines_down + (crew - larger) * loop_of(size).machines_down


def partitions(count, parts, largest):
    if parts == 1:
        return [[count]] if count <= largest else []
    firsts = range(1, min(largest, count - parts + 1) + 1)
    return [[first, *rest] for first in firsts for rest in partitions(count - first, parts - 1, first)]


def test_ten_thousand_like_stations_get_even_zones_from_a_few_solved_sizes(monkeypatch):
    costs = {crew: 0.5 * crew + 0.02 * down_in_even_zones(10_000, crew) for crew in range(40, 70)}
    solved, solve, shares = set(), loop.solve, []
    monkeypatch.setattr(loop, "solve", lambda line, progress: solved.add(line.station_count) or solve(line))
    result = staff(hall(10_000, per_station=False, **COSTS), shares.append)
    best = min(costs, key=costs.get)
    assert 40 < result.best_repairmen == best < 69
    assert {best - 1, best, best + 1} <= {option.repairmen for option in result.options}
    assert len(result.options) < 10
    for option in result.options:
        size, larger = divmod(10_000, option.repairmen)
        assert sizes_of(option) == [size + 1] * larger + [size] * (option.repairmen - larger)
        assert option.zones[0].first == 0
        assert option.result.measures.cost.total == close_to(costs[option.repairmen])
        assert option.stations_per_repairman == 10_000 / option.repairmen
        assert not option.proven_optimal
    assert solved - {1} == {size for option in result.options for size in sizes_of(option)}
    assert shares == close_to(sorted(shares))


@pytest.mark.parametrize("guess", [None, 1, 7, 300])
@pytest.mark.parametrize(
    "question",
    [
        {"repairman_cost": 0.01, "downtime_cost": 0.02},
        {"targets": {"min_availability": 0.99}},
        {"targets": {"max_utilization": 0.1, "max_mean_wait": 3}, "repairman_cost": 1},
        {"targets": {"max_labor_cost": 0.04}, "repairman_cost": 0.01, "downtime_cost": 0.02},
    ],
    ids=["costs", "availability", "utilization", "budget"],
)
def test_the_search_finds_the_best_of_all_crews_from_any_first_guess(monkeypatch, question, guess):
    if guess:
        monkeypatch.setattr(even_zones, "roughly_best", lambda request, crews, lines: min(guess, crews[-1]))
    targets, wage, costs = question.get("targets", {}), question.get("repairman_cost", 0), {}
    for crew in range(1, 301):
        down = down_in_even_zones(300, crew)
        rate = (300 - down) / 90
        if (
            1 - down / 300 >= targets.get("min_availability", 0)
            and down / rate - 0.3 <= targets.get("max_mean_wait", 1e9)
            and 0.3 * rate / crew <= targets.get("max_utilization", 1)
            and wage * crew <= targets.get("max_labor_cost", 1e9)
        ):
            costs[crew] = wage * crew + question.get("downtime_cost", 0) * down
    assert staff(hall(300, per_station=False, **question)).best_repairmen == min(costs, key=costs.get)


@pytest.mark.parametrize("gap", [0.02, 5, 300])
def test_a_short_line_of_like_stations_gets_the_best_of_all_cuts_and_it_is_proven(gap):
    result = staff(hall(11, travel_times=gap, **COSTS))
    for option in result.options:
        down = min(
            sum(loop_of(size, gap).machines_down for size in sizes)
            for sizes in partitions(11, option.repairmen, 11)
        )
        assert option.result.measures.machines_down == close_to(down)
        assert sizes_of(option) == sorted(sizes_of(option), reverse=True)
        assert option.proven_optimal
    assert sizes_of(result.options[2]) == ([9, 1, 1] if gap == 300 else [4, 4, 3])


def test_where_walking_is_hopeless_all_but_one_repairman_of_a_hall_stand_by_a_station():
    (option,) = staff(hall(900, travel_times=300, min_repairmen=3, max_repairmen=3, **COSTS)).options
    assert sizes_of(option) == [898, 1, 1]
    assert not option.proven_optimal


def test_even_zones_that_are_simulated_stay_even_and_are_not_proven():
    fields = hall(14, method="simulation", simulation={"seed": 1, "precision": 0.05}, **COSTS)
    (option,) = staff(fields | {"min_repairmen": 3, "max_repairmen": 3}).options
    assert sizes_of(option) == [5, 5, 4]
    assert (
        abs(option.result.measures.machines_down - down_in_even_zones(14, 3))
        <= 2 * option.result.margins.machines_down
    )
    assert not option.proven_optimal


def test_unlike_stations_can_be_cut_into_loops():
    """With instant repairs, a station in a loop of length R runs for (1 - exp(-R / u)) u / R of the time."""
    line = [{"uptime": exponential(life), "repair_time": constant(0)} for life in (5, 5, 500, 500, 500, 500)]
    fields = {
        "stations": line,
        "travel_times": 1,
        "zone_route": "loop",
        "min_repairmen": 2,
        "max_repairmen": 2,
    }
    (option,) = staff(fields | COSTS).options
    assert [(zone.first, zone.last, zone.cycle_time) for zone in option.zones] == [(0, 1, 2), (2, 5, 4)]
    assert option.result.measures.stations[0].availability == close_to(-math.expm1(-2 / 5) * 5 / 2)
    assert option.proven_optimal


@pytest.mark.parametrize("count", [8, pytest.param(60, marks=pytest.mark.long)])
def test_repairmen_who_walk_to_calls_get_no_zones_and_with_no_walking_match_the_repairman_model(count):
    group = {"count": count, "uptime": exponential(20), "repair_time": exponential(2)}
    question = {"repairman_cost": 1, "downtime_cost": 2.2, "simulation": {"seed": 1, "precision": 0.03}}
    exact = staff_crew(RepairmanStaffingRequest.model_validate(question | {"machines": [group]}))
    result = staff(question | {"stations": [group], "policy": "oldest_first", "per_station": False})
    assert result.best_repairmen == exact.best_repairmen
    assert len(result.options) <= 8
    for option in result.options:
        assert (option.zones, option.result.measures.cost.labor) == ([], option.repairmen)


@pytest.mark.parametrize(("options", "breakdowns"), [({}, 3_000), ({"max_breakdowns": 4_000}, 4_000)])
def test_a_large_hall_on_call_gets_bounded_runs_unless_the_request_says_otherwise(
    monkeypatch, options, breakdowns
):
    monkeypatch.setattr(limits, "BREAKDOWNS_PER_CREW_ON_CALL", 3_000)
    fields = hall(1001, zone_route="back_and_forth", policy="nearest_first", per_station=False, **COSTS)
    result = staff(fields | {"min_repairmen": 7, "max_repairmen": 7, "simulation": {"seed": 1} | options})
    assert result.options[0].result.simulation.breakdowns == breakdowns
    assert "precision_not_reached" in codes(result)


@pytest.mark.parametrize(
    "name",
    [
        "breakdown_rate",
        *(pytest.param(name, marks=pytest.mark.long) for name in ("downtime_cost", "repair_time")),
    ],
)
def test_the_advice_holds_just_within_its_bounds_and_not_beyond(monkeypatch, name):
    def best_at(factor):
        station = SPINDLE | {"count": 1000}
        changes = {
            "downtime_cost": {"downtime_cost": 0.02 * factor},
            "breakdown_rate": {"stations": [station | {"uptime": exponential(90 / factor)}]},
            "repair_time": {"stations": [station | {"repair_time": constant(0.3 * factor)}]},
        }
        return staff(hall(1000, min_repairmen=3, max_repairmen=7, **COSTS) | changes[name])

    with monkeypatch.context() as unhurried:
        unhurried.setattr(ZonedLine, "quick_seconds", QUICK_SECONDS)
        result = best_at(1)
    low, high = (bound for _, bound in getattr(result.holds_while, name))
    around = [best_at(factor).best_repairmen for factor in (low / 1.02, low * 1.02, high / 1.02, high * 1.02)]
    assert around == [4, 5, 5, 6]


@pytest.mark.long
def test_simulated_advice_says_how_far_the_times_may_be_off_only_if_asked():
    fields = hall(20, policy="nearest_first", zone_route="back_and_forth", travel_times=1, max_repairmen=3)
    fields |= {"repairman_cost": 1, "downtime_cost": 1, "simulation": {"seed": 1, "precision": 0.1}}
    unasked, asked = staff(fields), staff(fields | {"sensitivity": True})
    assert unasked.holds_while.breakdown_rate is None
    assert asked.best_repairmen == 2
    assert asked.holds_while.breakdown_rate.low < 1 < asked.holds_while.breakdown_rate.high


@pytest.mark.parametrize(
    ("bounds", "pointers"),
    [
        ({"min_repairmen": 6, "max_repairmen": 8}, ["/min_repairmen"]),
        ({"min_repairmen": 5, "max_repairmen": 8}, []),
        ({"min_repairmen": 3, "max_repairmen": 5}, []),
        ({"min_repairmen": 3, "max_repairmen": 4}, ["/max_repairmen"]),
    ],
)
def test_a_bound_is_warned_of_only_if_the_next_crew_beyond_it_is_cheaper(bounds, pointers):
    assert min(range(2, 10), key=lambda crew: 0.5 * crew + 0.02 * down_in_even_zones(1000, crew)) == 5
    result = staff(hall(1000, per_station=False, **COSTS, **bounds))
    assert [warning.pointer for warning in result.warnings] == pointers
    assert set(codes(result)) <= {"best_at_limit"}


def test_repairmen_who_walk_to_calls_may_get_zones_and_the_answer_says_which_arrangement_it_is():
    fields = hall(
        120, policy="oldest_first", zone_route="back_and_forth", travel_times=0.05, per_station=False
    )
    fields |= {"repairman_cost": 0.1, "downtime_cost": 0.02, "min_repairmen": 2, "max_repairmen": 4}
    fields |= {"simulation": {"seed": 1, "precision": 0.05}}
    shared, zoned = staff(fields), staff(fields | {"zoned": True})
    assert (shared.arrangement, zoned.arrangement) == ("shared", "zones")
    assert ("zones_not_tried" in codes(shared), "zones_not_tried" in codes(zoned)) == (True, False)
    for alone, option in zip(shared.options, zoned.options, strict=True):
        assert sizes_of(option) == [120 // option.repairmen] * option.repairmen
        assert option.result.measures.cost.total < alone.result.measures.cost.total
    option, line = (
        zoned.options[0],
        {name: fields[name] for name in fields.keys() & PatrolRequest.model_fields},
    )
    zones = [zone.model_dump() for zone in option.zones]
    again = evaluate(PatrolRequest.model_validate(line | {"zones": zones, "simulation": {"seed": 2}}))
    margin = again.margins.machines_down + option.result.margins.machines_down
    assert abs(again.measures.machines_down - option.result.measures.machines_down) <= margin


def test_unlike_stations_on_call_are_cut_even_if_walking_takes_no_time():
    line = [{"uptime": exponential(life), "repair_time": exponential(1)} for life in (2, 2, 50, 50, 50)]
    fields = {
        "stations": line,
        "policy": "nearest_first",
        "zoned": True,
        "min_repairmen": 2,
        "max_repairmen": 2,
    }
    (option,) = staff(fields | COSTS | {"simulation": {"seed": 1, "precision": 0.1}}).options
    assert sizes_of(option) == [1, 4]
