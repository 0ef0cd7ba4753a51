"""The crew that comes when called: its size or its shifts, its trades, and how it treats urgent work."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    CrewSize,
    FieldError,
    Input,
    Name,
    NonNegative,
    Omittable,
    added,
)
from roundsman.models.crew.calendars import Calendar, Moment, Period, Repeating, calendar_fields
from roundsman.models.handled import Handled, fields
from roundsman.models.request import Request

Headcount = Annotated[int, Field(ge=0, le=limits.REPAIRMEN), WHOLE]


def shift_fields(path: str) -> Handled:
    """Declare the shifts at a path, with their wages and overtime."""
    return (
        calendar_fields(path)
        | fields("at_shift_end overtime_factor", within=path)
        | fields("repairmen repairman_cost", within=f"{path}.periods")
    )


HOURS = shift_fields("shifts") | calendar_fields("production") | fields("now")
"""The fields that say when the plant produces, and when its one crew is on duty."""
CREWS = fields("name skills repairmen repairman_cost", within="crews") | shift_fields("crews.shifts")


class ShiftPeriod(Period):
    """A period of a roster, and the repairmen who are on duty in it."""

    repairmen: Headcount
    """Number of repairmen on duty. Where periods overlap, their numbers add up."""
    repairman_cost: Omittable[NonNegative] = None
    """Cost of one of these repairmen, per time unit. Absent: the crew's, or else the request's."""


class Shifts(Repeating):
    """A roster that repeats. Nobody is on duty outside its periods."""

    periods: Annotated[list[ShiftPeriod], Field(min_length=1, max_length=limits.PERIODS)]
    """The periods on duty, in any order."""
    at_shift_end: Literal["suspend", "finish"] = "suspend"
    """When the crew shrinks, `suspend` interrupts the least urgent repairs; `finish` works overtime."""
    overtime_factor: Annotated[float, Field(ge=0, le=1000)] = added(1.0)
    """With `finish`: the cost of overtime, as a multiple of the wage of the shift that ended."""

    @model_validator(mode="after")
    def _periods_fit(self) -> Self:
        for index, period in enumerate(self.periods):
            self.check_form(period, index)
        return self


def check_size_or_shifts(repairmen: int | None, shifts: Shifts | None) -> None:
    """Refuse a crew that has both a constant size and shifts, or neither."""
    if repairmen is None and shifts is None:
        raise FieldError("Give `repairmen`, or `shifts` in its place.", "repairmen")
    if repairmen is not None and shifts is not None:
        raise FieldError("Give `repairmen` or `shifts`, not both.", "shifts")


class Crew(Input):
    """Repairmen who share their skills."""

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    skills: Omittable[Annotated[list[Name], Field(min_length=1, max_length=limits.SKILLS)]] = None
    """The skills of each of them. Absent: they can do any work."""
    repairmen: Omittable[Headcount] = None
    """Number of repairmen, on duty whenever any group is in production. Give this or `shifts`."""
    shifts: Omittable[Shifts] = None
    """A repeating roster, in place of `repairmen`."""
    repairman_cost: Omittable[NonNegative] = None
    """Cost of one of these repairmen on duty, per time unit. Absent: the request's."""

    @model_validator(mode="after")
    def _size_or_shifts(self) -> Self:
        check_size_or_shifts(self.repairmen, self.shifts)
        return self


class CalledCrew(Request):
    """A plant whose crew comes when called, whatever its size."""

    preemptive: bool = False
    """Whether a more urgent breakdown interrupts the least urgent repair, which later resumes."""
    production: Omittable[Calendar] = None
    """The hours of production. Outside them nothing ages or fails, and downtime is free. Absent: always."""
    now: Omittable[Moment] = None
    """Where in the calendars a replay, trace, finite run or forecast starts: a day and time such as
    "tue 14:30", or a number of time units into the cycle. Absent: at their time 0."""
    response_time: Omittable[NonNegative] = None
    """The time within which a repair should start, in time units, for the measure `response_share`."""

    def __copy__(self) -> Self:
        """Leave behind what was worked out from the fields, since `model_copy` goes on to change them."""
        copied = super().__copy__()
        for name in copied.__dict__.keys() - type(self).model_fields.keys():
            del copied.__dict__[name]
        return copied

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return Request.__deepcopy__(self.__copy__(), memo)


class Staffed(CalledCrew):
    """A plant whose one crew has a given size, or given shifts."""

    repairmen: Omittable[CrewSize] = None
    """Number of repairmen, on duty whenever the plant is in production. Give this or `shifts`."""
    shifts: Omittable[Shifts] = None
    """A repeating roster, in place of `repairmen`."""

    def listed_crews(self) -> dict[str, Crew]:
        """Give each crew by the JSON pointer of the object that describes it."""
        check_size_or_shifts(self.repairmen, self.shifts)
        return {"": Crew.model_construct(repairmen=self.repairmen, shifts=self.shifts)}
