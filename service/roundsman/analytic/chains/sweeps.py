"""The stationary law of a sparse Markov chain by iteration, with an estimate of its error.

With the rates q_ij, the law satisfies p_j = (sum over i of p_i q_ij) / (sum over k of q_jk). A Gauss-Seidel
sweep applies that equation to each state in turn. Sweeps are made in rounds, and Anderson's acceleration
starts each round from the combination of the last few results that should change least.

An iteration that converges slowly changes little while it is still far off. So the error is estimated as the
change in the last round times an amplification, about 1 / (1 - the rate of convergence). That is measured, as
the largest ratio so far of how far the start of a round moved to how far its change did. A slow part of the
error may not show until the quick parts are gone, so the amplification starts from what the chain's least
likely necessary jumps imply.

Stewart (1994), "Introduction to the Numerical Solution of Markov Chains"; Walker and Ni (2011), "Anderson
acceleration for fixed-point iterations".
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from roundsman.analytic.chains import gth
from roundsman.analytic.chains.gth import eliminate as eliminate
from roundsman.kernels import kernel
from roundsman.models.base import Floats, Progress, no_progress

DIRECT_STATES = 600
"""Chains up to this size are solved by elimination."""
SWEEPS_PER_ROUND = 8

_REMEMBERED_ROUNDS = 8
_SAFETY = 3
RELAXATION = 0.97
"""Each sweep goes this share of the way, since with full steps a periodic chain never converges."""
_ROUNDING = 1e-15
_MOST_CLASSES_IN_A_ROW = 100
"""No path is taken to pass through more nearly closed classes of states than this."""


class Stationary(NamedTuple):
    """A stationary law."""

    probabilities: Floats
    error: float
    """Estimate of the summed absolute error of the probabilities; 0 if they are exact to rounding."""


def stationary(
    rates: sparse.sparray,
    tolerance: float,
    progress: Progress = no_progress,
    start: Floats | None = None,
    max_sweeps: int = 20_000,
) -> Stationary:
    """Solve the irreducible chain that jumps from i to j at `rates[i, j]`; the diagonal is ignored.

    Sweeps begin at `start`, and end when the error is within `tolerance`, when rounding stops them, or after
    `max_sweeps`. The caller must therefore look at the error.
    """
    size = rates.shape[0]
    if size <= DIRECT_STATES:
        return Stationary(eliminate(rates), 0.0)
    inflow = sparse.csc_array(rates, dtype=np.float64)
    inflow = sparse.csc_array(inflow - sparse.diags_array(inflow.diagonal()))
    outflow = np.bincount(inflow.indices, inflow.data, size).astype(np.float64)
    arrays = (inflow.indptr.astype(np.int64), inflow.indices.astype(np.int32), inflow.data, outflow)
    sweeper = Sweeper(amplification=1 / _bottleneck(inflow, outflow) / SWEEPS_PER_ROUND)
    return sweeper.settle(
        lambda law: _sweep(*arrays, law),
        np.ones(size) if start is None else start,
        np.ones(size),
        tolerance,
        max_sweeps,
        progress,
    )


class Sweeper:
    """Repeats a sweep until a law settles, and keeps the measured amplification for the next law."""

    def __init__(self, amplification: float) -> None:
        self.amplification = max(amplification, 1.0)
        """The largest factor by which an error is known to exceed the change of one round."""
        self.sweeps = 0

    def settle(
        self,
        sweep: Callable[[Floats], None],
        start: Floats,
        weights: Floats,
        tolerance: float,
        max_sweeps: int,
        progress: Progress = no_progress,
    ) -> Stationary:
        """Sweep in place from `start`. The error of each probability counts with its weight."""
        law = start / start.sum()
        result_steps, change_steps = np.zeros((2, _REMEMBERED_ROUNDS, len(law)))
        rounds, done, first_error = max(max_sweeps // SWEEPS_PER_ROUND, 1), 0.0, 0.0
        earlier: tuple[Floats, Floats] | None = None
        for number in range(rounds):
            result = law.copy()
            for _ in range(SWEEPS_PER_ROUND):
                sweep(result)
            self.sweeps += SWEEPS_PER_ROUND
            result /= result.sum()
            change, noise = result - law, _ROUNDING * float(weights @ result)
            moved = float(weights @ np.abs(change))
            if earlier is not None:
                slot = (number - 1) % _REMEMBERED_ROUNDS
                result_steps[slot], change_steps[slot] = result - earlier[0], change - earlier[1]
                step = weights @ np.abs(result_steps[slot] - change_steps[slot])
                self.amplification = max(
                    self.amplification, float(step / (weights @ np.abs(change_steps[slot]) + noise))
                )
            error = _SAFETY * self.amplification * max(moved, noise)
            if moved <= noise or (error <= tolerance and number > 2):
                break
            first_error = max(first_error, error, 2 * tolerance)
            done = max(
                done, math.log(first_error / error) / math.log(first_error / tolerance), number / rounds
            )
            progress(min(done, 1))
            law, earlier = (
                _anderson_step(result, change, result_steps[:number], change_steps[:number]),
                (result, change),
            )
        return Stationary(result, error)


def warm_up() -> None:
    """Compile the kernels."""
    gth.warm_up()
    _sweep(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0), np.zeros(0), np.zeros(0))


def _anderson_step(result: Floats, change: Floats, result_steps: Floats, change_steps: Floats) -> Floats:
    """Extrapolate to the law whose change should be least, by least squares weighted by one over probability.

    The steps are the differences between successive rounds, of their results and of their changes.
    """
    if len(change_steps) == 0:
        return result
    scaled = change_steps / (np.maximum(result, result - change) + _ROUNDING**2)
    products = scaled @ change_steps.T
    lengths = np.sqrt(products.diagonal()) + _ROUNDING**10
    cosines = products / lengths / lengths[:, None]
    amounts = np.linalg.lstsq(cosines, scaled @ change / lengths, rcond=1e-13)[0] / lengths
    combined: Floats = np.maximum(result - amounts @ result_steps, result / 100)
    combined /= combined.sum()
    return combined


def _bottleneck(inflow: sparse.csc_array, outflow: Floats) -> float:
    """Estimate the share of an error that one sweep carries across the chain's least likely necessary jumps.

    Without its jumps of probability below 10^-k, the chain may fall apart into several closed classes. We
    take the first k at which it does not. An error may have to cross from each class to the next, so 10^-k is
    divided by the number of classes just before.
    """
    classes = 1
    jumps = inflow.tocoo()
    probabilities = jumps.data / outflow[jumps.row]
    for exponent in range(2, 16):
        likely = probabilities >= 10.0**-exponent
        sources, targets = jumps.row[likely], jumps.col[likely]
        graph = sparse.csr_array((probabilities[likely], (sources, targets)), shape=inflow.shape)
        count, component = connected_components(graph, connection="strong")
        left = component[sources][component[sources] != component[targets]]
        if (closed := count - len(np.unique(left))) == 1:
            break
        classes = min(int(closed), _MOST_CLASSES_IN_A_ROW)
    return float(10.0**-exponent / classes)


@kernel
def _sweep(
    starts: NDArray[np.int64], sources: NDArray[np.int32], rates: Floats, outflow: Floats, law: Floats
) -> None:
    """Sweep once, in place. The jumps into state j are the entries from `starts[j]` to `starts[j + 1]`."""
    for state in range(len(law)):
        inflow = 0.0
        for entry in range(starts[state], starts[state + 1]):
            inflow += law[sources[entry]] * rates[entry]
        law[state] += RELAXATION * (inflow / outflow[state] - law[state])
