"""Calendars, and the one plant into which a request is turned."""

import pytest

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from tests.support.fleets import fleet, group
from tests.support.plants import close_to, constant, exponential

MODE = {"name": "jam", "uptime": {"type": "weibull", "shape": 2, "scale": 9}, "repair_time": exponential(1)}
JOB = {"every": 9, "duration": constant(1)}


def week(start, end, *days, **fields):
    return {"from": start, "to": end, **({"days": list(days)} if days else {}), **fields}


def cycle(length, start=0, end=1, **fields):
    return {"cycle": length, "periods": [{"start": start, "end": end, **fields}]}


def by_modes(*modes, **fields):
    return {"count": 1, "failure_modes": list(modes), **fields}


def test_shifts_overlap_and_run_from_sunday_into_monday():
    periods = [
        week("22:00", "06:00", "sun", repairmen=1, repairman_cost=50),
        week("04:00", "12:00", "mon", repairmen=2),
    ]
    timetable = fleet(None, group(1, 9, 1), shifts={"periods": periods}, repairman_cost=30).plant.timetable
    assert timetable.edges.tolist() == [0, 4, 6, 12, 166, 168]
    assert timetable.on_duty.tolist() == [[1, 3, 2, 0, 1]]
    assert timetable.wages.tolist() == [[50, 110, 60, 0, 50]]


@pytest.mark.parametrize(
    ("start", "end", "hours"), [("06:00", "06:00", 24), ("6:30", "24:00", 17.5), ("18:00", "00:00", 6)]
)
@pytest.mark.parametrize(("unit", "per_hour"), [("minute", 60), ("day", 1 / 24)])
def test_a_week_is_the_same_in_any_unit(start, end, hours, unit, per_hour):
    plant = fleet(
        1, group(1, 9, 1), production={"periods": [week(start, end, "wed")]}, time_unit=unit, now="tue 14:30"
    ).plant
    assert plant.timetable.open_share(plant.groups[0].production) == close_to(hours / 168)
    assert (plant.timetable.cycle, plant.timetable.now) == close_to((168 * per_hour, 38.5 * per_hour))


def test_a_plain_crew_is_on_duty_whenever_any_group_produces_over_the_common_cycle():
    timetable = fleet(
        2, group(1, 9, 1, production=cycle(0.2, 0, 0.1)), group(1, 9, 1), production=cycle(0.3, 0, 0.1)
    ).plant.timetable
    assert timetable.edges.tolist() == close_to([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    assert timetable.on_duty.tolist() == [[2, 0, 2, 2, 2, 0]]


def test_a_mode_takes_from_its_group_what_it_does_not_say_and_planned_work_does_not():
    own = MODE | {"name": "drive", "priority": 1, "team_size": 1, "job_cost": 0}
    machines = by_modes(MODE, own, priority=3, team_size=2, job_cost=5, skill="m", planned_work=[JOB])
    (found,) = fleet(2, machines).plant.groups
    assert [mode.need[1:5] for mode in found.modes] == [(3, "m", 2, 5), (1, "m", 1, 0)]
    assert found.planned_jobs[0].need[1:5] == (float("inf"), None, 1, 0)


def test_a_changed_copy_of_a_request_has_a_plant_of_its_own():
    request = fleet(1, group(1, 9, 1))
    assert request.plant.timetable.most_on_duty == 1
    for deep in (False, True):
        assert request.model_copy(update={"repairmen": 4}, deep=deep).plant.timetable.most_on_duty == 4


def crews(*listed):
    return {"repairmen": None, "crews": list(listed)}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"production": {"periods": [week("06:00", "24:01")]}}, "/production/periods/0/to"),
        ({"production": {"periods": [{"to": "06:00"}]}}, "/production/periods/0/from"),
        ({"production": {"periods": [week("06:00", "14:00", "mon", "mon")]}}, "/production/periods/0/days"),
        ({"production": {"periods": [{"start": 0, "end": 8}]}}, "/production/cycle"),
        ({"production": {"cycle": 24, "periods": [week("06:00", "14:00")]}}, "/production/periods/0/from"),
        ({"production": cycle(8), "now": "mon 06:00"}, "/now"),
        ({"production": cycle(8), "now": 8}, "/now"),
        ({"now": "monday"}, "/now"),
        ({"production": cycle(2**0.5), "repairmen": None, "shifts": cycle(24, repairmen=1)}, "/shifts/cycle"),
        ({"crews": [{"repairmen": 1}]}, "/repairmen"),
        (crews({}), "/crews/0/repairmen"),
        (crews({"repairmen": 0}), "/crews"),
        (
            crews({"repairmen": 1, "skills": ["m"]}) | {"machines": [by_modes(MODE, skill="e")]},
            "/machines/0/skill",
        ),
        (
            crews({"repairmen": 1, "skills": ["m"]}) | {"machines": [by_modes(MODE | {"skill": "e"})]},
            "/machines/0/failure_modes/0/skill",
        ),
        (
            crews({"shifts": cycle(2, 0, 1, repairmen=1)}, {"shifts": cycle(2, 1, 2, repairmen=1)})
            | {"machines": [group(1, 9, 1, team_size=2)]},
            "/machines/0/team_size",
        ),
        (
            {
                "production": cycle(2),
                "machines": [group(1, 9, 1, planned_work=[JOB | {"window": cycle(2, 1, 2)}])],
            },
            "/machines/0/planned_work/0/window",
        ),
        (
            {"machines": [by_modes(MODE, planned_work=[JOB | {"restarted_by": ["belt"]}])]},
            "/machines/0/planned_work/0/restarted_by/0",
        ),
        ({"machines": [by_modes(MODE | {"age_kept": 1})]}, "/machines/0/failure_modes/0/age_kept"),
        ({"machines": [by_modes(MODE, MODE)]}, "/machines/0/failure_modes/1/name"),
        ({"machines": [by_modes(MODE, uptime=exponential(1))]}, "/machines/0/uptime"),
        ({"machines": [{"count": 1, "uptime": exponential(1)}]}, "/machines/0/repair_time"),
        ({"machines": [group(1_000_000, 9, 1, planned_work=[JOB] * 4)]}, "/machines"),
    ],
)
def test_a_plant_that_cannot_be_is_refused_at_its_field(changes, pointer):
    with pytest.raises(RoundsmanError) as refusal:
        validate(RepairmanRequest, {"repairmen": 1, "machines": [group(1, 9, 1)]} | changes)
    assert refusal.value.pointers == [pointer]
