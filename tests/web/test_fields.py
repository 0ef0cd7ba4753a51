"""The page offers every operation and every request field of the API, and nothing that the API lacks."""

import pytest

from roundsman.operations import OPERATIONS

pytestmark = pytest.mark.browser

COVERED = """async () => {
    const { QUESTIONS } = await import("./static/js/plants/questions.js");
    const pathsOf = ({ fields }) => fields.flatMap(({ covers }) => covers.map(({ path }) => path));
    return Object.fromEntries(Object.entries(QUESTIONS).map(([name, one]) => [name, pathsOf(one)]));
}"""

NO_MACHINES = ["targets.min_availability", "targets.min_planned_work_done"]
LEFT_OUT = {
    # The service refuses these.
    "repairman/pooling": ["shifts", "crews"],
    "repairman/forecast": ["simulation.horizon", "simulation.precision"],
    "queue/staffing": NO_MACHINES,
    "patrol/staffing": ["targets.min_response_share", "targets.min_planned_work_done"],
    # These change nothing in the answer.
    "queue/replay": ["method", "tolerance", "simulation"],
    "queue/trace": [
        *("method", "tolerance", "simulation.precision", "simulation.confidence"),
        *("simulation.replications", "simulation.max_breakdowns"),
    ],
    "patrol/evaluate": ["zones.cycle_time"],
    "patrol/compare": ["base.zones.cycle_time"],
}
"""The fields that a form leaves out on purpose, each with all that it holds."""


def paths_in(schema, definitions, path=()):
    """Give the dotted path of every field of a JSON schema. The items of a list add no step."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for part in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *filter(None, [schema.get("items")])):
        yield from paths_in(part, definitions, path)
    for name, field in schema.get("properties", {}).items():
        yield ".".join((*path, name))
        yield from paths_in(field, definitions, (*path, name))


@pytest.fixture(scope="module")
def covered(shared_tab):
    shared_tab.visit(shared_tab.home)
    return shared_tab.page.evaluate(COVERED)


def test_every_operation_is_a_question(covered):
    # A what-if on a replay or a forecast is made of calls to that operation.
    asked = {name.removesuffix("/compare") if name.count("/") > 1 else name for name in covered}
    assert asked == set(OPERATIONS)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_form_has_the_fields_of_its_request(covered, operation):
    schema = OPERATIONS[operation].request.model_json_schema()
    fields, left_out = set(paths_in(schema, schema.get("$defs", {}))), LEFT_OUT.get(operation, [])
    assert set(left_out) <= fields
    wanted = {path for path in fields if not f"{path}.".startswith(tuple(f"{one}." for one in left_out))}
    assert set(covered[operation]) == wanted
