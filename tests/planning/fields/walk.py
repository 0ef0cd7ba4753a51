"""Set each field of a request away from its default, and see what every solver makes of it.

A test gives a `departure` for each field of the schema: a function that changes that field in a request. A
field without one fails the test, so a new field cannot be added without being tried here.
"""

import copy
import typing

import pytest

from roundsman.models.base import Input, no_progress
from roundsman.models.distributions import RandomTime
from roundsman.models.handled import given_fields
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.planning.solvers import is_simulator, obstacle_of
from roundsman.simulation.statistics.derived import with_derived

QUICK = {"seed": 1, "max_breakdowns": 30_000}

HOW_TO_COMPUTE = {
    *("method", "tolerance", "simulation", "simulation.seed", "simulation.confidence"),
    *("simulation.precision", "simulation.max_breakdowns"),
}
"""These say how precisely to compute and not what, so they need not change an answer."""

RUN_SETTINGS = {"simulation.seed", "simulation.confidence", "simulation.max_breakdowns"}
"""Of those, the ones that any simulator must heed even in a short run."""


def paths_of(model, prefix=""):
    """List the path of every field of a request model, nested ones too."""
    paths = set()
    for name, field in model.model_fields.items():
        path = prefix + (field.alias or name)
        paths |= {path}.union(*(paths_of(inner, f"{path}.") for inner in _models_in(field.annotation)))
    return paths


def _models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Input):
        return [] if issubclass(annotation, RandomTime) else [annotation]
    return [model for argument in typing.get_args(annotation) for model in _models_in(argument)]


def put(path, value):
    """Make a departure that sets the field at a path, in every item of the lists on the way.

    Where only some items have the object that holds the field, only those are changed.
    """

    def change(node, steps):
        if isinstance(node, list):
            having = [item for item in node if len(steps) > 1 and steps[0] in item]
            for item in having or node:
                change(item, steps)
        elif len(steps) > 1:
            change(node.setdefault(steps[0], {}), steps[1:])
        else:
            node[steps[0]] = copy.deepcopy(value(node.get(steps[0])) if callable(value) else value)

    return lambda request: change(request, path.split("."))


def slower(time):
    """Lengthen an exponential, lognormal or constant time."""
    return time | {name: 2 * time[name] for name in time.keys() & {"mean", "value"}}


def departures(values):
    """Describe each field by its new value, or by a function of the old one.

    A field that cannot stand alone is given as a pair: the fields to set first, and then its own value.
    """
    return {path: value if isinstance(value, tuple) else ({}, value) for path, value in values.items()}


SHARED = {
    "time_unit": "day",
    "method": "simulation",
    "tolerance": 1e-4,
    "repairman_cost": 11.0,
    "downtime_cost": 13.0,
    "weeks_per_year": 40.0,
    "simulation": QUICK | {"seed": 3},
    "simulation.seed": 2,
    "simulation.confidence": 0.9,
    "simulation.precision": 0.5,
    "simulation.max_breakdowns": 10_000,
    "simulation.horizon": 300.0,
    "simulation.replications": ({"simulation.horizon": 300.0}, 7),
}


def check_field(solver, model, plant, path, departure, cannot_matter=()):
    """Check that a field rules the solver out, or that it is declared and changes the answer."""
    setting, value = departure
    before = copy.deepcopy(plant) | {"simulation": dict(QUICK)}
    for other, its_value in setting.items():
        put(other, its_value)(before)
    after = copy.deepcopy(before)
    put(path, value)(after)
    request = validate(model, after)
    assert path in given_fields(request), path
    if obstacle_of(solver, request):
        return
    assert path in solver.HANDLES, path
    must_matter = path not in HOW_TO_COMPUTE or (is_simulator(solver) and path in RUN_SETTINGS)
    if must_matter and path not in cannot_matter:
        assert _answer(solver, request) != _answer(solver, validate(model, before)), f"{path} is ignored"


def _answer(solver, request):
    try:
        if obstacle_of(solver, request):
            return None
        result = solver.solve(request, no_progress)
        return result if is_simulator(solver) else with_derived(request, result)
    except RoundsmanError as error:
        pytest.fail(f"{solver.ALGORITHM} accepted the request, and then failed: {error}")
