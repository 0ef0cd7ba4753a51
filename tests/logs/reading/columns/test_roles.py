"""Columns are known by their names and contents, and a doubt is a question."""

from datetime import timedelta

import pytest

from tests.logs.reading.remembered import asked, read
from tests.logs.synthetic import HEADER, assert_holds, fitted, plant_log, refusal_of
from tests.support.plants import code_set

ORDERS = plant_log(200)


@pytest.mark.parametrize(
    "names",
    [
        "Machine ID,Failure Time,Repair Start,Repair End",
        "assetNumber,breakdownAt,workStarted,workCompleted",
        "EQUIPMENT_NO,DATE_REPORTED,START_DATE,END_DATE",
        "M/C #,Time of failure,Start of repair,Back in service",
        "Equipment,Down Time,Started,Fixed on",
        "Unit,Down,Started,Up",
        "Asset,Created,Actual Start,Actual Finish",
    ],
)
def test_usual_names(names):
    reading, _ = read([names.split(","), *ORDERS])
    assert_holds(reading, ORDERS)
    columns = reading.columns
    assert [columns.machine, columns.failed, columns.started, columns.finished] == names.split(",")


def test_maximo_export():
    header = (
        "WONUM ASSETNUM REPORTDATE ACTSTART ACTFINISH TARGSTARTDATE STATUSDATE WORKTYPE WOPRIORITY STATUS"
    )
    late = ORDERS[-1].finished
    rows = [[n, *order, late, late, "CM" if n % 2 else "EM", 1, "CLOSE"] for n, order in enumerate(ORDERS)]
    rows += [[900, "M01", *[late] * 5, "PM", 3, "CLOSE"], [901, "M02", *[late] * 5, "CM", 3, "CAN"]]
    reading, warnings = read([header.split(), *rows])
    assert_holds(reading, ORDERS)
    assert [row.code for row in reading.rows.skipped] == ["planned_work", "canceled"]
    assert "planned_work" in warnings


def test_sap_export_with_dates_and_times_apart():
    header = [
        *("Order", "Order Type", "Equipment", "Malfunct. start", "Start of Malfunctn (Time)", "Actual start"),
        *("ActualStartTime", "Actual finish", "Act. finish time", "Basic start date"),
    ]

    def row(number, kind, order):
        parts = [moment.strftime(part) for moment in order[1:] for part in ("%d.%m.%Y", "%H:%M:%S")]
        return [4_000_000 + number, kind, order.machine, *parts, "01.01.2025"]

    rows = [row(number, "PM01", order) for number, order in enumerate(ORDERS)]
    reading, _ = read([header, *rows, row(900, "PM02", ORDERS[0]._replace(machine="M99"))])
    assert_holds(reading, ORDERS)
    assert reading.columns.failed == "Malfunct. start + Start of Malfunctn (Time)"


def test_times_of_day_take_the_date_of_the_breakdown():
    rows = [[o.machine, o.failed.date(), *(moment.time() for moment in o[1:])] for o in ORDERS]
    assert any(order.finished.date() > order.failed.date() for order in ORDERS)
    reading, warnings = read([["Machine", "Date", "Time", "Start", "End"], *rows])
    assert_holds(reading, ORDERS)
    assert warnings == {"dates_assumed", "every_row_counted"}


def test_a_downtime_is_not_taken_for_the_time_of_day():
    rows = [[order.machine, order.failed.date(), timedelta(minutes=order.minutes)] for order in ORDERS]
    columns = read([["Machine", "Failure date", "Downtime"], *rows])[0].columns
    assert (columns.failed, columns.duration) == ("Failure date", "Downtime")


def test_a_repair_time_beside_a_repair_date_is_asked_about():
    rows = [[order.machine, order.failed, order.finished.date(), order.finished.time()] for order in ORDERS]
    log = [["Machine", "Failed", "Repair date", "Repair time"], *rows]
    assert refusal_of(log).pointers == ["/duration_column"]
    reading, _ = read(log, finished_column="Repair date + Repair time")
    assert_holds(reading, ORDERS, ("failed", "finished"))


@pytest.mark.parametrize(("variants", "used"), [(1, 150), (200, 200)], ids=["few texts", "free text"])
def test_planned_work_in_a_description_is_a_question(variants, used):
    texts = (f"{'Jam' if n % 4 else 'PM, monthly'} {n % variants}" for n in range(200))
    log = [[*HEADER, "Description"], *([*order, text] for order, text in zip(ORDERS, texts, strict=True))]
    reading, [question] = asked(log)
    assert (reading.rows.used, read(log, **question.answers[1].form)[0].rows.used) == (used, 350 - used)


