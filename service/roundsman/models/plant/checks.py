"""Refuse a plant that cannot work: jobs that nobody can do, ages without bound, lines that do not fit."""

from collections.abc import Iterator, Sequence

from roundsman.models.base import FieldError
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.timetable import ALWAYS, path_of
from roundsman.models.plant.form import Job, Mode, Need, Plant, Station


def check_all_work_can_be_done(plant: Plant, machines: Sequence[MachineGroup]) -> None:
    """Refuse a job whose team is never on duty or on call together, or not in the job's window."""
    checked: set[tuple[object, ...]] = {(None, 1, ALWAYS, *range(len(plant.crews)))}  # Anybody can, alone.
    for job in plant.jobs:
        need, window = job.need, ALWAYS if isinstance(job, Mode) else job.window
        key = (need.skill, need.team_size, window, *plant.crews_for(need))
        if key not in checked:
            checked.add(key)
            if fault := _why_it_cannot_be_done(plant, need, window):
                detail, field = fault
                raise FieldError(detail, *(_path_to(job, field, machines) if field else path_of(job.pointer)))


def check_ages_stay_bounded(machines: Sequence[MachineGroup]) -> None:
    """Refuse, for a steady state, a mode that no repair and no planned work ever makes younger."""
    for index, group in enumerate(machines):
        for position, mode in enumerate(group.failure_modes or ()):
            if mode.age_kept < 1 or mode.uptime.is_exponential:
                continue
            if not any(mode.name in job.renews for job in group.planned_work):
                detail = (
                    "This mode ages without end, so the plant has no steady state. Make `age_kept` less than "
                    "1, or add `planned_work` that `renews` it."
                )
                raise FieldError(detail, "machines", index, "failure_modes", position, "age_kept")


def check_lines(plant: Plant, *, is_steady_state: bool) -> None:
    """Refuse a station that shares its group, makes nothing, or keeps other hours than its line."""
    taken: dict[int, str] = {}
    for line in plant.lines:
        for station in line.stations:
            if station.group in taken:
                detail = (
                    f"This group already stands at {taken[station.group]}, and may stand in one station "
                    "only. Give each station a group of its own."
                )
                raise FieldError(detail, *path_of(station.pointer), "group")
            taken[station.group] = station.pointer
            for detail, pointer in _station_faults(plant, station, line.production, is_steady_state):
                raise FieldError(detail, *path_of(pointer))


def _station_faults(
    plant: Plant, station: Station, hours: int, is_steady_state: bool
) -> Iterator[tuple[str, str]]:
    group, is_open = plant.groups[station.group], plant.timetable.is_open
    if not group.output_rate:
        detail = "This group stands in a line, which would make nothing. Give it an `output_rate` above 0."
        yield detail, f"{group.pointer}/output_rate"
    if station.min_running > group.positions:
        detail = f"The group's `count` is {group.positions:,}. Make `min_running` at most that."
        yield detail, f"{station.pointer}/min_running"
    if group.production != hours and (is_open[group.production] != is_open[hours]).any():
        detail = (
            "This group keeps other hours than the line's first. Give all groups of a line the same "
            "`production`."
        )
        yield detail, f"{station.pointer}/group"
    if station.level is not None and is_steady_state:
        detail = (
            "A steady state does not depend on what a buffer holds at the start. Remove `level`, or give "
            "`simulation.horizon` for a finite run."
        )
        yield detail, f"{station.pointer}/level"


def _why_it_cannot_be_done(plant: Plant, need: Need, window: int) -> tuple[str, str | None] | None:
    """Give the reason, and the job's field that is to blame, if it is one field."""
    timetable = plant.timetable
    skilled = timetable.on_duty[plant.qualified(need.skill)].sum(axis=0)
    most = int(skilled.max())
    if not most:
        return (
            f"Nobody on duty has the skill {need.skill!r}. Add it to a crew's `skills`, or correct it.",
            "skill",
        )
    if most < need.team_size:
        detail = (
            f"A team of {need.team_size} is needed, and at most {most} who can do this work are on duty "
            "together. Add repairmen, or make the team smaller."
        )
        return detail, "team_size"
    available = plant.available_for(need)
    if available.max() < need.team_size:
        detail = (
            "This work needs people who are on call, and they are not called for it. Add "
            f"`{need.work}` to their `call_out.called_for`, see that `call_out.max_priority` admits its "
            "priority, or add people on site. Nobody is called while their `members_of` crew is on duty."
        )
        return detail, None
    if available[timetable.is_open[window]].max(initial=0) < need.team_size:
        return "The people for this work are never on duty in its window. Add a shift, or widen it.", "window"
    return None


def _path_to(job: Job, field: str, machines: Sequence[MachineGroup]) -> list[str]:
    """Find where a job's field was written: on the job, or on the group whose default a mode takes."""
    path = path_of(job.pointer)
    if isinstance(job, Mode) and job.name is not None:
        _, group, _, mode = path
        if getattr((machines[int(group)].failure_modes or [])[int(mode)], field) is None:
            return ["machines", group, field]
    return [*path, field]
