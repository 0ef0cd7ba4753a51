"""Journeys from a maintenance log: its rows, its columns, what counts, its hours, and on to a roster."""

import json
import re

import openpyxl
import pytest

from roundsman.examples import EXAMPLES_FOLDER
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from tests.web.driver import expect, shell, upload

pytestmark = pytest.mark.browser

WORK_ORDERS = EXAMPLES_FOLDER / "logs/fit/work-orders.csv"
TWO_SHIFTS = EXAMPLES_FOLDER / "logs/fit/two-shifts.csv"


def short_log(rows=60):
    return "\n".join(WORK_ORDERS.read_text(encoding="utf-8").splitlines()[: 1 + rows])


def open_logs(tab):
    """Open the form for a log, without the check of the model, which takes a simulation."""
    tab.open("logs/fit")
    tab.field("/check").uncheck()


def test_a_two_shift_log_is_checked_corrected_and_carried_on_to_a_roster(tab):
    tab.open("logs/fit")
    tab.choose_log(TWO_SHIFTS)
    first_row = TWO_SHIFTS.read_text(encoding="utf-8").splitlines()[1].split(",")
    expect(tab.answer.get_by_role("table", name="First rows")).to_contain_text(first_row[0])
    tab.calculate()
    expect(tab.answer).to_contain_text("The machines run Mon-Fri 06:00-22:00 (inferred from the log)")
    assert "Availability" in [row[0] for row in tab.rows("The log beside the model")]
    assert not re.search(r"\b[a-z]+_[a-z]+\b|requests\.", tab.answer.inner_text())

    tab.button("Correct these hours").click()
    expect(tab.field("/production_hours")).to_be_focused()
    expect(tab.field("/production_hours")).to_have_value("Mon-Fri 06:00-22:00")
    expect(tab.field("/crew_hours")).to_have_value("")
    tab.field("/production_hours").fill("Mon-Fri 6:00-22:00")
    tab.button("Correct these hours").click()
    expect(tab.field("/production_hours")).to_have_value("Mon-Fri 6:00-22:00")
    tab.field("/check").uncheck()
    plant = tab.calculate().response().json()["requests"]["plant"]
    expect(tab.answer).to_contain_text("Mon-Fri 06:00-22:00 (as you gave them)")

    tab.button("Find the best roster").click()
    expect(tab.field("/repairman_cost")).to_be_focused()
    tab.fill({"/repairman_cost": 45, "/downtime_cost": 300})
    sent = tab.calculate().post_data_json
    evaluate = OPERATIONS["repairman/evaluate"].request
    assert validate(evaluate, plant | {key: sent[key] for key in ("machines", "production")}) == validate(
        evaluate, plant
    )
    assert '"repairmen"' not in json.dumps(sent)
    expect(tab.sentence).to_contain_text("The best roster costs")

    tab.button("Undo the last replacement").click()
    expect(tab.field("/machines/0/name")).to_have_value("looms")
    tab.page.go_back()
    tab.page.reload()
    expect(tab.answer).to_contain_text("(as you gave them)")
    expect(tab.page.locator("#fields")).to_contain_text("In use: two-shifts.csv")


def test_the_values_that_are_breakdowns_are_ticked(tab):
    kinds = ["Breakdown", "Breakdown", "Breakdown", "PM", "Inspection, weekly"]
    rows = [
        f'M{day % 3},2025-03-{day:02} 08:{day:02},2025-03-{day:02} 1{day % 7}:00,"{kinds[day % 5]}"'
        for day in range(1, 31)
    ]
    open_logs(tab)
    tab.choose_log(upload("\n".join(["Machine,Failed,Finished,Work type", *rows])))
    tab.calculate()
    expect(tab.sentence).to_contain_text("18 breakdowns")
    assert ["Work type", "PM", "6", "Planned work"] in tab.rows("What counted as a breakdown")
    tab.button("Tick other values").click()
    tab.page.get_by_role("checkbox", name="Inspection, weekly").check()
    tab.calculate()
    expect(tab.sentence).to_contain_text("24 breakdowns")


def test_a_column_is_picked_from_a_list_and_does_not_stay_on_for_the_next_file(tab):
    open_logs(tab)
    tab.choose_log(upload(short_log()))
    tab.unfold("Columns")
    expect(tab.field("/machine_column").locator("option:checked")).to_have_text("Detect: Machine")
    tab.field("/priority_column").select_option("There is none")
    assert tab.calculate().response().json()["columns"]["priority"] is None
    tab.choose_log(upload(short_log(50), "next.csv"))
    assert tab.calculate().response().json()["columns"]["priority"] == "Priority"


def test_a_log_that_was_edited_on_disk_is_chosen_again(tab, tmp_path):
    log = tmp_path / "log.csv"
    open_logs(tab)
    for rows in (60, 40):
        log.write_text(short_log(rows), encoding="utf-8")
        tab.choose_log(log)
        log.write_text("Changed since it was chosen", encoding="utf-8")
        tab.calculate()
        expect(tab.answer).to_contain_text(f"of {rows} rows were used")


