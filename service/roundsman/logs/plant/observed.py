"""What happened in the plant, by the log alone: waits, the crew at work, and the shares of priorities."""

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Indices
from roundsman.logs.reading.cells.labels import Rank
from roundsman.logs.report import Report
from roundsman.models.base import Floats
from roundsman.models.logs.fit import Observed, PriorityShare

_UNEXPLAINED = 0.25


def _mean(seconds: Floats | None, unit: float, members: Indices | slice = slice(None)) -> float | None:
    return None if seconds is None else float(seconds[members].mean() / unit)


def _under_way(begins: Floats, ends: Floats, instants: Floats) -> Indices:
    """Count the stretches that go on just after each instant."""
    return np.searchsorted(np.sort(begins), instants, "right") - np.searchsorted(
        np.sort(ends), instants, "right"
    )


def observe(breakdowns: Breakdowns, unit: float, report: Report) -> Observed:
    """Sum up the log in time units of so many seconds."""
    failed, started, finished = breakdowns.failed, breakdowns.started, breakdowns.finished
    crew = None
    if started is not None and finished is not None:
        instants = np.unique([failed, started, finished])
        repairs = _under_way(started, finished, instants)
        crew = max(int(repairs.max()), 1)
        waiting = _under_way(failed, started, instants)[:-1] * np.diff(instants)
        needless = waiting[repairs[:-1] < crew].sum()
        if breakdowns.waits is not None and needless > _UNEXPLAINED * waiting.sum():
            detail = (
                f"{needless / waiting.sum():.0%} of the waiting happened with fewer than {crew:,} repairs "
                "under way, the crew of the requests. They will predict less waiting than the log shows. "
                "Look for shifts, travel, waits for parts or a smaller usual crew."
            )
            report.warn("unexplained_waits", detail)
    last = max(times.max() for times in (failed, started, finished) if times is not None)
    return Observed(
        mean_wait=_mean(breakdowns.waits, unit),
        mean_downtime=_mean(breakdowns.downtimes, unit),
        max_concurrent_repairs=crew,
        span=float(last - failed[0]) / unit,
    )


def priority_shares(breakdowns: Breakdowns, ranks: list[Rank], unit: float) -> list[PriorityShare]:
    """Count the breakdowns of each priority, most urgent first."""
    numbers = {rank: number for number, rank in enumerate(sorted(set(ranks)))}
    numbered = np.array([numbers[rank] for rank in ranks])
    waits, shares = breakdowns.waits, []
    for rank, number in numbers.items():
        members = np.flatnonzero(numbered == number)
        shares.append(
            PriorityShare(
                name=rank.name,
                priority=rank.priority,
                count=len(members),
                share=len(members) / len(ranks),
                mean_wait=_mean(waits, unit, members),
                mean_repair_time=_mean(breakdowns.repair, unit, members),
            )
        )
    return shares
