"""Replays and traces: what a crew does, breakdown by breakdown."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from roundsman.models import limits
from roundsman.models.base import FieldError, Input, Name, NonNegative, Omittable, Output, Priority
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.results.evaluation import Result
from roundsman.models.results.measures import Cost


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

    @model_validator(mode="after")
    def _has_no_horizon(self) -> Self:
        if self.simulation.horizon is not None:
            raise FieldError(
                "A replay follows every breakdown given. Remove `horizon`.", "simulation", "horizon"
            )
        return self


class TraceRequest(QueueRequest):
    """A stream of breakdowns and its crew, for one random run of length `simulation.horizon`."""

    @model_validator(mode="after")
    def _is_one_finite_run(self) -> Self:
        if self.simulation.horizon is None:
            raise FieldError("Give `simulation.horizon`, the length of the run.", "simulation", "horizon")
        if self.simulation.replications not in (None, 1):
            raise FieldError("A trace is one run. Remove `replications`.", "simulation", "replications")
        if self.method == "analytic":
            raise FieldError("A trace is a simulation. Remove `method`.", "method")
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


class Ledger(Result):
    """What a crew did, breakdown by breakdown."""

    totals: LedgerTotals
    """Sums over the ledger."""
    ledger: list[LedgerRow]
    """One row for each breakdown, in order of breakdown."""
    seed: int | None = None
    """For a trace: send this as `simulation.seed` to get the same run again."""
