"""No field of a request for staffing, pooling, a plan or a comparison can be ignored.

A field that describes the plant must reach the solvers as it was sent, and the other files here show that no
solver can ignore it. A field of the search itself must change the answer.
"""

import copy

import pytest

from roundsman.models.base import no_progress
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.decisions.targets import Targets
from roundsman.models.handled import given_fields
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.planning import evaluation
from tests.planning.fields.walk import paths_of, put
from tests.support.fleets import daily, group, group_of_modes, mode, weekdays
from tests.support.plants import constant, exponential

SETTINGS = {
    "time_unit": "minute",
    "method": "simulation",
    "tolerance": 1e-4,
    "repairman_cost": 3.0,
    "downtime_cost": 5.0,
    "weeks_per_year": 40.0,
    "simulation": {"seed": 1, "confidence": 0.9, "precision": 0.2, "max_breakdowns": 9999}
    | {"horizon": 500.0, "replications": 3},
}
WEEK = {
    "periods": [weekdays("06:00", "22:00", name="open")],
    "except_dates": [{"from": "2027-01-05", "to": "2027-01-06"}],
}
JOB = {"skill": "m", "team_size": 2, "job_cost": 4.0, "priority": 2}
STAGES = {"travel_time": constant(1), "wrap_up_time": constant(1)}
TAKES = {"uses": {"belt": 1}, "needs": ["bay"]}
HIRED = {"absence": 0.1, "hours_per_person": 34.0, "salary": 5e4}
COVERED = HIRED | {"cover": 1}
CALL_OUT = {"delay": constant(1), "fee": 1.0, "minimum_time": 2.0, "retainer": 3.0, "after": 4.0} | {
    "called_for": ["backlog"],
    "max_priority": 3,
    "members_of": 1,
    "rest": 5.0,
}


def called(hours):
    now = "2027-01-04T07:00" if hours is WEEK else 3.0
    return SETTINGS | {"preemptive": True, "production": hours, "now": now, "response_time": 2.0}


def machines(hours, by_modes, job):
    planned = {"name": "oil", "every": 50.0, "duration": constant(1), "clock": "calendar", "window": hours}
    own = job | {"name": "a", "output_rate": 2.0, "downtime_cost": 7.0, "spares": 2, "spare_cost": 1.0}
    own |= {"parts_delay": constant(1), "production": hours}
    if not by_modes:
        return [group(4, 9, 1, **own, planned_work=[planned])]
    planned |= job | {
        "counted_from": "done",
        "stops_machine": False,
        "renews": ["jam"],
        "restarted_by": ["jam"],
    }
    jam = mode("jam", 9, 1, age_kept=0.5, parts_delay=constant(2), **job)
    return [group_of_modes(4, jam, **own, planned_work=[planned])]


def roster(hours):
    periods = [period | {"repairmen": 2, "repairman_cost": 9.0} for period in hours["periods"]]
    return hours | {"periods": periods, "at_shift_end": "finish", "overtime_factor": 1.5, "max_overtime": 2.0}


def workshop(hours):
    job = JOB | STAGES | TAKES
    costs = {"holding_cost": 1.0, "owning_cost": 2.0, "order_cost": 3.0}
    work = {"name": "cards", "interarrival_time": exponential(90), "duration": constant(1), "window": hours}
    station = {"group": "a", "min_running": 2, "buffer": 5.0, "buffer_cost": 1.0, "level": 2.0}
    line = {"name": "line", "lost_output_cost": 1.0, "max_rate": 6.0, "ageing": "output"}
    return {
        "machines": machines(hours, hours is WEEK, job),
        "parts": [{"name": "belt", "stock": 3, "lead_time": constant(9), "order_size": 2} | costs],
        "equipment": [{"name": "bay", "count": 2, "cost": 1.0}],
        "backlog": [work | job | {"due_within": 9.0, "waiting_cost": 1.0}],
        "lines": [line | {"stations": [station]}],
    }


HOURS = (WEEK, daily((0, 16)))
FLEETS = [called(hours) | workshop(hours) for hours in HOURS]
POOLS = [
    called(hours) | HIRED | {"repairmen": 2, "machines": machines(hours, hours is WEEK, JOB | STAGES)}
    for hours in HOURS
]
STREAMS = [
    called(hours)
    | {"interarrival_time": exponential(2), "repair_time": exponential(1)}
    | {"batch_size": {"values": [1, 2], "probabilities": [0.5, 0.5]}}
    | {
        "classes": [
            {"name": "a", "share": 1.0, "priority": 2, "repair_time": constant(1), "downtime_cost": 2.0}
        ]
    }
    for hours in HOURS
]
OPEN = {"name": "open", "skills": ["m"], "repairman_cost": 2.0}
PLANS = [
    *(
        fleet
        | {
            "crews": [
                OPEN,
                {"repairmen": 1} | COVERED,
                {"shifts": roster(fleet["production"])},
                {"repairmen": 1, "call_out": CALL_OUT},
            ]
        }
        for fleet in FLEETS
    ),
    *(
        fleet | crew | COVERED | {"machines": [*fleet["machines"], group(2, 9, 1, spare_cost=1.0)]}
        for fleet in FLEETS
        for crew in ({"shifts": roster(fleet["production"])}, {"repairmen": 2})
    ),
]
PLANTS = {
    "repairman/staffing": [fleet | COVERED for fleet in FLEETS],
    "queue/staffing": STREAMS,
    "repairman/pooling": POOLS,
    "repairman/plan": PLANS,
}

