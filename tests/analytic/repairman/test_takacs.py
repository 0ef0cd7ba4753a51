import mpmath
import numpy as np
import pytest
from pydantic import TypeAdapter

from roundsman.analytic.quadrature import weighted_times
from roundsman.analytic.repairman import birth_death, takacs
from roundsman.models.base import no_progress
from roundsman.models.distributions import Distribution
from tests.support.fleets import fleet, group
from tests.support.plants import close_to, constant


def gamma_transform(cv):
    return lambda s: (1 + s * mpmath.mpf(cv) ** 2) ** (-(mpmath.mpf(cv) ** -2))


def triangular_transform(s):
    """Of the triangle from 0 over 1 to 2, the sum of two uniform times."""
    return (mpmath.expm1(-s) / s) ** 2


TRANSFORMS = [
    (constant(1), lambda s: mpmath.exp(-s)),
    ({"type": "gamma", "mean": 1, "cv": 0.001}, gamma_transform(0.001)),
    ({"type": "gamma", "mean": 1, "cv": 30}, gamma_transform(30)),
    ({"type": "erlang", "mean": 1, "phases": 4}, gamma_transform(0.5)),
    ({"type": "uniform", "low": 0, "high": 2}, lambda s: -mpmath.expm1(-2 * s) / (2 * s)),
    ({"type": "triangular", "low": 0, "mode": 1, "high": 2}, triangular_transform),
    (
        {"type": "hyperexponential", "probabilities": [0.75, 0.25], "means": [0.5, 2.5]},
        lambda s: 0.75 / (1 + s / 2) + 0.25 / (1 + 2.5 * s),
    ),
    ({"type": "empirical", "samples": [0, 0, 1, 3]}, lambda s: (2 + mpmath.exp(-s) + mpmath.exp(-3 * s)) / 4),
]


@pytest.mark.parametrize(
    ("repair_time", "transform"), TRANSFORMS, ids=[time["type"] for time, _ in TRANSFORMS]
)
@pytest.mark.parametrize(
    ("count", "uptime"), [(2, 0.01), (10, 10), (10, 4), (400, 399), (30, 1e13), (300, 20)]
)
def test_agrees_with_the_formula_in_80_digits(repair_time, transform, count, uptime):
    with mpmath.workdps(80):
        term = total = mpmath.mpf(1)
        for k in range(1, count):
            term *= (1 / transform(k / mpmath.mpf(uptime)) - 1) * (count - k) / k
            total += term
        wait, probability = count - 1 - uptime * (1 - 1 / total), 1 - 1 / total

    measures = takacs.solve(fleet(1, group(count, uptime, repair_time)), no_progress).measures

    assert measures.mean_wait == close_to(float(wait), 1e-10)
    assert measures.wait_probability == close_to(float(probability), 1e-10)
    assert measures.wait_to_start_quantiles is None


@pytest.mark.parametrize("uptime", [100, 4000, 5000, 6000, 1e9])
def test_agrees_with_the_birth_death_chain_for_thousands_of_machines(uptime):
    request = fleet(1, group(5000, uptime, 1))
    formula, chain = (solver.solve(request, no_progress).measures for solver in (takacs, birth_death))
    for name in ("availability", "mean_wait", "wait_probability", "utilization"):
        assert getattr(formula, name) == close_to(getattr(chain, name))


def test_repairs_that_take_no_time_cost_nothing():
    measures = takacs.solve(fleet(1, group(9, 5, constant(0))), no_progress).measures
    assert (measures.availability, measures.mean_downtime, measures.throughput_bounds.crew) == (1, 0, None)


@pytest.mark.parametrize("cv", [1e-6, 0.1, 1, 100])
def test_lognormal_points_give_its_transform(cv):
    time = TypeAdapter(Distribution).validate_python({"type": "lognormal", "mean": 2, "cv": cv})
    center, spread = time.log_parameters
    times, weights = weighted_times(time)
    for rate in (0.01, 3):
        exact = mpmath.quad(
            lambda z, s=rate: mpmath.npdf(z) * mpmath.exp(-s * mpmath.exp(center + spread * z)), range(-9, 10)
        )
        assert np.exp(-rate * times) @ weights == close_to(float(exact), 1e-12)
    assert times**2 @ weights == close_to(time.moment(2), 1e-12)


@pytest.mark.parametrize("shape", [0.1, 0.7, 2, 1000])
def test_weibull_points_give_its_transform(shape):
    time = TypeAdapter(Distribution).validate_python({"type": "weibull", "shape": shape, "scale": 2})
    times, weights = weighted_times(time)
    exact = mpmath.quad(
        lambda y: mpmath.exp(y - mpmath.exp(y) - 0.6 * mpmath.exp(y / shape)), [-40, -20, -8, *range(-3, 5)]
    )
    assert np.exp(-0.3 * times) @ weights == close_to(float(exact), 1e-11)
    assert times**2 @ weights == close_to(time.moment(2), 1e-11)
