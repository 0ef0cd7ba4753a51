"""Repairmen enough for every machine at once: nothing waits, and the machines are independent.

In each unit of running time, a mode with mean uptime U and mean repair time R fails 1 / U times and stops the
machine for R / U. So a machine runs the share 1 / (1 + sum of R / U over its modes) of the time, whatever the
distributions. This is the renewal-reward theorem; see Ross (1996), "Stochastic Processes".
"""

from roundsman.analytic.measures import NO_DELAY
from roundsman.analytic.repairman import conditions
from roundsman.analytic.repairman.results import GroupSolution, fleet_evaluation, fleet_measures
from roundsman.models.base import Progress
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.plant.form import Plant
from roundsman.models.problems import Obstacle

ALGORITHM = "independent machines"
HANDLES = conditions.SOLVABLE_FLEET


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that makes the machines depend on each other or on the time of day, if one does."""
    plant = request.plant
    modes = plant.modes
    if found := conditions.one_crew_obstacle(plant, modes):
        return found
    needed = sum(group.machines * max(mode.need.team_size for mode in group.modes) for group in plant.groups)
    if plant.timetable.on_duty[conditions.crews_for(plant, modes[0])[0]].max() < needed:
        return Obstacle(conditions.crew_pointer(request), "a repairman, or a team, for every machine")
    return (
        conditions.no_spares_obstacle(plant)
        or conditions.mean_uptimes_obstacle(plant)
        or conditions.working_hours_obstacle(plant)
        or _in_step_obstacle(plant)
    )


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return 5e-5 * len(request.plant.modes)


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    plant = request.plant
    clock = conditions.clock_of(plant)
    delay = NO_DELAY._replace(late_share=None if plant.response_time is None else 0.0)
    solutions = []
    for group in plant.groups:
        availability = 1 / (1 + group.mean_repair_time / group.mean_uptime)
        is_in_step = group.positions > 1 and conditions.can_keep_step(group)
        producing, full_strength = (
            group.positions * availability,
            None if is_in_step else availability**group.positions,
        )
        delays = [delay] * len(group.modes)
        solutions.append(GroupSolution.from_working_time(group, clock, producing, full_strength, delays))
    return fleet_evaluation(request, ALGORITHM, fleet_measures(request, solutions, delay.quantiles))


def _in_step_obstacle(plant: Plant) -> Obstacle | None:
    """Rule out machines whose breakdowns can keep step with the working day."""
    if not conditions.clock_of(plant).stops:
        return None
    for group in filter(conditions.can_keep_step, plant.groups):
        regular = next(mode for mode in group.modes if mode.uptime.atoms() is not None)
        need = "a time that is not constant, discrete or empirical, in a plant that keeps hours"
        return Obstacle(f"{regular.pointer}/uptime", need)
    return None
