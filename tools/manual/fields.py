"""The tables of routes, request fields and result fields, from the JSON schemas of the models."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

from pydantic.json_schema import models_json_schema

import roundsman
from roundsman.operations import OPERATIONS
from tools.manual.source import number, table

Schema = dict[str, Any]
Side = Literal["request", "result"]

_PAGES = {"request": "fields.md", "result": "measures.md"}
_TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false"}
_LARGEST_BOUND_SHOWN = 1_000
"""Larger bounds are on the page of limits."""
_FEWEST_SHARED = 3
"""An object is described by its difference from an earlier one if they share this many fields more than
it lacks."""


class Row(NamedTuple):
    """One field, in words."""

    type: str
    default: str
    meaning: str


@cache
def _objects(side: Side) -> dict[str, Schema]:
    """Give the schema of every object of the requests or the results, in the order in which they are met."""
    mode = "validation" if side == "request" else "serialization"
    models = list(dict.fromkeys(getattr(operation, side) for operation in OPERATIONS.values()))
    roots, schema = models_json_schema([(model, mode) for model in models])
    elsewhere = _objects("request") if side == "result" else {}
    found: dict[str, Schema] = {}

    def visit(node: object) -> None:
        if isinstance(node, dict) and (name := _referred(node)):
            if name not in found and name not in elsewhere:
                found[name] = schema["$defs"][name]
                visit(found[name])
        elif isinstance(node, dict | list):
            for child in node.values() if isinstance(node, dict) else node:
                visit(child)

    visit([roots[model, mode] for model in models])
    return found


def _referred(schema: Schema) -> str:
    return str(schema.get("$ref", "")).rpartition("/")[2]


def _is_distribution(schema: Schema) -> bool:
    return "const" in schema.get("properties", {}).get("type", {})


def _link(name: str, from_side: Side | None = None) -> str:
    side: Side = "request" if name in _objects("request") else "result"
    page = "" if side == from_side else _PAGES[side]
    if _is_distribution(_objects(side)[name]):
        return f"[distribution]({page}#distributions)"
    return f"[{name}]({page}#{name.lower()})"


def _type(schema: Schema, side: Side) -> str:
    if name := _referred(schema):
        return _link(name, side)
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(dict.fromkeys(_type(one, side) for one in options if one.get("type") != "null"))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return ", ".join(f"`{value}`" for value in values)
    if schema.get("type") == "array":
        return f"list of {_type(schema['items'], side)}" if schema.get("items") else "list"
    if schema.get("type") == "object":
        values = schema.get("additionalProperties")
        return f"map to {_type(values, side)}" if isinstance(values, dict) and values else "map"
    if schema.get("format") == "binary" or "contentMediaType" in schema:
        return "file"
    kind = _TYPES.get(schema.get("type", ""), schema.get("type", "any"))
    if "minimum" in schema and schema.get("maximum", float("inf")) <= _LARGEST_BOUND_SHOWN:
        return f"{kind} from {number(schema['minimum'])} to {number(schema['maximum'])}"
    return str(kind)


def _default(schema: Schema) -> str:
    value = schema.get("default")
    if value is None or value == [] or isinstance(value, dict):
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number(value)
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _rows(schema: Schema, side: Side) -> dict[str, Row]:
    return {
        name: Row(
            _type(field, side),
            "" if side == "result" else "needed" if name in schema.get("required", ()) else _default(field),
            # Pydantic drops a description that only repeats that of the object referred to.
            field.get("description") or _objects("request").get(_referred(field), {}).get("description", ""),
        )
        for name, field in schema.get("properties", {}).items()
    }


def _sections(side: Side) -> Iterator[str]:
    """Describe each object. Fields that it shares with an earlier one are described only there."""
    earlier: dict[str, dict[str, Row]] = {}
    for name, schema in _objects(side).items():
        if _is_distribution(schema):
            continue
        rows = _rows(schema, side)
        shared = {other: len(rows.items() & theirs.items()) for other, theirs in earlier.items()}
        base = max(shared, key=lambda one: shared[one] - len(earlier[one].keys() - rows), default="")
        lacking = [f"`{field}`" for field in earlier.get(base, {}) if field not in rows]
        is_variant = bool(base) and shared[base] >= _FEWEST_SHARED + len(lacking)
        theirs = earlier[base] if is_variant else {}
        own = {field: row for field, row in rows.items() if theirs.get(field) != row}
        yield f"## {name}"
        yield " ".join(schema.get("description", "").split())
        if is_variant:
            without = f", without {', '.join(lacking)}" if lacking else ""
            besides = " These are new or differ:" if own else ""
            yield f"It has the fields of {_link(base, side)}{without}.{besides}"
        if own and side == "request":
            yield table(
                ("Field", "Type", "Default", "Meaning"), [(f"`{at}`", *row) for at, row in own.items()]
            )
        elif own:
            cells = [(f"`{field}`", row.type, row.meaning) for field, row in own.items()]
            yield table(("Field", "Type", "Meaning"), cells)
        earlier[name] = rows


def request_fields() -> str:
    """Describe every object of a request, other than the distributions."""
    return "\n\n".join(filter(None, _sections("request")))


def result_fields() -> str:
    """Describe every object of a result that is not also part of a request."""
    return "\n\n".join(filter(None, _sections("result")))


def distributions() -> str:
    """Describe the fields of each distribution."""
    rows = [
        (f"`{schema['properties']['type']['const']}`", f"`{field}`", row.type, row.meaning)
        for schema in filter(_is_distribution, _objects("request").values())
        for field, row in _rows(schema, "request").items()
        if field != "type"
    ]
    return table(("`type`", "Field", "Type", "Meaning"), rows)


def routes() -> str:
    """List the operations, with links to their requests and results."""
    rows = [
        (f"`{one.name}`", one.question, _link(one.request.__name__), _link(one.result.__name__))
        for one in OPERATIONS.values()
    ]
    return table(("`POST /v1/` and", "Question", "Request", "Result"), rows)


def client_methods() -> str:
    """List the client's method for each operation, with those of its classes that the package exports."""
    rows = [
        (
            f"`{operation.name.replace('/', '_')}`",
            *(
                f"`{model.__name__}`" if model.__name__ in roundsman.__all__ else ""
                for model in (operation.request, operation.result)
            ),
        )
        for operation in OPERATIONS.values()
    ]
    return table(("Method", "Request", "Result"), rows)
