"""The figures of breakdowns: how often they come, and how long they wait."""

from collections.abc import Sequence

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.measures.crews import duty_on_site, work_on_site
from roundsman.simulation.crew.measures.reading import Figures, Missed, Reading


def breakdown_figures(
    reading: Reading, starts: Sequence[int] | None = None, other_work: Floats | float = 0.0
) -> Figures:
    """Estimate the figures of each mode or class, or of each run of them from one of `starts` to the next.

    `other_work` is people's time that counts in the `utilization` as well.
    """
    kinds, missed = reading.totals.kinds.of(reading.breakdowns), reading.missed
    at_work = work_on_site(reading)[:, reading.breakdowns]
    if starts is not None:
        kinds, at_work = kinds.united(starts), np.add.reduceat(at_work, starts, axis=-1)
        missed = Missed(*(reading.by_rates(amounts, starts) for amounts in missed))
    done, ratio, rate = kinds.done, reading.ratio, reading.rate
    # Without hours or spares all downtime is lost, and the two means agree to the last digit.
    lost_time = np.where(_loses_all_downtime(reading, starts), kinds.waits + kinds.work, kinds.lost_time)
    figures = {
        "breakdown_rate": rate(done, missed.arrivals),
        "machines_down": rate(kinds.waiting + kinds.working, missed.downtime),
        "machines_waiting": rate(kinds.waiting, missed.waiting),
        "machines_waiting_to_start": rate(kinds.unstarted, missed.waiting),
        "mean_downtime": ratio(kinds.waits + kinds.work, done, missed.waits + missed.work),
        "mean_lost_time": ratio(lost_time, done, missed.waits + missed.work),
        "mean_wait": ratio(kinds.waits, done, missed.waits),
        "mean_wait_to_start": ratio(kinds.waits_to_start, done, missed.waits),
        "wait_probability": ratio(kinds.delayed, done, missed.delays, 1.0),
        "utilization": ratio(at_work + other_work, duty_on_site(reading), missed.working, 1.0),
    }
    if reading.plant.response_time is not None:
        figures["response_share"] = ratio(kinds.in_time, done, missed.delays, 1.0)
    return figures


def add_wait_quantiles(reading: Reading, owners: Sequence[tuple[Figures, Sequence[int]]]) -> None:
    """Add to some figures the quantiles of the wait to start, each over the modes or classes beside it."""
    engine = reading.engine
    found = wait_sample.quantiles(
        engine.run.sample, engine.clock, reading.batches, [kinds for _, kinds in owners]
    )
    for (figures, _), quantiles in zip(owners, found, strict=True):
        figures["wait_to_start_quantiles"] = quantiles


def _loses_all_downtime(reading: Reading, starts: Sequence[int] | None) -> Floats:
    groups, owners = reading.engine.run.groups, reading.kinds["group"][reading.breakdowns]
    loses_all: Floats = (groups["spares"][owners] == 0) & (groups["calendar"][owners] == 0)
    return loses_all if starts is None else np.logical_and.reduceat(loses_all, starts)
