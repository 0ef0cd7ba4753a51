"""No solver or simulator of the `repairman` and `queue` models can ignore a field."""

import pytest

from roundsman.analytic.queue import busy_period, cobham
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.analytic.repairman import ample_crew, takacs
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.planning.solvers import METHODS, obstacle_of
from tests.planning.fields.walk import SHARED, check_field, departures, paths_of, slower
from tests.support.fleets import daily, group, mode, weekdays
from tests.support.plants import constant, exponential
from tests.support.streams import batches

CREW_SIZES = {takacs: 1, ample_crew: 30, cobham: 1, busy_period: 1}
"""The other solvers get two repairmen."""
CANNOT_MATTER = {ample_crew: {"preemptive", "machines.priority", "machines.failure_modes.priority"}}
"""Where nothing waits, the order of repair is of no account."""

WEAR = {"type": "weibull", "shape": 2, "scale": 9}
MODES = {
    "machines.uptime": None,
    "machines.repair_time": None,
    "machines.failure_modes": [mode("jam", 9, 2), mode("drive", 14, 2)],
}
WEARING = MODES | {"machines.failure_modes.uptime": WEAR}
RANKED = MODES | {"machines.failure_modes": [mode("jam", 9, 2), mode("drive", 14, 2, priority=2)]}
PLANNED = {"machines.planned_work": [{"every": 11, "duration": constant(2)}]}
PARTS = {"parts": [{"name": "belt", "stock": 1, "lead_time": exponential(3)}]}
EQUIPMENT = {"equipment": [{"name": "bay", "count": 1}]}
BACKLOG = {"backlog": [{"interarrival_time": exponential(40), "duration": exponential(0.5)}]}
TWO_GROUPS = {"machines": [group(4, 9, 2), group(3, 9, 2)]}
CLASSES = {"classes": [{"share": 0.3}, {"share": 0.7}]}
RANKED_CLASSES = {"classes": [{"share": 0.3}, {"share": 0.7, "priority": 2}]}


def plant_for(solver, model):
    crew = {"repairmen": CREW_SIZES.get(solver, 2), "downtime_cost": 2, "repairman_cost": 3}
    if model is RepairmanRequest:
        return crew | {"machines": [group(4, 9, 2)]}
    time = constant if solver is workload_chain else exponential
    return crew | {"interarrival_time": time(3), "repair_time": time(1), "tolerance": 1e-2}


def calendar_departures(path, setting, **of_period):
    """Try every field of the calendar at a path. It starts as 8 hours a day, or on weekdays."""

    def starting_as(calendar):
        return setting(calendar) | {path: calendar} | {f"{path}.periods.{k}": v for k, v in of_period.items()}

    cycle, week = starting_as(daily((2, 10))), starting_as({"periods": [weekdays("02:00", "10:00")]})
    dated = week | {"now": "2027-01-04T00:00", "simulation.horizon": 100.0}
    closed = dated | {f"{path}.except_dates": [{"from": "2027-01-05", "to": "2027-01-05"}]}
    return {
        path: (cycle, lambda calendar: calendar | {"cycle": 20}),
        f"{path}.cycle": (cycle, 20),
        f"{path}.periods": (cycle, lambda periods: [*periods, periods[0] | {"start": 12, "end": 15}]),
        f"{path}.periods.start": (cycle, 1),
        f"{path}.periods.end": (cycle, 12),
        f"{path}.periods.days": (week, ["mon", "tue", "wed", "thu", "fri", "sat"]),
        f"{path}.periods.from": (week, "01:00"),
        f"{path}.periods.to": (week, "12:00"),
        f"{path}.periods.name": (week, "early"),
        f"{path}.except_dates": (dated, ["2027-01-05"]),
        f"{path}.except_dates.from": (closed, "2027-01-04"),
        f"{path}.except_dates.to": (closed, "2027-01-07"),
    }


def shift_departures(path, crew, setting):
    """Try every field of shifts that start out keeping the hours of production."""
    found = calendar_departures(path, lambda calendar: setting | {"production": calendar}, repairmen=crew)
    keeping_hours = found[path][0]
    return found | {
        f"{path}.periods.repairmen": (keeping_hours, crew + 1),
        f"{path}.periods.repairman_cost": (keeping_hours, 17),
        f"{path}.at_shift_end": (keeping_hours, "finish"),
        f"{path}.overtime_factor": (keeping_hours | {f"{path}.at_shift_end": "finish"}, 1.5),
        f"{path}.max_overtime": (keeping_hours | {f"{path}.at_shift_end": "finish"}, 0.1),
    }


