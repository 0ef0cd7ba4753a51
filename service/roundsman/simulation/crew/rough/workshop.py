"""What a plant's store and backlog would roughly do, given the rate of each kind of job."""

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.timetable import ALWAYS
from roundsman.models.plant.form import BacklogJob, Plant
from roundsman.simulation.crew.rough import RELAXATIONS
from roundsman.simulation.crew.rough.run_length import OpenSource

_LEAST_SLACK = 0.02
"""Rough figures cannot tell a crew that just keeps up from one that does not, so the run decides."""


def part_demands(plant: Plant, rates: Floats) -> Floats:
    """Give the number of each part that is used in a time unit."""
    demands = np.zeros(len(plant.parts))
    for job, rate in zip(plant.jobs, rates.tolist(), strict=True):
        for part, count in job.need.parts:
            demands[part] += rate * count
    return demands


def waits_for_stock(plant: Plant, rates: Floats) -> list[float]:
    """Give each kind's wait for parts, if demand were steady: the lead time that its stock does not cover."""
    demands = part_demands(plant, rates).tolist()
    waits = [
        max(part.lead_time.mean_time - part.stock / demand, 0.0) if demand else 0.0
        for part, demand in zip(plant.parts, demands, strict=True)
    ]
    return [max((waits[part] for part, _ in job.need.parts), default=0.0) for job in plant.jobs]


def memory_of_store(plant: Plant, rates: Floats, least_share: float) -> float:
    """Give the time after which it no longer shows that the shelves were full at the start.

    That takes a few lead times. A part that is ordered by the box must also go through its box, which counts
    only for the parts that have at least this share of all demand.
    """
    demands, longest = part_demands(plant, rates), 0.0
    least = least_share * demands.sum()
    for part, demand in zip(plant.parts, demands.tolist(), strict=True):
        if demand:
            lead = part.lead_time
            box = (part.order_size - 1) / demand if demand >= least else 0.0
            longest = max(longest, RELAXATIONS * lead.mean_time * (1 + lead.squared_cv) / 2, box)
    return longest


def memory_of_backlog(job: BacklogJob, load: float, capacity: float, work_variance: float) -> float:
    """Give the time after which a backlog forgets its length, as a reflected Brownian motion.

    `load` and `capacity` are those of its crews, and `work_variance` is what a time unit adds to their work.
    """
    relaxation = work_variance / (capacity * max(1 - load, _LEAST_SLACK)) ** 2
    return max(
        RELAXATIONS * relaxation, job.interarrival_time.mean_time * (1 + job.interarrival_time.squared_cv)
    )


def backlog_source(plant: Plant, kind: int, longest_job: float, variability: float) -> OpenSource:
    """Say how many jobs of a backlog may be open in the ordinary run of things."""
    job = plant.jobs[kind]
    assert isinstance(job, BacklogJob)
    leads = [plant.parts[part].lead_time.mean_time for part, _ in job.need.parts]
    after = max((crew.call_out.after for crew in plant.crews if crew.call_out), default=0.0)
    cycle = 0.0 if plant.timetable.is_constant else plant.timetable.cycle
    held_up = 2 * (cycle + after + max(leads, default=0.0)) + 16 * longest_job
    window = " Widen its `window`," if job.window != ALWAYS else ""
    complaint = (
        "The crew cannot keep up with this backlog beside its other work: {count:,} of its jobs were open, "
        f"and the number kept growing.{window} {'add' if window else 'Add'} people or equipment, or give "
        "`simulation.horizon` for a finite run."
    )
    rate = 1 / job.interarrival_time.mean_time
    own = 1 + job.interarrival_time.squared_cv + job.duration.squared_cv
    return OpenSource(job.pointer, slice(kind, kind + 1), rate, rate * held_up, own + variability, complaint)
