"""From a log to its figures, its warnings, and requests that predict what it observed."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from roundsman.logs.fit import fit_log
from roundsman.models.logs.fit import LogFit
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.planning.evaluation import evaluate
from tests.logs.synthetic import HEADER, START, Order, fitted, plant_log, request_for, stream_log
from tests.support.plants import code_set

ORDERS = plant_log(400)
ROUTES = {"queue": "queue/evaluate", "repairman": "repairman/evaluate", "replay": "queue/replay"}
ROUTES["plant"] = ROUTES["repairman"]


def in_hours(*rows):
    return [HEADER, *([name, *(START + timedelta(hours=hour) for hour in hours)] for name, *hours in rows)]


def admitted(result):
    """Pass each request, as JSON, through the checks that come before any work."""
    requests = LogFit.model_validate_json(result.model_dump_json()).model_dump(mode="json")["requests"]
    for name, document in requests.items():
        if document is not None:
            operation = OPERATIONS[ROUTES[name]]
            operation.needs_job(validate(operation.request, document))
    return {name for name, document in requests.items() if document is not None}


@pytest.mark.parametrize(("unit", "hour"), [("hour", 1), ("minute", 60), ("day", 1 / 24)])
def test_a_log_that_can_be_checked_on_paper(unit, hour):
    rows = [("A", 0, 0, 2), ("B", 1, 2, 5), ("a", 6, 6, 7), ("C", 6, 6, 8), ("B", 15, 16, 19)]
    result = fitted(in_hours(*rows), time_unit=unit)
    observed, uptime = result.observed, result.uptime
    assert (result.breakdowns, result.machines, observed.max_concurrent_repairs) == (5, 3, 2)
    means = [result.interarrival_time.mean, result.repair_time.mean, uptime.mean]
    assert np.divide(means, hour) == pytest.approx([15 / 4, 11 / 5, (4 + 10) / 2])
    assert np.divide([observed.mean_wait, observed.mean_downtime], hour) == pytest.approx([2 / 5, 13 / 5])
    assert (uptime.count, uptime.censored) == (2, 2)
    assert uptime.best.mean_time / hour == pytest.approx((4 + 10 + 8 + 7) / 2, rel=0.005)
    assert [row.time / hour for row in result.requests.replay.breakdowns] == pytest.approx([0, 1, 6, 6, 15])
    assert "little_data" in code_set(result)


def test_a_clean_log_has_no_warnings_and_reports_its_progress():
    shares = []
    assert fit_log(request_for([HEADER, *ORDERS]), shares.append).warnings == []
    assert (shares == sorted(shares), shares[-1]) == (True, 1)


@pytest.mark.long
def test_the_repairman_request_predicts_the_wait_of_a_long_log():
    result = fitted([HEADER, *plant_log(40_000, machines=20)])
    request = result.requests.repairman.with_simulation(seed=1, precision=0.02)
    assert (request.repairmen, request.machines[0].count) == (2, 20)
    assert evaluate(request).measures.mean_wait == pytest.approx(result.observed.mean_wait, rel=0.06)


@pytest.mark.long
def test_the_queue_request_predicts_the_wait_of_a_long_log():
    rng = np.random.default_rng(1)
    gaps = rng.exponential(rng.choice([1, 4], 60_000, p=[0.7, 0.3]))
    result = fitted([HEADER, *stream_log(gaps, rng.gamma(2, 0.9, 60_000), repairmen=2)])
    assert (result.interarrival_time.best.type, result.repair_time.best.type) == (
        "hyperexponential",
        "erlang",
    )
    wait = evaluate(result.requests.queue.with_simulation(seed=1)).measures.mean_wait
    assert wait == pytest.approx(result.observed.mean_wait, rel=0.06)


def test_unfinished_uptimes_lengthen_the_fitted_mean():
    uptime = fitted([HEADER, *plant_log(3000, machines=1000, repairmen=20, uptime=1000)]).uptime
    assert uptime.mean < 750
    assert uptime.best.mean_time == pytest.approx(1000, rel=0.06)


def test_over_http_the_requests_post_unchanged_and_the_replay_repeats_the_log(service):
    reply = service.http.post("/v1/logs/fit", files={"file": request_for([HEADER, *ORDERS]).file})
    assert reply.status_code == 200
    answers = {
        name: service.http.post(f"/v1/{ROUTES[name]}", json=request, headers={"Prefer": "wait=100"})
        for name, request in reply.json()["requests"].items()
    }
    assert {name: answer.status_code for name, answer in answers.items()} == dict.fromkeys(ROUTES, 200)
    total_wait = answers["replay"].json()["totals"]["total_wait"]
    assert total_wait / 400 == pytest.approx(reply.json()["observed"]["mean_wait"], abs=1 / 60)


def test_dates_alone_give_the_time_between_breakdowns():
    result = fitted([HEADER[:2], *(order[:2] for order in ORDERS)])
    assert result.interarrival_time == fitted([HEADER, *ORDERS]).interarrival_time
    assert (result.uptime, result.repair_time, admitted(result)) == (None, None, set())
    assert code_set(result) == {"no_repair_times"}


def test_downtime_stands_in_for_repair_time_with_a_warning():
    result = fitted([["machine", "failed", "finished"], *((*order[:2], order.finished) for order in ORDERS)])
    assert result.repair_time.mean == result.observed.mean_downtime
    assert (result.observed.mean_wait, result.observed.max_concurrent_repairs) == (None, None)
    assert {"downtime_only", "crew_assumed"} <= code_set(result)


def test_an_unknown_crew_is_the_smallest_that_keeps_up_with_ease():
    rows = ((order.failed, 4 * order.minutes) for order in ORDERS)
    result = fitted([["Failed", "Repair minutes"], *rows])
    queue = result.requests.queue
    assert 0.9 * (queue.repairmen - 1) < queue.offered_load <= 0.9 * queue.repairmen
    assert admitted(result) == {"queue", "replay"}
    assert {"crew_assumed", "request_missing", "waits_unknown"} <= code_set(result)


def test_an_overloaded_queue_gets_a_crew_that_has_a_steady_state():
    rng = np.random.default_rng(1)
    result = fitted([HEADER, *stream_log(rng.exponential(1, 300), rng.exponential(1.4, 300), repairmen=1)])
    assert (result.requests.queue.repairmen, result.requests.replay.repairmen) == (2, 1)
    assert "crew_raised" in code_set(result)
    assert "queue" in admitted(result)


def test_simultaneous_breakdowns_become_batches():
    rng = np.random.default_rng(1)
    gaps = rng.exponential(5, 3000) * (np.arange(3000) % 3 > 0)
    result = fitted([HEADER, *stream_log(gaps, rng.exponential(1, 3000), repairmen=1)])
    queue = result.requests.queue
    assert (queue.batch_size.moment(1), queue.interarrival_time.mean_time) == pytest.approx(
        (1.5, 5), rel=0.05
    )
    assert "batches" in code_set(result)


def test_ties_of_a_rounded_clock_are_not_batches():
    rng = np.random.default_rng(1)
    result = fitted([HEADER, *stream_log(rng.exponential(0.03, 3000), rng.exponential(0.02, 3000), 2)])
    assert result.batches is None
    assert result.interarrival_time.best.mean_time == pytest.approx(0.03, rel=0.05)


@pytest.mark.parametrize(("growth", "word"), [(2.5, "falls"), (0.4, "rises"), (1, None)])
def test_a_trend_in_the_breakdown_rate(growth, word):
    rng = np.random.default_rng(1)
    gaps = rng.gamma(0.5, 2, 1000) * np.geomspace(1, growth, 1000)
    warnings = fitted([HEADER, *stream_log(gaps, rng.exponential(0.3, 1000), 2)]).warnings
    trends = [warning.detail for warning in warnings if warning.code == "trend"]
    assert [word in detail for detail in trends] == ([True] if word else [])


def test_a_slip_in_a_year_is_pointed_out():
    slip = Order("M01", *(moment.replace(year=2015) for moment in ORDERS[0][1:]))
    result = fitted([HEADER, slip, *ORDERS])
    [question] = result.questions
    assert (question.answers[-1].form, result.calendar.weeks_per_year) == ({"from_date": "2025-01-06"}, None)


def test_waits_with_a_free_repairman_are_pointed_out():
    called_early = [order._replace(failed=order.failed - timedelta(minutes=45)) for order in ORDERS]
    assert "unexplained_waits" in code_set(fitted([HEADER, *called_early]))


def test_repairs_that_differ_by_priority_are_pointed_out():
    result = fitted([[*HEADER, "Priority"], *([*order, 1 + (order.minutes < 90)] for order in ORDERS)])
    assert "repairs_differ_by_priority" in code_set(result)


def test_a_breakdown_of_a_machine_that_is_down_is_part_of_that_stop():
    result = fitted(in_hours(("A", 0, 0, 10), ("A", 2, 2, 3), ("A", 14, 14, 15)))
    assert (result.breakdowns, result.uptime.count, result.uptime.mean) == (2, 1, 4)
    assert "overlapping_breakdowns" in code_set(result)


def wearing_out(machines=8, each=60):
    rng = np.random.default_rng(1)
    ends = np.cumsum(100 * rng.weibull(2.5, (machines, each)) + 1, axis=1)
    return [
        (f"M{n}", end - 1, end - 1, end)
        for n, row in enumerate(ends.round(1).tolist())
        for end in row
        if end < 4500
    ]


def test_a_machine_that_left_does_not_turn_wear_out_into_a_heavy_tail():
    rows = wearing_out()
    assert "machine_left" not in code_set(fitted(in_hours(*rows)))
    result = fitted(in_hours(*(row for row in rows if row[0] != "M3" or row[1] < 900)))
    assert (result.uptime.best.type, result.uptime.best.shape) == ("weibull", pytest.approx(2.5, rel=0.1))
    assert ['"M3"' in warning.detail for warning in result.warnings if warning.code == "machine_left"] == [
        True
    ]


def test_a_machine_that_never_broke_is_counted_and_runs_for_the_whole_log():
    log = [*in_hours(("A", 0, 0, 1), ("A", 11, 11, 12), ("A", 32, 32, 33)), ["B", "", "", ""]]
    result = fitted(log)
    assert (result.machines, result.machines_listed, result.requests.repairman.machines[0].count) == (1, 2, 2)
    assert result.uptime.best.mean_time == pytest.approx((10 + 20 + 32) / 2, rel=0.005)


def test_no_request_adds_a_wait_to_a_downtime():
    rows = ((*order[:2], order.finished) for order in ORDERS)
    requests = fitted([["machine", "failed", "finished"], *rows]).requests
    assert (requests.repairman.repairmen, requests.plant.repairmen, requests.replay.repairmen) == (12, 12, 12)
    # By Erlang's delay formula, one breakdown in a thousand finds six repairmen busy with work for one.
    assert (requests.queue.offered_load < 1, requests.queue.repairmen >= 6) == (True, True)


def test_the_breakdowns_of_one_date_do_not_arrive_together():
    rows = ([order.machine, order.failed.date(), order.minutes] for order in ORDERS)
    result = fitted([["Machine", "Date", "Repair minutes"], *rows])
    gaps, true = result.requests.queue.interarrival_time, fitted([HEADER, *ORDERS]).interarrival_time
    assert (result.batches, result.calendar.production_source) == (None, "assumed")
    assert (gaps.mean_time, gaps.squared_cv) == pytest.approx((true.mean, true.cv**2), rel=0.2)
    assert len({row.time for row in result.requests.replay.breakdowns}) > 0.98 * result.breakdowns


_HOURS = st.sampled_from([0, 0, 1 / 3600, 0.1, 1, 1, 7.25, 24, 5000, 400_000]) | st.floats(0, 100)


@settings(max_examples=10, phases=[Phase.generate])
@given(st.lists(st.tuples(st.sampled_from("ABC"), _HOURS, _HOURS, _HOURS), min_size=1, max_size=30))
def test_any_valid_rows_give_requests_that_are_admitted(rows):
    rows = [
        (name, failed + 1, failed + 1 + wait, failed + 1 + wait + repair)
        for name, failed, wait, repair in rows
    ]
    result = fitted(in_hours(*rows), started_column="started_at")
    assert len(admitted(result)) == 4 or code_set(result) & {"request_missing", "no_repair_times"}
