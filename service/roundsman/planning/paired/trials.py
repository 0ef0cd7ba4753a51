"""A trial is the evaluation of one plant among several: exact, or a run that can be lengthened.

The runs share their random numbers, and grow through the same stages, each about twice as long as the last.
Any two can then be compared over the longest stage that both have had.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation
from roundsman.models.results.measures import Cost
from roundsman.planning.evaluation import admit, evaluate
from roundsman.planning.paired.budget import Budget
from roundsman.planning.solvers import choose, is_simulator
from roundsman.simulation.statistics.batches import Estimate
from roundsman.simulation.statistics.paired import PairedRun, Pairing
from roundsman.simulation.statistics.results import Simulation, sides
from roundsman.simulation.statistics.run_control import least_periods

_SECONDS_PER_BREAKDOWN = 2e-7
_SCREENING_SHARE = 1 / 4
_SECONDS_PER_STAGE = 0.01
_EXACT_TRIALS, _SIMULATED_TRIALS = 20, 3
"""For the progress: all the work is expected to take as long as so many whole evaluations."""


class Figures(NamedTuple):
    """Measures and their margins, or differences and theirs. The margins are None if all are exact."""

    measures: Any
    margins: Any


class Trial:
    """What is known so far of how one plant performs."""

    def __init__(
        self,
        request: Request,
        result: Evaluation[Any] | None,
        run: PairedRun | None,
        seconds: float = math.inf,
    ) -> None:
        """Hold a finished `result`, or else a `run`."""
        self.request, self.run = request, run
        self.seconds = seconds
        """The estimated time of an analytic result; infinite for any other."""
        self.stage = -1
        """How many times the run has been lengthened after its first stage."""
        self.can_grow = run is not None
        """False for a finished result, and for a run that has met `max_breakdowns` or its `replications`."""
        self._result = result
        self._figures: dict[float | None, Figures] = {}
        self._own_costs: dict[float | None, Figures] = {}
        self._costs: dict[tuple[int, int, float | None], Mapping[str, Estimate]] = {}

    @property
    def is_analytic(self) -> bool:
        """Whether no chance went into its figures."""
        return self.seconds < math.inf

    @property
    def is_settled(self) -> bool:
        """Whether its margins hold, however wide they are."""
        return self.run is None or self.run.is_settled

    @property
    def is_screened(self) -> bool:
        """Whether its run is long enough to be ruled out by its margins, or to give a difference."""
        return self.run is None or self.run.periods >= _screening_periods(self.run)

    @property
    def result(self) -> Evaluation[Any]:
        """The evaluation so far."""
        if self._result is None:
            assert self.run is not None
            self._result = self.run.evaluation()
        return self._result

    def figures(self, confidence: float | None = None) -> Figures:
        """Give the figures so far, without the costly ones, and with margins at the given confidence."""
        if self.run is None:
            return Figures(self.result.measures, self.result.margins)
        if confidence not in self._figures:
            self._figures[confidence] = self.as_figures(self.run.figures(confidence))
        return self._figures[confidence]

    def cost(self, confidence: float | None = None) -> Figures:
        """Give only the `cost` among the figures so far, which is quicker."""
        if self.run is None:
            return Figures(self.result.measures.cost, self.result.margins and self.result.margins.cost)
        if confidence not in self._own_costs:
            skipped = self.run.verdict_at(self.run.periods).skipped
            self._own_costs[confidence] = cost_figures(self.cost_at(self.run.periods, skipped, confidence))
        return self._own_costs[confidence]

    def cost_at(self, periods: int, skipped: int, confidence: float | None) -> Mapping[str, Estimate]:
        """Estimate the items of the cost from a stage of the run, less its first few batches."""
        assert self.run is not None
        if (periods, skipped, confidence) not in self._costs:
            batches = self.run.batches_at(periods, skipped).at(confidence)
            simulation = self.run.simulation
            cost = simulation.cost(batches) if simulation.cost else simulation.figures(batches, False)["cost"]
            self._costs[periods, skipped, confidence] = cost
        return self._costs[periods, skipped, confidence]

    def as_figures(self, estimates: Any) -> Figures:
        """Split estimates that have the shape of this run's measures."""
        assert self.run is not None
        kind: Any = self.run.simulation.kind.model_fields["measures"].annotation
        return Figures(*map(kind.model_validate, sides(estimates)))

    def note_stage(self, is_complete: bool) -> None:
        """Take in that the run has had one more stage, or as much of it as `max_breakdowns` allowed."""
        self.stage += 1
        self.can_grow = is_complete and self.request.simulation.replications is None
        self._result, self._figures, self._own_costs = None, {}, {}


