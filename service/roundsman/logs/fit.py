"""From a maintenance log to a model: read it, find its hours, fit its times, and write the requests."""

from typing import Any, NamedTuple

import numpy as np

from roundsman.logs.calendars import working_time
from roundsman.logs.calendars.working_time import Hours
from roundsman.logs.fitting import samples
from roundsman.logs.fitting.holding import held_to_sample
from roundsman.logs.fitting.samples import Sample
from roundsman.logs.fitting.selection import fit_sample
from roundsman.logs.plant import model_checks
from roundsman.logs.plant.agreement import Workload, check_agreement
from roundsman.logs.plant.crews import Staff, find_staff
from roundsman.logs.plant.fleet import Fleet, follow_machines
from roundsman.logs.plant.groups import GroupWriter
from roundsman.logs.plant.history import read_history
from roundsman.logs.plant.observed import observe, priority_shares
from roundsman.logs.plant.refit import refit
from roundsman.logs.plant.requests import Model, write_requests
from roundsman.logs.reading.cells.durations import SECONDS
from roundsman.logs.reading.cells.priorities import rank_priorities
from roundsman.logs.report import Report, refusal
from roundsman.logs.size_check import check_opening, is_large
from roundsman.models import limits
from roundsman.models.base import Progress, TimeUnit, no_progress, progress_between
from roundsman.models.crew.queue import BatchSize
from roundsman.models.distributions import Distribution, Exponential
from roundsman.models.handled import fields
from roundsman.models.logs.fit import Batches, LogFit
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.logs.times import TimeFit

HANDLES = fields(
    "file time_unit timezone day_first sheet duration_unit decimal_comma encoding breakdown_types "
    "event_names priority_order machine_column failed_column started_column finished_column duration_column "
    "priority_column event_column time_column type_column production_hours crew_hours group_column "
    "mode_column skill_column taken_as strict has_header count_column clock_unit machine_count closed_dates "
    "from_date to_date cost_column plant assets closed_late"
)

_READING_SHARE = 0.7


class _Fitted(NamedTuple):
    """One random time of the whole log. Both fields are None if the log cannot give it."""

    fit: TimeFit | None = None
    for_requests: Distribution | None = None
    """The best fit, held to the log's own mean."""


def needs_job(request: LogFitRequest) -> bool:
    """Tell whether the files are too large to answer at once. Of a large log, check form and header."""
    if is_large(request.file):
        check_opening(request)
        return True
    return request.assets is not None and is_large(request.assets, "assets")


def check_reading(request: LogFitRequest) -> None:
    """Raise whatever a fit would refuse the log for, without fitting it."""
    report = Report()
    read_history(request, report, no_progress)
    report.refuse_if_asked(strict=request.strict)


def fit_log(request: LogFitRequest, progress: Progress = no_progress) -> LogFit:
    """Find the model that a log implies."""
    report, unit = Report(), SECONDS[request.time_unit]
    history = read_history(request, report, progress_between(progress, 0, _READING_SHARE))
    reading, hours, breakdowns, incomplete = (
        history.reading,
        history.hours,
        history.breakdowns,
        history.incomplete,
    )
    machines, count = history.machine_count, len(breakdowns.rows)
    model_checks.check_what_is_logged(reading.breakdowns, report)
    priorities = [cell for stops in (breakdowns, incomplete) for cell in stops.labels.get("priority", ())]
    ranks = rank_priorities(priorities, request.priority_order, report) if priorities else None
    report.refuse_if_asked(strict=request.strict)

    arrivals = working_time.arrivals(history.failed, breakdowns.failed_has_only_dates, hours)
    model_checks.check_trend(np.sort(arrivals), report)
    *stops, unended = (working_time.in_production_time(some, hours) for some in (*history.stops, incomplete))
    fleet = follow_machines(stops, unended, history.inventory, report)
    staff = find_staff(history.stops, incomplete, hours, machines, report)
    observed = observe(history, fleet, staff, unit)
    progress(0.8)

    gaps = samples.interarrival_sample(arrivals, breakdowns.rows + incomplete.rows)
    if gaps is None:
        report.warn("little_data", "There is no time between breakdowns: all came at one instant.")
    stream = _fitted("time between breakdowns", gaps, request.time_unit, report)
    uptime = _fitted("uptime", fleet.uptime if fleet else None, request.time_unit, report)
    repair = _fitted("repair time", samples.repair_sample(breakdowns), request.time_unit, report)
    batches, between_batches = _batches(gaps.in_units_of(unit), report) if gaps else (None, None)
    model = Model(
        time_unit=request.time_unit,
        breakdowns=breakdowns,
        arrivals=arrivals[:count],
        machines=machines,
        crew=observed.max_concurrent_repairs
        and min(observed.max_concurrent_repairs, machines or limits.REPAIRMEN),
        interarrival_time=between_batches or stream.for_requests,
        uptime=uptime.for_requests or _uptime_by_count(fleet if gaps else None, request, report),
        repair_time=repair.for_requests,
        batch_size=batches.batch_size if batches else None,
        ranks=ranks and ranks[:count],
        priorities=priority_shares(breakdowns, (ranks or [])[:count], unit),
    )
    model_checks.check_priorities(model.priorities, repair.fit, report)
    progress(0.85)

    plant, changes = None, None
    own_plant = request.plant_request
    if fleet and staff and model.uptime and model.repair_time:
        if not reading.is_elapsed:
            model_checks.check_hours_of_groups(history, fleet, report)
        plant_unit = SECONDS[own_plant.time_unit] if own_plant else unit
        writer = GroupWriter(fleet, hours, history.planned, staff.skills, ranks, plant_unit, report)
        if own_plant:
            plant, changes = refit(own_plant, writer, report)
        else:
            plant = {"machines": writer.write(model.uptime, model.repair_time), **staff.fields(hours)}
            plant |= (
                {} if hours.production.is_always else {"production": {"periods": hours.production.periods()}}
            )
    elif own_plant:
        detail = "The log gives no uptime and repair time to put into `plant`. It must tell how long repairs"
        raise refusal("plant", f"{detail} took, and either name its machines or come with `machine_count`.")
    if model.repair_time:
        _point_to_plant(plant, hours, staff, report)
    requests = write_requests(model, plant, report)
    if stream.fit and repair.fit:
        # The user's own plant may differ from the log on purpose. `refit` has said where it does.
        from_log = requests.model_copy(update={"plant": None}) if own_plant else requests
        check_agreement(from_log, Workload(1 / stream.fit.mean, repair.fit.mean), fleet, report)
    progress(1)
    return LogFit(
        time_unit=request.time_unit,
        warnings=report.warnings,
        rows=reading.rows,
        columns=reading.columns,
        breakdowns=count,
        machines=int(breakdowns.machine_numbers.max()) + 1 if breakdowns.machines else None,
        observed=observed,
        interarrival_time=stream.fit,
        uptime=uptime.fit,
        repair_time=repair.fit,
        batches=batches,
        priorities=model.priorities,
        requests=requests,
        machines_listed=machines,
        calendar=hours.described(history.weeks_per_year),
        counted=reading.counted,
        incomplete_breakdowns=len(incomplete.rows),
        questions=report.questions,
        settled=not report.questions,
        form=report.form(request),
        machines_by_group=history.inventory.by_group() if history.inventory else {},
        changes=changes,
    )


