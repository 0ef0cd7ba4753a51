"""Times in whole steps, batches and one priority (Elshafei's model), as a chain on the work left.

The state is the work that each of the c repairmen has left just before an arrival. Each breakdown of the
batch waits for the least of these and adds its repair to it. Then the time to the next arrival comes off all
of them.

The chain is endless, and is cut off at a longest wait. While all repairmen are busy, one arrival changes the
total work by U = (its batch's work) - c * (the time to the next). Let r > 0 solve E[exp(r U)] = 1. By
Lundberg's inequality, the total exceeds c longest repairs by more than x with a probability below exp(-r x),
which tells in advance where to cut. Work that is cut off would have delayed every breakdown until the queue
had drained, and that is the error reported.

Kiefer and Wolfowitz (1955), "On the theory of queues with many servers"; Kingman (1970), "Inequalities in the
theory of queues".
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.csgraph import breadth_first_order, connected_components

from roundsman.analytic.chains import sweeps
from roundsman.analytic.chains.gth import eliminate
from roundsman.analytic.measures import Delay
from roundsman.analytic.queue.conditions import (
    SOLVABLE_STREAM,
    allowed_wait_error,
    clock_of,
    crew_pointer,
    priority_obstacle,
    working_hours_obstacle,
)
from roundsman.analytic.queue.results import queue_evaluation, tolerance_missed
from roundsman.analytic.queue.workload.lattice import Lattice, on_lattice
from roundsman.analytic.queue.workload.states import Workloads
from roundsman.models.base import Floats, Progress, no_progress, progress_between
from roundsman.models.crew.queue import QueueEvaluation, QueueRequest
from roundsman.models.problems import Obstacle
from roundsman.models.results.measures import QUANTILE_LEVELS, Quantiles, map_figures

ALGORITHM = "Markov chain on the work left"
HANDLES = SOLVABLE_STREAM

MAX_STATES = 1_000_000
MAX_TRANSITIONS = 20_000_000
MAX_SECONDS = 120
"""Limit on the estimate of the run time."""

_MAX_BAND = 80_000_000
"""Numbers that elimination may hold."""
_SWEPT_SECONDS = 0.31
"""Sweeps may miss the tolerance, so they are always a job."""
_USUAL_ERROR = 1e-11
"""A later cut costs little, so the error aimed at is never more than this."""
_TIE = 1e-12
"""Probabilities, or times as a share of themselves, that differ by no more than this are equal."""

warm_up = sweeps.warm_up


class _Plan(NamedTuple):
    """Where to cut the chain off, and how to solve it."""

    lattice: Lattice
    crew: int
    decay: float
    """The r of E[exp(r U)] = 1."""
    top: int
    """The longest wait in the chain, in steps."""
    swept: bool
    """Whether it is solved by sweeps, and not by elimination."""
    seconds: float


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that rules the solver out, if one does."""
    if clock_of(request).stops:
        need = "production round the clock, since times in whole steps keep step with the working day"
        return Obstacle("/production", need)
    plan = priority_obstacle(request) or working_hours_obstacle(request) or _plan(request)
    return plan if isinstance(plan, Obstacle) else None


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    plan = _plan(request)
    return math.inf if isinstance(plan, Obstacle) else plan.seconds


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Evaluate the plant, with margins if the chain has to be cut off or swept."""
    plan = _plan(request)
    if isinstance(plan, Obstacle):
        raise ValueError(f"The solver needs {plan.need}.")
    step, _, _, repair = plan.lattice
    waits, cut, unsettled = np.ones(1), 0.0, 0.0
    if plan.top > 0:
        allowed = allowed_wait_error(request) * repair.mean / plan.top / 2
        waits, cut, unsettled = _wait_distribution(plan, allowed, progress)
    wait = step * float(waits @ np.arange(len(waits)))
    quantiles = _quantiles(waits, step, -_TIE)
    late = None
    if request.response_time is not None:
        late = float(waits[np.arange(len(waits)) > request.response_time / step * (1 + _TIE)].sum())
    delays = [Delay(wait, wait, float(waits[1:].sum()), quantiles, late)] * len(request.classes)
    if not cut and not unsettled:
        return queue_evaluation(request, ALGORITHM, delays)

    truncation = cut * _draining_arrivals(plan.lattice, plan.crew, plan.top) if cut else 0.0
    error = step * (truncation + unsettled * plan.top)
    if unsettled and error > allowed_wait_error(request) * request.mean_repair_time:
        raise tolerance_missed(request, error / request.mean_repair_time, "its sweeps did not settle")
    rounding = _rounding(plan.lattice, plan.crew)
    error, share = error + rounding * wait, truncation + unsettled
    low, high = _quantiles(waits, step, -share - _TIE), _quantiles(waits, step, share - _TIE)
    of_quantiles = map_figures(lambda later, earlier: later - earlier, high, low)
    errors = Delay(error, error, share + rounding, of_quantiles, share + rounding)
    return queue_evaluation(request, ALGORITHM, delays, [errors] * len(delays))


def _wait_distribution(plan: _Plan, allowed: float, progress: Progress) -> tuple[Floats, float, float]:
    """Return the probability of each wait, the mean steps cut off per arrival, and the sweeps' error."""
    _, gap, batch, repair = plan.lattice
    workloads = Workloads(plan.crew, repair.most, plan.top)
    one_repair, cut = workloads.after_repair(repair)
    sizes = np.bincount(batch.values, batch.probabilities).astype(np.float64)
    arrival = _after_batch(one_repair, sizes, progress_between(progress, 0, 0.2)) @ workloads.after_time(gap)
    states = _recurrent_states(arrival, workloads.total_work)
    chain, solving = arrival[states][:, states], progress_between(progress, 0.2, 1)
    law, unsettled = np.zeros(len(cut)), 0.0
    if plan.swept:
        start = np.exp(
            -np.minimum(plan.decay * (workloads.total_work[states] - workloads.total_work[states[0]]), 50)
        )
        law[states], unsettled = sweeps.stationary(chain, allowed, solving, start)
    else:
        law[states] = eliminate(chain, solving)
    # The second breakdown of a batch finds the state that the first has left, and so on.
    found = np.zeros(len(law))
    for has_this_place in np.cumsum(sizes[::-1])[-2::-1]:
        found += has_this_place * law
        law = law @ one_repair
    return np.bincount(workloads.level, found / batch.mean).astype(np.float64), float(found @ cut), unsettled


