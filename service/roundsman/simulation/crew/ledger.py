"""Replays and traces: one run of the crew engine, with a row for each breakdown.

With one repairman the rows are Elshafei's table. The longest idle repairman takes the next repair.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from roundsman.models import limits
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.crew.crews import HOURS
from roundsman.models.crew.ledger import Ledger, LedgerTotals, ReplayRequest, TraceRequest
from roundsman.models.crew.queue import PLAIN_STREAM
from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.probability_tables import Sampler
from roundsman.models.problems import Obstacle, RoundsmanError
from roundsman.models.results.measures import Cost
from roundsman.simulation.crew.run_length import shift_changes
from roundsman.simulation.crew.stream.driver import Driver, compile_kernels
from roundsman.simulation.crew.stream.inputs import Sources, new_parts, stream_sources, times_of
from roundsman.simulation.crew.stream.kernel.state import CLASS_SOURCE, IN_TIME
from roundsman.simulation.crew.stream.rough import rough_stream
from roundsman.simulation.primitives.calendars import TimeInStretches
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.streams import Draws
from roundsman.simulation.primitives.ticks import Clock

HANDLES = (
    PLAIN_STREAM
    | HOURS
    | FINITE_RUN
    | fields("response_time")
    | fields("time repair_time priority machine", within="breakdowns")
)

IMMEDIATE_ROWS = 20_000
"""A ledger of up to this many rows is answered at once."""
MOST_STEPS = 2_000_000_000
"""The most shift changes and empty arrivals in one ledger."""

_IMMEDIATE_STEPS = 5_000_000
_STEPS_PER_REPORT = 5_000_000
_HORIZON = "/simulation/horizon"


def needs_job(request: ReplayRequest | TraceRequest) -> bool:
    """Tell whether the ledger may be too long to answer at once."""
    return _replay_is_long(request) if isinstance(request, ReplayRequest) else _trace_is_long(request)


def _replay_is_long(request: ReplayRequest) -> bool:
    _, work = _given_times(request)
    return _is_long(len(work), shift_changes(request.timetable, len(work), work.sum()))


def _trace_is_long(request: TraceRequest) -> bool:
    _refuse(times_of(request).obstacle())
    rough, horizon = rough_stream(request), request.simulation.horizon or 0
    expected = horizon * rough.rate
    if expected > limits.LEDGER_ROWS:
        raise _too_many_rows(f"about {expected:,.0f}")
    rows = expected + 4 * (math.sqrt(rough.dispersion * expected) + rough.dispersion)
    work = rows * rough.repair[0] + 4 * rough.remaining_repair
    return _is_long(rows, shift_changes(request.timetable, rows, work) + horizon * rough.steps_per_time)


def replay(request: ReplayRequest, progress: Progress = no_progress) -> Ledger:
    """Work through the given breakdowns."""
    times, work = _given_times(request)
    exact = np.concatenate([times, work, times_of(request).exact])
    longest = float(exact.max()) if exact.max() >= limits.SMALLEST else 1.0
    clock = Clock.fitting(exact, longest, longest)
    ticks = clock.ticks(times)
    order = np.argsort(ticks, kind="stable")
    given = [request.breakdowns[index] for index in order]
    priorities, kinds = np.unique([one.priority for one in given], return_inverse=True)
    parts = new_parts(priorities.tolist())
    parts["repair_source"] = CLASS_SOURCE + 1
    scripts = np.diff(ticks[order], prepend=0), np.zeros(0), kinds, clock.ticks(work[order])
    sources = Sources(clock, parts, Draws(0, [_recital(script) for script in scripts], np.ones(len(scripts))))
    rows, driver = _run(request, sources, ticks.max(), len(given), progress)
    columns = {
        "time": [one.time for one in given],
        "repair_time": [one.repair_time for one in given],
        "priority": [one.priority for one in given],
        "machine": [one.machine for one in given],
    }
    return _ledger(request, clock, rows, driver, columns, np.full(len(parts), request.downtime_cost))


def trace(request: TraceRequest, progress: Progress = no_progress) -> Ledger:
    """Work through one random run. With the same seed it is the first replication of an evaluation."""
    _refuse(times_of(request).obstacle())
    request = request.seeded()
    sources = stream_sources(request)
    clock = sources.clock
    rows, driver = _run(
        request, sources, clock.ticks(request.simulation.horizon), limits.LEDGER_ROWS, progress
    )
    kinds = [request.classes[index] for index in rows["part"]]
    columns = {
        "time": clock.times(rows["time"]).tolist(),
        "repair_time": clock.times(rows["work"]).tolist(),
        "priority": [kind.priority for kind in kinds],
        "class_name": [kind.name for kind in kinds],
    }
    found = _ledger(request, clock, rows, driver, columns, np.array(request.downtime_costs))
    return found.model_copy(update={"seed": request.simulation.seed})


def warm_up() -> None:
    """Compile the kernels."""
    compile_kernels()


def _given_times(request: ReplayRequest) -> Floats:
    """List the times of the breakdowns and of their repairs, unless a shift would be lost beside them."""
    times = np.array([(one.time, one.repair_time) for one in request.breakdowns]).T
    _refuse(times_of(request).obstacle(times.max()))
    return times


def _recital(script: Any) -> Sampler:
    """Give the values of a script in turn, and after them infinity."""
    position = 0

    def draw(rng: np.random.Generator, size: int) -> Floats:
        nonlocal position
        values, position = script[position : position + size], position + size
        return np.concatenate([values, np.full(size - len(values), np.inf)])

    return draw


def _is_long(rows: float, steps: float) -> bool:
    return bool(rows > IMMEDIATE_ROWS or steps > _IMMEDIATE_STEPS)


def _run(
    crew: SingleCrew, sources: Sources, until: float, rows: int, progress: Progress
) -> tuple[Records, Driver]:
    """Return the rows, and the driver with its tallies."""
    driver = Driver(crew, sources, True, rows)
    state, done = driver.state, 0.0
    state["runs_left"], state["until"], state["window"] = 1, until, math.inf
    while not driver.run(rows, state["steps"] + _STEPS_PER_REPORT):
        if state["steps"] < state["most_steps"]:
            raise _too_many_rows("more than that")
        if state["steps"] >= MOST_STEPS:
            detail = (
                f"The run takes more than {MOST_STEPS:,} shift changes and empty arrivals, which is the "
                "limit. Shorten it, or check that all times are in the same unit."
            )
            raise RoundsmanError.of(
                "invalid-request",
                detail,
                "/shifts" if crew.shifts else "/production" if crew.production else _HORIZON,
            )
        repaired = (state["breakdowns"] - state["down"]) / max(state["breakdowns"], 1)
        reached = min((state["origin"] + state["now"]) / max(until, 1), 1)
        done = float(max(done, repaired * reached, state["steps"] / MOST_STEPS))
        progress(done)
    return driver.arrays.rows[: state["breakdowns"]], driver


def _ledger(
    crew: SingleCrew,
    clock: Clock,
    rows: Records,
    driver: Driver,
    given: Mapping[str, Sequence[Any]],
    costs: Floats,
) -> Ledger:
    worked_out = {name: clock.times(rows[name]) for name in ("start", "end", "wait", "idle_before")}
    # A tick's rounding must not put a start before, or just after, the time that was given.
    worked_out["start"] = np.where(rows["start"] == rows["time"], given["time"], worked_out["start"])
    worked_out["end"] = np.where(rows["end"] == rows["start"], worked_out["start"], worked_out["end"])
    columns = {name: column.tolist() for name, column in worked_out.items()}
    columns |= {"queue_length": rows["queue_length"].tolist(), **given}
    entries = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    totals = _totals(crew, clock, rows, driver, costs)
    return Ledger.model_validate({"time_unit": crew.time_unit, "totals": totals, "ledger": entries})


def _totals(crew: SingleCrew, clock: Clock, rows: Records, driver: Driver, costs: Floats) -> LedgerTotals:
    span, wait, work = rows["end"].max(initial=0), math.fsum(rows["wait"]), math.fsum(rows["work"])
    stretches = TimeInStretches(crew.timetable, clock, is_steady=False).ticks_until(span)
    duty = crew.timetable.on_duty[0] @ stretches + driver.state["overtime_worked"]
    idle, in_time = max(duty - work, 0), driver.arrays.tallies[:, IN_TIME].sum()
    cost = Cost()
    if span:
        labor = crew.timetable.wages[0] @ (stretches / span) + driver.state["overtime_paid"] / span
        downtime = costs[rows["part"]] @ rows["lost"] / span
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


def _refuse(obstacle: Obstacle | None) -> None:
    if obstacle:
        raise RoundsmanError.of("invalid-request", f"The ledger needs {obstacle.need}.", obstacle.pointer)


def _too_many_rows(count: str) -> RoundsmanError:
    detail = (
        f"A trace lists at most {limits.LEDGER_ROWS:,} breakdowns, and this one has {count}. "
        "Shorten `horizon`, or use `queue/evaluate`."
    )
    return RoundsmanError.of("invalid-request", detail, _HORIZON)
