"""Tensor trains: the 2^N or more numbers of a law on N stations, held as a product of small matrices.

The format is that of Oseledets (2011), "Tensor-train decomposition". A train has one core G_j for each
station, of shape (left rank, the station's number of states, right rank), and stands for the tensor

    M[m_1, ..., m_N] = G_1[:, m_1, :] G_2[:, m_2, :] ... G_N[:, m_N, :].

Here the entries are moments: M[m] is the mean of a product with one factor for each station, the function
number m_j of its state (see `station_basis.py`). Function 0 is the constant 1, so m_j = 0 ignores station j,
and M[0, ..., 0] = 1. Function 1, called x_j below, is a centred and scaled indicator of being stopped.

Cutting the line between two stations makes M a matrix. Its row 0 and column 0 are the laws of the two parts
by themselves, and the rest says how they depend on each other. `compress` keeps that row and column exactly
at every cut, and drops the weakest of the dependence. It therefore changes no station's own probabilities.
"""

from collections.abc import Sequence
from typing import Protocol, TypeAlias

import numpy as np

from roundsman.models.base import Floats

Train: TypeAlias = list[Floats]

_SPARE_RANK = 3
"""Random directions added to a guide, through which a train finds what its guide lacks."""


class WideTrain(Protocol):
    """A train whose cores are too large to write down, but which can multiply by them."""

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """The row vectors that close it on the left and on the right."""

    def from_left(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's left bond; the result has shape (rows, states, right bond)."""

    def from_right(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's right bond; the result has shape (rows, states, left bond)."""


class Combination:
    """A weighted sum of trains: a train with block-diagonal cores."""

    def __init__(self, weights: Floats, trains: Sequence[Train]) -> None:
        self.ends = weights[None, :], np.ones((1, len(trains)))
        self._trains = trains

    def from_left(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's left bond."""
        return _through_blocks(rows, [train[station] for train in self._trains])

    def from_right(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's right bond."""
        return _through_blocks(rows, [train[station].T for train in self._trains])


def independent(size: int) -> Train:
    """Make the train of independent stations whose x_j all have mean 0."""
    return [np.array([[[1.0], [0.0]]])] * size


def mirrored(train: Train) -> Train:
    """See a train from the other end of the line."""
    return [np.ascontiguousarray(core.T) for core in reversed(train)]


def shifted(train: Train, shifts: Floats) -> Train:
    """Turn the moments of x_j into those of x_j + shifts[j]."""
    cores = [core.copy() for core in train]
    for core, shift in zip(cores, shifts, strict=True):
        core[:, 1] += shift * core[:, 0]
    return cores


def with_states(train: Train, states: Sequence[int]) -> Train:
    """Give each station so many states, no fewer than it has. The new moments are 0."""
    return [
        np.concatenate([core, np.zeros((len(core), count - core.shape[1], core.shape[2]))], axis=1)
        for core, count in zip(train, states, strict=True)
    ]


def through(rows: Floats, core: Floats) -> Floats:
    """Multiply `rows` into a core's left bond."""
    return (rows @ core.reshape(len(core), -1)).reshape(len(rows), core.shape[1], -1)


def generating_function(train: Train, points: Floats) -> Floats:
    """For each row t of `points`, find the mean of the product over all stations of 1 + t_j x_j."""
    rows = np.ones((len(points), 1))
    for core, factors in zip(train, points.T, strict=True):
        block = through(rows, core)
        rows = block[:, 0] + factors[:, None] * block[:, 1]
    return rows[:, 0]


def compress(wide: WideTrain, guide: Train, rank: int) -> Train:
    """Approximate a wide train by one of at most the given rank, whose total probability is 1.

    `guide` is an earlier result that resembles the answer. It tells which directions matter to the right of
    each cut, so that no matrix as large as the wide bond is ever factored. It must come from `compress` or
    `independent`, in whose results index 0 of a bond ignores all stations to its right.
    """
    return _truncate(_project(wide, _widened(guide, rank + _SPARE_RANK)), rank)


def _widened(guide: Train, rank: int) -> Train:
    """Fill a guide's bonds up to `rank` with random directions, the same ones in every run."""
    rng = np.random.default_rng(0)
    cores, right = [], 1
    for core in reversed(guide):
        states = core.shape[1]
        left = max(min(rank, states * right), len(core))
        wider = np.zeros((left, states, right))
        wider[: len(core), :, : core.shape[2]] = core
        wider[len(core) :] = rng.standard_normal((left - len(core), states, right)) / np.sqrt(states * right)
        wider[len(core) :, 0, 0] = 0
        cores.append(wider)
        right = left
    return cores[::-1]


def _project(wide: WideTrain, guide: Train) -> Train:
    """Sweep to the right, projecting each cut on row 0 and on the columns that the guide picks out."""
    left, right = wide.ends
    sketches = [right]
    for station in range(len(guide) - 1, 0, -1):
        block = wide.from_right(station, sketches[-1])
        picks = guide[station].transpose(0, 2, 1)
        sketches.append(picks.reshape(len(picks), -1) @ block.reshape(-1, block.shape[2]))
    train = []
    for station in range(len(guide) - 1):
        block = wide.from_left(station, left).reshape(len(left) * guide[station].shape[1], -1)
        basis = _after_first_axis(np.linalg.qr(block[1:] @ sketches.pop().T)[0])
        train.append(basis.reshape(len(left), -1, basis.shape[1]))
        left = basis.T @ block
    return [*train, wide.from_left(len(guide) - 1, left) @ right.T]


def _truncate(train: Train, rank: int) -> Train:
    """Sweep to the left, keeping at each cut column 0, row 0 and the rest's leading singular vectors."""
    cores, core = [], train[-1]
    for earlier in reversed(train[:-1]):
        block = core.reshape(len(core), -1)
        span, triangle = np.linalg.qr(block[:, 1:].T)
        if span.shape[1] >= rank:
            strongest = np.linalg.svd(triangle[1:, 1:], full_matrices=False)[0][:, : rank - 2]
            span = span @ _after_first_axis(strongest)
        basis = _after_first_axis(span)
        cores.append(basis.T.reshape(-1, *core.shape[1:]))
        core = (earlier.reshape(-1, len(core)) @ (block @ basis)).reshape(*earlier.shape[:2], -1)
    return [core / core[0, 0, 0], *reversed(cores)]


def _after_first_axis(columns: Floats) -> Floats:
    """Extend a basis of all coordinates but the first by that coordinate's axis."""
    basis = np.zeros((columns.shape[0] + 1, columns.shape[1] + 1))
    basis[0, 0], basis[1:, 1:] = 1, columns
    return basis


def _through_blocks(rows: Floats, cores: Sequence[Floats]) -> Floats:
    parts, start = [], 0
    for core in cores:
        parts.append(through(rows[:, start : start + len(core)], core))
        start += len(core)
    return np.concatenate(parts, axis=2)
