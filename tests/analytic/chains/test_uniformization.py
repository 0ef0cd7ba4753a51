import math

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

from roundsman.analytic.chains.uniformization import advance
from tests.support.plants import close_to


@pytest.mark.parametrize("duration", [0.0, 1e-3, 2.0, 30_000.0])
def test_it_gives_the_matrix_exponential_and_its_integral(duration):
    rng = np.random.default_rng(1)
    births, deaths = np.append(rng.random(4), 0), np.append(0, rng.random(4))
    bordered = block_diag(
        np.diag(births[:-1], 1) + np.diag(deaths[1:], -1) - np.diag(births + deaths), 0 * np.eye(5)
    )
    bordered[:5, 5:] = np.eye(5)
    exact, laws = expm(bordered * duration), np.eye(5)
    assert advance(laws, births, deaths, duration) == close_to(exact[:5, 5:], 1e-9, 1e-18)
    assert laws == close_to(exact[:5, :5], 1e-9, 1e-18)


def test_tiny_probabilities_keep_their_digits():
    """Births at the rate 1 are a Poisson stream."""
    law = np.eye(1, 12)
    advance(law, np.append(np.ones(11), 0), np.zeros(12), 1e-8)
    assert law[0, :11] == close_to([math.exp(-1e-8) * 1e-8**k / math.factorial(k) for k in range(11)], 1e-13)
