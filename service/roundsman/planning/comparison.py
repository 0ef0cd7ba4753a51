"""What if: evaluate a plant and some changes to it, and give each difference with its margin.

Whatever is simulated runs on the same random numbers and for the same length, until the difference that
matters most is known well enough in every scenario.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from roundsman.models.base import Progress, no_progress
from roundsman.models.decisions import comparison as models
from roundsman.models.decisions.comparison import CompareRequest, Comparison
from roundsman.models.handled import fields
from roundsman.models.problems import Fault, RoundsmanError
from roundsman.models.request import Request, SimulationOptions
from roundsman.models.results.evaluation import ResultWarning
from roundsman.models.validation import pointer_to
from roundsman.planning import evaluation
from roundsman.planning.paired.budget import Budget
from roundsman.planning.paired.differences import difference
from roundsman.planning.paired.trials import Trial, Trials
from roundsman.planning.solvers import IMMEDIATE_SECONDS, is_simulator

HANDLES = fields(" ".join(evaluation.HANDLES), within="base") | fields("name set scale", within="scenarios")

OF_THE_DIFFERENCE, OF_THE_BASE = 0.03, 0.001
"""A difference is known well enough once its margin is within either of these shares."""

_RESULTS: dict[type, tuple[Any, Any]] = {
    models.RepairmanCompareRequest: (models.RepairmanComparison, models.RepairmanOutcome),
    models.QueueCompareRequest: (models.QueueComparison, models.QueueOutcome),
    models.PatrolCompareRequest: (models.PatrolComparison, models.PatrolOutcome),
}


def needs_job(request: CompareRequest[Any]) -> bool:
    """Tell whether the evaluations together are too slow to answer at once."""
    seconds = 0.0
    for index, plant in enumerate(_plants(request)):
        with _blaming(request, index):
            seconds += evaluation.analytic_seconds(plant)
    return seconds > IMMEDIATE_SECONDS


def compare(request: CompareRequest[Any], progress: Progress = no_progress) -> Comparison[Any, Any]:
    """Evaluate the base and each scenario, and subtract."""
    request = request.seeded()
    plants, simulated, budget, seconds = _plants(request), [], Budget(progress), 0.0
    for index, plant in enumerate(plants):
        with _blaming(request, index):
            solver = evaluation.admit(plant)
        seconds += solver.seconds(plant)
        simulated += [plant] if is_simulator(solver) else []
    budget.expect(seconds)
    trials, begun = Trials(budget, simulated), []
    for index, plant in enumerate(plants):
        with _blaming(request, index):
            begun.append(trials.begin(plant))
    base, *changed = begun
    while _needs_more(base, changed) and not budget.refuses():
        for index, trial in enumerate(begun):
            if trial.can_grow:
                with _blaming(request, index):
                    trials.lengthen(trial)
    comparison, outcome = _RESULTS[type(request)]
    outcomes = []
    for scenario, trial in zip(request.scenarios, changed, strict=True):
        values, margins = difference(trial, base, in_full=True)
        outcomes.append(
            outcome(name=scenario.name, result=trial.result, difference=values, difference_margins=margins)
        )
    progress(1.0)
    answer: Comparison[Any, Any] = comparison(
        time_unit=request.base.time_unit,
        base=base.result,
        scenarios=outcomes,
        warnings=list(_warnings(request, base, changed, budget)),
    )
    return answer


def _plants(request: CompareRequest[Any]) -> list[Request]:
    return [request.base, *request.changed_requests()]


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
    if any(its.cost.downtime or its.cost.materials for its in (own, trial.figures().measures)):
        value, margin, size = values.cost.total, margins.cost.total, own.cost.total
    else:
        # As in `precision`, a wait that is next to nothing is measured against the downtime.
        value, margin = values.mean_wait, margins.mean_wait
        size = max(own.mean_wait or 0, (own.mean_downtime or 0) / 10)
    if value is None:
        return True
    return margin is not None and bool(margin <= max(OF_THE_DIFFERENCE * abs(value), OF_THE_BASE * size))


def _warnings(
    request: CompareRequest[Any], base: Trial, changed: list[Trial], budget: Budget
) -> Iterator[ResultWarning]:
    """Repeat the warnings of every evaluation, and say which differences are still rough."""
    for index, trial in enumerate((base, *changed)):
        for warning in trial.result.warnings:
            pointer = warning.pointer and _pointer(request, index, warning.pointer)
            detail = f"{_label(request, index)}: {warning.detail}"
            yield ResultWarning(code=warning.code, detail=detail, pointer=pointer)
    if request.base.simulation.replications is not None:
        return
    for index, trial in enumerate(changed, 1):
        if not (trial.is_analytic and base.is_analytic) and not _is_known(trial, base):
            limit = "the limit on the work of one request" if budget.has_refused else "`max_breakdowns`"
            detail = (
                f"{_label(request, index)}: the runs reached {limit} before the difference was known to "
                f"{OF_THE_DIFFERENCE:.0%}. Read it with its margin."
            )
            yield ResultWarning(code="rough_difference", detail=detail, pointer=f"/scenarios/{index - 1}")


@contextmanager
def _blaming(request: CompareRequest[Any], index: int) -> Iterator[None]:
    """Turn an error of the base (index 0) or of a scenario into an error of the whole request."""
    try:
        yield
    except RoundsmanError as error:
        problem = error.problem
        faults = [
            Fault(
                pointer=_pointer(request, index, fault.pointer),
                detail=f"At {fault.pointer}: {fault.detail}" if index else fault.detail,
            )
            for fault in problem.errors or [Fault(pointer="", detail=problem.detail)]
        ]
        detail = f"{_label(request, index)}: {problem.detail}"
        raise RoundsmanError(problem.model_copy(update={"errors": faults, "detail": detail})) from None


def _pointer(request: CompareRequest[Any], index: int, within: str) -> str:
    """Point into the whole request, given a pointer into the base (index 0) or into a changed plant."""
    if not index or within.startswith("/simulation"):
        return f"/base{within}"
    return pointer_to(["scenarios", index - 1, *request.scenarios[index - 1].path_to_cause(within)])


def _label(request: CompareRequest[Any], index: int) -> str:
    if not index:
        return "In the base"
    name = request.scenarios[index - 1].name
    return f"In scenario {index - 1}" if name is None else f"In the scenario {name!r}"
