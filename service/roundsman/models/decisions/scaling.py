"""Multiply a number by a factor, or a random time, however its distribution is written."""

import math
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, TypeVar

from pydantic import TypeAdapter, ValidationError

from roundsman.models.base import FieldError, Input
from roundsman.models.decisions.pointers import fields_of
from roundsman.models.distributions import Distribution, RandomTime

ScaledInput: TypeAlias = Literal["breakdown_rate", "repair_time"]

_Part = TypeVar("_Part", bound=Input)

_DISTRIBUTION: TypeAdapter[Distribution] = TypeAdapter(Distribution)
_TIMES = frozenset(("value", "mean", "scale", "low", "mode", "high", "means", "values", "samples"))
_RATES = frozenset(("rate", "rates"))


def stretched(time: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """Multiply every time that a distribution can take, given its fields. Its shape stays."""

    def changed(name: str, value: Any) -> Any:
        if value is None or name not in _TIMES | _RATES:
            return value
        if isinstance(value, list):
            return [item * factor for item in value] if name in _TIMES else [item / factor for item in value]
        return value * factor if name in _TIMES else value / factor

    return {name: changed(name, value) for name, value in time.items()}


def scaled(value: Any, factor: float) -> Any:
    """Multiply a number, a list of numbers or a distribution, as a scenario's `scale` asks."""
    if isinstance(value, dict) and "type" in value:
        try:
            value = _DISTRIBUTION.validate_python(value)
        except ValidationError:
            raise FieldError("`set` makes this distribution invalid. Correct that first.") from None
    if isinstance(value, RandomTime):
        if not factor:
            raise FieldError("Give a positive factor, or `set` a constant time of 0.")
        return stretched(fields_of(value), factor)
    return [_product(item, factor) for item in value] if isinstance(value, list) else _product(value, factor)


def with_scaled(request: _Part, inputs: ScaledInput, factor: float) -> _Part:
    """Copy a request, with all machines failing so many times as often, or all repairs that much longer."""
    factors = (
        {"repair_time": factor}
        if inputs == "repair_time"
        else {"uptime": 1 / factor, "interarrival_time": 1 / factor}
    )

    def changed(name: str, node: Any) -> Any:
        if name == "backlog":  # Its jobs are no breakdowns, and its work is no repair.
            return node
        if isinstance(node, list):
            return [changed(name, item) for item in node] if node and isinstance(node[0], Input) else node
        if not isinstance(node, Input) or (isinstance(node, RandomTime) and name not in factors):
            return node
        fields = {field: getattr(node, field) for field in type(node).model_fields}
        if isinstance(node, RandomTime):
            return type(node).model_construct(**stretched(fields, factors[name]))
        return type(node).model_construct(**{field: changed(field, one) for field, one in fields.items()})

    scaled: _Part = changed("", request)
    return scaled


def _product(number: object, factor: float) -> float:
    """Multiply a number. A count stays whole if only rounding would make it otherwise."""
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise FieldError("Only a number, a list of numbers or a distribution can be scaled. Point at one.")
    try:
        product = number * factor
        is_count = isinstance(number, int) and math.isclose(product, round(product), rel_tol=1e-12)
    except (OverflowError, ValueError):
        raise FieldError("This number is too large to scale. Make it smaller.") from None
    return round(product) if is_count else product
