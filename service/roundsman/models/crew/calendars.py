"""Calendars that repeat: the hours of production, of shifts, and of a window for planned work."""

import re
from typing import Annotated, Literal, Self, TypeAlias, get_args

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    SECONDS_IN,
    FieldError,
    Input,
    Name,
    NonNegative,
    Omittable,
    Positive,
    TimeUnit,
    added,
)
from roundsman.models.crew.dates import DATE_AND_TIME, DateOrRange, date_of
from roundsman.models.handled import Handled, fields

Day: TypeAlias = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAYS: tuple[Day, ...] = get_args(Day)

DAY, WEEK = SECONDS_IN["day"], 7 * SECONDS_IN["day"]
"""In seconds."""

_TIME_OF_DAY = r"([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00"
_MOMENT = rf"({'|'.join(DAYS)}) ({_TIME_OF_DAY})|{DATE_AND_TIME}"
_MOMENT_CURE = (
    'Give a date and time such as "2027-03-26T14:30", a day and time such as "tue 14:30", or a number within '
    "the cycle"
)


def _matching(pattern: str, cure: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise FieldError(cure)
        return text

    return AfterValidator(check)


TimeOfDay: TypeAlias = Annotated[
    str,
    Field(json_schema_extra={"pattern": f"^({_TIME_OF_DAY})$"}),
    _matching(_TIME_OF_DAY, 'Give a time of day as HH:MM, from "00:00" to "24:00".'),
]


def _check_date_exists(moment: str) -> str:
    date_of(moment)
    return moment


_TimeOfWeek: TypeAlias = Annotated[
    str,
    Field(json_schema_extra={"pattern": f"^({_MOMENT})$"}),
    _matching(_MOMENT, f"{_MOMENT_CURE}."),
    AfterValidator(_check_date_exists),
]
Moment: TypeAlias = Annotated[
    Annotated[_TimeOfWeek, Tag("week")] | Annotated[NonNegative, Tag("cycle")],
    Discriminator(
        lambda value: {str: "week", int: "cycle", float: "cycle"}.get(type(value)),
        custom_error_type="moment",
        custom_error_message=_MOMENT_CURE,
    ),
]


def calendar_fields(path: str) -> Handled:
    """Declare the calendar at a path, in both its forms."""
    return (
        fields("cycle", within=path)
        | fields("start end days from to name", within=f"{path}.periods")
        | fields("from to", within=f"{path}.except_dates")
    )


def time_of_week(moment: str, unit: TimeUnit) -> float:
    """Convert a moment such as "tue 14:30", or a date and time, to the time since Monday 00:00."""
    if dated := date_of(moment):
        seconds = dated.weekday() * DAY + dated.hour * 3600 + dated.minute * 60 + dated.second
        return (seconds + dated.microsecond / 1e6) / SECONDS_IN[unit]
    day, _, time = moment.partition(" ")
    return (DAYS.index(day) * DAY + _seconds(time)) % WEEK / SECONDS_IN[unit]


def _seconds(time_of_day: str) -> int:
    hours, _, minutes = time_of_day.partition(":")
    return 3600 * int(hours) + 60 * int(minutes)


class Period(Input):
    """Part of a calendar: `from` and `to` on some `days` of the week, or `start` and `end` in a cycle."""

    start: Omittable[NonNegative] = None
    """In a cycle: the start, in time units from the start of the cycle."""
    end: Omittable[Positive] = None
    """In a cycle: the end, in time units from the start of the cycle."""
    days: Omittable[Annotated[list[Day], Field(min_length=1, max_length=len(DAYS))]] = None
    """In a week: the days on which the period starts. Absent: every day."""
    from_: Omittable[TimeOfDay] = Field(default=None, alias="from")
    """In a week: the time of day at which it starts, as HH:MM."""
    to: Omittable[TimeOfDay] = None
    """In a week: the time of day at which it ends, up to 24:00. On the next day, if not after `from`."""
    name: Omittable[Name] = None
    """A name, such as that of the shift."""

    @model_validator(mode="after")
    def _is_a_stretch(self) -> Self:
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise FieldError(
                f"Put `end` after `start` ({self.start:g}). Split a period that runs past the end of the "
                "cycle in two.",
                "end",
            )
        if self.days and len(set(self.days)) < len(self.days):
            raise FieldError("A day is listed twice. List each once.", "days")
        return self

    def weekly_spans(self) -> list[tuple[int, int]]:
        """List a weekly period's starts and ends, in seconds from Monday 00:00. An end may be past Sunday."""
        first = _seconds(self.from_ or "0:00")
        length = (_seconds(self.to or "0:00") - first) % DAY or DAY
        starts = [(DAYS.index(day) * DAY + first) % WEEK for day in self.days or DAYS]
        return [(start, start + length) for start in starts]

    def spans(self, unit: TimeUnit) -> list[tuple[float, float]]:
        """List its starts and ends, in time units. What runs past Sunday is listed again from Monday."""
        if self.from_ is None or self.to is None:
            return [(self.start or 0.0, self.end or 0.0)]
        whole = self.weekly_spans()
        seconds = [(start, min(end, WEEK)) for start, end in whole]
        seconds += [(0, end - WEEK) for _, end in whole if end > WEEK]
        return [(start / SECONDS_IN[unit], end / SECONDS_IN[unit]) for start, end in seconds]


class Repeating(Input):
    """What every calendar has: periods that repeat each week, or else in a cycle of a given length."""

    cycle: Omittable[Positive] = None
    """Length of the cycle, in time units. Absent: a week that starts on Monday at 00:00."""
    except_dates: Annotated[list[DateOrRange], Field(max_length=limits.PERIODS, fail_fast=True)] = added([])
    """Holidays and shutdowns of a weekly calendar: dates such as "2027-03-29", or ranges with `from` and
    `to`, on which none of its periods starts. They need a `now` with a date, and no steady state has them."""

    @model_validator(mode="after")
    def _only_a_week_has_dates(self) -> Self:
        if self.except_dates and self.cycle:
            detail = "Only a weekly calendar has dates. Write its periods with `days`, `from` and `to`."
            raise FieldError(detail, "except_dates")
        return self

    def length(self, unit: TimeUnit) -> float:
        """Return the time after which the calendar repeats."""
        return self.cycle or WEEK / SECONDS_IN[unit]

    def check_form(self, period: Period, index: int) -> None:
        """Refuse a period that is not of this calendar's form, or that ends past its cycle."""
        of_week = {"from": period.from_, "to": period.to, "days": period.days}
        of_cycle = {"start": period.start, "end": period.end}
        own, other = (of_cycle, of_week) if self.cycle else (of_week, of_cycle)
        for name, value in other.items():
            if value is not None and self.cycle:
                detail = "With `cycle`, give `start` and `end` in time units. For a week, remove `cycle`."
                raise FieldError(detail, "periods", index, name)
            if value is not None:
                raise FieldError("`start` and `end` need a `cycle`. Add it, or use `from` and `to`.", "cycle")
        for name in list(own)[:2]:
            if own[name] is None:
                raise FieldError("This field is required. Add it.", "periods", index, name)
        if self.cycle and (period.end or 0) > self.cycle:
            raise FieldError(f"End the period within the cycle, by {self.cycle:g}.", "periods", index, "end")


class Calendar(Repeating):
    """Hours that repeat. Its periods may overlap."""

    periods: Annotated[list[Period], Field(min_length=1, max_length=limits.PERIODS)]
    """The periods, in any order."""

    @model_validator(mode="after")
    def _periods_fit(self) -> Self:
        for index, period in enumerate(self.periods):
            self.check_form(period, index)
        return self
