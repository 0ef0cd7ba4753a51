"""Distributions as records that a kernel can draw from, in whole ticks: afresh, or given an age.

A draw takes 64 random bits, and wherever it can it inverts the distribution function. So the same bits give
nearly the same time from nearly the same law, which is what makes paired runs alike.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.models import distributions as times
from roundsman.models.base import Floats
from roundsman.simulation.primitives.gamma import gamma_beyond
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.keyed import random_bits, uniform
from roundsman.simulation.primitives.quantile_tables import LOG_EXPONENTIAL, NORMAL, exponential_of, quantile
from roundsman.simulation.primitives.records import signed, unsigned
from roundsman.simulation.primitives.ticks import Clock

EXPONENTIAL, WEIBULL, LOGNORMAL, TABLE, GAMMA, UNIFORM, TRIANGULAR, HYPEREXPONENTIAL = range(8)

LAW = np.dtype(
    [(name, np.float64) for name in ("scale", "shape", "low", "mode", "high")]
    + [(name, np.int64) for name in ("family", "first", "end")]
)
"""An exponential, Weibull or lognormal time is `scale` x exp(`shape` x Z), where Z is the logarithm of an
exponential, or a normal, variable. The values of a table, or the means of a hyperexponential's branches, are
the entries from `first` up to `end`."""

ENTRY = np.dtype([(name, np.float64) for name in ("value", "chance", "tail", "weighted_tail")])
"""`tail` is the chance of this value or a later one, and `weighted_tail` their share of the mean."""

_LOG_QUANTILES = np.array([LOG_EXPONENTIAL, LOG_EXPONENTIAL, NORMAL])
"""The table of Z for each of the first three families."""
_DEEP_TAIL = 3.0
"""So many standard deviations out, a normal tail is drawn by rejection."""


class Laws(NamedTuple):
    """The distributions of a plant. A kernel names one by its index in `records`."""

    records: Records
    entries: Records


class Choice(NamedTuple):
    """A law of something other than a time, such as the size of a batch. Its values are drawn as they are."""

    values: Floats
    chances: Floats


def law_tables(distributions: Sequence[times.RandomTime | Choice], clock: Clock) -> Laws:
    """Describe each distribution in ticks."""
    records, tables = np.zeros(len(distributions), LAW), [np.zeros(0, ENTRY)]
    first_use: dict[int, int] = {}
    entries = 0
    for index, time in enumerate(distributions):
        if first_use.setdefault(id(time), index) < index:
            records[index] = records[first_use[id(time)]]
        elif (table := _describe(records[index], time, clock)) is not None:
            records[index]["first"], records[index]["end"] = entries, entries + len(table)
            tables.append(table)
            entries += len(table)
    return Laws(records, np.concatenate(tables))


def _describe(law: Any, time: times.RandomTime | Choice, clock: Clock) -> Records | None:
    """Fill in a record, and return the entries that it needs, if any."""
    unit = clock.ticks_per_unit
    if isinstance(time, Choice):
        law["family"] = TABLE
        return _entries(*time)
    if atoms := time.atoms():
        law["family"] = TABLE
        return _entries(clock.ticks(atoms[0]), atoms[1])
    if time.is_exponential:
        law["family"], law["scale"], law["shape"] = EXPONENTIAL, time.mean_time * unit, 1.0
    elif isinstance(time, times.Weibull):
        law["family"], law["scale"], law["shape"] = WEIBULL, time.characteristic_life * unit, 1 / time.shape
    elif isinstance(time, times.Lognormal):
        center, spread = time.log_parameters
        law["family"], law["scale"], law["shape"] = LOGNORMAL, math.exp(center) * unit, spread
    elif isinstance(time, times.Erlang | times.Gamma):
        shape = time.phases if isinstance(time, times.Erlang) else time.cv**-2
        law["family"], law["scale"], law["shape"] = GAMMA, time.mean * unit / shape, shape
    elif isinstance(time, times.Uniform):
        law["family"], law["low"], law["high"] = UNIFORM, time.low * unit, time.high * unit
    elif isinstance(time, times.Triangular):
        law["family"], law["low"], law["high"] = TRIANGULAR, time.low * unit, time.high * unit
        law["mode"] = time.mode * unit
    else:
        assert isinstance(time, times.Hyperexponential)
        law["family"] = HYPEREXPONENTIAL
        means, chances = time.branches()
        return _entries(means * unit, chances)
    return None


def _entries(values: Floats, chances: Floats) -> Records:
    entries = np.zeros(len(values), ENTRY)
    entries["value"], entries["chance"] = values, chances
    entries["tail"] = np.cumsum(chances[::-1])[::-1]
    entries["weighted_tail"] = np.cumsum((values * chances)[::-1])[::-1] / (values @ chances or 1)
    return entries


@inlined
def draw(laws: Laws, index: Any, bits: Any) -> Any:
    """Draw a time. A continuous one takes at least a tick, so that it makes no false tie."""
    law, u = laws.records[index], uniform(bits)
    if law.family <= LOGNORMAL:  # One path serves all three, so a mix of them costs no mispredicted branch.
        time = law.scale * exponential_of(law.shape * quantile(_LOG_QUANTILES[unsigned(law.family)], u))
    elif law.family == TABLE:
        return _pick(laws, law, u)
    elif law.family == HYPEREXPONENTIAL:
        time = -_pick(laws, law, uniform(random_bits(bits, 0))) * math.log(u)
    else:
        return draw_remaining(laws, signed(index), bits, 0.0)
    return max(np.rint(time), 1.0)


@inlined
def draw_choice(laws: Laws, index: Any, bits: Any) -> Any:
    """Draw from a `Choice` of whole numbers."""
    return np.uint32(_pick(laws, laws.records[index], uniform(bits)))


@subroutine
def draw_remaining(laws: Laws, index: int, bits: Any, age: float) -> Any:
    """Draw what is left of a time that has lasted longer than `age`; 0 if it cannot have."""
    law, u = laws.records[index], uniform(bits)
    if law.family == EXPONENTIAL:
        left = -law.scale * math.log(u)
    elif law.family == WEIBULL:
        hazard = (age / law.scale) ** (1 / law.shape)
        if hazard > 1:
            left = age * math.expm1(law.shape * math.log1p(-math.log(u) / hazard))
        else:
            left = law.scale * (hazard - math.log(u)) ** law.shape - age
    elif law.family == LOGNORMAL:
        left = (
            law.scale * math.exp(law.shape * _normal_beyond(math.log(age / law.scale) / law.shape, bits))
            - age
        )
    elif law.family == GAMMA:
        left = law.scale * gamma_beyond(law.shape, age / law.scale, bits) - age
    elif law.family == HYPEREXPONENTIAL:
        left = -_branch_given_age(laws, law, uniform(random_bits(bits, 0)), age) * math.log(u)
    elif law.family == TABLE:
        first = law.first + np.searchsorted(laws.entries["value"][law.first : law.end], age, side="right")
        if first == law.end:
            return 0.0
        chosen = _last_above(laws.entries["tail"], first, law.end, u * laws.entries[first].tail)
        return laws.entries[chosen].value - age
    elif age >= law.high:
        return 0.0
    elif law.family == UNIFORM:
        left = law.high - u * (law.high - max(age, law.low)) - age
    else:
        left = _triangular_beyond(law, u, age) - age
    return max(np.rint(left), 1.0)


@subroutine
def draw_interval_met(laws: Laws, index: int, bits: Any) -> Any:
    """Draw the whole length of the interval that a random moment falls in: long ones are met more often.

    Its density is the law's, times the length. A uniform share of it is then the age at that moment.
    """
    law, u = laws.records[index], uniform(bits)
    if law.family == EXPONENTIAL:
        time = -law.scale * math.log(u * uniform(random_bits(bits, 0)))
    elif law.family == WEIBULL:
        time = law.scale * gamma_beyond(1 + law.shape, 0.0, bits) ** law.shape
    elif law.family == LOGNORMAL:
        time = law.scale * math.exp(law.shape * (law.shape + quantile(NORMAL, u)))
    elif law.family == GAMMA:
        time = law.scale * gamma_beyond(1 + law.shape, 0.0, bits)
    elif law.family == UNIFORM:
        time = math.sqrt(law.high**2 - u * (law.high**2 - law.low**2))
    elif law.family == TRIANGULAR:
        time, tries = _triangular_beyond(law, u, 0.0), 0
        while uniform(random_bits(bits, tries)) * law.high > time:
            time, tries = _triangular_beyond(law, uniform(random_bits(bits, tries + 1)), 0.0), tries + 2
    else:
        time = laws.entries[_last_above(laws.entries["weighted_tail"], law.first, law.end, u)].value
        if law.family == HYPEREXPONENTIAL:
            time *= -math.log(uniform(random_bits(bits, 0)) * uniform(random_bits(bits, 1)))
    return max(np.rint(time), 1.0)


@inlined
def _pick(laws: Laws, law: Any, chance: float) -> Any:
    """Give the value of the last of a law's entries whose tail is above a chance, without a branch on it."""
    first, span = np.uint64(law.first), np.uint64(law.end - law.first)
    while span > 1:
        half = span >> np.uint64(1)
        first += half * np.uint64(laws.entries[first + half].tail > chance)
        span -= half
    return laws.entries[first].value


