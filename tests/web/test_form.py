"""The form: units, faults beside their fields, the keyboard, curl, and names that look like code."""

import re

import pytest

from tests.support.calls import one_machine
from tests.support.plants import constant, exponential
from tests.web.driver import expect, shell

pytestmark = pytest.mark.browser

MEAN = "/machines/0/uptime/mean"
NAMES = ["<script>", "<b>a</b> &amp; b", "<script>alert(1)</script>", "it's $(id) `id` \\\"!"]
DISTRIBUTIONS = [
    constant(2),
    {"type": "exponential", "rate": 0.25},
    {"type": "erlang", "mean": 2, "phases": 3},
    {"type": "gamma", "mean": 2, "cv": 0.5},
    {"type": "lognormal", "mean": 2, "cv": 0.5},
    {"type": "weibull", "shape": 1.5, "scale": 2},
    {"type": "weibull", "shape": 1.5, "mean": 2},
    {"type": "uniform", "low": 0, "high": 2},
    {"type": "triangular", "low": 1, "mode": 2, "high": 4},
    {"type": "hyperexponential", "probabilities": [0.5, 0.5], "means": [1, 3]},
    {"type": "discrete", "values": [1, 2], "probabilities": [0.25, 0.75]},
    {"type": "empirical", "samples": [1e-7, 2.5, 3]},
]


def test_units_follow_the_time_unit(tab):
    tab.open("repairman/staffing")
    expect(tab.field(MEAN)).to_have_accessible_description("days")
    tab.page.get_by_label("Unit of all times").select_option("Minutes")
    expect(tab.field(MEAN)).to_have_accessible_description("minutes")
    expect(tab.field("/repairman_cost")).to_have_accessible_description("per minute")


def test_every_distribution_passes_through_the_form(tab):
    groups = [{"count": 1, "uptime": exponential(50), "repair_time": time} for time in DISTRIBUTIONS]
    request = {"repairmen": len(groups), "machines": groups}
    tab.open("repairman/evaluate", request)
    assert tab.calculate().post_data_json == request


def test_a_plant_is_built_by_hand(tab):
    tab.open("repairman/evaluate", one_machine())
    tab.button("+ Add a group").click()
    tab.field("/machines/1/count").fill("2")
    tab.field("/machines/1/uptime/mean").fill("4")
    tab.field("/machines/1/uptime/type").select_option("Exponential, by rate")
    tab.field("/machines/1/repair_time/type").select_option("Observed times")
    tab.field("/machines/1/repair_time/samples").fill("1\n2.5\n")
    tab.button("Remove this group").first.click()
    [group] = tab.calculate().post_data_json["machines"]
    assert group == {
        "count": 2,
        "uptime": {"type": "exponential", "rate": 0.25},
        "repair_time": {"type": "empirical", "samples": [1, 2.5]},
    }


@pytest.mark.parametrize(
    ("pointer", "typed", "cure"),
    [
        (MEAN, "", "Fill this in"),
        (MEAN, "2,5", "Use a point for decimals"),
        ("/machines/0/count", "six", "not a whole number. Type one such as 3."),
    ],
)
def test_unreadable_text_is_refused_beside_its_field(tab, pointer, typed, cure):
    tab.open("repairman/staffing")
    tab.field(pointer).fill(typed)
    tab.button("Calculate").click()
    expect(tab.page.locator(f'[data-pointer="{pointer}"] .fault')).to_contain_text(cure)
    assert not [address for address in tab.addresses if "/v1/" in address]


def test_the_services_fault_opens_the_page_and_card_of_its_field(tab):
    stations = [{"uptime": exponential(900), "repair_time": constant(1)} for _ in range(25)]
    stations[22]["uptime"] = exponential(-1)
    tab.open("patrol/evaluate", {"stations": stations, "travel_times": 1, "route": "loop"})
    tab.button("Calculate").click()
    field = tab.field("/stations/22/uptime/mean")
    expect(field).to_be_focused()
    expect(field).to_be_in_viewport()
    expect(tab.page.locator("#fields .fault")).to_contain_text("Give a positive number")
    tab.excuse("422")
    field.fill("900")
    tab.calculate()
    expect(tab.page.locator("#fields .fault, [aria-invalid]")).to_have_count(0)


