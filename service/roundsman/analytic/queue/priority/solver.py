"""Zhang's model with any crew: phase-type times and priorities, as a Markov chain that is cut off adaptively.

The chain grows from the empty shop. Each round takes in the line-ups whose absence does the most harm, and
sweeps the balance equations, until the harm of the rest and the error of the sweeps are together within the
tolerance. Mean waits follow from the mean numbers unstarted and interrupted, by Little's law.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roundsman.analytic.chains.sweeps import Sweeper
from roundsman.analytic.measures import Delay
from roundsman.analytic.queue.phase_type import phase_count_obstacle, phase_type_obstacle
from roundsman.analytic.queue.priority import balance as priority_balance
from roundsman.analytic.queue.priority import states as priority_states
from roundsman.analytic.queue.priority.balance import Balance
from roundsman.analytic.queue.priority.size_forecast import MAX_STATES, MAX_VISITS, VISITS_PER_SWEEP, forecast
from roundsman.analytic.queue.priority.truncation import Truncation
from roundsman.analytic.queue.results import priority_levels, queue_evaluation, tolerance_missed
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.crew.queue import PLAIN_STREAM, QueueEvaluation, QueueRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "truncated Markov chain with priorities"
HANDLES = PLAIN_STREAM

MAX_PHASES = 1_000
"""Arrival phases times repair phases."""
MAX_STARTED = 500
"""Repairmen, times priorities if they preempt."""

_BENEFIT_OF_DOUBT = 20
"""A chain is tried unless its forecast passes the limits by this factor."""
_JOB_SECONDS = 0.31
"""The chain may miss its tolerance, so it is always a job."""
_STEP = 300
"""A round takes in all but one part in this many of the harm that it can see."""
_SWEEPS_SHARE = 0.2
"""The part of the tolerance that is left to the sweeps."""


class _Round(NamedTuple):
    """One truncation, solved. Errors of waits are in mean repair times."""

    balance: Balance
    law: Floats
    outflow: Floats
    cut: float
    unsettled: float


class _ProgressFromError:
    """Reads the progress off the error, for the work grows about as the cube of the digits gained."""

    def __init__(self, progress: Progress, allowed: float) -> None:
        self._progress, self._allowed = progress, allowed
        self._worst, self._rounds_done, self._reported = math.e * allowed, 0.0, 0.0

    def after_round(self, error: float, states: int) -> None:
        self._worst = max(self._worst, error)
        gained = math.log(self._worst / error) / math.log(self._worst / self._allowed)
        self._rounds_done = min(max(gained**3, (states / MAX_STATES) ** 2), 1)
        self.within_round(0)

    def within_round(self, share: float) -> None:
        done = self._rounds_done
        self._reported = max(self._reported, done + done * (1 - done) * share)
        self._progress(self._reported)


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if found := phase_type_obstacle(request) or phase_count_obstacle(request, MAX_PHASES):
        return found
    priorities = int(priority_levels(request).max()) + 1
    if request.crew_size * (priorities if request.preemptive else 1) > MAX_STARTED:
        return Obstacle("/repairmen", f"at most {MAX_STARTED} repairmen, times priorities if they preempt")
    size = forecast(request)
    if max(size.states / MAX_STATES, size.visits / MAX_VISITS) > _BENEFIT_OF_DOUBT:
        need = (
            f"a chain of at most {MAX_STATES:,} states that settles in {MAX_VISITS:g} visits to them (fewer "
            "priorities, fewer phases, a lighter load and a larger `tolerance` all help)"
        )
        return Obstacle("/classes" if priorities > 1 else "/repairmen", need)
    return None


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    return max(forecast(request).seconds, _JOB_SECONDS)


def warm_up() -> None:
    """Compile the kernels."""
    priority_states.warm_up()
    priority_balance.warm_up()


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant to its tolerance."""
    truncation, allowed, least = Truncation(request), request.allowed_error, math.inf
    gauge = _ProgressFromError(progress, allowed)
    for balance, law, outflow, cut, unsettled in _rounds(truncation, gauge.within_round):
        error = cut + unsettled
        if error <= allowed:
            wait = error * request.mean_repair_time
            probability = float(outflow @ truncation.harm.probability[: len(outflow)]) + 2 * unsettled
            delays = _delays(truncation, balance, law)
            return queue_evaluation(
                request, ALGORITHM, delays, [Delay(wait, wait, probability)] * len(delays)
            )
        least = min(least, error)
        gauge.after_round(error, law.size)
    full = f"the chain reached its limit of {MAX_STATES:,} states, or as much memory"
    raise tolerance_missed(request, least, full if truncation.is_full else "its sweeps did not settle")


