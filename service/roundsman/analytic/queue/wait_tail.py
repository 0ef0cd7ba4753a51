"""A wait with the tail P(wait > t) = y exp(T t) 1, for a row y and a matrix T: its quantiles and its law.

The matrix exponential is found by scaling and squaring. For a short step h, D = exp(T h) - I comes from the
Taylor series, and doubling the step turns D into 2 D + D D. Leaving the identity out keeps the digits of slow
phases beside quick ones, which a library's `expm` would lose. A quantile is approached by ever shorter steps,
and found within the last one from the Taylor series.

Moler and Van Loan (1978), "Nineteen dubious ways to compute the exponential of a matrix".
"""

import math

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


def tail_and_integral(start: Floats, decay: Floats, time: float) -> tuple[float, float]:
    """Return P(wait > `time`), and the integral of that tail from 0 to `time`.

    T is bordered by a column of ones and a row of zeros. That column of the exponential is then the integral.
    """
    first_steps = time * float(-decay.diagonal().min()) / _FIRST_STEP
    doublings = math.ceil(math.log2(max(first_steps, 1)))
    bordered = np.zeros((len(start) + 1, len(start) + 1))
    bordered[:-1, :-1], bordered[:-1, -1] = decay, 1.0
    change = _change_in_one_step(bordered * math.ldexp(time, -doublings))
    for _ in range(doublings):
        change = 2 * change + change @ change
    moved = start @ change[:-1]
    return float((start + moved[:-1]).sum()), float(moved[-1])


def warm_up() -> None:
    """Compile the kernels."""
    tail_quantiles(np.ones(1), -np.ones((1, 1)))
    tail_and_integral(np.ones(1), -np.ones((1, 1)), 1.0)


@kernel
def _change_in_one_step(decay: Floats) -> Floats:
    """Return exp(T h) - I, given T h."""
    term, change = decay, decay
    for order in range(2, _TERMS + 1):
        term = term @ decay / order
        change = change + term
    return change


@kernel
def _steps_to(tails: Floats, start: Floats, decay: Floats) -> Floats:
    """Count the steps until the tail has fallen to each of `tails`, which descend; `decay` is T h."""
    change = _change_in_one_step(decay)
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
