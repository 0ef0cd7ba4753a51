"""Keep the best choice so far, and decide between it and its rivals with as little simulation as will do.

This is sequential selection on common random numbers, after Kim and Nelson (2001), "A fully sequential
procedure for indifference-zone selection in simulation". The leader and its rivals run side by side. A rival
stops as soon as the paired difference shows it to be dearer, or its own margin shows it to miss a target.
Where their boundary allows for a test at every observation, we test only when the runs have doubled, and
widen each margin to allow for those few tests. A doubt is given up once it lies in the indifference zone.

Exact figures have no margins, so for them all this comes down to comparing costs.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from roundsman.models.results.measures import items_scaled_by
from roundsman.planning.paired.budget import Budget
from roundsman.planning.paired.differences import cost_difference
from roundsman.planning.paired.trials import Figures, Trial
from roundsman.planning.search.entries import Entries
from roundsman.planning.search.moves import Moves
from roundsman.planning.search.question import Question
from roundsman.planning.search.variables import Choice

EQUAL_COST = 1e-12
"""Costs within this share of each other differ by rounding only."""
DOWNTIME_ITEMS = items_scaled_by("downtime_cost")
DOUBT_BREAKDOWNS = 10_000_000
"""If two choices still cannot be told apart after this many breakdowns, stop and warn that they are tied."""
MANY_VARIABLES = 24
"""With more, a simulated search walks only the people and equipment, and surveys the other variables."""

_PLAINLY = 2
"""A gap of this many times both costs' own margins needs no pairing to be believed."""
_NOTABLY_NEARER = 0.999


class Indifference(NamedTuple):
    """The indifference zone: the margins below which a doubt is not worth longer runs."""

    of_cost: float
    """A share of the leader's total cost."""
    of_step: float
    """A share of what the cheapest step costs. It applies where it is less, down to a fifth of `of_cost`."""
    of_target: float
    """A share of the target's scale."""


class Gap(NamedTuple):
    """What a choice costs more than the leader. The value is 0 where they differ by rounding only."""

    value: float
    margin: float

    @property
    def is_in_doubt(self) -> bool:
        """Whether either may be the cheaper."""
        return abs(self.value) < self.margin


