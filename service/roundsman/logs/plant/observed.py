"""What happened in the plant, by the log alone: waits, time lost, the crew at work, and the priorities."""

import numpy as np

from roundsman.logs.plant.crews import Staff, most_at_once
from roundsman.logs.plant.fleet import Fleet
from roundsman.logs.reading.breakdowns import Breakdowns, Indices
from roundsman.logs.reading.cells.priorities import Rank
from roundsman.models.base import Floats
from roundsman.models.logs.fit import Observed, PriorityShare


def _mean(seconds: Floats | None, unit: float, members: Indices | slice = slice(None)) -> float | None:
    return None if seconds is None else float(seconds[members].mean() / unit)


def observe(breakdowns: Breakdowns, fleet: Fleet | None, staff: Staff | None, unit: float) -> Observed:
    """Sum up the log in time units of so many seconds. Rates and shares are from first breakdown to last."""
    failed, started, finished = breakdowns.failed, breakdowns.started, breakdowns.finished
    last = max(times.max() for times in (failed, started, finished) if times is not None)
    length, wait = float(np.ptp(failed)) / unit, _mean(breakdowns.waits, unit)
    return Observed(
        mean_wait=wait,
        mean_downtime=_mean(breakdowns.downtimes, unit),
        max_concurrent_repairs=None
        if started is None or finished is None
        else most_at_once(started, finished),
        span=float(last - failed.min()) / unit,
        availability=fleet.availability if fleet and breakdowns.downtimes is not None else None,
        breakdown_rate=(len(failed) - 1) / length if length else None,
        utilization=staff.utilization if staff else None,
        mean_wait_to_start=wait,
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
