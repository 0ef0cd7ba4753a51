"""Inverse distribution functions of the normal law and of the logarithm of an exponential, from tables.

Looking one up is several times as fast as the logarithms that would compute it. Each tail is cut into octaves
of probability, and each octave into eight pieces, so the leading bits of the probability as a float are the
number of its piece. On a piece, a polynomial of degree 5 is within 1e-9 of the function.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import ndtri

from roundsman.kernels import inlined
from roundsman.models.base import Floats

SMALLEST_TAIL = 2.0**-65
_PIECES = 64 * 8
_BITS_WITHIN_PIECE = 49
_LEAST_BIT = 2.0**-_BITS_WITHIN_PIECE
"""Numba would work this power out at every draw."""
_FIRST_PIECE = int(np.float64(SMALLEST_TAIL).view(np.int64)) >> _BITS_WITHIN_PIECE


def _tabulate(lower: Callable[[Floats], Floats], upper: Callable[[Floats], Floats]) -> Floats:
    """Fit the quantiles that leave a given probability below them, and those that leave it above."""
    edges = ((_FIRST_PIECE + np.arange(_PIECES + 2)) << _BITS_WITHIN_PIECE).view(np.float64)
    nodes = (chebyshev.chebpts1(6) + 1) / 2
    tails = edges[:-1] + nodes[:, None] * np.diff(edges)
    powers = np.vander(nodes, increasing=True)
    return np.ascontiguousarray([np.linalg.solve(powers, side(tails)).T for side in (lower, upper)])


NORMAL = _tabulate(ndtri, lambda tail: -ndtri(tail))
LOG_EXPONENTIAL = _tabulate(lambda tail: np.log(-np.log1p(-tail)), lambda tail: np.log(-np.log(tail)))


_STEPS_PER_OCTAVE = 256
_POWERS_OF_TWO = np.exp2(np.arange(_STEPS_PER_OCTAVE) / _STEPS_PER_OCTAVE).view(np.int64)


@inlined
def exponential_of(x: float) -> Any:
    """Give exp(x) to 12 digits, for x within 700 of 0, as a tabled power of two times a short series."""
    step = math.log(2.0) / _STEPS_PER_OCTAVE
    steps = np.rint(x * (1 / step))
    rest, whole = x - steps * step, np.int64(steps)
    power = np.int64(_POWERS_OF_TWO[whole & (_STEPS_PER_OCTAVE - 1)] + ((whole >> 8) << 52)).view(np.float64)
    return power * (1 + rest + rest * rest * (1 / 2 + rest * (1 / 6)))


@inlined
def quantile(table: Floats, above: float) -> Any:
    """Give the value that is exceeded with this probability."""
    tail = np.float64(max(min(above, 1 - above), SMALLEST_TAIL)).view(np.int64)
    piece = np.uint64((tail >> _BITS_WITHIN_PIECE) - _FIRST_PIECE)
    x = (tail & ((1 << _BITS_WITHIN_PIECE) - 1)) * _LEAST_BIT
    c = table[np.uint64(above < 0.5), piece]
    square = x * x
    return c[0] + c[1] * x + square * (c[2] + c[3] * x + square * (c[4] + c[5] * x))
