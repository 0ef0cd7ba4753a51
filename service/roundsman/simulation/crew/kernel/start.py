"""Set a run up: no job open, the shelves full, and every machine new or as old as at a random moment."""

import numpy as np

from roundsman.kernels import inlined, subroutine
from roundsman.simulation.crew.kernel.calendars import after_open_for, go_to_start
from roundsman.simulation.crew.kernel.production.ageing import age_after_repair, draw_life, planned_clocks
from roundsman.simulation.crew.kernel.production.positions import install
from roundsman.simulation.crew.kernel.production.stations import start_line
from roundsman.simulation.crew.kernel.resources.duty import put_shift_on_duty
from roundsman.simulation.crew.kernel.sources.arrivals import draw_arrival, set_arrival
from roundsman.simulation.crew.kernel.sources.planned import start_count
from roundsman.simulation.crew.kernel.state.jobs import NONE, Stage
from roundsman.simulation.crew.kernel.state.machines import Group, RunningClock
from roundsman.simulation.crew.kernel.state.meters import CHOICE, Meter, bits_of
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.crew.kernel.upkeep import rekey_streams
from roundsman.simulation.primitives.heap import clear
from roundsman.simulation.primitives.keyed import uniform
from roundsman.simulation.primitives.laws import draw_interval_met
from roundsman.simulation.primitives.records import signed, unsigned
from roundsman.simulation.primitives.tournament import turn_all_off


@subroutine
def start_run(run: Run) -> None:
    """Go to time 0 of the next replication, or of the steady run."""
    reset(run)
    for index in range(len(run.groups)):
        _start_group(run, run.groups[index])
    for index in range(len(run.lines)):
        start_line(run, run.lines[index])
    for index in range(len(run.sources)):
        source = run.sources[index]
        set_arrival(run, index, after_open_for(run, source.calendar, draw_arrival(run, source)))


@inlined
def reset(run: Run) -> None:
    """Empty the plant, whatever is open, and put the first shift on duty. No alarm is set."""
    state = run.state
    if state.free_jobs < len(run.jobs) or state.is_anybody_lingering:
        _drop_all_jobs(run)
    state.now = state.origin = state.down_since = 0.0
    state.is_starting = state.is_past_horizon = state.are_sources_off = False
    state.reviews, state.next_review = 0, state.review_every
    go_to_start(run)
    rekey_streams(run)
    clear(run.timers)
    turn_all_off(run.alarms)
    turn_all_off(run.wear)
    for index in range(len(run.groups)):
        group = run.groups[index]
        group.stopped, group.shelf_first, group.short_since = 0, 0, 0.0
        _stop(group.loss)
        _stop(group.charge)
        _stop(group.wear)
    for index in range(len(run.lines)):
        run.lines[index].is_losing = False
    for index in range(len(run.stations)):
        run.stations[index].level = run.stations[index].start_level
    for index in range(len(run.equipment)):
        run.equipment[index].free, run.equipment[index].since = run.equipment[index].pieces, 0.0
    for index in range(len(run.users)):
        kind = run.kinds[run.users[index]]
        kind.unequipped = kind.lacking = 0
    for index in range(len(run.parts)):
        part = run.parts[index]
        part.on_hand = part.position = part.stock
        part.first_claim, part.last_claim, part.since = 0, 0, 0.0
    for index in range(len(run.crews)):
        crew = run.crews[index]
        crew.absent = crew.resting = crew.busy = crew.overtime = crew.newcomers = crew.lingering = 0
        crew.since = 0.0
    for index in range(len(run.turns)):
        run.turns[index].absent = 0
    state.has_roster_changed = False
    put_shift_on_duty(run, len(run.edges) - 1)


@inlined
def set_random_age(run: Run, clock: RunningClock) -> None:
    """Give a mode the age and the life that it has at a random moment, if only its own repairs renew it."""
    law = signed(run.kinds[clock.kind].life_law)
    clock.life = draw_interval_met(run.laws, law, bits_of(clock.stream, 0, CHOICE))
    clock.left = np.ceil(clock.life * uniform(bits_of(clock.stream, 2, CHOICE)))


@inlined
def _stop(meter: Meter) -> None:
    meter.value = meter.since = meter.rate = 0.0


@inlined
def _drop_all_jobs(run: Run) -> None:
    state = run.state
    for index in range(len(run.jobs)):
        job = run.jobs[index]
        job.stage, job.team = Stage.CLOSED.value, 0
        job.is_queued = job.has_date = job.holds_equipment = False
        run.free_jobs[index] = index
    for index in range(len(run.free_parties)):
        run.free_parties[index] = index + 1
    for index in range(len(run.clocks)):
        run.clocks[index].job = NONE
    for index in range(len(run.queues)):
        clear(run.waiting[index])
    clear(run.job_dates)
    clear(run.in_hand)
    state.free_jobs, state.free_parties = len(run.jobs), len(run.free_parties)
    state.ready = state.down = state.awaited = 0
    state.is_anybody_lingering = False


@inlined
def _start_group(run: Run, group: Group) -> None:
    for order in range(signed(group.positions + group.spares)):
        number = unsigned(group.first_machine + order)
        machine = run.machines[number]
        position = run.positions[group.first_position + order % signed(group.positions)]
        for index in range(machine.first_clock, machine.first_clock + group.modes):
            if group.starts_aged and not run.kinds[run.clocks[index].kind].starts_new:
                set_random_age(run, run.clocks[index])
            else:
                draw_life(run, run.clocks[index], 0.0)
        if order < group.positions:
            for index in planned_clocks(run, position):
                start_count(run, index, run.clocks[index].life)
            install(run, position, number)
            continue
        run.shelves[number - group.positions] = number
        machine.position, machine.is_running = position.number, False
        if group.starts_aged:  # A spare is on the shelf because it was repaired.
            clock = last_to_fail(run, group, machine.first_clock)
            clock.left = 0.0
            draw_life(run, clock, age_after_repair(run, clock))


@inlined
def last_to_fail(run: Run, group: Group, first_clock: int) -> RunningClock:
    """Draw the mode in which a machine last failed."""
    rest, index = uniform(bits_of(run.clocks[first_clock].stream, 3, CHOICE)), signed(first_clock)
    for _ in range(signed(group.modes) - 1):
        rest -= run.kinds[run.clocks[index].kind].chance
        index += rest >= 0
    return run.clocks[index]
