"""Write what is known of the present into the kernel's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.crew.present_state import Stopped
from roundsman.models.distributions import Empirical, RandomTime
from roundsman.models.plant.form import Mode, Need, Plant
from roundsman.simulation.crew.forecast.kernel.state import Cause, Listed, OvertimeLevel, Present, Shelf
from roundsman.simulation.crew.forecast.present import causes
from roundsman.simulation.crew.forecast.present.in_hand import need_of, people_for, reach_of
from roundsman.simulation.crew.forecast.present.long_run import LongRun
from roundsman.simulation.crew.forecast.present.places import Places
from roundsman.simulation.crew.inputs.jobs import spans
from roundsman.simulation.crew.inputs.times import LawList
from roundsman.simulation.crew.kernel.state.jobs import NONE
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.keyed import stream_key
from roundsman.simulation.primitives.records import Table, new_table
from roundsman.simulation.primitives.ticks import Clock

_WAIT_SAMPLES = 8192


def explanations(request: ForecastRequest, so_far: Plant, past: LongRun) -> list[list[causes.Cause]]:
    """Explain each stopped machine. `so_far` has the crews that have been there until now."""
    plant, stopped = request.plant, request.stopped
    edges = np.cumsum([len(group.modes) for group in plant.groups])[:-1]
    rates = [
        its / group.positions for its, group in zip(np.split(past.rates, edges), plant.groups, strict=True)
    ]
    evidence = causes.Evidence(replace(plant, crews=so_far.crews, timetable=so_far.timetable), stopped, rates)
    modes = [mode for index in sorted({one.group for one in stopped}) for mode in plant.groups[index].modes]
    waits = {mode.pointer: wait for mode in modes if (wait := _wait_for_parts(request, mode, past))}
    return [causes.causes_of(plant, one, rates[one.group], waits, evidence) for one in stopped]


def own_needs(request: ForecastRequest, explained: Sequence[Sequence[causes.Cause]]) -> list[Need]:
    """List what the jobs with a priority of their own take, since other crews may be called for them."""
    pairs = zip(request.stopped, explained, strict=True)
    needs = (need_of(request.plant, one, cause.mode) for one, its in pairs if one.priority for cause in its)
    return list(dict.fromkeys(map(people_for, needs)))


def told_times(request: ForecastRequest) -> Iterator[float]:
    """List the exact times that are told, whose sums should tie where they do on paper."""
    for machine in request.stopped:
        yield from (machine.down_for, machine.repaired_for or 0.0)
        for time in (machine.parts_in, machine.remaining):
            yield from atoms[0].tolist() if time and (atoms := time.atoms()) else ()
    for entry in request.known_running:
        yield from (*entry.ages.values(), *map(abs, entry.due_in.values()))
    for part in request.parts:
        yield from part.on_order or ()


def present_of(
    request: ForecastRequest, explained: Sequence[Sequence[causes.Cause]], run: Run, ticks_per_unit: float
) -> Present:
    """Make the tables for a run of the request's plant."""
    plant, clock = request.plant, Clock(ticks_per_unit, 1.0)
    laws, places, reach = LawList(clock), Places(request, run, clock), reach_of(plant, request.stopped)
    listed = _listed(request, explained, places, laws)
    table = _causes(request, explained, run, laws)
    crew, people, ago, wage = reach.levels.T
    orders = [sorted(part.on_order or ()) for part in request.parts]
    first_order, end_order = spans(orders)
    is_level_told = np.ones(len(run.stations), np.bool_)
    for line, first in zip(plant.lines, run.lines["first"].tolist(), strict=True):
        told = [station.level is not None or not station.buffer for station in line.stations]
        is_level_told[first : first + len(told)] = told
    is_tied = [
        not mode.uptime.is_exponential
        and (mode.age_kept > 0 or any(index in job.renews | job.restarted_by for job in group.planned_jobs))
        for group in plant.groups
        for index, mode in enumerate(group.modes)
    ]
    return Present(
        laws=laws.tables(),
        listed=listed,
        causes=table,
        stops=np.array(places.stops, np.uint32),
        reach=reach.people,
        overtime=new_table(
            OvertimeLevel, len(crew), crew=crew, people=people, ago=clock.ticks(ago), wage=wage
        ),
        readings=places.readings,
        is_tied=np.array(is_tied, np.bool_),
        sources=np.zeros(len(run.clocks), np.int64),
        shelves=new_table(
            Shelf,
            len(request.parts),
            on_hand=[NONE if part.on_hand is None else part.on_hand for part in request.parts],
            has_orders=[part.on_order is not None for part in request.parts],
            first_order=first_order,
            end_order=end_order,
        ),
        orders=clock.ticks(np.array([time for times in orders for time in times], np.float64)),
        is_level_told=is_level_told,
        open_jobs=np.array([one.open_jobs for one in request.backlog], np.int64),
    )


