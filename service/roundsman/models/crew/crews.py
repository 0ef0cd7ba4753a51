"""The crew that comes when called: its size or its shifts, and how it treats urgent work."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import WHOLE, CrewSize, FieldError, Input, NonNegative, Omittable, Positive
from roundsman.models.handled import fields
from roundsman.models.request import Request

ROSTER = fields("cycle at_shift_end", within="shifts") | fields(
    "start end repairmen", within="shifts.periods"
)
"""The fields of shifts that repeat in a cycle, at one wage."""


class ShiftPeriod(Input):
    """A stretch of the cycle with a fixed number of repairmen on duty."""

    start: NonNegative
    """Start, in time units from the start of the cycle."""
    end: Positive
    """End, in time units from the start of the cycle."""
    repairmen: Annotated[int, Field(ge=0, le=limits.REPAIRMEN), WHOLE]
    """Number of repairmen on duty."""

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end <= self.start:
            raise FieldError(
                f"Put `end` after `start` ({self.start:g}). Split a period that runs past the end of the "
                "cycle in two.",
                "end",
            )
        return self


class Shifts(Input):
    """A roster that repeats. Nobody is on duty outside its periods; the machines run on."""

    cycle: Positive
    """Length of the roster, in time units."""
    periods: Annotated[list[ShiftPeriod], Field(min_length=1, max_length=limits.SHIFT_PERIODS)]
    """The periods on duty, in any order, without overlap."""
    at_shift_end: Literal["suspend", "finish"] = "suspend"
    """When the crew shrinks, `suspend` interrupts the least urgent repairs; `finish` works overtime."""

    @model_validator(mode="after")
    def _periods_fit(self) -> Self:
        by_start = sorted(enumerate(self.periods), key=lambda entry: entry[1].start)
        for index, period in by_start:
            if period.end > self.cycle:
                raise FieldError(
                    f"End the period within the cycle, by {self.cycle:g}.", "periods", index, "end"
                )
        for (_, earlier), (index, later) in pairwise(by_start):
            if later.start < earlier.end:
                raise FieldError(
                    f"This period overlaps the one that ends at {earlier.end:g}. Make the overlap a period "
                    "of its own, with the repairmen of both.",
                    *("periods", index, "start"),
                )
        if not any(period.repairmen for period in self.periods):
            raise FieldError("Nobody is ever on duty. Give some period at least one repairman.", "periods")
        return self

    @property
    def staffed_time(self) -> float:
        """The time in a cycle with anybody on duty."""
        return sum(period.end - period.start for period in self.periods if period.repairmen)

    @property
    def mean_repairmen(self) -> float:
        """The number on duty, averaged over the cycle, without overtime."""
        return sum((period.end - period.start) * period.repairmen for period in self.periods) / self.cycle


class CalledCrew(Request):
    """A crew that comes when called, whatever its size."""

    preemptive: bool = False
    """Whether a more urgent breakdown interrupts the least urgent repair, which later resumes."""


class Crew(CalledCrew):
    """A called crew of a given size, or on given shifts."""

    repairmen: Omittable[CrewSize] = None
    """Number of repairmen, always on duty. Give this or `shifts`."""
    shifts: Omittable[Shifts] = None
    """A repeating roster, in place of `repairmen`."""

    @model_validator(mode="after")
    def _size_or_shifts(self) -> Self:
        if self.repairmen is None and self.shifts is None:
            raise FieldError("Give `repairmen`, or `shifts` in its place.", "repairmen")
        if self.repairmen is not None and self.shifts is not None:
            raise FieldError("Give `repairmen` or `shifts`, not both.", "shifts")
        return self

    @property
    def crew_size(self) -> int:
        """The number of repairmen; with shifts, the most on duty at one time."""
        if self.shifts is not None:
            return max(period.repairmen for period in self.shifts.periods)
        return self.repairmen or 0
