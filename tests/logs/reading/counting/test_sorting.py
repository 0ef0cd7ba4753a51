"""Only breakdowns count, whichever column tells them, and no column that could tell goes unmentioned."""

import pytest

from tests.logs.reading.remembered import asked, read, reported
from tests.logs.synthetic import HEADER, assert_holds, plant_log, refusal_of

ORDERS = plant_log(120)
REAL = [order for number, order in enumerate(ORDERS) if number % 3]


def with_column(name, breakdown, other):
    return [[*HEADER, name], *([*order, breakdown if n % 3 else other] for n, order in enumerate(ORDERS))]


def counted(reading):
    return [(entry.column, entry.value, entry.rows, entry.taken_as) for entry in reading.counted]


@pytest.mark.parametrize(
    ("name", "breakdown", "other", "taken_as"),
    [
        ("failure", "1", "0", "other"),
        ("Machine stopped", "Yes", "No", "other"),
        ("is_running", "false", "true", "other"),
        ("Error code", "E17", "0", "other"),
        ("State", "Down", "Running", "other"),
        ("Reason", "Belt break", "Break", "other"),
        ("Reason", "Material jam", "Waiting for material", "other"),
        ("Xq7", "Bearing", "Changeover", "other"),
        ("Xq7", "Motor fault", "No operator", "other"),
        ("Xq7", "PM01", "PM02", "planned"),
        ("Xq7", "Electrical", "Planned stop", "planned"),
        ("Category", "Breakdown", "Maintenance", "planned"),
        ("Grund", "Lagerschaden", "Rüsten", "other"),
        ("Causale", "Guasto elettrico", "Mancanza materiale", "other"),
    ],
)
def test_a_column_is_known_by_its_values(name, breakdown, other, taken_as):
    reading, _ = read(with_column(name, breakdown, other))
    assert_holds(reading, REAL)
    assert counted(reading) == [(name, breakdown, 80, "breakdown"), (name, other, 40, taken_as)]


def with_values(name, values):
    return [[*HEADER, name], *([*order, values[n % len(values)]] for n, order in enumerate(ORDERS))]


@pytest.mark.parametrize(
    ("name", "counted_values", "left_out", "is_question"),
    [
        ("Reason", ["Breakdown"], ["Rain", "Waiting on blast"], True),
        ("Reason", ["Motor fault", "Electrical"], ["Changeover", "No operator"], False),
        ("Reason", ["Breakdown", "Pressure issue"], ["Power failure", "Operator error"], True),
        ("Reason", ["Alfa", "Beta"], ["Setup"], True),
        ("Category", ["Mechanical", "HVAC"], [], True),
        ("Work type", ["Corrective", "Emergency"], ["Preventive", "Inspection"], False),
        ("Work type", ["PM01"], ["PM02"], True),
        ("Alarm", ["Burner fault", "Too hot during cleaning"], [], True),
        ("Alarm", ["Burner fault", "No signal error"], ["Cleaning"], True),
        ("Failure mode", ["Cavitation", "Seal leak"], [], False),
        ("Downtime", ["Pump_Fault"], ["No_Pump_Fault"], False),
        ("Outcome", ["Failure"], ["No failure"], False),
        ("Status", ["COMPL", "Open"], ["CANCL"], False),
        ("Status", ["Closed", "Q7"], [], True),
        ("Action", ["Repair"], ["Cleaning"], True),
        ("Repair type", ["Replacement", "Repair"], [], True),
        ("Machine state", ["Fault"], ["Stopped", "Normal"], True),
        ("Half", ["AM", "PM"], [], False),
    ],
)
def test_which_values_count_and_whether_that_is_a_question(name, counted_values, left_out, is_question):
    values = counted_values + left_out
    reading, questions = asked(with_values(name, values))
    assert_holds(reading, [order for n, order in enumerate(ORDERS) if n % len(values) < len(counted_values)])
    assert [question.column for question in questions] == [name] * is_question


def test_a_column_that_says_nothing_is_a_question_only_if_nothing_else_shows_breakdowns():
    log = with_values("Xq7", ["Alfa", "Beta"])
    assert (read(log)[1], asked(log)[1]) == ({"column_unused"}, [])
    log[0] = ["Machine", "Created", "Started", "End", "Xq7"]
    [question] = asked(log)[1]
    assert (question.code, [entry.value for entry in question.values]) == (
        "every_row_counted",
        ["Alfa", "Beta"],
    )
    assert_holds(read(log, type_column="Xq7", breakdown_types="Alfa")[0], ORDERS[::2])
    assert read(log, type_column="none")[1] - {"column_guessed"} == set()


