"""Replays and traces: one run of the crew engine, with a row for each breakdown.

With one repairman the rows are Elshafei's table. The longest idle repairman takes the next repair.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from roundsman.models import limits
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.crew.crews import HOURS, MAX_OVERTIME
from roundsman.models.crew.ledger import Ledger, LedgerTotals, ReplayRequest, TraceRequest
from roundsman.models.crew.queue import PLAIN_STREAM
from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.handled import FINITE_RUN, YEAR, fields
from roundsman.models.plant.form import Need
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.measures import Cost
from roundsman.simulation.crew.driver import Driver
from roundsman.simulation.crew.inputs.hours import Hours
from roundsman.simulation.crew.inputs.jobs import Work, work_of
from roundsman.simulation.crew.inputs.run import new_run
from roundsman.simulation.crew.inputs.times import Times
from roundsman.simulation.crew.kernel.state.jobs import GivenBreakdown
from roundsman.simulation.crew.ledger.running import HORIZON, is_long, refuse, rows_of, run_ledger
from roundsman.simulation.crew.rough.queue import rough_queue
from roundsman.simulation.crew.rough.run_length import shift_changes
from roundsman.simulation.primitives.records import Table, new_table
from roundsman.simulation.primitives.ticks import Clock

HANDLES = (
    (PLAIN_STREAM - YEAR)
    | (HOURS | MAX_OVERTIME | FINITE_RUN | fields("response_time"))
    | fields("time repair_time priority machine", within="breakdowns")
)


def needs_job(request: ReplayRequest | TraceRequest) -> bool:
    """Tell whether the ledger may be too long to answer at once."""
    return _replay_is_long(request) if isinstance(request, ReplayRequest) else _trace_is_long(request)


def _replay_is_long(request: ReplayRequest) -> bool:
    _, work = _given_times(request)
    return is_long(len(work), shift_changes(request.timetable, len(work), work.sum()))


def _trace_is_long(request: TraceRequest) -> bool:
    refuse(Times(request).obstacle())
    rough, horizon = rough_queue(request), request.simulation.horizon or 0
    expected = horizon * rough.rate
    if expected > limits.LEDGER_ROWS:
        raise _too_many_rows(f"about {expected:,.0f}")
    rows = expected + 4 * (math.sqrt(rough.dispersion * expected) + rough.dispersion)
    work = rows * rough.repair[0] + 4 * rough.remaining_repair
    return is_long(rows, shift_changes(request.timetable, rows, work) + horizon * rough.steps_per_time)


def replay(request: ReplayRequest, progress: Progress = no_progress) -> Ledger:
    """Work through the given breakdowns."""
    times, work = _given_times(request)
    exact = np.concatenate([times, work, Times(request).exact])
    longest = float(exact.max()) if exact.max() >= limits.SMALLEST else 1.0
    clock = Clock.fitting(exact, longest, longest)
    ticks = clock.ticks(times)
    order = np.argsort(ticks, kind="stable")
    given = [request.breakdowns[index] for index in order]
    priorities, kinds = np.unique([one.priority for one in given], return_inverse=True)
    kinds_of_work = [
        Work("/breakdowns", Need("breakdowns", priority), None, 0) for priority in priorities.tolist()
    ]
    gaps = np.diff(ticks[order], prepend=0)
    script = new_table(GivenBreakdown, len(given), gap=gaps, work=clock.ticks(work[order]), kind=kinds)
    driver = _run(request, kinds_of_work, clock, ticks.max(), len(given), progress, script)
    columns = {
        "time": [one.time for one in given],
        "repair_time": [one.repair_time for one in given],
        "priority": [one.priority for one in given],
        "machine": [one.machine for one in given],
    }
    return _ledger(request, clock, driver, columns, np.full(len(priorities), request.downtime_cost))


def trace(request: TraceRequest, progress: Progress = no_progress) -> Ledger:
    """Work through one random run. With the same seed it is the first replication of an evaluation."""
    refuse(Times(request).obstacle())
    request = request.seeded()
    clock = Times(request).clock()
    horizon = clock.ticks(request.simulation.horizon)
    driver = _run(request, work_of(request.plant), clock, horizon, limits.LEDGER_ROWS, progress)
    rows = rows_of(driver)
    kinds = [request.classes[index] for index in rows["kind"]]
    columns = {
        "time": clock.times(rows["arose"]).tolist(),
        "repair_time": clock.times(rows["work"]).tolist(),
        "priority": [kind.priority for kind in kinds],
        "class_name": [kind.name for kind in kinds],
    }
    found = _ledger(request, clock, driver, columns, np.array(request.downtime_costs))
    return found.model_copy(update={"seed": request.simulation.seed})


def _given_times(request: ReplayRequest) -> Floats:
    """List the times of the breakdowns and of their repairs, unless a shift would be lost beside them."""
    times = np.array([(one.time, one.repair_time) for one in request.breakdowns]).T
    refuse(Times(request).obstacle(times.max()))
    return times


def _run(
    request: SingleCrew,
    work: Sequence[Work],
    clock: Clock,
    horizon: float,
    most_rows: int,
    progress: Progress,
    script: Table[GivenBreakdown] | None = None,
) -> Driver:
    """Run to the end of the last repair, with the crew's overtime counted until then."""
    plant, hours = request.plant, Hours(request.timetable, clock, is_steady=False)
    run = new_run(plant, work, clock, hours, request.simulation.seed or 0, horizon, most_rows + 1, script)
    run.state.counts_crews_to_the_end = True
    driver = Driver(run, work)
    blamed = "/shifts" if request.shifts else "/production" if request.production else HORIZON
    if not run_ledger(driver, most_rows + (script is not None), blamed, progress):
        raise _too_many_rows("more than that")
    return driver


