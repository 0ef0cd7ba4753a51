"""Phase-type arrivals and repairs, any crew, one priority (PH/PH/c), by the matrix-geometric method.

The level of the chain is the number of machines down. Its phase is that of the arrival and, as the repairmen
are alike, the bag of the phases of the repairs in hand. From level c on the levels are alike, and arrivals
find level c + n at the rates x R^n, a vector over bags. The levels below c are eliminated from the bottom,
which gives x. If a full crew changes its bag at the rates S without ending a repair and F with, then

    P(wait > t) = x (I - R)^-1 exp((S + R F) t) 1 / (rate of breakdowns).
"""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from roundsman.analytic.chains import gth
from roundsman.analytic.chains.gth import (
    eliminate,
    geometric_sum,
    matrix_seconds,
    returns_from_above,
    time_spent,
)
from roundsman.analytic.measures import Delay
from roundsman.analytic.queue import wait_quantiles
from roundsman.analytic.queue.phase_type import (
    Arrivals,
    PhaseType,
    conditioning,
    conditioning_obstacle,
    kron,
    mixture,
    phase_count_obstacle,
    phase_counts,
    phase_type_obstacle,
)
from roundsman.analytic.queue.results import priority_obstacle, queue_evaluation, rounding_errors
from roundsman.analytic.queue.wait_quantiles import tail_quantiles
from roundsman.models.base import Floats, Progress, no_progress, progress_between
from roundsman.models.crew.queue import PLAIN_STREAM, QueueEvaluation, QueueRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "matrix-geometric method"
HANDLES = PLAIN_STREAM

MAX_PHASES = 1_500
"""Arrival phases times the ways to spread the crew over the repair phases."""
MAX_REPAIRMEN = 100_000
MAX_CONDITIONING = 1e11

_USUAL_INVERSIONS = 20
"""For the levels with a full crew."""
_TRICKLE = 1e-200
"""This share of breakdowns comes in any phase, or regular arrivals could take longer to keep one more
repairman busy than a number can hold."""


class _CrewPhases(NamedTuple):
    """How the bags of n repairs change."""

    starts: Floats
    """Probabilities from the bags of n - 1, when a repair starts."""
    moves: Floats
    ends: Floats
    """Rates to the bags of n - 1."""


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if found := phase_type_obstacle(request) or priority_obstacle(request):
        return found
    if request.crew_size > MAX_REPAIRMEN:
        return Obstacle("/repairmen", f"at most {MAX_REPAIRMEN:,} repairmen")
    if found := phase_count_obstacle(request, MAX_PHASES):
        return found
    arrival, repair = phase_counts(request)
    if arrival * math.comb(request.crew_size + repair - 1, repair - 1) > MAX_PHASES:
        need = f"at most {MAX_PHASES:,} combinations of the arrival phase and the crew's repair phases"
        return Obstacle("/repairmen", need)
    return conditioning_obstacle(request, MAX_CONDITIONING)


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    each = _level_seconds(*phase_counts(request), request.crew_size)
    return float(each.sum() + each[-1] * 2 * (6 + math.log2(conditioning(request))))


