"""How long large plans and staffings take on this machine's cores, beside release 7988533.

The release needs about three minutes for its share.
"""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import SECOND_RELEASE, command_line, print_table, python_of, released_python, verdict
from benchmarks.plants import FACTORY, lognormal, weibull
from roundsman.models.decisions.comparison import RepairmanCompareRequest
from roundsman.planning.comparison import compare
from tests.support.fleets import group
from tests.support.plants import exponential

PLAN_FASTER, STAFFING_FASTER, MOST_GROWTH, STORE_SECONDS, AS_GOOD = 10, 3, 5, 60, 0.005
SEEDED = {"simulation": {"seed": 1}}

TIMED = """
import inspect, json, sys, time
from roundsman.operations import OPERATIONS

cores = int(sys.argv[1])

def timed(name, document):
    operation, start = OPERATIONS[name], time.perf_counter()
    request = operation.request.model_validate(document)
    operation.needs_job(request)
    more = [lambda: cores] if "cores" in inspect.signature(operation.run).parameters else []
    result = operation.run(request, lambda share: None, *more)
    seconds = time.perf_counter() - start
    return seconds, getattr(result, "choice", None) or {"/repairmen": result.best_repairmen}

first, *others = json.load(sys.stdin)
timed(*first)
print(json.dumps([timed(*work) for work in others]))
"""
"""The same program times both versions, each in a process of its own, after a short run to load kernels."""


def without_numbers(node):
    """Leave every number of repairmen open."""
    if isinstance(node, dict):
        return {name: without_numbers(value) for name, value in node.items() if name != "repairmen"}
    return [without_numbers(item) for item in node] if isinstance(node, list) else node


def factory(times):
    machines = [one | {"count": times * one["count"]} for one in FACTORY["machines"]]
    return without_numbers(FACTORY) | {"machines": machines} | SEEDED


def worn_fleet(count):
    machines = [group(count, weibull(2, 60), lognormal(3, 1))]
    return {"repairman_cost": 45, "downtime_cost": 200, "machines": machines} | SEEDED


def store(parts):
    """A synthetic fleet in groups of ten failure modes, each of which uses a part of its own."""
    rng = random.Random(1)
    shelves = [
        {"name": f"p{at}", "lead_time": lognormal(rng.uniform(24, 400), 0.4)}
        | {"holding_cost": rng.lognormvariate(-1, 1)}
        for at in range(parts)
    ]
    modes = [
        {"name": f"p{at}", "uptime": exponential(rng.uniform(800, 8000)), "uses": {f"p{at}": 1}}
        | {"repair_time": lognormal(rng.uniform(1, 6), 0.6)}
        for at in range(parts)
    ]
    machines = [{"count": 12, "failure_modes": modes[at : at + 10]} for at in range(0, parts, 10)]
    plant = {"repairman_cost": 45, "downtime_cost": 150, "machines": machines, "parts": shelves}
    return plant | {"vary": {"/parts/*/stock": {"from": 0, "to": 15}}} | SEEDED


def timed(python, environment, work):
    """Give the seconds and the choice of each piece of work."""
    brief = {"simulation": {"seed": 1, "max_breakdowns": 1000}}
    work = [("repairman/plan", factory(1) | brief), *work]
    command = [*python, "-c", TIMED, str(len(os.sched_getaffinity(0)))]
    done = subprocess.run(
        command, input=json.dumps(work), env=environment, text=True, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout)


def extra_cost(plant, old, new):
    """Give what the new choice costs more than the old, as a share, from paired runs with another seed."""
    if old == new:
        return 0.0
    base = json.loads(json.dumps(plant)) | {"simulation": {"seed": 2}}
    for pointer, number in old.items():
        node, (*steps, field) = base, pointer.split("/")[1:]
        for step in steps:
            node = node[int(step) if step.isdigit() else step]
        node[field] = number
    answer = compare(RepairmanCompareRequest(base=base, scenarios=[{"set": new}]))
    return answer.scenarios[0].difference.cost.total / answer.base.measures.cost.total


def numbers(choice):
    return ", ".join(map(str, choice.values()))


def main():
    parser = command_line()
    parser.add_argument("--released", type=Path, help=f"a checkout of {SECOND_RELEASE}; by default, from git")
    arguments = parser.parse_args()
    times, machines, parts = (1, 4, 2) if arguments.quick else (10, 1000, 200)
    cut = {"simulation": {"seed": 1, "max_breakdowns": 20_000}} if arguments.quick else {}
    cases = {
        f"A whole factory, machines x {times}": ("repairman/plan", factory(times) | cut, PLAN_FASTER),
        f"Staffing {machines:,} machines": (
            "repairman/staffing",
            worn_fleet(machines) | cut,
            STAFFING_FASTER,
        ),
    }
    shared = [case[:2] for case in cases.values()]
    own = [("repairman/plan", factory(5 * times) | cut), ("repairman/plan", store(parts) | cut)]
    *now, (larger, _), (stocking, _) = timed([sys.executable], None, shared + own)
    released = python_of(arguments.released) if arguments.released else released_python(SECOND_RELEASE)
    rows = []
    for (name, (_, plant, faster)), old, new in zip(
        cases.items(), timed(*released, shared), now, strict=True
    ):
        ratio, extra = old[0] / new[0], extra_cost(plant, old[1], new[1])
        met = f"{faster} times, as good: {verdict(ratio >= faster and extra <= AS_GOOD)}"
        rows.append((name, numbers(old[1]), numbers(new[1]), f"{extra:+.2%}", old[0], new[0], ratio, met))
    header = ("Plant", "Release's choice", "Choice", "Extra cost", "Release (s)", "Now (s)", "Times as fast")
    print_table("Simulated searches", (*header, "Target"), rows)
    growth = larger / now[0][0]
    scales = f"{growth:.2g} times as long, at most {MOST_GROWTH}: {verdict(growth <= MOST_GROWTH)}"
    in_time = f"Within {STORE_SECONDS} s: {verdict(stocking <= STORE_SECONDS)}"
    rows = [
        (f"A whole factory, machines x {5 * times}", larger, scales),
        (f"Stock of {parts} parts, and the crew", stocking, in_time),
    ]
    print_table("Larger plans", ("Plant", "Seconds", "Target"), rows)


if __name__ == "__main__":
    main()
