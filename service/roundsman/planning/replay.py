"""Replay the same breakdowns under several crews, and set their costs against each other.

A replay's `cost` is per time unit of its own span, and a larger crew has a shorter span. Such rates cannot
be compared: the crew that finishes early looks dear. So every crew is paid until the last of them is done.
"""

from typing import Any

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.ledger import Ledger, LedgerTotals, ReplayRequest, ReplayScenario
from roundsman.models.decisions.scenarios import SCENARIOS
from roundsman.models.handled import refuse_unhandled
from roundsman.models.results.measures import COST_ITEMS, Cost, map_figures
from roundsman.simulation.crew.ledger import queue as ledger
from roundsman.simulation.crew.ledger.running import IMMEDIATE_ROWS

HANDLES = ledger.HANDLES | SCENARIOS


def needs_job(request: ReplayRequest) -> bool:
    """Tell whether the replays together may be too long to answer at once."""
    variants, rows, is_long = request.variants, 0, False
    for index, one in enumerate(variants.checked()):
        with variants.blaming(index):
            if index:
                refuse_unhandled(one, HANDLES, "queue/replay")
            is_long |= ledger.needs_job(one)
        rows += len(one.breakdowns)
    return is_long or rows > IMMEDIATE_ROWS or not variants.is_checked


def replay(request: ReplayRequest, progress: Progress = no_progress) -> Ledger:
    """Work through the given breakdowns, as the request has it and as each of its scenarios does."""
    variants, ledgers = request.variants, []
    requests = variants.requests()
    for index, one in enumerate(requests):
        with variants.blaming(index):
            if index:
                refuse_unhandled(one, HANDLES, "queue/replay")
            share = progress_between(progress, index / len(requests), (index + 1) / len(requests))
            ledgers.append(ledger.replay(one, share))
    longest = max(map(_span, ledgers))
    base, *changed = (_paid_until(longest, *pair) for pair in zip(requests, ledgers, strict=True))
    scenarios = [
        ReplayScenario(name=what_if.name, result=result, difference=_difference(result.totals, base.totals))
        for what_if, result in zip(variants.what_ifs, changed, strict=True)
    ]
    warnings = variants.warnings([one.warnings for one in ledgers])
    return base.model_copy(update={"scenarios": scenarios}).warned(*warnings)


def _span(found: Ledger) -> float:
    return max(row.end for row in found.ledger)


def _paid_until(end: float, request: ReplayRequest, found: Ledger) -> Ledger:
    """Add the costs as sums of money, with the crew on its roster until a later end."""
    span, plant = _span(found), request.plant
    sums = {item: span * (getattr(found.totals.cost, item) or 0.0) for item in COST_ITEMS}
    sums["labor"] += float(plant.fixed_wages.sum(axis=0) @ plant.timetable.time_in_stretches(span, end))
    totals = found.totals.model_copy(update={"total_cost": Cost.of(**sums), "paid_until": end})
    return found.model_copy(update={"totals": totals})


def _difference(totals: LedgerTotals, base: LedgerTotals) -> LedgerTotals:
    found = map_figures(lambda one, other: one - other, totals, base)
    sums: Any = found.total_cost
    span = base.paid_until
    return found.model_copy(update={"cost": map_figures(lambda one: one / span, sums) if span else Cost()})
