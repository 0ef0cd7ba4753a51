"""Simulate a stream of breakdowns: any distributions, batches, priorities and shifts."""

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.crews import ROSTER
from roundsman.models.crew.queue import PLAIN_STREAM, QueueEvaluation, QueueRequest
from roundsman.models.handled import FINITE_RUN
from roundsman.models.problems import Obstacle
from roundsman.simulation.crew.driver import compile_kernels
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.inputs import range_obstacle, stream_sources
from roundsman.simulation.crew.limits import horizon_obstacle, run_seconds
from roundsman.simulation.crew.measures import Figures
from roundsman.simulation.crew.run_length import may_fall_behind, plan_run, rough_stream
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.run_control import simulate

ALGORITHM = "simulation of the crew"
HANDLES = PLAIN_STREAM | ROSTER | FINITE_RUN


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that is beyond the engine's limits, if one is."""
    return range_obstacle(request) or horizon_obstacle(request, rough_stream(request))


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    return run_seconds(request, rough_stream(request))


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Simulate the plant."""
    rough = rough_stream(request)
    engine = CrewEngine(request, stream_sources(request), rough, may_fall_behind(request))
    run = simulate(engine, plan_run(request, rough), request.simulation, progress)
    figures = Figures(request, rough, run.batches, [kind.name for kind in request.classes])
    figures.add_response(engine)
    figures.add_cost(request.downtime_costs)
    warnings = figures.warnings(lambda index: f"/classes/{index}" if len(request.classes) > 1 else None)
    measures = figures.plant | {"classes": figures.parts}
    return results.evaluation(QueueEvaluation, ALGORITHM, request, run, measures, warnings)


def warm_up() -> None:
    """Compile the kernels."""
    compile_kernels()
