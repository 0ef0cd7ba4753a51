import mpmath
import numpy as np
import pytest
from scipy import sparse

from roundsman.analytic.chains.gth import eliminate, geometric_sum, returns_from_above, time_spent
from tests.support.plants import close_to


def generator(rates):
    return rates - np.diag(rates.sum(axis=1))


@pytest.mark.parametrize("size", [1, 5, 48, 49, 130])
def test_time_spent_inverts_the_generator(size):
    rng = np.random.default_rng(size)
    rates, exits = rng.random((size, size)), rng.random(size)
    assert time_spent(rates, exits) == close_to(np.linalg.inv(np.diag(exits) - generator(rates)), 1e-11)


def test_time_spent_keeps_its_digits_when_the_exit_is_lost_in_rounding():
    rates = np.array([[0, 2.0], [3.0, 0]])
    with mpmath.workdps(60):
        exact = mpmath.matrix([[2, -2], [-3, 3 + mpmath.mpf(1e-20)]]) ** -1
    assert time_spent(rates, np.array([0, 1e-20])) == close_to(np.array(exact.tolist(), dtype=float), 1e-14)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_law_balances_the_flows(form):
    rng = np.random.default_rng(1)
    rates = np.triu(np.tril(rng.random((40, 40)), 3), -7)
    law = eliminate(form(rates))
    assert law.sum() == close_to(1)
    assert law @ rates == close_to(law * rates.sum(axis=1), 1e-12)


@pytest.mark.parametrize("ratio", [1e-3, 1e3])
def test_a_law_may_span_more_than_the_range_of_numbers(ratio):
    law = eliminate(sparse.diags_array([np.full(299, ratio), np.ones(299)], offsets=[1, -1]))
    falling = law if ratio < 1 else law[::-1]
    assert falling[:90] == close_to(0.999 * 1e-3 ** np.arange(90), 1e-12)


def test_states_that_are_left_for_good_have_no_probability():
    rates = np.array([[0, 1, 0, 0], [0, 0, 1, 0], [0, 3, 0, 0], [1, 0, 0, 0]], dtype=float)
    assert eliminate(rates) == close_to([0, 0.75, 0.25, 0])


def test_returns_from_above_solve_the_matrix_quadratic():
    rng = np.random.default_rng(2)
    up, within, down = rng.random((4, 4)), rng.random((4, 4)), 2 * rng.random((4, 4))
    descent = np.linalg.solve(up, returns_from_above(up, within, down))
    staying = generator(within) - np.diag((up + down).sum(axis=1))
    assert down + up @ descent @ descent == close_to(-staying @ descent, 1e-10)
    assert descent.sum(axis=1) == close_to(np.ones(4), 1e-10)


def test_geometric_sum():
    ratio = np.array([[0.5, 0.499], [0.2, 0.799]])
    assert geometric_sum(ratio) == close_to(np.linalg.inv(np.eye(2) - ratio), 1e-11)