@inlined
def _last_above(tails: Floats, first: Any, end: Any, chance: float) -> Any:
    """Find the last of some falling tails that is above a chance, or else the first."""
    while end - first > 1:
        middle = (first + end) >> 1
        first, end = (middle, end) if tails[middle] > chance else (first, middle)
    return first


@inlined
def _normal_beyond(least: float, bits: Any) -> Any:
    """Draw a standard normal value, given that it is above `least`.

    The deep tail follows Marsaglia (1964), "Generating a variable from the tail of the normal distribution".
    """
    if least < _DEEP_TAIL:
        return quantile(NORMAL, uniform(bits) * math.erfc(least / math.sqrt(2.0)) / 2)
    tries = 0
    while True:
        value = math.sqrt(least**2 - 2 * math.log(uniform(random_bits(bits, tries))))
        if uniform(random_bits(bits, tries + 1)) * value <= least:
            return value
        tries += 2


@inlined
def _branch_given_age(laws: Laws, law: Any, u: float, age: float) -> Any:
    """Pick a branch's mean. Each chance is weighed by its survival, relative to the slowest branch's."""
    slowest, whole = laws.entries[law.end - 1].value, 0.0
    for entry in laws.entries[law.first : law.end]:
        whole += entry.chance * math.exp(age / slowest - age / entry.value)
    rest = u * whole
    for entry in laws.entries[law.first : law.end]:
        rest -= entry.chance * math.exp(age / slowest - age / entry.value)
        if rest < 0:
            return entry.value
    return slowest


@inlined
def _triangular_beyond(law: Any, u: float, age: float) -> Any:
    width, rise, fall = law.high - law.low, law.mode - law.low, law.high - law.mode
    if age <= law.low:
        above = u
    elif age < law.mode:
        above = u * (1 - (age - law.low) ** 2 / (width * rise))
    else:
        above = u * (law.high - age) ** 2 / (width * fall)
    if above * width < fall:
        return law.high - math.sqrt(above * width * fall)
    return law.low + math.sqrt((1 - above) * width * rise)