def _listed(
    request: ForecastRequest, explained: Sequence[Sequence[causes.Cause]], places: Places, laws: LawList
) -> Table[Listed]:
    stopped, (first_cause, end_cause) = request.stopped, spans(explained)
    rows = np.arange(len(stopped))
    listed = new_table(
        Listed,
        len(stopped),
        key=stream_key(request.simulation.seed or 0, "down", rows),
        row=rows,
        machine=places.machines,
        position=places.positions,
        planned_clock=places.planned_clocks,
        first_cause=first_cause,
        end_cause=end_cause,
        down_for=laws.clock.ticks(np.array([one.down_for for one in stopped])),
        repaired_for=laws.clock.ticks(np.array([one.repaired_for or 0.0 for one in stopped])),
        has_begun=[one.repaired_for is not None or one.planned_job is not None for one in stopped],
        is_in_hand=[one.is_in_hand for one in stopped],
        claims_stock=[one.parts_in is None for one in stopped],
        remaining_law=[NONE if one.remaining is None else laws.number(one.remaining) for one in stopped],
        priority=[one.priority or 0 for one in stopped],
    )
    return np.asarray(listed)[np.argsort(-listed["down_for"], kind="stable")]


def _causes(
    request: ForecastRequest, explained: Sequence[Sequence[causes.Cause]], run: Run, laws: LawList
) -> Table[Cause]:
    plant = request.plant
    kinds = {job.pointer: kind for kind, job in enumerate(plant.jobs)}
    routings = {need: len(run.kinds) + index for index, need in enumerate(own_needs(request, explained))}
    pairs = [(one, cause) for one, its in zip(request.stopped, explained, strict=True) for cause in its]

    def kind_of(machine: Stopped, mode: int) -> int:
        group = plant.groups[machine.group]
        return kinds[
            (
                group.modes[mode] if machine.planned_job is None else group.planned_jobs[machine.planned_job]
            ).pointer
        ]

    def shows_bare_shelf(machine: Stopped, cause: causes.Cause) -> bool:
        mode = plant.groups[machine.group].modes[cause.mode]
        return bool(cause.wait) and not mode.parts_delay and len(_untold_parts(request, mode)) == 1

    return new_table(
        Cause,
        len(pairs),
        chance=[cause.chance for _, cause in pairs],
        kind=[kind_of(one, cause.mode) for one, cause in pairs],
        routing=[
            routings[people_for(need_of(plant, one, cause.mode))]
            if one.priority
            else kind_of(one, cause.mode)
            for one, cause in pairs
        ],
        wait_law=[NONE if cause.wait is None else laws.number(cause.wait) for _, cause in pairs],
        waited=laws.clock.ticks(np.array([cause.waited for _, cause in pairs])),
        shows_bare_shelf=[shows_bare_shelf(*pair) for pair in pairs],
    )


def _untold_parts(request: ForecastRequest, mode: Mode) -> list[tuple[int, int]]:
    parts = request.parts
    return [
        (at, count)
        for at, count in mode.need.parts
        if parts[at].on_hand is None and parts[at].on_order is None
    ]


def _wait_for_parts(request: ForecastRequest, mode: Mode, past: LongRun) -> RandomTime | None:
    """Give the law of the time from a breakdown until its parts are here, or None if they always are."""
    if not (untold := _untold_parts(request, mode)):
        return mode.parts_delay
    seen, random = past.snapshots, np.random.default_rng(request.simulation.seed)
    snapshots, waits = np.arange(_WAIT_SAMPLES) % len(seen.levels), np.zeros(_WAIT_SAMPLES)
    due_in: Floats = np.append(seen.orders["due_in"] / past.ticks_per_unit, np.inf)
    for index, count in untold:
        part, shelves = request.parts[index], np.asarray(seen.shelves)[snapshots * len(request.parts) + index]
        lacking = count - shelves["on_hand"]
        covering = shelves["first_order"] + (lacking - 1) // part.order_size
        earlier = due_in[np.where((lacking > 0) & (covering < shelves["end_order"]), covering, -1)]
        own = part.lead_time.sampler()(random, _WAIT_SAMPLES)
        waits = np.maximum(waits, np.where(lacking > 0, np.where(earlier < np.inf, earlier, own), 0))
    if not waits.any():
        return mode.parts_delay
    if mode.parts_delay:
        waits = np.maximum(waits, mode.parts_delay.sampler()(random, _WAIT_SAMPLES))
    return Empirical.model_construct(samples=waits.tolist())
