"""States, samples and alarms become one breakdown for each stop. The figures can be checked on paper."""

from datetime import timedelta

import pytest

from tests.logs.reading.remembered import read
from tests.logs.synthetic import HEADER, START, fitted, refusal_of

SAMPLES = {"A": "..xxx..x....xx..", "B": "x....xx.......xx"}
"""A sample every ten minutes; x is down."""
STOPS = [("B", 0, 10), ("A", 20, 50), ("B", 50, 70), ("A", 70, 80), ("A", 120, 140), ("B", 140, 160)]


def at(minutes):
    return START + timedelta(hours=6, minutes=minutes)


def stops(reading):
    found, zero = reading.breakdowns, (at(0) - START.replace(1970, 1, 1)).total_seconds()
    return list(zip(found.machines, (found.failed - zero) / 60, (found.finished - zero) / 60, strict=True))


def polled(name, down, up):
    rows = [
        [at(10 * n), m, down if x == "x" else up] for m, line in SAMPLES.items() for n, x in enumerate(line)
    ]
    return [["Timestamp", "Machine", name], *rows[::-1]]


@pytest.mark.parametrize(
    ("name", "down", "up", "form"),
    [
        ("State", "DOWN", "RUNNING", {}),
        ("Zustand", "Störung", "Läuft", {}),
        ("failure", 1, 0, {}),
        ("Error code", 412, 0, {}),
        ("Fault code", "F3", "", {}),
        ("Tila", "seis", "käy", {"event_column": "Tila", "event_names": "seis, käy"}),
        ("Tila", "seis", "käy", {"type_column": "Tila", "breakdown_types": "seis"}),
        ("State", "DOWN", "RUNNING", {"type_column": "State", "breakdown_types": "down"}),
    ],
)
def test_a_run_of_stopped_samples_is_one_breakdown(name, down, up, form):
    reading, _ = read(polled(name, down, up), **form)
    assert stops(reading) == STOPS
    assert (reading.columns.kind, reading.columns.shape) == ("samples", "events")


def test_samples_whose_states_are_not_understood_are_asked_about():
    error = refusal_of(polled("Tila", "seis", "käy"))
    assert (error.pointers, '"käy", "seis"' in str(error)) == (["/type_column"], True)


CHANGES = [(0, "Running"), (25, "Down"), (40, "In repair"), (70, "Idle"), (95, "Running"), (130, "Setup")]
CHANGES += [(150, "Running"), (200, "Down"), (205, "In repair"), (260, "Running")]


def test_a_stop_ends_at_the_next_state_that_is_no_breakdown():
    reading, warnings = read([["Time", "State"], *([at(minute), state] for minute, state in CHANGES)])
    assert stops(reading) == [("", 25, 70), ("", 200, 260)]
    assert (reading.breakdowns.repair / 60).tolist() == [30, 55]
    assert (reading.columns.kind, warnings) == ("states", {"one_machine"})


def test_states_with_lengths_are_joined_where_they_touch():
    ends = [minute for minute, _ in CHANGES[1:]] + [300]
    rows = (
        ["A", at(minute), state, end - minute] for (minute, state), end in zip(CHANGES, ends, strict=True)
    )
    result = fitted([["Machine", "Time", "State", "Duration (min)"], *rows], time_unit="minute")
    assert (result.columns.kind, result.breakdowns) == ("states", 2)
    assert (result.repair_time.mean, result.uptime.mean) == ((45 + 60) / 2, 130)


def test_a_stop_with_several_alarms_lasts_until_the_last_is_cleared():
    events = [(0, "Alarm"), (2, "Alarm"), (9, "Cleared"), (30, "Cleared"), (100, "Alarm"), (117, "Cleared")]
    reading, _ = read([["Machine", "Time", "Event"], *(["A", at(minute), event] for minute, event in events)])
    assert stops(reading) == [("A", 0, 30), ("A", 100, 117)]


def test_the_tasks_of_one_stop_count_their_time_once_and_need_one_repairman():
    tasks = [(0, 10, 40), (0, 30, 60), (0, 80, 90), (200, 200, 220)]
    rows = ([n // 3, "A", *map(at, minutes)] for n, minutes in enumerate(tasks))
    result = fitted([["Work order", *HEADER], *rows], time_unit="minute")
    assert (result.breakdowns, result.repair_time.mean, result.uptime.mean) == (2, (50 + 10 + 20) / 2, 110)
    assert result.requests.repairman.repairmen == 1
