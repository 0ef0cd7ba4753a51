"""What jobs need: people, equipment and parts."""

from roundsman.simulation.crew.kernel.state.meters import Stream
from roundsman.simulation.primitives.records import Date, Index, Record

FIRST_SET_OUT, EQUIPPED, UNEQUIPPED = range(SITUATIONS := 3)
"""What decides a ready job's queue: no team has yet set out for it, or else it holds its equipment or not."""


class Queue(Record):
    """The ready jobs that need the same people, equipment and window. If the first cannot start, none can."""

    team_size: int
    window: Index
    first_member: Index
    end_member: Index
    first_need: Index
    end_need: Index
    passed_in: int
    """The last choice of work that passed it over."""


class Member(Record):
    """A crew that can do the jobs of a queue."""

    crew: Index
    day_crew: int
    """The crew that its people belong to by day, if that can do these jobs too; otherwise `NONE`."""


class CrewTally(Record):
    """People's time, and money times ticks for each time unit."""

    at_work: float
    hands_on: float
    overtime: float
    missing: float
    """Rostered, and not on duty."""
    covering: float
    calls: float
    wages: float
    """What is paid beyond the roster: overtime, replacements and called people, but not their fees."""


class Crew(Record):
    """People who share their skills and their rules."""

    rostered: int
    absent: int
    covering: int
    """How many of the absent have been replaced."""
    resting: int
    """How many are out on a call, or at rest after one."""
    on_duty: int
    busy: int
    """How many of those on duty are at work."""
    overtime: int
    """How many have stayed on."""
    newcomers: int
    """By how many `on_duty` has grown since the last hand-over."""
    usable: int
    """How many the job that is being considered may take."""
    kept_in: int
    """The last choice of work that kept its free people for a job."""
    works_overtime: bool
    max_overtime: float
    overtime_wage: float
    """What somebody is paid who must stay on now."""
    absence: float
    cover: int
    stream: Stream
    is_called: bool
    delay_law: Index
    minimum_time: float
    rest: float
    day_crew: int
    lingering: Index
    """The first party of those called who lost their job at this instant, and may yet get another."""
    since: Date
    tally: CrewTally


class Shift(Record):
    """One crew in one stretch of the timetable."""

    rostered: int
    wage: float
    overtime_wage: float
    """Of somebody who would have left as the stretch starts."""
    cover_wage: float


class Turn(Record):
    """A rostered period, or 24 hours of one, for which each person either comes or is absent."""

    crew: Index
    people: int
    absent: int


class Party(Record):
    """People of one crew on one job, who are paid alike. A job's team is a linked list of parties."""

    crew: Index
    next: Index
    people: int
    is_on_overtime: bool
    overtime_from: Date
    overtime_wage: float

    # Of people who were called out
    here_at: Date
    paid_until: Date
    """The end of the minimum time, which was paid at the call."""
    wage: float


class Equipment(Record):
    """Like pieces, such as bays."""

    pieces: int
    free: int
    first_user: Index
    end_user: Index
    """The kinds of breakdown that need it are listed in these places of `users`."""
    since: Date
    time_in_use: float


class PartTally(Record):
    """Counts of parts and of orders, and the integral of the number on the shelf."""

    claimed: float
    filled: float
    orders: float
    on_hand: float


class Part(Record):
    """A part that is kept in stock."""

    stock: int
    order_size: int
    lead_law: Index
    stream: Stream
    on_hand: int
    position: int
    """The stock position: on the shelf, plus on order, less unmet claims."""
    first_claim: Index
    last_claim: Index
    """The ends of the list of its unmet claims, the most urgent first; 0 if there is none."""
    since: Date
    tally: PartTally


class Use(Record):
    """How many of a part a kind of job takes."""

    part: Index
    quantity: int


class Claim(Record):
    """One job's claim on one part."""

    job: Index
    missing: int
    previous: Index
    next: Index
