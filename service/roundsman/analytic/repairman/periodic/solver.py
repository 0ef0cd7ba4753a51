"""One group with exponential times, under any hours of production and any shifts that suspend their repairs.

An exponential repair that is suspended needs no memory of the work done, so the number of machines down is a
birth-death chain whose rates repeat with the timetable. `chain.py` gives the mean time that a cycle spends in
each stretch with each number down. Every measure is a sum over that table: breakdowns and lost production
over the stretches of production, and machines down over all of them. Little's law then gives the mean waits.

Heyman and Whitt (1984), "The asymptotic behavior of queues with time-varying arrival rates"; Grassmann
(1977), "Transient solutions in Markovian queueing systems".
"""

import numpy as np

from roundsman.analytic.chains import gth, uniformization
from roundsman.analytic.measures import Delay
from roundsman.analytic.repairman import conditions
from roundsman.analytic.repairman.periodic import starts
from roundsman.analytic.repairman.periodic.chain import CycleLaw, PeriodicChain, cycle_law, effort_of
from roundsman.analytic.repairman.results import (
    GroupSolution,
    fleet_evaluation,
    fleet_measures,
    shared_by_modes,
    spread_over_fleet,
)
from roundsman.models.base import Progress, progress_between
from roundsman.models.crew.repairman import RepairmanEvaluation, RepairmanRequest
from roundsman.models.plant.form import Plant
from roundsman.models.problems import Obstacle

ALGORITHM = "periodic Markov chain"
HANDLES = conditions.SOLVABLE_FLEET

MOST_MACHINES = 10_000
MOST_CELLS = 2_000_000
"""Limit on the states times the stretches of the timetable."""
MOST_SECONDS = 120
"""Limit on the estimate of the run time."""


def obstacle(request: RepairmanRequest) -> Obstacle | None:
    """Name the field that rules the chain out, if one does."""
    plant = request.plant
    modes = plant.groups[0].modes
    if found := (
        conditions.one_group_obstacle(plant)
        or conditions.one_exponential_repair_obstacle(modes)
        or conditions.exponential_uptimes_obstacle(modes)
        or conditions.one_crew_obstacle(plant, modes)
        or conditions.one_team_size_obstacle(modes)
    ):
        return found
    crew = conditions.crews_for(plant, modes[0])[0]
    if plant.crews[crew].works_overtime and np.ptp(plant.timetable.on_duty[crew]):
        pointer = f"{plant.crews[crew].pointer}/shifts/at_shift_end"
        return Obstacle(pointer, "repairs to be suspended at the end of a shift")
    if plant.fleet_size > min(MOST_MACHINES, MOST_CELLS / len(plant.timetable.shares) - 1):
        need = f"at most {MOST_MACHINES:,} machines, and {MOST_CELLS:,} machines times calendar stretches"
        return Obstacle("/machines/0/count", need)
    if seconds(request) > MOST_SECONDS:
        need = (
            f"a chain that it expects to solve in {MOST_SECONDS} seconds (fewer machines, and a cycle that "
            "is neither far longer nor far shorter than a repair, both help)"
        )
        return Obstacle("/machines/0", need)
    return None


def seconds(request: RepairmanRequest) -> float:
    """Estimate the run time."""
    return sum(_seconds_of_steps(request.plant, PeriodicChain.of(request.plant)))


def solve(request: RepairmanRequest, progress: Progress) -> RepairmanEvaluation:
    """Evaluate the plant exactly."""
    plant, chain = request.plant, PeriodicChain.of(request.plant)
    (group,) = plant.groups
    split = 1.0
    if plant.response_time is not None:
        for_law, for_late = _seconds_of_steps(plant, chain)
        split = for_law / (for_law + for_late)
    law = cycle_law(chain, progress_between(progress, 0, split))
    delay = _delay(plant, chain, law, progress_between(progress, split, 1))

    down = np.arange(chain.size)
    running, in_repair = group.running(down), chain.in_repair[chain.is_open]
    in_production = law.time[chain.is_open] / law.time[chain.is_open].sum()
    empty_for_each_down = in_production * (group.positions - running) / np.maximum(down, 1)
    solution = GroupSolution(
        producing=float((in_production @ running).sum()),
        full_strength=float(in_production[:, down <= group.spares].sum()),
        delays=[delay] * len(group.modes),
        empty=shared_by_modes(
            group,
            repair=float((empty_for_each_down * in_repair).sum()),
            waiting=float((empty_for_each_down * (down - in_repair)).sum()),
        ),
    )
    distribution = spread_over_fleet(plant, 0, law.time.sum(axis=0) / law.time.sum())
    return fleet_evaluation(request, ALGORITHM, fleet_measures(request, [solution], None, distribution))


def warm_up() -> None:
    """Compile the kernels."""
    gth.warm_up()
    uniformization.warm_up()
    starts.warm_up()


def _seconds_of_steps(plant: Plant, chain: PeriodicChain) -> tuple[float, float]:
    """Estimate the time to find the law of the number down, and then the share of late repairs."""
    for_late = 0.0 if plant.response_time is None else starts.late_seconds(chain, plant.response_time)
    return effort_of(chain).seconds, for_late


def _delay(plant: Plant, chain: PeriodicChain, law: CycleLaw, progress: Progress) -> Delay:
    """Find the delay in calendar time, as totals of one cycle over its breakdowns."""
    down, teams = np.arange(chain.size), chain.teams[:, None]
    breakdowns = law.time * np.outer(chain.is_open, chain.failure_rates)
    count, delayed = float(breakdowns.sum()), float(breakdowns[down >= teams].sum())
    waiting = float((law.time * np.maximum(down - teams, 0)).sum())
    unstarted = max(waiting - starts.suspended_time(chain, law), 0.0) if delayed else 0.0
    late = None
    if plant.response_time is not None:
        late = starts.late_breakdowns(chain, law, plant.timetable, plant.response_time, progress) / count
    return Delay(waiting / count, unstarted / count, delayed / count, None, late)
