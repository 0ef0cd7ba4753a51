"""A line with given zones, against each zone sent as a line of its own."""

import pytest

from roundsman.models.base import no_progress
from roundsman.models.patrol.line import LayoutRequest, PatrolRequest, PatrolStaffingRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.planning.evaluation import evaluate, needs_job
from roundsman.planning.patrol.zones.staffing import staff_line
from tests.support.plants import close_to, constant, exponential
from tests.support.random_lines import random_line

WINDER = {"uptime": exponential(40), "repair_time": constant(2)}
WORN = {"uptime": {"type": "weibull", "shape": 2, "scale": 40}, "repair_time": constant(2)}
SEEDED = {"simulation": {"seed": 1, "precision": 0.05}}


def zones(*ends):
    return [{"first": first, "last": last} for first, last in ends]


def winders(count, **fields):
    return {"stations": [WINDER | {"count": count}], "travel_times": 1, **fields}


def evaluated(fields):
    return evaluate(validate(PatrolRequest, fields))


def availabilities(*results):
    return [station.availability for result in results for station in result.measures.stations]


def test_each_zone_performs_like_a_line_of_its_own_in_whatever_order_they_are_sent():
    fields = random_line(7, 1, repairman_cost=5, downtime_cost=3)
    line, gaps = fields["stations"], fields["travel_times"]
    alone = [
        evaluated(fields | {"stations": line[first:end], "travel_times": gaps[first : end - 1]})
        for first, end in [(0, 3), (3, 4), (4, 7)]
    ]
    result = evaluated(fields | {"zones": zones((4, 6), (0, 2), (3, 3))})
    assert availabilities(result) == availabilities(*alone)
    assert result.measures.cost.total == close_to(sum(one.measures.cost.total for one in alone))
    assert (result.method, result.margins, result.measures.cycle_time) == ("analytic", None, None)


@pytest.mark.parametrize("route", ["back_and_forth", "loop"])
def test_a_zone_that_is_a_loop_is_closed_by_one_more_gap(route):
    result = evaluated(winders(8, route=route, zone_route="loop", zones=zones((0, 4), (5, 7))))
    assert availabilities(result) == availabilities(
        *(evaluated(winders(size, route="loop")) for size in (5, 3))
    )
    assert evaluated(winders(8, route=route, zone_route="loop")) == evaluated(winders(8, route="loop"))


@pytest.mark.parametrize("ends", [(0, 4), (3, 2)])
def test_a_zone_that_holds_a_whole_loop_is_that_loop(ends):
    fields = random_line(5, 1, route="loop") | SEEDED
    assert evaluated(fields | {"zones": zones(ends)}) == evaluated(fields)


@pytest.mark.parametrize(
    "fields",
    [
        random_line(6, 1, route="loop") | {"travel_times": [1, 1, 30, 30, 1, 1]},
        winders(9, zone_route="loop"),
        {"stations": [WORN | {"count": 9}], "travel_times": 1},
    ],
    ids=["wrapping", "loops", "simulated"],
)
def test_the_zones_that_staffing_returns_can_be_sent_back(fields):
    fields = fields | SEEDED | {"repairman_cost": 1, "downtime_cost": 2}
    (option,) = staff_line(
        validate(PatrolStaffingRequest, fields | {"min_repairmen": 2, "max_repairmen": 2})
    ).options
    assert evaluated(fields | {"zones": [zone.model_dump() for zone in option.zones]}) == option.result


def test_like_zones_share_one_run_and_its_error_but_keep_their_names():
    line = [WORN | {"name": f"s{index}"} for index in range(6)]
    result = evaluated({"stations": line, "travel_times": 1, "zones": zones((0, 2), (3, 5))} | SEEDED)
    alone = evaluated({"stations": line[:3], "travel_times": 1} | SEEDED)
    assert [station.name for station in result.measures.stations] == [f"s{index}" for index in range(6)]
    assert availabilities(result)[:3] == availabilities(result)[3:]
    assert result.simulation.breakdowns < 1.5 * alone.simulation.breakdowns
    assert result.margins.machines_down == close_to(2 * alone.margins.machines_down, 0.4)


@pytest.mark.parametrize(
    "other",
    [{"repair_time": exponential(2)}, {"success_probability": 0.5}, {"output_rate": 2}, {"downtime_cost": 9}],
)
def test_zones_with_the_same_mean_times_need_not_be_alike(other):
    halves = [WINDER | {"count": 3}, WINDER | {"count": 3} | other]
    fields = {"travel_times": 1, "downtime_cost": 1}
    result = evaluated(fields | {"stations": halves, "zones": zones((0, 2), (3, 5))}).measures
    alone = [evaluated(fields | {"stations": [half]}).measures for half in halves]
    assert result.throughput == close_to(sum(one.throughput for one in alone))
    assert result.cost.total == close_to(sum(one.cost.total for one in alone))
    assert not validate(PatrolRequest, fields | {"stations": halves}).has_like_stations


