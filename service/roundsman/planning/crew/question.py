"""Staffing and plans for a crew that comes when called, as questions for the search."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

from pydantic import ValidationError

from roundsman.models import limits
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.decisions.scaling import with_scaled
from roundsman.planning.crew import theorems
from roundsman.planning.crew.guesses.first import first_guess
from roundsman.planning.crew.guesses.people import Rosters
from roundsman.planning.crew.guesses.stock import Store
from roundsman.planning.crew.variables import (
    Asked,
    Filled,
    crew_of,
    holder_of,
    indices_in,
    variables_of,
    with_values,
)
from roundsman.planning.paired.budget import Budget
from roundsman.planning.search.descent import descend
from roundsman.planning.search.question import Move, Question
from roundsman.planning.search.selection import Selection
from roundsman.planning.search.variables import Choice, Variable
from roundsman.planning.targets import Reading

_OF_A_PART = ("stock", "order_size")
_REMEMBERED = 64
_SHARES_AND_WAGES = frozenset(
    ("min_availability", "min_full_strength_share", "max_utilization", "max_labor_cost")
)


class CrewQuestion(Question):
    """A request for staffing or for a plan."""

    request: Asked

    def __init__(self, request: Asked) -> None:
        variables, self.least = variables_of(request)
        """The request with every supply at its least, from which to read what all choices share."""
        super().__init__(request, variables)
        self._changes_the_plant = any(one.kind in ("number", "option") for one in variables)
        self.filled = lru_cache(_REMEMBERED)(self._filled)
        """Gives the request that evaluates a choice; None if it is invalid."""
        self._costs_from_the_plant = lru_cache(None)(self._read_certain_costs)

    def plant(self, choice: Choice) -> Filled | None:
        request = self.filled(choice)
        return with_scaled(request, *self.scaling) if request and self.scaling else request

    def first_guess(self, with_care: bool) -> Choice:
        return first_guess(self, self.least, self._rosters, _best_size if with_care else None)

    @property
    def downtime_costs(self) -> list[float]:
        return self.least.downtime_costs

    def certain_costs(self, choice: Choice) -> tuple[float, float]:
        if not self._has_linear_costs:
            return self._costs_from_the_plant(choice)
        wages, total = self._least_costs
        for variable, level in zip(self.variables, choice, strict=True):
            if variable.cost:
                more = variable.cost * (variable.value(level) - variable.value(variable.low))
                wages, total = wages + more * (variable.kind == "people"), total + more
        return wages, total

    def prices_downtime(self) -> bool:
        plant = self.least.plant
        prices = [
            *(line.lost_output_cost for line in plant.lines),
            *(work.waiting_cost for work in plant.backlog),
        ]
        return any(self.downtime_costs) or any(prices)

    def unpaid_labor(self) -> str | None:
        for variable in self.variables:
            if variable.kind == "people" and not variable.cost:
                crew, pointer = self.least.plant.crews[crew_of(variable)], variable.pointers[0]
                wage = holder_of(self.least, pointer).repairman_cost or crew.wage
                if not (crew.call_out and (wage or crew.call_out.fee)):
                    return pointer.removesuffix("repairmen") + "repairman_cost"
        return None

    def waiting_cost(self, measures: Any) -> float:
        """There is no bound if people also save lost output, a backlog, extra pay or breakdowns."""
        plant = self.least.plant
        saves_more = plant.lines or plant.backlog or any(job.renews for job in plant.planned_jobs)
        if saves_more or any(crew.call_out or crew.works_overtime or crew.cover for crew in plant.crews):
            return math.inf
        return super().waiting_cost(measures)

    def has_one_valley(self) -> bool:
        is_one_crew = [(one.pointers, one.key) for one in self.variables] == [(("/repairmen",), None)]
        return is_one_crew and theorems.is_convex_in_the_crew(self.least)

    def surely_helps(self, variable: Variable) -> bool:
        return not self._changes_the_plant and variable.kind in self._kinds_that_surely_help

    def only_the_load_matters(self) -> bool:
        has_timeless_targets = all(target.name in _SHARES_AND_WAGES for target in self.targets)
        return (
            has_timeless_targets
            and not self._changes_the_plant
            and theorems.has_no_other_times(self._fullest)
        )

    def are_coupled(self, one: int, other: int) -> bool:
        """People share work, hours or a cap. A part's stock is coupled to the rest only by targets."""
        first, second = self.variables[one], self.variables[other]
        if first.kind == second.kind == "people":
            plant, crews = self.least.plant, {crew_of(first), crew_of(second)}
            return (
                len(crews) == 1
                or self.labor_cap < math.inf
                or self._rosters.overlap(one, other)
                or any(crews <= set(plant.crews_for(job.need)) for job in plant.jobs)
            )
        if first.kind in _OF_A_PART and second.kind in _OF_A_PART and indices_in(first) == indices_in(second):
            return True
        if first.kind in _OF_A_PART or second.kind in _OF_A_PART:
            return any(target.name not in ("min_fill_rate", "max_labor_cost") for target in self.targets)
        return True

    def joint_moves(self) -> list[Move]:
        return self._store.moves() if self._store else []

    def mended(self, choice: Choice, missed: Sequence[Reading]) -> Choice:
        return self.within_bounds(self._store.mended(choice, missed)) if self._store else choice

    def _filled(self, choice: Choice) -> Filled | None:
        if not isinstance(self.request, PlanRequest):
            can_do_the_work = self._largest_team <= choice[0] <= limits.REPAIRMEN
            return self.request.with_crew(choice[0]) if can_do_the_work else None
        try:
            return self.request.filled(self.by_pointer(choice))
        except ValidationError:
            return None

    def _read_certain_costs(self, choice: Choice) -> tuple[float, float]:
        """Read them from the choice's own plant. Of an invalid one nothing is certain."""
        request = (
            self.filled(choice)
            if self._changes_the_plant
            else with_values(self.least, self.by_pointer(choice))
        )
        return _fixed_costs(request) if request else (0.0, 0.0)

    @cached_property
    def _has_linear_costs(self) -> bool:
        return not self._changes_the_plant and all(crew.salaries is None for crew in self.least.plant.crews)

    @cached_property
    def _least_costs(self) -> tuple[float, float]:
        return _fixed_costs(self.least)

    @cached_property
    def _largest_team(self) -> int:
        return max((job.need.team_size for job in self.least.plant.jobs), default=1)

    @cached_property
    def _fullest(self) -> Filled:
        """A request in which no supply is at its default, so that each shows among the given fields."""
        return with_values(
            self.least,
            {at: one.value(one.high) for one in self.variables if one.is_supply for at in one.pointers},
        )

    @cached_property
    def _kinds_that_surely_help(self) -> set[str]:
        return theorems.kinds_that_surely_help(self._fullest)

    @cached_property
    def _rosters(self) -> Rosters:
        return Rosters(self.variables, self.least)

    @cached_property
    def _store(self) -> Store | None:
        has_stock = any(variable.kind == "stock" for variable in self.variables)
        return Store(self, self.least.plant) if has_stock else None


def _fixed_costs(request: Filled) -> tuple[float, float]:
    costs = request.plant.fixed_costs
    return costs["labor"], math.fsum(costs.values())


def _best_size(simplified: Asked) -> int | None:
    """Staff a plant that is quick to solve exactly."""
    selection = Selection(CrewQuestion(simplified), Budget())
    selection.lead_with(selection.question.first_guess(with_care=False))
    descend(selection)
    return selection.leader[0] if selection.meets_targets(selection.leader) else None
