"""Patrols that are compared meet the same luck, whatever their policy and zones."""

import math

import pytest

from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol import solver
from roundsman.simulation.statistics.paired import Pairing, difference
from tests.simulation.patrol.lines import solved, stations
from tests.support.plants import assert_within_margins, constant, exponential
from tests.support.random_lines import random_line

LINE = {
    "stations": stations(8, exponential(100), {"type": "lognormal", "mean": 2, "cv": 0.8}, 0.9),
    "travel_times": 0.5,
    "downtime_cost": 1,
}
HALVES = [{"first": 0, "last": 3}, {"first": 4, "last": 7}]


def seeded(fields, **options):
    return PatrolRequest.model_validate(fields | {"simulation": {"seed": 1} | options})


def paired_runs(*requests):
    pairing = Pairing(solver.prepare, requests)
    runs = [pairing.start(request) for request in requests]
    for run in runs:
        run.extend(pairing.least_periods)
    return runs


@pytest.mark.parametrize("options", [{}, {"horizon": 2000}], ids=["steady", "finite"])
@pytest.mark.parametrize(
    ("base", "change"),
    [
        ({}, {"travel_times": 0.6}),
        ({}, {"policy": "nearest_first"}),
        ({}, {"zones": HALVES}),
        ({"policy": "oldest_first", "repairmen": 2}, {"repairmen": 3}),
    ],
    ids=["slower walking", "another policy", "zones", "one more repairman"],
)
def test_pairing_narrows_the_margin_of_a_difference(base, change, options):
    runs = paired_runs(seeded(LINE | base | change, **options), seeded(LINE | base, **options))
    unpaired = math.hypot(*(run.figures()["cost"]["total"].margin for run in runs))
    assert difference(*runs)["cost"]["total"].margin < 0.75 * unpaired


def test_a_paired_difference_agrees_with_the_exact_one():
    zoned = LINE | {"zones": HALVES}
    found = difference(*paired_runs(seeded(zoned), seeded(LINE)))
    for name in ("availability", "mean_wait", "utilization", "travel_share"):
        exact = getattr(solved(zoned).measures, name) - getattr(solved(LINE).measures, name)
        assert abs(found[name].value - exact) <= 2 * found[name].margin, name


@pytest.mark.parametrize(
    "fields",
    [
        random_line(7, 1, route="loop", repairman_cost=2, downtime_cost=3)
        | {"zones": [{"first": 5, "last": 1}, {"first": 2, "last": 2}, {"first": 3, "last": 4}]},
        {"stations": stations(8, exponential(20), constant(1)), "travel_times": 0.5, "zone_route": "loop"},
        {"stations": stations(8, exponential(20), constant(1)), "travel_times": 0.5, "zone_route": "loop"}
        | {"zones": [{"first": 0, "last": 5}, {"first": 6, "last": 7}]},
    ],
    ids=["wrapping and single", "one loop", "loops"],
)
def test_zones_that_run_side_by_side_agree_with_their_exact_solutions(fields):
    assert_within_margins(solver.solve(seeded(fields)), solved(fields))
