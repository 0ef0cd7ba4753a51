"""What a search may choose, what each choice costs for certain, and which choices are neighbours."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from roundsman.models import limits
from roundsman.models.base import FieldError
from roundsman.models.crew.plant import check_all_work_can_be_done
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.timetable import Timetable, check_somebody_is_on_duty
from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.models.decisions.open_numbers import OpenNumber
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.decisions.scaling import ScaledInput, with_scaled
from roundsman.models.problems import RoundsmanError
from roundsman.planning.targets import Target, listed_targets

Choice: TypeAlias = tuple[int, ...]
"""A value for each open number; also a step from one choice to another."""
Asked: TypeAlias = RepairmanStaffingRequest | QueueStaffingRequest | PlanRequest
Filled: TypeAlias = RepairmanRequest | QueueRequest

_MOMENTS = 7 * 24 * 4
"""The hours of two open numbers are compared at so many moments of the cycle."""


class Unit(NamedTuple):
    """What one more of an open number brings."""

    cost: float
    """Its wage or the cost of a spare, per time unit of the calendar."""
    size: float
    """The share of all time that it is on duty; 1 for a spare. Of equal costs the smaller size wins."""
    on_duty: NDArray[np.int64]
    """How many more people are on duty, at evenly spaced moments of the cycle."""


@dataclass(frozen=True)
class Question:
    """A request with open numbers."""

    request: Asked
    numbers: Sequence[OpenNumber]
    targets: Sequence[Target]

    @classmethod
    def of(cls, request: Asked) -> Self:
        """Read the question from a request for staffing or for a plan."""
        if isinstance(request, PlanRequest):
            numbers = request.open_numbers
        else:
            numbers = [OpenNumber(("/repairmen",), request.min_repairmen, request.max_repairmen, 0)]
        return cls(request, numbers, listed_targets(request.targets, request.part_targets))

    def scaled(self, inputs: ScaledInput, factor: float) -> Self:
        """Ask the same of a plant whose machines fail more often, or take longer to repair."""
        return replace(self, request=with_scaled(self.request, inputs, factor))

    def filled(self, choice: Choice) -> Filled:
        """Give the request that evaluates a choice."""
        if isinstance(self.request, PlanRequest):
            return self.request.filled(self.by_pointer(choice))
        return self.request.with_crew(choice[0])

    def by_pointer(self, choice: Choice, base: Choice | None = None) -> dict[str, int]:
        """Write a choice as values by JSON pointer; given a base, only those that differ from it."""
        return {
            pointer: value
            for index, (number, value) in enumerate(zip(self.numbers, choice, strict=True))
            if base is None or base[index] != value
            for pointer in number.pointers
        }

    def describe(self, choice: Choice, base: Choice | None = None) -> str:
        """Name a choice in a sentence; after a `base`, by what differs."""
        if self.numbers[0].pointers == ("/repairmen",) and len(choice) == 1:
            return f"a crew of {choice[0]}"
        values = ", ".join(f"{pointer} = {value}" for pointer, value in self.by_pointer(choice, base).items())
        return f"the same with {values}" if base else f"the choice {values}"

    def blamed(self, error: RoundsmanError, choice: Choice) -> RoundsmanError:
        """Turn the error of a choice into one of the request, where a bound stands for an open number."""
        bounds = {pointer: one.bound_pointer("max") for one in self.numbers for pointer in one.pointers}
        problem = error.problem
        errors = [
            one.model_copy(update={"pointer": bounds.get(one.pointer, one.pointer)}) for one in problem.errors
        ]
        detail = re.sub(r"(/\w+)+", lambda found: bounds.get(found[0], found[0]), problem.detail)
        changes = {"errors": errors, "detail": f"With {self.describe(choice)}: {detail}"}
        return RoundsmanError(problem.model_copy(update=changes))

    @cached_property
    def low(self) -> Choice:
        """The smallest value of each number."""
        return tuple(number.low for number in self.numbers)

    @cached_property
    def high(self) -> Choice:
        """The largest value of each number. Without a bound, that is the most people who could matter."""
        most = limits.REPAIRMEN
        if any(number.high is None for number in self.numbers):
            with_all_spares = self.filled(
                tuple(one.high or 0 if one.crew is None else 1 for one in self.numbers)
            )
            most = _most_at_work(with_all_spares)
            if share := self.limit_of("max_utilization"):
                most = math.ceil(min(most / share, limits.REPAIRMEN))
        return tuple(max(most, one.low) if one.high is None else one.high for one in self.numbers)

    def allows(self, choice: Choice) -> bool:
        """Tell whether a choice lies within the bounds."""
        return all(low <= value <= high for low, value, high in zip(self.low, choice, self.high, strict=True))

    def limit_of(self, name: str) -> float | None:
        """Give the limit of one of the plant's own targets, if it is set."""
        limit: float | None = getattr(self.request.targets, name)
        return limit

    @cached_property
    def smallest(self) -> Filled:
        """The request with every number at its smallest, from which to read what all choices share."""
        return self.filled(self.low)

    @cached_property
    def largest_team(self) -> int:
        """The most people that any job needs at once."""
        if isinstance(self.smallest, QueueRequest):
            return 1
        plant = self.smallest.plant
        return max(job.need.team_size for jobs in (plant.modes, plant.planned_jobs) for job in jobs)

    def smallest_team(self, crew: int) -> int:
        """Give the fewest people that any job of a crew needs. Adding fewer than that may change nothing."""
        if isinstance(self.smallest, QueueRequest) or self.largest_team == 1:
            return 1
        plant = self.smallest.plant
        needs = {job.need for jobs in (plant.modes, plant.planned_jobs) for job in jobs}
        return min((need.team_size for need in needs if crew in plant.qualified(need.skill)), default=1)

    @cached_property
    def units(self) -> list[Unit]:
        """What one more of each number brings."""
        base, units = timetable_of(self.smallest), []
        for index, number in enumerate(self.numbers):
            more = self.filled(moved(self.low, self.step(index)))
            if number.crew is None:
                cost = _spares_cost(more) - _spares_cost(self.smallest)
                units.append(Unit(cost, 1.0, np.zeros(_MOMENTS, np.int64)))
            else:
                table = timetable_of(more)
                cost = max(_wages(table) - _wages(base), 0.0)
                is_free = cost <= 1e-12 * _wages(base)
                size = table.mean_on_duty - base.mean_on_duty
                units.append(Unit(0.0 if is_free else cost, size, sampled_duty(table) - sampled_duty(base)))
        return units

    def wages(self, choice: Choice) -> float:
        """Give a choice's cost of labor without overtime."""
        extra = zip(self.numbers, self.units, choice, strict=True)
        return self._least_wages + sum(
            unit.cost * (value - number.low) for number, unit, value in extra if number.crew is not None
        )

    def certain_cost(self, choice: Choice) -> float:
        """Give what a choice costs whatever happens: wages without overtime, and spares."""
        extra = zip(self.units, choice, self.low, strict=True)
        least = self._least_wages + _spares_cost(self.smallest)
        return least + sum(unit.cost * (value - low) for unit, value, low in extra)

    def is_affordable(self, choice: Choice) -> bool:
        """Tell whether a choice's wages keep within `max_labor_cost`."""
        cap = self.limit_of("max_labor_cost")
        return cap is None or self.wages(choice) <= cap * (1 + 1e-9)

    def size(self, choice: Choice) -> float:
        """Measure a choice in people on duty and spares."""
        if len(choice) == 1:
            return choice[0]
        return round(sum(unit.size * value for unit, value in zip(self.units, choice, strict=True)), 9)

    def step(self, index: int, by: int = 1) -> Choice:
        """Make the step that changes one number."""
        return tuple(by * (at == index) for at in range(len(self.numbers)))

    @cached_property
    def single_steps(self) -> list[Choice]:
        """One more, or one fewer, of any number."""
        return [self.step(index, by) for index in range(len(self.numbers)) for by in (1, -1)]

    @cached_property
    def moves(self) -> list[Choice]:
        """One fewer of a number, and one more of another that could stand in for it."""
        return [moved(self.step(to), self.step(away), -1) for away, to in self.substitutes]

    @cached_property
    def substitutes(self) -> list[tuple[int, int]]:
        """The ordered pairs of numbers, but for those of different crews that are never on duty together."""
        crews = [number.crew for number in self.numbers]
        return [
            (one, other)
            for one, other in permutations(range(len(crews)), 2)
            if crews[one] == crews[other]
            or None in (crews[one], crews[other])
            or self.units[one].on_duty @ self.units[other].on_duty
        ]

    def neighbours(self, choice: Choice) -> Iterator[Choice]:
        """Give the choices that are one more, one fewer or one moved, and within the bounds."""
        return filter(self.allows, (moved(choice, step) for step in (*self.single_steps, *self.moves)))

    def can_do_the_work(self, request: Filled) -> bool:
        """Tell whether a choice has somebody for every job, and enough people together for every team."""
        if request.repairmen is not None:
            return request.repairmen >= self.largest_team
        assert isinstance(request, RepairmanRequest)
        try:
            check_somebody_is_on_duty(request, request.plant.timetable)
            check_all_work_can_be_done(request.plant, request.machines)
        except FieldError:
            return False
        return True

    @cached_property
    def _least_wages(self) -> float:
        return _wages(timetable_of(self.smallest))


