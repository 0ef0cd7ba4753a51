"""A forecast, from the request alone, of the size of the chain with priorities and of its run time.

Take the priorities to be independent, each with a Poisson number of repairs started and a geometric number
unstarted. For any t in (0, 1], the line-ups more probable than e number at most e^-t times the sum of their
probabilities to the power t, and that sum is a product over the priorities. The least of these bounds is
scaled by a factor in the priorities, phases and crew that was fitted to the chains of random plants.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln

from roundsman.analytic.queue.phase_type import Integers, branches_of, breakdown_probability, phase_counts
from roundsman.analytic.queue.results import priority_levels
from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest

MAX_STATES = 4_000_000
"""Line-ups that are kept, times arrival phases."""
MAX_VISITS = 5e9
"""States times sweeps, over all rounds."""
VISITS_PER_SWEEP = 1_000
"""The overhead of a sweep, counted in states."""


_POWERS = np.geomspace(0.005, 1, 24)[:, None]
_FRACTIONS = expit(np.linspace(-14, 5, 120))


class Forecast(NamedTuple):
    """Each figure is usually right within a factor of three."""

    states: float
    visits: float
    seconds: float


def forecast(request: QueueRequest) -> Forecast:
    """Forecast the last truncation's states, and the work of all rounds."""
    crew, levels, times = request.crew_size, priority_levels(request), request.repair_times
    loads = request.breakdown_rate * request.shares * [time.mean_time for time in times]
    decays, ranks = _decays(request, levels, loads), levels * request.preemptive
    sums = -np.log(-np.expm1(-_POWERS * decays)).sum(axis=1)
    scale = (len(decays) - math.log(crew)) / 3 - 1.8
    for rank in range(ranks.max() + 1):
        firsts = {phase for index in np.flatnonzero(ranks == rank) for phase in branches_of(times[index])}
        phases = sum(first.left for first in firsts)
        sums += _started(crew, float(loads[ranks == rank].sum()), phases, in_order=rank > 0)
        scale += 0.6 * math.log(phases)
    rarity = math.log(10 / request.allowed_error / max(1 - request.offered_load / crew, 1e-16) ** 2)
    bound = float((sums + _POWERS[:, 0] * rarity).min())

    line_ups = math.exp(min(bound + scale, 100))
    states, longest_queue = line_ups * phase_counts(request)[0], rarity / float(decays.min())
    visits = (states + VISITS_PER_SWEEP) * (50 + longest_queue**1.35)
    return Forecast(states, visits, 3e-6 * min(line_ups, MAX_STATES) + 3e-8 * min(visits, MAX_VISITS))


def _decays(request: QueueRequest, levels: Integers, loads: Floats) -> Floats:
    """Estimate by how much each further unstarted breakdown of a priority lowers the log probability.

    The work of a priority and those above it has a tail exp(-r x), where r solves Lundberg's equation
    E[exp(r (repair - crew * gap))] = 1. More urgent work stretches a wait, in which the breakdowns collect.
    """
    crew, shares = request.crew_size, np.bincount(levels, request.shares)
    branches = [branches_of(time) for time in request.repair_times]
    means, lengths = np.array([phase for own in branches for phase in own]).T
    owners = np.repeat(np.arange(len(branches)), [len(own) for own in branches])
    weights = request.shares[owners] * [probability for own in branches for probability in own.values()]
    harms = request.breakdown_rate * weights * (means * lengths) ** 2
    matters = harms >= min(request.allowed_error * request.mean_repair_time, harms.max())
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
    """Return the logarithm of the sum over one priority's lists of started repairs, for each power."""
    counts = np.arange(crew + 1)
    lists = gammaln(counts + phases) - gammaln(counts + 1) - gammaln(phases)
    if in_order:
        lists = counts * math.log(phases)
    poisson = counts * math.log(load) - gammaln(counts + 1)
    terms = (1 - _POWERS) * lists + _POWERS * (poisson - np.logaddexp.reduce(poisson))
    sums: Floats = np.logaddexp.reduce(terms, axis=1)
    return sums
