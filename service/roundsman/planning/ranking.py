"""Judge crew sizes against targets and against each other, from their evaluations, and word the advice."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from roundsman.models.decisions.scaling import ScaledInput, with_scaled
from roundsman.models.decisions.staffing import CrewOption, FactorRange, HoldsWhile, StaffingRequest
from roundsman.models.decisions.targets import Targets
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, ResultWarning
from roundsman.planning.sensitivity import CostGap, downtime_cost_range, factor_bound, lead, target_lead
from roundsman.planning.targets import Target, least_slack, listed_targets, readings

_Request = TypeVar("_Request", bound=Request)
_Staffing = TypeVar("_Staffing", bound=StaffingRequest)

EVERY_SIZE_UP_TO = 30
"""A range of up to this many crew sizes is listed whole."""
LONGER_RUNS = 4
"""How often a simulation may be repeated to settle a doubt."""
EQUAL_COST = 1e-12
"""Costs within this share of each other differ by rounding only."""

_TIGHTENING = 3
"""Each longer run asks for a precision this many times as fine."""


class Doubt(NamedTuple):
    """A margin that leaves the choice of crew open."""

    crews: tuple[int, ...]
    warning: ResultWarning


def meets_targets(result: Evaluation[Any], targets: Targets, benefit: float = 0) -> bool:
    """Tell whether an evaluation meets the plant's targets, each figure bettered by `benefit` margins."""
    return _slack(result, targets, benefit) >= 0


def best_repairmen(options: Iterable[CrewOption[Any]]) -> int | None:
    """Return the cheapest crew that meets the targets, the smallest among equals."""
    costs = {
        option.repairmen: option.result.measures.cost.total
        for option in options
        if option.meets_targets and option.result
    }
    lowest = min(costs.values(), default=0)
    return min((size for size, cost in costs.items() if cost <= lowest * (1 + EQUAL_COST)), default=None)


def doubts(options: Sequence[CrewOption[Any]], targets: Targets) -> list[Doubt]:
    """Find the margins within which another crew could be the best, taking the runs as independent."""
    best = _best(options)
    found = []
    for option in options:
        if option.result is None or not meets_targets(option.result, targets, benefit=1):
            continue
        if best is not None and best.result is not None and option is not best:
            gap = option.result.measures.cost.total - best.result.measures.cost.total
            if abs(gap) <= EQUAL_COST * best.result.measures.cost.total:
                gap = 0.0
            noise = math.hypot(_cost_margin(option.result), _cost_margin(best.result))
            if gap >= noise and (gap > 0 or option.repairmen > best.repairmen):
                continue
            if option.meets_targets and gap < noise:
                warning = tie_warning(f"crews of {best.repairmen} and {option.repairmen}", gap, noise)
                found.append(Doubt((best.repairmen, option.repairmen), warning))
        if not meets_targets(option.result, targets, benefit=-1):
            found.append(Doubt((option.repairmen,), near_target_warning(f"a crew of {option.repairmen}")))
    return found


def crews_to_run_longer(options: Sequence[CrewOption[Any]], targets: Targets) -> list[int]:
    """List the crews in doubt whose simulations have not met their limit, ascending."""
    in_doubt = {size for doubt in doubts(options, targets) for size in doubt.crews}
    reports = {option.repairmen: option.result and option.result.simulation for option in options}
    return sorted(size for size in in_doubt if (report := reports[size]) and report.precision_reached)


def finer(request: _Request, steps: int) -> _Request:
    """Copy a request, with its precision tightened so many times."""
    return request.with_simulation(precision=request.simulation.precision / _TIGHTENING**steps)


def waiting_cost(downtime_costs: Sequence[float], measures: Any) -> float:
    """Bound what an end to all waiting would save, given the downtime cost of each part of the plant."""
    if not measures.sources:
        return max(downtime_costs) * float(measures.machines_waiting or 0)
    parts = zip(downtime_costs, measures.sources, strict=True)
    return math.fsum(cost * (part.machines_waiting or 0) for cost, part in parts)


def is_enough(request: StaffingRequest, option: CrewOption[Any]) -> bool:
    """Tell whether the crew meets the targets, and ending all waiting would not pay for one more."""
    if option.result is None or not option.meets_targets:
        return False
    measures = option.result.measures
    wage = max(request.repairman_cost, 1e-13 * measures.cost.total)
    return bool(waiting_cost(request.downtime_costs, measures) <= wage)


def advice(
    request: StaffingRequest, options: Sequence[CrewOption[Any]], beyond: Sequence[CrewOption[Any]] = ()
) -> list[ResultWarning]:
    """Warn of what leaves the choice open or limits it, and repeat the warnings of the best crew.

    `beyond` holds the size just outside the request's range, if the best crew is at that end of it. Without
    it, a crew of `max_repairmen` is warned of unless its waiting costs less than a repairman.
    """
    warnings = [doubt.warning for doubt in doubts(options, request.targets)]
    best = _best(options)
    if best is None or best.result is None:
        return [*warnings, no_crew_warning(request, options[-1].repairmen)]
    size = best.repairmen
    targets = listed_targets(request.targets)
    free_labor = None if request.repairman_cost else "/repairman_cost"
    warnings += pricing_warnings(request.downtime_costs, targets, free_labor)
    for other in beyond:
        if abs(other.repairmen - size) == 1 and best_repairmen([best, other]) != size:
            side = "max" if other.repairmen > size else "min"
            warnings += [limit_warning(f"/{side}_repairmen")] if request.repairman_cost else []
    is_unknown = size == request.max_repairmen and all(other.repairmen < size for other in beyond)
    if is_unknown and request.repairman_cost and not is_enough(request, best):
        warnings.append(limit_warning("/max_repairmen", is_sure=False))
    return warnings + warnings_of(best.result, f"a crew of {size}")


