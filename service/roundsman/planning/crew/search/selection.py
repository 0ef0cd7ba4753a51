"""Keep the best choice so far, and decide between it and its rivals with as little simulation as will do.

This is sequential selection on common random numbers, after Kim and Nelson (2001), "A fully sequential
procedure for indifference-zone selection in simulation". The leader and its rivals run side by side. A rival
stops as soon as the paired difference shows it to be dearer, or its own margin shows it to miss a target.
Where their boundary allows for a look at every observation, we look only when the runs have doubled, and
widen each margin to allow for those few looks. A doubt is given up once its margin is too small to matter.

Exact figures have no margins, so for them all this comes down to comparing costs.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from roundsman.models.problems import RoundsmanError
from roundsman.planning.crew.search.question import Choice, Filled, Question
from roundsman.planning.evaluation import admit
from roundsman.planning.paired.budget import Budget
from roundsman.planning.paired.differences import cost_difference
from roundsman.planning.paired.trials import Figures, Trial, Trials, is_overloaded
from roundsman.planning.ranking import EQUAL_COST
from roundsman.planning.solvers import is_simulator
from roundsman.planning.targets import Reading, least_slack, readings

_LOOKS = 5
"""The chance of ruling a choice out wrongly at one look is the request's, divided by this."""
_PLAINLY = 2
"""A gap of this many times both costs' own margins needs no pairing to be believed."""
_LEAST_OF_COST = 1e-4
"""However cheap a step is, costs are told apart to no less than this share."""
_DOUBT_BREAKDOWNS = 10_000_000
"""A doubt that outlasts a run of this length becomes a warning. A coarser precision allows less."""
_NOTABLY_NEARER = 0.999
_SECONDS_PER_CHOICE = 3e-4


class Indifference(NamedTuple):
    """The margins below which a doubt is not worth longer runs."""

    of_cost: float
    """A share of the leader's total cost."""
    of_step: float
    """A share of what the cheapest step costs, which applies where it is less, as in a large plant."""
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


