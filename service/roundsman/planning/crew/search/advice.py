"""Finish a search for its report: bring the listed choices to a fair precision, and find the warnings."""

import math
from collections.abc import Callable, Iterable, Iterator

from roundsman.models import limits
from roundsman.models.request import SimulationOptions
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.crew.search.best import settle
from roundsman.planning.crew.search.holds_while import cost_gap
from roundsman.planning.crew.search.question import Choice, moved
from roundsman.planning.crew.search.selection import Selection
from roundsman.planning.ranking import (
    limit_warning,
    near_target_warning,
    pricing_warnings,
    tie_warning,
    waiting_cost,
)
from roundsman.planning.sensitivity import FARTHEST, SIMULATED_ERROR
from roundsman.planning.solvers import IMMEDIATE_SECONDS

_LISTED_COST_MARGIN = 0.03
"""Even a choice that is ruled out is run until its cost is known to this share."""
_STAGES_FOR_BOUNDS = 6
_MOST_DOUBTS = 10


def polish(selection: Selection, listed: Callable[[], Iterable[Choice]], finish_leader: bool) -> None:
    """Run what will be reported far enough to be relied on, and let the longer runs have their say."""
    wants_precision = selection.question.request.simulation.precision != SimulationOptions().precision
    while True:
        before = selection.leader, selection.stages
        for choice in listed():
            if wants_precision or (finish_leader and choice == selection.leader):
                selection.finish(choice)
            while _is_too_rough(selection, choice) and selection.lengthen(choice):
                pass
        if not any(trial and trial.run for trial in selection.tried.values()):
            return
        if selection.meets_targets(selection.leader):
            for choice in selection.question.neighbours(selection.leader):
                while _leaves_a_rough_bound(selection, choice) and selection.lengthen_pair(choice):
                    pass
        settle(selection)
        if (selection.leader, selection.stages) == before:
            return


def search_warnings(selection: Selection) -> list[ResultWarning]:
    """Warn of what leaves the choice open, and of advice that is an accident of the request."""
    warnings = list(_doubts(selection))[:_MOST_DOUBTS]
    if selection.budget.is_spent:
        detail = (
            "The search reached the limit on its work, and this is the best that it had found. Narrow the "
            "bounds, or leave fewer numbers open."
        )
        warnings.append(ResultWarning(code="search_stopped", detail=detail))
    if not selection.meets_targets(selection.leader):
        return warnings
    question = selection.question
    wages = [
        (one, unit.cost)
        for one, unit in zip(question.numbers, question.units, strict=True)
        if one.crew is not None
    ]
    unpaid = next(
        (number.pointers[0].replace("/repairmen", "/repairman_cost") for number, wage in wages if not wage),
        None,
    )
    return [
        *warnings,
        *pricing_warnings(question.smallest.downtime_costs, question.targets, unpaid),
        *_at_limits(selection),
    ]


def _is_too_rough(selection: Selection, choice: Choice) -> bool:
    trial = selection.trial(choice)
    if trial is None or trial.run is None:
        return False
    measures, margins = trial.figures(selection.confidence)
    return not trial.is_settled or (margins.cost.total or 0) > _LISTED_COST_MARGIN * measures.cost.total


def _leaves_a_rough_bound(selection: Selection, choice: Choice) -> bool:
    """Tell whether a neighbour may set a bound on the cost of downtime that is not yet known to 5%."""
    trial = selection.tried.get(choice)
    if not trial or not selection.meets_targets(choice) or trial.stage >= _STAGES_FOR_BOUNDS:
        return False
    gap, margins = cost_gap(selection, choice), selection.difference(choice).margins
    if gap.crossing is None or margins is None:
        return False
    others = (
        cost_gap(selection, one)
        for one in selection.question.neighbours(selection.leader)
        if selection.tried.get(one) and selection.meets_targets(one)
    )
    same_side = [
        abs(math.log(one.crossing)) for one in others if one.crossing and one.downtime * gap.downtime > 0
    ]
    is_nearest = abs(math.log(gap.crossing)) <= min(*same_side, math.log(FARTHEST))
    return is_nearest and (margins.cost.downtime or 0) > 2 * SIMULATED_ERROR * abs(gap.downtime)


def _doubts(selection: Selection) -> Iterator[ResultWarning]:
    question, leader = selection.question, selection.leader
    for choice, trial in sorted(selection.tried.items()):
        if trial is None or not question.allows(choice):
            continue
        if not (
            selection.slack(choice, benefit=1) >= 0 if choice == leader else selection.is_contender(choice)
        ):
            continue
        name = question.describe(choice)
        if (
            choice != leader
            and selection.meets_targets(choice)
            and (gap := selection.gap(choice)).is_in_doubt
        ):
            both = f"{question.describe(leader)} and {name}"
            yield tie_warning(both[0].upper() + both[1:], gap.value, gap.margin)
        if near := [one for one in selection.readings(choice) if one.is_in_doubt]:
            pointer = near[0].pointer.rpartition("/")[0]
            yield near_target_warning(name[0].upper() + name[1:], pointer)


def _at_limits(selection: Selection) -> Iterator[ResultWarning]:
    """Try one step past each bound that the leader stands at."""
    question, leader = selection.question, selection.leader
    leading = selection.tried[leader]
    assert leading is not None
    for index, (number, unit) in enumerate(zip(question.numbers, question.units, strict=True)):
        for side, by, bound in (("min", -1, number.low), ("max", 1, number.high)):
            beyond = moved(leader, question.step(index, by))
            if leader[index] != bound or not 0 <= beyond[index] <= limits.REPAIRMEN or not unit.cost:
                continue
            if leading.is_analytic and selection.seconds(beyond) > max(
                IMMEDIATE_SECONDS, 10 * leading.seconds
            ):
                saving = waiting_cost(question.smallest.downtime_costs, leading.result.measures)
                if by > 0 and (number.crew is None or saving > unit.cost):
                    yield limit_warning(number.bound_pointer(side), is_sure=False)
                continue
            while selection.trial(beyond) and selection.settle_doubts([beyond]):
                pass
            if (
                selection.meets_targets(leader)
                and selection.is_better(beyond)
                and (gap := selection.gap(beyond)).value < 0
            ):
                yield limit_warning(number.bound_pointer(side), is_sure=not gap.is_in_doubt)
