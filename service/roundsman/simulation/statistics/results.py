"""From a run's estimates to an evaluation, with warnings for what was seen too seldom."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from roundsman.models.base import Progress
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation, ResultWarning
from roundsman.simulation.statistics.batches import Batches, Estimate
from roundsman.simulation.statistics.derived import derived_figures, side_of
from roundsman.simulation.statistics.run_control import Engine, Run, RunLength, simulate

ENOUGH_CASES = 100
"""A figure that rests on fewer breakdowns, or on fewer waits, gets a warning."""

_Evaluation = TypeVar("_Evaluation", bound=Evaluation[Any])


class Simulation(NamedTuple):
    """A request that is ready to run, and how to read its run."""

    request: Request
    engine: Engine
    run_length: RunLength
    kind: type[Evaluation[Any]]
    algorithm: str
    measured: Callable[[Batches, bool], Mapping[str, Any]]
    """Gives an `Estimate` for each measure that is not derived from others, in their shape. If told `False`,
    it may skip costly ones."""
    warnings: Callable[[Batches], Iterable[ResultWarning]]
    cost: Callable[[Batches], Mapping[str, Estimate]] | None = None
    """Gives only the `cost` among those figures, where that is much quicker. A search asks for it often."""

    def figures(self, batches: Batches, in_full: bool) -> dict[str, Any]:
        """Give the measured figures, and those that are derived from them."""
        measured = self.measured(batches, in_full)
        return {**measured, **derived_figures(self.request, measured, batches)}


def solve(simulation: Simulation, progress: Progress) -> Any:
    """Run to the requested precision, and return the evaluation."""
    options = simulation.request.simulation
    return evaluation_of(simulation, simulate(simulation.engine, simulation.run_length, options, progress))


def evaluation_of(simulation: Simulation, run: Run) -> Evaluation[Any]:
    """Assemble the result of a run."""
    figures, warnings = simulation.figures(run.batches, True), simulation.warnings(run.batches)
    return evaluation(simulation.kind, simulation.algorithm, simulation.request, run, figures, warnings)


def sides(figures: Any) -> tuple[Any, Any]:
    """Split estimates, in whatever shape, into their values and their margins."""
    return side_of(figures, "value"), side_of(figures, "margin")


def evaluation(
    kind: type[_Evaluation],
    algorithm: str,
    request: Request,
    run: Run,
    figures: Mapping[str, Any],
    warnings: Iterable[ResultWarning] = (),
) -> _Evaluation:
    """Assemble a result. `figures` has the shape of its measures, with an `Estimate` for each number."""
    return kind.model_validate(
        {
            "time_unit": request.time_unit,
            "method": "simulation",
            "algorithm": algorithm,
            "measures": side_of(figures, "value"),
            "margins": side_of(figures, "margin"),
            "simulation": run.report,
            "warnings": [*run.warnings, *warnings],
        }
    )


def few_breakdowns(counts: Iterable[float], pointer: Callable[[int], str | None]) -> list[ResultWarning]:
    """Warn, once, of each group, class or station with too few repairs. `pointer` finds it."""

    def detail(count: float) -> str:
        if not count:
            return "No repair of this kind ended in the run, so its figures per breakdown are null."
        return (
            f"Only {count:.0f} repairs of this kind ended in the run, so its figures and margins are rough."
        )

    return ResultWarning.once(
        [
            ResultWarning(code="few_breakdowns", detail=detail(count), pointer=pointer(index))
            for index, count in enumerate(counts)
            if count < ENOUGH_CASES
        ]
    )
