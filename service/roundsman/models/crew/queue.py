"""The queue model: a stream of breakdowns from a plant too large to count."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    FieldError,
    Floats,
    Input,
    Name,
    NonNegative,
    Omittable,
    Priority,
    Probability,
    check_sum_is_one,
)
from roundsman.models.crew.crews import CalledCrew
from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.distributions import Distribution, Duration, Interval
from roundsman.models.handled import COMMON, fields
from roundsman.models.plant.form import ArrivalClass, Arrivals, Need
from roundsman.models.probability_tables import check_table, merged, normalised
from roundsman.models.results.evaluation import Evaluation
from roundsman.models.results.measures import DowntimeMeasures, Part, PlantMeasures, ResponseMeasures

PLAIN_STREAM = (
    COMMON
    | fields("repairmen preemptive interarrival_time repair_time")
    | fields("values probabilities", within="batch_size")
    | fields("name share priority repair_time downtime_cost", within="classes")
)
"""The fields of the textbook queue: a constant crew, and breakdowns that arrive day and night."""


class BatchSize(Input):
    """How many breakdowns one arrival brings."""

    values: Annotated[
        list[Annotated[int, Field(ge=0, le=limits.BATCH_SIZE), WHOLE]],
        Field(min_length=1, max_length=limits.DISCRETE_VALUES, fail_fast=True),
    ]
    """The possible numbers of breakdowns; 0 is allowed."""
    probabilities: Annotated[
        list[Probability], Field(min_length=1, max_length=limits.DISCRETE_VALUES, fail_fast=True)
    ]
    """Probability of each value; they sum to 1."""

    @model_validator(mode="after")
    def _brings_breakdowns(self) -> Self:
        check_table(self.probabilities, self.values, "values")
        if self.moment(1) < 1e-6:
            raise FieldError("An arrival must bring at least 1e-06 breakdowns on average.", "values")
        return self

    def atoms(self) -> tuple[Floats, Floats]:
        """Return the distinct sizes, ascending, and their probabilities."""
        return merged(self.values, self.probabilities)

    def moment(self, order: int) -> float:
        """Return the mean of the size raised to `order`."""
        sizes, probabilities = self.atoms()
        return float(probabilities @ sizes**order)


class BreakdownClass(Input):
    """A kind of breakdown. Each breakdown, in a batch too, draws its class independently."""

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    share: Annotated[float, Field(ge=1e-9, le=1)]
    """Share of all breakdowns, above 0; the classes' shares sum to 1."""
    priority: Priority = 1
    """Rank in the queue for repair; 1 is the most urgent."""
    repair_time: Omittable[Duration] = None
    """Hands-on time of one repair, in time units. Absent: the request's."""
    downtime_cost: Omittable[NonNegative] = None
    """Cost of one machine that is down, per time unit. Absent: the request's."""


class QueuePlant(CalledCrew):
    """The stream of breakdowns, and the work that it brings."""

    interarrival_time: Interval
    """Time between arrivals of breakdowns, in time units. The first comes one such time after 0."""
    batch_size: Omittable[BatchSize] = None
    """Number of breakdowns that one arrival brings. Absent: one."""
    repair_time: Omittable[Duration] = None
    """Hands-on time of one repair, in time units. Needed unless every class has its own."""
    classes: Annotated[list[BreakdownClass], Field(min_length=1, max_length=limits.CLASSES)] = Field(
        default=[BreakdownClass(share=1)]
    )
    """Kinds of breakdown. Absent: one class."""

    @model_validator(mode="after")
    def _classes_are_complete(self) -> Self:
        check_sum_is_one([kind.share for kind in self.classes], "shares", "classes")
        if len(self.repair_times) < len(self.classes):
            raise FieldError("Give `repair_time`, here or in every class.", "repair_time")
        return self

    @property
    def allowed_error(self) -> float:
        return self.tolerance or 1e-6

    @property
    def shares(self) -> Floats:
        """The share of each class, summing to 1."""
        return normalised([kind.share for kind in self.classes])

    @property
    def repair_times(self) -> list[Distribution]:
        """The repair time of each class."""
        return [time for kind in self.classes if (time := kind.repair_time or self.repair_time)]

    def repair_time_pointer(self, index: int) -> str:
        """Point at the field that gives a class its repair time."""
        return f"/classes/{index}/repair_time" if self.classes[index].repair_time else "/repair_time"

    @property
    def downtime_costs(self) -> list[float]:
        """The downtime cost of each class."""
        return [self.cost_or_default(kind.downtime_cost) for kind in self.classes]

    @property
    def breakdown_rate(self) -> float:
        """Breakdowns per time unit, in the long run."""
        return (self.batch_size.moment(1) if self.batch_size else 1.0) / self.interarrival_time.mean_time

    @property
    def mean_repair_time(self) -> float:
        """The mean repair time over all classes."""
        return math.fsum(self.shares * [time.mean_time for time in self.repair_times])

    @property
    def offered_load(self) -> float:
        """The number of repairmen that the work keeps busy, on average."""
        return self.breakdown_rate * self.mean_repair_time


class QueueRequest(SingleCrew, QueuePlant):
    """A stream of breakdowns, and its crew."""

    def _arrivals(self) -> Arrivals:
        columns = zip(self.classes, self.shares.tolist(), self.repair_times, self.downtime_costs, strict=True)
        classes = tuple(
            ArrivalClass(f"/classes/{index}", one.name, share, time, Need("breakdowns", one.priority), cost)
            for index, (one, share, time, cost) in enumerate(columns)
        )
        return Arrivals(self.interarrival_time, self.batch_size.atoms() if self.batch_size else None, classes)


class ClassMeasures(ResponseMeasures, DowntimeMeasures, Part):
    """The figures of one class."""


class QueueMeasures(ResponseMeasures, PlantMeasures):
    """The figures of a stream of breakdowns."""

    PARTS = "classes"

    classes: list[ClassMeasures]
    """The figures of each class, in request order."""


class QueueEvaluation(Evaluation[QueueMeasures]):
    """How a crew copes with a stream of breakdowns."""
