"""The store against inventory theory, and against cases that can be followed on paper."""

import numpy as np
import pytest
from scipy.stats import poisson

from tests.simulation.crew.plants import assert_near, once, simulated
from tests.support.fleets import down_law, fleet, group
from tests.support.plants import close_to, constant, exponential

INSTANT = constant(0)


@pytest.mark.parametrize("lead_time", [constant(30), {"type": "gamma", "mean": 30, "cv": 1.5}])
def test_palms_theorem(lead_time):
    """Only the mean lead time matters, so the parts on order are like machines that never wait for repair."""
    part = {"name": "pump", "stock": 2, "lead_time": lead_time, "holding_cost": 3, "owning_cost": 0.5}
    result = simulated(fleet(5, group(5, 80, INSTANT, uses={"pump": 1}), parts=[part]))
    chances, on_order = np.array(down_law(5, 7, 80, 30, spares=2), float), np.arange(8)
    running, on_hand = np.minimum(5, 7 - on_order), chances @ np.maximum(2 - on_order, 0)
    assert_near(result, "lost_share.waiting_for_parts", 1 - chances @ running / 5)
    assert_near(result, "parts.0.demand_rate", chances @ running / 80)
    assert_near(result, "parts.0.fill_rate", chances[:2] @ running[:2] / (chances @ running))
    assert_near(result, "parts.0.mean_on_hand", on_hand)
    assert_near(result, "cost.stock", 3 * on_hand + 2 * 0.5)


@pytest.mark.parametrize(("stock", "order_size"), [(7, 4), (5, 6)])
def test_the_reorder_point_formulas(stock, order_size):
    """Under an (r, Q) policy the stock position is uniform on r + 1 to r + Q.

    What is on the shelf, less the unmet claims, is that less the Poisson demand of one lead time. The
    standard reference is Hadley and Whitin (1963), "Analysis of Inventory Systems".
    """
    part = {
        "name": "belt",
        "stock": stock,
        "order_size": order_size,
        "lead_time": constant(5),
        "order_cost": 12,
    }
    jobs = {"interarrival_time": exponential(2), "duration": constant(1e-4), "uses": {"belt": 1}}
    result = simulated(fleet(9, group(1, 10, 1), parts=[part], backlog=[jobs]))
    demand = np.arange(60)
    net = np.arange(stock - order_size + 1, stock + 1)[:, None] - demand
    chances = poisson.pmf(demand, 5 / 2) / order_size
    assert_near(result, "parts.0.fill_rate", (chances * (net > 0)).sum())
    assert_near(result, "parts.0.mean_on_hand", (chances * np.maximum(net, 0)).sum())
    assert_near(result, "backlog.0.open_jobs", (chances * np.maximum(-net, 0)).sum(), rounding=1e-4)
    assert_near(result, "cost.stock", 12 / 2 / order_size)


def test_a_delivery_goes_to_the_most_urgent_claim():
    """The part ordered at 1 comes at 11, and goes to the urgent breakdown of 2. The other waits until 12."""
    first = group(1, constant(1), constant(1), uses={"seal": 1}, priority=2)
    urgent = group(1, constant(2), constant(1), uses={"seal": 1})
    request = fleet(2, first, urgent, parts=[{"name": "seal", "stock": 0, "lead_time": constant(10)}])
    assert [one.mean_wait for one in once(request, 5).groups] == [11, 9]


def test_planned_work_that_waits_for_a_part_loses_no_production():
    """It falls due at 10, gets its part at 16, and stops the machine for 2 hours."""
    service = {"every": 10, "clock": "calendar", "duration": constant(2), "uses": {"filter": 1}}
    part = {"name": "filter", "stock": 0, "lead_time": constant(6)}
    measures = once(fleet(1, group(1, constant(99), 1, planned_work=[service]), parts=[part]), 19)
    assert (measures.availability, measures.lost_share.waiting_for_parts) == close_to((17 / 19, 0))
