"""Rule out whole boxes of choices at once, to find a better valley or to prove that there is none.

A box holds the choices between a low corner and a high one. None of them costs less than the wages and spares
of the low corner plus the downtime of the high one, provided that more never adds downtime. If the high
corner misses a target that more can only help, so do they all. A box that is not ruled out is cut down to
what the leader's cost leaves room for, and then halved. This is the branch, reduce and bound of Tuy, Minoux
and Hoai-Phuong (2006), "Discrete monotonic optimization with application to a discrete location problem".

More usually helps, but not always: a spare in one group takes repairs from another, and with priorities or
teams another repairman can delay the dearest machine. So `explore` only assumes it. `prove` relies on it
where it is a theorem, and tries the other choices one by one, as far as their certain cost leaves any.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.planning.crew.search.descent import descend
from roundsman.planning.crew.search.question import Choice, Question
from roundsman.planning.crew.search.selection import Selection
from roundsman.planning.paired.trials import Figures
from roundsman.planning.ranking import EQUAL_COST, waiting_cost

_BOXES_PER_CHOICE = 10


class Allowance(NamedTuple):
    """How much may go into the boxes."""

    choices: int
    seconds: float


def explore(selection: Selection, allowance: Allowance) -> bool:
    """Look for better choices anywhere, assuming that more helps. Tell whether every box was dealt with."""
    return _Boxes(selection, [True] * len(selection.leader), allowance, is_proof=False).clear()


def prove(selection: Selection, allowance: Allowance) -> bool:
    """Tell whether exact figures rule out every choice but the leader, which may change on the way."""
    people, spares = what_surely_helps(selection.question)
    helps = [spares if number.crew is None else people for number in selection.question.numbers]
    return _Boxes(selection, helps, allowance, is_proof=True).clear()


def what_surely_helps(question: Question) -> tuple[bool, bool]:
    """Tell whether more repairmen, and whether more spares, provably never add to any group's downtime.

    With exponential repairs, and one kind of work for each crew, the plant is a closed network of queues,
    whose throughput grows with its servers and its machines (Shanthikumar and Yao, 1988, "Second-order
    properties of the throughput of a closed queueing network"). With one crew and one group it is a
    birth-death chain, for which the same holds under any calendar, by coupling.
    """
    request = question.smallest
    if not isinstance(request, RepairmanRequest) or request.simulation.horizon is not None:
        return False, False
    plant = request.plant
    kinds: dict[int, set[tuple[float, float]]] = {}
    for mode in plant.modes:
        crews = plant.qualified(mode.need.skill)
        if len(crews) > 1 or mode.need.team_size > 1 or not mode.repair_time.is_exponential:
            return False, False
        kinds.setdefault(crews[0], set()).add((mode.repair_time.mean_time, mode.need.priority))
    if plant.planned_jobs or any(len(its) > 1 for its in kinds.values()):
        return False, False
    one_group, one_crew = len(plant.groups) == 1, len(plant.crews) == 1
    has_no_shifts = request.shifts is None and not any(crew.shifts for crew in request.crews or ())
    same_hours = has_no_shifts and len({group.production for group in plant.groups}) == 1
    has_delays = any(mode.parts_delay for mode in plant.modes)
    is_known = (one_group and one_crew and not has_delays) or (same_hours and (one_group or one_crew))
    return is_known, is_known and one_group


class _Boxes:
    """The boxes that are still open, and what the choices tried so far say about them."""

    def __init__(
        self, selection: Selection, helps: Sequence[bool], allowance: Allowance, is_proof: bool
    ) -> None:
        self._selection, self._question = selection, selection.question
        self._helps, self._is_proof = np.array(helps), is_proof
        self._is_spare = np.array([number.crew is None for number in self._question.numbers])
        self._most_choices = len(selection.tried) + allowance.choices
        self._most_boxes = _BOXES_PER_CHOICE * allowance.choices
        self._deadline = selection.budget.spent + allowance.seconds
        self._noted = 0
        self._choices = np.zeros((0, len(helps)), np.int64)
        self._facts = np.zeros((0, 4))
        """For each of those choices: its least cost of downtime and of materials, and whether it surely
        misses a target on output, or one on waiting."""

    def clear(self) -> bool:
        """Deal with the boxes, the most promising first. Return False if the allowance ends first."""
        boxes = [(0.0, self._question.low, self._question.high)]
        for _ in range(self._most_boxes):
            if not boxes:
                return True
            _, low, whole = heapq.heappop(boxes)
            high = self._reduced(low, whole)
            if high is not None and (self._helps | np.equal(low, high)).all():
                if self._try(high):
                    if low == high:
                        if self._is_proof and not self._is_ruled_out(high):
                            return False
                        continue
                    if self._is_proof and self._least_materials(high):
                        self._try(low)
                    high = self._reduced(low, high)
                elif low == high or len(self._selection.tried) >= self._most_choices:
                    return False
            if high is not None:
                for corners in self._halves(low, high):
                    heapq.heappush(boxes, (self._bound(*corners), *corners))
        return False

    def _try(self, choice: Choice) -> bool:
        """Try a choice if the allowance permits, and tell whether it has been tried."""
        selection = self._selection
        if choice not in selection.tried:
            left = self._deadline - selection.budget.spent
            if len(selection.tried) >= self._most_choices or selection.budget.refuses() or left <= 0:
                return False
            leading = selection.trial(selection.leader)
            if (self._is_proof or (leading and leading.is_analytic)) and selection.seconds(choice) > left:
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

    def _halves(self, low: Choice, high: Choice) -> list[tuple[Choice, Choice]]:
        """Split a box where more is not known to help, or else where its cost spreads most."""
        if low == high:
            return [(low, high)]
        spreads = [
            (top > bottom, not helps, unit.cost * (top - bottom), top - bottom)
            for helps, unit, bottom, top in zip(self._helps, self._question.units, low, high, strict=True)
        ]
        at = spreads.index(max(spreads))
        middle = (low[at] + high[at]) // 2
        return [(low, (*high[:at], middle, *high[at + 1 :])), ((*low[:at], middle + 1, *low[at + 1 :]), high)]

    def _reduced(self, low: Choice, high: Choice) -> Choice | None:
        """Lower a box's high corner to the choices that could beat the leader; None if none could."""
        selection, question = self._selection, self._question
        best = selection.cost(selection.leader) if selection.meets_targets(selection.leader) else math.inf
        cap = question.limit_of("max_labor_cost")
        wages_left = math.inf if cap is None else cap * (1 + 1e-9) - question.wages(low)
        while True:
            bound = self._bound(low, high)
            room = best * (1 + EQUAL_COST) - bound
            can_only_tie = bound >= best * (1 - EQUAL_COST)
            size_left = question.size(selection.leader) - question.size(low) if can_only_tie else math.inf
            if bound == math.inf or room < 0 or wages_left < 0 or size_left <= 0:
                return None
            lowered = []
            for number, unit, bottom, top in zip(question.numbers, question.units, low, high, strict=True):
                money = room if number.crew is None else min(room, wages_left)
                more = min(
                    money / unit.cost if unit.cost else math.inf, size_left / min(unit.size, 1), top - bottom
                )
                lowered.append(bottom + math.floor(more))
            if tuple(lowered) == high:
                return high
            high = tuple(lowered)

    def _bound(self, low: Choice, high: Choice) -> float:
        """Give the least that a choice in a box can cost; infinite if none meets the targets."""
        self._take_note()
        choices, (downtime, materials, misses_output, misses_waiting) = self._choices, self._facts.T
        is_the_one = (choices == low) & (choices == high)
        above = np.where(self._helps, choices >= high, is_the_one)
        below = np.where(self._helps, choices <= low, is_the_one)
        produces_more = above.all(axis=1)
        # A spare adds breakdowns, so for waiting it is fewer spares that help.
        waits_less = np.where(self._is_spare, is_the_one if self._is_proof else below, above).all(axis=1)
        if misses_output[produces_more].any() or misses_waiting[waits_less].any():
            return math.inf
        least_downtime = max(downtime[produces_more].max(initial=0), self._unavoidable_downtime())
        least_materials = materials[below.all(axis=1) if self._is_proof else produces_more].max(initial=0)
        priced = self._selection.downtime_factor * least_downtime + least_materials
        return self._question.certain_cost(low) + float(priced)

    def _least_materials(self, choice: Choice) -> float:
        trial = self._selection.tried[choice]
        return self._least(trial.cost(self._selection.confidence), "materials") if trial else 0.0

    def _unavoidable_downtime(self) -> float:
        """Estimate from the leader what downtime would cost if no machine ever waited."""
        leading = self._selection.trial(self._selection.leader)
        if self._is_proof or leading is None or self._is_spare.any():
            return 0.0
        figures = leading.figures(self._selection.confidence)
        waiting = waiting_cost(self._question.smallest.downtime_costs, figures.measures)
        return self._least(leading.cost(self._selection.confidence), "downtime") - waiting

    def _take_note(self) -> None:
        """Add what the choices that were tried since the last call have shown."""
        selection = self._selection
        if self._noted == len(selection.tried):
            return
        for choice, trial in list(selection.tried.items())[self._noted :]:
            if trial is None:
                facts = [0.0, 0.0, True, False]
            elif self._is_proof and not trial.is_analytic:
                continue
            else:
                cost = trial.cost(selection.confidence)
                missed = {one.target.name for one in selection.readings(choice) if one.slack + one.margin < 0}
                costs = [self._least(cost, item) for item in ("downtime", "materials")]
                facts = [*costs, "min_availability" in missed, bool(missed & self._waiting_targets())]
            self._choices, self._facts = np.vstack([self._choices, choice]), np.vstack([self._facts, facts])
        self._noted = len(selection.tried)

    def _waiting_targets(self) -> set[str]:
        """Name the targets on waiting and work that more repairmen are taken to help."""
        if self._is_proof:
            return {"max_mean_wait"} if len(self._question.smallest.downtime_costs) == 1 else set()
        one_crew = {"max_utilization"} if (~self._is_spare).sum() == 1 else set()
        return {"max_mean_wait", "min_response_share", "min_planned_work_done", *one_crew}

    @staticmethod
    def _least(cost: Figures, item: str) -> float:
        return float((getattr(cost.measures, item) or 0.0) - (getattr(cost.margins, item, None) or 0.0))
