"""The plant at a random moment of a long run, for what a forecast is not told.

A mode that only its own repairs renew, and wholly, needs none of this: its age at a random moment has a known
law. Planned work, imperfect repair, the store and the buffers depend on each other and on the crew, and then
only a run can tell. Its snapshots are taken at the point of the calendars where `now` is, so that work which
waits for Saturday is found waiting on a Friday.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from roundsman.models import limits
from roundsman.models.base import Floats, Input, Progress
from roundsman.models.crew.calendars import Repeating
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.distributions import RandomTime
from roundsman.models.plant.form import Plant
from roundsman.simulation.crew.engine import CrewEngine
from roundsman.simulation.crew.forecast.kernel.snapshots import CLAIMS, ORDERS, SNAPSHOTS, take_snapshot
from roundsman.simulation.crew.forecast.kernel.state import (
    SeenClaim,
    SeenClock,
    SeenOrder,
    SeenShelf,
    Snapshots,
)
from roundsman.simulation.crew.kernel.state.jobs import NONE
from roundsman.simulation.crew.rough.fleet import clock_count, rough_fleet
from roundsman.simulation.crew.rough.lines import memory_of_line
from roundsman.simulation.crew.rough.run_length import RoughPlant, plan_run
from roundsman.simulation.primitives.records import Table, new_table

_WARM_UP = 0.2
"""The share of the run that comes before the first snapshot."""
_RELAXATION_TIMES = 10
_RENEWALS = 4
"""Ages and counts settle within so many lives, or intervals between services."""
_LEAST_EFFORT, _MOST_EFFORT = 200_000, 16_000_000
"""The length of the run: so many times the plant's memory, within these numbers of jobs."""
_EFFORT_IF_HOPELESS = 1_000_000
"""The length for a plant that would not settle within those."""
_FEWEST_SNAPSHOTS, _MOST_SNAPSHOTS = 8, 4096
_MOST_ROWS = 1 << 20
"""Of any table of all the snapshots."""
_OFF_BEAT = math.sqrt(1.1)
"""An irrational factor, so that the snapshots cannot keep step with planned work."""
_EFFORT_PER_REPORT = 500_000


class LongRun(NamedTuple):
    """What a long run showed."""

    snapshots: Snapshots
    ticks_per_unit: float
    rates: Floats
    """The breakdowns of each mode per time unit."""
    has_settled: bool = True

    def in_ticks(self, ticks_per_unit: float) -> Snapshots:
        """Give the snapshots on another clock."""
        if ticks_per_unit == self.ticks_per_unit:
            return self.snapshots
        clocks, orders = np.array(self.snapshots.clocks), np.array(self.snapshots.orders)
        times = [clocks[name] for name in ("reading", "work_left", "open_for", "ready_in")]
        for column in (*times, orders["due_in"]):
            column[:] = np.rint(column * (ticks_per_unit / self.ticks_per_unit))
        return self.snapshots._replace(clocks=clocks, orders=orders)


class _Length(NamedTuple):
    warm_up: float
    gap: float
    snapshots: int
    effort: float
    is_enough: bool


def has_tied_clocks(plant: Plant) -> bool:
    """Tell whether some ages or counts at a random moment can only be found by a run."""
    return bool(plant.planned_jobs) or any(mode.age_kept for mode in plant.modes)


def is_needed(request: ForecastRequest) -> bool:
    """Tell whether anything must come from a long run."""
    stations = [station for line in request.plant.lines for station in line.stations]
    return (
        has_tied_clocks(request.plant)
        or any(part.on_hand is None for part in request.parts)
        or any(station.buffer and station.level is None for station in stations)
    )


def planned_effort(request: ForecastRequest, replications: int) -> float:
    """Predict the work of the long run."""
    return _length(_steady(request), replications).effort if is_needed(request) else 0.0


