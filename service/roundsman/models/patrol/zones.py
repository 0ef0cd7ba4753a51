"""Zones: runs of neighbouring stations, each under one repairman."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self, TypeAlias

from pydantic import Field

from roundsman.models.base import WHOLE, FieldError, Input, Omittable, Output

Position: TypeAlias = Annotated[int, Field(ge=0), WHOLE]


class GivenZone(Input):
    """A run of neighbouring stations under one repairman."""

    first: Position
    """Position of its first station, counted from 0."""
    last: Position
    """Position of its last station. On a loop it may be below `first`: the zone then runs on from the line's
    last station to its first."""
    cycle_time: Omittable[float] = None
    """Not read. It is allowed so that the zones which staffing returns can be sent back as they are."""


class Zone(Output):
    """A run of neighbouring stations under one repairman."""

    first: int
    """Position of its first station, counted from 0."""
    last: int
    """Position of its last station, counted from 0. Below `first` if the zone runs on from a loop's last
    station to its first."""
    cycle_time: float | None
    """Mean time of one round of the zone, in time units; null for a zone of one station."""


class Span(NamedTuple):
    """A zone's place, as its first position and its number of stations."""

    first: int
    size: int

    @classmethod
    def of(cls, zone: GivenZone | Zone, station_count: int) -> Self:
        """Measure a zone of a line of so many stations."""
        return cls(zone.first, (zone.last - zone.first) % station_count + 1)

    def positions(self, station_count: int) -> list[int]:
        """List the positions of its stations, in the order of walking."""
        return [position % station_count for position in range(self.first, self.first + self.size)]


def check_zones_cover(zones: Sequence[GivenZone], station_count: int, *, may_wrap: bool) -> None:
    """Refuse zones unless every station is in exactly one."""
    owners: dict[int, int] = {}
    for index, zone in enumerate(zones):
        for name in ("first", "last"):
            if getattr(zone, name) >= station_count:
                raise FieldError(f"Positions run from 0 to {station_count - 1}.", "zones", index, name)
        if zone.last < zone.first and not may_wrap:
            detail = f"Make it at least `first` ({zone.first}). Only on the route `loop` may a zone wrap."
            raise FieldError(detail, "zones", index, "last")
        for position in Span.of(zone, station_count).positions(station_count):
            if owners.setdefault(position, index) != index:
                detail = f"Station {position} is in zones {owners[position]} and {index}. Put it in one only."
                raise FieldError(detail, "zones")
    if missing := [position for position in range(station_count) if position not in owners]:
        others = f", nor are {len(missing) - 1:,} more" if len(missing) > 1 else ""
        detail = f"Station {missing[0]} is in no zone{others}. Put every station in one, counting from 0."
        raise FieldError(detail, "zones")
