"""Figures and margins from the totals of a run's batches.

Every figure is a ratio R = sum(y) / sum(x) of two totals over n batches. With residuals e = y - R x, its
standard error is sqrt(n var(e)) / sum(x), and its margin is Student's t times that. Three factors widen it:

- sqrt((1 + r) / (1 - r)), where r > 0 is the correlation of neighbouring residuals;
- 1 + k g^2 (t^4 + 2 t^2 - 3) / (18 n), where g is their skewness. With k = 1 this is the Edgeworth term of a
  symmetric interval; k is larger here, because a sample understates skewness;
- 1 + m, where m is the margin as a share of the figure, up to a tenth. Waits vary more the longer they are,
  so a calm run understates both the figure and its error, and is also the first to meet a precision.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from roundsman.models.base import Floats

_SKEWNESS_WEIGHT = 2.0
_MOST_CORRELATION = 0.98
_MOST_FOR_CALM = 0.1
_ROUNDING = 1e-12
"""Residuals below this share of their totals are rounding, not variation."""
_FEWEST_BEYOND_QUANTILE = 5


@dataclass(frozen=True, slots=True, eq=False)
class Estimate:
    """A figure and its margin, or an array of each. NaN stands for what cannot be given."""

    value: Any
    margin: Any
    residuals: Any = None
    """What each batch adds to the figure's error, if that is known. The first axis is the batch."""

    def __iter__(self) -> Iterator[Any]:
        """Unpack as the value and the margin."""
        return iter((self.value, self.margin))

    def at(self, index: int) -> "Estimate":
        """Pick one figure of an array."""
        residuals = None if self.residuals is None else self.residuals[:, index]
        return Estimate(self.value[index], self.margin[index], residuals)

    def widened(self, extra: Any) -> "Estimate":
        """Add to the margin."""
        return Estimate(self.value, self.margin + extra, self.residuals)

    def scaled(self, factor: Any, plus: Any = 0.0) -> "Estimate":
        """Multiply the figure by an exact number, and add another."""
        residuals = None if self.residuals is None else self.residuals * factor
        return Estimate(self.value * factor + plus, self.margin * abs(factor), residuals)

    def within(self, most: float) -> "Estimate":
        """Keep the figure, and its margin, between 0 and `most`."""
        return Estimate(_between(self.value, most), _between(self.margin, most), self.residuals)


UNKNOWN = Estimate(math.nan, math.nan)


