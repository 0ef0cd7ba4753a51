"""A trial is the evaluation of one plant among several: exact, or a run that can be lengthened.

The runs use common random numbers, and grow through the same stages, each about twice as long as the last.
Any two can then be compared over the longest stage that both have had.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from roundsman.models.base import Progress
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation
from roundsman.models.results.measures import Cost
from roundsman.planning.evaluation import admit, evaluate
from roundsman.planning.paired.budget import Budget, Task
from roundsman.planning.solvers import choose, is_simulator
from roundsman.simulation.statistics.batches import Batches, Estimate
from roundsman.simulation.statistics.paired import PairedRun, Pairing
from roundsman.simulation.statistics.results import Simulation, sides
from roundsman.simulation.statistics.run_control import (
    FEWEST_BATCHES,
    RunLength,
    first_batch_periods,
    least_periods,
)

_SECONDS_PER_BREAKDOWN = 4e-7
_SECONDS_PER_STAGE = 0.01
_SCREENING_SHARES = 1 / 64, 1 / 4
"""The least and the most of an evaluation's shortest run that a screening run takes."""
_SCREENING_BREAKDOWNS = 50_000
"""Between those shares, a screening run has this many breakdowns."""


class Figures(NamedTuple):
    """Measures and their margins, or differences and theirs. The margins are None if all are exact."""

    measures: Any
    margins: Any


class Piecewise(NamedTuple):
    """A plant that is evaluated piece by piece, such as a hall in zones, and so cannot be paired.

    Both functions take a stage, from 0. Each later stage evaluates the plant again, more precisely.
    """

    request: Request
    seconds: Callable[[int], float]
    evaluate: Callable[[int, Progress], Evaluation[Any]]
    last_stage: int


Candidate: TypeAlias = Request | Piecewise


class Trial:
    """What is known so far of how one plant performs."""

    def __init__(self, plant: Candidate, run: PairedRun | None = None, per_unit: bool = False) -> None:
        """With `per_unit`, `cost` gives each item over the throughput."""
        self.plant, self.run = plant, run
        self.request = plant.request if isinstance(plant, Piecewise) else plant
        self.seconds = math.inf
        """The estimated time of an analytic result; infinite for any other."""
        self.stage = -1
        """How many times a simulation has been lengthened after its first stage."""
        self.can_grow = run is not None
        """False for an exact result, and for a run that has met `max_breakdowns` or its `replications`."""
        self.is_confirmed = False
        """Whether it counts as precise because its cost and targets are known."""
        self._per_unit = per_unit
        self._result: Evaluation[Any] | None = None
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
    def is_precise(self) -> bool:
        """Whether it is as precise as `evaluate` would make it."""
        return self.run is None or self.run.is_precise

    @property
    def is_screened(self) -> bool:
        """Whether its run is long enough to be ruled out by its margins, or to give a difference."""
        return self.run is None or self.run.periods >= _screening_periods(self.run)

    @property
    def breakdowns(self) -> float:
        """The length of its simulation so far. Other events count too, where they outnumber breakdowns."""
        if self.run is not None:
            return self.run.periods * self.run.simulation.run_length.breakdowns_per_period
        return self.result.simulation.breakdowns if self.result.simulation else 0.0

    @property
    def result(self) -> Evaluation[Any]:
        """The evaluation so far."""
        if self._result is None:
            assert self.run is not None
            self._result = self.run.evaluation(self.is_confirmed)
        return self._result

    def figures(self, confidence: float | None = None) -> Figures:
        """Give the figures so far, without the costly ones, and with margins at the given confidence."""
        if self.run is None:
            return Figures(self.result.measures, self.result.margins)
        if confidence not in self._figures:
            self._figures[confidence] = self.as_figures(self.run.figures(confidence))
        return self._figures[confidence]

    def cost(self, confidence: float | None = None) -> Figures:
        """Give only the `cost` among the figures so far, which is quicker. It is null per unit of nothing."""
        if self.run is None:
            sides = self.result.measures, self.result.margins
            costs = [side and side.cost for side in sides]
            if self._per_unit:
                costs = [cost and _divided(cost, self.result.measures.throughput) for cost in costs]
            return Figures(*costs)
        if confidence not in self._own_costs:
            skipped = self.run.verdict_at(self.run.periods).skipped
            self._own_costs[confidence] = cost_figures(self.cost_at(self.run.periods, skipped, confidence))
        return self._own_costs[confidence]

    def cost_at(self, periods: int, skipped: int, confidence: float | None) -> Mapping[str, Estimate]:
        """Estimate the items of the cost from a stage of the run, less its first few batches."""
        assert self.run is not None
        if (key := (periods, skipped, confidence)) not in self._costs:
            batches, simulation = self.run.batches_at(periods, skipped).at(confidence), self.run.simulation
            if simulation.cost and not self._per_unit:
                self._costs[key] = simulation.cost(batches)
            else:
                figures = simulation.figures(batches, False)
                self._costs[key] = _per_unit(figures, batches) if self._per_unit else figures["cost"]
        return self._costs[key]

    def as_figures(self, estimates: Any) -> Figures:
        """Split estimates that have the shape of this run's measures."""
        assert self.run is not None
        kind: Any = self.run.simulation.kind.model_fields["measures"].annotation
        return Figures(*map(kind.model_validate, sides(estimates)))

    def seconds_to(self, periods: float) -> float:
        """Estimate the time that it takes the run to reach a length."""
        assert self.run is not None
        wanted = periods * self.run.simulation.run_length.breakdowns_per_period
        more = max(min(wanted, self.request.simulation.max_breakdowns) - self.breakdowns, 0)
        return _SECONDS_PER_STAGE + _SECONDS_PER_BREAKDOWN * more

    def run_to(self, periods: float) -> Task:
        """Make the task of lengthening the run."""

        def work(progress: Progress) -> None:
            assert self.run is not None
            is_complete = self.run.extend(periods, progress)
            self.stage += 1
            self.can_grow = is_complete and self.request.simulation.replications is None
            self._result, self._figures, self._own_costs = None, {}, {}

        return Task(self.seconds_to(periods), work, is_simulated=True)

    def evaluate_whole(self, seconds: float) -> Task:
        """Make the task of evaluating a plant that has no run: for the first time, or more precisely."""

        def work(progress: Progress) -> None:
            plant: Any = self.plant
            is_piecewise, stage = isinstance(plant, Piecewise), self.stage + 1
            result = plant.evaluate(stage, progress) if is_piecewise else evaluate(plant, progress)
            self._result, report = result, result.simulation
            if report is None:
                self.seconds = seconds
            elif is_piecewise:
                self.stage, self.can_grow = stage, report.precision_reached and stage < plant.last_stage

        return Task(seconds, work)

    def confirm(self) -> None:
        """Let the result say that its precision was reached."""
        if self.run is not None:
            self.is_confirmed, self._result = True, None


