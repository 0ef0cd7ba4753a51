"""A refit changes the uptimes and repair times of the user's plant, and nothing else."""

import numpy as np
import pytest

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.logs.simulated import exponential, lognormal, period
from tests.logs.synthetic import HEADER, fitted, plant_log, refusal_of
from tests.support.plants import code_set

ORDERS = plant_log(600)
MEAN_REPAIR = np.mean([order.minutes for order in ORDERS]) / 60
WITH_MODES = [
    [*HEADER, "Machine type", "Failure mode"],
    *(
        [*o, "Mill" if o.machine > "M04" else "Press", "drive" if n % 3 else "belt"]
        for n, o in enumerate(ORDERS)
    ),
]


def times(uptime, repair_time, **more):
    return {"uptime": exponential(uptime), "repair_time": lognormal(repair_time), **more}


def without_times(request):
    return request.model_dump(exclude={"machines": {"__all__": {"uptime", "repair_time"}}})


@pytest.mark.parametrize(("unit", "hour"), [("hour", 1), ("minute", 60)])
def test_a_sole_group_is_refitted_in_the_unit_of_its_plant(unit, hour):
    group = times(60 * hour, MEAN_REPAIR * hour, name="looms", count=12, downtime_cost=310, job_cost=9)
    plant = {"time_unit": unit, "repairmen": 5, "repairman_cost": 47, "machines": [group]}
    result = fitted([HEADER, *ORDERS], plant=plant)
    assert without_times(result.requests.plant) == without_times(validate(RepairmanRequest, plant))
    assert [(change.pointer, change.beyond_chance) for change in result.changes] == [
        ("/machines/0/uptime", True),
        ("/machines/0/repair_time", False),
    ]
    uptime = result.changes[0]
    assert (uptime.before, uptime.after) == (60 * hour, pytest.approx(30 * hour, rel=0.1))
    assert (result.requests.plant.machines[0].uptime.mean_time, result.warnings) == (uptime.after, [])


def test_groups_and_modes_match_by_name_and_the_rest_is_a_warning():
    modes = [times(1, 1, name="Belt", team_size=2), times(7, 7, name="spindle")]
    groups = [{"name": "mill", "count": 8, "failure_modes": modes}, times(5, 5, name="Lathe", count=2)]
    result = fitted(WITH_MODES, plant={"repairmen": 2, "machines": groups})
    mill, lathe = result.requests.plant.machines
    belt, spindle = mill.failure_modes
    assert (belt.uptime.mean_time, belt.team_size) == (pytest.approx(90, rel=0.2), 2)
    assert (spindle.uptime.mean_time, lathe.uptime.mean_time, len(result.changes)) == (7, 5, 2)
    said = " ".join(warning.detail for warning in result.warnings if warning.code == "not_matched")
    assert all(name in said for name in ("mill: spindle", "Lathe", "mill: drive", "Press"))


def test_a_fitted_plant_is_not_changed_by_its_own_log():
    first = fitted(WITH_MODES)
    again = fitted(WITH_MODES, plant=first.requests.plant)
    assert again.requests.plant == first.requests.plant
    assert [change.beyond_chance for change in again.changes] == [False] * 8


@pytest.mark.parametrize("other", [{"count": 20}, {"production": {"periods": [period(6, 22)]}}])
def test_a_plant_of_another_size_or_other_hours_is_said_to_disagree(other):
    plant = {"repairmen": 2, "machines": [times(30, 2, count=12) | other]}
    assert "plant_disagrees" in code_set(fitted([HEADER, *ORDERS[:100]], plant=plant))


def test_a_faulty_plant_and_a_log_that_cannot_refit_one_are_refused():
    plant = {"repairmen": 2, "machines": [times(30, 2, count=12)]}
    assert refusal_of([HEADER[:2], *(order[:2] for order in ORDERS[:40])], plant=plant).pointers == ["/plant"]
    with pytest.raises(RoundsmanError) as refused:
        validate(LogFitRequest, {"file": b"", "plant": plant | {"machines": [times(-1, 2, count=12)]}})
    assert refused.value.pointers == ["/plant/machines/0/uptime/mean"]
