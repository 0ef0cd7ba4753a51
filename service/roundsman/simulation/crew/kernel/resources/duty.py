"""Who is on duty: the rostered, less the absent who are not replaced, less those out on a call or at rest."""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.state.features import ABSENCE, CALL_OUTS
from roundsman.simulation.crew.kernel.state.resources import Shift
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.keyed import random_bits, uniform
from roundsman.simulation.primitives.records import signed, unsigned


@inlined
def shift_of(run: Run, crew: int) -> Shift:
    """Give what the timetable says of a crew now."""
    return run.shifts[signed(run.state.stretch) * len(run.crews) + crew]


@inlined
def book_duty(run: Run, index: int) -> None:
    """Book the time that a crew's people were missing or replaced. Call it before its stretch changes too."""
    crew, now = run.crews[index], run.state.now
    time, crew.since = (now - crew.since) * (not run.state.is_past_horizon), now
    crew.tally.missing += time * (crew.rostered - crew.on_duty)
    crew.tally.covering += time * crew.covering
    crew.tally.wages += time * crew.covering * shift_of(run, index).cover_wage


@inlined
def count_on_duty(run: Run, index: int) -> None:
    """Count a crew again. If that touches a job, a hand-over follows before work is next chosen."""
    crew = run.crews[index]
    on_duty = crew.rostered
    if run.features & (ABSENCE | CALL_OUTS):
        present = crew.rostered - crew.absent
        crew.covering = max(min(crew.cover, crew.rostered) - present, 0)
        on_duty = max(present + crew.covering - crew.resting, 0)
    crew.newcomers += (on_duty - crew.on_duty) * (crew.overtime > 0)
    crew.on_duty = on_duty
    run.state.has_roster_changed |= (crew.busy > on_duty) | (crew.newcomers != 0)


@inlined
def put_shift_on_duty(run: Run, turn_changes: int) -> None:
    """Put the people of the present stretch on duty, after the given list of turns has ended and begun."""
    if run.features & ABSENCE:
        _draw_absence(run, signed(turn_changes))
    for index in range(unsigned(len(run.crews))):
        crew, shift = run.crews[index], shift_of(run, index)
        crew.rostered, crew.overtime_wage = shift.rostered, shift.overtime_wage
        count_on_duty(run, index)


@subroutine
def change_resting(run: Run, index: int, change: int) -> None:
    """Note that some of a day crew are called out, or if the number is negative, back from their rest."""
    crew = run.crews[index]
    book_duty(run, index)
    crew.resting += change
    if change > 0:
        crew.overtime_wage = shift_of(run, index).cover_wage
    count_on_duty(run, index)


@subroutine
def _draw_absence(run: Run, listing: int) -> None:
    """Draw for each person whose turn begins. One more person leaves the others' draws as they were."""
    drawing_for, bits, person = -1, np.uint64(0), 0
    for place in range(run.first_turn_change[listing], run.first_turn_change[listing + 1]):
        number = run.turn_changes[place]
        turn = run.turns[number if number >= 0 else -1 - number]
        crew = run.crews[turn.crew]
        if number < 0:
            crew.absent, turn.absent = crew.absent - turn.absent, 0
            continue
        if turn.crew != drawing_for:
            drawing_for, bits, person = turn.crew, random_bits(crew.stream.key, crew.stream.lives), 0
            crew.stream.lives += 1
        for draw in range(person, person + turn.people):
            turn.absent += uniform(random_bits(bits, draw)) < crew.absence
        person, crew.absent = person + turn.people, crew.absent + turn.absent
        run.state.steps += turn.people // 16