class Selection(Entries):
    """The choices that have been tried, and the best of them."""

    def __init__(self, question: Question, budget: Budget, indifference: Indifference | None = None) -> None:
        super().__init__(question, budget)
        self.leader: Choice = question.low
        """The cheapest choice that meets the targets, or while there is none, the nearest to meeting them."""
        self.downtime_factor = 1.0
        """The search minimises the total cost as it would be with downtime so many times as dear."""
        precision = min(question.request.simulation.precision, 0.01)
        # A crew size has few rivals, so a close look at them costs little.
        of_cost = precision / 10 if question.is_staffing else precision / 4
        self.indifference = indifference or Indifference(of_cost, 100 * of_cost, of_target=precision / 5)
        self._extra_costs: dict[tuple[Choice, Choice, int], Figures] = {}
        self._has_led: set[tuple[Choice, int]] = set()

    @property
    def is_wide(self) -> bool:
        """Whether there are too many variables to simulate the moves of all at every step."""
        is_exact = not self.is_simulated and self.tried.get(self.leader) is not None
        return len(self.question.variables) > MANY_VARIABLES and not is_exact

    @property
    def focus(self) -> Sequence[int]:
        """The indices of the variables whose moves are tried at every step."""
        variables = self.question.variables
        if not self.is_wide:
            return range(len(variables))
        central = [at for at, one in enumerate(variables) if one.does_work]
        return central if len(central) <= MANY_VARIABLES else []

    @property
    def moves(self) -> Moves:
        """The moves of the variables in `focus`."""
        return self._focused_moves if self.is_wide else self.all_moves

    @cached_property
    def all_moves(self) -> Moves:
        """The moves of all variables."""
        return Moves(self.question)

    @cached_property
    def _focused_moves(self) -> Moves:
        return Moves(self.question, self.focus)

    def neighbours(self) -> list[Choice]:
        """List the choices one step from the leader, in the variables in `focus`."""
        return self.moves.neighbours(self.leader)

    def lead_with(self, choice: Choice) -> None:
        """Start a new round of the search from a choice."""
        self.leader, self._has_led = choice, set()

    def repriced(self, downtime_factor: float, budget: Budget) -> "Selection":
        """Give a selection for which downtime is so many times as dear. The two share their trials."""
        other = Selection(self.question, budget)
        other.tried, other.leader, other.downtime_factor = self.tried, self.leader, downtime_factor
        other.all_moves = self.all_moves
        return other

    def cost(self, choice: Choice) -> float:
        """Give a choice's total cost; infinite if it cannot do the work."""
        trial = self.trial(choice)
        return self._priced(*trial.cost(self.confidence)).value if trial else math.inf

    def beside_leader(self, choice: Choice) -> tuple[Trial, Trial]:
        """Give the trials of a choice and of the leader. Both must be able to do the work."""
        trial, leading = self.trial(choice), self.trial(self.leader)
        assert trial is not None
        assert leading is not None
        return trial, leading

    def extra_cost(self, choice: Choice) -> Figures:
        """Subtract each item of the leader's cost from that of a choice."""
        trial, leading = self.beside_leader(choice)
        if not (trial.run and leading.run):
            return cost_difference(trial, leading, self.confidence)
        if (key := (choice, self.leader, min(trial.stage, leading.stage))) not in self._extra_costs:
            self._extra_costs[key] = cost_difference(trial, leading, self.confidence)
        return self._extra_costs[key]

    def gap(self, choice: Choice) -> Gap:
        """Find what a choice costs more than the leader."""
        trial, leading = self.beside_leader(choice)
        own, best = (self._priced(*one.cost(self.confidence)) for one in (trial, leading))
        gap = Gap(own.value - best.value, math.hypot(own.margin, best.margin))
        if (
            trial.run
            and leading.run
            and (trial.stage != leading.stage or abs(gap.value) < _PLAINLY * gap.margin)
        ):
            gap = self._priced(*self.extra_cost(choice))
        return gap._replace(value=0.0) if abs(gap.value) <= EQUAL_COST * best.value else gap

    def may_lead(self, choice: Choice) -> bool:
        """Tell whether a choice is within the bounds, and is not ruled out by its wages alone."""
        question = self.question
        return question.allows(choice) and (
            question.is_affordable(choice) or not question.is_affordable(self.leader)
        )

    def challenge(self, choice: Choice) -> bool:
        """Let a choice catch up with the leader's run unless ruled out first; tell if it took the lead."""
        if choice == self.leader or not self.may_lead(choice):
            return False
        if choice not in self.tried and self.budget.refuses():
            return False
        while self.is_behind(choice) and self._is_undecided(choice) and self.lengthen([choice]):
            pass
        # Estimates need not rank alike from every side, so a choice leads only once with the same figures.
        turn = choice, self.stages
        if not self.is_better(choice) or turn in self._has_led:
            return False
        self._has_led.add(turn)
        self.leader = choice
        return True

    def catch_up(self, choices: Iterable[Choice]) -> None:
        """Run the undecided among some choices side by side, until they are as long as the leader's run."""
        behind = [one for one in choices if self.may_lead(one)]
        while self.lengthen(
            behind := [one for one in behind if self.is_behind(one) and self._is_undecided(one)]
        ):
            pass

    def is_behind(self, choice: Choice) -> bool:
        """Tell whether a choice's run is shorter than the leader's."""
        trial, leading = self.trial(choice), self.trial(self.leader)
        return bool(trial and leading and 0 <= trial.stage < leading.stage)

    def standing(self, choice: Choice) -> tuple[float, float, float]:
        """Rank a choice among others, the best first: by how far it misses the targets, its cost and size."""
        if not self.tried.get(choice):
            return math.inf, math.inf, -self.question.capacity(choice)
        cost = self.gap(choice).value if self.trial(self.leader) else self.cost(choice)
        return self.shortfall(choice), cost, self.question.size(choice)

    def is_better(self, choice: Choice) -> bool:
        """Tell whether a choice should lead, by the figures so far."""
        size, capacity = self.question.size, self.question.capacity
        if self.trial(self.leader) is None:
            return self.trial(choice) is not None or capacity(choice) > capacity(self.leader)
        if not self.meets_targets(self.leader):
            return self.shortfall(choice) < _NOTABLY_NEARER * self.shortfall(self.leader)
        if not self.meets_targets(choice):
            return False
        return (self.gap(choice).value, size(choice)) < (0, size(self.leader))

    def is_contender(self, choice: Choice) -> bool:
        """Tell whether a choice may yet prove better than the leader."""
        if self.slack(choice, benefit=1) < 0:
            return False
        if not self.meets_targets(self.leader):
            return True
        gap = self.gap(choice)
        is_smaller = self.question.size(choice) < self.question.size(self.leader)
        return gap.value < gap.margin or (gap.value == 0 and is_smaller)

    def settle_doubts(self, rivals: Iterable[Choice]) -> bool:
        """Run one more stage of the leader and of the rivals that are in doubt; tell if any was run."""
        close = [one for one in rivals if one != self.leader and self.is_contender(one)]
        wanted = [one for one in (self.leader, *close) if self._needs_own_run(one)]
        for choice in close:
            if self.meets_targets(self.leader) and self._is_too_close(choice):
                wanted += self.shorter_of_pair(choice)
        return self.lengthen(filter(self._has_room, wanted))

    def shorter_of_pair(self, choice: Choice) -> list[Choice]:
        """Of a choice and the leader, list those whose runs are the shorter, provided that they can grow."""
        runs = {one: its for one in (choice, self.leader) if (its := self.trial(one)) and not its.is_analytic}
        shortest = min((trial.stage for trial in runs.values()), default=0)
        behind = {one: trial for one, trial in runs.items() if trial.stage == shortest}
        return list(behind) if all(trial.can_grow for trial in behind.values()) else []

    @property
    def negligible(self) -> float:
        """The difference in cost that lies within the indifference zone."""
        zone, cost = self.indifference, self.cost(self.leader)
        steps = [one.cost for one in self.question.variables if one.kind == "people" and one.cost]
        step = math.inf if self.question.per_unit else min(steps, default=math.inf)
        return min(zone.of_cost * cost, max(zone.of_step * step, zone.of_cost * cost / 5))

    def _has_room(self, choice: Choice) -> bool:
        """Tell whether a run may still be doubled for a doubt. A looser precision allows less."""
        trial = self.tried[choice]
        return (
            trial is not None
            and trial.breakdowns < DOUBT_BREAKDOWNS * 0.01 / trial.request.simulation.precision
        )

    def _needs_own_run(self, choice: Choice) -> bool:
        """Tell whether a choice's run is too short to judge it by, or leaves a target in doubt."""
        trial = self.trial(choice)
        if trial is None or not trial.can_grow or self.slack(choice, benefit=1) < 0:
            return False
        least = self.indifference.of_target
        if not trial.is_screened:
            return True
        if self.is_wide and choice != self.leader:
            return False
        return any(one.is_in_doubt and one.margin > least for one in self.readings(choice))

    def _is_undecided(self, choice: Choice) -> bool:
        """Tell whether a contender is ahead, or in a doubt that is worth a longer run."""
        if not self.is_contender(choice):
            return False
        if not self.meets_targets(self.leader) or self._needs_own_run(choice):
            return True
        return self._is_too_close(choice) or self.is_better(choice)

    def _is_too_close(self, choice: Choice) -> bool:
        """Tell whether a doubt about the cost is worth a longer run.

        Except in staffing, it is so only if the choice may be cheaper by more than is negligible.
        """
        gap = self.gap(choice)
        lead = max(gap.value, 0) * (not self.question.is_staffing)
        return gap.is_in_doubt and gap.margin - lead > self.negligible

    def _priced(self, cost: Any, margins: Any) -> Gap:
        value = cost.total + (self.downtime_factor - 1) * downtime_of(cost)
        return Gap(value, (margins and margins.total) or 0.0)


def downtime_of(cost: Any) -> float:
    """Add up the items of a cost that `holds_while.downtime_cost` scales."""
    return sum(getattr(cost, item) or 0.0 for item in DOWNTIME_ITEMS)
