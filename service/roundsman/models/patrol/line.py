"""The patrol model: repairmen walk along a line of stations and repair those that have stopped.

In the paper's line one repairman keeps to a round. A hall is cut into zones with one repairman each, or its
repairmen see what has stopped and walk to it.
"""

from typing import Annotated, ClassVar, Literal, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

from roundsman.models import limits
from roundsman.models.base import WHOLE, FieldError, Input, Name, NonNegative, Omittable, added
from roundsman.models.decisions.staffing import CrewOption, Staffing, StaffingRequest
from roundsman.models.distributions import Duration, Interval
from roundsman.models.handled import COMMON, fields
from roundsman.models.patrol.zones import GivenZone, Position, Span, Zone, check_zones_cover
from roundsman.models.request import Request
from roundsman.models.results.adding_up import ShareOfCrewTime
from roundsman.models.results.evaluation import Evaluation, Result
from roundsman.models.results.measures import DowntimeMeasures, Part, PlantMeasures, ProductionMeasures

PLAIN_LINE = (
    COMMON
    | fields("route travel_times per_station")
    | fields("name count uptime repair_time output_rate downtime_cost success_probability", within="stations")
)
"""The fields of the paper's line: one repairman, who keeps to his round. `per_station` changes no figure: a
solver may list the stations in any case, and `planning.evaluation` then leaves them out."""
CALLS = fields("policy repairmen")
"""The fields of repairmen who walk to the stations that have stopped."""
ZONES = fields("zone_route") | fields("first last cycle_time", within="zones")
"""The fields that divide a line among repairmen."""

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
    """Units of output that one running machine makes per time unit."""
    downtime_cost: Omittable[NonNegative] = None
    """Cost of one machine that is not producing, per time unit. Absent: the request's."""
    count: Annotated[int, Field(ge=1, le=limits.STATIONS), WHOLE] = 1
    """Number of such stations in a row. The result lists each."""
    success_probability: Annotated[float, Field(ge=1e-6, le=1)] = 1.0
    """Probability that one attempt repairs it. After a failed attempt it waits for the next visit."""


