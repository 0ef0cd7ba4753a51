"""Turn JSON into a request, or into an error that points into the request as it was sent."""

import difflib
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from roundsman.models import limits
from roundsman.models.base import FieldError, Input
from roundsman.models.problems import Fault, RoundsmanError

_Model = TypeVar("_Model", bound=BaseModel)

MOST_FAULTS = 20
_REALLY_CLOSE = 0.75
"""The least likeness, from 0 to 1, of a misspelt name and the field that is offered for it."""

_WORDING = {
    "missing": "This field is required. Add it.",
    "greater_than_equal": "Make it at least {ge:,.15g}.",
    "less_than_equal": "Make it at most {le:,.15g}, the limit.",
    "too_long": "There are {actual_length} items; the limit is {max_length:,}.",
    "too_short": "Give at least {min_length} item.",
    "string_too_long": "Shorten it to at most {max_length} characters, the limit.",
    "finite_number": "Give a finite number, not NaN or infinity.",
    "float_type": "Give a number, without quotes.",
    "int_type": "Give a whole number, without quotes.",
    "bool_type": "Give true or false, without quotes.",
    "dict_type": "Give an object that maps names to values.",
    "list_type": "Give a list.",
    "model_type": "Give an object.",
    "model_attributes_type": 'Give an object with a `type`, such as {{"type": "constant", "value": 2}}.',
    "union_tag_not_found": 'Name the distribution, as in {{"type": "exponential", "mean": 2}}.',
    "union_tag_invalid": "Choose one of {expected_tags}.",
    "literal_error": "Choose one of {expected}.",
}


def validate(model: type[_Model], document: object) -> _Model:
    """Check a decoded JSON document against a request model."""
    refuse_overlong_lists(model, document)
    try:
        return model.model_validate(document)
    except ValidationError as error:
        found = error.errors(include_url=False, include_input=False)
        faults = [_fault(details, model, document) for details in found[:MOST_FAULTS]]
        summary = f"{faults[0].pointer or 'The request'}: {faults[0].detail}"
        if len(found) > 1:
            summary += f" ({len(found)} faults in all.)"
        raise RoundsmanError.of("invalid-request", summary, errors=faults) from None


def refuse_overlong_lists(model: type[BaseModel], document: object) -> None:
    """Count the lists of objects in a document, without a look at the objects."""
    for fault in _overlong_lists(model, document, ()):
        raise RoundsmanError.of("invalid-request", f"{fault.pointer}: {fault.detail}", errors=[fault])


def pointer_to(path: Sequence[str | int]) -> str:
    """Write a path as an RFC 6901 JSON pointer."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


class _Nested(NamedTuple):
    """A field that holds one object of a model, or a list of them."""

    model: type[BaseModel]
    most_items: int | None


def _overlong_lists(model: type[BaseModel], node: object, path: tuple[str | int, ...]) -> Iterator[Fault]:
    """Find lists of objects that pass their limit. Pydantic would build every item before it counted them."""
    if not isinstance(node, dict):
        return
    for name, (inner, most) in _nested_fields(model).items():
        value = node.get(name)
        if not isinstance(value, list):
            yield from _overlong_lists(inner, value, (*path, name))
        elif most is not None and len(value) > most:
            detail = _WORDING["too_long"].format(actual_length=len(value), max_length=most)
            yield Fault(pointer=pointer_to([*path, name]), detail=detail, code="too_long")
        elif _nested_fields(inner):
            for index, item in enumerate(value):
                yield from _overlong_lists(inner, item, (*path, name, index))


@cache
def _nested_fields(model: type[BaseModel]) -> dict[str, _Nested]:
    """List the fields that hold objects of one model. A choice, as of distributions, is left out."""
    nested = {}
    for name, field in model.model_fields.items():
        parts = [*field.metadata, *_parts_of(field.annotation)]
        models = _models_in(field)
        if len(models) == 1:
            most = max((part.max_length for part in parts if hasattr(part, "max_length")), default=None)
            nested[field.alias or name] = _Nested(models[0], most)
    return nested


def _models_in(field: FieldInfo) -> list[type[BaseModel]]:
    return [
        part for part in _parts_of(field.annotation) if isinstance(part, type) and issubclass(part, BaseModel)
    ]


def _parts_of(annotation: object) -> Iterator[Any]:
    """Take an annotation apart into its classes and constraints."""
    if isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    elif get_origin(annotation) is None:
        yield annotation
    for part in get_args(annotation):
        yield from _parts_of(part)


def _fault(details: ErrorDetails, model: type[BaseModel], document: object) -> Fault:
    path = list(_steps_as_sent(details["loc"], document))
    context = details.get("ctx", {})
    if isinstance(cause := context.get("error"), FieldError):
        return Fault(pointer=pointer_to([*path, *cause.path]), detail=str(cause))
    if details["type"].startswith("union_tag"):
        path.append("type")
    if details["type"] == "extra_forbidden":
        detail = _unknown_field(str(path[-1]), _fields_allowed(model, document, path[:-1]))
    elif context.get("ge") == limits.SMALLEST:
        detail = f"Give a positive number, at least {limits.SMALLEST:g}."
    elif details["type"] in _WORDING:
        detail = _WORDING[details["type"]].format(**context)
    else:
        detail = details["msg"].removeprefix("Value error, ").rstrip(".") + "."
    return Fault(pointer=pointer_to(path), detail=detail, code=details["type"])


def _steps_as_sent(location: Sequence[str | int], node: Any) -> Iterator[str | int]:
    """Leave out the steps with which Pydantic names the member of a union that it tried."""
    tag_passed = False
    for step in location:
        if isinstance(node, dict) and node.get("type") == step and not tag_passed:
            tag_passed = True
        elif isinstance(node, dict) or (isinstance(node, list) and isinstance(step, int)):
            yield step
            node, tag_passed = node.get(step) if isinstance(node, dict) else node[int(step)], False


def _unknown_field(name: str, allowed: Sequence[str]) -> str:
    spelling = name[:100].lower().replace("-", "_").replace(" ", "_")
    if close := difflib.get_close_matches(spelling, allowed, n=1, cutoff=_REALLY_CLOSE):
        return f"Unknown field. Did you mean `{close[0]}`?"
    if name in _field_names(Input):
        return "This field does not belong here. Remove it, or move it to the object that takes it."
    return "Unknown field. Remove it."


def _fields_allowed(model: type[BaseModel], node: Any, path: Sequence[str | int]) -> list[str]:
    """List the fields that the object at a path may have."""
    models = [model]
    for step in path:
        node = (
            node[int(step)] if isinstance(node, list) else node.get(step) if isinstance(node, dict) else None
        )
        if fields := [_by_json_name(one)[step] for one in models if step in _by_json_name(one)]:
            models = [inner for field in fields for inner in _models_in(field)]
    if not isinstance(node, dict):
        return []
    if len(models) > 1:  # Distributions, which `type` tells apart.
        models = [
            one
            for one in models
            if getattr(one.model_fields.get("type"), "default", None) == node.get("type")
        ]
    return [name for one in models for name in _by_json_name(one)]


def _by_json_name(model: type[BaseModel]) -> dict[Any, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _field_names(model: type[BaseModel]) -> set[str]:
    return set(_by_json_name(model)).union(*map(_field_names, model.__subclasses__()))
