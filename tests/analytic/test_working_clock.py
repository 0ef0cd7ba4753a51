"""A crew that keeps the plant's hours. `repairman/periodic/` checks the same against the periodic chain."""

import math

import numpy as np
import pytest

from roundsman.analytic.queue import busy_period, cobham, erlang, matrix_geometric
from roundsman.analytic.queue.priority import solver as priority_chain
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form, takacs
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import admit, evaluate
from tests.support.fleets import daily, fleet, group, group_of_modes, mode, weekdays
from tests.support.plants import close_to, constant
from tests.support.streams import ZHANG_CLASSES, assert_agree, batches, discrete, elshafei, stream, zhang

DAYS = {"periods": [weekdays("08:00", "16:00")]}
OPEN_SHARE = 40 / 168
COSTS = {"downtime_cost": 7, "repairman_cost": 3}
PRIORITIES = {"classes": ZHANG_CLASSES, "preemptive": True}

PLAIN = {
    birth_death: fleet(2, group(9, 10, 2, spares=1), **COSTS),
    takacs: fleet(1, group(6, 10, constant(1)), **COSTS),
    product_form: fleet(2, group(4, constant(10), 2), group(3, 7, 2), **COSTS),
    ample_crew: fleet(5, group(2, 9, constant(1)), group(3, constant(8), 3), **COSTS),
    group_chain: fleet(2, group(3, 9, 1), group(2, 8, 3), **COSTS),
    erlang: stream(2, 1, 1.4, **PRIORITIES, **COSTS),
    matrix_geometric: zhang(2, **COSTS),
    cobham: stream(1, 2, constant(1), **COSTS),
    busy_period: zhang(1, **PRIORITIES, **COSTS),
    priority_chain: zhang(3, **PRIORITIES, **COSTS, tolerance=1e-3),
}


def changed(request, **fields):
    return type(request).model_validate(request.model_dump() | fields)


@pytest.mark.parametrize("solver", PLAIN, ids=lambda solver: solver.ALGORITHM)
def test_numbers_stay_and_rates_and_durations_follow_the_open_share(solver):
    plain = evaluate(changed(PLAIN[solver], method="analytic")).measures
    result = evaluate(changed(PLAIN[solver], method="analytic", production=DAYS))
    found, relative = result.measures, 0.02 if result.margins else 1e-12
    assert result.algorithm == solver.ALGORITHM
    for name in (
        "machines_down",
        "machines_waiting_to_start",
        "utilization",
        "wait_probability",
        "mean_lost_time",
    ):
        assert getattr(found, name) == close_to(getattr(plain, name), relative)
    assert found.breakdown_rate == close_to(plain.breakdown_rate * OPEN_SHARE)
    assert found.cost.total == close_to(plain.cost.total * OPEN_SHARE, relative)
    assert found.mean_downtime == close_to(plain.mean_downtime / OPEN_SHARE, relative)
    assert found.mean_downtime - found.mean_wait == close_to(plain.mean_downtime - plain.mean_wait)
    assert (found.wait_to_start_quantiles is None) == (solver is not ample_crew)


def test_the_tolerance_holds_for_the_wait_on_the_calendar():
    request = changed(PLAIN[priority_chain], method="analytic", production=daily((0, 0.5)))
    assert 0 < evaluate(request).margins.mean_wait <= 1e-3 * request.mean_repair_time


def test_the_same_hours_may_be_written_in_any_way():
    halves = [
        weekdays("08:00", "12:00", repairmen=2),
        weekdays("12:00", "16:00", repairmen=2, repairman_cost=5),
    ]
    in_a_cycle = daily(*((24 * day + 8, 24 * day + 16) for day in range(5)), cycle=168)
    groups = [group(4, 9, 2, production=in_a_cycle), group(3, 7, 2)]
    written = fleet(
        None, *groups, production=DAYS, shifts={"periods": halves}, repairman_cost=1, now="tue 14:30"
    )
    assert_agree(
        evaluate(written),
        evaluate(fleet(2, group(4, 9, 2), group(3, 7, 2), production=DAYS, repairman_cost=3)),
    )


