"""The layout search against every order, each evaluated like any line."""

from itertools import permutations

import pytest

from roundsman.models.patrol.line import LayoutRequest, PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate
from roundsman.planning.patrol.layout import best_order, order_search
from roundsman.planning.patrol.layout.orders import Arrangements
from tests.support.plants import close_to, codes, constant, exponential
from tests.support.random_lines import REPAIR_LAWS, line_fields, lognormal, random_line, with_repairs

SCORES = {
    "availability": lambda result: result.measures.availability,
    "throughput": lambda result: result.measures.throughput,
    "cost": lambda result: -result.measures.cost.total,
}


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(order_search, "SEARCH_SECONDS", 0.5)
    monkeypatch.setattr(best_order, "_KNOCKOUT_SECONDS", 0.5)
    monkeypatch.setattr(best_order, "_LONGER_RUN_SECONDS", 0.3)


def priced(fields):
    for index, station in enumerate(fields["stations"]):
        station |= {
            "name": f"s{index}",
            "output_rate": 1 + 3 * index % 5,
            "downtime_cost": 1 + 7 * index % 11,
        }
    return fields


def search(fields, **more):
    return best_order.best_layout(LayoutRequest.model_validate(fields | more))


def in_order(fields, order):
    return evaluate(
        PatrolRequest.model_validate(fields | {"stations": [fields["stations"][i] for i in order]})
    )


def brute_force(fields, objective="availability", fixed=()):
    orders = permutations(range(len(fields["stations"])))
    allowed = (order for order in orders if all(order[position] == position for position in fixed))
    return max(SCORES[objective](in_order(fields, order)) for order in allowed)


@pytest.mark.parametrize("objective", SCORES)
@pytest.mark.parametrize("fixed", [[], [0], [1, 4, 1]])
@pytest.mark.parametrize("gaps", [[1.5, 0, 2, 0.5], 1])
@pytest.mark.parametrize("has_repair_times", [True, False])
def test_a_short_line_gets_the_best_of_all_orders(objective, fixed, gaps, has_repair_times):
    fields = priced(random_line(5, 1, travel_times=gaps))
    for station in () if has_repair_times else fields["stations"]:
        station["repair_time"] = constant(0)
    result = search(fields, objective=objective, fixed=fixed)
    assert result.proven_optimal
    assert SCORES[objective](result.best) == close_to(brute_force(fields, objective, fixed), 1e-12)
    assert all(result.order[position] == position for position in fixed)
    assert result.best == in_order(fields, result.order)
    assert result.current == in_order(fields, range(5))


@pytest.mark.parametrize(("seed", "load"), [(1, 0.2), (2, 0.8), (3, 3)])
@pytest.mark.parametrize("objective", ["availability", "cost"])
def test_the_search_for_long_lines_finds_the_optimum_of_short_ones(monkeypatch, seed, load, objective):
    fields = priced(random_line(6, seed, load))
    proven = search(fields, objective=objective)
    monkeypatch.setattr(best_order, "ALWAYS_PROVEN_UP_TO", 0)
    monkeypatch.setattr(best_order, "_PROOF_SECONDS", 0)
    monkeypatch.setattr(order_search, "_EVERY_ARRANGEMENT_UP_TO", 0)
    found = search(fields, objective=objective)
    assert not found.proven_optimal
    assert found.order == proven.order


def test_like_stations_count_once_and_move_only_when_they_must():
    """At a light load the bad station belongs in the middle, as the next test shows: one swap."""
    good = {"uptime": exponential(400), "repair_time": constant(5)}
    bad = {"uptime": exponential(60), "repair_time": constant(5)}
    result = search({"travel_times": 1, "stations": [bad, good | {"count": 8}]})
    assert result.proven_optimal
    assert result.order == [4, 1, 2, 3, 0, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("uptimes", "repair_times", "place"),
    [
        pytest.param((100, 500), (5, 5), 2, id="frequent breakdowns, light load"),
        pytest.param((8, 40), (5, 5), 0, id="frequent breakdowns, overload"),
        pytest.param((100, 100), (25, 5), 0, id="long repairs"),
    ],
)
def test_the_worst_station_belongs_where_the_manual_says_and_simulation_agrees(uptimes, repair_times, place):
    bad, good = (
        {"uptime": exponential(uptime), "repair_time": constant(repair_time)}
        for uptime, repair_time in zip(uptimes, repair_times, strict=True)
    )
    fields = {"travel_times": 1, "stations": [good, bad, good, good, good]}
    order = search(fields).order
    assert order.index(1) in (place, 4 - place)
    fields |= {"method": "simulation", "simulation": {"seed": 1, "precision": 0.003}}
    best, other = in_order(fields, order), in_order(fields, [1, 0, 2, 3, 4] if place else [0, 2, 1, 3, 4])
    margin = best.margins.availability + other.margins.availability
    assert best.measures.availability > other.measures.availability + margin


