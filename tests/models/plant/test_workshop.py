"""The workshop, call-outs, head count and lines: what a request means, and what is refused."""

import math

import pytest

from roundsman.models.crew.ledger import ReplayRequest
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.plant.unpriced import unpriced_warnings
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.support.fleets import daily, fleet, group, group_of_modes, mode, weekdays
from tests.support.plants import close_to, constant, exponential

BELT = {"name": "belt", "stock": 2, "lead_time": constant(9)}
BAY = {"name": "bay", "count": 2}
SERVICE = {"every": 50, "duration": constant(1)}
SMALL_JOBS = {"interarrival_time": exponential(9), "duration": constant(1)}
DAY = {"name": "day", "shifts": daily((0, 12, 1))}
ON_CALL = {"name": "night", "shifts": daily((12, 24, 2)), "call_out": {}}
A, B = group(2, 9, 1, name="a", output_rate=5), group(1, 9, 1, name="b", output_rate=7)


def crews(*listed):
    return {"repairmen": None, "crews": list(listed)}


def line(*stations, machines=(A, B), **fields):
    return {"machines": list(machines), "lines": [{"stations": list(stations), **fields}]}


def test_modes_take_the_stages_of_their_group_unless_they_have_their_own_and_planned_work_never_does():
    stages = {"uses": {"gear": 3}, "needs": ["bay"], "travel_time": constant(1), "wrap_up_time": constant(2)}
    own = {"uses": {"belt": 1}, "needs": [], "travel_time": constant(0)}
    machines = group_of_modes(2, mode("a", 9, 1), mode("b", 9, 1, **own), planned_work=[SERVICE], **stages)
    plant = fleet(1, machines, parts=[BELT, BELT | {"name": "gear"}], equipment=[BAY]).plant
    found = [(job.need.parts, job.need.equipment, job.need.mean_overhead) for job in plant.jobs]
    assert found == [(((1, 3),), (0,), 3), (((0, 1),), (), 2), ((), (), 0)]


def test_a_line_prices_the_stops_of_its_groups_and_runs_at_the_pace_of_its_slowest_station():
    machines = [A, B | {"downtime_cost": 4}, group(1, 9, 1)]
    request = fleet(1, downtime_cost=50, **line({"group": "a"}, {"group": 1}, machines=machines))
    assert request.downtime_costs == [0, 4, 50]
    assert [one.line for one in request.plant.groups] == [0, 0, None]
    assert request.plant.lines[0].full_rate == 7


def test_the_certain_costs_follow_from_the_plant_alone():
    salaried = DAY | {"hours_per_person": 30, "salary": 16_800}
    request = fleet(
        **crews(salaried, ON_CALL | {"call_out": {"retainer": 4}}, {"repairmen": 1}),
        **line({"group": 0, "buffer": 20, "buffer_cost": 0.5}, {"group": 1}),
        repairman_cost=40,
        weeks_per_year=50,
        parts=[BELT | {"owning_cost": 3, "holding_cost": 100}],
        equipment=[BAY | {"cost": 25}],
    )
    labor = 3 * 16_800 / (50 * 168) + 2 * 4 / 2 + 40
    expected = {"labor": labor, "spares": 0, "stock": 6, "equipment": 50, "buffers": 10}
    assert request.plant.fixed_costs == close_to(expected)


@pytest.mark.parametrize("unit", ["minute", "day"])
@pytest.mark.parametrize(
    ("periods", "hours", "people"),
    [
        ([weekdays("06:00", "14:00", repairmen=3)], 40, 3),
        ([weekdays("06:00", "14:00", repairmen=3)], 39.9, 4),
        ([weekdays("06:00", "07:00", repairmen=3)], 40, 3),
        ([{"from": "00:00", "to": "24:00", "repairmen": 1}], 33.6, 5),
    ],
)
def test_a_head_count_covers_the_hours_of_a_week_and_the_largest_shift(unit, periods, hours, people):
    request = fleet(None, A, shifts={"periods": periods}, hours_per_person=hours, time_unit=unit)
    assert request.plant.crews[0].headcount == people


def test_a_queue_and_a_replay_have_a_plant_too():
    classes = [{"share": 0.25, "priority": 2}, {"share": 0.75, "repair_time": constant(3)}]
    stream = {
        "repairmen": 2,
        "interarrival_time": constant(9),
        "repair_time": constant(1),
        "classes": classes,
    }
    plant = validate(QueueRequest, stream).plant
    found = [(one.share, one.need.priority, one.repair_time.mean_time) for one in plant.arrivals.classes]
    assert (found, plant.groups, len(plant.crews)) == ([(0.25, 2, 1), (0.75, 1, 3)], (), 1)
    replay = validate(ReplayRequest, {"repairmen": 1, "breakdowns": [{"time": 0, "repair_time": 1}]})
    assert replay.plant.arrivals is None


def test_a_weibull_given_by_its_mean_has_that_mean():
    (found,) = fleet(1, group(1, {"type": "weibull", "shape": 2, "mean": 10}, 1)).plant.modes
    assert found.uptime.mean_time == close_to(10)
    assert found.uptime.squared_cv == close_to(4 / math.pi - 1)


