"""Everything that the kernel reads and writes. What a plant lacks is an empty table."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.simulation.crew.kernel.state import jobs as job_records
from roundsman.simulation.crew.kernel.state import machines as machine_records
from roundsman.simulation.crew.kernel.state import resources as resource_records
from roundsman.simulation.crew.kernel.state.meters import Meter
from roundsman.simulation.crew.wait_sample import WaitSample
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.laws import Laws
from roundsman.simulation.primitives.records import Date, Index, Record, Table
from roundsman.simulation.primitives.shared_tables import SharedTables

Indices = NDArray[np.uint32]


class Stop(IntEnum):
    """Why the loop returned. It can always be resumed."""

    REACHED = 0
    """It has reached `until`, or finished its last replication."""
    PAUSED = 1
    """It has done as much work as it was allowed."""
    SAMPLE_FULL = 2
    NO_ROOM = 3
    """The next event might need more jobs or timers than the tables hold."""


class State(Record):
    """The scalars."""

    now: Date
    origin: float
    """The time that has been taken off the clock since the run, or the batch, began."""
    until: Date

    # Replications
    horizon: float
    runs_left: int
    """How many more the loop is to finish by itself. With 0 it simply runs to `until`."""
    replication: int
    is_starting: bool
    is_past_horizon: bool
    are_sources_off: bool
    counts_crews_to_the_end: bool
    """Whether the time of teams is booked past the horizon too."""
    awaited: int
    """How many open jobs are awaited."""

    # Reviews, which keep paired runs in step
    reviews: int
    review_every: float
    next_review: Date

    # The work done, and the work allowed before the loop pauses
    breakdowns: int
    serial: int
    """The jobs that have arisen or been missed."""
    most_jobs: int
    steps: int
    """Shift changes, and other events that open no job."""
    most_steps: int
    set_up: int
    """The clocks that were drawn for starts and reviews."""
    most_set_up: int

    stuck_kind: int
    """The kind of a job that no team can reach, which pauses the loop; otherwise `NONE`."""

    # The place in the timetable
    start: float
    """How far into the timetable a run starts."""
    cycle: float
    repeats_from: Index
    """The stretch that follows the last."""
    stretch: Index
    cycle_start: Date
    """The date that the timetable's time 0 has in the present cycle."""
    next_change: Date

    # Jobs
    free_jobs: int
    jobs_per_event: int
    timers_per_event: int
    """The most jobs, and timers, that one event can add."""
    claims_per_job: int
    ready: int
    """How many are in queues."""
    down: int
    """How many breakdowns are open."""
    down_since: Date

    # People
    free_parties: int
    choice: int
    """Counts the choices of work, to date the marks that each leaves on queues and crews."""
    has_roster_changed: bool
    is_anybody_lingering: bool

    # Where each kind of alarm starts in `alarms`. Those of planned work by the calendar come first.
    position_alarms: Index
    source_alarms: Index
    buffer_alarms: Index

    # The ledger
    rows: int
    most_rows: int
    rows_closed: int
    idle_first: int
    idle_runs: int
    idle_people: int


@dataclass(frozen=True, eq=False)
class Run(SharedTables):
    """The tables of one simulation."""

    state: State
    laws: Laws

    # The timetable
    edges: Floats
    """When each stretch starts, and last when the last one ends."""
    is_open: NDArray[np.bool_]
    open_before: Floats
    """For each calendar and edge, the time for which the calendar has been open."""
    calendars: Table[Meter]
    """The clock of each calendar, which runs while it is open."""

    # Jobs
    kinds: Table[job_records.Kind]
    jobs: Table[job_records.Job]
    free_jobs: Indices
    sources: Table[job_records.Source]
    script: Table[job_records.GivenBreakdown]

    # The agenda
    job_dates: Records
    """Heap of the jobs, by when their stage or their wait ends."""
    date_places: Indices
    timers: Records
    """Heap of deliveries and ends of rest."""
    alarms: Records
    """Tournament of the dates at which work arises, or a buffer runs full or empty."""

    # Machines and lines
    groups: Table[machine_records.Group]
    positions: Table[machine_records.Position]
    machines: Table[machine_records.Machine]
    clocks: Table[machine_records.RunningClock]
    links: Table[machine_records.Link]
    shelves: Indices
    """For each group a ring, from its `first_machine`: the spares on the shelf, or else the empty positions.
    Those that have been there longest come first."""
    lines: Table[machine_records.Line]
    stations: Table[machine_records.Station]
    wear: Records
    """For each group that wears by output, a tournament of the running times at which its positions stop."""

    # Queues
    queues: Table[resource_records.Queue]
    members: Table[resource_records.Member]
    queue_of: Indices
    """By kind, situation, and the number of `call_after` times that the job has waited out."""
    call_after: Floats
    """The different positive values of `call_out.after`, ascending."""
    waiting: Records
    """A heap of jobs for each queue, by key."""
    queue_places: Indices
    in_hand: Records
    """Heap of the jobs that can be preempted, the least urgent first."""
    hand_places: Indices
    sorting: Records
    set_aside: Indices
    """Room to sort and list jobs for a moment."""

    # People
    crews: Table[resource_records.Crew]
    shifts: Table[resource_records.Shift]
    """Stretch by stretch, a row for each crew."""
    turns: Table[resource_records.Turn]
    turn_changes: NDArray[np.int64]
    """Stretch by stretch, the turns that end (as -1 - number) and begin. Last, those on at the start."""
    first_turn_change: Indices
    parties: Table[resource_records.Party]
    free_parties: Indices

    # Equipment and stock
    equipment: Table[resource_records.Equipment]
    needs: Indices
    users: Indices
    parts: Table[resource_records.Part]
    uses: Table[resource_records.Use]
    claims: Table[resource_records.Claim]

    # The books
    accounts: Table[job_records.Account]
    spent: Table[job_records.Spent]
    """Account by account, a row for each stage."""
    time_with_down: Floats
    """The time spent with each number of machines down; one entry, if that is not kept."""
    sample: WaitSample
    ledger: Table[job_records.LedgerRow]
    idle: Table[job_records.IdleRun]
    """For the ledger of one crew, a ring of those who are idle, the longest idle first."""