def test_the_form_names_other_columns():
    log = [["Stroj", "Porucha", "Zahájení", "Konec", "Zapsáno"], *([*o, o.finished] for o in ORDERS)]
    assert "Porucha" in [question.column for question in asked(log)[1]]
    form = {"failed_column": "PORUCHA", "started_column": "Zahajeni", "finished_column": "Konec"}
    assert refusal_of(log, **form, machine_column="Linka").pointers == ["/machine_column"]
    assert_holds(read(log, **form, machine_column="Stroj")[0], ORDERS)
    assert read(log, **form, machine_column="none")[0].breakdowns.machines is None


def test_two_columns_that_could_each_be_it_are_a_question():
    log = [[*HEADER, "Breakdown time"], *([*order, order.started] for order in ORDERS)]
    [question] = asked(log)[1]
    assert [answer.label for answer in question.answers] == ["failed_at", "Breakdown time"]
    assert_holds(read(log, failed_column="failed_at")[0], ORDERS)


def test_a_finish_without_times_of_day_is_not_used():
    result = fitted([HEADER, *([*order[:3], order.finished.date()] for order in ORDERS)])
    assert (result.breakdowns, result.repair_time) == (200, None)
    assert {"column_ignored", "no_repair_times"} <= code_set(result)


def test_a_breakdown_without_a_time_of_day_gives_no_wait():
    result = fitted([HEADER, *([order.machine, order.failed.date(), *order[2:]] for order in ORDERS)])
    assert (result.breakdowns, result.observed.mean_wait, result.observed.mean_downtime) == (200, None, None)
    assert {"waits_unknown", "coarse_clock"} <= code_set(result)


@pytest.mark.parametrize("second", ["started", "finished"])
def test_a_length_and_one_end_give_the_other(second):
    rows = ([o.machine, o.failed, getattr(o, second), o.minutes] for o in ORDERS)
    assert_holds(read([["machine", "failed", second, "repair_minutes"], *rows])[0], ORDERS)


def test_a_length_from_breakdown_to_finish_is_downtime_whatever_its_name():
    rows = ([o.machine, o.failed, o.finished, o.finished - o.failed] for o in ORDERS)
    breakdowns = read([["machine", "failed", "finished", "duration"], *rows])[0].breakdowns
    assert (breakdowns.repair_is_downtime, breakdowns.waits) == (True, None)


@pytest.mark.parametrize(
    ("name", "breakdown", "planned", "form"),
    [
        ("Work type", "Unplanned", "Planned", {}),
        ("Type", "Corrective", "preventive maintenance", {}),
        ("Category", "Lubrication failure", "Inspection", {}),
        ("Breakdown", "X", "", {}),
        ("is_planned", "no", "yes", {}),
        ("Art", "Störung", "Wartung", {"type_column": "Art", "breakdown_types": "störung"}),
    ],
)
def test_planned_work_is_left_out(name, breakdown, planned, form):
    rows = ([*order, planned if number % 4 == 0 else breakdown] for number, order in enumerate(ORDERS))
    reading, warnings = read([[*HEADER, name], *rows], **form)
    assert_holds(reading, [order for number, order in enumerate(ORDERS) if number % 4])
    assert warnings & {"planned_work", "not_breakdowns"}


@pytest.mark.parametrize(
    ("labels", "form"),
    [
        (["1", "2", "10"], {}),
        (["P1 - now", "P2 - today", "P3 - later"], {}),
        (["Emergency", "High", "Low"], {}),
        (["A", "B", "C"], {}),
        (["5", "3", "1"], {"priority_order": "5,3,1"}),
    ],
)
def test_priorities_are_ranked_and_counted(labels, form):
    rows = ([*order, labels[(2, 2, 1, 1, 1, 1, 1, 0)[n % 8]]] for n, order in enumerate(ORDERS))
    result = fitted([[*HEADER, "Priority"], *rows], **form)
    classes = result.requests.queue.classes
    assert [(kind.name, kind.share) for kind in classes] == list(
        zip(labels, (0.125, 0.625, 0.25), strict=True)
    )
    assert classes[0].priority < classes[1].priority < classes[2].priority
    assert result.requests.replay.breakdowns[7].priority == classes[0].priority
