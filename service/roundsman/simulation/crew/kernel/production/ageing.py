"""The clocks of running machines, and the alarm of each position for the first of them to run out.

A group's running time is its calendar's clock. In a line that ages by output it is a meter on that clock,
whose rate the flow sets. Such a group keeps its positions' alarms in running time, and only the first has a
date, so that a change of flow moves one alarm.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.agenda import sooner
from roundsman.simulation.crew.kernel.calendars import after_open_for, open_time
from roundsman.simulation.crew.kernel.state.features import LINES, MODES, PLANNED_WORK
from roundsman.simulation.crew.kernel.state.machines import Group, Position, RunningClock
from roundsman.simulation.crew.kernel.state.meters import LIFE, bits_of, read
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.laws import draw, draw_remaining
from roundsman.simulation.primitives.records import signed
from roundsman.simulation.primitives.tournament import earliest, set_alarm


@inlined
def running_time(run: Run, group: Group) -> float:
    """Read the running time of a machine of the group that was never stopped."""
    produced = open_time(run, group.calendar)
    return np.rint(read(group.wear, produced)) if run.features & LINES and group.wears_by_output else produced


@inlined
def mode_clocks(run: Run, position: Position) -> range:
    """Number the clocks of the modes of a position's machine."""
    first = signed(run.machines[position.machine].first_clock)
    return range(first, first + (run.groups[position.group].modes if run.features & MODES else 1))


@inlined
def planned_clocks(run: Run, position: Position) -> range:
    """Number the clocks of a position's planned work."""
    first = signed(position.first_clock)
    return range(first, first + (run.groups[position.group].planned if run.features & PLANNED_WORK else 0))


@inlined
def draw_life(run: Run, clock: RunningClock, age: float) -> None:
    """Give a mode of this age its next life."""
    ahead, clock.stream.life_ahead = clock.stream.life_ahead, 0.0
    clock.left = ahead if ahead and age <= 0 else _life_left(run, clock, age)
    clock.life = age + clock.left
    clock.stream.lives += 1


@inlined
def draw_life_ahead(run: Run, clock: RunningClock) -> None:
    """Have the next `draw_life` ready, in case it is for a mode that is as good as new."""
    law, stream = run.kinds[clock.kind].life_law, clock.stream
    stream.life_ahead = draw(run.laws, law, bits_of(stream, stream.lives, LIFE))


@subroutine
def _life_left(run: Run, clock: RunningClock, age: float) -> float:
    law, bits = run.kinds[clock.kind].life_law, bits_of(clock.stream, clock.stream.lives, LIFE)
    return draw_remaining(run.laws, signed(law), bits, age) if age > 0 else draw(run.laws, law, bits)


@inlined
def age_after_repair(run: Run, clock: RunningClock) -> float:
    """Give the age that a mode keeps through its repair."""
    if not run.features & MODES:
        return 0.0
    return np.rint(run.kinds[clock.kind].age_kept * (clock.life - clock.left))


@inlined
def update_ages(run: Run, position: Position) -> None:
    """Bring the clocks of a filled position, and of its machine, up to date."""
    running = running_time(run, run.groups[position.group])
    ran, position.since = running - position.since, running
    for index in mode_clocks(run, position):
        run.clocks[index].left -= ran
    for index in planned_clocks(run, position):
        run.clocks[index].left -= ran


@inlined
def set_next_alarm(run: Run, position: Position) -> None:
    """Set a filled position's alarm for the first of its clocks to run out. They must be up to date."""
    group, left = run.groups[position.group], np.inf
    for index in mode_clocks(run, position):
        left = sooner(left, run.clocks[index].left)
    for index in planned_clocks(run, position):
        left = sooner(left, run.clocks[index].left)
    if run.features & LINES and group.wears_by_output:
        _set_wear_limit(run, position, position.since + max(left, 0.0))
    else:
        date = after_open_for(run, group.calendar, max(left, 0.0))
        set_alarm(run.alarms, run.state.position_alarms + position.number, date)


@inlined
def turn_alarm_off(run: Run, position: Position) -> None:
    """Turn off the alarm of a position that is empty."""
    if run.features & LINES and run.groups[position.group].wears_by_output:
        _set_wear_limit(run, position, np.inf)
    else:
        set_alarm(run.alarms, run.state.position_alarms + position.number, np.inf)


@inlined
def wear_nodes(group: Group) -> slice:
    """Find the tournament of a group that wears by output, in `run.wear`."""
    return slice(signed(group.first_wear_node), signed(group.end_wear_node))


@subroutine
def set_wear_alarm(run: Run, group: Group) -> None:
    """Date the first stop of a group that wears by output. It takes its first position's alarm."""
    left = earliest(run.wear[wear_nodes(group)]) - running_time(run, group)
    duration = np.ceil(left / group.wear.rate) if left > 0 else 0.0
    date = after_open_for(run, group.calendar, duration)
    set_alarm(run.alarms, run.state.position_alarms + group.first_position, date)


@subroutine
def _set_wear_limit(run: Run, position: Position, limit: float) -> None:
    group = run.groups[position.group]
    set_alarm(run.wear[wear_nodes(group)], position.number - group.first_position, limit)
    set_wear_alarm(run, group)
