"""One repairman, phase-type arrivals and repairs, and priorities (PH/PH/1), exactly, by way of busy periods.

A breakdown starts once the work that it found, of its own and more urgent priorities, has been done, along
with all more urgent work that arrives meanwhile. So we need the law of the work found, and the mean time to
do it.

The amount of work does not depend on the order of repair, so suppose that the newest breakdown always
preempts. Unfinished repairs then form a stack, and each arrival during a repair opens a busy period, after
which that repair resumes. Cut those busy periods out of time. The arrival phase is then a Markov chain which,
at a breakdown, jumps to the phase in which a busy period ends. Following that chain together with the phase
of a repair gives two things:

- The mean number y of arrivals during each phase of one repair. An arrival finds a geometric number of
  repairs on the stack, each in a phase drawn in proportion to y, so the work that it finds is of phase type
  too.
- The mean time to do any work of phase type while these breakdowns interrupt it: the work itself, plus one
  mean busy period for each interruption.

Without preemption, a less urgent repair may lie at the bottom of the stack. We solve the priorities from the
least urgent up, so that the rate at which such repairs begin in each arrival phase is known by then.

Sengupta (1989), "Markov processes whose steady state distribution is matrix-exponential with an application
to the GI/PH/1 queue"; Asmussen (1992), "Phase-type representations in random walk and queueing problems".
"""

import math
from typing import NamedTuple

import numpy as np

from roundsman.analytic.chains import gth
from roundsman.analytic.chains.gth import matrix_seconds, returns_from_above, time_spent
from roundsman.analytic.measures import Delay
from roundsman.analytic.queue.conditions import (
    SOLVABLE_STREAM,
    crew_pointer,
    priority_levels,
    working_hours_obstacle,
)
from roundsman.analytic.queue.phase_type import (
    Arrivals,
    PhaseType,
    branches_of,
    conditioning,
    conditioning_obstacle,
    mixture,
    phase_count_obstacle,
    phase_counts,
    phase_type_obstacle,
)
from roundsman.analytic.queue.results import queue_evaluation, rounding_errors
from roundsman.models.base import Floats, Progress, no_progress, progress_between
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "matrix-analytic busy periods"
HANDLES = SOLVABLE_STREAM

MAX_PHASES = 1_000
"""Arrival phases times repair phases."""
MAX_CONDITIONING = 1e11

warm_up = gth.warm_up


class _Passage(NamedTuple):
    """What happens until some work is done. Each figure is a mean, summed over the starts that were given."""

    working: float
    """The time spent on the work itself."""
    interrupted: float
    """The time spent in the busy periods that interrupt it."""
    end: Floats
    """The probability of each arrival phase at the end."""
    arrivals: Floats
    """The number of interruptions in each phase of the work."""


class _Work:
    """Work of phase type, which the breakdowns of a stream interrupt."""

    def __init__(self, stream: Arrivals, busy_period: float, moves: Floats, exits: Floats) -> None:
        self._stream, self._busy_period, self._exits = stream, busy_period, exits
        self._times = time_spent(stream.beside(moves), np.tile(exits, len(stream.exits)))

    def passage(self, starts: Floats) -> _Passage:
        """Follow the work from `starts[arrival phase, work phase]`."""
        times = (starts.ravel() @ self._times).reshape(starts.shape)
        arrivals = self._stream.exits @ times
        return _Passage(
            float(times.sum()), float(arrivals.sum()) * self._busy_period, times @ self._exits, arrivals
        )


class _Urgent(NamedTuple):
    """The breakdowns of one priority and all more urgent ones, by themselves."""

    stream: Arrivals
    """The arrival phase with their busy periods left out."""
    busy_period: float
    """The mean length of one."""
    repairs: _Work
    """A repair of any class, interrupted by them."""
    initial: Floats
    """The rate at which they bring repairs that start in each phase."""
    stack: Floats
    """The y of the module's text: the probability that an arrival finds the top repair in each phase."""
    finds_none: float
    """The probability that it finds none, which is 1 less the sum of y."""


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if request.crew_size > 1:
        return Obstacle(crew_pointer(request), "one repairman")
    return (
        phase_type_obstacle(request)
        or phase_count_obstacle(request, MAX_PHASES)
        or conditioning_obstacle(request, MAX_CONDITIONING)
        or working_hours_obstacle(request)
    )


