"""The trace of a plant, on a case that can be followed on paper. The plain simulator checks random ones."""

import pytest

from roundsman.models.base import no_progress
from roundsman.models.problems import RoundsmanError
from roundsman.operations import OPERATIONS
from tests.simulation.crew.plants import day_shift
from tests.support.fleets import group, group_of_modes, mode
from tests.support.plants import constant

TRACE = OPERATIONS["repairman/trace"]
FLEET = {"repairmen": 2, "machines": [group(9, 10, 2)], "simulation": {"seed": 4}}


def trace(fields):
    return TRACE.run(TRACE.request.model_validate(fields), no_progress)


def test_a_job_is_dated_at_each_stage():
    """It breaks at 2, has its part at 5, is reached at 6, and is suspended from 8 until 25."""
    stages = {"parts_delay": constant(3), "travel_time": constant(1), "wrap_up_time": constant(2)}
    presses = group_of_modes(1, mode("clutch", constant(2), constant(4), **stages), name="presses")
    plant = {"crews": [{"name": "fitters", "shifts": day_shift()}], "machines": [presses], "max_jobs": 1}
    (job,) = trace(plant).ledger
    assert (job.time, job.ready, job.set_out, job.start, job.end, job.closed) == (2, 5, 5, 6, 27, 29)
    assert (job.duration, job.wait, job.interruptions) == (4, 21, 1)
    assert (job.work, job.name, job.group_name, job.crew_names) == (
        "breakdowns",
        "clutch",
        "presses",
        ["fitters"],
    )
    assert job.pointer == "/machines/0/failure_modes/0"


def test_a_shorter_list_is_the_start_of_a_longer_one():
    usual = trace(FLEET).ledger
    assert len(usual) == 100
    assert trace(FLEET | {"max_jobs": 7}).ledger == usual[:7]


def test_a_job_that_no_team_can_reach_within_its_shift_is_refused():
    plant = {"shifts": day_shift(end=2), "machines": [group(1, 10, 1, travel_time=constant(3))]}
    with pytest.raises(RoundsmanError) as refusal:
        trace(plant | {"simulation": {"seed": 1, "horizon": 500}})
    assert refusal.value.pointers[0].startswith("/machines/0")
