"""One repairman, exponential uptimes and any repair time (Ashcroft's problem), by Takacs's formula.

Take N machines, mean uptime U, mean repair time R, and the repair time's Laplace transform B. With

    phi(j) = 1 / B(j / U) - 1,    t(k) = C(N - 1, k) * phi(1) * ... * phi(k),    S = t(0) + ... + t(N - 1),

a busy period holds S repairs on average. So 1 breakdown in S finds the repairman idle, and the mean wait is

    (N - 1) R - U (1 - 1 / S).

Under a light load those two terms nearly cancel. Writing phi(j) = (1 + d(j)) * j R / U turns the wait into

    R / S * sum over k of t(k) * (k - (N - 1 - k) * d(k + 1)),

which keeps its digits, because d can be computed without subtracting 1. The t(k) are kept as logarithms.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import factorial, softmax

from roundsman.analytic.measures import Delay, Occupancy, repairman_measures
from roundsman.analytic.quadrature import weighted_times
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.repairman import PLAIN_FLEET, RepairmanEvaluation, RepairmanRequest
from roundsman.models.distributions import Distribution
from roundsman.models.problems import Obstacle

ALGORITHM = "Takacs's formula"
HANDLES = PLAIN_FLEET

MOST_TERMS = 2_000_000_000
"""Limit on the number of machines times the number of points that stand for the repair time."""

_LIGHT_LOAD = 2.0
_BLOCK = 100_000
_REMAINDER_SERIES = 1 / factorial(np.arange(2, 9))


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the formula out, if one does."""
    group, *others = request.machines
    if others:
        return Obstacle("/machines", "one group of machines")
    if request.crew_size > 1:
        return Obstacle("/repairmen", "one repairman")
    if group.spares:
        return Obstacle("/machines/0/spares", "a plant without spares")
    if not group.uptime.is_exponential:
        return Obstacle("/machines/0/uptime", "an exponential uptime")
    if _terms(request) > MOST_TERMS:
        return Obstacle("/machines/0/count", f"at most {MOST_TERMS:,} machines times repair-time points")
    return None


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return 1e-3 + 1e-7 * request.fleet_size + 3e-8 * _terms(request)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    (group,) = request.machines
    uptime, repair_time = group.uptime.mean_time, group.repair_time.mean_time
    wait = probability = 0.0
    if repair_time and group.count > 1:
        wait, probability = _wait(group.count - 1, uptime, group.repair_time, progress)
    rate = group.count / (uptime + wait + repair_time)
    occupancy = Occupancy(rate * uptime, rate * (wait + repair_time))
    measures = repairman_measures(request, [occupancy], [Delay(wait, wait, probability)])
    return RepairmanEvaluation(
        time_unit=request.time_unit, method="analytic", algorithm=ALGORITHM, measures=measures
    )


def _terms(request: RepairmanRequest) -> int:
    return request.fleet_size * len(weighted_times(request.machines[0].repair_time)[0])


def _wait(others: int, uptime: float, repair: Distribution, progress: Progress) -> tuple[float, float]:
    """Return the mean wait and the probability of waiting, given the number of other machines."""
    k = np.arange(others + 1)
    rates = k[1:] / uptime
    survives, fails, remainder = _transforms(repair, rates, progress)
    log_steps = np.log((others - k[:-1]) / k[1:] * fails) - np.log(survives)
    shares = softmax(np.append(0.0, np.cumsum(log_steps)))
    probability = float(shares[1:].sum())
    if others * repair.mean_time / uptime > _LIGHT_LOAD:
        return others * repair.mean_time - uptime * probability, probability
    excess = (fails - remainder / (rates * repair.mean_time)) / survives
    return repair.mean_time * float(shares @ (k - (others - k) * np.append(excess, 0.0))), probability


def _transforms(repair: Distribution, rates: Floats, progress: Progress) -> tuple[Floats, Floats, Floats]:
    """For each rate s, return the means of exp(-sX), of 1 - exp(-sX) and of exp(-sX) - 1 + sX."""
    times, weights = weighted_times(repair)
    means = np.empty((3, len(rates)))
    rows = max(_BLOCK // len(times), 1)
    for start in range(0, len(rates), rows):
        x = np.outer(rates[start : start + rows], times)
        fails, small = -np.expm1(-x), np.minimum(x, 0.02)
        remainder = np.where(x > small, x - fails, small**2 * polyval(-small, _REMAINDER_SERIES))
        means[:, start : start + rows] = np.exp(-x) @ weights, fails @ weights, remainder @ weights
        progress(start / len(rates))
    return np.maximum(means[0], 1e-300), means[1], means[2]
