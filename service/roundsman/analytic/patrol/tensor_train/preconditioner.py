"""Speed up the iteration on a line whose repairs often fail.

Such a station stays stopped for many cycles. If an error in its probability of being stopped shrinks by the
factor mu_j in a cycle, an error in a moment of several stations shrinks by about the product mu of theirs. So
a change d in that moment will be followed by changes mu d, mu^2 d, ..., and they can all be made at once.
This is Jacobi preconditioning. It leaves the fixed point where it is, since d is 0 there.

Multiplying every moment by its own mu^k takes one factor for each core of a train. The series is therefore
summed in blocks of growing length, each of which counts as so many copies of a term near its middle.
"""

from collections.abc import Sequence

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import Findings
from roundsman.analytic.patrol.tensor_train.tensors import Train, compress, mirrored
from roundsman.models.base import Floats

_LENGTHS = np.array([3.0, 12, 48, 192, 768])
"""Terms in each block: k = 1 to 3, 4 to 15, 16 to 63, and so on."""
_POWERS = np.array([2.0, 9, 35, 138, 553])
"""The k that stands for each block. A little beyond the middle, so that the sum does not overshoot."""
_WORTHWHILE = 0.6
"""If no mu_j is above this, the plain iteration is quicker."""
_LEAST_REST = 0.25
"""A block is left out if it and those after it make up less than this share of every series."""


def persistence(line: Line, findings: Findings) -> Floats:
    """Return each station's mu_j; all 0 if the line has no need of preconditioning.

    A stop is still there at the next visit, and would not be otherwise, if the attempt fails and no new
    breakdown would have come. The chance of the latter follows from the findings of both visits.
    """
    outbound, returning, fails = findings.outbound, findings.returning, 1 - line.success
    assert returning is not None
    at_outbound = np.minimum(fails * (1 - outbound) / (1 - fails * returning), fails)
    at_return = np.minimum(fails * (1 - returning) / (1 - fails * outbound), fails)
    at_outbound[0] = at_return[-1] = 1  # An end station has one visit in a cycle.
    kept: Floats = at_outbound * at_return
    return kept if kept.max() > _WORTHWHILE else np.zeros(line.size)


class Preconditioner:
    """Adds to the result of a cycle the changes that the stations' own persistence would bring after it."""

    def __init__(self, kept: Floats, states: Sequence[int]) -> None:
        """Prepare for stations with the `persistence` `kept`, and with so many states."""
        blocks = np.count_nonzero(kept.max() ** (_LENGTHS / 3) > _LEAST_REST)
        self._lengths, powers = _LENGTHS[:blocks], _POWERS[:blocks]
        self.speedup: Floats = 1 + kept[:, None] ** powers @ self._lengths
        """For each station, the factor by which a change in its own probability is enlarged."""
        self._factors = []
        for share, count in zip(kept[::-1], states[::-1], strict=True):
            # The length of a repair is drawn afresh at every visit, so its moments do not persist.
            factors = np.zeros((1 + blocks, count))
            factors[0], factors[1:, 0], factors[1:, 1] = 1, 1, share**powers
            self._factors.append(factors)

    def __call__(self, old: Train, new: Train, rank: int) -> Train:
        """Improve on `new`, which a cycle has made of `old`."""
        if not len(self._lengths):
            return new
        guide = mirrored(new)
        return mirrored(compress(_Series(mirrored(old), guide, self._lengths, self._factors), guide, rank))


class _Series:
    """The wide train of new + sum over the blocks of length * mu^k * (new - old).

    Its bond lists the terms, and for each term the bond of `new` and then that of `old`. Term 0 is `new`.
    """

    def __init__(self, old: Train, new: Train, lengths: Floats, factors: Sequence[Floats]) -> None:
        weights = np.array([[1, 0, *np.outer(lengths, [1, -1]).ravel()]])
        self.ends = weights, np.ones_like(weights)
        self._factors, self._cores = factors, list(map(_side_by_side, new, old))

    def from_left(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's left bond."""
        return _through_terms(rows, self._cores[station], self._factors[station])

    def from_right(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's right bond."""
        return _through_terms(rows, self._cores[station].T, self._factors[station])


def _side_by_side(one: Floats, other: Floats) -> Floats:
    """Join two cores along the diagonal."""
    core = np.zeros((len(one) + len(other), one.shape[1], one.shape[2] + other.shape[2]))
    core[: len(one), :, : one.shape[2]], core[len(one) :, :, one.shape[2] :] = one, other
    return core


def _through_terms(rows: Floats, core: Floats, factors: Floats) -> Floats:
    block = rows.reshape(-1, len(core)) @ core.reshape(len(core), -1)
    terms = block.reshape(len(rows), *factors.shape, -1) * factors[:, :, None]
    return terms.transpose(0, 2, 1, 3).reshape(len(rows), core.shape[1], -1)
