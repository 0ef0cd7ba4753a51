"""The warnings of a search: what leaves the choice open, and advice that is an accident of the request."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from roundsman.models.results.evaluation import Evaluation, ResultWarning
from roundsman.models.validation import pointer_to
from roundsman.planning.search.question import Question
from roundsman.planning.search.selection import Selection
from roundsman.planning.search.variables import Variable, with_level
from roundsman.planning.solvers import IMMEDIATE_SECONDS
from roundsman.planning.wording import listing, warnings_of

_MOST_DOUBTS = 3
"""Warnings of each kind of doubt. The closest choices get them."""
_LEAST_DONE = 0.95


def search_warnings(selection: Selection) -> list[ResultWarning]:
    """Warn of doubts, of a search cut short, of prices that are missing, and of bounds that bind."""
    warnings = [*islice(_ties(selection), _MOST_DOUBTS), *islice(_near_targets(selection), _MOST_DOUBTS)]
    if selection.budget.has_refused:
        detail = (
            "The search reached the limit on its work, and this is the best that it had found. Narrow the "
            "bounds, or leave fewer choices open."
        )
        warnings.append(ResultWarning(code="search_stopped", detail=detail))
    if not selection.meets_targets(selection.leader):
        return warnings
    return [*warnings, *_unpriced(selection.question), *_at_bounds(selection), *_at_ends_of_lists(selection)]


def result_warnings(result: Evaluation[Any], name: str | None = None) -> list[ResultWarning]:
    """Repeat the warnings of the best choice's evaluation, and warn if it leaves planned work undone."""
    warnings = warnings_of(result, name) if name else list(result.warnings)
    missed = {
        f"/machines/{index}/planned_work/{place}": job
        for index, group in enumerate(getattr(result.measures, "groups", ()))
        for place, job in enumerate(group.planned_work or ())
        if job.done_share is not None and job.done_share < _LEAST_DONE
    }
    if not missed:
        return warnings
    first, *others = missed
    shares = [
        f"{1 - job.done_share:.0%} of {repr(job.name) if job.name else at}" for at, job in missed.items()
    ]
    detail = (
        f"This advice leaves planned work undone: {listing(shares)}. Work that is missed costs only the "
        f"breakdowns that it would have prevented. To have it done, set `targets.min_planned_work_done` to "
        f"{_LEAST_DONE} or more."
    )
    return [
        ResultWarning(code="planned_work_missed", detail=detail, pointer=first, also=others or None),
        *warnings,
    ]


def near_target_warning(choice: str, target_pointer: str) -> ResultWarning:
    """Warn that a choice may meet a target or miss it."""
    detail = f"{_capitalised(choice)} is within its margin of a target, and may be on either side."
    return ResultWarning(
        code="target_within_margin", detail=detail, pointer=target_pointer.rpartition("/")[0]
    )


def _contenders(selection: Selection) -> list[tuple[int, ...]]:
    others = [one for one in selection.tried if one != selection.leader and selection.may_lead(one)]
    return sorted(filter(selection.is_contender, others), key=selection.standing)


def _ties(selection: Selection) -> Iterator[ResultWarning]:
    question, leader = selection.question, selection.leader
    for choice in _contenders(selection) if selection.meets_targets(leader) else ():
        if selection.meets_targets(choice) and (gap := selection.gap(choice)).value and gap.is_in_doubt:
            detail = (
                f"{_capitalised(question.describe(leader))} and {question.describe(choice, leader)} cannot "
                f"be told apart: their costs differ by {abs(gap.value):.3g}, within a margin of "
                f"{gap.margin:.3g}."
            )
            yield ResultWarning(code="crews_tied", detail=detail)


def _near_targets(selection: Selection) -> Iterator[ResultWarning]:
    for choice in (selection.leader, *([] if selection.is_wide else _contenders(selection))):
        near = [one for one in selection.readings(choice) if one.is_in_doubt]
        if near and selection.slack(choice, benefit=1) >= 0:
            yield near_target_warning(selection.question.describe(choice), near[0].pointer)