class Trials:
    """Begins and lengthens trials, side by side where it can, and books their work."""

    def __init__(self, budget: Budget, pace: Sequence[Request] = (), per_unit: bool = False) -> None:
        """The simulated requests in `pace` set the first stage. Without any, it is a screening run."""
        self.budget = budget
        self._pace, self._per_unit = pace, per_unit
        self._pairing: Pairing | None = None
        self._lengths: list[float] = []
        """The length of each stage, in periods."""

    def begin(self, request: Request) -> Trial:
        """Evaluate a seeded request exactly, or run its first stage. Raise what `evaluate` would."""
        (trial,) = self.begin_all([request])
        if isinstance(trial, RoundsmanError):
            raise trial
        return trial

    def begin_all(self, plants: Sequence[Candidate]) -> list[Trial | RoundsmanError]:
        """Begin a trial of each plant, or give the error that `evaluate` would raise."""
        trials: list[Trial | RoundsmanError] = []
        tasks = {}
        for index, plant in enumerate(plants):
            try:
                trial, tasks[index] = self._prepared(plant)
                trials.append(trial)
            except RoundsmanError as error:
                trials.append(error)
        errors = dict(zip(tasks, self._run(list(tasks.values()), plants), strict=True))
        return [errors.get(index) or trial for index, trial in enumerate(trials)]

    def lengthen(self, trial: Trial) -> None:
        """Run the next stage of a trial that can grow."""
        if error := self.lengthen_all([trial])[0]:
            raise error

    def lengthen_all(self, trials: Sequence[Trial]) -> list[RoundsmanError | None]:
        """Run the next stage of some trials that can grow, and give the error of each that fails."""
        return self._run([self._next_stage(trial) for trial in trials], [trial.plant for trial in trials])

    def _run(self, tasks: list[Task], plants: Sequence[Candidate]) -> list[RoundsmanError | None]:
        if any(isinstance(plant, Piecewise) for plant in plants):  # They share their pieces, so take turns.
            return [error for task in tasks for error in self.budget.run([task])]
        return self.budget.run(tasks) if tasks else []

    def _prepared(self, plant: Candidate) -> tuple[Trial, Task]:
        """Make a trial, and the task of its first stage."""
        trial = Trial(plant, per_unit=self._per_unit)
        if isinstance(plant, Piecewise):
            return trial, trial.evaluate_whole(plant.seconds(0))
        if not is_simulator(solver := admit(plant)):
            return trial, trial.evaluate_whole(solver.seconds(plant))
        self.budget.spend(0.0, is_simulated=True)
        if self._pairing is None:
            self._pairing = Pairing(_prepare, self._pace or [plant], None if self._pace else _screening)
        run = self._pairing.start(plant)
        if not self._lengths:
            self._lengths.append(self._pairing.least_periods if self._pace else _screening_periods(run))
        trial = Trial(plant, run, self._per_unit)
        return trial, self._next_stage(trial)

    def _next_stage(self, trial: Trial) -> Task:
        run, stage = trial.run, trial.stage + 1
        if run is None:
            assert isinstance(trial.plant, Piecewise)
            return trial.evaluate_whole(trial.plant.seconds(stage))
        if stage == len(self._lengths):
            least = self._pairing.least_periods if self._pairing else 0
            self._lengths.append(least if run.periods < least < 2 * run.periods else 2 * run.periods)
        return trial.run_to(self._lengths[stage])


