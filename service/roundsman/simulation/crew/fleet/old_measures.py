"""The measures that both models of a called crew have, from the totals of a run.

Batches cannot show the effect of what never happened in them. So each margin also allows for the few
breakdowns, or waits, of typical length that chance may have withheld: 3.7 of them at 95% confidence. That is
next to nothing beside a long run, and keeps the margin of a rare class, wait or empty position above zero.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.results.evaluation import ResultWarning
from roundsman.models.results.measures import cost_items
from roundsman.simulation.crew.fleet.old_run_length import ORDINARY_DRAWS, RoughPlant
from roundsman.simulation.crew.fleet.old_totals import Tallies
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import Batches, Estimate
from roundsman.simulation.statistics.run_control import TIME

_BORROWED_WAITS = 10


class Missed(NamedTuple):
    """What a run may have missed by chance, of each class or failure mode."""

    breakdowns: Floats
    delays: Floats
    waits: Floats
    work: Floats
    bursts: Floats
    """The factor by which a total over time may be out, since its breakdowns come in bursts."""

    @property
    def downtime(self) -> Floats:
        """The time down, in a total over time."""
        return (self.waits + self.work) * self.bursts

    def united(self, rates: Floats, starts: Sequence[int]) -> "Missed":
        """Average over each run of neighbouring parts, by their breakdown rates."""
        return Missed(*(mean_by_rates(amounts, rates, starts) for amounts in self))


def mean_by_rates(amounts: Floats, rates: Floats, starts: Sequence[int] = (0,)) -> Floats:
    """Average over each run of neighbouring parts, from one of `starts` to the next."""
    means: Floats = np.add.reduceat(amounts * rates, starts) / np.add.reduceat(rates, starts)
    return means


def what_may_be_missed(batches: Batches, rough: RoughPlant, tallies: Tallies) -> Missed:
    """Size the allowances. A missed wait is a usual wait to start, and a repair's usual interruptions.

    The former is the part's own, with a few of the plant's added in case it has seen none.
    """
    waits, delays = tallies.waits_to_start.sum(axis=0), tallies.delayed.sum(axis=0)
    usual = max(rough.typical_wait, waits.sum() / (delays.sum() + _BORROWED_WAITS))
    interruptions = np.maximum(tallies.waits.sum(axis=0) - waits, 0) / np.maximum(
        tallies.repairs.sum(axis=0), 1
    )
    lengths = (waits + _BORROWED_WAITS * usual) / (delays + _BORROWED_WAITS) + interruptions
    breakdowns = np.full(len(waits), batches.unseen(1) * rough.is_random)
    missed_delays = breakdowns * rough.can_wait
    work = breakdowns * rough.repair_moments[:, 0]
    return Missed(breakdowns, missed_delays, missed_delays * lengths, work, rough.bursts)


def ratio(batches: Batches, amounts: Floats, over: Floats, missed: Any, most: float = np.inf) -> Estimate:
    """Estimate a ratio of totals for each column, and allow for an amount that the run may have missed."""
    found = batches.ratio(amounts, over)
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = np.hypot(found.margin, missed / over.sum(axis=0))
    return Estimate(found.value, margin, found.residuals).within(most)


def response_figures(
    batches: Batches, tallies: Tallies, missed: Missed, duty: Floats, has_response_time: bool
) -> dict[str, Estimate]:
    """Estimate the measures of each part, but for costs and quantiles. `duty` is the time on duty."""
    time, repairs, waits = batches.totals[:, [TIME]], tallies.repairs, missed.waits
    figures = {
        "breakdown_rate": ratio(batches, repairs, time, missed.breakdowns * missed.bursts),
        "machines_down": ratio(batches, tallies.waiting + tallies.repairing, time, missed.downtime),
        "machines_waiting": ratio(batches, tallies.waiting, time, waits * missed.bursts),
        "machines_waiting_to_start": ratio(batches, tallies.unstarted, time, waits * missed.bursts),
        "mean_downtime": ratio(batches, tallies.waits + tallies.work, repairs, waits + missed.work),
        "mean_lost_time": ratio(batches, tallies.lost_time, repairs, waits + missed.work),
        "mean_wait": ratio(batches, tallies.waits, repairs, waits),
        "mean_wait_to_start": ratio(batches, tallies.waits_to_start, repairs, waits),
        "wait_probability": ratio(batches, tallies.delayed, repairs, missed.delays, 1.0),
        "utilization": ratio(batches, tallies.at_work, duty, missed.work * missed.bursts, 1.0),
    }
    if has_response_time:
        figures["response_share"] = ratio(batches, tallies.in_time, repairs, missed.delays, 1.0)
    return figures


def plant_cost(
    batches: Batches, rates: Mapping[str, float], amounts: Mapping[str, Floats], missed: Mapping[str, float]
) -> dict[str, Estimate]:
    """Estimate the plant's costs. An item may have a fixed rate, an amount in each batch, and one missed."""
    time, items = batches.totals[:, TIME], ("labor", "downtime", "spares", "materials")
    rates = cost_items(**{item: rates.get(item, 0.0) for item in items})
    amounts = cost_items(**{item: amounts.get(item, 0 * time) for item in items})
    missed = cost_items(**{item: missed.get(item, 0.0) for item in items})
    return {
        item: ratio(batches, amounts[item], time, missed[item]).scaled(1.0, rates[item]) for item in rates
    }


def of_part(figures: Mapping[str, Any], index: int) -> dict[str, Any]:
    """Pick one part's figures, from estimates that each cover all parts."""
    return {
        name: of_part(figure, index) if isinstance(figure, Mapping) else figure.at(index)
        for name, figure in figures.items()
    }


def part_warnings(
    batches: Batches, rough: RoughPlant, tallies: Tallies, pointer: Callable[[int], str | None]
) -> list[ResultWarning]:
    """Warn of each class or mode that the run saw too little of; `pointer` finds it in the request."""
    repairs, delays = tallies.repairs.sum(axis=0), tallies.delayed.sum(axis=0)
    may_wait = what_may_be_missed(batches, rough, tallies).waits > 0
    few_waits = [
        ResultWarning(
            code="few_waits",
            detail=f"Only {delays[index]:.0f} of {repairs[index]:,.0f} breakdowns of this kind had to "
            "wait for a start, so the figures of that wait are rough. Read them with their margins.",
            pointer=pointer(index),
        )
        for index in np.flatnonzero(
            (delays < results.ENOUGH_CASES) & (repairs >= results.ENOUGH_CASES) & may_wait
        ).tolist()
    ]
    # A burst of short lives can look like a long run, so the count that the means foretell must suffice too.
    seen = np.minimum(repairs, rough.rates * batches.totals[:, TIME].sum())
    heavy_tails = [
        ResultWarning(
            code="heavy_tail",
            detail="Rare, very long times weigh on these breakdowns, and the run met too few of them. "
            "Their figures may be off by more than their margins. A finer `precision` makes the run longer.",
            pointer=pointer(index),
        )
        for index in np.flatnonzero(
            (rough.draws_needed > ORDINARY_DRAWS) & (2 * seen < rough.draws_needed)
        ).tolist()
    ]
    return [
        *results.few_breakdowns(repairs, pointer),
        *results.capped(few_waits),
        *results.capped(heavy_tails),
    ]
