"""Turn a queue into what its engine runs on: a clock, classes, and sources of random ticks.

Nothing here depends on the size of the crew, so all crews meet the same breakdowns.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.distributions import RandomTime
from roundsman.models.probability_tables import choice_sampler
from roundsman.simulation.crew.limits import Times, for_each
from roundsman.simulation.crew.stream.kernel.state import CLASS_SOURCE, PART, RANK_STEP
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.streams import Draws
from roundsman.simulation.primitives.ticks import Clock


class Sources(NamedTuple):
    """Where a run's breakdowns come from."""

    clock: Clock
    parts: Records
    draws: Draws
    batched: bool = False
    stop_with_production: bool = False
    """Whether the time to the next arrival runs only in the hours of production."""


def new_parts(priorities: Sequence[int]) -> Records:
    """Make the records of classes with these priorities."""
    parts = np.zeros(len(priorities), PART)
    parts["rank"] = np.unique(priorities, return_inverse=True)[1] * RANK_STEP
    return parts


def times_of(request: SingleCrew) -> Times:
    """Collect the times of a queue, or those of a replay's calendars."""
    random: dict[str, RandomTime] = {}
    if isinstance(request, QueueRequest):
        random["/interarrival_time"] = request.interarrival_time
        random |= {
            request.repair_time_pointer(index): time for index, time in enumerate(request.repair_times)
        }
    return Times(
        request, request.timetable, random, {"/shifts": request.shifts, "/production": request.production}
    )


def stream_sources(request: QueueRequest) -> Sources:
    """Prepare a stream of breakdowns."""
    assert request.simulation.seed is not None
    clock, shares, batch = times_of(request).clock(), request.shares, request.batch_size
    parts = new_parts([kind.priority for kind in request.classes])
    parts["repair_source"] = CLASS_SOURCE + 1 + np.arange(len(parts))
    samplers = [
        clock.sampler(request.interarrival_time),
        choice_sampler(*batch.atoms() if batch else (np.ones(1), np.ones(1))),
        choice_sampler(np.arange(len(parts), dtype=np.float64), shares),
        *for_each(request.repair_times, clock.sampler),
    ]
    return Sources(
        clock, parts, Draws(request.simulation.seed, samplers, [1, 1, 1, *shares]), bool(batch), True
    )
