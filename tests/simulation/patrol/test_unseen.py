"""Margins allow for what a run never met, or did not meet in proportion."""

import pytest

from tests.simulation.patrol.lines import simulated, solved, stations
from tests.support.plants import assert_within_margins, close_to, constant, exponential, figures

RARELY_LONG = {"type": "hyperexponential", "probabilities": [0.99, 0.01], "means": [1e3, 1e7]}


def without_margin(result):
    return {path for path, margin in figures(result.margins).items() if margin == 0 and "cost" not in path}


@pytest.mark.parametrize("seed", range(3))
def test_a_station_that_was_never_found_running_might_have_been(seed):
    fields = {"stations": stations(3, exponential(2), constant(1)), "travel_times": 10}
    result = simulated(fields, seed=seed)
    assert_within_margins(result, solved(fields))
    # A pass always leaves its first station running, since no attempt fails.
    assert without_margin(result) == {"stations.0.running_outbound", "stations.2.running_return"}


def test_an_attempt_that_never_failed_might_have():
    fields = {"stations": stations(2, exponential(2), constant(1), 1 - 1e-7), "travel_times": 1}
    result = simulated(fields)
    assert result.measures.stations[0].running_outbound == 1
    assert_within_margins(result, solved(fields))
    assert not without_margin(result)


@pytest.mark.parametrize("policy", ["patrol", "nearest_first"])
def test_a_finite_run_in_which_nothing_broke_down_claims_no_figure_as_exact(policy):
    fields = {
        "stations": stations(3, exponential(1e9), constant(1), 0.9),
        "travel_times": 1,
        "policy": policy,
    }
    result = simulated(fields, horizon=100, replications=50)
    assert result.simulation.breakdowns == 0
    assert not without_margin(result)


def test_a_repairman_who_never_rested_might_have():
    result = simulated({"stations": stations(12, exponential(2), constant(1)), "policy": "oldest_first"})
    assert result.measures.utilization == close_to(1)
    assert without_margin(result) == {"travel_share"}


def test_a_crew_so_large_that_nothing_waited_might_have_kept_a_station_waiting():
    fields = {
        "stations": stations(12, exponential(100), exponential(1)),
        "policy": "oldest_first",
        "repairmen": 9,
    }
    result = simulated(fields)
    assert result.measures.mean_wait == 0
    assert without_margin(result) == {"travel_share"}
    assert result.simulation.precision_reached


@pytest.mark.parametrize("policy", ["patrol", "nearest_first"])
def test_a_rare_very_long_uptime_widens_the_margins_of_its_station_and_is_warned_of(policy):
    """Its cycle lasts the mean uptime of 100,990, and a downtime that is small beside that."""
    line = stations(10, exponential(10), exponential(0.3)) + stations(1, RARELY_LONG, exponential(5))
    for seed in range(8):
        result = simulated(
            {"stations": line, "travel_times": 0.1, "policy": policy}, seed=seed, max_breakdowns=100_000
        )
        rate, margin = result.measures.stations[10].breakdown_rate, result.margins.stations[10].breakdown_rate
        assert abs(rate - 1 / 100_990) <= margin
        assert ("heavy_tail", "/stations/1/uptime") in [(one.code, one.pointer) for one in result.warnings]


def test_long_tailed_times_that_were_drawn_often_enough_get_no_warning():
    time = {"type": "lognormal", "mean": 20, "cv": 2}
    assert not simulated({"stations": stations(3, time, constant(1)), "travel_times": 1}).warnings
