"""What a forecast is told, and what it infers, against Bayes's rule and cases worked on paper."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from roundsman.models.base import no_progress
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.simulation.crew.forecast.present.survival import log_survival
from tests.models.test_scenarios import TIMES
from tests.simulation.crew.forecast.asking import (
    FORECAST,
    NEVER,
    WEAR,
    assert_outcome,
    forecast,
    on_paper,
    request_of,
    returns,
)
from tests.support.fleets import group
from tests.support.plants import close_to, code_set, constant, exponential

BELT = {"name": "belt", "stock": 1, "lead_time": constant(200)}
SATURDAY = {"periods": [{"days": ["sat"], "from": "06:00", "to": "22:00"}]}


def mode(name, uptime, repair_time, **fields):
    return {"name": name, "uptime": exponential(uptime), "repair_time": repair_time, **fields}


def by_modes(*modes, count=1, **fields):
    return {"count": count, "failure_modes": list(modes), **fields}


def shift(start, end, people=1, **fields):
    return {"periods": [{"from": start, "to": end, "repairmen": people}], **fields}


@pytest.mark.parametrize("time", TIMES, ids=lambda time: time["type"])
def test_the_survival_function_integrates_to_the_mean(time):
    law = request_of(1, [], group(1, 9, time)).machines[0].repair_time
    ages = np.arange(0.0005, 100, 0.001)
    assert np.exp(log_survival(law, ages)).sum() * 0.001 == pytest.approx(law.mean_time, rel=1e-5)


@pytest.mark.parametrize("worked", [0.5, 8])
def test_a_long_repair_tells_which_mode_it_is(worked):
    machine = by_modes(mode("jam", 10, exponential(0.2)), mode("gear", 90, exponential(20)))
    jam, gear = math.exp(-worked / 0.2) / 10, math.exp(-worked / 20) / 90
    result = forecast(2, [{"down_for": worked, "repaired_for": worked}], machine)
    assert_outcome(result.down[0].back_in, mean=(0.2 * jam + 20 * gear) / (jam + gear))


JAM_OR_GEAR = by_modes(
    mode("jam", 1e7, constant(1)), mode("gear", 9e7, constant(5), parts_delay=constant(48))
)


def test_a_machine_that_idle_people_have_left_alone_waits_for_parts():
    assert_outcome(forecast(2, [{}], JAM_OR_GEAR).down[0].back_in, mean=0.9 * 1 + 0.1 * 53)
    assert on_paper(2, [{"down_for": 30}], JAM_OR_GEAR).down[0].back_in.mean == 23
    late = group(1, NEVER, constant(1), parts_delay={"type": "uniform", "low": 2, "high": 20})
    assert_outcome(forecast(2, [{"down_for": 10}], late).down[0].back_in, mean=6, p90=10)


def test_a_wait_while_nobody_was_on_duty_tells_nothing_and_the_first_minute_of_a_shift_little():
    means = [
        forecast(2, [{"down_for": 5}], JAM_OR_GEAR, shifts=shift("00:00", "18:00"), now=now).down[0].back_in
        for now in ("mon 23:59", "tue 00:00", "tue 00:01")
    ]
    assert_outcome(means[1], mean=0.9 * 1 + 0.1 * (48 + 5))
    assert [one.mean for one in means] == pytest.approx([means[1].mean] * 3, rel=0.12)


def test_a_repair_that_began_at_once_is_not_of_a_mode_that_waits_for_parts():
    assert on_paper(2, [{"down_for": 0.5, "repaired_for": 0.5}], JAM_OR_GEAR).down[0].back_in.mean == 0.5


def test_a_scenario_with_more_people_draws_no_conclusion_from_their_being_idle():
    down = [{"down_for": 9, "repaired_for": 9, "remaining": 2, "group": 1}, {"down_for": 8, "group": 0}]
    other = group(1, NEVER, constant(11))
    result = forecast(2, down, JAM_OR_GEAR, other, scenarios=[{"set": {"/repairmen": 2}}])
    assert_outcome(result.scenarios[0].result.down[1].back_in, mean=0.9 * 1 + 0.1 * 45)


@pytest.mark.parametrize("now", ["13:54", "13:59", "14:00", "14:01", "14:06", "14:40"])
def test_work_in_hand_stays_in_hand_past_the_end_of_a_shift(now):
    shifts = shift("06:00", "14:00", at_shift_end="finish", overtime_factor=2)
    down, machine = [{"down_for": 0.6, "repaired_for": 0.6}], group(3, NEVER, constant(2))
    result = on_paper(3, down, machine, shifts=shifts, now=f"mon {now}", repairman_cost=10)
    on_roster = max(14 - int(now[:2]) - int(now[3:]) / 60, 0)
    assert (*returns(result), result.totals.cost.mean) == close_to((1.4, 28 - 10 * on_roster))
    assert ("overtime_assumed" in code_set(result)) == (now == "14:40")


@pytest.mark.parametrize(("now", "back_in"), [("14:30", 16), ("15:30", 15.5)])
def test_overtime_that_is_under_way_ends_at_its_cap(now, back_in):
    shifts = shift("06:00", "14:00", at_shift_end="finish", max_overtime=1)
    result = on_paper(3, [{"repaired_for": 2}], group(1, NEVER, constant(3)), shifts=shifts, now=f"mon {now}")
    assert returns(result) == close_to([back_in])


def test_the_crew_that_has_just_come_is_free_while_the_last_one_finishes():
    crews = [{"shifts": shift("14:00", "22:00")}, {"shifts": shift("06:00", "14:00", at_shift_end="finish")}]
    result = on_paper(
        3, [{"repaired_for": 1}, {}], group(2, NEVER, constant(3)), crews=crews, now="mon 14:10"
    )
    assert returns(result) == close_to([2, 3])


def test_people_at_work_need_no_call_or_journey_and_are_not_absent():
    machine = group(2, NEVER, constant(3), travel_time=constant(1), needs=["bay"])
    crews = [{"repairmen": 1, "absence": 0.9, "call_out": {"delay": constant(2), "fee": 100}}]
    result = on_paper(
        2, [{"repaired_for": 1}, {}], machine, crews=crews, equipment=[{"name": "bay", "count": 1}]
    )
    assert ([one.back_in.mean for one in result.down], result.totals.cost.mean) == ([2, 6], 0)


def test_known_times_and_priorities_stand_in_for_the_laws():
    machine = group(4, NEVER, 9, parts_delay=exponential(24), priority=2)
    down = [{"parts_in": 48, "remaining": 3}, {"down_for": 5, "parts_in": 0, "remaining": 4}]
    down.append({"parts_in": 0, "remaining": constant(1), "priority": 1})
    assert returns(on_paper(8, down, machine)) == [51, 5, 1]


def test_a_priority_of_its_own_gets_people_called_for_a_job():
    crews = [
        {"shifts": shift("06:00", "14:00")},
        {"repairmen": 1, "call_out": {"max_priority": 1, "after": 3}},
    ]
    down = [{"down_for": 1}, {"down_for": 1, "priority": 1}]
    assert returns(
        on_paper(8, down, group(2, NEVER, constant(2), priority=2), crews=crews, now="mon 00:00")
    ) == [8, 4]


@pytest.mark.parametrize("spares", [0, 1])
def test_a_machine_may_stand_for_planned_work(spares):
    job = {"name": "service", "every": 1000, "duration": constant(5), "job_cost": 7}
    down = [
        {"planned_work": "service", "repaired_for": 2},
        {"planned_work": 0, "parts_in": 4, "remaining": 2},
    ]
    result = on_paper(10, down, group(2, NEVER, 1, planned_work=[job], spares=spares))
    assert (returns(result), result.totals.cost.mean) == ([3, 6], 14)
    assert result.totals.lost_time.mean == close_to(3 if spares else 9)


def test_known_ages_give_the_conditional_law():
    def lost(age):
        law = stats.weibull_min(3, scale=80)
        return quad(lambda time: 1 - law.sf(age + time) / law.sf(age), 0, 20)[0]

    running = [{"count": 2, "ages": 90}, {"ages": 0}]
    result = forecast(20, [], group(3, WEAR, constant(30)), running=running, repairmen=3)
    assert_outcome(result.totals.lost_time, mean=2 * lost(90) + lost(0))


def test_planned_work_falls_due_when_it_is_told_to():
    job = {"name": "service", "every": 100, "duration": constant(2)}
    running = [{"due_in": {"service": left}} for left in (9, -30, 50)]
    result = on_paper(10, [], group(3, NEVER, 1, planned_work=[job]), running=running)
    assert (result.totals.lost_time.mean, result.totals.lost_time.mean_margin) == (3, 0)


def test_a_machine_just_serviced_is_young():
    """Its age is not told, but follows from its count: at most 10 of a life of 60, against 25 on average."""
    job = {"every": 50, "duration": constant(0), "renews": ["wear"], "restarted_by": ["wear"]}
    modes = [
        {"name": "wear", "uptime": {"type": "uniform", "low": 30, "high": 60}, "repair_time": constant(1)}
    ]
    result = forecast(10, [], by_modes(*modes, planned_work=[job]), running=[{"due_in": {"0": 48}}])
    assert result.totals.lost_time.mean < 0.002


@pytest.mark.parametrize("now", ["fri 23:59", "sat 00:00", "tue 09:00"])
def test_services_that_wait_for_saturday_are_all_done_in_a_week(now):
    job = {"every": 168, "clock": "calendar", "duration": constant(2), "window": SATURDAY, "job_cost": 10}
    result = on_paper(168, [], group(20, NEVER, 1, planned_work=[job]), repairmen=6, now=now)
    assert (result.totals.lost_time.mean, result.totals.cost.mean) == close_to((40, 200))
    assert result.measures.cost.materials == close_to(200 / 168)


def test_planned_work_whose_parts_are_on_their_way_is_done_at_its_usual_rate():
    job = {"every": 500, "clock": "calendar", "duration": constant(1), "uses": {"belt": 1}}
    result = forecast(
        100, [], group(10, NEVER, 1, planned_work=[job]), parts=[BELT | {"stock": 0}], replications=500
    )
    assert result.totals.lost_time.mean == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    ("told", "lost"),
    [
        ({"on_hand": 0, "on_order": [30]}, 27),
        ({"on_hand": 1}, 2),
        ({"on_hand": 0}, 35),
        ({"on_order": [12]}, 9),
    ],
)
def test_a_breakdown_meets_the_shelf_as_it_is_told(told, lost):
    machine = group(1, constant(1000), constant(2), uses={"belt": 1})
    result = on_paper(40, [], machine, running=[{"ages": 995}], parts=[BELT | told])
    assert result.totals.lost_time.p50 == lost
    assert ("orders_assumed" in code_set(result)) == (told == {"on_hand": 0})


def test_a_shelf_that_is_not_told_is_as_in_a_long_run():
    """A backlog with Poisson demand has a Poisson number on order (Palm), so two parts fill this share."""
    jobs = {"interarrival_time": exponential(200), "duration": constant(0), "uses": {"belt": 1}}
    result = forecast(
        5, [], group(1, NEVER, 1), parts=[BELT | {"stock": 2, "holding_cost": 1}], backlog=[jobs]
    )
    assert_outcome(result.totals.cost, mean=5 * (2 * stats.poisson.pmf(0, 1) + stats.poisson.pmf(1, 1)))


def test_a_listed_machine_ordered_its_part_when_it_stopped():
    machine = group(2, NEVER, constant(2), uses={"belt": 1})
    assert returns(on_paper(8, [{"down_for": 30}], machine, parts=[BELT | {"stock": 0}])) == [172]
    result = on_paper(200, [{"down_for": 30}], machine, parts=[BELT | {"holding_cost": 1}])
    assert (returns(result), result.totals.cost.mean) == ([2], 30)


def test_open_backlog_jobs_are_worked_off_after_the_breakdowns():
    jobs = {"interarrival_time": NEVER, "duration": constant(2), "waiting_cost": 10, "open_jobs": 3}
    result = on_paper(20, [{}], group(1, NEVER, constant(1)), backlog=[jobs])
    assert result.totals.cost.mean == close_to(10 * (3 + 5 + 7))


def test_a_buffer_buys_time_by_its_level():
    machines = [group(1, NEVER, 9, name=name, output_rate=100) for name in "ab"]
    stations = [{"group": "a", "buffer": 400, "level": 150}, {"group": "b"}]
    result = on_paper(
        8, [{"group": "a", "remaining": 3}], *machines, lines=[{"stations": stations, "lost_output_cost": 2}]
    )
    assert (result.totals.lost_output.p50, result.totals.downtime_cost.p50) == close_to((150, 300))


def test_a_level_that_is_not_told_is_that_of_a_long_run():
    """The first station is the faster, and hardly fails, so its buffer is full."""
    machines = [group(1, 1e5, 1, name=name, output_rate=rate) for name, rate in (("a", 200), ("b", 100))]
    lines = [{"stations": [{"group": "a", "buffer": 250}, {"group": "b"}]}]
    result = on_paper(8, [{"group": "a", "remaining": 3}], *machines, lines=lines)
    assert result.totals.lost_output.p50 == close_to(50)


@pytest.mark.parametrize(
    ("fields", "code", "pointer"),
    [
        ({"down": [{}]}, "group_assumed", "/down/0/group"),
        ({"running": [{"ages": 1}]}, "group_assumed", "/running/0/group"),
        ({"down": [{"name": "x", "group": 0}] * 2}, "name_repeated", "/down/1/name"),
        (
            {"down": [{"group": 0, "down_for": 1, "repaired_for": 2}]},
            "times_conflict",
            "/down/0/repaired_for",
        ),
        ({"running": [{"group": 1, "ages": 12}]}, "overdue_failure", "/running/0/ages"),
    ],
)
def test_doubtful_data_gets_a_warning_even_after_being_stored(fields, code, pointer):
    request = request_of(
        8,
        fields.get("down", []),
        group(2, 90, 2),
        group(1, constant(9), 1),
        replications=2,
        **{"running": fields.get("running", [])},
    )
    stored = ForecastRequest.model_validate_json(request.model_dump_json())
    for one in (request, stored):
        assert (code, pointer) in {
            (found.code, found.pointer) for found in FORECAST.run(one, no_progress).warnings
        }


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"down": [{"remaining": -1}]}, "/down/0/remaining"),
        ({"down": [{"parts_in": "soon"}]}, "/down/0/parts_in"),
        ({"down": [{"parts_in": {"type": "exponential", "mean": 0}}]}, "/down/0/parts_in/mean"),
        ({"down": [{"planned_work": "oil"}]}, "/down/0/planned_work"),
        ({"down": [{"planned_work": "check"}]}, "/down/0/planned_work"),
        ({"down": [{"planned_work": "service", "failure_mode": "jam"}]}, "/down/0/planned_work"),
        ({"running": [{"ages": 3}]}, "/running/0/ages"),
        ({"running": [{"ages": {"jam": -3}}]}, "/running/0/ages/jam"),
        ({"running": [{"ages": {"belt": 3}}]}, "/running/0/ages/belt"),
        ({"running": [{"due_in": {"oil": 3}}]}, "/running/0/due_in/oil"),
        ({"running": [{"count": 2}], "down": [{}]}, "/running/0/count"),
        ({"scenarios": [{"set": {"/down/0/remaining": 1}}]}, "/scenarios/0/set/~1down~10~1remaining"),
        ({"scenarios": [{"set": {"/scenarios": []}}]}, "/scenarios/0/set/~1scenarios"),
        ({"scenarios": [{"set": {"/horizon": 1e12}}]}, "/scenarios/0/set/~1horizon"),
    ],
)
def test_what_cannot_be_so_is_refused_at_its_field(fields, pointer):
    job = {"every": 50, "duration": constant(1)}
    jobs = [job | {"name": "service"}, job | {"name": "check", "stops_machine": False}]
    machine = by_modes(mode("jam", 9, constant(1)), mode("gear", 90, constant(1)), count=2, planned_work=jobs)
    with pytest.raises(RoundsmanError) as refusal:
        FORECAST.needs_job(
            validate(ForecastRequest, {"repairmen": 1, "machines": [machine], "horizon": 8} | fields)
        )
    assert refusal.value.pointers == [pointer]
