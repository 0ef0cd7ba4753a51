"""Groups of machines, and the lines that they form.

A group has *positions*, which produce, and *machines*, which fill them. With spares there are more machines
than positions. Jobs from outside belong to a group without either, which only gives them their hours.
"""

from roundsman.simulation.crew.kernel.state.meters import Meter, Stream
from roundsman.simulation.primitives.records import Date, Index, Reading, Record


class Group(Record):
    """A number of like machines."""

    positions: Index
    spares: Index
    modes: Index
    planned: Index
    first_position: Index
    first_machine: Index
    first_kind: Index
    calendar: Index
    starts_aged: bool
    stopped: int
    """How many of its machines are out, for any job."""
    shelf_first: int
    """Where its ring in `shelves` begins."""
    loss: Meter
    """With spares: the production time lost by a machine that was stopped all along. Its rate is the number
    of empty positions over the number of stopped machines. The base of all three meters is the calendar."""
    short_since: Reading
    time_short: float
    """Tally of the production time in which some position was empty."""

    # In a line
    station: int
    """Its station, or `NONE`."""
    charge: Meter
    """The lost output that is charged to a machine that was stopped all along."""
    wears_by_output: bool
    wear: Meter
    """If it wears by output: the running time of a machine that was never stopped."""
    first_wear_node: Index
    end_wear_node: Index


class Position(Record):
    """A place in which a machine produces."""

    number: Index
    group: Index
    machine: Index
    """The machine that fills it, or that last did."""
    first_clock: Index
    """The clocks of its planned work start here."""
    since: Reading
    """The group's running time when its clocks, and its machine's, were last brought up to date."""
    is_filled: bool


class Machine(Record):
    """A machine, which may be running, stopped or on the shelf."""

    position: Index
    first_clock: Index
    """The clocks of its modes start here."""
    is_running: bool


class RunningClock(Record):
    """The count to the failure of one mode of a machine, or to one item of a position's planned work."""

    stream: Stream
    left: float
    """The running time until it runs out. It is infinite for planned work that counts calendar time."""
    life: float
    """A mode's age when it will fail, so that its age now is `life` less `left`. For planned work, the time
    after the start of a run at which it first falls due."""
    kind: Index
    position: Index
    """Of planned work."""
    job: int
    """The open job of planned work, or `NONE`."""


class Link(Record):
    """What an item of planned work has to do with one mode of its group."""

    renews: bool
    restarted_by: bool


class Line(Record):
    """Stations in series. A demand is one more station, at the end."""

    first: int
    last: int
    pacing: int
    calendar: Index
    full_rate: float
    is_losing: bool
    first_joined: int
    last_joined: int
    """While output is lost: the stations that empty or full buffers join to the pacing station."""


class StationTally(Record):
    """Integrals over production time, and for the level over calendar time."""

    flow: float
    capacity: float
    supply: float
    level: float


class Station(Record):
    """A station, and the buffer after it. Rates are whole numbers, so that equal ones compare as equal."""

    line: Index
    group: int
    """`NONE` for the demand."""
    min_running: int
    machine_rate: float
    capacity: float
    supply: float
    """The flow that it could have if everything after it took all that came."""
    room: float
    """The flow that it could have if it were never starved."""
    flow: float
    size: float
    start_level: float
    level: float
    filling: float
    """The rate at which the level rises."""
    is_empty: bool
    is_full: bool
    since: Date
    tally: StationTally
