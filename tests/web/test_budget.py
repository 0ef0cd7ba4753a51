"""The one path: an export and an asset list, the reader's questions, costs, a budget, and the next export."""

import random
import re
from datetime import datetime, timedelta

import pytest

from tests.support.calls import one_machine
from tests.support.plants import exponential
from tests.web.driver import expect, upload

pytestmark = pytest.mark.browser

MACHINES = [f"{kind}-{number}" for kind in ("Lathe", "Press") for number in range(1, 9)]
ASSETS = upload("\n".join(["Asset,Asset type", *(f"{name},{name[:5]}" for name in MACHINES)]), "assets.csv")
COSTS = {"/downtime_cost": 200, "/salary": 70_000, "/hours_per_person": 35, "/repairmen": ""}


def export(name, mean_repair=2, seed=1):
    """Make a synthetic quarter's work orders. One in six is of a type that no reader can know."""
    chance, rows = random.Random(seed), []
    for machine in MACHINES[1:]:
        time = datetime(2025, 1, 6)
        while (time := time + timedelta(hours=chance.expovariate(1 / 90))) < datetime(2025, 4, 6):
            end = time + timedelta(hours=0.1 + chance.expovariate(1 / mean_repair))
            kind = chance.choices(["Breakdown", "ZX7"], [5, 1])[0]
            rows.append(f"{time:%F %R},{time:%F %R},{end:%F %R},{machine},{machine[:5]},{kind}")
            time = end
    return upload("\n".join(["Failed,Started,Finished,Machine,Machine type,Work type", *sorted(rows)]), name)


def fit_export(tab):
    """Read the export with its asset list, answer every question with a click, and give the last fit."""
    tab.open("logs/fit")
    tab.field("/check").uncheck()
    tab.choose_log(export("january.csv"))
    tab.field("/assets").set_input_files(ASSETS)
    expect(tab.page.locator("#fields")).to_contain_text("In use: assets.csv")
    fit = tab.calculate().response().json()
    assert not fit["settled"]
    while fit["questions"]:
        expect(tab.answer.locator(".question")).to_have_count(1)
        answer = tab.answer.locator(".question .buttons button").first
        fit = tab.calculate(answer.inner_text()).response().json()
    expect(tab.answer).to_contain_text("No question about this log is open")
    return fit


def amount(text):
    return float(re.sub(r"[,+]", "", text.split()[0]).replace("\u2212", "-"))


def test_an_export_becomes_a_budget_and_the_next_needs_one_click(tab):
    assert fit_export(tab)["machines_listed"] == len(MACHINES)
    tab.button("Go on to the budget").click()
    tab.page.get_by_label("Name of the plant").fill("North hall")
    tab.fill(COSTS | {"/(today)/repairmen": 4, "/simulation/precision": 0.2})
    tab.calculate()
    # Four posts around the clock take 4 x 168 / 35 = 19.2 people, so 20.
    expect(tab.sentence).to_contain_text(
        re.compile(r"Employ \w+ people, against 20 today. .* less than today")
    )
    year = tab.cells("Cost for a year")
    people = int(tab.cells("People to employ")["Repairmen"][1])
    assert [amount(text) for text in year["Labor"][:2]] == [20 * 70_000, people * 70_000]
    today, advised, difference = map(amount, year["In all"])
    assert difference == pytest.approx(advised - today, abs=0.002 * today)
    assert {name.split()[0] for name in tab.cells("Where the losses are")} == {"Lathe", "Press"}
    expect(tab.answer.locator(".holds")).to_contain_text("breakdowns in “january.csv”")
    expect(tab.answer.locator(".heading")).to_contain_text("North hall")
    assert len(re.findall(rb"/Type\s*/Page\b", tab.page.pdf(format="A4"))) <= 2

    saved = tab.save("North hall", "Save the whole plant").path().read_text()
    tab.start_afresh()
    tab.open("logs/fit")
    tab.field("/check").uncheck()
    tab.open_file("North hall.json", saved)
    tab.calculate()
    tab.page.get_by_label("A newer export").set_input_files(export("april.csv", mean_repair=5, seed=2))
    changes = tab.cells("What has changed")
    expect(tab.answer.locator(".question")).to_have_count(0)
    assert tab.figures()["Machines in all"] == str(len(MACHINES))
    assert changes["Lathe \u203a repair time"][-1] == changes["Press \u203a repair time"][-1] == "Changed"
    sent = tab.calculate("Update the budget").post_data_json
    assert (sent["salary"], sent["downtime_cost"]) == (70_000, 200)
    assert amount(tab.cells("Cost for a year")["Downtime"][0]) > 1.8 * amount(year["Downtime"][0])


def test_a_corrected_fit_keeps_the_costs_shifts_and_names_that_were_typed(tab):
    fit_export(tab)
    tab.calculate("See how it copes")
    tab.fill({"/repairman_cost": 45, "/downtime_cost": 300, "/machines/0/name": "Turning"})
    tab.page.get_by_label("The crew works in shifts").check()
    before = tab.request()

    tab.page.get_by_label("Start from a maintenance log").check()
    tab.fill({"/to_date": "2025-02-28"})
    fitted = tab.calculate().response().json()["requests"]["plant"]
    tab.button("See how it copes").click()
    expect(tab.status).to_contain_text("What you typed is kept")
    after = tab.request()
    assert after | {"machines": None} == before | {"machines": None}
    assert [group["name"] for group in after["machines"]] == ["Turning", "Press"]
    uptimes = [[group["uptime"] for group in plant["machines"]] for plant in (before, after, fitted)]
    assert uptimes[0] != uptimes[1]
    assert [{key: value for key, value in time.items() if value} for time in uptimes[2]] == uptimes[1]


def test_a_budget_is_exact_where_it_can_be_and_its_link_holds_todays_crew(tab):
    # Two machines that run for 3 and are repaired in 1: one repairman leaves 10/17 down, and two leave 1/2.
    # A post takes 168 / 42 = 4 people, and 50 weeks have 8,400 hours.
    tab.open("repairman/evaluate", one_machine(count=2, uptime=exponential(3)) | {"repairmen": 2})
    tab.ask("What is the budget for a year?")
    tab.fill({"/downtime_cost": 170, "/salary": 50_000, "/hours_per_person": 42, "/weeks_per_year": 50})
    tab.calculate()
    sentence = (
        "Employ four people, against 8 today. The year costs 1,040,000, which is 74,000 less than today."
    )
    expect(tab.sentence).to_have_text(sentence)
    link = tab.copy("Copy link")
    tab.start_afresh()
    tab.visit(link)
    expect(tab.sentence).to_have_text(sentence)
    expect(tab.field("/(today)/repairmen")).to_have_value("2")