def warm_up() -> None:
    """Compile the kernels."""
    gth.warm_up()
    wait_quantiles.warm_up()


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant exactly."""
    arrivals = Arrivals.of(request)
    arrivals = arrivals._replace(exits=arrivals.exits + _TRICKLE * request.breakdown_rate)
    repair = PhaseType.of(mixture(request.repair_times, request.shares))
    each = _level_seconds(len(arrivals.exits), len(repair.rates), request.crew_size)
    done = each.cumsum()
    done /= done[-1] + _USUAL_INVERSIONS * each[-1]
    split = float(done[-1])

    bags, from_below, time_below, scale = _lower_levels(arrivals, repair, done.tolist(), progress)
    same_bag, refills = np.eye(len(bags.moves)), bags.ends @ bags.starts
    within, down = arrivals.beside(bags.moves), arrivals.with_repair(refills)
    up = arrivals.with_breakdown(same_bag)
    within = within + returns_from_above(
        up, within, down, progress_between(progress, split, 0.9 + split / 10)
    )
    full_crew = eliminate(within + from_below)

    breakdowns = kron(arrivals.exits[:, None], same_bag)
    stay = kron(arrivals.initial[None, :], same_bag) @ time_spent(within, down.sum(axis=1))
    ratio, stay_length = stay @ breakdowns, stay.sum(axis=1)
    powers = geometric_sum(ratio)
    delayed = full_crew @ breakdowns @ powers
    queued = delayed @ powers
    total_time = full_crew @ time_below + scale * (1 + delayed @ stay_length)
    per_breakdown = scale / total_time / request.breakdown_rate

    wait = float(queued @ stay_length * per_breakdown)
    decay = bags.moves + ratio @ refills - np.diag(bags.moves.sum(axis=1) + bags.ends.sum(axis=1))
    quantiles = tail_quantiles(delayed * per_breakdown, decay)
    delays = [Delay(wait, wait, float(delayed.sum() * per_breakdown), quantiles)] * len(request.classes)
    # Rounding errors in R grow by the length of the queues that make up the mean.
    growth = float(queued @ powers @ stay_length / (queued @ stay_length)) if wait else 1.0
    return queue_evaluation(request, ALGORITHM, delays, rounding_errors(delays, 4e-15 * growth))


def _lower_levels(
    arrivals: Arrivals, repair: PhaseType, done: list[float], progress: Progress
) -> tuple[_CrewPhases, Floats, Floats, float]:
    """Eliminate the levels with a free repairman; `done` is the progress after each.

    Return the bags of the full crew, the rates of leaving its level downwards and coming back, and the time
    spent below for each time unit in a phase of that level. That time may be vast, so it comes multiplied by
    the last figure.
    """
    rates, time_below, scale = arrivals.moves, np.zeros(len(arrivals.exits)), 1.0
    for busy, share in enumerate(done, start=1):
        bags = _bags(repair, busy)
        up = arrivals.with_breakdown(bags.starts)
        dip = arrivals.with_repair(bags.ends) @ time_spent(rates, up.sum(axis=1))
        from_below, time_below = dip @ up, dip @ (time_below + scale)
        rates = arrivals.beside(bags.moves) + from_below
        excess = max(float(time_below.max()), 1.0)
        time_below, scale = time_below / excess, scale / excess
        progress(share)
    return bags, from_below, time_below, scale


def _bags(repair: PhaseType, busy: int) -> _CrewPhases:
    """Tabulate the changes of the bags of `busy` repairs; a bag counts the repairs in each phase."""
    phases = len(repair.rates)
    fewer = _list_bags(phases, busy - 1)
    index = {bag: position for position, bag in enumerate(_list_bags(phases, busy))}
    grown = np.array([[index[(*bag[:p], bag[p] + 1, *bag[p + 1 :])] for p in range(phases)] for bag in fewer])
    rates, rest = (np.array(fewer) + 1) * repair.rates, np.arange(len(fewer))[:, None]
    goes_on = repair.following >= 0
    starts, moves = np.zeros((len(fewer), len(index))), np.zeros((len(index), len(index)))
    ends = np.zeros((len(index), len(fewer)))
    starts[rest, grown] = repair.initial
    moves[grown[:, goes_on], grown[:, repair.following[goes_on]]] = rates[:, goes_on]
    ends[grown, rest] = rates * ~goes_on
    return _CrewPhases(starts, moves, ends)


def _list_bags(phases: int, busy: int) -> list[tuple[int, ...]]:
    return [
        tuple(high - low for low, high in zip((0, *cuts), (*cuts, busy), strict=True))
        for cuts in combinations_with_replacement(range(busy + 1 if phases > 1 else 0), phases - 1)
    ]


def _level_seconds(arrival_phases: int, repair_phases: int, crew: int) -> Floats:
    """Estimate the time to eliminate each level with a free repairman."""
    bag_counts = (1 + (repair_phases - 1) / np.arange(1, crew + 1)).cumprod()
    return matrix_seconds(arrival_phases * bag_counts)
