"""Means and percentiles over the replications of a forecast, with their margins."""

import math

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.forecast import MachinesDown, Outcome, TimelinePoint
from roundsman.simulation.statistics.batches import student


def outcome_of(values: Floats, confidence: float) -> Outcome:
    """Sum up one value from each replication.

    The number of values below a percentile is binomial. Its margin, read back through the sorted values, is
    that of the percentile.
    """
    ordered, count = np.sort(values), len(values)
    t = _student(count, confidence)

    def at(level: float) -> float:
        return float(ordered[min(max(math.ceil(level * count) - 1, 0), count - 1)])

    def margin_at(level: float) -> float | None:
        if t is None:
            return None
        slack = t * math.sqrt(level * (1 - level) / count)
        return max(at(level + slack) - at(level), at(level) - at(level - slack))

    spread = ordered - ordered[0]
    return Outcome(
        mean=ordered[0] + spread.mean(),
        p50=at(0.5),
        p90=at(0.9),
        mean_margin=t and t * spread.std(ddof=1) / math.sqrt(count),
        p50_margin=margin_at(0.5),
        p90_margin=margin_at(0.9),
    )


def timeline_of(times: Floats, counts: NDArray[np.int64], confidence: float) -> list[TimelinePoint]:
    """Sum up how often each number of machines was down at each time."""
    points, numbers = [], np.arange(counts.shape[1])
    for time, seen in zip(times.tolist(), counts, strict=True):
        runs = int(seen.sum())
        mean, t = seen @ numbers / runs, _student(runs, confidence)
        p10, p90 = np.cumsum(seen).searchsorted([0.1 * runs, 0.9 * runs]).tolist()
        margin = t and t * math.sqrt(seen @ (numbers - mean) ** 2 / (runs * (runs - 1)))
        points.append(
            TimelinePoint(
                time=time, machines_down=MachinesDown(mean=mean, p10=p10, p90=p90, mean_margin=margin)
            )
        )
    return points


def _student(count: int, confidence: float) -> float | None:
    return student(count, confidence) if count > 1 else None
