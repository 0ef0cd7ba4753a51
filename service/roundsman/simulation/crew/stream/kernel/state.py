"""The state of a stream and its crew, as arrays that the kernel can change. Times are in ticks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.simulation.crew.wait_sample import WaitSample
from roundsman.simulation.primitives.calendars import Calendars
from roundsman.simulation.primitives.heap import Records, record

STATE = record(
    floats="now origin until window produced_by_window horizon produced_by_horizon next_arrival next_gap "
    "response_time overtime_wages overtime_since overtime_worked overtime_paid",
    integers="breakdowns steps most_breakdowns most_steps runs_left batch_left on_duty busy overtime down "
    "rows_closed idle_first idle_runs",
    indices="free_job production arrival_clock",
    flags="batched preemptive ranked finishing finite starting",
)
"""The scalars.

now, origin       the clock, and the time that has been taken off it to keep it small
until, window     when breakdowns stop and when time averages stop, in this batch or replication
produced_by_...   what the clock of production reads at those moments of a finite run
production        the calendar of production; `arrival_clock` is the one on which arrivals are timed
steps             work other than breakdowns: shift changes, empty arrivals, setting up replications
busy, overtime    repairs in the hands of the crew on duty, and of those who have stayed on
overtime_wages    what the latter cost per tick; `overtime_worked` and `overtime_paid` are the tallies
ranked            whether repairs can be taken from a repairman, by preemption or by a shift's end
"""

PART = record(
    floats="rank since produced_since", integers="repairing waiting unstarted", indices="repair_source"
)
"""A class of breakdowns. `since` is when its time averages were last brought up to date."""

JOB = record(
    floats="born born_produced work left wait wait_to_start key overtime_wage",
    integers="serial",
    indices="part next_free",
    flags="started in_overtime",
)
"""A breakdown, until its repair ends. `key` is its part's `rank` plus its `serial` number: least is first."""

RANK_STEP = 2.0**34
"""The difference between the ranks of neighbouring priorities; above any serial number."""

STRETCH = record(floats="overtime_wage", integers="repairmen")
ROW = record(floats="time work start end wait lost idle_before", integers="queue_length part")
IDLE_RUN = record(floats="since", integers="repairmen")

GAP_SOURCE, BATCH_SOURCE, CLASS_SOURCE = range(3)
"""The first sources of random numbers. Those of the repair times follow."""

TALLIES = 11
REPAIRS, DELAYED, IN_TIME, WAITS, WAITS_TO_START, WORK, LOST_TIME, WAITING, UNSTARTED, REPAIRING, LOST = (
    range(TALLIES)
)
"""The tallies of a part: three counts and four sums over ended repairs, and four integrals over time."""

COMPLETE, PAUSED, JOBS_FULL, SAMPLE_FULL = range(-1, -5, -1)
"""Why the kernel returned. Any other value is a source whose shelf is empty."""
CARRY_ON = -5


class Arrays(NamedTuple):
    """Everything that the kernel reads and writes."""

    state: Records
    parts: Records
    tallies: Floats
    calendars: Calendars
    roster: Records
    """The crew in each stretch of the calendars."""
    values: Floats
    shelves: Records
    jobs: Records
    waiting: Records
    """Heap of the jobs that wait, by key."""
    ends: Records
    """Heap of the jobs in repair, by the time at which they end."""
    in_hand: Records
    """Heap of the jobs of the crew on duty, least urgent first; kept only if `ranked`."""
    in_overtime: Records
    """Heap of the jobs in overtime, by key."""
    end_places: NDArray[np.uint32]
    hand_places: NDArray[np.uint32]
    """Positions in `in_hand` or `in_overtime`."""
    sample: WaitSample
    rows: Records
    """The ledger; empty if none is kept."""
    idle: Records
    """For the ledger: a ring of the idle repairmen, longest idle first."""
