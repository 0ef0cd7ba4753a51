"""One group whose modes are shared out among trades, each with one exponential repair time: a closed network.

A machine runs, then queues at the crew that its failure needs, and then runs again. Let crew i have c_i
repairmen and the mean repair time R_i, and let its modes fail at the rate a_i while a machine runs. The
probability that j machines run and n_i are at each crew is then proportional to

    1 / j! * product over i of f_i(n_i),    f_i(k + 1) / f_i(k) = a_i R_i / min(k + 1, c_i),

whatever the distributions of the uptimes. A breakdown finds the other machines spread as they are in the long
run of a plant with one machine fewer. The law of n_i in that plant gives the wait at crew i.

Gordon and Newell (1967), "Closed queuing systems with exponential servers"; Sevcik and Mitrani (1981), "The
distribution of queuing network states at input and output instants".
"""

import math
from itertools import accumulate

import numpy as np
from scipy.special import gammaln, softmax

from roundsman.analytic.measures import Delay
from roundsman.analytic.repairman import conditions, fcfs_wait, log_sums
from roundsman.analytic.repairman.results import (
    GroupSolution,
    fleet_evaluation,
    fleet_measures,
    spread_over_fleet,
)
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.plant.form import Mode, Plant
from roundsman.models.problems import Obstacle

ALGORITHM = "closed network of trades"
HANDLES = conditions.SOLVABLE_FLEET

MOST_MACHINES = 10_000

warm_up = log_sums.warm_up


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the network out, if one does."""
    plant = request.plant
    if found := conditions.one_group_obstacle(plant):
        return found
    if any(len(conditions.crews_for(plant, mode)) > 1 for mode in plant.modes):
        return Obstacle("/crews", "just one crew for each kind of work")
    for modes in _modes_by_crew(plant):
        if found := conditions.one_exponential_repair_obstacle(modes) or conditions.one_team_size_obstacle(
            modes
        ):
            return found
    if plant.fleet_size > MOST_MACHINES:
        return Obstacle("/machines/0/count", f"at most {MOST_MACHINES:,} machines")
    return (
        conditions.no_spares_obstacle(plant)
        or conditions.mean_uptimes_obstacle(plant)
        or conditions.working_hours_obstacle(plant)
    )


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    plant = request.plant
    return len(_modes_by_crew(plant)) * (3e-4 + 6e-9 * plant.fleet_size**2 + fcfs_wait.late_seconds(plant))


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    plant = request.plant
    (group,) = plant.groups
    by_crew = _modes_by_crew(plant)
    crews = [_log_weights(plant, modes) for modes in by_crew]
    running = -gammaln(np.arange(group.positions + 1) + 1.0)
    nobody = np.append(0.0, np.full(group.positions, log_sums.LOG_OF_ZERO))
    # For each i, the weights of the running machines with the crews before i, and of the crews from i on.
    before = list(accumulate(crews[:-1], _together, initial=running))
    onward = list(accumulate(reversed(crews), _together, initial=nobody))[::-1]

    delay_of: dict[str, Delay] = {}
    for index, modes in enumerate(by_crew):
        elsewhere = _together(before[index], onward[index + 1])
        found = softmax(crews[index][:-1] + elsewhere[-2::-1])
        teams, repair_time = conditions.teams_for(plant, modes[0]), modes[0].repair_time.mean_time
        delay = fcfs_wait.first_come_delay(plant, found, 0, teams, repair_time)
        delay_of |= {mode.pointer: delay for mode in modes}
        progress((index + 1) / len(crews))

    delays = [delay_of[mode.pointer] for mode in group.modes]
    down_per_running = math.fsum(
        (delay.mean_wait + mode.repair_time.mean_time) / mode.uptime.mean_time
        for mode, delay in zip(group.modes, delays, strict=True)
    )
    producing, down_law = group.positions / (1 + down_per_running), softmax(onward[0] + running[::-1])
    solution = GroupSolution.from_working_time(
        group, conditions.clock_of(plant), producing, float(down_law[0]), delays
    )
    distribution = spread_over_fleet(plant, 0, down_law)
    return fleet_evaluation(request, ALGORITHM, fleet_measures(request, [solution], None, distribution))


def _modes_by_crew(plant: Plant) -> list[list[Mode]]:
    """List the modes of each crew that has any."""
    by_crew: dict[int, list[Mode]] = {}
    for mode in plant.modes:
        by_crew.setdefault(conditions.crews_for(plant, mode)[0], []).append(mode)
    return list(by_crew.values())


def _log_weights(plant: Plant, modes: list[Mode]) -> Floats:
    """Give log f(k) for the crew of some modes, from no machine to all."""
    load = math.fsum(mode.repair_time.mean_time / mode.uptime.mean_time for mode in modes)
    at_work = np.minimum(np.arange(1, plant.fleet_size + 1), conditions.teams_for(plant, modes[0]))
    return np.append(0.0, np.cumsum(np.log(load / at_work)))


def _together(first: Floats, second: Floats) -> Floats:
    """Give the log weights of each number of machines, up to all, in two parts of the network together."""
    return log_sums.log_correlate(first, second[::-1].copy(), 1 - len(second), len(first))