def test_arrangements_are_counted_and_listed_once_each():
    first, second, third = random_line(3, 1)["stations"]
    stations = [first | {"count": 2}, second | {"count": 3}, third]
    request = LayoutRequest.model_validate(
        {"stations": stations, "travel_times": [1, 2, 3, 4, 5], "fixed": [2]}
    )
    arrangements = Arrangements(request)
    expected = {bytes(kinds) for kinds in permutations([0, 0, 2, 2, 2, 5]) if kinds[2] == 2}
    assert sorted(arrangements.every()) == sorted(expected)
    assert arrangements.count == len(expected)


def test_the_best_order_is_left_as_it_is():
    fields = random_line(5, 2, travel_times=1)
    order = search(fields).order
    for best in (order, order[::-1]):
        again = search(fields | {"stations": [fields["stations"][index] for index in best]})
        assert again.order == [0, 1, 2, 3, 4]
        assert again.best == again.current


@pytest.mark.parametrize(
    "fields",
    [
        pytest.param(
            {"stations": [{"uptime": exponential(9), "repair_time": constant(1)}]}, id="one station"
        ),
        pytest.param(
            {
                "travel_times": 1,
                "stations": [{"count": 40, "uptime": exponential(900), "repair_time": exponential(1)}],
            },
            id="all alike",
        ),
        pytest.param(random_line(12, 1, fixed=list(range(11))), id="all but one fixed"),
        pytest.param(random_line(2, 1, route="loop"), id="a loop of two"),
    ],
)
def test_a_line_with_one_possible_order_is_proven_by_any_solver(fields):
    result = search(fields, simulation={"seed": 1})
    assert result.proven_optimal
    assert result.order == sorted(result.order)


@pytest.mark.parametrize("size", [14, pytest.param(100, marks=pytest.mark.long)])
def test_a_long_line_is_improved_with_real_figures_and_no_claim_of_proof(size):
    fields, shares = priced(random_line(size, 1, load=0.3)), []
    request = LayoutRequest.model_validate(fields | {"objective": "throughput", "fixed": [0, 7]})
    result = best_order.best_layout(request, shares.append)
    assert not result.proven_optimal
    assert sorted(result.order) == list(range(size))
    assert (result.order[0], result.order[7]) == (0, 7)
    assert (
        result.best.measures.throughput > result.current.measures.throughput + result.best.margins.throughput
    )
    assert result.best == in_order(fields, result.order)
    assert shares == close_to(sorted(shares))
    assert len(shares) > 20


def test_a_long_line_without_repair_times_is_proven_and_no_swap_betters_it():
    fields = random_line(15, 1)
    for station in fields["stations"]:
        station["repair_time"] = constant(0)
    result = search(fields)
    assert result.proven_optimal
    for one in range(15):
        for other in range(one):
            order = result.order.copy()
            order[one], order[other] = order[other], order[one]
            assert in_order(fields, order).measures.availability <= result.best.measures.availability + 1e-15


@pytest.mark.parametrize(
    ("uptime", "options"),
    [
        (exponential(12), {}),
        ({"type": "gamma", "mean": 12, "cv": 0.5}, {}),
        (exponential(12), {"horizon": 200}),
    ],
)
def test_a_simulated_line_gets_its_one_bad_station_in_the_middle(uptime, options):
    good = {"count": 2, "uptime": exponential(300), "repair_time": exponential(1)}
    fields = {"travel_times": 2, "stations": [{"uptime": uptime, "repair_time": exponential(1)}, good]}
    fields["method"] = "simulation"
    result = search(fields, simulation={"seed": 1} | options)
    assert result.order == [1, 0, 2]
    assert result.best.method == "simulation"
    assert not result.proven_optimal
    assert not result.warnings
    assert result == search(fields, simulation={"seed": 1} | options)


def test_orders_that_simulation_cannot_tell_apart_are_said_to_be_tied_and_never_reported_worse():
    fields = random_line(5, 1, load=0.05, route="loop")
    results = [search(fields, simulation={"seed": seed}) for seed in range(4)]
    assert all(one.best.measures.availability >= one.current.measures.availability for one in results)
    assert any(codes(one) == ["orders_tied"] for one in results)


