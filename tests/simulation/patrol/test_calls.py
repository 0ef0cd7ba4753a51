"""Repairmen who walk to calls, against a plain simulator, their limits, and cases worked on paper."""

import random

import numpy as np
import pytest
from numba import njit

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import admit, evaluate
from roundsman.simulation.patrol.chance import Chance, begin_period, draw_attempt, draw_uptime
from tests.simulation.patrol.lines import simulated, stations
from tests.simulation.patrol.plain_calls import plain_calls
from tests.support.plants import close_to, code_set, codes, constant, exponential

POLICIES = ["nearest_first", "oldest_first"]
next_uptime = njit(lambda chance, station: draw_uptime(chance, station))
next_attempt = njit(lambda chance, station: draw_attempt(chance, station))


def tenths(rng, choices):
    values = [value / 10 for value in rng.sample(choices, rng.randint(1, 3))]
    return {"type": "discrete", "values": values, "probabilities": [1 / len(values)] * len(values)}


def line_full_of_ties(seed):
    """Times are tenths, whose sums floating point misses, and many are equal or 0."""
    rng = random.Random(seed)
    size, route = rng.choice([1, 2, 3, 5, 8, 9, 13, 20]), rng.choice(["back_and_forth", "loop"])
    lengths = rng.choice([[1], [0, 1], [0, 0, 1, 2, 3], [1, 2, 3, 7], [0]])
    lives = rng.choice([[3, 6, 9], [10, 20, 30, 60], [20, 50, 90, 130]])
    return {
        "policy": rng.choice(POLICIES),
        "repairmen": min(rng.choice([1, 1, 2, 3, 6]), size),
        "route": route,
        "travel_times": [rng.choice(lengths) / 10 for _ in range(size - (route != "loop"))],
        "stations": [
            stations(1, tenths(rng, lives), tenths(rng, [0, 1, 3, 6, 10]), rng.choice([1, 1, 0.6]))[0]
            for _ in range(size)
        ],
    }


@pytest.mark.parametrize("first_seed", range(0, 160, 40))
def test_a_finite_run_equals_the_plain_simulator_on_the_same_draws(first_seed):
    for seed in range(first_seed, first_seed + 40):
        fields, horizon = line_full_of_ties(seed), 60
        request = PatrolRequest.model_validate(fields | {"simulation": {"seed": 1}})
        chance, runs = Chance.of(request), []

        def attempt_at(station, chance=chance):
            work, succeeds = next_attempt(chance, station)
            return round(10 * work), succeeds

        for replication in range(2):
            begin_period(chance.sources, replication)
            runs.append(
                plain_calls(
                    [round(10 * gap) for gap in request.gaps],
                    request.station_count,
                    request.repairmen,
                    request.policy,
                    10 * horizon,
                    lambda station, chance=chance: round(10 * next_uptime(chance, station)),
                    attempt_at,
                )
            )
        down, repairs, waits, walked = (np.mean(column, axis=0) for column in zip(*runs, strict=True))
        measures = simulated(fields, horizon=horizon, replications=2).measures
        found = [(one.machines_down, one.breakdown_rate, one.mean_wait) for one in measures.stations]
        expected = np.column_stack([down / 10 / horizon, repairs / horizon, waits / 10 / repairs])
        assert np.array(found) == close_to(expected, absolute=1e-9), seed
        assert measures.availability == close_to(1 - down.mean() / 10 / horizon), seed
        assert measures.travel_share == close_to(walked / 10 / horizon / request.repairmen, absolute=1e-9), (
            seed
        )


def assert_agree(one, other, names):
    for name in names.split():
        margin = sum(getattr(result.margins, name) for result in (one, other) if result.margins)
        assert abs(getattr(one.measures, name) - getattr(other.measures, name)) <= 2 * margin + 1e-12, name


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("repairmen", "repair_time", "success", "whole_repair"),
    [
        (1, {"type": "lognormal", "mean": 2, "cv": 0.7}, 1, {"type": "lognormal", "mean": 2, "cv": 0.7}),
        (3, exponential(5), 1, exponential(5)),
        # A geometric number of exponential attempts takes an exponential time.
        (2, exponential(2), 0.5, exponential(4)),
    ],
)
def test_with_no_walking_they_are_the_repairman_model(policy, repairmen, repair_time, success, whole_repair):
    line = {"stations": stations(12, exponential(25), repair_time, success), "travel_times": 0}
    crew = {"repairmen": repairmen, "repairman_cost": 3, "downtime_cost": 7}
    machines = [{"count": 12, "uptime": exponential(25), "repair_time": whole_repair}]
    exact = evaluate(RepairmanRequest.model_validate(crew | {"machines": machines, "method": "analytic"}))
    result = simulated(line | crew | {"policy": policy})
    assert_agree(
        result, exact, "availability breakdown_rate machines_waiting mean_wait mean_downtime utilization"
    )
    assert abs(result.measures.cost.total - exact.measures.cost.total) <= 2 * result.margins.cost.total
    assert (result.measures.travel_share, result.margins.travel_share) == (0, 0)
    assert not result.warnings


