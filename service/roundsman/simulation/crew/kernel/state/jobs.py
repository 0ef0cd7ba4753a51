"""Jobs, their kinds, the sources from which they arrive, and the accounts in which their time is booked."""

from enum import IntEnum

from roundsman.simulation.crew.kernel.state.meters import Stream
from roundsman.simulation.primitives.records import Bits, Date, Index, Reading, Record

NO_LAW = 0
"""In place of the number of a law, for a time that a job does not have."""
NONE = -1
"""In place of a row's number, in a field that has a sign."""

PRIORITY_STEP = 2.0**33
"""A job's key is its priority times this, plus its serial number, which is always less."""
LOWEST_PRIORITY = 2.0**20 - 2
"""The priority of work that ranks below every breakdown."""
MOST_FRUITLESS_JOURNEYS = 10_000
"""A job whose teams are interrupted on their way so many times in a row will never be done."""


class Stage(IntEnum):
    """Where a job stands. Before `WORKING` its hands-on work has not begun."""

    AWAITING_PARTS = 0
    READY = 1
    ON_THE_WAY = 2
    WORKING = 3
    RETURNING = 4
    """A team is on its way to work that was interrupted."""
    WRAPPING_UP = 5
    SUSPENDED = 6
    CLOSED = 7


STAGES = len(Stage)


class Kind(Record):
    """A failure mode, an item of planned work, a class of a queue, or a backlog."""

    priority: float
    team_size: int
    group: Index
    work_law: Index
    delay_law: Index
    travel_law: Index
    wrap_up_law: Index
    first_use: Index
    end_use: Index
    """The parts that it takes are these rows of `uses`."""
    first_need: Index
    end_need: Index
    """The equipment that it takes is listed in these places of `needs`."""
    start_within: float
    end_within: float
    """A job is in time if it starts, and ends, within these times of arising."""
    is_breakdown: bool
    is_planned: bool
    stops_machine: bool

    # Of a failure mode
    life_law: Index
    age_kept: float
    chance: float
    """Its share of the group's breakdowns."""
    starts_new: bool
    """Whether planned work renews it, so that its age at a random moment has no known law."""

    # Of planned work
    every: float
    first_link: Index
    on_running_clock: bool
    counts_from_done: bool

    # Of breakdowns that need equipment
    unequipped: int
    """How many of its jobs are ready, and hold no equipment."""
    lacking: int
    """How many kinds of equipment that it needs have no piece free."""
    loss_since: Reading
    charge_since: Reading


class Job(Record):
    """One repair, piece of planned work or backlog job. The record is used again once the job is closed."""

    number: Index
    kind: Index
    routing: Index
    """Its row of `queue_of`: its kind, unless a forecast gives it a priority of its own."""
    stage: Index
    account: Index
    clock: Index
    """The clock of its mode or planned work."""
    machine: Index
    position: Index
    queue: Index
    team: Index
    """The first of its parties; 0 while nobody has it in hand."""
    row: int
    """Its row of the ledger, or `NONE`."""
    priority: float
    key: float
    """The job with the least key is served first."""
    serial: int
    luck: Bits
    """The key of its random times other than the work: the parts delay, travel, calls and the wrap-up."""
    work: float
    left: float
    """The hands-on time that remained when it was last put down."""
    born: Date
    ready_at: Date
    """When it first became ready."""
    ends_at: Date
    """When the stage that its team is in will end."""
    wait_to_start: float
    since: Date
    """When its time was last booked. The next two are its group's meters at that moment."""
    loss_since: Reading
    charge_since: Reading
    missing: int
    """What it still waits for: each unmet claim on stock, and its parts delay."""
    set_outs: int
    last_worked: int
    """The number of set-outs when it was last worked on."""
    is_counted: bool
    """Whether it enters the means for each job."""
    is_awaited: bool
    """Whether a run that has passed its horizon goes on until this job is closed."""
    is_queued: bool
    has_date: bool
    """Whether it is on the agenda."""
    has_claims: bool
    holds_equipment: bool


class Source(Record):
    """A stream of jobs from outside."""

    stream: Stream
    gap_law: Index
    """With `NO_LAW`, the jobs are those of the `script`."""
    batch_law: Index
    class_law: Index
    first_kind: Index
    kind_ahead: Index
    """The kind of the next job, if its work has been drawn ahead."""
    calendar: Index
    """The time to the next arrival runs only while this is open."""
    batch_left: int


class GivenBreakdown(Record):
    """One breakdown of a replay."""

    gap: float
    work: float
    kind: Index


class Account(Record):
    """The counts and sums over the ended jobs of one kind."""

    done: float
    delayed: float
    in_time: float
    waits_to_start: float
    work: float
    missed: float
    """Planned jobs that were missed or dropped."""
    called_time: float
    """The time that called-out people spent on these jobs."""
    lost_for_equipment: float
    charged_for_equipment: float
    """The part of what ready jobs lost, and were charged, while their equipment was not free."""


class Spent(Record):
    """What the jobs of one account spent in one stage."""

    time: float
    lost: float
    """Production time. It is kept only where calendars or spares make it differ from `time`."""
    charged: float
    """The lost output of a line."""


COUNTED, UNCOUNTED, COUNTED_LATE, UNCOUNTED_LATE, IGNORED = range(PAGES := 5)
"""The pages of the accounts, each with a row for every kind. The last three are for what happens after the
horizon: to awaited jobs, and to the others."""


class LedgerRow(Record):
    """What happened to one job. Its times are counted from the start of the run, and are NaN until known."""

    arose: float
    ready: float
    set_out: float
    start: float
    end: float
    closed: float
    work: float
    lost: float
    idle_before: float
    crews: int
    """A bit for each crew that had people on it."""
    queue_length: int
    interruptions: int
    kind: Index
    machine: Index


class IdleRun(Record):
    """Repairmen who fell idle at the same moment."""

    since: Date
    people: int
