"""A run is long enough to mean something, and no longer than its figures need."""

import pytest

from roundsman.models.problems import RoundsmanError
from tests.simulation.crew.plants import assert_near, simulated
from tests.support.fleets import fleet, group, group_of_modes, mode
from tests.support.plants import constant, exponential

LARGE = fleet(210, group_of_modes(10_000, *(mode(name, 400, 2) for name in "abcd")))
"""Its machines wait so seldom that availability is 100 / 102."""


@pytest.mark.parametrize("max_breakdowns", [1, 300, 3_000, 30_000])
def test_a_short_run_of_a_large_plant_is_right_or_refused(max_breakdowns):
    """Setting up 40,000 clocks must not use up the run, and leave a plant that never broke down."""
    try:
        result = simulated(LARGE, max_breakdowns=max_breakdowns)
    except RoundsmanError as refusal:
        pointers = refusal.pointers
    else:
        assert result.simulation.breakdowns > max_breakdowns / 2
        assert abs(result.measures.availability - 0.98) <= min(2 * result.margins.availability + 0.001, 0.005)
        return
    assert pointers == ["/simulation/max_breakdowns"]
    assert max_breakdowns < 30_000


def test_a_run_of_planned_work_does_not_wait_for_breakdowns_that_hardly_matter():
    """There are 833 services to a breakdown, so 20,000 breakdowns would take 17 million jobs."""
    service = {"every": 24, "duration": exponential(1), "job_cost": 50}
    request = fleet(1, group(1, 20_000, constant(4), planned_work=[service]), downtime_cost=100)
    result, cycle = simulated(request, precision=0.01), 24 + 1 + 24 * 4 / 20_000
    assert result.simulation.breakdowns < 20_000
    assert_near(result, "availability", 24 / cycle)
    assert_near(result, "cost.total", (50 + 100 * (cycle - 24)) / cycle)
    assert abs(result.measures.breakdown_rate - 24 / 20_000 / cycle) <= 2 * result.margins.breakdown_rate
