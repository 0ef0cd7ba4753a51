"""The flows of a line, whose output is a fluid.

A station flows as fast as it can, but no faster than the one before while the buffer between them is empty,
and no faster than the one after while that buffer is full. So its flow is the lesser of its *supply*, the
least capacity upstream across empty buffers, and its *room*, the least capacity downstream across full ones.
A change is followed each way only until it no longer alters those.

What the pacing station loses against the full rate is never made up. It is charged to the stations that hold
its flow down, equally, and within a station equally to the stopped machines.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.calendars import open_time
from roundsman.simulation.crew.kernel.production.ageing import set_wear_alarm
from roundsman.simulation.crew.kernel.production.buffers import book_station, set_filling
from roundsman.simulation.crew.kernel.state.machines import Line, Station
from roundsman.simulation.crew.kernel.state.meters import set_rate
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.records import signed


@subroutine
def reach_limit(run: Run, index: int) -> None:
    """Let a buffer run full or empty. Its date was rounded up to a tick, so its level is set exactly."""
    station = run.stations[index]
    book_station(run, run.lines[station.line], station)
    station.is_full, station.is_empty = station.filling > 0, station.filling < 0
    station.level = station.size if station.is_full else 0.0
    run.state.steps += 1
    follow_change(run, index, index + 1)


@inlined
def start_line(run: Run, line: Line) -> None:
    """Set a line flowing, from the levels of its buffers and the machines that are stopped."""
    for index in range(line.first, line.last + 1):
        station = run.stations[index]
        station.is_empty = station.level <= 0
        station.is_full = station.level >= station.size and index < line.last
        station.since, station.filling = run.state.now, np.nan if index < line.last else 0.0
    follow_change(run, line.first, line.last)


@subroutine
def follow_change(run: Run, first: int, last: int) -> None:
    """Work the flows out again, after something changed at these stations or in the buffers between them."""
    line = run.lines[run.stations[first].line]
    for index in range(first, last + 1):
        station = run.stations[index]
        book_station(run, line, station)
        station.capacity = _capacity(run, station)
    lowest, highest = first, last
    while first <= last:
        start, end = _spread_room(run, line, first, last), _spread_supply(run, line, first, last)
        lowest, highest = min(lowest, start), max(highest, end)
        for index in range(start, end + 1):
            _set_flow(run, run.stations[index])
        first, last = line.last, line.first - 1
        for index in range(max(start - 1, line.first), min(end + 1, line.last)):
            filling = run.stations[index].flow - run.stations[index + 1].flow
            if filling != run.stations[index].filling and set_filling(run, line, index, filling):
                first, last = min(first, index), index + 1
    if line.is_losing:
        if lowest <= line.last_joined and highest >= line.first_joined:
            _charge_loss(run, line)
    elif run.stations[line.pacing].flow < line.full_rate:
        _charge_loss(run, line)


@inlined
def _capacity(run: Run, station: Station) -> float:
    running = 1
    if station.group >= 0:
        group = run.groups[station.group]
        running = signed(group.positions) - max(group.stopped - signed(group.spares), 0)
    return np.rint(running * station.machine_rate) if running >= station.min_running else 0.0


@inlined
def _spread_supply(run: Run, line: Line, first: int, last: int) -> int:
    """Pass the supply downstream, and give the last station whose supply was set."""
    for index in range(first, line.last + 1):
        station = run.stations[index]
        supply = station.capacity
        if index > line.first and run.stations[index - 1].is_empty:
            supply = min(supply, run.stations[index - 1].supply)
        if index > last and supply == station.supply:
            return index - 1
        book_station(run, line, station)
        station.supply = supply
    return line.last


@inlined
def _spread_room(run: Run, line: Line, first: int, last: int) -> int:
    """Pass the room upstream, and give the first station whose room was set."""
    for index in range(last, line.first - 1, -1):
        station = run.stations[index]
        room = min(station.capacity, run.stations[index + 1].room) if station.is_full else station.capacity
        if index < first and room == station.room:
            return index + 1
        book_station(run, line, station)
        station.room = room
    return line.first


@inlined
def _set_flow(run: Run, station: Station) -> None:
    station.flow = min(station.supply, station.room)
    if station.group >= 0 and run.groups[station.group].wears_by_output:
        group = run.groups[station.group]
        share = station.flow / station.capacity if station.flow else 0.0
        if share != group.wear.rate:
            set_rate(group.wear, open_time(run, group.calendar), share)
            set_wear_alarm(run, group)


@subroutine
def _charge_loss(run: Run, line: Line) -> None:
    """Set the rate at which each stopped machine of the line is charged."""
    flow, produced = run.stations[line.pacing].flow, open_time(run, line.calendar)
    for index in range(line.first_joined, line.last_joined + 1 if line.is_losing else 0):
        station = run.stations[index]
        if station.group >= 0 and run.groups[station.group].charge.rate:
            set_rate(run.groups[station.group].charge, produced, 0.0)
    line.is_losing = flow < line.full_rate
    if not line.is_losing:
        return
    first = last = line.pacing
    while first > line.first and run.stations[first - 1].is_empty:
        first -= 1
    while run.stations[last].is_full:
        last += 1
    line.first_joined, line.last_joined, holders = first, last, 0
    for index in range(first, last + 1):
        holders += run.stations[index].capacity == flow
    for index in range(first, last + 1):
        if run.stations[index].capacity == flow:
            group = run.groups[run.stations[index].group]
            set_rate(group.charge, produced, (line.full_rate - flow) / (holders * group.stopped))
