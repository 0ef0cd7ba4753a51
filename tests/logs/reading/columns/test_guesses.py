"""Where names do not tell, the cells do; and one refusal names all that is still needed."""

from datetime import timedelta

import pytest

from roundsman.logs.preview import preview_log
from tests.logs.reading.remembered import asked, read
from tests.logs.synthetic import (
    HEADER,
    as_workbook,
    assert_holds,
    plant_log,
    refusal_of,
    request_for,
)

ORDERS = plant_log(120)


def test_columns_in_an_unknown_language_are_put_in_order_of_time():
    rows = ([o.finished, n, o.machine, o.failed, o.started] for n, o in enumerate(ORDERS))
    reading, warnings = read([["Журнал ремонтов"], ["Конец", "Номер", "Станок", "Отказ", "Начало"], *rows])
    assert_holds(reading, ORDERS)
    assert warnings == {"column_guessed", "every_row_counted"}


@pytest.mark.parametrize("names", [("Start", "End"), ("Von", "Bis"), ("Stop", "Start"), ("Alku", "Loppu")])
def test_two_plain_moments_are_the_stop_and_its_end(names):
    reading, _ = read([["Machine", *names], *([o.machine, o.failed, o.finished] for o in ORDERS)])
    assert_holds(reading, ORDERS, ("failed", "finished"))
    assert reading.breakdowns.repair_is_downtime


@pytest.mark.parametrize("names", [("Date", "Start", "End"), ("Päivä", "Alku", "Loppu")])
def test_a_date_with_two_times_of_day(names):
    rows = ([o.machine, o.failed.date(), o.failed.time(), o.finished.time()] for o in ORDERS)
    assert_holds(read([["Machine", *names], *rows])[0], ORDERS, ("failed", "finished"))


@pytest.mark.parametrize("names", [("date", "timestamp"), ("Failure date", "Timestamp"), ("日期", "时刻")])
def test_a_date_beside_a_timestamp_of_the_same_moment(names):
    rows = ([order.machine, order.failed.date(), order.failed] for order in ORDERS)
    assert_holds(read([["Machine", *names], *rows])[0], ORDERS, ("failed",))


@pytest.mark.parametrize(
    ("names", "parts", "form"),
    [
        ("Year Month Day Hour Minute", "%Y %m %d %H %M", {}),
        ("Tag Monat Jahr Uhrzeit", "%d %B %Y %H:%M", {}),
        ("Pv Kk Vuosi Klo", "%d %m %Y %H:%M", {}),
        ("年 月 日 時 分", "%Y %m %d %H %M", {}),
        ("A B C D", "%m %y %d %H:%M", {"failed_column": "B + A + C + D"}),
    ],
)
def test_a_date_in_several_columns(names, parts, form):
    rows = ([order.machine, *order.failed.strftime(parts).split()] for order in ORDERS)
    assert_holds(read([["Machine", *names.split()], *rows], **form)[0], ORDERS, ("failed",))


@pytest.mark.parametrize(
    ("name", "cell"), [("修理時間(分)", "{}"), ("Ремонт, мин", "{}"), ("Kesto", "{} min")]
)
def test_a_length_is_known_by_its_unit(name, cell):
    rows = ([order.machine, order.failed, cell.format(order.minutes)] for order in ORDERS)
    assert read([["Kone", "Aika", name], *rows])[0].breakdowns.repair.tolist() == [
        60 * o.minutes for o in ORDERS
    ]


@pytest.mark.parametrize("names", [("Stroj", "Porucha", "Zahájení", "Konec"), ("Crane ID", *HEADER[1:])])
def test_numbered_machines_and_repairs_that_always_start_at_once(names):
    orders = [
        o._replace(started=o.failed, machine=o.machine[1:] if "ID" in names[0] else o.machine) for o in ORDERS
    ]
    assert_holds(read([names, *orders])[0], orders)


def test_running_hours_a_target_date_and_a_technician_are_not_guessed():
    rows = ([o.failed, 500 + n, o.failed + timedelta(1), "AB"[n % 2]] for n, o in enumerate(ORDERS))
    breakdowns = read([["Failed", "Operating hours", "Target finish", "Technician"], *rows])[0].breakdowns
    assert (breakdowns.repair, breakdowns.machines) == (None, None)


@pytest.mark.parametrize("name", ["flow_m3_h", "Pressure", "Speed (km/h)", "Failure within 7 days"])
def test_a_measurement_is_no_repair_time(name):
    rows = ([order.machine, order.failed, 1.5 + n % 9] for n, order in enumerate(ORDERS))
    reading, questions = asked([["Machine", "Failed", name], *rows])
    assert (reading.breakdowns.repair, questions) == (None, [])


@pytest.mark.parametrize(("name", "is_question"), [("Turbine", True), ("crane_id", False), ("Line", False)])
def test_a_role_by_cells_alone_is_a_question_and_one_that_the_name_supports_is_not(name, is_question):
    reading, questions = asked([[name, *HEADER[1:]], *ORDERS])
    assert_holds(reading, ORDERS)
    assert [question.column for question in questions] == [name] * is_question


