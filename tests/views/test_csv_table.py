"""Results as CSV."""

import csv
import io

import pytest

from roundsman.examples import example_files
from roundsman.views.csv_table import to_csv
from roundsman.views.results.ledger import LEDGER
from tests.support.calls import EVALUATE, one_machine, problem
from tests.support.plants import close_to, constant, example, exponential

AS_CSV = {"Accept": "text/csv"}
WAIT = {"Prefer": "wait=100"}


def rows_of(reply):
    assert reply.headers["content-type"] == "text/csv; charset=utf-8", reply.text
    return list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"), newline="")))


def table(service, route, request):
    return rows_of(service.http.post(route, json=request, headers=AS_CSV | WAIT))


def replay(*machines):
    return {
        "repairmen": 1,
        "breakdowns": [{"time": 0, "repair_time": 2, "machine": name} for name in machines],
    }


def test_an_evaluation_lists_the_plant_and_its_groups(service):
    plant, group = table(
        service, EVALUATE, one_machine(name="press") | {"time_unit": "day", "downtime_cost": 8}
    )
    assert (plant["scope"], group["scope"], group["index"], group["name"]) == ("plant", "group", "0", "press")
    assert (float(plant["availability"]), float(plant["cost.total"])) == (close_to(0.75), close_to(2))
    assert (group["time_unit"], group["method"]) == ("day", "analytic")
    assert not [column for column in plant if column.endswith("_margin")]


def test_a_simulated_figure_has_its_margin_beside_it_and_its_warnings(service):
    request = one_machine(count=3) | {
        "method": "simulation",
        "simulation": {"max_breakdowns": 20_000, "precision": 1e-4},
    }
    reply = service.http.post(EVALUATE, json=request, headers=WAIT)
    result, rows = reply.json(), rows_of(service.http.get(reply.headers["content-location"], headers=AS_CSV))
    columns = list(rows[0])
    assert columns[columns.index("mean_wait") + 1] == "mean_wait_margin"
    assert float(rows[1]["mean_wait_margin"]) == result["margins"]["groups"][0]["mean_wait"] > 0
    assert rows[1]["confidence"] == "0.95"
    assert rows[1]["warnings"].split() == [warning["code"] for warning in result["warnings"]] != []


def test_staffing_lists_unstable_crews_too_and_marks_the_best(service):
    request = {
        "interarrival_time": exponential(1),
        "repair_time": exponential(1),
        "max_repairmen": 3,
        "targets": {"max_mean_wait": 0.5},
    }
    rows = table(service, "/v1/queue/staffing", request)
    assert [(row["repairmen"], row["stable"], row["best"]) for row in rows] == [
        ("1", "false", "false"),
        ("2", "true", "true"),
        ("3", "true", "false"),
    ]
    assert (rows[0]["mean_wait"], float(rows[1]["mean_wait"])) == ("", close_to(1 / 3))


def test_pooling_lists_each_pool_size(service):
    rows = table(service, "/v1/repairman/pooling", one_machine(count=4) | {"repairmen": 2})
    assert [(row["pool_size"], row["pools"]) for row in rows] == [("1", "2"), ("2", "1")]


def test_zones_are_written_so_that_no_spreadsheet_sees_a_date(service):
    stations = [{"count": 4, "uptime": exponential(50), "repair_time": constant(1)}]
    request = {"stations": stations, "travel_times": 1, "downtime_cost": 1, "max_repairmen": 2}
    assert [row["zones"] for row in table(service, "/v1/patrol/staffing", request)] == [
        "0 to 3",
        "0 to 1 | 2 to 3",
    ]


def test_a_layout_tells_where_each_station_came_from(service):
    stations = [
        {"name": f"s{mean}", "uptime": exponential(mean), "repair_time": constant(1)} for mean in (5, 90, 80)
    ]
    rows = table(service, "/v1/patrol/layout", {"stations": stations, "travel_times": 1})
    best = [row for row in rows if (row["layout"], row["scope"]) == ("best", "station")]
    assert [row["name"] for row in best] == [stations[int(row["index_as_sent"])]["name"] for row in best]
    assert (len(rows), best[1]["name"]) == (8, "s5")


def test_a_ledger_has_a_row_for_each_breakdown(service):
    rows = table(service, "/v1/queue/replay", replay('a, "b"\nc', "Größe"))
    assert [(row["machine"], float(row["wait"]), row["time_unit"]) for row in rows] == [
        ('a, "b"\nc', 0, "hour"),
        ("Größe", 2, "hour"),
    ]


def test_an_empty_ledger_keeps_its_header():
    assert to_csv(LEDGER, {"ledger": [], "time_unit": "hour", "warnings": []}).startswith(
        "time,repair_time,start,"
    )


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "  =1", "\r=1", "\uff1d1"])
def test_a_name_cannot_be_a_formula(service, name):
    assert table(service, "/v1/queue/replay", replay(name))[0]["machine"].startswith("'" + name[0])


@pytest.mark.parametrize("name", ["a;=1+1;", "a\t=1+1"])
def test_a_name_stays_one_cell_where_the_list_separator_is_not_a_comma(service, name):
    reply = service.http.post("/v1/queue/replay", json=replay(name), headers=AS_CSV)
    cells = [cell for row in csv.reader(io.StringIO(reply.text), delimiter=name[1]) for cell in row]
    assert not [cell for cell in cells if cell.startswith("=")]


def test_errors_stay_json_and_a_fit_is_no_table(service):
    problem(
        service.http.post(EVALUATE, json=example("queue/evaluate/zhang"), headers=AS_CSV),
        422,
        "invalid-request",
    )
    log = example_files("logs/fit")[0].read_bytes()
    problem(service.http.post("/v1/logs/fit", files={"file": log}, headers=AS_CSV), 406, "not-acceptable")
