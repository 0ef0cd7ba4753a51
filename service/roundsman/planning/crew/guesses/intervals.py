"""Guess the interval of planned work from renewal theory.

Let X be the running time to the first failure among the modes that the work renews. If the machine is renewed
at that failure or at age T, whichever comes first, a cycle lasts E min(X, T) and costs the failure or the
service. The guess is the T of least cost for a time unit: age replacement, for which the standard reference
is Barlow and Proschan (1965), "Mathematical Theory of Reliability". The means come from a fixed sample of
lives.
"""

import numpy as np

from roundsman.models.plant.form import Need, Plant
from roundsman.planning.crew.guesses.demand import stop_cost
from roundsman.planning.crew.variables import indices_in
from roundsman.planning.search.variables import Variable

_LIVES = 4000


def best_interval(plant: Plant, variable: Variable) -> int:
    """Give the level of the cheapest interval. Work that renews nothing gets the longest."""
    group_index, job_index = indices_in(variable)
    group = plant.groups[group_index]
    job, stop = group.planned_jobs[job_index], stop_cost(plant, group)
    modes = [group.modes[index] for index in sorted(job.renews)]
    if not modes:
        return variable.high

    def cost(need: Need, work: float, stopped: float) -> float:
        wage = max((plant.crews[crew].wage for crew in plant.crews_for(need)), default=0.0)
        return need.job_cost + stop * stopped + wage * need.team_size * (work + need.mean_overhead)

    rng = np.random.default_rng(0)
    lives = np.array([mode.uptime.sampler()(rng, _LIVES) for mode in modes])
    order = np.argsort(first := lives.min(axis=0))
    failure_costs = np.array(
        [
            cost(
                one.need,
                (work := one.repair_time.mean_time),
                work + (one.parts_delay.mean_time if one.parts_delay else 0),
            )
            for one in modes
        ]
    )[lives.argmin(axis=0)[order]]
    ages = np.array(variable.values) * (
        1 if job.on_running_clock else plant.timetable.open_share(group.production)
    )
    failed = first[order].searchsorted(ages)
    paid, lived = (np.concatenate([[0.0], np.cumsum(each)])[failed] for each in (failure_costs, first[order]))
    service = cost(job.need, job.duration.mean_time, job.duration.mean_time * job.stops_machine)
    return int(np.argmin((paid + service * (_LIVES - failed)) / (lived + ages * (_LIVES - failed))))
