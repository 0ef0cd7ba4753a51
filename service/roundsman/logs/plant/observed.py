"""What happened in the plant, by the log alone: waits, time lost, the crew at work, and the priorities."""

import numpy as np

from roundsman.logs.calendars.week import ALWAYS
from roundsman.logs.plant.crews import Staff, most_at_once
from roundsman.logs.plant.fleet import Fleet
from roundsman.logs.plant.history import History
from roundsman.logs.reading.breakdowns import Breakdowns, Indices
from roundsman.logs.reading.cells.priorities import Rank
from roundsman.models.base import Floats
from roundsman.models.logs.fit import Observed, PriorityShare


def _mean(seconds: Floats | None, unit: float, members: Indices | slice = slice(None)) -> float | None:
    return None if seconds is None else float(seconds[members].mean() / unit)


def observe(history: History, fleet: Fleet | None, staff: Staff | None, unit: float) -> Observed:
    """Sum up the log in time units of so many seconds. Rates and shares are from first breakdown to last."""
    production = history.hours.production
    # The log's own times know of clock changes. Closed days, and worked-out times, need the plant's clock.
    on_wall = history.breakdowns.worked_out or production.closures
    breakdowns, incomplete = (
        (history.breakdowns, history.incomplete)
        if on_wall
        else (history.reading.breakdowns, history.reading.incomplete)
    )
    failed, started, finished = (
        np.append(breakdowns.failed, incomplete.failed),
        breakdowns.started,
        breakdowns.finished,
    )
    last = max(times.max() for times in (failed, started, finished) if times is not None)
    clock = ALWAYS.closed_on(production.closures).clock

    def mean_time_to(times: Floats | None) -> float | None:
        if times is None or breakdowns.waits_are_hidden:
            return None
        return _mean(clock(times) - clock(breakdowns.failed), unit)

    def length_to(end: float) -> float:
        """A closed day takes its share of the week's production with it, and so a share of the weekend."""
        ends = np.array([failed.min(), end])
        closed = np.ptp(production.closed_on(()).clock(ends)) - np.ptp(production.clock(ends))
        return (
            max(float(np.ptp(ends) - closed * 168 / production.hours), float(np.ptp(production.clock(ends))))
            / unit
        )

    length, wait = length_to(failed.max()), mean_time_to(started)
    return Observed(
        mean_wait=wait,
        mean_downtime=mean_time_to(finished),
        max_concurrent_repairs=None
        if started is None or finished is None
        else most_at_once(started, finished),
        span=length_to(last),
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