THREE_COLUMNS = {
    "Work type": ["Corrective", "Emergency", "Project", "Inspection"],
    "Status": ["Closed", "Completed", "Canceled"],
    "Reason": ["Jam", "Leak", "Changeover", "Rain", "Motor"],
}
THREE = [[*o, *(values[n % len(values)] for values in THREE_COLUMNS.values())] for n, o in enumerate(ORDERS)]


def test_only_the_columns_of_taken_as_decide_and_other_outranks_planned():
    taken_as = {
        "work type": {
            "corrective": "breakdown",
            "Emergency": "other",
            "Project": "breakdown",
            "Inspection": "planned",
        },
        "Status": {"Closed": "breakdown", "Completed": "other", "Canceled": "other"},
    }
    reading, questions = asked([[*HEADER, *THREE_COLUMNS], *THREE], taken_as=taken_as)
    assert_holds(reading, ORDERS[::6])
    assert (len(reading.planned.rows), questions) == (10, [])


def test_each_value_that_is_counted_adds_its_own_rows_and_switches_no_column_on():
    types = THREE_COLUMNS["Work type"]
    for count in range(1, 5):
        reading, _ = read([[*HEADER, *THREE_COLUMNS], *THREE], breakdown_types=",".join(types[:count]))
        assert reading.rows.used == 20 * count


def test_a_row_is_a_breakdown_only_if_no_column_objects():
    kinds = [("Unplanned", "Motor"), ("Unplanned", "No material"), ("Planned", "Motor")]
    reading, _ = read([[*HEADER, "Type", "Reason"], *([*o, *kinds[n % 3]] for n, o in enumerate(ORDERS))])
    assert_holds(reading, ORDERS[::3])
    assert {row.code for row in reading.rows.skipped} == {"no_repair", "planned_work"}


def test_corrective_work_stays_a_breakdown_whatever_was_done():
    rows = ([*order, "Corrective", ("Cleaning", "New part")[n % 2]] for n, order in enumerate(ORDERS))
    reading, warnings = read([[*HEADER, "Work type", "Done"], *rows])
    assert (reading.rows.used, warnings) == (120, {"column_unused"})


def test_a_department_called_inspection_is_no_planned_work():
    rows = ([*order, "Inspection" if order.machine < "M04" else "Assembly"] for order in ORDERS)
    assert read([[*HEADER, "Xq7"], *rows])[0].rows.used == 120


def test_breakdown_types_are_a_row_of_csv_and_find_their_column():
    assert_holds(read(with_column("Xq7", "Repair, urgent", "B"), breakdown_types='"repair, urgent"')[0], REAL)
    assert_holds(read(with_column("Xq7", "", "B"), type_column="Xq7", breakdown_types='""')[0], REAL)


def test_a_type_that_no_row_has_is_reported():
    log = with_column("Work type", "CM", "PM")
    [unmatched] = [
        w for w in reported(log, breakdown_types="CM, BRK")[1].warnings if w.code == "types_unmatched"
    ]
    assert '"BRK"' in unmatched.detail
    assert refusal_of(log, breakdown_types="BRK").pointers == ["/breakdown_types"]


def test_zero_downtime_is_no_stop_but_a_repair_time_rounded_to_zero_is_one():
    def reading(name, lengths):
        return read([["Machine", "Failed", name], *([*o[:2], lengths[n % 3]] for n, o in enumerate(ORDERS))])[
            0
        ]

    assert counted(reading("Downtime (h)", (0, 1, 1))) == [("Downtime (h)", "0", 40, "other")]
    assert reading("Repair time (min)", (0, 47, 95)).rows.used == 80
    assert reading("Repair time (h)", (0, 1, 1)).rows.used == 120


def test_rows_that_end_as_they_begin_are_no_stop():
    rows = (order if n % 3 else [order.machine, *[order.failed] * 3] for n, order in enumerate(ORDERS))
    assert_holds(read([HEADER, *rows])[0], REAL)
