"""The tallies. A job books the time that it has spent in a status when it leaves it, or when a batch ends."""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, lean_kernel
from roundsman.simulation.crew.fleet.kernel.state import (
    AT_WORK,
    CLOSED,
    DELAYED,
    DONE,
    DOWNTIME_COST,
    IN_HAND,
    IN_TIME,
    LISTED,
    LOST,
    LOST_OUTPUT,
    LOST_TIME,
    OVERTIME,
    OVERTIME_WAGES,
    UNSTARTED,
    WAITS_TO_START,
    WORK,
    Arrays,
)
from roundsman.simulation.primitives.calendars import open_time


@inlined
def row_of(arrays: Arrays, job: Any) -> Any:
    """Give the index of the row of `tallies` in which a job is counted now."""
    return np.uint32(arrays.state[0].page + LISTED * (job.listed > 0)), job.kind


@inlined
def loss_clock(arrays: Arrays, group: Any) -> Any:
    """Read the production time that a machine of the group would have lost, had it always been stopped."""
    produced = open_time(arrays.calendars, group.calendar, arrays.state[0].now)
    if not group.spares:
        return produced
    return group.loss + (produced - group.loss_since) * group.loss_rate


@inlined
def count_stopped(arrays: Arrays, group: Any, change: int) -> None:
    """Note that a machine of the group stops or is back, which changes each one's share of the loss."""
    group.stopped += change
    if group.spares:
        group.loss = loss_clock(arrays, group)
        group.loss_since = open_time(arrays.calendars, group.calendar, arrays.state[0].now)
        group.loss_rate = max(group.stopped - group.spares, 0) / max(group.stopped, 1)


@inlined
def count_down(arrays: Arrays, change: int) -> None:
    """Note that the number of machines with a breakdown changes."""
    state, times = arrays.state[0], arrays.time_with_down
    times[state.page, np.uint32(min(state.down, times.shape[1] - 1))] += state.now - state.down_since
    state.down, state.down_since = state.down + change, state.now


@inlined
def count_ended(arrays: Arrays, job: Any) -> None:
    """Count a job that has ended."""
    tallies = arrays.tallies[row_of(arrays, job)]
    tallies[DONE] += 1
    tallies[DELAYED] += job.wait_to_start > 0
    tallies[IN_TIME] += job.wait_to_start <= arrays.state[0].response_time
    tallies[WAITS_TO_START] += job.wait_to_start
    tallies[WORK] += job.work


@inlined
def book_time(arrays: Arrays, job: Any) -> None:
    """Book an open job's time so far. Call it before the job's status, or its people, change."""
    now, tallies = arrays.state[0].now, arrays.tallies[row_of(arrays, job)]
    loss = loss_clock(arrays, arrays.groups[arrays.kinds[job.kind].group])
    tallies[job.status] += now - job.since
    tallies[LOST + job.status] += loss - job.loss_since
    job.since, job.loss_since = now, loss


@inlined
def book_people(arrays: Arrays, job: Any, crew: Any) -> None:
    """Book the time of one crew's people on a job in hand. Call it before `book_time`."""
    hands, tallies = arrays.hands[job.team, crew], arrays.crew_tallies[arrays.state[0].page, crew]
    time = arrays.state[0].now - job.since
    tallies[AT_WORK] += time * (hands.on_duty + hands.overtime)
    if hands.overtime:
        tallies[OVERTIME] += time * hands.overtime
        tallies[OVERTIME_WAGES] += time * hands.overtime_wages


@inlined
def book_all_of(arrays: Arrays, job: Any) -> None:
    """Book an open job's time, and that of its people if it is in hand."""
    if job.status == IN_HAND:
        queue = arrays.queues[job.queue]
        for member in range(queue.first_member, queue.end_member):
            book_people(arrays, job, arrays.members[member])
    book_time(arrays, job)


@lean_kernel
def close_books(arrays: Arrays) -> None:
    """Bring every tally up to date."""
    count_down(arrays, 0)
    if arrays.state[0].open_jobs:
        for number in range(len(arrays.jobs)):
            if arrays.jobs[number].status != CLOSED:
                book_all_of(arrays, arrays.jobs[number])


@inlined
def probe_until(arrays: Arrays, time: float) -> None:
    """Note the number down at each moment of a forecast's timeline that comes before `time`."""
    state, forecast = arrays.state[0], arrays.forecast
    while forecast.probe_times[state.probes] - state.origin < time:
        forecast.probed[state.probes, state.down] += 1
        state.probes += 1


@inlined
def note_losses(arrays: Arrays) -> None:
    """Note what the replications of a forecast's batch have lost so far, within their horizon."""
    outcome = arrays.forecast.outcomes[arrays.state[0].runs_left - 1]
    for index in range(len(arrays.kinds)):
        kind, lost = arrays.kinds[index], 0.0
        for status in range(CLOSED):
            if kind.stops and not (kind.is_planned and status == UNSTARTED):
                lost += arrays.tallies[0, index, LOST + status] + arrays.tallies[LISTED, index, LOST + status]
        outcome[LOST_TIME] += lost
        outcome[LOST_OUTPUT] += lost * arrays.groups[kind.group].output_rate
        outcome[DOWNTIME_COST] += lost * arrays.groups[kind.group].downtime_cost
