"""The exact patrol solvers against the paper, and against chains that are built another way."""

import itertools
import math

import numpy as np
import pytest

from roundsman.analytic.patrol import dense_chain, dual_chain, instant_repair, mean_field, one_station
from roundsman.analytic.patrol import loop as patrol_loop
from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.models.patrol.line import PatrolRequest
from roundsman.planning.solvers import choose
from tests.support.bunday import TABLE_1
from tests.support.plants import close_to, constant, exponential, figures
from tests.support.random_lines import line_fields, random_line, with_repairs


def column(evaluation, name):
    return [getattr(station, name) for station in evaluation.measures.stations]


def like_stations(count, uptime=20, repair_time=1, **fields):
    station = {"count": count, "uptime": exponential(uptime), "repair_time": constant(repair_time)}
    return {"stations": [station], "travel_times": 0.5} | fields


def without_repair_time(fields):
    return fields | {"stations": [station | {"repair_time": constant(0)} for station in fields["stations"]]}


def found_stopped_in_a_loop(line):
    """Solve a loop as a chain on all 2^N findings, one visit at a time."""
    states = list(itertools.product((0, 1), repeat=line.size))
    whole_round = np.eye(len(states))
    for station in range(line.size):
        visit = np.zeros_like(whole_round)
        for row, state in enumerate(states):
            absence = (
                line.gaps.sum() + line.repair_times @ state - line.repair_times[station] * state[station]
            )
            running = line.success[station] ** state[station] * math.exp(-line.rates[station] * absence)
            for found, probability in enumerate((running, 1 - running)):
                visit[row, states.index((*state[:station], found, *state[station + 1 :]))] = probability
        whole_round = whole_round @ visit
    return np.linalg.matrix_power(whole_round, 4096)[0] @ states


@pytest.mark.parametrize("solver", [dense_chain, dual_chain, patrol_train])
@pytest.mark.parametrize("name", TABLE_1)
def test_the_whole_table_of_bunday_sztrik_and_tapsir(name, solver):
    panel = TABLE_1[name]
    result = solver.solve(PatrolRequest(**panel.fields))
    assert column(result, "running_outbound") == close_to(panel.running_outbound, 0, 1e-4)
    assert column(result, "running_return") == close_to(panel.running_outbound[::-1], 0, 1e-4)
    assert column(result, "availability") == close_to(panel.availabilities, 0, 1e-4)
    assert column(result, "mean_downtime") == close_to(panel.mean_downtimes, 0, 0.01)
    assert result.measures.availability == close_to(panel.availability, 0, 1e-4)
    assert result.measures.outbound_time == close_to(panel.outbound_time, 0, 0.01)


@pytest.mark.parametrize("size", [2, 3, 7])
def test_zero_repair_time_agrees_with_the_chain_in_every_figure(size):
    request = PatrolRequest(**without_repair_time(random_line(size, seed=size)), downtime_cost=3)
    closed, chain = instant_repair.solve(request), dense_chain.solve(request)
    assert figures(closed.measures) == close_to(figures(chain.measures), 1e-11)
    assert closed.margins is None


def test_zero_repair_time_solves_the_equations_of_the_paper_on_a_long_line():
    request = PatrolRequest(**without_repair_time(random_line(2_000, seed=1)))
    line, result = Line.of(request), instant_repair.solve(request)
    out, back = (np.array(column(result, name)) for name in ("running_outbound", "running_return"))
    place = np.append(0, np.cumsum(line.gaps))
    left, right = np.exp(-2 * line.rates * place), np.exp(-2 * line.rates * (place[-1] - place))
    leaves_out, leaves_back = out + line.success * (1 - out), back + line.success * (1 - back)
    assert out == close_to([leaves_back[0], *(leaves_back * left)[1:-1], back[-1] * left[-1]], 1e-11)
    assert back == close_to([out[0] * right[0], *(leaves_out * right)[1:-1], leaves_out[-1]], 1e-11)


