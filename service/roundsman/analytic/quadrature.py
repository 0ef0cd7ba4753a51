"""Replace the distribution of a time X by a few hundred weighted times, for Laplace transforms.

They give E[f(sX)] to rounding for any s > 0, where f is exp(-x) or that function less its first Taylor
terms. Against the logarithm of the time, both f and the densities are smooth and die out at both ends, and
there the trapezoid rule converges geometrically (Trefethen and Weideman, 2014, "The exponentially convergent
trapezoidal rule").

A bounded density has corners, so it gets Gauss's rule on panels that halve toward its shortest time.
"""

import math

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.distributions import (
    Discrete,
    Distribution,
    Empirical,
    Hyperexponential,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)

_STEP = 0.2
"""The trapezoid rule's step in the logarithm; its error is about exp(-pi**2 / step)."""
_SHORTEST = -42.0
"""Logarithm of a share, of the mean or of the probability, that is too small to matter."""
_USUAL_COUNT = 300


def weighted_times(time: Distribution) -> tuple[Floats, Floats]:
    """Return times and their probabilities; those of a discrete distribution are its own."""
    if (atoms := time.atoms()) is not None:
        return atoms
    if isinstance(time, Lognormal):
        center, spread = time.log_parameters
        scores = np.arange(-9, 9 + 2 * spread, _STEP * min(2, 1 / spread))
        times, density = np.exp(center + spread * scores), np.exp(-(scores**2) / 2)
    elif isinstance(time, Weibull):
        logs = np.arange(_SHORTEST, math.log(50 + 6 / time.shape), _STEP * min(1, time.shape))
        times, density = time.characteristic_life * np.exp(logs / time.shape), np.exp(logs - np.exp(logs))
    elif isinstance(time, Uniform | Triangular):
        times, density = _bounded(time)
    elif isinstance(time, Hyperexponential):
        (means, shares), (unit_times, unit_density) = time.branches(), _unit_gamma(1)
        times, density = np.outer(means, unit_times).ravel(), np.outer(shares, unit_density).ravel()
    else:
        unit_times, density = _unit_gamma(getattr(time, "cv", None) or math.sqrt(time.squared_cv))
        times = time.mean_time * unit_times
    weights = density * (time.mean_time / (density @ times))
    too_short_to_matter = max(1 - math.fsum(weights), 0.0)
    return np.append(times, 0.0), np.append(weights, too_short_to_matter)


def count_times(time: Distribution) -> int:
    """Tell roughly how many times `weighted_times` returns, for estimates of run time."""
    if isinstance(time, Empirical):
        return len(time.samples)
    if isinstance(time, Discrete):
        return len(time.values)
    return _USUAL_COUNT * (len(time.probabilities) if isinstance(time, Hyperexponential) else 1)


def _unit_gamma(cv: float) -> tuple[Floats, Floats]:
    low = max(_SHORTEST, _SHORTEST * cv**2 - 9 * cv)
    logs = np.arange(low, math.log1p(10 * cv + 55 * cv**2), _STEP * min(1, 2 * cv))
    return np.exp(logs), np.exp((logs - np.expm1(logs)) / cv**2)


def _bounded(time: Uniform | Triangular) -> tuple[Floats, Floats]:
    width = time.high - time.low
    mode = (time.mode - time.low) / width if isinstance(time, Triangular) else 0.0
    edges = np.unique([0.0, mode, *0.5 ** np.arange(40)])
    nodes, weights = np.polynomial.legendre.leggauss(12)
    shares = (edges[:-1, None] + np.outer(np.diff(edges), (nodes + 1) / 2)).ravel()
    density = np.outer(np.diff(edges), weights).ravel()
    if isinstance(time, Triangular):
        rising = shares <= mode
        density *= np.where(rising, shares, 1 - shares) / np.maximum(np.where(rising, mode, 1 - mode), 1e-300)
    return time.low + width * shares, density
