"""The question "which crew, spares, stock, buffers or intervals cost least?" and its answer."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from roundsman.models import limits
from roundsman.models.base import CrewSize, FieldError, Omittable, Output, added
from roundsman.models.crew.crews import CalledCrew, Crew, Employment, Shifts
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.crew.timetable import path_of
from roundsman.models.decisions.combinations import valid_combination, validated_with_stand_ins
from roundsman.models.decisions.limits import CHOICES
from roundsman.models.decisions.open_numbers import (
    Bounded,
    OpenCrew,
    OpenGroup,
    OpenNumber,
    OpenShifts,
    open_spares,
)
from roundsman.models.decisions.pointers import Draft, Path
from roundsman.models.decisions.staffing import HoldsWhile
from roundsman.models.decisions.targeted import TargetedWorkshop
from roundsman.models.decisions.targets import Targets, check_can_be_measured, has_prices, listed_targets
from roundsman.models.decisions.vary import Varied, Vary, varied
from roundsman.models.readers import also_taking
from roundsman.models.results.evaluation import Result
from roundsman.models.validation import pointer_to

_NOT_OF_THE_PLANT = ("time_unit", "method", "tolerance", "simulation", "sensitivity", "vary", "minimize")
_OF_THE_SEARCH = frozenset(("targets", "min_repairmen", "max_repairmen", "max_spares"))


class PlanRequest(TargetedWorkshop, Employment, Bounded, CalledCrew):
    """A plant with a known number of machines, in which some numbers are left open, or some fields varied."""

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
    vary: Vary = added({})
    """The values to choose from, by JSON pointer: a list, or `{"from", "to", "step"}` for numbers. A step of
    a pointer may be an item's `name`, and `*` makes each item a choice of its own. A varied field need not be
    given elsewhere; if it is, the search starts there."""
    minimize: Literal["cost", "cost_per_unit"] = added("cost")
    """What the plan makes least: `cost.total`, or that over `throughput`."""

    @model_validator(mode="wrap")
    @classmethod
    def _varied_fields_may_be_absent(cls, document: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        return validated_with_stand_ins(document, validate)

    @model_validator(mode="after")
    def _has_a_question(self) -> Self:
        self.check_bounds(self.repairmen is None and self.shifts is None and self.crews is None)
        check_can_be_measured(self)
        self._check_number_of_choices()
        for choice in self.varied:
            self._check_is_free_to_vary(choice)
        self.filled_in_full  # noqa: B018  (raises whatever makes every choice invalid)
        if not (listed_targets(self) or has_prices(self)):
            detail = (
                "Nothing tells plans apart. Give costs, such as `repairman_cost` and `downtime_cost`, or "
                "`targets`."
            )
            raise FieldError(detail, "targets")
        return self

    def _check_number_of_choices(self) -> None:
        places = [path_of(number.pointers[0]) for number in self.open_numbers]
        places += [["vary", choice.key] for choice in self.varied]
        if not places:
            raise FieldError(
                "Nothing is left to choose. Leave out a `repairmen`, give a group a `spare_cost` and no "
                "`spares`, or list values in `vary`."
            )
        if len(places) > CHOICES:
            detail = (
                f"There are {len(places):,} open numbers and varied fields; the limit is {CHOICES}. Fill "
                "some in, or give periods a shared `name`."
            )
            raise FieldError(detail, *places[CHOICES])

    def _check_is_free_to_vary(self, choice: Varied) -> None:
        """Refuse to vary the search's own fields, or an object that holds an open number or a target."""
        held = [pointer for number in self.open_numbers for pointer in number.pointers]
        owners = {target.owner[0] for target in listed_targets(self) if target.owner}
        for path, pointer in zip(choice.paths, choice.pointers, strict=True):
            if _OF_THE_SEARCH.intersection(path):
                detail = "Bounds and targets are part of the question, and cannot be varied. Give them once."
            elif inside := next((one for one in held if one.startswith(f"{pointer}/")), None):
                detail = f"This would replace the open number {inside}. Give it in each value, or vary less."
            elif path[0] in owners and len(path) <= 2:
                detail = f"Some of the `{path[0]}` have `targets`. Vary their fields, and not whole items."
            else:
                continue
            raise FieldError(detail, "vary", choice.key)

    @cached_property
    def open_numbers(self) -> list[OpenNumber]:
        """The numbers to find: repairmen, and then spares, each in request order."""
        if self.crews is not None:
            people = [one for at, crew in enumerate(self.crews) for one in crew.open_numbers(f"/crews/{at}")]
        elif self.shifts is not None:
            people = list(self.shifts.open_numbers("/shifts"))
        elif self.repairmen is None:
            people = [OpenNumber(("/repairmen",), self.min_repairmen or 1, self.max_repairmen)]
        else:
            people = []
        return [*people, *open_spares(self.machines)]

    @cached_property
    def varied(self) -> list[Varied]:
        """The choices that `vary` opens, in request order."""
        return varied(self, self.vary, fixed=_NOT_OF_THE_PLANT)

    @cached_property
    def filled_in_full(self) -> dict[str, Any]:
        """Values that make a valid request, by pointer: the most people, no spares, and some of `vary`."""
        most = {
            pointer: 0 if pointer.endswith("spares") else limits.REPAIRMEN if one.high is None else one.high
            for one in self.open_numbers
            for pointer in one.pointers
        }
        self.with_numbers(most).plant  # noqa: B018  (a search reads it, so the given values must make one)
        return most | valid_combination(self.varied, lambda values: self.filled(most | values))

    def filled(self, values: Mapping[str, Any]) -> RepairmanRequest:
        """Give the request that evaluates one choice, or raise a `ValidationError` if that is invalid."""
        draft = Draft(self.with_numbers(values))
        for pointer, path in self._varied_paths.items():
            draft.set(path, values[pointer])
        return RepairmanRequest.model_validate(draft.document())

    def with_numbers(self, numbers: Mapping[str, Any]) -> RepairmanRequest:
        """Fill in the open numbers alone, and leave out the search's own fields. Nothing is validated."""
        return self.recast(
            RepairmanRequest,
            repairmen=numbers.get("/repairmen", self.repairmen),
            shifts=self.shifts and self.shifts.filled("/shifts", numbers),
            crews=self.crews and [one.filled(f"/crews/{at}", numbers) for at, one in enumerate(self.crews)],
            machines=[one.filled(f"/machines/{at}", numbers) for at, one in enumerate(self.machines)],
            **self._workshop,
        )

    @cached_property
    def _workshop(self) -> dict[str, list[Any]]:
        return self.workshop_without_targets()

    @cached_property
    def _varied_paths(self) -> dict[str, Path]:
        return {pointer_to(path): path for choice in self.varied for path in choice.paths}


