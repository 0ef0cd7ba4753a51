"""The crew that comes when called: its size or its shifts, its trades, and how it treats urgent work."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    Caching,
    CrewSize,
    FieldError,
    IndexOrName,
    Input,
    Name,
    NonNegative,
    Omittable,
    Priority,
    added,
)
from roundsman.models.crew.calendars import Calendar, Moment, Period, Repeating, calendar_fields
from roundsman.models.distributions import Duration
from roundsman.models.handled import Handled, fields
from roundsman.models.request import Request

Headcount = Annotated[int, Field(ge=0, le=limits.REPAIRMEN), WHOLE]
KindOfWork: TypeAlias = Literal["breakdowns", "planned_work", "backlog"]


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
MAX_OVERTIME = fields("shifts.max_overtime crews.shifts.max_overtime")
ABSENCE = fields("absence cover crews.absence crews.cover")
HEAD_COUNT = fields("hours_per_person salary crews.hours_per_person crews.salary")
CALL_OUT = fields(
    "delay fee minimum_time retainer after called_for max_priority members_of rest", within="crews.call_out"
)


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
    """The cost of overtime, and of `cover` for the absent, as a multiple of the wage of their shift."""
    max_overtime: Omittable[NonNegative] = None
    """With `finish`: the longest that anybody stays past their period, in time units. Then the job is
    suspended. Absent: until it ends."""

    @model_validator(mode="after")
    def _overtime_is_worked(self) -> Self:
        if self.max_overtime is not None and self.at_shift_end != "finish":
            detail = "Nobody works overtime under `suspend`. Set `at_shift_end` to `finish`, or remove this."
            raise FieldError(detail, "max_overtime")
        return self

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


class CallOut(Input):
    """The terms of people who come only when they are called: staff on call, or contractors."""

    delay: Omittable[Duration] = None
    """Time from the call until they are here, in time units. One draw serves all called together."""
    fee: NonNegative = 0.0
    """Cost of each person called, on top of `repairman_cost` from the call until they are let go."""
    minimum_time: NonNegative = 0.0
    """The least time that is paid for a call, in time units."""
    retainer: NonNegative = 0.0
    """Cost of one person on call, per time unit."""
    after: NonNegative = 0.0
    """They are called only for a job that first became ready at least this long ago, in time units."""
    called_for: Annotated[list[KindOfWork], Field(min_length=1, max_length=3)] = Field(default=["breakdowns"])
    """The kinds of work that they are called for."""
    max_priority: Omittable[Priority] = None
    """The least urgent priority that they are called for. Absent: any."""
    members_of: Omittable[IndexOrName] = None
    """The crew that these people belong to by day, by name or index. Each is missing from its duty, and still
    paid, from the call until `rest` after being let go."""
    rest: NonNegative = 0.0
    """With `members_of`: the time off after a call, in time units."""

    @model_validator(mode="after")
    def _rest_is_from_a_crew(self) -> Self:
        if self.rest and self.members_of is None:
            detail = "Rest is time off from another crew's duty. Name it in `members_of`, or remove `rest`."
            raise FieldError(detail, "rest")
        return self


class Employment(Input):
    """How the posts on a roster are filled: on a crew, or on a request beside `repairmen` or `shifts`."""

    absence: Annotated[float, Field(ge=0, le=0.9)] = added(0.0)
    """Chance that a rostered person does not come, from 0 to 0.9. It is drawn when their period starts, and
    again after each 24 hours of it. The absent are paid."""
    cover: Headcount = added(0)
    """The absent are replaced, on overtime pay, until this many are on duty, or all who are rostered."""
    hours_per_person: Omittable[Annotated[float, Field(ge=1, le=168)]] = None
    """Hours on the roster that one employee gives in an average week, after leave and training; in hours
    whatever the `time_unit`. With it the result has `headcount`."""
    salary: Omittable[NonNegative] = None
    """Cost of one employee for a year. `headcount` times this, spread over `weeks_per_year`, replaces the
    wages for rostered hours; `repairman_cost` still prices overtime. It needs `hours_per_person`."""

    @model_validator(mode="after")
    def _salary_has_a_headcount(self) -> Self:
        if self.salary is not None and self.hours_per_person is None:
            detail = (
                "Salaries are paid for a head count. Give `hours_per_person` beside `salary`, such as 34."
            )
            raise FieldError(detail, "salary")
        return self


class _Crew(Input):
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
    call_out: Omittable[CallOut] = None
    """Puts the crew off site. `repairmen` or `shifts` then say how many can be called, and when."""


class Crew(Employment, _Crew):
    """Repairmen who share their skills."""

    @model_validator(mode="after")
    def _is_paid_by_the_call(self) -> Self:
        for field, is_given in (("salary", self.salary is not None), ("cover", self.cover > 0)):
            if self.call_out and is_given:
                detail = f"A crew with `call_out` is paid by retainer and by the call. Remove its `{field}`."
                raise FieldError(detail, field)
        return self

    @model_validator(mode="after")
    def _size_or_shifts(self) -> Self:
        check_size_or_shifts(self.repairmen, self.shifts)
        return self


class CalledCrew(Request, Caching):
    """A plant whose crew comes when called, whatever its size."""

    preemptive: bool = False
    """Whether a more urgent breakdown interrupts the least urgent repair, which later resumes."""
    production: Omittable[Calendar] = None
    """The hours of production. Outside them nothing ages or fails, and downtime is free. Absent: always."""
    now: Omittable[Moment] = None
    """Where in the calendars a replay, trace, finite run or forecast starts: a day and time such as "tue
    14:30", a date and time such as "2027-03-26T21:00", or a number of time units into the cycle. Absent: at
    their time 0."""
    response_time: Omittable[NonNegative] = None
    """The time within which a repair should start, in time units, for the measure `response_share`."""


class Staffed(CalledCrew):
    """A plant whose one crew has a given size, or given shifts."""

    repairmen: Omittable[CrewSize] = None
    """Number of repairmen, on duty whenever the plant is in production. Give this or `shifts`."""
    shifts: Omittable[Shifts] = None
    """A repeating roster, in place of `repairmen`."""

    def listed_crews(self) -> dict[str, Crew]:
        """Give each crew by the JSON pointer of the object that describes it."""
        return {"": self._one_crew()}

    def _one_crew(self, **employment: Any) -> Crew:
        check_size_or_shifts(self.repairmen, self.shifts)
        return Crew.model_construct(repairmen=self.repairmen, shifts=self.shifts, **employment)
