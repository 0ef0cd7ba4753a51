"""One large crew or several small ones: evaluate one pool of each size, and scale it to the plant."""

from roundsman.analytic.repairman.conditions import can_keep_step
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.crews import HEAD_COUNT, HOURS
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.machines import COUNTED_FROM, FAILURE_MODES, PLANNED_WORK
from roundsman.models.crew.repairman import (
    GROUP_HOURS,
    PLAIN_FLEET,
    RESPONSE_TIME,
    SPARE_COST,
    RepairmanEvaluation,
    RepairmanRequest,
)
from roundsman.models.decisions.pooling import Pooling, PoolingRequest, PoolOption
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.plant.workshop import JOB_STAGES
from roundsman.models.results.adding_up import side_by_side
from roundsman.planning.evaluation import analytic_seconds, evaluate
from roundsman.planning.solvers import IMMEDIATE_SECONDS
from roundsman.planning.wording import warnings_of

HANDLES = (
    (PLAIN_FLEET | HOURS | GROUP_HOURS | RESPONSE_TIME | SPARE_COST | FINITE_RUN)
    | (FAILURE_MODES | PLANNED_WORK | COUNTED_FROM | JOB_STAGES | HEAD_COUNT)
    | fields("absence pool_sizes")
)
"""Only what each pool can have for itself, so that the pools are independent."""


def needs_job(request: PoolingRequest) -> bool:
    """Tell whether the comparison is too slow to answer at once."""
    return sum(analytic_seconds(pool) for pool in _pools(request)) > IMMEDIATE_SECONDS


def compare_pools(request: PoolingRequest, progress: Progress = no_progress) -> Pooling:
    """Evaluate the whole plant under each pool size."""
    requests, options = _pools(request.seeded()), []
    for done, pool in enumerate(requests):
        result = evaluate(pool, progress_between(progress, done / len(requests), (done + 1) / len(requests)))
        pools = request.crew_size // pool.crew_size
        options.append(
            PoolOption(pool_size=pool.crew_size, pools=pools, result=_whole_plant(pool, result, pools))
        )
    warnings = [
        warning
        for option in options
        for warning in warnings_of(option.result, f"pools of {option.pool_size}")
    ]
    return Pooling(time_unit=request.time_unit, options=options, warnings=warnings)


def _pools(request: PoolingRequest) -> list[RepairmanRequest]:
    (group,) = request.machines
    requests = []
    for size in request.pool_sizes or request.even_pool_sizes:
        pools = request.crew_size // size
        share = group.model_copy(update={"count": group.count // pools, "spares": group.spares // pools})
        requests.append(request.recast(RepairmanRequest, repairmen=size, machines=[share]))
    return requests


def _whole_plant(pool: RepairmanRequest, result: RepairmanEvaluation, pools: int) -> RepairmanEvaluation:
    """Scale the evaluation of one pool to so many. The plant is at full strength when every pool is."""
    if pools == 1:
        return result
    share = result.measures.groups[0].full_strength_share
    margin = result.margins.groups[0].full_strength_share if result.margins else None
    if share is None or not _are_independent(pool, result):
        share = margin = None
    else:
        share, margin = share**pools, margin and min(share + margin, 1) ** (pools - 1) * pools * margin
    whole = {
        "measures": _side_by_side(result.measures, pools, share),
        "margins": result.margins and _side_by_side(result.margins, pools, margin),
    }
    return result.model_copy(update=whole)


def _are_independent(pool: RepairmanRequest, result: RepairmanEvaluation) -> bool:
    """Tell whether the pools are statistically independent. A common start, or a schedule, ties them.

    Hours of production do not, where the answer is analytic: the plant then stands still outside them.
    """
    (group,) = pool.plant.groups
    has_no_rhythm = result.method == "analytic" or (pool.plant.timetable.is_constant and not pool.absence)
    return pool.is_steady_state and has_no_rhythm and not group.planned_jobs and not can_keep_step(group)


def _side_by_side(pool: RepairmanMeasures, pools: int, full_strength: float | None) -> RepairmanMeasures:
    whole = side_by_side(pool, pools)
    group = whole.groups[0].model_copy(update={"full_strength_share": full_strength})
    return whole.model_copy(update={"down_distribution": None, "groups": [group]})
