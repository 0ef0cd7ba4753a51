"""The change from one stretch of the timetable to the next.

The idle leave first. If a crew is still short, the least urgent jobs that use its people are suspended, or
finished as overtime. Newcomers take overtime over, on the most urgent jobs first.
"""

from typing import Any

from roundsman.kernels import inlined
from roundsman.simulation.crew.fleet.kernel.accounts import book_all_of
from roundsman.simulation.crew.fleet.kernel.dispatch import rank_in_hand, suspend, take_least_urgent
from roundsman.simulation.crew.fleet.kernel.state import Arrays
from roundsman.simulation.primitives.calendars import enter_next_stretch
from roundsman.simulation.primitives.heap import size


@inlined
def change_shift(arrays: Arrays) -> None:
    """Enter the next stretch. For the moment each crew's `usable` is its number of newcomers."""
    enter_next_stretch(arrays.calendars)
    arrays.state[0].steps += 1
    on_duty, touches_jobs = arrays.on_duty[arrays.calendars.place[0].stretch], False
    for index in range(len(arrays.crews)):
        crew = arrays.crews[index]
        crew.usable, crew.on_duty = on_duty[index] - crew.on_duty, on_duty[index]
        touches_jobs |= (crew.busy > crew.on_duty) | (min(crew.usable, crew.overtime) > 0)
    if touches_jobs:
        _hand_over(arrays)


@inlined
def _hand_over(arrays: Arrays) -> None:
    count = 0
    while size(arrays.in_hand):
        number = take_least_urgent(arrays)
        if _loses_people(arrays, arrays.jobs[number]):
            suspend(arrays, number)
        else:
            arrays.set_aside[count], count = number, count + 1
        arrays.state[0].steps += 1
    wages = arrays.overtime_wages[arrays.calendars.place[0].stretch]
    for index in range(len(arrays.crews)):
        crew = arrays.crews[index]
        for place in range(count):
            if crew.busy > crew.on_duty:
                job = arrays.jobs[arrays.set_aside[place]]
                staying = min(crew.busy - crew.on_duty, arrays.hands[job.team, index].on_duty)
                _add_overtime(arrays, job, index, staying, wages[index])
            elif min(crew.usable, crew.overtime) > 0:
                job = arrays.jobs[arrays.set_aside[count - 1 - place]]
                hands = arrays.hands[job.team, index]
                relieved = min(crew.usable, hands.overtime)
                _add_overtime(arrays, job, index, -relieved, hands.overtime_wages / max(hands.overtime, 1))
                crew.usable -= relieved
    for number in arrays.set_aside[:count]:
        rank_in_hand(arrays, number)


@inlined
def _loses_people(arrays: Arrays, job: Any) -> Any:
    """Tell whether a job uses a crew that is short, and that works no overtime."""
    for index in range(len(arrays.crews)):
        crew = arrays.crews[index]
        if crew.busy > crew.on_duty and not crew.works_overtime and arrays.hands[job.team, index].on_duty:
            return True
    return False


@inlined
def _add_overtime(arrays: Arrays, job: Any, index: Any, people: Any, wage: float) -> None:
    """Move so many of a crew's people on a job from duty to overtime, or back if the number is negative."""
    book_all_of(arrays, job)
    crew, hands = arrays.crews[index], arrays.hands[job.team, index]
    crew.busy, crew.overtime = crew.busy - people, crew.overtime + people
    hands.on_duty, hands.overtime = hands.on_duty - people, hands.overtime + people
    hands.overtime_wages += people * wage
