"""Simulate a stream of breakdowns: any distributions, batches, priorities and hours."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.crews import HOURS
from roundsman.models.crew.queue import PLAIN_STREAM, QueueEvaluation, QueueRequest
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.problems import Obstacle
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew import measures, wait_sample
from roundsman.simulation.crew.run_length import RoughPlant, horizon_obstacle, plan_run, run_seconds
from roundsman.simulation.crew.stream.driver import compile_kernels
from roundsman.simulation.crew.stream.engine import StreamEngine
from roundsman.simulation.crew.stream.inputs import times_of
from roundsman.simulation.crew.stream.rough import rough_stream
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import Batches
from roundsman.simulation.statistics.run_control import TIME, mean_wait

ALGORITHM = "simulation of the crew"
HANDLES = PLAIN_STREAM | HOURS | FINITE_RUN | fields("response_time")


def obstacle(request: QueueRequest) -> Obstacle | None:
    """Name the field that is beyond the engine's limits, if one is."""
    return times_of(request).obstacle() or horizon_obstacle(request.simulation, rough_stream(request))


def seconds(request: QueueRequest) -> float:
    """Estimate the run time."""
    return run_seconds(request.simulation, rough_stream(request))


def prepare(request: QueueRequest, alongside: Sequence[QueueRequest] = ()) -> results.Simulation:
    """Set the queue up, to be run alone or in step with others."""
    rough = rough_stream(request)
    if alongside:
        rough = rough.in_step_with([rough_stream(other) for other in alongside])
    engine = StreamEngine(request, rough, is_paired=bool(alongside))
    return results.Simulation(
        request,
        engine,
        plan_run(request.simulation, rough),
        QueueEvaluation,
        ALGORITHM,
        partial(_figures, request, engine, rough),
        partial(_warnings, engine, rough),
    )


def solve(request: QueueRequest, progress: Progress = no_progress) -> QueueEvaluation:
    """Simulate the queue."""
    evaluation: QueueEvaluation = results.solve(prepare(request), progress)
    return evaluation


def warm_up() -> None:
    """Compile the kernels."""
    compile_kernels()


def _figures(
    request: QueueRequest, engine: StreamEngine, rough: RoughPlant, batches: Batches, in_full: bool
) -> dict[str, Any]:
    tallies, duty = engine.tallies(batches.totals), engine.packing.get(batches.totals, "duty")
    missed, costs = measures.what_may_be_missed(batches, rough, tallies), np.array(request.downtime_costs)
    has_response_time = request.response_time is not None
    each: dict[str, Any] = measures.response_figures(batches, tallies, missed, duty, has_response_time)
    each["cost"] = {
        "downtime": measures.ratio(
            batches, tallies.lost * costs, batches.totals[:, [TIME]], missed.downtime * costs
        )
    }
    classes = [
        measures.of_part(each, index) | {"name": kind.name} for index, kind in enumerate(request.classes)
    ]
    united = measures.response_figures(
        batches, tallies.united([0]), missed.united(rough.rates, [0]), duty, has_response_time
    )
    whole = measures.of_part(united, 0) | {
        "mean_wait": mean_wait(batches, rough.unseen_wait),
        "classes": classes,
    }
    overtime_wage = request.timetable.overtime_wages.max() * request.works_overtime
    whole["cost"] = measures.plant_cost(
        batches,
        rates={"labor": request.timetable.wages[0] @ engine.hours.shares(request.simulation.horizon)},
        amounts={
            "labor": engine.packing.get(batches.totals, "overtime_wages"),
            "downtime": tallies.lost @ costs,
        },
        missed={
            "labor": overtime_wage * missed.breakdowns[0] * rough.remaining_repair,
            "downtime": measures.mean_by_rates(missed.downtime * costs, rough.rates)[0],
        },
    )
    if in_full:
        every_class = range(len(classes))
        unions = [every_class, *([index] for index in every_class)]
        found = wait_sample.quantiles(engine.driver.arrays.sample, engine.clock, batches, unions)
        for figures, quantiles in zip([whole, *classes], found, strict=True):
            figures["wait_to_start_quantiles"] = quantiles
    return whole


def _warnings(engine: StreamEngine, rough: RoughPlant, batches: Batches) -> list[ResultWarning]:
    tallies, has_classes = engine.tallies(batches.totals), len(rough.rates) > 1
    return measures.part_warnings(
        batches, rough, tallies, lambda index: f"/classes/{index}" if has_classes else None
    )