def test_a_flag_beside_a_date_is_no_time_of_day():
    rows = ([order.machine, order.failed.date(), int(n % 3 == 0)] for n, order in enumerate(ORDERS))
    reading, _ = read([["Machine", "Date", "Failure"], *rows])
    assert (reading.columns.failed, len(reading.breakdowns.rows)) == ("Date", 40)


def test_the_time_of_an_import_is_not_that_of_the_breakdown():
    loaded = ORDERS[-1].finished + timedelta(days=3)
    rows = (
        [o.machine, o.failed, o.finished, loaded + timedelta(seconds=n // 9)] for n, o in enumerate(ORDERS)
    )
    reading, _ = read([["Machine", "actualDate", "completionDate", "createdAt"], *rows])
    assert_holds(reading, ORDERS, ("failed", "finished"))


def test_one_moment_written_in_two_ways_is_no_doubt():
    rows = ([o.machine, f"{o.failed:%m/%d/%y %I:%M %p}", f"{o.failed.isoformat()}Z"] for o in ORDERS)
    reading, warnings = read([["Machine", "Failure date", "Failure timestamp"], *rows])
    assert_holds(reading, ORDERS, ("failed",))
    assert warnings == set()


@pytest.mark.parametrize("form", [{}, {"machine_column": "craneId + tugId"}])
def test_machines_in_columns_of_which_each_row_fills_one(form):
    numbers = [int(order.machine[1:]) for order in ORDERS]
    rows = ([*(n // 2, "")[:: 1 if n % 2 else -1], *o[1:]] for n, o in zip(numbers, ORDERS, strict=True))
    reading, _ = read([["craneId", "tugId", *HEADER[1:]], *rows], **form)
    assert (len(reading.breakdowns.rows), len(reading.machines)) == (120, 12)


def test_one_refusal_names_all_that_is_needed_and_one_retry_is_enough():
    early = [order for order in ORDERS if order.failed.day < 13 and order.failed.month == 1]
    rows = ([o.machine, f"H{n % 2}", f"{o.failed:%d/%m/%Y %H:%M}", o.minutes] for n, o in enumerate(early))
    log = [["Kone", "Halli", "Aika", "Kesto"], *rows]
    error = refusal_of(log, production_hours="days")
    assert set(error.pointers) == {"/production_hours", "/day_first"}
    offered = [[answer.label for answer in question.answers] for question in error.problem.questions]
    assert ["Kone", "Halli", "No column"] in offered
    assert ["No column", "Kesto"] in offered
    form = {
        "machine_column": "Kone",
        "duration_column": "Kesto",
        "duration_unit": "minute",
        "day_first": True,
    }
    assert_holds(read(log, **form)[0], early, ("failed",))
    assert preview_log(request_for(log, production_hours="days")).needs == error.problem.errors


def test_one_name_on_several_lines_is_several_machines():
    rows = [[f"L{int(o.machine[1:]) % 3}", "ABCD"[int(o.machine[1:]) % 4], *o[1:]] for o in ORDERS]
    log = [["Line", *HEADER], *rows]
    for form, machines in (
        ({}, 12),
        ({"machine_column": "Line + machine"}, 12),
        ({"machine_column": "machine"}, 4),
    ):
        assert len(read(log, **form)[0].machines) == machines
    assert len(read([["Line", *HEADER], *([o.machine[-1], *o] for o in ORDERS)])[0].columns.machine) == 7


def test_a_row_without_a_time_lists_a_machine_unless_it_is_a_footer():
    extra = [[name, "", "", ""] for name in ("M13", "Total", "Summe", "Printed by the night shift")]
    assert len(read([HEADER, *ORDERS, *extra])[0].machines) == 13


def test_a_preview_shows_columns_roles_values_and_rows():
    rows = [[o.machine, o.failed.date().isoformat(), f"{o.failed:%H:%M}", "x" * 300, "CM"] for o in ORDERS]
    book = as_workbook(Notes=[["Nothing"]], Log=[["Asset", "Date", "Time", "Remark", "Work type"], *rows])
    preview = preview_log(request_for(book))
    assert (preview.sheets, preview.sheet, preview.row_count, preview.needs) == (
        ["Notes", "Log"],
        "Log",
        120,
        [],
    )
    roles = ["machine_column", "failed_column", "failed_column", None, "type_column"]
    assert [column.role for column in preview.columns] == roles
    assert [(entry.value, entry.rows) for entry in preview.columns[4].values] == [("CM", 120)]
    assert preview.columns[2].values is None
    assert preview.rows == [[*row[:3], "x" * 200, "CM"] for row in rows[:20]]


@pytest.mark.parametrize("table", [[["Name", "Colour"], ["Ann", "red"]], [HEADER]])
def test_a_preview_answers_for_a_table_that_is_no_log(table):
    preview = preview_log(request_for(table))
    assert ([column.name for column in preview.columns], preview.rows) == (table[0], table[1:])
    assert preview.needs == refusal_of(table).problem.errors
