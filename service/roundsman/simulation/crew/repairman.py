"""Simulate a known number of machines, with all that a request can say of them."""

from collections.abc import Sequence
from functools import partial

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.crews import ABSENCE, CALL_OUT, CREWS, HEAD_COUNT, HOURS, MAX_OVERTIME
from roundsman.models.crew.machines import COUNTED_FROM, FAILURE_MODES, PLANNED_WORK
from roundsman.models.crew.repairman import (
    GROUP_HOURS,
    PLAIN_FLEET,
    RESPONSE_TIME,
    SPARE_COST,
    RepairmanEvaluation,
    RepairmanRequest,
)
from roundsman.models.handled import FINITE_RUN
from roundsman.models.plant.lines import LINES
from roundsman.models.plant.unpriced import unpriced_warnings
from roundsman.models.plant.workshop import BACKLOG, EQUIPMENT, JOB_STAGES, PARTS
from roundsman.models.problems import Obstacle
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew import wait_sample
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.inputs.times import Times
from roundsman.simulation.crew.kernel.loop import LOOPS
from roundsman.simulation.crew.measures import precision
from roundsman.simulation.crew.measures.costs import plant_cost
from roundsman.simulation.crew.measures.plant import fleet_figures
from roundsman.simulation.crew.measures.warnings import rarity_warnings
from roundsman.simulation.crew.rough.fleet import clock_count, rough_fleet
from roundsman.simulation.crew.rough.run_length import horizon_obstacle, plan_run, run_seconds
from roundsman.simulation.crew.totals import WATCHED
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import Batches

ALGORITHM = "simulation of the crew"
HANDLES = (
    (PLAIN_FLEET | FINITE_RUN | RESPONSE_TIME | SPARE_COST)
    | (HOURS | GROUP_HOURS | CREWS | MAX_OVERTIME | ABSENCE | HEAD_COUNT | CALL_OUT)
    | (FAILURE_MODES | PLANNED_WORK | COUNTED_FROM | JOB_STAGES | PARTS | EQUIPMENT | BACKLOG | LINES)
)


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that is beyond the engine's limits, if one is."""
    has_horizon = request.simulation.horizon is not None
    return Times(request).obstacle() or (
        horizon_obstacle(request.simulation, rough_fleet(request)) if has_horizon else None
    )


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return run_seconds(request.simulation, rough_fleet(request))


def prepare(request: RepairmanRequest, alongside: Sequence[RepairmanRequest] = ()) -> results.Simulation:
    """Set the plant up, to be run alone or in step with others."""
    rough, review_every = rough_fleet(request), None
    if alongside:
        others = [rough_fleet(other) for other in alongside]
        rough = rough.in_step_with(others)
        # A review draws once for every clock, so this spends as much on reviews as on jobs.
        review_every = clock_count(alongside[0].plant) / others[0].job_rate
    return simulation_of(request, CrewEngine(request, rough, review_every))


def simulation_of(request: RepairmanRequest, engine: CrewEngine) -> results.Simulation:
    """Say how long an engine must run, and how to read its run."""
    plant, run_length = engine.plant, plan_run(request.simulation, engine.rough)
    if plant.parts or plant.backlog or plant.lines:
        excess = partial(precision.excess_of_workshop_and_lines, engine)
        run_length = run_length._replace(further_excess=excess, watched=tuple(WATCHED))
    if plant.planned_jobs or plant.backlog:
        run_length = run_length._replace(
            excess_of_whole=partial(precision.excess_of_cost_and_availability, engine)
        )

    def warnings(batches: Batches) -> list[ResultWarning]:
        return [*rarity_warnings(engine, batches), *unpriced_warnings(plant, request.downtime_cost)]

    figures, cost = partial(fleet_figures, request, engine), partial(plant_cost, engine)
    return results.Simulation(
        request, engine, run_length, RepairmanEvaluation, ALGORITHM, figures, warnings, cost
    )


def solve(request: RepairmanRequest, progress: Progress = no_progress) -> RepairmanEvaluation:
    """Simulate the plant."""
    evaluation: RepairmanEvaluation = results.solve(prepare(request), progress)
    return evaluation


def warm_up() -> None:
    """Compile every loop, those of queues too. They share their parts, so one process should do them all."""
    time = {"type": "exponential", "mean": 1}
    machines = [{"count": 1, "uptime": time, "repair_time": time}]
    request = RepairmanRequest.model_validate(
        {"repairmen": 1, "machines": machines, "simulation": {"seed": 0}}
    )
    engine = CrewEngine(request, rough_fleet(request))
    engine.begin(4)
    engine.advance(1000)
    wait_sample.thin(engine.run.sample)
    engine.allow(0)
    for loop in LOOPS.values():
        engine.run_on(loop)
