"""Forecast a plant from the state that it is in, and its scenarios on the same random numbers.

A scenario that changes only people, prices or what is told takes effect now: it shares the request's past,
and so its ages, shelves and buffers. One that changes the machines, the workshop or the hours has its own.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from roundsman.models.base import SECONDS_IN, Floats, Progress, no_progress, progress_between
from roundsman.models.crew import forecast as models
from roundsman.models.crew.crews import ABSENCE, CALL_OUT, CREWS, HEAD_COUNT, HOURS, MAX_OVERTIME
from roundsman.models.crew.dates import date_of, written_like
from roundsman.models.crew.forecast import Forecast, ForecastRequest, ForecastScenario, MachineReturn, Outcome
from roundsman.models.crew.machines import COUNTED_FROM, FAILURE_MODES, PLANNED_WORK
from roundsman.models.crew.present_state import PRESENT_STATE
from roundsman.models.crew.repairman import GROUP_HOURS, PLAIN_FLEET, RESPONSE_TIME, SPARE_COST
from roundsman.models.decisions.scenarios import SCENARIOS
from roundsman.models.handled import fields, refuse_unhandled
from roundsman.models.plant.lines import LINES
from roundsman.models.plant.workshop import BACKLOG, EQUIPMENT, JOB_STAGES, PARTS
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew import repairman
from roundsman.simulation.crew.forecast.doubts import doubts_about
from roundsman.simulation.crew.forecast.effort import Effort, effort_of
from roundsman.simulation.crew.forecast.engine import TOTALS, ForecastEngine
from roundsman.simulation.crew.forecast.outcomes import Blocks, timeline_of
from roundsman.simulation.crew.forecast.present import long_run
from roundsman.simulation.statistics import results

HANDLES = (
    (PLAIN_FLEET | RESPONSE_TIME | SPARE_COST)
    | (HOURS | GROUP_HOURS | CREWS | MAX_OVERTIME | ABSENCE | HEAD_COUNT | CALL_OUT)
    | (FAILURE_MODES | PLANNED_WORK | COUNTED_FROM | JOB_STAGES | PARTS | EQUIPMENT | BACKLOG | LINES)
    | (fields("horizon simulation.replications") | PRESENT_STATE | SCENARIOS)
)

IMMEDIATE_EFFORT = 5_000_000
"""A forecast of up to this many breakdowns with its scenarios, or as much other work, is answered at once."""

_EFFORT_OF_A_RESULT, _EFFORT_OF_A_CAUSE = 100_000, 300
"""The work outside the kernel: to sum up one forecast, and to weigh one mode of a stopped machine."""
_FEWEST_FOLLOWED = 100
"""A `back_in` needs so many replications, or all that there are."""
_PAST = ("machines", "production", "now", "parts", "equipment", "backlog", "lines")
"""The fields that a scenario must leave alone to share the request's long run."""


class _Step(NamedTuple):
    """One forecast to make: the request's own, or a scenario's."""

    request: ForecastRequest
    effort: Effort
    long_run: float | None
    """The effort of its long run; None if it shares the request's."""

    @property
    def whole(self) -> float:
        causes = sum(len(self.request.plant.groups[one.group].modes) for one in self.request.stopped)
        outside = _EFFORT_OF_A_RESULT + _EFFORT_OF_A_CAUSE * causes
        return self.effort.to_horizon + self.effort.past_horizon + (self.long_run or 0) + outside


class _Found(NamedTuple):
    result: Forecast
    totals: Floats
    blocks: int


def needs_job(request: ForecastRequest) -> bool:
    """Tell whether the forecast and its scenarios are too much work to answer at once."""
    steps = _steps(request, request.variants.checked())
    return sum(step.whole for step in steps) > IMMEDIATE_EFFORT or not request.variants.is_checked


def forecast(request: ForecastRequest, progress: Progress = no_progress) -> Forecast:
    """Run the plant to the horizon many times, each from its present state."""
    request = request.seeded()
    variants, found = request.variants, []
    steps = _steps(request, variants.requests())
    marks = np.cumsum([0.0, *(step.whole for step in steps)]) / sum(step.whole for step in steps)
    shared: long_run.LongRun | None = None
    for index, step in enumerate(steps):
        own = progress_between(progress, marks[index], min(marks[index + 1], 1.0))
        middle = (step.long_run or 0) / step.whole
        with variants.blaming(index), _pointing_at_the_horizon():
            past = shared
            if past is None or step.long_run is not None:
                past = long_run.long_run(
                    step.request, step.effort.replications, progress_between(own, 0, middle)
                )
            shared = shared or past
            so_far = request if step.request.now == request.now else step.request
            engine = ForecastEngine(step.request, step.effort, so_far.plant, past)
            found.append(_run(step, engine, past, progress_between(own, middle, 1)))
    base, *changed = found
    scenarios = [
        _scenario(what_if.name, one, base, step.effort.replications, request.simulation.confidence)
        for what_if, one, step in zip(variants.what_ifs, changed, steps[1:], strict=True)
    ]
    progress(1.0)
    warnings = variants.warnings([one.result.warnings for one in found])
    return base.result.model_copy(update={"scenarios": scenarios}).warned(*warnings)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    time = {"type": "exponential", "mean": 1}
    machines = [
        {"count": 1, "uptime": time, "repair_time": time, "planned_work": [{"every": 1, "duration": time}]}
    ]
    options = {"seed": 0, "replications": 2}
    forecast(
        ForecastRequest.model_validate(
            {"repairmen": 1, "machines": machines, "horizon": 1, "simulation": options}
        )
    )


