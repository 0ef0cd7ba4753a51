"""How many repairmen, for a crew that comes when called.

A short range of sizes is evaluated whole. A long one is searched, on the ground that another repairman never
makes waiting worse: step up from the workload until more cannot pay, then halve the gaps that could hide
something cheaper. Simulated sizes share one seed, so all crews meet the same breakdowns.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeAlias

from roundsman.models import limits
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.queue import PLAIN_STREAM
from roundsman.models.crew.repairman import PLAIN_FLEET
from roundsman.models.decisions.crew_size import (
    QueueOption,
    QueueStaffing,
    QueueStaffingRequest,
    RepairmanOption,
    RepairmanStaffing,
    RepairmanStaffingRequest,
)
from roundsman.models.decisions.staffing import CREW_SEARCH, CrewOption, Staffing
from roundsman.models.handled import FINITE_RUN
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import analytic_seconds, evaluate
from roundsman.planning.ranking import (
    EVERY_SIZE_UP_TO,
    LONGER_RUNS,
    advice,
    best_repairmen,
    crews_to_run_longer,
    finer,
    is_enough,
    meets_targets,
)
from roundsman.planning.solvers import IMMEDIATE_SECONDS
from roundsman.planning.stability import minimum_repairmen

HANDLES = PLAIN_FLEET | PLAIN_STREAM | FINITE_RUN | CREW_SEARCH

CalledStaffingRequest: TypeAlias = RepairmanStaffingRequest | QueueStaffingRequest
_Options: TypeAlias = dict[int, CrewOption[Any]]

_SCAN = 32
"""Away from the best size, gaps are halved down to this fraction of the range, for costs with two dips."""
_SEARCH_SHARE = 0.8
"""The part of the progress that goes to the search; the rest is for longer runs."""


def needs_job(request: CalledStaffingRequest) -> bool:
    """Tell whether the search is too slow to answer at once, by making as much of it as is quick."""
    options: _Options = {}
    spent = 0.0
    for sizes in _rounds(request, options):
        spent += sum(_seconds(request, size) for size in sizes if _is_stable(request, size))
        if spent > IMMEDIATE_SECONDS:
            return True
        if _whole_range(request):
            break
        options |= {size: _option(request, size, no_progress) for size in sizes}
    return False


def staff(request: CalledStaffingRequest, progress: Progress = no_progress) -> Staffing[Any]:
    """Find the cheapest crew that meets the targets."""
    request = request.seeded()
    options: _Options = {}
    steps = _Steps(progress_between(progress, 0, _SEARCH_SHARE))
    for sizes in _rounds(request, options):
        rounds_to_come = 0 if _whole_range(request) else 5
        for done, size in enumerate(sizes):
            options[size] = _option(request, size, steps.next(len(sizes) - done + rounds_to_come))
    _run_longer(request, options, _Steps(progress_between(progress, _SEARCH_SHARE, 1)))
    listed = [options[size] for size in sorted(options)]
    staffing: Callable[..., Staffing[Any]] = QueueStaffing if _is_queue(request) else RepairmanStaffing
    return staffing(
        time_unit=request.time_unit,
        best_repairmen=best_repairmen(listed),
        options=listed,
        warnings=advice(request, listed),
    )


class _Steps:
    """Share out progress among steps whose number is known only roughly."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._done = progress, 0.0

    def next(self, steps_left: int) -> Progress:
        start, self._done = self._done, self._done + (1 - self._done) / steps_left
        return progress_between(self._progress, start, self._done)


