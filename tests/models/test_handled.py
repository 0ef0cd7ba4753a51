"""Finding the fields that a request sets."""

import pytest

from roundsman import RepairmanRequest, ReplayRequest
from roundsman.models import handled
from tests.support.plants import exponential


def replay():
    rows = [{"time": time, "repair_time": 1, "priority": 1} for time in range(1500)]
    rows[1400]["priority"] = rows[1499]["priority"] = 2
    rows[1499]["machine"] = "press"
    expected = {
        "breakdowns.priority": "/breakdowns/1400/priority",
        "breakdowns.machine": "/breakdowns/1499/machine",
    }
    return ReplayRequest.model_validate({"repairmen": 1, "breakdowns": rows}), expected


def fleet():
    times = {"uptime": exponential(9), "repair_time": exponential(1)}
    groups = [{"count": 1, "failure_modes": [times | {"name": "jam"}]} for _ in range(5)]
    groups[3]["failure_modes"][0]["job_cost"] = 5
    expected = {"machines.failure_modes.job_cost": "/machines/3/failure_modes/0/job_cost"}
    return RepairmanRequest.model_validate({"repairmen": 1, "machines": groups}), expected


@pytest.mark.parametrize("case", [replay, fleet])
def test_the_shortcut_for_long_lists_finds_what_a_visit_to_every_item_finds(case, monkeypatch):
    request, expected = case()
    found = []
    for long_list in (1, 10**9):
        monkeypatch.setattr(handled, "_LONG_LIST", long_list)
        found.append(list(handled.given_fields(request).items()))
    assert found[0] == found[1]
    assert expected.items() <= set(found[0])
