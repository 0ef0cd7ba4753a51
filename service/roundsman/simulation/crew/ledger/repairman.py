"""The trace of a plant with counted machines: its first jobs, each with the times of its stages."""

import math
from typing import Any

import numpy as np

from roundsman.models import limits
from roundsman.models.base import Progress, no_progress
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.trace import RepairmanTrace, RepairmanTraceRequest
from roundsman.models.handled import YEAR, fields
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew import repairman
from roundsman.simulation.crew.driver import Driver
from roundsman.simulation.crew.inputs.hours import Hours
from roundsman.simulation.crew.inputs.jobs import work_of
from roundsman.simulation.crew.inputs.run import new_run
from roundsman.simulation.crew.inputs.times import Times
from roundsman.simulation.crew.ledger.running import HORIZON, is_long, refuse, rows_of, run_ledger
from roundsman.simulation.crew.rough.fleet import clock_count, rough_fleet
from roundsman.simulation.crew.rough.run_length import shift_changes
from roundsman.simulation.primitives.ticks import Clock

HANDLES = repairman.HANDLES | YEAR | fields("max_jobs")
"""A trace follows every field that an evaluation does, though prices and `weeks_per_year` change no row."""

_LATER_JOBS = 2_000_000
"""So many jobs may arise after the last that is listed, while listed ones still wait."""
_TIMES = {
    "time": "arose",
    "ready": "ready",
    "set_out": "set_out",
    "start": "start",
    "end": "end",
    "closed": "closed",
}


def needs_job(request: RepairmanTraceRequest) -> bool:
    """Tell whether the trace may be too long to answer at once."""
    refuse(Times(request).obstacle())
    rough = rough_fleet(request)
    expected = (request.simulation.horizon or math.inf) * rough.job_rate
    rows = min(expected + 4 * math.sqrt(expected), request.most_jobs or math.inf)
    if request.most_jobs is None and expected > 2 * limits.LEDGER_ROWS:
        raise _too_many_rows(f"about {expected:,.0f}")
    timetable = request.plant.timetable
    changes = shift_changes(timetable, rows, rows * rough.repair[0])
    if len(timetable.turns) or request.plant.lines:
        changes = len(timetable.shares) * rows / rough.job_rate / timetable.cycle
    return is_long(rows, changes + clock_count(request.plant))


def trace(request: RepairmanTraceRequest, progress: Progress = no_progress) -> RepairmanTrace:
    """Work through one random run. With the same seed and horizon it is an evaluation's first replication."""
    refuse((times := Times(request)).obstacle())
    request, clock = request.seeded(), times.clock()
    plant, options, rows = request.plant, request.simulation, request.most_jobs or limits.LEDGER_ROWS + 1
    assert options.seed is not None
    work, horizon = work_of(plant), np.inf if options.horizon is None else clock.ticks(options.horizon)
    hours = Hours(plant.timetable, clock, is_steady=False)
    driver = Driver(new_run(plant, work, clock, hours, options.seed, horizon, rows), work)
    is_complete = run_ledger(
        driver, min(rows + _LATER_JOBS, max(options.max_breakdowns, rows)), HORIZON, progress
    )
    if driver.state.rows > limits.LEDGER_ROWS:
        raise _too_many_rows("more than that")
    found = {"time_unit": request.time_unit, "seed": options.seed, "ledger": _entries(request, driver, clock)}
    detail = (
        "Some of these jobs were still open when the run stopped, since more urgent work kept the crew from "
        "them. Their later times are null."
    )
    unfinished = [] if is_complete else [ResultWarning(code="jobs_unfinished", detail=detail)]
    return RepairmanTrace.model_validate(found | {"warnings": unfinished})


def _entries(request: RepairmanRequest, driver: Driver, clock: Clock) -> list[dict[str, Any]]:
    plant, rows = request.plant, rows_of(driver)
    times = {name: clock.times(rows[field]) for name, field in _TIMES.items()}
    times |= {
        "duration": clock.times(rows["work"]),
        "wait": clock.times(rows["end"] - rows["arose"] - rows["work"]),
    }
    columns: dict[str, list[Any]] = {
        name: [None if math.isnan(time) else time for time in one.tolist()] for name, one in times.items()
    }
    columns["interruptions"] = rows["interruptions"].tolist()
    columns["is_dropped"] = (np.isnan(rows["end"]) & ~np.isnan(rows["closed"])).tolist()
    first_machines, kinds = driver.run.groups["first_machine"].tolist(), []
    for job, work in zip(plant.jobs, driver.work, strict=True):
        group = work.group if work.group < len(plant.groups) else None
        group_name = None if group is None else plant.groups[group].name
        kinds.append(
            {
                "work": job.need.work,
                "pointer": job.pointer,
                "name": job.name,
                "group": group,
                "group_name": group_name,
            }
        )
    crews = {
        mask: [at for at in range(len(plant.crews)) if mask >> at & 1] for mask in set(rows["crews"].tolist())
    }
    entries = []
    for index, (kind, machine, mask) in enumerate(
        zip(*(rows[name].tolist() for name in ("kind", "machine", "crews")), strict=True)
    ):
        group = driver.work[kind].group
        entries.append(
            kinds[kind]
            | {name: column[index] for name, column in columns.items()}
            | {"machine": machine - first_machines[group] if group < len(plant.groups) else None}
            | {"crews": crews[mask], "crew_names": [plant.crews[at].name for at in crews[mask]]}
        )
    return entries


def _too_many_rows(count: str) -> RoundsmanError:
    detail = (
        f"A trace lists at most {limits.LEDGER_ROWS:,} jobs, and this one has {count}. Shorten `horizon`, or "
        "give `max_jobs`."
    )
    return RoundsmanError.of("invalid-request", detail, HORIZON)
