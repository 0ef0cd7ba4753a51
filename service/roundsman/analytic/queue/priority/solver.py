"""Phase-type times, priorities and any crew (Zhang's model), as a Markov chain that is truncated adaptively.

A state is an arrival phase and a backlog, which says what is waiting and what has been started. The chain
begins with the empty backlog alone. Each round adds the backlogs whose absence causes the most error, and
solves the balance equations by Gauss-Seidel sweeps. It ends when the error of the truncation and that of the
sweeps are together within the tolerance. Mean waits follow, by Little's law, from the mean numbers of
breakdowns that have not been started and that are interrupted.

Stewart (1994), "Introduction to the Numerical Solution of Markov Chains".
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roundsman.analytic.chains.sweeps import Sweeper
from roundsman.analytic.measures import Delay
from roundsman.analytic.queue.conditions import (
    SOLVABLE_STREAM,
    allowed_wait_error,
    crew_pointer,
    priority_levels,
    working_hours_obstacle,
)
from roundsman.analytic.queue.phase_type import phase_count_obstacle, phase_type_obstacle
from roundsman.analytic.queue.priority import balance as priority_balance
from roundsman.analytic.queue.priority import states as priority_states
from roundsman.analytic.queue.priority.balance import Balance
from roundsman.analytic.queue.priority.size_forecast import MAX_STATES, MAX_VISITS, VISITS_PER_SWEEP, forecast
from roundsman.analytic.queue.priority.truncation import Truncation
from roundsman.analytic.queue.results import queue_evaluation, tolerance_missed
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "truncated Markov chain with priorities"
HANDLES = SOLVABLE_STREAM

MAX_PHASES = 1_000
"""Arrival phases times repair phases."""
MAX_STARTED = 500
"""Repairmen, times priorities if they preempt."""

_FORECAST_SLACK = 20
"""A chain is tried unless its forecast passes the limits by this factor."""
_JOB_SECONDS = 0.31
"""The chain may miss its tolerance, so it is always a job."""
_GAIN_PER_ROUND = 300
"""A round adds enough backlogs to cut the truncation error by this factor, as far as it can foresee."""
_SWEEPS_SHARE = 0.2
"""The part of the tolerance that is left to the sweeps."""


class Round(NamedTuple):
    """One truncation, solved. Errors of waits are in mean repair times."""

    balance: Balance
    law: Floats
    outflow: Floats
    """The rate of changes into each backlog that is not kept."""
    cut: float
    """The error of the truncation."""
    unsettled: float
    """The error of the sweeps."""
    visits: float
    """States times sweeps, over all rounds so far."""


class _ProgressFromError:
    """Estimates progress from the error reached. The work grows about as the cube of the digits gained."""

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
    if (
        found := phase_type_obstacle(request)
        or phase_count_obstacle(request, MAX_PHASES)
        or working_hours_obstacle(request)
    ):
        return found
    priorities = int(priority_levels(request).max()) + 1
    if request.crew_size * (priorities if request.preemptive else 1) > MAX_STARTED:
        return Obstacle(
            crew_pointer(request), f"at most {MAX_STARTED} repairmen, times priorities if they preempt"
        )
    size = forecast(request)
    if max(size.states / MAX_STATES, size.least_visits / MAX_VISITS) > _FORECAST_SLACK:
        need = (
            f"a chain of at most {MAX_STATES:,} states that settles in {MAX_VISITS:g} visits to them (fewer "
            "priorities, fewer phases, a lighter load and a larger `tolerance` all help)"
        )
        return Obstacle("/classes" if priorities > 1 else crew_pointer(request), need)
    return None


def has_wait_law(request: QueueRequest) -> bool:
    """Tell whether the solver finds the distribution of the wait, which it never does."""
    return False


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    return max(forecast(request).seconds, _JOB_SECONDS)


def warm_up() -> None:
    """Compile the kernels."""
    priority_states.warm_up()
    priority_balance.warm_up()


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant to its tolerance."""
    truncation, allowed, least = Truncation(request), allowed_wait_error(request), math.inf
    reporter = _ProgressFromError(progress, allowed)
    for balance, law, outflow, cut, unsettled, _ in rounds(truncation, reporter.within_round):
        error = cut + unsettled
        if error <= allowed:
            wait = error * request.mean_repair_time
            probability = float(outflow @ truncation.bias.probability[: len(outflow)]) + 2 * unsettled
            delays = _delays(truncation, balance, law)
            return queue_evaluation(
                request, ALGORITHM, delays, [Delay(wait, wait, probability)] * len(delays)
            )
        least = min(least, error)
        reporter.after_round(error, law.size)
    full = f"the chain reached its limit of {MAX_STATES:,} states, or as much memory"
    raise tolerance_missed(request, least, full if truncation.is_full else "its sweeps did not settle")


