"""Journeys through a real plant: its hours, trades, modes and planned work, its roster and next hours."""

import re

import pytest

from tests.support.calls import one_machine
from tests.support.plants import close_to, constant, example, exponential
from tests.web.driver import expect

pytestmark = pytest.mark.browser

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def test_hours_are_typed_on_ticked_days_and_drawn_as_a_week(tab):
    tab.open("repairman/evaluate", one_machine())
    tab.unfold("Working hours")
    tab.page.get_by_label("The plant does not run day and night").check()
    tab.fill({"/production/periods/0/from": "22", "/production/periods/0/to": "6:00"})
    tab.page.get_by_label("The crew works in shifts").check()
    shift = tab.page.get_by_role("group", name="shift 1")
    shift.get_by_label("Fri").uncheck()
    shift.get_by_label("Sun").check()
    # Monday to Friday night make 40 hours. The crew misses Friday's, and Sunday's runs on into Monday.
    week = tab.page.locator("#fields .week")
    expect(week).to_contain_text("40 hours of production a week, 8 of them with nobody on duty.")
    starts = week.locator(".on-duty").evaluate_all("bars => bars.map((bar) => parseFloat(bar.style.left))")
    assert [start * 1.68 for start in starts] == close_to([0, 22, 46, 70, 94, 166], 1e-4)

    sent = tab.calculate().post_data_json
    night = {"from": "22:00", "to": "06:00"}
    assert sent["production"] == {"periods": [{"days": WEEKDAYS} | night]}
    assert sent["shifts"] == {"periods": [{"days": [*WEEKDAYS[:4], "sun"], "repairmen": 1} | night]}
    assert "repairmen" not in sent


def test_modes_planned_work_and_trades_are_built_by_hand(tab):
    tab.open("repairman/evaluate", one_machine(uptime=exponential(30)) | {"downtime_cost": 100})
    tab.unfold("Failure modes")
    tab.page.get_by_label("These machines fail in several ways").check()
    tab.button("+ Add a failure mode").click()
    modes = "/machines/0/failure_modes"
    tab.fill({f"{modes}/0/name": "belt", f"{modes}/1/name": "motor"})
    tab.fill({f"{modes}/1/uptime/mean": 60, f"{modes}/1/repair_time/mean": 8})
    tab.unfold("Trade, team and parts", 1)
    tab.field(f"{modes}/1/skill").fill("electrical")
    tab.page.get_by_label("Repairs wait for parts from outside").nth(1).check()
    tab.field(f"{modes}/1/parts_delay/mean").fill("4")
    tab.unfold("Planned work")
    tab.button("+ Add a planned job").click()
    tab.fill({"/machines/0/planned_work/0/every": 100, "/machines/0/planned_work/0/duration/mean": 2})
    tab.page.get_by_role("group", name="It leaves as new").get_by_label("belt").check()
    tab.page.get_by_label("There are several crews, trades or call-outs").check()
    tab.fill({"/crews/0/name": "fitters", "/crews/0/skills": "mechanical"})

    tab.button("Calculate").click()
    expect(tab.field(f"{modes}/1/skill")).to_be_focused()
    expect(tab.answer.locator(".problem")).to_contain_text("Group 1 \u203a motor \u203a Skill needed: ")
    assert not re.search(r"`|/machines|_", tab.answer.inner_text())
    tab.excuse("422")

    tab.field("/crews/0/skills").fill("mechanical, electrical")
    sent = tab.calculate().post_data_json
    assert sent["crews"] == [{"name": "fitters", "skills": ["mechanical", "electrical"], "repairmen": 1}]
    assert sent["machines"][0]["planned_work"] == [
        {"every": 100, "duration": exponential(2), "renews": ["belt"]}
    ]
    # An hour of running loses 1/30 + 8/60 to repairs, 4/60 to parts and 2/100 to planned work.
    lost = {"Repair": 1 / 30 + 8 / 60, "Waiting for parts": 4 / 60, "Planned work": 2 / 100}
    drawn = tab.traces("Lost time by cause")
    assert {cause: drawn[cause]["x"][0] for cause in lost} == close_to(
        {cause: 100 * time / (1 + sum(lost.values())) for cause, time in lost.items()}, 0.05
    )
    ranking = tab.chart("Failure modes by what they cost").evaluate("chart => chart.layout.yaxis.ticktext")
    assert ranking == ["motor", "belt"]
    assert tab.traces("Load by crew")[None]["x"] == close_to([100 * (1 / 6 + 0.02) / 1.2533], 0.05)


