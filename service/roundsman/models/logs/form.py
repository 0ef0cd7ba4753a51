"""The form that comes with a maintenance log, and says how to read it."""

import codecs
import json
import re
from datetime import date
from typing import Annotated, Any, Self, TypeAlias, get_args
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import from_json

from roundsman.models import limits
from roundsman.models.base import FieldError, Input, Omittable, TimeUnit, added
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.logs.reading import TakenAs
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate

FILE_FIELDS = ("file", "assets")
JSON_FIELDS = ("taken_as", "plant")
JSON_FIELD_LENGTH = 4_000_000
TAKEN_AS_VALUES = 2_000


def _check_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("Give an IANA time zone, such as Europe/Berlin, America/Chicago or UTC") from None
    return name


def _check_encoding(name: str) -> str:
    try:
        b"test".decode(codecs.lookup(name).name, errors="replace")
    except (LookupError, ValueError):
        raise ValueError("Give a text encoding, such as utf-8, cp1252, cp1250 or shift_jis") from None
    return name


def closed_ranges(text: str) -> list[tuple[date, date]]:
    """Read `closed_dates` as the first and last day of each closure."""
    if text.lower() == "none":
        return []
    ranges = []
    for item in filter(None, map(str.strip, re.split(r"[,;\n]", text))):
        first, is_range, last = item.partition("..")
        try:
            days = date.fromisoformat(first.strip()), date.fromisoformat((last if is_range else item).strip())
        except ValueError:
            raise ValueError(
                f'Cannot read "{item[:60]}". Write days and ranges of days such as '
                "`2025-07-28..2025-08-15, 2025-12-24`, or `none`"
            ) from None
        if days[1] < days[0]:
            raise ValueError(f'"{item}" ends before it begins. Write the first day first')
        ranges.append(days)
    return ranges


def _check_closed_dates(text: str) -> str:
    closed_ranges(text)
    return text


def _read_day(value: object) -> object:
    """Pydantic would also take a number as seconds since 1970."""
    try:
        return date.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        raise ValueError("Write the day as year-month-day, such as 2025-07-28") from None


def _as_json_text(value: object) -> object:
    """A form holds only text, but a Python caller may give the object itself."""
    if isinstance(value, BaseModel):
        return value.model_dump_json()
    return json.dumps(value) if isinstance(value, dict) else value


def _json_object(text: str, example: str) -> dict[str, Any]:
    try:
        document = from_json(text.removeprefix("\ufeff"))
    except ValueError as error:
        raise ValueError(f"This is not JSON: {error}. Give {example}") from None
    if not isinstance(document, dict):
        raise ValueError(f"Give {example}")
    return document


def _read_taken_as(text: str) -> dict[str, dict[str, TakenAs]]:
    example = 'a JSON object such as {"Work type": {"Corrective": "breakdown", "Inspection": "planned"}}'
    columns = _json_object(text, example)
    for column, values in columns.items():
        if not isinstance(values, dict):
            raise FieldError(f"Give each column a map of its values, in {example}.", column)
        for value, taken_as in values.items():
            if taken_as not in get_args(TakenAs):
                raise FieldError("Choose one of 'breakdown', 'planned' or 'other'.", column, value)
    if (count := sum(map(len, columns.values()))) > TAKEN_AS_VALUES:
        raise ValueError(f"There are {count:,} values; the limit is {TAKEN_AS_VALUES:,}")
    return columns


def _check_taken_as(text: str) -> str:
    _read_taken_as(text)
    return text


def _read_plant(text: str) -> RepairmanRequest:
    document = _json_object(text, "a request for `repairman/evaluate`, as a JSON object")
    try:
        return validate(RepairmanRequest, document)
    except RoundsmanError as error:
        fault = error.problem.errors[0]
        steps = (step.replace("~1", "/").replace("~0", "~") for step in fault.pointer.split("/")[1:])
        raise FieldError(fault.detail, *steps) from None


