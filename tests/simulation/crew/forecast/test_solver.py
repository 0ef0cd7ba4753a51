"""Forecasts against the transient Markov chain, conditional laws, renewal theory and cases on paper."""

import math

import numpy as np
import pytest
from scipy import linalg, stats
from scipy.integrate import quad

from roundsman.models.base import no_progress
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from tests.simulation.crew.plants import assert_near
from tests.support.fleets import group
from tests.support.plants import close_to, code_set, constant, example, exponential

FORECAST = OPERATIONS["repairman/forecast"]
WEAR = {"type": "weibull", "shape": 3, "scale": 80}
NEVER = constant(1e5)


def request_of(horizon, down, *machines, replications=4000, **fields):
    options = {"seed": 1, "replications": replications}
    plant = {"repairmen": 1, "machines": list(machines), "simulation": options} | fields
    return validate(ForecastRequest, plant | {"horizon": horizon, "down": down})


def forecast(*arguments, **fields):
    return FORECAST.run(request_of(*arguments, **fields), no_progress)


def assert_outcome(outcome, **truths):
    for name, truth in truths.items():
        margin = getattr(outcome, f"{name}_margin")
        assert abs(getattr(outcome, name) - truth) <= 2 * margin <= 0.3 * truth


def returns(result):
    return [machine.back_in.p50 for machine in result.down]


@pytest.mark.parametrize("spares", [0, 2])
def test_a_backlog_follows_the_transient_chain(spares):
    """Eight positions of mean uptime 20 and two repairmen of mean time 2, with four down at the start."""
    down = np.arange(9 + spares)
    chain = np.diag(np.minimum(8, 8 + spares - down[:-1]) / 20, 1) + np.diag(np.minimum(down[1:], 2) / 2, -1)
    chain -= np.diag(chain.sum(axis=1))
    lost = quad(lambda time: linalg.expm(chain * time)[4] @ np.maximum(down - spares, 0), 0, 10)[0]
    machines = group(8, 20, 2, spares=spares, output_rate=30)
    stopped = [{"down_for": 1}, {"down_for": 4, "repaired_for": 3}, {"down_for": 2}, {"down_for": 3}]
    result = forecast(10, stopped, machines, repairmen=2, downtime_cost=7)
    assert_outcome(result.totals.lost_time, mean=lost)
    assert_outcome(result.totals.lost_output, mean=30 * lost)
    assert result.totals.downtime_cost.mean == close_to(10 * result.measures.cost.downtime)
    for machine, ahead in zip(result.down, [2, 0, 1, 0], strict=True):  # Each ahead takes 2 / 2 to clear.
        assert_outcome(machine.back_in, mean=2 + ahead)
    for point in result.timeline[::10]:
        law, found = linalg.expm(chain * point.time)[4], point.machines_down
        assert abs(found.mean - law @ down) <= 2 * found.mean_margin + 1e-9
        assert law[: found.p90].sum() - 0.02 < 0.9 < law[: found.p90 + 1].sum() + 0.02


def test_a_repair_that_has_run_long_follows_its_law_given_that():
    law = stats.weibull_min(2, scale=4)
    result = forecast(1, [{"repaired_for": 5}], group(1, 100, {"type": "weibull", "shape": 2, "scale": 4}))
    assert_outcome(result.down[0].back_in, p50=law.isf(0.5 * law.sf(5)) - 5, p90=law.isf(0.1 * law.sf(5)) - 5)


def test_begun_repairs_are_in_hand_as_far_as_the_crew_reaches_and_time_down_counts_toward_parts():
    """The begun repair has 2 left. The urgent one follows it, and the last gets its parts at 10."""
    machines = [
        group(1, NEVER, constant(3), name="lathe", priority=2),
        group(1, NEVER, constant(4)),
        group(1, NEVER, constant(1), parts_delay=constant(16)),
    ]
    down = [{"group": 1, "down_for": 9}, {"group": "lathe", "repaired_for": 1}, {"group": 2, "down_for": 6}]
    assert returns(forecast(24, down, *machines, replications=50)) == [6, 2, 11]
    assert returns(forecast(24, down, *machines, replications=50, preemptive=True)) == [4, 6, 11]