class Alternative(Output):
    """A choice one step away from the plan: one more, one fewer, one moved, or the next varied value."""

    changes: dict[str, Any]
    """Its values that differ from the plan's, by JSON pointer, as in a scenario's `set`."""
    meets_targets: bool
    """Whether it is valid, its crew can do the work, and it meets every target."""
    difference: RepairmanMeasures | None
    """Its figures less those of the plan; null if it is invalid, or its crew cannot do all the work or keep
    up. A simulated plan of more than 24 choices gives only the difference in what it minimizes."""
    difference_margins: RepairmanMeasures | None
    """The plus-or-minus of each difference; null if both are exact to rounding."""


class Plan(Result):
    """The cheapest choice that meets the targets."""

    request: RepairmanRequest | None
    """The request with every choice filled in, ready for `evaluate`; null if nothing meets the targets."""
    choice: dict[str, Any] | None
    """The values that were filled in, by JSON pointer; null if nothing meets the targets."""
    result: RepairmanEvaluation | None
    """The evaluation of `request`. A simulated one comes from a run that had no part in the choice, and that
    lasts until the cost and the figures with targets are known."""
    proven_optimal: bool
    """Whether every other choice was ruled out exactly. If not, this is the best that a search found."""
    alternatives: list[Alternative]
    """The choices one step away, from the cheapest to the dearest."""
    holds_while: HoldsWhile | None
    """How far the inputs may be off before another choice is better; null if nothing meets the targets."""
    names: dict[str, str] = Field(default={})
    """For each pointer of `choice` that passes through named items, their names: crew and shift, or part."""
