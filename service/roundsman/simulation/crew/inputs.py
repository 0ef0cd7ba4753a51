"""Turn a plant into what the crew engine runs on: a clock, groups or classes, and sources of random ticks.

Nothing here depends on the size of the crew, so all crews meet the same breakdowns.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.machines import MachineGroup
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.single_crew import SingleCrew as Crew
from roundsman.models.distributions import RandomTime
from roundsman.models.probability_tables import Sampler, choice_sampler
from roundsman.models.problems import Obstacle
from roundsman.simulation.crew.kernel.state import CLASS_SOURCE, PART, RANK_STEP
from roundsman.simulation.primitives.heap import Records
from roundsman.simulation.primitives.streams import Draws
from roundsman.simulation.primitives.ticks import WIDEST_RATIO, Clock

_T = TypeVar("_T")
_POOL = 16
"""A running machine's life is picked from this many times as many fresh lives."""


class Sources(NamedTuple):
    """Where a run's breakdowns come from."""

    clock: Clock
    parts: Records
    draws: Draws
    batched: bool = False


def for_each(times: Sequence[RandomTime], function: Callable[[RandomTime], _T]) -> list[_T]:
    """Apply a function once to each distribution, however many classes share it."""
    found = {key: function(time) for key, time in {id(time): time for time in times}.items()}
    return [found[id(time)] for time in times]


def new_parts(priorities: Sequence[int]) -> Records:
    """Make the records of groups or classes with these priorities."""
    parts = np.zeros(len(priorities), PART)
    parts["rank"] = np.unique(priorities, return_inverse=True)[1] * RANK_STEP
    return parts


def stream_sources(request: QueueRequest) -> Sources:
    """Prepare a stream of breakdowns."""
    assert request.simulation.seed is not None
    clock, shares, batch = _clock(request), request.shares, request.batch_size
    parts = new_parts([kind.priority for kind in request.classes])
    parts["repair_source"] = CLASS_SOURCE + 1 + np.arange(len(parts))
    samplers = [
        clock.sampler(request.interarrival_time),
        choice_sampler(*batch.atoms() if batch else (np.ones(1), np.ones(1))),
        choice_sampler(np.arange(len(parts), dtype=np.float64), shares),
        *for_each(request.repair_times, clock.sampler),
    ]
    return Sources(clock, parts, Draws(request.simulation.seed, samplers, [1, 1, 1, *shares]), bool(batch))


def fleet_sources(request: RepairmanRequest) -> Sources:
    """Prepare groups of machines."""
    assert request.simulation.seed is not None
    clock, groups = _clock(request), request.machines
    parts = new_parts([group.priority for group in groups])
    parts["count"], parts["spares"] = [group.count for group in groups], [group.spares for group in groups]
    for offset, source in enumerate(("repair_source", "uptime_source", "first_uptime_source")):
        parts[source] = 3 * np.arange(len(groups)) + offset
    samplers: list[Sampler] = []
    for group in groups:
        uptime = clock.sampler(group.uptime)
        staggered = request.simulation.horizon is None and starts_staggered(group)
        first_uptime = clock.continuous(_remaining_life(group.uptime)) if staggered else uptime
        samplers += [clock.sampler(group.repair_time), uptime, first_uptime]
    rates = [group.count / (group.uptime.mean_time + group.repair_time.mean_time) for group in groups]
    return Sources(clock, parts, Draws(request.simulation.seed, samplers, np.repeat(rates, 3)))


def starts_staggered(group: MachineGroup) -> bool:
    """Tell whether a steady run may start the machines at random ages, which shortens its warm-up.

    Where all their times come from tables it may not: machines that start together can stay in step for ever.
    """
    return group.uptime.atoms() is None or group.repair_time.atoms() is None


def range_obstacle(request: QueueRequest | RepairmanRequest) -> Obstacle | None:
    """Rule out times so far apart that one clock cannot hold both."""
    scales = _scales(request)
    return too_short(scales | _horizon(request), max(scales.values()))


def too_short(times: dict[str, float], longest: float) -> Obstacle | None:
    """Name the shortest of some times, given by pointer, if it would be lost beside the longest."""
    pointer = min(times, key=times.__getitem__, default=None)
    if pointer is None or times[pointer] * WIDEST_RATIO >= longest:
        return None
    need = (
        f"a time of at least {longest / WIDEST_RATIO:.3g} here, which is {1 / WIDEST_RATIO:g} of the longest"
    )
    return Obstacle(pointer, need)


def shift_scales(crew: Crew) -> dict[str, float]:
    """List the lengths of the roster and its periods, by pointer."""
    if crew.shifts is None:
        return {}
    periods = enumerate(crew.shifts.periods)
    lengths = {f"/shifts/periods/{index}": period.end - period.start for index, period in periods}
    return lengths | {"/shifts/cycle": crew.shifts.cycle}


def shift_edges(crew: Crew) -> list[float]:
    """List the times within the cycle at which the crew may change."""
    if crew.shifts is None:
        return []
    return [crew.shifts.cycle, *(time for one in crew.shifts.periods for time in (one.start, one.end))]


def _clock(request: QueueRequest | RepairmanRequest) -> Clock:
    tables = for_each(list(_random_times(request).values()), lambda time: time.atoms())
    values: Iterable[Floats] = {id(table): table[0] for table in tables if table}.values()
    horizon, scales = list(_horizon(request).values()), list(_scales(request).values())
    exact = np.concatenate([*values, shift_edges(request), horizon])
    return Clock.fitting(exact, min(scales + horizon), max(scales))


def _random_times(request: QueueRequest | RepairmanRequest) -> dict[str, RandomTime]:
    if isinstance(request, QueueRequest):
        repairs = {
            request.repair_time_pointer(index): time for index, time in enumerate(request.repair_times)
        }
        return {"/interarrival_time": request.interarrival_time, **repairs}
    return {
        f"/machines/{index}/{field}": getattr(group, field)
        for index, group in enumerate(request.machines)
        for field in ("uptime", "repair_time")
    }


def _scales(request: QueueRequest | RepairmanRequest) -> dict[str, float]:
    means = {pointer: time.mean_time for pointer, time in _random_times(request).items() if time.mean_time}
    return means | shift_scales(request)


def _horizon(request: Crew) -> dict[str, float]:
    horizon = request.simulation.horizon
    return {"/simulation/horizon": horizon} if horizon else {}


def _remaining_life(uptime: RandomTime) -> Sampler:
    """Draw what is left of a life met at a random moment: a uniform share of one picked by its length."""
    draw = uptime.sampler()

    def remaining(rng: np.random.Generator, size: int) -> Floats:
        lives = draw(rng, _POOL * size)
        ends = np.cumsum(lives)
        moments = rng.random(size) * ends[-1]
        left: Floats = ends[ends.searchsorted(moments)] - moments
        return left

    return draw if uptime.is_exponential else remaining
