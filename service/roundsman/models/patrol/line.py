"""The patrol model: one repairman walks a line of stations and repairs what he finds stopped."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

from roundsman.models import limits
from roundsman.models.base import WHOLE, FieldError, Input, Name, NonNegative, Omittable, Output
from roundsman.models.decisions.staffing import CrewOption, Staffing, StaffingRequest
from roundsman.models.distributions import Duration, Interval
from roundsman.models.handled import COMMON, fields
from roundsman.models.request import Request
from roundsman.models.results.adding_up import ShareOfCrewTime
from roundsman.models.results.evaluation import Evaluation, Result
from roundsman.models.results.measures import DowntimeMeasures, Part, PlantMeasures, ProductionMeasures

PLAIN_LINE = (
    COMMON
    | fields("route travel_times")
    | fields("name count uptime repair_time output_rate downtime_cost success_probability", within="stations")
)
"""The fields of the paper's line: one repairman, who keeps to his round."""

TravelTimes: TypeAlias = Annotated[
    Annotated[NonNegative, Tag("one")]
    | Annotated[list[NonNegative], Field(max_length=limits.STATIONS, fail_fast=True), Tag("each")],
    Discriminator(
        lambda value: {int: "one", float: "one", list: "each"}.get(type(value)),
        custom_error_type="number_or_list",
        custom_error_message="Give a number, or a list with one number for each gap",
    ),
]


class Station(Input):
    """A station of the line, or a run of like neighbours."""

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
    count: Annotated[int, Field(ge=1, le=limits.STATIONS), WHOLE] = 1
    """Number of such stations in a row. The result lists each."""
    success_probability: Annotated[float, Field(ge=1e-6, le=1)] = 1.0
    """Probability that one attempt repairs it. After a failed attempt it waits for the next visit."""


class PatrolRequest(Request):
    """A line of stations and the route of its repairman."""

    stations: Annotated[list[Station], Field(min_length=1, max_length=limits.STATIONS, fail_fast=True)]
    """The stations, in their order along the line."""
    route: Literal["back_and_forth", "loop"] = "back_and_forth"
    """Whether the repairman turns at each end, or walks on from the last station to the first."""
    travel_times: TravelTimes = 0.0
    """Time from one station to the next, routine maintenance included, in time units: one number, or one
    for each gap (N-1 back and forth, N in a loop). The total must be positive, except for one station."""

    @model_validator(mode="after")
    def _gaps_fit(self) -> Self:
        self._check_length(limits.STATIONS, "a line")
        if isinstance(self.travel_times, list) and len(self.travel_times) != self.gap_count:
            raise FieldError(
                f"There are {len(self.travel_times)} travel times, but {self.station_count} stations on the "
                f"route `{self.route}` have {self.gap_count} gaps. Give one for each, or a single number.",
                "travel_times",
            )
        if self.station_count > 1 and sum(self.gaps) < limits.SMALLEST:
            raise FieldError(
                "A round must take time. Give travel times whose total is positive.", "travel_times"
            )
        return self

    def _check_length(self, limit: int, noun: str) -> None:
        if self.station_count > limit:
            raise FieldError(
                f"There are {self.station_count:,} stations; the limit for {noun} is {limit:,}.", "stations"
            )

    @property
    def station_count(self) -> int:
        """The number of stations in the line."""
        return sum(station.count for station in self.stations)

    @property
    def gap_count(self) -> int:
        """The number of gaps on the route."""
        return self.station_count - (self.route == "back_and_forth")

    @property
    def line(self) -> list[Station]:
        """The station at each position. Ignore their `count`: repeated stations are listed that often."""
        return [station for station in self.stations for _ in range(station.count)]

    @property
    def gaps(self) -> list[float]:
        """The travel time from each position to the next."""
        return (
            self.travel_times if isinstance(self.travel_times, list) else [self.travel_times] * self.gap_count
        )

    @property
    def downtime_costs(self) -> list[float]:
        """The downtime cost at each position."""
        return [self.cost_or_default(station.downtime_cost) for station in self.line]


