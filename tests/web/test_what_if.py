"""What-ifs: from an answer to a changed copy of the plant, and the two side by side."""

import re

import pytest

from tests.support.calls import one_machine
from tests.support.plants import close_to, exponential
from tests.web.driver import expect

pytestmark = pytest.mark.browser

COSTS = {"repairman_cost": 10, "downtime_cost": 100}


def test_several_what_ifs_stand_together_with_what_was_changed(tab):
    # One machine that runs for 3 is down for r / (3 + r) of the time: 1/4, 2/5 and 1/7.
    tab.open("repairman/evaluate", one_machine(name="mill") | COSTS)
    tab.calculate()
    tab.button("What if…").click()
    tab.page.keyboard.type("slow")
    tab.field("/scenarios/0/set/machines/0/repair_time/mean").fill("2")
    assert tab.calculate().post_data_json["scenarios"] == [
        {"name": "slow", "set": {"/machines/0/repair_time/mean": 2}}
    ]
    expect(tab.sentence).to_have_text("“slow” costs 15 more per hour than the plant as it is.")

    tab.button("Another what-if").click()
    tab.page.keyboard.type("quick")
    tab.unfold("Multiply a time or a cost")
    tab.button("+ Add a factor").click()
    tab.field("/scenarios/1/scale/0/pointer").select_option("mill \u203a Repair time, without waiting")
    tab.field("/scenarios/1/scale/0/value").fill("0.5")
    tab.calculate()
    expect(tab.sentence).to_contain_text("“quick”, the best of the what-ifs, costs 10.71 less per hour")
    table = tab.cells("Side by side")
    assert table["Availability"] == ["75%", "60%\n\u221215 points", "85.71%\n+10.7 points"]
    assert table["What was changed"][1:] == [
        "mill \u203a Repair time, without waiting: exponential, mean 1 hour → exponential, mean 2 hours",
        "mill \u203a Repair time, without waiting: \u00d7 0.5",
    ]


def test_an_edit_to_the_plant_reaches_its_what_ifs(tab):
    tab.open("repairman/compare", {"base": one_machine(), "scenarios": [{"set": {"/repairmen": 2}}]})
    tab.button("As it is").click()
    tab.fill({"/base/machines/0/count": 5, "/base/repairmen": 3})
    sent = tab.calculate().post_data_json
    assert (sent["base"]["machines"][0]["count"], sent["scenarios"]) == (5, [{"set": {"/repairmen": 2}}])


def test_a_group_is_added_to_the_best_crews_plant_and_a_fault_finds_its_field(tab):
    tab.visit(tab.home)
    tab.calculate()
    tab.button("What if…").click()
    tab.button("+ Add a group").click()
    group = "/scenarios/0/set/machines/1"
    tab.fill({f"{group}/name": "carders", f"{group}/count": 0})
    tab.fill({f"{group}/uptime/mean": 3, f"{group}/repair_time/mean": 0.5})
    tab.button("As it is").click()
    tab.button("Calculate").click()
    expect(tab.field(f"{group}/count")).to_be_focused()
    expect(tab.answer.locator(".problem")).to_have_text(
        "What-if 1 \u203a carders \u203a Machines: Make it at least 1."
    )
    tab.excuse("422")
    tab.field(f"{group}/count").fill("4")
    assert tab.calculate().post_data_json["base"]["repairmen"] == 12
    assert tab.cells("Side by side")["What was changed"][1].startswith("carders: added (Machines: 4;")


def test_a_simulated_difference_has_its_margin(tab):
    stream = {"repairmen": 2, "interarrival_time": exponential(1), "repair_time": exponential(1.5)}
    base = stream | {"method": "simulation", "simulation": {"seed": 1}}
    tab.open("queue/compare", {"base": base, "scenarios": [{"set": {"/repairmen": 3}}]})
    tab.calculate()
    shorter, margin = re.search(
        r"lowers the mean wait by ([\d.]+)\s±\s([\d.]+) h", tab.sentence.inner_text()
    ).groups()
    # By Erlang's formula the waits are 1.929 and 0.237.
    assert abs(float(shorter) - 1.692) < 2.5 * float(margin)


def test_a_replay_is_compared_on_the_same_breakdowns(tab):
    breakdowns = [{"time": 1, "repair_time": 3}, {"time": 2, "repair_time": 1}]
    tab.open("queue/replay", {"repairmen": 1, "breakdowns": breakdowns})
    tab.calculate()
    tab.button("What if…").click()
    tab.field("/scenarios/0/set/repairmen").fill("2")
    tab.calculate()
    expect(tab.sentence).to_have_text("“What-if 1” lowers the waiting in all by 2 h.")
    assert tab.cells("Side by side")["Waiting in all"] == ["2 h", "0 h\n\u22122 h"]


def test_a_replays_what_if_pays_both_crews_for_the_same_span(tab):
    # One repairman ends at 3, 6 and 9: 16.5 hours down, and 9 paid. With three, 9 are down and 27 paid.
    breakdowns = [{"time": time, "repair_time": 3} for time in (0, 0.5, 1)]
    costs = {"repairman_cost": 45, "downtime_cost": 300}
    tab.open("queue/replay", {"repairmen": 1, "breakdowns": breakdowns} | costs)
    tab.calculate()
    tab.button("What if…").click()
    tab.field("/scenarios/0/set/repairmen").fill("3")
    assert tab.calculate().post_data_json["scenarios"] == [{"set": {"/repairmen": 3}}]
    expect(tab.sentence).to_have_text("“What-if 1” costs 1,440 less in all than the plant as it is.")
    assert tab.cells("Side by side")["Cost in all"] == ["5,355", "3,915\n\u22121,440"]


def test_without_a_downtime_cost_the_smallest_crew_is_not_praised(tab):
    base = one_machine(count=6) | {"repairmen": 2, "repairman_cost": 10}
    scenarios = [{"name": "fewer", "set": {"/repairmen": 1}}, {"name": "more", "set": {"/repairmen": 3}}]
    tab.open("repairman/compare", {"base": base, "scenarios": scenarios})
    tab.calculate()
    expect(tab.sentence).to_contain_text("“more”, the best of the what-ifs, raises the availability")
    expect(tab.answer.locator(".warning").first).to_contain_text("not ranked by cost")


def test_cost_is_drawn_along_a_varied_number(tab):
    # One machine that runs for 3 and is repaired in r costs 10 + 100 r / (3 + r).
    tab.open("repairman/evaluate", one_machine(name="mill") | COSTS)
    tab.ask("What if…?")
    tab.unfold("Try a range of values")
    tab.button("+ Add a number").click()
    tab.field("/vary/0/pointer").select_option("mill \u203a Repair time, without waiting \u203a Mean")
    tab.field("/vary/0/value").fill("1 to 3")
    assert tab.calculate().post_data_json["vary"] == {"/machines/0/repair_time/mean": {"from": 1, "to": 3}}
    [curve] = tab.traces("Cost along the values tried").values()
    assert (curve["x"], curve["y"]) == ([1, 2, 3], close_to([35, 50, 60]))
