"""The repairman model: a known number of machines, and a crew that comes when called."""

import math
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    CrewSize,
    FieldError,
    Floats,
    Input,
    Name,
    NonNegative,
    Omittable,
    Output,
    Priority,
)
from roundsman.models.crew.crews import CalledCrew, Crew
from roundsman.models.decisions.staffing import CrewOption, Staffing, StaffingRequest
from roundsman.models.distributions import Duration, Interval
from roundsman.models.handled import COMMON, fields
from roundsman.models.results.adding_up import Total
from roundsman.models.results.evaluation import Evaluation, Result
from roundsman.models.results.measures import (
    DowntimeMeasures,
    Part,
    PlantMeasures,
    ProductionMeasures,
    ResponseMeasures,
)

PLAIN_FLEET = (
    COMMON
    | fields("repairmen preemptive")
    | fields("name count uptime repair_time output_rate downtime_cost spares priority", within="machines")
)
"""The fields of the papers' plant: a constant crew, and machines that run day and night with one fault."""


class MachineGroup(Input):
    """A number of like machines."""

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    uptime: Interval
    """Running time from the end of a repair to the next breakdown, in time units."""
    repair_time: Duration
    """Hands-on time of one repair, without waiting, in time units."""
    output_rate: NonNegative = 1.0
    """Parts that one running machine makes per time unit."""
    downtime_cost: Omittable[NonNegative] = None
    """Cost of one machine that is not producing, per time unit. Absent: the request's."""
    count: Annotated[int, Field(ge=1, le=limits.MACHINES), WHOLE]
    """Number of producing positions."""
    spares: Annotated[int, Field(ge=0, le=limits.MACHINES), WHOLE] = 0
    """Number of extra machines that fill an empty position at once, and cannot fail on the shelf."""
    priority: Priority = 1
    """Rank in the queue for repair; 1 is the most urgent."""

    def running(self, down: ArrayLike) -> Floats:
        """Return the number of positions that produce while `down` of the group's machines are down."""
        return np.minimum(self.count + self.spares - np.asarray(down, dtype=np.float64), self.count)


class RepairmanPlant(CalledCrew):
    """The machines of a plant."""

    machines: Annotated[list[MachineGroup], Field(min_length=1, max_length=limits.GROUPS)]
    """The groups of like machines."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        for field, noun in (("count", "machines"), ("spares", "spares")):
            total = sum(getattr(group, field) for group in self.machines)
            if total > limits.MACHINES:
                raise FieldError(f"There are {total:,} {noun}; the limit is {limits.MACHINES:,}.", "machines")
        return self

    @property
    def fleet_size(self) -> int:
        """The number of machines, spares included."""
        return sum(group.count + group.spares for group in self.machines)

    @property
    def downtime_costs(self) -> list[float]:
        """The downtime cost of each group."""
        return [self.cost_or_default(group.downtime_cost) for group in self.machines]

    @property
    def offered_load(self) -> float:
        """The number of repairmen kept busy if no machine ever waited; with spares, at most that."""
        means = [(group, group.uptime.mean_time, group.repair_time.mean_time) for group in self.machines]
        return sum(
            min(group.count * repair / uptime, (group.count + group.spares) * repair / (uptime + repair))
            for group, uptime, repair in means
        )

    def throughput_bounds(self, repairmen: float) -> "ThroughputBounds | None":
        """Bound the long-run throughput of one group without spares, given the mean number on duty."""
        group, *others = self.machines
        if others or group.spares:
            return None
        uptime, repair_time = group.uptime.mean_time, group.repair_time.mean_time
        return ThroughputBounds(
            crew=group.output_rate * repairmen * uptime / repair_time if repair_time else None,
            no_waiting=group.output_rate * group.count * uptime / (uptime + repair_time),
        )


class RepairmanRequest(Crew, RepairmanPlant):
    """A plant with a known number of machines, and its crew."""


class RepairmanStaffingRequest(RepairmanPlant, StaffingRequest):
    """A plant with a known number of machines, whose crew size is open."""


class PoolingRequest(RepairmanRequest):
    """One group of machines and a crew, to be split into equal pools."""

    pool_sizes: Omittable[Annotated[list[CrewSize], Field(min_length=1, max_length=limits.POOL_SIZES)]] = None
    """Numbers of repairmen in one pool. Absent: every size that divides crew and machines evenly."""

    @model_validator(mode="after")
    def _divides_evenly(self) -> Self:
        if self.shifts is not None:
            raise FieldError(
                "Pooling splits a constant crew. Give `repairmen` in place of `shifts`.", "shifts"
            )
        if len(self.machines) > 1:
            raise FieldError("Pooling splits one group of like machines. Give exactly one.", "machines")
        possible = self.even_pool_sizes
        for index, size in enumerate(self.pool_sizes or ()):
            if size not in possible:
                raise FieldError(
                    f"Pools of {size} do not divide the repairmen, machines and spares evenly. "
                    f"Choose from {possible}.",
                    *("pool_sizes", index),
                )
        return self

    @property
    def even_pool_sizes(self) -> list[int]:
        """Every pool size that divides the crew, the machines and the spares evenly, ascending."""
        group = self.machines[0]
        most_pools = math.gcd(self.crew_size, group.count, group.spares)
        return [self.crew_size // pools for pools in range(most_pools, 0, -1) if most_pools % pools == 0]


class ThroughputBounds(Output):
    """Two ceilings on long-run throughput."""

    crew: Total = None
    """Parts per time unit if the crew never rests; null if repairs take no time."""
    no_waiting: Total = None
    """Parts per time unit if no machine ever waits."""


class GroupMeasures(ResponseMeasures, DowntimeMeasures, ProductionMeasures, Part):
    """The figures of one group."""


class RepairmanMeasures(ResponseMeasures, PlantMeasures, ProductionMeasures):
    """The figures of a plant with a known number of machines."""

    PARTS = "groups"

    throughput_bounds: ThroughputBounds | None = None
    """Ceilings on throughput, in parts per time unit, for one group without spares."""
    groups: list[GroupMeasures]
    """The figures of each group, in request order."""
    down_distribution: list[float] | None = None
    """Share of time with 0, 1, 2, ... machines down, where the solver has it; null above 10,000 machines."""


class RepairmanEvaluation(Evaluation[RepairmanMeasures]):
    """How a plant with a known number of machines performs."""


class RepairmanOption(CrewOption[RepairmanEvaluation]):
    """One crew size for a plant with a known number of machines."""


class RepairmanStaffing(Staffing[RepairmanOption]):
    """The best crew size for a plant with a known number of machines."""


class PoolOption(Output):
    """One way to split the crew."""

    pool_size: int
    """Number of repairmen in one pool."""
    pools: int
    """Number of pools."""
    result: RepairmanEvaluation
    """How the whole plant performs."""


class Pooling(Result):
    """One large crew beside several small ones."""

    options: list[PoolOption]
    """The ways to split the crew, in the order asked for, otherwise by ascending pool size."""
