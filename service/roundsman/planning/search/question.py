"""What the search needs to know of a question: its variables, the plant of each choice, and its shortcuts.

Each shortcut has a safe default here. A kind of question overrides it only where it is known to hold.
"""

import copy
import json
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Self, TypeAlias

from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.decisions.scaling import ScaledInput
from roundsman.models.decisions.staffing import StaffingRequest
from roundsman.models.decisions.targets import listed_targets
from roundsman.models.problems import RoundsmanError
from roundsman.planning.paired.trials import Candidate
from roundsman.planning.search.variables import Choice, Variable
from roundsman.planning.targets import Reading

Move: TypeAlias = Callable[[Choice, int], Choice]
"""Leads from a choice to another. The number says how many times over; below 0 it leads the other way."""

_VALUES_IN_A_SENTENCE = 6


class Question(ABC):
    """A request with something to choose."""

    quick_seconds = 0.005
    """Without `sensitivity`, times are scaled only if an evaluation is estimated to take no longer."""
    exploring_seconds = 20.0
    """The work that exact evaluations may put into looking for other valleys, and as much into a proof."""

    def __init__(self, request: StaffingRequest | PlanRequest, variables: Sequence[Variable]) -> None:
        self.request, self.variables = request, variables
        self.targets = listed_targets(request)
        self.per_unit = isinstance(request, PlanRequest) and request.minimize == "cost_per_unit"
        self.is_staffing = [(one.kind, one.key) for one in variables] == [("people", None)]
        """Whether all that is to be chosen is one open number of people."""
        self.low: Choice = tuple(variable.low for variable in variables)
        self.high: Choice = tuple(variable.high for variable in variables)
        self.scaling: tuple[ScaledInput, float] | None = None
        """The inputs that `plant` is to scale, and by what factor."""

    @abstractmethod
    def plant(self, choice: Choice) -> Candidate | None:
        """Give the plant to evaluate for a choice; None if it is invalid, or nobody could do some job."""

    @abstractmethod
    def first_guess(self, with_care: bool) -> Choice:
        """Give the choice to start from. `with_care` allows a little time for finding it."""

    @property
    @abstractmethod
    def downtime_costs(self) -> list[float]:
        """The downtime cost of each group, class or station."""

    def certain_costs(self, choice: Choice) -> tuple[float, float]:
        """Give what a choice costs for certain: in labor, and in all. More of a supply never lowers it."""
        wages = self.variables[0].cost * choice[0]
        return wages, wages

    def prices_downtime(self) -> bool:
        """Tell whether it costs anything that machines or jobs wait."""
        return any(self.downtime_costs)

    def unpaid_labor(self) -> str | None:
        """Point at the wage of people who are to be chosen and cost nothing, if there are any."""
        return None if self.variables[0].cost else "/repairman_cost"

    def waiting_cost(self, measures: Any) -> float:
        """Bound what more people could save on a plant with these figures, by ending all waiting."""
        if not measures.sources:
            return max(self.downtime_costs) * float(measures.machines_waiting or 0)
        sources = zip(self.downtime_costs, measures.sources, strict=True)
        return math.fsum(cost * (source.machines_waiting or 0) for cost, source in sources)

    def has_one_valley(self) -> bool:
        """Tell whether the cost is known to fall and then rise, so that a local optimum is the best."""
        return False

    def surely_helps(self, variable: Variable) -> bool:
        """Tell whether more of a variable provably never adds to any group's downtime."""
        return False

    def only_the_load_matters(self) -> bool:
        """Tell whether more breakdowns and longer repairs come to the same cost and the same shares."""
        return False

    def are_coupled(self, one: int, other: int) -> bool:
        """Tell whether two variables, given by index, may stand in for each other or be needed together."""
        return True

    def joint_moves(self) -> list[Move]:
        """Give moves of many variables at once, along which a closed form expects the best choice."""
        return []

    def mended(self, choice: Choice, missed: Sequence[Reading]) -> Choice:
        """Raise the variables that answer for some missed targets, where it is plain which those are."""
        return choice

    def scaled(self, inputs: ScaledInput, factor: float) -> Self:
        """Ask the same of a plant whose machines fail more often, or take longer to repair."""
        other = copy.copy(self)
        other.scaling = inputs, factor
        return other

    def allows(self, choice: Choice) -> bool:
        """Tell whether a choice lies within the bounds."""
        return all(low <= level <= high for low, level, high in zip(self.low, choice, self.high, strict=True))

    def within_bounds(self, choice: Choice) -> Choice:
        """Give the nearest choice that lies within the bounds."""
        return tuple(map(min, map(max, choice, self.low), self.high))

    @cached_property
    def labor_cap(self) -> float:
        """The most that wages may be for certain. A finite run may cover cheaper hours, so it has no cap."""
        cap = self.request.targets.max_labor_cost
        return math.inf if cap is None or self.request.simulation.horizon else cap * (1 + 1e-9)

    def is_affordable(self, choice: Choice) -> bool:
        """Tell whether a choice's certain wages keep within `max_labor_cost`."""
        return self.labor_cap == math.inf or self.certain_costs(choice)[0] <= self.labor_cap

    def size(self, choice: Choice) -> float:
        """Measure a choice in people on duty and other supplies."""
        return round(sum(one.size * level for one, level in zip(self.variables, choice, strict=True)), 9)

    def capacity(self, choice: Choice) -> float:
        """Measure a choice in people and equipment: what a plant needs more of if it cannot keep up."""
        return self.size(
            tuple(level * one.does_work for one, level in zip(self.variables, choice, strict=True))
        )

    def by_pointer(self, choice: Choice, base: Choice | None = None) -> dict[str, Any]:
        """Write a choice as values by JSON pointer; given a base, only those that differ from it."""
        return {
            pointer: variable.value(level)
            for index, (variable, level) in enumerate(zip(self.variables, choice, strict=True))
            if base is None or base[index] != level
            for pointer in variable.pointers
        }

    def describe(self, choice: Choice, base: Choice | None = None) -> str:
        """Name a choice in a sentence; after a `base`, by what differs."""
        values = self.by_pointer(choice, base)
        if list(values) == ["/repairmen"] and len(choice) == 1:
            return f"a crew of {values['/repairmen']}"
        entries = [
            f"{pointer} = {json.dumps(value, ensure_ascii=False)}" for pointer, value in values.items()
        ]
        text = ", ".join(entries[:_VALUES_IN_A_SENTENCE])
        if len(entries) > _VALUES_IN_A_SENTENCE:
            text += f" and {len(entries) - _VALUES_IN_A_SENTENCE} more values"
        return f"the same with {text}" if base else f"the choice {text}"

    def blamed(self, error: RoundsmanError, choice: Choice) -> RoundsmanError:
        """Turn the error of a choice into one of the request, where a bound stands for an open number."""
        open_numbers = [one for one in self.variables if one.key is None]
        bounds = {pointer: one.bound_pointer("max") for one in open_numbers for pointer in one.pointers}
        problem = error.problem
        errors = [
            one.model_copy(update={"pointer": bounds.get(one.pointer, one.pointer)}) for one in problem.errors
        ]
        detail = re.sub(r"(/\w+)+", lambda found: bounds.get(found[0], found[0]), problem.detail)
        changes = {"errors": errors, "detail": f"With {self.describe(choice)}: {detail}"}
        return RoundsmanError(problem.model_copy(update=changes))