def _after_batch(one_repair: sparse.csr_array, sizes: Floats, progress: Progress) -> sparse.csr_array:
    """Sum the powers of `one_repair`, each with the probability of that batch size, by Horner's rule."""
    identity = sparse.eye_array(one_repair.shape[0], format="csr")
    total = sizes[-1] * identity
    for done, probability in enumerate(sizes[-2::-1], start=1):
        total = one_repair @ total + probability * identity
        progress(done / len(sizes))
    return total


def _recurrent_states(chain: sparse.csr_array, total_work: NDArray[np.int64]) -> NDArray[np.int64]:
    """List the states that keep recurring after an empty start.

    They are in order of total work, which keeps the matrix in a narrow band for elimination.
    """
    reached = breadth_first_order(chain, 0, return_predecessors=False)
    jumps = chain[reached][:, reached].tocoo()
    _, component = connected_components(jumps, connection="strong")
    left = component[jumps.row][component[jumps.row] != component[jumps.col]]
    states: NDArray[np.int64] = np.sort(reached[~np.isin(component, left)])
    return states[np.argsort(total_work[states], kind="stable")]


def _quantiles(waits: Floats, step: float, shift: float) -> Quantiles:
    """Return the shortest waits that each share of breakdowns, plus `shift`, does not exceed."""
    shares = np.cumsum(waits)
    return Quantiles(
        **{name: step * int(shares.searchsorted(p + shift)) for name, p in QUANTILE_LEVELS.items()}
    )


