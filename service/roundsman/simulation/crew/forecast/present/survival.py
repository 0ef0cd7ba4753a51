"""The chance that a random time lasts longer than a given one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from roundsman.models import distributions as times
from roundsman.models.base import Floats


def log_survival(time: times.RandomTime, ages: ArrayLike) -> Floats:
    """Give the logarithm of P(time > age) for each age. Logarithms keep deep tails comparable."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(_log_survival(time, np.asarray(ages, dtype=np.float64)), dtype=np.float64)


def _log_survival(time: times.RandomTime, ages: Floats) -> Any:
    if atoms := time.atoms():
        tails = np.append(np.cumsum(atoms[1][::-1])[::-1], 0.0)
        return np.log(tails[atoms[0].searchsorted(ages, side="right")] / tails[0])
    if time.is_exponential:
        return -ages / time.mean_time
    if isinstance(time, times.Weibull):
        return -((ages / time.characteristic_life) ** time.shape)
    if isinstance(time, times.Lognormal):
        center, spread = time.log_parameters
        return special.log_ndtr((center - np.log(ages)) / spread)
    if isinstance(time, times.Erlang | times.Gamma):
        shape = time.phases if isinstance(time, times.Erlang) else time.cv**-2
        # The function underflows far out, where the tail is all but exponential.
        scaled = ages * shape / time.mean_time
        tail = special.gammaincc(shape, scaled)
        return np.where(
            tail > 0, np.log(tail), special.xlogy(shape - 1, scaled) - scaled - special.gammaln(shape)
        )
    if isinstance(time, times.Hyperexponential):
        means, chances = time.branches()
        return special.logsumexp(-ages[..., None] / means, b=chances, axis=-1)
    assert isinstance(time, times.Uniform | times.Triangular)
    width, ages = time.high - time.low, ages.clip(time.low, time.high)
    if isinstance(time, times.Uniform):
        return np.log((time.high - ages) / width)
    rising = 1 - (ages - time.low) ** 2 / (width * (time.mode - time.low) or 1)
    falling = (time.high - ages) ** 2 / (width * (time.high - time.mode) or 1)
    return np.log(np.where(ages < time.mode, rising, falling))
