"""Staffing in any model: the search with one open number, which lists the crew sizes beside the best."""

from typing import Any, NamedTuple

from roundsman.models.decisions.staffing import HoldsWhile
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.paired.budget import Budget
from roundsman.planning.search.advice import result_warnings, search_warnings
from roundsman.planning.search.best import search
from roundsman.planning.search.confirmation import confirm_leader, polish
from roundsman.planning.search.holds_while import has_quick_trials, holds_while
from roundsman.planning.search.question import Question
from roundsman.planning.search.selection import EQUAL_COST, Selection
from roundsman.planning.search.variables import Choice
from roundsman.planning.solvers import IMMEDIATE_SECONDS

EVERY_SIZE_UP_TO = 30
"""A range of up to this many crew sizes is listed whole."""
FEW_SIZES = 7
"""Of a longer range so many are listed, where each is a long run or a long reply."""


class Sizes(NamedTuple):
    """The outcome of staffing."""

    options: list[dict[str, Any]]
    """The fields of a `CrewOption` for each size that is listed."""
    best: int | None
    holds_while: HoldsWhile | None
    warnings: list[ResultWarning]


def whole_range(question: Question) -> list[Choice]:
    """List every size if the range is short, and none otherwise."""
    sizes = range(question.low[0], question.high[0] + 1)
    return [(size,) for size in sizes] if len(sizes) <= EVERY_SIZE_UP_TO else []


def best_size(question: Question, budget: Budget, most_listed: int = EVERY_SIZE_UP_TO) -> Sizes:
    """Find the cheapest crew that meets the targets, the smallest among equals."""
    selection = search(question, budget, whole_range(question))
    if not whole_range(question) and most_listed == EVERY_SIZE_UP_TO:
        _try_the_sizes_around(selection)

    def listed() -> list[Choice]:
        near = {selection.leader, *selection.neighbours()}
        tried = sorted(
            filter(question.allows, selection.tried),
            key=lambda size: (abs(size[0] - selection.leader[0]), size),
        )
        return whole_range(question) or sorted(
            {*near, *tried[: FEW_SIZES if selection.is_simulated else most_listed]}
        )

    while True:
        polish(selection, listed, in_full=True)
        stages = selection.stages
        confirm_leader(selection)
        # A crew whose shorter run happens to look cheaper than the best would mislead, so it is run on.
        while selection.lengthen([one for one in _cheapest(selection, listed()) if selection.is_behind(one)]):
            pass
        if selection.stages == stages:
            break
    sizes = listed()
    best = min(_cheapest(selection, sizes), default=None)
    selection.lead_with(best or selection.leader)
    warnings = search_warnings(selection)
    if best and (leading := selection.trial(best)):
        warnings += result_warnings(leading.result, f"a crew of {best[0]}")
    else:
        warnings.append(_no_crew_warning(selection))
    options = [_option(selection, size) for size in sizes]
    bounds, doubts = holds_while(selection)
    return Sizes(options, best[0] if best else None, bounds, warnings + doubts)


def _option(selection: Selection, size: Choice) -> dict[str, Any]:
    trial = selection.trial(size)
    return {
        "repairmen": size[0],
        "stable": trial is not None,
        "meets_targets": selection.meets_targets(size),
        "result": trial and trial.result,
    }


def _cheapest(selection: Selection, sizes: list[Choice]) -> list[Choice]:
    """List the sizes that meet the targets at the lowest cost, by their own figures."""
    costs = {size: selection.cost(size) for size in sizes if selection.meets_targets(size)}
    return [size for size, cost in costs.items() if cost <= min(costs.values()) * (1 + EQUAL_COST)]


def _try_the_sizes_around(selection: Selection) -> None:
    """Show a quick plant's costs from the smallest crew to one with next to no waiting, if those are few."""
    question, (best,), (smallest,) = selection.question, selection.leader, selection.question.low
    if best - smallest >= EVERY_SIZE_UP_TO or not (
        selection.meets_targets((best,)) and has_quick_trials(selection)
    ):
        return
    wage = question.variables[0].cost
    for size in range(smallest, min(smallest + EVERY_SIZE_UP_TO, question.high[0] + 1)):
        if selection.seconds((size,)) > IMMEDIATE_SECONDS / EVERY_SIZE_UP_TO:
            continue
        trial = selection.trial((size,))
        selection.challenge((size,))
        if (
            trial
            and size > selection.leader[0]
            and (not wage or question.waiting_cost(trial.result.measures) <= wage)
        ):
            return


def _no_crew_warning(selection: Selection) -> ResultWarning:
    (largest,) = max(filter(selection.question.allows, selection.tried))
    detail = f"No crew of up to {largest} repairmen keeps up and meets the targets."
    pointer = "/max_repairmen" if largest == selection.question.request.max_repairmen else "/targets"
    return ResultWarning(code="no_crew_qualifies", detail=detail, pointer=pointer)