def test_an_edit_marks_the_answer_as_outdated_and_outlives_a_reload(tab):
    tab.open("repairman/staffing")
    tab.calculate()
    tab.field(MEAN).fill("7")
    expect(tab.answer).to_contain_text("The form has changed")
    tab.page.reload()
    expect(tab.sentence).to_contain_text("Twelve repairmen")
    expect(tab.answer).to_contain_text("The form has changed")
    expect(tab.field(MEAN)).to_have_value("7")


@pytest.mark.parametrize("request_", ["%7B%22machines%22%3A%5B", "%7B%22machines%22%3A7%7D"])
def test_a_damaged_link_says_so(tab, request_):
    tab.visit(f"{tab.home}#ask=repairman/evaluate&request={request_}")
    expect(tab.sentence).to_have_text("The link is damaged")
    tab.calculate()


def test_the_keyboard_is_enough(tab):
    def tab_to(locator):
        for _ in range(80):
            keyboard.press("Tab")
            if locator.evaluate("element => element === document.activeElement"):
                return expect(locator).to_be_in_viewport()
        raise AssertionError("Tab does not reach it.")

    tab.visit(tab.home)
    keyboard = tab.page.keyboard
    tab_to(tab.page.get_by_label("A known set of machines"))
    keyboard.press("ArrowRight")
    tab_to(tab.page.get_by_label("One stopped machine"))
    keyboard.type("1")
    keyboard.press("Enter")
    expect(tab.page.locator("#announcement")).to_contain_text("Two repairmen are cheapest")
    tab_to(tab.button("Download CSV"))
    with tab.page.expect_download() as download:
        keyboard.press("Enter")
    assert download.value.suggested_filename == "queue-staffing.csv"


def test_names_stay_text_in_the_form_the_table_the_chart_and_curl(tab):
    request = one_machine()
    request["machines"] *= len(NAMES)
    tab.open("repairman/evaluate", request)
    for index, name in enumerate(NAMES):
        tab.page.locator(".item > summary").nth(index).click()
        tab.field(f"/machines/{index}/name").fill(name)
    tab.calculate()
    assert tab.page.locator(".item > summary > span").all_inner_texts() == NAMES
    assert [row[0] for row in tab.rows("By group")] == NAMES
    chart = tab.chart("Mean wait by group")
    ticks = chart.locator(".xtick").all_text_contents()
    assert ticks == [name if len(name) <= 22 else f"{name[:21]}…" for name in NAMES]
    chart.locator(".bars .point").nth(1).hover(force=True)
    expect(chart.locator(".hovertext")).to_contain_text(NAMES[1])
    assert [group["name"] for group in shell(tab.copy("Copy as curl"))["measures"]["groups"]] == NAMES


def test_an_examples_range_of_crews_does_not_shape_another_plants_answer(tab):
    # By the birth-death chain, four leave 1.7216 of 24 machines down: 4 x 45 + 300 x 1.7216 = 696.5.
    tab.visit(tab.home)
    tab.page.get_by_label("Unit of all times").select_option("Hours")
    expect(tab.status).to_contain_text("range of crew sizes was cleared")
    tab.fill({"/machines/0/count": 24, MEAN: 40, "/machines/0/repair_time/mean": 3})
    tab.fill({"/repairman_cost": 45, "/downtime_cost": 300})
    tab.calculate()
    expect(tab.sentence).to_contain_text("Four repairmen are cheapest: 696.5 per hour")


