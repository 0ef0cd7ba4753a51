"""Read the variables of a search from a request: its open numbers, and then its `vary`."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

from pydantic import ValidationError

from roundsman.models import limits
from roundsman.models.base import Input
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.timetable import path_of
from roundsman.models.decisions.crew_size import QueueStaffingRequest, RepairmanStaffingRequest
from roundsman.models.decisions.open_numbers import OpenNumber
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.decisions.vary import Varied
from roundsman.models.plant.form import Plant
from roundsman.planning.search.variables import Kind, Variable

Asked: TypeAlias = RepairmanStaffingRequest | QueueStaffingRequest | PlanRequest
Filled: TypeAlias = RepairmanRequest | QueueRequest

_Node = TypeVar("_Node")

_KINDS: dict[Kind, str] = {
    "people": r"(/crews/\d+)?(/shifts/periods/\d+)?/repairmen",
    "spares": r"/machines/\d+/spares",
    "equipment": r"/equipment/\d+/count",
    "stock": r"/parts/\d+/stock",
    "order_size": r"/parts/\d+/order_size",
    "buffer": r"/lines/\d+/stations/\d+/buffer",
    "interval": r"/machines/\d+/planned_work/\d+/every",
}
_PRICE_BESIDE = {"spares": "spare_cost", "equipment": "cost", "stock": "owning_cost", "buffer": "buffer_cost"}
_AT_LEAST_ONE = r"/repairmen|.*/(count|order_size|team_size|min_running)"
_MANY_MORE = 20
"""A person's cost is averaged over so many, since with salaries it comes in lumps."""
_MOST_TEAMS = 3
_MOST_OPTIONS_READ = 50


def variables_of(request: Asked) -> tuple[list[Variable], Filled]:
    """List the variables. Give also the request with every supply at its least, which need not be valid."""
    if isinstance(request, PlanRequest):
        numbers, varied = request.open_numbers, request.varied
        given: Filled = request.with_numbers({at: one.low for one in numbers for at in one.pointers})
    else:
        numbers, varied = [OpenNumber(("/repairmen",), request.min_repairmen, request.max_repairmen)], []
        given = request.with_crew(request.min_repairmen)
    variables = [*map(_of_number, numbers), *map(_of_varied, varied)]
    least = with_values(given, _at_end([one for one in variables if one.is_supply and one.key], "low"))
    if any(number.high is None for number in numbers):
        most = _most_people(request, variables, least)
        for index, number in enumerate(numbers):
            if number.high is None:
                variables[index] = variables[index]._replace(high=max(most, number.low))
    return [_priced(one, least) for one in variables], least


def with_values(request: _Node, values: Mapping[str, Any]) -> _Node:
    """Copy a request with numbers put in at some pointers, without validating it."""

    def changed(node: Any, steps: Sequence[str], value: Any) -> Any:
        if not steps:
            return value
        if isinstance(node, list):
            at = int(steps[0])
            return [*node[:at], changed(node[at], steps[1:], value), *node[at + 1 :]]
        return node.model_copy(update={steps[0]: changed(getattr(node, steps[0]), steps[1:], value)})

    for pointer, value in values.items():
        request = changed(request, path_of(pointer), value)
    return request


def indices_in(variable: Variable) -> tuple[int, ...]:
    """Give the list indices on the way to a variable, such as those of its line and its station."""
    return tuple(int(step) for step in path_of(variable.pointers[0]) if step.isdigit())


def crew_of(variable: Variable) -> int:
    """Give the index of the crew whose people a variable counts."""
    return indices_in(variable)[0] if variable.pointers[0].startswith("/crews/") else 0


def holder_of(request: Input, pointer: str) -> Any:
    """Give the object that holds the field at a pointer."""
    node: Any = request
    for step in path_of(pointer)[:-1]:
        node = node[int(step)] if isinstance(node, list) else getattr(node, step)
    return node


def with_more(least: Filled, variable: Variable, more: int) -> Plant:
    """Give the plant with so many more people of a variable."""
    return with_values(least, dict.fromkeys(variable.pointers, variable.value(variable.low) + more)).plant


def _kind(pointers: Sequence[str]) -> Kind:
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, pointers[0])), "number")


