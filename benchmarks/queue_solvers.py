"""The exact solvers of the queue model, beside line-solver and most-queue where those are installed.

Every solver is handed a ready model, with equal branches merged. The peers are asked for the least that they
will compute; Roundsman's time includes all its measures, the quantiles too. Rivals take turns, so that noise
hits all alike, and each one's best time counts.
"""

import json
import math
import resource
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np

from benchmarks.harness import best_seconds, is_quick, print_table, verdict
from roundsman.analytic.queue import busy_period, erlang, matrix_geometric
from roundsman.analytic.queue.phase_type import PhaseType, branches_of
from roundsman.analytic.queue.priority import solver as priority_chain
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.examples import EXAMPLES_FOLDER
from roundsman.models.crew.queue import QueueRequest

HAS_PEERS = all(find_spec(name) for name in ("line_solver", "most_queue"))
AGREEMENT = 1e-8
CHAIN_SECONDS, CHAIN_MEGABYTES = 10, 1500

Rivals = dict[str, Callable[[], float]]
Rows = Iterator[list[object]]


def plant(name: str, crew: int, **changes: Any) -> QueueRequest:
    """Load one of the papers' plants from the examples."""
    fields = json.loads((EXAMPLES_FOLDER / f"queue/evaluate/{name}.json").read_text(encoding="utf-8"))
    return QueueRequest.model_validate(fields | {"repairmen": crew} | changes)


def busy(crew: int, load: float, shares: list[float] | None = None) -> QueueRequest:
    """Speed up Zhang's breakdowns to a load; `shares` replaces the classes, most urgent first."""
    zhang = plant("zhang", crew)
    interval = zhang.interarrival_time.model_dump()
    interval["rates"] = [rate * load * crew / zhang.offered_load for rate in interval["rates"]]
    classes = [
        {"share": share, "priority": rank} for rank, share in enumerate(shares or zhang.shares.tolist(), 1)
    ]
    return plant("zhang", crew, interarrival_time=interval, classes=classes)


def large_crew(phases: int) -> QueueRequest:
    """Give 5,000 repairmen exponential repairs and a load of 0.99."""
    interval = {"type": "erlang", "mean": 1 / 4950, "phases": phases}
    repair = {"type": "exponential", "mean": 1}
    return QueueRequest.model_validate(
        {"repairmen": 5000, "interarrival_time": interval, "repair_time": repair}
    )


def matrices(request: QueueRequest) -> tuple[Any, Any, Any, Any]:
    """Return D0 and D1 of the arrivals, and the initial vector and the generator of a repair."""
    times = (request.interarrival_time, request.repair_times[0])
    arrival, repair = (PhaseType.of(branches_of(time)) for time in times)
    hidden, generator = (time.moves - np.diag(time.rates) for time in (arrival, repair))
    return hidden, np.outer(arrival.exits, arrival.initial), repair.initial, generator


def peers(request: QueueRequest) -> Rivals:
    """Return each peer's way to the mean wait."""
    from line_solver.api.qsys.mapphc import qsys_mapphc
    from most_queue.random.map_ph import MAPParams, PHParams
    from most_queue.theory.matrix.map_phc import MapPhCCalc

    model, crew = matrices(request), request.crew_size

    def most_queue() -> float:
        calculation = MapPhCCalc(crew)
        calculation.set_sources(MAPParams(*model[:2]))
        calculation.set_servers(PHParams(*model[2:]))
        return float(calculation.get_w()[0])

    return {
        "line-solver": lambda: qsys_mapphc(*model, crew, max_num_comp=crew + 1, num_w_moms=1).meanWaitingTime,
        "most-queue": most_queue,
    }


def race(crew: int) -> Rows:
    """Time the matrix-geometric method and its peers by turns, and compare their mean waits."""
    request = plant("zhang", crew, classes=[{"share": 1}])
    rivals = {"Roundsman": lambda: matrix_geometric.solve(request).measures.mean_wait}
    rivals |= peers(request) if HAS_PEERS else {}
    waits, times = {rival: work() for rival, work in rivals.items()}, dict.fromkeys(rivals, math.inf)
    for _ in range(1 if is_quick() else 40):
        times = {rival: min(times[rival], best_seconds(work)) for rival, work in rivals.items()}
    for rival, wait in waits.items():
        agrees = math.isclose(wait, waits["Roundsman"], rel_tol=AGREEMENT)
        met = "" if rival == "Roundsman" else verdict(agrees and times["Roundsman"] <= times[rival])
        yield [crew, rival, f"{wait:.10g}", 1000 * times[rival], met]


def chains() -> Rows:
    for crew in (2, 3):
        request = plant("zhang", crew, tolerance=1e-2 if is_quick() else 1e-6)
        result = priority_chain.solve(request)
        seconds = best_seconds(partial(priority_chain.solve, request), 3)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        met = verdict(seconds <= CHAIN_SECONDS and megabytes <= CHAIN_MEGABYTES)
        yield [crew, f"{result.measures.mean_wait:.7f}", result.margins.mean_wait, seconds, megabytes, met]


def sizes() -> Rows:
    cases: list[tuple[str, Any, QueueRequest]] = [
        ("M/M/c, crew of 5,000, load 0.99", erlang, large_crew(1)),
        ("Elshafei's shop, crew of 1", workload_chain, plant("elshafei", 1)),
        ("Elshafei's shop, crew of 3", workload_chain, plant("elshafei", 3)),
        ("Zhang's plant, crew of 1", busy_period, plant("zhang", 1)),
        ("Erlang arrivals, crew of 5,000, load 0.99", matrix_geometric, large_crew(2)),
        ("Zhang's times, crew of 3, load 0.9999", matrix_geometric, busy(3, 0.9999, [1])),
        ("Zhang's times, crew of 100, load 0.9", matrix_geometric, busy(100, 0.9, [1])),
        (
            "Zhang's times, 5 priorities, crew of 1, load 0.999",
            busy_period,
            busy(1, 0.999, [0.2] * 5),
        ),
        ("Zhang's times, 2 priorities, crew of 3, load 0.8", priority_chain, busy(3, 0.8, [0.3, 0.7])),
        ("Zhang's times, 3 priorities, crew of 2, load 0.5", priority_chain, busy(2, 0.5)),
        ("Zhang's times, 4 priorities, crew of 2, load 0.2", priority_chain, busy(2, 0.2, [0.25] * 4)),
    ]
    for name, solver, request in cases[: 3 if is_quick() else None]:
        expected = solver.seconds(request)
        yield [
            name,
            solver.ALGORITHM,
            best_seconds(partial(solver.solve, request), 3 if expected < 1 else 1),
            expected,
        ]


def main() -> None:
    is_quick()
    for solver in (matrix_geometric, priority_chain, workload_chain):
        solver.warm_up()
    print_table(
        f"Zhang's plant with preemption: within {CHAIN_SECONDS} s and {CHAIN_MEGABYTES:,} MB",
        ["Crew", "Mean wait, hours", "Margin", "Seconds", "Peak MB of the process", "Target"],
        chains(),
    )
    versions = ", ".join(f"{name} {version(name)}" for name in ("line-solver", "most-queue") if HAS_PEERS)
    print_table(
        f"Zhang's plant without priorities: same figure, no slower ({versions or 'no peers installed'})",
        ["Crew", "Solver", "Mean wait, hours", "Milliseconds", "Target"],
        (row for crew in (1, 2, 3) for row in race(crew)),
    )
    print_table("Larger plants", ["Model", "Solver", "Seconds", "Estimate"], sizes())


if __name__ == "__main__":
    main()
