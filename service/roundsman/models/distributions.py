"""The eleven distributions of a random time, each with its moments and a way to draw from it."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    FieldError,
    Floats,
    Input,
    NonNegative,
    Omittable,
    Positive,
    Probability,
)
from roundsman.models.probability_tables import Sampler, check_table, choice_sampler, merged

Variation: TypeAlias = Annotated[float, Field(ge=1e-6, le=100)]


def _gamma_moment(mean: float, shape: float, order: int) -> float:
    return mean**order * math.prod(1 + k / shape for k in range(order))


class RandomTime(Input):
    """What every distribution can tell about itself."""

    @abstractmethod
    def moment(self, order: int) -> float:
        """Return the mean of the time raised to `order`."""

    @abstractmethod
    def sampler(self) -> Sampler:
        """Prepare to draw from the distribution."""

    @cached_property
    def mean_time(self) -> float:
        """The mean, however the distribution was given."""
        return self.moment(1)

    @cached_property
    def squared_cv(self) -> float:
        """Variance over squared mean; 0 for a time that is always 0."""
        return max(self.moment(2) / self.mean_time**2 - 1, 0.0) if self.mean_time else 0.0

    @property
    def is_exponential(self) -> bool:
        """Whether the law is exponential, under whatever name."""
        return False

    def atoms(self) -> tuple[Floats, Floats] | None:
        """Return the possible values and their probabilities, or None for a continuous distribution."""
        return None

    @cached_property
    def is_constant(self) -> bool:
        """Whether only one value is possible."""
        atoms = self.atoms()
        return atoms is not None and len(atoms[0]) == 1


class Constant(RandomTime):
    """Always the same time."""

    type: Literal["constant"] = "constant"
    """Name of the distribution."""
    value: NonNegative
    """The time, in time units."""

    def moment(self, order: int) -> float:
        return self.value**order

    def sampler(self) -> Sampler:
        return lambda rng, size: np.full(size, self.value)

    def atoms(self) -> tuple[Floats, Floats]:
        return np.array([self.value]), np.ones(1)


class Exponential(RandomTime):
    """Completely random: the chance of ending does not depend on age. Give `mean` or `rate`."""

    type: Literal["exponential"] = "exponential"
    """Name of the distribution."""
    mean: Omittable[Positive] = None
    """Mean, in time units."""
    rate: Omittable[Positive] = None
    """One over the mean, per time unit."""

    @model_validator(mode="after")
    def _one_parameter(self) -> Self:
        if (self.mean is None) == (self.rate is None):
            raise FieldError("Give exactly one of `mean` and `rate`.")
        return self

    def moment(self, order: int) -> float:
        return _gamma_moment(1 / self.rate if self.rate else self.mean or 0.0, 1, order)

    def sampler(self) -> Sampler:
        return lambda rng, size: rng.standard_exponential(size) * self.mean_time

    @property
    def is_exponential(self) -> bool:
        return True


class Erlang(RandomTime):
    """The sum of equal exponential phases: more phases, less variation."""

    type: Literal["erlang"] = "erlang"
    """Name of the distribution."""
    mean: Positive
    """Mean of the whole time, in time units."""
    phases: Annotated[int, Field(ge=1, le=limits.PHASES), WHOLE]
    """Number of phases."""

    def moment(self, order: int) -> float:
        return _gamma_moment(self.mean, self.phases, order)

    def sampler(self) -> Sampler:
        return lambda rng, size: rng.gamma(self.phases, self.mean / self.phases, size)

    @property
    def is_exponential(self) -> bool:
        return self.phases == 1


class Gamma(RandomTime):
    """The gamma distribution, by its mean and variation."""

    type: Literal["gamma"] = "gamma"
    """Name of the distribution."""
    mean: Positive
    """Mean, in time units."""
    cv: Variation
    """Coefficient of variation: standard deviation over mean, no unit."""

    def moment(self, order: int) -> float:
        return _gamma_moment(self.mean, self.cv**-2, order)

    def sampler(self) -> Sampler:
        return lambda rng, size: rng.gamma(self.cv**-2, self.mean * self.cv**2, size)

    @property
    def is_exponential(self) -> bool:
        return self.cv == 1


class Lognormal(RandomTime):
    """The lognormal distribution, by the mean and variation of the time itself, not of its logarithm."""

    type: Literal["lognormal"] = "lognormal"
    """Name of the distribution."""
    mean: Positive
    """Mean, in time units."""
    cv: Variation
    """Coefficient of variation: standard deviation over mean, no unit."""

    @property
    def log_parameters(self) -> tuple[float, float]:
        """Mean and standard deviation of the time's logarithm."""
        variance = math.log1p(self.cv**2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def moment(self, order: int) -> float:
        return self.mean**order * (1 + self.cv**2) ** (order * (order - 1) // 2)

    def sampler(self) -> Sampler:
        center, spread = self.log_parameters
        return lambda rng, size: rng.lognormal(center, spread, size)


class Weibull(RandomTime):
    """The Weibull distribution: a shape above 1 means wear, below 1 early failure. Give `scale` or `mean`."""

    type: Literal["weibull"] = "weibull"
    """Name of the distribution."""
    shape: Annotated[float, Field(ge=0.1, le=1000)]
    """Shape, no unit."""
    scale: Omittable[Positive] = None
    """Characteristic life, in time units."""
    mean: Omittable[Positive] = None
    """Mean, in time units, in place of `scale`."""

    @model_validator(mode="after")
    def _scale_or_mean(self) -> Self:
        if (self.scale is None) == (self.mean is None):
            raise FieldError("Give exactly one of `scale` and `mean`.", "scale")
        return self

    @property
    def characteristic_life(self) -> float:
        """The scale, however the distribution was given."""
        return self.scale or (self.mean or 0.0) / math.gamma(1 + 1 / self.shape)

    def moment(self, order: int) -> float:
        return self.characteristic_life**order * math.gamma(1 + order / self.shape)

    def sampler(self) -> Sampler:
        return lambda rng, size: rng.weibull(self.shape, size) * self.characteristic_life

    @property
    def is_exponential(self) -> bool:
        return self.shape == 1


class _Bounded(RandomTime):
    low: NonNegative
    """Shortest time, in time units."""
    high: NonNegative
    """Longest time, in time units."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.high < self.low:
            raise FieldError(f"Make `high` at least `low`, which is {self.low:g}.", "high")
        return self

    def atoms(self) -> tuple[Floats, Floats] | None:
        return (np.array([self.low]), np.ones(1)) if self.low == self.high else None


class Uniform(_Bounded):
    """Every time between two bounds is equally likely."""

    type: Literal["uniform"] = "uniform"
    """Name of the distribution."""

    def moment(self, order: int) -> float:
        return sum(self.low**k * self.high ** (order - k) for k in range(order + 1)) / (order + 1)

    def sampler(self) -> Sampler:
        return lambda rng, size: rng.uniform(self.low, self.high, size)


class Triangular(_Bounded):
    """A three-point estimate: shortest, most likely and longest time."""

    type: Literal["triangular"] = "triangular"
    """Name of the distribution."""
    mode: NonNegative
    """Most likely time, in time units."""

    @model_validator(mode="after")
    def _mode_inside(self) -> Self:
        if not self.low <= self.mode <= self.high:
            raise FieldError(f"Put `mode` between `low` ({self.low:g}) and `high` ({self.high:g}).", "mode")
        return self

    def moment(self, order: int) -> float:
        terms = [
            self.low**i * self.mode**j * self.high ** (order - i - j)
            for i in range(order + 1)
            for j in range(order + 1 - i)
        ]
        return sum(terms) / len(terms)

    def sampler(self) -> Sampler:
        if self.is_constant:
            return Constant(value=self.low).sampler()
        return lambda rng, size: rng.triangular(self.low, self.mode, self.high, size)


class Hyperexponential(RandomTime):
    """One of several exponential branches, picked at random. Give `rates` or `means`."""

    type: Literal["hyperexponential"] = "hyperexponential"
    """Name of the distribution."""
    probabilities: Annotated[
        list[Probability], Field(min_length=1, max_length=limits.BRANCHES, fail_fast=True)
    ]
    """Probability of each branch; they sum to 1."""
    rates: Omittable[Annotated[list[Positive], Field(max_length=limits.BRANCHES, fail_fast=True)]] = None
    """Rate of each branch, per time unit."""
    means: Omittable[Annotated[list[Positive], Field(max_length=limits.BRANCHES, fail_fast=True)]] = None
    """Mean of each branch, in time units."""

    @model_validator(mode="after")
    def _one_entry_per_branch(self) -> Self:
        if (self.rates is None) == (self.means is None):
            raise FieldError("Give exactly one of `rates` and `means`.")
        field = "means" if self.rates is None else "rates"
        check_table(self.probabilities, getattr(self, field), field)
        return self

    def branches(self) -> tuple[Floats, Floats]:
        """Return the means and probabilities of the branches, with equal branches merged."""
        return merged(self.means or [1 / rate for rate in self.rates or ()], self.probabilities)

    def moment(self, order: int) -> float:
        means, probabilities = self.branches()
        return math.factorial(order) * float(probabilities @ means**order)

    def sampler(self) -> Sampler:
        branch_mean = choice_sampler(*self.branches())
        return lambda rng, size: branch_mean(rng, size) * rng.standard_exponential(size)

    @property
    def is_exponential(self) -> bool:
        return len(self.branches()[0]) == 1


class Discrete(RandomTime):
    """A table of times and their probabilities."""

    type: Literal["discrete"] = "discrete"
    """Name of the distribution."""
    values: Annotated[
        list[NonNegative], Field(min_length=1, max_length=limits.DISCRETE_VALUES, fail_fast=True)
    ]
    """The possible times, in time units."""
    probabilities: Annotated[
        list[Probability], Field(min_length=1, max_length=limits.DISCRETE_VALUES, fail_fast=True)
    ]
    """Probability of each value; they sum to 1."""

    @model_validator(mode="after")
    def _one_probability_per_value(self) -> Self:
        check_table(self.probabilities, self.values, "values")
        return self

    def moment(self, order: int) -> float:
        values, probabilities = self.atoms()
        return float(probabilities @ values**order)

    def sampler(self) -> Sampler:
        return choice_sampler(*self.atoms())

    def atoms(self) -> tuple[Floats, Floats]:
        return merged(self.values, self.probabilities)


class Empirical(RandomTime):
    """Observed times, each equally likely to recur."""

    type: Literal["empirical"] = "empirical"
    """Name of the distribution."""
    samples: Annotated[list[NonNegative], Field(min_length=1, max_length=limits.SAMPLES, fail_fast=True)]
    """The observed times, in time units."""

    def moment(self, order: int) -> float:
        return float(np.mean(np.asarray(self.samples) ** order))

    def sampler(self) -> Sampler:
        samples = np.asarray(self.samples, dtype=np.float64)
        return lambda rng, size: samples[rng.integers(len(samples), size=size)]

    def atoms(self) -> tuple[Floats, Floats]:
        return merged(self.samples, [1.0] * len(self.samples))


def _check_mean_is_positive(time: RandomTime) -> RandomTime:
    if time.mean_time < limits.SMALLEST / 2:
        raise FieldError(f"The mean is {time.mean_time:g}. This time needs at least {limits.SMALLEST:g}.")
    return time


def _check_mean_is_not_tiny(time: RandomTime) -> RandomTime:
    if 0 < time.mean_time < limits.SMALLEST / 2:
        raise FieldError(f"The mean is {time.mean_time:g}. Make it 0 or at least {limits.SMALLEST:g}.")
    return time


Distribution: TypeAlias = Annotated[
    Constant
    | Exponential
    | Erlang
    | Gamma
    | Lognormal
    | Weibull
    | Uniform
    | Triangular
    | Hyperexponential
    | Discrete
    | Empirical,
    Field(discriminator="type"),
]
Duration: TypeAlias = Annotated[Distribution, AfterValidator(_check_mean_is_not_tiny)]
"""A random time that may always be 0, as a repair may."""
Interval: TypeAlias = Annotated[Distribution, AfterValidator(_check_mean_is_positive)]
"""A random time between breakdowns, whose mean must be positive."""
