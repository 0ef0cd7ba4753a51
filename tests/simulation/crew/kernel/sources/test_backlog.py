"""Work that arrives from outside and stops no machine, against queueing theory."""

import math
import tracemalloc

import numpy as np
import pytest

from roundsman.models.problems import RoundsmanError
from tests.simulation.crew.plants import assert_near, day_shift, simulated
from tests.support.fleets import down_law, fleet, group
from tests.support.plants import constant, exponential


def jobs(interval, duration, **fields):
    return {"interarrival_time": exponential(interval), "duration": exponential(duration), **fields}


def test_a_backlog_with_a_crew_of_its_own_is_an_m_m_1_queue():
    """At load 1/2 and a mean duration of 1, the time to the end of a job is exponential with mean 2."""
    crews = [{"repairmen": 1, "skills": [skill]} for skill in ("own", "jobs")]
    backlog = jobs(2, 1, skill="jobs", due_within=3, waiting_cost=8, job_cost=4)
    result = simulated(fleet(None, group(1, 9, 1, skill="own"), crews=crews, backlog=[backlog]))
    assert_near(result, "backlog.0.open_jobs", 1)
    assert_near(result, "backlog.0.mean_wait_to_start", 1)
    assert_near(result, "backlog.0.on_time_share", 1 - math.exp(-3 / 2))
    assert_near(result, "cost.backlog", 8)
    assert_near(result, "cost.materials", 2)
    assert_near(result, "breakdown_rate", 1 / 10)


def test_a_backlog_that_is_preempted_leaves_the_breakdowns_as_they_were():
    result = simulated(fleet(2, group(12, 20, 2), backlog=[jobs(6, 3)], preemptive=True))
    chances, down = np.array(down_law(12, 2, 20, 2), float), np.arange(13)
    assert_near(result, "machines_down", chances @ down)
    assert_near(result, "utilization", (chances @ np.minimum(down, 2) + 3 / 6) / 2)


SLOW_BAY = {"equipment": [{"name": "bay", "count": 1}]}
OVERLOADED = {
    "by itself": fleet(1, group(3, 20, 1), backlog=[jobs(1, 1.5)]),
    "beside the breakdowns": fleet(1, group(10, 20, 1), backlog=[jobs(1, 0.7)]),
    "by its travel": fleet(1, group(1, 50, 1), backlog=[jobs(1, 0.5, travel_time=constant(0.7))]),
    "by absence": fleet(1, group(1, 50, 1), backlog=[jobs(1, 0.7)], absence=0.4),
    "in its bay": fleet(5, group(1, 50, 1), backlog=[jobs(1, 1.2, needs=["bay"])], **SLOW_BAY),
    "in its window": fleet(
        1, group(1, 50, 1), backlog=[jobs(1, 0.3, window={"cycle": 24, "periods": [{"start": 0, "end": 4}]})]
    ),
    "despite overtime": fleet(None, group(1, 50, 1), backlog=[jobs(1, 0.5)], shifts=day_shift(1, "finish")),
}


@pytest.mark.parametrize("request_", OVERLOADED.values(), ids=OVERLOADED)
def test_a_backlog_that_the_crew_cannot_keep_up_with_is_unstable_and_takes_little_memory(request_):
    simulated(fleet(1, group(1, 9, 1)), horizon=9.0, replications=2)  # Loads the kernel.
    tracemalloc.start()
    try:
        with pytest.raises(RoundsmanError) as failure:
            simulated(request_)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert failure.value.problem.kind == "unstable"
    assert peak < 200e6
