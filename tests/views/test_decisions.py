"""Plans, comparisons and the bounds of staffing, as CSV and as a report."""

import csv
import io

from roundsman.cli.report import print_report
from roundsman.models.base import no_progress
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.views.csv_table import to_csv
from tests.support.plants import constant, example, exponential


def shown(name, request, capsys):
    """Give a result, its rows in CSV, and the lines of its report."""
    operation = OPERATIONS[name]
    result = operation.run(validate(operation.request, request), no_progress).model_dump(mode="json")
    print_report(operation.view, result)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    return result, list(csv.DictReader(io.StringIO(to_csv(operation.view, result)))), lines


def test_a_plan_lists_every_number_of_itself_and_of_each_alternative(capsys):
    plan, (first, *others), lines = shown(
        "repairman/plan", example("repairman/plan/fitters-or-spares"), capsys
    )
    assert {pointer: int(first[pointer]) for pointer in plan["choice"]} == plan["choice"]
    assert float(first["holds_while.repair_time.high"]) == plan["holds_while"]["repair_time"]["high"]
    for row, other in zip(others, plan["alternatives"], strict=True):
        assert {pointer: int(row[pointer]) for pointer in plan["choice"]} == plan["choice"] | other["changes"]
        assert float(row["difference.cost.total"]) == other["difference"]["cost"]["total"]
    assert {
        "Best plan (proven optimal):",
        f"/machines/0/spares pumps {plan['choice']['/machines/0/spares']}",
    } <= set(lines)
    assert any(line.startswith("/repairmen +1; pumps: spares -1 ") for line in lines)


def test_a_plan_that_nothing_meets_says_why(capsys):
    request = example("repairman/plan/fitters-or-spares") | {"targets": {"max_labor_cost": 1}}
    _, rows, lines = shown("repairman/plan", request, capsys)
    assert [(row["meets_targets"], row["warnings"]) for row in rows] == [("false", "no_crew_qualifies")]
    assert lines[0] == "No plan qualifies."


def test_a_comparison_has_each_difference_with_its_margin_and_keeps_names_as_text(capsys):
    request = example("queue/compare/third-fitter")
    request["base"]["method"] = "simulation"
    request["scenarios"] = [{"name": "=1+1", "set": {"/repairmen": 3}}]
    result, (base, changed), lines = shown("queue/compare", request, capsys)
    margin = result["scenarios"][0]["difference_margins"]["cost"]["total"]
    assert (base["difference.cost.total"], float(changed["difference.cost.total_margin"])) == ("", margin)
    assert changed["name"] == "'=1+1"
    assert [" ± " in line for line in lines if line.startswith("=1+1")] == [True, True]


def test_staffing_shows_its_bounds_with_the_best_crew(capsys):
    result, rows, lines = shown("repairman/staffing", example("repairman/staffing/looms"), capsys)
    low, high = result["holds_while"]["downtime_cost"].values()
    assert [(row["best"], float(cell)) for row in rows if (cell := row["holds_while.downtime_cost.low"])] == [
        ("true", low)
    ]
    assert f"downtime_cost {low:.4g} {high:.4g}" in lines


def test_the_many_zones_of_a_hall_are_reported_by_size(capsys):
    stations = [{"count": 32, "uptime": exponential(90), "repair_time": constant(1)}]
    hall = {
        "stations": stations,
        "travel_times": 0.1,
        "downtime_cost": 1,
        "min_repairmen": 10,
        "max_repairmen": 10,
    }
    _, (row,), lines = shown("patrol/staffing", hall, capsys)
    assert any("3.2 2 of 4, 8 of 3 stations" in line for line in lines)
    assert row["zones"].count(" to ") == 10