def _rounds(truncation: Truncation, progress: Progress = no_progress) -> Iterator[_Round]:
    """Solve ever larger truncations, until a limit or rounding ends that."""
    request, arrival = truncation.request, truncation.arrival
    unit, allowed = request.mean_repair_time, request.allowed_error
    in_order_taken, outflow = np.zeros((0, len(arrival.rates))), np.array([request.breakdown_rate])
    # A sweep stands for about one breakdown, so what happens during a long repair phase takes many.
    sweeper = Sweeper(request.breakdown_rate * float(truncation.line_ups.rules.phase_means.max()) / 4)
    threshold, haste, cut, visits = 0.0, 0.0, math.inf, 0.0
    while visits < MAX_VISITS and not truncation.is_full:
        guesses = truncation.grow(outflow, threshold, 2 * len(in_order_taken) + 100)
        balance = Balance(truncation)
        start = np.concatenate([in_order_taken, np.outer(guesses, arrival.time_shares)])[balance.order]
        # A sweep carries probability up by one breakdown only.
        sweeper.slowness, sweeper.sweeps = max(sweeper.slowness, balance.most_down / 16), 0
        aim, each = max(min(cut / 30, 0.1), _SWEEPS_SHARE * allowed), start.size + VISITS_PER_SWEEP
        weights, sweeps = balance.weights().ravel(), int((MAX_VISITS - visits) / each)
        flat, unsettled = sweeper.settle(balance.sweep, start.ravel(), weights, aim, sweeps, progress)
        visits += sweeper.sweeps * each
        law, in_order_taken = flat.reshape(start.shape), start
        in_order_taken[balance.order] = law
        outflow = balance.outflow(law)
        harms = outflow * truncation.harm.wait[: len(outflow)]
        earlier_cut, cut = cut, float(harms.sum()) / unit
        yield _Round(balance, law, outflow, cut, unsettled)
        if unsettled > max(cut, aim, allowed / 2):
            return
        # Under a heavy load the inflows fall short of the truth, and the chain would grow by crumbs.
        crawls = len(guesses) < len(law) / 4 and cut > max(earlier_cut / 3, allowed)
        haste = min(2 * haste + 2, 300) if crawls else haste / 1.5
        threshold = _threshold(harms, unit * max(cut / _STEP, allowed / 8)) * math.exp(-haste)


def _threshold(harms: Floats, left: float) -> float:
    """Return the harm below which all line-ups together do no more than `left`."""
    ascending = np.append(np.sort(harms[harms > 0]), math.inf)
    return float(ascending[np.cumsum(ascending).searchsorted(left)])


def _delays(truncation: Truncation, balance: Balance, law: Floats) -> list[Delay]:
    """Read each class's delay off a law."""
    table, rules = truncation.line_ups, truncation.line_ups.rules
    time, started = law.sum(axis=1), table.started[balance.line_ups]
    to_start = time @ table.unstarted[balance.line_ups] * truncation.wait_per_unstarted
    interrupted = np.zeros(len(rules.rates))
    for phases in started[:, rules.crew :].T:
        interrupted += np.bincount(phases, time, len(interrupted))
    # A breakdown waits if the last repair in hand holds its repairman against it.
    found = np.bincount(
        rules.rank[started[:, rules.crew - 1]], balance.breakdowns(law), len(rules.shares) + 1
    )
    held = found.cumsum() / found.sum()
    return [
        Delay(float(to_start[level] + extra), float(to_start[level]), float(held[level * rules.preemptive]))
        for level, extra in zip(
            priority_levels(truncation.request), truncation.wait_per_interrupted @ interrupted, strict=True
        )
    ]
