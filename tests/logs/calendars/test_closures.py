"""Closed days leave every clock, whether the form states them or the log's silence shows them."""

from datetime import timedelta

import numpy as np
import pytest

from roundsman.logs.calendars.written_hours import read_hours
from roundsman.logs.fit import fit_log
from roundsman.logs.report import Report
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.logs.synthetic import HEADER, START, as_csv, fitted, plant_log, refusal_of, stream_log
from tests.support.plants import code_set

ORDERS = plant_log(700)
CLOSED = "2025-02-03..2025-02-12"


def with_ten_days_closed(orders):
    def later(moment):
        return moment + timedelta(days=10) * (moment >= START + timedelta(days=28))

    return [HEADER, *([order.machine, *map(later, order[1:])] for order in orders)]


def figures(result):
    times = (result.uptime, result.repair_time, result.interarrival_time)
    return [*result.observed.model_dump().values(), *(time.mean for time in times)]


def test_a_closure_gives_the_figures_of_the_same_plant_without_it():
    log, whole = with_ten_days_closed(ORDERS), fitted([HEADER, *ORDERS])
    found = fitted(log)
    [question] = found.questions
    assert [answer.form for answer in question.answers] == [
        {"closed_dates": CLOSED},
        {"closed_dates": "none"},
    ]
    assert figures(found) == pytest.approx(figures(whole))
    again = fitted(log, strict=True, **found.form)
    assert (again.settled, again.requests, again.calendar) == (True, found.requests, found.calendar)
    assert refusal_of(log, strict=True).pointers == ["/closed_dates"]


def test_a_plant_that_says_it_ran_is_believed_with_a_warning():
    result = fitted(with_ten_days_closed(ORDERS), closed_dates="none")
    hours = (ORDERS[-1].failed - ORDERS[0].failed) / timedelta(hours=1) + 240
    assert (result.settled, result.observed.breakdown_rate) == (True, pytest.approx(699 / hours))
    assert "unexplained_silence" in code_set(result)


def test_the_dates_of_an_earlier_export_do_not_hide_a_new_closure():
    result = fitted(with_ten_days_closed(ORDERS), closed_dates="2024-12-24")
    assert (result.settled, result.form["closed_dates"]) == (False, f"2024-12-24, {CLOSED}")


@pytest.mark.parametrize("shape", [1, 0.3], ids=["Poisson", "bursts"])
def test_chance_is_not_taken_for_a_closure(shape):
    rng = np.random.default_rng(1)
    logs = (stream_log(rng.gamma(shape, 20 / shape, 300), np.ones(300), 1) for _ in range(8))
    results = [fitted([["Failed"], *([order.failed] for order in log)]) for log in logs]
    assert [result.calendar.closed_dates for result in results] == [[]] * 8


def test_the_weekends_of_a_log_with_only_dates_are_no_closures():
    days = [order.failed.date() for order in plant_log(3000, machines=60, repairmen=9)]
    assert fitted([["Failed"], *([day] for day in days if day.weekday() < 5)]).calendar.closed_dates == []


def test_the_long_repair_of_a_lone_machine_is_no_closure():
    orders = plant_log(200, machines=1, uptime=10)
    later = [order._make([order.machine, *(t + timedelta(days=20) for t in order[1:])]) for order in orders]
    result = fitted([HEADER, *orders[:99], orders[99]._replace(finished=later[99].finished), *later[100:]])
    assert result.calendar.closed_dates == []


@pytest.mark.parametrize("dates", ["2025-13-01", "2025-03-02..2025-03-01", "2024-01-01..2026-01-01"])
def test_dates_that_cannot_be_right_are_refused(dates):
    with pytest.raises(RoundsmanError) as refused:
        fit_log(validate(LogFitRequest, {"file": as_csv([HEADER, *ORDERS[:30]]), "closed_dates": dates}))
    assert refused.value.pointers == ["/closed_dates"]


def test_the_clock_of_a_week_with_closures_can_be_read_both_ways():
    week = read_hours("Mon-Fri 06:00-22:00", "crew_hours", Report()).closed_on(((5, 7), (12, 20)))
    minutes = np.arange(30 * 1440)
    days = minutes // 1440
    is_open = week.is_open(60.0 * minutes) & ~np.isin(days, [5, 6, *range(12, 20)])
    readings = week.clock(60.0 * minutes)
    assert np.array_equal(np.diff(readings), 60 * is_open[:-1])
    assert np.array_equal(week.time_at(readings[is_open], last=True), 60 * minutes[is_open])
    assert np.array_equal(week.time_at(readings[is_open] + 60), 60 * minutes[is_open] + 60)
