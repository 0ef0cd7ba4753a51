"""Machines in their positions: they stop, are replaced by spares, and come back."""

from roundsman.kernels import inlined
from roundsman.simulation.crew.kernel.calendars import open_time
from roundsman.simulation.crew.kernel.production.ageing import (
    planned_clocks,
    running_time,
    set_next_alarm,
    turn_alarm_off,
)
from roundsman.simulation.crew.kernel.production.stations import follow_change
from roundsman.simulation.crew.kernel.stages import requeue
from roundsman.simulation.crew.kernel.state.features import LINES, SPARES
from roundsman.simulation.crew.kernel.state.jobs import Stage
from roundsman.simulation.crew.kernel.state.machines import Group, Position
from roundsman.simulation.crew.kernel.state.meters import set_rate
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.records import signed


@inlined
def take_out(run: Run, position: Position) -> None:
    """Stop the machine of a position, whose ages must be up to date. Any spare takes its place."""
    group = run.groups[position.group]
    run.machines[position.machine].is_running = False
    if group.stopped < _spares(run, group):
        install(run, position, take_from_shelf(run, group))
    else:
        position.is_filled = False
        turn_alarm_off(run, position)
        _requeue_planned_work(run, position)
        if _spares(run, group):
            _add_to_shelf(run, group, position.number)
    count_stopped(run, group, 1)


@inlined
def put_back(run: Run, group: Group, machine: int) -> None:
    """Return a machine to the position that has been empty longest, or to the shelf."""
    if _spares(run, group) and group.stopped <= group.spares:
        _add_to_shelf(run, group, machine)
    else:
        index = take_from_shelf(run, group) if _spares(run, group) else run.machines[machine].position
        install(run, run.positions[index], machine)
        _requeue_planned_work(run, run.positions[index])
    count_stopped(run, group, -1)


@inlined
def install(run: Run, position: Position, machine: int) -> None:
    """Start a machine in a position."""
    position.machine, position.is_filled = machine, True
    position.since = running_time(run, run.groups[position.group])
    run.machines[machine].position, run.machines[machine].is_running = position.number, True
    set_next_alarm(run, position)


@inlined
def take_from_shelf(run: Run, group: Group) -> int:
    """Take the first from a group's ring: a spare, or an empty position."""
    first: int = run.shelves[group.first_machine + group.shelf_first]
    group.shelf_first = _in_ring(group, group.shelf_first + 1)
    return first


@inlined
def book_shortage(run: Run, group: Group) -> None:
    """Book the production time in which some position of a group was empty."""
    produced = open_time(run, group.calendar)
    is_short = (group.stopped > _spares(run, group)) & (not run.state.is_past_horizon)
    group.time_short += (produced - group.short_since) * is_short
    group.short_since = produced


@inlined
def count_stopped(run: Run, group: Group, change: int) -> None:
    """Note that a machine of the group stops or is back, which changes each one's share of the loss."""
    book_shortage(run, group)
    group.stopped += change
    if _spares(run, group):
        empty = max(group.stopped - _spares(run, group), 0)
        set_rate(group.loss, group.short_since, empty / max(group.stopped, 1))
    if run.features & LINES and group.station >= 0:
        follow_change(run, group.station, group.station)


@inlined
def _spares(run: Run, group: Group) -> int:
    return signed(group.spares) if run.features & SPARES else 0


@inlined
def _in_ring(group: Group, place: int) -> int:
    length = signed(group.positions + group.spares)
    return place - length if place >= length else place


@inlined
def _add_to_shelf(run: Run, group: Group, index: int) -> None:
    place = _in_ring(group, group.shelf_first + abs(group.stopped - _spares(run, group)))
    run.shelves[group.first_machine + place] = index


@inlined
def _requeue_planned_work(run: Run, position: Position) -> None:
    """Hold back, or let through again, the ready planned work that would stop a position's machine."""
    for index in planned_clocks(run, position):
        clock = run.clocks[index]
        if (
            clock.job >= 0
            and run.kinds[clock.kind].stops_machine
            and run.jobs[clock.job].stage == Stage.READY
        ):
            requeue(run, run.jobs[clock.job])
