import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammaincc

from roundsman.models.results.measures import COST_ITEMS, QUANTILE_LEVELS
from roundsman.planning.evaluation import evaluate, needs_job
from tests.support.fleets import down_law, fleet, group
from tests.support.plants import close_to, figures

means = st.floats(-15, 15).map(lambda exponent: 10.0**exponent)
sizes = st.floats(0, 6).map(lambda exponent: int(10**exponent))


@pytest.mark.parametrize(
    ("count", "repairmen", "uptime", "repair_time", "spares"),
    [
        (1, 1, 3, 1, 0),
        (60, 10, 2, 0.5, 0),
        (171, 1, 170, 1, 0),
        (3000, 140, 20, 1, 0),
        (10, 1, 12.5, 1, 3),
        (40, 4, 10, 1, 500),
        (50, 3, 1e12, 1e-3, 0),
        (50, 3, 1e-9, 1e9, 2),
    ],
)
def test_agrees_with_unbounded_arithmetic(count, repairmen, uptime, repair_time, spares):
    law = down_law(count, repairmen, uptime, repair_time, spares)
    running = [min(count, count + spares - down) * p for down, p in enumerate(law)]
    producing = mpmath.fsum(running)
    waiting = mpmath.fsum(max(down - repairmen, 0) * p for down, p in enumerate(law))

    measures = evaluate(fleet(repairmen, group(count, uptime, repair_time, spares=spares))).measures

    assert measures.down_distribution == close_to([float(p) for p in law], 1e-11, 1e-290)
    assert measures.availability == close_to(float(producing / count), 1e-12)
    assert measures.machines_waiting == close_to(float(waiting), 1e-11)
    assert measures.mean_wait == close_to(float(waiting / producing * uptime), 1e-11)
    assert measures.wait_probability == close_to(float(mpmath.fsum(running[repairmen:]) / producing), 1e-11)


@pytest.mark.parametrize(
    ("count", "repairmen", "uptime"), [(6, 1, 4), (60, 10, 4), (9000, 2, 10), (30, 5, 14)]
)
def test_quantiles_cut_the_erlang_mixture_at_their_levels(count, repairmen, uptime):
    found = np.array(down_law(count - 1, repairmen, uptime, 1), dtype=float)[repairmen:]
    quantiles = evaluate(fleet(repairmen, group(count, uptime, 1))).measures.wait_to_start_quantiles
    for name, level in QUANTILE_LEVELS.items():
        beyond = found @ gammaincc(np.arange(len(found)) + 1, repairmen * getattr(quantiles, name))
        assert beyond == close_to(min(1 - level, found.sum()), 1e-9)


def test_cost_is_charged_on_empty_positions_only():
    request = fleet(2, group(5, 8, 3, spares=2, downtime_cost=60, output_rate=4), repairman_cost=15)
    empty = float(sum(max(down - 2, 0) * p for down, p in enumerate(down_law(5, 2, 8, 3, spares=2))))
    measures = evaluate(request).measures
    costs = dict.fromkeys(COST_ITEMS, 0) | {"labor": 30, "downtime": 60 * empty, "total": 30 + 60 * empty}
    assert figures(measures.cost) == close_to(costs)
    assert measures.throughput == close_to(4 * (5 - empty))
    assert measures.throughput_bounds is None


def test_only_the_mean_uptime_matters():
    erlang = {"type": "erlang", "mean": 2, "phases": 4}
    assert evaluate(fleet(1, group(6, erlang, 0.5))) == evaluate(fleet(1, group(6, 2, 0.5)))


@given(count=sizes, repairmen=sizes, uptime=means, repair_time=means)
def test_flows_balance_and_bounds_hold_at_any_size_and_ratio(count, repairmen, uptime, repair_time):
    request = fleet(repairmen, group(count, uptime, repair_time))
    measures = evaluate(request).measures
    assert not needs_job(request)
    assert measures.machines_down + count * measures.availability == close_to(count)
    assert measures.breakdown_rate * (uptime + measures.mean_downtime) == close_to(count)
    assert measures.throughput <= min(figures(measures.throughput_bounds).values()) * (1 + 1e-9)
    quantiles = list(figures(measures.wait_to_start_quantiles).values())
    assert quantiles == sorted(quantiles)
    assert quantiles[0] <= 2 * measures.mean_wait
    assert (measures.down_distribution is None) == (count > 10_000)


@given(count=st.integers(1, 300), repairmen=st.integers(1, 20), uptime=st.floats(0.1, 100))
def test_a_change_of_time_unit_changes_nothing(count, repairmen, uptime):
    hours = evaluate(fleet(repairmen, group(count, uptime, 1))).measures
    minutes = evaluate(fleet(repairmen, group(count, 60 * uptime, 60), time_unit="minute")).measures
    assert minutes.availability == close_to(hours.availability)
    assert minutes.mean_wait == close_to(60 * hours.mean_wait)
    assert minutes.breakdown_rate == close_to(hours.breakdown_rate / 60)
    assert minutes.wait_to_start_quantiles.p90 == close_to(60 * hours.wait_to_start_quantiles.p90, 1e-9, 1e-9)
