"""The question "what if?" and its answer, for each of the three models."""

from functools import cached_property
from typing import Any, Generic, Self, TypeVar

from pydantic import Field, model_validator

from roundsman.models.base import Caching, FieldError, Output, added
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.queue import QueueEvaluation, QueueMeasures, QueueRequest
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.decisions.pointers import Draft, Path
from roundsman.models.decisions.scenarios import Scenarios, Variants
from roundsman.models.decisions.staffing import EvaluationT
from roundsman.models.decisions.vary import Vary, first_values
from roundsman.models.patrol.line import PatrolEvaluation, PatrolMeasures, PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import MeasuresT, Result
from roundsman.models.validation import pointer_to, validate

RequestT = TypeVar("RequestT", bound=Request)
OutcomeT = TypeVar("OutcomeT", bound="ScenarioOutcome[Any, Any]")

_MOST_COMPLETIONS = 8
"""Validation may report one missing field at a time. It is repeated at most this often."""


class CompareRequest(Caching, Generic[RequestT]):
    """A plant, and some changes to it."""

    base: RequestT
    """The plant as it is: a request to `evaluate`."""
    scenarios: Scenarios = Field(default=[])
    """The what-ifs. Each starts from the base."""
    vary: Vary = added({})
    """Values to try, by JSON pointer into the base: a list, or a range with `from`, `to` and `step`. Each
    combination is one more scenario, with the last pointer changing fastest. Where the base leaves out a
    varied field that is required, it takes the first value."""

    @model_validator(mode="before")
    @classmethod
    def _base_is_completed(cls, document: Any) -> Any:
        if not isinstance(document, dict):
            return document
        model: Any = cls.model_fields["base"].annotation
        absent = first_values(document.get("base"), document.get("vary"))
        return document | {"base": _completed(model, document["base"], absent)} if absent else document

    @model_validator(mode="after")
    def _scenarios_are_valid(self) -> Self:
        if not self.scenarios and not self.vary:
            raise FieldError("Give at least 1 scenario, or `vary`.", "scenarios")
        self.variants.check_quickly()
        return self

    @cached_property
    def variants(self) -> Variants[RequestT]:
        """The requests that the scenarios and `vary` make of the base."""
        return Variants(self.base, self.scenarios, self.vary, base_at="/base")

    def changed_requests(self) -> list[RequestT]:
        """Give the request that each scenario makes of the base."""
        return self.variants.requests()[1:]

    def seeded(self) -> Self:
        """Fix the seed, so that every later run gives the same result."""
        base = self.base.seeded()
        return self if base is self.base else self.model_copy(update={"base": base})


def _completed(model: type[Request], base: dict[str, Any], absent: dict[Path, Any]) -> Any:
    """Fill in those of the absent fields that the base is invalid without. Other faults are left in it."""
    draft = Draft(base)
    for _ in range(_MOST_COMPLETIONS):
        try:
            return validate(model, draft.document())
        except RoundsmanError as error:
            blamed = set(error.pointers)
        names = {path[-1] for path in absent if blamed & {pointer_to(path), pointer_to(path[:-1])}}
        if not names:
            break
        for path in [path for path in absent if path[-1] in names]:
            draft.set(path, absent.pop(path))
    return draft.document()


class ScenarioOutcome(Output, Generic[EvaluationT, MeasuresT]):
    """What one scenario would bring."""

    name: str | None
    """The name given in the request."""
    result: EvaluationT
    """How the changed plant performs."""
    difference: MeasuresT
    """Its figures less those of the base; null where either has none."""
    difference_margins: MeasuresT | None
    """The plus-or-minus of each difference, from runs on the same random numbers; null if both are exact."""
    set: dict[str, Any] | None = None
    """For a combination of `vary`: its values, by JSON pointers with indices. Null for a listed scenario."""


class Comparison(Result, Generic[EvaluationT, OutcomeT]):
    """A plant beside its what-ifs."""

    base: EvaluationT
    """How the plant performs as it is."""
    scenarios: list[OutcomeT]
    """The listed scenarios in request order, and then the combinations of `vary`."""


class RepairmanCompareRequest(CompareRequest[RepairmanRequest]):
    """A plant with a known number of machines, and some changes to it."""


class RepairmanOutcome(ScenarioOutcome[RepairmanEvaluation, RepairmanMeasures]):
    """What one scenario would bring to a plant with a known number of machines."""


class RepairmanComparison(Comparison[RepairmanEvaluation, RepairmanOutcome]):
    """A plant with a known number of machines beside its what-ifs."""


class QueueCompareRequest(CompareRequest[QueueRequest]):
    """A stream of breakdowns with its crew, and some changes to them."""


class QueueOutcome(ScenarioOutcome[QueueEvaluation, QueueMeasures]):
    """What one scenario would bring to a stream of breakdowns."""


class QueueComparison(Comparison[QueueEvaluation, QueueOutcome]):
    """A stream of breakdowns beside its what-ifs."""


class PatrolCompareRequest(CompareRequest[PatrolRequest]):
    """A patrolled line, and some changes to it."""


class PatrolOutcome(ScenarioOutcome[PatrolEvaluation, PatrolMeasures]):
    """What one scenario would bring to a patrolled line."""


class PatrolComparison(Comparison[PatrolEvaluation, PatrolOutcome]):
    """A patrolled line beside its what-ifs."""
