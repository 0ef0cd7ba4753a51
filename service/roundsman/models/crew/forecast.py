"""A forecast: what the next hours will bring, from the state that a plant is in now."""

from collections import Counter
from typing import Annotated, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

from roundsman.models import limits
from roundsman.models.base import WHOLE, FieldError, Input, Name, NonNegative, Omittable, Output, Positive
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.request import SimulationOptions

IndexOrName: TypeAlias = Annotated[
    Annotated[Annotated[int, Field(ge=0, le=limits.GROUPS), WHOLE], Tag("index")]
    | Annotated[Name, Tag("name")],
    Discriminator(
        lambda value: {int: "index", float: "index", str: "name"}.get(type(value)),
        custom_error_type="index_or_name",
        custom_error_message="Give the group's index, counted from 0, or its name",
    ),
]


class StoppedMachine(Input):
    """A machine that has broken down and is not yet repaired."""

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    group: IndexOrName = 0
    """Its group, by index from 0 or by name."""
    failure_mode: Omittable[Name] = None
    """The name of the mode in which it failed. Absent: drawn by the modes' breakdown rates."""
    down_for: NonNegative = 0.0
    """Time since it stopped, in time units. It orders the queue, and counts toward a parts delay."""
    repaired_for: Omittable[NonNegative] = None
    """Hands-on time of its repair so far, in time units. Absent: the repair has not started."""


class ForecastOptions(SimulationOptions):
    """How to simulate a forecast. Absent `replications`: enough for a million breakdowns, 1,000 to 50,000."""

    @model_validator(mode="after")
    def _replications_need_a_horizon(self) -> Self:
        if self.horizon is not None:
            raise FieldError(
                "A forecast has its own `horizon`, at the top of the request. Move it there.", "horizon"
            )
        if self.precision != SimulationOptions().precision:
            raise FieldError(
                "A forecast makes a fixed number of runs. Give `replications` instead.", "precision"
            )
        return self


class ForecastRequest(RepairmanRequest):
    """A plant with a known number of machines, the ones that are down now, and how far to look ahead."""

    simulation: ForecastOptions = ForecastOptions()
    """How to simulate."""
    horizon: Positive
    """How far to look ahead, in time units."""
    down: Annotated[list[StoppedMachine], Field(max_length=limits.FORECAST_DOWN, fail_fast=True)] = Field(
        default=[]
    )
    """One entry for each machine that is down now."""

    @model_validator(mode="after")
    def _can_be_forecast(self) -> Self:
        if self.method == "analytic":
            raise FieldError("A forecast is a simulation. Remove `method`.", "method")
        if self.now is None and not self.plant.timetable.is_constant:
            raise FieldError('The plant has calendars, so say what time it is, such as "tue 14:30".', "now")
        if self.fleet_size > limits.FORECAST_MACHINES:
            detail = f"The limit for a forecast is {limits.FORECAST_MACHINES:,} machines, spares included."
            raise FieldError(detail, "machines")
        if (self.simulation.replications or 0) * len(self.down) > limits.FORECAST_RETURNS:
            detail = (
                f"Replications times machines down may be at most {limits.FORECAST_RETURNS:,}, the limit."
            )
            raise FieldError(detail, "simulation", "replications")
        for group, count in Counter(group for group, _ in self.down_by_index()).items():
            if count > (machines := self.plant.groups[group].machines):
                raise FieldError(
                    f"Group {group} has {machines:,} machines, and {count:,} are listed as down.", "down"
                )
        return self

    @property
    def is_steady_state(self) -> bool:
        return False

    def down_by_index(self) -> list[tuple[int, int | None]]:
        """Give each stopped machine's group and mode, by index. The mode is None if it is not named."""
        groups, found = self.plant.groups, []
        names = [group.name for group in groups]
        for index, machine in enumerate(self.down):
            group = machine.group
            if isinstance(group, str):
                if names.count(group) != 1:
                    detail = (
                        f"{names.count(group)} groups have this name. Name exactly one, or give its index."
                    )
                    raise FieldError(detail, "down", index, "group")
                group = names.index(group)
            if group >= len(groups):
                raise FieldError(f"Groups run from 0 to {len(groups) - 1}.", "down", index, "group")
            modes = [mode.name for mode in groups[group].modes]
            if machine.failure_mode is not None and machine.failure_mode not in modes:
                cure = (
                    f"Choose from {modes}."
                    if groups[group].names_modes
                    else "It has none; remove this field."
                )
                raise FieldError(
                    f"Its group has no failure mode of this name. {cure}", "down", index, "failure_mode"
                )
            found.append((group, None if machine.failure_mode is None else modes.index(machine.failure_mode)))
        return found


class Outcome(Output):
    """Something that differs from run to run. The margins are those of the simulation; null after one run."""

    mean: float
    """Its mean."""
    p50: float
    """Its median."""
    p90: float
    """What it stays within nine times in ten."""
    mean_margin: float | None
    """Plus-or-minus of the mean."""
    p50_margin: float | None
    """Plus-or-minus of the median."""
    p90_margin: float | None
    """Plus-or-minus of the 90th percentile."""


class ForecastTotals(Output):
    """What the plant loses within the horizon, to breakdowns and to planned work."""

    lost_time: Outcome
    """Machine time lost from production, in time units."""
    lost_output: Outcome
    """Parts not made."""
    downtime_cost: Outcome
    """Cost of the time lost."""


class MachineReturn(Output):
    """When a stopped machine is back."""

    name: str | None
    """The name given in the request."""
    back_in: Outcome | None
    """Time until its repair ends, even past the horizon, in time units; null if it may never be reached."""


class MachinesDown(Output):
    """The number of machines with a breakdown at one moment."""

    mean: float
    """Its mean."""
    p10: int
    """Its 10th percentile."""
    p90: int
    """Its 90th percentile."""
    mean_margin: float | None
    """Plus-or-minus of the mean; null after one run."""


class TimelinePoint(Output):
    """One moment within the horizon."""

    time: float
    """Time from now, in time units."""
    machines_down: MachinesDown
    """The number of machines down then."""


class Forecast(RepairmanEvaluation):
    """What to expect of a plant within a horizon.

    Time averages include the machines that are down now. Figures per breakdown are those of new breakdowns.
    """

    totals: ForecastTotals
    """What is lost within the horizon."""
    down: list[MachineReturn]
    """The machines that are down now, in request order."""
    timeline: list[TimelinePoint]
    """The number down at 51 moments, from now to the horizon."""
