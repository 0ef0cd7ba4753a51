"""Work orders as people type and close them: without an end, with slips, split by shifts, or closed late."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.logs.reading.remembered import asked, read
from tests.logs.synthetic import HEADER, START, assert_holds, plant_log, refusal_of

ORDERS = plant_log(300, uptime=200)
STOPS = ["Machine", "Failed at", "End"]


def at(hours):
    return START + timedelta(hours=hours)


def hours_of(reading):
    return (reading.breakdowns.repair / 3600).tolist()


def next_shift_end(moment):
    midnight = datetime.combine(moment, datetime.min.time())
    return min(end for hours in (6, 14, 22, 30) if (end := midnight + timedelta(hours=hours)) > moment)


@pytest.mark.parametrize("finish", ["", "soon", START], ids=["blank", "unreadable", "too early"])
def test_a_breakdown_without_a_usable_end_is_incomplete(finish):
    rows = (order if n % 10 else order._replace(finished=finish) for n, order in enumerate(ORDERS))
    reading, questions = asked([HEADER, *rows])
    assert_holds(reading, [order for n, order in enumerate(ORDERS) if n % 10])
    assert (reading.incomplete.machines, questions) == ([order.machine for order in ORDERS[::10]], [])


def test_an_open_task_of_a_stop_that_has_an_end_is_no_second_breakdown():
    reading, _ = read([STOPS, ["A", at(1), at(5)], ["A", at(2), ""], ["B", at(2), ""], ["A", at(9), at(10)]])
    assert reading.incomplete.rows == [4]


def test_many_missing_ends_are_a_question():
    rows = (order if n % 2 else order._replace(finished="") for n, order in enumerate(ORDERS))
    _, [question] = asked([HEADER, *rows])
    assert (question.code, question.rows) == ("lengths_missing", 150)


def test_an_order_without_a_close_date_keeps_its_stated_length():
    rows = ([o.machine, o.failed, o.finished if n % 4 else "", o.minutes] for n, o in enumerate(ORDERS))
    reading, _ = read([[*STOPS, "Repair time (min)"], *rows])
    assert reading.breakdowns.repair.tolist() == [60 * order.minutes for order in ORDERS]


def clock_log(lengths):
    begins = [at(50 * number + 9.5) for number in range(len(lengths))]
    rows = (
        ["A", b.date(), b.time(), (b + timedelta(hours=h)).time()]
        for b, h in zip(begins, lengths, strict=True)
    )
    return [["Machine", "Date", "Start", "End"], *rows]


def test_a_finish_a_little_before_its_start_is_a_slip():
    reading, _ = read(clock_log([1, 2, -0.25, 3, 0.5, -1.5, 2]))
    assert (hours_of(reading), len(reading.incomplete.rows)) == ([1, 2, 3, 0.5, 2], 2)


def test_a_stop_of_23_hours_stands_among_other_long_stops():
    lengths = [2, 9, 13, 14, 15, 17, 19, 23, 5]
    assert hours_of(read(clock_log(lengths))[0]) == lengths


@pytest.mark.parametrize("cell", ["-0:10", "23:50"])
def test_a_negative_duration_is_a_slip_however_it_is_shown(cell):
    rows = (["A", at(30 * n), length] for n, length in enumerate(["1:30", cell, "0:45", "2:00"]))
    reading, _ = read([["Machine", "Failed", "Repair time"], *rows])
    assert (hours_of(reading), reading.incomplete.rows) == ([1.5, 0.75, 2], [3])


def test_lengths_as_people_type_them():
    cells = ["1god.45", "1 h 5", "2 Std. 30", "90 minut", "1 hou"]
    rows = (["A", at(30 * n), cell] for n, cell in enumerate(cells))
    reading, _ = read([["Machine", "Failed", "Repair time"], *rows])
    assert (reading.breakdowns.repair / 60).tolist() == [105, 65, 150, 90, 60]


@pytest.mark.parametrize(
    ("joint", "causes", "lengths"),
    [
        (9.25, ("Motor fault", "motor fault"), [5.5]),
        (9.25, ("Motor fault", "Leak"), [2.75, 2.75]),
        (14, ("Motor fault", "Leak"), [5.5]),
        (24, ("Motor fault", "Leak"), [5.5]),
    ],
)
def test_rows_that_join_are_one_stop_if_the_cause_is_the_same_or_the_shift_changes(joint, causes, lengths):
    rows = [["A", at(joint - 2.75), at(joint), causes[0]], ["A", at(joint), at(joint + 2.75), causes[1]]]
    others = [["B", at(50.3 + 9 * n), at(51.3 + 9 * n), "Jam"] for n in range(4)]
    assert hours_of(read([[*STOPS, "Cause"], *rows, *others])[0]) == [*lengths, 1, 1, 1, 1]


def test_stops_that_are_cut_at_every_change_of_shift_are_whole_again_and_not_closed_late():
    rows = []
    for order in ORDERS:
        begin = order.failed
        while (end := next_shift_end(begin)) < order.finished:
            rows.append([order.machine, begin, end, 10])
            begin = end
        rows.append([order.machine, begin, order.finished, 10])
    reading, questions = asked([[*STOPS, "Parts cost"], *rows])
    assert_holds(reading, ORDERS, ("failed", "finished"))
    assert (reading.breakdowns.cost.sum(), questions) == (10 * len(rows), [])


def closed_late(close):
    return [o if n % 3 else o._replace(finished=close(o.finished)) for n, o in enumerate(ORDERS)]


@pytest.mark.parametrize("people", [1, 2])
@pytest.mark.parametrize("close", [next_shift_end, lambda finished: finished + timedelta(hours=40)])
def test_late_finishes_take_their_length_from_the_labour_hours(close, people):
    written = closed_late(close)
    rows = ([*late, people * order.minutes / 60] for late, order in zip(written, ORDERS, strict=True))
    log = [[*HEADER, "Labor hours"], *rows]
    reading, [question] = asked(log)
    assert_holds(reading, ORDERS)
    assert (question.code, "Labor hours" in question.question) == ("closed_late", True)
    assert (
        asked(log, **question.answers[1].form)[0].breakdowns.repair.sum()
        > 1.3 * reading.breakdowns.repair.sum()
    )


def test_late_finishes_without_labour_hours_leave_their_breakdowns_incomplete():
    reading, [question] = asked([HEADER, *closed_late(next_shift_end)])
    assert_holds(reading, [order for n, order in enumerate(ORDERS) if n % 3])
    assert (question.code, len(reading.incomplete.rows)) == ("closed_late", 100)


def test_finishes_that_are_rounded_to_the_hour_were_not_closed_late():
    rows = (o._replace(finished=o.finished.replace(minute=0) + timedelta(hours=1)) for o in ORDERS)
    assert asked([HEADER, *rows])[1] == []


def test_repairs_that_rest_overnight_were_not_closed_late():
    rows = []
    for day in range(60):
        started, hours = at(24 * day + 8.1 + day % 7), 1 + day % 5 * 0.7
        rest = 16 * (started.hour + started.minute / 60 + hours > 16)
        rows.append([f"M{day % 4}", started, started, started + timedelta(hours=hours + rest), hours])
    assert asked([[*HEADER, "Labor hours"], *rows])[1] == []


def test_a_downtime_outranks_the_closing_of_the_order_and_that_is_a_question():
    rows = ([o.machine, o.failed, o.failed + timedelta(days=2), o.minutes] for o in ORDERS)
    log = [["Machine", "Failed", "Closed", "Downtime (min)"], *rows]
    reading, [question] = asked(log)
    assert np.median(reading.breakdowns.repair) == pytest.approx(
        60 * np.median([o.minutes for o in ORDERS]), rel=0.02
    )
    assert min(hours_of(read(log, **question.answers[1].form)[0])) == 48


def test_a_duration_without_a_unit_is_not_needed_if_it_repeats_the_timestamps():
    rows = ([o.machine, o.started, o.finished, o.minutes] for o in ORDERS)
    reading, questions = asked([[*STOPS, "Duration"], *rows])
    assert (reading.breakdowns.repair.sum(), questions) == (60 * sum(o.minutes for o in ORDERS), [])


def test_orders_that_are_written_after_the_repair_began_keep_their_repairs():
    rows = (o._replace(failed=o.started + timedelta(minutes=2)) for o in ORDERS)
    reading, warnings = read([HEADER, *rows])
    assert_holds(reading, [order._replace(failed=order.started) for order in ORDERS])
    assert warnings == {"reported_late"}


def test_a_row_may_stand_for_several_breakdowns():
    rows = (["A", at(8 * n), n % 3, 30 * (n % 3), "1,200.50"] for n in range(30))
    log = [["Machine", "Date", "Breakdowns", "Downtime (min)", "Material cost"], *rows]
    reading, [question] = asked(log)
    found = reading.breakdowns
    assert (hours_of(reading), found.cost.sum(), question.column) == ([0.5] * 30, 20 * 1200.5, "Breakdowns")
    assert set(np.diff(found.failed) / 3600) == {4, 8, 12}
    assert len(read(log, count_column="none")[0].breakdowns.rows) == 20


def test_costs_as_people_and_spreadsheets_write_them():
    cells = ["47.42", "$1,200", "4.7420E+01", "15 EUR", "", "-3"]
    rows = (["A", at(9 * n), at(9 * n + 1), cell] for n, cell in enumerate(cells))
    costs = read([[*STOPS, "Parts cost"], *rows])[0].breakdowns.cost
    np.testing.assert_equal(costs, [47.42, 1200, 47.42, 15, np.nan, np.nan])


@pytest.mark.parametrize("name", ["factor", "maintenance_flag"])
def test_codes_beside_a_downtime_may_tell_kinds_of_stop(name):
    rows = (
        [o.machine, o.failed, o.minutes, n % (4 if name == "factor" else 2)] for n, o in enumerate(ORDERS)
    )
    _, questions = asked([["Machine", "Time", "Downtime (min)", name], *rows])
    assert ("every_row_counted", name) in [(question.code, question.column) for question in questions]


def test_rows_that_sum_up_shifts_are_a_question():
    rows = (["A", at(8 * n), 5 + n % 7, 400 + n] for n in range(30))
    _, [question] = asked([["Machine", "Date", "Downtime (min)", "Units produced"], *rows])
    assert question.code == "rows_are_periods"


def test_elapsed_times_take_their_unit_from_the_name_or_the_form():
    rows = [[o.machine, *((moment - START) / timedelta(minutes=1) for moment in o[1:])] for o in ORDERS]
    names = ["machine", "failure_time", "repair_start", "repair_end"]
    with_units = [names[0], *(f"{name}_min" for name in names[1:])]
    for reading, _ in (read([with_units, *rows]), read([names, *rows], clock_unit="minute")):
        assert reading.is_elapsed
        assert reading.breakdowns.repair.tolist() == [60 * order.minutes for order in ORDERS]
    assert refusal_of([names, *rows]).pointers == ["/clock_unit"]
    assert refusal_of([HEADER, *ORDERS], clock_unit="hour").pointers[0] == "/clock_unit"


def test_without_a_machine_column_stops_that_never_overlap_are_one_machines():
    own = [order[1:] for order in ORDERS if order.machine == "M01"]
    assert read([HEADER[1:], *own], machine_column="none")[0].machines == {"": ""}
    assert read([HEADER[1:], *own])[0].machines == {}
    assert read([HEADER, *ORDERS], machine_column="none")[0].machines == {}
