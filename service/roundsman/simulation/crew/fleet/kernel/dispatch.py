"""Give ready jobs to people.

The jobs are gone through in order of priority, and then of the time when they arose:

1. If fewer people with the skill are on duty than its team needs, a job is passed over.
2. If enough are free, it starts. It takes them from the crews in the order listed.
3. With preemption, it interrupts less urgent jobs, the least urgent first, if that frees enough.
4. Otherwise the free people with the skill are kept for it, so that a team is not starved.
"""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.fleet.kernel.accounts import book_people, book_time
from roundsman.simulation.crew.fleet.kernel.machines import dequeue, enqueue, take_out, update_ages
from roundsman.simulation.crew.fleet.kernel.state import IN_HAND, SUSPENDED, Arrays
from roundsman.simulation.primitives.heap import first_item, first_key, push, remove, size


@inlined
def choose_work(arrays: Arrays) -> None:
    """Start every job that the rules allow."""
    state = arrays.state[0]
    state.choice += 1
    passed = 0
    while state.ready > passed and (state.preemptive or _is_anybody_free(arrays)):
        index = _most_urgent_queue(arrays)
        if index == len(arrays.queues):
            return
        queue, on_duty, free = arrays.queues[index], 0, 0
        for member in range(queue.first_member, queue.end_member):
            crew = arrays.crews[arrays.members[member]]
            crew.usable = (crew.on_duty - crew.busy) * (crew.kept_in != state.choice)
            on_duty, free = on_duty + crew.on_duty, free + crew.usable
        number = first_item(arrays.waiting[index])
        if on_duty < queue.team_size:
            queue.passed_in, passed = state.choice, passed + size(arrays.waiting[index])
        elif free >= queue.team_size or (
            state.preemptive and _make_room(arrays, number, queue.team_size - free)
        ):
            _start(arrays, number)
            # A start can take jobs out of queues that were passed. An interruption can also free more people
            # than were needed, for whom the choice begins again.
            state.choice, passed = state.choice + (free < queue.team_size), 0
        else:
            queue.passed_in, passed = state.choice, passed + size(arrays.waiting[index])
            for member in range(queue.first_member, queue.end_member):
                arrays.crews[arrays.members[member]].kept_in = state.choice


@inlined
def release_team(arrays: Arrays, number: Any) -> None:
    """Take a job out of the hands of its people. Those on overtime go home."""
    state, job = arrays.state[0], arrays.jobs[number]
    queue = arrays.queues[job.queue]
    for member in range(queue.first_member, queue.end_member):
        index = arrays.members[member]
        book_people(arrays, job, index)
        crew, hands = arrays.crews[index], arrays.hands[job.team, index]
        crew.busy, crew.overtime = crew.busy - hands.on_duty, crew.overtime - hands.overtime
        hands.on_duty, hands.overtime, hands.overtime_wages = 0, 0, 0.0
    book_time(arrays, job)
    arrays.teams[np.uint32(state.free_teams)] = job.team
    state.free_teams += 1
    remove(arrays.ends, arrays.places, arrays.places[number])


@inlined
def suspend(arrays: Arrays, number: Any) -> None:
    """Put a job that has been taken off `in_hand` back in its queue, where it keeps its place."""
    job = arrays.jobs[number]
    job.left = arrays.ends[arrays.places[number]]["key"] - arrays.state[0].now
    release_team(arrays, number)
    job.status = SUSPENDED
    enqueue(arrays, number)


@inlined
def take_least_urgent(arrays: Arrays) -> Any:
    """Take the top job off `in_hand`."""
    number = first_item(arrays.in_hand)
    remove(arrays.in_hand, arrays.hand_places, 1)
    return number


@inlined
def rank_in_hand(arrays: Arrays, number: Any) -> None:
    """Put a job on `in_hand`."""
    push(arrays.in_hand, arrays.hand_places, -arrays.jobs[number].key, number)


