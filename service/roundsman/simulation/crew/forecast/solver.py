"""Forecast a plant from the state that it is in."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from roundsman.models.base import Floats, Progress, no_progress, progress_between
from roundsman.models.crew.forecast import Forecast, ForecastRequest, ForecastTotals, MachineReturn
from roundsman.models.crew.repairman import REAL_PLANT, RepairmanEvaluation, RepairmanRequest
from roundsman.models.distributions import RandomTime, Triangular, Uniform
from roundsman.models.handled import fields
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew.fleet.inputs import times_of
from roundsman.simulation.crew.fleet.measures import fleet_figures, fleet_warnings
from roundsman.simulation.crew.fleet.old_run_length import plan_run
from roundsman.simulation.crew.fleet.rough import rough_fleet
from roundsman.simulation.crew.forecast import long_run
from roundsman.simulation.crew.forecast.engine import ForecastEngine
from roundsman.simulation.crew.forecast.outcomes import outcome_of, timeline_of
from roundsman.simulation.crew.repairman import ALGORITHM
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.run_control import first_batch_periods

HANDLES = (
    REAL_PLANT
    | fields("horizon simulation.replications")
    | fields("name group failure_mode down_for repaired_for", within="down")
)

IMMEDIATE_EFFORT = 3_000_000
"""A forecast of up to this many breakdowns, or as much other work, is answered at once."""

_USUAL_EFFORT = 1_000_000
_FEWEST_REPLICATIONS, _MOST_REPLICATIONS = 1_000, 50_000
_MOST_EFFORT_PAST_HORIZON = 50_000_000


def needs_job(request: ForecastRequest) -> bool:
    """Tell whether the forecast is too much work to answer at once."""
    plant, effort = _finite_run(request)
    return effort + long_run.planned_effort(plant, stages=128) > IMMEDIATE_EFFORT


def forecast(request: ForecastRequest, progress: Progress = no_progress) -> Forecast:
    """Run the plant to the horizon many times, each from its present state."""
    plant, _ = _finite_run(request.seeded())
    rough, options = rough_fleet(plant), plant.simulation
    run_length, ages = plan_run(options, rough), None
    batch = first_batch_periods(run_length, options)
    if long_run.is_needed(plant.plant):
        ages = long_run.LongRun(plant, times_of(plant).clock(), batch, progress_between(progress, 0, 0.05))
    engine = ForecastEngine(request, plant, rough, ages)
    figures, warnings = (
        partial(fleet_figures, plant, engine, rough),
        partial(fleet_warnings, plant, engine, rough),
    )
    simulation = results.Simulation(
        plant, engine, run_length, RepairmanEvaluation, ALGORITHM, figures, warnings
    )
    evaluation = results.solve(simulation, progress_between(progress, 0.05, 0.8))
    returns: list[Floats | None] = list(engine.returns)
    late = np.flatnonzero(engine.returns.max(axis=1) > request.horizon)
    if len(late) and _can_be_overtaken(engine):
        beyond = ForecastEngine(request, plant, rough, ages)
        found = _returns_without_horizon(
            beyond, engine.returns.shape[1], batch, progress_between(progress, 0.8, 1)
        )
        for index in late:
            returns[index] = None if found is None else found[index]
    lost_time, lost_output, downtime_cost = (outcome_of(row, options.confidence) for row in engine.losses)
    result = Forecast(
        **dict(evaluation),
        totals=ForecastTotals(lost_time=lost_time, lost_output=lost_output, downtime_cost=downtime_cost),
        down=[
            MachineReturn(
                name=machine.name, back_in=None if times is None else outcome_of(times, options.confidence)
            )
            for machine, times in zip(request.down, returns, strict=True)
        ],
        timeline=timeline_of(engine.times, engine.probed, options.confidence),
    )
    progress(1.0)
    return result.warned(*_overdue_repairs(request), *_shortfalls(result, ages))


def _finite_run(request: ForecastRequest) -> tuple[RepairmanRequest, float]:
    """Give the request as one for a finite run, and the work of all its replications, or refuse it."""
    plant = request.recast(RepairmanRequest).with_simulation(horizon=request.horizon)
    if obstacle := times_of(plant).obstacle():
        pointer = obstacle.pointer.replace("/simulation/horizon", "/horizon")
        raise RoundsmanError.of("invalid-request", f"The forecast needs {obstacle.need}.", pointer)
    options = plant.simulation
    effort = plan_run(options, rough_fleet(plant)).breakdowns_per_period + len(request.down)
    usual = min(max(math.ceil(_USUAL_EFFORT / effort), _FEWEST_REPLICATIONS), _MOST_REPLICATIONS)
    replications = options.replications or usual
    if effort * replications > options.max_breakdowns:
        detail = (
            f"{replications:,} runs to this horizon take about {effort * replications:,.0f} breakdowns, and "
            f"the limit is `max_breakdowns` ({options.max_breakdowns:,}). Shorten `horizon`, give fewer "
            "`simulation.replications`, or use `repairman/evaluate` for the long run."
        )
        raise RoundsmanError.of("invalid-request", detail, "/horizon")
    return plant.with_simulation(replications=replications), effort * replications


def _can_be_overtaken(engine: ForecastEngine) -> bool:
    """Tell whether work that arises after the horizon could delay a machine that is down now."""
    kinds = engine.arrays.kinds
    return len(engine.arrays.queues) > 1 or bool(
        kinds["rank"].any() or kinds["needs_parts"].any() or kinds["is_planned"].any()
    )


def _returns_without_horizon(
    engine: ForecastEngine, replications: int, batch: int, progress: Progress
) -> Floats | None:
    """Run again, with machines failing until all are back. Stop early if that is much work.

    Return None if even the fewest runs cannot be finished, as when more urgent work never ends.
    """
    engine.lift_horizon()
    done, fewest = 0, min(replications, _FEWEST_REPLICATIONS)
    while done < fewest or (done < replications and engine.effort < _USUAL_EFFORT):
        engine.begin(batch)
        while not engine.advance(engine.effort + _USUAL_EFFORT // 4):
            progress(engine.effort / _MOST_EFFORT_PAST_HORIZON)
            if engine.effort > _MOST_EFFORT_PAST_HORIZON * min((done + batch) / fewest * 4, 1):
                return None
        done += batch
        progress(min(engine.effort / _MOST_EFFORT_PAST_HORIZON, 1))
    return engine.returns


def _overdue_repairs(request: ForecastRequest) -> list[ResultWarning]:
    warnings = []
    for index, (machine, (group, mode)) in enumerate(zip(request.down, request.down_by_index(), strict=True)):
        modes = request.plant.groups[group].modes
        longest = min(_longest(one.repair_time) for one in (modes if mode is None else [modes[mode]]))
        if (machine.repaired_for or 0) > longest:
            detail = (
                f"This repair has lasted longer than a `repair_time` of at most {longest:g} allows. Where "
                "that one applies, it is taken to end as soon as somebody works on it."
            )
            warnings.append(
                ResultWarning(code="overdue_repair", detail=detail, pointer=f"/down/{index}/repaired_for")
            )
    return results.capped(warnings)


def _longest(time: RandomTime) -> float:
    if atoms := time.atoms():
        return float(atoms[0][-1])
    return time.high if isinstance(time, Uniform | Triangular) else math.inf


def _shortfalls(result: Forecast, ages: long_run.LongRun | None) -> Iterator[ResultWarning]:
    if any(machine.back_in is None for machine in result.down):
        detail = (
            "More urgent work keeps the crew from some machine that is down, perhaps for ever. So `back_in` "
            "is null for the machines that may not be back within the horizon."
        )
        yield ResultWarning(code="never_reached", detail=detail, pointer="/down")
    if ages and not ages.has_settled:
        detail = (
            "The plant takes too long to settle for the ages of its machines at a random moment to be known "
            "well, so the figures may be off by more than their margins."
        )
        yield ResultWarning(code="not_settled", detail=detail, pointer="/machines")
