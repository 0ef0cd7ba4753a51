"""Each question's answer on the page: its sentence, pictures, tables and downloads."""

import csv
import io
import re
from contextlib import closing

import pytest

from roundsman.examples import example_files
from roundsman.models.decisions.vary import varied
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from tests.support.calls import one_machine
from tests.support.plants import close_to, constant, example, exponential
from tests.web.driver import Tab, expect

pytestmark = pytest.mark.browser

EXAMPLES = [
    pytest.param(name, path.stem, id=f"{name}/{path.stem}")
    for name in OPERATIONS
    for path in example_files(name)
    if path.suffix == ".json"
]
ONE_AN_HOUR = {"interarrival_time": exponential(1), "repair_time": exponential(1.5)}


def meaning(request):
    """The page may write a what-if's changes in other words, so compare the plants that they make."""
    scenarios, base = getattr(request, "scenarios", []), getattr(request, "base", request)
    plants = request.variants.requests() if hasattr(request, "variants") else [request]
    vary = varied(base, request.vary) if getattr(request, "vary", None) else []
    return (
        [scenario.name for scenario in scenarios],
        [plant.model_dump(exclude={"scenarios", "vary"}) for plant in plants],
        [(choice.paths, choice.values) for choice in vary],
    )


@pytest.fixture(scope="module")
def phone(browser, service):
    """One tab for all examples, since each replaces the last."""
    with closing(Tab(browser, service.url, width=360)) as tab:
        yield tab


@pytest.mark.parametrize(("operation", "name"), EXAMPLES)
def test_every_example_is_sent_unchanged_and_its_answer_fits_a_phone(phone, operation, name):
    tab = phone
    tab.open(operation)
    expect(tab.page.locator("#question")).to_have_value(operation)
    tab.pick_example(name)
    sent, model = tab.calculate().post_data_json, OPERATIONS[operation].request
    assert meaning(validate(model, sent)) == meaning(validate(model, example(f"{operation}/{name}")))
    expect(tab.sentence).to_be_in_viewport()
    expect(tab.answer.locator(".chart:not(:has(.xtick))")).to_have_count(0)
    assert tab.answer.locator("table, .figures").count() > 0
    assert not re.search(r"\b(NaN|undefined|null|false|Infinity|object)\b", tab.answer.inner_text())
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 360
    tab.check()


def test_staffing_gives_a_sentence_a_chart_a_picture_and_a_csv(tab):
    tab.visit(tab.home)
    tab.page.get_by_label("A stream of breakdowns").check()
    tab.calculate()
    expect(tab.sentence).to_have_text("Three repairmen are cheapest: 79.24 per hour, 1.59 less than two.")
    traces = tab.traces("Cost against crew size")
    assert traces["Labor"]["y"] == [7, 14, 21, 28, 35]
    rows = list(csv.DictReader(io.StringIO(tab.download(tab.button("Download CSV")).decode())))
    assert [float(row["cost.downtime"]) for row in rows] == close_to(traces["Downtime"]["y"])
    assert tab.download(tab.button("Save picture: Cost against crew size")).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("fields", "sentence"),
    [
        # By Erlang's formula, crews of two, three and four give waits of 1.93, 0.237 and 0.045.
        (
            {"targets": {"max_mean_wait": 0.5}},
            "Three repairmen are the smallest crew that meets the targets.",
        ),
        ({"targets": {"max_mean_wait": 0.5}, "max_repairmen": 2}, "No crew of 1 to 2 meets the targets."),
        (
            {"repairman_cost": 1, "downtime_cost": 1, "max_repairmen": 1},
            "No crew of 1 keeps up with the breakdowns.",
        ),
        (
            {"repairman_cost": 10, "targets": {"max_mean_wait": 0.5}, "max_repairmen": 4},
            "Three repairmen are the cheapest crew that meets the targets: 30 per hour, 10 less than four.",
        ),
    ],
)
def test_staffing_says_what_decided(tab, fields, sentence):
    tab.open("queue/staffing", ONE_AN_HOUR | fields)
    tab.calculate()
    expect(tab.sentence).to_have_text(sentence)
    assert tab.rows("The crews compared")[0][:2] == ["1", "Cannot keep up"]