def lone_trial(request: Request, per_unit: bool = False) -> Trial:
    """Set up a run that keeps step with no other, which is quicker. It has not started."""
    simulation = _prepare(request, ())
    run = PairedRun(simulation, first_batch_periods(simulation.run_length, request.simulation))
    return Trial(request, run, per_unit)


def settling_periods(trial: Trial) -> float:
    """Give the shortest length at which a trial's run could count as an evaluation."""
    assert trial.run is not None
    return least_periods(trial.run.simulation.run_length, trial.request.simulation)


def cost_figures(items: Mapping[str, Estimate]) -> Figures:
    """Split the estimates of a cost's items."""
    return Figures(*map(Cost.model_validate, sides(items)))


def is_overloaded(error: RoundsmanError) -> bool:
    """Tell whether an error says that the crew cannot keep up."""
    return error.problem.kind == "unstable"


def _divided(cost: Cost, throughput: float | None) -> Cost:
    return Cost(**{name: item / throughput for name, item in cost if throughput and item is not None})


def _per_unit(figures: Mapping[str, Any], batches: Batches) -> dict[str, Estimate]:
    """Divide each item of the cost by the throughput. The errors follow by the delta method."""
    output: Estimate = figures["throughput"]
    each = 1 / output.value if output.value > 0 else math.nan

    def divided(item: Estimate) -> Estimate:
        error = batches.difference(item.scaled(each), output.scaled(item.value * each * each))
        return Estimate(item.value * each, error.margin, error.residuals)

    return {name: divided(item) for name, item in figures["cost"].items()}


def _screening(length: RunLength) -> RunLength:
    """Shorten a run to what will do for screening, where all choices start alike and only differences count.

    An evaluation lasts for `FEWEST_BATCHES` relaxation times. A large plant sees enough in one.
    """
    least, most = _SCREENING_SHARES
    whole = FEWEST_BATCHES * max(length.memory, 1) * length.breakdowns_per_period
    return length._replace(memory=length.memory * min(max(_SCREENING_BREAKDOWNS / whole, least), most))


def _screening_periods(run: PairedRun) -> float:
    """Give the length of a screening run. Long periods, such as weeks, may be fewer than `FEWEST_BATCHES`."""
    length, options = _screening(run.simulation.run_length), run.simulation.request.simulation
    periods = least_periods(length, options)
    if options.horizon is not None or periods > FEWEST_BATCHES:
        return periods
    breakdowns = max(_SCREENING_BREAKDOWNS, length.tail_breakdowns)
    least = max(FEWEST_BATCHES * max(length.memory, 1 / 4), breakdowns / length.breakdowns_per_period)
    return min(periods, least)


def _prepare(request: Request, alongside: Sequence[Request]) -> Simulation:
    simulator: Any = choose(request)
    simulation: Simulation = simulator.prepare(request, alongside)
    return simulation
