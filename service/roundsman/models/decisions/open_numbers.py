"""The parts of a plan's request in which a number may be left open, and the list of those numbers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import WHOLE, FieldError, Input, Omittable
from roundsman.models.crew.crews import Crew, Headcount, ShiftPeriod, Shifts
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.timetable import path_of
from roundsman.models.decisions.targeted import TargetedGroup, narrowed
from roundsman.models.readers import also_taking

Spares = Annotated[int, Field(ge=0, le=limits.MACHINES), WHOLE]
Numbers = Mapping[str, int]
"""A value for each open number, by its JSON pointer."""


class OpenNumber(NamedTuple):
    """A number that a search is to find."""

    pointers: tuple[str, ...]
    """Where it goes in the request. Shift periods that share a name have one pointer each."""
    low: int
    high: int | None
    """None if the request sets no bound."""


class Bounded(Input):
    """Bounds on a number of repairmen that is left open."""

    min_repairmen: Omittable[Headcount] = None
    """Smallest number to consider, where `repairmen` is open here. Absent: 0."""
    max_repairmen: Omittable[Headcount] = None
    """Largest number to consider, where `repairmen` is open here. Absent: as many as can matter."""

    def check_bounds(self, is_open: bool) -> None:
        """Refuse bounds that cross, or that stand beside no open number."""
        for field in ("min_repairmen", "max_repairmen"):
            if getattr(self, field) is not None and not is_open:
                detail = "No number is open here. Put this bound where `repairmen` is left out, or remove it."
                raise FieldError(detail, field)
        if self.max_repairmen is not None and self.max_repairmen < (self.min_repairmen or 0):
            raise FieldError(f"Make it at least `min_repairmen` ({self.min_repairmen}).", "max_repairmen")


class OpenShiftPeriod(Bounded, ShiftPeriod):
    """A period of a roster, whose repairmen may be left open."""

    repairmen: Omittable[Headcount] = None  # type: ignore[assignment]
    """Number of repairmen on duty. Absent: open. A crew's open periods of one `name` get one number."""

    @model_validator(mode="after")
    def _bounds_fit(self) -> Self:
        self.check_bounds(self.repairmen is None)
        return self


class OpenShifts(Shifts):
    """A roster that repeats, and whose numbers may be left open."""

    periods: Annotated[  # type: ignore[assignment]
        list[Annotated[OpenShiftPeriod, also_taking(ShiftPeriod)]],
        Field(min_length=1, max_length=limits.PERIODS),
    ]
    """The periods on duty, in any order."""

    def open_numbers(self, pointer: str) -> Iterator[OpenNumber]:
        """Give one number for each open period, or for all that share a name, within all their bounds."""
        sharing: dict[str | int, list[int]] = {}
        for index, period in enumerate(self.periods):
            if period.repairmen is None:
                sharing.setdefault(index if period.name is None else period.name, []).append(index)
        for indices in sharing.values():
            periods = [self.periods[index] for index in indices]
            low = max(period.min_repairmen or 0 for period in periods)
            high = min((one.max_repairmen for one in periods if one.max_repairmen is not None), default=None)
            if high is not None and high < low:
                index = next(index for index in indices if self.periods[index].max_repairmen == high)
                detail = (
                    f"A period of the same name needs at least {low}, and they get one number. Raise this."
                )
                raise FieldError(detail, *path_of(pointer), "periods", index, "max_repairmen")
            pointers = tuple(f"{pointer}/periods/{index}/repairmen" for index in indices)
            yield OpenNumber(pointers, low, high)

    def filled(self, pointer: str, numbers: Numbers) -> Shifts:
        """Give the roster with its open numbers filled in."""
        periods = [
            narrowed(
                one, ShiftPeriod, repairmen=numbers.get(f"{pointer}/periods/{at}/repairmen", one.repairmen)
            )
            for at, one in enumerate(self.periods)
        ]
        return narrowed(self, Shifts, periods=periods)


class OpenCrew(Crew, Bounded):
    """Repairmen who share their skills, and whose numbers may be left open."""

    repairmen: Omittable[Headcount] = None
    """Number of repairmen, on duty during production. Open if this and `shifts` are both absent."""
    shifts: Omittable[Annotated[OpenShifts, also_taking(Shifts)]] = None
    """A repeating roster, in place of `repairmen`."""

    @model_validator(mode="after")
    def _size_or_shifts(self) -> Self:
        if self.repairmen is not None and self.shifts is not None:
            raise FieldError("Give `repairmen` or `shifts`, not both.", "shifts")
        self.check_bounds(self.repairmen is None and self.shifts is None)
        return self

    def open_numbers(self, pointer: str) -> Iterator[OpenNumber]:
        """Give the crew's open numbers. `pointer` says where it stands."""
        if self.shifts is not None:
            yield from self.shifts.open_numbers(f"{pointer}/shifts")
        elif self.repairmen is None:
            yield OpenNumber((f"{pointer}/repairmen",), self.min_repairmen or 0, self.max_repairmen)

    def filled(self, pointer: str, numbers: Numbers) -> Crew:
        """Give the crew with its open numbers filled in."""
        shifts = self.shifts and self.shifts.filled(f"{pointer}/shifts", numbers)
        return narrowed(
            self, Crew, repairmen=numbers.get(f"{pointer}/repairmen", self.repairmen), shifts=shifts
        )


class OpenGroup(TargetedGroup):
    """A number of like machines, whose spares may be left open."""

    spares: Omittable[Spares] = None  # type: ignore[assignment]
    """Number of extra machines that fill an empty position. Absent: open with a `spare_cost`, otherwise 0."""
    max_spares: Omittable[Spares] = None
    """Largest number of spares to consider, where they are open. Absent: 100, and 10 for each position."""

    @model_validator(mode="after")
    def _bound_fits(self) -> Self:
        if self.max_spares is not None and not self.has_open_spares:
            detail = (
                "Spares are open only with a `spare_cost` and without `spares`. See to that, or remove this."
            )
            raise FieldError(detail, "max_spares")
        return self

    @property
    def has_open_spares(self) -> bool:
        """Whether the search is to find the number of spares."""
        return self.spares is None and self.spare_cost > 0

    def filled(self, pointer: str, numbers: Numbers) -> MachineGroup:
        """Give the group with its spares filled in, and without its targets."""
        return narrowed(self, MachineGroup, spares=numbers.get(f"{pointer}/spares", self.spares or 0))


def open_spares(groups: Sequence[OpenGroup]) -> Iterator[OpenNumber]:
    """Give the open spares of each group, bounded so that together they stay within the plant's limits."""
    open_groups = {index: group for index, group in enumerate(groups) if group.has_open_spares}
    kinds = [len(group.failure_modes or [group]) + len(group.planned_work) for group in groups]
    clocks = sum(kind * (one.count + (one.spares or 0)) for kind, one in zip(kinds, groups, strict=True))
    spares = sum(group.spares or 0 for group in groups)
    for index, group in open_groups.items():
        room = min(limits.MACHINES - spares, (limits.MACHINE_CLOCKS - clocks) // kinds[index])
        room = max(room // len(open_groups), 0)
        if (group.max_spares or 0) > room:
            detail = f"The limits on the size of a plant leave room for {room:,} here. Make it at most that."
            raise FieldError(detail, "machines", index, "max_spares")
        high = min(100 + 10 * group.count, room) if group.max_spares is None else group.max_spares
        yield OpenNumber((f"/machines/{index}/spares",), 0, high)