def test_a_simulation_shows_its_margins_and_warnings(tab):
    options = {"seed": 1, "max_breakdowns": 20_000, "precision": 1e-5}
    tab.open("queue/evaluate", ONE_AN_HOUR | {"repairmen": 2, "method": "simulation", "simulation": options})
    tab.calculate()
    expect(tab.sentence).to_contain_text(re.compile(r"waits [\d.]+\s±\s[\d.]+ hours"))
    expect(tab.answer.locator(".warning").first).to_be_in_viewport()
    expect(tab.answer).to_contain_text("95% confidence margin")


def test_a_run_without_breakdowns_claims_no_wait(tab):
    tab.open(
        "repairman/evaluate",
        one_machine(uptime=constant(9)) | {"simulation": {"horizon": 1, "replications": 5}},
    )
    tab.calculate()
    expect(tab.sentence).to_have_text(re.compile(r"^Machines produce 100[^,]*% of the time\.$"))


def test_waits_by_class_are_cobhams(tab):
    classes = [{"name": "urgent", "share": 0.5}, {"name": "routine", "share": 0.5, "priority": 2}]
    request = {"repairmen": 1, "interarrival_time": exponential(2), "repair_time": exponential(1)}
    tab.open("queue/evaluate", request | {"classes": classes})
    tab.calculate()
    assert tab.traces("Mean wait by class")[None]["y"] == close_to([0.5 / 0.75, 0.5 / 0.75 / 0.5], 1e-5)


def test_a_layout_shows_the_line_before_and_after_and_keeps_a_fixed_position(tab):
    tab.open("patrol/layout")
    tab.page.get_by_label("Positions that keep their station").fill("1")
    assert tab.calculate().post_data_json["fixed"] == [0]
    traces = tab.traces("Availability along the line, before and after")
    before, after = (sum(traces[name]["y"]) / 6 for name in ("Present order", "Best order"))
    assert after > before
    expect(tab.sentence).to_have_text(
        f"The best order takes availability from {before:.4g}% to {after:.4g}%."
    )
    assert tab.rows("The best order")[0][:3] == ["1", "old winder", "1"]


def test_zones_are_named_and_drawn(tab):
    station = {"count": 4, "uptime": exponential(50), "repair_time": constant(2)}
    request = {"stations": [station], "travel_times": [1, 30, 1], "repairman_cost": 1, "downtime_cost": 9}
    tab.open("patrol/staffing", request | {"max_repairmen": 2})
    tab.calculate()
    expect(tab.answer).to_contain_text("The zones are stations 1\u20132, 3\u20134.")
    shapes = tab.chart("Availability along the line").evaluate("chart => chart.layout.shapes")
    assert [shape["x0"] for shape in shapes] == [2.5]


def test_a_replay_is_a_timeline(tab):
    breakdowns = [{"time": 1, "repair_time": 3}, {"time": 2, "repair_time": 1}]
    tab.open("queue/replay", {"repairmen": 1, "breakdowns": breakdowns})
    tab.calculate()
    expect(tab.sentence).to_have_text("Of two breakdowns, one waited, for 2 hours in all.")
    bars = {name: (trace["base"], trace["x"]) for name, trace in tab.traces("Timeline").items()}
    assert bars == {"Waiting": ([1, 2], [None, 2]), "In repair": ([1, 4], [3, 1])}


def test_the_csv_and_a_reload_show_the_same_random_run(tab):
    tab.open("queue/trace", ONE_AN_HOUR | {"repairmen": 2, "simulation": {"horizon": 20}})
    tab.calculate()
    shown = tab.rows("Ledger")
    rows = csv.DictReader(io.StringIO(tab.download(tab.button("Download CSV")).decode()))
    assert float(next(rows)["time"]) == close_to(float(shown[0][2]), 1e-3, 1e-4)
    tab.page.reload()
    tab.chart("Timeline")
    assert tab.rows("Ledger") == shown


