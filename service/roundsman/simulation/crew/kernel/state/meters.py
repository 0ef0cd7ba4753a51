"""Two records that others hold: a meter that runs at a changing rate, and a stream of random numbers."""

from roundsman.kernels import inlined
from roundsman.simulation.primitives.keyed import random_bits
from roundsman.simulation.primitives.records import Bits, Reading, Record, signed

LIFE, WORK, LUCK, CHOICE = range(4)
"""The purposes of a stream's numbers, which take turns. A gap between arrivals counts as a life."""


class Meter(Record):
    """A clock that runs at some rate of another clock, its base. It showed `value` when that read `since`."""

    value: Reading
    since: Reading
    rate: float


@inlined
def read(meter: Meter, base: float) -> float:
    """Read a meter, given what its base reads now."""
    return meter.value + (base - meter.since) * meter.rate


@inlined
def set_rate(meter: Meter, base: float, rate: float) -> None:
    """Let a meter run at another rate from now on."""
    meter.value, meter.since, meter.rate = read(meter, base), base, rate


class Stream(Record):
    """The random numbers of one thing, such as one mode of one machine. Nothing else draws from them."""

    name: Bits
    """Follows from the seed, and from what the thing is."""
    key: Bits
    """Follows from the name, the replication and the review."""
    lives: int
    """How many lives have been drawn with this key."""
    jobs: int
    """How many jobs have been drawn with this key."""
    life_ahead: float
    work_ahead: float
    """The next life and the next work, if they have been drawn ahead; otherwise 0. That changes no number.

    A draw is a long chain of steps that each wait for the last. If it is made an event before it is needed,
    the processor works on it beside other things.
    """


@inlined
def rekey(stream: Stream, epoch: int) -> None:
    """Start a stream on the numbers of a replication and review."""
    stream.key, stream.lives, stream.jobs = random_bits(stream.name, epoch), 0, 0
    stream.life_ahead = stream.work_ahead = 0.0


@inlined
def bits_of(stream: Stream, count: int, purpose: int) -> int:
    """Give the random bits of a stream's n-th life or job, for one purpose."""
    bits: int = random_bits(stream.key, signed(4 * count + purpose))
    return bits
