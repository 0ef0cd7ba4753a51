"""Speed and memory of the crew simulator on a queue, beside LINE's LDES and SimPy. Needs the `peers` group.

Roundsman's times are those of a whole evaluation, with all measures and margins. All times are CPU time.
"""

import resource
import time
import tracemalloc

from benchmarks.crew_peers import with_line, with_simpy
from benchmarks.harness import best_seconds, is_quick, print_table, verdict
from roundsman.examples import EXAMPLES_FOLDER
from roundsman.models.crew.queue import QueueRequest
from roundsman.planning.evaluation import evaluate

ZHANG = QueueRequest.model_validate_json((EXAMPLES_FOLDER / "queue/evaluate/zhang.json").read_bytes())


def cpu_seconds():
    """Count the CPU time of this process and of the children that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def lasting(request, breakdowns):
    request = request.with_simulation(seed=1, precision=1e-6, max_breakdowns=breakdowns)
    return request.model_copy(update={"method": "simulation"})


def with_roundsman(request, breakdowns):
    return evaluate(lasting(request, breakdowns)).measures.mean_wait


def race(simulate, breakdowns):
    """Return the breakdowns a CPU-second on Zhang's plant, and the mean wait found."""
    waits = []
    seconds = best_seconds(lambda: waits.append(simulate(ZHANG, breakdowns)), 3, cpu_seconds)
    return breakdowns / seconds, waits[-1]


def peer_rows(scale):
    ours, wait = race(with_roundsman, 30_000_000 // scale)
    yield "Roundsman", f"{30_000_000 // scale:,}", f"{ours:,.0f}", wait * 60, "", "", ""
    for name, simulate, breakdowns, goal in (
        ("LINE, LDES", with_line, 6_000_000 // scale, 4),
        ("SimPy", with_simpy, 150_000 // scale, 150),
    ):
        speed, wait = race(simulate, breakdowns)
        ratio = ours / speed
        yield name, f"{breakdowns:,}", f"{speed:,.0f}", wait * 60, ratio, goal, verdict(ratio >= goal)


def memory_rows(scale):
    """The kernel allocates nothing, so Python's tracer sees all the memory of a run."""
    first = None
    for breakdowns in (1_000_000, 10_000_000 // min(scale, 5), 100_000_000 // scale):
        tracemalloc.start()
        with_roundsman(ZHANG, breakdowns)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        first = first or peak
        yield f"{breakdowns:,}", peak, verdict(peak <= 1.5 * first)


def main():
    scale = 30 if is_quick() else 1
    with_roundsman(ZHANG, 100_000)  # Loads the kernel.
    print_table(
        "Zhang's plant with two repairmen, on one core",
        [
            "Simulator",
            "Breakdowns",
            "A CPU-second",
            "Mean wait, minutes (true: 4.08)",
            "Our lead",
            "Goal",
            "",
        ],
        peer_rows(scale),
    )
    print_table(
        "Memory by length of run",
        ["Breakdowns", "Peak MB", "At most 1.5 times the first"],
        memory_rows(scale),
    )


if __name__ == "__main__":
    main()