def _of_number(number: OpenNumber) -> Variable:
    bounded = number.low > 0, number.high is not None
    return Variable(number.pointers, _kind(number.pointers), number.low, number.high or 0, bounded=bounded)


def _of_varied(choice: Varied) -> Variable:
    pointers = choice.pointers
    if not choice.is_numeric:
        return Variable(pointers, "option", 0, len(choice.values) - 1, choice.values, choice.key)
    kind, values = _kind(pointers), sorted(set(choice.values))
    if kind not in ("buffer", "interval", "number"):
        values = list(map(int, values))
    is_a_quantity = len(values) > 1 and not pointers[0].endswith("priority")
    can_be_less = values[0] > bool(re.fullmatch(_AT_LEAST_ONE, pointers[0]))
    bounded = is_a_quantity and can_be_less, is_a_quantity
    return Variable(pointers, kind, 0, len(values) - 1, values, choice.key, bounded)


def _at_end(variables: Sequence[Variable], end: str) -> dict[str, Any]:
    return {pointer: one.value(getattr(one, end)) for one in variables for pointer in one.pointers}


def _priced(variable: Variable, least: Filled) -> Variable:
    """Add what one more of a supply costs for certain, its size, and the teams that its people form."""
    if variable.kind in _PRICE_BESIDE:
        prices = (getattr(holder_of(least, at), _PRICE_BESIDE[variable.kind]) for at in variable.pointers)
        return variable._replace(cost=math.fsum(prices), size=1.0)
    if variable.kind != "people":
        return variable
    plant, more, crew = least.plant, with_more(least, variable, _MANY_MORE), crew_of(variable)
    wages = plant.fixed_costs["labor"]
    cost = (more.fixed_costs["labor"] - wages) / _MANY_MORE
    cost = cost if cost > 1e-12 * wages else 0.0
    counts_by_one = (
        variable.value(variable.high) - variable.value(variable.low) == variable.high - variable.low
    )
    teams = sorted({job.need.team_size for job in plant.jobs if plant.crews[crew].can_do(job.need)})
    is_paid = bool(cost or plant.crews[crew].call_out)
    return variable._replace(
        cost=cost,
        size=(more.timetable.mean_on_duty - plant.timetable.mean_on_duty) / _MANY_MORE,
        teams=tuple(teams[:_MOST_TEAMS]) if teams and counts_by_one else (1,),
        bounded=variable.bounded if is_paid or variable.key else (False, False),
    )


def _most_people(request: Asked, variables: Sequence[Variable], least: Filled) -> int:
    """Give the most people who could matter in any choice: the bound of an open number that has none."""
    if isinstance(least, QueueRequest):
        return limits.REPAIRMEN
    sizes = r"/machines/.*/(spares|count|team_size)"
    growing = [one for one in variables if one.kind != "option" and re.fullmatch(sizes, one.pointers[0])]
    whole = {pointer: int(value) for pointer, value in _at_end(growing, "high").items()}
    most = max(map(_most_at_work, [with_values(least, whole).plant, *_other_plants(request, variables)]))
    return math.ceil(min(most / (request.targets.max_utilization or 1), limits.REPAIRMEN))


def _other_plants(request: Asked, variables: Sequence[Variable]) -> Iterator[Plant]:
    """Give a plant for each value of an option, which may bring any work."""
    changes = [
        dict.fromkeys(one.pointers, value)
        for one in variables
        if one.kind == "option"
        for value in one.values or ()
    ]
    for change in changes[:_MOST_OPTIONS_READ]:
        assert isinstance(request, PlanRequest)
        with suppress(ValidationError):
            yield request.filled(request.filled_in_full | change).plant


def _most_at_work(plant: Plant) -> float:
    """Bound the people who can have work at one time. With a backlog or absence, it is merely ample."""
    most = sum(10 * (work.load + work.need.team_size) for work in plant.backlog)
    for group in plant.groups:
        most += group.machines * max(mode.need.team_size for mode in group.modes)
        most += group.positions * sum(job.need.team_size for job in group.planned_jobs)
    if any(job.need.wrap_up_time for job in plant.jobs) or any(crew.call_out for crew in plant.crews):
        most *= 2  # People may still be wrapping up, or resting, when their machine stops again.
    absence = max(crew.absence for crew in plant.crews)
    return (most + 3 * math.sqrt(most) * bool(absence)) / (1 - absence) ** 2
