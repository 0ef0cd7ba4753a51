import math

import mpmath
import numpy as np
import pytest

from roundsman.analytic.queue import cobham, matrix_geometric
from tests.support.plants import WAIT_LAW, close_to
from tests.support.streams import (
    ZHANG_CLASSES,
    assert_agree,
    batches,
    erlang,
    hyperexponential,
    random_stream,
    stream,
    zhang,
)


def truncated_wait(request, longest_queue):
    """Solve hyperexponential times by a chain on (arrival branch, branches in repair, number waiting)."""
    (gaps, of_gap), (repairs, of_repair) = (
        request.interarrival_time.branches(),
        request.repair_time.branches(),
    )

    def jumps(gap, in_repair, waiting):
        def with_start(gap, others, waiting, rate):
            return [
                ((gap, tuple(sorted((*others, new))), waiting), rate * p) for new, p in enumerate(of_repair)
            ]

        for following, p in enumerate(of_gap):
            if len(in_repair) < request.repairmen:
                yield from with_start(following, in_repair, 0, p / gaps[gap])
            else:
                yield (following, in_repair, min(waiting + 1, longest_queue)), p / gaps[gap]
        for place, branch in enumerate(in_repair):
            others, rate = in_repair[:place] + in_repair[place + 1 :], 1 / repairs[branch]
            yield from with_start(gap, others, waiting - 1, rate) if waiting else [((gap, others, 0), rate)]

    states, rates = [(0, (), 0)], np.zeros((600, 600))
    for source, state in enumerate(states):
        for target, rate in jumps(*state):
            if target not in states:
                states.append(target)
            rates[source, states.index(target)] += rate
    balance = (rates - np.diag(rates.sum(axis=1)))[: len(states), : len(states)]
    balance[:, 0] = 1
    law = np.linalg.solve(balance.T, np.eye(len(states))[0])
    return law @ [waiting for _, _, waiting in states] / request.breakdown_rate


@pytest.mark.parametrize(("crew", "longest_queue"), [(1, 80), (2, 40)])
def test_zhangs_plant_without_priorities_matches_a_truncated_chain(crew, longest_queue):
    result = matrix_geometric.solve(zhang(crew))
    assert result.measures.mean_wait == close_to(truncated_wait(zhang(crew), longest_queue))
    assert result.margins is None


@pytest.mark.parametrize("load", [0.01, 0.6, 0.999, 1 - 1e-6, 1 - 1e-9])
@pytest.mark.parametrize("phases", [2, 30])
def test_erlang_arrivals_match_the_root_of_their_transform(phases, load):
    """With exponential repairs, an arrival finds a geometric number down."""
    request = stream(1, erlang(1 / load, phases), 1)
    with mpmath.workdps(60):
        mean = mpmath.mpf(request.interarrival_time.mean_time) / phases
        free = mpmath.findroot(lambda x: (1 - (1 + x * mean) ** -phases) / x - 1, (1e-12, 1), "anderson")
        root, wait = float(1 - free), float((1 - free) / free)
    result = matrix_geometric.solve(request)
    margin = result.margins.mean_wait if result.margins else 0
    assert margin <= 1e-5 * wait
    assert result.measures.mean_wait == close_to(wait, absolute=margin)
    assert result.measures.wait_probability == close_to(root)
    p95 = math.log(max(root / 0.05, 1)) / float(free)
    assert result.measures.wait_to_start_quantiles.p95 == close_to(p95, 1e-9 + margin / wait)


@pytest.mark.parametrize(
    "repair_time", [erlang(1, 60), hyperexponential([1 - 1e-6, 1e-6], [0.5, 5e5]), erlang(1e-9, 2)]
)
@pytest.mark.parametrize("interval", [1.0001, 2, 1e6])
def test_poisson_arrivals_match_pollaczek_and_khinchine(interval, repair_time):
    request = stream(1, interval, repair_time)
    assert_agree(matrix_geometric.solve(request), cobham.solve(request), may_be_null=WAIT_LAW)


@pytest.mark.parametrize("crew", [1, 3])
def test_a_wait_too_unlikely_for_a_number_is_next_to_nothing(crew):
    measures = matrix_geometric.solve(stream(crew, erlang(1e6, 90), 1)).measures
    assert 0 <= measures.wait_probability < 1e-190


def test_arrivals_that_bring_nothing_thin_the_stream():
    thinned = stream(3, 0.1, erlang(2, 2), batch_size=batches([0, 1], [0.9, 0.1]))
    assert_agree(matrix_geometric.solve(thinned), matrix_geometric.solve(stream(3, 1, erlang(2, 2))))


@pytest.mark.parametrize("seed", range(5))
def test_progress_never_goes_back(seed):
    shares = []
    matrix_geometric.solve(random_stream(np.random.default_rng(seed), 3, 1, 0.9), shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] <= 1


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (zhang(2, classes=ZHANG_CLASSES), "/classes/1/priority"),
        (stream(1, erlang(2, 2000), 1), "/interarrival_time"),
        (stream(1, 2, {"type": "gamma", "mean": 1, "cv": 1e-6}), "/repair_time"),
        (stream(50, 1, erlang(1, 5)), "/repairmen"),
        (stream(200_000, erlang(1, 2), 1), "/repairmen"),
    ],
)
def test_what_is_too_large_or_has_priorities_is_ruled_out(request_, pointer):
    assert matrix_geometric.obstacle(request_).pointer == pointer
