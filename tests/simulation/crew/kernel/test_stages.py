"""Travel and wrap-up, against renewal theory and cases that can be followed on paper."""

import pytest

from tests.simulation.crew.plants import assert_near, day_shift, once, simulated
from tests.support.fleets import fleet, group
from tests.support.plants import close_to, constant, exponential


def test_travel_stops_the_machine_and_wrap_up_does_not():
    """A cycle is an uptime of 12, a journey of 0.5 and a repair of 2.5. The wrap-up ends in the uptime."""
    uptime = {"type": "uniform", "low": 4, "high": 20}
    machine = group(1, uptime, 2.5, travel_time=exponential(0.5), wrap_up_time=constant(3))
    result = simulated(fleet(None, machine, crews=[{"repairmen": 1}]))
    assert_near(result, "availability", 12 / 15)
    assert_near(result, "lost_share.waiting_for_crew", 0.5 / 15)
    assert_near(result, "mean_wait_to_start", 0.5)
    assert_near(result, "utilization", 6 / 15)
    assert_near(result, "crews.0.wrench_share", 2.5 / 15)


def test_a_team_travels_again_after_an_interruption():
    """It sets out at 5, works from 6 to 8, sets out again at 24, and works from 25 to 26."""
    machine = group(1, constant(5), constant(3), travel_time=constant(1))
    measures = once(fleet(None, machine, shifts=day_shift()), 6)
    assert (measures.mean_wait_to_start, measures.mean_downtime) == (1, 21)


def test_a_wrap_up_is_not_preempted():
    """It lasts from 2 to 6, and the urgent breakdown of 2.5 waits for it."""
    minor = group(1, constant(1), constant(1), wrap_up_time=constant(4), priority=2)
    measures = once(fleet(1, minor, group(1, constant(2.5), constant(1)), preemptive=True), 2.75)
    assert measures.groups[1].mean_wait == 3.5


@pytest.mark.parametrize(("at_shift_end", "overtime"), [("suspend", 0), ("finish", 2)])
def test_a_wrap_up_gives_way_before_any_job_when_the_crew_shrinks(at_shift_end, overtime):
    """At 8 one of two goes home. One wraps up an urgent repair until 10, and the other works on until 11."""
    periods = [{"start": 0, "end": 8, "repairmen": 1}, {"start": 0, "end": 24, "repairmen": 1}]
    crew = {"shifts": {"cycle": 24, "periods": periods, "at_shift_end": at_shift_end}}
    urgent = group(1, constant(6), constant(1), wrap_up_time=constant(3))
    measures = once(fleet(None, urgent, group(1, constant(7), constant(4), priority=2), crews=[crew]), 12)
    assert (measures.mean_wait, measures.crews[0].overtime) == close_to((0, overtime / 12))


def test_a_service_that_finds_its_machine_broken_waits_again():
    """It sets out at 10 and arrives at 13. The machine is down from 11 to 16, so it starts at 19."""
    service = {"every": 10, "duration": constant(1), "travel_time": constant(3)}
    measures = once(
        fleet(
            2,
            group(1, constant(11), constant(5), planned_work=[service]),
        ),
        12,
    )
    assert measures.groups[0].planned_work[0].mean_wait_to_start == 9


@pytest.mark.parametrize(("counted_from", "cycle"), [("due", 30), ("done", 36)])
def test_a_service_interval_counted_from_when_it_was_done(counted_from, cycle):
    service = {"every": 30, "clock": "calendar", "duration": constant(6), "counted_from": counted_from}
    measures = once(fleet(1, group(1, constant(1e4), 1, planned_work=[service])), 36 + 9 * cycle)
    assert measures.lost_share.planned == close_to(60 / (36 + 9 * cycle))
    assert measures.groups[0].planned_work[0].done_share == 1