class Trials:
    """Begins and lengthens trials, and books their work."""

    def __init__(self, budget: Budget, pace: Sequence[Request] = ()) -> None:
        """The simulated requests in `pace` set the first stage. Without any, the first to be run does."""
        self.budget = budget
        self._pace = pace
        self._pairing: Pairing | None = None
        self._lengths: list[float] = []
        """The length of each stage, in periods."""

    def begin(self, request: Request) -> Trial:
        """Evaluate a seeded request exactly, or run its first stage. Raise what `evaluate` would."""
        solver = admit(request)
        if not is_simulator(solver):
            seconds = solver.seconds(request)
            self.budget.expect(_EXACT_TRIALS * seconds)
            plant: Any = request
            result = evaluate(plant, self.budget.spend(seconds))
            return Trial(request, result, None, seconds if result.method == "analytic" else math.inf)
        self.budget.spend(0.0, is_simulated=True)
        if self._pairing is None:
            self.budget.expect(_SIMULATED_TRIALS * solver.seconds(request))
            self._pairing = Pairing(_prepare, self._pace or [request])
        run = self._pairing.start(request)
        if not self._lengths:
            self._lengths.append(self._pairing.least_periods if self._pace else _screening_periods(run))
        trial = Trial(request, None, run)
        self.lengthen(trial)
        return trial

    def alone(self, request: Request) -> Evaluation[Any]:
        """Simulate a request as `evaluate` does, apart from the trials."""
        plant: Any = request
        result: Evaluation[Any] = evaluate(
            plant, self.budget.spend(choose(request).seconds(request), is_simulated=True)
        )
        return result

    def lengthen(self, trial: Trial) -> None:
        """Run the next stage of a trial that can grow."""
        assert trial.run is not None
        run, stage = trial.run, trial.stage + 1
        if stage == len(self._lengths):
            least = self._pairing.least_periods if self._pairing else 0
            self._lengths.append(least if run.periods < least < 2 * run.periods else 2 * run.periods)
        progress = self.budget.spend(self._seconds(run, self._lengths[stage]), is_simulated=True)
        trial.note_stage(run.extend(self._lengths[stage], progress))

    def finish(self, trial: Trial) -> None:
        """Lengthen a trial to its request's precision, in stages that others can follow."""
        while trial.run is not None and trial.can_grow and not trial.run.is_precise:
            run = trial.run
            if trial.stage + 1 < len(self._lengths) or run.verdict_at(run.periods).excess ** 2 > 2:
                self.lengthen(trial)
                continue
            progress = self.budget.spend(self._seconds(run, 1.5 * run.periods), is_simulated=True)
            trial.note_stage(run.finish(progress))
            if trial.can_grow:
                self._lengths.append(run.periods)

    @staticmethod
    def _seconds(run: PairedRun, periods: float) -> float:
        """Estimate the time that it takes a run to reach a length."""
        rate, options = run.simulation.run_length.breakdowns_per_period, run.simulation.request.simulation
        more = max(min(periods * rate, options.max_breakdowns) - run.periods * rate, 0)
        return _SECONDS_PER_STAGE + _SECONDS_PER_BREAKDOWN * more


def cost_figures(items: Mapping[str, Estimate]) -> Figures:
    """Split the estimates of a cost's items."""
    return Figures(*map(Cost.model_validate, sides(items)))


def is_overloaded(error: RoundsmanError) -> bool:
    """Tell whether an error says that the crew cannot keep up."""
    return error.problem.kind == "unstable"


def _screening_periods(run: PairedRun) -> float:
    """Give the shortest run with margins. It may have a quarter of the batches that an evaluation needs."""
    length, options = run.simulation.run_length, run.simulation.request.simulation
    return least_periods(length._replace(memory=length.memory * _SCREENING_SHARE), options)


def _prepare(request: Request, alongside: Sequence[Request]) -> Simulation:
    simulator: Any = choose(request)
    simulation: Simulation = simulator.prepare(request, alongside)
    return simulation
