"""A forecast: what the next hours will bring, from the state that a plant is in now."""

from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, SerializerFunctionWrapHandler, field_serializer, model_validator

from roundsman.models import limits
from roundsman.models.base import FieldError, Output, Positive, added
from roundsman.models.crew.present_state import (
    BacklogNow,
    PartInStore,
    Running,
    RunningMachines,
    Stopped,
    StoppedMachine,
    running_machines,
    stopped_machines,
)
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.decisions.scenarios import Scenarios, Variants
from roundsman.models.plant.workshop import Backlog, SparePart
from roundsman.models.readers import also_taking
from roundsman.models.request import SimulationOptions


class ForecastOptions(SimulationOptions):
    """How to simulate a forecast.

    Absent `replications`: enough for a million breakdowns with the scenarios' own, from 1,000 to 50,000.
    """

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


_GivenPart = Annotated[PartInStore, also_taking(SparePart)]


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
    running: Annotated[list[RunningMachines], Field(max_length=limits.FORECAST_MACHINES, fail_fast=True)] = (
        added([])
    )
    """Machines that are not down, and whose ages or times to planned work are known."""
    parts: Annotated[list[_GivenPart], Field(max_length=limits.PARTS)] = added([])  # type: ignore[assignment]
    """The parts that jobs take from the store, and what is on the shelf and on order now."""
    backlog: Annotated[
        list[Annotated[BacklogNow, also_taking(Backlog)]], Field(max_length=limits.BACKLOGS)
    ] = added([])  # type: ignore[assignment]
    """The kinds of work that arrive from outside and stop no machine, and how many of each are waiting."""
    scenarios: Scenarios = added([])
    """What-ifs on this request, such as one more repairman. Each is forecast on the same random numbers."""

    @field_serializer("down", "running", mode="wrap")
    def _keep_groups_unsaid(self, entries: list[Any], write: SerializerFunctionWrapHandler) -> Any:
        """Leave out a `group` that was not given among several, so that a job can still warn of it."""
        written = write(entries)
        for entry, fields in zip(entries, written, strict=False):
            if len(self.machines) > 1 and "group" not in entry.model_fields_set:
                fields.pop("group", None)
        return written

    @model_validator(mode="after")
    def _can_be_forecast(self) -> Self:
        if self.method == "analytic":
            raise FieldError("A forecast is a simulation. Remove `method`.", "method")
        timetable = self.plant.timetable
        is_all_alike = (timetable.on_duty == timetable.on_duty[:, :1]).all() and timetable.is_open.all()
        if self.now is None and not (is_all_alike and (timetable.wages == timetable.wages[:, :1]).all()):
            detail = 'The plant has calendars, so say what time it is: "2027-03-26T14:30", or "tue 14:30".'
            raise FieldError(detail, "now")
        if self.fleet_size > limits.FORECAST_MACHINES:
            detail = f"The limit for a forecast is {limits.FORECAST_MACHINES:,} machines, spares included."
            raise FieldError(detail, "machines")
        if (self.simulation.replications or 0) * len(self.down) > limits.FORECAST_RETURNS:
            detail = (
                f"Replications times machines down may be at most {limits.FORECAST_RETURNS:,}, the limit."
            )
            raise FieldError(detail, "simulation", "replications")
        _ = self.known_running
        self.variants.check_quickly()
        return self

    @property
    def is_steady_state(self) -> bool:
        return False

    @cached_property
    def stopped(self) -> list[Stopped]:
        """The machines in `down`, with their names resolved."""
        return stopped_machines(self.plant, self.down)

    @cached_property
    def known_running(self) -> list[Running]:
        """The machines in `running`, with their names resolved."""
        return running_machines(self.plant, self.running, self.stopped)

    @cached_property
    def variants(self) -> "Variants[ForecastRequest]":
        """This request, and those that its scenarios make of it."""
        return Variants(self, self.scenarios)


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
    """Units not made. A line counts once, with what its pacing station loses."""
    downtime_cost: Outcome
    """Cost of the time and the output lost."""
    cost: Outcome | None = None
    """All costs within the horizon, wages included."""


class ReturnDates(Output):
    """When a stopped machine is back, on the plant's wall clock: ISO 8601, with the offset of `now`."""

    p50: str
    """The median, to the minute."""
    p90: str
    """The moment by which it is back nine times in ten, to the minute."""


class MachineReturn(Output):
    """When a stopped machine is back."""

    name: str | None
    """The name given in the request."""
    back_in: Outcome | None
    """Time until its repair ends, even past the horizon, in time units; null if it may never be reached."""
    back_at: ReturnDates | None = None
    """The same as dates; null unless `now` has a date."""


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


class MeanDifference(Output):
    """The difference in one total."""

    mean: float | None
    """The difference of the means, or its plus-or-minus, which is null after one run."""


class TotalsDifference(Output):
    """The differences in what is lost within the horizon."""

    lost_time: MeanDifference
    """In machine time lost from production, in time units."""
    lost_output: MeanDifference
    """In units not made."""
    downtime_cost: MeanDifference
    """In the cost of the time and the output lost."""
    cost: MeanDifference
    """In all costs, wages included."""


class ForecastDifference(Output):
    """A scenario's forecast less that of the request itself."""

    totals: TotalsDifference
    """The differences in the means of the totals."""


class ForecastScenario(Output):
    """What one scenario would bring within the horizon."""

    name: str | None
    """The name given in the request."""
    result: "Forecast"
    """The forecast of the changed plant."""
    difference: ForecastDifference
    """Its totals less those of the request itself."""
    difference_margins: ForecastDifference
    """The plus-or-minus of each difference, from runs on the same random numbers."""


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
    scenarios: list[ForecastScenario] = Field(default_factory=list)
    """The what-ifs, in request order."""


ForecastScenario.model_rebuild()
