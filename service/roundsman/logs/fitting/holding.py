"""Hold a fitted distribution to the mean that the log itself shows.

The likeliest member of a family need not have the sample's mean, and the workload of a crew is proportional
to that mean. So a request takes its shape from the fit, and its mean from the log.
"""

import numpy as np

from roundsman.logs.fitting.samples import Sample
from roundsman.models import limits
from roundsman.models.base import Floats
from roundsman.models.decisions.scaling import stretched
from roundsman.models.distributions import Distribution, Empirical, Exponential

_NEGLIGIBLE = 0.02
"""A fitted mean within this share of the log's own is kept."""
_REGULAR = 0.25
"""The largest squared coefficient of variation of uptimes that count as regular."""
_MOST_SAMPLES = 1000


def held(distribution: Distribution, mean: float) -> Distribution:
    """Stretch a distribution to a mean, unless it is that close already."""
    fitted = distribution.mean_time
    if mean < limits.SMALLEST or not fitted or abs(fitted / mean - 1) <= _NEGLIGIBLE:
        return distribution
    try:
        return type(distribution).model_validate(stretched(distribution.model_dump(), mean / fitted))
    except ValueError:  # A parameter has left the range that a request allows.
        return Exponential(mean=min(mean, limits.LARGEST))


def held_to_sample(distribution: Distribution, sample: Sample) -> Distribution:
    """Stretch a distribution to the mean of a sample, which for uptimes is running time per breakdown.

    Regular uptimes tell their mean better than that ratio does, which depends on where in its cycle each
    machine was when the log began. Their fit stands as long as one breakdown more for each machine explains
    the difference.
    """
    if sample.time_per_breakdown is None:
        return held(distribution, float(sample.complete.mean()))
    at_the_ends = len(sample.censored) / len(sample.complete)
    is_explained = abs(distribution.mean_time / sample.time_per_breakdown - 1) <= at_the_ends
    if is_explained and distribution.squared_cv <= _REGULAR and not sample.is_short:
        return distribution
    return held(distribution, sample.time_per_breakdown)


def thinned(times: Floats) -> Empirical:
    """Take the observations themselves or, if they are many, the means of equal shares of them in order.

    An observation on the border of two shares is split between them, so the mean stays exactly as it is.
    """
    ordered = np.sort(times)
    if len(ordered) <= _MOST_SAMPLES:
        return Empirical(samples=ordered.tolist())
    borders = np.linspace(0, len(ordered), _MOST_SAMPLES + 1)
    totals = np.interp(borders, np.arange(len(ordered) + 1), np.append(0, np.cumsum(ordered)))
    return Empirical(samples=np.maximum(np.diff(totals) / np.diff(borders), ordered[0]).tolist())
