"""A loop of any number N of like stations whose repairs take a constant time and always succeed.

With breakdown rate lambda, repair time r and travel time R a round, the number n of stations that N
successive visits find stopped has

    P(n) proportional to C(N, n) * product over k < n of (exp(lambda (R + k r)) - 1),

and all sets of n stations are equally likely. Only the total R matters, not how the gaps share it. A station
is left alone for R + m r, where m counts the other N - 1 stations found stopped.

Mack, Murphy and Webb (1957), "The efficiency of N machines uni-directionally patrolled by one operative when
walking time and repair times are constants".
"""

import math

import numpy as np
from scipy.special import softmax

from roundsman.analytic.patrol.line import Line, repair_obstacle, uptime_obstacle
from roundsman.analytic.patrol.measures import Findings, analytic_evaluation, line_measures, time_waiting
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.patrol.line import PLAIN_LINE, PatrolEvaluation, PatrolRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "closed form for a loop of like stations"
HANDLES = PLAIN_LINE


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the field that rules the closed form out, if one does."""
    if shared := uptime_obstacle(request) or repair_obstacle(request):
        return shared
    if request.route != "loop":
        return Obstacle("/route", "the route `loop`")
    for index, station in enumerate(request.stations):
        if station.success_probability < 1:
            return Obstacle(f"/stations/{index}/success_probability", "repairs that always succeed")
        for field in ("uptime", "repair_time"):
            own, first = getattr(station, field), getattr(request.stations[0], field)
            if not math.isclose(own.mean_time, first.mean_time, rel_tol=1e-14):
                return Obstacle(f"/stations/{index}/{field}", f"the same `{field}` at every station")
    return Obstacle("/stations", "two or more stations") if request.station_count == 1 else None


def seconds(request: PatrolRequest) -> float:
    """Estimate the run time."""
    return 3e-4 + 1e-5 * request.station_count


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Evaluate the loop exactly."""
    line = Line.of(request)
    absences, probabilities = _absences(line)
    waiting = np.full(line.size, probabilities @ time_waiting(line.rates[0], absences))
    return analytic_evaluation(request, ALGORITHM, line_measures(request, line, findings(line), waiting))


def findings(line: Line) -> Findings:
    """Solve a loop of like stations whose repairs always succeed."""
    absences, probabilities = _absences(line)
    return Findings(np.full(line.size, min(probabilities @ -np.expm1(-line.rates[0] * absences), 1.0)))


def _absences(line: Line) -> tuple[Floats, Floats]:
    """List the times for which a station can be left alone, and their probabilities."""
    others = np.arange(line.size)
    absences = line.travel_time + line.repair_times[0] * others
    exposures = line.rates[0] * absences
    # Summing P over the station's own state leaves C(N-1, m) * product over k < m, times exp(exposure at m).
    log_ratios = np.log(-np.expm1(-exposures[:-1]) * others[:0:-1] / others[1:]) + exposures[1:]
    return absences, softmax(np.concatenate(([0.0], np.cumsum(log_ratios))))
