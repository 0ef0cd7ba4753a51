"""Every row is used or listed with its reason, and what is skipped changes nothing else."""

import random
from datetime import timedelta

import pytest

from tests.logs.reading.remembered import read
from tests.logs.synthetic import HEADER, START, Order, as_workbook, assert_holds, plant_log, refusal_of

ORDERS = plant_log(200)
WORDS = ("Breakdown", "Repair started", "Repair finished")
EVENT_HEADER = ["Asset", "Event", "Timestamp"]


def at(hours):
    return START + timedelta(hours=hours)


def events(orders=ORDERS, words=WORDS):
    rows = [
        [o.machine, word, moment] for o in orders for word, moment in zip(words, o[1:], strict=True) if word
    ]
    random.Random(1).shuffle(rows)
    return rows


def skipped(reading):
    assert reading.rows.read == reading.rows.used + len(reading.rows.skipped)
    return [(row.row, row.code) for row in reading.rows.skipped]


@pytest.mark.parametrize("save", [list, lambda rows: as_workbook(Log=rows)], ids=["csv", "xlsx"])
@pytest.mark.parametrize(
    ("row", "code"),
    [
        (["M01", at(1), at(2), ""], "open_order"),
        (["M01", at(1), "", ""], "open_order"),
        (["M01", at(1), at(2), "00.00.0000"], "open_order"),
        (["M01", at(1), "", at(3)], "no_start"),
        (["M01", at(1), at(3), at(2)], "finish_before_start"),
        (["M01", at(2), at(1), at(3)], "start_before_breakdown"),
        (["n/a", at(1), at(2), at(3)], "no_machine"),
        (["Total", "", "", ""], "no_time"),
        (["M01", "last Tuesday", at(2), at(3)], "unreadable_time"),
        (["M01", "2025-02-30 08:00", at(2), at(3)], "unreadable_time"),
        (list(ORDERS[3]), "duplicate"),
        (HEADER, "repeated_header"),
    ],
)
def test_faulty_work_orders(row, code, save):
    reading, warnings = read(save([["Title"], [], HEADER, *ORDERS[:50], row, *ORDERS[50:]]))
    assert_holds(reading, ORDERS)
    assert (skipped(reading), warnings) == ([(54, code)], {"rows_skipped"})


def test_a_decimal_comma_that_splits_a_cell_is_not_read_as_a_whole_number():
    reading, _ = read(b"machine,failed,repair hours\nA,2025-01-06 08:00,1,5\nB,2025-01-06 09:00,2\n")
    assert skipped(reading) == [(2, "extra_cells")]


def test_free_text_in_a_duration():
    cells = ["2 h", "waiting for parts", "", "-1 h", "2-3 hours", "30 min"]
    rows = ([order.machine, order.failed, cell] for order, cell in zip(ORDERS, cells, strict=False))
    reading, _ = read([["Machine", "Failed", "Repair time"], *rows])
    assert reading.breakdowns.repair.tolist() == [7200, 1800]
    unreadable = "unreadable_duration"
    assert skipped(reading) == [(3, unreadable), (4, "open_order"), (5, unreadable), (6, unreadable)]


def test_a_work_order_listed_once_for_each_technician_is_one_breakdown():
    rows = [[number, *order] for number, order in enumerate(ORDERS)]
    again = [0, *ORDERS[0][:3], ORDERS[0].finished + timedelta(minutes=5)]
    reading, _ = read([["Work order", *HEADER], *rows, again])
    assert skipped(reading) == [(202, "duplicate")]


def test_two_breakdowns_of_a_machine_on_one_date_are_both_kept():
    reading, warnings = read(
        [["Machine", "Date"], *([order.machine, order.failed.date()] for order in ORDERS)]
    )
    assert (len(reading.breakdowns.rows), warnings) == (200, {"possible_duplicates", "every_row_counted"})


def test_a_log_without_a_usable_row_is_refused_with_the_reason():
    assert "finish before start" in str(refusal_of([HEADER, ["M01", at(1), at(3), at(2)]]))


@pytest.mark.parametrize(
    "words",
    [
        WORDS,
        ("broke", "started", "fixed"),
        ("DOWN", "IN_REPAIR", "UP"),
        ("Failure start", "Work begun", "Failure end"),
    ],
)
def test_events_in_any_order(words):
    reading, warnings = read([EVENT_HEADER, *events(words=words)])
    assert_holds(reading, ORDERS)
    assert (reading.columns.shape, warnings) == ("events", set())


def test_events_under_an_unknown_name_are_found_by_their_words():
    assert_holds(read([["Asset", "What happened", "When"], *events()])[0], ORDERS)


def test_unknown_words_for_events_are_asked_for():
    log = [EVENT_HEADER, *events(words=("Porucha", "Zahájení", "Hotovo"))]
    assert refusal_of(log).pointers == ["/event_names"]
    assert_holds(read(log, event_names="Porucha, Zahájení, Hotovo")[0], ORDERS)


def test_events_without_starts_give_downtime():
    reading, _ = read([EVENT_HEADER, *events(words=("down", None, "up"))])
    assert_holds(reading, ORDERS, ("failed", "finished"))
    assert reading.breakdowns.repair_is_downtime


def test_a_status_of_work_orders_is_not_an_event():
    rows = ([o.machine, o.failed, o.minutes, ("Reported", "Completed")[n % 2]] for n, o in enumerate(ORDERS))
    assert read([["Machine", "Date", "Repair minutes", "Status"], *rows])[0].rows.used == 200


def test_events_at_one_instant_are_put_in_order():
    hours = [(1, 1, 2), (2, 2, 3), (4, 4, 4), (5, 6, 6), (6, 7, 8)]
    orders = [Order("M01", *map(at, moments)) for moments in hours]
    assert_holds(read([EVENT_HEADER, *events(orders)])[0], orders)


@pytest.mark.parametrize("lost", [0, 1, 2])
def test_a_lost_event_costs_only_its_own_breakdown(lost):
    gone = [ORDERS[50].machine, WORDS[lost], ORDERS[50][1 + lost]]
    reading, _ = read([EVENT_HEADER, *(row for row in events() if row != gone)])
    assert_holds(reading, ORDERS[:50] + ORDERS[51:])
    assert [code for _, code in skipped(reading)] == [("unmatched_event", "no_start", "open_order")[lost]] * 2
    assert reading.incomplete.machines == [ORDERS[50].machine] * bool(lost)


def test_faulty_events():
    first = ORDERS[0]
    faults = {
        "no_event": ["M01", "", at(1)],
        "unknown_event": ["M01", "Waiting for parts", at(1)],
        "planned_work": ["M01", "PM finished", at(1)],
        "no_machine": ["", "Breakdown", at(1)],
        "no_time": ["M01", "Breakdown", ""],
        "duplicate": [first.machine, "Breakdown", first.failed],
        "repeated_start": [first.machine, "Repair started", first.started + timedelta(minutes=1)],
    }
    reading, _ = read([EVENT_HEADER, *events(), *faults.values()])
    assert_holds(reading, ORDERS)
    assert skipped(reading) == list(enumerate(faults, 602))


def test_overlapping_events_are_paired_by_work_order_and_make_one_stop():
    orders = [Order("M01", at(1), at(2), at(6)), Order("M01", at(3), at(4), at(7))]
    rows = [[*row, number] for number, order in enumerate(orders) for row in events([order])]
    reading, _ = read([[*EVENT_HEADER, "Work order"], *rows])
    assert_holds(reading, [Order("M01", at(1), at(2), at(7))])
    assert skipped(reading) == []
