"""The real plant against cases that can be followed on paper, and against renewal theory."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from roundsman.models.crew.repairman import RepairmanRequest
from tests.simulation.crew.plants import assert_near, once, simulated
from tests.support.fleets import fleet, group
from tests.support.plants import close_to, code_set, codes, constant, example, exponential, figures

WEAR = {"type": "weibull", "shape": 3, "scale": 80}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def survival(age):
    return math.exp(-((age / 80) ** 3))


def plant(count, modes, repairmen=None, **fields):
    own = {name: fields.pop(name) for name in fields.keys() & {"planned_work", "spares"}}
    machines = [{"count": count, "failure_modes": modes, **own}]
    return RepairmanRequest.model_validate({"repairmen": repairmen, "machines": machines, **fields})


def mode(name, uptime, repair_time, **fields):
    return {"name": name, "uptime": uptime, "repair_time": repair_time, **fields}


def test_a_repair_that_the_weekend_interrupts():
    """From Friday 12:00 the machine runs 3 hours, is repaired for 1, and for 2 more on Monday from 08:00."""
    hours = {"periods": [{"days": WEEKDAYS, "from": "08:00", "to": "16:00"}]}
    request = plant(1, [mode("jam", constant(3), constant(3))], 1, production=hours, now="fri 12:00")
    measures = once(request, 71)
    assert (measures.mean_downtime, measures.mean_wait, measures.mean_lost_time) == (67, 64, 3)
    assert (measures.availability, measures.utilization) == close_to((4 / 7, 3 / 7))


def test_overtime_is_paid_at_the_wage_of_the_shift_that_ended():
    """A repair from 20:00 to 01:00 outlasts the shift by 3 hours: 8 x 30 + 3 x 30 x 1.5 in 30 hours."""
    late = {"days": ["mon"], "from": "14:00", "to": "22:00", "repairmen": 1, "repairman_cost": 30}
    shifts = {"periods": [late], "at_shift_end": "finish", "overtime_factor": 1.5}
    measures = once(plant(1, [mode("jam", constant(20), constant(5))], shifts=shifts, repairman_cost=99), 30)
    assert (measures.cost.labor, measures.utilization, measures.mean_wait) == close_to((375 / 30, 5 / 11, 0))


def test_people_are_kept_for_a_team():
    """At 10 one of two starts a repair of 4. At 11 a team of two is needed, and the job of 12 waits."""
    jobs = [(10, 4, 1), (11, 2, 2), (12, 1, 1)]
    request = fleet(2, *(group(1, constant(at), constant(work), team_size=team) for at, work, team in jobs))
    assert [one.mean_wait for one in once(request, 13).groups] == [0, 3, 4]


def test_a_repair_keeps_its_place_while_it_waits_for_parts():
    """The crew is busy from 1 to 9. The breakdown of 2 gets its parts at 7, and goes before that of 3."""
    waiting = group(1, constant(2), constant(1), parts_delay=constant(5))
    measures = once(
        fleet(1, group(1, constant(1), constant(8)), waiting, group(1, constant(3), constant(1))), 9
    )
    assert [one.mean_wait for one in measures.groups] == [0, 7, 7]
    assert figures(measures.groups[1].lost_share) == close_to(
        {
            "repair": 0,
            "waiting_for_crew": 2 / 9,
            "waiting_for_parts": 5 / 9,
            "waiting_for_equipment": 0,
            "planned": 0,
        }
    )


def test_work_that_falls_due_while_the_last_waits_for_its_window_is_missed():
    """It falls due daily at midnight, and may start only on Saturday at 07:00, 151 hours after Sunday's."""
    saturday = {"periods": [{"days": ["sat"], "from": "07:00", "to": "12:00"}]}
    job = {"every": 24, "clock": "calendar", "duration": constant(1), "window": saturday}
    (found,) = simulated(fleet(1, group(1, 1e9, 1, planned_work=[job]))).measures.groups[0].planned_work
    assert (found.done_share, found.mean_wait_to_start) == close_to((1 / 7, 151))


def test_each_mode_keeps_its_own_clock():
    """Per unit of running time, each mode fails once in its mean life, whatever the others do."""
    modes = [
        mode("wear", WEAR, constant(5)),
        mode("jam", {"type": "uniform", "low": 2, "high": 30}, exponential(1)),
    ]
    rates = np.array([1 / (80 * math.gamma(4 / 3)), 1 / 16])
    result, running = simulated(plant(2, modes, 2)), 1 / (1 + rates @ [5, 1])
    assert_near(result, "availability", running)
    assert_near(result, "groups.0.failure_modes.0.breakdown_rate", 2 * running * rates[0])