def _check_plant(text: str) -> str:
    _read_plant(text)
    return text


_Text: TypeAlias = Annotated[str, Field(max_length=1000)]
_Day: TypeAlias = Annotated[date, BeforeValidator(_read_day)]
_JsonText: TypeAlias = Annotated[str, Field(max_length=JSON_FIELD_LENGTH), BeforeValidator(_as_json_text)]


class LogFitOptions(Input):
    """How to read a log. Every field is optional, and a blank one counts as absent."""

    model_config = ConfigDict(strict=False, str_strip_whitespace=True)

    time_unit: TimeUnit = "hour"
    """The unit of every time and rate in the result."""
    timezone: Omittable[Annotated[_Text, AfterValidator(_check_timezone)]] = None
    """IANA time zone of timestamps without an offset, such as `Europe/Berlin`, so that clock changes are
    allowed for. Absent: the clock never changes."""
    day_first: Omittable[bool] = None
    """Whether 01/02/2025 is the first of February. Absent: decided from the whole file."""
    sheet: Omittable[_Text] = None
    """Name of the workbook's sheet, or its number from 1. Absent: the one that holds a log."""
    duration_unit: Omittable[TimeUnit] = None
    """Unit of durations that are bare numbers. Absent: the one in the column's name or in a unit column."""
    machine_column: Omittable[_Text] = None
    """Name of the column that says which machine broke down. `Line + Machine` joins two columns."""
    failed_column: Omittable[_Text] = None
    """Name of the column with the time of the breakdown. `Date + Time` or `Year + Month + Day` joins
    columns."""
    started_column: Omittable[_Text] = None
    """Name of the column with the start of the repair. `Date + Time` joins two columns."""
    finished_column: Omittable[_Text] = None
    """Name of the column with the end of the repair. `Date + Time` joins two columns."""
    duration_column: Omittable[_Text] = None
    """Name of the column with the length of the repair."""
    priority_column: Omittable[_Text] = None
    """Name of the column with the priority."""
    event_column: Omittable[_Text] = None
    """With a row per event: name of the column that says what happened (broke, started, fixed)."""
    time_column: Omittable[_Text] = None
    """With a row per event: name of the column that says when. `Date + Time` joins two columns."""
    type_column: Omittable[_Text] = None
    """Name of the column that tells breakdowns from planned work."""
    breakdown_types: Omittable[_Text] = None
    """The values of the type column that are breakdowns, with commas between. Absent: told from the values,
    with a question where they are not plain."""
    event_names: Omittable[_Text] = None
    """The values of the event column for broke, started and fixed, with commas between; give only two if no
    start is logged. Absent: the usual words."""
    priority_order: Omittable[_Text] = None
    """The values of the priority column, most urgent first, with commas between. Absent: the lowest number
    first, or the usual words."""
    decimal_comma: Omittable[bool] = None
    """Whether the duration 1,250 is one and a quarter. Absent: decided from the whole column."""
    encoding: Omittable[Annotated[_Text, AfterValidator(_check_encoding)]] = None
    """Encoding of a text log, such as `cp1250`. Absent: UTF-8, UTF-16, UTF-32 or the Western `cp1252`."""
    production_hours: Omittable[_Text] = None
    """When the machines run, such as `Mon-Fri 06:00-22:00, Sat 06:00-14:00` or `24/7`. Absent: inferred
    where the log clearly shows it, otherwise round the clock."""
    crew_hours: Omittable[_Text] = None
    """When repairmen are on duty, written like `production_hours`. Absent: inferred where the log clearly
    shows it, otherwise the hours of production."""
    group_column: Omittable[_Text] = None
    """Name of the column with the kind of machine. Each value becomes a group of `requests.plant`."""
    mode_column: Omittable[_Text] = None
    """Name of the column that says how the machine failed. Its values become failure modes."""
    skill_column: Omittable[_Text] = None
    """Name of the column with the trade that did the work. Its values become the skills of crews."""
    check: bool = added(False)
    """Whether to evaluate `requests.plant` and set its figures beside the log's. This makes a job."""
    taken_as: Omittable[Annotated[_JsonText, AfterValidator(_check_taken_as)]] = None
    """JSON: for each column that decides what counts, a map from value to `breakdown`, `planned` or `other`,
    with up to 2,000 values in all. Only these columns then decide. A row is `other` if any says so, else
    `planned` if any says so. A value that the map lacks is a question."""
    strict: bool = added(False)
    """Whether an open question, such as a new stop reason, is a 422 instead of a guess."""
    has_header: Omittable[bool] = None
    """Whether a row names the columns. Without one they are called `1`, `2` and so on. Absent: detected."""
    count_column: Omittable[_Text] = None
    """Name of the column with the number of breakdowns that a row stands for."""
    clock_unit: Omittable[TimeUnit] = None
    """Times are elapsed numbers in this unit, and not dates. Absent: taken from a column's name."""
    machine_count: Omittable[Annotated[int, Field(ge=1, le=limits.MACHINES)]] = None
    """The size of the fleet, with the machines that never broke. Absent: those that the log or `assets`
    names."""
    closed_dates: Omittable[Annotated[str, Field(max_length=10_000), AfterValidator(_check_closed_dates)]] = (
        None
    )
    """Days on which the plant was closed, such as `2025-07-28..2025-08-15, 2025-12-24`, or `none`. They are
    cut out of the log's span. Absent: whole days of silence that chance cannot explain, with a question."""
    from_date: Omittable[_Day] = None
    """Read only the breakdowns of this day and later, such as `2025-01-01`."""
    to_date: Omittable[_Day] = None
    """Read only the breakdowns of this day and earlier."""
    cost_column: Omittable[_Text] = None
    """Name of the column with what a job's parts cost, or `none`. Its mean becomes each failure mode's
    `job_cost`. Absent: detected."""
    plant: Omittable[Annotated[_JsonText, AfterValidator(_check_plant)]] = None
    """A `repairman` request, as JSON. `requests.plant` is then that request, with new `uptime` and
    `repair_time` for the groups and failure modes that match by name. Its costs, crews and all else stay."""
    closed_late: Omittable[bool] = None
    """Whether finishes that bunch at the ends of shifts, or that outlast the labour hours booked, were
    entered after the work ended. If so, those repairs take their length from the labour hours, or else count
    as incomplete. Absent: true where the log shows such finishes, with a question."""

    @property
    def taken_as_by_column(self) -> dict[str, dict[str, TakenAs]] | None:
        """`taken_as`, parsed anew at each call."""
        return None if self.taken_as is None else _read_taken_as(self.taken_as)

    @property
    def plant_request(self) -> RepairmanRequest | None:
        """`plant`, parsed anew at each call."""
        return None if self.plant is None else _read_plant(self.plant)

    @model_validator(mode="after")
    def _check_order_of_dates(self) -> Self:
        if self.from_date and self.to_date and self.to_date < self.from_date:
            raise FieldError("This day is before `from_date`. Swap the two.", "to_date")
        return self

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, fields: Any) -> Any:
        """A browser sends the fields of a form that were left empty."""
        if not isinstance(fields, dict):
            return fields
        return {
            name: value
            for name, value in fields.items()
            if name not in LogFitOptions.model_fields or not isinstance(value, str) or value.strip()
        }


class LogFitRequest(LogFitOptions):
    """A maintenance log, and how to read it."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    file: bytes = Field(repr=False)
    """The log as CSV, TSV, XLSX, XLS, ODS or JSON. The format is told from the content."""
    assets: Omittable[bytes] = Field(default=None, repr=False)
    """A second file, in any format that a log may have, with a row for each machine: its name, and perhaps
    its group. Machines that never broke are then counted."""
