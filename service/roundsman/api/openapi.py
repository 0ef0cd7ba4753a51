"""Describe the routes in OpenAPI. The routes read their own bodies, so their schemas are attached here."""

import json
import math
from typing import Any, Literal, TypeAlias

from fastapi import Response
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from roundsman.api import limits
from roundsman.api.replies import CSV, EVENT_STREAM, JSON, PROBLEM_JSON, media_types
from roundsman.examples import example_files
from roundsman.models.base import Output
from roundsman.models.job import LABEL_LENGTH, Job, JobPage
from roundsman.models.problems import PROBLEM_KINDS, Problem
from roundsman.operations import OPERATIONS, Operation

Node: TypeAlias = dict[str, Any]

DESCRIPTION = """\
What machines lose while they wait for repair, and how many repairmen to keep.

- **Units.** Every time, rate and cost rate is in the request's `time_unit`, and so is the result.
- **Now or as a job.** Quick work answers 200 with the result. Simulations and searches answer 202 with a job:
  poll its `Location`, or send `Prefer: wait=60` to get the result in one call.
- **Errors** are RFC 9457 problems. A 422 points at each field that is wrong.
- **Keys.** If the service has keys, choose *Authorize* and give your secret in either scheme.
"""

TAGS = {
    "repairman": "A known number of machines, and a crew that comes when called.",
    "queue": "A stream of breakdowns from a plant too large to count.",
    "patrol": "One repairman or robot walks a line of stations.",
    "logs": "From a maintenance log to a model.",
    "jobs": "Work that runs in the background.",
    "service": "Probes and metrics. They need no key.",
}

_SCHEMAS = "#/components/schemas/"
_TEXT = {"schema": {"type": "string"}}
_SECURITY_SCHEMES = {
    "bearer": {"type": "http", "scheme": "bearer", "description": "The secret of a key, without its name."},
    "apiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "The same secret."},
}
_SECURITY: list[Node] = [{"bearer": []}, {"apiKey": []}, {}]
_REPLY_HEADERS = {
    "Location": "Where to poll the job.",
    "Content-Location": "Where the result can be read again, if a job computed it.",
    "Retry-After": "Seconds to wait before asking again.",
    "Preference-Applied": "The preferences that were followed.",
}
_REQUEST_HEADERS = [
    {
        "name": "Prefer",
        "in": "header",
        "description": "`respond-async` always makes a job. `wait=N` waits up to N seconds (at most "
        f"{limits.WAIT_SECONDS}) for a job, and answers with its result or its problem if it ends by then.",
        "schema": {"type": "string"},
    },
    {
        "name": "Idempotency-Key",
        "in": "header",
        "description": "Any text of your own. Sending it again with the same request returns the same job.",
        "schema": {"type": "string", "maxLength": limits.IDEMPOTENCY_KEY_LENGTH},
    },
    {
        "name": "Job-Label",
        "in": "header",
        "description": "Any text of your own, in UTF-8. If a job is made, it keeps this as its `label`.",
        "schema": {"type": "string", "maxLength": LABEL_LENGTH},
    },
]
_LAST_EVENT_ID = {
    "name": "Last-Event-ID",
    "in": "header",
    "description": "The last `id` that an earlier stream sent. A browser's EventSource sends it by itself.",
    "schema": {"type": "string", "pattern": "^[0-9]{0,14}$"},
}
_LARGEST_INT32 = 2**31 - 1


class Health(Output):
    """The answer of a probe that passes."""

    status: Literal["ok"]
    """Always `ok`."""


def describe_operation(operation: Operation) -> Node:
    """Describe the body, headers and replies of an operation's route."""
    result = json_reply("The result.", operation.result) | _headers("Content-Location", "Preference-Applied")
    if CSV in media_types(operation):
        result["content"][CSV] = _TEXT
    job = json_reply("A job computes the result.", Job) | _headers(
        "Location", "Retry-After", "Preference-Applied"
    )
    return {
        "parameters": _REQUEST_HEADERS,
        "requestBody": {"required": True, "content": _request_content(operation)},
        "responses": {"200": result, "202": job}
        | _problems(*{status for status, _ in PROBLEM_KINDS.values()} - {405}),
        "security": _SECURITY,
    }


def job_route(operation_id: str, reply: Node, *problems: int, status: int = 200) -> Node:
    """Make the decorator arguments of a route under `/v1/jobs`."""
    route = _route("jobs", operation_id, {str(status): reply} | _problems(*problems, 401, 500, 503))
    return route | {"status_code": status, "openapi_extra": {"security": _SECURITY}}


def service_route(operation_id: str, reply: Node, *problems: int) -> Node:
    """Make the decorator arguments of a route that needs no key."""
    return _route("service", operation_id, {"200": reply} | _problems(*problems))


def json_reply(description: str, model: type[BaseModel]) -> Node:
    """Describe a reply that is one model."""
    return {"description": description, "content": {JSON: {"schema": _reference(model)}}}


def text_reply(description: str) -> Node:
    """Describe a reply that is text."""
    return {"description": description, "content": {"text/plain": _TEXT}}


def any_result() -> Node:
    """Describe a reply that is the result of whichever operation."""
    results = dict.fromkeys(operation.result for operation in OPERATIONS.values())
    content = {JSON: {"schema": {"anyOf": [_reference(result) for result in results]}}, CSV: _TEXT}
    return {"description": "What the job's operation answers with status 200.", "content": content}


