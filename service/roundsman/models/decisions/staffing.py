"""The question "how many repairmen?" and its answer, for any model."""

from abc import abstractmethod
from typing import Any, Generic, Self, TypeVar

from pydantic import model_validator

from roundsman.models.base import CrewSize, FieldError, Omittable, Output, added
from roundsman.models.decisions.targets import PLANT_TARGETS, Targets, has_prices, listed_targets
from roundsman.models.handled import fields
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, Result

CREW_SEARCH = fields("min_repairmen max_repairmen") | PLANT_TARGETS
"""The fields that bound a search for the size of a crew, and say what it must achieve."""

EvaluationT = TypeVar("EvaluationT", bound=Evaluation[Any])
OptionT = TypeVar("OptionT", bound="CrewOption[Any]")


class StaffingRequest(Request):
    """The crew sizes to consider and the targets to meet."""

    min_repairmen: CrewSize = 1
    """Smallest number of repairmen to consider."""
    max_repairmen: Omittable[CrewSize] = None
    """Largest number of repairmen to consider. Absent: as many as can matter."""
    targets: Targets = Targets()
    """What a crew must achieve."""
    sensitivity: bool = added(False)
    """Whether to find all of `holds_while` even where the answer is simulated or slow, which takes longer."""

    @property
    @abstractmethod
    def downtime_costs(self) -> list[float]:
        """The downtime cost of each group, class or station."""

    @model_validator(mode="before")
    @classmethod
    def _crew_is_open(cls, fields: object) -> object:
        for name in ("repairmen", "shifts", "crews"):
            if isinstance(fields, dict) and name in fields:
                cure = (
                    "`min_repairmen` and `max_repairmen` bound the search"
                    if name == "repairmen"
                    else f"`repairman/plan` finds the numbers for `{name}`"
                )
                raise FieldError(
                    f"Staffing finds the size of a constant crew. Remove `{name}`; {cure}.", name
                )
        return fields

    @model_validator(mode="after")
    def _has_a_question(self) -> Self:
        if self.max_repairmen is not None and self.max_repairmen < self.min_repairmen:
            raise FieldError(f"Make it at least `min_repairmen` ({self.min_repairmen}).", "max_repairmen")
        if not (listed_targets(self) or has_prices(self)):
            raise FieldError(
                "Nothing tells crews apart. Give `repairman_cost` and `downtime_cost`, or `targets`.",
                "targets",
            )
        return self


class CrewOption(Output, Generic[EvaluationT]):
    """One crew size."""

    repairmen: int
    """Number of repairmen."""
    stable: bool
    """Whether the crew keeps up in the long run, and is large enough for every team."""
    meets_targets: bool
    """Whether it is stable and meets every target."""
    result: EvaluationT | None
    """How the plant performs with this crew; null when it is unstable."""


class FactorRange(Output):
    """How far some inputs may be off, all by one factor, before another choice is better."""

    low: float | None
    """The smallest such factor, no unit; null if the choice holds down to 1/4."""
    high: float | None
    """The largest such factor, no unit; null if the choice holds up to 4."""


class HoldsWhile(Output):
    """How far the inputs may be off, one kind at a time, before the advice changes."""

    downtime_cost: FactorRange
    """Factors on every `downtime_cost` and `lost_output_cost`."""
    breakdown_rate: FactorRange | None = None
    """Factors on how often every machine fails. Null for a simulated or slow answer without `sensitivity`."""
    repair_time: FactorRange | None = None
    """Factors on every `repair_time`. Null for a simulated or slow answer without `sensitivity`."""


class Staffing(Result, Generic[OptionT]):
    """The best crew size, and those that it was compared with."""

    best_repairmen: int | None
    """The cheapest number of repairmen that meets the targets, the smallest among equals, or null."""
    options: list[OptionT]
    """Crew sizes, ascending: all of a range of up to 30, else the best and the nearest that were tried."""
    holds_while: HoldsWhile | None = None
    """How far the inputs may be off before another crew is the best; null if no crew qualifies."""
