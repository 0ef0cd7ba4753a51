"""The question "how many of each trade on each shift, and how many spares?" and its answer."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import CrewSize, FieldError, Omittable, Output, added
from roundsman.models.crew.crews import CalledCrew, Crew, Shifts
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.crew.timetable import path_of
from roundsman.models.decisions.crew_size import also_taking, check_fleet_targets, shared_fields
from roundsman.models.decisions.limits import OPEN_NUMBERS
from roundsman.models.decisions.open_numbers import (
    Bounded,
    Numbers,
    OpenCrew,
    OpenGroup,
    OpenNumber,
    OpenShifts,
    open_spares,
)
from roundsman.models.decisions.staffing import HoldsWhile
from roundsman.models.decisions.targets import GroupTargets, Targets
from roundsman.models.results.evaluation import Result


class PlanRequest(Bounded, CalledCrew):
    """A plant with a known number of machines, in which some numbers of repairmen or spares are left open."""

    min_repairmen: Omittable[CrewSize] = None
    """Smallest crew to consider, where `repairmen` is open here. Absent: 1."""
    max_repairmen: Omittable[CrewSize] = None
    """Largest crew to consider, where `repairmen` is open here. Absent: as many as can matter."""
    machines: Annotated[
        list[Annotated[OpenGroup, also_taking(MachineGroup)]], Field(min_length=1, max_length=limits.GROUPS)
    ]
    """The groups of like machines."""
    repairmen: Omittable[CrewSize] = None
    """Number of repairmen, on duty during production. Open if this, `shifts` and `crews` are all absent."""
    shifts: Omittable[Annotated[OpenShifts, also_taking(Shifts)]] = None
    """A repeating roster, in place of `repairmen`."""
    crews: Omittable[
        Annotated[list[Annotated[OpenCrew, also_taking(Crew)]], Field(min_length=1, max_length=limits.CREWS)]
    ] = None
    """Several crews with their skills, in place of `repairmen` and `shifts`. List specialists first."""
    targets: Targets = Targets()
    """What the plan must achieve."""
    sensitivity: bool = added(False)
    """Whether to find all of `holds_while` even where the answer is simulated or slow, which takes longer."""

    @model_validator(mode="after")
    def _has_a_question(self) -> Self:
        self.check_bounds(self.repairmen is None and self.shifts is None and self.crews is None)
        check_fleet_targets(self.targets, self.machines, self.response_time is not None)
        numbers = self.open_numbers
        if not numbers:
            raise FieldError(
                "No number is open. Leave out a `repairmen`, or give a group a `spare_cost` and no `spares`."
            )
        if len(numbers) > OPEN_NUMBERS:
            detail = (
                f"There are {len(numbers):,} open numbers; the limit is {OPEN_NUMBERS}. Fill some in, or "
                "give periods a shared `name`."
            )
            raise FieldError(detail, *path_of(numbers[OPEN_NUMBERS].pointers[0]))
        most = {
            pointer: 0 if one.crew is None else limits.REPAIRMEN if one.high is None else one.high
            for one in numbers
            for pointer in one.pointers
        }
        plant = RepairmanRequest.model_validate(shared_fields(self.filled(most), RepairmanRequest)).plant
        has_costs = plant.timetable.wages.any() or any(
            one.downtime_cost or one.spare_cost for one in plant.groups
        )
        if not (has_costs or any(dict(one.given()) for one in (self.targets, *self.part_targets) if one)):
            detail = "Nothing tells plans apart. Give `repairman_cost` and `downtime_cost`, or `targets`."
            raise FieldError(detail, "targets")
        return self

    @cached_property
    def open_numbers(self) -> list[OpenNumber]:
        """The numbers to find: repairmen, and then spares, each in request order."""
        if self.crews is not None:
            people = [
                one for at, crew in enumerate(self.crews) for one in crew.open_numbers(f"/crews/{at}", at)
            ]
        elif self.shifts is not None:
            people = list(self.shifts.open_numbers("/shifts", 0))
        elif self.repairmen is None:
            people = [OpenNumber(("/repairmen",), self.min_repairmen or 1, self.max_repairmen, 0)]
        else:
            people = []
        return [*people, *open_spares(self.machines)]

    @property
    def part_targets(self) -> list[GroupTargets | None]:
        """The targets of each group, in request order."""
        return [group.targets for group in self.machines]

    def filled(self, numbers: Numbers) -> RepairmanRequest:
        """Give the request that evaluates one choice, without checking that its crew can do the work."""
        return self.recast(
            RepairmanRequest,
            repairmen=numbers.get("/repairmen", self.repairmen),
            shifts=self.shifts and self.shifts.filled("/shifts", numbers),
            crews=self.crews and [one.filled(f"/crews/{at}", numbers) for at, one in enumerate(self.crews)],
            machines=[one.filled(f"/machines/{at}", numbers) for at, one in enumerate(self.machines)],
        )


class Alternative(Output):
    """A choice one step away from the plan: one more, one fewer, or one moved."""

    changes: dict[str, int]
    """Its numbers that differ from the plan's, by JSON pointer, as in a scenario's `set`."""
    meets_targets: bool
    """Whether its crew can do the work, and it meets every target."""
    difference: RepairmanMeasures | None
    """Its figures less those of the plan; null if its crew cannot do all the work, or cannot keep up."""
    difference_margins: RepairmanMeasures | None
    """The plus-or-minus of each difference; null if both are exact to rounding."""


class Plan(Result):
    """The cheapest numbers of repairmen and spares that meet the targets."""

    request: RepairmanRequest | None
    """The request with every number filled in, ready for `evaluate`; null if nothing meets the targets."""
    choice: dict[str, int] | None
    """The numbers that were filled in, by JSON pointer; null if nothing meets the targets."""
    result: RepairmanEvaluation | None
    """The evaluation of `request`. A simulated one comes from a run that had no part in the choice."""
    proven_optimal: bool
    """Whether every other choice was ruled out exactly. If not, this is the best that a search found."""
    alternatives: list[Alternative]
    """The choices one step away, from the cheapest to the dearest."""
    holds_while: HoldsWhile | None
    """How far the inputs may be off before another choice is better; null if nothing meets the targets."""
