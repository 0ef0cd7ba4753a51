"""The page offers every operation and every request field of the API, and nothing that the API lacks."""

import pytest

from roundsman.operations import OPERATIONS

pytestmark = pytest.mark.browser

COVERED = """async () => {
    const { QUESTIONS } = await import("./static/js/plants/questions.js");
    const pathsOf = ({ field }) => field.covers.map(({ path }) => path);
    return Object.fromEntries(Object.entries(QUESTIONS).map(([name, one]) => [name, pathsOf(one)]));
}"""

OF_A_WORKSHOP = [
    f"targets.{name}"
    for name in (
        *("min_planned_work_done", "min_full_strength_share", "min_throughput"),
        *("min_fill_rate", "max_stock_cost", "min_on_time_share"),
    )
]
ONE_RUN = [
    *("method", "tolerance", "weeks_per_year", "simulation.precision", "simulation.confidence"),
    *("simulation.replications", "simulation.max_breakdowns"),
]
LEFT_OUT = {
    # The service refuses these.
    "repairman/pooling": ["shifts", "crews"],
    "repairman/forecast": ["simulation.horizon", "simulation.precision"],
    "queue/staffing": ["targets.min_availability", *OF_A_WORKSHOP],
    "patrol/staffing": ["targets.min_response_share", *OF_A_WORKSHOP],
    # The page asks a log's open questions, and so has no use for their refusal.
    "logs/fit": ["strict"],
    "logs/preview": ["strict"],
    # These change nothing in the answer.
    "queue/replay": ["method", "tolerance", "simulation", "weeks_per_year"],
    "queue/trace": ONE_RUN,
    "repairman/trace": ONE_RUN,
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
    assert set(covered) == {*OPERATIONS, "repairman/budget"}
    assert set(covered["repairman/budget"]) == set(covered["repairman/plan"])


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_form_has_the_fields_of_its_request(covered, operation):
    schema = OPERATIONS[operation].request.model_json_schema()
    fields, left_out = set(paths_in(schema, schema.get("$defs", {}))), LEFT_OUT.get(operation, [])
    assert set(left_out) <= fields
    wanted = {path for path in fields if not f"{path}.".startswith(tuple(f"{one}." for one in left_out))}
    shown = set(covered[operation])
    assert (sorted(wanted - shown), sorted(shown - wanted)) == ([], [])