def test_in_each_zone_its_repairman_may_walk_to_calls():
    result = evaluated(winders(9, policy="nearest_first", zones=zones((0, 7), (8, 8))) | SEEDED)
    alone = evaluated(winders(8, policy="nearest_first") | SEEDED)
    down = alone.measures.machines_down + 2 / 42
    assert abs(result.measures.machines_down - down) <= 2 * (
        alone.margins.machines_down + result.margins.machines_down
    )
    assert result.measures.stations[8].mean_wait == 0


def test_only_zones_that_are_quick_to_solve_are_answered_at_once():
    hall = winders(
        1000, zone_route="loop", zones=zones(*((first, first + 99) for first in range(0, 1000, 100)))
    )
    assert not needs_job(validate(PatrolRequest, hall))
    assert needs_job(validate(PatrolRequest, hall | {"stations": [WINDER | {"count": 999}, WORN]}))


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"stations": [WINDER | {"count": 2}, WINDER, WORN]}, "/stations/2/uptime"),
        (
            {"stations": [WINDER | {"count": 4, "success_probability": 0.5}], "zone_route": "loop"},
            "/zone_route",
        ),
    ],
)
def test_a_zone_without_an_analytic_solver_is_refused_in_the_terms_of_the_request(fields, pointer):
    fields = fields | {"travel_times": 1, "zones": zones((0, 1), (2, 3)), "method": "analytic"}
    with pytest.raises(RoundsmanError, match=pointer) as refusal:
        needs_job(validate(PatrolRequest, fields))
    assert pointer in refusal.value.pointers


@pytest.mark.parametrize(
    ("model", "changes", "pointer", "words"),
    [
        (PatrolRequest, {"zones": zones((0, 1), (3, 5))}, "/zones", "Station 2 is in no zone"),
        (PatrolRequest, {"zones": zones((0, 3), (3, 5))}, "/zones", "Station 3 is in zones 0 and 1"),
        (PatrolRequest, {"zones": zones((1, 3), (4, 6))}, "/zones/1/last", "from 0 to 5"),
        (PatrolRequest, {"zones": zones((4, 1), (2, 3))}, "/zones/0/last", "route `loop`"),
        (PatrolRequest, {"zones": []}, "/zones", "at least 1"),
        (
            PatrolRequest,
            {"zones": zones((0, 2), (3, 5)), "travel_times": [1, 1, 1, 0, 0]},
            "/travel_times",
            "zone 1",
        ),
        (PatrolRequest, {"zone_route": "loop", "travel_times": [1] * 5}, "/travel_times", "`zone_route`"),
        (PatrolRequest, {"repairmen": 2}, "/repairmen", "`policy`"),
        (
            PatrolRequest,
            {"repairmen": 2, "policy": "oldest_first", "zones": zones((0, 5))},
            "/repairmen",
            "`zones`",
        ),
        (
            PatrolRequest,
            {"repairmen": 2, "policy": "oldest_first", "zone_route": "loop"},
            "/repairmen",
            "`zone_route`",
        ),
        (
            PatrolStaffingRequest,
            {"policy": "oldest_first", "zone_route": "loop"},
            "/zone_route",
            "cuts no zones",
        ),
        (PatrolStaffingRequest, {"zones": zones((0, 5))}, "/zones", "Did you mean `zoned`"),
        (PatrolStaffingRequest, {"policy": "oldest_first", "repairmen": 2}, "/repairmen", "Remove"),
        (
            PatrolStaffingRequest,
            {"stations": [WINDER | {"count": 200}, WORN]},
            "/stations",
            "is 200, or 10,000",
        ),
        (LayoutRequest, {"zones": zones((0, 5))}, "/zones", "Remove"),
        (LayoutRequest, {"zone_route": "loop"}, "/zone_route", "Remove"),
        (LayoutRequest, {"policy": "oldest_first", "repairmen": 2}, "/repairmen", "Remove"),
    ],
)
def test_a_combination_that_is_not_supported_is_refused_by_name(model, changes, pointer, words):
    with pytest.raises(RoundsmanError, match=words) as refusal:
        validate(model, winders(6, downtime_cost=1) | changes)
    assert refusal.value.pointers == [pointer]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("evaluate", {}),
        ("evaluate", {"zones": zones((0, 1), (2, 3))}),
        ("evaluate", {"method": "simulation"}),
        ("evaluate", {"policy": "nearest_first", "repairmen": 2}),
        ("staffing", {}),
        ("staffing", {"policy": "nearest_first", "max_repairmen": 2}),
        ("layout", {}),
    ],
)
def test_the_stations_can_be_left_out_of_every_evaluation(name, changes):
    operation, fields = OPERATIONS[f"patrol/{name}"], winders(4, downtime_cost=1) | SEEDED | changes
    whole, brief = (
        operation.run(validate(operation.request, fields | {"per_station": wanted}), no_progress)
        for wanted in (True, False)
    )
    assert '"stations"' in whole.model_dump_json()
    assert '"stations"' not in brief.model_dump_json()
    documents = [result.model_dump(mode="json") for result in (whole, brief)]
    assert type(brief).model_validate(documents[1]) == brief
    plants = [[row for row in operation.view.rows(one) if row.get("scope") != "station"] for one in documents]
    assert plants[0] == plants[1]
    assert list(operation.view.report(documents[1]))