def _fitted(noun: str, in_seconds: Sample | None, time_unit: TimeUnit, report: Report) -> _Fitted:
    if in_seconds is None:
        return _Fitted()
    sample = in_seconds.in_units_of(SECONDS[time_unit])
    fit = fit_sample(sample)
    model_checks.check_fit(noun, sample, fit, time_unit, report)
    return _Fitted(fit, held_to_sample(fit.best, sample))


def _uptime_by_count(fleet: Fleet | None, request: LogFitRequest, report: Report) -> Distribution | None:
    """Where the log shows no whole uptime, a fleet of stated size still has a running time per breakdown."""
    if fleet is None or (request.machine_count is None and request.assets is None):
        return None
    detail = (
        "The log shows no machine's run from one repair to its next breakdown. The requests take the uptime "
        "as exponential, with the running time per breakdown for its mean."
    )
    report.warn("little_data", detail)
    seconds = fleet.time_per_breakdown(fleet.not_broken, len(fleet.breakdowns.machines))
    return Exponential(mean=seconds / SECONDS[request.time_unit])


def _point_to_plant(plant: dict[str, Any] | None, hours: Hours, staff: Staff | None, report: Report) -> None:
    """Say what the three older requests leave out."""
    if not hours.production.is_always:
        detail = (
            f"The queue, repairman and replay requests count working time only: a week has "
            f"{hours.production.hours:g} hours in them, and their waits leave out nights and weekends."
        )
        report.warn("working_time", detail + " `requests.plant` keeps the calendar." * bool(plant))
    groups = plant["machines"] if plant else []
    lacks = {
        "the crew's own hours, overtime or trades": staff is not None and not staff.is_plain(hours),
        "groups of machines": len(groups) > 1,
        "failure modes": any("failure_modes" in group for group in groups),
        "planned work": any("planned_work" in group for group in groups),
    }
    if any(lacks.values()):
        left_out = "; ".join(name for name, is_lacking in lacks.items() if is_lacking)
        cure = "Use `requests.plant`." if plant else "Add them yourself."
        detail = (
            f"The queue, repairman and replay requests cannot hold what this log shows: {left_out}. {cure}"
        )
        report.warn("use_plant", detail)


def _batches(gaps: Sample, report: Report) -> tuple[Batches | None, Distribution | None]:
    """Find any batches, and the time between them for the queue request."""
    found = samples.split_batches(gaps)
    if found is None or found[0].max() > limits.BATCH_SIZE:
        return None, None
    sizes, counts = np.unique(found[0], return_counts=True)
    detail = (
        f"Up to {sizes[-1]:,} breakdowns share an instant, more often than a rounded clock explains. The "
        "queue request takes them as batches; the repairman request cannot. If they were only entered "
        "together, both mislead."
    )
    report.warn("batches", detail)
    size = BatchSize(values=sizes.tolist(), probabilities=(counts / counts.sum()).tolist())
    between = fit_sample(found[1])
    return Batches(batch_size=size, interarrival_time=between), held_to_sample(between.best, found[1])