@inlined
def _is_anybody_free(arrays: Arrays) -> Any:
    free = 0
    for index in range(np.uint32(len(arrays.crews))):
        free += arrays.crews[index].on_duty - arrays.crews[index].busy
    return free > 0


@inlined
def _most_urgent_queue(arrays: Arrays) -> Any:
    """Find the queue whose first job is next to consider; the number of queues if there is none."""
    choice, stretch = arrays.state[0].choice, arrays.calendars.place[0].stretch
    found, least = np.uint32(len(arrays.queues)), np.inf
    for index in range(found):
        queue = arrays.queues[index]
        if (
            size(arrays.waiting[index])
            and queue.passed_in != choice
            and arrays.calendars.is_open[queue.window, stretch]
        ):
            key = first_key(arrays.waiting[index])
            if key < least:
                found, least = np.uint32(index), key
    return found


@inlined
def _start(arrays: Arrays, number: Any) -> None:
    state, job = arrays.state[0], arrays.jobs[number]
    kind, queue = arrays.kinds[job.kind], arrays.queues[job.queue]
    dequeue(arrays, number)
    state.free_teams -= 1
    job.team, needed = arrays.teams[np.uint32(state.free_teams)], kind.team_size
    for member in range(queue.first_member, queue.end_member):
        index = arrays.members[member]
        taken = min(needed, arrays.crews[index].usable)
        arrays.hands[job.team, index].on_duty = taken
        arrays.crews[index].busy += taken
        needed -= taken
    if job.since < state.now:
        book_time(arrays, job)
    job.status = IN_HAND
    push(arrays.ends, arrays.places, state.now + job.left, number)
    if state.ranked:
        rank_in_hand(arrays, number)
    if not job.is_started:
        job.is_started, job.wait_to_start, job.queue = True, state.now - job.born, kind.queue_once_started
        if kind.is_planned:
            position = arrays.positions[job.position]
            job.machine = position.machine
            if kind.stops:
                update_ages(arrays, position)
                take_out(arrays, job.position)


@inlined
def _make_room(arrays: Arrays, number: Any, missing: int) -> Any:
    return _is_outranked(arrays, number) and _interrupt_for(arrays, np.uint32(number), missing)


@inlined
def _is_outranked(arrays: Arrays, number: Any) -> Any:
    """Tell whether the least urgent job in hand is of a lower priority than this one."""
    jobs, kinds = arrays.jobs, arrays.kinds
    return size(arrays.in_hand) > 0 and (
        kinds[jobs[first_item(arrays.in_hand)].kind].rank > kinds[jobs[number].kind].rank
    )


@subroutine
def _interrupt_for(arrays: Arrays, number: Any, missing: int) -> bool:
    """Interrupt less urgent jobs if they hold the people that a job is missing, and make those usable."""
    queue, count = arrays.queues[arrays.jobs[number].queue], 0
    while missing > 0 and _is_outranked(arrays, number):
        arrays.set_aside[count] = other = take_least_urgent(arrays)
        missing -= _people_to_give(arrays, arrays.jobs[other], queue)
        count += 1
    for other in arrays.set_aside[:count]:
        if missing > 0 or not _people_to_give(arrays, arrays.jobs[other], queue):
            rank_in_hand(arrays, other)
            continue
        for index in arrays.members[queue.first_member : queue.end_member]:
            arrays.crews[index].usable += arrays.hands[arrays.jobs[other].team, index].on_duty
        suspend(arrays, other)
    return missing <= 0


@inlined
def _people_to_give(arrays: Arrays, job: Any, queue: Any) -> Any:
    """Count a job's people who could do the work of a queue. One that is on overtime is not interrupted."""
    people = 0
    for index in range(len(arrays.crews)):
        if arrays.hands[job.team, index].overtime:
            return 0
    for member in range(queue.first_member, queue.end_member):
        people += arrays.hands[job.team, arrays.members[member]].on_duty
    return people
