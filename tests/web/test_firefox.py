"""One whole journey in Firefox: from a log to advice and a what-if, with reloads on the way."""

import pytest

from roundsman.examples import EXAMPLES_FOLDER
from tests.web.firefox import firefox

pytestmark = pytest.mark.browser

ENTER, BACKSPACE = "\ue007", "\ue003"


def field(pointer):
    return f'[id="field{pointer}"]'


def test_a_log_becomes_advice_and_a_what_if(service, tmp_path):
    with firefox(tmp_path) as tab:
        tab.visit(f"{service.url}/")
        tab.click("#plant-logs")
        tab.choose_file(field("/file"), EXAMPLES_FOLDER / "logs/fit/work-orders.csv")
        tab.find("#answer h2", "459 rows")
        tab.click("button", "Calculate")
        tab.find("#answer h2", "446 breakdowns of 18 machines")
        tab.reload()
        tab.find("#answer h2", "446 breakdowns of 18 machines")

        tab.click("#answer button", "Find the best crew")
        tab.type("45")
        tab.click(field("/downtime_cost"))
        tab.type("300")
        tab.reload()
        assert tab.value_of(field("/downtime_cost")) == "300"
        tab.click("button", "Calculate")
        tab.find("#answer h2", "Three repairmen are cheapest")
        tab.find("#answer .chart .xtick")

        tab.click("#answer button", "What if")
        tab.type("A third")
        tab.click(field("/scenarios/0/set/repairmen"))
        tab.type(f"{BACKSPACE}3{ENTER}")
        tab.find("#answer h2", "less per hour than the plant as it is")
        tab.find("#answer td", "Repairmen: 2 → 3")
        assert tab.errors == []
