"""From a maintenance log to a model: read it, find its hours, fit its times, and write the requests."""

from typing import Any

import numpy as np

from roundsman.logs.calendars import working_time
from roundsman.logs.calendars.working_time import Hours
from roundsman.logs.fitting import samples
from roundsman.logs.fitting.samples import Sample
from roundsman.logs.fitting.selection import fit_sample
from roundsman.logs.plant import model_checks
from roundsman.logs.plant.crews import Staff, find_staff
from roundsman.logs.plant.fleet import follow_machines
from roundsman.logs.plant.groups import GroupWriter
from roundsman.logs.plant.observed import observe, priority_shares
from roundsman.logs.plant.requests import Model, write_requests
from roundsman.logs.reading.breakdowns import Breakdowns
from roundsman.logs.reading.cells.durations import SECONDS
from roundsman.logs.reading.cells.priorities import rank_priorities
from roundsman.logs.reading.reader import Reading, read_log
from roundsman.logs.reading.shapes.overlaps import merge_overlaps
from roundsman.logs.report import Report
from roundsman.logs.size_check import check_opening, is_large
from roundsman.models import limits
from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.crew.queue import BatchSize
from roundsman.models.handled import fields
from roundsman.models.logs.fit import Batches, LogFit, LogFitRequest
from roundsman.models.logs.times import TimeFit

HANDLES = fields(
    "file time_unit timezone day_first sheet duration_unit decimal_comma encoding breakdown_types "
    "event_names priority_order machine_column failed_column started_column finished_column duration_column "
    "priority_column event_column time_column type_column production_hours crew_hours group_column "
    "mode_column skill_column taken_as strict has_header count_column clock_unit machine_count closed_dates "
    "from_date to_date cost_column plant assets closed_late"
)

_READING_SHARE = 0.7


def needs_job(request: LogFitRequest) -> bool:
    """Tell whether the log is too large to answer at once. If it is, check its form and its header."""
    if large := is_large(request.file):
        check_opening(request)
    return large


def check_reading(request: LogFitRequest) -> None:
    """Raise whatever a fit would refuse the log for, without fitting it."""
    report = Report()
    working_time.stated_hours(request, report)
    read_log(request, report, no_progress)


def fit_log(request: LogFitRequest, progress: Progress = no_progress) -> LogFit:
    """Find the model that a log implies."""
    report, unit = Report(), SECONDS[request.time_unit]
    stated = working_time.stated_hours(request, report)
    reading = read_log(request, report, progress_between(progress, 0, _READING_SHARE))
    machines = len(reading.machines) or None
    logged = _merged_stops(reading, report)
    model_checks.check_what_is_logged(logged[0], report)

    on_wall = [working_time.on_the_wall(stops, reading.local_time) for stops in logged]
    hours = working_time.find_hours(on_wall, machines, stated, report)
    stops = [
        working_time.with_crew_time(some, hours)
        for some in (logged if hours.are_round_the_clock else on_wall)
    ]
    breakdowns, planned = stops[0], stops[1] if len(stops) > 1 else None
    arrivals = working_time.arrivals(breakdowns, hours)
    model_checks.check_trend(np.sort(arrivals), report)
    fleet = follow_machines(
        [working_time.in_production_time(some, hours) for some in stops], reading.machines, report
    )
    staff = find_staff(stops, hours, machines, report)
    observed = observe(breakdowns if breakdowns.worked_out else logged[0], fleet, staff, unit)
    progress(0.8)

    def fitted(noun: str, in_seconds: Sample | None) -> TimeFit | None:
        if in_seconds is None:
            return None
        sample = in_seconds.in_units_of(unit)
        fit = fit_sample(sample)
        model_checks.check_fit(noun, sample, fit, request.time_unit, report)
        return fit

    gaps = samples.interarrival_sample(arrivals, breakdowns.rows)
    if gaps is None:
        report.warn("little_data", "There is no time between breakdowns: all came at one instant.")
    priorities = breakdowns.labels.get("priority")
    ranks = rank_priorities(priorities, request.priority_order, report) if priorities else None
    model = Model(
        time_unit=request.time_unit,
        breakdowns=breakdowns,
        arrivals=arrivals,
        machines=machines,
        crew=observed.max_concurrent_repairs
        and min(observed.max_concurrent_repairs, machines or limits.REPAIRMEN),
        interarrival_time=fitted("time between breakdowns", gaps),
        uptime=fitted("uptime", fleet.uptime if fleet else None),
        repair_time=fitted("repair time", samples.repair_sample(breakdowns)),
        batches=_batches(gaps.in_units_of(unit), report) if gaps else None,
        ranks=ranks,
        priorities=priority_shares(breakdowns, ranks or [], unit),
    )
    model_checks.check_priorities(model.priorities, model.repair_time, report)
    progress(0.85)

    plant = None
    if fleet and staff and model.uptime and model.repair_time:
        model_checks.check_hours_of_groups(on_wall[0], fleet, hours.production, report)
        writer = GroupWriter(fleet, hours, planned, staff.skills, ranks, unit, report)
        plant = {"machines": writer.write(model.uptime.best, model.repair_time.best), **staff.fields(hours)}
        if not hours.production.is_always:
            plant["production"] = {"periods": hours.production.periods()}
    if model.repair_time:
        _point_to_plant(plant, hours, staff, report)
    requests = write_requests(model, plant, report)
    report.refuse_if_asked(strict=request.strict)
    progress(1)
    return LogFit(
        time_unit=request.time_unit,
        warnings=report.warnings,
        rows=reading.rows,
        columns=reading.columns,
        breakdowns=len(breakdowns.rows),
        machines=int(breakdowns.machine_numbers.max()) + 1 if breakdowns.machines else None,
        observed=observed,
        interarrival_time=model.interarrival_time,
        uptime=model.uptime,
        repair_time=model.repair_time,
        batches=model.batches,
        priorities=model.priorities,
        requests=requests,
        machines_listed=machines,
        calendar=hours.described(),
        counted=reading.counted,
        incomplete_breakdowns=len(reading.incomplete.rows),
        questions=report.questions,
        settled=not report.questions,
        form=report.form(request),
    )


def _merged_stops(reading: Reading, report: Report) -> list[Breakdowns]:
    """Return the breakdowns and then any planned jobs, with the rows of one stop merged."""
    are_states = reading.columns.kind == "states" and reading.columns.shape != "events"
    breakdowns = merge_overlaps(reading.breakdowns, are_states, report)
    if reading.planned is None:
        return [breakdowns]
    return [breakdowns, merge_overlaps(reading.planned, True, report) if are_states else reading.planned]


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
