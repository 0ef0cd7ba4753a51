"""Survey the choices one step from the leader, for the report and for a plan with many variables.

Such a plan starts from closed forms, and cannot afford to try every variable's steps again and again. They
are tried once, and each run is dropped as soon as it has been compared with the leader's. The steps that
clearly pay are taken together, and only if they are worth it between them is the survey made again.
"""

import math
from typing import NamedTuple

from roundsman.planning.paired.differences import cost_difference, difference
from roundsman.planning.paired.trials import Figures
from roundsman.planning.search.best import settle
from roundsman.planning.search.confirmation import is_too_rough, polish
from roundsman.planning.search.descent import take_together
from roundsman.planning.search.entries import AT_A_TIME
from roundsman.planning.search.holds_while import cost_gap
from roundsman.planning.search.selection import Gap, Selection
from roundsman.planning.search.variables import Choice
from roundsman.planning.sensitivity import CostGap

_SURVEY_BREAKDOWNS = 10_000_000
"""The runs of a survey are lengthened for as long as they stay within this many breakdowns together."""


class Rival(NamedTuple):
    """A choice one step from the leader, compared with it. The figures are None if it cannot do the work."""

    choice: Choice
    meets_targets: bool = False
    surely_meets_targets: bool = False
    difference: Figures | None = None
    """All its measures less the leader's. Among many variables it is that of `Trial.cost` alone."""
    gap: Gap = Gap(math.inf, 0.0)
    cost_gap: CostGap | None = None


def rivals_of_the_best(selection: Selection) -> list[Rival]:
    """Finish the search, and compare the leader with its neighbours."""

    def near() -> list[Choice]:
        return (
            [selection.leader, *selection.neighbours()] if selection.meets_targets(selection.leader) else []
        )

    while True:
        polish(selection, near, in_full=False)
        if not (selection.is_wide or selection.meets_targets(selection.leader)):
            return []
        leader, rivals = selection.leader, _survey(selection)
        if not (selection.is_wide and _take_what_pays(selection, rivals)) and selection.leader == leader:
            return rivals
        settle(selection)


def _survey(selection: Selection) -> list[Rival]:
    choices, rivals = selection.all_moves.neighbours(selection.leader), []
    leading = selection.trial(selection.leader)
    if leading is None:
        return []
    if not selection.is_wide:
        return [_compared(selection, choice) for choice in choices]

    def may_grow(choice: Choice) -> bool:
        trial = selection.tried.get(choice)
        return trial is not None and 2 * trial.breakdowns * len(choices) <= _SURVEY_BREAKDOWNS

    while may_grow(selection.leader) and selection.lengthen([selection.leader]):
        pass
    for first in range(0, len(choices), AT_A_TIME):
        some = choices[first : first + AT_A_TIME]
        new = [choice for choice in some if choice not in selection.tried]
        selection.try_all(new)
        while selection.lengthen(
            [one for one in some if may_grow(one) or is_too_rough(selection, one, False)]
        ):
            pass
        rivals += [_compared(selection, choice) for choice in some if choice in selection.tried]
        for choice in new:
            selection.tried.pop(choice, None)
    return rivals


def _compared(selection: Selection, choice: Choice) -> Rival:
    trial, leading = selection.trial(choice), selection.trial(selection.leader)
    if trial is None or leading is None:
        return Rival(choice)
    return Rival(
        choice,
        _meets_targets_beside_leader(selection, choice, trial.stage),
        selection.slack(choice, benefit=-1) >= 0,
        (cost_difference if selection.is_wide else difference)(trial, leading),
        selection.gap(choice),
        cost_gap(selection, choice),
    )


def _meets_targets_beside_leader(selection: Selection, choice: Choice, stage: int) -> bool:
    """Judge a shorter run's targets without the luck that it shared with the leader's (a control variate)."""
    if not selection.is_behind(choice):
        return selection.meets_targets(choice)
    then, now = (
        {one[:2]: one.slack for one in selection.readings(selection.leader, at)} for at in (stage, None)
    )
    luck = {figure: then[figure] - now[figure] for figure in then.keys() & now.keys()}
    return all(one.slack >= luck.get(one[:2], 0.0) for one in selection.readings(choice))


def _take_what_pays(selection: Selection, rivals: list[Rival]) -> bool:
    """Let the steps that are clearly better lead, if they save more than is negligible; tell if they did."""
    if not selection.meets_targets(selection.leader):
        paying = [one for one in rivals if one.meets_targets]
    else:
        paying = [one for one in rivals if one.surely_meets_targets and one.gap.value < -one.gap.margin]
        saving = -sum(one.gap.value for one in paying)
        if saving <= selection.indifference.of_cost * selection.cost(selection.leader):
            return False
    paying.sort(key=lambda rival: rival.gap.value)
    return bool(paying) and take_together(selection, [rival.choice for rival in paying])
