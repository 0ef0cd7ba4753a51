"""Maximum likelihood for the exponential, Erlang, gamma, lognormal and Weibull families."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from roundsman.logs.fitting.life_table import TINY, Hazard, LifeTable
from roundsman.logs.fitting.samples import Sample
from roundsman.models import limits
from roundsman.models.base import Floats
from roundsman.models.distributions import Distribution, Erlang, Exponential, Gamma, Lognormal, Weibull

_CV = (1e-4, 99.9)
_SHAPE = (0.1001, 999.0)
"""These reach as far as a request allows, or as any log can tell."""
_NEAR = 0.01
"""A search has ended at a bound if the logarithm of a parameter is so near to it."""
_NUDGE, _NEWTON_STEPS = 1e-4, 10
_SMALL_GAIN = 0.05
"""Newton's method ends with a step that gains less than half of this in log-likelihood."""


class Law(NamedTuple):
    """The likeliest member of a family."""

    name: str
    distribution: Distribution
    family: Callable[[Floats, Floats], Floats]
    """Gives the cumulative hazard from the logarithms of the continuous parameters, and the times."""
    logs: Floats
    parameters: int
    """The number fitted, whole ones included."""
    mean: Callable[[Floats], float] = lambda logs: math.exp(logs[0])
    """Gives the mean from those logarithms."""
    limit: str | None = None
    """What the search ran into, if it ended at a bound and so at no maximum of the likelihood."""

    @property
    def hazard(self) -> Hazard:
        """The cumulative hazard."""
        return partial(self.family, self.logs)


def scale_bounds(sample: Sample) -> tuple[float, float]:
    """Bound a mean or a scale, far outside what the sample can show and inside what a request takes."""
    return max(float(sample.complete.mean()) * 1e-6, limits.SMALLEST * 10), min(
        sample.total * 1e6, limits.LARGEST / 10
    )


def limit_reached(logs: Floats, **bounds: tuple[float, float]) -> str | None:
    """Say which parameter, if any, is at one of its bounds. They are given by name, in their order."""
    for value, (name, (low, high)) in zip(logs.tolist(), bounds.items(), strict=True):
        if not math.log(low) + _NEAR < value < math.log(high) - _NEAR:
            return f"its {name} reaches {math.exp(value):.3g}"
    return None


def _exponential(logs: Floats, times: Floats) -> Floats:
    return times / math.exp(logs[0])


def _erlang(phases: float, logs: Floats, times: Floats) -> Floats:
    scaled = times * (phases / math.exp(logs[0]))
    early = scaled < phases
    hazard = np.empty_like(scaled)
    hazard[early] = -np.log1p(-special.gammainc(phases, scaled[early]))
    hazard[~early] = -np.log(np.maximum(special.gammaincc(phases, scaled[~early]), TINY))
    return hazard


def _gamma(logs: Floats, times: Floats) -> Floats:
    return _erlang(math.exp(-2 * logs[1]), logs, times)


def _lognormal(logs: Floats, times: Floats) -> Floats:
    variance = math.log1p(math.exp(2 * logs[1]))
    hazard: Floats = -special.log_ndtr((logs[0] - variance / 2 - np.log(times)) / math.sqrt(variance))
    return hazard


def _weibull(logs: Floats, times: Floats) -> Floats:
    hazard: Floats = np.exp(np.minimum(math.exp(logs[1]) * (np.log(times) - logs[0]), 50))
    return hazard


def _likeliest(
    table: LifeTable,
    family: Callable[[Floats, Floats], Floats],
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
) -> Floats:
    """Search the logarithms of the parameters.

    Newton's method needs a third of the evaluations, but a likelihood that is flat or has its maximum at a
    bound stalls it. Nelder and Mead's simplex then takes over.
    """
    low, high = np.log(bounds).T
    first = np.clip(np.log(start), low, high - 0.1)

    def loss(logs: Floats) -> float:
        return -table.log_likelihood(partial(family, logs))

    if (minimum := _newton(loss, first, low, high)) is not None:
        return minimum
    found = optimize.minimize(
        loss,
        first,
        method="Nelder-Mead",
        bounds=optimize.Bounds(low, high),
        options={"initial_simplex": first + 0.1 * np.eye(len(first) + 1, len(first), -1), "fatol": 1e-3},
    )
    return np.asarray(found.x)


