"""Simulate a patrolled line: any length, any distributions, either route.

Uptime counts running time from the end of a successful repair. Every attempt draws a repair time of its own,
and a breakdown's wait is its downtime less all attempts.
"""

import math
from typing import Any

import numpy as np

from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.distributions import Constant, Exponential
from roundsman.models.handled import FINITE_RUN
from roundsman.models.patrol.line import PLAIN_LINE, PatrolEvaluation, PatrolRequest, Station
from roundsman.models.problems import Obstacle
from roundsman.simulation.patrol import kernel
from roundsman.simulation.patrol.engine import PatrolEngine, station_totals
from roundsman.simulation.patrol.run_length import RoughLine, plan_run, rough_line
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import Batches, Estimate
from roundsman.simulation.statistics.run_control import (
    DOWNTIME,
    REPAIRED,
    TIME,
    WAIT,
    planned_breakdowns,
    simulate,
)

ALGORITHM = "simulation of the patrol"
HANDLES = PLAIN_LINE | FINITE_RUN

_ANALYTIC_ACCURACY = 1e-5
_UNREACHABLE_PRECISION = 1e-6
_FAR_BEYOND = 10
_SETUP_SECONDS, _SECONDS_PER_STATION = 0.02, 3e-4


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Refuse a horizon that is far beyond `max_breakdowns`. A closer call is left to the run."""
    horizon, most = request.simulation.horizon, request.simulation.max_breakdowns
    if horizon and horizon * rough_line(request).breakdown_rates.sum() > _FAR_BEYOND * (
        most + request.station_count
    ):
        return Obstacle("/simulation/horizon", f"a shorter horizon, or `max_breakdowns` above {most:,}")
    return None


def seconds(request: PatrolRequest) -> float:
    """Estimate the time that it would take to match an analytic solver, which is what `auto` weighs.

    That is not the time of a run, which stops at a far coarser `precision`; see `run_seconds`. A station's
    availability is good to e after about 1 / (4 e^2) of its breakdowns. Here e is the tolerance, but at most
    its default: a loose tolerance must not trade a bound on every station for a run that heeds none.
    """
    breakdowns = request.station_count / (2 * min(request.allowed_error, _ANALYTIC_ACCURACY)) ** 2
    return breakdowns * rough_line(request).seconds_per_breakdown


def run_seconds(request: PatrolRequest) -> float:
    """Estimate the time of a run to the requested precision."""
    rough = rough_line(request)
    breakdowns = planned_breakdowns(plan_run(request, rough), request.simulation)
    breakdowns = min(breakdowns, request.simulation.max_breakdowns / rough.effort_per_breakdown)
    setup = _SETUP_SECONDS + _SECONDS_PER_STATION * request.station_count
    return setup + breakdowns * rough.seconds_per_breakdown


def lasting(request: PatrolRequest, seconds: float) -> PatrolRequest:
    """Copy the request so that it runs for about so long: to any precision, or a shorter horizon."""
    rough, options = rough_line(request), request.simulation
    effort = seconds / rough.seconds_per_breakdown * rough.effort_per_breakdown
    if options.horizon is None:
        most = min(math.ceil(effort), options.max_breakdowns)
        return request.with_simulation(precision=_UNREACHABLE_PRECISION, max_breakdowns=most)
    runs = effort / plan_run(request, rough).breakdowns_per_period
    return request.with_simulation(replications=math.ceil(runs), horizon=options.horizon * min(runs, 1))


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Simulate the line."""
    rough = rough_line(request)
    engine = PatrolEngine(request, rough.breakdown_rates)
    run = simulate(engine, plan_run(request, rough), request.simulation, progress)
    repairs = station_totals(run.batches.totals)[..., kernel.REPAIRS].sum(axis=0)
    counts = [station.count for station in request.stations]
    fewest = np.minimum.reduceat(repairs, np.cumsum(counts) - counts)
    warnings = results.few_breakdowns(fewest, lambda index: f"/stations/{index}")
    figures = _figures(request, run.batches, _unseen(request, run.batches, rough, repairs))
    return results.evaluation(PatrolEvaluation, ALGORITHM, request, run, figures, warnings)


def warm_up() -> None:
    """Compile the kernels."""
    station = Station(uptime=Exponential(mean=1.0), repair_time=Constant(value=1.0))
    solve(PatrolRequest(stations=[station]).with_simulation(seed=0, max_breakdowns=1))


