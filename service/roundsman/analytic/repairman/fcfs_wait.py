"""The wait in a first-come queue whose repairs all take one exponential time.

A breakdown that finds n machines down and all c repairmen busy waits for k = n - c + 1 repairs to end. With
the mean repair time R, these end as a Poisson stream with the mean gap R / c, so given k the wait is an
Erlang time. Measured in those gaps, it passes x with probability

    sum over j of Poisson(j; x) * P(k > j).

Kleinrock (1975), "Queueing Systems, Volume I: Theory".
"""

import math

import numpy as np
from scipy.special import gammainc, gammaincc

from roundsman.analytic.measures import Delay
from roundsman.analytic.repairman.conditions import clock_of
from roundsman.kernels import kernel
from roundsman.models.base import Floats
from roundsman.models.plant.form import Plant
from roundsman.models.results.measures import QUANTILE_LEVELS, Quantiles

_TAILS = 1 - np.array(list(QUANTILE_LEVELS.values()))


def first_come_delay(plant: Plant, found: Floats, first: int, teams: int, repair_time: float) -> Delay:
    """Give the delay in working time, if breakdowns find `first + i` down in proportion to `found[i]`."""
    gap, fewest = repair_time / teams, first - teams + 1
    mean, probability, quantiles = _delay(found, fewest)
    late = None
    if plant.response_time is not None:
        late = float(
            found @ late_shares(plant, fewest + np.arange(len(found), dtype=np.float64), gap) / found.sum()
        )
    return Delay(
        mean_wait=mean * gap,
        mean_wait_to_start=mean * gap,
        wait_probability=probability,
        quantiles=Quantiles(**dict(zip(QUANTILE_LEVELS, (quantiles * gap).tolist(), strict=True))),
        late_share=late,
    )


def late_shares(plant: Plant, repairs_ahead: Floats, gap: float) -> Floats:
    """Give, for each k, the probability that a repair has not started within the plant's `response_time`."""
    waits = repairs_ahead > 0
    k = repairs_ahead[waits]

    def erlang(time: float) -> tuple[Floats, Floats]:
        beyond = gammaincc(k, time / gap)
        return beyond, time * beyond + gap * k * gammainc(k + 1, time / gap)

    late = np.zeros(len(repairs_ahead))
    late[waits] = np.maximum(clock_of(plant).late_share(plant.response_time or 0.0, erlang), 0)
    return late


def late_seconds(plant: Plant) -> float:
    """Estimate the run time of `late_shares`, for all the numbers down that can matter."""
    if plant.response_time is None:
        return 0.0
    spares = sum(group.spares for group in plant.groups)
    numbers_down = min(plant.fleet_size, 80 * math.sqrt(plant.fleet_size) + spares)
    return clock_of(plant).law_calls * (1e-5 + 2e-7 * numbers_down)


def warm_up() -> None:
    """Compile the kernels."""
    _delay(np.ones(2), 0)


@kernel
def _delay(found: Floats, fewest: int) -> tuple[float, float, Floats]:
    """Find the mean, P(wait > 0) and the quantiles when k = `fewest + i` in proportion to `found[i]`."""
    at_least = np.zeros(len(found) + 1)
    mean = 0.0
    for i in range(len(found) - 1, -1, -1):
        at_least[i] = at_least[i + 1] + found[i]
        mean += found[i] * max(fewest + i, 0)
    total = at_least[0]
    at_least /= total
    probability = at_least[min(max(1 - fewest, 0), len(found))]
    quantiles = np.zeros(len(_TAILS))
    for index, tail in enumerate(_TAILS):
        if tail < probability:
            quantiles[index] = _quantile(at_least, fewest, tail)
    return mean / total, probability, quantiles


@kernel
def _quantile(at_least: Floats, fewest: int, tail: float) -> float:
    """Solve P(wait > x) = `tail` by Newton's method, bisecting when a step leaves the bracket.

    `at_least[i]` is the probability that k is at least `fewest + i`.
    """
    low, high = 0.0, 2.0 * (fewest + len(at_least)) + 50
    x = max(fewest + np.argmax(at_least < tail) - 1.0, 1.0)
    for _ in range(200):
        beyond, density = _tail_and_density(at_least, fewest, x)
        low, high = (x, high) if beyond > tail else (low, x)
        step = (beyond - tail) / max(density, 1e-200)
        if abs(step) <= 1e-12 * x or high - low <= 1e-14 * max(high, 1):
            break
        x = x + step if low < x + step < high else (low + high) / 2
    return float(x)


@kernel
def _tail_and_density(at_least: Floats, fewest: int, x: float) -> tuple[float, float]:
    """Give P(wait > x) and the density at x, summed over the Poisson terms within nine deviations of x."""
    reach = 9 * np.sqrt(x)
    term, total, beyond, density = 1.0, 0.0, 0.0, 0.0
    last = len(at_least) - 1
    for j in range(max(int(x - reach), 0), int(x + reach) + 25):
        more = at_least[min(max(j + 1 - fewest, 0), last)]
        total += term
        beyond += term * more
        density += term * (more - at_least[min(max(j + 2 - fewest, 0), last)])
        term *= x / (j + 1)
    return beyond / total, density / total
