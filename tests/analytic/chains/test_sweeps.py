import numpy as np
import pytest
from scipy import sparse

from roundsman.analytic.chains import sweeps
from tests.support.plants import close_to


def two_queues(size, first_load, second_load, second_speed=1.0):
    """Return the rates of two independent finite queues, and their law, which is a product."""
    rates, laws = [], []
    for load in (first_load, second_load):
        rates.append(sparse.diags_array([np.full(size - 1, load), np.ones(size - 1)], offsets=[1, -1]))
        laws.append(load ** np.arange(size) / (load ** np.arange(size)).sum())
    return sparse.kronsum(second_speed * rates[1], rates[0], format="csr"), np.kron(*laws)


def test_a_small_chain_is_exact():
    rates, law = two_queues(10, 0.5, 1.3)
    assert sweeps.stationary(rates, 1e-3) == (close_to(law), 0)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9])
@pytest.mark.parametrize("queues", [(0.5, 0.8), (0.95, 1.1), (0.7, 0.6, 0.01)])
def test_sweeps_meet_the_tolerance_and_do_not_understate_their_error(queues, tolerance):
    rates, law = two_queues(30, *queues)
    shares = []
    found, error = sweeps.stationary(rates, tolerance, shares.append)
    assert np.abs(found - law).sum() <= error <= tolerance
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] <= 1


@pytest.mark.parametrize(("speed", "allowed"), [(1, 16), (1e-9, 400)])
def test_sweeps_that_fall_short_say_so(speed, allowed):
    rates, law = two_queues(30, 0.9, 0.5, speed)
    found, error = sweeps.stationary(rates, 1e-6, max_sweeps=allowed)
    assert 1e-6 < np.abs(found - law).sum() <= error


@pytest.mark.parametrize("step", [1, -1])
def test_a_ring_settles_in_either_direction(step):
    states = np.arange(601)
    leaving = 1.0 + states % 7
    found, error = sweeps.stationary(sparse.csr_array((leaving, (states, (states + step) % 601))), 1e-6)
    assert np.abs(found - 1 / leaving / (1 / leaving).sum()).sum() <= error