@pytest.mark.parametrize(
    ("solver", "fields"),
    [
        (patrol_loop, like_stations(2, route="loop")),
        (patrol_loop, like_stations(6, repair_time=5, route="loop")),
        (patrol_loop, like_stations(4, uptime=2, route="loop", travel_times=[0, 0.1, 0, 0.7])),
        (instant_repair, without_repair_time(random_line(5, seed=2, route="loop"))),
    ],
)
def test_the_closed_forms_of_a_loop_agree_with_its_whole_chain(solver, fields):
    request = PatrolRequest(**fields)
    line, result = Line.of(request), solver.solve(request)
    stopped = found_stopped_in_a_loop(line)
    cycle = line.gaps.sum() + line.repair_times @ stopped
    availability = line.success * stopped / (line.rates * cycle)
    assert column(result, "running_outbound") == close_to(1 - stopped)
    assert column(result, "availability") == close_to(availability)
    assert column(result, "mean_downtime") == close_to((1 / availability - 1) / line.rates)
    assert result.measures.cycle_time == close_to(cycle)
    assert result.measures.outbound_time is None


def test_two_stations_are_the_same_line_on_either_route():
    loop = patrol_loop.solve(PatrolRequest(**like_stations(2, route="loop")))
    chain = dense_chain.solve(PatrolRequest(**like_stations(2)))
    for name in ("availability", "mean_wait", "utilization", "cycle_time"):
        assert getattr(loop.measures, name) == close_to(getattr(chain.measures, name))


def test_a_very_long_loop_approaches_its_mean_field():
    line = Line.of(PatrolRequest(**like_stations(10_000, uptime=20_000, route="loop")))
    assert patrol_loop.findings(line).outbound == close_to(mean_field.findings(line).outbound, 1e-4)


def test_one_station_never_waits_whatever_its_distributions():
    """It runs for 30 and is repaired for 5 / 0.5, so A = 3/4, it makes 8 A, and costs 7 + 100 (1 - A)."""
    station = {
        "uptime": {"type": "uniform", "low": 10, "high": 50},
        "repair_time": exponential(5),
        "success_probability": 0.5,
        "output_rate": 8,
    }
    request = PatrolRequest(stations=[station], downtime_cost=100, repairman_cost=7)
    measures = one_station.solve(request).measures
    assert (measures.availability, measures.throughput, measures.cost.total) == close_to((0.75, 6, 32))
    assert (measures.mean_downtime, measures.mean_wait) == close_to((10, 0))
    assert measures.cycle_time is measures.stations[0].running_outbound is None


@pytest.mark.parametrize(
    ("fields", "solver"),
    [
        (like_stations(1), one_station),
        (like_stations(10), dense_chain),
        (like_stations(11), patrol_train),
        (with_repairs(like_stations(10), exponential), dual_chain),
        (with_repairs(like_stations(11), exponential), patrol_train),
        (with_repairs(like_stations(10, uptime=1e12), exponential), patrol_train),
        (random_line(200, seed=0), patrol_train),
        (like_stations(1_000), patrol_train),
        (like_stations(10_000, repair_time=0), instant_repair),
        (like_stations(10_000, route="loop"), patrol_loop),
    ],
)
def test_auto_picks_the_solver_that_suits_the_line(fields, solver):
    assert choose(PatrolRequest(**fields)) is solver


@pytest.mark.parametrize(
    ("solver", "fields", "pointer"),
    [
        (dense_chain, like_stations(11), "/stations"),
        (patrol_train, like_stations(1_001), "/stations"),
        (patrol_train, like_stations(20, route="loop"), "/route"),
        (instant_repair, like_stations(20), "/stations/0/repair_time"),
        (patrol_loop, line_fields([1, 2], [1, 1], [1, 1], [1, 1]) | {"route": "loop"}, "/stations/1/uptime"),
        (
            patrol_loop,
            line_fields([1, 1], [1, 1], [1, 0.9], [1, 1]) | {"route": "loop"},
            "/stations/1/success_probability",
        ),
        (
            dense_chain,
            like_stations(3, stations=[{"count": 3, "uptime": constant(9), "repair_time": constant(1)}]),
            "/stations/0/uptime",
        ),
        (
            dense_chain,
            with_repairs(like_stations(3), exponential),
            "/stations/0/repair_time",
        ),
        (patrol_loop, with_repairs(like_stations(3, route="loop"), exponential), "/stations/0/repair_time"),
        (dual_chain, like_stations(11), "/stations"),
        (dual_chain, like_stations(3, route="loop"), "/route"),
        (dual_chain, like_stations(3, uptime=1e9), "/stations/0/uptime"),
    ],
)
def test_a_solver_names_the_field_that_rules_it_out(solver, fields, pointer):
    assert solver.obstacle(PatrolRequest(**fields)).pointer == pointer
