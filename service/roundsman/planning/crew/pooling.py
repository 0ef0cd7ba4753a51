"""One large crew or several small ones: evaluate one pool of each size, and scale it to the plant."""

from typing import TypeVar

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.repairman import (
    GroupMeasures,
    Pooling,
    PoolingRequest,
    PoolOption,
    RepairmanMeasures,
    RepairmanRequest,
)
from roundsman.models.results.measures import map_figures
from roundsman.planning.evaluation import analytic_seconds, evaluate
from roundsman.planning.ranking import warnings_of
from roundsman.planning.solvers import IMMEDIATE_SECONDS

_Measures = TypeVar("_Measures", RepairmanMeasures, GroupMeasures)

_ADD_UP = ("throughput", "breakdown_rate", "machines_down", "machines_waiting", "machines_waiting_to_start")
_ADD_UP_WITHIN = ("cost", "throughput_bounds")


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
    groups = [_times(group, pools) for group in pool.groups]
    return _times(pool, pools).model_copy(update={"groups": groups, "down_distribution": None})


def _times(measures: _Measures, pools: int) -> _Measures:
    """Multiply the figures that add up over pools; shares and times stay."""
    plain = {name: value * pools for name in _ADD_UP if (value := getattr(measures, name)) is not None}
    nested = {
        name: map_figures(lambda figure: figure * pools, part)
        for name in _ADD_UP_WITHIN
        if (part := getattr(measures, name, None))
    }
    return measures.model_copy(update=plain | nested)