def _figures(request: PatrolRequest, batches: Batches, unseen: dict[str, Floats]) -> dict[str, Any]:
    """Estimate every measure. `unseen` widens the margins of the stations, and of sums over them."""
    totals, line = station_totals(batches.totals), request.line
    time, ones = batches.totals[:, TIME], np.ones(len(line))
    running, waiting, in_repair, repairs, waits, repair_times = np.moveaxis(
        totals[..., : kernel.VISITS], 2, 0
    )
    plant: dict[str, Any] = {}
    columns: dict[str, Estimate] = {}
    for name, amounts, weights, missed in (
        ("availability", running, ones, unseen["down"]),
        ("throughput", running, np.array([station.output_rate for station in line]), unseen["down"]),
        ("breakdown_rate", repairs, ones, unseen["rate"]),
        ("machines_down", waiting + in_repair, ones, unseen["down"]),
        ("machines_waiting", waiting, ones, unseen["waiting"]),
        ("utilization", in_repair, ones, unseen["in_repair"]),
        ("cost", waiting + in_repair, np.array(request.downtime_costs), unseen["down"]),
    ):
        columns[name] = batches.ratio(amounts * weights, time[:, None]).widened(missed * weights)
        plant[name] = batches.ratio(amounts @ weights, time).widened(np.max(missed * weights))
        if name in ("availability", "machines_down", "machines_waiting", "utilization"):
            columns[name] = _as_share(columns[name])
    plant["availability"] = _as_share(Estimate(*(part / len(line) for part in plant["availability"])))
    plant["utilization"] = _as_share(plant["utilization"])
    columns["mean_wait"] = batches.ratio(waits, repairs).widened(unseen["mean_wait"])
    columns["mean_downtime"] = batches.ratio(waits + repair_times, repairs).widened(unseen["mean_downtime"])
    for name, total in (("mean_wait", WAIT), ("mean_downtime", DOWNTIME)):
        plant[name] = batches.ratio(batches.totals[:, total], batches.totals[:, REPAIRED])
        if repairs.sum() < results.ENOUGH_CASES:
            plant[name] = plant[name].widened(unseen[name].min())
    if len(line) > 1:
        plant |= _cycle(request, batches)
        for direction, name in enumerate(("running_outbound", "running_return")):
            if direction == 0 or request.route == "back_and_forth":
                columns[name] = _found_running(batches, totals, direction, unseen["rate"] > 0)

    costs, labor = columns.pop("cost"), request.repairman_cost
    downtime = plant["cost"]
    plant["cost"] = {
        "downtime": downtime,
        "labor": Estimate(labor, 0.0),
        "total": Estimate(labor + downtime.value, downtime.margin),
    }
    plant["stations"] = [
        {"name": station.name, "cost": {"downtime": costs.at(j)}}
        | {name: column.at(j) for name, column in columns.items()}
        for j, station in enumerate(line)
    ]
    return plant


def _cycle(request: PatrolRequest, batches: Batches) -> dict[str, Estimate]:
    """Estimate the times of the round and its passes. Those cut off by a horizon count by distance walked."""
    time, one_way = batches.totals[:, TIME], sum(request.gaps)
    travel = batches.totals[:, kernel.TRAVEL : kernel.TRAVEL + 2]
    work = batches.totals[:, kernel.WORK : kernel.WORK + 2]
    walked = travel.sum(axis=1)
    figures = {"travel_share": _as_share(batches.ratio(walked, time))}
    if request.route == "loop":
        return figures | {"cycle_time": batches.ratio(time, walked / one_way)}
    passes = batches.ratio(travel + work, travel / one_way)
    cycle = batches.ratio(time, walked / (2 * one_way))
    return figures | {"cycle_time": cycle, "outbound_time": passes.at(0), "return_time": passes.at(1)}


def _found_running(batches: Batches, totals: Floats, direction: int, is_quiet: Any) -> Estimate:
    """Estimate how often the passes in one direction meet each station running."""
    stopped, visits = totals[..., kernel.STOPPED + direction], totals[..., kernel.VISITS + direction]
    share = batches.ratio(stopped, visits).widened(is_quiet * batches.unseen(visits.sum(axis=0)))
    return _as_share(Estimate(1 - share.value, share.margin))


def _unseen(request: PatrolRequest, batches: Batches, rough: RoughLine, repairs: Floats) -> dict[str, Floats]:
    """Work out what the breakdowns that chance withheld from a quiet station would add to its figures."""
    missed = (repairs < results.ENOUGH_CASES) * batches.unseen(1)
    repair_times = np.array([one.repair_time.mean_time / one.success_probability for one in request.line])
    observed_wait = batches.totals[:, WAIT].sum() / max(repairs.sum(), 1)
    waits = 2 * np.maximum(rough.waits, observed_wait)
    rate, share = missed / batches.totals[:, TIME].sum(), missed / np.maximum(repairs, 1)
    return {
        "rate": rate,
        "waiting": np.minimum(rate * waits, 1),
        "in_repair": np.minimum(rate * repair_times, 1),
        "down": np.minimum(rate * (waits + repair_times), 1),
        "mean_wait": share * waits,
        "mean_downtime": share * (waits + repair_times),
    }


def _as_share(estimate: Estimate) -> Estimate:
    """Keep a share and its margin between 0 and 1."""
    return Estimate(*(np.clip(part, 0, 1) for part in estimate))