def job_departures(path, crew, setting, ranked):
    """Try what a group, a mode and a planned job alike may say of the work that they bring."""
    return {
        f"{path}.skill": (setting | two_trades(crew) | {f"{path}.skill": "m"}, "e"),
        f"{path}.team_size": (setting | {"repairmen": max(crew, 2)}, 2),
        f"{path}.job_cost": (setting, 19),
        f"{path}.priority": (ranked, lambda priority: priority or 3),
    }


def stage_departures(path, setting):
    """Try what any job may take besides people."""
    return {
        f"{path}.uses": (setting | PARTS, {"belt": 1}),
        f"{path}.needs": (setting | EQUIPMENT, ["bay"]),
        f"{path}.travel_time": (setting, constant(0.2)),
        f"{path}.wrap_up_time": (setting, constant(0.2)),
    }


def employment_departures(prefix, setting):
    return {
        f"{prefix}absence": (setting, 0.3),
        f"{prefix}cover": (setting | {f"{prefix}absence": 0.3}, 1),
        f"{prefix}hours_per_person": (setting, 34),
        f"{prefix}salary": (setting | {f"{prefix}hours_per_person": 34}, 50_000),
    }


def call_out_departures():
    """Try the terms of a crew that is called at night. Its people are those of the day crew, or are not."""
    day = {"name": "day", "shifts": daily((0, 12, 1))}
    night = {"shifts": daily((12, 24, 1))}
    path = "crews.call_out"

    def on_call(**terms):
        return {"repairmen": None, "crews": [day, night | {"call_out": terms}]}

    return {
        path: ({"repairmen": None, "crews": [night]}, {"fee": 1}),
        f"{path}.delay": (on_call(), constant(1)),
        f"{path}.fee": (on_call(), 5),
        f"{path}.minimum_time": (on_call(), 5),
        f"{path}.retainer": (on_call(), 5),
        f"{path}.after": (on_call(), 1),
        f"{path}.called_for": (on_call() | PLANNED, ["breakdowns", "planned_work"]),
        f"{path}.max_priority": (on_call() | RANKED, 1),
        f"{path}.members_of": ({"repairmen": None, "crews": [day, {"repairmen": 1, "call_out": {}}]}, "day"),
        f"{path}.rest": (on_call(members_of="day"), 8),
    }


def workshop_departures(crew):
    used, needed = PARTS | {"machines.uses": {"belt": 1}}, EQUIPMENT | {"machines.needs": ["bay"]}
    return (
        calendar_departures("backlog.window", lambda _: BACKLOG)
        | job_departures("backlog", crew, BACKLOG, BACKLOG | {"machines.priority": 5})
        | stage_departures("backlog", BACKLOG)
        | PARTS
        | EQUIPMENT
        | BACKLOG
        | {
            "parts.name": (PARTS, "gear"),
            "parts.stock": (used, 2),
            "parts.lead_time": (used, slower),
            "parts.order_size": (used, 2),
            **{f"parts.{kind}_cost": (used, 3) for kind in ("holding", "owning", "order")},
            "equipment.name": (EQUIPMENT, "crane"),
            "equipment.count": (needed, 2),
            "equipment.cost": (needed, 3),
            "backlog.name": (BACKLOG, "small jobs"),
            "backlog.interarrival_time": (BACKLOG, slower),
            "backlog.duration": (BACKLOG, slower),
            "backlog.due_within": (BACKLOG, 2),
            "backlog.waiting_cost": (BACKLOG, 3),
        }
    )


def line_departures():
    line = {"lines": [{"stations": [{"group": 0}]}]}
    stocked = line | {"lines.max_rate": 3, "lines.stations.buffer": 2}
    return line | {
        "lines.name": (line, "bottling"),
        "lines.lost_output_cost": (line, 3),
        "lines.max_rate": (line, 3),
        "lines.ageing": (stocked, "output"),
        "lines.stations": (line | TWO_GROUPS, lambda stations: [*stations, {"group": 1}]),
        "lines.stations.group": (line | TWO_GROUPS, 1),
        "lines.stations.min_running": (line, 3),
        "lines.stations.buffer": (stocked, 5),
        "lines.stations.buffer_cost": (stocked, 3),
        "lines.stations.level": (stocked | {"simulation.horizon": 30.0}, 2),
    }


def two_trades(crew):
    return {
        "repairmen": None,
        "crews": [{"skills": ["m"], "repairmen": crew}, {"skills": ["e"], "repairmen": crew + 1}],
    }


