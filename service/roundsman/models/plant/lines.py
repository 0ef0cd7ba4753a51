"""A production line: groups of machines in series, with buffers between them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import (
    WHOLE,
    FieldError,
    IndexOrName,
    Input,
    Name,
    NonNegative,
    Omittable,
    Positive,
)
from roundsman.models.handled import fields

LINES = fields("name lost_output_cost max_rate ageing", within="lines") | fields(
    "group min_running buffer buffer_cost level", within="lines.stations"
)


class LineStation(Input):
    """One stage of a line: a group whose positions work in parallel, and the buffer after it."""

    group: IndexOrName
    """The group, by name or by index from 0. Each of its running positions adds its `output_rate`."""
    min_running: Annotated[int, Field(ge=1, le=limits.MACHINES), WHOLE] = 1
    """With fewer positions running than this, the station makes nothing."""
    buffer: NonNegative = 0.0
    """Room after the station, in units of output. After the last one it is finished stock, and needs the
    line's `max_rate`."""
    buffer_cost: NonNegative = 0.0
    """Cost of one unit of that room, per time unit."""
    level: Omittable[NonNegative] = None
    """What the buffer holds at the start of a finite run or a forecast, in units of output. Absent: a finite
    run starts empty, and a forecast as at a random moment of a long run."""

    @model_validator(mode="after")
    def _level_fits(self) -> Self:
        if (self.level or 0) > self.buffer:
            detail = f"The buffer has room for {self.buffer:g}. Make `level` at most that, or raise `buffer`."
            raise FieldError(detail, "level")
        return self


class ProductionLine(Input):
    """Stations in series. Output flows through them as a fluid, and all their rates count the same unit."""

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    stations: Annotated[list[LineStation], Field(min_length=1, max_length=limits.LINE_STATIONS)]
    """The stations, in the order of flow. Their groups do not take the request's `downtime_cost`."""
    lost_output_cost: NonNegative = 0.0
    """Cost of each unit that the line does not make."""
    max_rate: Omittable[Positive] = None
    """The demand, in units of output per time unit of production. Absent: all that is made is taken."""
    ageing: Literal["time", "output"] = "time"
    """With `time` a machine ages through all production hours unless it is stopped. With `output` it ages at
    the share of its speed that it uses, so a starved or blocked machine does not wear."""

    @model_validator(mode="after")
    def _finished_stock_has_a_demand(self) -> Self:
        if self.stations[-1].buffer and self.max_rate is None:
            detail = (
                "A buffer after the last station is finished stock, which needs a demand to draw on it. Give "
                "the line a `max_rate`, or remove this buffer."
            )
            raise FieldError(detail, "stations", len(self.stations) - 1, "buffer")
        return self