def holds_while(
    request: _Staffing,
    options: Sequence[CrewOption[Any]],
    evaluate_again: Callable[[_Staffing, Any], Evaluation[Any]] | None = None,
) -> HoldsWhile | None:
    """Find how far the inputs may be off before another of the options is the best.

    `evaluate_again` is given the request with some times scaled, and an option, and evaluates that option's
    crew for it. Without it only the bounds on the cost of downtime are found.
    """
    best = _best(options)
    if best is None or best.result is None:
        return None
    cost = best.result.measures.cost
    gaps = [
        CostGap.between(one.result.measures.cost, cost) for one in options if one.meets_targets and one.result
    ]
    near = {one.repairmen: one for one in options if abs(one.repairmen - best.repairmen) <= 1}
    is_rough = any(one.result and one.result.simulation for one in near.values())

    def factors(inputs: ScaledInput) -> FactorRange | None:
        if evaluate_again is None:
            return None

        def leads(factor: float, sizes: Collection[int]) -> dict[int, float]:
            scaled = with_scaled(request, inputs, factor)
            results = {size: evaluate_again(scaled, near[size]) for size in {best.repairmen, *sizes}}
            own = results.pop(best.repairmen)
            return {best.repairmen: target_lead(_slack(own, request.targets))} | {
                size: lead(
                    CostGap.between(one.measures.cost, own.measures.cost),
                    _slack(one, request.targets),
                    is_smaller=size < best.repairmen,
                )
                for size, one in results.items()
            }

        low, high = (
            factor_bound(leads, near, side, crew=best.repairmen, is_rough=is_rough) for side in (-1, 1)
        )
        return FactorRange(low=low, high=high)

    return HoldsWhile(
        downtime_cost=downtime_cost_range(gaps),
        breakdown_rate=factors("breakdown_rate"),
        repair_time=factors("repair_time"),
    )


def tie_warning(both: str, gap: float, margin: float) -> ResultWarning:
    """Warn that two choices, named together in `both`, may cost the same."""
    detail = (
        f"{_capitalised(both)} cannot be told apart: their costs differ by {abs(gap):.3g}, within a margin "
        f"of {margin:.3g}."
    )
    return ResultWarning(code="crews_tied", detail=detail)


def near_target_warning(choice: str, pointer: str = "/targets") -> ResultWarning:
    """Warn that a choice may meet a target or miss it."""
    detail = f"{_capitalised(choice)} is within its margin of a target, and may be on either side."
    return ResultWarning(code="target_within_margin", detail=detail, pointer=pointer)


def no_crew_warning(request: StaffingRequest, largest: int) -> ResultWarning:
    """Warn that no crew will do, up to the largest that was tried."""
    detail = f"No crew of up to {largest} repairmen keeps up and meets the targets."
    pointer = "/max_repairmen" if largest == request.max_repairmen else "/targets"
    return ResultWarning(code="no_crew_qualifies", detail=detail, pointer=pointer)


def limit_warning(pointer: str, is_sure: bool = True) -> ResultWarning:
    """Warn that the answer is set by the bound at a pointer, such as `/max_repairmen`."""
    end, other = ("largest", "larger") if "/max_" in pointer else ("smallest", "smaller")
    subject = "number of spares" if pointer.endswith("spares") else "crew"
    verdict = "would be cheaper" if is_sure else "may be cheaper still"
    detail = f"The best {subject} is the {end} that was allowed. A {other} one {verdict}."
    return ResultWarning(code="best_at_limit", detail=detail, pointer=pointer)


def pricing_warnings(
    downtime_costs: Sequence[float], targets: Sequence[Target], free_labor: str | None
) -> list[ResultWarning]:
    """Warn if nothing speaks for more repairmen, or nothing against. `free_labor` points at a wage of 0."""
    if any(downtime_costs):
        detail = "Repairmen cost nothing in this request, so the cheapest crew is one with the least waiting."
        return [ResultWarning(code="free_labor", detail=detail, pointer=free_labor)] if free_labor else []
    if any(target.name != "max_labor_cost" for target in targets):
        return []
    detail = (
        "Downtime costs nothing in this request and no target limits it, so the cheapest crew is the "
        "smallest that can do the work, however long machines wait. Give a `downtime_cost`, or `targets`."
    )
    return [ResultWarning(code="free_downtime", detail=detail, pointer="/downtime_cost")]


def warnings_of(result: Evaluation[Any], option: str) -> list[ResultWarning]:
    """Repeat an option's warnings for the top of a result, saying which option they concern."""
    return [
        warning.model_copy(update={"detail": f"With {option}: {warning.detail}"})
        for warning in result.warnings
    ]


def _capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


def _best(options: Sequence[CrewOption[Any]]) -> CrewOption[Any] | None:
    size = best_repairmen(options)
    return next((option for option in options if option.repairmen == size), None)


def _slack(result: Evaluation[Any], targets: Targets, benefit: float = 0) -> float:
    return least_slack(readings(listed_targets(targets), result.measures, result.margins), benefit)


def _cost_margin(result: Evaluation[Any]) -> float:
    return result.margins.cost.total or 0.0 if result.margins and result.margins.cost else 0.0
