"""How far the inputs may be off before the search would end at another choice.

The leader is first held against its neighbours. Where the cost may have several valleys and evaluations are
quick, the whole search is then repeated just inside each bound. A choice that wins there joins the rivals.
"""

import math
from collections.abc import Collection
from contextlib import suppress
from typing import TypeAlias

from roundsman.models.crew.queue import QueueRequest
from roundsman.models.decisions.scaling import ScaledInput
from roundsman.models.decisions.staffing import FactorRange, HoldsWhile
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.crew.search.best import has_one_valley, improve
from roundsman.planning.crew.search.question import Choice, Question, timetable_of
from roundsman.planning.crew.search.selection import Indifference, Selection
from roundsman.planning.paired.budget import Budget, TooSlow
from roundsman.planning.sensitivity import (
    FARTHEST,
    SIMULATED_ERROR,
    CostGap,
    downtime_cost_range,
    factor_bound,
    lead,
    target_lead,
)

_QUICK_EVALUATION = 0.005
"""Without `sensitivity`, times are scaled only if an evaluation is estimated to take no longer than this."""
_QUICK_SEARCH, _QUICK_IN_ALL = 0.1, 2.0
_ROUGHLY = Indifference(of_cost=0.01, of_step=SIMULATED_ERROR, of_target=SIMULATED_ERROR)
"""At a bound, downtime changes by what one step costs. An error of 5% in that moves it by less."""
_JUST_INSIDE = 0.99
_ROUNDS = 4
"""How often a bound may be drawn in by a new rival."""

_Answer: TypeAlias = tuple[HoldsWhile | None, list[ResultWarning]]


def holds_while(selection: Selection) -> _Answer:
    """Find the bounds for the leader, and warn if some that were asked for could not be found."""
    if not selection.meets_targets(selection.leader):
        return None, []
    question, is_quick = selection.question, has_quick_trials(selection)
    found = HoldsWhile(downtime_cost=_downtime_cost(selection, may_search=is_quick))
    if not (is_quick or question.request.sensitivity):
        return found, []
    budget = selection.budget if question.request.sensitivity else Budget(quick_seconds=_QUICK_IN_ALL)
    budget.renew()
    ranges: dict[str, FactorRange] = {}
    try:
        ranges["breakdown_rate"] = _Scaled(selection, "breakdown_rate", budget, is_quick).factors()
        ranges["repair_time"] = (
            ranges["breakdown_rate"]
            if _only_the_load_matters(question)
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
    near = (selection.leader, *selection.question.neighbours(selection.leader))
    return all(
        trial.seconds <= _QUICK_EVALUATION for choice in near if (trial := selection.tried.get(choice))
    )


def _downtime_cost(selection: Selection, may_search: bool) -> FactorRange:
    """Cross the leader's cost with those of all choices tried, and look for more that cross it sooner."""
    question, choice = selection.question, selection.leader
    found = downtime_cost_range(_cost_gaps(selection).values())
    if not may_search or has_one_valley(question) or not any(question.smallest.downtime_costs):
        return found
    for side in (-1, 1):
        for _ in range(_ROUNDS):
            winner = _winner(
                selection.repriced(_inside(found.low if side < 0 else found.high, side), _quick_budget())
            )
            found = downtime_cost_range(_cost_gaps(selection).values())
            if winner == choice:
                break
    return found


def _winner(selection: Selection) -> Choice:
    """Search on from the leader for as long as that is quick, and give the best that was found."""
    with suppress(TooSlow, RoundsmanError):
        improve(selection)
    return selection.leader


def _cost_gaps(selection: Selection) -> dict[Choice, CostGap]:
    gaps, leading = {}, selection.tried[selection.leader]
    assert leading is not None
    for choice, trial in selection.tried.items():
        if (
            trial
            and trial is not leading
            and selection.question.allows(choice)
            and selection.meets_targets(choice)
        ):
            gaps[choice] = cost_gap(selection, choice)
    return gaps


def cost_gap(selection: Selection, choice: Choice) -> CostGap:
    """Split what a choice costs more than the leader into downtime and the rest."""
    trial, leading = selection.beside_leader(choice)
    if not (trial.run and leading.run):
        return CostGap.between(*(one.cost(selection.confidence).measures for one in (trial, leading)))
    cost = selection.extra_cost(choice).measures
    return CostGap(cost.downtime, math.fsum(item or 0 for item in (cost.labor, cost.spares, cost.materials)))


def _quick_budget() -> Budget:
    return Budget(quick_seconds=_QUICK_SEARCH)


def _inside(bound: float | None, side: int) -> float:
    return float((bound or FARTHEST**side) ** _JUST_INSIDE)


def _only_the_load_matters(question: Question) -> bool:
    """Tell whether more breakdowns and longer repairs come to the same, as when no other time is given.

    The one plant is then the other on a faster clock, which changes no share and no cost of downtime.
    """
    request = question.smallest
    has_hours = request.shifts is not None or not timetable_of(request).is_constant
    has_time_limits = any(one.name in ("max_mean_wait", "min_response_share") for one in question.targets)
    if has_hours or has_time_limits or request.simulation.horizon is not None:
        return False
    if isinstance(request, QueueRequest):
        return True
    has_shifts = any(crew.shifts for crew in request.crews or ())
    has_more = any(mode.parts_delay or mode.need.job_cost for mode in request.plant.modes)
    return not (has_shifts or has_more or request.plant.planned_jobs)


class _Scaled:
    """The leader and its rivals in plants whose breakdown rates, or repair times, are scaled."""

    def __init__(self, selection: Selection, inputs: ScaledInput, budget: Budget, is_quick: bool) -> None:
        self._question, self._choice = selection.question, selection.leader
        self._inputs, self._budget, self._is_quick = inputs, budget, is_quick
        self._selections = {1.0: selection}
        near = filter(self._question.is_affordable, self._question.neighbours(self._choice))
        self._rivals = [self._choice, *near]
        """The choice stands for its own targets, which it may come to miss."""
        self._is_rough = any(
            trial and not trial.is_analytic for trial in map(selection.tried.get, self._rivals)
        )

    def factors(self) -> FactorRange:
        """Find both bounds."""
        return FactorRange(low=self._bound(-1), high=self._bound(1))

    def _bound(self, side: int) -> float | None:
        bound = self._against_rivals(side)
        for _ in range(_ROUNDS if self._is_quick and not has_one_valley(self._question) else 0):
            winner = _winner(self._at(_inside(bound, side)).repriced(1.0, _quick_budget()))
            if winner in self._rivals:
                break
            self._rivals.append(winner)
            bound = self._against_rivals(side)
        return bound

    def _against_rivals(self, side: int) -> float | None:
        return factor_bound(self._leads, self._rivals, side, crew=max(self._choice), is_rough=self._is_rough)

    def _at(self, factor: float) -> Selection:
        if self._budget.refuses():
            raise TooSlow
        if factor not in self._selections:
            if self._is_rough:
                self._selections = {1.0: self._selections[1.0]}
            selection = Selection(self._question.scaled(self._inputs, factor), self._budget, _ROUGHLY)
            selection.lead_with(self._choice)
            self._selections[factor] = selection
        return self._selections[factor]

    def _leads(self, factor: float, rivals: Collection[Choice]) -> dict[Choice, float]:
        selection, choice, size = self._at(factor), self._choice, self._question.size
        while self._is_rough and selection.settle_doubts(list(rivals)):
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
