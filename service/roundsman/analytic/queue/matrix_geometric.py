"""Phase-type arrivals and repairs, any crew, one priority (PH/PH/c), by the matrix-geometric method.

A state of the chain has a level, the number of machines down, and a phase. The phase pairs that of the
arrival with the crew state, which counts the repairs in each repair phase; who does which does not matter.

From level c on all levels have the same rates. So arrivals find level c + n at the rates x R^n, where x is a
row with an entry for each crew state and R is a matrix. R comes from cyclic reduction, and x from eliminating
the levels below c, from the bottom up. Let a full crew change its state at the rates S while no repair ends,
and at the rates F when one ends and the next starts. Then

    P(wait > t) = x (I - R)^-1 exp((S + R F) t) 1 / (rate of breakdowns).

Neuts (1981), "Matrix-Geometric Solutions in Stochastic Models"; for the wait, Asmussen and Moller (2001),
"Calculation of the steady state waiting time distribution in GI/PH/c and MAP/PH/c queues".
"""

import math
from functools import partial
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
from roundsman.analytic.queue import wait_tail
from roundsman.analytic.queue.conditions import (
    SOLVABLE_STREAM,
    clock_of,
    crew_pointer,
    priority_obstacle,
    working_hours_obstacle,
)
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
from roundsman.analytic.queue.results import late_share, queue_evaluation, rounding_errors
from roundsman.analytic.queue.wait_tail import tail_and_integral, tail_quantiles
from roundsman.models.base import Floats, Progress, no_progress, progress_between
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "matrix-geometric method"
HANDLES = SOLVABLE_STREAM

MAX_PHASES = 1_500
"""Arrival phases times the ways to spread the crew over the repair phases."""
MAX_REPAIRMEN = 100_000
MAX_CONDITIONING = 1e11

_USUAL_INVERSIONS = 20
"""The work on the levels with a full crew, counted in eliminations of one level, for reporting progress."""
_ARRIVAL_FLOOR = 1e-200
"""This share of the breakdown rate is added in every arrival phase. With very regular arrivals, the mean time
until one more repairman is busy could otherwise overflow."""


class _CrewChanges(NamedTuple):
    """How the crew states with n repairs in hand change."""

    starts: Floats
    """Probabilities from the states with n - 1, when a repair starts."""
    moves: Floats
    """Rates among themselves, when a repair goes on to its next phase."""
    ends: Floats
    """Rates to the states with n - 1."""


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if found := phase_type_obstacle(request) or priority_obstacle(request) or working_hours_obstacle(request):
        return found
    if request.crew_size > MAX_REPAIRMEN:
        return Obstacle(crew_pointer(request), f"at most {MAX_REPAIRMEN:,} repairmen")
    if found := phase_count_obstacle(request, MAX_PHASES):
        return found
    arrival, repair = phase_counts(request)
    if arrival * math.comb(request.crew_size + repair - 1, repair - 1) > MAX_PHASES:
        need = f"at most {MAX_PHASES:,} combinations of the arrival phase and the crew's repair phases"
        return Obstacle(crew_pointer(request), need)
    return conditioning_obstacle(request, MAX_CONDITIONING)


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    each = _level_seconds(*phase_counts(request), request.crew_size)
    for_late_share = 0 if request.response_time is None else clock_of(request).law_calls
    return float(each.sum() + each[-1] * 2 * (6 + math.log2(conditioning(request)) + for_late_share))


