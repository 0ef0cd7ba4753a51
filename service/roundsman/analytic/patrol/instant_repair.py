"""A patrolled line of any length whose repairs take no time.

The repairman's absences are then fixed, and each station is a two-state chain of its own. In an absence T it
breaks down with probability b = 1 - exp(-lambda T), and a visit that found it stopped adds the probability
s = (1 - sigma) exp(-lambda T) that the next one does. A station with two visits a cycle has
p = b + s p' and p' = b' + s' p; one at an end of the line, or in a loop, has p = b + s p.
"""

import numpy as np

from roundsman.analytic.patrol.line import Line, uptime_obstacle
from roundsman.analytic.patrol.measures import Findings, analytic_evaluation, line_measures, time_waiting
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.patrol.line import PLAIN_LINE, PatrolEvaluation, PatrolRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "closed form for zero repair time"
HANDLES = PLAIN_LINE


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the field that rules the closed form out, if one does."""
    if shared := uptime_obstacle(request):
        return shared
    for index, station in enumerate(request.stations):
        if station.repair_time.mean_time > 0:
            return Obstacle(f"/stations/{index}/repair_time", "a repair time of 0")
    return Obstacle("/stations", "two or more stations") if request.station_count == 1 else None


def seconds(request: PatrolRequest) -> float:
    """Estimate the run time."""
    return 3e-4 + 1e-5 * request.station_count


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Evaluate the line exactly."""
    line = Line.of(request)
    found, fails = findings(line), 1 - line.success
    if found.returning is None:
        waiting = time_waiting(line.rates, np.full(line.size, line.travel_time), fails * found.outbound)
    else:
        before_outbound, before_return = _absences(line)
        waiting = time_waiting(line.rates, before_outbound, fails * found.returning)
        waiting += time_waiting(line.rates, before_return, fails * found.outbound)
    return analytic_evaluation(request, ALGORITHM, line_measures(request, line, found, waiting))


def findings(line: Line) -> Findings:
    """Solve a line of two or more stations, on either route, taking its repair times to be 0."""
    breaks, _, clears = _visit(line, np.full(line.size, line.travel_time))
    once_a_cycle = breaks / clears
    if line.is_loop:
        return Findings(once_a_cycle)
    (breaks, stays, clears), (breaks_back, stays_back, clears_back) = (
        _visit(line, absence) for absence in _absences(line)
    )
    outbound = np.minimum((breaks + stays * breaks_back) / (clears + stays * clears_back), 1)
    returning = np.minimum(breaks_back + stays_back * outbound, 1)
    outbound[[0, -1]] = returning[[0, -1]] = once_a_cycle[[0, -1]]
    return Findings(outbound, returning)


def _absences(line: Line) -> tuple[Floats, Floats]:
    """Find how long each station is alone before the outbound pass, and before the return pass."""
    return line.round_trips, line.mirrored().round_trips[::-1]


def _visit(line: Line, absence: Floats) -> tuple[Floats, Floats, Floats]:
    """Return b, s and 1 - s, none of them by subtraction."""
    breaks, survives = -np.expm1(-line.rates * absence), np.exp(-line.rates * absence)
    return breaks, (1 - line.success) * survives, breaks + line.success * survives