def rounds(truncation: Truncation, progress: Progress = no_progress) -> Iterator[Round]:
    """Solve ever larger truncations, until a limit or rounding ends that."""
    request, arrival = truncation.request, truncation.arrival
    unit, allowed = request.mean_repair_time, allowed_wait_error(request)
    in_order_taken, outflow = np.zeros((0, len(arrival.rates))), np.array([request.breakdown_rate])
    # A sweep moves the chain on by about one breakdown, so errors last as long as the longest repair phase.
    sweeper = Sweeper(request.breakdown_rate * float(truncation.backlogs.rules.phase_means.max()) / 4)
    threshold, widening, cut, visits = 0.0, 0.0, math.inf, 0.0
    while visits < MAX_VISITS and not truncation.is_full:
        guesses = truncation.grow(outflow, threshold, 2 * len(in_order_taken) + 100)
        balance = Balance(truncation)
        start = np.concatenate([in_order_taken, np.outer(guesses, arrival.time_shares)])[balance.order]
        # For the same reason they last as many sweeps as the longest backlog has breakdowns.
        sweeper.amplification, sweeper.sweeps = max(sweeper.amplification, balance.most_down / 16), 0
        aim, each = max(min(cut / 30, 0.1), _SWEEPS_SHARE * allowed), start.size + VISITS_PER_SWEEP
        weights, sweeps = balance.weights().ravel(), int((MAX_VISITS - visits) / each)
        flat, unsettled = sweeper.settle(balance.sweep, start.ravel(), weights, aim, sweeps, progress)
        visits += sweeper.sweeps * each
        law, in_order_taken = flat.reshape(start.shape), start
        in_order_taken[balance.order] = law
        outflow = balance.outflow(law)
        errors = outflow * truncation.bias.wait[: len(outflow)]
        earlier_cut, cut = cut, float(errors.sum()) / unit
        yield Round(balance, law, outflow, cut, unsettled, visits)
        if unsettled > max(cut, aim, allowed / 2):
            return
        # Under a heavy load the inflows are underestimated, and each round adds too few backlogs. While
        # that lasts, the threshold is lowered by an ever larger factor.
        grows_slowly = len(guesses) < len(law) / 4 and cut > max(earlier_cut / 3, allowed)
        widening = min(2 * widening + 2, 300) if grows_slowly else widening / 1.5
        threshold = _threshold(errors, unit * max(cut / _GAIN_PER_ROUND, allowed / 8)) * math.exp(-widening)


def _threshold(errors: Floats, left: float) -> float:
    """Return the largest error such that the backlogs with smaller ones together cause at most `left`."""
    ascending = np.append(np.sort(errors[errors > 0]), math.inf)
    return float(ascending[np.cumsum(ascending).searchsorted(left)])


def _delays(truncation: Truncation, balance: Balance, law: Floats) -> list[Delay]:
    """Read each class's delay off a law."""
    table, rules = truncation.backlogs, truncation.backlogs.rules
    time, started = law.sum(axis=1), table.started[balance.backlogs]
    to_start = time @ table.unstarted[balance.backlogs] * truncation.wait_per_unstarted
    interrupted = np.zeros(len(rules.rates))
    for phases in started[:, rules.crew :].T:
        interrupted += np.bincount(phases, time, len(interrupted))
    # A breakdown waits unless a repairman is free, or it can interrupt the least urgent repair in hand.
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
