"""The wait in a first-come queue whose repairs all take one exponential time.

A breakdown that finds n machines down and all c repairmen busy waits for k = n - c + 1 repairs to end,
and these end as a Poisson stream. Measured in mean gaps of that stream, the wait passes x with probability

    sum over j of Poisson(j; x) * P(k > j).
"""

import numpy as np

from roundsman.analytic.measures import Delay
from roundsman.kernels import kernel
from roundsman.models.base import Floats
from roundsman.models.results.measures import QUANTILE_LEVELS, Quantiles

_TAILS = 1 - np.array(list(QUANTILE_LEVELS.values()))


def first_come_delay(found: Floats, first: int, repairmen: int, repair_time: float) -> Delay:
    """Give the delay of breakdowns that find `first + i` machines down in proportion to `found[i]`."""
    gap = repair_time / repairmen
    mean, probability, quantiles = _delay(found, first - repairmen + 1)
    return Delay(
        mean_wait=mean * gap,
        mean_wait_to_start=mean * gap,
        wait_probability=probability,
        quantiles=Quantiles(**dict(zip(QUANTILE_LEVELS, (quantiles * gap).tolist(), strict=True))),
    )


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
    """Solve P(wait > x) = `tail` by Newton's method, bisecting when a step leaves the bracket."""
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
    """Sum over the Poisson terms that matter, each found from the one before."""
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
