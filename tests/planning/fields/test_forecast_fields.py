"""No field that tells a forecast the state of the plant can be ignored."""

import copy

import pytest

from roundsman.models.base import no_progress
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from tests.planning.fields.walk import departures, paths_of, put
from tests.support.fleets import group, group_of_modes, mode
from tests.support.plants import constant, exponential

FORECAST = OPERATIONS["repairman/forecast"]
WEAR = {"type": "weibull", "shape": 3, "scale": 20}
SERVICE = {"name": "service", "every": 30, "duration": constant(2)}
PLANT = {
    "horizon": 10,
    "repairmen": 1,
    "simulation": {"seed": 1, "replications": 50},
    "machines": [
        group_of_modes(
            4, mode("jam", WEAR, constant(2), uses={"belt": 1}), mode("drive", 50, 4), planned_work=[SERVICE]
        ),
        group(2, 30, 1),
    ],
    "parts": [{"name": "belt", "stock": 2, "lead_time": constant(6)}],
    "backlog": [{"interarrival_time": exponential(20), "duration": constant(1)}],
}
DOWN = {"down": [{"group": 0}]}
JAMMED = {"down": [{"group": 0, "failure_mode": "jam"}]}
SECOND = {"down": [{"group": 1, "down_for": 1}, {"group": 0, "failure_mode": "drive"}]}
AGED = {"running": [{"ages": {"jam": 19}}]}
SCENARIO = {"scenarios": [{"set": {"/repairmen": 2}}]}
DEPARTURES = departures(
    DOWN
    | AGED
    | SCENARIO
    | {
        "horizon": 12,
        "down.name": (DOWN, "press 4"),
        "down.group": (DOWN, 1),
        "down.failure_mode": (DOWN, "drive"),
        "down.down_for": (SECOND, lambda time: time or 2),
        "down.repaired_for": (JAMMED, 1),
        "down.parts_in": (JAMMED, 3),
        "down.remaining": (JAMMED, 5),
        "down.priority": (JAMMED | {"machines.priority": 2, "down": JAMMED["down"] * 3}, 3),
        "down.planned_work": (DOWN, "service"),
        "running.group": (
            {"running": [{"due_in": {"service": 1}}], "machines": PLANT["machines"][:1] * 2},
            1,
        ),
        "running.count": (AGED, 3),
        "running.ages": (AGED, {"jam": 1}),
        "running.due_in": (AGED, {"service": 1}),
        "parts.on_hand": 0,
        "parts.on_order": ({"parts.on_hand": 0}, [1, 1]),
        "backlog.open_jobs": 3,
        "scenarios.name": (SCENARIO, "two"),
        "scenarios.set": (SCENARIO, {"/repairmen": 3}),
        "scenarios.scale": (SCENARIO, {"/machines/1/uptime": 0.2}),
    }
)


def test_every_field_is_tried():
    assert DEPARTURES.keys() == paths_of(FORECAST.request) - paths_of(RepairmanRequest)


@pytest.mark.parametrize("path", DEPARTURES)
def test_a_field_changes_the_forecast(path):
    setting, value = DEPARTURES[path]
    before = copy.deepcopy(PLANT)
    for other, its_value in setting.items():
        put(other, its_value)(before)
    after = copy.deepcopy(before)
    put(path, value)(after)
    one, other = (FORECAST.run(validate(FORECAST.request, fields), no_progress) for fields in (before, after))
    assert one.model_copy(update={"warnings": []}) != other.model_copy(update={"warnings": []})
