"""Set the ages and the counts to planned work: as they were told, or as in a long run."""

from typing import Any

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.forecast.kernel.state import Present, SeenClock, Snapshots
from roundsman.simulation.crew.kernel.production.ageing import age_after_repair, draw_life, planned_clocks
from roundsman.simulation.crew.kernel.production.positions import install
from roundsman.simulation.crew.kernel.sources.planned import start_count
from roundsman.simulation.crew.kernel.start import last_to_fail, set_random_age
from roundsman.simulation.crew.kernel.state.jobs import NONE
from roundsman.simulation.crew.kernel.state.machines import Group
from roundsman.simulation.crew.kernel.state.meters import CHOICE, bits_of
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.keyed import random_bits, uniform
from roundsman.simulation.primitives.records import signed, unsigned

_TRIES = 64
"""So many positions of snapshots are tried, at most, for one that was running."""
_NEIGHBOURS = 24
"""Of so many running positions, the one most like what was told gives what was not."""


@subroutine
def start_group(run: Run, present: Present, seen: Snapshots, index: int, snapshot: int, bits: int) -> None:
    """Set a group's machines running, and its spares on the shelf.

    The positions take one snapshot where they can, so that their planned work stays spread out as it was.
    They are turned by a random number of places, since those listed as down may have stood in any.
    """
    group = run.groups[index]
    positions: Any = signed(group.positions)
    turn = signed(uniform(bits) * positions)
    for order in range(positions + signed(group.spares)):
        number: Any = unsigned(group.first_machine + order)
        machine, position = run.machines[number], run.positions[group.first_position + order % positions]
        ages, counts = NONE, NONE
        if len(seen.clocks):
            ages, counts = _find_running(
                run, present, seen, group, order, snapshot, (order + turn) % positions
            )
        for mode in range(signed(group.modes)):
            clock, age = run.clocks[machine.first_clock + mode], present.readings[machine.first_clock + mode]
            if np.isnan(age) and ages != NONE and present.is_tied[clock.kind]:
                age = seen.clocks[ages + mode].reading
            if np.isnan(age):
                set_random_age(run, clock)
            else:
                draw_life(run, clock, age)
        if order < positions:
            for planned in planned_clocks(run, position):
                source = counts + planned - signed(position.first_clock)
                present.sources[planned] = source if counts != NONE else NONE
                start_count(run, planned, _time_left(run, present, seen, planned))
            install(run, position, number)
            continue
        run.shelves[number - group.positions] = number
        machine.position, machine.is_running = position.number, False
        last = last_to_fail(run, group, machine.first_clock)
        # A spare is on the shelf because it was repaired.
        if np.isnan(present.readings[machine.first_clock + (last.kind - group.first_kind)]):
            last.left = 0.0
            draw_life(run, last, age_after_repair(run, last))


@inlined
def _time_left(run: Run, present: Present, seen: Snapshots, index: int) -> float:
    """Give the time until planned work next falls due. Work that is waiting has fallen due already."""
    kind, left = run.kinds[run.clocks[index].kind], present.readings[index]
    if left <= 0:
        return np.inf if kind.counts_from_done else kind.every - (-left) % kind.every
    if left > 0:
        return left
    return kind.every if present.sources[index] == NONE else seen.clocks[present.sources[index]].reading


@inlined
def _find_running(
    run: Run, present: Present, seen: Snapshots, group: Group, order: Any, snapshot: Any, place: Any
) -> tuple[int, int]:
    """Choose a position of a snapshot for a machine. Give the rows of its first age and its first count."""
    first_mode: Any = signed(run.machines[group.first_machine + order].first_clock)
    first_count: Any = signed(
        run.positions[group.first_position + order % signed(group.positions)].first_clock
    )
    planned: Any = signed(group.planned) if order < group.positions else 0
    key = bits_of(run.clocks[first_mode].stream, 1, CHOICE)
    wanted = (
        _NEIGHBOURS if _is_told_in_part(run, present, first_mode, group.modes, first_count, planned) else 1
    )
    best, least = (NONE, NONE), np.inf
    for tries in range(_TRIES):
        if tries or order >= group.positions:
            snapshot = signed(uniform(random_bits(key, 2 * tries)) * len(seen.levels))
            place = signed(uniform(random_bits(key, 2 * tries + 1)) * group.positions)
        ages: Any = snapshot * len(run.clocks) + signed(run.machines[group.first_machine + place].first_clock)
        counts: Any = snapshot * len(run.clocks) + signed(
            run.positions[group.first_position + place].first_clock
        )
        if np.isnan(seen.clocks[ages].reading):
            continue
        distance = 0.0
        for mode in range(signed(group.modes) if wanted > 1 or tries else 0):
            if present.is_tied[group.first_kind + mode]:
                distance += _distance(present.readings[first_mode + mode], seen.clocks[ages + mode], False)
        for item in range(planned if wanted > 1 or tries else 0):
            distance += _distance(present.readings[first_count + item], seen.clocks[counts + item], True)
        if distance < least:
            best, least = (ages, counts), distance
        wanted -= 1
        if not wanted:
            break
    return best


@inlined
def _is_told_in_part(
    run: Run, present: Present, first_mode: int, modes: int, first_count: int, planned: int
) -> bool:
    """Tell whether some of the clocks that depend on each other were told, and others not."""
    tied = told = 0
    for index in range(first_mode, first_mode + signed(modes)):
        is_tied = present.is_tied[run.clocks[index].kind]
        tied, told = tied + is_tied, told + (is_tied and not np.isnan(present.readings[index]))
    for index in range(first_count, first_count + planned):
        tied, told = tied + 1, told + (not np.isnan(present.readings[index]))
    return 0 < told < tied


@inlined
def _distance(told: float, seen: SeenClock, is_count: bool) -> float:
    """Tell how far a snapshot's clock is from what was told; 0 if nothing was."""
    if np.isnan(told):
        return 0.0
    return abs(told - (-seen.open_for if is_count and not np.isnan(seen.work_left) else seen.reading))
