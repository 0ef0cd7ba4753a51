import numpy as np
import pytest
from scipy.linalg import expm

from roundsman.analytic.queue.phase_type import PhaseType, kron, mixture, phase_counts, phase_type_obstacle
from roundsman.analytic.queue.wait_tail import tail_quantiles
from roundsman.models.results.measures import QUANTILE_LEVELS
from tests.support.plants import close_to, constant, exponential
from tests.support.streams import batches, erlang, hyperexponential, stream, zhang

MIXED = stream(
    1,
    10,
    erlang(3, 3),
    classes=[
        {"share": 0.2},
        {"share": 0.3, "repair_time": erlang(2, 2)},
        {"share": 0.5, "repair_time": hyperexponential([0.4, 0.6], [1, 5])},
    ],
)


def decay_of(time):
    return time.moves - np.diag(time.rates)


def test_equal_branches_merge_within_a_time_and_between_classes():
    assert phase_counts(zhang(1)) == (3, 2)
    assert phase_counts(MIXED) == (1, 4)


def test_the_phases_of_a_mixture_have_its_moments():
    time = PhaseType.of(mixture(MIXED.repair_times, MIXED.shares))
    times = np.linalg.inv(-decay_of(time))
    assert times.sum(axis=1) == close_to(time.remaining)
    assert time.time_shares == close_to(time.initial @ times / MIXED.mean_repair_time)
    assert 2 * time.initial @ times @ time.remaining == close_to(
        MIXED.shares @ [own.moment(2) for own in MIXED.repair_times]
    )


@pytest.mark.parametrize(
    ("time", "phases"),
    [({"type": "gamma", "mean": 1, "cv": 0.5}, 4), ({"type": "weibull", "shape": 1, "scale": 2}, 1)],
)
def test_phase_types_are_known_under_other_names(time, phases):
    assert phase_counts(stream(1, 10, time)) == (1, phases)


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (stream(1, constant(2), 1), "/interarrival_time"),
        (stream(1, 2, {"type": "gamma", "mean": 1, "cv": 0.707}), "/repair_time"),
        (stream(1, 2, 1, classes=[{"share": 1, "repair_time": constant(0)}]), "/classes/0/repair_time"),
        (stream(1, 9, exponential(1), batch_size=batches([1, 2], [0.5, 0.5])), "/batch_size"),
    ],
)
def test_the_field_that_is_not_of_phase_type_is_named(request_, pointer):
    assert phase_type_obstacle(request_).pointer == pointer


def test_kron_is_the_kronecker_product():
    left, right = np.arange(6.0).reshape(2, 3), np.arange(4.0).reshape(4, 1)
    assert (kron(left, right) == np.kron(left, right)).all()


def test_the_tail_at_each_quantile_is_what_its_level_leaves():
    time = PhaseType.of(mixture(MIXED.repair_times, MIXED.shares))
    for name, quantile in tail_quantiles(0.7 * time.initial, decay_of(time)):
        tail = 0.7 * time.initial @ expm(decay_of(time) * quantile).sum(axis=1)
        assert tail == close_to(1 - QUANTILE_LEVELS[name], 1e-11)


def test_a_slow_phase_keeps_its_digits_beside_a_quick_one():
    """The tail is 0.2 exp(-1e9 t) + 0.08 exp(-1e-9 t), and only one term moves at either quantile."""
    quantiles = tail_quantiles(np.array([0.2, 0.08]), np.diag([-1e9, -1e-9]))
    assert quantiles.p50 == 0
    assert quantiles.p90 == close_to(1e-9 * np.log(10))
    assert quantiles.p99 == close_to(1e9 * np.log(8))