OILED = {"planned_work": [{"every": 20, "duration": constant(1)}]}
SIMULATED = {"method": "simulation", "simulation": {"seed": 1, "max_breakdowns": 3000}}
COSTS = {"repairman_cost": 10, "downtime_cost": 30, "response_time": 0.1}
FLEET = COSTS | {"machines": [group(8, 10, 2)], "max_repairmen": 6}
STREAM = COSTS | {"interarrival_time": exponential(1), "repair_time": exponential(2), "max_repairmen": 6}
OF_A_CLASS = {"max_mean_wait": 0.001, "min_response_share": 0.999}
OF_A_GROUP = OF_A_CLASS | {
    "min_availability": 0.8333,
    "min_planned_work_done": 1.0,
    "min_full_strength_share": 0.9,
}
OF_THE_CREW = {"max_utilization": 0.3, "max_labor_cost": 10.0}


def own_fields(plant, parts, of_a_part):
    """Give, for each field of a search for one crew, a plant and a value that changes its answer."""
    cases = {
        "min_repairmen": (plant, 5),
        "max_repairmen": (plant, 1),
        "sensitivity": (plant | SIMULATED, True),
    }
    overworked = plant | SIMULATED | {"machines": [group(8, 10, 2, **OILED)], "max_repairmen": 1}
    for path, targets in (("targets", of_a_part | OF_THE_CREW), (f"{parts}.targets", of_a_part)):
        cases[path] = plant, {"max_mean_wait": 0.001}
        for name, limit in targets.items():
            cases[f"{path}.{name}"] = overworked if name == "min_planned_work_done" else plant, limit
    return cases


def workshop_targets():
    """Give, for each target on a part, a backlog or output, a plant and a limit that no crew meets."""
    plant = (
        FLEET
        | SIMULATED
        | {
            "max_repairmen": 2,
            "machines": [group(2, 10, 2, uses={"belt": 1})],
            "parts": [{"name": "belt", "stock": 1, "lead_time": constant(5), "holding_cost": 1}],
            "backlog": [{"interarrival_time": exponential(20), "duration": exponential(1), "due_within": 1}],
            "lines": [{"stations": [{"group": 0}]}],
        }
    )
    limits = {
        "parts": {"min_fill_rate": 0.99, "max_stock_cost": 0.01},
        "backlog": {"min_on_time_share": 0.99},
        "lines": {"min_throughput": 1.99},
    }
    return {f"{items}.targets": (plant, its) for items, its in limits.items()} | {
        f"{place}targets.{name}": (plant, limit)
        for items, its in limits.items()
        for name, limit in its.items()
        for place in ("", f"{items}.")
    }


VARIED = FLEET | {"vary": {"/machines/0/count": {"from": 2, "to": 6}}}
OPEN_FLEET = {name: value for name, value in FLEET.items() if name != "max_repairmen"}
OPEN_ROSTER = {"shifts": daily((0, 24))}
OWN_FIELDS = {
    "repairman/staffing": own_fields(FLEET, "machines", OF_A_GROUP) | workshop_targets(),
    "queue/staffing": own_fields(STREAM | {"classes": [{"share": 1}]}, "classes", OF_A_CLASS),
    "repairman/pooling": {"pool_sizes": ({"repairmen": 2, "machines": FLEET["machines"]}, [1])},
    "repairman/plan": own_fields(FLEET, "machines", OF_A_GROUP)
    | workshop_targets()
    | {"vary": (FLEET, VARIED["vary"]), "minimize": (VARIED, "cost_per_unit")}
    | {"machines.max_spares": (FLEET | {"machines": [group(8, 10, 2, spare_cost=1)]}, 1)}
    | {
        f"{path}.{bound}": (OPEN_FLEET | crew, value)
        for path, crew in {
            "shifts.periods": OPEN_ROSTER,
            "crews": {"crews": [{}]},
            "crews.shifts.periods": {"crews": [OPEN_ROSTER]},
        }.items()
        for bound, value in (("min_repairmen", 5), ("max_repairmen", 1))
    },
}

