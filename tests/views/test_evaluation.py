"""The rows and the report of an evaluation with a year, a workshop and a line."""

import csv
import io

from roundsman.models.crew.repairman import RepairmanEvaluation
from roundsman.views.csv_table import to_csv
from roundsman.views.results.evaluation import EVALUATION


def figures(scale=1.0, filler=10.0):
    stations = [
        {"name": "filler", "lost_output": filler * scale},
        {"name": "packer", "lost_output": 30 * scale},
    ]
    causes = {"repair": 30 * scale, "waiting_for_crew": 10 * scale, "planned": 0}
    return {
        "groups": [{"name": "filler"}, {"name": "packer"}],
        "cost": {"total": 7 * scale},
        "annual": {
            "cost": {"labor": 5000 * scale, "total": 7000 * scale, "stock": 0},
            "breakdowns": 90 * scale,
        },
        "crews": [{"name": "day", "cost": 1 * scale, "headcount": 4}],
        "parts": [{"name": "belt", "fill_rate": 0.9 * scale, "cost": 2 * scale}],
        "equipment": [{"name": "bay", "cost": 3 * scale}],
        "backlog": [{"open_jobs": 6 * scale, "cost": 4 * scale}],
        "lines": [
            {"lost_output": 40 * scale, "lost_output_by": causes, "cost": 5 * scale, "stations": stations}
        ],
    }


def evaluation(**changes):
    frame = {"time_unit": "hour", "method": "simulation", "algorithm": ""}
    return RepairmanEvaluation(measures=figures(**changes), margins=figures(0.1), **frame).model_dump()


def test_every_item_has_a_row_with_its_cost_under_the_item_of_the_plant():
    rows = list(csv.DictReader(io.StringIO(to_csv(EVALUATION, evaluation()))))
    by_scope = {row["scope"]: row for row in rows}
    items = {
        "crew": "labor",
        "part": "stock",
        "equipment": "equipment",
        "backlog": "backlog",
        "line": "total",
    }
    assert [float(by_scope[scope][f"cost.{item}"]) for scope, item in items.items()] == [1, 2, 3, 4, 5]
    assert (by_scope["part"]["cost.stock_margin"], by_scope["plant"]["annual.cost.total"]) == (
        "0.2",
        "7000.0",
    )
    assert [(row["line"], row["name"]) for row in rows if row["scope"] == "station"] == [
        ("0", "filler"),
        ("0", "packer"),
    ]


def test_a_report_leads_with_the_total_for_a_year():
    title, year, *rest = EVALUATION.report(evaluation())
    assert title == "In a year:"
    assert year.lines == [
        ["cost.total", "7000 ± 700"],
        ["cost.labor", "5000 ± 500"],
        ["breakdowns", "90.0 ± 9.0"],
    ]
    assert {"Crews:", "Parts:", "Equipment:", "Backlog:"} <= {one for one in rest if isinstance(one, str)}


def test_a_report_names_the_station_to_improve_and_what_waiting_for_the_crew_loses():
    def words(**changes):
        return " ".join(one for one in EVALUATION.report(evaluation(**changes)) if isinstance(one, str))

    assert 'Improve station "packer" first. It loses 30.0 ± 3.0 units per hour, 75%' in words()
    assert "Waiting for the crew loses 10.0 ± 1.0 units per hour, 25%" in words()
    assert "may lose as much" not in words()
    assert 'Station "filler" may lose as much' in words(filler=27.0)
