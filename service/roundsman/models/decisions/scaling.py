"""Stretch a random time by a factor, however its distribution is written."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, TypeVar

from roundsman.models.base import Input
from roundsman.models.distributions import RandomTime

ScaledInput: TypeAlias = Literal["breakdown_rate", "repair_time"]

_Part = TypeVar("_Part", bound=Input)

_TIMES = frozenset(("value", "mean", "scale", "low", "mode", "high", "means", "values", "samples"))
_RATES = frozenset(("rate", "rates"))


def stretched(time: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """Multiply every time that a distribution can take, given its fields. Its shape stays."""

    def changed(name: str, value: Any) -> Any:
        if value is None or name not in _TIMES | _RATES:
            return value
        if isinstance(value, list):
            return [changed(name, item) for item in value]
        return value * factor if name in _TIMES else value / factor

    return {name: changed(name, value) for name, value in time.items()}


def with_scaled(request: _Part, inputs: ScaledInput, factor: float) -> _Part:
    """Copy a request, with all machines failing so many times as often, or all repairs that much longer."""
    factors = (
        {"repair_time": factor}
        if inputs == "repair_time"
        else {"uptime": 1 / factor, "interarrival_time": 1 / factor}
    )

    def changed(name: str, node: Any) -> Any:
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