def test_the_time_until_a_machine_is_back_does_not_depend_on_the_horizon():
    """Urgent breakdowns go on after the horizon. A repair of 5 that they interrupt takes 5 x (1 + 1 / 2)."""
    machines = [group(1, 2, 1), group(1, NEVER, constant(5), priority=2)]
    for horizon in (0.1, 100):
        assert_outcome(
            forecast(horizon, [{"group": 1}], *machines, preemptive=True).down[0].back_in, mean=7.5
        )


def test_a_machine_that_the_crew_never_reaches_has_no_time_of_return():
    machines = [group(60, 1, 1), group(1, NEVER, constant(1), priority=2)]
    result = forecast(1, [{"group": 1}, *[{}] * 30], *machines, replications=2000)
    assert result.down[0].back_in is None
    assert "never_reached" in code_set(result)


def test_a_mode_that_is_not_named_is_drawn_by_the_rates():
    modes = [
        {"name": "jam", "uptime": exponential(1e4), "repair_time": constant(1)},
        {"name": "drive", "uptime": exponential(3e4), "repair_time": constant(9)},
    ]
    result = forecast(1, [{}, {"failure_mode": "drive"}], {"count": 2, "failure_modes": modes}, repairmen=2)
    assert_outcome(result.down[0].back_in, mean=0.75 * 1 + 0.25 * 9)
    assert result.down[1].back_in.mean == 9


def test_running_machines_fail_at_their_long_run_rate():
    result = forecast(5, [], group(30, WEAR, constant(0)))
    assert_near(result, "breakdown_rate", 30 / (80 * math.gamma(4 / 3)))


def test_ages_and_counts_to_a_service_are_those_of_a_long_run():
    """With age replacement at 50 and work that takes no time, any stretch has the long run's rates."""
    job = {"every": 50, "duration": constant(0), "renews": ["wear"], "restarted_by": ["wear"], "job_cost": 1}
    modes = [{"name": "wear", "uptime": WEAR, "repair_time": constant(0)}]
    result = forecast(4, [], {"count": 30, "failure_modes": modes, "planned_work": [job]})
    cycle, serviced = quad(lambda age: math.exp(-((age / 80) ** 3)), 0, 50)[0], math.exp(-((50 / 80) ** 3))
    assert_near(result, "breakdown_rate", 30 * (1 - serviced) / cycle)
    assert_near(result, "cost.materials", 30 * serviced / cycle)


def test_planned_work_by_the_calendar_stays_evenly_spread():
    """Ten positions, each every 100 hours: one falls due in any 10 hours, wherever the count stands."""
    job = {"every": 100, "clock": "calendar", "duration": constant(0), "job_cost": 10}
    result = forecast(10, [], group(10, 50, constant(0), planned_work=[job]), replications=500)
    assert (result.measures.cost.materials, result.margins.cost.materials) == (close_to(1), 0)


def test_a_repair_that_has_outlasted_its_law_ends_at_once_with_a_warning():
    result = forecast(8, [{"repaired_for": 5}], group(1, NEVER, constant(3)), replications=10)
    assert returns(result) == [0]
    assert "overdue_repair" in code_set(result)


def test_an_ordinary_forecast_is_answered_at_once_and_a_long_one_is_a_job():
    week = example("repairman/evaluate/factory") | {"now": "tue 14:30", "horizon": 168}
    week["machines"][0]["count"] = 100
    assert not FORECAST.needs_job(validate(ForecastRequest, week))
    assert FORECAST.needs_job(validate(ForecastRequest, week | {"horizon": 8760}))


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"down": [{}] * 17}, "/down"),
        ({"down": [{"group": "lathes"}]}, "/down/0/group"),
        ({"down": [{"group": 1}]}, "/down/0/group"),
        ({"down": [{"group": None}]}, "/down/0/group"),
        ({"down": [{"failure_mode": "jam"}]}, "/down/0/failure_mode"),
        ({"now": None}, "/now"),
        ({"method": "analytic"}, "/method"),
        ({"simulation": {"horizon": 8}}, "/simulation/horizon"),
        ({"simulation": {"precision": 0.1}}, "/simulation/precision"),
        ({"horizon": 1e9}, "/horizon"),
        ({"horizon": 1e-12}, "/horizon"),
    ],
)
def test_what_cannot_be_forecast_is_refused_at_its_field(changes, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        FORECAST.needs_job(validate(ForecastRequest, example("repairman/forecast/friday-evening") | changes))
    assert refusal.value.pointers == [pointer]
