"""The figures of parts, equipment and backlogs."""

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.crew.measures.reading import Figures, Reading, each_of, exactly
from roundsman.simulation.statistics.batches import UNKNOWN, Estimate


def stock_costs(reading: Reading) -> tuple[Floats, Floats]:
    """Give what holding and ordering each part cost in each batch, and how much of that may be missed."""
    parts, totals = reading.plant.parts, reading.totals.parts
    holding, ordering = np.array([(part.holding_cost, part.order_cost) for part in parts]).reshape(-1, 2).T
    missed = _missed_on_hand(reading) * holding + _missed_claims(reading) * ordering
    return totals["on_hand"] * holding + totals["orders"] * ordering, missed


def part_figures(reading: Reading) -> list[Figures]:
    """Estimate the figures of each part."""
    parts, totals, missed = reading.plant.parts, reading.totals.parts, _missed_claims(reading)
    owning = np.array([part.stock * part.owning_cost for part in parts])
    may_be_filled = np.array([part.stock > 0 or part.order_size > 1 for part in parts])
    figures = {
        "demand_rate": reading.rate(totals["claimed"], missed),
        "fill_rate": reading.ratio(totals["filled"], totals["claimed"], missed * may_be_filled, 1.0),
        "mean_on_hand": reading.rate(totals["on_hand"], _missed_on_hand(reading)),
        "cost": reading.rate(*stock_costs(reading)).scaled(1.0, owning),
    }
    return each_of(figures, (part.name for part in parts))


def equipment_figures(reading: Reading) -> list[Figures]:
    """Estimate the figures of each kind of equipment."""
    equipment, run = reading.plant.equipment, reading.engine.run
    missed = np.zeros(len(equipment))
    np.maximum.at(
        missed, run.needs, np.repeat(reading.missed_work, run.kinds["end_need"] - run.kinds["first_need"])
    )
    possible = reading.totals.time * run.equipment["pieces"]
    figures = {
        "utilization": reading.ratio(reading.totals.time_in_use, possible, missed, 1.0),
        "cost": exactly([one.count * one.cost for one in equipment]),
    }
    return each_of(figures, (one.name for one in equipment))


def backlog_time(reading: Reading) -> tuple[Floats, Floats]:
    """Give the time for which each backlog's jobs were open in each batch, and how much may be missed."""
    kinds = reading.totals.kinds.of(reading.backlog)
    waiting = reading.unseen * reading.within_horizon(reading.rough.typical_wait)
    return kinds.waiting + kinds.working, reading.missed_work[reading.backlog] + waiting


def open_jobs(reading: Reading) -> Estimate:
    """Estimate the mean number of each backlog's open jobs."""
    return reading.rate(*backlog_time(reading))


def backlog_figures(reading: Reading) -> list[Figures]:
    """Estimate the figures of each backlog."""
    backlog, kinds, number = (
        reading.plant.backlog,
        reading.totals.kinds.of(reading.backlog),
        open_jobs(reading),
    )
    figures = {
        "open_jobs": number,
        "mean_wait_to_start": reading.ratio(
            kinds.waits_to_start, kinds.done, reading.unseen * reading.rough.typical_wait
        ),
        "on_time_share": reading.ratio(kinds.in_time, kinds.done, reading.unseen, 1.0),
        "cost": number.scaled(np.array([one.waiting_cost for one in backlog])),
    }
    return [
        found | ({"on_time_share": UNKNOWN} if one.due_within is None else {})
        for found, one in zip(each_of(figures, (one.name for one in backlog)), backlog, strict=True)
    ]


def _missed_claims(reading: Reading) -> Floats:
    """Give the number of each part that missed jobs would have claimed; 0 for one that no job uses."""
    run = reading.engine.run
    most = np.zeros(len(run.parts))
    np.maximum.at(most, run.uses["part"], run.uses["quantity"])
    return reading.unseen * most


def _missed_on_hand(reading: Reading) -> Floats:
    """Each missed claim would have left a gap on the shelf for a lead time, or until its box was used up."""
    run, totals = reading.engine.run, reading.totals
    leads = np.array([part.lead_time.mean_time for part in reading.plant.parts])
    between_claims = totals.time.sum() / np.maximum(totals.parts["claimed"].sum(axis=0), reading.unseen + 1)
    gap = leads + (run.parts["order_size"] - 1) * between_claims / 2
    missed: Floats = _missed_claims(reading) * reading.within_horizon(gap) * (run.parts["stock"] > 0)
    return missed
