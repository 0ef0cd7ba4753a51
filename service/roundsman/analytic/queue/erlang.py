"""Poisson breakdowns and one exponential repair time, for any crew and any priorities (M/M/c).

With c repairmen and an offered load of r, the probability of waiting is Erlang's C(r). Its inverse is a sum
of positive terms:

    1 / C(r) = sum over j = 1..c of (j / c) * c! / ((c - j)! r^j).

For one priority, let a be the load of the more urgent priorities, and b that load plus its own. Its mean wait
to start is C c / ((c - a)(c - b)) mean repair times. Without preemption, C is that of the whole load. With
preemption the less urgent priorities do not matter, so C is C(b). The mean number waiting, interrupted
repairs included, is then L(b) - L(a), where L(r) = C(r) r / (c - r) is the mean queue of a plain M/M/c.

Erlang (1917), "Solution of some problems in the theory of probabilities of significance in automatic
telephone exchanges"; Cobham (1954), "Priority assignment in waiting line problems"; Buzen and Bondi (1983),
"The response times of priority classes under preemptive resume in M/M/m queues".
"""

import math

import numpy as np

from roundsman.analytic.measures import Delay
from roundsman.analytic.queue.conditions import (
    SOLVABLE_STREAM,
    poisson_obstacle,
    priority_levels,
    priority_obstacle,
    working_hours_obstacle,
)
from roundsman.analytic.queue.phase_type import batch_obstacle
from roundsman.analytic.queue.results import late_share, queue_evaluation, rounding_errors
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.problems import Obstacle
from roundsman.models.results.measures import QUANTILE_LEVELS, Quantiles

ALGORITHM = "Erlang's delay formula"
HANDLES = SOLVABLE_STREAM


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if found := poisson_obstacle(request):
        return found
    times = request.repair_times
    for index, time in enumerate(times):
        if not time.is_exponential or time.mean_time != times[0].mean_time:
            return Obstacle(request.repair_time_pointer(index), "one exponential repair time for all classes")
    return batch_obstacle(request) or working_hours_obstacle(request)


def has_wait_law(request: QueueRequest) -> bool:
    """Tell whether the solver finds the distribution of the wait: with one priority it is exponential."""
    return priority_obstacle(request) is None


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    sums = len({kind.priority for kind in request.classes}) if request.preemptive else 1
    return 2e-4 + 1e-4 * len(request.classes) + 2.5e-8 * sums * _term_count(request.crew_size)


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant exactly."""
    crew, load, repair_time = request.crew_size, request.offered_load, request.mean_repair_time
    levels = priority_levels(request)
    loads = (load * np.bincount(levels, request.shares)).tolist()
    probability, _ = _delay_formula(crew, load)
    by_level, above, weights_above = [], 0.0, None
    for own in loads:
        through = min(above + own, load)
        if request.preemptive:
            probability, weights = _delay_formula(crew, through)
        wait = to_start = repair_time * probability * crew / ((crew - above) * (crew - through))
        if request.preemptive:
            if weights_above is not None:
                waiting = probability * through / (crew - through)
                wait = repair_time * waiting * _own_share(crew, above, own, weights_above) / own
            weights_above = weights
        by_level.append(Delay(wait, to_start, probability))
        above = through
    if len(loads) == 1:
        by_level = [_with_exponential_wait(request, by_level[0], probability, repair_time / (crew - load))]
    delays = [by_level[level] for level in levels]
    return queue_evaluation(request, ALGORITHM, delays, rounding_errors(delays, 1e-15 * crew / (crew - load)))


def _term_count(crew: int) -> int:
    """Count the terms to sum. If any later one matters, the sum is so large that C rounds to 0 anyway."""
    return min(crew, 80 * math.isqrt(crew))


def _delay_formula(crew: int, load: float) -> tuple[float, Floats]:
    """Return the probability of waiting, and each term's share of its sum."""
    j = np.arange(1, _term_count(crew) + 1)
    logarithms = np.cumsum(np.log((crew + 1 - j) / load))
    largest = logarithms.max()
    terms = j / crew * np.exp(np.maximum(logarithms - largest, -600))
    return math.exp(-largest - math.log(terms.sum())), terms / terms.sum()


def _own_share(crew: int, above: float, own: float, weights_above: Floats) -> float:
    """Return 1 - L(a) / L(b) as a sum of positive terms, so that a rare class keeps its digits.

    L is a product of three factors, C(r), r and 1 / (c - r). Each loses a share in going from b down to a,
    and the three shares are compounded. `weights_above` are the terms of 1 / C(a), as shares of their sum.
    """
    j = np.arange(1, len(weights_above) + 1)
    by_probability = -float(weights_above @ np.expm1(-j * math.log1p(own / above)))
    by_load, by_idleness = own / (above + own), own / (crew - above)
    return by_load + (1 - by_load) * (by_idleness + (1 - by_idleness) * by_probability)


def _with_exponential_wait(request: QueueRequest, delay: Delay, probability: float, mean: float) -> Delay:
    """Add what follows from the law of a wait that occurs with `probability`, and is then exponential."""

    def law(time: float) -> tuple[float, float]:
        return probability * math.exp(-time / mean), -probability * mean * math.expm1(-time / mean)

    quantiles = {
        name: mean * math.log(max(probability / (1 - level), 1)) for name, level in QUANTILE_LEVELS.items()
    }
    return delay._replace(quantiles=Quantiles(**quantiles), late_share=late_share(request, law))