@dataclass(frozen=True)
class Batches:
    """The part of a run that counts, cut into batches."""

    totals: Floats
    """One row of the engine's totals for each batch."""
    edges: NDArray[np.int64]
    """The number of periods that had been run when each batch began, and when the last one ended."""
    confidence: float
    independent: bool
    """Whether the batches are replications, which cannot be correlated."""

    def at(self, confidence: float | None) -> "Batches":
        """Give the same batches with another confidence, if one is named."""
        return replace(self, confidence=confidence or self.confidence)

    def ratio(self, numerators: Floats, denominators: Floats) -> Estimate:
        """Estimate ratios of totals. The first axis of both is the batch; the others broadcast."""
        with np.errstate(divide="ignore", invalid="ignore"):
            whole = denominators.sum(axis=0)
            value = np.where(whole > 0, numerators.sum(axis=0) / whole, np.nan)
            if len(numerators) < 2:
                return Estimate(value, np.full_like(value, np.nan))
            residuals = _residuals(numerators, denominators) / whole
            margin = _for_calm(self._margin(residuals), value)
        return Estimate(value, np.where(whole > 0, margin, np.nan), residuals)

    def difference(self, one: Estimate, other: Estimate) -> Estimate:
        """Estimate one figure less another, both from runs that were cut into these same batches.

        Whatever a margin allows beyond its residuals, for what a run may have missed, stays in the result.
        """
        value, sides = one.value - other.value, (one, other)
        if not (one.margin and other.margin) or any(side.residuals is None for side in sides):
            return Estimate(value, np.hypot(one.margin, other.margin))
        with np.errstate(divide="ignore", invalid="ignore"):
            beyond = max(side.margin - _for_calm(self._margin(side.residuals), side.value) for side in sides)
            residuals = one.residuals - other.residuals
            return Estimate(value, self._margin(residuals) + max(beyond, 0.0), residuals)

    def _margin(self, residuals: Floats) -> Any:
        """Give Student's margin, widened for skewness and for correlation."""
        count = len(residuals)
        standardised, size = _standardised(residuals)
        if not size.any():
            return size
        t = student(count, self.confidence)
        skewness = (standardised * standardised * standardised).sum(axis=0)
        normal = min(t, student(31, self.confidence))
        widening = 1 + _SKEWNESS_WEIGHT * skewness**2 * max(normal**4 + 2 * normal**2 - 3, 0) / 18
        if not self.independent:
            correlation = _between(_neighbour_correlation(standardised), _MOST_CORRELATION)
            widening = widening * np.sqrt((1 + correlation) / (1 - correlation))
        return t * widening * size * math.sqrt(count / (count - 1))

    def unseen(self, observations: Any) -> Any:
        """Bound the share of cases that may exist although none was among so many observations."""
        return -math.log((1 - self.confidence) / 2) / np.maximum(observations, 1)

    def quantiles(self, values: Floats, batch: NDArray[np.intp], levels: Floats) -> Estimate:
        """Estimate quantiles from a fair sample, given the batch of each value.

        The margin of the share of values up to a quantile is read back through the sample (Woodruff's
        method), so a quantile that rests on a value of positive probability is exact.
        """
        if not len(values):
            return Estimate(np.full_like(levels, np.nan), np.full_like(levels, np.nan))
        ordered, count = np.sort(values), len(self.totals)

        def at(shares: Floats) -> Floats:
            ranks = np.ceil(np.nan_to_num(shares) * len(ordered) * (1 - _ROUNDING)).astype(np.intp)
            return ordered[np.clip(ranks - 1, 0, len(ordered) - 1)]

        found = at(levels)
        sizes = np.bincount(batch, minlength=count).astype(np.float64)[:, None]

        def share_margin(beyond: np.ufunc) -> Any:
            counts = [np.bincount(batch[beyond(values, value)], minlength=count) for value in found]
            return self.ratio(np.stack(counts, axis=1).astype(np.float64), sizes).margin

        below, above = share_margin(np.greater_equal), share_margin(np.greater)
        margin = np.maximum(found - at(levels - below), at(levels + above) - found)
        known = len(ordered) * (1 - levels) >= _FEWEST_BEYOND_QUANTILE
        return Estimate(np.where(known, found, np.nan), np.where(known & (count > 1), margin, np.nan))


@lru_cache(maxsize=1024)
def student(count: int, confidence: float) -> float:
    """Give Student's t: the margin of a mean of so many values, in standard errors."""
    return float(stdtrit(count - 1, (1 + confidence) / 2))


def correlation(numerators: Floats, denominators: Floats) -> Any:
    """Give the lag-one autocorrelation of a ratio over the batches; 0 if it does not vary."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return _neighbour_correlation(_standardised(_residuals(numerators, denominators))[0])


def _residuals(numerators: Floats, denominators: Floats) -> Floats:
    """Take from each numerator its share of their sum. All are 0 where nothing varies but by rounding."""
    residuals = numerators - numerators.sum(axis=0) / denominators.sum(axis=0) * denominators
    size = np.sqrt((residuals * residuals).sum(axis=0))
    return np.where(size > _ROUNDING * np.abs(numerators).max(axis=0), residuals, 0.0)


def _standardised(residuals: Floats) -> tuple[Floats, Any]:
    """Scale residuals to a sum of squares of 1, unless all are 0, and give their former size."""
    size = np.sqrt((residuals * residuals).sum(axis=0))
    return np.where(size > 0, residuals / size, 0.0), size


def _between(values: Any, most: float) -> Any:
    """Keep values between 0 and `most`. On small arrays this is several times as fast as `np.clip`."""
    return np.minimum(np.maximum(values, 0), most)


def _for_calm(margin: Any, value: Any) -> Any:
    return margin * (1 + np.fmin(margin / np.abs(value), _MOST_FOR_CALM))


def _neighbour_correlation(residuals: Floats) -> Any:
    return (residuals[1:] * residuals[:-1]).sum(axis=0)
