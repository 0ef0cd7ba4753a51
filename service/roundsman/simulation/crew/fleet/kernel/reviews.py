"""What is done at regular moments to all machines at once: paired runs get back in step, or ages are noted.

Two plants on the same random numbers drift apart, since a machine that waits longer in one of them has all
its later lives shifted. So at each review of a paired run the streams are keyed afresh by the review's
number, and every mode draws the rest of its life again, given its age. That changes no probability, for a
mode's future depends on its age alone. But machines of like age in the two plants will again fail at like
times.
"""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.fleet.kernel.machines import draw_life, set_next_alarm, update_ages
from roundsman.simulation.crew.fleet.kernel.state import Arrays
from roundsman.simulation.primitives.keyed import random_bits

_NONE = np.iinfo(np.uint64).max


@subroutine
def review(arrays: Arrays) -> None:
    """Hold the review that is due: take a snapshot if the run is kept for that, and otherwise get in step."""
    state = arrays.state[0]
    state.next_review += state.review_every
    state.reviews += 1
    state.steps += 1 + len(arrays.clocks) // 2
    for index in range(len(arrays.positions)):
        if arrays.positions[index].is_filled:
            update_ages(arrays, arrays.positions[index])
    if len(arrays.forecast.snapshots):
        _take_snapshot(arrays)
    else:
        _get_in_step(arrays)


@inlined
def rekey_streams(arrays: Arrays) -> None:
    """Give every clock the stream of this replication and review."""
    state = arrays.state[0]
    for index in range(len(arrays.clocks)):
        clock = arrays.clocks[index]
        clock.stream = random_bits(clock.key, (state.replication << 40) + state.reviews)
        clock.lives = clock.jobs = 0
        clock.life_ahead = clock.work_ahead = _NONE


@inlined
def _get_in_step(arrays: Arrays) -> None:
    rekey_streams(arrays)
    for index in range(len(arrays.groups)):
        group = arrays.groups[index]
        for machine in arrays.machines[
            group.first_machine : group.first_machine + group.positions + group.spares
        ]:
            for mode in range(group.modes):
                clock = arrays.clocks[machine.first_clock + mode]
                # A mode that has failed keeps this number for the life after its repair.
                if clock.left > 0 and clock.life > clock.left:
                    draw_life(arrays, arrays.kinds[group.first_kind + mode], clock, clock.life - clock.left)
            if machine.is_running:
                set_next_alarm(arrays, machine.position)


@inlined
def _take_snapshot(arrays: Arrays) -> None:
    state = arrays.state[0]
    snapshot = arrays.forecast.snapshots[state.snapshots % len(arrays.forecast.snapshots)]
    state.snapshots += 1
    for index in range(len(arrays.positions)):
        position = arrays.positions[index]
        group = arrays.groups[position.group]
        present = arrays.machines[position.machine].first_clock
        original = arrays.machines[group.first_machine + index - group.first_position].first_clock
        for mode in range(group.modes):
            clock = arrays.clocks[present + mode]
            snapshot[original + mode, 0] = clock.left if position.is_filled else np.nan
            snapshot[original + mode, 1] = clock.life
        for job in arrays.jobs[position.first_job : position.first_job + group.planned]:
            by_running = arrays.kinds[job.kind].on_running_clock
            snapshot[job.clock, 0] = arrays.clocks[job.clock].left if by_running else job.due - state.now
