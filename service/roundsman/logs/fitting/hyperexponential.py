"""Maximum likelihood for the hyperexponential, by expectation and maximisation (EM).

What is missing is each observation's branch and exact length. Given a branch of mean m, the probability of
passing t is exp(-t/m), and the expected length over the times that do is (t + m) exp(-t/m). EM creeps where
branches are alike, so after some rounds from each of several starts the best is finished by a quasi-Newton
search, whose gradient the same expectations give.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from roundsman.logs.fitting.families import Law, limit_reached, scale_bounds
from roundsman.logs.fitting.life_table import TINY, LifeTable
from roundsman.logs.fitting.samples import Sample
from roundsman.models.base import Floats
from roundsman.models.distributions import Hyperexponential

_ROUNDS = 12
_LOG_ODDS = 20.0
_STARTS = {
    2: (((0.5, 0.5), (0.5, 1.5)), ((0.1, 0.9), (0.02, 1.1)), ((0.95, 0.05), (0.8, 5))),
    3: (
        ((0.3, 0.4, 0.3), (0.3, 1, 2)),
        ((0.2, 0.4, 0.4), (0.01, 0.3, 2)),
        ((0.6, 0.38, 0.02), (0.4, 1.5, 10)),
    ),
}
"""Probabilities of the branches, and their means as multiples of the whole mean."""


class _Expectations(NamedTuple):
    log_likelihood: float
    counts: Floats
    """The expected number of observations from each branch."""
    totals: Floats
    """Their expected total length."""


def _unpack(logs: Floats) -> tuple[Floats, Floats]:
    """Turn the logarithms of the means, and of the odds against the last branch, into shares and means."""
    branches = (len(logs) + 1) // 2
    odds = np.exp(np.append(logs[branches:], 0))
    return odds / odds.sum(), np.exp(logs[:branches])


def _pack(shares: Floats, means: Floats) -> Floats:
    return np.log(np.append(means, shares[:-1] / shares[-1]))


def _mean(logs: Floats) -> float:
    return float(np.dot(*_unpack(logs)))


def _hazard(logs: Floats, times: Floats) -> Floats:
    shares, means = _unpack(logs)
    scaled = times / means[:, None]
    below, reached = shares @ -np.expm1(-scaled), shares @ np.exp(-scaled)
    return np.where(below < 0.5, -np.log1p(-np.minimum(below, 0.5)), -np.log(np.maximum(reached, TINY)))


def _expect(table: LifeTable, shares: Floats, means: Floats) -> _Expectations:
    column = means[:, None]
    passing = np.exp(-np.minimum(table.nodes / column, 600))
    reached, length = table.at_edges(passing, 1), table.at_edges((table.nodes + column) * passing, column)
    ending = np.maximum(-np.diff(reached, append=0), 0)
    cells, edges = np.maximum(shares @ ending, 1e-250), np.maximum(shares @ reached, 1e-250)
    per_cell, per_edge = table.ended / cells, table.unfinished / edges
    return _Expectations(
        float(table.ended @ np.log(cells) + table.unfinished @ np.log(edges)),
        shares * (ending @ per_cell + reached @ per_edge),
        shares * (np.maximum(-np.diff(length, append=0), 0) @ per_cell + length @ per_edge),
    )


def fit_hyperexponential(sample: Sample, table: LifeTable, mean: float, branches: int) -> Law:
    """Fit a mixture of exponentials, starting from the mean of a single one."""
    # A branch much longer than anything seen would only stand for machines that never fail again.
    longest = 3 * max(float(sample.complete.max()), float(sample.censored.max(initial=0)), mean)
    shortest = max(min(sample.step, mean) / 100, scale_bounds(sample)[0])

    def climb(shares: Floats, means: Floats) -> tuple[float, Floats]:
        for _ in range(_ROUNDS):
            found = _expect(table, shares, means)
            counts = np.maximum(found.counts, 1e-8 * table.size)
            shares, means = counts / counts.sum(), np.clip(found.totals / counts, shortest, longest)
        return found.log_likelihood, _pack(shares, means)

    def loss(logs: Floats) -> tuple[float, Floats]:
        shares, means = _unpack(logs)
        found = _expect(table, shares, means)
        slopes = np.append(found.totals / means - found.counts, (found.counts - table.size * shares)[:-1])
        return -found.log_likelihood / table.size, -slopes / table.size

    climbs = [climb(np.array(shares), mean * np.array(means)) for shares, means in _STARTS[branches]]
    logs = optimize.minimize(
        loss,
        max(climbs, key=lambda entry: entry[0])[1],
        jac=True,
        method="L-BFGS-B",
        bounds=[np.log([shortest, longest])] * branches + [(-_LOG_ODDS, _LOG_ODDS)] * (branches - 1),
        options={"maxfun": 200, "ftol": 1e-5 / table.size, "gtol": 1e-3 / table.size},
    ).x
    shares, means = _unpack(logs)
    order = np.argsort(means)
    distribution = Hyperexponential(probabilities=shares[order].tolist(), means=means[order].tolist())
    used = np.log(means[shares * table.size > 0.01])  # A branch that holds no observation may be anywhere.
    ends = np.array([used.min(), used.max()])
    limit = limit_reached(ends, **dict.fromkeys(("shortest mean", "longest mean"), (shortest, longest)))
    name = f"hyperexponential with {branches} branches"
    return Law(name, distribution, _hazard, logs, 2 * branches - 1, _mean, limit)
