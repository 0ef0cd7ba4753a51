"""What if: evaluate a plant and some changes to it, and give each difference with its margin.

Whatever is simulated runs on the same random numbers and for the same length, until the difference that
matters most is known well enough in every scenario.
"""

from collections.abc import Iterator
from typing import Any

from roundsman.models.base import Progress, no_progress
from roundsman.models.decisions import comparison as models
from roundsman.models.decisions.comparison import CompareRequest, Comparison
from roundsman.models.decisions.scenarios import SCENARIOS, Variants
from roundsman.models.handled import fields
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import SimulationOptions
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning import evaluation
from roundsman.planning.paired.budget import Budget, Cores, one_core
from roundsman.planning.paired.differences import difference
from roundsman.planning.paired.trials import Trial, Trials
from roundsman.planning.solvers import IMMEDIATE_SECONDS, is_simulator

HANDLES = fields(" ".join(evaluation.HANDLES), within="base") | SCENARIOS | fields("vary")

USES_CORES = True

OF_THE_DIFFERENCE, OF_THE_BASE = 0.03, 0.001
"""A difference is known well enough once its margin is within either of these shares."""

_RESULTS: dict[type, tuple[Any, Any]] = {
    models.RepairmanCompareRequest: (models.RepairmanComparison, models.RepairmanOutcome),
    models.QueueCompareRequest: (models.QueueComparison, models.QueueOutcome),
    models.PatrolCompareRequest: (models.PatrolComparison, models.PatrolOutcome),
}


def needs_job(request: CompareRequest[Any]) -> bool:
    """Tell whether the evaluations together are too slow to answer at once."""
    variants, seconds = request.variants, 0.0
    for index, plant in enumerate(variants.checked()):
        with variants.blaming(index):
            seconds += evaluation.analytic_seconds(plant)
    return seconds > IMMEDIATE_SECONDS or not variants.is_checked


def compare(
    request: CompareRequest[Any], progress: Progress = no_progress, cores: Cores = one_core
) -> Comparison[Any, Any]:
    """Evaluate the base and each scenario, and subtract."""
    variants = request.seeded().variants
    plants, simulated, budget, seconds = variants.requests(), [], Budget(progress, cores=cores), 0.0
    for index, plant in enumerate(plants):
        with variants.blaming(index):
            solver = evaluation.admit(plant)
        seconds += solver.seconds(plant)
        simulated += [plant] if is_simulator(solver) else []
    budget.expect(seconds)
    trials = Trials(budget, simulated)
    begun = [_unless_failed(variants, *one) for one in enumerate(trials.begin_all(plants))]
    base, *changed = begun
    while _needs_more(base, changed) and not budget.refuses():
        growing = {index: trial for index, trial in enumerate(begun) if trial.can_grow}
        for index, error in zip(growing, trials.lengthen_all(list(growing.values())), strict=True):
            _unless_failed(variants, index, error or growing[index])
    comparison, outcome = _RESULTS[type(request)]
    outcomes = []
    for scenario, trial in zip(variants.what_ifs, changed, strict=True):
        values, margins = difference(trial, base, in_full=True)
        outcomes.append(
            outcome(
                name=scenario.name,
                result=trial.result,
                difference=values,
                difference_margins=margins,
                set=scenario.values,
            )
        )
    progress(1.0)
    answer: Comparison[Any, Any] = comparison(
        time_unit=request.base.time_unit,
        base=base.result,
        scenarios=outcomes,
        warnings=[
            *variants.warnings([one.result.warnings for one in begun]),
            *_rough_differences(variants, base, changed, budget),
        ],
    )
    return answer


def _unless_failed(variants: Variants[Any], index: int, trial: Trial | RoundsmanError) -> Trial:
    if isinstance(trial, RoundsmanError):
        with variants.blaming(index):
            raise trial
    return trial


def _needs_more(base: Trial, changed: list[Trial]) -> bool:
    """Tell whether longer runs are called for, and could help."""
    wants_precision = base.request.simulation.precision != SimulationOptions().precision
    for trial in (base, *changed):
        if (
            trial.can_grow
            and trial.run
            and not (trial.run.is_precise if wants_precision else trial.is_settled)
        ):
            return True
    return any(_can_narrow(trial, base) and not _is_known(trial, base) for trial in changed)


def _can_narrow(trial: Trial, base: Trial) -> bool:
    runs = [one for one in (trial, base) if one.run is not None]
    return bool(runs) and all(one.can_grow for one in runs)


def _is_known(trial: Trial, base: Trial) -> bool:
    """Tell whether the difference in total cost is known well enough; if no cost is random, in mean wait."""
    values, margins = difference(trial, base)
    if margins is None:
        return True
    own = base.figures().measures
    costs = (own.cost, trial.figures().measures.cost)
    if margins.cost.total or any(cost.downtime or cost.materials or cost.backlog for cost in costs):
        value, margin, size = values.cost.total, margins.cost.total, own.cost.total
    else:
        # As in `precision`, a wait that is next to nothing is measured against the downtime.
        value, margin = values.mean_wait, margins.mean_wait
        size = max(own.mean_wait or 0, (own.mean_downtime or 0) / 10)
    if value is None:
        return True
    return margin is not None and bool(margin <= max(OF_THE_DIFFERENCE * abs(value), OF_THE_BASE * size))


def _rough_differences(
    variants: Variants[Any], base: Trial, changed: list[Trial], budget: Budget
) -> Iterator[ResultWarning]:
    if base.request.simulation.replications is not None:
        return
    for index, trial in enumerate(changed, 1):
        if not (trial.is_analytic and base.is_analytic) and not _is_known(trial, base):
            limit = "the limit on the work of one request" if budget.has_refused else "`max_breakdowns`"
            detail = (
                f"{variants.label(index)}: the runs reached {limit} before the difference was known to "
                f"{OF_THE_DIFFERENCE:.0%}. Read it with its margin."
            )
            yield ResultWarning(code="rough_difference", detail=detail, pointer=variants.pointer(index, ""))
