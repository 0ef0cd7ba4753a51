"""Work is never lost: files, reloads, Back, undo, earlier answers, and the printed report."""

import json
import re
import subprocess

import pytest

from roundsman.examples import example_files
from roundsman.operations import OPERATIONS
from tests.support.calls import AS_JOB, EVALUATE, one_machine
from tests.support.plants import example
from tests.support.service import as_module
from tests.web.driver import expect

pytestmark = pytest.mark.browser

COUNT = "/machines/0/count"


def test_a_saved_plant_is_a_request_and_opens_again(tab, new_tab, service):
    tab.open("repairman/evaluate", one_machine())
    download = tab.save("Hall 3")
    assert download.suggested_filename == "Hall 3.json"
    printed = subprocess.check_output(as_module("run", "repairman/evaluate", download.path(), "--json"))
    assert json.loads(printed)["measures"]["availability"] == pytest.approx(0.75)

    later = new_tab(service.url)
    later.open("patrol/layout")
    later.open_file("Hall 3.json", download.path().read_text())
    call = later.calculate()
    assert (call.url, call.post_data_json) == (service.url + EVALUATE, one_machine())
    assert call.headers["job-label"] == "Hall 3"


def test_a_saved_file_repeats_the_run_and_the_print_has_its_name(tab):
    tab.open("repairman/evaluate", one_machine() | {"method": "simulation"})
    tab.calculate()
    seed = re.search(r"seed (\d+)", tab.answer.locator(".provenance").inner_text())[1]
    assert json.loads(tab.save("Hall 3").path().read_text())["simulation"] == {"seed": int(seed)}
    heading = tab.answer.locator(".heading")
    expect(heading).to_contain_text("Hall 3: How does")
    link = tab.copy("Copy link")
    tab.start_afresh()
    tab.visit(link)
    expect(heading).to_contain_text("Hall 3: How does")


def test_each_example_file_opens_under_a_question_that_shows_all_of_it(tab):
    tab.visit(tab.home)
    # These are whole requests to a more usual question too, and a file does not name its own.
    line = ["patrol/evaluate", "patrol/staffing"]
    others = {"repairman/plan": ["repairman/staffing"], "queue/trace": ["queue/evaluate"]}
    others["repairman/trace"] = ["repairman/evaluate"]
    others |= dict.fromkeys([*line, "patrol/layout"], line)
    for operation in OPERATIONS:
        for path in (path for path in example_files(operation) if path.suffix == ".json"):
            tab.open_file(f"{operation} {path.name}".replace("/", " "), path.read_text())
            question = tab.page.locator("#question").input_value()
            assert question in (operation, *others.get(operation, [])), path
            assert tab.page.locator(".kept").count() == 0, path


def test_a_field_that_the_form_cannot_show_is_kept_and_mentioned(tab):
    request = one_machine(colour="<b>red</b>") | {"simulation": {"antithetic": True}}
    tab.visit(tab.home)
    tab.open_file("newer.json", json.dumps(request))
    expect(tab.page.locator(".kept")).to_contain_text('machines 1 \u203a colour: "<b>red</b>"')
    assert json.loads(tab.save("again").path().read_text()) == request

    tab.button("Calculate").click()
    expect(tab.page.locator(".kept .fault")).to_have_count(2)
    tab.excuse("422")
    tab.button("Remove colour").click()
    tab.button("Remove simulation").click()
    assert tab.calculate().post_data_json == one_machine()


@pytest.mark.parametrize(
    ("text", "reason"),
    [("machine,failed", "not JSON"), ("[1]", "not a plant"), ('{"machines": 7}', "must be a list")],
)
def test_a_file_that_is_no_plant_is_refused_and_changes_nothing(tab, text, reason):
    tab.open("repairman/evaluate", one_machine(count=7))
    tab.open_file("wrong.json", text)
    expect(tab.status).to_contain_text(reason)
    expect(tab.field(COUNT)).to_have_value("7")