def test_a_closed_section_says_what_is_set_in_it(tab):
    tab.open("repairman/evaluate", one_machine(spares=2, team_size=1) | {"simulation": {"horizon": 9}})
    summaries = tab.page.locator("#fields summary small:visible")
    assert [text for text in summaries.all_inner_texts() if text] == [
        "Spare machines: 2",
        "Length of a finite run: 9 hours",
    ]
    tab.unfold("Trade, team and parts")
    tab.field("/machines/0/skill").fill("welding")
    tab.unfold("Trade, team and parts")
    expect(summaries.filter(has_text="Skill needed: welding")).to_have_count(1)


def test_a_runs_length_stays_with_its_question(tab):
    stream = {"repairmen": 2, "interarrival_time": exponential(1), "repair_time": exponential(1)}
    tab.open("queue/trace", stream)
    tab.field("/simulation/horizon").fill("20")
    tab.ask("How does this crew cope?")
    assert tab.calculate().post_data_json == stream
    tab.ask("What does a random run look like?")
    expect(tab.field("/simulation/horizon")).to_have_value("20")


@pytest.mark.parametrize("cost", ["/downtime_cost", "/repairman_cost"])
def test_an_empty_cost_is_asked_for(tab, cost):
    tab.visit(tab.home)
    tab.field(cost).fill("")
    tab.button("Calculate").click()
    expect(tab.field(cost)).to_be_focused()
    expect(tab.answer.locator(".problem")).to_contain_text(re.compile("^Cost of one .*: Fill this in"))
    assert not [address for address in tab.addresses if "/v1/" in address]


def test_faults_are_in_the_forms_words_and_count_from_1(tab):
    breakdowns = [{"time": 1, "repair_time": 3}, {"time": 2, "repair_time": -1}]
    tab.open("queue/replay", {"repairmen": 1, "breakdowns": breakdowns})
    tab.button("Calculate").click()
    expect(tab.answer.locator(".problem")).to_have_text("Breakdown 2 \u203a Repair: Make it at least 0.")
    tab.open("repairman/staffing")
    tab.fill({"/min_repairmen": 9, "/max_repairmen": 3})
    tab.button("Calculate").click()
    expect(tab.answer.locator(".problem")).to_have_text(
        "Most repairmen: Make it at least “Fewest repairmen” (9)."
    )
    tab.excuse("422")


def test_the_page_and_its_charts_follow_dark_mode_but_not_on_paper(tab):
    def brightness(locator, style):
        color = locator.evaluate("(element, style) => getComputedStyle(element)[style]", style)
        return sum(map(int, re.findall(r"\d+", color)[:3])) / 3

    tab.visit(tab.home)
    tab.calculate()
    tick = tab.chart("Cost against crew size").locator(".ytick text").first
    assert brightness(tick, "fill") < 80
    tab.page.emulate_media(color_scheme="dark")
    expect(tick).to_have_css("fill", "rgb(227, 233, 239)")
    assert brightness(tab.answer, "backgroundColor") < 60
    tab.page.emulate_media(media="print")
    assert brightness(tab.sentence, "color") < 80


REWORD = """async (fault) => (await import("./static/js/page.js")).wordsForForm()(fault).detail"""


@pytest.mark.parametrize(
    ("operation", "fault", "words"),
    [
        ("logs/fit", {"detail": "Set `day_first` to true or false."}, "Choose one under “01/02/2025 is”."),
        (
            "repairman/staffing",
            {"code": "bool_type", "pointer": "/preemptive", "detail": "Give true or false."},
            "Tick or untick “Urgent breakdowns interrupt",
        ),
        (
            "repairman/staffing",
            {"code": "sensitivity_incomplete", "detail": "The plant got no answer."},
            "Not all limits under “How sure is this?” could be found",
        ),
    ],
)
def test_a_message_is_worded_from_its_code_and_the_forms_label(tab, operation, fault, words):
    tab.open(operation)
    assert tab.page.evaluate(REWORD, fault).startswith(words)