def any_request() -> Node:
    """Describe a reply that is the request of whichever operation."""
    description = (
        "The body for `POST /v1/{operation}`, with its defaults written out. For an upload, the form's "
        "fields as they were sent, with the file's name as `file`."
    )
    return {"description": description, "content": {JSON: {"schema": {"type": "object"}}}}


def event_route(operation_id: str, *problems: int, can_be_over: bool = False) -> Node:
    """Make the decorator arguments of an event stream. It has no schema, since tools differ on its sense."""
    description = "An event now and at each change. Its `data` is a `JobSummary` in JSON."
    stream = {"description": description, "content": {EVENT_STREAM: {"schema": {}}}}
    route = job_route(operation_id, stream, *problems)
    route["openapi_extra"]["parameters"] = [_LAST_EVENT_ID]
    if can_be_over:
        route["responses"]["204"] = {"description": "`Last-Event-ID` is that of the job's last event."}
    return route


def complete(document: Node) -> Node:
    """Add the schemas, problem replies and keys that the routes refer to."""
    for methods in document["paths"].values():
        for route in methods.values():
            # FastAPI adds a 422 of its own shape wherever there is a parameter, even a plain id.
            if JSON in route["responses"].get("422", {}).get("content", ()):
                del route["responses"]["422"]
    return document | {"components": {"schemas": _schemas(), "securitySchemes": _SECURITY_SCHEMES}}


def _route(tag: str, operation_id: str, responses: Node) -> Node:
    summary = operation_id.replace("_", " ").capitalize()
    return {
        "tags": [tag],
        "operation_id": operation_id,
        "summary": summary,
        "responses": responses,
        "response_class": Response,
    }


def _request_content(operation: Operation) -> Node:
    schema = {"schema": _reference(operation.request)}
    if operation.takes_upload:
        return {"multipart/form-data": schema}
    shortest_first = sorted(example_files(operation.name), key=lambda path: len(path.read_text("utf-8")))
    examples = {
        path.stem: {"summary": path.stem.replace("-", " "), "value": json.loads(path.read_bytes())}
        for path in shortest_first
    }
    return {JSON: schema | {"examples": examples}}


def _problems(*statuses: int) -> Node:
    replies = {}
    for status in sorted(statuses):
        kinds = (f"{title} (`{kind}`)." for kind, (code, title) in PROBLEM_KINDS.items() if code == status)
        reply = {"description": " ".join(kinds), "content": {PROBLEM_JSON: {"schema": _reference(Problem)}}}
        replies[str(status)] = reply | _headers("Retry-After") if status in (429, 503) else reply
    return replies


def _headers(*names: str) -> Node:
    return {"headers": {name: {"description": _REPLY_HEADERS[name], **_TEXT} for name in names}}


def _reference(model: type[BaseModel]) -> Node:
    return {"$ref": _SCHEMAS + model.__name__}


def _schemas() -> Node:
    requests = [operation.request for operation in OPERATIONS.values()]
    replies: list[type[BaseModel]] = [
        *(operation.result for operation in OPERATIONS.values()),
        Job,
        JobPage,
        Problem,
        Health,
    ]
    _, document = models_json_schema(
        [*((model, "validation") for model in requests), *((model, "serialization") for model in replies)],
        ref_template=_SCHEMAS + "{model}",
        schema_generator=_SchemaGenerator,
    )
    schemas: Node = document["$defs"]
    for form in {operation.request for operation in OPERATIONS.values() if operation.takes_upload}:
        _leave_blank(schemas[form.__name__])
    for schema in schemas.values():
        if schema.get("type") == "object":
            # Only replies leave this open. Go's generator would have them refuse a later release's fields.
            schema.setdefault("additionalProperties", True)
        for field in schema.get("properties", {}).values():
            _drop_awkward_default(field)
    _mark_wide_numbers(schemas)
    return schemas


def _drop_awkward_default(field: Node) -> None:
    """Go's generator writes the default of an object, or of a choice of types, as invalid code."""
    default = field.get("default")
    types = [
        member for member in field.get("anyOf") or field.get("oneOf", ()) if member.get("type") != "null"
    ]
    if isinstance(default, dict):
        del field["default"]  # The object's own fields have theirs.
    elif len(types) > 1 and default is not None:
        field["description"] += f" By default {json.dumps(field.pop('default'))}."


def _mark_wide_numbers(node: object) -> None:
    """Generators of Go, Java and C# give a number 32 bits unless they are told that it needs 64."""
    if isinstance(node, dict):
        if node.get("type") == "number":
            node["format"] = "double"
        is_open_integer = node.get("type") == "integer" and not node.keys() & {"enum", "const"}
        if is_open_integer and node.get("maximum", math.inf) > _LARGEST_INT32:
            node["format"] = "int64"
        node = list(node.values())
    if isinstance(node, list):
        for part in node:
            _mark_wide_numbers(part)


def _leave_blank(form: Node) -> None:
    """A form has no null. An empty example keeps Swagger UI from filling a field with the word "string"."""
    for field in form["properties"].values():
        if "anyOf" in field:
            field.pop("default", None)
            field.update(field.pop("anyOf")[0], example="")


class _SchemaGenerator(GenerateJsonSchema):
    """Pydantic's schemas, made easier for people and for client generators."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def field_is_required(self, field: Any, total: bool) -> bool:
        """A distribution's `type` has a default in Python only."""
        inner = field["schema"].get("schema", {})
        is_tag = inner.get("type") == "literal" and len(inner["expected"]) == 1
        return is_tag or super().field_is_required(field, total)

    def bytes_schema(self, schema: core_schema.BytesSchema) -> JsonSchemaValue:
        return {"type": "string", "format": "binary", "contentMediaType": "application/octet-stream"}
