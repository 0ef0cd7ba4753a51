"""Simulate a known number of machines: any distributions, groups, priorities, spares and shifts."""

import numpy as np

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.crews import ROSTER
from roundsman.models.crew.repairman import PLAIN_FLEET, RepairmanEvaluation, RepairmanRequest
from roundsman.models.handled import FINITE_RUN
from roundsman.models.problems import Obstacle
from roundsman.simulation.crew.driver import compile_kernels
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.inputs import fleet_sources, range_obstacle
from roundsman.simulation.crew.kernel.state import EMPTY
from roundsman.simulation.crew.limits import horizon_obstacle, run_seconds
from roundsman.simulation.crew.measures import Figures
from roundsman.simulation.crew.run_length import plan_run, rough_fleet
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import UNKNOWN, Estimate
from roundsman.simulation.statistics.run_control import simulate

ALGORITHM = "simulation of the crew"
HANDLES = PLAIN_FLEET | ROSTER | FINITE_RUN


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that is beyond the engine's limits, if one is."""
    return range_obstacle(request) or horizon_obstacle(request, rough_fleet(request))


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return run_seconds(request, rough_fleet(request))


def solve(request: RepairmanRequest, progress: Progress = no_progress) -> RepairmanEvaluation:
    """Simulate the plant."""
    rough = rough_fleet(request)
    engine = CrewEngine(request, fleet_sources(request), rough)
    run = simulate(engine, plan_run(request, rough), request.simulation, progress)
    figures = Figures(request, rough, run.batches, [group.name for group in request.machines])
    figures.add_response(engine)
    figures.add_cost(request.downtime_costs)
    _add_production(request, figures)
    warnings = figures.warnings(lambda index: f"/machines/{index}")
    measures = figures.plant | {"groups": figures.parts}
    return results.evaluation(RepairmanEvaluation, ALGORITHM, request, run, measures, warnings)


def warm_up() -> None:
    """Compile the kernels."""
    compile_kernels()


def _add_production(request: RepairmanRequest, figures: Figures) -> None:
    counts, outputs = np.array([(group.count, group.output_rate) for group in request.machines]).T
    possible, missed = figures.time * counts, figures.missed_downtime
    producing = possible - figures.tally(EMPTY)
    figures.add("availability", producing, possible, missed, is_share=True)
    figures.add("throughput", producing * outputs, figures.time, missed * outputs)
    if bounds := request.throughput_bounds(1):
        crew = UNKNOWN if bounds.crew is None else Estimate(*(bounds.crew * one for one in figures.on_duty()))
        figures.plant["throughput_bounds"] = {"crew": crew, "no_waiting": Estimate(bounds.no_waiting, 0.0)}