@pytest.mark.parametrize(
    ("step", "model", "key"),
    [("Find the best crew", "repairman", "plant"), ("Staff it as a stream", "queue", "queue")],
)
def test_a_log_is_fitted_and_carried_into_staffing(tab, step, model, key):
    open_logs(tab)
    tab.choose_log(WORK_ORDERS)
    fit = tab.calculate().response().json()
    expect(tab.sentence).to_contain_text(f"{fit['breakdowns']} breakdowns of {fit['machines']} machines")
    assert any("(chosen)" in (name or "") for name in tab.traces("Repair time: fit against the log"))
    tab.button(step).click()
    expect(tab.page.get_by_label("Cost of one repairman")).to_be_focused()
    tab.page.keyboard.type("45")
    tab.page.get_by_label("Cost of one stopped machine").fill("80")
    sent = tab.calculate().post_data_json
    fitted = {name: value for name, value in fit["requests"][key].items() if name != "repairmen"}
    staffing = OPERATIONS[f"{model}/staffing"].request
    assert validate(staffing, sent) == validate(
        staffing, fitted | {"repairman_cost": 45, "downtime_cost": 80}
    )
    expect(tab.sentence).to_contain_text("cheapest")


def test_a_logs_names_stay_text_and_it_is_replayed_a_page_at_a_time(tab):
    text = short_log().replace("LATHE-04", "<script>").replace("3-Low", "3-<i>Low</i>")
    open_logs(tab)
    tab.choose_log(upload(text, "<b>.csv"))
    assert "<script>" in tab.rows("First rows")[0]
    tab.calculate()
    assert tab.rows("Priorities")[-1][0] == "3-<i>Low</i>"
    tab.button("Replay the log").click()
    assert "1. <script>" in tab.chart("Timeline").locator(".ytick").all_text_contents()
    assert tab.rows("Ledger")[0][1] == "<script>"
    tab.answer.get_by_role("button", name="Next").last.click()
    assert tab.rows("Ledger")[0][0] == "31"


def test_a_file_that_is_no_log_is_refused_beside_its_field(tab):
    tab.open("logs/fit")
    tab.field("/file").set_input_files(upload("\n"))
    expect(tab.page.locator('[data-pointer="/file"] .fault')).to_be_visible()
    tab.excuse("422")


def test_curl_uploads_a_log_whatever_its_name(tab, tmp_path):
    log = tmp_path / 'it\'s "May"; $(id), 2025.csv'
    log.write_text(short_log().replace("Machine", "@Joe's asset", 1), encoding="utf-8")
    open_logs(tab)
    tab.choose_log(log)
    tab.unfold("Columns")
    tab.field("/machine_column").select_option("@Joe's asset")
    assert shell(tab.copy("Copy as curl"), tmp_path)["columns"]["machine"] == "@Joe's asset"


def orders(kinds, statuses):
    """Make 28 work orders, one a day, that go through the kinds and the statuses in turn."""
    rows = [
        [
            *(f"M{day % 3}", f"2025-03-{day:02} 08:{day:02}", f"2025-03-{day:02} 1{day % 7}:00"),
            *(kinds[day % len(kinds)], statuses[day % len(statuses)]),
        ]
        for day in range(1, 29)
    ]
    return [["Machine", "Failed", "Finished", "Work type", "Status"], *rows]


def tick(tab, value):
    return tab.page.get_by_role("checkbox", name=value)


def test_ticks_in_two_columns_hold_together_and_what_is_left_out_is_not_called_planned(tab):
    table = orders(["Breakdown", "Emergency", "Breakdown", "PM"], [*["Closed"] * 5, "Completed", "Cancelled"])
    open_logs(tab)
    tab.choose_log(upload("\n".join(map(",".join, table))))
    tab.calculate()
    tab.button("Tick other values").click()
    tick(tab, "Emergency").uncheck()
    tick(tab, "Completed").uncheck()
    expect(tick(tab, "Emergency")).not_to_be_checked()
    fit = tab.calculate().response().json()
    assert fit["breakdowns"] == sum(row[3:] == ["Breakdown", "Closed"] for row in table)
    taken = {value: kind for _, value, _, kind in tab.rows("What counted as a breakdown")}
    assert (taken["Emergency"], taken["Completed"], taken["PM"]) == ("Left out", "Left out", "Planned work")


def test_each_sheet_keeps_its_own_ticks(tab, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in ("North", "South"):
        sheet = book.create_sheet(name)
        for row in orders(["Breakdown", "Emergency", "Breakdown", "PM"], ["Closed"]):
            sheet.append(row)
    book.save(tmp_path / "halls.xlsx")
    open_logs(tab)
    tab.choose_log(tmp_path / "halls.xlsx")
    tab.field("/sheet").select_option("North")
    tab.calculate()
    tab.button("Tick other values").click()
    tick(tab, "Emergency").uncheck()
    for sheet, breakdowns in (("South", 21), ("North", 14)):
        tab.field("/sheet").select_option(sheet)
        assert tab.calculate().response().json()["breakdowns"] == breakdowns


def test_the_preview_outlasts_calculate_and_follows_the_form(tab):
    held = []
    tab.page.route("**/logs/preview", lambda route: held.append(route), times=1)
    open_logs(tab)
    with tab.page.expect_request("**/logs/preview"):
        tab.field("/file").set_input_files(upload(short_log()))
    tab.calculate()
    held[0].continue_()
    expect(tab.field("/machine_column").locator("option:checked")).to_have_text("Detect: Machine")

    tab.choose_log(upload(short_log(50), "next.csv"))
    heading = tab.answer.get_by_role("columnheader", name="Priority")
    expect(heading.locator(".role")).to_have_text("Priority")
    tab.reveal("/priority_column").select_option("There is none")
    expect(heading.locator(".role")).to_have_text("")
