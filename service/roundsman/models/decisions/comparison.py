"""The question "what if?" and its answer, for each of the three models."""

from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import Field, model_validator

from roundsman.models.base import FieldError, Input, Output
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.queue import QueueEvaluation, QueueMeasures, QueueRequest
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.decisions import limits
from roundsman.models.decisions.scenarios import Scenario
from roundsman.models.decisions.staffing import EvaluationT
from roundsman.models.patrol.line import PatrolEvaluation, PatrolMeasures, PatrolRequest
from roundsman.models.request import Request
from roundsman.models.results.evaluation import MeasuresT, Result

RequestT = TypeVar("RequestT", bound=Request)
OutcomeT = TypeVar("OutcomeT", bound="ScenarioOutcome[Any, Any]")


class CompareRequest(Input, Generic[RequestT]):
    """A plant, and some changes to it."""

    base: RequestT
    """The plant as it is: a request to `evaluate`."""
    scenarios: Annotated[list[Scenario], Field(min_length=1, max_length=limits.SCENARIOS)]
    """The what-ifs. Each starts from the base."""

    @model_validator(mode="after")
    def _scenarios_are_valid(self) -> Self:
        self.changed_requests()
        return self

    def changed_requests(self) -> list[RequestT]:
        """Give the request that each scenario makes of the base."""
        requests = []
        for index, scenario in enumerate(self.scenarios):
            try:
                requests.append(scenario.applied_to(self.base))
            except FieldError as error:
                raise FieldError(str(error), "scenarios", index, *error.path) from None
        return requests

    def seeded(self) -> Self:
        """Fix the seed, so that every later run gives the same result."""
        return self.model_copy(update={"base": self.base.seeded()})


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


class Comparison(Result, Generic[EvaluationT, OutcomeT]):
    """A plant beside its what-ifs."""

    base: EvaluationT
    """How the plant performs as it is."""
    scenarios: list[OutcomeT]
    """The what-ifs, in request order."""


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
