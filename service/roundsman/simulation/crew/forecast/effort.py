"""How much work a forecast is, counted in jobs, and how many replications it therefore gets."""

import math
from typing import NamedTuple

from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.crew.present_state import Stopped
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.plant.form import Plant
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.crew.inputs.times import Times
from roundsman.simulation.crew.rough.fleet import rough_fleet
from roundsman.simulation.crew.rough.run_length import plan_run

_USUAL_EFFORT = 1_000_000
"""What the replications of a request and of all its scenarios should come to."""
_FEWEST_REPLICATIONS, _MOST_REPLICATIONS = 1_000, 50_000


class Effort(NamedTuple):
    """The work of one forecast."""

    finite_run: RepairmanRequest
    """The request as one for a finite run, with its number of replications."""
    replications: int
    to_horizon: float
    past_horizon: float
    """Both for all the replications."""


def effort_of(request: ForecastRequest, replications: int | None = None) -> Effort:
    """Estimate the work, or refuse a forecast that is beyond the limits."""
    run = request.recast(RepairmanRequest).with_simulation(horizon=request.horizon)
    if obstacle := Times(run).obstacle():
        raise RoundsmanError.of("invalid-request", f"The forecast needs {obstacle.need}.", obstacle.pointer)
    options, rough = run.simulation, rough_fleet(run)
    open_jobs = len(request.down) + sum(one.open_jobs for one in request.backlog)
    within = plan_run(options, rough).breakdowns_per_period + open_jobs
    later = max(_time_until_all_are_back(request) - request.horizon, 0) * rough.job_rate
    later = min(later, _USUAL_EFFORT / 100) if may_be_overtaken(request) else 0.0
    each = (within + later) * (1 + len(request.scenarios))
    usual = min(max(math.ceil(_USUAL_EFFORT / each), _FEWEST_REPLICATIONS), _MOST_REPLICATIONS)
    count = replications or options.replications or usual
    if within * count > options.max_breakdowns:
        detail = (
            f"{count:,} runs to this horizon take about {within * count:,.0f} breakdowns, and the limit is "
            f"`max_breakdowns` ({options.max_breakdowns:,}). Shorten `horizon`, give fewer "
            "`simulation.replications`, or use `repairman/evaluate` for the long run."
        )
        raise RoundsmanError.of("invalid-request", detail, "/horizon")
    return Effort(run.with_simulation(replications=count), count, within * count, later * count)


def may_be_overtaken(request: ForecastRequest) -> bool:
    """Tell whether later work can delay a repair. It cannot where one crew does like jobs in their order."""
    plant = request.plant
    needs = {(one.priority, one.team_size, one.equipment) for one in (job.need for job in plant.jobs)}
    return (
        len(needs) > 1
        or len(plant.crews) > 1
        or bool(plant.crews[0].call_out or plant.planned_jobs or plant.backlog or plant.parts)
        or any(mode.parts_delay for mode in plant.modes)
        or any(one.parts_in or one.priority for one in request.stopped)
    )


def _time_until_all_are_back(request: ForecastRequest) -> float:
    """Guess it from the longest wait for parts, and the work of all the listed machines."""
    plant = request.plant
    waits, works = zip((0.0, 0.0), *(_wait_and_work(plant, one) for one in request.stopped), strict=True)
    return float(max(waits) + max(max(works), sum(works) / plant.timetable.most_on_duty))


def _wait_and_work(plant: Plant, machine: Stopped) -> tuple[float, float]:
    group = plant.groups[machine.group]
    modes = group.modes if machine.mode is None else [group.modes[machine.mode]]
    work = group.mean_repair_time if machine.mode is None else modes[0].repair_time.mean_time
    if machine.planned_job is not None:
        modes, work = [], group.planned_jobs[machine.planned_job].duration.mean_time
    delays = [mode.parts_delay for mode in modes if machine.repaired_for is None]
    wait = max(
        (one.mean_time for one in ([machine.parts_in] if machine.parts_in else delays) if one), default=0.0
    )
    return wait, machine.remaining.mean_time if machine.remaining else work
