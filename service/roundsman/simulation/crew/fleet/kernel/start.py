"""Set a run up: every machine new, or as old as at a random moment, and for a forecast some of them down."""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.fleet.kernel.accounts import count_stopped
from roundsman.simulation.crew.fleet.kernel.dispatch import choose_work
from roundsman.simulation.crew.fleet.kernel.jobs import await_parts, open_breakdown, start_count
from roundsman.simulation.crew.fleet.kernel.machines import (
    bits_of,
    draw_life,
    draw_life_after_repair,
    enqueue,
    install,
    take_idle,
    take_out,
)
from roundsman.simulation.crew.fleet.kernel.reviews import rekey_streams
from roundsman.simulation.crew.fleet.kernel.state import START_DRAW, SUSPENDED, WORK_DRAW, Arrays
from roundsman.simulation.crew.fleet.old_limits import STEPS_PER_BREAKDOWN
from roundsman.simulation.primitives.calendars import start_over
from roundsman.simulation.primitives.keyed import random_bits, uniform
from roundsman.simulation.primitives.laws import draw_interval_met, draw_remaining
from roundsman.simulation.primitives.tournament import turn_all_off

_TRIES = 64
"""So many snapshots are tried for one in which a position is filled."""


@subroutine
def start_run(arrays: Arrays) -> None:
    """Go to time 0 of the next replication, or of the steady run. No job may be open."""
    state = arrays.state[0]
    state.now = state.origin = state.down_since = 0.0
    state.page = state.reviews = state.probes = 0
    state.starting, state.next_review = False, state.review_every
    state.steps += STEPS_PER_BREAKDOWN * len(arrays.groups) + len(arrays.clocks)
    if state.finite:
        state.until = state.horizon
    start_over(arrays.calendars)
    turn_all_off(arrays.timers)
    rekey_streams(arrays)
    for index in range(len(arrays.crews)):
        arrays.crews[index].on_duty = arrays.on_duty[0, index]
    for index in range(len(arrays.groups)):
        _start_group(arrays, arrays.groups[index])
    if len(arrays.forecast.listed):
        _stop_listed_machines(arrays)


@inlined
def _start_group(arrays: Arrays, group: Any) -> None:
    group.loss = group.loss_since = 0.0
    group.idle_first = 0
    for order in range(group.positions + group.spares):
        machine, index = group.first_machine + order, group.first_position + order % group.positions
        position, first = arrays.positions[index], arrays.machines[machine].first_clock
        snapshot = _pick_snapshot(arrays, group, order)
        for mode in range(group.modes):
            _set_age(arrays, group, order, mode, snapshot)
        if order >= group.positions:
            arrays.idle[machine - group.positions], arrays.machines[machine].position = machine, index
            arrays.machines[machine].is_running = False
            if group.starts_aged:  # A spare is on the shelf because it was repaired.
                last = _draw_mode(arrays, group, machine)
                clock = arrays.clocks[first + last]
                clock.left = 0.0
                draw_life_after_repair(arrays, arrays.kinds[group.first_kind + last], clock)
            continue
        for number in range(position.first_job, position.first_job + group.planned):
            job = arrays.jobs[number]
            arrays.clocks[job.clock].left = np.inf
            start_count(
                arrays,
                number,
                job.first_due if snapshot < 0 else arrays.forecast.snapshots[snapshot, job.clock, 0],
            )
        install(arrays, index, machine)


@inlined
def _pick_snapshot(arrays: Arrays, group: Any, order: Any) -> Any:
    """Find a snapshot in which a machine's position was filled, or return -1.

    All positions take the same one if they can, so that their planned work stays spread out as it was.
    """
    state, snapshots = arrays.state[0], arrays.forecast.snapshots
    if not state.finite or not len(snapshots):
        return -1
    first = arrays.machines[group.first_machine + order % group.positions].first_clock
    own = bits_of(arrays.clocks[arrays.machines[group.first_machine + order].first_clock], 1, START_DRAW)
    for tries in range(order >= group.positions, _TRIES):
        snapshot = (
            int(uniform(random_bits(own, tries)) * len(snapshots))
            if tries
            else state.runs_left % len(snapshots)
        )
        if not np.isnan(snapshots[snapshot, first, 0]):
            return snapshot
    return -1


@inlined
def _set_age(arrays: Arrays, group: Any, order: Any, mode: Any, snapshot: Any) -> None:
    """Give a mode of a machine its age and its first life."""
    kind = arrays.kinds[group.first_kind + mode]
    clock = arrays.clocks[arrays.machines[group.first_machine + order].first_clock + mode]
    if snapshot >= 0:
        seen = arrays.machines[group.first_machine + order % group.positions].first_clock + mode
        left, life = (
            arrays.forecast.snapshots[snapshot, seen, 0],
            arrays.forecast.snapshots[snapshot, seen, 1],
        )
        draw_life(arrays, kind, clock, life - left)
    elif group.starts_aged and not kind.starts_new:
        bits = bits_of(clock, 0, START_DRAW)
        clock.life = draw_interval_met(arrays.laws, np.int64(kind.life_law), bits)
        clock.left = np.ceil(clock.life * uniform(bits_of(clock, 2, START_DRAW)))
    else:
        draw_life(arrays, kind, clock, 0.0)


@inlined
def _draw_mode(arrays: Arrays, group: Any, machine: Any) -> Any:
    """Draw the mode in which a machine last failed."""
    rest = uniform(bits_of(arrays.clocks[arrays.machines[machine].first_clock], 3, START_DRAW))
    for mode in range(np.int64(group.modes) - 1):
        rest -= arrays.kinds[group.first_kind + mode].chance
        if rest < 0:
            return mode
    return np.int64(group.modes) - 1


@inlined
def _stop_listed_machines(arrays: Arrays) -> None:
    """Stop the machines that a forecast lists. Repairs that have begun get their people before any other."""
    state, listed = arrays.state[0], arrays.forecast.listed
    state.listed_left = len(listed)
    for place in range(len(listed)):
        entry = listed[place]
        group = arrays.groups[entry.group]
        machine = _listed_machine(group, entry)
        if entry.order < group.spares:
            take_idle(arrays, group)
            count_stopped(arrays, group, 1)
        else:
            take_out(arrays, arrays.machines[machine].position)
        open_breakdown(
            arrays, group, machine, entry.mode if entry.mode >= 0 else _draw_mode(arrays, group, machine)
        )
        job = arrays.jobs[machine]
        clock = arrays.clocks[job.clock]
        job.listed, job.key, clock.left = place + 1, job.key + place - len(listed), 0.0
        if entry.is_started:
            bits = bits_of(clock, clock.jobs, WORK_DRAW)
            if entry.repaired_for:
                job.left = draw_remaining(
                    arrays.laws, np.int64(arrays.kinds[job.kind].work_law), bits, entry.repaired_for
                )
            job.status, job.is_started = SUSPENDED, True
            enqueue(arrays, machine)
    choose_work(arrays)
    for place in range(len(listed)):
        if not listed[place].is_started:
            await_parts(
                arrays,
                _listed_machine(arrays.groups[listed[place].group], listed[place]),
                listed[place].down_for,
            )


@inlined
def _listed_machine(group: Any, entry: Any) -> Any:
    """The first of a group's listed machines are missing from its shelf, and the rest from its positions."""
    return np.uint32(group.first_machine + (group.positions + entry.order) % (group.positions + group.spares))