def test_a_roster_is_found_used_and_asked_for_again(tab, service):
    request = example("repairman/plan/early-and-late")
    plan = service.http.post("/v1/repairman/plan", json=request, headers={"Prefer": "wait=60"}).json()
    early, late = plan["choice"].values()
    tab.open("repairman/plan", request)
    tab.calculate()
    assert (tab.figures()["Repairmen, early"], tab.figures()["Repairmen, late"]) == (str(early), str(late))
    assert tab.answer.locator(".on-duty").all_inner_texts() == [str(early), str(late)] * 7
    assert f"Repairmen, late: {late} → {late + 1}" in [row[0].strip() for row in tab.rows("One step away")]

    periods = tab.calculate("Use this roster").post_data_json["shifts"]["periods"]
    assert [period["repairmen"] for period in periods] == [early, late]
    tab.ask("Which roster and spares?")
    assert tab.calculate().post_data_json == request
    tab.ask("How does this crew cope?")
    expect(tab.field("/shifts/periods/1/repairmen")).to_have_value(str(late))


def test_a_question_about_one_crew_says_that_it_leaves_the_shifts_out(tab):
    tab.open("repairman/evaluate", example("repairman/evaluate/two-shifts"))
    tab.ask("How many repairmen?")
    expect(tab.page.locator("#fields .notice")).to_contain_text("leaves out your shifts")
    expect(tab.page.locator("#set-aside")).to_contain_text("not used by this one: Shifts.")
    tab.unfold("Method and simulation")
    tab.fill({"/min_repairmen": 3, "/max_repairmen": 3, "/simulation/precision": 0.2})
    tab.calculate()
    sent = tab.calculate("Set it beside your roster").post_data_json
    assert sent["base"]["shifts"] == example("repairman/evaluate/two-shifts")["shifts"]
    assert sent["scenarios"] == [{"name": "One crew of 3", "set": {"/shifts": None, "/repairmen": 3}}]


def test_a_forecast_says_when_machines_are_back_and_what_one_more_repairman_brings(tab):
    plant = one_machine(count=2, uptime=exponential(1e9), repair_time=constant(2)) | {"downtime_cost": 10}
    tab.open("repairman/evaluate", plant)
    tab.ask("What will the next hours bring?")
    tab.fill({"/horizon": 8})
    for index, name in enumerate(["left", "right"]):
        tab.button("+ Add a stopped machine").click()
        tab.field(f"/down/{index}/name").fill(name)
    tab.fill({"/down/0/down_for": 1, "/down/0/repaired_for": 0.5})
    tab.calculate()
    # The first is back after the 1.5 hours that are left, and the second 2 hours later.
    expect(tab.sentence).to_have_text("Expect to lose 5 hours of machine time in the next 8 hours.")
    assert [row[:2] for row in tab.rows("When the stopped")] == [["left", "1.5 h"], ["right", "3.5 h"]]
    band = tab.traces("Machines down in the next hours")
    assert (band["Mean"]["y"][1], band["8 in 10 runs"]["y"][-1]) == (2, 0)

    tab.button("What if…").click()
    tab.field("/scenarios/0/set/repairmen").fill("2")
    assert tab.calculate().post_data_json["scenarios"] == [{"set": {"/repairmen": 2}}]
    # The second is now back after 2 hours, so 1.5 hours at 10 are saved.
    expect(tab.sentence).to_contain_text("costs 15 less in the next 8 hours")


def test_a_forecast_takes_a_date_and_a_closed_day(tab):
    # The hour of work that is left at 14:00 on Thursday waits for Monday, since Friday is closed.
    hours = {"periods": [{"days": WEEKDAYS, "from": "06:00", "to": "14:00"}]}
    plant = one_machine(uptime=exponential(1e9), repair_time=constant(9)) | {"production": hours}
    tab.open("repairman/forecast", plant | {"horizon": 24, "down": [{"name": "mill"}]})
    tab.fill({"/now": "2026-04-02 13:00", "/down/0/remaining": 2, "/production/except_dates": "2026-04-03"})
    sent = tab.calculate().post_data_json
    assert (sent["now"], sent["production"]["except_dates"]) == ("2026-04-02T13:00", ["2026-04-03"])
    assert tab.cells("When the stopped")["mill"][0].endswith("Mon 6 Apr 07:00")
    tab.ask("How does this crew cope?")
    assert tab.calculate().post_data_json == plant
