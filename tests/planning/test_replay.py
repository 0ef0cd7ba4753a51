"""Replays with scenarios, worked on paper."""

import pytest

from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.replay import needs_job, replay
from roundsman.views.results.ledger import LEDGER
from tests.support.plants import close_to

THREE = [{"time": time, "repair_time": 3} for time in (0, 0.5, 1)]


def request(**fields):
    return validate(ReplayRequest, {"repairman_cost": 45, "downtime_cost": 300, "breakdowns": THREE} | fields)


def test_the_crew_that_finishes_early_is_paid_as_long_as_the_other():
    found = replay(request(repairmen=1, scenarios=[{"name": "three", "set": {"/repairmen": 3}}]))
    (scenario,) = found.scenarios
    assert (found.totals.total_cost.total, scenario.result.totals.total_cost.total) == close_to((5355, 3915))
    difference = scenario.difference
    assert (difference.total_cost.total, difference.cost.total) == close_to((-1440, -1440 / 9))
    assert (difference.total_wait, scenario.result.totals.paid_until) == close_to((-7.5, 9))
    assert [row["scenario"] for row in LEDGER.rows(found.model_dump())] == ["base"] * 3 + ["three"] * 3


def test_after_its_last_repair_a_crew_is_paid_by_its_roster_holidays_included():
    """One person needs Friday's last 4 hours and 5 of Tuesday. Three are done on Friday, and paid those 9."""
    shifts = {
        "periods": [{"days": ["mon", "tue", "fri"], "from": "06:00", "to": "14:00", "repairmen": 1}],
        "except_dates": ["2027-03-29"],
    }
    scenarios = [{"set": {"/shifts/periods/*/repairmen": 3}}]
    found = replay(request(shifts=shifts, now="2027-03-26T10:00", scenarios=scenarios))
    assert found.totals.paid_until == close_to(97)
    assert found.scenarios[0].difference.total_cost.labor == close_to(2 * 9 * 45)


def test_the_base_is_paid_longer_where_a_scenario_is_slower():
    found = replay(request(repairmen=3, scenarios=[{"scale": {"/breakdowns/*/repair_time": 2}}]))
    assert (found.totals.total_cost.labor, found.scenarios[0].difference.cost.labor) == close_to((21 * 45, 0))


def test_the_rows_of_all_scenarios_count():
    breakdowns = THREE * 1000
    assert not needs_job(request(repairmen=1, breakdowns=breakdowns, scenarios=[{}]))
    assert needs_job(request(repairmen=1, breakdowns=breakdowns, scenarios=[{}] * 9))
    with pytest.raises(RoundsmanError, match="rows together"):
        request(repairmen=1, breakdowns=breakdowns, scenarios=[{}] * 200)
