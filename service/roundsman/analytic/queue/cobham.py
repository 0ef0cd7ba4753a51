"""Poisson arrivals, batches too, and one repairman with any repair times and priorities (Cobham's formulas).

Let a be the load of the priorities above a breakdown's, and b that load with its own priority's. On arrival
it has ahead of it the mean work V that it finds, and the work M of its own batch: all that is more urgent,
and half of its own priority. More urgent arrivals stretch that, so it waits (V + M) / (1 - a) to start. Here

    V = (batch rate * E[(a batch's work of load b)^2] + K) / (2 (1 - b)),

where K, the less urgent classes' rates times their mean squared repair times, is 0 with preemption. Then
the repair itself is stretched in the same way, and waits a / (1 - a) of its mean.
"""

import numpy as np
from scipy.special import xlog1py

from roundsman.analytic.measures import Delay
from roundsman.analytic.queue.results import priority_levels, queue_evaluation, rounding_errors
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.crew.queue import PLAIN_STREAM, BatchSize, QueueEvaluation, QueueRequest
from roundsman.models.distributions import RandomTime
from roundsman.models.problems import Obstacle

ALGORITHM = "Cobham's priority formulas"
HANDLES = PLAIN_STREAM


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if not request.interarrival_time.is_exponential:
        return Obstacle("/interarrival_time", "an exponential time between arrivals")
    if request.crew_size > 1:
        return Obstacle("/repairmen", "one repairman")
    return None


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
        seen = level + 1 if request.preemptive else len(work)
        above, through = work[:level].sum(), work[: level + 1].sum()
        found = rate * (squared_work[:seen].sum() + companions * through**2) / (2 * (1 - rate * through))
        to_start = (found + companions * (above + work[level] / 2)) / (1 - rate * above)
        interrupted = mean * rate * above / (1 - rate * above) if request.preemptive else 0
        busy = rate * work[:seen].sum()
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
    atoms = time.atoms()
    return 1.0 if atoms is None else float(atoms[1][atoms[0] > 0].sum())
