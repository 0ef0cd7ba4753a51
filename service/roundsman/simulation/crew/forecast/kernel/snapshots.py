"""Look at a long run: the ages, the planned work, the store and the buffers at one moment."""

import numpy as np
from numpy.typing import NDArray

from roundsman.kernels import inlined, lean_kernel
from roundsman.simulation.crew.forecast.kernel.state import SeenClaim, SeenClock, Snapshots
from roundsman.simulation.crew.kernel.agenda import Event
from roundsman.simulation.crew.kernel.production.buffers import book_line
from roundsman.simulation.crew.kernel.state.jobs import NONE, Stage
from roundsman.simulation.crew.kernel.state.machines import Position
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.upkeep import update_all_ages
from roundsman.simulation.primitives.heap import size
from roundsman.simulation.primitives.records import Table, signed, unsigned

SNAPSHOTS, ORDERS, CLAIMS = range(3)
"""What a tally of the rows that are filled counts."""


@lean_kernel
def take_snapshot(run: Run, seen: Snapshots, claims: Table[SeenClaim], filled: NDArray[np.int64]) -> bool:
    """Add a snapshot of a run, with its orders unsorted. False if there is no room."""
    number, open_jobs = filled[SNAPSHOTS], len(run.jobs) - run.state.free_jobs
    if len(run.parts) and filled[ORDERS] + size(run.timers) > len(seen.orders):
        return False
    if filled[CLAIMS] + open_jobs * run.state.claims_per_job > len(claims):
        return False
    update_all_ages(run)
    for index in range(len(run.lines)):
        book_line(run, run.lines[index])
    for index in range(len(run.positions) if len(seen.clocks) else 0):
        _see_position(run, run.positions[index], seen.clocks, number * len(run.clocks))
    for index in range(len(run.stations)):
        station = run.stations[index]
        seen.levels[number, index] = station.level / station.size if station.size else 0.0
    for index in range(len(run.parts)):
        seen.shelves[number * len(run.parts) + index].on_hand = run.parts[index].on_hand
        _see_claims(run, index, claims, filled, len(seen.clocks) > 0)
    for place in range(1, size(run.timers) + 1):
        timer = run.timers[place]
        if timer["item"] >> 32 == Event.DELIVERY:
            order = seen.orders[filled[ORDERS]]
            order.shelf = number * len(run.parts) + signed(unsigned(timer["item"]))
            order.due_in = timer["key"] - run.state.now
            filled[ORDERS] += 1
    filled[SNAPSHOTS] += 1
    return True


@inlined
def _see_position(run: Run, position: Position, seen: Table[SeenClock], first: int) -> None:
    """The ages go under the clocks of the machine that a run puts in this position at its start."""
    group, now = run.groups[position.group], run.state.now
    own = run.machines[group.first_machine + (position.number - group.first_position)].first_clock
    for mode in range(signed(group.modes)):
        clock = run.clocks[run.machines[position.machine].first_clock + mode]
        seen[first + own + mode].reading = clock.life - clock.left if position.is_filled else np.nan
    for index in range(signed(position.first_clock), signed(position.first_clock + group.planned)):
        clock, entry = run.clocks[index], seen[first + index]
        due_at = np.int64(run.alarms[len(run.alarms) // 2 + index].bits).view(np.float64)
        entry.reading = clock.left if run.kinds[clock.kind].on_running_clock else due_at - now
        entry.work_left, entry.ready_in = np.nan, 0.0
        if clock.job != NONE:
            job = run.jobs[clock.job]
            entry.work_left = job.ends_at - now if job.stage == Stage.WORKING else job.left
            entry.open_for, entry.has_set_out = now - job.born, job.set_outs > 0
            if run.kinds[clock.kind].stops_machine and job.stage >= Stage.WORKING:  # A spare stands in.
                seen[first + own].reading = np.nan


@inlined
def _see_claims(
    run: Run, part: int, claims: Table[SeenClaim], filled: NDArray[np.int64], has_clocks: bool
) -> None:
    number, units = run.parts[part].first_claim, 0
    while number:
        job, entry = run.jobs[run.claims[number].job], claims[filled[CLAIMS]]
        units += run.claims[number].missing
        entry.shelf, entry.units, entry.clock = filled[SNAPSHOTS] * len(run.parts) + part, units, NONE
        if has_clocks and run.kinds[job.kind].is_planned:
            entry.clock = filled[SNAPSHOTS] * len(run.clocks) + job.clock
        filled[CLAIMS] += 1
        number = run.claims[number].next