def test_the_best_order_goes_on_to_zones(tab):
    tab.open("patrol/layout")
    line = tab.calculate().post_data_json["stations"]
    order = [int(row[2]) - 1 for row in tab.rows("The best order")]
    assert order != sorted(order)
    tab.button("Find zones for this order").click()
    tab.fill({"/repairman_cost": 0.6, "/downtime_cost": 3, "/max_repairmen": 3})
    assert tab.calculate().post_data_json["stations"] == [line[index] for index in order]
    cost = re.search(r": ([\d.]+) per", tab.sentence.inner_text())[1]
    assert len(tab.calculate("Use these zones").post_data_json["zones"]) > 1
    expect(tab.answer).to_contain_text(f"This costs {cost} per minute")


def test_a_halls_zones_are_typed_from_1_and_its_repairmen_may_walk_to_calls(tab):
    station = {"count": 6, "uptime": exponential(50), "repair_time": constant(2)}
    tab.open("patrol/evaluate", {"stations": [station], "travel_times": 1})
    tab.unfold("Zones")
    tab.field("/zones").fill("1-3, 5-6")
    tab.button("Calculate").click()
    expect(tab.page.locator("#fields .fault")).to_contain_text("Station 4 is in no zone")
    tab.field("/zones").fill("1-4, 5-6")
    assert tab.calculate().post_data_json["zones"] == [{"first": 0, "last": 3}, {"first": 4, "last": 5}]
    tab.field("/policy").select_option("Walks to the nearest stopped station")
    assert len(tab.calculate().post_data_json["zones"]) == 2
    tab.page.get_by_label("Each repairman keeps to a zone").uncheck()
    tab.field("/repairmen").fill("2")
    sent = tab.calculate().post_data_json
    assert (sent["policy"], sent["repairmen"], "zones" in sent) == ("nearest_first", 2, False)
    tab.field("/policy").select_option("Keeps to a round")
    assert len(tab.calculate().post_data_json["zones"]) == 2


def test_many_zones_are_listed_with_their_stations(tab):
    station = {"count": 16, "uptime": exponential(50), "repair_time": constant(2)}
    request = {"stations": [station], "travel_times": 1, "repairman_cost": 1, "downtime_cost": 9}
    tab.open("patrol/staffing", request | {"min_repairmen": 8, "max_repairmen": 8})
    tab.calculate()
    zones = [row[1] for row in tab.rows("The stations of each repairman")]
    assert zones == [f"{first}\u2013{first + 1}" for first in range(1, 16, 2)]


def test_small_figures_get_a_sensible_unit(tab):
    # Two machines and one repairman: the second to stop waits a whole mean repair, and a share of
    # r / (1 + r) of breakdowns are second, with r = 0.02 / 1. So the wait is 0.000392 days, or 33.9 s.
    plant = one_machine(count=2, uptime=exponential(1), repair_time=exponential(0.02))
    tab.open("repairman/evaluate", plant | {"time_unit": "day"})
    tab.calculate()
    expect(tab.sentence).to_contain_text("waits 33.9 seconds on average")
    assert tab.figures()["Mean downtime"] == "29.4 min"


def test_the_advice_says_how_far_the_downtime_cost_may_be_off(tab):
    # By Erlang's formula, crews of two, three and four have 1.929, 0.2368 and 0.04475 machines waiting.
    # At a wage of 10, three are best from 10 / 1.692 = 5.91 up to 10 / 0.1921 = 52.1 for a stopped machine.
    tab.open("queue/staffing", ONE_AN_HOUR | {"repairman_cost": 10, "downtime_cost": 20})
    tab.calculate()
    expect(tab.answer.locator(".holds")).to_contain_text(
        "Downtime may cost from 70% less to 2.6 times as much: 5.91 to 52.1 per hour for one machine."
    )
