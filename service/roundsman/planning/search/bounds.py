"""Branch and bound: rule out whole boxes of choices, to find a better valley or to prove that there is none.

A box holds the choices between a low corner and a high one. None of them costs less than the certain cost of
the low corner plus the downtime of the high one, provided that more never adds downtime. If the high corner
misses a target that more can only help, so do they all. A box that is not ruled out is cut down to what the
leader's cost leaves room for, and then halved. This is the branch, reduce and bound of Tuy, Minoux and
Hoai-Phuong (2006), "Discrete monotonic optimization with application to a discrete location problem".

More of a supply usually helps, but not always: a spare in one group takes repairs from another, and with
priorities or teams another repairman can delay the dearest machine. So `explore` only assumes it. `prove`
relies on it where it is a theorem, and tries the other choices one by one, as far as their certain cost
leaves any. Of a variable that is no supply nothing is known, so its values are always taken one by one.
"""

import heapq
import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from roundsman.planning.paired.trials import Figures, Piecewise
from roundsman.planning.search.descent import descend
from roundsman.planning.search.selection import DOWNTIME_ITEMS, EQUAL_COST, Selection
from roundsman.planning.search.variables import Choice, with_level

_BOXES_PER_CHOICE = 10
_SIMULATED_LEVELS = 12
"""Of a long range that is no supply, a simulated search looks at about so many evenly spaced values."""
_ON_OUTPUT = frozenset(("min_availability", "min_throughput"))
_ON_WAITING = frozenset(("max_mean_wait", "min_response_share", "min_planned_work_done", "min_on_time_share"))


class Allowance(NamedTuple):
    """How much may go into the boxes."""

    choices: int
    seconds: float


class _Facts(NamedTuple):
    """What a tried choice says about those with fewer supplies. Each cost is the least that it can be."""

    downtime: float = 0.0
    backlog: float = 0.0
    materials: float = 0.0
    throughput: float = math.inf
    misses_output: bool = True
    misses_waiting: bool = False


def explore(selection: Selection, allowance: Allowance) -> bool:
    """Look for better choices anywhere, assuming that more helps. Tell whether every box was dealt with."""
    helps = [variable.is_supply for variable in selection.question.variables]
    return _Boxes(selection, helps, allowance, is_proof=False).clear()


def prove(selection: Selection, allowance: Allowance) -> bool:
    """Tell whether exact figures rule out every choice but the leader, which may change on the way."""
    helps = list(map(selection.question.surely_helps, selection.question.variables))
    return _Boxes(selection, helps, allowance, is_proof=True).clear()