def test_typed_figures_of_every_plant_survive_reload_back_and_a_new_tab(tab, new_tab, service):
    tab.visit(tab.home)
    tab.field(COUNT).fill("7,5")
    tab.page.get_by_label("A stream of breakdowns").check()
    tab.field("/repairman_cost").fill("33")
    tab.page.reload()
    expect(tab.field("/repairman_cost")).to_have_value("33")
    tab.page.go_back()
    expect(tab.field(COUNT)).to_have_value("7,5")
    tab.field(COUNT).fill("8")
    tab.page.goto(f"{tab.home}static/icon.svg")
    tab.page.go_back()
    expect(tab.field(COUNT)).to_have_value("8")

    other = new_tab(service.url, context=tab.context)
    other.visit(other.home)
    expect(other.field(COUNT)).to_have_value("8")
    other.field(COUNT).fill("9")
    tab.page.reload()
    expect(tab.field(COUNT)).to_have_value("8")


def test_picking_an_example_and_removing_a_group_can_be_undone(tab):
    tab.open("repairman/evaluate", one_machine())
    tab.calculate()
    tab.pick_example("two-shifts")
    tab.button("Remove this group").first.click()
    expect(tab.field(COUNT)).to_have_value("20")
    tab.button("Undo").click()
    expect(tab.field(COUNT)).to_have_value("4")
    tab.page.reload()
    tab.button("Undo the last replacement").click()
    expect(tab.field(COUNT)).to_have_value("1")
    expect(tab.sentence).to_contain_text("Machines produce 75% of the time")
    tab.button("Redo").click()
    expect(tab.field(COUNT)).to_have_value("4")


def test_earlier_jobs_and_answers_are_listed_and_reopened(tab, service):
    label = {"Job-Label": "<i>Spindel</i> Süd".encode()}
    service.http.post(EVALUATE, json=one_machine(count=3), headers=AS_JOB | label).raise_for_status()
    tab.open("repairman/evaluate", one_machine(name="mill"))
    tab.calculate()
    for entry, count in (("<i>Spindel</i> Süd", "3"), ("mill: How does this crew cope?", "1")):
        tab.button("Earlier answers").click()
        tab.page.locator("#earlier-list button", has_text=entry).first.click()
        expect(tab.field(COUNT)).to_have_value(count)
        expect(tab.sentence).to_contain_text("Machines produce")
    expect(tab.sentence).to_contain_text("75%")


def test_the_printed_report_has_every_input_and_whole_tables_on_two_pages(tab):
    plant = example("repairman/evaluate/factory")
    tab.open("repairman/evaluate", plant | {"simulation": {"seed": 1, "precision": 0.1}})
    tab.calculate()
    tab.chart("Load by crew")
    assert len(re.findall(rb"/Type\s*/Page\b", tab.page.pdf(format="A4"))) <= 2

    tab.page.set_viewport_size({"width": 688, "height": 1000})
    tab.page.emulate_media(media="print")
    expect(tab.page.locator("#request")).to_be_hidden()
    expect(tab.answer.locator(".heading")).to_contain_text("How does this crew cope?")
    widths = tab.answer.locator("table").evaluate_all("tables => tables.map((table) => table.offsetWidth)")
    assert max(widths) <= 688
    printed = tab.answer.locator(".inputs").inner_text().replace(",", "")
    values = re.findall(r'"(?:name|skill|from|to)": "([^"]+)"|: ([\d.]+)', json.dumps(plant["machines"]))
    assert [value for pair in values if (value := "".join(pair)) not in printed] == []


def test_a_long_table_is_printed_whole(tab):
    breakdowns = [{"time": time, "repair_time": 0.5} for time in range(45)]
    tab.open("queue/replay", {"repairmen": 1, "breakdowns": breakdowns})
    tab.calculate()
    assert len(tab.rows("Ledger")) == 30
    tab.page.emulate_media(media="print")
    assert len(tab.rows("Ledger")) == 45