def has_wait_law(request: QueueRequest) -> bool:
    """Tell whether the solver finds the distribution of the wait, which it never does."""
    return False


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    inversions = (priority_levels(request).max() + 1) * (10 + math.log2(conditioning(request)))
    size = np.array(math.prod(phase_counts(request)), dtype=np.float64)
    return float(inversions * matrix_seconds(size)) + 2e-4 * len(request.classes)


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant exactly."""
    repair = PhaseType.of(mixture(request.repair_times, request.shares))
    entries = np.array([repair.entry(branches_of(time)) for time in request.repair_times])
    levels, delays = priority_levels(request), {}
    count = int(levels.max()) + 1

    def urgent(level: int) -> _Urgent:
        done = count - 1 - level
        within = progress_between(progress, min(done / count, 1), min((done + 1) / count, 1))
        return _urgent(request, repair, (request.shares * (levels <= level)) @ entries, within)

    # `through` holds this priority and the more urgent ones, and `above` those alone. `less_urgent` is the
    # rate at which repairs of the priorities solved so far begin, by arrival phase and repair phase.
    everything = through = urgent(count - 1)
    fresh = everything.stream.initial
    less_urgent = np.zeros((len(fresh), len(repair.rates)))
    for level in reversed(range(count)):
        above = urgent(level - 1)
        if request.preemptive:
            probability, wait, phase = float(through.stack.sum()), 0.0, fresh
        else:
            probability = float(everything.stack.sum())
            bottoms = less_urgent + everything.finds_none * np.outer(fresh, through.initial)
            found = through.repairs.passage(bottoms).arrivals / through.initial.sum() / through.finds_none
            bottom = above.repairs.passage(np.outer(fresh, found))
            wait, phase = bottom.working + bottom.interrupted, bottom.end
        moves = repair.moves + np.outer(repair.exits, through.stack)
        stack = _Work(above.stream, above.busy_period, moves, repair.exits * through.finds_none)
        ahead = stack.passage(np.outer(phase, through.stack))
        wait += ahead.working + ahead.interrupted
        at_start = ahead.end + through.finds_none * phase
        if not request.preemptive:
            at_start += everything.finds_none * fresh
        for index in np.flatnonzero(levels == level).tolist():
            starts = np.outer(at_start, entries[index])
            less_urgent += request.breakdown_rate * request.shares[index] * starts
            interrupted = above.repairs.passage(starts).interrupted if request.preemptive else 0.0
            delays[index] = Delay(wait + interrupted, wait, probability)
        through = above
    ordered = [delays[index] for index in range(len(levels))]
    errors = rounding_errors(ordered, 4e-15 / (1 - request.offered_load))
    return queue_evaluation(request, ALGORITHM, ordered, errors)


def _urgent(request: QueueRequest, repair: PhaseType, entry: Floats, progress: Progress) -> _Urgent:
    """Solve the queue of the breakdowns whose shares, by their first repair phase, are `entry`."""
    share, initial = float(entry.sum()), request.breakdown_rate * entry
    stream = Arrivals.of(request, share)
    if share == 0:
        return _Urgent(stream, 0.0, _Work(stream, 0.0, repair.moves, repair.exits), initial, entry, 1.0)
    within, down = stream.beside(repair.moves), stream.with_repair(np.outer(repair.exits, entry / share))
    within += returns_from_above(stream.with_breakdown(np.eye(len(entry))), within, down, progress)
    first = np.outer(stream.initial, entry / share)
    end = (first.ravel() @ time_spent(within, down.sum(axis=1))).reshape(first.shape) @ repair.exits

    load = float(initial @ repair.remaining)
    idle_period = float(end @ time_spent(stream.moves, stream.exits).sum(axis=1))
    busy_period = idle_period * load / (1 - load)
    stream = stream._replace(moves=stream.moves + np.outer(stream.exits, end))
    repairs = _Work(stream, busy_period, repair.moves, repair.exits)
    finds_none = (1 - load) / idle_period / float(initial.sum())
    return _Urgent(stream, busy_period, repairs, initial, repairs.passage(first).arrivals, finds_none)
