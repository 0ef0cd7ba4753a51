"""Call-outs, absence, overtime and head counts, against theory and cases that can be followed on paper."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from tests.simulation.crew.plants import assert_near, day_shift, once, simulated
from tests.support.fleets import daily, fleet, group, weekdays
from tests.support.plants import close_to, constant, exponential


def on_call(repairmen=1, wage=60, **call_out):
    return {"repairmen": repairmen, "repairman_cost": wage, "call_out": call_out}


def test_a_fee_a_minimum_and_a_retainer_by_renewal_reward():
    """A call lasts 1 + an exponential time of mean 2, and is paid for 4 at least: E max(1 + X, 4)."""
    crew = on_call(delay=constant(1), fee=90, minimum_time=4, retainer=2)
    result, cycle = simulated(fleet(None, group(1, 30, 2), crews=[crew])), 30 + 1 + 2
    assert_near(result, "crews.0.call_out_rate", 1 / cycle)
    assert_near(result, "crews.0.wrench_share", 2 / cycle)
    assert_near(result, "utilization", 3 / cycle)
    assert_near(result, "cost.labor", 2 + (90 + 60 * (4 + 2 * math.exp(-3 / 2))) / cycle)


def test_a_contractor_who_stays_while_there_is_work_is_a_queue_with_set_up_times():
    """M/G/1 with a set-up time U before each busy period; the standard reference is Welch (1964).

    The wait is Pollaczek and Khinchine's, plus (2 E U + rate E U^2) / (2 + 2 rate E U).
    """
    rate, work, delay = 0.4, 1.5, 2
    jobs = {"interarrival_time": exponential(1 / rate), "duration": constant(work), "skill": "jobs"}
    contractor = on_call(delay=exponential(delay), called_for=["backlog"]) | {"skills": ["jobs"]}
    crews = [{"repairmen": 1, "skills": ["own"]}, contractor]
    result = simulated(fleet(None, group(1, 10, 1, skill="own"), crews=crews, backlog=[jobs]))
    queueing = rate * work**2 / (2 * (1 - rate * work))
    setting_up = (2 * delay + rate * 2 * delay**2) / (2 + 2 * rate * delay)
    assert_near(result, "backlog.0.mean_wait_to_start", queueing + setting_up)
    assert_near(result, "crews.1.call_out_rate", (1 - rate * work) / (1 / rate + delay))


def test_people_are_called_only_for_a_job_that_has_waited():
    """The fitter is busy from 1 to 11. The breakdown of 2 is called for at 5, and reached at 6."""
    machines = group(1, constant(1), constant(10)), group(1, constant(2), constant(2))
    request = fleet(None, *machines, crews=[{"repairmen": 1}, on_call(delay=constant(1), after=3, fee=20)])
    measures = once(request, 9)
    assert (measures.groups[1].mean_wait, measures.crews[1].cost) == close_to((4, (20 + 3 * 60) / 9))


def test_somebody_called_at_night_rests_into_the_morning():
    """Called at 20 and let go at 22, the fitter rests until 28. So the breakdown of 25 waits 3 hours."""
    day = {"name": "day", "repairman_cost": 10, "shifts": day_shift()}
    night = {"shifts": day_shift(start=8, end=24), "call_out": {"members_of": "day", "rest": 6}}
    machines = group(1, constant(20), constant(2)), group(1, constant(25), constant(1))
    measures = once(fleet(None, *machines, crews=[day, night]), 32)
    assert [one.mean_wait for one in measures.groups] == [0, 3]
    assert (measures.crews[0].cost, measures.crews[0].utilization) == close_to((10 * 16 / 32, 1 / 12))


@pytest.mark.parametrize("cover", [0, 2, 9])
def test_the_number_who_come_is_binomial(cover):
    """So many machines are down that nobody on duty is ever idle, and each mends one an hour."""
    shifts = day_shift(3, overtime_factor=2)
    request = fleet(None, group(40, 1, 1), shifts=shifts, absence=0.4, cover=cover, repairman_cost=30)
    come = np.arange(4)
    chances, on_duty = binom.pmf(come, 3, 0.6), np.maximum(come, min(cover, 3))
    result = simulated(request, precision=0.01)
    assert_near(result, "breakdown_rate", chances @ on_duty / 3)
    assert_near(result, "cost.labor", 30 * (3 + 2 * chances @ (on_duty - come)) / 3, rounding=1e-9)


def test_absence_is_drawn_again_each_day():
    """A repair of no length waits out the rest of the day, and then each further day with chance 1/4."""
    jobs = {"interarrival_time": exponential(5), "duration": constant(1e-4)}
    result = simulated(fleet(1, group(1, 50, constant(0)), absence=0.25, backlog=[jobs]))
    assert_near(result, "backlog.0.mean_wait_to_start", 0.25 * (12 + 24 * 0.25 / 0.75), rounding=1e-3)


def test_overtime_ends_at_its_cap():
    """The repair of 5 hours starts at 7. It has 1 on the shift, 2 as overtime, and 2 from 24."""
    shifts = day_shift(1, "finish", max_overtime=2, overtime_factor=1.5)
    crew = {"shifts": shifts, "repairman_cost": 10}
    measures = once(fleet(None, group(1, constant(7), constant(5)), crews=[crew]), 26)
    assert (measures.mean_downtime, measures.crews[0].overtime) == close_to((19, 2 / 26))
    assert measures.cost.labor == close_to((10 * 10 + 2 * 15) / 26)


@pytest.mark.parametrize(
    ("shifts", "headcount"),
    [
        (daily((0, 12, 3), (12, 24, 2)), 12),  # 420 hours a week, at 35 each.
        (daily((0, 12, 3), (12, 24, 2), (3, 4, 1)), 13),  # 427 hours.
        ({"periods": [weekdays("08:00", "10:00", repairmen=4)]}, 4),  # 40 hours, but four at once.
    ],
)
def test_salaries_are_paid_to_whole_people(shifts, headcount):
    pay = {"hours_per_person": 35, "salary": 50 * 168 * 6, "weeks_per_year": 50, "repairman_cost": 99}
    measures = once(fleet(None, group(1, 500, 1), shifts=shifts, **pay), 168)
    assert (measures.headcount, measures.cost.labor) == (headcount, close_to(6 * headcount))
