"""Quantiles of a wait whose tail is P(wait > t) = y exp(T t) 1.

The changes D = exp(T h) - I are tabulated for a short step h and its doublings, D' = 2 D + D D. Leaving out
the identity keeps the digits of slow phases beside quick ones. Each quantile is approached by ever shorter
steps, and found within the last one from the Taylor series.
"""

import numpy as np

from roundsman.kernels import kernel
from roundsman.models.base import Floats
from roundsman.models.results.measures import QUANTILE_LEVELS, Quantiles

_TERMS = 11
_FIRST_STEP = 1 / 16
"""The shortest step, in means of the quickest phase."""
_MOST_DOUBLINGS = 400
_HALVINGS = 60
_TAILS = 1 - np.array(list(QUANTILE_LEVELS.values()))


def tail_quantiles(start: Floats, decay: Floats) -> Quantiles:
    """Return the quantiles for y = `start` and T = `decay`."""
    step = _FIRST_STEP / float(-decay.diagonal().min())
    steps = _steps_to(_TAILS, np.ascontiguousarray(start), np.ascontiguousarray(decay * step))
    return Quantiles(**dict(zip(QUANTILE_LEVELS, (step * steps).tolist(), strict=True)))


def warm_up() -> None:
    """Compile the kernel."""
    tail_quantiles(np.ones(1), -np.ones((1, 1)))


@kernel
def _steps_to(tails: Floats, start: Floats, decay: Floats) -> Floats:
    """Count the steps until the tail has fallen to each of `tails`, which descend; `decay` is T h."""
    term, change = decay, decay
    for order in range(2, _TERMS + 1):
        term = term @ decay / order
        change = change + term
    changes = [change]
    while (start + start @ change).sum() > tails[-1] and len(changes) < _MOST_DOUBLINGS:
        change = 2 * change + change @ change
        changes.append(change)
    steps, series = np.zeros(len(tails)), np.empty(_TERMS + 1)
    for index, tail in enumerate(tails):
        reached = start
        for doublings in range(len(changes) - 2, -1, -1):
            further = reached + reached @ changes[doublings]
            if further.sum() > tail:
                reached = further
                steps[index] += 2.0**doublings
        for order in range(_TERMS + 1):
            series[order] = reached.sum()
            reached = reached @ decay / (order + 1)
        steps[index] += _crossing(series, tail)
    return steps


@kernel
def _crossing(coefficients: Floats, tail: float) -> float:
    """Find where in [0, 1] a falling polynomial reaches `tail`; 0 if it starts below."""
    before, stride = 0.0, 1.0
    for _ in range(_HALVINGS):
        stride /= 2
        value = 0.0
        for coefficient in coefficients[::-1]:
            value = value * (before + stride) + coefficient
        if value > tail:
            before += stride
    return before
