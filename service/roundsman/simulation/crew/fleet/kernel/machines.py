"""Machines in their positions: they age, stop, are replaced by spares, and come back."""

from typing import Any

import numpy as np

from roundsman.kernels import inlined
from roundsman.simulation.crew.fleet.kernel.accounts import count_stopped
from roundsman.simulation.crew.fleet.kernel.state import LIFE_DRAW, UNSTARTED, Arrays
from roundsman.simulation.primitives.calendars import after_open_for, open_time
from roundsman.simulation.primitives.heap import push, remove
from roundsman.simulation.primitives.keyed import random_bits
from roundsman.simulation.primitives.laws import draw, draw_remaining
from roundsman.simulation.primitives.tournament import set_alarm


@inlined
def bits_of(clock: Any, count: Any, purpose: int) -> Any:
    """Give the random bits of a clock's n-th life or job, for one purpose."""
    return random_bits(clock.stream, np.uint64(4) * np.uint64(count) + np.uint64(purpose))


@inlined
def draw_life(arrays: Arrays, kind: Any, clock: Any, age: float) -> None:
    """Give a mode of this age its next life."""
    bits = bits_of(clock, clock.lives, LIFE_DRAW)
    if age > 0:
        clock.left = draw_remaining(arrays.laws, np.int64(kind.life_law), bits, age)
    else:
        clock.left = draw(arrays.laws, kind.life_law, bits)
    clock.life, clock.lives = age + clock.left, clock.lives + np.uint64(1)


@inlined
def draw_life_after_repair(arrays: Arrays, kind: Any, clock: Any) -> None:
    """Give a mode that was repaired its next life, at the share of its age that it keeps."""
    draw_life(
        arrays, kind, clock, np.rint(kind.age_kept * (clock.life - clock.left)) if kind.age_kept else 0.0
    )


@inlined
def update_ages(arrays: Arrays, position: Any) -> None:
    """Bring the clocks of a filled position, and of its machine, up to date."""
    group = arrays.groups[position.group]
    produced = open_time(arrays.calendars, group.calendar, arrays.state[0].now)
    ran, position.since = produced - position.since, produced
    first = arrays.machines[position.machine].first_clock
    for index in range(first, first + group.modes):
        arrays.clocks[index].left -= ran
    for index in range(position.first_clock, position.first_clock + group.planned):
        arrays.clocks[index].left -= ran


@inlined
def set_next_alarm(arrays: Arrays, index: Any) -> None:
    """Set a filled position's alarm for the first of its clocks to run out. They must be up to date."""
    position = arrays.positions[index]
    group, first = arrays.groups[position.group], arrays.machines[position.machine].first_clock
    left = arrays.clocks[first].left
    for clock in range(first + np.uint32(1), first + group.modes):
        left = min(left, arrays.clocks[clock].left)
    for clock in range(position.first_clock, position.first_clock + group.planned):
        left = min(left, arrays.clocks[clock].left)
    time = after_open_for(arrays.calendars, group.calendar, arrays.state[0].now, max(left, 0.0))
    set_alarm(arrays.alarms, index, time)


@inlined
def enqueue(arrays: Arrays, number: Any) -> None:
    """Put a job that is ready in its queue."""
    job = arrays.jobs[number]
    push(arrays.waiting[job.queue], arrays.places, job.key, number)
    arrays.state[0].ready += 1


@inlined
def dequeue(arrays: Arrays, number: Any) -> None:
    """Take a job out of its queue."""
    remove(arrays.waiting[arrays.jobs[number].queue], arrays.places, arrays.places[number])
    arrays.state[0].ready -= 1


@inlined
def take_out(arrays: Arrays, index: Any) -> None:
    """Stop the machine of a position, whose ages must be up to date. Any spare takes its place."""
    position = arrays.positions[index]
    group = arrays.groups[position.group]
    arrays.machines[position.machine].is_running = False
    if group.stopped < group.spares:
        install(arrays, index, take_idle(arrays, group))
    else:
        position.is_filled = False
        set_alarm(arrays.alarms, index, np.inf)
        for number in range(position.first_job, position.first_job + group.planned):
            if _needs_running_machine(arrays, number):
                dequeue(arrays, number)
        if group.spares:
            _add_idle(arrays, group, index)
    count_stopped(arrays, group, 1)


@inlined
def put_back(arrays: Arrays, group: Any, machine: Any) -> None:
    """Return a machine to the position that has been empty longest, or to the shelf."""
    if group.stopped <= group.spares:
        _add_idle(arrays, group, machine)
    else:
        index = take_idle(arrays, group) if group.spares else arrays.machines[machine].position
        install(arrays, index, machine)
        position = arrays.positions[index]
        for number in range(position.first_job, position.first_job + group.planned):
            if _needs_running_machine(arrays, number):
                enqueue(arrays, number)
    count_stopped(arrays, group, -1)


@inlined
def install(arrays: Arrays, index: Any, machine: Any) -> None:
    """Start a machine in a position."""
    position = arrays.positions[index]
    position.machine, position.is_filled = machine, True
    position.since = open_time(arrays.calendars, arrays.groups[position.group].calendar, arrays.state[0].now)
    arrays.machines[machine].position, arrays.machines[machine].is_running = index, True
    set_next_alarm(arrays, index)


@inlined
def take_idle(arrays: Arrays, group: Any) -> Any:
    """Take the first from a group's ring: a spare, or an empty position."""
    first = arrays.idle[group.first_machine + group.idle_first]
    group.idle_first = (group.idle_first + 1) % np.int64(group.positions + group.spares)
    return first


@inlined
def _add_idle(arrays: Arrays, group: Any, index: Any) -> None:
    place = (group.idle_first + abs(group.stopped - np.int64(group.spares))) % np.int64(
        group.positions + group.spares
    )
    arrays.idle[group.first_machine + place] = index


@inlined
def _needs_running_machine(arrays: Arrays, number: Any) -> Any:
    """Tell whether a planned job waits to stop its machine, which it cannot while something else has."""
    job = arrays.jobs[number]
    return job.status == UNSTARTED and arrays.kinds[job.kind].stops
