"""Simulate a stream of breakdowns: any distributions, batches, priorities and hours."""

from collections.abc import Sequence
from functools import partial

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.crews import HOURS, MAX_OVERTIME
from roundsman.models.crew.queue import PLAIN_STREAM, QueueEvaluation, QueueRequest
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.problems import Obstacle
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.inputs.times import Times
from roundsman.simulation.crew.measures.costs import plant_cost
from roundsman.simulation.crew.measures.plant import queue_figures
from roundsman.simulation.crew.measures.warnings import rarity_warnings
from roundsman.simulation.crew.rough.queue import rough_queue
from roundsman.simulation.crew.rough.run_length import horizon_obstacle, plan_run, run_seconds
from roundsman.simulation.statistics import results

ALGORITHM = "simulation of the crew"
HANDLES = PLAIN_STREAM | HOURS | MAX_OVERTIME | FINITE_RUN | fields("response_time")

_BREAKDOWNS_PER_REVIEW = 256


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that is beyond the engine's limits, if one is."""
    return Times(request).obstacle() or horizon_obstacle(request.simulation, rough_queue(request))


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    return run_seconds(request.simulation, rough_queue(request))


def prepare(request: QueueRequest, alongside: Sequence[QueueRequest] = ()) -> results.Simulation:
    """Set the queue up, to be run alone or in step with others."""
    rough, review_every = rough_queue(request), None
    if alongside:
        others = [rough_queue(other) for other in alongside]
        rough, review_every = rough.in_step_with(others), _BREAKDOWNS_PER_REVIEW / others[0].rate
    engine = CrewEngine(request, rough, review_every)
    return results.Simulation(
        request,
        engine,
        plan_run(request.simulation, rough),
        QueueEvaluation,
        ALGORITHM,
        partial(queue_figures, engine),
        partial(rarity_warnings, engine),
        partial(plant_cost, engine),
    )


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Simulate the queue."""
    evaluation: QueueEvaluation = results.solve(prepare(request), progress)
    return evaluation
