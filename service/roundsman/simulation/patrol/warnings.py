"""What to know before relying on a simulated line: stations seen too seldom, and a backlog that may last."""

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.patrol.call_engine import CallEngine
from roundsman.simulation.patrol.chance import Chance
from roundsman.simulation.patrol.totals import REPAIRS, TRAVEL, station_totals
from roundsman.simulation.patrol.unseen import pooled
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import Batches
from roundsman.simulation.statistics.run_control import (
    DOWNTIME,
    FEWEST_BREAKDOWNS,
    REPAIRED,
    TIME,
    WAIT,
    draws_needed,
)

_HEAVY_TAIL_DRAWS = 1_000
"""A time whose mean needs more draws than this to be near normal has a heavy tail."""
_SURE_TO_BE_REPAIRED = 20
"""Where like stations have so many repairs each on average, one with none has been passed over."""
_REPAIRS_PER_STATION_TO_RECOVER = 10
_CLEARLY_IDLE = 0.05
"""A crew that is idle for this share of its time is not working off a backlog."""


def of_run(request: PatrolRequest, batches: Batches) -> list[ResultWarning]:
    """List the warnings. If stations are not reported one by one, those of an entry count together."""
    repairs = station_totals(batches.totals)[..., REPAIRS].sum(axis=0)
    sizes = np.array([station.count for station in request.stations])
    fewest = np.minimum.reduceat(repairs, np.cumsum(sizes) - sizes)
    counts = fewest
    if not request.per_station:
        together = pooled(request, repairs)
        is_one_passed_over = (fewest == 0) & (together > _SURE_TO_BE_REPAIRED * sizes)
        counts = np.where(is_one_passed_over, 0, together)
    return [
        *results.few_breakdowns(counts, lambda index: f"/stations/{index}"),
        *_heavy_tails(request, counts),
        *_lasting_backlog(request, batches.totals.sum(axis=0)),
    ]


def _heavy_tails(request: PatrolRequest, repairs: Floats) -> list[ResultWarning]:
    """Warn of each time whose rare long values a station has not had the chance to draw in proportion."""
    names = ("uptime", "repair_time") if request.simulation.horizon is None else ("repair_time",)
    detail = (
        "This time has rare, very long values, and the run drew too few of it to meet them in proportion. "
        "The figures of these stations may be off by more than their margins. Ask for a finer `precision`."
    )
    return ResultWarning.once(
        [
            ResultWarning(code="heavy_tail", detail=detail, pointer=f"/stations/{index}/{name}")
            for index, (station, count) in enumerate(zip(request.stations, repairs, strict=True))
            for name in names
            if draws_needed(getattr(station, name)) > max(count, _HEAVY_TAIL_DRAWS)
        ]
    )


def _lasting_backlog(request: PatrolRequest, totals: Floats) -> list[ResultWarning]:
    """Warn if a crew that kept up in the run does not catch up from a start with every station stopped.

    While many repairmen are free, one is near every call. Once all are busy, each walks far to his next, and
    the crew gets less done. A large hall can stay in either state for longer than any run.
    """
    may_tip = 1 < request.repairmen < request.station_count and any(request.gaps)
    if not may_tip or request.simulation.horizon or not _idle_share(request, totals) > _CLEARLY_IDLE:
        return []
    engine = CallEngine(request, Chance.of(request), starts_stopped=True)
    repairs = max(_REPAIRS_PER_STATION_TO_RECOVER * request.station_count, FEWEST_BREAKDOWNS)
    for _ in ("to recover", "to be measured"):
        engine.begin(repairs)
        if not engine.advance(request.simulation.max_breakdowns):
            return []
        after = engine.totals()
    if _idle_share(request, after) > _idle_share(request, totals) / 10:
        return []
    detail = (
        "These figures hold only until the crew first falls behind. Its walks then grow so long that it does "
        f"not catch up: started with every station stopped, the mean wait stayed at about "
        f"{after[WAIT] / after[REPAIRED]:.3g}. More repairmen, or `zones`, guard against that."
    )
    return [ResultWarning(code="lasting_backlog", detail=detail, pointer="/policy")]


def _idle_share(request: PatrolRequest, totals: Floats) -> float:
    busy = totals[DOWNTIME] - totals[WAIT] + totals[TRAVEL]
    return float(1 - busy / (request.repairmen * totals[TIME])) if totals[TIME] else 0.0
