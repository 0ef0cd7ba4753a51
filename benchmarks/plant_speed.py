"""Speed and memory of the engine for counted machines, beside the first release and farofa, in one run.

Times are processor time for a whole evaluation, with all measures and margins. The rivals take turns, three
times over, and the best time of each counts. farofa is in the `peers` dependency group.
"""

import json
import math
import subprocess
import time
import tracemalloc

import farofa

from benchmarks.harness import best_seconds, is_quick, print_table, released_python, verdict
from benchmarks.plants import FACTORY, lognormal, weibull
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.simulation.crew import repairman
from roundsman.simulation.crew.forecast.solver import forecast, needs_job

PLAIN = {
    "repairmen": 3,
    "machines": [{"count": 30, "uptime": weibull(2, 30), "repair_time": lognormal(2, 1)}],
}

RELEASED_TIMER = """
import json, sys, time
from roundsman import RepairmanRequest
from roundsman.simulation import repairman
repairman.warm_up()
request, start = RepairmanRequest.model_validate_json(sys.argv[1]), time.process_time()
result = repairman.solve(request)
seconds = time.process_time() - start
print(json.dumps([result.simulation.breakdowns / seconds, result.measures.availability]))
"""


def lasting(plant, breakdowns):
    return plant | {"simulation": {"seed": 1, "precision": 1e-6, "max_breakdowns": breakdowns}}


def ours(plant):
    """Return the breakdowns a second, and the availability found."""
    request, start = RepairmanRequest.model_validate(plant), time.process_time()
    result = repairman.solve(request)
    return result.simulation.breakdowns / (time.process_time() - start), result.measures.availability


def released(plant):
    command, environment = released_python()
    return tuple(
        json.loads(
            subprocess.check_output([*command, "-c", RELEASED_TIMER, json.dumps(plant)], env=environment)
        )
    )


def with_farofa(breakdowns):
    """The plain fleet, which has about one breakdown in a time unit."""
    fleet, variance = farofa.Fleet(n_devices=30, n_teams=3), math.log(2)
    fleet.set_failure_dist("weibull", 30.0, 2.0)
    fleet.set_repair_dist("lognormal", math.log(2) - variance / 2, math.sqrt(variance))
    fleet.set_mission_time(breakdowns / 4)
    start = time.process_time()
    result = fleet.simulate(reps=4, seed=1)
    return result.total_failures_per_rep.sum() / (time.process_time() - start), result.fleet_availability


def race_rows(scale):
    breakdowns = 20_000_000 // scale
    rivals = {
        "plain": lambda: ours(lasting(PLAIN, breakdowns)),
        "factory": lambda: ours(lasting(FACTORY, breakdowns // 2)),
        "released": lambda: released(lasting(PLAIN, breakdowns)),
        "farofa": lambda: with_farofa(breakdowns // 30),
    }
    turns = [{name: run() for name, run in rivals.items()} for _ in range(3)]
    best = {name: max(turn[name] for turn in turns) for name in rivals}
    for title, name, rival, goal in (
        ("Plain fleet, against the first release", "plain", "released", 1.5),
        ("Plain fleet, against farofa", "plain", "farofa", 25),
        ("Factory, against the first release on the plain fleet", "factory", "released", 0.4),
    ):
        (speed, found), (theirs, their_figure) = best[name], best[rival]
        availabilities = f"{found:.4f}, {their_figure:.4f}"
        yield (
            title,
            f"{speed:,.0f}",
            f"{theirs:,.0f}",
            availabilities,
            speed / theirs,
            goal,
            verdict(speed / theirs >= goal),
        )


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
    for breakdowns in (3_000_000 // scale, 30_000_000 // scale):
        tracemalloc.start()
        ours(lasting(large_factory(2_000), breakdowns))
        yield f"{breakdowns:,}", tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()


def answer_rows():
    factory = RepairmanRequest.model_validate(FACTORY | {"simulation": {"seed": 1}})
    yield (
        "The factory, at the default precision",
        best_seconds(lambda: repairman.solve(factory), 3, time.process_time),
        "no",
    )
    hundred = PLAIN | {"repairmen": 10, "machines": [PLAIN["machines"][0] | {"count": 100}]}
    for title, plant in (("a plain fleet", hundred), ("a factory", large_factory(100))):
        week = ForecastRequest.model_validate(
            plant | {"now": "tue 14:30", "horizon": 168, "down": [{}] * 4, "simulation": {"seed": 1}}
        )
        seconds = best_seconds(lambda week=week: forecast(week), 3, time.process_time)
        yield f"A week's forecast for 100 machines of {title}", seconds, "no" if needs_job(week) else "yes"


def main():
    scale = 50 if is_quick() else 1
    repairman.warm_up()
    header = ["", "Ours", "Theirs", "Availabilities found", "Ratio", "Goal", ""]
    print_table("Breakdowns a second", header, race_rows(scale))
    print_table("Time to an answer", ["", "Seconds", "At once"], answer_rows())
    header = ["Machines", "ns a breakdown", "ns over log2(machines)", "No more than the first"]
    print_table("Factories with five modes to a machine", header, scaling_rows(scale))
    print_table("Memory of 2,000 such machines", ["Breakdowns", "Peak MB"], memory_rows(scale))


if __name__ == "__main__":
    main()
