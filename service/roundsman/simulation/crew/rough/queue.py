"""What a stream of breakdowns would roughly do, from the means and spreads of its times."""

import numpy as np

from roundsman.models.crew.queue import QueueRequest
from roundsman.simulation.crew.inputs.times import for_each
from roundsman.simulation.crew.rough.run_length import (
    ROUNDING,
    OpenSource,
    RoughPlant,
    intervals_to_cover_cycle,
    moments,
)
from roundsman.simulation.statistics.run_control import draws_for_moments, draws_needed

_LEAST_SLACK_WITH_OVERTIME = 0.05


def rough_queue(request: QueueRequest) -> RoughPlant:
    """Work out the rough figures."""
    gap, batch, times = request.interarrival_time, request.batch_size, request.repair_times
    timetable, producing = request.timetable, request.timetable.open_share(request.production_row)
    size, second, third = (batch.moment(order) if batch else 1.0 for order in (1, 2, 3))
    is_clockwork = (
        all(time.is_constant for time in (gap, *times))
        and len(times) == 1
        and (batch is None or len(batch.atoms()[0]) == 1)
    )
    slack = max(1 - _load(request), _LEAST_SLACK_WITH_OVERTIME if request.works_overtime else ROUNDING)
    cycle = None if timetable.is_constant else timetable.cycle
    covering = intervals_to_cover_cycle(cycle and cycle * producing, gap.mean_time, gap.squared_cv)
    rough = RoughPlant(
        timetable=timetable,
        capacity=timetable.mean_on_duty,
        rates=request.breakdown_rate * producing * request.shares,
        repair_moments=np.array(for_each(times, moments)),
        can_wait=np.full(len(times), bool(request.offered_load or cycle)),
        draws_needed=np.array(for_each(times, draws_needed)),
        bursts=np.ones(len(times)),
        is_random=not is_clockwork,
        period=cycle or gap.mean_time,
        dispersion=size * gap.squared_cv + max(second / size - size, 0),
        slack=slack,
        memory=gap.mean_time / producing * max(1 + gap.squared_cv, covering),
        draws=size * max(draws_needed(gap), draws_for_moments(size, second, third)),
        steps_per_time=producing / gap.mean_time if batch else 0.0,
    )
    if not request.works_overtime or _load(request) <= 1:
        return rough
    # A steady state then rests on overtime, so that only a run can show whether there is one.
    complaint = (
        "Even with overtime the queue keeps growing: {count:,} machines were down. Add time on duty, or give "
        "`simulation.horizon` for a finite run."
    )
    routine = 2 * rough.rate * (rough.period + rough.memory + 8 * rough.remaining_repair)
    source = OpenSource("/shifts", slice(None), rough.rate, routine, 1 + rough.variability, complaint)
    return rough._replace(arrivals=(source,))


def _load(request: QueueRequest) -> float:
    """Give the work over the time on duty, without overtime."""
    timetable = request.timetable
    return request.offered_load * timetable.open_share(request.production_row) / timetable.mean_on_duty