@pytest.mark.parametrize(
    ("fields", "pointer", "cure"),
    [
        ({"machines": [A | {"uses": {"a/b": 1}}], "parts": [BELT]}, "/machines/0/uses/a~1b", '"belt"'),
        ({"backlog": [SMALL_JOBS | {"needs": ["crane"]}]}, "/backlog/0/needs/0", "List it"),
        ({"machines": [A | {"needs": ["bay", "bay"]}], "equipment": [BAY]}, "/machines/0/needs/1", "once"),
        ({"parts": [BELT, BELT]}, "/parts/1/name", "Rename"),
        ({"parts": [BELT | {"order_size": 4}]}, "/parts/0/order_size", "at most 3"),
        ({"backlog": [SMALL_JOBS | {"team_size": 2}]}, "/backlog/0/team_size", "Add repairmen"),
        ({"salary": 1}, "/salary", "hours_per_person"),
        (crews(DAY) | {"absence": 0.1}, "/absence", "Move `absence`"),
        ({"repairmen": None, "shifts": daily((0, 8, 1), max_overtime=1)}, "/shifts/max_overtime", "finish"),
        (crews(ON_CALL | {"cover": 1}), "/crews/0/cover", "Remove"),
        (crews(ON_CALL | {"call_out": {"rest": 8}}), "/crews/0/call_out/rest", "members_of"),
        (crews(DAY, ON_CALL | {"call_out": {"members_of": "dy"}}), "/crews/1/call_out/members_of", '"day"'),
        (crews(ON_CALL | {"call_out": {"members_of": 0}}), "/crews/0/call_out/members_of", "on site"),
        (crews(ON_CALL) | {"backlog": [SMALL_JOBS]}, "/backlog/0", "called_for"),
        (
            crews(ON_CALL | {"call_out": {"max_priority": 1}}) | {"machines": [A, B | {"priority": 2}]},
            "/machines/1",
            "max_priority",
        ),
        (
            crews(DAY, DAY | {"name": "extra", "call_out": {"members_of": "day"}})
            | {"machines": [A | {"team_size": 2}]},
            "/machines/0",
            "members_of",
        ),
        (line({"group": 2}), "/lines/0/stations/0/group", "0 to 1"),
        (line({"group": "a"}, machines=[A, A]), "/lines/0/stations/0/group", "give an index"),
        (line({"group": "a"}, {"group": 0}), "/lines/0/stations/1/group", "of its own"),
        (line({"group": "a", "min_running": 3}), "/lines/0/stations/0/min_running", "at most"),
        (line({"group": "a", "buffer": 1}), "/lines/0/stations/0/buffer", "max_rate"),
        (line({"group": 0, "buffer": 1, "level": 2}, max_rate=1), "/lines/0/stations/0/level", "room for 1"),
        (line({"group": 0, "buffer": 1, "level": 1}, max_rate=1), "/lines/0/stations/0/level", "horizon"),
        (line({"group": 0}, machines=[A | {"output_rate": 0}]), "/machines/0/output_rate", "above 0"),
        (
            line({"group": 0}, {"group": 1}, machines=[A, B | {"production": daily((0, 8))}]),
            "/lines/0/stations/1/group",
            "same `production`",
        ),
        ({"machines": [A | {"uptime": {"type": "weibull", "shape": 2}}]}, "/machines/0/uptime/scale", "mean"),
        ({"weeks_per_year": 53}, "/weeks_per_year", "52.18"),
    ],
)
def test_a_refusal_points_at_the_field_and_names_the_cure(fields, pointer, cure):
    with pytest.raises(RoundsmanError) as refusal:
        validate(RepairmanRequest, {"repairmen": 1, "machines": [A]} | fields)
    assert refusal.value.pointers == [pointer]
    assert cure in str(refusal.value)


@pytest.mark.parametrize(
    ("fields", "hint"),
    [
        ({"repairmanCost": 1}, "Did you mean `repairman_cost`?"),
        ({"parts": [BELT | {"holding_costs": 1}]}, "Did you mean `holding_cost`?"),
        ({"machines": [A | {"uptime": {"type": "exponential", "means": 2}}]}, "Did you mean `mean`?"),
        ({"holding_costs": 1}, "Unknown field. Remove it."),
        ({"machines": [A | {"colour": "red"}]}, "Unknown field. Remove it."),
        ({"machines": [A | {"stock": 3}]}, "does not belong here"),
    ],
)
def test_a_spelling_hint_offers_only_a_close_field_that_is_allowed_there(fields, hint):
    with pytest.raises(RoundsmanError) as refusal:
        validate(RepairmanRequest, {"repairmen": 1, "machines": [A]} | fields)
    assert hint in str(refusal.value)


SALARIED = {"hours_per_person": 34, "salary": 1, "absence": 0.1, "cover": 1}


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        (line({"group": 0}) | {"downtime_cost": 5}, ["line_unpriced"]),
        (line({"group": 0}, lost_output_cost=1) | {"downtime_cost": 5}, []),
        (line({"group": 0}), []),
        (SALARIED, ["overtime_unpriced"]),
        (SALARIED | {"repairman_cost": 1}, []),
        (SALARIED | {"cover": 0}, []),
    ],
)
def test_a_price_that_was_probably_forgotten_gets_a_warning(fields, codes):
    request = fleet(1, A, **fields)
    assert [warning.code for warning in unpriced_warnings(request.plant, request.downtime_cost)] == codes