@pytest.mark.parametrize(("route", "mean_walk"), [("back_and_forth", (36 - 1) / 18), ("loop", 6 / 4)])
def test_stations_that_all_but_never_fail_wait_for_the_walk_from_the_last_call(route, mean_walk):
    """Two of n stations at random lie (n^2 - 1) / 3n gaps apart on a line, and n / 4 on an even loop."""
    line = {"stations": stations(6, exponential(1e15), constant(1e-9)), "travel_times": 1e-9, "route": route}
    result = simulated(line | {"policy": "nearest_first"})
    assert (
        abs(result.measures.mean_wait - 1e-9 * mean_walk) <= 2 * result.margins.mean_wait < 3e-11 * mean_walk
    )
    assert result.measures.mean_downtime - result.measures.mean_wait == close_to(1e-9)


@pytest.mark.parametrize("repairmen", [4, 9])
def test_with_a_repairman_for_each_station_nobody_walks_or_waits(repairmen):
    line = {"stations": stations(4, exponential(9), constant(1)), "travel_times": 5}
    result = simulated(line | {"policy": "oldest_first", "repairmen": repairmen})
    measures, margins = result.measures, result.margins
    assert (measures.mean_wait, measures.travel_share, margins.mean_wait) == (0, 0, 0)
    assert abs(measures.availability - 0.9) <= 2 * margins.availability
    assert abs(measures.utilization - 0.4 / repairmen) <= 2 * margins.utilization


@pytest.mark.parametrize("policy", POLICIES)
def test_a_steady_state_is_the_limit_of_long_horizons_and_has_no_cycle(policy):
    wear, skewed = {"type": "weibull", "shape": 2.5, "scale": 30}, {"type": "lognormal", "mean": 3, "cv": 1}
    line = stations(4, wear, skewed, 0.7) + stations(3, exponential(40), constant(2))
    fields = {"stations": line, "travel_times": [1, 0, 3, 0.5, 1, 2], "policy": policy, "repairmen": 2}
    steady, finite = simulated(fields), simulated(fields, horizon=5e4, replications=20)
    assert_agree(steady, finite, "availability mean_wait mean_downtime travel_share utilization")
    measures = steady.measures
    assert measures.machines_down == close_to(7 * (1 - measures.availability))
    assert measures.utilization == close_to(sum(station.utilization for station in measures.stations))
    assert {measures.cycle_time, measures.outbound_time, measures.stations[1].running_outbound} == {None}


@pytest.mark.parametrize("per_station", [True, False])
def test_a_station_that_nearer_calls_keep_waiting_for_ever_counts_as_down_and_is_warned_of(per_station):
    """He starts at the middle station. It and the first each stop again while he mends the other."""
    fields = {
        "stations": stations(3, constant(1), constant(4)),
        "travel_times": [1, 9],
        "per_station": per_station,
    }
    result = simulated(fields | {"policy": "nearest_first"}, max_breakdowns=100_000)
    # In every 10 time units each of the two runs for 1 and is repaired for 4; the third only waits.
    assert result.measures.availability == close_to(0.2 / 3)
    assert result.measures.mean_wait == close_to((5 + 5 + 10) / 2)
    assert "few_breakdowns" in codes(result)


@pytest.mark.parametrize(("repairmen", "is_warned"), [(40, True), (150, False)])
def test_a_crew_that_keeps_up_only_while_some_are_free_is_warned_of(repairmen, is_warned):
    """Of 10 calls a minute each takes 0.5 of repair, and once all are busy a walk of 7.5: work for 80."""
    fields = {
        "stations": stations(1000, exponential(100), constant(0.5)),
        "travel_times": 0.03,
        "route": "loop",
    }
    fields |= {"policy": "oldest_first", "repairmen": repairmen, "per_station": False}
    result = simulated(fields, precision=0.05)
    assert result.measures.mean_wait < 2
    assert ("lasting_backlog" in codes(result)) == is_warned


@pytest.mark.parametrize(
    ("line", "options"),
    [
        pytest.param(stations(8, exponential(100), constant(5)), {"max_breakdowns": 40}, id="few breakdowns"),
        pytest.param(stations(3, exponential(10), constant(0), 1e-6), {}, id="repairs that hardly ever work"),
        pytest.param(
            stations(3, constant(500), constant(1)), {"horizon": 480}, id="nothing can fail in time"
        ),
    ],
)
def test_a_run_that_cannot_reach_its_precision_ends_and_says_so(line, options):
    fields = {"travel_times": 1, "stations": line, "policy": "nearest_first"}
    result = simulated(fields, **{"max_breakdowns": 50_000} | options)
    assert "precision_not_reached" in code_set(result)
    assert 0 <= result.measures.availability <= 1


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [({"method": "analytic"}, "/policy"), ({"travel_times": [1, 1e12]}, "/travel_times")],
)
def test_what_cannot_be_answered_is_refused_by_name(changes, pointer):
    fields = {"stations": stations(3, exponential(9), constant(1)), "policy": "oldest_first"}
    with pytest.raises(RoundsmanError) as refusal:
        admit(PatrolRequest.model_validate(fields | changes))
    assert set(refusal.value.pointers) == {pointer}
