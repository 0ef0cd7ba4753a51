"""Write problems and results as HTTP replies."""

import json
from collections.abc import Mapping

from pydantic import BaseModel
from starlette.responses import Response

from roundsman.models.base import Output
from roundsman.models.problems import Fault, Problem
from roundsman.operations import Operation
from roundsman.views.csv_table import to_csv

JSON = "application/json"
CSV = "text/csv"
PROBLEM_JSON = "application/problem+json"
EVENT_STREAM = "text/event-stream"

_LONGEST_TEXT = 4_000
_HEADERS_OF_STATUS = {
    401: {"WWW-Authenticate": 'Bearer realm="Roundsman"'},
    429: {"Retry-After": "10"},
    503: {"Retry-After": "2"},
}


def media_types(operation: Operation) -> tuple[str, ...]:
    """List the formats in which an operation's result is offered, the default first."""
    return (JSON, CSV) if operation.view.rows else (JSON,)


def problem_reply(problem: Problem, request_id: str, headers: Mapping[str, str] | None = None) -> Response:
    """Answer with a problem. Texts are cut short, since they may repeat what the caller sent."""
    errors = [
        Fault(pointer=fault.pointer[:_LONGEST_TEXT], detail=fault.detail[:_LONGEST_TEXT])
        for fault in problem.errors
    ]
    changes = {"detail": problem.detail[:_LONGEST_TEXT], "errors": errors, "request_id": request_id}
    return Response(
        _json_of(problem.model_copy(update=changes)),
        problem.status,
        {**_HEADERS_OF_STATUS.get(problem.status, {}), **(headers or {})},
        PROBLEM_JSON,
    )


def result_reply(operation: Operation, result: Output | str, media_type: str) -> Response:
    """Answer with a result, fresh from its solver or as the JSON that a job stored."""
    content = result if isinstance(result, str) else _json_of(result)
    if media_type == JSON:
        return Response(content, headers={"Vary": "Accept"}, media_type=JSON)
    table = to_csv(operation.view, json.loads(content))
    attachment = f'attachment; filename="{operation.name.replace("/", "-")}.csv"'
    return Response(table, headers={"Vary": "Accept", "Content-Disposition": attachment}, media_type=CSV)


def _json_of(model: BaseModel) -> bytes:
    return model.__pydantic_serializer__.to_json(model)