def _newton(loss: Callable[[Floats], float], logs: Floats, low: Floats, high: Floats) -> Floats | None:
    """Minimise a function of one or two variables by finite differences; None unless every step goes well."""
    nudges, here = _NUDGE * np.eye(len(logs)), loss(logs)
    for _ in range(_NEWTON_STEPS):
        up, down = (np.array([loss(logs + sign * nudge) for nudge in nudges]) for sign in (1, -1))
        slopes, curvature = (up - down) / (2 * _NUDGE), np.diag(up + down - 2 * here) / _NUDGE**2
        if len(logs) == 2:
            curvature[0, 1] = curvature[1, 0] = (loss(logs + _NUDGE) - up.sum() + here) / _NUDGE**2
        if not (curvature[0, 0] > 0 and np.linalg.det(curvature) > 1e-3):
            return None
        step = -np.linalg.solve(curvature, slopes)
        logs = logs + step / max(np.abs(step).max(), 1)
        if np.any((logs < low) | (logs > high)):
            return None
        if np.abs(step).max() < 0.01 and -slopes @ step < _SMALL_GAIN:
            return logs
        before, here = here, loss(logs)
        if here > before:
            return None
    return None


def fit_exponential(sample: Sample, table: LifeTable) -> Law:
    """Fit the one family that a single observation can carry."""
    mean = sample.total / len(sample.complete)
    logs = _likeliest(table, _exponential, [mean], [scale_bounds(sample)])
    return Law("exponential", Exponential(mean=math.exp(logs[0])), _exponential, logs, 1)


def fit_two_parameters(sample: Sample, table: LifeTable, mean: float) -> Iterator[Law]:
    """Fit the families with a shape, starting from the exponential's mean."""
    scale = scale_bounds(sample)
    cv = max(float(sample.complete.std() / sample.complete.mean()), _CV[0])
    logs = _likeliest(table, _gamma, [mean, cv], [scale, _CV])
    gamma = Gamma(mean=math.exp(logs[0]), cv=math.exp(logs[1]))
    yield _fit_erlang(table, gamma, scale)
    yield Law("gamma", gamma, _gamma, logs, 2, limit=limit_reached(logs, mean=scale, cv=_CV))
    logs = _likeliest(table, _lognormal, [mean, cv], [scale, _CV])
    lognormal = Lognormal(mean=math.exp(logs[0]), cv=math.exp(logs[1]))
    yield Law("lognormal", lognormal, _lognormal, logs, 2, limit=limit_reached(logs, mean=scale, cv=_CV))
    logs = _likeliest(table, _weibull, [mean, 1 / cv], [scale, _SHAPE])
    weibull = Weibull(scale=math.exp(logs[0]), shape=math.exp(logs[1]))
    yield Law(
        "Weibull", weibull, _weibull, logs, 2, _weibull_mean, limit_reached(logs, scale=scale, shape=_SHAPE)
    )


def _weibull_mean(logs: Floats) -> float:
    return math.exp(logs[0] + math.lgamma(1 + math.exp(-logs[1])))


def _fit_erlang(table: LifeTable, gamma: Gamma, scale: tuple[float, float]) -> Law:
    """Try the whole numbers of phases on both sides of the gamma's shape. One phase is the exponential."""
    laws = []
    for phases in sorted(
        {min(max(whole(gamma.cv**-2), 2), limits.PHASES) for whole in (math.floor, math.ceil)}
    ):
        family = partial(_erlang, phases)
        logs = _likeliest(table, family, [gamma.mean], [scale])
        limit = f"its phases reach {phases:,}" if phases == limits.PHASES else limit_reached(logs, mean=scale)
        laws.append(
            Law("Erlang", Erlang(mean=math.exp(logs[0]), phases=phases), family, logs, 2, limit=limit)
        )
    return max(laws, key=lambda law: table.log_likelihood(law.hazard))
