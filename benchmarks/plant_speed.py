"""Speed and memory of the crew simulator, beside the second release and farofa, in one run.

Times are processor time for a whole evaluation, with all measures and margins. The rivals take turns, three
times over, and the best time of each counts. farofa is in the `peers` dependency group.
"""

import json
import math
import subprocess
import time
import tracemalloc
from pathlib import Path

import farofa

from benchmarks.crew_timing import timed
from benchmarks.harness import (
    SECOND_RELEASE,
    best_seconds,
    command_line,
    print_table,
    python_of,
    released_python,
    verdict,
)
from benchmarks.plants import FACTORY, lasting, lognormal, weibull
from roundsman.models.base import no_progress
from roundsman.operations import OPERATIONS
from tests.support.plants import example

PLAIN = {
    "repairmen": 3,
    "machines": [{"count": 30, "uptime": weibull(2, 30), "repair_time": lognormal(2, 1)}],
}
RACES = {
    "Zhang's queue": ("queue", example("queue/evaluate/zhang"), 12_000_000, 0.9),
    "The plain fleet": ("repairman", PLAIN, 12_000_000, 0.9),
    "The whole factory": ("repairman", FACTORY, 5_000_000, 1.25),
}
"""Each plant's model, its request, the breakdowns of a run, and the goal for our speed over the release's."""


def speeds_in(python, runs):
    """Time some runs in another process. For each, return the breakdowns a second and the mean wait found."""
    command, environment = python
    timer = [*command, "-m", "benchmarks.crew_timing", json.dumps(runs)]
    return json.loads(subprocess.check_output(timer, env=environment))


def release_rows(released, scale):
    runs = [(model, lasting(plant, breakdowns // scale)) for model, plant, breakdowns, _ in RACES.values()]
    pythons = python_of(Path(__file__).parents[1]), released
    turns = [[speeds_in(python, runs) for python in pythons] for _ in range(3 if scale == 1 else 1)]
    for index, (title, (*_, goal)) in enumerate(RACES.items()):
        yield race_row(title, *(max(turn[side][index] for turn in turns) for side in (0, 1)), goal)


def race_row(title, ours, theirs, goal):
    ratio, figures = ours[0] / theirs[0], f"{ours[1]:.4f}, {theirs[1]:.4f}"
    return title, f"{ours[0]:,.0f}", f"{theirs[0]:,.0f}", figures, ratio, goal, verdict(ratio >= goal)


def ours(plant):
    """Return the breakdowns a second, and the availability found."""
    result, seconds = timed("repairman", plant)
    return result.simulation.breakdowns / seconds, result.measures.availability


def with_farofa(breakdowns):
    """The plain fleet, which has about one breakdown in a time unit."""
    fleet, variance = farofa.Fleet(n_devices=30, n_teams=3), math.log(2)
    fleet.set_failure_dist("weibull", 30.0, 2.0)
    fleet.set_repair_dist("lognormal", math.log(2) - variance / 2, math.sqrt(variance))
    fleet.set_mission_time(breakdowns / 4)
    start = time.process_time()
    result = fleet.simulate(reps=4, seed=1)
    return result.total_failures_per_rep.sum() / (time.process_time() - start), result.fleet_availability


def farofa_rows(scale):
    breakdowns = 12_000_000 // scale
    turns = [(ours(lasting(PLAIN, breakdowns)), with_farofa(breakdowns // 30)) for _ in range(3)]
    yield race_row("The plain fleet", *map(max, zip(*turns, strict=True)), 25)


def large_factory(machines):
    """Two shifts, two trades and five modes to a machine, with a service that renews one."""
    modes = [
        {
            "name": f"mode {n}",
            "uptime": weibull(1 + n / 2, 100 * (n + 1)),
            "repair_time": lognormal(1 + n, 0.7),
            "skill": "ab"[n % 2],
        }
        for n in range(5)
    ]
    service = {"every": 300, "duration": lognormal(1, 0.3), "renews": ["mode 4"]}
    return {
        "production": FACTORY["production"],
        "crews": [{"skills": [skill], "repairmen": math.ceil(machines / 25)} for skill in "ab"],
        "machines": [{"count": machines, "failure_modes": modes, "planned_work": [service]}],
    }


def scaling_rows(scale):
    first = None
    for machines in (20, 200, 2_000, 20_000):
        each = 1e9 / max(ours(lasting(large_factory(machines), 3_000_000 // scale))[0] for _ in range(2))
        first = first or each / math.log2(machines)
        yield (
            f"{machines:,}",
            round(each),
            each / math.log2(machines),
            verdict(each / math.log2(machines) <= first),
        )


def memory_rows(scale):
    """The kernel allocates nothing, so Python's tracer sees all the memory of a run."""
    for breakdowns in (3_000_000 // scale, 15_000_000 // scale):
        tracemalloc.start()
        ours(lasting(large_factory(2_000), breakdowns))
        yield f"{breakdowns:,}", tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()


def answer_rows():
    seconds = min(timed("repairman", FACTORY | {"simulation": {"seed": 1}})[1] for _ in range(3))
    yield "The factory, at the default precision", seconds, "no"
    forecast = OPERATIONS["repairman/forecast"]
    hundred = PLAIN | {"repairmen": 10, "machines": [PLAIN["machines"][0] | {"count": 100}]}
    for title, plant in (("a plain fleet", hundred), ("a factory", large_factory(100))):
        week = forecast.request.model_validate(
            plant | {"now": "tue 14:30", "horizon": 168, "down": [{}] * 4, "simulation": {"seed": 1}}
        )
        seconds = best_seconds(lambda week=week: forecast.run(week, no_progress), 3, time.process_time)
        at_once = "no" if forecast.needs_job(week) else "yes"
        yield f"A week's forecast for 100 machines of {title}", seconds, at_once


def main():
    parser = command_line()
    parser.add_argument(
        "--released", type=Path, help=f"a checkout of {SECOND_RELEASE}; by default it is unpacked from git"
    )
    options = parser.parse_args()
    scale = 50 if options.quick else 1
    released = python_of(options.released) if options.released else released_python(SECOND_RELEASE)
    header = ["", "Ours", "Theirs", "Mean waits found", "Ratio", "Goal", ""]
    print_table("Breakdowns a second, against the second release", header, release_rows(released, scale))
    header[3] = "Availabilities found"
    print_table("Breakdowns a second, against farofa", header, farofa_rows(scale))
    print_table("Time to an answer", ["", "Seconds", "At once"], answer_rows())
    header = ["Machines", "ns a breakdown", "ns over log2(machines)", "No more than the first"]
    print_table("Factories with five modes to a machine", header, scaling_rows(scale))
    print_table("Memory of 2,000 such machines", ["Breakdowns", "Peak MB"], memory_rows(scale))


if __name__ == "__main__":
    main()
