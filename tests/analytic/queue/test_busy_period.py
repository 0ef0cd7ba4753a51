import numpy as np
import pytest

from roundsman.analytic.queue import busy_period, cobham, matrix_geometric
from tests.support.plants import WAIT_LAW, close_to, exponential
from tests.support.streams import ZHANG_CLASSES, assert_agree, erlang, random_stream, stream, zhang


@pytest.mark.parametrize(
    ("preemptive", "waits"), [(True, [0.054995, 1.027209, 2.516954]), (False, [0.602552, 1.075237, 1.934773])]
)
def test_zhangs_plant_matches_another_matrix_analytic_solver(preemptive, waits):
    """The waits, to six decimals, are from a separate matrix-analytic program, confirmed by simulation."""
    result = busy_period.solve(zhang(1, classes=ZHANG_CLASSES, preemptive=preemptive))
    assert [kind.mean_wait for kind in result.measures.classes] == close_to(waits, absolute=5e-7)
    assert result.margins is None


@pytest.mark.parametrize("load", [1e-5, 0.5, 0.999, 1 - 1e-8])
@pytest.mark.parametrize("seed", range(6))
def test_poisson_arrivals_match_cobham(seed, load):
    request = random_stream(np.random.default_rng(seed), 1, 1 + seed, load, lambda _, mean: exponential(mean))
    assert_agree(busy_period.solve(request), cobham.solve(request))


@pytest.mark.parametrize("load", [1e-4, 0.7, 0.9999])
@pytest.mark.parametrize("seed", range(6))
def test_one_priority_matches_the_matrix_geometric_method(seed, load):
    request = random_stream(np.random.default_rng(seed), 1, 1, load)
    assert_agree(busy_period.solve(request), matrix_geometric.solve(request), may_be_null=WAIT_LAW)


def test_a_hundred_priorities_with_one_repair_time_leave_the_overall_wait_as_it_is():
    classes = [{"share": 0.01, "priority": rank} for rank in range(1, 101)]
    shares = []
    measures = busy_period.solve(zhang(1, classes=classes), shares.append).measures
    assert measures.mean_wait == close_to(matrix_geometric.solve(zhang(1)).measures.mean_wait)
    assert (np.diff([kind.mean_wait for kind in measures.classes]) > 0).all()
    assert shares == sorted(shares)
    assert 0.99 < shares[-1] <= 1


@pytest.mark.parametrize("preemptive", [False, True])
def test_the_rarest_classes_keep_their_digits(preemptive):
    classes = [{"share": 1e-9}, {"share": 1, "priority": 2}, {"share": 1e-9, "priority": 3}]
    request = stream(1, 2, erlang(1, 3), classes=classes, preemptive=preemptive)
    assert_agree(busy_period.solve(request), cobham.solve(request))


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [(zhang(2), "/repairmen"), (stream(1, erlang(2, 30), erlang(1, 40)), "/repair_time")],
)
def test_obstacles(request_, pointer):
    assert busy_period.obstacle(request_).pointer == pointer
