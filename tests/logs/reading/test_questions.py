"""A doubt that matters is a question, each answer does what it says, and the form settles all of them."""

import json
import random
from datetime import timedelta

import pytest

from roundsman.logs.preview import preview_log
from tests.logs.reading.remembered import asked, reported
from tests.logs.synthetic import HEADER, assert_holds, fitted, plant_log, refusal_of, request_for

ORDERS = plant_log(200)


def with_reasons(*reasons, name="Reason"):
    return [[*HEADER, name], *([*order, reasons[n % len(reasons)]] for n, order in enumerate(ORDERS))]


def test_a_plain_log_has_no_question_and_its_other_columns_no_warning():
    rows = ([*o, n, f"Ann {n % 5}", round(40 + n % 17 / 3, 1), "CM"] for n, o in enumerate(ORDERS))
    _, report, _ = reported([[*HEADER, "Record", "Technician", "Oil temperature", "Work type"], *rows])
    assert report.warnings == []


def test_a_question_on_values_lists_them_and_each_answer_does_what_it_says():
    log = with_reasons("Breakdown", "BREAKDOWN", "Rain", "Changeover")
    reading, [question] = asked(log)
    assert (question.column, question.rows, len(reading.breakdowns.rows)) == ("Reason", 50, 100)
    assert [(entry.value, entry.rows, entry.taken_as) for entry in question.values] == [
        ("Breakdown", 100, "breakdown"),
        ("Rain", 50, "other"),
        ("Changeover", 50, "other"),
    ]
    answered = [asked(log, **answer.form) for answer in question.answers]
    assert [(len(found.breakdowns.rows), questions) for found, questions in answered] == [
        (100, []),
        (150, []),
    ]


@pytest.mark.parametrize(("rows", "hours", "is_question"), [(3, 2, False), (5, 2, True), (1, 30, True)])
def test_a_doubt_is_a_question_if_it_moves_the_count_or_the_mean_by_over_two_percent(
    rows, hours, is_question
):
    moments = [ORDERS[-1].finished + timedelta(days=3 * number + 1) for number in range(rows)]
    odd = (["M01", moment, moment, moment + timedelta(hours=hours), "Rain"] for moment in moments)
    _, report, _ = reported([*with_reasons("Breakdown"), *odd])
    assert (bool(report.questions), report.warnings[0].code) == (is_question, "types_assumed")


def test_the_weightiest_question_comes_first():
    reasons = ["Breakdown"] * 9 + ["Rain"]
    rows = ([order.machine, *order[1:], reasons[n % 10]] for n, order in enumerate(ORDERS))
    _, questions = asked([["Turbine", *HEADER[1:], "Reason"], *rows])
    assert [question.column for question in questions] == ["Turbine", "Reason"]


def test_a_new_value_is_a_question_however_rare_and_a_refusal_if_strict():
    _, _, form = reported(with_reasons("Breakdown", "Rain", "Snow"))
    next_month = with_reasons("breakdown", "Rain")
    assert asked(next_month, **form)[1] == []
    next_month[5][-1] = "Strike"
    _, report, remembered = reported(next_month, **form)
    assert [(question.code, question.rows) for question in report.questions] == [("new_values", 1)]
    assert json.loads(remembered["taken_as"])["Reason"].keys() == {"breakdown", "Rain", "Snow", "Strike"}
    error = refusal_of(next_month, **form, strict=True)
    assert (error.pointers, error.problem.questions) == (["/taken_as"], report.questions)
    assert preview_log(request_for(next_month, **form, strict=True)).needs == error.problem.errors


@pytest.mark.parametrize(
    ("name", "usual", "new"), [("Status", "Closed", "Canceled"), ("Planned", "no", "yes")]
)
def test_a_column_that_could_object_is_remembered_even_while_it_does_not(name, usual, new):
    _, _, form = reported(with_reasons(usual, name=name))
    reading, [question] = asked(with_reasons(usual, new, name=name), **form)
    assert_holds(reading, ORDERS[::2])
    assert question.code == "new_values"


