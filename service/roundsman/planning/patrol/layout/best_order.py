"""Which station goes where in a line.

A *challenger* to the present order is found in the surest way that the line allows:

- Where repairs take no time, stations do not affect each other, and this is an assignment problem.
- Where an exact chain applies and the orders are few, each is solved, with the repair times as sent.
- Otherwise `order_search` ranks orders on an approximation. A chain, if one applies, picks among the first
  of them; so does a knockout of simulations, if the line has a horizon, uptimes that are not exponential
  or a repairman who walks to calls. Such an order is never said to be proven.

Both orders are then evaluated like any line, and the challenger is taken only if its figure is better.
"""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np
from scipy.optimize import linear_sum_assignment

from roundsman.analytic.patrol import dense_chain, dual_chain, instant_repair
from roundsman.analytic.patrol import loop as patrol_loop
from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import availability
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.patrol.line import (
    PLAIN_LINE,
    Layout,
    LayoutRequest,
    PatrolEvaluation,
    PatrolMeasures,
    PatrolRequest,
)
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.evaluation import admit
from roundsman.planning.patrol import approximation
from roundsman.planning.patrol.layout import order_search
from roundsman.planning.patrol.layout.orders import Arrangements
from roundsman.planning.patrol.subline import Part
from roundsman.planning.wording import warnings_of

HANDLES = PLAIN_LINE | FINITE_RUN | fields("objective fixed policy")

ALWAYS_PROVEN_UP_TO = 7
"""Stations. A longer line is proven too if its orders are few, as when many stations are alike or fixed."""

_PROOF_SECONDS = 30.0
_FINAL_SECONDS = 5.0
_MOST_FINALISTS = 32
_KNOCKOUT_SECONDS = 10.0
_LONGER_RUN_SECONDS = 6.0
"""No run is repeated at a finer precision if it would then take longer than this."""
_ROUNDING = 1e-13
_SEARCH_SHARE = 0.8


def needs_job(request: LayoutRequest) -> bool:
    """Refuse a line that cannot be evaluated as asked. A search is always a job."""
    admit(request.recast(PatrolRequest))
    return True


def best_layout(request: LayoutRequest, progress: Progress = no_progress) -> Layout:
    """Find the best order of the stations, or a good one that is no worse than the present one."""
    request = request.seeded()
    arrangements = Arrangements(request)
    challenger, is_proven = _challenger(request, arrangements, progress_between(progress, 0, _SEARCH_SHARE))
    present, order = list(range(request.station_count)), arrangements.least_moves(challenger)
    orders = [present] if order == present else [present, order]
    results = _evaluate(request, orders, progress_between(progress, _SEARCH_SHARE, 1))
    current, best = results[0], results[-1]
    gain, noise = _compare(request, current, best)
    warnings = [_tie(request, gain, noise)] if order != present and abs(gain) < noise else []
    warnings += warnings_of(current, "the current order")
    if gain > _ROUNDING * abs(_figure(request, current.measures)):
        warnings += warnings_of(best, "the best order")
    else:
        order, best = present, current
    progress(1.0)
    return Layout(
        time_unit=request.time_unit,
        order=order,
        proven_optimal=is_proven,
        current=current.as_asked(request),
        best=best.as_asked(request),
        warnings=warnings,
    )


def warm_up() -> None:
    """Compile the kernels."""
    approximation.warm_up()
    dual_chain.warm_up()


def _challenger(request: LayoutRequest, arrangements: Arrangements, progress: Progress) -> tuple[bytes, bool]:
    """Find the most promising arrangement, and tell whether it is certain to be the best."""
    plain = request.recast(PatrolRequest)
    solver, line = admit(plain), Line.of(request)
    # In the loop's closed form all stations are down equally often, wherever they stand.
    if solver is patrol_loop or len(list(islice(arrangements.every(), 2))) == 1:
        return arrangements.current, True
    # Without walking, places matter only in breaking a tie between stations that stop at the same instant.
    if not any(request.gaps) and all(station.uptime.atoms() is None for station in request.stations):
        return arrangements.current, True
    if solver is instant_repair:
        return _assign(line, arrangements), True
    has_chain = solver in (dense_chain, dual_chain)
    if has_chain and (
        line.size <= ALWAYS_PROVEN_UP_TO or arrangements.count * dense_chain.seconds(plain) <= _PROOF_SECONDS
    ):
        return _solve_each(line, arrangements, list(arrangements.every()), progress), True

    fits_approximation = (
        not request.is_called
        and request.simulation.horizon is None
        and all(station.uptime.is_exponential for station in request.stations)
    )
    if not has_chain and fits_approximation:
        return order_search.ranking(request, arrangements, progress)[0], False
    ranking = order_search.ranking(request, arrangements, progress_between(progress, 0, 0.5))
    finalists = list(islice(arrangements.distinct(ranking), _MOST_FINALISTS))
    progress = progress_between(progress, 0.5, 1)
    if has_chain:
        affordable = math.ceil(_FINAL_SECONDS / dense_chain.seconds(plain))
        return _solve_each(line, arrangements, finalists[:affordable], progress), False
    return _knockout(request, arrangements, finalists, progress), False


