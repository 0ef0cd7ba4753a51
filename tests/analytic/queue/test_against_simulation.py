"""Every solver of the queue model meets the simulator on seeded random plants."""

import numpy as np
import pytest

from roundsman.analytic.queue import busy_period, cobham, erlang, matrix_geometric
from roundsman.analytic.queue.priority import solver as priority_chain
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.planning.evaluation import evaluate
from tests.support.fleets import daily
from tests.support.plants import (
    QUANTILES,
    WAIT_LAW,
    assert_within_margins,
    constant,
    exponential,
    seeds,
)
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


SOLVERS = [erlang, matrix_geometric, cobham, busy_period, priority_chain, workload_chain]


def check(solver, request, seed):
    request = request.with_simulation(seed=seed, precision=0.015)
    assert solver.obstacle(request) is None
    may_be_null = "" if solver in (matrix_geometric, workload_chain) else WAIT_LAW
    simulated = evaluate(request.model_copy(update={"method": "simulation"}))
    assert_within_margins(
        simulated,
        solver.solve(request),
        may_be_null=f"{may_be_null} {QUANTILES if request.production else ''}",
    )


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.ALGORITHM)
@pytest.mark.parametrize("seed", seeds(quick=2, long=6))
def test_the_solver_is_within_the_margins_of_a_simulation(solver, seed):
    request = random_plant(solver, np.random.default_rng(seed))
    check(solver, request.model_copy(update={"response_time": request.mean_repair_time}), seed)


@pytest.mark.parametrize("solver", SOLVERS[:-1], ids=lambda solver: solver.ALGORITHM)
@pytest.mark.parametrize("seed", seeds(quick=1, long=2))
def test_so_it_is_where_the_crew_keeps_the_hours_of_production(solver, seed):
    request = random_plant(solver, np.random.default_rng(100 + seed))
    unit = request.mean_repair_time
    hours = daily((unit, 3 * unit), (4 * unit, 9 * unit), cycle=12 * unit)
    changes = {"production": hours, "preemptive": True, "response_time": 2.5 * unit}
    check(solver, type(request).model_validate(request.model_dump() | changes), seed)
