"""Paired runs: each is still right on its own, and their difference is right and far more precise."""

import math

import pytest

from roundsman.simulation.crew import queue, repairman
from roundsman.simulation.statistics.paired import Pairing, difference
from tests.simulation.crew.plants import solved, stream
from tests.support.fleets import fleet, group

WEAR = {"type": "weibull", "shape": 2, "scale": 40}


def paired(simulator, requests, length=4):
    requests = [request.with_simulation(seed=1) for request in requests]
    pairing = Pairing(simulator.prepare, requests)
    runs = [pairing.start(request) for request in requests]
    for run in runs:
        assert run.extend(length * pairing.least_periods)
    return runs


@pytest.mark.parametrize(
    ("simulator", "requests"),
    [
        (repairman, [fleet(2, group(18, WEAR, time)) for time in (3, 2.9)]),
        (queue, [stream(2, 1, time) for time in (1.4, 1.35)]),
    ],
    ids=["fleet", "stream"],
)
def test_a_small_change_stands_out_from_the_noise_of_a_long_run(simulator, requests):
    base, other = paired(simulator, requests)
    truths = [solved(request).measures.mean_wait for request in requests]
    waits, found = [run.figures()["mean_wait"] for run in (base, other)], difference(other, base)["mean_wait"]
    assert all(abs(wait.value - truth) <= 2 * wait.margin for wait, truth in zip(waits, truths, strict=True))
    assert abs(found.value - (truths[1] - truths[0])) <= 2 * found.margin
    assert found.margin < 0.5 * math.hypot(*(wait.margin for wait in waits))


def test_a_figure_that_a_change_cannot_touch_differs_by_next_to_nothing():
    base, other = paired(repairman, [fleet(2, group(18, WEAR, 3), downtime_cost=cost) for cost in (1, 2)], 1)
    found = difference(other, base)["availability"]
    assert found.value == 0
    assert found.margin < base.figures()["availability"].margin / 100


def test_runs_of_unequal_length_are_compared_over_the_stage_that_they_share():
    base, other = paired(repairman, [fleet(size, group(18, WEAR, 3)) for size in (2, 3)], 1)
    before = difference(other, base)["mean_wait"]
    base.extend(8 * base.periods)
    assert tuple(difference(other, base)["mean_wait"]) == tuple(before)
