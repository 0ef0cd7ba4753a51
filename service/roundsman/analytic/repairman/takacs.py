"""One repairman, exponential uptimes and any repair time (M/G/1 with a finite source), by Takacs's formula.

Take N machines, mean uptime U, mean repair time R, and the repair time's Laplace transform B. With

    phi(j) = 1 / B(j / U) - 1,    t(k) = C(N - 1, k) * phi(1) * ... * phi(k),    S = t(0) + ... + t(N - 1),

a busy period holds S repairs on average. So 1 breakdown in S finds the repairman idle, and the mean wait is

    (N - 1) R - U (1 - 1 / S).

Under a light load those two terms nearly cancel. Writing phi(j) = (1 + d(j)) * j R / U turns the wait into

    R / S * sum over k of t(k) * (k - (N - 1 - k) * d(k + 1)),

which keeps its digits, because d can be computed without subtracting 1. The t(k) are kept as logarithms.

Exponential modes of one priority are one mode, whose repair time is a mixture of theirs. A breakdown's wait
does not depend on its own repair time, so they all wait alike.

Takacs (1962), "Introduction to the Theory of Queues".
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import factorial, softmax

from roundsman.analytic.measures import Delay
from roundsman.analytic.quadrature import weighted_times
from roundsman.analytic.repairman import conditions
from roundsman.analytic.repairman.results import GroupSolution, fleet_evaluation, fleet_measures
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.plant.form import Group
from roundsman.models.problems import Obstacle

ALGORITHM = "Takacs's formula"
HANDLES = conditions.SOLVABLE_FLEET

MOST_TERMS = 2_000_000_000
"""Limit on the number of machines times the number of points that stand for the repair time."""

_LIGHT_LOAD = 2.0
"""Up to this (N - 1) R / U, the second form of the wait is used."""
_BLOCK = 100_000
"""Terms that are held in memory at one time."""
_REMAINDER_SERIES = 1 / factorial(np.arange(2, 9))


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the formula out, if one does."""
    plant = request.plant
    group = plant.groups[0]
    if found := conditions.one_group_obstacle(plant) or conditions.plain_crew_obstacle(plant):
        return found
    if conditions.teams_for(plant, group.modes[0]) > 1:
        return Obstacle(conditions.crew_pointer(request), "one repairman, or one team")
    if found := (
        conditions.no_spares_obstacle(plant)
        or conditions.exponential_uptimes_obstacle(group.modes)
        or conditions.one_priority_obstacle(group.modes)
    ):
        return found
    if _terms(group) > MOST_TERMS:
        return Obstacle(f"{group.pointer}/count", f"at most {MOST_TERMS:,} machines times repair-time points")
    return None


def has_wait_law(request: RepairmanRequest) -> bool:
    """Tell whether the solver finds the distribution of the wait, which it never does."""
    return False


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    (group,) = request.plant.groups
    return 1e-3 + 1e-7 * group.positions + 3e-8 * _terms(group)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    (group,) = request.plant.groups
    uptime, repair_time = group.mean_uptime, group.mean_repair_time
    wait, probability = _wait(group, progress) if repair_time and group.positions > 1 else (0.0, 0.0)
    availability = uptime / (uptime + wait + repair_time)
    solution = GroupSolution.from_working_time(
        group,
        conditions.clock_of(request.plant),
        producing=group.positions * availability,
        # The breakdowns that need not wait are those that come while all N machines run, at the rate N / U.
        full_strength=max(1 - probability, 0) * availability,
        delays=[Delay(wait, wait, probability)] * len(group.modes),
    )
    return fleet_evaluation(request, ALGORITHM, fleet_measures(request, [solution]))


def _terms(group: Group) -> int:
    return group.positions * len(_repair_times(group)[0])


def _repair_times(group: Group) -> tuple[Floats, Floats]:
    """Give the times, and their probabilities, that stand for the repair of a breakdown of any mode."""
    uptime, times, weights = group.mean_uptime, [], []
    for mode in group.modes:
        own_times, own_weights = weighted_times(mode.repair_time)
        times.append(own_times)
        weights.append(own_weights * (uptime / mode.uptime.mean_time))
    return np.concatenate(times), np.concatenate(weights)


def _wait(group: Group, progress: Progress) -> tuple[float, float]:
    """Return the mean wait and the probability of waiting."""
    others, uptime, repair_time = group.positions - 1, group.mean_uptime, group.mean_repair_time
    k = np.arange(others + 1)
    rates = k[1:] / uptime
    survives, fails, remainder = _transforms(group, rates, progress)
    log_steps = np.log((others - k[:-1]) / k[1:] * fails) - np.log(survives)
    shares = softmax(np.append(0.0, np.cumsum(log_steps)))
    probability = float(shares[1:].sum())
    if others * repair_time / uptime > _LIGHT_LOAD:
        return others * repair_time - uptime * probability, probability
    excess = (fails - remainder / (rates * repair_time)) / survives
    return repair_time * float(shares @ (k - (others - k) * np.append(excess, 0.0))), probability


def _transforms(group: Group, rates: Floats, progress: Progress) -> tuple[Floats, Floats, Floats]:
    """For each rate s, return the means of exp(-sX), of 1 - exp(-sX) and of exp(-sX) - 1 + sX.

    X is the repair time. For small sX the last comes from its Taylor series.
    """
    times, weights = _repair_times(group)
    means = np.empty((3, len(rates)))
    rows = max(_BLOCK // len(times), 1)
    for start in range(0, len(rates), rows):
        x = np.outer(rates[start : start + rows], times)
        fails, small = -np.expm1(-x), np.minimum(x, 0.02)
        remainder = np.where(x > small, x - fails, small**2 * polyval(-small, _REMAINDER_SERIES))
        means[:, start : start + rows] = np.exp(-x) @ weights, fails @ weights, remainder @ weights
        progress(start / len(rates))
    return np.maximum(means[0], 1e-300), means[1], means[2]
