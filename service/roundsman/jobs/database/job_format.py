"""Mark each job with the earliest format that can express its request.

While an upgrade is under way, workers of two releases share the queue. A worker fails a job of a later
format than its own, and says why. So a request that the first release understands is stored as format 1, and
any other as today's. `format_1_requests.json` holds the JSON schemas of that release's requests.
"""

import json
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from roundsman.models.base import Input

FORMAT = 2
FORMAT_1 = json.loads(Path(__file__).with_name("format_1_requests.json").read_text(encoding="utf-8"))

_Check: TypeAlias = Callable[[list[Any]], bool]
"""Tells whether all the values fit one schema. It takes many at once, such as a column of a replay."""
_TYPES: dict[str, set[type]] = {
    "object": {dict},
    "array": {list},
    "number": {int, float},
    "integer": {int},
    "string": {str, bytes},
    "boolean": {bool},
    "null": {type(None)},
}


def format_of(operation_name: str, request: Input) -> int:
    """Return 1 if the first release knows the operation, and every field and value of the request."""
    model = FORMAT_1["operations"].get(operation_name)
    return 1 if model and _check_of_model(model)([request.model_dump(exclude_none=True)]) else FORMAT


@cache
def _check_of_model(name: str) -> _Check:
    return _check_of(FORMAT_1["schemas"][name])


def _check_of(schema: dict[str, Any]) -> _Check:
    """Turn a schema into a function. A general validator would take many seconds over a long replay."""
    if reference := schema.get("$ref"):
        return _check_of_model(reference.rpartition("/")[2])
    if members := schema.get("anyOf") or schema.get("oneOf"):
        checks = [_check_of(member) for member in members]
        return lambda values: (
            any(check(values) for check in checks)
            or all(any(check([value]) for check in checks) for value in values)
        )
    if choices := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return lambda values: all(value in choices for value in values)
    types, check_contents = _TYPES[schema["type"]], _check_of_contents(schema)
    return lambda values: not values or (set(map(type, values)) <= types and check_contents(values))


def _check_of_contents(schema: dict[str, Any]) -> _Check:
    """Make the check of values that are known to be of the schema's type."""
    match schema["type"]:
        case "object":
            fields = {name: _check_of(field) for name, field in schema["properties"].items()}
            required = set(schema.get("required", ()))
            return lambda values: (
                all(required <= set(names) <= fields.keys() for names in set(map(tuple, values)))
                and all(
                    check([value[name] for value in values if name in value])
                    for name, check in fields.items()
                )
            )
        case "array":
            check = _check_of(schema["items"])
            fewest, most = schema.get("minItems", 0), schema.get("maxItems", math.inf)
            return lambda values: all(fewest <= len(value) <= most and check(value) for value in values)
        case "number" | "integer":
            low, high = schema.get("minimum", -math.inf), schema.get("maximum", math.inf)
            return lambda values: bool(low <= min(values) and max(values) <= high)
        case "string":
            return lambda values: bool(max(map(len, values)) <= schema.get("maxLength", math.inf))
    return lambda values: True
