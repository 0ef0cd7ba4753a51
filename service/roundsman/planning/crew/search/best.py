"""Find the best choice: guess, descend, look elsewhere, and then settle what chance leaves in doubt."""

from collections.abc import Sequence

from roundsman.models.crew.queue import QueueRequest
from roundsman.planning.crew.search.bounds import Allowance, explore
from roundsman.planning.crew.search.descent import descend
from roundsman.planning.crew.search.first_guess import first_guess
from roundsman.planning.crew.search.question import Asked, Choice, Question
from roundsman.planning.crew.search.selection import Selection
from roundsman.planning.paired.budget import Budget

EXACT_PLAN = Allowance(choices=1500, seconds=20.0)
"""What an exact plan may put into looking elsewhere, and as much again into its proof."""

_EXACT_CREW = Allowance(choices=32, seconds=20.0)
_SIMULATED = Allowance(choices=8, seconds=5.0)
_SLOW_SECONDS = 0.01
"""A plant whose evaluation takes longer is worth a guess from the simplified plant."""


def search(question: Question, budget: Budget, to_list: Sequence[Choice] = ()) -> Selection:
    """Search until the leader is the best choice that can be found. The choices `to_list` are all tried."""
    selection = Selection(question, budget)
    start = first_guess(question)
    if selection.seconds(start) > _SLOW_SECONDS and budget.quick_seconds is None:
        start = first_guess(question, _best_size)
    selection.lead_with(start)
    if to_list:
        descend(selection)
        for choice in to_list:
            selection.trial(choice)
        settle(selection)
    else:
        improve(selection)
    return selection


def improve(selection: Selection) -> None:
    """Search on from the leader."""
    descend(selection)
    if not (has_one_valley(selection.question) and selection.meets_targets(selection.leader)):
        leading = selection.trial(selection.leader)
        exact = _EXACT_CREW if len(selection.leader) == 1 else EXACT_PLAN
        explore(selection, exact if leading and leading.is_analytic else _SIMULATED)
    settle(selection)


def settle(selection: Selection) -> None:
    """Lengthen the runs of the leader and its contenders until no doubt is left that is worth it."""
    while True:
        while sum(map(selection.challenge, list(selection.tried))):
            pass
        descend(selection)
        if not selection.settle_doubts(list(filter(selection.question.allows, selection.tried))):
            return


def has_one_valley(question: Question) -> bool:
    """Tell whether the cost falls and then rises, as it does for one crew whose jobs all rank alike.

    For exponential times the downtime is then convex in the crew (Dyer and Proll, 1977, "On the validity of
    marginal analysis for allocating servers in M/M/c queues"), and we take it to be so for others.
    """
    request = question.smallest
    if len(question.numbers) > 1 or request.repairmen is None or question.numbers[0].crew is None:
        return False
    if isinstance(request, QueueRequest):
        return len({kind.priority for kind in request.classes}) == 1
    plant = request.plant
    has_one_rank = len({mode.need.priority for mode in plant.modes}) == 1
    return has_one_rank and question.largest_team == 1 and not plant.planned_jobs


def _best_size(simplified: Asked) -> int | None:
    selection = Selection(Question.of(simplified), Budget())
    selection.lead_with(first_guess(selection.question))
    descend(selection)
    return selection.leader[0] if selection.meets_targets(selection.leader) else None
