"""Fit a log and, if the form asks, set the fitted plant's figures beside those of the log itself."""

import math

from roundsman.logs import fit
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.repairman import RepairmanEvaluation
from roundsman.models.handled import fields
from roundsman.models.logs.fit import CheckedMeasure, LogFit
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import ResultWarning
from roundsman.planning.evaluation import evaluate

HANDLES = fit.HANDLES | fields("check")

_MEASURES = ("availability", "breakdown_rate", "utilization", "mean_wait_to_start", "mean_downtime")
_CONFIDENCE = 0.99
_SIMULATION = {"seed": 1, "confidence": _CONFIDENCE, "precision": 0.02, "max_breakdowns": 3_000_000}
_NEGLIGIBLE = 0.03
"""A difference below this share changes no decision, however long the log."""


def needs_job(request: LogFitRequest) -> bool:
    """Tell whether the log is large or is to be checked. A small one is read before its job is made."""
    is_large = fit.needs_job(request)
    if request.check and not is_large:
        fit.check_reading(request)
    return is_large or request.check


def fit_and_check(request: LogFitRequest, progress: Progress = no_progress) -> LogFit:
    """Fit a log. With `check`, simulate the fitted plant, since that also tells how much a log can vary."""
    if not request.check:
        return fit.fit_log(request, progress)
    result = fit.fit_log(request, progress_between(progress, 0, 0.5))
    plant = result.requests.plant
    if plant is None:
        return _unchecked(result, "the log gives no `requests.plant`.")
    simulated = plant.model_copy(update={"method": "simulation"}).with_simulation(**_SIMULATION)
    try:
        evaluation = evaluate(simulated, progress_between(progress, 0.5, 1))
    except RoundsmanError as error:
        return _unchecked(result, f"`requests.plant` cannot be evaluated. {error}")
    checks = _compare(result, evaluation)
    result = result.model_copy(update={"check": checks})
    if not (missed := [check.measure for check in checks if not check.agrees]):
        return result
    detail = (
        f"`requests.plant` misses the log's {', '.join(missed)} by more than chance explains. Settle the "
        f"other warnings, or add what the log does not show, before deciding anything on it."
    )
    return result.warned(ResultWarning(code="check_disagrees", detail=detail, pointer="/check"))


def _unchecked(result: LogFit, reason: str) -> LogFit:
    return result.warned(
        ResultWarning(code="not_checked", detail=f"There is no check: {reason}", pointer="/check")
    )


def _compare(result: LogFit, evaluation: RepairmanEvaluation) -> list[CheckedMeasure]:
    """Margins go with the root of a run's length, so the simulation's gives that of a run like the log."""
    simulated = evaluation.simulation.breakdowns if evaluation.simulation else 0
    both_runs = math.sqrt(1 + simulated / result.breakdowns)
    checks = []
    for name in _MEASURES:
        observed, predicted = getattr(result.observed, name), getattr(evaluation.measures, name)
        if observed is None or predicted is None:
            continue
        size = 1 - predicted if name == "availability" else predicted
        if name == "mean_wait_to_start":  # Where hardly anybody waits, it is judged by the whole downtime.
            size = max(size, (evaluation.measures.mean_downtime or 0) / 3)
        allowed = max(both_runs * (getattr(evaluation.margins, name, None) or 0), _NEGLIGIBLE * size)
        agrees = abs(observed - predicted) <= allowed
        checks.append(
            CheckedMeasure(
                measure=name, observed=observed, predicted=predicted, agrees=agrees, allowed=allowed
            )
        )
    return checks
