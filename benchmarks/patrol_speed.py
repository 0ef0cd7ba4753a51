"""Time and memory of the tensor train on synthetic lines, beside other methods and the release. One core."""

import json
import resource
import statistics
import subprocess
import sys
import time
from functools import partial
from itertools import product

import numpy as np

from benchmarks.harness import best_seconds, is_quick, print_table, released_python, verdict
from roundsman.analytic.patrol import dense_chain
from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol import solver as patrol
from tests.support.random_lines import harsh_line, lognormal, random_line, with_repairs

TOLERANCE = 1e-5
LOADS = (0.3, 0.7, 0.9, 2.0)
SLOWEST = (3, 1.2)
"""Seed and load of the slowest harsh line of 100 stations among about 30, with loads from 0.1 to 3."""
TIME_IN_THE_RELEASE = """
import json, sys, time
from roundsman import PatrolRequest
from roundsman.analytic import patrol_train

patrol_train.warm_up()
request, start = PatrolRequest(**json.load(sys.stdin)), time.perf_counter()
patrol_train.solve(request)
print(time.perf_counter() - start)
"""


def ordinary(size, load=0.7, **fields):
    return PatrolRequest(**random_line(size, seed=size, load=load), **fields)


def timed(solver, request):
    """Return the result of one solve, and its seconds."""
    start = time.perf_counter()
    return solver.solve(request), time.perf_counter() - start


def peak_megabytes():
    """Return the most that this process has held so far, interpreter and libraries included."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def solve_densely(line):
    """Find the stationary law in the quickest dense way: one product and one LAPACK solve."""
    system = np.matmul(*dense_chain.pass_matrices(line))
    system[np.diag_indices_from(system)] -= 1
    system[:, 0] = 1
    return np.linalg.solve(system.T, np.eye(1, len(system))[0])


def against_dense(size, dense_size):
    lines = {f"ordinary, load {load}": ordinary(size, load) for load in LOADS}
    lines |= {f"harsh, load {load}": PatrolRequest(**harsh_line(size, size, load)) for load in LOADS[:2]}
    # The trains come first, because the peak of memory never falls.
    runs = {name: (*timed(patrol_train, request), peak_megabytes()) for name, request in lines.items()}
    dense = best_seconds(lambda: solve_densely(Line.of(ordinary(dense_size))), repeats=2)
    rows = []
    for name, (result, seconds, peak) in runs.items():
        speed = seconds, seconds / dense, verdict(seconds <= 2 * dense)
        rows.append((name, result.margins.availability, *speed, round(peak), verdict(peak < 500)))
    print_table(
        f"{size} stations at the default tolerance; a dense solve of {dense_size} took {dense:.3g} s",
        ["Line", "Estimate", "Seconds", "Times the dense solve", "At most 2", "Peak MB so far", "Under 500"],
        rows,
    )


def random_repairs(size):
    """Time lognormal repairs against constant ones on the same line. The target is for a cv of 1."""
    for load in LOADS:
        fields = random_line(size, seed=size, load=load)
        lines = [fields, *(with_repairs(fields, partial(lognormal, cv=cv)) for cv in (0.5, 1, 2))]
        constant, *others = (timed(patrol_train, PatrolRequest(**line))[1] for line in lines)
        yield load, constant, *(seconds / constant for seconds in others), verdict(others[1] <= 10 * constant)


def harsh_lines(size, cases, with_release):
    """Time harsh lines against the median of the ordinary ones. The release is timed on the slowest known."""
    usual = statistics.median(timed(patrol_train, ordinary(size, load))[1] for load in LOADS)
    for seed, load in cases:
        fields, released = harsh_line(size, seed, load), ""
        seconds = timed(patrol_train, PatrolRequest(**fields))[1]
        if with_release and (seed, load) == SLOWEST:
            python, environment = released_python()
            command = [*python, "-c", TIME_IN_THE_RELEASE]
            released = float(
                subprocess.check_output(command, input=json.dumps(fields), env=environment, text=True)
            )
        yield seed, load, seconds, seconds / usual, verdict(seconds <= 5 * usual), released


def growth(sizes):
    for size in sizes:
        seconds = [timed(patrol_train, ordinary(size, load))[1] for load in LOADS]
        median = statistics.median(seconds)
        yield size, median, max(seconds), 1e3 * median / size


def by_tolerance(size, tolerances):
    for tolerance in tolerances:
        result, seconds = timed(patrol_train, ordinary(size, tolerance=tolerance))
        yield tolerance, result.margins.availability, seconds


def beside_simulation(sizes, run_seconds):
    """A margin shrinks as the root of the run's length, which gives the time that simulation would need."""
    for size in sizes:
        request = ordinary(size, simulation={"seed": 1})
        train = timed(patrol_train, request)[1]
        simulated, seconds = timed(patrol, patrol.lasting(request, run_seconds))
        margin = max(station.availability for station in simulated.margins.stations)
        needed = seconds * (margin / TOLERANCE) ** 2
        yield size, train, seconds, margin, needed / 3600, f"{needed / train:,.0f}"


def main():
    quick = is_quick()
    patrol_train.warm_up()
    against_dense(*((12, 7) if quick else (100, 12)))
    size = 12 if quick else 100
    print_table(
        f"{size} stations with lognormal repairs, as multiples of the time with constant ones",
        ["Repair load", "Constant, seconds", "cv 0.5", "cv 1", "cv 2", "cv 1 at most 10"],
        random_repairs(size),
    )
    print_table(
        f"Harsh lines of {size} stations with constant repairs",
        ["Seed", "Repair load", "Seconds", "Times an ordinary line", "At most 5", "Seconds in the release"],
        harsh_lines(size, [SLOWEST, *(() if quick else product((8, 9, 12), (0.3, 0.8, 1.2)))], not quick),
    )
    print_table(
        f"Growth with the length of the line, over repair loads {LOADS}",
        ["Stations", "Median seconds", "Longest", "Median ms a station"],
        growth((12,) if quick else (20, 50, 100, 150, 200)),
    )
    print_table(
        f"{size} stations at load 0.7, by tolerance",
        ["Tolerance", "Estimate", "Seconds"],
        by_tolerance(size, (1e-3,) if quick else (1e-3, 1e-5, 1e-7, 1e-9)),
    )
    patrol.warm_up()
    print_table(
        f"Time to {TOLERANCE:g} in every station's availability, at load 0.7",
        ["Stations", "Train, s", "Simulated, s", "Its widest 95% margin", "Extrapolated, hours", "Ratio"],
        beside_simulation(*(((12,), 0.1) if quick else ((20, 100, 200), 5))),
    )


if __name__ == "__main__":
    main()
