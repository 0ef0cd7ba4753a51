"""The fields that every request shares."""

import secrets
from typing import Annotated, Any, Literal, Self, TypeVar, cast

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    SECONDS_IN,
    WHOLE,
    FieldError,
    Input,
    NonNegative,
    Omittable,
    Positive,
    TimeUnit,
)

_SECONDS_IN_A_WEEK = 7 * SECONDS_IN["day"]

_Target = TypeVar("_Target", bound="Request")


class SimulationOptions(Input):
    """How to simulate, if the request is simulated."""

    seed: Omittable[Annotated[int, Field(ge=0, le=limits.SEED), WHOLE]] = None
    """The same seed gives the same result. Drawn, and reported in the result, when absent."""
    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.95
    """Probability that a figure's margin covers its true value."""
    precision: Annotated[float, Field(ge=1e-6, le=1)] = 0.01
    """Stop when the margin of `mean_wait` is at most this share of max(`mean_wait`, `mean_downtime`/100).
    With `parts` or `backlog` it also binds `cost.total` and each `open_jobs`; with `lines`, each line's
    `lost_output`, as a share of max(`lost_output`, `throughput`/100)."""
    max_breakdowns: Annotated[int, Field(ge=1, le=limits.SIMULATED_BREAKDOWNS), WHOLE] = 200_000_000
    """Stop, with a warning, after this number of breakdowns even if the precision is not reached."""
    horizon: Omittable[Positive] = None
    """Length of a finite run that starts with everything running, in time units. Absent: steady state."""
    replications: Omittable[Annotated[int, Field(ge=1, le=limits.REPLICATIONS), WHOLE]] = None
    """Number of runs of length `horizon`. Absent: as many as the precision needs."""

    @model_validator(mode="after")
    def _replications_need_a_horizon(self) -> Self:
        if self.replications is not None and self.horizon is None:
            raise FieldError("Replications repeat a finite run. Give `horizon` too.", "replications")
        return self


class Request(Input):
    """Units, method and costs."""

    time_unit: TimeUnit = "hour"
    """The unit of every time, rate and cost rate in the request and its result."""
    method: Literal["auto", "analytic", "simulation"] = "auto"
    """`auto` is analytic where a solver applies, unless simulating is clearly quicker."""
    tolerance: Omittable[Annotated[float, Field(ge=1e-12, le=0.1)]] = None
    """Error allowed to a truncated solver: in each station's or group's availability (default 1e-5), or for
    a queue in each class's mean wait, as a share of the mean repair time (default 1e-6)."""
    simulation: SimulationOptions = SimulationOptions()
    """How to simulate, if the request is simulated."""
    repairman_cost: NonNegative = 0.0
    """Cost of one repairman on duty, per time unit."""
    downtime_cost: NonNegative = 0.0
    """Cost of one machine that is not producing, per time unit."""
    weeks_per_year: Omittable[Annotated[float, Field(ge=limits.SMALLEST, le=limits.WEEKS_PER_YEAR)]] = None
    """Weeks of a year in which the plant runs as described, at most 52.18. With it the result has
    `measures.annual`. Absent: salaries are spread over 52.18 weeks."""

    @property
    def year(self) -> float:
        """The time for which the plant runs in a year, in time units."""
        return (
            (self.weeks_per_year or limits.WEEKS_PER_YEAR) * _SECONDS_IN_A_WEEK / SECONDS_IN[self.time_unit]
        )

    @property
    def is_steady_state(self) -> bool:
        """Whether the question is about the long run, and not about a run from a given start."""
        return self.simulation.horizon is None

    @property
    def allowed_error(self) -> float:
        """The tolerance, or its default."""
        return self.tolerance or 1e-5

    def cost_or_default(self, downtime_cost: float | None) -> float:
        """Return the downtime cost of a group, class or station, which may override the request's."""
        return self.downtime_cost if downtime_cost is None else downtime_cost

    def with_simulation(self, **options: object) -> Self:
        """Copy the request with some simulation options changed."""
        return self.model_copy(update={"simulation": self.simulation.model_copy(update=options)})

    def seeded(self) -> Self:
        """Fix the seed, so that every later run gives the same result. It fits a signed 32-bit integer."""
        if self.simulation.seed is not None:
            return self
        return self.with_simulation(seed=secrets.randbits(31))

    def recast(self, target: type[_Target], **changes: Any) -> _Target:
        """Make another kind of request from the fields that the two share, without validating again."""
        fields = {name: getattr(self, name) for name in type(self).model_fields.keys() & target.model_fields}
        return cast(_Target, target.model_construct(**fields | changes))