def _rounds(request: CalledStaffingRequest, options: _Options) -> Iterator[list[int]]:
    """Yield the sizes to try next. The caller adds them to `options` before it asks for more."""
    if sizes := _whole_range(request):
        yield sizes
        return
    low, ceiling = request.min_repairmen, _ceiling(request)
    load = request.offered_load
    size, step = min(max(math.floor(load) + 1, low), ceiling), max(math.isqrt(int(load)) // 2, 1)
    yield [size]
    while size < ceiling and not is_enough(request, options[size]):
        size, step = min(size + step, ceiling), 2 * step
        yield [size]
    high = min(size + 1, ceiling)
    sizes = list(range(low, high + 1)) if high - low < EVERY_SIZE_UP_TO else [low, high]
    yield [size for size in sizes if size not in options]
    while sizes := _middles(request, options):
        yield sizes


def _whole_range(request: CalledStaffingRequest) -> list[int]:
    """List every size if the range is short, and none otherwise."""
    sizes = range(request.min_repairmen, _ceiling(request) + 1)
    return list(sizes) if len(sizes) <= EVERY_SIZE_UP_TO else []


def _ceiling(request: CalledStaffingRequest) -> int:
    most = request.fleet_size if isinstance(request, RepairmanStaffingRequest) else limits.REPAIRMEN
    return request.max_repairmen or max(min(most, limits.REPAIRMEN), request.min_repairmen)


def _middles(request: CalledStaffingRequest, options: _Options) -> list[int]:
    """Pick the middle of each gap that touches the best size, or is wide and could hold a cheaper one."""
    sizes, best = sorted(options), best_repairmen(options.values())
    if best is None:
        return []
    narrowest = max((sizes[-1] - sizes[0]) / _SCAN, 1)

    def could_hold_cheaper(below: int, above: int) -> bool:
        result, lowest = options[above].result, options[best].result
        if not (result and lowest and options[above].meets_targets and above - below > narrowest):
            return False
        floor = request.repairman_cost * (below + 1) + result.measures.cost.downtime
        return bool(floor < lowest.measures.cost.total)

    return [
        (below + above) // 2
        for below, above in pairwise(sizes)
        if above - below > 1 and (best in (below, above) or could_hold_cheaper(below, above))
    ]


def _run_longer(request: CalledStaffingRequest, options: _Options, steps: _Steps) -> None:
    """Simulate the crews in doubt to a finer precision, until the doubt goes or the runs hit their limit."""
    if request.simulation.replications is not None:
        return
    for attempt in range(1, LONGER_RUNS + 1):
        longer, sizes = finer(request, attempt), crews_to_run_longer(list(options.values()), request.targets)
        for done, size in enumerate(sizes):
            options[size] = _option(longer, size, steps.next(len(sizes) - done + LONGER_RUNS - attempt))
        while sizes := _middles(request, options):
            options |= {size: _option(request, size, no_progress) for size in sizes}


def _is_queue(request: CalledStaffingRequest) -> bool:
    return isinstance(request, QueueStaffingRequest)


def _is_stable(request: CalledStaffingRequest, size: int) -> bool:
    if isinstance(request, RepairmanStaffingRequest) or request.simulation.horizon is not None:
        return True
    return size >= minimum_repairmen(request)


@contextmanager
def _with_crew(request: CalledStaffingRequest, size: int) -> Iterator[Any]:
    """Give the request that evaluates one size, and turn its errors into errors of the staffing request."""
    try:
        yield request.with_crew(size)
    except RoundsmanError as error:
        problem = error.problem
        errors = [
            fault.model_copy(update={"pointer": "/max_repairmen"}) if fault.pointer == "/repairmen" else fault
            for fault in problem.errors
        ]
        detail = f"With a crew of {size}: {problem.detail.replace('/repairmen', '/max_repairmen')}"
        raise RoundsmanError(problem.model_copy(update={"errors": errors, "detail": detail})) from None


def _seconds(request: CalledStaffingRequest, size: int) -> float:
    with _with_crew(request, size) as plant:
        return analytic_seconds(plant)


def _option(request: CalledStaffingRequest, size: int, progress: Progress) -> CrewOption[Any]:
    option: Callable[..., CrewOption[Any]] = QueueOption if _is_queue(request) else RepairmanOption
    if not _is_stable(request, size):
        return option(repairmen=size, stable=False, meets_targets=False, result=None)
    with _with_crew(request, size) as plant:
        result = evaluate(plant, progress)
    return option(
        repairmen=size, stable=True, meets_targets=meets_targets(result, request.targets), result=result
    )