class Selection:
    """The choices that have been tried, and the best of them."""

    def __init__(self, question: Question, budget: Budget, indifference: Indifference | None = None) -> None:
        self.question, self.budget = question, budget
        self.trials = Trials(budget)
        self.tried: dict[Choice, Trial | None] = {}
        """Each choice's trial; None if its crew cannot do the work or cannot keep up."""
        self.leader: Choice = question.low
        """The cheapest choice that meets the targets, or while there is none, the nearest to meeting them."""
        self.downtime_factor = 1.0
        """The search minimises the total cost as it would be with downtime so many times as dear."""
        self.stages = 0
        """The number of times that any run was lengthened."""
        options = question.request.simulation
        precision = min(options.precision, 0.01)
        # One crew is run to its precision anyway, beside which a close look at its rivals costs little.
        of_cost = precision / 10 if len(question.numbers) == 1 else precision / 2
        self.indifference = indifference or Indifference(
            of_cost, of_step=50 * of_cost, of_target=precision / 5
        )
        self.confidence = 1 - (1 - options.confidence) / _LOOKS
        self._readings: dict[tuple[Choice, int], list[Reading]] = {}
        self._extra_costs: dict[tuple[Choice, Choice, int], Figures] = {}
        self._has_led: set[tuple[Choice, int]] = set()

    def trial(self, choice: Choice) -> Trial | None:
        """Evaluate a choice, or run its first stage, unless that has been done."""
        if choice not in self.tried:
            request = self.question.filled(choice)
            with self._dropping_if_overloaded(choice):
                self.tried[choice] = self._begin(request) if self.question.can_do_the_work(request) else None
        return self.tried[choice]

    def seconds(self, choice: Choice) -> float:
        """Estimate the time of an exact evaluation that is still to do; infinite if there can be none."""
        if choice in self.tried:
            trial = self.tried[choice]
            return 0.0 if trial is None or trial.is_analytic else math.inf
        request = self.question.filled(choice)
        if not self.question.can_do_the_work(request):
            return 0.0
        try:
            solver = admit(request)
        except RoundsmanError as error:
            return 0.0 if is_overloaded(error) else math.inf
        return math.inf if is_simulator(solver) else solver.seconds(request) + _SECONDS_PER_CHOICE

    def lengthen(self, choice: Choice) -> bool:
        """Run a choice's next stage. Return False if it has none, or the budget is spent."""
        trial = self.trial(choice)
        if trial is None or not trial.can_grow or self.budget.refuses():
            return False
        with self._dropping_if_overloaded(choice):
            self.trials.lengthen(trial)
        self.stages += 1
        return True

    def lengthen_pair(self, choice: Choice) -> bool:
        """Narrow the difference between a choice and the leader by one stage, if that can be done."""
        behind = self._behind(choice)
        return 0 < sum(map(self.lengthen, behind)) == len(behind)

    def catch_up(self, choice: Choice) -> bool:
        """Run one more stage of a choice if its run is shorter than the leader's; tell whether it was."""
        return self._stage(choice) < self._stage(self.leader) and self.lengthen(choice)

    def finish(self, choice: Choice) -> None:
        """Run a choice on to the request's precision."""
        if trial := self.trial(choice):
            stage = trial.stage
            with self._dropping_if_overloaded(choice):
                self.trials.finish(trial)
            self.stages += trial.stage - stage

    def readings(self, choice: Choice) -> list[Reading]:
        """Hold a choice's figures against the targets."""
        trial = self.trial(choice)
        if trial is None or not self.question.targets:
            return []
        if (choice, trial.stage) not in self._readings:
            found = readings(self.question.targets, *trial.figures(self.confidence))
            self._readings[choice, trial.stage] = found
        return self._readings[choice, trial.stage]

    def slack(self, choice: Choice, benefit: float = 0) -> float:
        """Give the slack of a choice's tightest target, with its figures bettered by `benefit` margins."""
        return least_slack(self.readings(choice), benefit) if self.trial(choice) else -math.inf

    def meets_targets(self, choice: Choice) -> bool:
        """Tell whether a choice can do the work, and as far as is known meets every target."""
        return self.slack(choice) >= 0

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
        stage = min((one.stage for one in (trial, leading) if one.run), default=-1)
        if (key := (choice, self.leader, stage)) not in self._extra_costs:
            self._extra_costs[key] = cost_difference(trial, leading, self.confidence)
        return self._extra_costs[key]

    def gap(self, choice: Choice) -> Gap:
        """Find what a choice costs more than the leader."""
        trial, leading = self.beside_leader(choice)
        own, best = (self._priced(*one.cost(self.confidence)) for one in (trial, leading))
        gap = Gap(own.value - best.value, math.hypot(own.margin, best.margin))
        if trial.run and leading.run and abs(gap.value) < _PLAINLY * gap.margin:
            gap = self._priced(*self.extra_cost(choice))
        return gap._replace(value=0.0) if abs(gap.value) <= EQUAL_COST * best.value else gap

    def challenge(self, choice: Choice) -> bool:
        """Let a choice catch up with the leader's run unless ruled out first; tell if it took the lead."""
        if choice == self.leader or not self.question.allows(choice):
            return False
        if self.question.is_affordable(self.leader) and not self.question.is_affordable(choice):
            return False
        if choice not in self.tried and self.budget.refuses():
            return False
        while self._stage(self.leader) > 0 and self._is_undecided(choice) and self.catch_up(choice):
            pass
        # Estimates need not rank alike from every side, so a choice leads only once with the same figures.
        turn = choice, self.stages
        if not self.is_better(choice) or turn in self._has_led:
            return False
        self._has_led.add(turn)
        self.leader = choice
        return True

    def lead_with(self, choice: Choice) -> None:
        """Start a new round of the search from a choice."""
        self.leader, self._has_led = choice, set()

    def repriced(self, downtime_factor: float, budget: Budget) -> "Selection":
        """Give a selection for which downtime is so many times as dear. The two share their trials."""
        other = Selection(self.question, budget)
        other.tried, other.leader, other.downtime_factor = self.tried, self.leader, downtime_factor
        return other

    def is_better(self, choice: Choice) -> bool:
        """Tell whether a choice should lead, by the figures so far."""
        size = self.question.size
        if self.trial(self.leader) is None:
            return self.trial(choice) is not None or size(choice) > size(self.leader)
        if not self.meets_targets(self.leader):
            return self._shortfall(choice) < _NOTABLY_NEARER * self._shortfall(self.leader)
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

    def settle_doubts(self, rivals: list[Choice]) -> bool:
        """Run one more stage of the leader and of the rivals that are in doubt; tell if any was run."""
        close = [one for one in rivals if one != self.leader and self.is_contender(one)]
        wanted = [one for one in (self.leader, *close) if self._needs_own_run(one)]
        for choice in close:
            if self.meets_targets(self.leader) and self._is_too_close(choice):
                wanted += self._behind(choice)
        return sum(self.lengthen(choice) for choice in dict.fromkeys(wanted) if self._has_room(choice)) > 0

    def _has_room(self, choice: Choice) -> bool:
        """Tell whether a run may still be doubled for a doubt. Only the leader must settle in any case."""
        trial = self.tried[choice]
        if trial is None or trial.run is None:
            return False
        effort = trial.run.periods * trial.run.simulation.run_length.breakdowns_per_period
        most = _DOUBT_BREAKDOWNS * 0.01 / trial.request.simulation.precision
        return effort < most or (choice == self.leader and not trial.is_settled)

    def _behind(self, choice: Choice) -> list[Choice]:
        """Of a choice and the leader, list those whose runs are the shorter, provided that they can grow."""
        runs = {one: trial for one in (choice, self.leader) if (trial := self.trial(one)) and trial.run}
        shortest = min((trial.stage for trial in runs.values()), default=0)
        behind = {one: trial for one, trial in runs.items() if trial.stage == shortest}
        return list(behind) if all(trial.can_grow for trial in behind.values()) else []

    def _needs_own_run(self, choice: Choice) -> bool:
        trial = self.trial(choice)
        if trial is None or not trial.can_grow:
            return False
        least = self.indifference.of_target
        if not trial.is_settled:
            return self.slack(choice, benefit=1) >= 0
        in_doubt = any(one.is_in_doubt and one.margin > least for one in self.readings(choice))
        return in_doubt and self.slack(choice, benefit=1) >= 0

    def _is_undecided(self, choice: Choice) -> bool:
        """Tell whether a contender is ahead, or in a doubt that is worth a longer run."""
        if not self.is_contender(choice):
            return False
        if not self.meets_targets(self.leader) or self._needs_own_run(choice):
            return True
        return self._is_too_close(choice) or self.is_better(choice)

    def _is_too_close(self, choice: Choice) -> bool:
        gap = self.gap(choice)
        if not gap.is_in_doubt:
            return False
        cost = self.cost(self.leader)
        step = min((unit.cost for unit in self.question.units if unit.cost), default=math.inf)
        return gap.margin > min(
            self.indifference.of_cost * cost, max(self.indifference.of_step * step, _LEAST_OF_COST * cost)
        )

    def _shortfall(self, choice: Choice) -> float:
        if self.trial(choice) is None:
            return math.inf
        return math.fsum(max(-one.slack, 0) for one in self.readings(choice))

    def _stage(self, choice: Choice) -> int:
        trial = self.trial(choice)
        return trial.stage if trial else -1

    def _priced(self, cost: Any, margins: Any) -> Gap:
        value = cost.total + (self.downtime_factor - 1) * cost.downtime
        return Gap(value, (margins and margins.total) or 0.0)

    def _begin(self, request: Filled) -> Trial:
        """Begin a trial, and refuse a solver that lacks a figure which has a target."""
        trial = self.trials.begin(request)
        if trial.is_analytic and self.question.targets:
            for reading in readings(self.question.targets, *trial.figures()):
                if not reading.is_known:
                    detail = (
                        f"The solver for this plant ({trial.result.algorithm}) does not give the figure that "
                        "this target limits. Set `method` to `simulation`."
                    )
                    raise RoundsmanError.of("no-solver", detail, reading.pointer)
        return trial

    @contextmanager
    def _dropping_if_overloaded(self, choice: Choice) -> Iterator[None]:
        """Note a choice whose crew cannot keep up, and let any other error name the choice."""
        try:
            yield
        except RoundsmanError as error:
            if not is_overloaded(error):
                raise self.question.blamed(error, choice) from None
            self.tried[choice] = None
