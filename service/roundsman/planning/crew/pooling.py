"""One large crew or several small ones: evaluate one pool of each size, and scale it to the plant."""

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.fleet_measures import RepairmanMeasures
from roundsman.models.crew.repairman import REAL_PLANT, RepairmanRequest
from roundsman.models.decisions.pooling import Pooling, PoolingRequest, PoolOption
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.results.adding_up import side_by_side
from roundsman.planning.evaluation import analytic_seconds, evaluate
from roundsman.planning.ranking import warnings_of
from roundsman.planning.solvers import IMMEDIATE_SECONDS

HANDLES = REAL_PLANT | FINITE_RUN | fields("pool_sizes")


def needs_job(request: PoolingRequest) -> bool:
    """Tell whether the comparison is too slow to answer at once."""
    return sum(analytic_seconds(pool) for pool in _pools(request)) > IMMEDIATE_SECONDS


def compare_pools(request: PoolingRequest, progress: Progress = no_progress) -> Pooling:
    """Evaluate the whole plant under each pool size."""
    requests, options = _pools(request.seeded()), []
    for done, pool in enumerate(requests):
        result = evaluate(pool, progress_between(progress, done / len(requests), (done + 1) / len(requests)))
        pools = request.crew_size // pool.crew_size
        whole = {
            "measures": _whole_plant(result.measures, pools),
            "margins": result.margins and _whole_plant(result.margins, pools),
        }
        options.append(
            PoolOption(pool_size=pool.crew_size, pools=pools, result=result.model_copy(update=whole))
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


def _whole_plant(pool: RepairmanMeasures, pools: int) -> RepairmanMeasures:
    if pools == 1:
        return pool
    return side_by_side(pool, pools).model_copy(update={"down_distribution": None})