class LayoutRequest(PatrolRequest):
    """A line whose stations may change places. The gaps stay."""

    objective: Literal["availability", "throughput", "cost"] = "availability"
    """What the order should be best for."""
    fixed: Annotated[list[Annotated[int, Field(ge=0), WHOLE]], Field(max_length=limits.LAYOUT_STATIONS)] = (
        Field(default=[])
    )
    """Positions that keep their station, counted from 0."""

    @model_validator(mode="after")
    def _can_be_searched(self) -> Self:
        self._check_length(limits.LAYOUT_STATIONS, "a layout")
        for index, position in enumerate(self.fixed):
            if position >= self.station_count:
                raise FieldError(f"Positions run from 0 to {self.station_count - 1}.", "fixed", index)
        if self.objective == "cost" and not any(self.downtime_costs):
            raise FieldError(
                "Every order costs the same without a `downtime_cost`. Give one.", "downtime_cost"
            )
        return self


class PatrolStaffingRequest(PatrolRequest, StaffingRequest):
    """A line to be cut into zones, one repairman each."""

    @model_validator(mode="after")
    def _can_be_cut(self) -> Self:
        self._check_length(limits.ZONED_STATIONS, "staffing")
        if self.min_repairmen > self.station_count:
            raise FieldError(
                f"Each repairman needs a station: at most {self.station_count}.", "min_repairmen"
            )
        return self


class StationMeasures(DowntimeMeasures, ProductionMeasures, Part):
    """The figures of one station."""

    running_outbound: float | None = None
    """Probability that the outbound pass finds it running; for the first station, leaves it running. In a
    loop, that a round finds it running."""
    running_return: float | None = None
    """Probability that the return pass finds it running; for the last station, leaves it running. Null in a
    loop."""


class PatrolMeasures(PlantMeasures, ProductionMeasures):
    """The figures of a patrolled line. Those of the cycle are null for a line of one station."""

    PARTS = "stations"

    travel_share: ShareOfCrewTime = None
    """Share of the repairman's time spent on travel and routine maintenance, from 0 to 1."""
    cycle_time: float | None = None
    """Mean time of one whole round, in time units."""
    outbound_time: float | None = None
    """Mean time from leaving the first station to leaving the last, in time units. Null in a loop."""
    return_time: float | None = None
    """Mean time from leaving the last station to leaving the first, in time units. Null in a loop."""
    stations: list[StationMeasures]
    """The figures of each station, along the line."""


class PatrolEvaluation(Evaluation[PatrolMeasures]):
    """How a patrolled line performs."""


class Layout(Result):
    """The best order found for the stations."""

    order: list[int]
    """For each position, the index of its station in the request's line, counted from 0."""
    proven_optimal: bool
    """Whether it is certain that no order is better. If not, this is the best that a search found."""
    current: PatrolEvaluation
    """How the line performs in the order sent."""
    best: PatrolEvaluation
    """How it performs in the best order; its stations are listed in that order."""


class Zone(Output):
    """A run of neighbouring stations under one repairman."""

    first: int
    """Position of its first station, counted from 0."""
    last: int
    """Position of its last station, counted from 0. Below `first` if the zone runs on from a loop's last
    station to its first."""
    cycle_time: float | None
    """Mean time of one round of the zone, in time units; null for a zone of one station."""


class PatrolOption(CrewOption[PatrolEvaluation]):
    """One number of repairmen, with their best zones."""

    zones: list[Zone]
    """The zones, along the line. Each is walked back and forth, unless it is a whole loop."""
    proven_optimal: bool
    """Whether it is certain that no other zones are better for this number of repairmen."""


class PatrolStaffing(Staffing[PatrolOption]):
    """The best number of repairmen for a line, and their zones."""
