"""What opens on demand: parts, equipment, call-outs, a backlog, lines, and numbers left to the search."""

import math

import pytest

from tests.support.calls import one_machine
from tests.support.plants import close_to, constant, exponential
from tests.web.driver import expect

pytestmark = pytest.mark.browser

QUICK = {"simulation": {"seed": 1, "precision": 0.05}}


def with_a_part():
    """So many machines break down at a steady rate of 1, and 1 part is on order on average."""
    plant = one_machine(count=1000, uptime=exponential(1000), repair_time=constant(0.01), uses={"belt": 1})
    return plant | {"parts": [{"name": "belt", "stock": 1, "lead_time": constant(1)}]} | QUICK


def palm(stock):
    """By Palm's theorem the number on order is Poisson, and a claim is filled if that is below stock."""
    return 100 * sum(math.exp(-1) / math.factorial(count) for count in range(stock))


def test_a_depot_is_built_by_hand(tab):
    tab.open("repairman/evaluate", one_machine(count=3, uptime=exponential(30)) | QUICK)
    tab.unfold("Store, equipment, backlog and lines")
    for section, noun in (("Parts in the store", "part"), ("Equipment", "kind of equipment")):
        tab.unfold(section)
        tab.button(f"+ Add a {noun}").click()
    tab.unfold("Backlog")
    tab.button("+ Add a kind of job").click()
    tab.fill({"/parts/0/name": "belt", "/parts/0/stock": 1, "/parts/0/lead_time/mean": 5})
    tab.fill({"/equipment/0/name": "bay", "/equipment/0/count": 1})
    tab.fill({"/backlog/0/interarrival_time/mean": 10, "/backlog/0/duration/mean": 1})
    tab.unfold("Trade, team and parts")
    tab.field("/machines/0/uses:add").click()
    tab.field("/machines/0/uses/0/of").select_option("belt")
    tab.fill({"/machines/0/uses/0/amount": 1, "/parts/0/name": "V-belt"})
    tab.page.get_by_label("bay").first.check()
    tab.page.get_by_label("There are several crews").check()
    tab.button("+ Add a crew").click()
    tab.reveal("/crews/1/call_out:on").check()
    tab.fill({"/crews/1/name": "contractor", "/crews/1/repairmen": 1, "/crews/1/call_out/fee": 100})
    sent = tab.calculate().post_data_json
    assert (sent["machines"][0]["uses"], sent["machines"][0]["needs"]) == ({"V-belt": 1}, ["bay"])
    assert sent["crews"][1] == {"name": "contractor", "repairmen": 1, "call_out": {"fee": 100}}
    tables = ("Parts in the store", "Equipment", "Backlog")
    assert [list(tab.cells(title)) for title in tables] == [["V-belt"], ["bay"], ["Backlog 1"]]
    tab.chart("Stock against fill rate")


def test_the_fill_rate_is_drawn_against_the_stock(tab):
    tab.open("repairman/compare", {"base": with_a_part(), "vary": {"/parts/belt/stock": [1, 2, 3]}})
    tab.calculate()
    [curve] = tab.traces("Stock against fill rate").values()
    assert (curve["x"], curve["y"]) == ([1, 2, 3], close_to([palm(1), palm(2), palm(3)], 0.03))


def test_a_stock_is_left_to_the_search_and_then_used(tab):
    # A belt pays if it is needed over a tenth of the time: the second is for 0.26, and the third for 0.08.
    plant = with_a_part() | {"downtime_cost": 10}
    plant["parts"][0]["owning_cost"] = 1
    tab.open("repairman/plan", plant)
    tab.unfold("More for the search to choose")
    tab.button("+ Add a number").click()
    tab.field("/vary/0/pointer").select_option("belt \u203a Stock to keep")
    tab.fill({"/vary/0/value": "0 to 6", "/parts/0/stock": ""})
    assert tab.calculate().post_data_json["vary"] == {"/parts/0/stock": {"from": 0, "to": 6}}
    assert tab.figures()["belt \u203a Stock to keep"] == "2"
    [curve] = tab.traces("Cost along").values()
    assert (curve["x"], curve["y"][1], min(curve["y"])) == ([1, 2, 3], 0, 0)
    assert tab.calculate("Use this choice").post_data_json["parts"][0]["stock"] == 2


def test_a_line_is_drawn_with_what_each_station_loses(tab):
    # With no buffer, and wear only by output, the line runs for 1 / (1 + 1/9 + 1/3) = 9/13 of the time.
    # So of 130 an hour the filler loses 10, and the packer 30.
    groups = [
        {
            "name": name,
            "count": 1,
            "output_rate": 130,
            "uptime": exponential(up),
            "repair_time": exponential(1),
        }
        for name, up in (("filler", 9), ("packer", 3))
    ]
    tab.open("repairman/evaluate", {"repairmen": 2, "machines": groups, "simulation": {"seed": 1}})
    tab.reveal("/lines:add").click()
    tab.button("+ Add a station").click()
    tab.field("/lines/0/ageing").select_option("Output")
    stations = tab.calculate().post_data_json["lines"][0]["stations"]
    assert stations == [{"group": "filler"}, {"group": "packer"}]
    losses = [text.split()[-1] for text in tab.answer.locator(".station").all_inner_texts()]
    assert list(map(float, losses)) == close_to([10, 30], 0.05)
    expect(tab.answer.locator(".line")).to_contain_text("Improve “packer” first")

    tab.fill({"/lines/0/stations/0/buffer": 200})
    tab.calculate()
    expect(tab.answer.locator(".buffer")).to_contain_text("of 200")


def test_a_trace_is_a_timeline_of_jobs_by_crew(tab):
    # Both machines stop at 5. The fitter takes an hour to reach each, and two to mend it.
    plant = one_machine(count=2, uptime=constant(5), repair_time=constant(2), travel_time=constant(1))
    del plant["repairmen"]
    tab.open("repairman/trace", plant | {"crews": [{"name": "fitters", "repairmen": 1}], "max_jobs": 2})
    tab.calculate()
    title = "Timeline of jobs by crew"
    bars = {name: (trace["y"], trace["base"], trace["x"]) for name, trace in tab.traces(title).items()}
    assert bars == {
        "Repair": ([1, 1], [6, 9], [2, 2]),
        "On the way": ([1, 1], [5, 8], [1, 1]),
        "Waiting to be started": ([2], [5], [3]),
    }
    assert tab.chart(title).locator(".ytick").all_text_contents() == ["Fitters", "Waiting"]
