"""What a queue and a replay share: one crew, and one calendar of production."""

from functools import cached_property
from typing import Self

from pydantic import model_validator

from roundsman.models.crew.crews import Staffed
from roundsman.models.crew.timetable import Timetable, check_somebody_is_on_duty, timetable_of
from roundsman.models.plant.building import plant_without_machines
from roundsman.models.plant.form import Arrivals, Plant


class SingleCrew(Staffed):
    """A plant with one crew that can do any work."""

    @model_validator(mode="after")
    def _hours_fit(self) -> Self:
        check_somebody_is_on_duty(self, self.timetable)
        return self

    @cached_property
    def timetable(self) -> Timetable:
        """The hours of production and of the crew."""
        return timetable_of(self, self.listed_crews(), {"/production": self.production}, {})

    @cached_property
    def plant(self) -> Plant:
        """The request in the one form that the simulator reads."""
        return plant_without_machines(self, self.timetable, self._arrivals())

    def _arrivals(self) -> Arrivals | None:
        return None

    @property
    def production_row(self) -> int:
        """The row of the timetable's `is_open` that holds the hours of production."""
        return self.timetable.rows["/production"]

    @property
    def crew_size(self) -> int:
        """The number of repairmen; with shifts, the most on duty at one time."""
        return self.repairmen or self.timetable.most_on_duty

    @property
    def works_overtime(self) -> bool:
        """Whether repairs in hand are finished when the crew shrinks."""
        return self.shifts is not None and self.shifts.at_shift_end == "finish"
