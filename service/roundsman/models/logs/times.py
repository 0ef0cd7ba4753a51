"""A random time of a log, and the distributions that were fitted to it."""

from typing import Literal

from pydantic import Field

from roundsman.models.base import Output
from roundsman.models.distributions import Distribution


class GoodnessOfFit(Output):
    """A chi-square test that allows for fitted parameters, unfinished uptimes and rounded clocks."""

    p_value: float | None
    """Probability of so large a statistic if the family is right; null with too few observations."""
    statistic: float | None
    """The chi-square statistic, no unit; null with too few observations."""
    degrees_of_freedom: int | None
    """Number of classes of the test less the number of fitted parameters; null with too few observations."""
    distance: float
    """Largest gap between the observed and the fitted distribution function, from 0 to 1."""
    verdict: Literal["fits", "close", "rejected", "untested"]
    """`fits` if `p_value` is at least 0.01; `close` if less, but the deviation is too small to matter."""


class QuantilePair(Output):
    """One point of a quantile plot. The points of a good fit lie on the diagonal."""

    probability: float
    """Share of times that are shorter, from 0 to 1."""
    observed: float
    """The quantile of the log, in time units."""
    fitted: float
    """The quantile of the distribution, in time units."""


class Candidate(Output):
    """The member of one family of distributions that makes the log most likely."""

    name: str
    """The family, in words."""
    distribution: Distribution
    """The distribution, ready for a request."""
    log_likelihood: float
    """Logarithm of the probability of the observations, no unit."""
    bic: float
    """Bayesian information criterion, no unit. Lower is better, and only differences mean anything."""
    goodness_of_fit: GoodnessOfFit
    """How well it agrees with the observations."""
    quantiles: list[QuantilePair]
    """Points for a quantile plot."""


class DroppedFamily(Output):
    """A family of distributions that has no likeliest member for these observations."""

    name: str
    """The family, in words."""
    reason: str
    """Why it is not a candidate."""


class TimeFit(Output):
    """One random time: what was observed, and the distributions that could describe it."""

    count: int
    """Number of complete observations."""
    censored: int
    """Number of observations that had not ended when the log did."""
    mean: float
    """Plain mean of the complete observations, in time units."""
    cv: float | None
    """Their standard deviation over their mean, no unit; null for one observation or a mean of 0."""
    resolution: float
    """The step to which the observations appear to be rounded, in time units."""
    best: Distribution
    """The first candidate that is not rejected, or else the observations themselves as `empirical`. A gamma
    gives way to an Erlang that fits about as well."""
    candidates: list[Candidate]
    """The fitted families, lowest `bic` first."""
    mean_margin: float | None = None
    """The 95% plus-or-minus of the mean of `best`, in time units; null if the log is too short to tell."""
    dropped: list[DroppedFamily] = Field(default_factory=list)
    """The families whose search ended at a limit of their parameters, and not at a maximum."""
