"""Groups of machines: their failures, their planned work and their spares.

A machine has an `age` and the life `left` for each mode. A position has the time until each piece of planned
work falls `due`, which is None while work that is counted from when it was done is open.
"""

from fractions import Fraction

from tests.support.plain_plant.calendars import calendar_of
from tests.support.plain_plant.opening import open_job
from tests.support.plain_plant.things import Thing, exact, new_kind


def new_group(plant, index, fields):
    calendar, count = calendar_of(fields.get("production", plant.request.get("production"))), fields["count"]
    group = Thing(index=index, fields=fields, calendar=calendar, empty=[], line=None)
    usual = {"priority": 1} | {name: fields[name] for name in fields.keys() - {"name"}}
    group.modes = [new_kind("breakdowns", usual | one, group) for one in fields.get("failure_modes", [{}])]
    group.planned = [new_kind("planned_work", one, group) for one in fields.get("planned_work", [])]
    group.kinds = group.modes + group.planned
    for kind in group.planned:
        kind.window, kind.every = calendar_of(kind.fields.get("window")), exact(kind.fields["every"])
    machines = [Thing(index=n, age={}, left={}) for n in range(count + fields.get("spares", 0))]
    for machine in machines:
        for mode in group.modes:
            _new_life(plant, machine, mode, 0)
    group.shelf, group.positions = machines[count:], []
    for n, machine in enumerate(machines[:count]):
        due = {kind: exact(kind.every * Fraction(n + 1, count)) for kind in group.planned}
        group.positions.append(Thing(index=n, group=group, machine=machine, due=due))
    return group


def next_event(plant):
    """Let one piece of planned work fall due, or one machine fail, and tell whether there was one."""
    for position in plant.positions:
        if _fall_due(plant, position, "calendar"):
            return True
    for position in filter(_runs, plant.positions):
        if _fall_due(plant, position, "running"):
            return True
        for mode, left in position.machine.left.items():
            if left == 0:
                open_job(plant, mode, position.machine, position)
                stop(position)
                return True
    return False


def stop(position):
    """Take the machine off a position, and put a spare there if there is one."""
    group = position.group
    if group.shelf:
        position.machine = group.shelf.pop(0)
    else:
        group.empty.append(position)


def after_work(plant, job):
    """Renew what a job renews, and give its machine back. Return the planned jobs that this drops."""
    kind, machine, due, dropped = job.kind, job.machine, job.position.due, []
    for mode in kind.group.modes:
        if mode is kind:
            _new_life(plant, machine, mode, exact(mode.fields.get("age_kept", 0)) * machine.age[mode])
        elif mode.fields.get("name") in kind.fields.get("renews", ()):
            _new_life(plant, machine, mode, 0)
    if kind.fields.get("counted_from") == "done":
        due[kind] = kind.every
    for planned in kind.group.planned:
        if kind.is_mode and kind.fields.get("name") in planned.fields.get("restarted_by", ()):
            still_open = _open_jobs(plant, job.position, planned)
            waiting = [one for one in still_open if one.start is None]
            dropped += waiting
            if waiting or due[planned] is not None:
                due[planned] = planned.every
    if job.stops:
        _return(job)
    return dropped


def countdowns(plant):
    return [left[kind] if pace == 1 else left[kind] / pace for left, kind, pace in _running_clocks(plant)]


def pass_time(plant, step):
    for left, kind, pace in _running_clocks(plant):
        left[kind] -= step * pace
    for position in plant.positions:
        for mode in position.machine.age:
            position.machine.age[mode] += step * _pace(position)


def _new_life(plant, machine, mode, age):
    machine.age[mode], machine.left[mode] = age, plant.draw(mode.fields["uptime"], "life", machine, mode, age)


def _fall_due(plant, position, clock):
    for kind, left in position.due.items():
        if left == 0 and kind.fields.get("clock", "running") == clock:
            position.due[kind] = None if kind.fields.get("counted_from") == "done" else kind.every
            if _open_jobs(plant, position, kind):
                plant.missed[kind] += 1
            else:
                open_job(plant, kind, position, position)
            return True
    return False


def _open_jobs(plant, position, kind):
    return [job for job in plant.jobs if job.position is position and job.kind is kind]


def _return(job):
    group = job.kind.group
    if group.empty:
        position = group.empty[0] if group.fields.get("spares") else job.position
        position.machine = job.machine
        group.empty.remove(position)
    else:
        group.shelf.append(job.machine)


def _runs(position):
    return position.group.is_producing and position not in position.group.empty


def _pace(position):
    """Give the rate of a position's running clock."""
    group = position.group
    if not _runs(position):
        return 0
    return group.line.pace(group.station) if group.line else 1


def _running_clocks(plant):
    """List the clocks that run, each as the table that holds it, its key there, and its rate."""
    clocks = []
    for position in plant.positions:
        pace = _pace(position)
        clocks += [(position.machine.left, mode, pace) for mode in position.group.modes]
        clocks += [
            (position.due, kind, 1 if kind.fields.get("clock") == "calendar" else pace)
            for kind, left in position.due.items()
            if left is not None
        ]
    return [clock for clock in clocks if clock[-1]]