def crew_departures(crew):
    return (
        SHARED
        | calendar_departures("production", lambda _: {})
        | shift_departures("shifts", crew, {"repairmen": None})
        | {
            "repairmen": crew + 1,
            "response_time": 0.5,
            "now": ({"production": daily((2, 10)), "simulation.horizon": 30.0}, 7),
        }
    )


def fleet_departures(crew):
    listed = {"repairmen": None, "crews": [{"repairmen": crew}]}
    modes, planned = "machines.failure_modes", "machines.planned_work"
    return departures(
        crew_departures(crew)
        | calendar_departures("machines.production", lambda _: {})
        | calendar_departures(f"{planned}.window", lambda _: PLANNED)
        | shift_departures("crews.shifts", crew, {"repairmen": None, "crews": [{}]})
        | job_departures("machines", crew, {}, RANKED)
        | job_departures(modes, crew, MODES, RANKED)
        | job_departures(planned, crew, PLANNED, PLANNED | {"machines.priority": 5})
        | stage_departures("machines", {})
        | stage_departures(modes, MODES)
        | stage_departures(planned, PLANNED)
        | employment_departures("", {})
        | employment_departures("crews.", listed)
        | call_out_departures()
        | workshop_departures(crew)
        | line_departures()
        | {
            "preemptive": (RANKED, True),
            "crews": (listed, lambda crews: crews * 2),
            "crews.name": (listed, "fitters"),
            "crews.repairmen": (listed, crew + 1),
            "crews.repairman_cost": (listed, 17),
            "crews.skills": (
                two_trades(crew) | {"machines.skill": "m"},
                lambda old: list({"m", "e"} - {*old}),
            ),
            "machines": lambda groups: groups * 2,
            "machines.name": "looms",
            "machines.count": 5,
            "machines.uptime": slower,
            "machines.repair_time": slower,
            "machines.output_rate": 3.0,
            "machines.downtime_cost": 5.0,
            "machines.spares": 1,
            "machines.spare_cost": ({"machines.spares": 1}, 4),
            "machines.parts_delay": constant(1),
            modes: (MODES, lambda old: old[:1]),
            f"{modes}.name": (MODES, str.upper),
            f"{modes}.uptime": (MODES, slower),
            f"{modes}.repair_time": (MODES, slower),
            f"{modes}.age_kept": (WEARING, 0.5),
            f"{modes}.parts_delay": (MODES, constant(1)),
            planned: PLANNED[planned],
            f"{planned}.name": (PLANNED, "service"),
            f"{planned}.every": (PLANNED, 13),
            f"{planned}.duration": (PLANNED, slower),
            f"{planned}.clock": (PLANNED, "calendar"),
            f"{planned}.counted_from": (PLANNED, "done"),
            f"{planned}.stops_machine": (PLANNED, False),
            f"{planned}.renews": (WEARING | PLANNED, ["jam"]),
            f"{planned}.restarted_by": (MODES | PLANNED, ["jam"]),
        }
    )


def stream_departures(crew):
    sometimes = {"batch_size": batches([0, 1], [0.5, 0.5])}
    return departures(
        crew_departures(crew)
        | {
            "preemptive": (RANKED_CLASSES, True),
            "interarrival_time": slower,
            "repair_time": slower,
            **sometimes,
            "batch_size.values": (sometimes, [0, 2]),
            "batch_size.probabilities": (sometimes, [0.3, 0.7]),
            **CLASSES,
            "classes.name": (CLASSES, "jams"),
            "classes.share": (CLASSES, lambda share: 1 - share),
            "classes.priority": (RANKED_CLASSES, lambda priority: priority or 3),
            "classes.repair_time": (CLASSES, exponential(2)),
            "classes.downtime_cost": (CLASSES, 5.0),
        }
    )


DEPARTURES = {RepairmanRequest: fleet_departures, QueueRequest: stream_departures}
SOLVERS = [
    pytest.param(solver, model, id=f"{model.__name__}-{solver.ALGORITHM}")
    for model in DEPARTURES
    for kind in METHODS[model]
    for solver in kind
]


@pytest.mark.parametrize("model", DEPARTURES)
def test_every_field_is_tried(model):
    assert DEPARTURES[model](2).keys() == paths_of(model)


@pytest.mark.parametrize(("solver", "model"), SOLVERS)
def test_each_field_rules_a_solver_out_or_changes_its_answer(solver, model):
    plant, tried = plant_for(solver, model), DEPARTURES[model](CREW_SIZES.get(solver, 2))
    labels = {path for path in tried if path.endswith(".periods.name")}
    assert obstacle_of(solver, model.model_validate(plant)) is None
    for path, departure in tried.items():
        check_field(solver, model, plant, path, departure, labels | CANNOT_MATTER.get(solver, set()))
