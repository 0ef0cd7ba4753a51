"""No solver of the patrol model can ignore a field."""

import pytest

from roundsman.analytic.patrol import dense_chain, dual_chain, instant_repair, loop, one_station
from roundsman.analytic.patrol.tensor_train import solver as tensor_train
from roundsman.models.patrol.line import PatrolRequest
from roundsman.planning.solvers import METHODS, obstacle_of
from roundsman.simulation.patrol import solver as simulator
from tests.planning.fields.walk import SHARED, check_field, departures, paths_of, slower
from tests.support.plants import constant, exponential


def line(count=3, repair=1, **fields):
    station = {"count": count, "uptime": exponential(30), "repair_time": constant(repair)}
    return {"stations": [station], "travel_times": 1, **fields}


PLANTS = {
    one_station: line(1),
    instant_repair: line(repair=0),
    loop: line(route="loop"),
    dense_chain: line(),
    dual_chain: line(),
    tensor_train: line(),
    simulator: line(),
}
DEPARTURES = departures(
    SHARED
    | {
        "route": ({"route": "back_and_forth"}, "loop"),
        "travel_times": 2.0,
        "policy": "oldest_first",
        "repairmen": ({"policy": "nearest_first"}, 2),
        "zone_route": "loop",
        "per_station": False,
        "stations": lambda stations: stations * 2,
        "stations.name": "winder",
        "stations.count": 4,
        "stations.uptime": slower,
        "stations.repair_time": constant(2),
        "stations.output_rate": 3.0,
        "stations.downtime_cost": 5.0,
        "stations.success_probability": 0.8,
    }
)
CANNOT_MATTER = {one_station: {"route", "travel_times"}}
"""The repairman of a single station stands by it."""


def test_every_field_and_every_solver_is_tried():
    assert DEPARTURES.keys() == {path for path in paths_of(PatrolRequest) if not path.startswith("zones")}
    assert PLANTS.keys() == {solver for kind in METHODS[PatrolRequest] for solver in kind}
    assert not [solver for solver, plant in PLANTS.items() if obstacle_of(solver, PatrolRequest(**plant))]


@pytest.mark.parametrize("path", DEPARTURES)
@pytest.mark.parametrize("solver", PLANTS, ids=lambda solver: solver.ALGORITHM)
def test_a_field_rules_a_solver_out_or_changes_its_answer(solver, path):
    check_field(
        solver,
        PatrolRequest,
        PLANTS[solver],
        path,
        DEPARTURES[path],
        {"per_station", *CANNOT_MATTER.get(solver, ())},
    )