def test_warnings_about_the_best_order_point_into_the_request():
    busy = {"uptime": exponential(10), "repair_time": exponential(1)}
    quiet = {"count": 2, "uptime": exponential(1e14), "repair_time": constant(1)}
    fields = {"travel_times": 2, "stations": [busy, quiet], "method": "simulation"}
    result = search(fields, simulation={"seed": 1, "max_breakdowns": 400_000})
    assert result.order == [1, 0, 2]
    assert {warning.pointer for warning in result.best.warnings} == {"/stations/1"}


def test_a_search_is_a_job_and_an_impossible_method_is_refused_first():
    fields = random_line(3, 1, method="analytic")
    assert best_order.needs_job(LayoutRequest.model_validate(fields))
    fields["stations"][2]["uptime"] = constant(100)
    with pytest.raises(RoundsmanError) as refusal:
        best_order.needs_job(LayoutRequest.model_validate(fields))
    assert "/stations/2/uptime" in refusal.value.pointers


@pytest.mark.parametrize("objective", SCORES)
def test_random_repair_times_get_the_best_of_all_orders_with_a_proof(objective):
    fields = priced(with_repairs(random_line(5, 1), *list(REPAIR_LAWS.values())[4:]))
    result = search(fields, objective=objective, method="analytic")
    assert result.proven_optimal
    assert result.best.margins is None
    assert SCORES[objective](result.best) == close_to(brute_force(fields, objective), 1e-12)


def test_stations_that_differ_only_in_the_spread_of_their_repairs_are_not_taken_for_alike():
    fields = line_fields([0.02] * 4, [8] * 4, [1] * 4, [1] * 3)
    fields = with_repairs(fields, constant, lambda mean: lognormal(mean, 3), constant, constant)
    orders = {order: in_order(fields, order).measures.availability for order in [(0, 1, 2, 3), (1, 0, 2, 3)]}
    worse, better = sorted(orders, key=orders.get)
    result = search(fields | {"stations": [fields["stations"][index] for index in worse]})
    assert result.proven_optimal
    assert result.best.measures.availability == close_to(orders[better], 1e-12)
    assert orders[better] > orders[worse] + 1e-4


def test_the_best_order_for_constant_repairs_is_not_passed_off_for_random_ones():
    same_means = random_line(4, 1, load=1.5)
    fields = with_repairs(same_means, lambda mean: lognormal(mean, 3), constant)
    result, for_constants = search(fields), in_order(fields, search(same_means).order)
    assert result.best.measures.availability == close_to(brute_force(fields), 1e-12)
    assert result.best.measures.availability > for_constants.measures.availability + 1e-4


def test_a_long_line_with_random_repairs_is_improved_without_simulation_or_a_claim_of_proof():
    result = search(with_repairs(random_line(12, 1, load=0.3), exponential))
    assert not result.proven_optimal
    assert result.current.method == result.best.method == "analytic"
    assert result.best.measures.availability > result.current.measures.availability + 1e-4


def test_per_station_leaves_the_stations_out_of_both_evaluations():
    whole, short = search(random_line(4, 1)), search(random_line(4, 1), per_station=False)
    assert short.order == whole.order
    assert short.best.measures.availability == whole.best.measures.availability
    assert short.current.measures.stations == short.best.measures.stations == []


@pytest.mark.parametrize("policy", ["nearest_first", "oldest_first"])
@pytest.mark.parametrize(("route", "gaps"), [("back_and_forth", [4, 4, 4, 0.1]), ("loop", [4, 4, 4, 0.1, 4])])
def test_a_repairman_who_walks_to_calls_gets_the_two_busy_stations_across_the_short_gap(policy, route, gaps):
    busy, quiet = ({"uptime": exponential(mean), "repair_time": exponential(1)} for mean in (20, 2_000))
    fields = {"stations": [busy, quiet, busy, quiet, quiet], "travel_times": gaps, "route": route}
    result = search(fields, policy=policy, simulation={"seed": 1})
    assert set(result.order[3:]) == {0, 2}
    assert not result.proven_optimal
    assert result.best.method == "simulation"
    assert result.best.measures.cycle_time is None


def test_without_walking_no_order_is_better_for_a_repairman_who_is_called():
    result = search(random_line(4, 1, travel_times=0), policy="oldest_first", simulation={"seed": 1})
    assert result.proven_optimal
    assert result.order == [0, 1, 2, 3]
