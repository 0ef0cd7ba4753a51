"""A sample as counts in narrow cells, and the probability that a distribution gives to each cell.

A time T that is rounded to a step h is logged as k steps or more with probability S((k - 1/2) h), where S is
its survival function. As the difference of two rounded clocks, it is logged so with the mean of S over
((k - 1) h, k h). The likelihood is that of what was logged, so ties and zeros need no special care, and its
cost does not grow with the sample.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from scipy.special import roots_legendre

from roundsman.logs.fitting.samples import Sample
from roundsman.logs.reading.breakdowns import Indices
from roundsman.models.base import Floats

Hazard: TypeAlias = Callable[[Floats], Floats]
"""The cumulative hazard, -log S, which keeps its precision in both tails."""

TINY = 1e-300
FINE, COARSE = 500, 120
"""The most cells of a table. Coarse ones are about a tenth of their time wide, which hardly moves a fit."""
_YOUNG_CELLS = 100
_NODES = ((1, 32, 4), (8, 8, 1), (100, 2, 1), (np.inf, 1, 1))
"""Up to which step the mean of S takes how many Gauss nodes, crowded towards 0 by which power."""
_gauss_nodes = cache(roots_legendre)


class LifeTable:
    """Cell i runs from edge i to edge i + 1. The first edge is 0, and the last cell has no end."""

    def __init__(self, sample: Sample, cells: int = FINE) -> None:
        complete, censored = (
            np.round(times / sample.step, 6) for times in (sample.complete, sample.censored)
        )
        lowest, highest = max(np.floor(complete.min()), 1), max(complete.max(), censored.max(initial=0))
        edges = np.geomspace(lowest, np.ceil(highest) + 1, cells)
        if (
            young := censored[censored < lowest]
        ).size:  # They need edges too, or each would move to 0 or `lowest`.
            edges = np.append(
                edges, np.quantile(young + 0.5, np.linspace(0, 1, min(len(young), _YOUNG_CELLS)))
            )
        edges = np.unique(np.append(0, np.round(edges)))
        self.ended = _counts(complete, edges)
        """The number of times that ended in each cell."""
        self.unfinished = _counts(censored + 0.5, np.append(0, (edges[1:] + edges[:-1]) / 2))
        """The number known only to have reached each edge. Edge k lies half a step before k steps."""
        self.size = len(complete) + len(censored)
        self.at_risk = self.size - np.cumsum(self.ended + self.unfinished) + self.ended
        self.nodes, self._weights, self._starts = _quadrature(edges[1:], sample)

    def at_edges(self, values: Floats, at_zero: float | Floats) -> Floats:
        """Turn a function's values at the nodes, along the last axis, into its values at the edges."""
        at_edges = np.empty((*values.shape[:-1], len(self._starts) + 1))
        at_edges[..., :1] = at_zero
        np.add.reduceat(values * self._weights, self._starts, axis=-1, out=at_edges[..., 1:])
        return at_edges

    def probabilities(self, hazard: Hazard) -> tuple[Floats, Floats]:
        """Return the probabilities of ending in each cell, and of reaching it."""
        exponents = -hazard(self.nodes)
        below, reached = self.at_edges(-np.expm1(exponents), 0), self.at_edges(np.exp(exponents), 1)
        ending = reached.copy()
        ending[:-1] = np.where(below[:-1] < 0.5, below[1:] - below[:-1], reached[:-1] - reached[1:])
        return np.maximum(ending, TINY), np.maximum(reached, TINY)

    def chances(self, hazard: Hazard) -> Floats:
        """Return the probability of ending in each cell, for a time that has reached it."""
        ending, reached = self.probabilities(hazard)
        return np.minimum(ending / reached, 1)

    def log_likelihood(self, hazard: Hazard) -> float:
        """Return the logarithm of the probability of the counts."""
        ending, reached = self.probabilities(hazard)
        return float(self.ended @ np.log(ending) + self.unfinished @ np.log(reached))

    def observed_survival(self) -> Floats:
        """Estimate the probability of reaching each edge, as Kaplan and Meier do."""
        passing = 1 - self.ended / np.maximum(self.at_risk, 1e-9)
        return np.append(1, np.cumprod(np.maximum(passing[:-1], 0)))


def _counts(steps: Floats, edges: Floats) -> Floats:
    """Count by cell. A time between two steps is shared by both, so that the mean is kept."""
    whole, part = np.divmod(steps, 1)
    cells = np.searchsorted(edges, np.append(whole, whole + 1), side="right") - 1
    return np.bincount(cells, np.append(1 - part, part), len(edges)).astype(np.float64)


def _quadrature(edges: Floats, sample: Sample) -> tuple[Floats, Floats, Indices]:
    """Return nodes and weights for the mean over the step before each edge, and where each edge's begin."""
    nodes, weights, counts, done = [], [], [], 0.0
    for last, count, power in _NODES if sample.from_clocks else _NODES[-1:]:
        ends = edges[(edges > done) & (edges <= last)]
        points, shares = _gauss_nodes(count)
        points = (points + 1) / 2
        nodes.append(np.add.outer(ends - 1, points**power).ravel())
        weights.append(np.tile(shares / 2 * power * points ** (power - 1), len(ends)))
        counts += [count] * len(ends)
        done = last
    return np.concatenate(nodes) * sample.step, np.concatenate(weights), np.cumsum([0, *counts[:-1]])
