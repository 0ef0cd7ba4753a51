"""The Markov chain of a short line with constant repair times that is walked back and forth.

Bunday, Sztrik and Tapsir (1992), "The maintenance of bidirectionally patrolled machines".

The state f says how each station was found at its latest visit (1 = stopped). On an outbound pass the first
station keeps its f, and station j, left alone for the time

    T_j = 2 (w_2 + ... + w_j) + r_1 f_1 + sum over 1 < i < j of r_i (old f_i + new f_i),

is found running with probability exp(-lambda_j T_j), times sigma_j if old f_j = 1. Here w are the gaps, r the
repair times, lambda the breakdown rates and sigma the success probabilities. The return pass is the mirror
image. The two passes make a cycle, whose stationary law is found by elimination, in about 8^N steps.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from roundsman.analytic.chains import sweeps
from roundsman.analytic.patrol.line import Line, back_and_forth_obstacle, repair_obstacle
from roundsman.analytic.patrol.measures import Findings, analytic_evaluation, line_measures, time_waiting
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.patrol.line import PLAIN_LINE, PatrolEvaluation, PatrolRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "Markov chain of Bunday, Sztrik and Tapsir"
HANDLES = PLAIN_LINE
MAX_STATIONS = 10

_LEAK = 1e-280
"""Keeps the state with everything running within reach when its probability underflows."""


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the field that rules the chain out, if one does."""
    return back_and_forth_obstacle(request, MAX_STATIONS) or repair_obstacle(request)


def seconds(request: PatrolRequest) -> float:
    """Estimate the run time."""
    return 1e-3 + 2e-10 * 8.0**request.station_count


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Evaluate the line exactly."""
    line = Line.of(request)
    after_outbound, after_return = _stationary_laws(line)
    from_other_end = after_outbound[mirror_images(line.size)]
    waiting = _waiting(line, after_return) + _waiting(line.mirrored(), from_other_end)[::-1]
    found = Findings(_marginals(after_outbound), _marginals(after_return))
    return analytic_evaluation(request, ALGORITHM, line_measures(request, line, found, waiting))


def findings(line: Line) -> Findings:
    """Solve a back-and-forth line of two or more stations, whose repair times must be constant."""
    return Findings(*map(_marginals, _stationary_laws(line)))


def pass_matrices(line: Line) -> tuple[Floats, Floats]:
    """Build the transition matrices of the outbound and the return pass. Bit j of a state is station j."""
    mirror = mirror_images(line.size)
    return _outbound_matrix(line), _outbound_matrix(line.mirrored())[mirror].take(mirror, axis=1)


def warm_up() -> None:
    """Compile the kernels."""
    sweeps.warm_up()


def _stationary_laws(line: Line) -> tuple[Floats, Floats]:
    """Find the law of the state after an outbound pass, and after a return pass."""
    outbound, returning = pass_matrices(line)
    cycle = outbound @ returning
    cycle[:, 0] += _LEAK
    after_return = sweeps.eliminate(cycle)
    return after_return @ outbound, after_return


def _stages(line: Line) -> Iterator[tuple[Floats, Floats]]:
    """Grow the outbound pass station by station.

    Yield two matrices over the old (row) and new (column) states of the stations so far: the probability of
    the transition, and the repair time that it involves.
    """
    transitions, delays = np.eye(2), np.diag([0.0, line.repair_times[0]])
    for station, round_trip in enumerate(line.round_trips[1:], 1):
        yield transitions, delays
        exposure = -line.rates[station] * (round_trip + delays)
        running, stopped = transitions * np.exp(exposure), transitions * -np.expm1(exposure)
        success, repair = line.success[station], line.repair_times[station]
        transitions = _join(running, stopped, success * running, stopped + (1 - success) * running)
        if station < line.size - 1:
            delays = _join(delays, delays + repair, delays + repair, delays + 2 * repair)
    yield transitions, delays


def _join(top_left: Floats, top_right: Floats, bottom_left: Floats, bottom_right: Floats) -> Floats:
    """Do what `np.block` does, without its overhead."""
    half = len(top_left)
    joined = np.empty((2 * half, 2 * half))
    joined[:half, :half], joined[:half, half:] = top_left, top_right
    joined[half:, :half], joined[half:, half:] = bottom_left, bottom_right
    return joined


def _outbound_matrix(line: Line) -> Floats:
    *_, (transitions, _) = _stages(line)
    return transitions


def _waiting(line: Line, law: Floats) -> Floats:
    """Find the mean time that each station waits for the outbound pass that starts from `law`."""
    waiting, round_trips = np.zeros(line.size), line.round_trips
    for station, (transitions, delays) in zip(range(1, line.size), _stages(line), strict=False):
        was_running, was_stopped = law.reshape(-1, 2, 2**station).sum(axis=0)
        success, absence = line.success[station], round_trips[station] + delays
        if_running = (transitions * time_waiting(line.rates[station], absence)).sum(axis=1)
        if_stopped = (transitions * absence).sum(axis=1)
        waiting[station] = (was_running + success * was_stopped) @ if_running
        waiting[station] += (1 - success) * was_stopped @ if_stopped
    return waiting


def mirror_images(stations: int) -> NDArray[np.intp]:
    """List each state's number as seen from the other end of the line."""
    return np.arange(2**stations).reshape((2,) * stations).T.ravel()


def _marginals(law: Floats) -> Floats:
    bits = np.arange(len(law))[:, None] >> np.arange(len(law).bit_length() - 1) & 1
    stopped: Floats = np.minimum(law @ bits, 1)
    return stopped
