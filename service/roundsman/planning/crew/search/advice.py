"""Finish a search for its report: bring the listed choices to a fair precision, and find the warnings."""

import math
from collections.abc import Callable, Iterable, Iterator

from roundsman.models import limits
from roundsman.models.request import SimulationOptions
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.crew.search.best import settle
from roundsman.planning.crew.search.holds_while import cost_gap
from roundsman.planning.crew.search.question import Choice, Question, moved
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
_STAGES_FOR_REPORT = 6
"""A run is not doubled more often than this merely to narrow a margin that decides nothing."""
_MOST_DOUBTS = 10


def polish(selection: Selection, listed: Callable[[], Iterable[Choice]], in_full: bool) -> None:
    """Run what will be reported far enough to be relied on, and let the longer runs have their say.

    The listed choices are reported `in_full`, as evaluations, or else only as differences.
    """
    wants_precision = selection.question.request.simulation.precision != SimulationOptions().precision
    while True:
        before = selection.leader, selection.stages
        for choice in listed():
            if wants_precision:
                selection.finish(choice)
            while _is_too_rough(selection, choice, in_full) and selection.lengthen(choice):
                pass
        if not any(trial and trial.run for trial in selection.tried.values()):
            return
        if selection.meets_targets(selection.leader):
            for choice in selection.question.neighbours(selection.leader):
                while _sets_a_rough_bound(selection, choice) and selection.lengthen_pair(choice):
                    pass
        settle(selection)
        if (selection.leader, selection.stages) == before:
            return


def search_warnings(selection: Selection) -> list[ResultWarning]:
    """Warn of what leaves the choice open, and of advice that is an accident of the request."""
    warnings = list(_doubts(selection))[:_MOST_DOUBTS]
    if selection.budget.has_refused:
        detail = (
            "The search reached the limit on its work, and this is the best that it had found. Narrow the "
            "bounds, or leave fewer numbers open."
        )
        warnings.append(ResultWarning(code="search_stopped", detail=detail))
    if not selection.meets_targets(selection.leader):
        return warnings
    question = selection.question
    pricing = pricing_warnings(question.smallest.downtime_costs, question.targets, _unpaid(question))
    return [*warnings, *pricing, *_at_limits(selection)]


def _unpaid(question: Question) -> str | None:
    """Point at the wage of an open number of repairmen that cost nothing, if there is one."""
    for number, unit in zip(question.numbers, question.units, strict=True):
        if number.crew is not None and not unit.cost:
            return number.pointers[0].removesuffix("repairmen") + "repairman_cost"
    return None


def _is_too_rough(selection: Selection, choice: Choice, in_full: bool) -> bool:
    trial = selection.trial(choice)
    if trial is None or trial.run is None:
        return False
    if not in_full:
        return not trial.is_screened
    cost, margins = trial.cost(selection.confidence)
    is_rough = (margins.total or 0) > _LISTED_COST_MARGIN * cost.total
    return not trial.is_settled or (is_rough and trial.stage < _STAGES_FOR_REPORT)


def _sets_a_rough_bound(selection: Selection, choice: Choice) -> bool:
    """Tell whether a neighbour sets a bound on the cost of downtime that is still rough."""

    def distance(rival: Choice) -> float:
        """Give the logarithm of the factor at which a rival takes over; infinite if it never does."""
        is_rival = selection.tried.get(rival) and selection.meets_targets(rival)
        crossing = cost_gap(selection, rival).crossing if is_rival else None
        return math.log(crossing) if crossing else math.inf

    trial, own = selection.tried.get(choice), distance(choice)
    if trial is None or trial.stage >= _STAGES_FOR_REPORT or abs(own) > math.log(FARTHEST):
        return False
    if any(0 < distance(other) / own < 1 for other in selection.question.neighbours(selection.leader) if own):
        return False
    values, margins = selection.extra_cost(choice)
    return bool(margins and (margins.downtime or 0) > 2 * SIMULATED_ERROR * abs(values.downtime))


def _doubts(selection: Selection) -> Iterator[ResultWarning]:
    question, leader = selection.question, selection.leader
    for choice in sorted(filter(question.allows, selection.tried)):
        if selection.slack(choice, benefit=1) < 0:
            continue
        if choice != leader:
            if not selection.is_contender(choice):
                continue
            gap = selection.gap(choice) if selection.meets_targets(choice) else None
            if gap and gap.value and gap.is_in_doubt:
                yield tie_warning(
                    f"{question.describe(leader)} and {question.describe(choice, leader)}", *gap
                )
        if near := [one for one in selection.readings(choice) if one.is_in_doubt]:
            yield near_target_warning(question.describe(choice), near[0].pointer.rpartition("/")[0])


def _at_limits(selection: Selection) -> Iterator[ResultWarning]:
    """Look one step past each bound that the leader stands at."""
    question, leader = selection.question, selection.leader
    for index, (number, unit) in enumerate(zip(question.numbers, question.units, strict=True)):
        for side, by, bound in (("min", -1, number.low), ("max", 1, number.high)):
            if leader[index] == bound and unit.cost and 0 <= bound + by <= limits.REPAIRMEN:
                is_cheaper = _is_cheaper_beyond(selection, index, by)
                if is_cheaper is not False:
                    yield limit_warning(number.bound_pointer(side), is_sure=bool(is_cheaper))


def _is_cheaper_beyond(selection: Selection, index: int, by: int) -> bool | None:
    """Tell whether one more or fewer of a number would be cheaper; None if it may be."""
    question, leading = selection.question, selection.tried[selection.leader]
    beyond = moved(selection.leader, question.step(index, by))
    assert leading is not None
    if leading.is_analytic and selection.seconds(beyond) > max(IMMEDIATE_SECONDS, 10 * leading.seconds):
        # A mere warning must not make a quick answer slow.
        saving = waiting_cost(question.smallest.downtime_costs, leading.result.measures)
        may_pay = question.numbers[index].crew is None or saving > question.units[index].cost
        return None if by > 0 and may_pay else False
    while selection.trial(beyond) and selection.settle_doubts([beyond]):
        pass
    if not (selection.meets_targets(selection.leader) and selection.meets_targets(beyond)):
        return False
    gap = selection.gap(beyond)
    return gap.value < 0 and (None if gap.is_in_doubt else True)
