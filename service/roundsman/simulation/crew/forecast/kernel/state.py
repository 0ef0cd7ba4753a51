"""The records of a forecast: what a long run showed, what is told, and what the replications bring."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.simulation.primitives.laws import Laws
from roundsman.simulation.primitives.records import Bits, Index, Record, Table


class SeenClock(Record):
    """One clock of a position, or of the machine in it, in one snapshot."""

    reading: float
    """A mode's age, or the time left until planned work falls due. NaN if its machine was stopped."""
    work_left: float
    """Of planned work that was open; otherwise NaN."""
    open_for: float
    ready_in: float
    """The time until that work had its parts."""
    has_set_out: bool


class SeenShelf(Record):
    """One part in one snapshot, without the unmet claims and the orders that will meet them."""

    on_hand: int
    first_order: int
    end_order: int
    """Its open orders are these rows of `orders`, the soonest first."""


class SeenOrder(Record):
    """An open order."""

    shelf: int
    due_in: float


class SeenClaim(Record):
    """An unmet claim on stock."""

    shelf: int
    units: int
    """The parts that must come for it and for the claims before it."""
    clock: int
    """For planned work, its row of `clocks`; otherwise `NONE`."""


class Snapshots(NamedTuple):
    """A long run at many moments that are like `now`. The tables hold one snapshot after another."""

    clocks: Table[SeenClock]
    shelves: Table[SeenShelf]
    orders: Table[SeenOrder]
    levels: Floats
    """A row for each snapshot, and a column for each station: its buffer's level as a share of its room."""


class Listed(Record):
    """A machine that is down now. They are in order of how long, and equals in the order of the request."""

    key: Bits
    """Of its random numbers, which no scenario changes."""
    row: Index
    """Its place in the request, which is also its row of the ledger."""
    machine: Index
    position: Index
    planned_clock: int
    """The clock of the planned work that has it stopped, or `NONE`."""
    first_cause: Index
    end_cause: Index
    down_for: float
    repaired_for: float
    has_begun: bool
    is_in_hand: bool
    claims_stock: bool
    remaining_law: int
    """The law of its work left among the forecast's own, or `NONE`."""
    priority: float
    """0 for that of its mode."""
    job: Index
    is_given_up: bool
    """Whether some replication had to end before it was back."""


class Cause(Record):
    """One explanation of a listed machine."""

    chance: float
    kind: Index
    routing: Index
    """Its row of the kernel's `queue_of`."""
    wait_law: int
    """The law of its wait for parts among the forecast's own, or `NONE` if they are here."""
    waited: float
    """How long that wait has lasted or, if its parts are here, how long they have been."""
    shows_bare_shelf: bool


class OvertimeLevel(Record):
    """When a crew last had more people on duty than it has now."""

    crew: Index
    people: int
    ago: float
    wage: float


class Shelf(Record):
    """What is told of one part. Its orders are rows of `Present.orders`."""

    on_hand: int
    """`NONE` if it is not told."""
    has_orders: bool
    first_order: int
    end_order: int
    is_bare: bool
    """In this replication: whether a listed machine still waits for it."""


class Present(NamedTuple):
    """What is known of the plant's state now."""

    laws: Laws
    listed: Table[Listed]
    causes: Table[Cause]
    stops: NDArray[np.uint32]
    """The positions whose machines are taken out, in turn, to leave the listed ones down."""
    reach: NDArray[np.int64]
    overtime: Table[OvertimeLevel]
    """See `in_hand.Reach` for these two."""
    readings: Floats
    """For each clock, the age or the time left that was told; otherwise NaN."""
    is_tied: NDArray[np.bool_]
    """For each kind, whether its clocks depend on others, so that only a snapshot can give their readings."""
    sources: NDArray[np.int64]
    """In this replication: for each clock of planned work, its row among the snapshots' clocks, or `NONE`."""
    shelves: Table[Shelf]
    orders: Floats
    is_level_told: NDArray[np.bool_]
    open_jobs: NDArray[np.int64]
    """For each backlog."""


class Phase(IntEnum):
    """How far a replication has come."""

    STARTING = 0
    BEFORE_HORIZON = 1
    FOLLOWING = 2
    """Past the horizon the plant runs on, until the machines that stopped by then are back."""
    DRAINING = 3
    """Then nothing new arises, and the planned work and backlog that arose by the horizon are finished."""


class Course(Record):
    """The scalars of a forecast."""

    key: Bits
    phase: int
    done: int
    """Replications that have ended."""
    batch_end: int
    replications: int
    probe: int
    may_be_overtaken: bool
    """Whether work that arises after the horizon can delay work that arose before it."""
    follows_new_breakdowns: bool
    allowance: int
    """The effort that all replications may still spend past the horizon."""
    reserve: int
    """The last of the allowance, which is kept for the listed machines."""
    most_for_one: int
    """The effort that one replication may spend in a phase there."""
    left_in_phase: int
    followed: int
    """How many replications, from the first, were followed past the horizon for as long as they needed."""
    is_cut_short: bool
    """Whether some replication could not finish the jobs that arose by the horizon."""


class Outcomes(NamedTuple):
    """What the replications bring. Each table but the first four has a row for each replication."""

    course: Table[Course]
    probe_times: Floats
    """The last is the horizon."""
    times_down: NDArray[np.int64]
    """How often each number of machines (a column) was down at each probe."""
    down_in_block: Floats
    """For each block of replications, the sum of the numbers down at each probe."""
    prices: Floats
    """What one unit of each of the kernel's tallies adds to each total."""
    tallies: Floats
    """Those tallies at the start of the replication."""
    totals: Floats
    returns: Floats
    """When each listed machine was back; infinite if the replication ended before."""
