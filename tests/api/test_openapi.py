"""The OpenAPI document: current, complete, and with examples that run."""

import json
import re
from pathlib import Path

import pytest

from roundsman.api.__main__ import openapi_text
from roundsman.operations import OPERATIONS

TEXT = openapi_text()
DOCUMENT = json.loads(TEXT)
SCHEMAS = DOCUMENT["components"]["schemas"]
ROUTES = [route for methods in DOCUMENT["paths"].values() for route in methods.values()]
JSON_OPERATIONS = [name for name, operation in OPERATIONS.items() if not operation.takes_upload]


def test_the_committed_document_is_current():
    committed = (Path(__file__).parents[2] / "openapi" / "openapi.json").read_text(encoding="utf-8")
    is_current = committed == TEXT
    assert is_current, "Run `python -m roundsman.api openapi/openapi.json`."


def test_the_service_serves_the_same_document(service):
    assert service.http.get("/openapi.json").json() == DOCUMENT


def test_operation_ids_never_change():
    assert {route["operationId"] for route in ROUTES} >= {
        *("repairman_evaluate", "repairman_staffing", "repairman_pooling"),
        *("queue_evaluate", "queue_staffing", "queue_replay", "queue_trace"),
        *("patrol_evaluate", "patrol_staffing", "patrol_layout", "logs_fit"),
        *("list_jobs", "get_job", "get_job_result", "stream_job_events", "cancel_job", "delete_job"),
        *("get_job_request", "stream_events"),
        *("check_health", "check_ready", "get_metrics"),
    }


def test_every_schema_field_route_and_parameter_is_described():
    described = SCHEMAS | {
        f"{name}.{field}": schema
        for name, model in SCHEMAS.items()
        for field, schema in model["properties"].items()
    }
    for route in ROUTES:
        described[route["operationId"]] = route
        described |= {
            f"{route['operationId']}.{entry['name']}": entry for entry in route.get("parameters", ())
        }
    assert [name for name, node in described.items() if not node.keys() & {"description", "$ref"}] == []


def test_schemas_have_plain_names_and_are_all_used():
    assert [name for name in SCHEMAS if not re.fullmatch("[A-Z][A-Za-z]+", name)] == []
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', TEXT)) == set(SCHEMAS)


def test_every_error_is_a_problem():
    errors = [reply for route in ROUTES for status, reply in route["responses"].items() if status >= "400"]
    assert {media_type for reply in errors for media_type in reply["content"]} == {"application/problem+json"}


def test_an_integer_that_can_pass_32_bits_is_marked_as_int64():
    options, run = (SCHEMAS[name]["properties"] for name in ("SimulationOptions", "SimulationReport"))
    large = [options["seed"]["anyOf"][0], options["max_breakdowns"], run["seed"], run["breakdowns"]]
    assert [schema.get("format") for schema in large] == ["int64"] * 4
    assert "format" not in options["replications"]["anyOf"][0]


def test_every_real_number_is_marked_as_a_double():
    formats = []
    json.loads(
        TEXT, object_hook=lambda node: node.get("type") == "number" and formats.append(node.get("format"))
    )
    assert set(formats) == {"double"}


def test_replies_allow_unknown_fields_and_requests_refuse_them():
    allows = {name: schema["additionalProperties"] for name, schema in SCHEMAS.items()}
    assert all(allows[operation.result.__name__] for operation in OPERATIONS.values())
    assert not any(allows[operation.request.__name__] for operation in OPERATIONS.values())


def test_a_distribution_must_name_its_type():
    assert "type" in SCHEMAS["Exponential"]["required"]


@pytest.mark.parametrize("name", JSON_OPERATIONS)
def test_the_examples_are_accepted_and_the_first_one_runs(service, name):
    content = DOCUMENT["paths"][f"/v1/{name}"]["post"]["requestBody"]["content"]["application/json"]
    first, *others = (example["value"] for example in content["examples"].values())
    reply = service.http.post(f"/v1/{name}", json=first, headers={"Prefer": "wait=100"})
    result = OPERATIONS[name].result.model_validate_json(reply.content)
    if "time_unit" in type(result).model_fields.keys() & OPERATIONS[name].request.model_fields:
        assert result.time_unit == first.get("time_unit", "hour")
    for request in others:
        reply = service.http.post(f"/v1/{name}", json=request)
        assert reply.status_code in (200, 202)
        if reply.status_code == 202:
            service.http.post(f"{reply.headers['location']}/cancel")