def long_run(request: ForecastRequest, replications: int, progress: Progress) -> LongRun:
    """Run the plant on other random numbers than the forecast's, and take its snapshots."""
    plant = request.plant
    rates = np.array(
        [group.positions / mode.uptime.mean_time for group in plant.groups for mode in group.modes]
    )
    if not is_needed(request):
        return LongRun(_empty_snapshots(0, 0, 0, 0), 1.0, rates)
    steady = _steady(request)
    length, engine = _length(steady, replications), CrewEngine(steady, rough_fleet(steady))
    run, state = engine.run, engine.state
    run.sample.keep[:] = 0
    run.groups["starts_aged"][:-1] = True
    clocks = len(run.clocks) if has_tied_clocks(plant) else 0
    seen = _empty_snapshots(length.snapshots, clocks, len(run.parts), len(run.stations))
    claims, filled = new_table(SeenClaim, len(seen.orders)), np.zeros(3, np.int64)
    is_on_course, allowed = True, 0
    for gap in _gaps(steady, engine, length):
        state.until = state.now + gap
        while not engine.run_on() and (is_on_course := allowed < 4 * length.effort):
            progress(min(allowed / length.effort, 1.0))
            engine.allow(allowed := allowed + _EFFORT_PER_REPORT)
        # A run that takes far more work than was foreseen is cut short, with one snapshot at least.
        if (is_on_course or not filled[SNAPSHOTS]) and not take_snapshot(engine.run, seen, claims, filled):
            break
        if not is_on_course:
            break
    done = engine.run.accounts["done"][: len(rates)] + rates / rates.sum()
    rates = done * engine.clock.ticks_per_unit / (state.origin + state.now)
    seen = _sorted_out(plant, seen, claims, filled, clocks)
    return LongRun(seen, engine.clock.ticks_per_unit, rates, length.is_enough and is_on_course)


def _steady(request: ForecastRequest) -> RepairmanRequest:
    seed = ((request.simulation.seed or 0) + 1) % limits.SEED
    steady = request.recast(RepairmanRequest).with_simulation(replications=None, seed=seed)
    regular: RepairmanRequest = _without_dates(steady)
    return regular


def _without_dates(node: Any) -> Any:
    """Take the `except_dates` out of every calendar. A long run has none."""
    if isinstance(node, Repeating):
        return node.model_copy(update={"except_dates": []}) if node.except_dates else node
    if isinstance(node, list) and node and isinstance(node[0], Input):
        return [_without_dates(item) for item in node]
    if isinstance(node, Input) and not isinstance(node, RandomTime):
        return node.model_copy(
            update={name: _without_dates(getattr(node, name)) for name in type(node).model_fields}
        )
    return node