def _steps(base: ForecastRequest, requests: list[ForecastRequest]) -> list[_Step]:
    steps: list[_Step] = []
    for index, request in enumerate(requests):
        with base.variants.blaming(index), _pointing_at_the_horizon():
            if index:
                refuse_unhandled(request, HANDLES, "repairman/forecast")
            effort = effort_of(request, steps[0].effort.replications if index else None)
            is_shared = index and all(getattr(request, name) == getattr(base, name) for name in _PAST)
            steps.append(
                _Step(
                    request,
                    effort,
                    None if is_shared else long_run.planned_effort(request, effort.replications),
                )
            )
    return steps


@contextmanager
def _pointing_at_the_horizon() -> Iterator[None]:
    """The engine knows the horizon of a finite run, which a forecast has at its top."""
    try:
        yield
    except RoundsmanError as error:
        if error.pointers != ["/simulation/horizon"]:
            raise
        detail = error.problem.detail.replace("simulation.horizon", "horizon")
        raise RoundsmanError.of("invalid-request", detail, "/horizon") from None


def _run(step: _Step, engine: ForecastEngine, past: long_run.LongRun, progress: Progress) -> _Found:
    request, replications = step.request, step.effort.replications
    evaluation = results.solve(repairman.simulation_of(step.effort.finite_run, engine), progress)
    done, confidence = int(engine.course.done), request.simulation.confidence

    def blocks(count: int, of: int = engine.blocks) -> Blocks:
        return Blocks(np.arange(count) * of // replications, confidence)

    totals, of_all, down = engine.outcome_totals(), blocks(done), []
    for machine, ticks in zip(request.down, engine.outcomes.returns[:done].T, strict=True):
        known = ticks if np.isfinite(ticks).all() else ticks[: engine.course.followed]
        back_in = None
        if np.isfinite(known).all() and len(known) >= min(done, _FEWEST_FOLLOWED):
            back_in = (of_all if len(known) == done else blocks(len(known))).outcome(
                engine.clock.times(known)
            )
        down.append(MachineReturn(name=machine.name, back_in=back_in, back_at=_dates(request, back_in)))
    sums = engine.outcomes.down_in_block
    result = Forecast(
        **dict(evaluation),
        totals=models.ForecastTotals(**dict(zip(TOTALS, map(of_all.outcome, totals), strict=True))),
        down=down,
        timeline=timeline_of(engine.times, engine.outcomes.times_down, sums, blocks(done, len(sums))),
    )
    return _Found(
        result.warned(*doubts_about(request), *_shortfalls(result, engine, past)), totals, engine.blocks
    )


def _dates(request: ForecastRequest, back_in: Outcome | None) -> models.ReturnDates | None:
    if back_in is None or not date_of(request.now):
        return None
    p50, p90 = (
        written_like(str(request.now), time * SECONDS_IN[request.time_unit])
        for time in (back_in.p50, back_in.p90)
    )
    return models.ReturnDates(p50=p50, p90=p90) if p50 and p90 else None


def _scenario(
    name: str | None, changed: _Found, base: _Found, replications: int, confidence: float
) -> ForecastScenario:
    """Subtract the totals replication by replication, so that the chance which they share cancels."""
    count = min(changed.totals.shape[1], base.totals.shape[1])
    blocks = Blocks(np.arange(count) * min(changed.blocks, base.blocks) // replications, confidence)
    differences = changed.totals[:, :count] - base.totals[:, :count]

    def shaped(means: Any) -> models.ForecastDifference:
        totals = {name: {"mean": mean} for name, mean in zip(TOTALS, means, strict=True)}
        return models.ForecastDifference.model_validate({"totals": totals})

    return ForecastScenario(
        name=name,
        result=changed.result,
        difference=shaped(differences.mean(axis=1).tolist()),
        difference_margins=shaped(map(blocks.margin_of_mean, differences)),
    )


def _shortfalls(result: Forecast, engine: ForecastEngine, past: long_run.LongRun) -> Iterator[ResultWarning]:
    if any(machine.back_in is None for machine in result.down):
        detail = (
            "Some machine that is down was still not back after a very long run, so its `back_in` is null. "
            "More urgent work may keep the crew from it for ever."
        )
        yield ResultWarning(code="never_reached", detail=detail, pointer="/down")
    if engine.course.is_cut_short:
        detail = (
            "Some work that arises within the horizon could not be followed to its end, so the figures for "
            "each breakdown or job leave it out. The totals, the timeline and the time averages hold."
        )
        yield ResultWarning(code="work_not_followed", detail=detail, pointer="/horizon")
    if not past.has_settled:
        detail = (
            "The plant takes too long to settle for its state at a random moment to be known well, so the "
            "figures may be off by more than their margins. Give `running`, `on_hand` and `level`."
        )
        yield ResultWarning(code="not_settled", detail=detail, pointer="/machines")
