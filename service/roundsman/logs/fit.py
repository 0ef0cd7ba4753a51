"""From a maintenance log to a model: read it, fit its random times, and write the requests."""

import numpy as np

from roundsman.logs.fitting import samples
from roundsman.logs.fitting.samples import Sample
from roundsman.logs.fitting.selection import fit_sample
from roundsman.logs.plant import model_checks
from roundsman.logs.plant.observed import observe, priority_shares
from roundsman.logs.plant.requests import Model, write_requests
from roundsman.logs.reading.breakdowns import machine_numbers
from roundsman.logs.reading.cells.durations import SECONDS
from roundsman.logs.reading.cells.labels import rank_priorities
from roundsman.logs.reading.reader import read_log
from roundsman.logs.report import Report
from roundsman.logs.size_check import is_large
from roundsman.models import limits
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.queue import BatchSize
from roundsman.models.handled import fields
from roundsman.models.logs.fit import Batches, LogFit, LogFitRequest
from roundsman.models.logs.times import TimeFit

HANDLES = fields(
    "file time_unit timezone day_first sheet duration_unit decimal_comma encoding breakdown_types "
    "event_names priority_order machine_column failed_column started_column finished_column duration_column "
    "priority_column event_column time_column type_column"
)

_READING_SHARE = 0.8


def needs_job(request: LogFitRequest) -> bool:
    """Tell whether the log is too large to answer at once. If it is, check its header."""
    return is_large(request)


def fit_log(request: LogFitRequest, progress: Progress = no_progress) -> LogFit:
    """Find the model that a log implies."""
    report, unit = Report(), SECONDS[request.time_unit]
    breakdowns, rows, columns = read_log(request, report, progress_between(progress, 0, _READING_SHARE))
    model_checks.check_what_is_logged(breakdowns, report)
    model_checks.check_trend(breakdowns.failed, report)
    observed = observe(breakdowns, unit, report)

    def fitted(noun: str, in_seconds: Sample | None) -> TimeFit | None:
        if in_seconds is None:
            return None
        sample = in_seconds.in_units_of(unit)
        fit = fit_sample(sample)
        model_checks.check_fit(noun, sample, fit, request.time_unit, report)
        return fit

    gaps = samples.interarrival_sample(breakdowns)
    if gaps is None:
        report.warn("little_data", "There is no time between breakdowns: all came at one instant.")
    interarrival_time = fitted("time between breakdowns", gaps)
    uptime = fitted("uptime", samples.uptime_sample(breakdowns, report))
    progress(0.85)
    repair_time = fitted("repair time", samples.repair_sample(breakdowns))
    progress(0.9)

    ranks = (
        rank_priorities(breakdowns.priorities, request.priority_order, report)
        if breakdowns.priorities
        else None
    )
    model = Model(
        time_unit=request.time_unit,
        breakdowns=breakdowns,
        machines=int(machine_numbers(breakdowns.machines).max()) + 1 if breakdowns.machines else None,
        crew=observed.max_concurrent_repairs,
        interarrival_time=interarrival_time,
        uptime=uptime,
        repair_time=repair_time,
        batches=_batches(gaps.in_units_of(unit), report) if gaps else None,
        ranks=ranks,
        priorities=priority_shares(breakdowns, ranks or [], unit),
    )
    model_checks.check_priorities(model.priorities, repair_time, report)
    requests = write_requests(model, report)
    progress(1)
    return LogFit(
        time_unit=request.time_unit,
        warnings=report.warnings,
        rows=rows,
        columns=columns,
        breakdowns=len(breakdowns.rows),
        machines=model.machines,
        observed=observed,
        interarrival_time=interarrival_time,
        uptime=uptime,
        repair_time=repair_time,
        batches=model.batches,
        priorities=model.priorities,
        requests=requests,
    )


def _batches(gaps: Sample, report: Report) -> Batches | None:
    found = samples.split_batches(gaps)
    if found is None or found[0].max() > limits.BATCH_SIZE:
        return None
    sizes, counts = np.unique(found[0], return_counts=True)
    detail = (
        f"Up to {sizes[-1]:,} breakdowns share an instant, more often than a rounded clock explains. The "
        "queue request takes them as batches; the repairman request cannot. If they were only entered "
        "together, both mislead."
    )
    report.warn("batches", detail)
    return Batches(
        batch_size=BatchSize(values=sizes.tolist(), probabilities=(counts / counts.sum()).tolist()),
        interarrival_time=fit_sample(found[1]),
    )
