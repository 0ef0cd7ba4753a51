"""What happens to the jobs in hand when a crew shrinks or grows.

The idle leave first. If a crew is still short, its wrap-ups and then its least urgent jobs lose their teams,
or go on as overtime. Newcomers take overtime over, on the most urgent jobs first.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.agenda import cancel_date, set_end
from roundsman.simulation.crew.kernel.resources.teams import split_off
from roundsman.simulation.crew.kernel.stages import interrupt
from roundsman.simulation.crew.kernel.state.features import OVERTIME_CAP
from roundsman.simulation.crew.kernel.state.jobs import LOWEST_PRIORITY, PRIORITY_STEP, Job, Stage
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.tallies import book, is_in_hand
from roundsman.simulation.primitives.heap import first_item, push, remove, size
from roundsman.simulation.primitives.records import signed, unsigned

_WRAP_UP_KEY = (LOWEST_PRIORITY + 1) * PRIORITY_STEP


@subroutine
def hand_over(run: Run, overtime_from: float) -> None:
    """Bring the jobs in hand into line with the people on duty. Any new overtime counts from this date."""
    run.state.has_roster_changed, count = False, 0
    for place in range(1, size(run.job_dates) + 1):
        job = run.jobs[unsigned(run.job_dates[place]["item"])]
        if is_in_hand(job):
            key = _WRAP_UP_KEY + job.serial if job.stage == Stage.WRAPPING_UP else job.key
            push(run.sorting, None, -key, signed(job.number))
    run.state.steps += size(run.sorting)
    while size(run.sorting):
        job = run.jobs[first_item(run.sorting)]
        remove(run.sorting, None, signed(1))
        if _loses_people(run, job):
            interrupt(run, job)
        else:
            run.set_aside[count], count = job.number, count + 1
    for index in range(len(run.crews)):
        crew = run.crews[index]
        for place in range(count):
            is_short = crew.busy > crew.on_duty
            if not (is_short or min(crew.newcomers, crew.overtime) > 0):
                break
            job = run.jobs[run.set_aside[place if is_short else count - 1 - place]]
            book(run, job)
            while _move_a_party(run, job, index, is_short, overtime_from):
                pass
            if run.features & OVERTIME_CAP:
                cancel_date(run, job)
                set_end(run, job)
        crew.newcomers = 0


@inlined
def _loses_people(run: Run, job: Job) -> bool:
    """Tell whether a job uses a crew that is short, and that works no overtime."""
    number = job.team
    while number:
        crew = run.crews[run.parties[number].crew]
        if crew.busy > crew.on_duty and not crew.works_overtime:
            return True
        number = run.parties[number].next
    return False


@inlined
def _move_a_party(run: Run, job: Job, index: int, to_overtime: bool, overtime_from: float) -> bool:
    """Put some of a crew's people on a job on overtime, or relieve those who have stayed longest.

    Among called people, the first called go first. Tell whether anybody was moved.
    """
    crew, chosen, least, number = run.crews[index], 0, np.inf, job.team
    wanted = crew.busy - crew.on_duty if to_overtime else crew.newcomers
    while number:
        party = run.parties[number]
        rank = party.paid_until if to_overtime else party.overtime_from
        if party.crew == index and party.is_on_overtime != to_overtime and rank < least:
            chosen, least = number, rank
        number = party.next
    if not chosen or wanted <= 0:
        return False
    party = run.parties[chosen]
    if party.people > wanted:
        party = split_off(run, job, party, wanted)
    party.is_on_overtime, party.overtime_from = to_overtime, overtime_from
    party.overtime_wage = crew.overtime_wage
    moved = party.people if to_overtime else -party.people
    crew.busy, crew.overtime = crew.busy - moved, crew.overtime + moved
    crew.newcomers += min(moved, 0)
    return True
