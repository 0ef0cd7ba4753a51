"""How long staffing takes beside the first release, and a plan beside one evaluation of its plant."""

import argparse
import json
import subprocess
import time

from benchmarks.harness import print_table, released_python, verdict
from benchmarks.plants import FACTORY
from roundsman.models.base import no_progress
from roundsman.operations import OPERATIONS, warm_up
from tests.support.fleets import group

FASTER, PLAN_OVER_EVALUATION = 10, 10
COSTS = {"repairman_cost": 45, "downtime_cost": 200, "simulation": {"seed": 1}}

TIMED = """
import json, sys, time
from roundsman.operations import OPERATIONS

def timed(name, document, repeats):
    operation, seconds = OPERATIONS[name], []
    for _ in range(repeats):
        start = time.process_time()
        request = operation.request.model_validate(document)
        operation.needs_job(request)
        result = operation.run(request, lambda share: None)
        seconds.append(time.process_time() - start)
    return result.best_repairmen, min(seconds)

for name, document, repeats in json.load(sys.stdin):
    timed(name, document | {"simulation": {"seed": 1, "max_breakdowns": 1000}, "max_repairmen": 2}, 1)
    print(json.dumps(timed(name, document, repeats)), flush=True)
"""
"""The same program times both versions, each in a process of its own, after a short run to load kernels."""


def worn_fleet(count):
    wear = {"type": "weibull", "shape": 2, "scale": 60}
    return COSTS | {"machines": [group(count, wear, {"type": "lognormal", "mean": 3, "cv": 1})]}


def staffing_rows(cases, repeats):
    """Yield each case's name, the choices of the release and of this version, and their times."""
    released, its_environment = released_python()
    work = json.dumps([("repairman/staffing", document, repeats) for document in cases.values()])
    then, now = (
        subprocess.run(
            [*released, "-c", TIMED],
            input=work,
            env=environment,
            text=True,
            stdout=subprocess.PIPE,
            check=True,
        ).stdout.splitlines()
        for environment in (its_environment, None)
    )
    for name, old, new in zip(cases, map(json.loads, then), map(json.loads, now), strict=True):
        yield name, old[0], new[0], old[1], new[1], old[1] / new[1]


def without_numbers(node):
    """Leave every number of repairmen open."""
    if isinstance(node, dict):
        return {name: without_numbers(value) for name, value in node.items() if name != "repairmen"}
    return [without_numbers(item) for item in node] if isinstance(node, list) else node


def seconds_and_result(name, document):
    operation, start = OPERATIONS[name], time.process_time()
    result = operation.run(operation.request.model_validate(document), no_progress)
    return time.process_time() - start, result


def plan_rows(seeds, options):
    for seed in seeds:
        factory = FACTORY | {"simulation": {"seed": seed, **options}}
        once, _ = seconds_and_result("repairman/evaluate", factory)
        whole, plan = seconds_and_result("repairman/plan", without_numbers(factory))
        numbers = ", ".join(map(str, plan.choice.values()))
        yield seed, numbers, once, whole, whole / once, verdict(whole <= PLAN_OVER_EVALUATION * once)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny sizes; the figures mean nothing")
    parser.add_argument(
        "--large", action="store_true", help="also 1,000 machines, for which the release takes minutes"
    )
    arguments = parser.parse_args()
    sizes = [4] if arguments.quick else [200, 1000] if arguments.large else [200]
    header = ("Plant", "Release's crew", "Crew", "Release (s)", "Now (s)", "Times as fast")
    rows = staffing_rows({f"{count:,} machines": worn_fleet(count) for count in sizes}, 1)
    print_table(
        "Simulated staffing: Weibull uptimes, lognormal repairs",
        (*header, f"{FASTER} times, same crew"),
        ((*row, verdict(row[-1] >= FASTER and row[1] == row[2])) for row in rows),
    )
    exact = {
        f"{count:,} machines": COSTS | {"machines": [group(count, 60, 3)]} for count in (20, 1000, 1_000_000)
    }
    print_table("Exact staffing, which now finds `holds_while` too", header, staffing_rows(exact, 5))
    warm_up()
    header = ("Seed", "Plan", "One evaluation (s)", "Plan (s)", "Ratio", f"Within {PLAN_OVER_EVALUATION}")
    rows = plan_rows([1], {"max_breakdowns": 20_000}) if arguments.quick else plan_rows([1, 2, 3], {})
    print_table("A whole factory, with its numbers of repairmen open", header, rows)


if __name__ == "__main__":
    main()
