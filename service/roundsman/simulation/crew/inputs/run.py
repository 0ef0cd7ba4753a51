"""Lay a plant out as a `Run` that is ready to start, and give a run more room when it needs that."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from roundsman.models import limits
from roundsman.models.plant.form import Need, Plant
from roundsman.simulation.crew.inputs.hours import Hours
from roundsman.simulation.crew.inputs.jobs import Work, kind_tables, queue_tables, source_table
from roundsman.simulation.crew.inputs.machines import line_tables, machine_tables
from roundsman.simulation.crew.inputs.resources import resource_tables
from roundsman.simulation.crew.inputs.times import LawList
from roundsman.simulation.crew.kernel.state import features, jobs
from roundsman.simulation.crew.kernel.state.resources import Claim, Party
from roundsman.simulation.crew.kernel.state.run import Run, State
from roundsman.simulation.crew.wait_sample import new_sample
from roundsman.simulation.primitives.heap import ENTRY, new_heap
from roundsman.simulation.primitives.records import Table, layout_of, new_table, only_row
from roundsman.simulation.primitives.ticks import Clock
from roundsman.simulation.primitives.tournament import new_tournament

_FIRST_JOBS = 64
_GROWTH = 2


def new_run(
    plant: Plant,
    work: Sequence[Work],
    clock: Clock,
    hours: Hours,
    seed: int,
    horizon: float | None,
    ledger_rows: int | None = None,
    script: Table[jobs.GivenBreakdown] | None = None,
    extra_needs: Sequence[Need] = (),
) -> Run:
    """Make the tables of a steady run, or of replications to a `horizon` in ticks.

    With `ledger_rows` the run has a ledger of that size, and keeps no sample of waits.
    """
    laws = LawList(clock)
    tables = kind_tables(plant, work, laws)
    tables |= queue_tables(plant, work, extra_needs, tables["kinds"], laws)
    tables |= machine_tables(plant, tables["kinds"], seed, horizon is None)
    tables |= line_tables(plant, tables["groups"], clock)
    tables |= resource_tables(plant, work, seed, laws) | hours.tables()
    tables["sources"] = source_table(plant, seed, laws, script is not None)
    state = _new_state(plant, work, tables, hours)
    state.horizon = state.until = np.inf if horizon is None else horizon
    counts_down = bool(plant.groups) and plant.fleet_size <= limits.DOWN_DISTRIBUTION_MACHINES
    has_idle = ledger_rows is not None and not plant.groups
    tables |= {
        "laws": laws.tables(),
        "script": new_table(jobs.GivenBreakdown, 0) if script is None else script,
        "alarms": new_tournament(int(state.buffer_alarms) + len(tables["stations"])),
        "accounts": new_table(jobs.Account, jobs.PAGES * len(work)),
        "spent": new_table(jobs.Spent, jobs.PAGES * len(work) * jobs.STAGES),
        "time_with_down": np.zeros(plant.fleet_size + 1 if counts_down else 1),
        "sample": new_sample(len(work), is_kept=ledger_rows is None),
        "ledger": new_ledger(ledger_rows or 0),
        "idle": new_table(jobs.IdleRun, plant.timetable.most_on_duty + 1 if has_idle else 0),
        "timers": new_heap(2 * state.timers_per_event + _FIRST_JOBS),
    }
    tables |= _pool(tables, state, max(_FIRST_JOBS, 2 * state.jobs_per_event))
    has = _features(plant, work, tables) | (features.LEDGER if ledger_rows is not None else 0)
    return Run(features=has, state=state, **tables)


def new_ledger(rows: int) -> Table[jobs.LedgerRow]:
    """Make a ledger in which no time is known."""
    unknown = dict.fromkeys(("ready", "set_out", "start", "end", "closed"), np.nan)
    return new_table(jobs.LedgerRow, rows, **unknown)


def with_more_room(run: Run, free_jobs: int = 0, free_timers: int = 0) -> Run:
    """Enlarge the tables that the next event might overfill, or that have less free room than is asked."""
    state, grown = run.state, {}
    if (wanted := run.timers["item"][0] + state.timers_per_event + free_timers) >= len(run.timers):
        grown["timers"] = _lengthened(run.timers, _GROWTH * wanted)
    if state.free_jobs < state.jobs_per_event + free_jobs:
        grown |= _pool(vars(run), state, _GROWTH * len(run.jobs) + free_jobs)
    return replace(run, **grown) if grown else run


def _new_state(plant: Plant, work: Sequence[Work], tables: dict[str, Any], hours: Hours) -> State:
    state = only_row(new_table(State, 1))
    state.is_starting, state.review_every, state.stuck_kind = True, np.inf, jobs.NONE
    state.start, state.cycle, state.repeats_from = hours.start, hours.cycle, plant.timetable.repeats_from
    planned_clocks = sum(group.positions * len(group.planned_jobs) for group in plant.groups)
    state.position_alarms = 0 if all(job.on_running_clock for job in plant.planned_jobs) else planned_clocks
    state.source_alarms = state.position_alarms + len(tables["positions"])
    state.buffer_alarms = state.source_alarms + len(tables["sources"])
    state.jobs_per_event = 1 + max((len(group.planned_jobs) for group in plant.groups), default=0)
    state.claims_per_job = max(len(one.need.parts) for one in work)
    orders = max(
        sum(math.ceil(count / plant.parts[part].order_size) for part, count in one.need.parts) for one in work
    )
    may_rest = int(plant.timetable.on_duty.max(axis=1) @ (tables["crews"]["day_crew"] >= 0))
    state.timers_per_event = 2 + state.jobs_per_event * orders + 2 * may_rest
    return state


def _features(plant: Plant, work: Sequence[Work], tables: dict[str, Any]) -> int:
    needs, crews = [one.need for one in work], plant.crews
    has = {
        features.MACHINES: plant.groups,
        features.ARRIVALS: len(tables["sources"]),
        features.PREEMPTION: plant.preemptive,
        features.CALENDARS: not plant.timetable.is_constant,
        features.MODES: len(plant.modes) > len(plant.groups) or any(mode.age_kept for mode in plant.modes),
        features.SPARES: any(group.spares for group in plant.groups),
        features.PLANNED_WORK: plant.planned_jobs,
        features.PARTS: len(tables["uses"]) or any(mode.parts_delay for mode in plant.modes),
        features.EQUIPMENT: len(tables["needs"]),
        features.TRAVEL: any(need.travel_time or need.wrap_up_time for need in needs),
        features.CALL_OUTS: any(crew.call_out for crew in crews),
        features.ABSENCE: len(plant.timetable.turns),
        features.OVERTIME_CAP: any(crew.max_overtime < math.inf for crew in crews),
        features.LINES: plant.lines,
    }
    has[features.TEAMS] = (
        len(crews) > 1
        or any(need.team_size > 1 for need in needs)
        or any(has[one] for one in (features.CALENDARS, features.EQUIPMENT, features.CALL_OUTS))
    )
    return sum(flag for flag, is_there in has.items() if is_there)


def _pool(tables: dict[str, Any], state: State, size: int) -> dict[str, Any]:
    """Make every table that has room for each open job, keeping what any earlier one holds."""

    def lengthened(name: str, length: int, layout: Any) -> Any:
        return _lengthened(tables[name], length) if name in tables else np.zeros(length, layout)

    def free_list(name: str, first: int, end: int) -> Any:
        still_free = getattr(state, name)
        fresh = np.arange(end - 1, first + len(tables.get(name, ())) - 1, -1, dtype=np.uint32)
        setattr(state, name, still_free + len(fresh))
        return _lengthened(np.concatenate([fresh, tables.get(name, fresh)[:still_free]]), end - first)

    pool, before = lengthened("jobs", size, layout_of(jobs.Job)), len(tables.get("jobs", ()))
    pool["number"], pool["stage"][before:] = np.arange(size), jobs.Stage.CLOSED
    people = tables["shifts"]["rostered"].reshape(-1, len(tables["crews"])).max(axis=0).sum()
    # A party has at least one person, and those who have just lost their job may still linger.
    parties = 1 + 2 * int(min(people, size * tables["kinds"]["team_size"].max()))
    # Rows that are longer than their heaps cost nothing, for memory that is never touched is never supplied.
    waiting = np.zeros((len(tables["queues"]), size + 2), ENTRY)
    held = tables.get("waiting", new_heap(0)[None])
    used = held["item"][:, 0].max() + 2
    waiting[:, :used] = held[:, :used]
    heaps = ("job_dates", "in_hand", "sorting")
    places = ("date_places", "queue_places", "hand_places", "set_aside")
    return {
        "jobs": pool,
        "free_jobs": free_list("free_jobs", 0, size),
        "parties": lengthened("parties", parties, layout_of(Party)),
        "free_parties": free_list("free_parties", 1, parties),
        "claims": lengthened("claims", 1 + size * state.claims_per_job, layout_of(Claim)),
        "waiting": waiting,
        **{name: _lengthened(tables.get(name, new_heap(0)), size + 2) for name in heaps},
        **{name: lengthened(name, size, np.uint32) for name in places},
    }


def _lengthened(table: Any, length: int) -> Any:
    longer = np.zeros(length, table.dtype)
    longer[: len(table)] = table
    return longer
