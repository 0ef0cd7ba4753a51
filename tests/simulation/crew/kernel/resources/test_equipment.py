"""Bays and cranes against the birth-death chain, and against cases that can be followed on paper."""

import numpy as np

from tests.simulation.crew.plants import assert_near, day_shift, once, simulated
from tests.support.fleets import down_law, fleet, group
from tests.support.plants import close_to, constant

BAY = {"name": "bay", "count": 1}


def test_with_more_hands_than_bays_the_bays_are_the_servers():
    request = fleet(5, group(12, 25, 4, needs=["bay"]), equipment=[BAY | {"count": 2, "cost": 7}])
    result, chances, down = simulated(request), np.array(down_law(12, 2, 25, 4), float), np.arange(13)
    in_bays = chances @ np.minimum(down, 2)
    assert_near(result, "lost_share.waiting_for_equipment", (chances @ down - in_bays) / 12)
    assert_near(result, "equipment.0.utilization", in_bays / 2)
    assert_near(result, "utilization", in_bays / 5)
    assert_near(result, "groups.0.full_strength_share", chances[0])
    assert (result.measures.lost_share.waiting_for_crew, result.measures.cost.equipment) == close_to((0, 14))


def test_a_job_without_a_free_bay_keeps_nobody_from_later_work():
    """The bay is taken from 1 to 6. The breakdown of 2 waits for it, and that of 3 starts at once."""
    in_bay = [group(1, constant(at), constant(5), needs=["bay"]) for at in (1, 2)]
    request = fleet(2, *in_bay, group(1, constant(3), constant(9)), equipment=[BAY])
    assert [one.mean_wait for one in once(request, 4).groups] == [0, 4, 0]


def test_a_suspended_job_holds_its_bay_through_the_night():
    """It has the bay from 7 to 25, so the urgent breakdown of 9 starts at 25 and not at 24."""
    slow = group(1, constant(7), constant(2), needs=["bay"], priority=2)
    urgent = group(1, constant(9), constant(1), needs=["bay"])
    measures = once(fleet(None, slow, urgent, shifts=day_shift(2), equipment=[BAY]), 26)
    assert measures.groups[1].lost_share.waiting_for_equipment == close_to(16 / 26)


def test_a_service_on_its_way_does_not_lock_the_bay_against_its_own_machine():
    """It takes the bay at 10 and arrives at 13. The machine broke at 11, and its repair needs that bay."""
    service = {"every": 10, "duration": constant(1), "travel_time": constant(3), "needs": ["bay"]}
    machine = group(1, constant(11), constant(4), needs=["bay"], planned_work=[service])
    measures = once(fleet(2, machine, equipment=[BAY]), 12)
    assert (measures.mean_wait, measures.groups[0].planned_work[0].done_share) == (2, 1)
