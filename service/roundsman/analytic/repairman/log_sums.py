"""Convolutions of weights that are kept as logarithms, because they span more than floats can."""

import math

import numpy as np

from roundsman.kernels import kernel
from roundsman.models.base import Floats

LOG_OF_ZERO = -1e300
"""Stands for minus infinity, which cannot be subtracted from itself."""

_NEGLIGIBLE = 45.0
"""A term this far below the largest, in logarithms, is lost in rounding."""


def log_convolve(first: Floats, second: Floats) -> Floats:
    """Return the weights of the sum of two independent counts, given those of each from 0 on."""
    reach = len(second) - 1
    return log_correlate(first, second[::-1].copy(), -reach, len(first) + reach)


def warm_up() -> None:
    """Compile the kernel."""
    log_convolve(np.zeros(1), np.zeros(1))


@kernel
def log_correlate(first: Floats, second: Floats, shift: int, length: int) -> Floats:
    """For each i below `length`, return log of the sum over j of exp(first[i + j + shift] + second[j])."""
    sums = np.full(length, LOG_OF_ZERO)
    for i in range(length):
        start, stop = max(-i - shift, 0), min(len(first) - i - shift, len(second))
        if start < stop:
            terms = first[start + i + shift : stop + i + shift] + second[start:stop]
            peak, total = terms.max(), 0.0
            for term in terms:
                if term >= peak - _NEGLIGIBLE:
                    total += math.exp(term - peak)
            sums[i] = peak + math.log(total)
    return sums
