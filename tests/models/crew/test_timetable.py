"""Dates, and the turns in which absence is drawn, against a reading of the calendars hour by hour."""

import random
from datetime import datetime, timedelta

import pytest

from roundsman.models.crew.calendars import DAYS
from roundsman.models.crew.dates import written_like
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.support.fleets import group

NOW = datetime(2027, 3, 26, 21)
MONDAY = datetime(2027, 3, 22)
DATED = {"now": "2027-03-26T21:00", "simulation": {"horizon": 9}}
WEEKDAYS = {"periods": [{"days": list(DAYS[:5]), "from": "06:00", "to": "22:00"}]}


def timetable(repairmen=1, **fields):
    document = {"repairmen": repairmen, "machines": [group(1, 9, 1)], **fields}
    return validate(RepairmanRequest, document).plant.timetable


def time_of(table, stretch):
    """Give the time at which a stretch starts, counting on past the last one."""
    laps, rest = divmod(stretch - table.repeats_from, len(table.shares) - table.repeats_from)
    return table.edges[stretch] if laps < 0 else table.edges[table.repeats_from + rest] + laps * table.cycle


def stretch_at(table, hour):
    if hour >= table.edges[-1]:
        hour = table.edges[-1] - table.cycle + (hour - table.edges[-1]) % table.cycle
    return table.edges.searchsorted(hour, side="right") - 1


def turns_in_hours(table):
    return [(time_of(table, first), time_of(table, last), people) for _, first, last, people in table.turns]


@pytest.mark.parametrize("seed", range(40))
def test_random_rosters_with_holidays_agree_with_the_calendar_hour_by_hour(seed):
    rng = random.Random(seed)
    periods = [
        (rng.sample(range(7), rng.randint(1, 7)), rng.randrange(24), rng.randint(1, 24), rng.randint(1, 3))
        for _ in range(rng.randint(1, 3))
    ]
    off = [(first := rng.randint(-9, 20), first + rng.choice([0, 0, 8])) for _ in range(seed % 3)]
    day = lambda number: (MONDAY + timedelta(days=number)).date().isoformat()  # noqa: E731
    shifts = {
        "periods": [
            {
                "days": [DAYS[one] for one in days],
                "from": f"{start}:00",
                "to": f"{(start + length) % 24}:00",
                "repairmen": people,
            }
            for days, start, length, people in periods
        ],
        "except_dates": [day(a) if a == b else {"from": day(a), "to": day(b)} for a, b in off],
    }
    table = timetable(None, shifts=shifts, absence=0.1, repairman_cost=10, **DATED)
    worked = [
        (24 * number + start, 24 * number + start + length, people)
        for number in range(-1, 70)
        for days, start, length, people in periods
        if number % 7 in days and not any(first <= number <= last for first, last in off)
    ]
    for hour in range(24 * 63):
        people = sum(people for start, end, people in worked if start <= hour < end)
        assert table.on_duty[0, stretch_at(table, hour)] == people
        assert table.wages[0, stretch_at(table, hour)] == 10 * people
    expected = [
        (max(start, 0), end, people)
        for start, end, people in worked
        if start < table.edges[-1] and (end > 0 if table.repeats_from else start >= 0)
    ]
    assert sorted(turns_in_hours(table)) == sorted(expected)
    assert (table.now, table.cycle) == ((NOW - MONDAY).total_seconds() / 3600, 168)
    assert table.mean_on_duty == pytest.approx(sum(len(d) * n * p for d, _, n, p in periods) / 168)


@pytest.mark.parametrize(
    ("production", "turns"),
    [
        (None, [(0, 24)]),
        ({"cycle": 100, "periods": [{"start": 10, "end": 60}]}, [(10, 34), (34, 58), (58, 60)]),
        ({"periods": [{"days": ["sun"], "from": "22:00", "to": "06:00"}]}, [(166, 174)]),
        ({"cycle": 24, "periods": [{"start": 6, "end": 14}, {"start": 14, "end": 22}]}, [(6, 14), (14, 22)]),
    ],
)
def test_a_plain_crew_is_drawn_with_the_periods_of_production(production, turns):
    table = timetable(3, absence=0.1, production=production)
    assert turns_in_hours(table) == [(*turn, 3) for turn in turns]
    assert not table.is_constant


def test_a_replacement_costs_the_mean_wage_on_the_roster_as_overtime():
    periods = [
        {"start": 0, "end": 8, "repairmen": 1, "repairman_cost": 60},
        {"start": 4, "end": 12, "repairmen": 2},
    ]
    shifts = {"cycle": 24, "periods": periods, "overtime_factor": 1.5}
    table = timetable(None, shifts=shifts, repairman_cost=30)
    assert table.cover_wages.tolist() == [[90, 60, 45, 0]]
    assert table.overtime_wages.tolist() == [[0, 0, 90, 45]]
    assert not len(table.turns)


def test_a_date_finds_its_place_in_a_daily_cycle():
    assert timetable(production={"cycle": 24, "periods": [{"start": 6, "end": 22}]}, **DATED).now == 21


@pytest.mark.parametrize(
    ("dates", "fields", "pointer"),
    [
        (["2027-03-29"], {}, "/production/except_dates"),
        (["2027-03-29"], {"now": DATED["now"]}, "/production/except_dates"),
        (["2027-03-29"], DATED | {"now": "fri 21:00"}, "/production/except_dates"),
        (["9999-12-31"], DATED, "/production/except_dates"),
        (["2027-02-30"], DATED, "/production/except_dates/0"),
        (["29.03.2027"], DATED, "/production/except_dates/0"),
        ([{"from": "2027-03-29"}], DATED, "/production/except_dates/0/to"),
        ([{"from": "2027-03-29", "to": "2027-03-28"}], DATED, "/production/except_dates/0/to"),
        ([], {"now": "2027-02-30T10:00"}, "/now"),
        ([], {"now": "2027-03-26"}, "/now"),
    ],
)
def test_dates_that_cannot_be_followed_are_refused(dates, fields, pointer):
    with pytest.raises(RoundsmanError) as caught:
        timetable(production=WEEKDAYS | {"except_dates": dates}, **fields)
    assert caught.value.pointers == [pointer]


@pytest.mark.parametrize(
    ("now", "later"),
    [
        ("2027-03-26T23:00", "2027-03-27T00:31"),
        ("2027-03-26 23:00:00.250Z", "2027-03-27T00:31Z"),
        ("2027-03-26T23:00:00-03:30", "2027-03-27T00:31-03:30"),
        ("9999-12-31T23:00", None),
    ],
)
def test_a_later_moment_keeps_the_offset_and_is_rounded_to_the_minute(now, later):
    assert written_like(now, 90 * 60 + 40) == later
