"""How far the inputs may be off before the search would end at another choice.

The leader is first held against its neighbours, a whole team away among them. Unless the cost is known to
have one valley, the search is then repeated just inside each bound. A choice that wins there joins the
rivals.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import TypeAlias

from roundsman.models.decisions.scaling import ScaledInput
from roundsman.models.decisions.staffing import FactorRange, HoldsWhile
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.paired.budget import Budget, TooSlow
from roundsman.planning.search.best import improve
from roundsman.planning.search.selection import EQUAL_COST, Indifference, Selection, downtime_of
from roundsman.planning.search.variables import Choice
from roundsman.planning.sensitivity import (
    FARTHEST,
    SIMULATED_ERROR,
    CostGap,
    downtime_cost_range,
    factor_bound,
    lead,
    target_lead,
)

_QUICK_SEARCH, _QUICK_IN_ALL = 0.1, 2.0
_ROUGHLY = Indifference(of_cost=0.002, of_step=SIMULATED_ERROR, of_target=SIMULATED_ERROR)
"""At a bound, downtime changes by what one step costs. An error of 5% in that moves it by less."""
_JUST_INSIDE, _WELL_INSIDE = 0.99, 0.9
"""Powers of a bound: where the search is repeated if it is exact, and if it is simulated."""
_ROUNDS = 4
"""How often a bound may be drawn in by a new rival."""
_MOST_SIMULATED_RIVALS = 24

_Answer: TypeAlias = tuple[HoldsWhile | None, list[ResultWarning]]


def holds_while(selection: Selection, surveyed: Iterable[CostGap] = ()) -> _Answer:
    """Find the bounds for the leader, and warn if some that were asked for could not be found.

    `surveyed` are the gaps of rivals that meet the targets, and that the selection no longer holds.
    """
    if not selection.meets_targets(selection.leader):
        return None, []
    question, is_quick = selection.question, has_quick_trials(selection)
    found = HoldsWhile(downtime_cost=_downtime_cost(selection, list(surveyed), may_search=is_quick))
    if not (is_quick or question.request.sensitivity):
        return found, []
    budget = selection.budget if question.request.sensitivity else Budget(quick_seconds=_QUICK_IN_ALL)
    budget.renew()
    budget.begin_phase(max(budget.reserved, 4 * budget.spent))
    ranges: dict[str, FactorRange] = {}
    try:
        ranges["breakdown_rate"] = _Scaled(selection, "breakdown_rate", budget, is_quick).factors()
        ranges["repair_time"] = (
            ranges["breakdown_rate"]
            if question.only_the_load_matters()
            else _Scaled(selection, "repair_time", budget, is_quick).factors()
        )
    except (TooSlow, RoundsmanError) as error:
        if question.request.sensitivity:
            reason = str(error) or "It would take more work than one request may."
            detail = (
                f"Part of `holds_while` is null, because the plant with scaled times got no answer. {reason}"
            )
            warning = ResultWarning(code="sensitivity_incomplete", detail=detail, pointer="/sensitivity")
            return found.model_copy(update=ranges), [warning]
    return found.model_copy(update=ranges), []


def has_quick_trials(selection: Selection) -> bool:
    """Tell whether the leader and its neighbours are all exact, and quick to evaluate."""
    near = map(selection.tried.get, (selection.leader, *selection.neighbours()))
    return all(trial.seconds <= selection.question.quick_seconds for trial in near if trial)


def cost_gap(selection: Selection, choice: Choice) -> CostGap:
    """Split what a choice costs more than the leader into downtime and the rest."""
    trial, leading = selection.beside_leader(choice)
    own, best = (one.cost(selection.confidence).measures for one in (trial, leading))
    if trial.run and leading.run:
        extra = selection.extra_cost(choice).measures
        downtime, total = downtime_of(extra), extra.total
    else:
        downtime, total = downtime_of(own) - downtime_of(best), own.total - best.total
    rounding = 10 * EQUAL_COST * max(own.total, best.total)
    return CostGap(*(gap if abs(gap) > rounding else 0.0 for gap in (downtime, total - downtime)))


def _downtime_cost(selection: Selection, surveyed: list[CostGap], may_search: bool) -> FactorRange:
    """Cross the leader's cost with those of all choices tried, and look for more that cross it sooner."""
    question, choice = selection.question, selection.leader

    def crossings() -> FactorRange:
        rivals = [one for one in selection.tried if question.allows(one) and selection.meets_targets(one)]
        return downtime_cost_range(
            [*surveyed, *(cost_gap(selection, one) for one in rivals if one != choice)]
        )

    found = crossings()
    if not may_search or question.has_one_valley() or not question.prices_downtime():
        return found
    for side in (-1, 1):
        for _ in range(_ROUNDS):
            factor = _inside(found.low if side < 0 else found.high, side, _JUST_INSIDE)
            winner = _winner(selection.repriced(factor, Budget(quick_seconds=_QUICK_SEARCH)))
            found = crossings()
            if winner == choice:
                break
    return found