def _unpriced(question: Question) -> Iterator[ResultWarning]:
    """Warn if nothing speaks against more repairmen, or nothing for more of any supply."""
    if question.prices_downtime():
        if pointer := question.unpaid_labor():
            detail = (
                "Repairmen cost nothing in this request, so the cheapest crew is one with the least waiting."
            )
            yield ResultWarning(code="free_labor", detail=detail, pointer=pointer)
    elif (
        any(variable.is_supply for variable in question.variables)
        and all(target.name.endswith("_cost") for target in question.targets)
        and not question.per_unit
    ):
        detail = (
            "Downtime costs nothing in this request and no target limits it, so the cheapest choice is the "
            "least that can do the work, however long machines wait. Give a `downtime_cost`, or `targets`."
        )
        yield ResultWarning(code="free_downtime", detail=detail, pointer="/downtime_cost")


def _at_bounds(selection: Selection) -> Iterator[ResultWarning]:
    """Look one step past each bound that an open number of the leader stands at."""
    for index, (variable, level) in enumerate(
        zip(selection.question.variables, selection.leader, strict=True)
    ):
        sides = zip(("min", "max"), (variable.low, variable.high), (-1, 1), variable.bounded, strict=True)
        for side, bound, way, is_bounded in sides if variable.key is None else ():
            if level != bound or not is_bounded:
                continue
            steps = sorted({1, variable.teams[0]})
            verdicts = [_is_cheaper_beyond(selection, index, level + way * by) for by in steps]
            if verdicts.count(False) < len(verdicts):
                end, other = ("largest", "larger") if way > 0 else ("smallest", "smaller")
                subject = "number of spares" if variable.kind == "spares" else "crew"
                verdict = "would be cheaper" if True in verdicts else "may be cheaper still"
                detail = f"The best {subject} is the {end} that was allowed. A {other} one {verdict}."
                yield ResultWarning(code="best_at_limit", detail=detail, pointer=variable.bound_pointer(side))


def _is_cheaper_beyond(selection: Selection, index: int, level: int) -> bool | None:
    """Tell whether an open number would be cheaper at a level outside its bounds; None if it may be."""
    question, leading = selection.question, selection.tried[selection.leader]
    beyond, variable = with_level(selection.leader, index, level), question.variables[index]
    assert leading is not None
    if level < 0:
        return False
    if leading.is_analytic and selection.seconds(beyond) > max(IMMEDIATE_SECONDS, 10 * leading.seconds):
        # A mere warning must not make a quick answer slow.
        may_pay = variable.kind == "spares" or question.waiting_cost(leading.result.measures) > variable.cost
        return None if level > variable.high and may_pay else False
    while selection.trial(beyond) and selection.settle_doubts([beyond]):
        pass
    if not (selection.meets_targets(selection.leader) and selection.meets_targets(beyond)):
        return False
    gap = selection.gap(beyond)
    return gap.value < 0 and (None if gap.is_in_doubt else True)


def _at_ends_of_lists(selection: Selection) -> Iterator[ResultWarning]:
    """Warn of varied numbers whose best value is the first or the last: once for each key of `vary`."""
    at_ends: dict[tuple[str, str], list[Variable]] = {}
    for variable, level in zip(selection.question.variables, selection.leader, strict=True):
        for end, bound, is_bounded in zip(
            ("smallest", "largest"), (variable.low, variable.high), variable.bounded, strict=True
        ):
            if variable.key is not None and level == bound and is_bounded:
                at_ends.setdefault((variable.key, end), []).append(variable)
    for (key, end), variables in at_ends.items():
        yield ResultWarning(
            code="best_at_limit", detail=_at_end(end, variables), pointer=pointer_to(["vary", key])
        )


def _at_end(end: str, variables: Sequence[Variable]) -> str:
    first = variables[0]
    value = first.value(first.low if end == "smallest" else first.high)
    places = listing([variable.pointers[0] for variable in variables])
    cure = "A value beyond it may be cheaper still, so widen the values."
    if (first.kind, end) == ("interval", "largest"):
        cure = "A longer interval may be cheaper still, or the work may not pay at all."
    return f"The best value of {places} is {value:g}, the {end} that was allowed. {cure}"


def _capitalised(words: str) -> str:
    return words[0].upper() + words[1:]