def test_a_refusal_has_questions_whose_answers_read_the_log():
    log = [["Machine", "Failed", "Repair time"], *([o.machine, o.failed, o.minutes] for o in ORDERS)]
    [question] = refusal_of(log).problem.questions
    assert preview_log(request_for(log)).questions == [question]
    minutes = next(answer for answer in question.answers if "minute" in answer.label)
    assert asked(log, **minutes.form)[0].breakdowns.repair.tolist() == [60 * o.minutes for o in ORDERS]


def test_a_column_that_taken_as_names_must_exist():
    assert refusal_of(with_reasons("Jam"), taken_as={"Cause": {"Jam": "breakdown"}}).pointers == ["/taken_as"]


def test_a_column_whose_name_recurs_is_remembered_by_its_number():
    rows = ([order.machine, order.failed, order.finished] for order in ORDERS)
    _, _, form = reported([["Machine", "Time", "Time"], *rows])
    assert form["failed_column"] == "2"


def test_rows_that_a_column_loses_are_a_question():
    rows = (order._replace(machine="") if n % 10 == 0 else order for n, order in enumerate(ORDERS))
    _, [question] = asked([HEADER, *rows])
    assert (question.code, question.column, question.rows) == ("rows_lost", "machine", 20)


def test_a_period_reads_as_a_log_of_only_those_days():
    first, last = ORDERS[50].failed.date(), ORDERS[150].failed.date()
    reading, _ = asked([HEADER, *ORDERS], from_date=first.isoformat(), to_date=last.isoformat())
    assert_holds(reading, [order for order in ORDERS if first <= order.failed.date() <= last])


_NAMES = {
    "machine": ["Machine", "Turbine", "crane_id", "Line"],
    "failed": ["Failed at", "Created", "Start", "Xq1"],
    "started": ["Repair started", "Xq2"],
    "finished": ["End", "Closed", "Xq3"],
    "minutes": ["Downtime (min)", "Labor minutes", "Repair time (min)", "Duration (min)"],
}
_VALUES = {
    "Work type": ["Corrective", "corrective", "PM", "Project", "Z1", ""],
    "Reason": ["Jam", "Motor", "Changeover", "Rain", "Power failure", ""],
    "Alarm": ["A1", "Sensor fault", "Cleaning", "0"],
    "Status": ["Closed", "CANCL", "Open", "Q7"],
    "is_planned": ["no", "no", "yes"],
    "Notes": ["Belt broken", "PM, weekly", "Lunch", ""],
    "Parts cost": ["12.50", "$1,200", ""],
    "Failures": ["0", "1", "2"],
}


def untidy_log(seed):
    """A log with a random choice of columns and names, and with a blank in one cell of fifty."""
    rng = random.Random(seed)
    fields = [field for field in _NAMES if field == "failed" or rng.random() < 0.6]
    others = {name: rng.sample(_VALUES[name], 3) for name in rng.sample(sorted(_VALUES), rng.randint(0, 4))}
    rows = [[rng.choice(_NAMES[field]) for field in fields] + list(others)]
    for order in ORDERS[:120]:
        cells = [getattr(order, field) for field in fields] + list(map(rng.choice, others.values()))
        rows.append([cell if rng.random() > 0.02 else "" for cell in cells])
    return rows


@pytest.mark.parametrize(
    "seed", [*range(20), *(pytest.param(n, marks=pytest.mark.long) for n in range(20, 90))]
)
def test_any_log_that_is_read_is_settled_by_its_form_and_no_answer_is_refused_for_its_form(seed):
    log = untidy_log(seed)
    if preview_log(request_for(log)).needs:
        assert refusal_of(log).problem.status == 422
        return
    _, questions = asked(log)
    for answer in (answer for question in questions for answer in question.answers):
        needs = preview_log(request_for(log, **answer.form)).needs
        assert {need.pointer for need in needs} <= {"/file", "/duration_unit"}


def test_the_form_gives_the_same_fit():
    log = with_reasons("Motor fault", "Rain", "Jam", "Planned maintenance")
    first = fitted(log)
    second = fitted(log, **first.form, strict=True)
    assert (first.settled, second.settled) == (False, True)
    assert (second.requests, second.observed, second.form) == (first.requests, first.observed, first.form)
