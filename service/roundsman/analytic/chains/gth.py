"""Linear algebra for Markov chains that never subtracts, so that tiny figures keep all their digits.

Gaussian elimination subtracts only to update the diagonal, which holds the rate of leaving each state. That
rate can as well be summed from the rates to the other states. So the diagonal of a matrix of rates is ignored
throughout.

Grassmann, Taksar and Heyman (1985), "Regenerative analysis and steady state distributions for Markov chains";
for cyclic reduction, Bini and Meini (1996), "On the solution of a nonlinear matrix equation arising in
queueing problems".
"""

import numpy as np
from scipy import sparse

from roundsman.kernels import kernel
from roundsman.models.base import Floats, Progress, no_progress

_KERNEL_STATES = 48
"""Above this size matrix products are quicker than the plain loop."""
_NEGLIGIBLE = 1e-24
_MOST_DOUBLINGS = 100
_OPERATIONS_PER_REPORT = 200_000_000


def time_spent(rates: Floats, exits: Floats) -> Floats:
    """Return the mean time in state j, from a start in i, until the chain leaves at the rates `exits`.

    This is the inverse of minus the generator. A large one is inverted by halves.
    """
    if len(exits) <= _KERNEL_STATES:
        times: Floats = _time_spent(np.array(rates, order="C"), np.array(exits))
        return times
    half = len(exits) // 2
    across, back = rates[:half, half:], rates[half:, :half]
    first = time_spent(rates[:half, :half], exits[:half] + across.sum(axis=1))
    entry, visits = first @ across, back @ first
    second = time_spent(rates[half:, half:] + back @ entry, exits[half:] + visits @ exits[:half])
    returned = second @ visits
    return np.block([[first + entry @ returned, entry @ second], [returned, second]])


def returns_from_above(up: Floats, within: Floats, down: Floats, progress: Progress = no_progress) -> Floats:
    """Return the rate of leaving a level upwards from phase i and first coming back to it in phase j.

    The chain has endless levels with the same three blocks of rates, and drifts down. Each step of cyclic
    reduction eliminates every second level, until no excursion reaches the next one that is left.
    """
    blocks = np.array([up, within, down, np.zeros_like(within)])
    leaving, exits = up.sum(axis=1), (up + down).sum(axis=1)
    for step in range(_MOST_DOUBLINGS):
        still_rising = _drop_levels(blocks, time_spent(blocks[1], exits), exits, leaving)
        progress(1 - 0.8 ** (step + 1))
        if not still_rising:
            break
    returns: Floats = blocks[3]
    return returns


@kernel
def geometric_sum(ratio: Floats) -> Floats:
    """Sum all powers of a matrix without negative entries, from the power 0."""
    total = np.eye(len(ratio)) + ratio
    for _ in range(_MOST_DOUBLINGS):
        ratio = ratio @ ratio
        if ratio.max() <= _NEGLIGIBLE:
            break
        total = total + total @ ratio
    return total


def eliminate(rates: Floats | sparse.sparray, progress: Progress = no_progress) -> Floats:
    """Return the stationary law of a chain with one closed class of states.

    The matrix is held as a band. The work is the number of states, times the longest jump to a later state,
    times the longest jump to an earlier one.
    """
    size = rates.shape[0]
    if isinstance(rates, np.ndarray):
        sources, targets = rates.nonzero()
        values = rates[sources, targets]
    else:
        entries = sparse.csr_array(rates).tocoo()
        sources, targets, values = entries.row, entries.col, entries.data
    down, up = int((sources - targets).max(initial=0)), int((targets - sources).max(initial=0))
    band, leaving = np.zeros((size, down + 1 + up)), np.zeros(size)
    band[sources, targets - sources + down] = values
    chunk = _OPERATIONS_PER_REPORT // (1 + up * down) + 1
    for end in range(size, 0, -chunk):
        _remove_states(band, down, leaving, max(end - chunk, 0), end)
        progress(1 - max(end - chunk, 0) / size)
    law: Floats = _restore_states(band, down, leaving)
    law /= law.sum()
    return law


