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
from tests.simulation.crew.forecast.asking import (
    FORECAST,
    NEVER,
    WEAR,
    assert_outcome,
    forecast,
    on_paper,
    returns,
)
from tests.simulation.crew.plants import assert_near
from tests.support.fleets import group
from tests.support.plants import close_to, code_set, constant, example, exponential
from tests.support.random_plants import WORKSHOP, random_plant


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
    assert (result.measures.cost.materials, result.totals.cost.mean_margin) == (close_to(1), 0)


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


def hours(start, end, people=1, **fields):
    return {"cycle": 24, "periods": [{"start": start, "end": end, "repairmen": people}], **fields}


def test_later_breakdowns_take_the_crew_whatever_the_horizon():
    """The first crew leaves the repair at 8. If the other machine failed at t < 8, it waits until t + 10."""
    crews = [{"shifts": hours(0, 8)}, {"shifts": hours(0, 24)}]
    delay = quad(lambda time: (time + 2) * math.exp(-time / 10) / 10, 0, 8)[0]
    found = [forecast(horizon, [{}], group(2, 10, constant(10)), crews=crews, now=0) for horizon in (1, 50)]
    assert dict(found[0].down[0].back_in) == pytest.approx(dict(found[1].down[0].back_in))
    assert_outcome(found[0].down[0].back_in, mean=10 + delay)


def test_time_averages_stop_at_the_horizon_however_long_the_repairs():
    result = forecast(8, [{}] * 3, group(10, 40, 1e5))
    assert_near(result, "machines_down", 10 - 7 * 5 * (1 - math.exp(-8 / 40)))
    assert result.margins.machines_down < 0.05


def test_a_holiday_puts_the_return_off_and_its_date_keeps_the_offset():
    days = {"periods": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "22:00"}]}
    production = days | {"except_dates": [{"from": "2027-03-29", "to": "2027-04-05"}]}
    result = on_paper(
        400, [{}], group(1, NEVER, constant(3)), production=production, now="2027-03-26T21:00+01:00"
    )
    assert (returns(result), result.totals.lost_time.p50) == ([251], 3)
    assert result.down[0].back_at.p90 == "2027-04-06T08:00+01:00"


def test_a_scenario_shares_the_random_numbers_and_counts_all_costs():
    scenarios = [{"name": "two", "set": {"/repairmen": 2}}, {"scale": {"/machines/*/repair_time": 0.99}}]
    prices = {"repairman_cost": 45, "downtime_cost": 300}
    result = forecast(10, [{"remaining": 4}] * 2, group(5, NEVER, 4), scenarios=scenarios[:1], **prices)
    totals = result.scenarios[0].difference.totals
    assert (totals.lost_time.mean, totals.cost.mean) == close_to((-4, 450 - 1200))
    result = forecast(40, [{}] * 2, group(5, 30, 4), scenarios=scenarios[1:], **prices)
    difference, margins = (
        one.totals.lost_time.mean
        for one in (result.scenarios[0].difference, result.scenarios[0].difference_margins)
    )
    assert difference < -margins < 0 < margins < result.totals.lost_time.mean_margin / 10


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 7])
def test_the_totals_agree_with_the_measures_on_random_plants(seed):
    """The totals are priced run by run in the kernel, and the measures from its books, batch by batch."""
    plant = random_plant(seed, WORKSHOP) | {"now": 1, "horizon": 30, "down": [{"group": 0}]}
    for mode in (mode for one in plant["machines"] for mode in one.get("failure_modes", ())):
        mode["age_kept"] = min(mode.get("age_kept", 0), 0.5)
    request = validate(ForecastRequest, plant | {"simulation": {"seed": seed, "replications": 16}})
    result = FORECAST.run(request, no_progress)
    totals, cost = result.totals, result.measures.cost
    assert totals.downtime_cost.mean == close_to(30 * cost.downtime)
    if not {"work_not_followed", "never_reached"} & code_set(result):
        assert totals.cost.mean == close_to(30 * cost.total)
