"""Jobs from outside: the breakdowns of a queue or a replay, and the jobs of a backlog."""

import numpy as np

from roundsman.kernels import inlined
from roundsman.simulation.crew.kernel.calendars import after_open_for
from roundsman.simulation.crew.kernel.resources.teams import draw_seldom
from roundsman.simulation.crew.kernel.stages import draw_work, draw_work_ahead, open_job
from roundsman.simulation.crew.kernel.state.features import LEDGER
from roundsman.simulation.crew.kernel.state.jobs import NO_LAW, NONE, Source
from roundsman.simulation.crew.kernel.state.meters import CHOICE, LIFE, bits_of
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.keyed import random_bits
from roundsman.simulation.primitives.laws import draw, draw_choice
from roundsman.simulation.primitives.records import unsigned
from roundsman.simulation.primitives.tournament import set_alarm

_BATCH_DRAW = 1 << 32


@inlined
def arrive(run: Run, index: int) -> int:
    """Open the next job of the arrival that is due. Give its number, or `NONE` if the arrival is empty.

    The job has yet to get its parts.
    """
    source, number = run.sources[index], NONE
    if source.batch_left:
        source.batch_left -= 1
        number = _open_next(run, source)
    else:
        run.state.steps += 1
    if not source.batch_left:
        gap = draw_arrival(run, source)
        # After a gap of 0 it comes at this same instant, even if production has just closed.
        set_arrival(run, index, after_open_for(run, source.calendar, gap) if gap else run.state.now)
    return number


@inlined
def draw_arrival(run: Run, source: Source) -> float:
    """Draw the size of a source's next arrival, and give the time until it comes."""
    stream, source.batch_left = source.stream, 1
    count, stream.lives = stream.lives, stream.lives + 1
    if _is_replay(run, source):
        return run.script[count].gap if count < len(run.script) else np.inf
    bits = bits_of(stream, count, LIFE)
    if source.batch_law != NO_LAW:
        source.batch_left = draw_choice(run.laws, source.batch_law, random_bits(bits, _BATCH_DRAW))
    gap = stream.life_ahead or draw_seldom(run, source.gap_law, bits)
    stream.life_ahead = draw(run.laws, source.gap_law, bits_of(stream, stream.lives, LIFE))
    return gap


@inlined
def set_arrival(run: Run, index: int, date: float) -> None:
    """Date a source's next arrival."""
    set_alarm(run.alarms, run.state.source_alarms + index, date)


@inlined
def _is_replay(run: Run, source: Source) -> bool:
    return bool(run.features & LEDGER) and source.gap_law == NO_LAW


@inlined
def _open_next(run: Run, source: Source) -> int:
    stream = source.stream
    if _is_replay(run, source):
        kind, work = run.script[stream.lives - 1].kind, run.script[stream.lives - 1].work
    else:
        kind = source.kind_ahead if stream.work_ahead else _draw_kind(run, source)
        work = draw_work(run, kind, stream)
        source.kind_ahead = _draw_kind(run, source)
        draw_work_ahead(run, source.kind_ahead, stream)
    return open_job(run, kind, work, stream).number


@inlined
def _draw_kind(run: Run, source: Source) -> int:
    """Draw the class of a source's next job."""
    if source.class_law == NO_LAW:
        return source.first_kind
    bits = bits_of(source.stream, source.stream.jobs + 1, CHOICE)
    return unsigned(source.first_kind + draw_choice(run.laws, source.class_law, bits))
