"""The state of a plant with counted machines, as arrays that its kernel can change. All times are in ticks.

A group has *positions*, which produce, and *machines*, which fill them; with spares there are more machines
than positions. Each failure mode and each item of planned work is a *kind* of job. A machine can have one
breakdown, and a position one open job of each planned kind, so every job that can ever exist has a fixed
record: first one for each machine, and then those of the positions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.simulation.crew.wait_sample import WaitSample
from roundsman.simulation.primitives.calendars import Calendars
from roundsman.simulation.primitives.heap import Records, record
from roundsman.simulation.primitives.laws import Laws

STATE = record(
    floats="now origin until horizon response_time down_since next_review review_every",
    integers="breakdowns planned steps most_breakdowns most_steps runs_left replication reviews ready "
    "open_jobs down listed_left choice free_teams probes snapshots",
    indices="page",
    flags="finite starting preemptive ranked is_plain",
)
"""The scalars.

now, origin     the clock, and the time that has been taken off it to keep it small
until           when the batch ends, or when the replication reaches its horizon
page            AFTER_HORIZON once it has; from then on nothing fails or falls due, and open jobs are finished
next_review     when all ages are next brought up to date, to keep paired runs in step or to take a snapshot
planned, steps  the planned jobs that fell due; and all work other than breakdowns, against `max_breakdowns`
ready           the number of jobs in the queues
down            the number of machines with a breakdown
choice          counts the times that work was chosen, to date the marks that one choice leaves
ranked          whether jobs can be taken from people, by preemption or at a shift's end
is_plain        whether the plant is simple enough for the loop in `plain`
"""

GROUP = record(
    floats="loss loss_since loss_rate output_rate downtime_cost",
    integers="stopped idle_first",
    indices="positions spares first_position first_machine first_kind modes planned calendar",
    flags="starts_aged",
)
"""`stopped` counts the machines that are out for any job. With spares, `loss` is the production time lost by
a machine that was stopped all along: it grows at the rate of empty positions over stopped machines, and was
last brought up to date when the group's calendar read `loss_since`."""

KIND = record(
    floats="rank age_kept every chance",
    integers="team_size",
    indices="group work_law life_law parts_law queue queue_once_started first_link",
    flags="is_planned stops needs_parts on_running_clock starts_new",
)
"""A failure mode, or an item of planned work. `chance` is a mode's share of its group's breakdowns."""

RANK_STEP = 2.0**36
"""The difference between the ranks of neighbouring priorities; above the serial number of any job."""

LINK = record(flags="renews restarted_by")
"""What a planned kind has to do with one mode of its group. Its links start at its `first_link`."""

POSITION = record(floats="since", indices="group machine first_job first_clock", flags="is_filled")
"""`machine` is the one that fills it, or that last did. Its clocks, and that machine's, were last brought up
to date when the group's calendar read `since`."""

MACHINE = record(indices="position first_clock", flags="is_running")

CLOCK = record(floats="left life next_life next_work", keys="key stream lives jobs life_ahead work_ahead")
"""A mode of one machine, or a planned kind of one position.

left         running time until it fails or falls due; infinite for work that falls due by the calendar
life         a mode's age when it will fail, so that its age now is `life` less `left`
key          names its random numbers; `stream` is the key of those in use, in this replication or review
lives, jobs  how many lives, and how many jobs, have been drawn from `stream`
next_...     times that the loop in `plain` drew ahead; they hold while `life_ahead` equals `lives`, or
             `work_ahead` equals `jobs`
"""
LIFE_DRAW, WORK_DRAW, PARTS_DRAW, START_DRAW = range(4)
"""The purposes of a stream's numbers, which take turns."""

JOB = record(
    floats="born key work left wait_to_start since loss_since due first_due",
    indices="status kind machine position clock queue team listed",
    flags="is_started",
)
"""A breakdown or a planned job.

key        its kind's `rank` plus its serial number; the least goes first
work, left its hands-on time, and what remained of that when it was last put down
since      when its time was last booked, and `loss_since` what its group's loss clock read then
due        when a planned job next falls due by the calendar; `first_due` is how long after the start it does
team       its row of `hands` while it is in hand
listed     for a breakdown that a forecast starts with, its number from 1; otherwise 0
"""
AWAITING_PARTS, UNSTARTED, SUSPENDED, IN_HAND, CLOSED = range(5)
"""The status of a job."""

