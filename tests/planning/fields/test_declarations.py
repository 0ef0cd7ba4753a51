"""The declarations themselves: a new field is refused until it is declared, and left out until it is used."""

import json
from pathlib import Path

import pytest

from roundsman.models.base import Input, no_progress
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.operations import OPERATIONS
from roundsman.planning.solvers import METHODS, every_solver, obstacle_of
from tests.planning.fields.walk import paths_of
from tests.support.fleets import group
from tests.support.plants import close_to

RELEASED = json.loads(
    (Path(__file__).parents[2] / "released" / "c4c1368" / "openapi.json").read_text(encoding="utf-8")
)


class LaterGroup(MachineGroup):
    dust: float = 0.0


def dusty_plant(dust):
    return RepairmanRequest(repairmen=1, machines=[LaterGroup(**group(1, 9, 1), dust=dust)])


def test_a_field_that_nobody_declared_rules_out_every_solver_once_it_differs_from_its_default():
    solvers = [solver for kind in METHODS[RepairmanRequest] for solver in kind]
    assert {obstacle_of(solver, dusty_plant(1.0)).pointer for solver in solvers} == {"/machines/0/dust"}
    assert OPERATIONS["repairman/evaluate"].run(
        dusty_plant(0.0), no_progress
    ).measures.availability == close_to(0.9)


@pytest.mark.parametrize("name", ["repairman/evaluate", "repairman/staffing", "repairman/pooling"])
def test_an_operation_refuses_a_field_that_it_has_not_declared(name):
    with pytest.raises(RoundsmanError) as refusal:
        OPERATIONS[name].run(dusty_plant(1.0), no_progress)
    assert refusal.value.pointers == ["/machines/0/dust"]


def test_every_declared_field_exists():
    existing = set().union(*(paths_of(operation.request) for operation in OPERATIONS.values()))
    modules = [*every_solver(), *(operation.module for operation in OPERATIONS.values())]
    assert set().union(*(module.HANDLES for module in modules)) - existing == set()


def descendants(model):
    return [kind for child in model.__subclasses__() for kind in (child, *descendants(child))]


def test_a_field_added_to_a_released_model_is_left_out_while_it_has_its_default():
    schemas = RELEASED["components"]["schemas"]
    for model in descendants(Input):
        if model.__name__ in schemas:
            for name, field in model.model_fields.items():
                if (field.alias or name) not in schemas[model.__name__]["properties"]:
                    assert field.exclude_if is not None, (model, name)
                    assert field.exclude_if(field.get_default(call_default_factory=True)), (model, name)
