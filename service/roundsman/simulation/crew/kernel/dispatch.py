"""Give ready jobs to people.

The jobs are gone through in order of priority, and then of the time when they arose:

1. A job is passed over if its equipment is not free, or too few people with the skill are on duty at all.
2. If enough are free, its team sets out. It takes them from the crews in the order listed.
3. With preemption, it interrupts less urgent jobs, the least urgent first, if that frees enough.
4. Otherwise the free people with the skill are kept for it, so that a team is not starved.

After each start the choice begins again, since a start can free people or equipment, or hold a job back.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.calendars import is_open
from roundsman.simulation.crew.kernel.resources.equipment import is_equipment_free
from roundsman.simulation.crew.kernel.stages import interrupt, take_from_team
from roundsman.simulation.crew.kernel.state.features import CALL_OUTS, EQUIPMENT, PREEMPTION, TEAMS
from roundsman.simulation.crew.kernel.state.jobs import NONE, Job
from roundsman.simulation.crew.kernel.state.resources import Member, Queue
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.heap import first_item, first_key, push, remove, size
from roundsman.simulation.primitives.records import signed, unsigned


@inlined
def next_to_start(run: Run) -> int:
    """Give the number of the next job that may set out, with its people free and `usable`; or `NONE`."""
    state = run.state
    if not run.features & TEAMS:
        return _next_for_one_crew(run)
    if not run.features & PREEMPTION and not _is_anybody_free(run):
        return NONE
    state.choice += 1
    passed = 0
    while state.ready > passed:
        index = _most_urgent_queue(run)
        if index == len(run.queues):
            break
        queue, job = run.queues[index], run.jobs[first_item(run.waiting[index])]
        on_duty, free = count_usable(run, queue)
        if on_duty >= queue.team_size and (not run.features & EQUIPMENT or is_equipment_free(run, queue)):
            if free >= queue.team_size or (
                _is_outranked(run, job) and _interrupt_for(run, job, queue.team_size - free)
            ):
                return job.number
            for place in range(queue.first_member, queue.end_member):
                if _may_serve(run, run.members[place]):
                    run.crews[run.members[place].crew].kept_in = state.choice
        queue.passed_in, passed = state.choice, passed + size(run.waiting[index])
    return NONE


@inlined
def count_usable(run: Run, queue: Queue) -> tuple[int, int]:
    """Count the people on duty who could do a queue's work, and those of them that it may take now."""
    on_duty = free = 0
    for place in range(queue.first_member, queue.end_member):
        crew, may_serve = run.crews[run.members[place].crew], _may_serve(run, run.members[place])
        crew.usable = (crew.on_duty - crew.busy) * (may_serve & (crew.kept_in != run.state.choice))
        on_duty, free = on_duty + crew.on_duty * may_serve, free + crew.usable
    return on_duty, free


@inlined
def _next_for_one_crew(run: Run) -> int:
    """Apply the same rules where there is one queue, and anybody can do any job alone."""
    job, crew = run.jobs[first_item(run.waiting[0])], run.crews[0]
    if crew.busy == crew.on_duty:
        if not _is_outranked(run, job):
            return NONE
        take_from_team(run, run.jobs[first_item(run.in_hand)])
    return job.number


@inlined
def _may_serve(run: Run, member: Member) -> bool:
    """People are not called for work that their own crew is on duty for: they would leave a gap there."""
    return not run.features & CALL_OUTS or member.day_crew == NONE or not run.crews[member.day_crew].on_duty


@inlined
def _is_anybody_free(run: Run) -> bool:
    free = 0
    for index in range(unsigned(len(run.crews))):
        free += run.crews[index].on_duty - run.crews[index].busy
    return free > 0


@inlined
def _most_urgent_queue(run: Run) -> int:
    """Find the queue whose first job is next to consider; the number of queues if there is none."""
    found, least = unsigned(len(run.queues)), np.inf
    for index in range(found):
        queue, key = run.queues[index], first_key(run.waiting[index])
        if (key < least) & (queue.passed_in != run.state.choice) & is_open(run, queue.window):
            found, least = unsigned(index), key
    return found


@inlined
def _is_outranked(run: Run, job: Job) -> bool:
    """Tell whether the least urgent job that can be preempted is of a lower priority than this one."""
    if not run.features & PREEMPTION or not size(run.in_hand):
        return False
    return run.jobs[first_item(run.in_hand)].priority > job.priority


@subroutine
def _interrupt_for(run: Run, job: Job, missing: int) -> bool:
    """Interrupt less urgent jobs if they hold the people that a job is missing, and make those usable."""
    queue, count = run.queues[job.queue], 0
    while missing > 0 and _is_outranked(run, job):
        run.set_aside[count] = number = first_item(run.in_hand)
        remove(run.in_hand, run.hand_places, signed(1))
        missing -= _people_to_give(run, run.jobs[number], queue, False)
        count += 1
    for number in run.set_aside[:count]:
        push(run.in_hand, run.hand_places, -run.jobs[number].key, signed(number))
        if missing <= 0 and _people_to_give(run, run.jobs[number], queue, True):
            interrupt(run, run.jobs[number])
    return missing <= 0


@subroutine
def _people_to_give(run: Run, job: Job, queue: Queue, makes_usable: bool) -> int:
    """Count a job's people who could do the work of a queue. A job on overtime is not interrupted."""
    people, number = 0, job.team
    while number:
        if run.parties[number].is_on_overtime:
            return 0
        number = run.parties[number].next
    number = job.team
    while number:
        party = run.parties[number]
        for place in range(queue.first_member, queue.end_member):
            if run.members[place].crew == party.crew and _may_serve(run, run.members[place]):
                people += party.people
                run.crews[party.crew].usable += party.people * makes_usable
        number = party.next
    return people