class _Boxes:
    """The boxes that are still open, and what the choices tried so far say about them."""

    def __init__(
        self, selection: Selection, helps: Sequence[bool], allowance: Allowance, is_proof: bool
    ) -> None:
        self._selection, self._question = selection, selection.question
        variables = selection.question.variables
        self._helps, self._is_proof = np.array(helps), is_proof
        self._adds_breakdowns = np.array([one.kind in ("spares", "buffer") for one in variables])
        self._not_supplies = [index for index, one in enumerate(variables) if not one.is_supply]
        self._most_choices = len(selection.tried) + allowance.choices
        self._most_boxes = _BOXES_PER_CHOICE * allowance.choices
        self._deadline = selection.budget.spent + allowance.seconds
        self._noted = 0
        self._choices = np.zeros((0, len(helps)), np.int64)
        self._facts = np.zeros((0, len(_Facts._fields)))

    def clear(self) -> bool:
        """Deal with the boxes, the most promising first. Return False if the allowance ends first."""
        boxes = [(0.0, 0, self._question.low, self._question.high)]
        for _ in range(self._most_boxes):
            if not boxes:
                return True
            *_, low, whole = heapq.heappop(boxes)
            high = self._reduced(low, whole)
            if high is not None and (self._helps | np.equal(low, high)).all():
                if self._try(high):
                    if low == high:
                        if self._is_proof and not self._is_ruled_out(high):
                            return False
                        continue
                    if self._is_proof and self._facts_of(high).materials:
                        self._try(low)
                    high = self._reduced(low, high)
                elif low == high or self._is_spent():
                    return False
            if high is not None:
                for corners in self._halves(low, high):
                    heapq.heappush(boxes, (self._bound(*corners), self._distance(*corners), *corners))
        return False

    def _is_spent(self) -> bool:
        selection = self._selection
        return len(selection.tried) >= self._most_choices or selection.budget.spent >= self._deadline

    def _try(self, choice: Choice) -> bool:
        """Try a choice if the allowance permits, and tell whether it has been tried."""
        selection = self._selection
        if choice not in selection.tried:
            if self._is_spent() or selection.budget.refuses():
                return False
            leading = selection.trial(selection.leader)
            is_foreseen = leading and (leading.is_analytic or isinstance(leading.plant, Piecewise))
            left = self._deadline - selection.budget.spent
            if (self._is_proof or is_foreseen) and selection.seconds(choice) > left:
                return False
            selection.trial(choice)
        if selection.challenge(choice):
            descend(selection)
        return True

    def _is_ruled_out(self, choice: Choice) -> bool:
        selection, trial = self._selection, self._selection.tried[choice]
        if trial is None or choice == selection.leader:
            return True
        return trial.is_analytic and not selection.is_contender(choice)

    def _distance(self, low: Choice, high: Choice) -> int:
        """Count the steps from the leader to a box."""
        corners = zip(low, self._selection.leader, high, strict=True)
        return sum(max(bottom - level, level - top, 0) for bottom, level, top in corners)

    def _halves(self, low: Choice, high: Choice) -> list[tuple[Choice, Choice]]:
        """Split a box where more is not known to help, or else where its cost spreads most."""
        if low == high:
            return [(low, high)]
        spreads = [
            (
                top > bottom,
                not one.is_supply,
                not helps,
                one.cost and one.cost * (one.value(top) - one.value(bottom)),
                top - bottom,
            )
            for helps, one, bottom, top in zip(self._helps, self._question.variables, low, high, strict=True)
        ]
        at = spreads.index(max(spreads))
        middle = (low[at] + high[at]) // 2
        return [(low, with_level(high, at, middle)), (with_level(low, at, middle + 1), high)]

    def _reduced(self, low: Choice, high: Choice) -> Choice | None:
        """Lower a box's high corner to the choices that could beat the leader; None if none could."""
        if any(self._is_between_samples(index, low[index], high[index]) for index in self._not_supplies):
            return None
        if any(low[index] != high[index] for index in self._not_supplies):
            return high
        selection, question = self._selection, self._question
        best = selection.cost(selection.leader) if selection.meets_targets(selection.leader) else math.inf
        best_size = question.size(selection.leader)
        while True:
            uncertain, throughput = self._least_uncertain_cost(low, high)

            def is_hopeless(choice: Choice, rest: float = uncertain, output: float = throughput) -> bool:
                wages, certain = question.certain_costs(choice)
                least = certain / output + rest
                if rest == math.inf or wages > question.labor_cap or least > best * (1 + EQUAL_COST):
                    return True
                return least >= best * (1 - EQUAL_COST) and question.size(choice) >= best_size

            if is_hopeless(low):
                return None
            lowered = list(high)
            for at, (bottom, top) in enumerate(zip(low, high, strict=True)):
                if top > bottom and is_hopeless(with_level(low, at, top)):
                    levels = range(bottom + 1, top)
                    lowered[at] = bottom + bisect_left(
                        levels,
                        True,
                        key=lambda level: is_hopeless(with_level(low, at, level)),
                    )
            if tuple(lowered) == high:
                return high
            high = tuple(lowered)

    def _is_between_samples(self, index: int, bottom: int, top: int) -> bool:
        """Tell whether a simulated search may pass over some neighbouring levels of a variable."""
        variable = self._question.variables[index]
        if self._is_proof or variable.kind == "option" or not self._selection.is_simulated:
            return False
        spacing = max(variable.high // _SIMULATED_LEVELS, 1)
        return top // spacing * spacing < bottom and top < variable.high

    def _bound(self, low: Choice, high: Choice) -> float:
        """Give the least that a choice in a box can cost; infinite if none meets the targets."""
        if any(low[index] != high[index] for index in self._not_supplies):
            return 0.0
        uncertain, throughput = self._least_uncertain_cost(low, high)
        return self._question.certain_costs(low)[1] / throughput + uncertain

    def _least_uncertain_cost(self, low: Choice, high: Choice) -> tuple[float, float]:
        """Bound what a choice in a box costs besides its certain cost, and the output that divides that."""
        self._take_note()
        choices, facts = self._choices, _Facts(*self._facts.T)
        is_the_one = (choices == low) & (choices == high)
        above = np.where(self._helps, choices >= high, is_the_one)
        below = np.where(self._helps, choices <= low, is_the_one)
        produces_more = above.all(axis=1)
        # A spare adds breakdowns, so for waiting it is fewer spares that help.
        fewer = is_the_one if self._is_proof else below
        waits_less = np.where(self._adds_breakdowns, fewer, above).all(axis=1)

        def most(of_each: Any, among: Any) -> float:
            return float(of_each[among].max(initial=0))

        if most(facts.misses_output, produces_more) or most(facts.misses_waiting, waits_less):
            return math.inf, 1.0
        downtime = max(most(facts.downtime, produces_more), self._unavoidable_downtime())
        materials = most(facts.materials, below.all(axis=1) if self._is_proof else produces_more)
        cost = self._selection.downtime_factor * downtime + most(facts.backlog, waits_less) + materials
        if not self._question.per_unit:
            return cost, 1.0
        return cost, float(np.asarray(facts.throughput)[produces_more].min(initial=math.inf))

    def _unavoidable_downtime(self) -> float:
        """Estimate from the leader what downtime would cost if no machine ever waited."""
        selection, question = self._selection, self._question
        leading = selection.trial(selection.leader)
        only_people = all(variable.kind == "people" for variable in question.variables)
        if self._is_proof or leading is None or question.per_unit or not only_people:
            return 0.0
        waiting = question.waiting_cost(leading.figures(selection.confidence).measures)
        return _least(leading.cost(selection.confidence), *DOWNTIME_ITEMS) - waiting

    def _take_note(self) -> None:
        """Add what the choices that were tried since the last call have shown."""
        tried = self._selection.tried
        if self._noted < len(tried):
            new = list(tried.items())[self._noted :]
            if known := [
                one for one, trial in new if not (self._is_proof and trial and not trial.is_analytic)
            ]:
                self._choices = np.vstack([self._choices, *known])
                self._facts = np.vstack([self._facts, *map(self._facts_of, known)])
            self._noted = len(tried)

    def _facts_of(self, choice: Choice) -> _Facts:
        selection, trial = self._selection, self._selection.tried[choice]
        if trial is None:
            return _Facts()
        cost = trial.cost(selection.confidence)
        missed = {one.target.name for one in selection.readings(choice) if one.slack + one.margin < 0}
        on_output, on_waiting = self._helped_targets()
        return _Facts(
            _least(cost, *DOWNTIME_ITEMS),
            _least(cost, "backlog"),
            _least(cost, "materials"),
            trial.figures(selection.confidence).measures.throughput if self._question.per_unit else 1.0,
            bool(missed & on_output),
            bool(missed & on_waiting),
        )

    def _helped_targets(self) -> tuple[frozenset[str], frozenset[str]]:
        """Name the targets that more supplies are taken to help: those on output, and those on waiting."""
        question = self._question
        if self._is_proof:
            return _ON_OUTPUT, frozenset(["max_mean_wait"] if len(question.downtime_costs) == 1 else [])
        kinds = [one.kind for one in question.variables if one.is_supply and one.kind != "spares"]
        one_crew = {"max_utilization"} if kinds == ["people"] else set()
        return _ON_OUTPUT | {"min_full_strength_share"}, _ON_WAITING | one_crew


def _least(cost: Figures, *items: str) -> float:
    """Give the least that some items of a cost can be, within their margins."""
    values = (getattr(cost.measures, item) or 0.0 for item in items)
    return float(sum(values) - sum(getattr(cost.margins, item, None) or 0.0 for item in items))
