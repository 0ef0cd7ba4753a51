"""Whatever is written in a field, a cell or a table gives a result or a refusal, and never a crash."""

import random

import numpy as np
import pytest

from roundsman.logs.calendars.written_hours import read_hours
from roundsman.logs.fit import fit_log
from roundsman.logs.preview import preview_log
from roundsman.logs.reading.cells.durations import read_durations
from roundsman.logs.reading.cells.timestamps import parse_time_of_day, rough_seconds
from roundsman.logs.report import Report
from roundsman.models.crew.calendars import Calendar
from roundsman.models.logs.form import LogFitOptions
from roundsman.models.problems import RoundsmanError
from tests.logs.synthetic import request_for

ODD = [
    "",
    " ",
    "-",
    ":",
    ".",
    ",",
    "/",
    "+",
    "e",
    "0",
    "00",
    "1",
    "7",
    "12",
    "24",
    "60",
    "999",
    "²",
    "٣",
    "\u0301",
    "½",
]


def texts(pieces, count, longest=8):
    rng = random.Random(1)
    return ["".join(rng.choices(pieces * 2 + ODD, k=rng.randint(1, longest))) for _ in range(count)]


def test_hours():
    found = 0
    for text in texts(["Mon", "-Fri ", "so ", "6-14", "22:00", " to ", "pm", "24/7", "h", ", "], 1500, 4):
        report = Report()
        if week := read_hours(text, "crew_hours", report):
            found += bool(Calendar.model_validate({"periods": week.periods()}))
        assert bool(week) != report.is_blocked
    assert found > 20


def test_durations():
    cells = texts(
        ["1h", " min", "PT", "1:30", "1904-02-30", "1900-01-02 ", "godz.", "分", "e99", "d"], 6000, 5
    )
    seconds = read_durations("Repair (h)", cells, None, ";", LogFitOptions(), Report()).seconds
    assert not np.isinf(seconds).any()
    assert 100 < np.isnan(seconds).sum() < len(cells) - 100


def test_timestamps():
    cells = texts(
        ["2025-01-06", "31.12.", " 08:30", "T", "Z", " pm", "März ", "2025", "+01:00", "年", "45000"], 6000, 5
    )
    seconds = rough_seconds(cells, True)
    assert 50 < np.sum(seconds > 0) == np.sum(~np.isnan(seconds))
    assert all(0 <= clock.seconds <= 86_400 for clock in map(parse_time_of_day, cells) if clock)


def random_table(rng):
    def moments(style):
        return lambda row: style.format(day=1 + row // 3, hour=row % 3 * 6 + rng.choice([0, 0, 1, 5]))

    def one_of(*values):
        return lambda _: rng.choice(values)

    stamp, day, clock = map(moments, ("2025-01-{day:02} {hour:02}:00", "{day}/1/2025", "{hour}:30"))
    words = one_of("Running", "Down", "Repair started", "PM", "Changeover", "Fixed")
    kinds = {
        **dict.fromkeys(("Failed", "Timestamp", "Start", "End", "Repair end", "Aika"), stamp),
        **dict.fromkeys(
            ("Machine", "Line", "Kone", "Machine type", "Trade", "Order"), one_of("A1", "a1", "B2")
        ),
        **dict.fromkeys(("Event", "State", "Work type", "Reason", "Priority"), words),
        **dict.fromkeys(("Downtime (h)", "Repair hours", "Error code", "Month", "Day"), one_of(0, 1, 2, 11)),
        **{"Date": day, "Time": clock, "failure": one_of(0, 1), "Year": one_of(2025), "": words},
    }
    names = [rng.choice(["Failed", "Timestamp", "Date", "Aika"]), *rng.sample(list(kinds), rng.randint(0, 5))]
    makers = [rng.choice(list(kinds.values())) if rng.random() < 0.05 else kinds[name] for name in names]
    rows = [
        [rng.choice(ODD) if rng.random() < 0.04 else make(row) for make in makers]
        for row in range(rng.choice([1, 3, 45]))
    ]
    fields = [f"{role}_column" for role in ("machine", "failed", "finished", "event", "time", "type", "mode")]
    choices = dict.fromkeys(fields, (*names, "none", " + ".join(names[:2]), " + ".join(names[:3]))) | {
        "breakdown_types": ("Down, 1", '"'),
        "event_names": ("Down, Running", ","),
        "production_hours": ("Mon-Fri 6-14", "Sun 3-4"),
        "crew_hours": ("Mon-Fri 8-16", "24/7"),
        "timezone": ("Asia/Kolkata",),
    }
    return [names, *rows], {
        name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.1
    }


@pytest.mark.parametrize(
    ("work", "count"),
    [(preview_log, 120), (fit_log, 15), pytest.param(fit_log, 250, marks=pytest.mark.long)],
)
def test_tables(work, count):
    rng, answered = random.Random(count), 0
    for _ in range(count):
        table, form = random_table(rng)
        try:
            answered += bool(work(request_for(table, **form)).model_dump_json())
        except RoundsmanError as error:
            assert error.problem.status == 422  # noqa: PT017
    assert answered > count / 5
