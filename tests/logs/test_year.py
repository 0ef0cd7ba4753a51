"""A year's export and its asset list give back the plant that made them, and lead to a roster."""

import csv
import json
from functools import cache

import numpy as np
import pytest

from roundsman import Client
from roundsman.models.base import no_progress
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from tests.logs.synthetic import fitted
from tests.logs.year import ASSETS, EXPORT, OPEN_WEEKS, PLANT

ROWS = list(csv.DictReader(EXPORT.read_text(encoding="utf-8").splitlines()))


@cache
def answered():
    """Fit the export, say that line calls are breakdowns, and fit it again."""
    first = fitted(EXPORT.read_bytes(), assets=ASSETS.read_bytes())
    taken_as = json.loads(first.form["taken_as"])
    taken_as["Work type"]["Line call"] = "breakdown"
    form = first.form | {"taken_as": taken_as}
    return first, fitted(EXPORT.read_bytes(), assets=ASSETS.read_bytes(), strict=True, **form)


def test_two_questions_settle_the_year():
    first, fit = answered()
    assert (len(first.questions), fit.settled) == (2, True)
    assert fit.calendar.model_dump(mode="json")["closed_dates"] == [
        {"from": "2025-07-28", "to": "2025-08-15"}
    ]
    assert fit.calendar.weeks_per_year == pytest.approx(OPEN_WEEKS, abs=0.2)
    assert fit.machines_by_group["Press"] == [f"PRE-0{number}" for number in range(1, 6)]
    assert fit.uptime.best.mean_time == pytest.approx(27 * 80 * OPEN_WEEKS / 710, rel=0.25)


def test_the_plant_comes_back_with_its_costs():
    found, truth = answered()[1].requests.plant, validate(RepairmanRequest, PLANT)
    assert [(crew.name, crew.repairmen) for crew in found.crews] == [("Electrical", 1), ("Mechanical", 2)]
    for group, true_group in zip(found.machines, truth.machines, strict=True):
        assert (group.name, group.count) == (true_group.name, true_group.count)
        for mode, true in zip(group.failure_modes, true_group.failure_modes, strict=True):
            costs = [
                float(r["Parts cost"]) for r in ROWS if r["Failure mode"] == true.name and r["Parts cost"]
            ]
            assert (mode.name, mode.job_cost) == (true.name, pytest.approx(np.mean(costs)))
            by_chance = 3 / len(costs) ** 0.5
            assert 1 / mode.uptime.mean_time == pytest.approx(1 / true.uptime.mean_time, rel=by_chance)
            assert mode.repair_time.mean_time == pytest.approx(true.repair_time.mean_time, rel=by_chance)


def test_a_part_of_the_year_has_no_shutdown_and_no_yearly_figure():
    fit = fitted(EXPORT.read_bytes(), **answered()[1].form, from_date="2025-09-01", to_date="2025-10-31")
    counted = [r for r in ROWS if r["Work type"] != "Preventive" and r["Status"] == "Closed"]
    assert fit.breakdowns == sum("2025-09" <= row["Failed at"] < "2025-11" for row in counted)
    assert (fit.calendar.weeks_per_year, fit.observed.span < 61 * 24) == (None, True)


@pytest.mark.long
def test_the_fitted_plant_gets_the_roster_of_the_true_one():
    def roster(plant):
        crews = [{"name": crew["name"], "skills": crew["skills"]} for crew in plant["crews"]]
        costs = {"repairman_cost": 45, "downtime_cost": 150, "simulation": {"seed": 1}}
        operation = OPERATIONS["repairman/plan"]
        plan = operation.run(validate(operation.request, plant | costs | {"crews": crews}), no_progress)
        return [crew.repairmen for crew in plan.request.crews]

    assert roster(answered()[1].requests.plant.model_dump(mode="json")) == roster(PLANT)


def test_a_job_keeps_both_files(service):
    with Client(service.url) as client:
        job = client.submit("logs/fit", {"file": EXPORT, "assets": ASSETS, "machine_count": 27})
        assert client.wait(job.id)["machines_by_group"] == answered()[0].machines_by_group
        assert client.job_request(job.id) == {
            "file": EXPORT.name,
            "assets": ASSETS.name,
            "machine_count": "27",
        }
