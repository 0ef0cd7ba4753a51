"""What a program written against a release relies on.

Each folder here was written by the release whose commit it names, and is never edited. `openapi.json` is its
OpenAPI document without the prose. `requests.jsonl` holds its example requests, each with the digest that it
kept for an idempotency key and that of the stored request. `surface.txt` lists its names outside HTTP.
"""

import hashlib
import json
from pathlib import Path

import jsonschema
import pytest

from roundsman.api.__main__ import openapi_text
from roundsman.examples import example_files
from roundsman.jobs.submission import request_digest
from roundsman.operations import OPERATIONS
from tests.released.surface import public_surface

HERE = Path(__file__).parent
RELEASES = {path.parent.name: json.loads(path.read_bytes()) for path in sorted(HERE.glob("*/openapi.json"))}
CASES = [
    json.loads(line) | {"release": release}
    for release in RELEASES
    for line in (HERE / release / "requests.jsonl").read_text(encoding="utf-8").splitlines()
]
EXAMPLES = [case for case in CASES if case["operation"] != "logs/fit" and "in full" not in case["name"]]


def name_of(case):
    return f"{case['release']}:{case['name']}"


def check_fits(document, schema, release):
    jsonschema.validate(document, schema | {"components": RELEASES[release]["components"]})


def check_reply_fits(document, operation, release):
    replies = RELEASES[release]["paths"][f"/v1/{operation}"]["post"]["responses"]
    check_fits(document, replies["200"]["content"]["application/json"]["schema"], release)


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_a_released_request_keeps_its_idempotency_digest_and_is_stored_as_it_was(case):
    request = OPERATIONS[case["operation"]].request.model_validate(case["request"])
    assert request_digest(case["operation"], request) == case["digest"]
    assert hashlib.sha256(request.model_dump_json().encode()).hexdigest() == case["stored_digest"]


@pytest.mark.parametrize("release", RELEASES)
def test_no_route_schema_field_or_allowed_value_is_lost(release):
    def names(document):
        for path, methods in document["paths"].items():
            for method, route in methods.items():
                yield path, method, route["operationId"]
                yield from ((path, method, entry["name"]) for entry in route.get("parameters", ()))
        for name, schema in document["components"]["schemas"].items():
            for field, details in schema.get("properties", {}).items():
                yield name, field
                yield from ((name, field, value) for value in details.get("enum", ()))

    assert set(names(RELEASES[release])) - set(names(json.loads(openapi_text()))) == set()


@pytest.mark.parametrize("release", RELEASES)
def test_no_request_needs_a_field_that_it_did_not_need(release):
    today = json.loads(openapi_text())["components"]["schemas"]
    for name, schema in RELEASES[release]["components"]["schemas"].items():
        if schema.get("additionalProperties") is False:
            assert set(today[name].get("required", ())) <= set(schema.get("required", ())), name


@pytest.mark.parametrize("case", EXAMPLES, ids=name_of)
def test_the_reply_to_a_released_request_fits_the_released_schema(case, service):
    request = case["request"] | ({} if "base" in case["request"] else {"tolerance": 1e-3})
    reply = service.http.post(f"/v1/{case['operation']}", json=request, headers={"Prefer": "wait=100"})
    assert reply.status_code == 200, reply.text
    check_reply_fits(reply.json(), case["operation"], case["release"])


@pytest.mark.parametrize("log", example_files("logs/fit"), ids=lambda path: path.name)
def test_a_fit_fits_the_released_schema_which_refuses_unknown_fields_in_its_requests(log, service):
    reply = service.http.post(
        "/v1/logs/fit", files={"file": log.read_bytes()}, headers={"Prefer": "wait=100"}
    )
    fit = reply.json()
    for release in RELEASES:
        check_reply_fits(fit, "logs/fit", release)
    fit["requests"]["repairman"]["machines"][0]["team_size"] = 1
    with pytest.raises(jsonschema.ValidationError):
        check_reply_fits(fit, "logs/fit", "c4c1368")


@pytest.mark.parametrize("release", RELEASES)
def test_a_job_fits_the_released_schema(service, release):
    case = EXAMPLES[0]
    accepted = service.http.post(
        f"/v1/{case['operation']}", json=case["request"], headers={"Prefer": "respond-async"}
    )
    check_fits(accepted.json(), {"$ref": "#/components/schemas/Job"}, release)
    check_fits(service.http.get("/v1/jobs").json(), {"$ref": "#/components/schemas/JobPage"}, release)


def test_no_export_argument_flag_or_setting_is_lost():
    released = (HERE / "7988533" / "surface.txt").read_text(encoding="utf-8").splitlines()
    assert set(released) - set(public_surface()) == set()
