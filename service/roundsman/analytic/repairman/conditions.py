"""The conditions on which a real plant is still a textbook's, each as a check that names the field at fault.

- Jobs that all need k people turn a crew of c into c // k teams, each of which acts as one repairman.
- A crew that is never on duty, or that has none of the skills needed, only draws its wages.
- Modes of one priority are served in order of breakdown, so together they are one way of failing. Each runs
  on its own clock, so its share of the breakdowns is in proportion to one over its mean uptime.
- A crew that keeps the hours of production works on the clock of `analytic/working_clock.py`.
"""

import math
from collections.abc import Sequence

from roundsman.analytic.working_clock import WorkingClock, hours_obstacle
from roundsman.models.crew.crews import CREWS, HEAD_COUNT, HOURS, MAX_OVERTIME
from roundsman.models.crew.repairman import (
    GROUP_HOURS,
    PLAIN_FLEET,
    RESPONSE_TIME,
    SPARE_COST,
    RepairmanRequest,
)
from roundsman.models.handled import fields
from roundsman.models.plant.form import Group, Mode, Plant
from roundsman.models.problems import Obstacle

SOLVABLE_FLEET = (
    PLAIN_FLEET
    | HOURS
    | CREWS
    | GROUP_HOURS
    | HEAD_COUNT
    | MAX_OVERTIME
    | RESPONSE_TIME
    | SPARE_COST
    | fields("skill team_size job_cost", within="machines")
    | fields(
        "name uptime repair_time age_kept priority skill team_size job_cost", within="machines.failure_modes"
    )
)
"""The fields that the exact solvers read. `max_overtime` cannot matter, as each rules out overtime itself."""


def clock_of(plant: Plant) -> WorkingClock:
    """Give the clock on which the first group produces, and with it all the others."""
    return WorkingClock.of(plant.timetable, plant.groups[0].production)


def crews_for(plant: Plant, mode: Mode) -> list[int]:
    """List the crews that can repair a mode and are ever on duty."""
    if len(plant.crews) == 1:
        return [0]
    return [crew for crew in plant.qualified(mode.need.skill) if plant.timetable.on_duty[crew].any()]


def teams_for(plant: Plant, mode: Mode) -> int:
    """Count the teams that the crew of a mode forms when most of its people are on duty."""
    if len(plant.crews) == 1:
        return plant.timetable.most_on_duty // mode.need.team_size
    return int(plant.timetable.on_duty[crews_for(plant, mode)[0]].max()) // mode.need.team_size


def crew_pointer(request: RepairmanRequest) -> str:
    """Point at the field that gives the number of repairmen."""
    return "/crews" if request.crews else "/shifts" if request.shifts else "/repairmen"


def plain_crew_obstacle(plant: Plant) -> Obstacle | None:
    """Check that one crew does all the work, in teams of one size, and keeps the hours of production."""
    modes = plant.modes
    return one_crew_obstacle(plant, modes) or one_team_size_obstacle(modes) or working_hours_obstacle(plant)


def one_group_obstacle(plant: Plant) -> Obstacle | None:
    """Check that all the machines are alike."""
    return Obstacle("/machines", "one group of machines") if len(plant.groups) > 1 else None


def no_spares_obstacle(plant: Plant) -> Obstacle | None:
    """Check that no group has spares."""
    for group in plant.groups:
        if group.spares:
            return Obstacle(f"{group.pointer}/spares", "a plant without spares")
    return None


def one_crew_obstacle(plant: Plant, modes: Sequence[Mode]) -> Obstacle | None:
    """Check that one and the same crew repairs all these modes."""
    if len(plant.crews) > 1 and len({crew for mode in modes for crew in crews_for(plant, mode)}) > 1:
        return Obstacle("/crews", "one crew to do all the work")
    return None


def one_team_size_obstacle(modes: Sequence[Mode]) -> Obstacle | None:
    """Check that all these modes need the same number of people."""
    return _unlike_needs_obstacle(modes, "team_size")


def one_priority_obstacle(modes: Sequence[Mode]) -> Obstacle | None:
    """Check that these modes are served in order of breakdown."""
    return _unlike_needs_obstacle(modes, "priority")


def one_exponential_repair_obstacle(modes: Sequence[Mode]) -> Obstacle | None:
    """Check that these modes share an exponential repair time and a priority, so that they queue alike."""
    for mode in modes:
        if not mode.repair_time.is_exponential:
            return Obstacle(f"{mode.pointer}/repair_time", "an exponential repair time")
        if not math.isclose(mode.repair_time.mean_time, modes[0].repair_time.mean_time, rel_tol=1e-14):
            return Obstacle(f"{mode.pointer}/repair_time", "one repair time for all of a crew's work")
    return one_priority_obstacle(modes)


def exponential_uptimes_obstacle(modes: Sequence[Mode]) -> Obstacle | None:
    """Check that the ages of these modes do not matter."""
    for mode in modes:
        if not mode.uptime.is_exponential:
            return Obstacle(f"{mode.pointer}/uptime", "an exponential uptime")
    return None


def mean_uptimes_obstacle(plant: Plant) -> Obstacle | None:
    """Check that only the means of the uptimes can matter, given repairs that queue alike."""
    for group in plant.groups:
        for mode in group.modes:
            if mode.age_kept:
                return Obstacle(f"{mode.pointer}/age_kept", "repairs that leave a mode as good as new")
            if group.spares and not mode.uptime.is_exponential:
                return Obstacle(f"{mode.pointer}/uptime", "an exponential uptime where there are spares")
    return None


def working_hours_obstacle(plant: Plant) -> Obstacle | None:
    """Check that all groups, and all crews that have work, keep the same hours."""
    if plant.timetable.is_constant:
        return None
    is_open, first = plant.timetable.is_open, plant.groups[0]
    for group in plant.groups:
        if (
            group.production != first.production
            and (is_open[group.production] != is_open[first.production]).any()
        ):
            own = group if f"{group.pointer}/production" in plant.timetable.rows else first
            return Obstacle(f"{own.pointer}/production", "the same hours of production for all groups")
    clock = clock_of(plant)
    for crew in sorted({crew for mode in plant.modes for crew in crews_for(plant, mode)}):
        trade = plant.crews[crew]
        if found := hours_obstacle(clock, crew, f"{trade.pointer}/shifts", trade.works_overtime):
            return found
    return None


def can_keep_step(group: Group) -> bool:
    """Tell whether a group's times are so regular that machines which start together may stay in step.

    One repair time with a density shifts all of a machine's later breakdowns by a random amount. Without one,
    each mode needs such an uptime.
    """
    return all(mode.repair_time.atoms() is not None for mode in group.modes) and any(
        mode.uptime.atoms() is not None for mode in group.modes
    )


def _unlike_needs_obstacle(modes: Sequence[Mode], field: str) -> Obstacle | None:
    """If the modes differ in a field, point at the largest value, which cannot be the default of 1."""
    values = [getattr(mode.need, field) for mode in modes]
    if min(values) == max(values):
        return None
    pointer = modes[values.index(max(values))].pointer
    return Obstacle(f"{pointer}/{field}", f"one `{field}` for all of a crew's work")
