"""A stream of breakdowns with hours of production, wages and overtime."""

import pytest

from roundsman.models.crew.ledger import ReplayRequest, TraceRequest
from roundsman.simulation.crew.ledger import queue as ledger
from tests.simulation.crew.plants import assert_near, simulated, stream
from tests.support.plants import close_to, constant

WEEKDAYS = {"periods": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]}


def test_a_queue_on_the_working_clock_is_the_plain_queue():
    """M/M/1 at load 1/2 loses 2 hours a breakdown, and starts half of its repairs at once."""
    result = simulated(
        stream(1, 2, 1, production=WEEKDAYS, response_time=0, downtime_cost=10, repairman_cost=21)
    )
    assert_near(result, "mean_lost_time", 2)
    assert_near(result, "response_share", 0.5)
    assert_near(result, "cost.downtime", 10 * 40 / 168)
    assert result.measures.cost.labor == close_to(5)


def test_production_stops_the_clock_of_arrivals():
    """From Friday 12:00, three hours of production pass by 15:00, by Monday 10:00, and by 13:00."""
    fields = stream(1, constant(3), constant(2), production=WEEKDAYS, now="fri 12:00").model_dump()
    found = ledger.trace(TraceRequest.model_validate(fields | {"simulation": {"horizon": 75}}))
    assert [(row.time, row.end) for row in found.ledger] == [(3, 69), (70, 72), (73, 75)]
    assert found.totals.total_lost_time == 6


def test_a_finite_run_charges_downtime_up_to_its_horizon_and_follows_each_repair_to_its_end():
    """The breakdown of Friday 15:00 has lost 1.5 hours by Monday 08:30, and 2 when it ends."""
    request = stream(1, constant(3), constant(2), production=WEEKDAYS, now="fri 12:00", downtime_cost=68.5)
    measures = simulated(request, horizon=68.5, replications=2).measures
    assert (measures.cost.downtime, measures.mean_lost_time, measures.mean_downtime) == close_to((1.5, 2, 66))


@pytest.mark.parametrize(
    ("at_shift_end", "end", "wages"), [("suspend", 25, 9 * 30), ("finish", 9, 8 * 30 + 45)]
)
def test_a_replay_keeps_its_times_and_pays_its_shifts(at_shift_end, end, wages):
    """A repair of 3 hours starts at 04:00, 2 hours before the night shift ends. Production is by day."""
    night = {"from": "22:00", "to": "06:00", "repairmen": 1, "repairman_cost": 30}
    request = ReplayRequest.model_validate(
        {
            "shifts": {"periods": [night], "at_shift_end": at_shift_end, "overtime_factor": 1.5},
            "production": {"periods": [{"from": "06:00", "to": "14:00"}]},
            "now": "sun 22:00",
            "downtime_cost": 100,
            "response_time": 1,
            "breakdowns": [{"time": 6, "repair_time": 3}],
        }
    )
    found = ledger.replay(request)
    assert (found.ledger[0].start, found.ledger[0].end, found.totals.response_share) == (6, end, 1)
    assert (found.totals.cost.labor, found.totals.cost.downtime) == close_to(
        (wages / end, 100 * min(end - 8, 8) / end)
    )
