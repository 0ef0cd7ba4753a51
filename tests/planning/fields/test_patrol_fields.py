"""No solver of the patrol model, and neither of its searches, can ignore a field."""

import copy

import pytest

from roundsman.analytic.patrol import dense_chain, dual_chain, instant_repair, loop, one_station
from roundsman.analytic.patrol.tensor_train import solver as tensor_train
from roundsman.models.base import no_progress
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.planning.evaluation import admit
from roundsman.planning.solvers import METHODS, obstacle_of
from roundsman.simulation.patrol import solver as simulator
from tests.planning.fields.walk import (
    HOW_TO_COMPUTE,
    QUICK,
    SHARED,
    check_field,
    departures,
    paths_of,
    put,
    slower,
)
from tests.support.plants import constant, exponential


def line(count=3, repair=1, **fields):
    station = {"count": count, "uptime": exponential(30), "repair_time": constant(repair)}
    return {"stations": [station], "travel_times": 1, **fields}


HALVES = [{"first": 0, "last": 1}, {"first": 2, "last": 3}]
BY_ZONE = admit(PatrolRequest(**line(4, zones=HALVES)))
PLANTS = {
    "one station": (one_station, line(1)),
    "instant repair": (instant_repair, line(repair=0)),
    "loop": (loop, line(route="loop")),
    "dense chain": (dense_chain, line()),
    "dual chain": (dual_chain, line()),
    "tensor train": (tensor_train, line()),
    "by zone": (BY_ZONE, line()),
    "simulated round": (simulator, line()),
    "simulated calls": (simulator, line(policy="nearest_first")),
}
WRAPPED = [{"first": 1, "last": 2}, {"first": 3, "last": 0}]
OF_A_LINE = SHARED | {
    "route": ({"route": "back_and_forth"}, "loop"),
    "travel_times": 2.0,
    "policy": "oldest_first",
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
DEPARTURES = departures(
    OF_A_LINE
    | {
        "repairmen": ({"policy": "nearest_first"}, 2),
        "zone_route": ({"route": "back_and_forth"}, "loop"),
        "zones": ({"stations.count": 4}, HALVES),
        "zones.cycle_time": ({"stations.count": 4, "zones": HALVES}, 2.5),
    }
)
ENDS_OF_ZONES = {"zones.first", "zones.last"}
"""Neither can change alone, for every station must stay in one zone. A test below moves both."""
CANNOT_MATTER = {"zones.cycle_time", "per_station"}
"""The first is allowed and not read. The second changes no figure, and `planning.evaluation` sees to it."""


def test_every_field_and_every_solver_is_tried():
    assert DEPARTURES.keys() | ENDS_OF_ZONES == paths_of(PatrolRequest)
    assert {solver for solver, _ in PLANTS.values()} == {BY_ZONE}.union(*METHODS[PatrolRequest])
    assert not [solver for solver, plant in PLANTS.values() if obstacle_of(solver, PatrolRequest(**plant))]


@pytest.mark.parametrize("path", DEPARTURES)
@pytest.mark.parametrize("name", PLANTS)
def test_a_field_rules_a_solver_out_or_changes_its_answer(name, path):
    solver, plant = PLANTS[name]
    # The repairman of a single station stands by it.
    cannot_matter = CANNOT_MATTER | ({"route", "travel_times"} if solver is one_station else set())
    check_field(solver, PatrolRequest, plant, path, DEPARTURES[path], cannot_matter)


@pytest.mark.parametrize("solver", [BY_ZONE, simulator], ids=lambda solver: solver.ALGORITHM)
def test_the_ends_of_zones_change_the_answer(solver):
    ring = line(4, route="loop", travel_times=[1, 2, 3, 4], simulation=QUICK)
    one, other = (
        solver.solve(PatrolRequest(**ring, zones=zones), no_progress) for zones in (HALVES, WRAPPED)
    )
    assert other.measures.mean_wait > 1.2 * one.measures.mean_wait


UNLIKE = {
    "stations": [{"uptime": exponential(life), "repair_time": constant(1)} for life in (10, 90)],
    "travel_times": 1,
    "downtime_cost": 20,
}
OF_A_SEARCH = OF_A_LINE | {"stations.count": 2}
REFUSED = [
    f"targets.{name}"
    for name in (
        *("min_response_share", "min_planned_work_done", "min_full_strength_share", "min_throughput"),
        *("max_stock_cost", "min_fill_rate", "min_on_time_share"),
    )
]
OF_STAFFING = OF_A_SEARCH | {
    "zone_route": ({"stations.count": 2, "max_repairmen": 1}, "loop"),
    "min_repairmen": 2,
    "max_repairmen": 1,
    "sensitivity": ({"policy": "oldest_first", "max_repairmen": 1}, True),
    "targets": {"min_availability": 0.99},
    "targets.min_availability": 0.99,
    "targets.max_mean_wait": 0.1,
    "targets.max_utilization": 0.01,
    "targets.max_labor_cost": ({"repairman_cost": 1}, 1.5),
    "zoned": ({"policy": "oldest_first", "stations.count": 2}, True),
    **dict.fromkeys(REFUSED, 0.9),
}
THREE = {
    "stations": [
        *UNLIKE["stations"],
        {"uptime": exponential(40), "repair_time": constant(1), "output_rate": 99},
    ]
}
OF_A_LAYOUT = OF_A_SEARCH | {"objective": (THREE, "throughput"), "fixed": (THREE, [0])}
SEARCHES = {"patrol/staffing": departures(OF_STAFFING), "patrol/layout": departures(OF_A_LAYOUT)}


@pytest.mark.parametrize("name", SEARCHES)
def test_every_field_of_a_search_is_tried(name):
    assert SEARCHES[name].keys() == paths_of(OPERATIONS[name].request)


@pytest.mark.parametrize(
    ("name", "path"),
    [(name, path) for name, paths in SEARCHES.items() for path in paths if path not in HOW_TO_COMPUTE],
)
def test_a_search_refuses_a_field_or_it_changes_the_answer(name, path):
    operation, (setting, value) = OPERATIONS[name], SEARCHES[name][path]
    before = copy.deepcopy(UNLIKE) | {"simulation": QUICK | {"precision": 0.5}}
    for other, its_value in setting.items():
        put(other, its_value)(before)
    after = copy.deepcopy(before)
    put(path, value)(after)

    def answer(fields):
        return operation.run(validate(operation.request, fields), no_progress)

    if path in REFUSED:
        with pytest.raises(RoundsmanError) as refusal:
            answer(after)
        assert refusal.value.pointers == ["/" + path.replace(".", "/")]
    else:
        assert answer(after) != answer(before)
