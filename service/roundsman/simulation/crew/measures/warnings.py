"""Warnings for the modes, classes and parts of which a run saw too little."""

import numpy as np

from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.measures.reading import Reading
from roundsman.simulation.crew.rough.run_length import ORDINARY_DRAWS
from roundsman.simulation.statistics.batches import Batches
from roundsman.simulation.statistics.results import ENOUGH_CASES, few_breakdowns


def rarity_warnings(engine: CrewEngine, batches: Batches) -> list[ResultWarning]:
    """Warn of too few breakdowns, waits, rare long times and claims on stock. Each warning comes once."""
    reading, rough = Reading(engine, batches), engine.rough
    kinds = reading.totals.kinds.of(reading.breakdowns)
    repairs, delays = kinds.done.sum(axis=0), kinds.delayed.sum(axis=0)

    def pointer(index: int) -> str | None:
        return None if engine.plant.arrivals and len(engine.work) == 1 else engine.work[index].pointer

    has_few_waits = (delays < ENOUGH_CASES) & (repairs >= ENOUGH_CASES) & (reading.missed.waits > 0)
    few_waits = [
        ResultWarning(
            code="few_waits",
            detail=f"Only {delays[index]:.0f} of {repairs[index]:,.0f} breakdowns of this kind had to "
            "wait for a start, so the figures of that wait are rough. Read them with their margins.",
            pointer=pointer(index),
        )
        for index in np.flatnonzero(has_few_waits).tolist()
    ]
    # A burst of short lives can look like a long run, so the count that the means foretell must suffice too.
    seen = np.minimum(repairs, rough.rates * reading.totals.time.sum())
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
    orders, used = reading.totals.parts["orders"].sum(axis=0), np.unique(engine.run.uses["part"])
    few_orders = [
        ResultWarning(
            code="few_orders",
            detail=f"This part was ordered only {orders[index]:.0f} times in the run, so its figures are "
            "rough. Read them with their margins. A finer `precision` makes the run longer.",
            pointer=f"/parts/{index}",
        )
        for index in used[(orders[used] < ENOUGH_CASES) & engine.is_steady].tolist()
    ]
    others = (one for alike in (few_waits, heavy_tails, few_orders) for one in ResultWarning.once(alike))
    return [*few_breakdowns(repairs, pointer), *others]
