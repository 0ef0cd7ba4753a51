"""Fit the coefficients of `analytic/queue/priority/size_forecast.py` to seeded synthetic plants.

The plants are chosen by the predictors alone, so the coefficients in use do not affect the fit. Those of
the sizes come out the same everywhere; those of the seconds are this machine's.
"""

import time
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls

from benchmarks.harness import is_quick, print_table
from roundsman.analytic.queue.priority import size_forecast, solver
from roundsman.analytic.queue.priority.truncation import Truncation
from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest

PLANTS = 100
ROUGH_SIZES = (11.0, 14.5)
"""The range of the logarithm of the bound, plus the priorities, plus half the logarithm of the phases.
Smaller chains take no time, and larger ones would make this script slow."""
MOST_VISITS = 6e8


class Solved(NamedTuple):
    predictors: size_forecast.Predictors
    backlogs: int
    states: int
    visits: float
    seconds: float


def random_time(rng: np.random.Generator, mean: float) -> dict[str, Any]:
    """Draw an exponential, Erlang or hyperexponential time of a given mean."""
    if rng.random() < 0.6:
        return {"type": "erlang", "mean": mean, "phases": int(rng.choice([1, 1, 2, 3]))}
    rare, ratio = rng.uniform(0.05, 0.5), rng.uniform(2, 8)
    short = mean / (1 - rare + rare * ratio)
    return {"type": "hyperexponential", "probabilities": [1 - rare, rare], "means": [short, short * ratio]}


def random_plants(rng: np.random.Generator) -> Iterator[QueueRequest]:
    while True:
        crew, priorities = int(rng.choice([2, 2, 3, 4, 6, 10])), int(rng.integers(2, 6))
        classes = [
            {"share": share, "priority": rank}
            | ({"repair_time": random_time(rng, 1.0)} if rng.random() < 0.3 else {})
            for rank, share in enumerate(rng.dirichlet(np.full(priorities, 2)).tolist(), start=1)
        ]
        request = QueueRequest.model_validate(
            {
                "repairmen": crew,
                "preemptive": bool(rng.integers(2)),
                "interarrival_time": random_time(rng, 1 / crew / rng.uniform(0.05, 0.95)),
                "repair_time": random_time(rng, 1.0),
                "classes": classes,
                "tolerance": float(rng.choice([1e-3, 1e-6])),
            }
        )
        log_bound, of_states, _ = size_forecast.predictors(request)
        if ROUGH_SIZES[0] < log_bound + of_states @ (0, 1, 0, 0.5) < ROUGH_SIZES[1]:
            yield request


def solve(request: QueueRequest) -> Solved | None:
    """Solve a chain to its tolerance; None if it reaches a limit first."""
    start = time.process_time()
    for last in solver.rounds(Truncation(request)):
        if last.cut + last.unsettled <= request.allowed_error:
            seconds = time.process_time() - start
            return Solved(
                size_forecast.predictors(request), len(last.law), last.law.size, last.visits, seconds
            )
        if last.visits > MOST_VISITS:
            break
    return None


def fit_logarithms(name: str, predictors: Floats, logarithms: Floats) -> list[object]:
    coefficients = np.linalg.lstsq(predictors, logarithms)[0]
    return row(name, coefficients, np.exp(predictors @ coefficients - logarithms))


def fit_sum(name: str, predictors: Floats, values: Floats) -> list[object]:
    """Fit a sum of terms that are not negative, with the least relative error."""
    relative = predictors / values[:, None]
    coefficients = nnls(relative, np.ones(len(values)))[0]
    return row(name, coefficients, relative @ coefficients)


def row(name: str, coefficients: Floats, ratios: Floats) -> list[object]:
    factors = np.maximum(ratios, 1 / ratios)
    in_use = str(getattr(size_forecast, name))
    return [
        name,
        f"({', '.join(f'{value:.3g}' for value in coefficients)})",
        in_use,
        *np.quantile(factors, [0.5, 0.9, 1]),
    ]


def main() -> None:
    count = 6 if is_quick() else PLANTS
    solver.warm_up()
    plants = islice(random_plants(np.random.default_rng(1)), count)
    solved = [found for request in plants if (found := solve(request))]
    log_bounds, of_states, of_sweeps = (
        np.array(column) for column in zip(*(one.predictors for one in solved), strict=True)
    )
    backlogs, states, visits, seconds = np.array([one[1:] for one in solved]).T
    print_table(
        f"Fitted to {len(solved)} of {count} plants, with {states.min():,.0f} to {states.max():,.0f} states",
        ["Constant", "Fitted", "In use", "Off by a factor: median", "90th percentile", "Worst"],
        [
            fit_logarithms("STATES_FIT", of_states, np.log(backlogs) - log_bounds),
            fit_sum("SWEEPS_FIT", of_sweeps, visits / (states + size_forecast.VISITS_PER_SWEEP)),
            fit_sum("SECONDS_FIT", np.column_stack([backlogs, visits]), seconds),
        ],
    )


if __name__ == "__main__":
    main()