def warm_up() -> None:
    """Compile the kernels."""
    gth.warm_up()
    wait_tail.warm_up()


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant exactly."""
    arrivals = Arrivals.of(request)
    arrivals = arrivals._replace(exits=arrivals.exits + _ARRIVAL_FLOOR * request.breakdown_rate)
    repair = PhaseType.of(mixture(request.repair_times, request.shares))
    each = _level_seconds(len(arrivals.exits), len(repair.rates), request.crew_size)
    done = each.cumsum()
    done /= done[-1] + _USUAL_INVERSIONS * each[-1]
    split = float(done[-1])

    crew, from_below, time_below, scale = _lower_levels(arrivals, repair, done.tolist(), progress)
    same_crew, refills = np.eye(len(crew.moves)), crew.ends @ crew.starts
    within, down = arrivals.beside(crew.moves), arrivals.with_repair(refills)
    up = arrivals.with_breakdown(same_crew)
    within = within + returns_from_above(
        up, within, down, progress_between(progress, split, 0.9 + split / 10)
    )
    full_crew = eliminate(within + from_below)

    # `stay` is the time in each phase of the level above, from an arrival until the chain is back down.
    breakdowns = kron(arrivals.exits[:, None], same_crew)
    stay = kron(arrivals.initial[None, :], same_crew) @ time_spent(within, down.sum(axis=1))
    ratio, stay_length = stay @ breakdowns, stay.sum(axis=1)
    powers = geometric_sum(ratio)
    delayed = full_crew @ breakdowns @ powers
    queued = delayed @ powers
    total_time = full_crew @ time_below + scale * (1 + delayed @ stay_length)
    per_breakdown = scale / total_time / request.breakdown_rate

    wait = float(queued @ stay_length * per_breakdown)
    decay = crew.moves + ratio @ refills - np.diag(crew.moves.sum(axis=1) + crew.ends.sum(axis=1))
    waits = delayed * per_breakdown
    late = late_share(request, partial(tail_and_integral, waits, decay))
    delay = Delay(wait, wait, float(waits.sum()), tail_quantiles(waits, decay), late)
    delays = [delay] * len(request.classes)
    # Rounding errors in R grow by the length of the queues that make up the mean.
    growth = float(queued @ powers @ stay_length / (queued @ stay_length)) if wait else 1.0
    return queue_evaluation(request, ALGORITHM, delays, rounding_errors(delays, 4e-15 * growth))


def _lower_levels(
    arrivals: Arrivals, repair: PhaseType, done: list[float], progress: Progress
) -> tuple[_CrewChanges, Floats, Floats, float]:
    """Eliminate the levels with a free repairman; `done` is the progress after each.

    Return four things about level c: how its crew states change; the rates at which the chain leaves it
    downwards from one phase and comes back in another; the time spent below it for each time unit in each of
    its phases; and a factor by which that time has been multiplied, lest it overflow.
    """
    rates, time_below, scale = arrivals.moves, np.zeros(len(arrivals.exits)), 1.0
    for busy, share in enumerate(done, start=1):
        crew = _crew_changes(repair, busy)
        up = arrivals.with_breakdown(crew.starts)
        below = arrivals.with_repair(crew.ends) @ time_spent(rates, up.sum(axis=1))
        from_below, time_below = below @ up, below @ (time_below + scale)
        rates = arrivals.beside(crew.moves) + from_below
        excess = max(float(time_below.max()), 1.0)
        time_below, scale = time_below / excess, scale / excess
        progress(share)
    return crew, from_below, time_below, scale


def _crew_changes(repair: PhaseType, busy: int) -> _CrewChanges:
    """Tabulate the changes of the crew states with `busy` repairs in hand."""
    phases = len(repair.rates)
    fewer = _crew_states(phases, busy - 1)
    index = {state: position for position, state in enumerate(_crew_states(phases, busy))}
    grown = np.array(
        [[index[(*state[:p], state[p] + 1, *state[p + 1 :])] for p in range(phases)] for state in fewer]
    )
    rates, rest = (np.array(fewer) + 1) * repair.rates, np.arange(len(fewer))[:, None]
    goes_on = repair.following >= 0
    starts, moves = np.zeros((len(fewer), len(index))), np.zeros((len(index), len(index)))
    ends = np.zeros((len(index), len(fewer)))
    starts[rest, grown] = repair.initial
    moves[grown[:, goes_on], grown[:, repair.following[goes_on]]] = rates[:, goes_on]
    ends[grown, rest] = rates * ~goes_on
    return _CrewChanges(starts, moves, ends)


def _crew_states(phases: int, busy: int) -> list[tuple[int, ...]]:
    """List the ways to spread `busy` repairs over the phases, as the number in each."""
    return [
        tuple(high - low for low, high in zip((0, *cuts), (*cuts, busy), strict=True))
        for cuts in combinations_with_replacement(range(busy + 1 if phases > 1 else 0), phases - 1)
    ]


def _level_seconds(arrival_phases: int, repair_phases: int, crew: int) -> Floats:
    """Estimate the time to eliminate each level with a free repairman."""
    crew_states = (1 + (repair_phases - 1) / np.arange(1, crew + 1)).cumprod()
    return matrix_seconds(arrival_phases * crew_states)