class PatrolRequest(Request):
    """A line of stations, and how it is looked after."""

    stations: Annotated[list[Station], Field(min_length=1, max_length=limits.STATIONS, fail_fast=True)]
    """The stations, in their order along the line."""
    route: Literal["back_and_forth", "loop"] = "back_and_forth"
    """Whether the repairman turns at each end, or walks on from the last station to the first."""
    travel_times: TravelTimes = 0.0
    """Time from one station to the next, routine maintenance included, in time units: one number, or one
    for each gap (N-1 back and forth, N in a loop). A round must take time, unless it has only one
    station. For a repairman who walks to calls this is walking only, and may be 0."""
    policy: Literal["patrol", "nearest_first", "oldest_first"] = added("patrol")
    """Whether the repairman keeps to his round, or sees what has stopped and walks to the nearest such
    station, or to the one that has been stopped longest."""
    repairmen: Annotated[int, Field(ge=1, le=limits.STATIONS), WHOLE] = added(1)
    """Number of repairmen who share the whole line. Only if they walk to calls, and not with `zones`."""
    zones: Omittable[
        Annotated[list[GivenZone], Field(min_length=1, max_length=limits.STATIONS, fail_fast=True)]
    ] = None
    """The stations of each repairman; every station is in exactly one zone. Absent: the whole line."""
    zone_route: Literal["back_and_forth", "loop"] = added("back_and_forth")
    """Whether a zone is walked back and forth, or is a loop of its own. The latter needs `travel_times` as
    one number, which also closes each loop. A zone that holds the whole of a loop is always a loop."""
    per_station: bool = added(True)
    """Whether the evaluations in the result list the figures of each station."""

    @model_validator(mode="after")
    def _gaps_fit(self) -> Self:
        self._check_length(limits.STATIONS, "a line")
        if isinstance(self.travel_times, list) and len(self.travel_times) != self.gap_count:
            raise FieldError(
                f"There are {len(self.travel_times)} travel times, but {self.station_count} stations on the "
                f"route `{self.route}` have {self.gap_count} gaps. Give one for each, or a single number.",
                "travel_times",
            )
        if isinstance(self.travel_times, list) and self.zone_route == "loop":
            raise FieldError(
                "With `zone_route` as `loop`, give one number, which also closes each zone's loop.",
                "travel_times",
            )
        return self

    @model_validator(mode="after")
    def _repairmen_fit(self) -> Self:
        if self.repairmen > 1 and self.is_zoned:
            raise FieldError(
                "Each zone has one repairman. Remove `repairmen`, or let them share the whole line by "
                f"removing `{'zones' if self.zones else 'zone_route'}`.",
                "repairmen",
            )
        if self.repairmen > 1 and not self.is_called:
            raise FieldError(
                "Only one repairman can patrol a round. Give each a part of the line with `zones`, or set "
                "`policy` to `nearest_first` or `oldest_first`.",
                "repairmen",
            )
        if self.zones is not None:
            check_zones_cover(self.zones, self.station_count, may_wrap=self.route == "loop")
        return self

    @model_validator(mode="after")
    def _rounds_take_time(self) -> Self:
        if self.is_called:
            return self
        gaps, count = self.gaps, self.station_count
        for index, span in enumerate(self.spans):
            walked = gaps if span.size == count else [gaps[at] for at in span.positions(count)[:-1]]
            if span.size > 1 and sum(walked) < limits.SMALLEST:
                where = f" within zone {index}" if self.zones else ""
                raise FieldError(
                    f"A round must take time. Give travel times whose total{where} is positive.",
                    "travel_times",
                )
        return self

    def _check_length(self, limit: int, noun: str) -> None:
        if self.station_count > limit:
            raise FieldError(
                f"There are {self.station_count:,} stations; the limit for {noun} is {limit:,}.", "stations"
            )

    @property
    def is_called(self) -> bool:
        """Whether repairmen walk to the stations that have stopped, and keep to no round."""
        return self.policy != "patrol"

    @property
    def is_zoned(self) -> bool:
        """Whether the line is evaluated zone by zone."""
        return self.zones is not None or self.zone_route == "loop"

    @property
    def spans(self) -> list[Span]:
        """The place of each zone, in the order sent. Without `zones` the whole line is one."""
        count = self.station_count
        return [Span.of(zone, count) for zone in self.zones or ()] or [Span(0, count)]

    @property
    def has_like_stations(self) -> bool:
        """Whether the stations differ in name at most, and all gaps are equal."""
        return len(set(self.gaps)) <= 1 and len(set(map(self.kind_of, self.stations))) == 1

    def kind_of(self, station: Station) -> str:
        """Write out all that a station's figures depend on, apart from its place: whole distributions too."""
        traits = station.model_dump_json(exclude={"name", "count", "downtime_cost"})
        return f"{traits} {self.cost_or_default(station.downtime_cost)}"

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
    fixed: Annotated[list[Position], Field(max_length=limits.LAYOUT_STATIONS)] = Field(default=[])
    """Positions that keep their station, counted from 0."""

    # A layout is for one repairman on the whole line, so these are constants here and not fields.
    repairmen: ClassVar[int] = 1  # type: ignore[misc]
    zones: ClassVar[None] = None  # type: ignore[misc]
    zone_route: ClassVar[Literal["back_and_forth"]] = "back_and_forth"  # type: ignore[misc]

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
    """A line to be cut into zones with one repairman each, or to be shared by repairmen who walk to calls."""

    # Staffing finds these, so they are constants here and not fields.
    repairmen: ClassVar[int] = 1  # type: ignore[misc]
    zones: ClassVar[None] = None  # type: ignore[misc]

    zoned: bool = added(False)
    """Whether repairmen who walk to calls each get a zone of their own, cut as for a round, and answer only
    its calls. Otherwise they share the whole line. Repairmen who keep to a round always get zones."""

    @property
    def cuts_zones(self) -> bool:
        """Whether each repairman is to get a zone of his own."""
        return self.zoned or not self.is_called

    @model_validator(mode="after")
    def _can_be_cut(self) -> Self:
        if not self.cuts_zones and self.zone_route == "loop":
            raise FieldError(
                f"With the `policy` `{self.policy}`, staffing cuts no zones unless `zoned` is true. Set "
                "that, or remove `zone_route`; `route` says whether the floor is a loop.",
                "zone_route",
            )
        if self.station_count > limits.ZONED_STATIONS and self.cuts_zones and not self.has_like_stations:
            raise FieldError(
                f"There are {self.station_count:,} stations; the limit for staffing is "
                f"{limits.ZONED_STATIONS:,}, or {limits.STATIONS:,} if all stations and all gaps are alike. "
                "Staff each run of like stations by itself.",
                "stations",
            )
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
    """The figures of a patrolled line. Those of the cycle are null unless one repairman walks one round."""

    PARTS = "stations"

    travel_share: ShareOfCrewTime = None
    """Share of the repairmen's time spent on travel and routine maintenance, from 0 to 1."""
    cycle_time: float | None = None
    """Mean time of one whole round, in time units."""
    outbound_time: float | None = None
    """Mean time from leaving the first station to leaving the last, in time units. Null in a loop."""
    return_time: float | None = None
    """Mean time from leaving the last station to leaving the first, in time units. Null in a loop."""
    stations: list[StationMeasures] = Field(default=[], exclude_if=lambda stations: not stations)
    """The figures of each station, along the line. Left out if the request's `per_station` is false."""


class PatrolEvaluation(Evaluation[PatrolMeasures]):
    """How a patrolled line performs."""

    def as_asked(self, request: PatrolRequest) -> Self:
        """Leave out the figures of the stations, if the request does not want them."""
        if request.per_station:
            return self
        sides = {"measures": self.measures, "margins": self.margins}
        return self.model_copy(
            update={name: side and side.model_copy(update={"stations": []}) for name, side in sides.items()}
        )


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


class PatrolOption(CrewOption[PatrolEvaluation]):
    """One number of repairmen, with their best zones."""

    zones: list[Zone]
    """The zones, along the line. Empty if the repairmen share the line."""
    proven_optimal: bool
    """Whether it is certain that no other zones are better for this number of repairmen."""
    stations_per_repairman: float | None = None
    """The number of stations over the number of repairmen. It is the mean size of a zone only if the
    `arrangement` is `zones`."""


class PatrolStaffing(Staffing[PatrolOption]):
    """The best number of repairmen for a line, and their zones."""

    arrangement: Literal["zones", "shared"] | None = None
    """Whether in every option each repairman has a zone of his own, or all share the whole line. Null only in
    a stored result of an earlier release."""
