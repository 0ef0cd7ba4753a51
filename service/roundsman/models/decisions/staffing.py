"""The question "how many repairmen?" and its answer, for any model."""

from abc import abstractmethod
from typing import Any, Generic, Self, TypeVar

from pydantic import model_validator

from roundsman.models.base import CrewSize, FieldError, Input, NonNegative, Omittable, Output, Probability
from roundsman.models.handled import fields
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, Result

CREW_SEARCH = fields("min_repairmen max_repairmen") | fields(
    "min_availability max_mean_wait", within="targets"
)
"""The fields that bound a search for the size of a crew, and say what it must achieve."""

EvaluationT = TypeVar("EvaluationT", bound=Evaluation[Any])
OptionT = TypeVar("OptionT", bound="CrewOption[Any]")


class Targets(Input):
    """What a crew must achieve."""

    min_availability: Omittable[Probability] = None
    """Lowest acceptable share of machine time spent producing, from 0 to 1. Not for `queue`."""
    max_mean_wait: Omittable[NonNegative] = None
    """Longest acceptable mean wait, in time units."""


class StaffingRequest(Request):
    """The crew sizes to consider and the targets to meet."""

    min_repairmen: CrewSize = 1
    """Smallest number of repairmen to consider."""
    max_repairmen: Omittable[CrewSize] = None
    """Largest number of repairmen to consider. Absent: as many as can matter."""
    targets: Targets = Targets()
    """What a crew must achieve."""

    @property
    @abstractmethod
    def downtime_costs(self) -> list[float]:
        """The downtime cost of each group, class or station."""

    @model_validator(mode="before")
    @classmethod
    def _crew_is_open(cls, fields: object) -> object:
        for name in ("repairmen", "shifts"):
            if isinstance(fields, dict) and name in fields:
                raise FieldError(
                    f"Staffing finds the size of a constant crew. Remove `{name}`; `min_repairmen` and "
                    "`max_repairmen` bound the search.",
                    name,
                )
        return fields

    @model_validator(mode="after")
    def _has_a_question(self) -> Self:
        if self.max_repairmen is not None and self.max_repairmen < self.min_repairmen:
            raise FieldError(f"Make it at least `min_repairmen` ({self.min_repairmen}).", "max_repairmen")
        if self.targets == Targets() and not (self.repairman_cost or any(self.downtime_costs)):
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
    """Whether the crew keeps up in the long run; always true for a finite run or counted machines."""
    meets_targets: bool
    """Whether it is stable and meets every target."""
    result: EvaluationT | None
    """How the plant performs with this crew; null when it is unstable."""


class Staffing(Result, Generic[OptionT]):
    """The best crew size, and those that it was compared with."""

    best_repairmen: int | None
    """The cheapest number of repairmen that meets the targets, the smallest among equals, or null."""
    options: list[OptionT]
    """Crew sizes, ascending: all of a range of up to 30, else those tried, with the best's neighbours."""