QUEUE = record(integers="team_size passed_in", indices="window first_member end_member")
"""The ready jobs that the same crews can do, with the same team and in the same window. If the first cannot
start, neither can the rest. Its crews are listed in `members`. `passed_in` is the last `choice` that passed
it over."""

CREW = record(integers="on_duty busy overtime usable kept_in", flags="works_overtime")
"""`busy` counts the people on duty who are at work, and `overtime` those who stayed on. `usable` is how many
the job under consideration may take, and `kept_in` the last `choice` that kept its free people for a job."""

HANDS = record(floats="overtime_wages", integers="on_duty overtime")
"""The people of one crew on one job."""

TALLIES = 14
LOST, DONE, DELAYED, IN_TIME, WAITS_TO_START, WORK, MISSED = 4, *range(8, TALLIES)
"""The tallies of a kind. The first four are the time that its jobs spent in each status, and the four from
`LOST` the production time lost in it. The rest are counts and sums over ended jobs, and last the planned jobs
that were missed or dropped."""
AT_WORK, OVERTIME, OVERTIME_WAGES = range(3)
"""The tallies of a crew."""
AFTER_HORIZON, LISTED = 1, 2
"""Tallies are kept on four pages, numbered by the sum of those of these two that apply."""

LISTED_BREAKDOWN = record(
    floats="down_for repaired_for", integers="mode", indices="group order", flags="is_started"
)
"""A machine that is down when a forecast starts. A `mode` of -1 is to be drawn. `order` counts the listed
machines of its group."""
LOST_TIME, LOST_OUTPUT, DOWNTIME_COST, BACK_IN = range(4)
"""The outcomes of a replication of a forecast. From `BACK_IN` there is one for each listed machine."""

COMPLETE, PAUSED, SAMPLE_FULL = range(3)
"""Why the kernel returned."""


class Forecasting(NamedTuple):
    """What only a forecast needs. The arrays are empty otherwise."""

    listed: Records
    """The longest stopped first."""
    outcomes: Floats
    """A row for each replication of the batch, the last one first. The three losses are running totals."""
    probe_times: Floats
    """The moments of the timeline, and then infinity."""
    probed: NDArray[np.int64]
    """How often each number of machines was down at each of those moments."""
    snapshots: Floats
    """`left` and `life` of every clock, at moments of a long run. A long run fills it, and a forecast starts
    from it. The clocks of a position's machine stand in the place of the machine that started there, and
    are NaN if the position was empty."""


class Arrays(NamedTuple):
    """Everything that the kernel reads and writes."""

    state: Records
    groups: Records
    kinds: Records
    links: Records
    positions: Records
    machines: Records
    clocks: Records
    jobs: Records
    idle: NDArray[np.uint32]
    """For each group a ring, from its `first_machine`: the spares on the shelf, or else the empty positions.
    Those that have been there longest come first."""
    laws: Laws
    calendars: Calendars
    alarms: Records
    """Tournament of the positions, by when a clock of theirs or of their machine runs out."""
    timers: Records
    """Tournament of the jobs, by when their parts arrive, or planned work falls due by the calendar."""
    queues: Records
    members: NDArray[np.uint32]
    waiting: Records
    """A heap of jobs for each queue, by key."""
    ends: Records
    """Heap of the jobs in hand, by when they end."""
    in_hand: Records
    """Heap of the jobs in hand, least urgent first; kept only if `ranked`."""
    places: NDArray[np.uint32]
    """Each job's place in its queue, or else in `ends`."""
    hand_places: NDArray[np.uint32]
    set_aside: NDArray[np.uint32]
    """Room for jobs that are taken off `in_hand` for a moment."""
    crews: Records
    on_duty: NDArray[np.int64]
    """A row for each stretch, and a column for each crew, like `overtime_wages`."""
    overtime_wages: Floats
    hands: Records
    """A row for each job that can be in hand at one time, and a column for each crew."""
    teams: NDArray[np.uint32]
    """The rows of `hands` that are free, up to `free_teams`."""
    tallies: Floats
    crew_tallies: Floats
    time_with_down: Floats
    """For each page, the time spent with each number of machines down; one column, if that is not kept."""
    sample: WaitSample
    forecast: Forecasting