def _length(steady: RepairmanRequest, replications: int) -> _Length:
    plant, rough = steady.plant, rough_fleet(steady)
    effort_per_time = plan_run(steady.simulation, rough).breakdowns_per_period / rough.period
    memory = _memory(plant, rough)
    needed = _RELAXATION_TIMES * memory * effort_per_time
    time = (max(needed, _LEAST_EFFORT) if needed <= _MOST_EFFORT else _EFFORT_IF_HOPELESS) / effort_per_time
    rows = max(clock_count(plant) if has_tied_clocks(plant) else 0, len(plant.parts), 1)
    count = min(replications, _MOST_SNAPSHOTS, max(_MOST_ROWS // rows, _FEWEST_SNAPSHOTS))
    # A few replications need no longer a run than makes their snapshots independent.
    time = min(time, max(count, _RELAXATION_TIMES) * max(memory, rough.period, 100 / effort_per_time))
    gap = (1 - _WARM_UP) * time / count * _OFF_BEAT
    if not plant.timetable.is_constant and gap < (cycle := plant.timetable.cycle):
        count, gap = min(max(int(count * gap / cycle), _FEWEST_SNAPSHOTS), count), cycle
    effort = (_WARM_UP * time + count * gap) * effort_per_time
    return _Length(_WARM_UP * time, gap, count, effort, needed <= _MOST_EFFORT)


def _memory(plant: Plant, rough: RoughPlant) -> float:
    """Guess how long the ages, the store and the buffers take to forget how the run began.

    The plant's own relaxation time can be far longer, as with a backlog that is barely kept down. But a
    forecast is told what is waiting, and takes only those three from the snapshots.
    """
    times = [memory_of_line(plant, line) for line in plant.lines]
    times += [_RENEWALS * job.every for job in plant.planned_jobs]
    for group in plant.groups:
        for index, mode in enumerate(group.modes):
            if mode.age_kept and not any(index in job.renews for job in group.planned_jobs):
                times.append(_RENEWALS * mode.uptime.mean_time / (1 - mode.age_kept))
    planned = [group.positions / job.every for group in plant.groups for job in group.planned_jobs]
    rates = [*rough.rates, *planned, *(1 / job.interarrival_time.mean_time for job in plant.backlog)]
    demands = np.zeros(len(plant.parts))
    for job, rate in zip(plant.jobs, rates, strict=True):
        for index, count in job.need.parts:
            demands[index] += count * rate
    for part, demand in zip(plant.parts, demands.tolist(), strict=True):
        order_cycle = (part.order_size - 1) / demand if demand else 0.0
        times.append(part.lead_time.mean_time * (2 + part.lead_time.squared_cv) + order_cycle)
    return max(times, default=0.0)


def _gaps(steady: RepairmanRequest, engine: CrewEngine, length: _Length) -> list[float]:
    """Give the ticks from each snapshot to the next. With calendars they are whole cycles."""
    timetable, times = (
        steady.plant.timetable,
        length.warm_up + length.gap * np.arange(1, length.snapshots + 1),
    )
    if timetable.is_constant:
        gaps: Floats = np.rint(np.diff(times, prepend=0) * engine.clock.ticks_per_unit)
    else:
        cycles = (
            np.floor((times - length.warm_up) / timetable.cycle + 1e-9) + length.warm_up // timetable.cycle
        )
        gaps = np.diff(cycles, prepend=0) * engine.clock.ticks(timetable.cycle)
        gaps[0] += engine.clock.ticks(timetable.now)
    return list(gaps.tolist())


def _empty_snapshots(count: int, clocks: int, parts: int, stations: int) -> Snapshots:
    return Snapshots(
        new_table(SeenClock, count * clocks),
        new_table(SeenShelf, count * parts),
        new_table(SeenOrder, _MOST_ROWS if parts else 0),
        np.zeros((count, stations)),
    )


def _sorted_out(
    plant: Plant, seen: Snapshots, claims: Table[SeenClaim], filled: Any, clocks: int
) -> Snapshots:
    """Sort each shelf's orders, and give the soonest to its unmet claims, which a forecast does not keep."""
    count = filled[SNAPSHOTS]
    orders = np.sort(np.asarray(seen.orders)[: filled[ORDERS]], order=("shelf", "due_in"))
    unmet, shelves = (
        np.asarray(claims)[: filled[CLAIMS]],
        np.asarray(seen.shelves)[: count * len(plant.parts)],
    )
    edges = orders["shelf"].searchsorted(np.arange(len(shelves) + 1))
    sizes = np.array([part.order_size for part in plant.parts], np.int64)[
        unmet["shelf"] % max(len(plant.parts), 1)
    ]
    met_in = orders["due_in"][edges[unmet["shelf"]] + (unmet["units"] - 1) // sizes]
    is_planned = unmet["clock"] != NONE
    np.maximum.at(seen.clocks["ready_in"], unmet["clock"][is_planned], met_in[is_planned])
    shelves["first_order"], shelves["end_order"] = edges[:-1], edges[1:]
    np.maximum.at(shelves["first_order"], unmet["shelf"], edges[unmet["shelf"]] + unmet["units"] // sizes)
    return Snapshots(np.asarray(seen.clocks)[: count * clocks], shelves, orders, seen.levels[:count])
