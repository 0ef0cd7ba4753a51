"""Production lines against the results that are exact."""

import math

import pytest

from tests.simulation.crew.kernel.production.fluid_queue import Station, two_stations
from tests.simulation.crew.plants import assert_near, simulated
from tests.support.fleets import fleet, group
from tests.support.plants import close_to, constant

NEVER = constant(1e6)
"""An uptime that no finite run here reaches."""


def line(repairmen, groups, buffers=(), **fields):
    stations = [{"group": index} for index in range(len(groups))]
    for station, room in zip(stations, buffers, strict=False):
        station["buffer"] = room
    return fleet(repairmen, *groups, lines=[{"stations": stations, **fields}])


def test_buzacotts_line_without_buffers():
    """One stop stops all, and nothing wears meanwhile: an hour of output brings repair / uptime of stops."""
    laws = [{"type": "uniform", "low": 5, "high": 35}, {"type": "gamma", "mean": 50, "cv": 0.5}, 8]
    stops = [3 / 20, 2 / 50, 0.4 / 8]
    groups = [group(1, law, repair, output_rate=40) for law, repair in zip(laws, (3, 2, 0.4), strict=True)]
    result, efficiency = simulated(line(1, groups, ageing="output", lost_output_cost=2)), 1 / (1 + sum(stops))
    assert_near(result, "lines.0.efficiency", efficiency)
    assert_near(result, "throughput", 40 * efficiency)
    assert_near(result, "cost.downtime", 2 * 40 * (1 - efficiency))
    assert_near(result, "lines.0.stations.1.starved_share", efficiency * stops[0])
    assert_near(result, "lines.0.stations.1.blocked_share", efficiency * stops[2])
    for index, stop in enumerate(stops):
        assert_near(result, f"lines.0.stations.{index}.lost_output", 40 * efficiency * stop)
    assert result.measures.lines[0].lost_output_by.waiting_for_crew == 0


def test_stations_that_age_with_time_and_never_wait_are_independent():
    groups = [
        group(1, 12, 2),
        group(1, {"type": "weibull", "shape": 1, "scale": 9}, constant(1)),
        group(1, 30, 5),
    ]
    assert_near(simulated(line(3, groups)), "lines.0.efficiency", 12 / 14 * 9 / 10 * 30 / 35)


def li_and_meerkov(first, second, buffer):
    """Give the efficiency of two single machines of one rate, which age with time and never wait.

    The standard reference is Li and Meerkov (2009), "Production Systems Engineering", chapter 11.
    """
    fail, mend = (1 / first.uptime, 1 / second.uptime), (1 / first.repair_time, 1 / second.repair_time)
    odds = fail[1] * mend[0] / (fail[0] * mend[1])
    decay = (sum(fail) + sum(mend)) * (fail[0] * mend[1] - fail[1] * mend[0]) / (sum(fail) * sum(mend))
    up = [one.uptime / (one.uptime + one.repair_time) for one in (first, second)]
    starved = (1 - up[0]) * (1 - odds) / (1 - odds * math.exp(-decay * buffer / first.rate))
    return up[1] * (1 - starved)


def pair(first, second, buffer, repairmen, ageing):
    groups = [group(one.count, one.uptime, one.repair_time, output_rate=one.rate) for one in (first, second)]
    stations = [
        {"group": 0, "buffer": buffer, "min_running": first.min_running},
        {"group": 1, "min_running": second.min_running},
    ]
    return fleet(repairmen, *groups, lines=[{"stations": stations, "ageing": ageing}])


@pytest.mark.parametrize("buffer", [10, 200])
def test_li_and_meerkovs_closed_form(buffer):
    case = Station(1, 30, 9, 2), Station(1, 30, 20, 1.5), buffer
    efficiency = li_and_meerkov(*case)
    assert two_stations(*case, 2, "time")[0] == close_to(30 * efficiency, 1e-5)
    assert_near(simulated(pair(*case, 2, "time")), "lines.0.efficiency", efficiency)


@pytest.mark.parametrize("ageing", ["time", "output"])
@pytest.mark.parametrize(
    "case",
    [
        (Station(1, 90, 8, 2), Station(2, 55, 12, 1.5), 120, 1),
        (Station(3, 40, 10, 2, min_running=2), Station(1, 100, 15, 1), 60, 2),
    ],
    ids=["the first paces", "two out of three"],
)
def test_two_stations_that_share_a_crew_are_a_markov_modulated_fluid_queue(case, ageing):
    throughput, level, at_work, breakdowns = two_stations(*case, ageing)
    result = simulated(pair(*case, ageing))
    assert_near(result, "lines.0.throughput", throughput)
    assert_near(result, "lines.0.stations.0.mean_level", level)
    assert_near(result, "utilization", at_work / case[-1])
    assert_near(result, "breakdown_rate", breakdowns)


def test_finished_stock_is_a_buffer_before_a_station_that_never_stops():
    throughput, level, *_ = two_stations(Station(1, 50, 12, 2), Station(1, 40, math.inf, 1), 90, 1, "time")
    result = simulated(line(1, [group(1, 12, 2, output_rate=50)], [90], max_rate=40))
    assert_near(result, "lines.0.lost_output", 40 - throughput)
    assert_near(result, "lines.0.stations.0.mean_level", level)


def test_a_buffer_that_runs_dry():
    """It fills at 10 an hour until it holds 60, at 6. From the stop at 8 it feeds 40 an hour until 9.5.

    The repair ends at 12, so 2.5 hours of 40 are lost.
    """
    groups = [group(1, constant(8), constant(4), output_rate=50), group(1, NEVER, 1, output_rate=40)]
    (found,) = simulated(line(1, groups, [60]), horizon=12.0, replications=1).measures.lines
    first, second = found.stations
    assert (found.throughput, found.lost_output, first.lost_output) == close_to(
        (380 / 12, 100 / 12, 100 / 12)
    )
    assert (first.down_share, first.blocked_share, second.starved_share) == close_to(
        (4 / 12, 0.4 / 12, 2.5 / 12)
    )
    assert first.mean_level == close_to((30 * 6 + 60 * 2 + 30 * 1.5) / 12)


def test_a_buffer_of_rates_that_floats_cannot_hold_neither_leaks_nor_chatters():
    """Three machines of 0.1 feed one of 0.3, so nothing is ever stored, held up or lost."""
    groups = [group(3, NEVER, 1, output_rate=0.1), group(1, NEVER, 1, output_rate=0.3), group(1, 5, 1)]
    request = fleet(1, *groups, lines=[{"stations": [{"group": 0, "buffer": 0.7}, {"group": 1}]}])
    (found,) = simulated(request, horizon=100_000.0, replications=1).measures.lines
    assert (found.throughput, found.efficiency) == close_to((0.3, 1))
    assert (found.lost_output, found.stations[0].mean_level) == close_to((0, 0), absolute=1e-10)
