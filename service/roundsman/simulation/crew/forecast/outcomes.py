"""Means and percentiles over the replications of a forecast, with their margins.

Replications that start from neighbouring snapshots of a long run are alike. So margins come from the means
of blocks of replications, as in a steady run. Without snapshots each replication is a block of its own.
"""

import math

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Floats
from roundsman.models.crew.forecast import MachinesDown, Outcome, TimelinePoint
from roundsman.simulation.statistics.batches import student


class Blocks:
    """Replications, cut into blocks that are nearly independent."""

    def __init__(self, block_of_each: NDArray[np.int64], confidence: float) -> None:
        self._of_each, self.sizes = block_of_each, np.bincount(block_of_each)
        self._t = student(len(self.sizes), confidence) if len(self.sizes) > 1 else None

    def margin_of_mean(self, values: Floats) -> float | None:
        """Give the margin of the mean of a value from each replication; None after one."""
        return self.margin_of_sums(np.bincount(self._of_each, values - values[0]).astype(np.float64))

    def margin_of_sums(self, sums: Floats) -> float | None:
        """Give that margin from the sum of the values in each block."""
        if self._t is None:
            return None
        count, blocks = len(self._of_each), len(self.sizes)
        residuals = sums - sums.sum() / count * self.sizes
        return self._t * math.sqrt(residuals @ residuals * blocks / (blocks - 1)) / count

    def outcome(self, values: Floats) -> Outcome:
        """Sum up one value from each replication.

        The share of the values below a percentile has a margin like any mean. Read back through the sorted
        values, it gives that of the percentile (Woodruff's method).
        """
        ordered, count = np.sort(values), len(values)

        def at(level: float) -> float:
            return float(ordered[min(max(math.ceil(level * count) - 1, 0), count - 1)])

        def margin_at(level: float) -> float | None:
            if self._t is None:
                return None
            slack = self._t * math.sqrt(level * (1 - level) / count)
            if len(self.sizes) < count:
                slack = max(slack, self.margin_of_mean((values <= at(level)).astype(np.float64)) or 0.0)
            return max(at(level + slack) - at(level), at(level) - at(level - slack))

        return Outcome(
            mean=ordered[0] + (ordered - ordered[0]).mean(),
            p50=at(0.5),
            p90=at(0.9),
            mean_margin=self.margin_of_mean(values),
            p50_margin=margin_at(0.5),
            p90_margin=margin_at(0.9),
        )


def timeline_of(
    times: Floats, counts: NDArray[np.int64], sums: Floats, blocks: Blocks
) -> list[TimelinePoint]:
    """Sum up how often each number of machines was down at each time, and the sums of those in each block."""
    points, numbers = [], np.arange(counts.shape[1])
    for time, seen, in_blocks in zip(times.tolist(), counts, sums.T, strict=True):
        runs = int(seen.sum())
        p10, p90 = np.cumsum(seen).searchsorted([0.1 * runs, 0.9 * runs]).tolist()
        margin = blocks.margin_of_sums(in_blocks[: len(blocks.sizes)])
        down = MachinesDown(mean=seen @ numbers / runs, p10=p10, p90=p90, mean_margin=margin)
        points.append(TimelinePoint(time=time, machines_down=down))
    return points
