"""A forecast, from the request alone, of the size of the chain with priorities and of its run time.

The chain keeps about those backlogs whose probability exceeds some small e, which follows from the tolerance.
For any t in (0, 1], their number is at most e^-t times the sum over all backlogs of probability^t (Rankin's
bound). To find that sum, take the priorities to be independent, each with a Poisson number of repairs started
and a geometric number unstarted. The sum is then a product over the priorities, and we use the t that gives
the least bound.

The bound is corrected, and turned into work and time, by regressions on the chains of random plants. The
script `benchmarks/fit_size_forecast.py` fits and prints their coefficients.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln

from roundsman.analytic.queue.conditions import (
    allowed_wait_error,
    priority_levels,
)
from roundsman.analytic.queue.phase_type import Integers, branches_of, breakdown_probability, phase_counts
from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest

MAX_STATES = 4_000_000
"""Backlogs that are kept, times arrival phases."""
MAX_VISITS = 5e9
"""States times sweeps, over all rounds."""
VISITS_PER_SWEEP = 1_000
"""The overhead of a sweep, counted in states."""

STATES_FIT = (-0.714, 0.238, -0.706, 0.516)
"""The logarithm of the backlogs kept, less that of the bound, is these times `Predictors.of_states`."""
SWEEPS_FIT = (51.0, 2.01, 0.0699)
"""The work of all rounds, in sweeps over the last truncation, is these times `Predictors.of_sweeps`."""
SECONDS_FIT = (5.13e-6, 2.42e-8)
"""The time for each backlog kept, and for each visit to a state."""

_POWERS = np.geomspace(0.005, 1, 24)[:, None]
"""The values of t that are tried."""
_FRACTIONS = expit(np.linspace(-14, 5, 120))
"""Where the root of Lundberg's equation is sought, as shares of the rate of the slowest repair phase."""


class Forecast(NamedTuple):
    """The states of the last truncation, and the work of all rounds."""

    states: float
    visits: float
    seconds: float
    least_visits: float
    """The visits without the term in the square of the queue, which can overshoot far on a very long one."""


class Predictors(NamedTuple):
    """What the regressions start from."""

    log_bound: float
    """The logarithm of the bound on the number of backlogs."""
    of_states: Floats
    """1, the number of priorities, and the logarithms of the crew and of the repair phases."""
    of_sweeps: Floats
    """1, the longest queue that the chain must hold, and its square: errors drift and diffuse along it."""


def forecast(request: QueueRequest) -> Forecast:
    """Forecast the size of the chain and the work of solving it."""
    log_bound, of_states, of_sweeps = predictors(request)
    backlogs = math.exp(min(float(log_bound + of_states @ STATES_FIT), 100))
    states = backlogs * phase_counts(request)[0]
    visits = (states + VISITS_PER_SWEEP) * float(of_sweeps @ SWEEPS_FIT)
    seconds = np.dot(SECONDS_FIT, (min(backlogs, MAX_STATES), min(visits, MAX_VISITS)))
    least_visits = (states + VISITS_PER_SWEEP) * float(of_sweeps[:2] @ SWEEPS_FIT[:2])
    return Forecast(states, visits, float(seconds), least_visits)


def predictors(request: QueueRequest) -> Predictors:
    """Work out the bound, and the figures by which it is corrected."""
    crew, levels, times = request.crew_size, priority_levels(request), request.repair_times
    loads = request.breakdown_rate * request.shares * [time.mean_time for time in times]
    decays, ranks = _decays(request, levels, loads), levels * request.preemptive
    log_sums, log_phases = -np.log(-np.expm1(-_POWERS * decays)).sum(axis=1), 0.0
    for rank in range(ranks.max() + 1):
        firsts = {phase for index in np.flatnonzero(ranks == rank) for phase in branches_of(times[index])}
        phases = sum(first.left for first in firsts)
        log_sums += _started(crew, float(loads[ranks == rank].sum()), phases, in_order=rank > 0)
        log_phases += math.log(phases)
    # This is -log e. A backlog's bias grows as one over the square of the crew's idle share.
    rarity = math.log(10 / allowed_wait_error(request) / max(1 - request.offered_load / crew, 1e-16) ** 2)
    return Predictors(
        float((log_sums + _POWERS[:, 0] * rarity).min()),
        np.array([1, len(decays), math.log(crew), log_phases]),
        (rarity / decays.min()) ** np.arange(3),
    )


def _decays(request: QueueRequest, levels: Integers, loads: Floats) -> Floats:
    """Estimate by how much each further unstarted breakdown of a priority lowers the log probability.

    The work of a priority and the more urgent ones exceeds x with a probability near exp(-r x), where r
    solves Lundberg's equation E[exp(r (repair time - crew * time between arrivals))] = 1. That gives the wait
    an exponential tail, and the unstarted breakdowns are those that arrive during one wait.
    """
    crew, shares = request.crew_size, np.bincount(levels, request.shares)
    branches = [branches_of(time) for time in request.repair_times]
    means, lengths = np.array([phase for own in branches for phase in own]).T
    owners = np.repeat(np.arange(len(branches)), [len(own) for own in branches])
    weights = request.shares[owners] * [probability for own in branches for probability in own.values()]
    wait_added = request.breakdown_rate * weights * (means * lengths) ** 2
    matters = wait_added >= min(allowed_wait_error(request) * request.mean_repair_time, wait_added.max())
    rates = _FRACTIONS / means[matters].max()

    # E[exp(r * repair)] - 1 for the branches that matter, summed over each priority and those above it.
    rises = np.expm1(np.minimum(-lengths[matters] * np.log1p(-rates[:, None] * means[matters]), 100))
    through = (rises * weights[matters]) @ (levels[owners[matters], None] <= np.arange(len(shares)))
    grows = through * _breakdowns_within(request, crew * rates)[:, None] >= 1
    roots = rates[np.where(grows.any(axis=0), grows.argmax(axis=0), -1)]
    own_loads = np.bincount(levels, loads)
    draining = np.maximum(crew - np.cumsum(own_loads), 0) + own_loads
    decays: Floats = np.log1p(1 / (shares * _breakdowns_within(request, roots * draining)))
    return decays


def _breakdowns_within(request: QueueRequest, rates: Floats) -> Floats:
    """Return the mean number of breakdowns that follow one within an exponential time of each rate."""
    branches = branches_of(request.interarrival_time)
    means, lengths = np.array(list(branches)).T
    exponents, probabilities = -lengths * np.log1p(rates[:, None] * means), np.array(list(branches.values()))
    arrivals: Floats = (np.exp(exponents) @ probabilities + 1e-100) / (-np.expm1(exponents) @ probabilities)
    return breakdown_probability(request) * arrivals


def _started(crew: int, load: float, phases: int, in_order: bool) -> Floats:
    """Sum probability^t over one priority's lists of started repairs, and return the logarithm for each t."""
    counts = np.arange(crew + 1)
    lists = gammaln(counts + phases) - gammaln(counts + 1) - gammaln(phases)
    if in_order:
        lists = counts * math.log(phases)
    poisson = counts * math.log(load) - gammaln(counts + 1)
    terms = (1 - _POWERS) * lists + _POWERS * (poisson - np.logaddexp.reduce(poisson))
    sums: Floats = np.logaddexp.reduce(terms, axis=1)
    return sums
