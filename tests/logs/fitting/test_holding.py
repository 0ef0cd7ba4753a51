"""A distribution for a request keeps its shape, and takes the log's mean."""

import numpy as np
import pytest

from roundsman.logs.fitting.holding import held, thinned
from roundsman.models.distributions import Empirical, Hyperexponential, Lognormal, Weibull


@pytest.mark.parametrize("count", [7, 1001, 1456, 2999])
def test_thinning_keeps_the_mean_of_lumpy_times(count):
    times = np.random.default_rng(count).choice([0.25, 1, 40], count, p=[0.6, 0.35, 0.05])
    kept = thinned(times)
    assert (len(kept.samples), kept.mean_time) == (min(count, 1000), pytest.approx(times.mean(), rel=1e-12))
    assert kept.moment(2) == pytest.approx(np.mean(times**2), rel=0.01)


@pytest.mark.parametrize(
    "fitted",
    [
        Lognormal(mean=2, cv=1.5),
        Weibull(scale=2, shape=3),
        Hyperexponential(probabilities=[0.9, 0.1], means=[1, 11]),
        Empirical(samples=[1, 3]),
    ],
)
def test_holding_changes_only_the_mean(fitted):
    found = held(fitted, 5)
    assert (found.mean_time, found.squared_cv) == pytest.approx((5, fitted.squared_cv))
    assert held(fitted, 1.01 * fitted.mean_time) is fitted
