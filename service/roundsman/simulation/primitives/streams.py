"""Random numbers for compiled engines: one stream for each source of randomness, drawn in blocks.

A stream depends on the seed and on its own number alone. So the n-th value of a source is the same whatever
the crew does, and two crews are compared on the same breakdowns.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from roundsman.kernels import inlined
from roundsman.models.base import Floats
from roundsman.models.probability_tables import Sampler
from roundsman.simulation.primitives.heap import Records

SHELF = np.dtype([("next", np.int64), ("end", np.int64)])
"""Where the unused values of one source lie in `Draws.values`."""

_SMALLEST_BLOCK = 256
_LARGEST_BLOCK = 16_384
_ALL_BLOCKS = 1 << 21
"""Number of values that the sources share, beyond the smallest block of each."""


def stream(seed: int, *source: int) -> np.random.Generator:
    """Open the stream of one source of randomness, which one or more numbers name."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=source)))


class Draws:
    """The next values of every source, in one array that a kernel can read.

    A kernel calls `take`. When it finds that a shelf `is_empty` it returns the source, and its caller calls
    `refill(source)` and resumes it. Every shelf starts empty.
    """

    def __init__(self, seed: int, samplers: Sequence[Sampler], usage: Sequence[float] | Floats) -> None:
        """Make room for each source in proportion to its `usage`, which must not depend on the crew."""
        shares = np.asarray(usage, dtype=np.float64) / np.sum(usage)
        self._room = np.clip(shares * _ALL_BLOCKS, _SMALLEST_BLOCK, _LARGEST_BLOCK).astype(np.int64)
        self._starts = np.cumsum(self._room) - self._room
        self._seed = seed
        self._stage: tuple[int, ...] = ()
        self._samplers = samplers
        self._streams: dict[int, np.random.Generator] = {}
        self.values: Floats = np.empty(self._room.sum())
        self.shelves = np.zeros(len(samplers), SHELF)

    def restart(self, stage: int) -> None:
        """Drop what was drawn, and go on with the streams of this stage, however much the last one used."""
        self._stage, self._streams, self.shelves[:] = (stage,), {}, (0, 0)

    def refill(self, source: int) -> None:
        """Draw the next block of a source. The first is small, so that a short run draws little."""
        start, size = self._starts[source], int(self._room[source])
        if source not in self._streams:
            self._streams[source] = stream(self._seed, source, *self._stage)
            size = min(size, 4 * _SMALLEST_BLOCK)
        self.values[start : start + size] = self._samplers[source](self._streams[source], size)
        self.shelves[source] = (start, start + size)


@inlined
def is_empty(shelves: Records, source: Any) -> Any:
    """Tell whether a source needs a refill."""
    return shelves[source].next == shelves[source].end


@inlined
def take(values: Floats, shelves: Records, source: Any) -> Any:
    """Use up the next value of a source."""
    shelf = shelves[source]
    shelf.next += 1
    return values[shelf.next - 1]
