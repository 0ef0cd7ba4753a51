"""The states of the chain on the work left, and how a repair and the passing of time change them.

A state lists each repairman's work left, in steps and in ascending order. Its level is the least of these,
which is the wait of the next breakdown. The others' leads are what they have beyond that, and the list of
leads is the state's shape. No lead exceeds the longest repair, so the shapes are few. A state's number is
level * shapes + shape.
"""

import math
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from roundsman.analytic.queue.workload.lattice import Table
from roundsman.models.base import Floats


class Workloads:
    """The states up to a top level."""

    def __init__(self, crew: int, longest_repair: int, top: int) -> None:
        self.top = top
        self._ranks = np.array(
            [[math.comb(lead + k, k + 1) for lead in range(longest_repair + 1)] for k in range(crew - 1)],
            dtype=np.int64,
        ).reshape(crew - 1, longest_repair + 1)
        leads = np.array(list(combinations_with_replacement(range(longest_repair + 1), crew - 1)), np.int64)
        self._leads = leads[np.argsort(self._shape(leads))]
        self.level, self._shapes = np.divmod(np.arange((top + 1) * len(leads)), len(leads))
        self.total_work = crew * self.level + self._leads.sum(axis=1)[self._shapes]

    def after_repair(self, repair: Table) -> tuple[sparse.csr_array, Floats]:
        """Give a repair to the repairman who is free first.

        Return the transitions, and for each state the mean number of levels that are cut off at the top.
        """
        targets, cut = [], np.zeros(len(self.level))
        for length, probability in zip(*repair, strict=True):
            work = np.sort(np.column_stack([self._leads, np.full(len(self._leads), length)]), axis=1)
            level = self.level + work[self._shapes, 0]
            shape = self._shape(work[:, 1:] - work[:, :1])[self._shapes]
            targets.append(np.minimum(level, self.top) * len(self._leads) + shape)
            cut += probability * np.maximum(level - self.top, 0)
        return _transitions(targets, repair.probabilities), cut

    def after_time(self, gap: Table) -> sparse.csr_array:
        """Let the time until the next arrival pass."""
        targets = []
        for length in gap.values:
            target = (self.level - length) * len(self._leads) + self._shapes
            idle = self.level < length
            spare = (length - self.level[idle])[:, None]
            target[idle] = self._shape(np.maximum(self._leads[self._shapes[idle]] - spare, 0))
            targets.append(target)
        return _transitions(targets, gap.probabilities)

    def _shape(self, leads: NDArray[np.int64]) -> NDArray[np.int64]:
        """Give each row of ascending leads its number, by the combinatorial number system."""
        numbers: NDArray[np.int64] = self._ranks[np.arange(leads.shape[1]), leads].sum(axis=1)
        return numbers


def _transitions(targets: list[NDArray[np.int64]], probabilities: Floats) -> sparse.csr_array:
    size = len(targets[0])
    entries = (
        np.tile(probabilities, size),
        np.column_stack(targets).ravel(),
        np.arange(size + 1) * len(targets),
    )
    return sparse.csr_array(entries, shape=(size, size))
