"""Simulate a plant with the plain simulator, write its log, and get the plant back."""

import csv

import pytest

from roundsman.models.base import no_progress
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.planning.evaluation import evaluate
from roundsman.planning.log_check import fit_and_check, needs_job
from tests.logs.simulated import (
    EXAMPLE,
    TWO_SHIFTS,
    WEEKDAYS,
    exponential,
    log_of,
    lognormal,
    mode,
    period,
    run,
)
from tests.logs.synthetic import fitted, refusal_of, request_for
from tests.support.plants import code_set

EVERY_DAY = [*WEEKDAYS, "sat", "sun"]
ONE_GROUP = {"machines": [{"count": 10, "uptime": exponential(20), "repair_time": lognormal(2)}]}
RARE = {"machines": [{"count": 10, "uptime": exponential(70), "repair_time": lognormal(2)}]}
ONE_SHIFT = {"production": {"periods": [period(8, 16)]}}
TWO_MODES = [
    mode("belt", exponential(40), lognormal(2), "fitter"),
    mode("plc", exponential(40), lognormal(2), "wireman"),
]
OILING = {
    "name": "oiling",
    "every": 168,
    "clock": "calendar",
    "duration": lognormal(1),
    "stops_machine": False,
}
PLANTS = {
    "round the clock": (ONE_GROUP | {"repairmen": 2}, 10),
    "one shift": (ONE_GROUP | ONE_SHIFT | {"repairmen": 2}, 40),
    "day crew": (RARE | {"shifts": {"periods": [period(7, 19, EVERY_DAY, repairmen=2)]}}, 30),
    "weekday crew": (RARE | {"shifts": {"periods": [period(8, 16, repairmen=3)]}}, 50),
    "overtime": (
        ONE_GROUP
        | ONE_SHIFT
        | {"shifts": {"periods": [period(8, 16, repairmen=2)], "at_shift_end": "finish"}},
        40,
    ),
    "thin late shift": (
        ONE_GROUP
        | {"production": {"periods": [period(6, 22)]}}
        | {"shifts": {"periods": [period(6, 14, repairmen=2), period(14, 22, repairmen=1)]}},
        30,
    ),
    "all-rounders": ({"machines": [{"count": 10, "failure_modes": TWO_MODES}], "repairmen": 2}, 10),
    "work on the calendar": (
        {"machines": [ONE_GROUP["machines"][0] | {"planned_work": [OILING]}], "repairmen": 2},
        10,
    ),
    "two trades": (TWO_SHIFTS, 24),
}


def outline(plant):
    """All that a request says, but for its random times."""
    crews = [
        (crew.skills, crew.repairmen, crew.shifts and (crew.shifts.periods, crew.shifts.at_shift_end))
        for crew in plant.listed_crews().values()
    ]
    groups = [
        (
            (group.name, group.count, [one.name for one in group.failure_modes or ()]),
            [
                (job.name, round(job.every), job.clock, job.stops_machine, job.skill)
                for job in group.planned_work
            ],
        )
        for group in plant.machines
    ]
    return plant.production, crews, groups


@pytest.mark.parametrize("name", PLANTS)
def test_hours_crews_groups_modes_and_planned_work_come_back(name):
    plant, weeks = PLANTS[name]
    result = fitted(log_of(run(plant, weeks)))
    truth = validate(RepairmanRequest, plant)
    assert outline(result.requests.plant) == outline(truth)
    for found, true in zip(result.requests.plant.plant.modes, truth.plant.modes, strict=True):
        assert found.uptime.mean_time == pytest.approx(true.uptime.mean_time, rel=0.2)
        assert found.repair_time.mean_time == pytest.approx(true.repair_time.mean_time, rel=0.12)
    assert "unexplained_waits" not in code_set(result)


def test_a_group_with_shorter_hours_is_pointed_out():
    group = ONE_GROUP["machines"][0]
    plant = {
        "machines": [group | {"name": "day"} | ONE_SHIFT, group | {"name": "kiln", "count": 3}],
        "repairmen": 2,
    }
    result = fitted(log_of(run(plant, 10)))
    assert ['"day"' in warning.detail for warning in result.warnings if warning.code == "hours_differ"] == [
        True
    ]


def simulated(request):
    return evaluate(request.with_simulation(seed=1, precision=0.02)).measures


@pytest.mark.long
@pytest.mark.parametrize("name", PLANTS)
def test_availability_and_wait_come_back_and_the_check_agrees(name):
    plant, weeks = PLANTS[name]
    request = request_for(log_of(run(plant, 4 * weeks, seed=2)), check=True)
    result = fit_and_check(request)
    found, true = simulated(result.requests.plant), simulated(validate(RepairmanRequest, plant))
    assert 1 - found.availability == pytest.approx(1 - true.availability, rel=0.08)
    assert found.mean_wait == pytest.approx(true.mean_wait, rel=0.2)
    assert (needs_job(request), [entry.agrees for entry in result.check]) == (True, [True] * 5)


@pytest.mark.long
def test_the_best_crew_comes_back():
    def best(plant):
        fields = {name: value for name, value in plant.items() if name != "repairmen"}
        costs = {
            "repairman_cost": 40,
            "downtime_cost": 200,
            "simulation": {"seed": 1, "max_breakdowns": 100_000},
        }
        staffing = OPERATIONS["repairman/staffing"]
        return staffing.run(validate(staffing.request, fields | costs), no_progress).best_repairmen

    understaffed = PLANTS["one shift"][0] | {"repairmen": 1}
    found = fitted(log_of(run(understaffed, 40))).requests.plant
    assert (found.repairmen, best(found.model_dump(mode="json"))) == (1, best(understaffed))
    assert best(understaffed) > 1


def test_the_check_disagrees_where_the_plant_waits_for_what_the_log_does_not_show():
    waits_for_parts = {"machines": [ONE_GROUP["machines"][0] | {"parts_delay": lognormal(2)}], "repairmen": 2}
    result = fit_and_check(request_for(log_of(run(waits_for_parts, 8)), check=True))
    assert not {entry.measure: entry.agrees for entry in result.check}["mean_wait_to_start"]
    assert {"check_disagrees", "unexplained_waits"} <= code_set(result)


def test_a_log_without_a_plant_is_fitted_but_not_checked():
    result = fit_and_check(request_for([["Failed"], ["2025-01-06 08:00"], ["2025-01-07 09:00"]], check=True))
    assert (result.check, "not_checked" in code_set(result)) == (None, True)


def test_a_small_log_is_refused_before_its_check_becomes_a_job():
    log = [["Failed", "Repair time"], ["01/02/2025 08:00", 5]]
    assert refusal_of(log, needs_job, check=True).pointers == ["/day_first", "/duration_unit"]


def example():
    return list(csv.reader(EXAMPLE.read_text(encoding="utf-8").splitlines()))


def test_the_released_requests_gain_no_key_and_point_to_the_plant():
    result = fitted(example())
    assert {"working_time", "use_plant"} <= code_set(result)
    for name in ("queue", "repairman", "replay"):
        assert (
            getattr(result.requests, name).model_dump().keys().isdisjoint(("production", "shifts", "crews"))
        )


def test_a_short_log_is_given_no_calendar_and_its_rare_modes_are_pooled():
    result = fitted(example()[:41])
    assert (result.calendar.production_source, result.calendar.production_hours_per_week) == ("assumed", 168)
    assert [[one.name for one in group.failure_modes] for group in result.requests.plant.machines] == [
        ["other", "tooling"],
        ["electrical", "mechanical"],
    ]
