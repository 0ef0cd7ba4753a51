import copy

import pytest

from roundsman.examples import example_files
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from tests.support.plants import constant, example, exponential

REMOVE = object()
LOOMS, ZHANG, BUNDAY = "repairman/evaluate/looms", "queue/evaluate/zhang", "patrol/evaluate/bunday"
SHIFTS = "repairman/evaluate/two-shifts"


def changed(name, pointer, value):
    """Validate an example with the value at one pointer replaced."""
    node = document = copy.deepcopy(example(name))
    *parents, last = [int(step) if step.isdigit() else step for step in pointer.split("/")[1:]]
    for step in parents:
        node = node[step]
    if value is REMOVE:
        del node[last]
    else:
        node[last] = value
    return validate(OPERATIONS[name.rpartition("/")[0]].request, document)


@pytest.mark.parametrize(
    ("name", "pointer", "value", "blamed", "cure"),
    [
        (LOOMS, "/machines/0/uptime/mean", -2, "", "positive"),
        (LOOMS, "/machines/0/uptime/mean", float("nan"), "", "finite"),
        (LOOMS, "/machines/0/uptime/mean", True, "", "a number"),
        (LOOMS, "/machines/0/uptime/mean", "2", "", "without quotes"),
        (LOOMS, "/machines/0/uptime/type", "normal", "", "lognormal"),
        (LOOMS, "/machines/0/uptime/type", REMOVE, "", "Name the distribution"),
        (LOOMS, "/machines/0/uptime/exponential", 1, "", "Unknown field"),
        (LOOMS, "/machines/0/uptime", 2, "", "Give an object"),
        (LOOMS, "/machines/0/uptime", constant(0), "", "at least"),
        (LOOMS, "/machines/0/uptime", exponential(1) | {"rate": 1}, "", "exactly one"),
        (LOOMS, "/machines/0/uptime", {"type": "uniform", "low": 2, "high": 1}, "/high", "at least `low`"),
        (LOOMS, "/machines/0/repair_time", constant(1e-200), "", "Make it 0"),
        (LOOMS, "/machines/0/count", 10**12, "", "1,000,000"),
        (LOOMS, "/machines/0/count", 2.5, "", "whole number"),
        (LOOMS, "/machines/0/count", True, "", "whole number"),
        (LOOMS, "/machines/0/name", "x" * 201, "", "200"),
        (LOOMS, "/machines", [], "", "at least 1"),
        (LOOMS, "/repair_men", 3, "", "`repairmen`"),
        (LOOMS, "/spares", 3, "", "does not belong here"),
        (LOOMS, "/repairmen", REMOVE, "", "`shifts`"),
        (LOOMS, "/simulation", {"replications": 5}, "/replications", "`horizon`"),
        (SHIFTS, "/shifts/periods/1/from", "06:00", "", "remove `cycle`"),
        (SHIFTS, "/shifts/periods/1/end", 30, "", "within the cycle"),
        (SHIFTS, "/shifts/periods/1/end", 6, "", "Split"),
        (ZHANG, "/repair_time/probabilities", [0.5, 0.2, 0.1], "", "sum to 0.8"),
        (ZHANG, "/repair_time/rates", [1, 2], "", "as many"),
        (ZHANG, "/repair_time/rates", [1.0] * 101, "", "the limit is 100"),
        (ZHANG, "/repair_time", REMOVE, "", "every class"),
        (ZHANG, "/classes", [{"share": 0.5}], "", "sum to 0.5"),
        (ZHANG, "/batch_size", {"values": [0], "probabilities": [1]}, "/values", "at least"),
        (BUNDAY, "/travel_times", [1, 1], "", "7 gaps"),
        (BUNDAY, "/travel_times", [1, -1], "/1", "at least 0"),
        (BUNDAY, "/travel_times", {"one": 1}, "", "a number"),
        (BUNDAY, "/travel_times", 0, "", "positive"),
        ("patrol/layout/old-and-new", "/fixed", [6], "/0", "0 to 5"),
        ("queue/staffing/elshafei", "/shifts", {}, "", "Remove `shifts`"),
        (
            "queue/staffing/elshafei",
            "/targets",
            {"min_availability": 0.9},
            "/min_availability",
            "max_mean_wait",
        ),
        ("repairman/staffing/looms", "/max_repairmen", 2, "", "at least `min_repairmen`"),
        ("repairman/pooling/looms", "/pool_sizes", [1, 3], "/1", "1, 2, 5, 10"),
        ("queue/trace/elshafei", "/simulation/horizon", REMOVE, "", "length of the run"),
    ],
)
def test_an_error_points_at_the_field_and_names_the_cure(name, pointer, value, blamed, cure):
    with pytest.raises(RoundsmanError) as refusal:
        changed(name, pointer, value)
    (fault,) = refusal.value.problem.errors
    assert fault.pointer == pointer + blamed
    assert cure in fault.detail


def test_a_pointer_escapes_slashes_and_tildes():
    with pytest.raises(RoundsmanError) as refusal:
        validate(OPERATIONS["repairman/evaluate"].request, example(LOOMS) | {"a/b~c": 1})
    assert refusal.value.pointers == ["/a~1b~0c"]


def test_a_whole_number_may_be_written_with_a_point():
    assert changed(LOOMS, "/repairmen", 3.0).repairmen == 3


@pytest.mark.parametrize("name", [name for name, one in OPERATIONS.items() if not one.takes_upload])
def test_every_operation_has_examples_that_survive_being_stored(name):
    model = OPERATIONS[name].request
    requests = [validate(model, example(f"{name}/{path.stem}")) for path in example_files(name)]
    assert requests
    assert [model.model_validate_json(request.model_dump_json()) for request in requests] == requests