def _assign(line: Line, arrangements: Arrangements) -> bytes:
    """Solve a line without repair times. A line full of one station shows what it yields at each position."""
    kinds, yields = arrangements.movable(arrangements.current), []
    for kind in kinds:
        alike = line.reordered([kind] * line.size)
        running = availability(alike, instant_repair.findings(alike))
        yields.append(arrangements.weights[kind] * running[arrangements.free])
    _, chosen = linear_sum_assignment(np.transpose(yields), maximize=True)
    return arrangements.filled([kinds[index] for index in chosen])


def _solve_each(line: Line, arrangements: Arrangements, rivals: Sequence[bytes], progress: Progress) -> bytes:
    """Solve each arrangement exactly, and return the best. The dual chain takes constant repair times too."""
    chain, yields = dual_chain.DualChain(line), []
    for done, arrangement in enumerate(rivals):
        progress(done / len(rivals))
        order = arrangements.any_order(arrangement)
        running = availability(line.reordered(order), chain.findings(order))
        yields.append(arrangements.weights[order] @ running)
    return rivals[int(np.argmax(yields))]


def _knockout(
    request: LayoutRequest, arrangements: Arrangements, rivals: Sequence[bytes], progress: Progress
) -> bytes:
    """Simulate all rivals, keep the better half, and simulate those for twice as long, until one is left."""
    rounds = (len(rivals) - 1).bit_length()
    for stage in range(rounds):
        scores = {}
        for done, arrangement in enumerate(rivals):
            progress((stage + done / len(rivals)) / rounds)
            part = Part.of(request, list(arrangement), request.gaps)
            result = part.trial(_KNOCKOUT_SECONDS / rounds / len(rivals), stage)
            scores[arrangement] = _sign(request) * _figure(request, result.measures)
        rivals = sorted(rivals, key=scores.__getitem__, reverse=True)[: math.ceil(len(rivals) / 2)]
    return rivals[0]


def _evaluate(request: LayoutRequest, orders: list[list[int]], progress: Progress) -> list[PatrolEvaluation]:
    """Evaluate the orders. Simulate them for longer while that is cheap and they cannot be told apart."""
    parts = [Part.of(request, order, request.gaps) for order in orders]
    can_lengthen = len(parts) > 1 and parts[0].is_simulated and request.simulation.replications is None
    start, end = 0.0, 0.5 if can_lengthen else 1.0
    while True:
        marks = np.linspace(start, end, len(parts) + 1).tolist()
        results = [
            part.evaluate(progress_between(progress, marks[index], marks[index + 1]))
            for index, part in enumerate(parts)
        ]
        gain, noise = _compare(request, results[0], results[-1])
        parts = [part.finer(1) for part in parts]
        reached = all(result.simulation and result.simulation.precision_reached for result in results)
        if not (can_lengthen and reached and abs(gain) < noise and parts[0].seconds <= _LONGER_RUN_SECONDS):
            return results
        start, end = end, (1 + end) / 2


def _compare(
    request: LayoutRequest, current: PatrolEvaluation, other: PatrolEvaluation
) -> tuple[float, float]:
    """Return how much better the other order is, and the margin of that."""
    gain = _sign(request) * (_figure(request, other.measures) - _figure(request, current.measures))
    return gain, math.hypot(*(_figure(request, one.margins) for one in (current, other) if one.margins))


def _figure(request: LayoutRequest, measures: PatrolMeasures) -> float:
    """Read the objective from measures or margins. Labor is left out, as no order changes it."""
    if request.objective == "cost":
        return measures.cost.downtime or 0.0 if measures.cost else 0.0
    return getattr(measures, request.objective) or 0.0


def _sign(request: LayoutRequest) -> int:
    return -1 if request.objective == "cost" else 1


def _tie(request: LayoutRequest, gain: float, noise: float) -> ResultWarning:
    detail = (
        f"The best order found cannot be told apart from the current one: their {request.objective} differs "
        f"by {abs(gain):.3g}, within a margin of {noise:.3g}. Moving the stations may gain nothing."
    )
    return ResultWarning(code="orders_tied", detail=detail)
