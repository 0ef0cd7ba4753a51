"""Validators for a field that takes its value in more than one form."""

from typing import Any

from pydantic import BeforeValidator, TypeAdapter

from roundsman.models.base import Input


def objects_as(annotation: Any) -> BeforeValidator:
    """Read a JSON object as the given type, before the union that it belongs to is tried.

    Pydantic would otherwise put the tag of the union's member into the pointer of an error.
    """
    adapter: TypeAdapter[Any] = TypeAdapter(annotation)
    return BeforeValidator(
        lambda value: adapter.validate_python(value, strict=True) if isinstance(value, dict) else value
    )


def also_taking(plainer: type[Input]) -> BeforeValidator:
    """Let Python callers pass a part of an evaluate request where another has a part with more fields."""

    def as_fields(part: object) -> object:
        if type(part) is not plainer:
            return part
        return {field.alias or name: getattr(part, name) for name, field in plainer.model_fields.items()}

    return BeforeValidator(as_fields)
