"""Hours as people write them, the clock that runs in them, and hours inferred from random events."""

from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from roundsman.logs.calendars.inference import infer_hours
from roundsman.logs.calendars.week import WEEK
from roundsman.logs.calendars.written_hours import read_hours
from roundsman.logs.report import Report
from roundsman.models.crew.calendars import Calendar
from tests.logs.synthetic import HEADER, START, fitted

MONDAY = START.replace(tzinfo=UTC).timestamp()
ONE_SHIFT = "Mon-Fri 08:00-16:00"


def week(text):
    return read_hours(text, "crew_hours", Report())


@pytest.mark.parametrize(
    ("text", "meaning", "hours"),
    [
        ("24/7", "24/7", 168),
        ("mon-fri 6-22; SAT 6.00 - 14.00", "Mon-Fri 06:00-22:00, Sat 06:00-14:00", 88),
        ("Monday to Friday 8am\u20134:30 pm", "Mon-Fri 08:00-16:30", 42.5),
        ("Mon, Wed & Fri 0800-1200, 1300-1700", "Mon Wed Fri 08:00-12:00, Mon Wed Fri 13:00-17:00", 24),
        ("Sun 22:00 - Fri 22:00", "Mon Tue Wed Thu Sun 22:00-22:00", 120),
        ("Sat-Mon 22:00-06:00", "Mon Sat Sun 22:00-06:00", 24),
        ("07:00-19:00", "Mon-Sun 07:00-19:00", 84),
        ("weekdays 24h", "Mon-Fri 00:00-24:00", 120),
        ("Mo-Do 6-14 Uhr", "Mon-Thu 06:00-14:00", 32),
        ("de lunes a sábado de 8:00 a 16:00", "Mon-Sat 08:00-16:00", 48),
        ("lun-ven 6h-13h30", "Mon-Fri 06:00-13:30", 37.5),
    ],
)
def test_written_hours(text, meaning, hours):
    found = week(text)
    assert (str(found), found.hours, week(meaning)) == (meaning, hours, found)
    periods = Calendar.model_validate({"periods": found.periods()}).periods
    assert sum(end - start for period in periods for start, end in period.spans("hour")) == hours


@pytest.mark.parametrize(
    "text", ["Mon-Fri", "8", "Mon 8-25", "Mon 8:70-9", "Mon-Fri 8-16 except Wed", "8-16 Mon", "-"]
)
def test_what_is_no_hours_is_asked_for_again(text):
    report = Report()
    assert (read_hours(text, "crew_hours", report), report.is_blocked) == (None, True)


def test_the_clock_runs_only_in_its_hours():
    hours = week(ONE_SHIFT)
    times = MONDAY + 3600 * np.array([0, 9, 16, 20, 32, 4 * 24 + 15, 168 + 8.5])
    readings = hours.clock(times)
    assert ((readings - readings[0]) / 3600).tolist() == [0, 1, 8, 8, 8, 39, 40.5]
    assert ((hours.time_at(readings[1:]) - MONDAY) / 3600).tolist() == [9, 16, 16, 16, 111, 176.5]
    assert (hours.time_at(readings[3:4], last=True) - MONDAY) / 3600 == 32


def events(hours, count, seed, weeks=40, strays=0.0):
    rng = np.random.default_rng(seed)
    times = MONDAY + rng.uniform(0, weeks * WEEK, 8 * count)
    return np.sort(times[hours.is_open(times) | (rng.random(len(times)) < strays)][:count]) // 60 * 60


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (ONE_SHIFT, 100),
        ("Mon-Fri 06:00-22:00", 200),
        ("Mon-Fri 06:00-22:00, Sat 06:00-14:00", 1000),
        ("Mon-Fri 07:30-12:00, Mon-Fri 12:30-16:00", 1500),
        ("Sun 22:00-Fri 22:00", 1000),
        ("Mon 06:00-Fri 22:00", 1500),
        ("Mon-Sat 00:00-24:00", 1500),
        ("22:00-06:00", 300),
    ],
)
def test_hours_are_found_among_stray_events(text, count):
    found = infer_hours(events(week(text), count, seed=1, strays=0.002))
    assert found.is_clear
    assert np.sum(found.week.minutes != week(text).minutes) <= 0.02 * 60 * week(text).hours


def test_round_the_clock_events_are_given_no_hours():
    """Not when they are few or many, come in bursts, are rarer at night or are rounded to the hour."""
    always, days = week("24/7"), week("06:00-22:00")
    for seed, count in enumerate([30, 60, 100, 300, 1000, 20_000] * 3):
        times = events(always, count, seed)
        bursts = np.add.outer(times[::10], 120 * np.arange(10)).ravel()
        for some in (times, bursts, events(days, count, seed, strays=0.4), times // 3600 * 3600):
            assert infer_hours(some) is None


def test_short_logs_and_entries_at_fixed_times_show_no_clear_hours():
    assert not infer_hours(events(week(ONE_SHIFT), 35, 1)).is_clear
    assert not infer_hours(events(week(ONE_SHIFT), 500, 1, weeks=1)).is_clear
    assert infer_hours(MONDAY + 3600 * (6 + 8 * np.arange(600.0))) is None


def hours_in(*rows):
    return [HEADER, *([name, *(START + timedelta(hours=hour) for hour in hours)] for name, *hours in rows)]


ON_PAPER = hours_in(("A", 15, 15, 34), ("B", 15.5, 34, 35), ("A", 111, 111, 177), ("B", 178, 178, 179))


def test_times_are_counted_on_their_own_clocks():
    """Repairs take 1 + 2, 1, 1 + 1 and 1 hours. A runs 6 + 16 + 7 hours, and B 5 + 24 + 2."""
    result = fitted(ON_PAPER, production_hours=ONE_SHIFT, crew_hours=ONE_SHIFT)
    assert (result.repair_time.mean, result.uptime.mean) == (7 / 4, 30)
    assert result.interarrival_time.mean == pytest.approx(35 / 3)
    assert [row.time for row in result.requests.replay.breakdowns] == [0, 0.5, 32, 35]
    observed = result.observed
    assert (observed.mean_wait, observed.mean_wait_to_start) == (18.5 / 4, 18.5 / 4)
    assert (observed.availability, observed.utilization) == pytest.approx((1 - (3 + 3.5 + 2) / 70, 6 / 35))
    assert (result.calendar.production_source, result.calendar.crew_hours_per_week) == ("stated", 40)


def test_repairs_that_end_after_hours_are_overtime():
    result = fitted(hours_in(("A", 15, 15, 18), ("A", 39, 39, 41)), production_hours=ONE_SHIFT)
    assert (result.repair_time.mean, result.uptime.mean) == (2.5, 7)
    assert result.requests.plant.shifts.at_shift_end == "finish"


def test_hours_follow_the_local_clock_through_its_changes():
    zone = ZoneInfo("America/Chicago")
    rows = [
        [name, *((moment + timedelta(weeks=8)).replace(tzinfo=zone) for moment in times)]
        for name, *times in ON_PAPER[1:]
    ]
    assert len({moment.utcoffset() for row in rows for moment in row[1:]}) == 2
    in_utc = [[name, *(moment.astimezone(UTC) for moment in times)] for name, *times in rows]
    for log, form in ((rows, {}), (in_utc, {"timezone": "America/Chicago"})):
        result = fitted([HEADER, *log], production_hours=ONE_SHIFT, **form)
        assert (result.repair_time.mean, result.uptime.mean) == (7 / 4, 30)
