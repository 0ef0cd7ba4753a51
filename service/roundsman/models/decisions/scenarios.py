"""A scenario: changes to a request, each at a JSON pointer (RFC 6901)."""

import math
from typing import Annotated, Any, TypeAlias, TypeVar

from jsonpointer import JsonPointer, JsonPointerException
from pydantic import Field, TypeAdapter, ValidationError

from roundsman.models.base import FieldError, Input, Name, NonNegative, Omittable, added
from roundsman.models.decisions import limits
from roundsman.models.decisions.scaling import stretched
from roundsman.models.distributions import Distribution, RandomTime
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request
from roundsman.models.validation import validate

Pointer: TypeAlias = Annotated[str, Field(max_length=limits.POINTER_LENGTH)]

_Request = TypeVar("_Request", bound=Request)
_Holder: TypeAlias = dict[str, Any] | list[Any]

_SHARED_BY_ALL = ("time_unit", "simulation")
_REMOVED = object()
"""Stands in a list for an item that goes, so that the other items keep their indices until the end."""
_DISTRIBUTION: TypeAdapter[Distribution] = TypeAdapter(Distribution)


class Scenario(Input):
    """One what-if: the base request with some fields set, and then some scaled."""

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    set: Annotated[dict[Pointer, Any], Field(max_length=limits.CHANGES)] = added({})
    """New values, by JSON pointer into the base, such as `/repairmen`. Null removes a field or an item, and
    a pointer that ends in `/-` adds an item to a list."""
    scale: Annotated[dict[Pointer, NonNegative], Field(max_length=limits.CHANGES)] = added({})
    """Factors, by JSON pointer, for a number, a list of numbers, or all the times of a distribution."""

    def applied_to(self, base: _Request) -> _Request:
        """Make the changed request, or raise a `FieldError` that points into the scenario."""
        document = _opened(base)
        for field, change in (("set", _set), ("scale", _scale)):
            for pointer, value in getattr(self, field).items():
                try:
                    change(*_locate(document, pointer), value)
                except FieldError as error:
                    raise FieldError(str(error), field, pointer) from None
        try:
            return validate(type(base), _without_removed(document))
        except RoundsmanError as error:
            fault = error.problem.errors[0]
            detail = (
                f"This scenario makes an invalid request, at {fault.pointer or 'its top'}: {fault.detail}"
            )
            raise FieldError(detail, *self.path_to_cause(fault.pointer)) from None

    def path_to_cause(self, pointer: str) -> list[str]:
        """Find the change that made the field at a pointer what it is; nothing if no one change did."""
        for changed in self.scale:
            if f"{pointer}/".startswith(f"{changed}/"):
                return ["scale", changed]
        for changed, value in self.set.items():
            if f"{pointer}/".startswith(f"{changed}/"):
                below = JsonPointer(pointer.removeprefix(changed)).parts
                return ["set", changed, *(below if value is not None else ())]
        return []


def _opened(node: Any) -> Any:
    """Copy one level of a request as plain data, defaults included. What lies below is shared, unchanged."""
    if isinstance(node, Input):
        values = {field.alias or name: getattr(node, name) for name, field in type(node).model_fields.items()}
        return {name: value for name, value in values.items() if value is not None}
    return node.copy() if isinstance(node, dict | list) else node


def _locate(document: dict[str, Any], pointer: str) -> tuple[_Holder, str]:
    """Open the document down to the object or list that holds a pointer's last step."""
    try:
        *steps, last = JsonPointer(pointer).parts
    except (JsonPointerException, ValueError):
        raise FieldError("Give a JSON pointer to a field of the base, such as `/repairmen`.") from None
    if (first := [*steps, last][0]) in _SHARED_BY_ALL:
        raise FieldError(f"All scenarios share the base's `{first}`. Change it there.")
    if first == "base":
        raise FieldError("Pointers start inside the base. Leave out `/base`.")
    holder: Any = document
    for step in steps:
        key = _key(holder, step)
        holder[key] = _opened(holder[key])
        holder = holder[key]
        if not isinstance(holder, dict | list):
            raise FieldError(f"`{step}` has no parts. End the pointer there.")
    return holder, last


def _key(holder: _Holder, step: str) -> Any:
    """Give the key or index of something that is there."""
    if isinstance(holder, dict):
        if step not in holder:
            raise FieldError(
                f"The base has no `{step}` there. Correct the pointer, or `set` that field whole."
            )
        return step
    if not (step.isascii() and step.isdigit() and int(step) < len(holder)):
        raise FieldError(f"That list has {len(holder)} items, counted from 0. To add one, end with `/-`.")
    if holder[int(step)] is _REMOVED:
        raise FieldError("Another change removes this item. Drop one of the two.")
    return int(step)


def _set(holder: _Holder, step: str, value: Any) -> None:
    if isinstance(holder, dict):
        if value is None:
            del holder[_key(holder, step)]
        else:
            holder[step] = value
    elif value is not None and step in ("-", str(len(holder))):
        holder.append(value)
    else:
        holder[_key(holder, step)] = _REMOVED if value is None else value


def _scale(holder: _Holder, step: str, factor: float) -> None:
    key = _key(holder, step)
    value = holder[key]
    if isinstance(value, dict) and "type" in value:
        try:
            value = _DISTRIBUTION.validate_python(value)
        except ValidationError:
            raise FieldError("`set` makes this distribution invalid. Correct that first.") from None
    if isinstance(value, RandomTime):
        if not factor:
            raise FieldError("Give a positive factor, or `set` a constant time of 0.")
        holder[key] = stretched(_opened(value), factor)
    elif isinstance(value, list):
        holder[key] = [_product(item, factor) for item in value]
    else:
        holder[key] = _product(value, factor)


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


def _without_removed(node: Any) -> Any:
    if isinstance(node, dict):
        return {name: _without_removed(value) for name, value in node.items()}
    if isinstance(node, list):
        return [_without_removed(item) for item in node if item is not _REMOVED]
    return node
