"""Which request fields a solver understands, so that none can be ignored.

Every solver, simulator and search declares `HANDLES`: the fields that it reads, or that provably cannot
change its answer. A field is named by its path without list indices, such as `machines.spares`. Any other
field that differs from its default rules the solver out, so a new field is simulated or refused until
somebody teaches a solver about it. A distribution counts as one field, since solvers ask it for its moments
and draws.

Defaults are compared by value. Pydantic's `model_fields_set` will not do, for stored and recast requests set
every field.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, TypeAlias

from roundsman.models.base import Input
from roundsman.models.distributions import RandomTime
from roundsman.models.problems import Obstacle, RoundsmanError

Handled: TypeAlias = frozenset[str]
Given: TypeAlias = dict[str, str]
"""The path of each field that differs from its default, and a JSON pointer to where it first does."""
_LONG_LIST = 1000


def fields(names: str, within: str = "") -> Handled:
    """Declare some fields, separated by spaces. Those `within` another field declare that one as well."""
    if not within:
        return frozenset(names.split())
    return frozenset([within, *(f"{within}.{name}" for name in names.split())])


YEAR = fields("weeks_per_year")
"""Whoever assembles an evaluation adds the year's figures. A reader that gives none leaves this out."""

COMMON = (
    fields("time_unit method tolerance repairman_cost downtime_cost")
    | YEAR
    | fields("seed confidence precision max_breakdowns", within="simulation")
)
"""What every solver takes: units, costs, and settings that say how precisely to compute and not what."""

FINITE_RUN = fields("horizon replications", within="simulation")


def given_fields(request: Input) -> Given:
    """Find the fields that a request sets away from their defaults, at any depth."""
    found: Given = {}
    _collect(request, "", "", found)
    return found


def unhandled(given: Given, handled: Handled) -> Obstacle | None:
    """Name the first of the given fields that a solver has not declared, if there is one."""
    for path, pointer in given.items():
        if path not in handled:
            return Obstacle(pointer, f"a request without `{path.rpartition('.')[2]}`")
    return None


def refuse_unhandled(request: Input, handled: Handled, operation: str) -> None:
    """Raise `invalid-request` if the request sets a field that an operation has not declared."""
    if obstacle := unhandled(given_fields(request), handled):
        detail = f"`{operation}` needs {obstacle.need}. Remove that field."
        raise RoundsmanError.of("invalid-request", detail, obstacle.pointer)


def _collect(part: Input, prefix: str, pointer: str, found: Given) -> None:
    values = part.__dict__
    for attribute, name, default in _defaults(type(part)):
        value = values[attribute]
        if value is default or (default is not None and value == default):
            continue
        path = prefix + name
        if path not in found:
            found[path] = f"{pointer}/{name}"
        if isinstance(value, list):
            if value and _has_fields(value[0]):
                for index in _worth_visiting(value):
                    _collect(value[index], f"{path}.", f"{pointer}/{name}/{index}", found)
        elif _has_fields(value):
            _collect(value, f"{path}.", f"{pointer}/{name}", found)


def _worth_visiting(items: list[Input]) -> Sequence[int]:
    """Number the items that can add a field. In a long list of plain values, that is the first to set it."""
    if len(items) < _LONG_LIST or len(set(map(type, items))) > 1:
        return range(len(items))
    firsts = set()
    for attribute, _, default in _defaults(type(items[0])):
        column = [item.__dict__[attribute] for item in items]
        if not set(map(type, column)) <= {bool, float, int, str, type(None)}:
            return range(len(items))
        firsts.add(next((index for index, value in enumerate(column) if value != default), 0))
    return sorted(firsts)


def _has_fields(value: object) -> bool:
    """Pydantic makes `isinstance` slow, and a line has thousands of stations."""
    ancestors = type(value).__mro__
    return Input in ancestors and RandomTime not in ancestors


@cache
def _defaults(model: type[Input]) -> list[tuple[str, str, Any]]:
    """List each field's attribute, its name in JSON and its default, which is None if it is required."""
    return [
        (
            name,
            field.alias or name,
            None if field.is_required() else field.get_default(call_default_factory=True),
        )
        for name, field in model.model_fields.items()
    ]
