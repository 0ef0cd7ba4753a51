"""Synthetic halls of like stations: the cost of an event on call, staffing, and the margins' coverage."""

import json
import subprocess
import time

from benchmarks.harness import best_seconds, is_quick, print_table, released_python, verdict
from roundsman.models.patrol.line import PatrolRequest, PatrolStaffingRequest
from roundsman.planning.evaluation import evaluate
from roundsman.planning.patrol.zones.staffing import staff_line
from roundsman.simulation.patrol import solver
from tests.support.plants import constant, exponential

SKEWED = {"type": "lognormal", "mean": 0.3, "cv": 0.8}
WORN = {"type": "weibull", "shape": 1.5, "scale": 100}
TIME_A_RUN = """
import sys, time
from roundsman import PatrolRequest
from roundsman.operations import OPERATIONS
request, run = PatrolRequest.model_validate_json(sys.argv[1]), OPERATIONS["patrol/evaluate"].run
run(request.with_simulation(max_breakdowns=1), lambda share: None)
start = time.process_time()
print(run(request, lambda share: None).simulation.breakdowns / (time.process_time() - start))
"""


def hall(size, uptime, repair_time, **fields):
    station = {"count": size, "uptime": uptime, "repair_time": repair_time}
    return {"stations": [station], "travel_times": 0.02, "simulation": {"seed": 1}} | fields


def seconds_per_breakdown(size, repairmen, load, breakdowns):
    """Time the engine alone, once it has settled. `load` is the repair work if no station waited."""
    uptime = exponential(size * 0.3 / (repairmen * load))
    fields = hall(size, uptime, SKEWED, policy="nearest_first", repairmen=repairmen, route="loop")
    engine = solver.prepare(PatrolRequest(**fields)).engine

    def batch():
        engine.begin(breakdowns)
        engine.advance(engine.effort + 2 * breakdowns)

    batch()
    return best_seconds(batch, repeats=3, clock=time.process_time) / breakdowns


def events(small, large, breakdowns):
    crews = {
        "1 repairman, busy": (lambda size: 1, 0.6),
        "1 repairman, half the hall stopped": (lambda size: 1, 2),
        "1 for 200 stations, busy": (lambda size: max(size // 200, 1), 0.6),
        "1 for 20 stations, mostly free": (lambda size: size // 20, 0.2),
    }
    rows = []
    for name, (crew, load) in crews.items():
        few, many = (seconds_per_breakdown(size, crew(size), load, breakdowns) for size in (small, large))
        rows.append((name, round(few * 1e9), round(many * 1e9), many / few, verdict(many < 3 * few)))
    header = ["Crew", f"{small:,} stations", f"{large:,} stations", "Ratio", "Under 3"]
    print_table("Nanoseconds for a breakdown under `nearest_first`", header, rows)


def staffing(size):
    steady = exponential(90), constant(0.3)
    halls = {
        "loops, closed form": hall(size, *steady, zone_route="loop"),
        "loops, closed form, every station listed": hall(size, *steady, zone_route="loop", per_station=True),
        "back and forth, short zones, exact chain": hall(size, exponential(4), SKEWED, downtime_cost=0.5),
        "back and forth, tensor train": hall(size, *steady),
        "loops, Weibull uptimes, simulated": hall(size, WORN, SKEWED, zone_route="loop"),
        "`nearest_first`, a tenth of the stations": hall(
            size // 10, exponential(90), SKEWED, policy="nearest_first"
        ),
    }

    def row(name, fields):
        start = time.process_time()
        question = {"repairman_cost": 0.5, "downtime_cost": 0.02, "per_station": False}
        result = staff_line(PatrolStaffingRequest(**question | fields))
        kilobytes = round(len(result.model_dump_json()) / 1e3)
        return name, result.best_repairmen, len(result.options), kilobytes, time.process_time() - start

    header = ["Zones", "Best crew", "Crews tried", "Reply, kB", "Seconds"]
    print_table(f"Staffing {size:,} like stations", header, (row(*case) for case in halls.items()))


def coverage(runs):
    """Judge the default precision against one run that is as long as all the others."""
    rows, names = [], ("availability", "mean_wait", "travel_share")
    for policy, repairmen in (("nearest_first", 1), ("nearest_first", 3), ("oldest_first", 3)):
        fields = hall(30, exponential(25 / repairmen), SKEWED, policy=policy, repairmen=repairmen)
        request = PatrolRequest(**fields, per_station=False)
        truth = evaluate(request.with_simulation(precision=0.01 / runs**0.5)).measures
        results = [evaluate(request.with_simulation(seed=2 + run)) for run in range(runs)]
        shares = [
            sum(
                abs(getattr(one.measures, name) - getattr(truth, name)) <= getattr(one.margins, name)
                for one in results
            )
            / runs
            for name in names
        ]
        rows.append((policy, repairmen, *shares))
    print_table(
        f"Share of {runs} runs on 30 stations whose 95% margin covers", ["Policy", "Crew", *names], rows
    )


def round_against_the_release(breakdowns):
    fields = hall(100, WORN, SKEWED, simulation={"seed": 1, "precision": 1e-6, "max_breakdowns": breakdowns})
    command, released = released_python()
    before, now = (
        float(subprocess.check_output([*command, "-c", TIME_A_RUN, json.dumps(fields)], env=environment))
        for environment in (released, None)
    )
    header = ["First release", "Today", "Ratio"]
    print_table(
        "Millions of breakdowns a second, on a round of 100 stations",
        header,
        [(before / 1e6, now / 1e6, now / before)],
    )


if __name__ == "__main__":
    quick = is_quick()
    solver.warm_up()
    events(*((100, 200, 10_000) if quick else (1_000, 10_000, 1_000_000)))
    staffing(40 if quick else 10_000)
    coverage(2 if quick else 60)
    if not quick:
        round_against_the_release(10_000_000)
