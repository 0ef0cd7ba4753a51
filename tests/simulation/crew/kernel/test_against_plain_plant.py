"""The kernel against the plain simulator, on the same random times: every figure and every job must agree."""

import json
import re

import pytest

from roundsman.models.base import no_progress
from roundsman.operations import OPERATIONS
from roundsman.simulation.crew.inputs.times import Times
from roundsman.simulation.primitives.ticks import LATEST, Clock
from tests.simulation.crew.kernel.same_draws import SameDraws
from tests.support.plain_plant import PlainPlant, measures
from tests.support.plants import close_to, constant, figures, seeds
from tests.support.random_plants import (
    WORKSHOP,
    random_plain_fleet,
    random_plant,
    random_queue,
    random_replay,
)

NOT_SIMULATED = ("quantiles", "bounds", "annual", "cost_per_unit", "seed")
LONGEST_AFTERMATH = 20_000
"""A job that is still open so long after the horizon can never be done, and its plant should be refused."""


def answer(name, request):
    operation = OPERATIONS[name]
    return operation.run(operation.request.model_validate(request), no_progress)


def plain_run(request, replication=0):
    options = request["simulation"]
    run = PlainPlant(request, SameDraws(options["seed"], replication), options["horizon"])
    assert not run.run(until=options["horizon"] + LONGEST_AFTERMATH).jobs
    return run


def as_floats(tree):
    return figures(json.loads(json.dumps(tree, default=float)))


def assert_same(found, expected):
    """Compare all figures. The tolerance is for lines, where the kernel rounds times to its ticks."""
    found = {
        path: one for path, one in figures(found).items() if not any(name in path for name in NOT_SIMULATED)
    }
    assert found == close_to(as_floats(expected), 1e-7, absolute=1e-7)


def check_plant(request):
    run = plain_run(request)
    assert_same(answer("repairman/trace", request), {"ledger": measures.trace(run)})
    assert_same(answer("repairman/evaluate", request).measures, measures.measures(run))


def check_queue(request):
    run = plain_run(request)
    assert_same(answer("queue/evaluate", request).measures, measures.measures(run))
    assert_same(answer("queue/trace", request), measures.ledger(run))


def check_replay(request):
    last = max(one["time"] for one in request["breakdowns"])
    assert_same(answer("queue/replay", request), measures.ledger(PlainPlant(request, None, last).run()))


@pytest.mark.parametrize("seed", seeds(20, 80))
def test_a_random_plant(seed):
    check_plant(random_plant(seed))


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("features", [[], *([one] for one in WORKSHOP), WORKSHOP], ids="+".join)
def test_each_feature_alone_and_all_together(features, seed):
    check_plant(random_plant(seed, features))


@pytest.mark.parametrize("seed", seeds(6, 14))
def test_a_plain_fleet_which_has_a_loop_of_its_own(seed):
    check_plant(random_plain_fleet(seed))


@pytest.mark.parametrize("seed", seeds(15, 60))
def test_a_random_queue_and_a_random_replay(seed):
    check_queue(random_queue(seed))
    check_replay(random_replay(seed))


def check_replications(request):
    """Compare the figures that are means over time, for which pooling replications is taking their mean."""
    runs = [plain_run(request, replication) for replication in range(3)]
    each = [as_floats(measures.measures(run)) for run in runs]
    paths = [
        path for path in each[0] if re.search("cost|_rate$|machines_|throughput|lost_output|level", path)
    ]
    expected = {path: sum(one[path] for one in each) / 3 for path in paths if "fill_rate" not in path}
    thrice = request | {"simulation": request["simulation"] | {"replications": 3}}
    found = figures(answer("repairman/evaluate", thrice).measures)
    assert_same({path: found[path] for path in expected}, expected)


@pytest.mark.parametrize("seed", seeds(2, 6))
def test_a_replication_leaves_nothing_behind_for_the_next(seed):
    check_replications(random_plant(seed, WORKSHOP))


@pytest.mark.parametrize("seed", seeds(2, 6))
def test_the_same_while_the_clock_is_set_back_again_and_again(seed, monkeypatch):
    """With ticks this fine the clock passes its limit after 64 time units."""
    monkeypatch.setattr(Times, "clock", lambda times: Clock(4096.0, LATEST / 64 / 4096))
    for check, request in ((check_plant, random_plant(seed, WORKSHOP)), (check_queue, random_queue(seed))):
        check(request | {"simulation": request["simulation"] | {"horizon": 300}})


@pytest.mark.parametrize("at_shift_end", ["suspend", "finish"])
def test_the_same_while_the_pool_of_jobs_grows(at_shift_end):
    periods = [{"start": 1, "end": 9, "repairmen": 30}, {"start": 9, "end": 12, "repairmen": 3}]
    request = {
        "shifts": {"cycle": 24, "periods": periods, "at_shift_end": at_shift_end},
        "preemptive": True,
        "interarrival_time": constant(15),
        "batch_size": {"values": [2, 90], "probabilities": [0.25, 0.75]},
        "repair_time": {"type": "empirical", "samples": [1, 2, 9]},
        "classes": [{"share": 0.25, "priority": 1}, {"share": 0.75, "priority": 2}],
        "simulation": {"seed": 2, "horizon": 50, "replications": 1},
    }
    assert answer("queue/trace", request).totals.max_queue_length > 64
    check_queue(request)