def _ledger(
    crew: SingleCrew, clock: Clock, driver: Driver, given: Mapping[str, Sequence[Any]], costs: Floats
) -> Ledger:
    rows = rows_of(driver)
    worked_out = {name: clock.times(rows[name]) for name in ("start", "end", "idle_before")}
    worked_out["wait"] = clock.times(_waits(driver))
    # A tick's rounding must not put a start before, or just after, the time that was given.
    worked_out["start"] = np.where(rows["start"] == rows["arose"], given["time"], worked_out["start"])
    worked_out["end"] = np.where(rows["end"] == rows["start"], worked_out["start"], worked_out["end"])
    columns = {name: column.tolist() for name, column in worked_out.items()}
    columns |= {"queue_length": rows["queue_length"].tolist(), **given}
    entries = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    totals = _totals(crew, clock, driver, costs)
    return Ledger.model_validate({"time_unit": crew.time_unit, "totals": totals, "ledger": entries})


def _waits(driver: Driver) -> Floats:
    rows = rows_of(driver)
    waits: Floats = np.where(rows["interruptions"], rows["end"] - rows["work"], rows["start"]) - rows["arose"]
    return np.maximum(waits, 0)


def _totals(crew: SingleCrew, clock: Clock, driver: Driver, costs: Floats) -> LedgerTotals:
    rows, tally = rows_of(driver), driver.run.crews["tally"][0]
    span, wait, work = rows["end"].max(initial=0), math.fsum(_waits(driver)), math.fsum(rows["work"])
    stretches = Hours(crew.timetable, clock, is_steady=False).ticks_until(span)
    duty = crew.timetable.on_duty[0] @ stretches + tally["overtime"]
    idle, in_time = max(duty - work, 0), driver.run.accounts["in_time"].sum()
    cost = Cost()
    if span:
        labor = crew.timetable.wages[0] @ (stretches / span) + tally["wages"] / span
        downtime = costs[rows["kind"]] @ rows["lost"] / span
        cost = Cost.of(labor=labor, downtime=downtime)
    return LedgerTotals(
        breakdowns=len(rows),
        total_wait=clock.times(wait),
        total_repair_time=clock.times(work),
        total_idle=clock.times(idle),
        max_queue_length=int(rows["queue_length"].max(initial=0)),
        total_queue_length=int(rows["queue_length"].sum()),
        utilization=min(work / duty, 1) if duty else None,
        machine_idleness=wait / span if span else None,
        repairman_idleness=idle / duty if duty else None,
        cost=cost,
        total_lost_time=clock.times(math.fsum(rows["lost"])),
        response_share=in_time / len(rows) if len(rows) and crew.response_time is not None else None,
    )


def _too_many_rows(count: str) -> RoundsmanError:
    detail = (
        f"A trace lists at most {limits.LEDGER_ROWS:,} breakdowns, and this one has {count}. "
        "Shorten `horizon`, or use `queue/evaluate`."
    )
    return RoundsmanError.of("invalid-request", detail, HORIZON)
