"""The parts of the tensor train, each against the dense arrays that it stands for."""

import functools

import numpy as np
import pytest

from roundsman.analytic.patrol import dense_chain
from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.tensor_train.delay_basis import Rule, condense
from roundsman.analytic.patrol.tensor_train.pass_operator import Pass, Passed
from roundsman.analytic.patrol.tensor_train.preconditioner import Preconditioner
from roundsman.analytic.patrol.tensor_train.repair_rules import RepairRules
from roundsman.analytic.patrol.tensor_train.station_basis import SCALE, StationBasis
from roundsman.analytic.patrol.tensor_train.tensors import (
    Combination,
    compress,
    generating_function,
    independent,
    mirrored,
    shifted,
)
from roundsman.models.patrol.line import PatrolRequest
from tests.support.plants import close_to
from tests.support.random_lines import random_line


def dense(train):
    return functools.reduce(lambda left, core: np.tensordot(left, core, 1), train)[0, ..., 0]


def mixture(size, parts):
    """Make a mixture of independent laws, and its dense moments."""
    rng = np.random.default_rng(0)
    weights = rng.dirichlet(np.ones(parts))
    trains = [shifted(independent(size), rng.uniform(-0.3, 0.3, size)) for _ in range(parts)]
    return Combination(weights, trains), np.tensordot(weights, [dense(train) for train in trains], 1)


def test_compression_is_exact_at_a_rank_that_is_large_enough():
    wide, moments = mixture(size=8, parts=4)
    train = compress(wide, independent(8), rank=6)
    assert dense(train) == close_to(moments, 0, 1e-13)
    assert dense(mirrored(train)) == close_to(moments.T, 0, 1e-13)


def test_a_harsh_compression_keeps_every_stations_own_probability():
    wide, moments = mixture(size=8, parts=12)
    train = compress(wide, independent(8), rank=3)
    assert max(len(core) for core in train) == 3
    assert abs(dense(train) - moments).max() > 1e-5
    for index in [(0,) * 8, *map(tuple, np.eye(8, dtype=int))]:
        assert dense(train)[index] == close_to(moments[index], 0, 1e-14)


def test_the_generating_function_of_independent_stations_is_a_product():
    means, points = np.array([0.1, -0.2, 0.3]), np.array([[1.0, 2, 3], [0, -1, 0.5]])
    found = generating_function(shifted(independent(3), means), points)
    assert found == close_to((1 + points * means).prod(axis=1), 1e-14)


def test_a_condensed_rule_is_a_gauss_rule_with_an_orthonormal_interpolation():
    rng = np.random.default_rng(0)
    fine = Rule(rng.uniform(0, 9, 15), np.sqrt(rng.dirichlet(np.ones(15))))
    rule, interpolation = condense(fine, size=5, steepness=0.4)
    assert interpolation.T @ interpolation == close_to(np.eye(5), 0, 1e-13)
    for power in range(10):
        exact, found = (one.roots**2 @ np.log1p(0.4 * one.delays) ** power for one in (fine, rule))
        assert found == close_to(exact, 1e-12)


def test_a_pass_with_a_node_for_every_delay_is_the_dense_pass():
    line = Line.of(PatrolRequest(**random_line(4, seed=1)))
    before, after = np.array([0.1, 0.5, 0.3, 0.2]), np.array([0.4, 0.2, 0.6, 0.3])
    stopped = np.arange(16)[:, None] >> np.arange(4) & 1
    law = np.where(stopped, before, 1 - before).prod(axis=1) @ dense_chain.pass_matrices(line)[0]
    moments = [law @ ((SCALE * (stopped - after)) ** index).prod(axis=1) for index in np.ndindex(2, 2, 2, 2)]

    bases = [StationBasis(rule) for rule in RepairRules(line, negligible=0).current]
    operator = Pass(line, bases, before, after, nodes=27)
    assert operator.observe(independent(4))[0] == close_to(law @ stopped, 1e-12)
    train = compress(Passed(operator, independent(4)), independent(4), rank=6)
    assert dense(train).ravel() == close_to(moments, 0, 1e-13)


def test_a_rule_with_fewer_distinct_delays_than_nodes_is_condensed_without_loss():
    fine = Rule(np.array([0.0, 2, 2, 0, 5, 2, 5, 0]), np.full(8, 8**-0.5))
    rule, interpolation = condense(fine, size=5, steepness=1)
    assert interpolation.T @ interpolation == close_to(np.eye(5), 0, 1e-13)
    assert rule.roots**2 @ np.exp(-rule.delays) == close_to(np.exp(-fine.delays).mean(), 1e-13)


@pytest.mark.parametrize("slowest", [0.7, 0.9, 0.99, 0.997])
def test_the_preconditioner_makes_most_of_a_geometric_series_of_changes_and_no_more(slowest):
    """Independent stations whose errors shrink by `kept` in a cycle converge to 0 in every moment."""
    kept, errors = np.array([slowest, 0.1, 0.5, slowest**2]), np.array([0.1, -0.2, 0.3, 0.1])
    old, new = shifted(independent(4), errors), shifted(independent(4), kept * errors)
    left = (dense(Preconditioner(kept, [2] * 4)(old, new, rank=6)) / dense(old)).ravel()
    assert left[0] == close_to(1)
    assert -0.01 < left[1:].min() <= left[1:].max() < 0.3