def moved(choice: Choice, step: Choice, times: int = 1) -> Choice:
    """Take a step from a choice so many times."""
    return tuple(value + times * by for value, by in zip(choice, step, strict=True))


def timetable_of(request: Filled) -> Timetable:
    """Give the hours of a plant of either model."""
    return request.plant.timetable if isinstance(request, RepairmanRequest) else request.timetable


def sampled(timetable: Timetable, row: NDArray[Any]) -> NDArray[Any]:
    """Read a row of a timetable at evenly spaced moments of its cycle."""
    moments = (np.arange(_MOMENTS) + 0.5) * (timetable.cycle / _MOMENTS)
    return row[timetable.edges.searchsorted(moments, side="right") - 1]


def sampled_duty(timetable: Timetable) -> NDArray[np.int64]:
    """Count the people on duty at those moments."""
    return sampled(timetable, timetable.on_duty.sum(axis=0))


def _wages(timetable: Timetable) -> float:
    return float(timetable.wages.sum(axis=0) @ timetable.shares)


def _spares_cost(request: Filled) -> float:
    return request.plant.spares_cost if isinstance(request, RepairmanRequest) else 0.0


def _most_at_work(request: Filled) -> int:
    """Bound the number of people who can have work at one time."""
    if isinstance(request, QueueRequest):
        return limits.REPAIRMEN
    most = 0
    for group in request.machines:
        teams = [mode.team_size or group.team_size for mode in group.failure_modes or ()]
        most += (group.count + group.spares) * max(teams, default=group.team_size)
        most += group.count * sum(job.team_size for job in group.planned_work)
    return min(most, limits.REPAIRMEN)
