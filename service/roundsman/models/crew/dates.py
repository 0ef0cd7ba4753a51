"""Dates: a `now` on the plant's wall clock, and the days on which a weekly calendar does not apply."""

import re
from datetime import date, datetime, timedelta
from typing import Annotated, Self, TypeAlias

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from roundsman.models.base import FieldError, Input
from roundsman.models.readers import objects_as

_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
DATE_AND_TIME = _DATE + r"[T ][0-9]{2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?(Z|[+-][0-9]{2}(:?[0-9]{2})?)?"
"""The extended format of ISO 8601, to the minute or finer, with or without an offset."""


def date_of(now: str | float | None) -> datetime | None:
    """Read a `now` that is a date and a time. Give None for its other forms."""
    if not isinstance(now, str) or not re.fullmatch(DATE_AND_TIME, now):
        return None
    try:
        return datetime.fromisoformat(now)
    except ValueError as error:
        raise FieldError(f"There is no such date and time: {error}.") from None


def written_like(now: str, seconds_later: float) -> str | None:
    """Write a later moment to the nearest minute, with the offset of `now`. None is past the year 9999."""
    try:
        moment = datetime.fromisoformat(now) + timedelta(seconds=seconds_later + 30)
    except OverflowError:
        return None
    text = moment.isoformat(timespec="minutes")
    return text.replace("+00:00", "Z") if now.endswith("Z") else text


def _check_date(text: str) -> str:
    if not re.fullmatch(_DATE, text):
        raise FieldError('Give a date as year, month and day, such as "2027-03-29".')
    try:
        date.fromisoformat(text)
    except ValueError as error:
        raise FieldError(f"There is no such date: {error}.") from None
    return text


Date: TypeAlias = Annotated[
    str, Field(json_schema_extra={"pattern": f"^{_DATE}$"}), AfterValidator(_check_date)
]


class DateRange(Input):
    """Some days in a row, such as a shutdown."""

    from_: Date = Field(alias="from")
    """The first day, as YYYY-MM-DD."""
    to: Date
    """The last day, which is included."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.to < self.from_:
            raise FieldError(f"Put `to` on or after `from` ({self.from_}).", "to")
        return self


DateOrRange: TypeAlias = Annotated[
    Annotated[Date, Tag("date")] | Annotated[DateRange, Tag("range")],
    Discriminator(
        lambda value: {str: "date", dict: "range", DateRange: "range"}.get(type(value)),
        custom_error_type="date_or_range",
        custom_error_message='Give a date such as "2027-03-29", or an object with `from` and `to`',
    ),
    objects_as(DateRange),
]


def days_after(first: date, dates: DateOrRange) -> tuple[int, int]:
    """Count the days from `first` to the start of a date or a range, and to its last day."""
    start, end = (dates, dates) if isinstance(dates, str) else (dates.from_, dates.to)
    return (date.fromisoformat(start) - first).days, (date.fromisoformat(end) - first).days
