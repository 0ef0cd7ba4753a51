"""Simulate a known number of machines, with all that a request can say of them."""

from collections.abc import Sequence
from functools import partial

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.repairman import REAL_PLANT, RepairmanEvaluation, RepairmanRequest
from roundsman.models.handled import FINITE_RUN
from roundsman.models.problems import Obstacle
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.fleet.engine import FleetEngine
from roundsman.simulation.crew.fleet.inputs import times_of
from roundsman.simulation.crew.fleet.measures import fleet_cost, fleet_figures, fleet_warnings
from roundsman.simulation.crew.fleet.rough import clock_count, rough_fleet
from roundsman.simulation.crew.run_length import horizon_obstacle, plan_run, run_seconds
from roundsman.simulation.statistics import results

ALGORITHM = "simulation of the crew"
HANDLES = REAL_PLANT | FINITE_RUN


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that is beyond the engine's limits, if one is."""
    return times_of(request).obstacle() or horizon_obstacle(request.simulation, rough_fleet(request))


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return run_seconds(request.simulation, rough_fleet(request))


def prepare(request: RepairmanRequest, alongside: Sequence[RepairmanRequest] = ()) -> results.Simulation:
    """Set the plant up, to be run alone or in step with others."""
    rough, review_every = rough_fleet(request), None
    if alongside:
        others = [rough_fleet(other) for other in alongside]
        rough = rough.in_step_with(others)
        # A review draws once for every clock, so this spends as much on reviews as on breakdowns.
        review_every = clock_count(alongside[0].plant) / (others[0].rate + others[0].planned_rate)
    engine = FleetEngine(request, rough, review_every)
    return results.Simulation(
        request,
        engine,
        plan_run(request.simulation, rough),
        RepairmanEvaluation,
        ALGORITHM,
        partial(fleet_figures, request, engine, rough),
        partial(fleet_warnings, request, engine, rough),
        partial(fleet_cost, request, engine, rough),
    )


def solve(request: RepairmanRequest, progress: Progress = no_progress) -> RepairmanEvaluation:
    """Simulate the plant."""
    evaluation: RepairmanEvaluation = results.solve(prepare(request), progress)
    return evaluation


def warm_up() -> None:
    """Compile the kernels, or load them from the cache. One signature serves every request."""
    time = {"type": "exponential", "mean": 1}
    machines = [{"count": 1, "uptime": time, "repair_time": time}]
    request = RepairmanRequest.model_validate(
        {"repairmen": 1, "machines": machines, "simulation": {"seed": 0}}
    )
    engine = FleetEngine(request, rough_fleet(request))
    engine.begin(64)
    engine.advance(4)
    engine.totals()
    wait_sample.thin(engine.arrays.sample)