REFUSED = {
    "repairman/pooling": {"shifts": daily((0, 8, 2)), "crews": [{"repairmen": 2}], "cover": 1}
    | {
        "parts": [{"name": "belt", "stock": 1, "lead_time": constant(5)}],
        "equipment": [{"name": "bay", "count": 1}],
    }
    | {
        "backlog": [{"interarrival_time": constant(9), "duration": constant(1)}],
        "lines": [{"stations": [{"group": 0}]}],
    },
    "queue/staffing": {
        f"targets.{name}": 0.5
        for name in sorted(Targets.model_fields.keys() - OF_A_CLASS.keys() - OF_THE_CREW.keys())
    },
}
IN_A_RANGE = {"vary.from", "vary.to", "vary.step"}
"""The tests of `vary` itself try these."""


class Reached(Exception):
    """Stops an operation at the first request for which it seeks a solver."""


def first_request(name, document, monkeypatch):
    def stop(request):
        if request.time_unit == "minute":
            raise Reached(request)
        return choose(request)

    choose = evaluation.choose
    monkeypatch.setattr(evaluation, "choose", stop)
    with pytest.raises(Reached) as reached:
        OPERATIONS[name].needs_job(validate(OPERATIONS[name].request, document))
    return reached.value.args[0].model_dump(mode="json")


def holds(whole, part):
    if isinstance(part, dict):
        part = {name: value for name, value in part.items() if value is not None}
        return all(name in whole and holds(whole[name], value) for name, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def answer(name, document):
    return OPERATIONS[name].run(validate(OPERATIONS[name].request, document), no_progress)


@pytest.mark.parametrize("name", PLANTS)
def test_every_field_is_tried(name):
    model = OPERATIONS[name].request
    sent = set().union(*(given_fields(validate(model, plant)) for plant in PLANTS[name]))
    refused = {path for path in paths_of(model) if path.startswith(tuple(REFUSED.get(name, ())))}
    if "parts" in refused:  # Then no name in `uses` or `needs` is known.
        refused |= {path for path in paths_of(model) if path.endswith((".uses", ".needs"))}
    assert paths_of(model) - sent - refused - IN_A_RANGE == OWN_FIELDS[name].keys()


@pytest.mark.parametrize("name", PLANTS)
def test_the_plant_reaches_the_solvers_as_it_was_sent(name, monkeypatch):
    for plant in PLANTS[name]:
        received = first_request(name, plant, monkeypatch)
        if name == "repairman/plan":
            # The search has a seed of its own. `test_simulated.py` shows that the result has the request's.
            received["simulation"]["seed"] = plant["simulation"]["seed"]
        assert holds(received, plant)


@pytest.mark.parametrize(("name", "path"), [(name, path) for name in OWN_FIELDS for path in OWN_FIELDS[name]])
def test_a_field_of_the_search_changes_its_answer(name, path):
    before, value = OWN_FIELDS[name][path]
    after = copy.deepcopy(before)
    put(path, value)(after)
    assert answer(name, after) != answer(name, before)


@pytest.mark.parametrize(("name", "path"), [(name, path) for name in REFUSED for path in REFUSED[name]])
def test_a_field_that_does_not_apply_is_refused_by_name(name, path):
    document = copy.deepcopy(STREAM if name.startswith("queue") else {"machines": FLEET["machines"]})
    if name == "repairman/pooling" and path not in ("shifts", "crews"):
        document["repairmen"] = 2
    put(path, REFUSED[name][path])(document)
    with pytest.raises(RoundsmanError) as refusal:
        answer(name, document)
    assert refusal.value.pointers == ["/" + path.replace(".", "/")]


@pytest.mark.parametrize(
    ("model", "base", "plant"),
    [
        ("repairman", RepairmanRequest, PLANS[-1] | {"salary": None}),
        ("queue", QueueRequest, STREAMS[0] | {"repairmen": 2}),
        ("patrol", PatrolRequest, SETTINGS | {"stations": [group(3, 30, 1)], "travel_times": 1.0}),
    ],
)
def test_a_comparison_evaluates_its_base_as_it_is_and_heeds_each_field_of_a_scenario(
    model, base, plant, monkeypatch
):
    name = f"{model}/compare"
    own = {"base", "scenarios", "scenarios.name", "scenarios.set", "scenarios.scale", "vary"} | IN_A_RANGE
    assert paths_of(OPERATIONS[name].request) == own | {f"base.{path}" for path in paths_of(base)}
    scenario = {"name": "dearer", "set": {"/repairman_cost": 4.0}, "scale": {"/repairman_cost": 2}}
    document = {"base": plant, "scenarios": [scenario]}
    found = answer(name, document)
    assert found.scenarios[0].name == "dearer"
    assert found.scenarios[0].result.measures.cost.labor == pytest.approx(
        found.base.measures.cost.labor * 8 / 3
    )
    assert holds(first_request(name, document, monkeypatch), plant)
