"""Every solver of the queue model meets the simulator on seeded random plants."""

import numpy as np
import pytest

from roundsman.analytic.queue import busy_period, cobham, erlang, matrix_geometric
from roundsman.analytic.queue.priority import solver as priority_chain
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.models.base import no_progress
from roundsman.simulation.crew import queue
from tests.support.plants import PLANT_MEASURES, QUANTILES, assert_within_margins, constant, exponential
from tests.support.streams import batches, discrete, random_classes, random_stream, stream


def poisson(rng, mean):
    return exponential(mean)


def any_time(rng, mean):
    times = [
        constant(mean),
        discrete([0, 2 * mean], [0.5, 0.5]),
        {"type": "lognormal", "mean": mean, "cv": 0.7},
        {"type": "uniform", "low": 0, "high": 2 * mean},
    ]
    return times[rng.integers(len(times))]


def random_batches(rng):
    return batches([0, 1, 2, 4], rng.dirichlet([3, 3, 2, 1]).tolist())


def lattice_stream(rng, crew):
    step = float(rng.choice([2.0**-30, 1, 0.25, 2.0**30]))

    def repair_time():
        return discrete([0, step, 2 * step, 5 * step], rng.dirichlet([1, 2, 2, 2]).tolist())

    fields = {"classes": random_classes(rng, 2, 1, repair_time), "batch_size": random_batches(rng)}
    default = repair_time()
    gap = step * np.ceil(stream(crew, step, default, **fields).offered_load / crew / 0.7)
    return stream(crew, discrete([0, gap, gap + step, 2 * gap], [0.1, 0.6, 0.2, 0.1]), default, **fields)


def random_plant(solver, rng):
    crew, priorities, load = int(rng.integers(1, 4)), int(rng.integers(2, 4)), float(rng.uniform(0.4, 0.7))
    if solver is erlang:
        classes = [{"share": 0.25, "priority": int(rank)} for rank in rng.integers(1, 4, 4)]
        return random_stream(rng, 2 * crew, 1, load, poisson, poisson, classes=classes)
    if solver is matrix_geometric:
        return random_stream(rng, crew, 1, load)
    if solver is cobham:
        return random_stream(rng, 1, priorities, load, poisson, any_time, batch_size=random_batches(rng))
    if solver is busy_period:
        return random_stream(rng, 1, priorities + 1, load)
    if solver is priority_chain:
        return random_stream(rng, max(crew, 2), priorities, 0.9 / priorities, tolerance=1e-3)
    return lattice_stream(rng, crew)


@pytest.mark.parametrize(
    "solver",
    [erlang, matrix_geometric, cobham, busy_period, priority_chain, workload_chain],
    ids=lambda solver: solver.__name__.rpartition(".")[2],
)
@pytest.mark.parametrize("seed", range(8))
def test_the_solver_is_within_the_margins_of_a_simulation(solver, seed):
    request = random_plant(solver, np.random.default_rng(seed)).with_simulation(seed=seed, precision=0.015)
    assert solver.obstacle(request) is None
    has_quantiles = solver in (matrix_geometric, workload_chain)
    may_be_null = PLANT_MEASURES if has_quantiles else f"{QUANTILES} {PLANT_MEASURES}"
    assert_within_margins(queue.solve(request, no_progress), solver.solve(request), may_be_null=may_be_null)
