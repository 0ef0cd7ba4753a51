"""The law of a birth-death chain after a given time, and the time that it spends in each state meanwhile.

Let q be the largest rate of leaving any state. The chain can be taken to move only at the events of a Poisson
stream of rate q, with the probabilities P = I + Q / q, where Q holds its rates. If K events fall in the time
t,

    law at t = sum over k of P(K = k) * law at 0 * P^k,
    time spent = sum over k of P(K > k) / q * law at 0 * P^k.

No term is negative, so small probabilities keep their digits.

Jensen (1953), "Markoff chains as an aid in the study of Markoff processes"; Fox and Glynn (1988), "Computing
Poisson probabilities".
"""

import math

import numpy as np

from roundsman.kernels import kernel
from roundsman.models.base import Floats

_MOST_EVENTS = 20_000.0
"""A longer time is taken in parts with at most this mean of K, so that the table of K's law stays small."""
_NEGLIGIBLE = 1e-150
"""Smaller probabilities are set to 0, because arithmetic near the smallest floats is slow."""


def steps_for(events: Floats) -> Floats:
    """Count the powers of P that `advance` takes, for each mean of K."""
    steps: Floats = np.where(events > 0, events + 12 * np.sqrt(events) + 25, 1)
    return steps


def warm_up() -> None:
    """Compile the kernels."""
    advance(np.ones((1, 2)), np.ones(2), np.ones(2), 1.0)


@kernel
def advance(laws: Floats, births: Floats, deaths: Floats, duration: float) -> Floats:
    """Move each row of `laws` on by `duration`, in place, and return the time that it spends in each state.

    From state n the chain goes up at the rate `births[n]` and down at the rate `deaths[n]`.
    """
    rate = (births + deaths).max()
    if rate * duration == 0:
        return laws * duration
    parts = math.ceil(rate * duration / _MOST_EVENTS)
    exactly, more_than = _poisson(rate * duration / parts)
    size = len(births)
    # `now` and `after` have an empty state at each end, so that state n is at n + 1.
    now, after, from_below, from_above = (
        np.zeros(size + 2),
        np.zeros(size + 2),
        np.zeros(size),
        np.zeros(size),
    )
    from_below[1:], from_above[:-1] = births[:-1] / rate, deaths[1:] / rate
    stays = (rate - (births + deaths)) / rate
    spent = np.zeros_like(laws)
    for row in range(len(laws)):
        law, time = laws[row], spent[row]
        for _ in range(parts):
            for n in range(size):
                now[n + 1], law[n] = law[n], 0.0
            for k in range(len(exactly)):
                weight, stay = exactly[k], more_than[k] / rate
                for n in range(size):
                    law[n] += weight * now[n + 1]
                    time[n] += stay * now[n + 1]
                for n in range(size):
                    moved = from_below[n] * now[n] + stays[n] * now[n + 1] + from_above[n] * now[n + 2]
                    after[n + 1] = moved if moved > _NEGLIGIBLE else 0.0
                now, after = after, now
    return spent


@kernel
def _poisson(mean: float) -> tuple[Floats, Floats]:
    """Tabulate P(K = k) and P(K > k) until the latter is below 1e-30, outward from the likeliest k."""
    exactly = np.zeros(int(mean + 12 * math.sqrt(mean) + 25))
    likeliest = int(mean)
    exactly[likeliest] = 1.0
    for k in range(likeliest, 0, -1):
        if exactly[k] > _NEGLIGIBLE:
            exactly[k - 1] = exactly[k] * k / mean
    for k in range(likeliest + 1, len(exactly)):
        if exactly[k - 1] > _NEGLIGIBLE:
            exactly[k] = exactly[k - 1] * mean / k
    exactly /= exactly.sum()
    more_than = np.zeros(len(exactly))
    for k in range(len(exactly) - 1, 0, -1):
        more_than[k - 1] = more_than[k] + exactly[k]
    return exactly, more_than
