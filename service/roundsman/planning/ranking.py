"""Judge crew sizes against targets and against each other."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from roundsman.models.decisions.staffing import CrewOption, StaffingRequest
from roundsman.models.decisions.targets import Targets
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, ResultWarning

_Request = TypeVar("_Request", bound=Request)

EVERY_SIZE_UP_TO = 30
"""A range of up to this many crew sizes is listed whole."""

LONGER_RUNS = 4
"""How often a simulation may be repeated to settle a doubt."""

_TIGHTENING = 3
"""Each longer run asks for a precision this many times as fine."""
_EQUAL_COST = 1e-12
"""Costs within this share of each other differ by rounding only."""


class Doubt(NamedTuple):
    """A margin that leaves the choice of crew open."""

    crews: tuple[int, ...]
    warning: ResultWarning


def meets_targets(result: Evaluation[Any], targets: Targets, benefit: float = 0) -> bool:
    """Tell whether an evaluation meets every target, with each figure bettered by `benefit` margins."""

    def leeway(name: str) -> float:
        return benefit * (getattr(result.margins, name, None) or 0)

    lowest, longest, measures = targets.min_availability, targets.max_mean_wait, result.measures
    return (lowest is None or measures.availability + leeway("availability") >= lowest) and (
        longest is None or (measures.mean_wait or 0) - leeway("mean_wait") <= longest
    )


def best_repairmen(options: Iterable[CrewOption[Any]]) -> int | None:
    """Return the cheapest crew that meets the targets, the smallest among equals."""
    costs = {
        option.repairmen: option.result.measures.cost.total
        for option in options
        if option.meets_targets and option.result
    }
    lowest = min(costs.values(), default=0)
    return min((size for size, cost in costs.items() if cost <= lowest * (1 + _EQUAL_COST)), default=None)


def doubts(options: Sequence[CrewOption[Any]], targets: Targets) -> list[Doubt]:
    """Find the margins within which another crew could be the best."""
    best = {option.repairmen: option for option in options}.get(best_repairmen(options) or 0)
    found = []
    for option in options:
        if option.result is None or not meets_targets(option.result, targets, benefit=1):
            continue
        if best is not None and best.result is not None and option is not best:
            gap = option.result.measures.cost.total - best.result.measures.cost.total
            if abs(gap) <= _EQUAL_COST * best.result.measures.cost.total:
                gap = 0.0
            noise = math.hypot(_cost_margin(option.result), _cost_margin(best.result))
            if gap >= noise and (gap > 0 or option.repairmen > best.repairmen):
                continue
            if option.meets_targets and gap < noise:
                detail = (
                    f"Crews of {best.repairmen} and {option.repairmen} cannot be told apart: their costs "
                    f"differ by {gap:.3g}, within a margin of {noise:.3g}."
                )
                warning = ResultWarning(code="crews_tied", detail=detail)
                found.append(Doubt((best.repairmen, option.repairmen), warning))
        if not meets_targets(option.result, targets, benefit=-1):
            detail = (
                f"A crew of {option.repairmen} is within its margin of a target, and may be on either side."
            )
            warning = ResultWarning(code="target_within_margin", detail=detail, pointer="/targets")
            found.append(Doubt((option.repairmen,), warning))
    return found


def crews_to_run_longer(options: Sequence[CrewOption[Any]], targets: Targets) -> list[int]:
    """List the crews in doubt whose simulations have not met their limit, ascending."""
    in_doubt = {size for doubt in doubts(options, targets) for size in doubt.crews}
    reports = {option.repairmen: option.result and option.result.simulation for option in options}
    return sorted(size for size in in_doubt if (report := reports[size]) and report.precision_reached)


def finer(request: _Request, steps: int) -> _Request:
    """Copy a request, with its precision tightened so many times."""
    return request.with_simulation(precision=request.simulation.precision / _TIGHTENING**steps)


def is_enough(request: StaffingRequest, option: CrewOption[Any]) -> bool:
    """Tell whether the crew meets the targets, and ending all waiting would not pay for one more."""
    if option.result is None or not option.meets_targets:
        return False
    measures = option.result.measures
    waiting_cost = sum(
        cost * (part.machines_waiting or 0)
        for cost, part in zip(request.downtime_costs, measures.parts, strict=True)
    )
    return bool(waiting_cost <= max(request.repairman_cost, 1e-13 * measures.cost.total))


def advice(request: StaffingRequest, options: Sequence[CrewOption[Any]]) -> list[ResultWarning]:
    """Warn of what leaves the choice open or limits it, and repeat the warnings of the best crew."""
    warnings = [doubt.warning for doubt in doubts(options, request.targets)]
    size, largest = best_repairmen(options), options[-1].repairmen
    best = next((option for option in options if option.repairmen == size), None)
    if best is None or best.result is None:
        detail = f"No crew of up to {largest} repairmen keeps up and meets the targets."
        pointer = "/max_repairmen" if largest == request.max_repairmen else "/targets"
        return [*warnings, ResultWarning(code="no_crew_qualifies", detail=detail, pointer=pointer)]
    if any(request.downtime_costs) and not request.repairman_cost:
        detail = "Repairmen cost nothing in this request, so the cheapest crew is one with the least waiting."
        warnings.append(ResultWarning(code="free_labor", detail=detail, pointer="/repairman_cost"))
    elif size == request.max_repairmen and not is_enough(request, best):
        detail = "The best crew is the largest that was allowed. A larger one may be cheaper still."
        warnings.append(ResultWarning(code="best_at_limit", detail=detail, pointer="/max_repairmen"))
    return warnings + warnings_of(best.result, f"a crew of {size}")


def warnings_of(result: Evaluation[Any], option: str) -> list[ResultWarning]:
    """Repeat an option's warnings for the top of a result, saying which option they concern."""
    return [
        warning.model_copy(update={"detail": f"With {option}: {warning.detail}"})
        for warning in result.warnings
    ]


def _cost_margin(result: Evaluation[Any]) -> float:
    return result.margins.cost.total or 0.0 if result.margins and result.margins.cost else 0.0
