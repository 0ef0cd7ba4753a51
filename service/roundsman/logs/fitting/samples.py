"""The random times that a log shows: between breakdowns, running, and under repair."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Mask, latest_so_far
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats

_FEWEST_UPTIMES = 20
_MANY_UNFINISHED = 10
_IMPLAUSIBLE = 0.001
"""A silence is implausible if the chance that any uptime of the log is so long is below this."""


@dataclass(frozen=True)
class Sample:
    """Observations of one random time."""

    complete: Floats
    step: float
    """The step to which they were rounded."""
    from_clocks: bool = True
    """Whether each is the difference of two rounded readings, rather than a rounded length."""
    censored: Floats = field(default_factory=lambda: np.empty(0))
    """The lengths so far of those that had not ended."""
    rows: Sequence[int] = ()
    """For each complete one, the row of the breakdown to which it belongs."""
    time_per_breakdown: float | None = None
    """For uptimes: all the running time over the number of breakdowns, each machine's first included. In a
    plant that has long been running, that estimates the mean uptime whatever its distribution."""

    @property
    def is_short(self) -> bool:
        """Whether so many uptimes had not ended that the log cannot show the tail of their distribution."""
        return self.has_many_unfinished and len(self.censored) >= len(self.complete) / 2

    @property
    def has_many_unfinished(self) -> bool:
        """Whether they are uptimes, of which enough had not ended to sway a fit."""
        return self.time_per_breakdown is not None and len(self.censored) >= _MANY_UNFINISHED

    @property
    def total(self) -> float:
        """All the time observed, that of the censored included."""
        return float(self.complete.sum() + self.censored.sum())

    def in_units_of(self, seconds: float) -> Self:
        """Convert a sample in seconds to another unit."""
        return replace(
            self,
            complete=self.complete / seconds,
            step=self.step / seconds,
            censored=self.censored / seconds,
            time_per_breakdown=self.time_per_breakdown and self.time_per_breakdown / seconds,
        )


def sample_of(seconds: Floats, from_clocks: bool = True, rows: Sequence[int] = ()) -> Sample:
    """Make a sample of lengths, without the noise that subtracting two counts from 1970 leaves."""
    lengths = np.round(seconds, 3)
    return Sample(lengths, rounding_step(lengths), from_clocks, rows=rows)


def interarrival_sample(arrivals: Floats, rows: list[int]) -> Sample | None:
    """Take the time from each breakdown to the next, anywhere in the plant."""
    order = np.argsort(arrivals, kind="stable")
    gaps = sample_of(np.diff(arrivals[order]), rows=np.array(rows)[order[1:]].tolist())
    return gaps if gaps.complete.any() else None


def repair_sample(breakdowns: Breakdowns) -> Sample | None:
    """Take the length of each repair."""
    if breakdowns.repair is None:
        return None
    return sample_of(breakdowns.repair, not breakdowns.repair_is_stated, breakdowns.rows)


class Uptimes(NamedTuple):
    """The times that machines ran, in seconds."""

    complete: Floats
    """From the end of a repair to that machine's next breakdown."""
    ended_by: Indices
    """For each of those, the index of that breakdown."""
    silences: Floats
    """For each machine by its number, from its last repair to the log's last breakdown; 0 if still down."""
    has_known_start: Mask
    """For each complete one, whether the log tells the end of the repair before it."""


def uptimes_of(
    failed: Floats, ended: Floats, is_complete: Mask, machines: Indices, fleet_size: int
) -> Uptimes:
    """Follow each machine through its breakdowns. One that never broke is silent for as long as the log.

    The log is taken to end at its last breakdown: an export ends there, however late its repairs were closed.
    """
    order = np.lexsort((ended, failed, machines))
    machines, failed = machines[order], failed[order]
    running_from = latest_so_far(ended[order], machines)
    follows = machines[1:] == machines[:-1]
    is_last = np.append(~follows, True)
    silences = np.full(fleet_size, np.ptp(failed))
    silences[machines[is_last]] = np.maximum(failed.max() - running_from[is_last], 0)
    complete = np.maximum(failed[1:] - running_from[:-1], 0)[follows]
    return Uptimes(complete, order[1:][follows], silences, is_complete[order[:-1]][follows])


def uptime_sample(
    complete: Floats,
    unfinished: Floats,
    clock_step: float,
    time_per_breakdown: float,
    rows: Sequence[int] = (),
) -> Sample | None:
    """Make a sample of uptimes, which are no finer than the clock of the breakdowns."""
    sample, unfinished = sample_of(complete, rows=rows), np.round(unfinished, 3)
    if not sample.complete.any():
        return None
    return replace(
        sample,
        step=max(sample.step, clock_step),
        censored=unfinished[unfinished > 0],
        time_per_breakdown=time_per_breakdown,
    )


def longest_plausible(uptimes: Floats) -> float:
    """Return the longest uptime that the complete ones make plausible; infinite if they are too few to say.

    The m longest exceed the next one, u, by a total of x. If such excesses are exponential, the expected
    number of uptimes past u + y is m (1 + y / x)^-m, which allows for the chance in x. Where uptimes vary
    more than exponential ones, the same is applied to their logarithms, as for a Pareto tail.
    """
    count = min(len(uptimes) // 4, 30)
    longest = np.sort(uptimes)[-count - 1 :]
    if len(uptimes) < _FEWEST_UPTIMES or not longest[0]:
        return np.inf
    is_heavy = uptimes.std() > 1.2 * uptimes.mean()
    tail = np.log(longest) if is_heavy else longest
    limit = tail[0] + np.sum(tail - tail[0]) * ((count / _IMPLAUSIBLE) ** (1 / count) - 1)
    return float(max(np.exp(min(limit, 100)) if is_heavy else limit, 1.5 * longest[-1]))


def split_batches(gaps: Sample) -> tuple[Indices, Sample] | None:
    """Return the sizes of batches and the times between them, if ties are more than rounding explains.

    Rounding gives about half as many gaps of 0 as of one step; in a Poisson stream their share is about
    step / (2 mean).
    """
    apart = gaps.complete > 0
    ties = int(np.sum(~apart))
    one_step = np.sum(apart & (gaps.complete < 1.5 * gaps.step))
    by_chance = len(apart) * gaps.step / (2 * gaps.complete.mean())
    if ties < max(5 * (one_step + 1), 3 * by_chance + 5, 0.02 * len(apart)):
        return None
    sizes = np.diff(np.flatnonzero(np.concatenate([[True], apart, [True]])))
    return sizes, Sample(gaps.complete[apart], gaps.step)