def _plan(request: QueueRequest) -> _Plan | Obstacle:
    """Size the chain, and choose between elimination and sweeps."""
    lattice = on_lattice(request)
    if isinstance(lattice, Obstacle):
        return lattice
    _, gap, batch, repair = lattice
    crew = request.crew_size
    if repair.most == 0 or (gap.least and crew >= batch.most * math.ceil(repair.most / gap.least)):
        return _Plan(lattice, crew, math.inf, 0, False, 1e-3)  # Somebody is always free.
    decay = _decay(lattice, crew)
    top = repair.most * (1 + math.ceil(batch.most / crew))
    if decay < math.inf:
        error_if_cut = (
            (top + 1 / decay) * _draining_arrivals(lattice, crew, top + 50 / decay / crew) / repair.mean
        )
        top += math.ceil(
            math.log(error_if_cut / min(allowed_wait_error(request), _USUAL_ERROR)) / decay / crew
        )

    shapes = _choices(repair.most, crew - 1)
    states = shapes * (top + 1)
    outcomes = min(
        _choices(batch.most, len(repair.values)) * crew, batch.most * repair.most * shapes + 1, states
    )
    transitions = states * min(
        outcomes * len(gap.values), (batch.most * repair.most + gap.most + 1) * shapes, states
    )
    pointer = crew_pointer(request) if shapes * shapes > top else request.repair_time_pointer(0)
    cure = "(fewer repairmen, coarser times, smaller batches and a lighter load all help)"
    if states * crew > MAX_STATES * 10 or states > MAX_STATES or transitions > MAX_TRANSITIONS:
        return Obstacle(pointer, f"at most {MAX_STATES:,} states and {MAX_TRANSITIONS:,} transitions {cure}")

    products = states * outcomes * ((batch.most - 1) * len(repair.values) / 2 + len(gap.values))
    building = 2e-3 + 3e-4 * batch.most + 3e-9 * products + 1e-7 * transitions
    building += (5e-5 + 2e-8 * states * crew) * (len(repair.values) + len(gap.values))
    up = min(max(batch.most * repair.most - crew * gap.least, 0) + 1, crew * top) * max(shapes / crew, 1)
    down = min(crew * gap.most + 1, crew * top) * max(shapes / crew, 1)
    direct = building + states * (4e-10 * down + 5e-9) * up if states * (up + down) <= _MAX_BAND else math.inf
    sweeps = 100 + 30 / math.sqrt(-_growth(lattice, crew, min(decay, 10) / 2) + 1e-12)
    swept = max(building + 2e-9 * sweeps * (transitions + 10 * states), _SWEPT_SECONDS)
    if min(direct, swept) > MAX_SECONDS:
        return Obstacle(pointer, f"a chain that it expects to solve in {MAX_SECONDS} seconds {cure}")
    by_sweeps = direct > min(3 * swept, MAX_SECONDS)
    return _Plan(lattice, crew, decay, top, by_sweeps, swept if by_sweeps else direct)


def _choices(first: int, second: int) -> float:
    """Return the binomial coefficient (first + second over first), or a number past all limits."""
    return float(min(math.comb(first + second, first), 10**18)) if min(first, second) < 30 else 1e18


def _growth(lattice: Lattice, crew: int, rate: float) -> float:
    """Return log E[exp(rate * U)]."""
    return lattice.batch.cumulant(lattice.repair.cumulant(rate)) + lattice.gap.cumulant(-rate * crew)


def _decay(lattice: Lattice, crew: int) -> float:
    """Solve E[exp(r U)] = 1; infinite if the total work of a busy crew never grows."""
    if lattice.batch.most * lattice.repair.most <= crew * lattice.gap.least:
        return math.inf
    rate = 32.0
    while _growth(lattice, crew, rate) > 0 and rate > 1e-15:
        rate /= 2
    if rate == 32 or rate <= 1e-15:
        return rate
    return float(brentq(lambda r: _growth(lattice, crew, r), rate, 2 * rate, xtol=rate / 1000))


def _drift(lattice: Lattice, crew: int) -> float:
    """Return -E[U]."""
    return max(crew * lattice.gap.mean - lattice.batch.mean * lattice.repair.mean, 1e-15)


def _draining_arrivals(lattice: Lattice, crew: int, level: float) -> float:
    """Bound the mean number of arrivals, from `level`, until extra work no longer delays anybody."""
    _, gap, batch, repair = lattice
    return 2 * (1 + crew * (level + (batch.most + 1) * repair.most + gap.most) / _drift(lattice, crew))


def _rounding(lattice: Lattice, crew: int) -> float:
    """Estimate the relative error from rounded probabilities, which grows as the load nears the crew."""
    return 1e-14 * crew * lattice.gap.mean / _drift(lattice, crew)
