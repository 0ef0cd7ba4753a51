"""A line of one station, with any distributions. Its repairman stands by it, so it never waits.

He tries again at once after a failed attempt, so a repair takes the mean time r / sigma, and the station
alternates between that and its mean uptime.
"""

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import analytic_evaluation, flow_measures
from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.patrol.line import PLAIN_LINE, PatrolEvaluation, PatrolRequest
from roundsman.models.problems import Obstacle

ALGORITHM = "closed form for one attended station"
HANDLES = PLAIN_LINE


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the field that rules the closed form out, if one does."""
    return None if request.station_count == 1 else Obstacle("/stations", "a single station")


def seconds(request: PatrolRequest) -> float:
    """Estimate the run time."""
    return 1e-4


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Evaluate the station exactly."""
    line = Line.of(request)
    measures = flow_measures(request, line, line.rates * availability(line), np.zeros(1))
    return analytic_evaluation(request, ALGORITHM, measures)


def availability(line: Line) -> Floats:
    """Return the availability that each station has with a repairman of its own."""
    return 1 / (1 + line.rates * line.repair_times / line.success)