def _winner(selection: Selection) -> Choice:
    """Search on from the leader for as long as its budget allows, and give the best that was found."""
    with suppress(TooSlow, RoundsmanError):
        improve(selection)
    return selection.leader


def _inside(bound: float | None, side: int, power: float) -> float:
    return float((bound or FARTHEST**side) ** power)


class _Scaled:
    """The leader and its rivals in plants whose breakdown rates, or repair times, are scaled."""

    def __init__(self, selection: Selection, inputs: ScaledInput, budget: Budget, is_quick: bool) -> None:
        self._question, self._choice = selection.question, selection.leader
        self._inputs, self._budget, self._is_quick = inputs, budget, is_quick
        self._selections = {1.0: selection}
        near = list(filter(self._question.is_affordable, selection.all_moves.neighbours(self._choice)))
        self._is_rough = any(
            trial and not trial.is_analytic for trial in map(selection.tried.get, [self._choice, *near])
        )
        if self._is_rough and len(near) > _MOST_SIMULATED_RIVALS:
            near = sorted(near, key=selection.standing)[:_MOST_SIMULATED_RIVALS]
        self._rivals = [self._choice, *near]
        """The choice stands for its own targets, which it may come to miss."""

    def factors(self) -> FactorRange:
        """Find both bounds."""
        return FactorRange(low=self._bound(-1), high=self._bound(1))

    def _bound(self, side: int) -> float | None:
        bound = self._against_rivals(side)
        for _ in range(0 if self._question.has_one_valley() else _ROUNDS):
            inside = self._at(_inside(bound, side, _WELL_INSIDE if self._is_rough else _JUST_INSIDE))
            winner = _winner(
                inside.repriced(1.0, Budget(quick_seconds=_QUICK_SEARCH)) if self._is_quick else inside
            )
            inside.lead_with(self._choice)
            if winner in self._rivals:
                break
            self._rivals.append(winner)
            bound = self._against_rivals(side)
        return bound

    def _against_rivals(self, side: int) -> float | None:
        levels = zip(self._question.variables, self._choice, strict=True)
        crew = max(
            (int(one.value(level)) for one, level in levels if one.kind in ("people", "spares")), default=1
        )
        return factor_bound(self._leads, self._rivals, side, crew=crew, is_rough=self._is_rough)

    def _at(self, factor: float) -> Selection:
        if self._budget.refuses():
            raise TooSlow
        if factor not in self._selections:
            if self._is_rough:
                self._selections = {1.0: self._selections[1.0]}
            selection = Selection(self._question.scaled(self._inputs, factor), self._budget, _ROUGHLY)
            selection.all_moves = self._selections[1.0].all_moves
            selection.lead_with(self._choice)
            self._selections[factor] = selection
        return self._selections[factor]

    def _leads(self, factor: float, rivals: Collection[Choice]) -> dict[Choice, float]:
        selection, choice, size = self._at(factor), self._choice, self._question.size
        selection.try_all([choice, *rivals])
        while self._is_rough and selection.settle_doubts(rivals):
            pass
        if selection.trial(choice) is None:
            return {rival: -1.0 if rival == choice else 1.0 for rival in rivals}
        leads = {}
        for rival in rivals:
            if rival == choice:
                leads[rival] = target_lead(selection.slack(choice))
            elif selection.trial(rival) is None:
                leads[rival] = 1.0
            else:
                is_smaller = size(rival) < size(choice)
                leads[rival] = lead(cost_gap(selection, rival), selection.slack(rival), is_smaller)
        return leads