def matrix_seconds(size: Floats) -> Floats:
    """Estimate the time of one inversion and the products around it."""
    seconds: Floats = 1e-4 + size**2 * (1e-7 + 2.5e-10 * size)
    return seconds


def warm_up() -> None:
    """Compile the kernels."""
    eliminate(np.ones((2, 2)))
    returns_from_above(np.zeros((2, 2)), np.ones((2, 2)), np.ones((2, 2)))
    geometric_sum(np.zeros((2, 2)))


@kernel
def _drop_levels(blocks: Floats, times: Floats, exits: Floats, leaving: Floats) -> bool:
    """Eliminate every second level, in place, and tell whether rising to the next that is left still matters.

    `times` is the time spent in an eliminated level. `leaving` is the original rate up, for comparison.
    """
    up, within, down, returns = blocks[0], blocks[1], blocks[2], blocks[3]
    rises, falls = times @ up, times @ down
    up_and_back, down_and_back, higher, lower = up @ falls, down @ rises, up @ rises, down @ falls
    matters = False
    for source in range(len(exits)):
        rising = falling = 0.0
        for target in range(len(exits)):
            returns[source, target] += up_and_back[source, target]
            within[source, target] += up_and_back[source, target] + down_and_back[source, target]
            up[source, target], down[source, target] = higher[source, target], lower[source, target]
            rising, falling = rising + higher[source, target], falling + lower[source, target]
        exits[source] = rising + falling
        matters |= rising > _NEGLIGIBLE * leaving[source]
    return matters


@kernel
def _time_spent(rates: Floats, exits: Floats) -> Floats:
    """Invert by Gauss-Jordan elimination, overwriting both arguments."""
    size = len(exits)
    times = np.zeros((size, size))
    for state in range(size):
        times[state, state] = 1.0
    for pivot in range(size):
        leaving = exits[pivot]
        for target in range(pivot + 1, size):
            leaving += rates[pivot, target]
        exits[pivot] /= leaving
        for target in range(size):
            rates[pivot, target] /= leaving
            times[pivot, target] /= leaving
        for source in range(size):
            rate = rates[source, pivot]
            if source != pivot and rate > 0:
                exits[source] += rate * exits[pivot]
                for target in range(pivot + 1, size):
                    rates[source, target] += rate * rates[pivot, target]
                for target in range(pivot + 1):
                    times[source, target] += rate * times[pivot, target]
    return times


@kernel
def _remove_states(band: Floats, down: int, leaving: Floats, first: int, end: int) -> None:
    """Remove the states from `end - 1` down to `first`, passing each one's inflow on to the states below it.

    The rate from i to j is `band[i, j - i + down]`. `leaving` receives each state's total rate to lower ones.
    """
    up = band.shape[1] - 1 - down
    for state in range(end - 1, first - 1, -1):
        reach = min(down, state)
        onward = band[state, down - reach : down]
        for target in range(reach):
            leaving[state] += onward[target]
        if leaving[state] == 0:
            continue
        for target in range(reach):
            onward[target] /= leaving[state]
        for jump in range(1, min(up, state) + 1):
            rate = band[state - jump, down + jump]
            if rate > 0:
                row = band[state - jump, down + jump - reach : down + jump]
                for target in range(reach):
                    row[target] += rate * onward[target]


@kernel
def _restore_states(band: Floats, down: int, leaving: Floats) -> Floats:
    """Find each state's weight from the flow out of the lower ones, scaling them down if it would overflow.

    The highest state that leads to no lower one gets the weight 1. Those below it are transient.
    """
    size, up = len(leaving), band.shape[1] - 1 - down
    lowest = size - 1
    while leaving[lowest] > 0:
        lowest -= 1
    law = np.zeros(size)
    law[lowest] = 1.0
    for state in range(lowest + 1, size):
        inflow = 0.0
        for jump in range(1, min(up, state) + 1):
            inflow += law[state - jump] * band[state - jump, down + jump]
        if inflow > 1e100 * leaving[state]:
            for earlier in range(state):
                law[earlier] *= leaving[state] / inflow
            law[state] = 1.0
        else:
            law[state] = inflow / leaving[state]
    return law
