"""Poisson arrivals, batches too, and one repairman with any repair times and priorities (M/G/1).

For one priority, let a be the load of the more urgent priorities, and b that load plus its own. A breakdown
has two kinds of work ahead of it when it arrives: the mean work V that is already there, and the work M of
its own batch, which is all of the more urgent and half of its own priority. More urgent breakdowns that come
while it waits also go first, so it waits (V + M) / (1 - a) to start. Here

    V = (rate of batches * E[X^2] + K) / (2 (1 - b)),

where X is the work that one batch brings of this and the more urgent priorities. K stands for a less urgent
repair that is in hand: the sum, over those classes, of the rate times the mean squared repair time. With
preemption K is 0, but the breakdown's own repair is then interrupted, for a / (1 - a) times its mean.

Cobham (1954), "Priority assignment in waiting line problems"; for batches and preemption, Takagi (1991),
"Queueing Analysis, Volume 1: Vacation and Priority Systems".
"""

import numpy as np
from scipy.special import xlog1py

from roundsman.analytic.measures import Delay
from roundsman.analytic.queue.conditions import (
    SOLVABLE_STREAM,
    crew_pointer,
    poisson_obstacle,
    priority_levels,
    working_hours_obstacle,
)
from roundsman.analytic.queue.results import queue_evaluation, rounding_errors
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.crew.queue import BatchSize, QueueEvaluation, QueueRequest
from roundsman.models.distributions import RandomTime
from roundsman.models.problems import Obstacle

ALGORITHM = "Cobham's priority formulas"
HANDLES = SOLVABLE_STREAM


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if found := poisson_obstacle(request):
        return found
    if request.crew_size > 1:
        return Obstacle(crew_pointer(request), "one repairman")
    return working_hours_obstacle(request)


def has_wait_law(request: QueueRequest) -> bool:
    """Tell whether the solver finds the distribution of the wait, which it never does."""
    return False


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    return 1e-3 * len(request.classes)


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant exactly."""
    levels, times, rate = priority_levels(request), request.repair_times, request.breakdown_rate
    means = np.array([time.mean_time for time in times])
    squares = means**2 * [1 + time.squared_cv for time in times]
    work = np.bincount(levels, request.shares * means)
    squared_work = np.bincount(levels, request.shares * squares)
    batch = request.batch_size
    companions = _mean_companions(batch) if batch else 0.0
    held_up = _held_up_by_batch(request, batch) if batch and companions else np.zeros(len(work))

    delays = []
    for level, mean in zip(levels, means, strict=True):
        levels_found = level + 1 if request.preemptive else len(work)
        above, through = work[:level].sum(), work[: level + 1].sum()
        found = (
            rate * (squared_work[:levels_found].sum() + companions * through**2) / (2 * (1 - rate * through))
        )
        to_start = (found + companions * (above + work[level] / 2)) / (1 - rate * above)
        interrupted = mean * rate * above / (1 - rate * above) if request.preemptive else 0
        busy = rate * work[:levels_found].sum()
        probability = busy + (1 - busy) * held_up[level]
        delays.append(Delay(float(to_start + interrupted), float(to_start), float(probability)))
    errors = rounding_errors(delays, 1e-15 / (1 - request.offered_load))
    return queue_evaluation(request, ALGORITHM, delays, errors)


def _mean_companions(batch: BatchSize) -> float:
    """Return the mean number of other breakdowns in a breakdown's batch."""
    sizes, probabilities = batch.atoms()
    return float(probabilities @ (sizes * (sizes - 1))) / batch.moment(1)


def _held_up_by_batch(request: QueueRequest, batch: BatchSize) -> Floats:
    """Return, for each priority, the probability that work of a breakdown's own batch goes before it."""
    distinct = {id(time): time for time in request.repair_times}
    takes_time = {key: _probability_of_work(time) for key, time in distinct.items()}
    shares = request.shares * [takes_time[id(time)] for time in request.repair_times]
    sizes, probabilities = batch.atoms()
    sizes, probabilities = sizes[sizes > 0], probabilities[sizes > 0]
    held_up, above = [], 0.0
    for own in np.bincount(priority_levels(request), shares):
        # Any more urgent companion holds it up; failing that, one of its own priority in an earlier place.
        by_urgent = -np.expm1(xlog1py(sizes - 1, -above))
        by_equal = -np.expm1(xlog1py(np.arange(sizes[-1]), -min(own / (1 - above), 1)))
        in_batch = sizes * by_urgent + (1 - by_urgent) * by_equal.cumsum()[sizes.astype(np.int64) - 1]
        held_up.append(probabilities @ in_batch / batch.moment(1))
        above += own
    return np.array(held_up)


def _probability_of_work(time: RandomTime) -> float:
    """Return the probability that a repair takes any time at all."""
    atoms = time.atoms()
    return 1.0 if atoms is None else float(atoms[1][atoms[0] > 0].sum())
