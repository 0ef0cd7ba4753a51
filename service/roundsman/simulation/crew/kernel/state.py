"""The state of the crew engine, as arrays that its kernel can change. All times are in ticks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.simulation.primitives.heap import Records


def _record(floats: str = "", integers: str = "", indices: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((floats, np.float64), (integers, np.int64), (indices, np.uint32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


STATE = _record(
    floats="now origin until window horizon next_shift next_gap cycle cycle_duty duty duty_since "
    "duty_to_last_end stamp",
    integers="breakdowns steps most_breakdowns most_steps runs_left batch_left on_duty busy overtime down "
    "sampled dice rows_closed idle_first idle_runs",
    indices="phase installing free_job",
    flags="fleet batched preemptive ranked finishing finite starting",
)
"""The scalars.

now, origin       the clock, and the time that has been taken off it to keep it small
until, window     when breakdowns stop and when time averages stop, in this batch or replication
steps             work other than breakdowns: shift changes, empty arrivals, setting up replications
busy, overtime    repairs in the hands of the crew on duty, and of those who have stayed on
phase             the current stretch of the roster
ranked            whether repairs can be taken from a repairman, by preemption or by a shift's end
starting          whether a run is being set up; `installing` is then the group whose machines are started
"""

PART = _record(
    floats="rank since keep",
    integers="count spares running repairing waiting unstarted",
    indices="repair_source uptime_source first_uptime_source",
)
"""A group or class. `since` is when its time averages were last brought up to date, and `keep` the share of
its waits that are sampled."""

JOB = _record(
    floats="born work left wait wait_to_start key", indices="part next_free", flags="started in_overtime"
)
"""A breakdown, until its repair ends. `key` is its part's `rank` plus its serial number: least is first."""

RANK_STEP = 2.0**34
"""The difference between the ranks of neighbouring priorities; above any serial number."""

STRETCH = _record(floats="length", integers="repairmen")
SAMPLE = _record(floats="wait_to_start stamp", indices="part dice")
DICE_SIDES = 2**32
ROW = _record(floats="time work start end wait idle_before", integers="queue_length part")
IDLE_RUN = _record(floats="since", integers="repairmen")

GAP_SOURCE, BATCH_SOURCE, CLASS_SOURCE = range(3)
"""The first sources of a stream of breakdowns."""

TALLIES = 9
REPAIRS, DELAYED, WAITS, WAITS_TO_START, WORK, REPAIRING, WAITING, UNSTARTED, EMPTY = range(TALLIES)
"""The tallies of a part: two counts and three sums over ended repairs, and four integrals over time."""

STEPS_PER_BREAKDOWN = 4
"""So many steps count as one breakdown against `max_breakdowns`, where they outnumber the breakdowns."""

COMPLETE, PAUSED, JOBS_FULL, SAMPLE_FULL = range(-1, -5, -1)
"""Why the kernel returned. Any other value is a source whose shelf is empty."""
CARRY_ON = -5


class Arrays(NamedTuple):
    """Everything that the kernel reads and writes."""

    state: Records
    parts: Records
    tallies: Floats
    roster: Records
    values: Floats
    shelves: Records
    failures: Records
    """Heap of groups by the time at which each running machine fails; for a stream, its next arrival."""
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
    sample: Records
    rows: Records
    """The ledger; empty if none is kept."""
    idle: Records
    """For the ledger: a ring of the idle repairmen, longest idle first."""
