"""The random times that a log shows: between breakdowns, running, and under repair."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Indices, machine_numbers
from roundsman.logs.report import Report
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats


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

    @property
    def total(self) -> float:
        """All the time observed, that of the censored included."""
        return float(self.complete.sum() + self.censored.sum())

    def in_units_of(self, seconds: float) -> Self:
        """Convert a sample in seconds to another unit."""
        return replace(
            self, complete=self.complete / seconds, step=self.step / seconds, censored=self.censored / seconds
        )


def _lengths(seconds: Floats) -> Floats:
    """Remove the noise that subtracting two counts from 1970 leaves."""
    return np.round(seconds, 3)


def interarrival_sample(breakdowns: Breakdowns) -> Sample | None:
    """Take the time from each breakdown to the next, anywhere in the plant."""
    gaps = _lengths(np.diff(breakdowns.failed))
    return Sample(gaps, rounding_step(gaps), rows=breakdowns.rows[1:]) if gaps.any() else None


def repair_sample(breakdowns: Breakdowns) -> Sample | None:
    """Take the length of each repair."""
    if breakdowns.repair is None:
        return None
    lengths = _lengths(breakdowns.repair)
    return Sample(lengths, rounding_step(lengths), not breakdowns.repair_is_stated, rows=breakdowns.rows)


def uptime_sample(breakdowns: Breakdowns, report: Report) -> Sample | None:
    """Take the time from the end of each repair to that machine's next breakdown.

    Each machine's last uptime is censored at the log's last breakdown: an export ends there, however late
    its last repairs were closed.
    """
    if breakdowns.machines is None or breakdowns.repair is None:
        return None
    failed, ended = breakdowns.failed, breakdowns.finished
    if ended is None or breakdowns.failed_has_only_dates:
        ended = failed + breakdowns.repair
    machines = machine_numbers(breakdowns.machines)
    order = np.lexsort((ended, failed, machines))
    machines, failed = machines[order], failed[order]
    running_from = _latest_so_far(ended[order], machines)
    same = machines[1:] == machines[:-1]
    uptimes = _lengths(failed[1:] - running_from[:-1])[same]
    rows = np.array(breakdowns.rows)[order][1:][same]

    clock_step = rounding_step(_lengths(np.diff(breakdowns.failed)))
    overlapping = uptimes < (0 if ended is breakdowns.finished else -clock_step)
    if overlapping.any():
        detail = (
            f"{overlapping.sum():,} breakdowns, the first in row {rows[overlapping].min():,}, came while "
            "their machine was still down. They count as breakdowns, but end no uptime, so the repairman "
            "request brings less work than the log."
        )
        report.warn("overlapping_breakdowns", detail, "machine_column")
    uptimes = np.maximum(uptimes[~overlapping], 0)
    if not uptimes.any():
        return None
    unfinished = _lengths(failed.max() - running_from[np.append(~same, True)])
    step = max(rounding_step(uptimes), clock_step)
    return Sample(uptimes, step, censored=unfinished[unfinished > 0], rows=rows[~overlapping].tolist())


def _latest_so_far(times: Floats, groups: Indices) -> Floats:
    """Take the running maximum within each run of ascending group numbers."""
    distinct, ranks = np.unique(times, return_inverse=True)
    latest: Floats = distinct[np.maximum.accumulate(groups * len(distinct) + ranks) % len(distinct)]
    return latest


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
