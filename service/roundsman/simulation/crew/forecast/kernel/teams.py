"""Put the repairs that have begun back in the hands of their people, with no call, fee or travel."""

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.forecast.kernel.state import Listed, Present
from roundsman.simulation.crew.kernel.queues import dequeue, enqueue
from roundsman.simulation.crew.kernel.resources.duty import (
    change_resting,
    count_on_duty,
    put_shift_on_duty,
    shift_of,
)
from roundsman.simulation.crew.kernel.resources.equipment import hold_equipment, is_equipment_free
from roundsman.simulation.crew.kernel.resources.teams import add_party
from roundsman.simulation.crew.kernel.state.features import ABSENCE, EQUIPMENT, TEAMS
from roundsman.simulation.crew.kernel.state.jobs import Job, Stage
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.work import begin_work
from roundsman.simulation.primitives.heap import first_item, push, remove, size
from roundsman.simulation.primitives.records import signed, unsigned

_REDRAWS = 16
"""Absence is drawn again at most this often, for a day on which everybody who is at work has come."""


@subroutine
def resume_work(run: Run, present: Present) -> None:
    """Give teams to the jobs in hand, the most urgent first. Those left over keep their equipment."""
    for place in range(len(present.listed)):
        if present.listed[place].is_in_hand:
            push(run.sorting, None, run.jobs[present.listed[place].job].key, place)
    while size(run.sorting):
        place = first_item(run.sorting)
        remove(run.sorting, None, signed(1))
        job = run.jobs[present.listed[place].job]
        if _has_equipment(run, job) and _find_team(run, present, place, job):
            dequeue(run, job)
            hold_equipment(run, job, True)
            begin_work(run, job)
            job.ready_at = -max(present.listed[place].down_for, present.listed[place].repaired_for)
    for place in range(len(present.listed) if run.features & EQUIPMENT else 0):
        job = run.jobs[present.listed[place].job]
        if job.stage == Stage.SUSPENDED and job.is_queued and _has_equipment(run, job):
            dequeue(run, job)
            hold_equipment(run, job, True)
            enqueue(run, job)
    if run.features & ABSENCE:
        _have_the_busy_come(run)
    # A day crew may be short of those who are out on a call. Nobody has just come.
    for index in range(len(run.crews) if run.features & TEAMS else 0):
        count_on_duty(run, index)
        run.crews[index].newcomers = 0


@inlined
def _has_equipment(run: Run, job: Job) -> bool:
    return not run.features & EQUIPMENT or is_equipment_free(run, run.queues[job.queue])


@inlined
def _find_team(run: Run, present: Present, place: int, job: Job) -> bool:
    """Take people from the crews in the order listed, by the first guess at their reach that has enough."""
    if not run.features & TEAMS:
        is_free = run.crews[0].busy < run.crews[0].on_duty
        run.crews[0].busy += is_free
        return is_free
    queue = run.queues[job.queue]
    for reach in present.reach[present.listed[place].row]:
        free = 0
        for member in range(queue.first_member, queue.end_member):
            free += _unassigned(run, run.members[member].crew, reach[run.members[member].crew])
        if free >= queue.team_size:
            needed = queue.team_size
            for member in range(queue.first_member, queue.end_member):
                crew = run.members[member].crew
                taken = min(needed, _unassigned(run, crew, reach[crew]))
                _assign(run, present, present.listed[place], crew, taken)
                needed -= taken
            return True
    return False


@inlined
def _unassigned(run: Run, crew: int, reach: int) -> int:
    return max(reach - run.crews[crew].busy - run.crews[crew].overtime, 0)


@inlined
def _assign(run: Run, present: Present, listed: Listed, index: int, people: int) -> None:
    """Put some of a crew on a job: those on the roster now, and then those who have stayed on."""
    crew, job = run.crews[index], run.jobs[listed.job]
    if people and crew.is_called and crew.day_crew >= 0:
        change_resting(run, unsigned(crew.day_crew), people)
    rostered = min(people, crew.rostered - crew.busy)
    for is_on_overtime, count in ((False, rostered), (True, people - rostered)):
        if not count:
            continue
        party = add_party(run, job, index, count)
        party.is_on_overtime, party.wage = is_on_overtime, shift_of(run, index).wage
        party.here_at, party.paid_until = 0.0, crew.minimum_time - listed.repaired_for
        if not is_on_overtime:
            crew.busy += count
            continue
        crew.overtime += count
        for level in present.overtime[::-1]:  # type: ignore[call-overload]
            if level.crew == index and level.people >= crew.busy + crew.overtime:
                party.overtime_from, party.overtime_wage = -level.ago, level.wage
        # A minimum time was paid for before now, at a wage that the present stretch may not have.
        party.paid_until = min(party.paid_until, 0.0)


@inlined
def _have_the_busy_come(run: Run) -> None:
    """Draw who is absent, given that those at work are not."""
    under_way = len(run.edges) - 1
    for _ in range(_REDRAWS):
        missing = 0
        for index in range(len(run.crews)):
            missing += _missing(run, index)
        if not missing:
            break
        for index in range(len(run.crews)):
            run.crews[index].absent = 0
        for index in range(len(run.turns)):
            run.turns[index].absent = 0
        put_shift_on_duty(run, under_way)
    for place in range(run.first_turn_change[under_way], run.first_turn_change[under_way + 1]):
        turn = run.turns[run.turn_changes[place]]
        coming = min(turn.absent, _missing(run, turn.crew))
        turn.absent -= coming
        run.crews[turn.crew].absent -= coming
        count_on_duty(run, turn.crew)


@inlined
def _missing(run: Run, index: int) -> int:
    """Count the people who are at work, although they are drawn as absent and are not replaced."""
    crew = run.crews[index]
    present = crew.rostered - crew.absent
    return 0 if crew.busy <= present + crew.covering else crew.busy - present
