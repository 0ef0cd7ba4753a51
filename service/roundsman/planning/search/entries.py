"""The choices that a search has tried: their trials, and how those stand to the targets."""

import math
from collections.abc import Iterable

from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import admit
from roundsman.planning.paired.budget import Budget
from roundsman.planning.paired.trials import Piecewise, Trial, Trials, is_overloaded
from roundsman.planning.search.question import Question
from roundsman.planning.search.variables import Choice
from roundsman.planning.solvers import is_simulator
from roundsman.planning.targets import Reading, least_slack, readings

AT_A_TIME = 16
"""So many trials are begun together. It is fixed, so that no result depends on the number of cores."""

_INTERIM_TESTS = 5
"""Bonferroni correction: the request's error probability is split over this many interim tests."""
_SECONDS_PER_CHOICE = 3e-4


class Entries:
    """The trials of a question's choices. Each is begun when it is first needed."""

    def __init__(self, question: Question, budget: Budget) -> None:
        self.question, self.budget = question, budget
        self.trials = Trials(budget, per_unit=question.per_unit)
        self.tried: dict[Choice, Trial | None] = {}
        """Each choice's trial; None if it is invalid, or its crew cannot do the work or keep up."""
        self.stages = 0
        """The number of times that any run was lengthened."""
        self.is_simulated = False
        """Whether any trial has been simulated."""
        self.confidence = 1 - (1 - question.request.simulation.confidence) / _INTERIM_TESTS
        self._readings: dict[tuple[Choice, int], list[Reading]] = {}

    def trial(self, choice: Choice) -> Trial | None:
        """Evaluate a choice, or run its first stage, unless that has been done."""
        if choice not in self.tried:
            self._begin([choice])
        return self.tried[choice]

    def try_all(self, choices: Iterable[Choice]) -> None:
        """Begin the trials of some choices side by side, as far as the budget lasts."""
        new = [choice for choice in dict.fromkeys(choices) if choice not in self.tried]
        while new and not self.budget.refuses():
            self._begin(new[:AT_A_TIME])
            del new[:AT_A_TIME]

    def lengthen(self, choices: Iterable[Choice]) -> bool:
        """Run the next stage of some choices side by side. Tell whether any was run."""
        growing = {one: trial for one in choices if (trial := self.trial(one)) and trial.can_grow}
        if not growing or self.budget.refuses():
            return False
        for choice in growing:
            self.readings(choice)
        for choice, error in zip(growing, self.trials.lengthen_all(list(growing.values())), strict=True):
            if error:
                self._drop(choice, error)
        self.stages += len(growing)
        return True

    def seconds(self, choice: Choice) -> float:
        """Estimate the time of an exact evaluation that is still to do; infinite if there can be none."""
        if choice in self.tried:
            trial = self.tried[choice]
            return 0.0 if trial is None or trial.is_analytic else math.inf
        try:
            if (plant := self.question.plant(choice)) is None:
                return 0.0
            if isinstance(plant, Piecewise):
                return plant.seconds(0)
            solver = admit(plant)
        except RoundsmanError as error:
            return 0.0 if is_overloaded(error) else math.inf
        return math.inf if is_simulator(solver) else solver.seconds(plant) + _SECONDS_PER_CHOICE

    def readings(self, choice: Choice, stage: int | None = None) -> list[Reading]:
        """Hold a choice's figures against the targets: as they are, or as they were at an earlier stage."""
        trial = self.trial(choice)
        if trial is None or not self.question.targets:
            return []
        if (choice, trial.stage) not in self._readings:
            found = readings(self.question.targets, *trial.figures(self.confidence))
            self._readings[choice, trial.stage] = found
        earlier = None if stage is None else self._readings.get((choice, stage))
        return earlier or self._readings[choice, trial.stage]

    def slack(self, choice: Choice, benefit: float = 0) -> float:
        """Give the slack of a choice's tightest target, with its figures bettered by `benefit` margins."""
        return least_slack(self.readings(choice), benefit) if self.trial(choice) else -math.inf

    def meets_targets(self, choice: Choice) -> bool:
        """Tell whether a choice can do the work, and as far as is known meets every target."""
        return self.slack(choice) >= 0

    def shortfall(self, choice: Choice) -> float:
        """Add up how far a choice misses the targets; infinite if it cannot do the work."""
        if self.trial(choice) is None:
            return math.inf
        return math.fsum(max(-one.slack, 0) for one in self.readings(choice))

    def _begin(self, choices: list[Choice]) -> None:
        plants = {choice: plant for choice in choices if (plant := self.question.plant(choice)) is not None}
        begun = self.trials.begin_all(list(plants.values()))
        self.tried.update(dict.fromkeys(choices))
        for choice, trial in zip(plants, begun, strict=True):
            if isinstance(trial, RoundsmanError):
                self._drop(choice, trial)
            elif not self.question.per_unit or trial.cost(self.confidence).measures.total is not None:
                self.tried[choice] = trial
                self.is_simulated |= not trial.is_analytic
                self._check_targets_can_be_read(choice, trial)

    def _check_targets_can_be_read(self, choice: Choice, trial: Trial) -> None:
        for reading in self.readings(choice) if trial.is_analytic else ():
            if not reading.is_known:
                detail = (
                    f"The solver for this plant ({trial.result.algorithm}) does not give the figure that "
                    "this target limits. Set `method` to `simulation`."
                )
                self._drop(choice, RoundsmanError.of("no-solver", detail, reading.pointer))

    def _drop(self, choice: Choice, error: RoundsmanError) -> None:
        """Note a choice whose crew cannot keep up, and raise any other error with the choice named."""
        if not is_overloaded(error):
            del self.tried[choice]
            raise self.question.blamed(error, choice) from None
        self.tried[choice] = None