def test_age_replacement():
    """Barlow and Proschan (1965): a cycle ends in a failure, or in a service at age 50."""
    job = {"every": 50, "duration": constant(2), "renews": ["wear"], "restarted_by": ["wear"], "job_cost": 40}
    result = simulated(plant(3, [mode("wear", WEAR, constant(9), job_cost=500)], 3, planned_work=[job]))
    running, serviced = quad(survival, 0, 50)[0], survival(50)
    cycle = running + 2 * serviced + 9 * (1 - serviced)
    assert_near(result, "availability", running / cycle)
    assert_near(result, "lost_share.planned", 2 * serviced / cycle)
    assert_near(result, "cost.materials", 3 * (40 * serviced + 500 * (1 - serviced)) / cycle)


def test_minimal_repair_between_services():
    """Barlow and Hunter (1960): repairs that leave the age as it is come at the hazard's rate."""
    job = {"every": 100, "duration": constant(2), "renews": ["wear"]}
    result = simulated(plant(2, [mode("wear", WEAR, constant(4), age_kept=1)], 2, planned_work=[job]))
    failures = -math.log(survival(100))
    assert_near(result, "availability", 100 / (102 + 4 * failures))
    assert_near(result, "breakdown_rate", 2 * failures / (102 + 4 * failures))


def test_a_repair_that_keeps_a_share_of_the_age():
    """A part that fails at age 40 starts again at 10, and so runs for 30."""
    assert simulated(
        plant(1, [mode("wear", constant(40), constant(2), age_kept=0.25)], 1)
    ).measures.availability == close_to(30 / 32, 1e-4)


def test_a_plant_whose_service_prevents_every_breakdown_ends_its_run():
    job = {"every": 10, "duration": exponential(1), "renews": ["wear"]}
    result = simulated(plant(2, [mode("wear", constant(500), constant(9))], 2, planned_work=[job]))
    assert (result.measures.breakdown_rate, result.measures.mean_wait) == (0, None)
    assert (result.simulation.precision_reached, codes(result)) == (True, ["few_breakdowns"])
    assert_near(result, "availability", 10 / 11)


def test_a_crew_that_can_never_catch_up_misses_all_planned_work():
    """It never rests, so it repairs one machine a time unit, and one machine runs."""
    result = simulated(fleet(1, group(40, 1, 1, planned_work=[{"every": 5, "duration": constant(1)}])))
    assert result.measures.groups[0].planned_work[0].done_share == 0
    assert_near(result, "availability", 1 / 40)


def test_repairs_that_start_at_once_and_pause_overnight_have_narrow_margins():
    """With a repairman for each machine none waits to start, and availability is 30 / (30 + 2)."""
    hours = {"periods": [{"days": WEEKDAYS, "from": "08:00", "to": "16:00"}]}
    result = simulated(fleet(20, group(20, 30, 2), production=hours), max_breakdowns=400_000)
    assert_near(result, "availability", 30 / 32)
    assert result.margins.availability < 0.003
    assert result.simulation.precision_reached


def test_production_round_the_clock_is_no_calendar():
    always = {"periods": [{"from": "00:00", "to": "24:00"}]}
    assert simulated(fleet(1, group(4, WEAR, 5), production=always)) == simulated(fleet(1, group(4, WEAR, 5)))


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_very_long_uptime_gets_a_warning_and_a_margin_that_covers_it(seed):
    """The machine's mean life is 100,990, though the run will seldom see it fail."""
    rare = {"type": "hyperexponential", "probabilities": [0.99, 0.01], "means": [1000, 1e7]}
    result = simulated(fleet(2, group(10, 10, 1), group(1, rare, 5)), seed=seed, precision=0.01)
    assert ("heavy_tail", "/machines/1") in [(warning.code, warning.pointer) for warning in result.warnings]
    assert (
        abs(result.measures.groups[1].breakdown_rate - 1 / 100_995) <= result.margins.groups[1].breakdown_rate
    )


def test_one_more_mode_or_repairman_leaves_the_other_random_times_alone():
    def wear(repairmen, *others):
        """Its first repair: nothing can stop the machine before, and the horizon comes before a second."""
        request = plant(1, [*others, mode("wear", constant(5), exponential(50))], repairmen)
        return (
            simulated(request, horizon=6.0, replications=9).measures.groups[0].failure_modes[-1].mean_downtime
        )

    assert wear(1) == close_to(wear(3, mode("jam", constant(1000), exponential(2))))


def test_the_figures_of_a_factory_add_up():
    result = simulated(RepairmanRequest.model_validate(example("repairman/evaluate/factory")))
    measures = result.measures
    assert not code_set(result) - {"few_waits"}
    for part in (measures, *measures.groups):
        assert part.availability + sum(figures(part.lost_share).values()) == close_to(1)
    assert sum(crew.cost for crew in measures.crews) == close_to(measures.cost.labor)
    assert np.arange(20) @ measures.down_distribution == close_to(measures.machines_down)
    assert result.simulation.warmup_time % 168 == 0