@pytest.mark.parametrize("response_time", [0, 0.5, 8, 17.25, 70, 500])
def test_the_share_answered_in_time_allows_for_the_closed_hours(response_time):
    """In M/M/1, P(wait > x) = load * exp(-(1 - load) x / R). We count x minute by minute."""
    minutes = np.arange(5 * 168 * 60)
    is_open = (minutes // 60 % 24 // 8 == 1) & (minutes // 1440 % 7 < 5)
    worked, starts = np.append(0, np.cumsum(is_open)) / 60, np.flatnonzero(is_open[: 168 * 60])
    before_deadline = worked[starts + round(60 * response_time)] - worked[starts]
    from_a_minute_later = worked[starts + 1 + round(60 * response_time)] - worked[starts + 1]
    late = 0.9 * np.exp(-0.1 * (before_deadline + from_a_minute_later) / 2 / 1.8).mean()
    request = stream(1, 2, 1.8, production=DAYS, response_time=response_time)
    for solver in (erlang, matrix_geometric):
        assert 1 - solver.solve(request).measures.response_share == close_to(late, 1e-6)


def test_a_deadline_that_is_countless_cycles_away_leaves_the_open_share_of_its_time():
    flickering = stream(1, 2, 1.8, production=daily((0, 3e-13), cycle=1.2e-12), response_time=8)
    assert 1 - evaluate(flickering).measures.response_share == close_to(0.9 * math.exp(-0.1 * 2 / 1.8))


@pytest.mark.parametrize("request_", [zhang(1), stream(3, 0.4, 1), fleet(2, group(30, 12, 1))])
def test_round_the_clock_a_quantile_is_the_time_within_which_its_share_is_answered(request_):
    p90 = evaluate(request_).measures.wait_to_start_quantiles.p90
    assert evaluate(changed(request_, response_time=p90)).measures.response_share == close_to(0.9)


@pytest.mark.parametrize(("response_time", "share"), [(0, 1 / 3), (0.1, 2 / 3), (0.19, 2 / 3), (0.2, 1)])
def test_a_repair_that_starts_on_the_deadline_is_in_time(response_time, share):
    """Three arrive together, and wait 0, 0.1 and 0.2."""
    request = stream(
        1, constant(0.7), constant(0.1), batch_size=batches([3], [1]), response_time=response_time
    )
    assert workload_chain.solve(request).measures.response_share == close_to(share)


def test_erlangs_share_answered_in_time():
    """For two repairmen and the load a, Erlang's C is a^2 / (2 + a)."""
    share = evaluate(stream(2, 1 / 1.4, 1, response_time=0.5)).measures.response_share
    assert share == close_to(1 - 1.4**2 / 3.4 * math.exp(-0.6 * 0.5))


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (stream(None, 1, 0.1, shifts=daily((8, 16, 1))), "/shifts"),
        (
            stream(
                None,
                2,
                1,
                shifts={"periods": [weekdays("08:00", "16:00", repairmen=1)], "at_shift_end": "finish"},
            ),
            "/shifts/at_shift_end",
        ),
        (stream(2, 1, 1.4, classes=ZHANG_CLASSES), "/preemptive"),
        (fleet(2, group(3, 9, 1), group(2, 8, 3, priority=2)), "/preemptive"),
        (elshafei(2), "/production"),
        (fleet(3, group(3, constant(7), discrete([1, 9], [0.5, 0.5]))), "/machines/0/uptime"),
        (
            fleet(2, group_of_modes(2, mode("a", 9, constant(1)), mode("b", constant(7), constant(1)))),
            "/machines/0/failure_modes/1/uptime",
        ),
        (fleet(2, group(3, 9, 1), group(2, 8, 1, production=daily((0, 8)))), "/machines/1/production"),
    ],
)
def test_where_the_working_clock_would_mislead_no_solver_applies(request_, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        admit(changed(request_, production=DAYS, method="analytic"))
    assert refusal.value.problem.kind == "no-solver"
    assert pointer in refusal.value.pointers


def test_without_preemption_the_night_lets_urgent_work_overtake_so_the_plant_is_simulated():
    classes = [{"share": 0.3}, {"share": 0.7, "priority": 2}]
    plain = stream(1, 8, 5, classes=classes, simulation={"seed": 1, "precision": 0.03})
    by_working_clock = evaluate(plain).measures.classes[0].mean_wait_to_start / OPEN_SHARE
    result = evaluate(changed(plain, production=DAYS))
    found, margin = (part.classes[0].mean_wait_to_start for part in (result.measures, result.margins))
    assert found + 5 * margin < by_working_clock
