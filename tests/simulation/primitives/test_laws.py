"""The kernels' draws against SciPy's distributions: afresh, given an age, and met at a random moment."""

import numpy as np
import pytest
from numba import njit
from pydantic import TypeAdapter
from scipy import special, stats
from scipy.integrate import cumulative_trapezoid

from roundsman.models.distributions import Distribution
from roundsman.simulation.primitives.keyed import random_bits, stream_key, uniform
from roundsman.simulation.primitives.laws import draw, draw_interval_met, draw_remaining, law_tables
from roundsman.simulation.primitives.quantile_tables import LOG_EXPONENTIAL, NORMAL, exponential_of, quantile
from roundsman.simulation.primitives.ticks import Clock

CLOCK = Clock(1.0, 2.0**36)
DRAWS = 40_000


def hyperexponential_survival(time):
    return 0.9 * np.exp(-time) + 0.1 * np.exp(-time / 20)


CONTINUOUS = [
    ({"type": "exponential", "mean": 3}, stats.expon(scale=3).sf, 50),
    ({"type": "weibull", "shape": 3, "scale": 5}, stats.weibull_min(3, scale=5).sf, 20),
    ({"type": "weibull", "shape": 0.7, "scale": 5}, stats.weibull_min(0.7, scale=5).sf, 300),
    ({"type": "lognormal", "mean": 2, "cv": 1}, stats.lognorm(np.log(2) ** 0.5, scale=2**0.5).sf, 90),
    ({"type": "erlang", "mean": 4, "phases": 5}, stats.gamma(5, scale=0.8).sf, 7),
    ({"type": "gamma", "mean": 2, "cv": 1.5}, stats.gamma(1 / 2.25, scale=4.5).sf, 40),
    ({"type": "uniform", "low": 2, "high": 6}, stats.uniform(2, 4).sf, 5),
    ({"type": "triangular", "low": 1, "mode": 2, "high": 6}, stats.triang(0.2, 1, 5).sf, 4),
    (
        {"type": "hyperexponential", "probabilities": [0.9, 0.1], "means": [1, 20]},
        hyperexponential_survival,
        9,
    ),
]


@njit
def _sample(laws, key, age):
    values = np.empty((3, DRAWS))
    for number in range(DRAWS):
        bits = random_bits(key, number)
        values[0, number] = draw(laws, 0, bits)
        values[1, number] = draw_remaining(laws, 0, bits, age)
        values[2, number] = draw_interval_met(laws, 0, bits) * uniform(random_bits(bits, 999))
    return values


def sample(law, age):
    laws = law_tables([TypeAdapter(Distribution).validate_python(law)], CLOCK)
    return _sample(laws, stream_key(7)[0], age * CLOCK.ticks_per_unit) / CLOCK.ticks_per_unit


def assert_follows(values, survival):
    assert stats.kstest(values, lambda time: 1 - survival(time)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("law", "survival", "old"), CONTINUOUS, ids=[law["type"] for law, _, _ in CONTINUOUS]
)
def test_draws_follow_the_law_afresh_at_any_age_and_at_a_random_moment(law, survival, old):
    for age in (1.5, old):
        fresh, remaining, age_met = sample(law, age)
        assert_follows(remaining, lambda time, age=age: survival(age + time) / survival(age))
    assert_follows(fresh, survival)
    # The age at a random moment has a density in proportion to the survival function.
    grid = np.append(0, np.geomspace(1e-6, 1e4, 20_000))
    below = cumulative_trapezoid(survival(grid), grid, initial=0)
    assert_follows(age_met, lambda time: 1 - np.interp(time, grid, below / below[-1]))


def test_a_table_is_drawn_exactly_and_only_from_the_values_beyond_an_age():
    table = {"type": "discrete", "values": [0, 2, 5, 9], "probabilities": [0.1, 0.2, 0.3, 0.4]}
    fresh, remaining, _ = sample(table, 2)
    assert [np.mean(fresh == value) for value in table["values"]] == pytest.approx(
        [0.1, 0.2, 0.3, 0.4], abs=0.01
    )
    assert [np.mean(remaining == value) for value in (3, 7)] == pytest.approx([3 / 7, 4 / 7], abs=0.01)
    assert not sample(table, 9)[1].any()


@njit
def _quantiles(table, chances):
    return np.array([quantile(table, chance) for chance in chances])


def test_the_tables_of_quantiles_are_good_to_nine_decimals():
    tails = np.geomspace(2.0**-53, 0.5, 20_000)
    chances = np.concatenate([tails, 1 - tails])
    assert np.abs(_quantiles(NORMAL, chances) + special.ndtri(chances)).max() < 1e-9
    assert np.abs(_quantiles(LOG_EXPONENTIAL, chances) - np.log(-np.log(chances))).max() < 1e-9


def test_the_tabled_exponential_is_good_to_twelve_digits():
    powers = np.linspace(-700, 700, 30_001)
    found = njit(lambda values: np.array([exponential_of(x) for x in values]))(powers)
    assert np.abs(found / np.exp(powers) - 1).max() < 1e-12


def test_every_label_changes_a_key_and_their_order_counts():
    keys = [
        stream_key(seed, group, np.arange(500), name) for seed in (0, 1) for group in (0, 1) for name in "ab"
    ]
    assert len(np.unique(keys)) == 4000
