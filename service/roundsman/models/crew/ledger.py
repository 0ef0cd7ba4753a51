"""Replays and traces: what a crew does, breakdown by breakdown."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import FieldError, Input, Name, NonNegative, Omittable, Output, Priority, added
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.decisions.scenarios import Scenarios, Variants
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Result
from roundsman.models.results.measures import Cost

ROWS_WITH_SCENARIOS = 2 * limits.LEDGER_ROWS
"""The limit on the rows of a replay and of all its scenarios."""


class Breakdown(Input):
    """One breakdown that happened."""

    time: NonNegative
    """When it happened, in time units from 0."""
    repair_time: NonNegative
    """Hands-on time of its repair, in time units."""
    priority: Priority = 1
    """Rank in the queue for repair; 1 is the most urgent."""
    machine: Omittable[Name] = None
    """Name of the machine, repeated in the ledger."""


class ReplayRequest(SingleCrew):
    """Given breakdowns and a crew. Nothing is random, so `method`, `tolerance` and the seed do not matter."""

    breakdowns: Annotated[list[Breakdown], Field(min_length=1, max_length=limits.LEDGER_ROWS, fail_fast=True)]
    """The breakdowns, in any order; those at one instant keep the order given."""
    scenarios: Scenarios = added([])
    """What-ifs on this request, such as another crew. Each is replayed, and set against it."""

    @model_validator(mode="after")
    def _has_no_horizon(self) -> Self:
        if self.simulation.horizon is not None:
            raise FieldError(
                "A replay follows every breakdown given. Remove `horizon`.", "simulation", "horizon"
            )
        return self

    @model_validator(mode="after")
    def _scenarios_are_valid(self) -> Self:
        if (rows := len(self.breakdowns) * (1 + len(self.scenarios))) > ROWS_WITH_SCENARIOS:
            detail = (
                f"These replays have {rows:,} rows together, and the limit is {ROWS_WITH_SCENARIOS:,}. Send "
                "fewer scenarios at a time."
            )
            raise FieldError(detail, "scenarios")
        self.variants.check_quickly()
        return self

    @property
    def is_steady_state(self) -> bool:
        return False

    @cached_property
    def variants(self) -> "Variants[ReplayRequest]":
        """This request, and those that its scenarios make of it."""
        return Variants(self, self.scenarios)


def check_is_one_run(request: Request) -> None:
    """Refuse the settings that make no sense for a trace."""
    if request.simulation.replications not in (None, 1):
        raise FieldError("A trace is one run. Remove `replications`.", "simulation", "replications")
    if request.method == "analytic":
        raise FieldError("A trace is a simulation. Remove `method`.", "method")


class TraceRequest(QueueRequest):
    """A stream of breakdowns and its crew, for one random run of length `simulation.horizon`."""

    @model_validator(mode="after")
    def _is_one_finite_run(self) -> Self:
        if self.simulation.horizon is None:
            raise FieldError("Give `simulation.horizon`, the length of the run.", "simulation", "horizon")
        check_is_one_run(self)
        return self


class LedgerRow(Output):
    """What happened to one breakdown."""

    time: float
    """When it happened, in time units."""
    repair_time: float
    """Hands-on time of its repair, in time units."""
    start: float
    """When its repair first started, in time units."""
    end: float
    """When its repair ended, in time units."""
    wait: float
    """Downtime less repair time, so time spent interrupted counts, in time units."""
    idle_before: float
    """How long the repairman who started it had been idle on duty, in time units."""
    queue_length: int
    """Number of machines waiting, once the work at the instant of the breakdown had been chosen."""
    priority: int
    """Its rank in the queue for repair; 1 is the most urgent."""
    machine: str | None = None
    """In a replay, the name of the machine."""
    class_name: str | None = None
    """In a trace, the name of the breakdown's class."""


class LedgerTotals(Output):
    """Sums over a ledger. Its span runs from 0 to the last end of repair; a ratio over nothing is null."""

    breakdowns: int
    """Number of breakdowns."""
    total_wait: float
    """Sum of the waits, in time units."""
    total_repair_time: float
    """Sum of the repair times, in time units."""
    total_idle: float
    """Time that repairmen were idle on duty within the span, in time units."""
    max_queue_length: int
    """Largest number of machines waiting in the ledger."""
    total_queue_length: int
    """Sum of the ledger's numbers of machines waiting."""
    utilization: float | None
    """Repair time as a share of time on duty within the span, from 0 to 1."""
    machine_idleness: float | None
    """Total wait over the span: the mean number of machines waiting."""
    repairman_idleness: float | None
    """Idle share of time on duty within the span, from 0 to 1."""
    cost: Cost
    """Cost per time unit over the span. Downtime is charged in the hours of production only."""
    total_lost_time: float | None = None
    """Sum of the downtimes, as far as they fell in the hours of production, in time units."""
    response_share: float | None = None
    """Share of breakdowns whose repair started within `response_time`, from 0 to 1; null without one."""
    total_cost: Cost | None = None
    """For a replay, the costs as sums of money, with wages paid from 0 to `paid_until`."""
    paid_until: float | None = None
    """For a replay, the end of its span, in time units. With scenarios, the latest end of them all."""


class ReplayScenario(Output):
    """What another crew, or other rules, would have made of the breakdowns."""

    name: str | None
    """The name given in the request."""
    result: "Ledger"
    """The replay of the changed request."""
    difference: LedgerTotals
    """Its totals less those of the request itself. For both, wages are paid until the longest of the replays
    ends, and `cost` is per time unit of that common span. So finishing early never looks dear."""


class Ledger(Result):
    """What a crew did, breakdown by breakdown."""

    totals: LedgerTotals
    """Sums over the ledger."""
    ledger: list[LedgerRow]
    """One row for each breakdown, in order of breakdown."""
    seed: int | None = None
    """For a trace: send this as `simulation.seed` to get the same run again."""
    scenarios: list[ReplayScenario] = Field(default_factory=list)
    """For a replay: its what-ifs, in request order."""


ReplayScenario.model_rebuild()
