"""What the solvers of the queue model ask of a request, each as a check that names the field at fault."""

import numpy as np
from numpy.typing import NDArray

from roundsman.analytic.working_clock import PREEMPTION_NEED, WorkingClock, hours_obstacle
from roundsman.models.crew.crews import HOURS, MAX_OVERTIME
from roundsman.models.crew.queue import PLAIN_STREAM, QueueRequest
from roundsman.models.handled import fields
from roundsman.models.problems import Obstacle

SOLVABLE_STREAM = PLAIN_STREAM | HOURS | MAX_OVERTIME | fields("response_time")
"""The fields that the exact solvers read. `max_overtime` cannot matter, as each rules out overtime itself."""


def clock_of(request: QueueRequest) -> WorkingClock:
    """Give the clock on which breakdowns arrive. The solvers count all times and rates on it."""
    return WorkingClock.of(request.timetable, request.production_row)


def allowed_wait_error(request: QueueRequest) -> float:
    """Give the tolerance on the working clock: the closed hours lengthen an error along with the wait."""
    return request.allowed_error * clock_of(request).open_share


def crew_pointer(request: QueueRequest) -> str:
    """Point at the field that gives the number of repairmen."""
    return "/shifts" if request.shifts else "/repairmen"


def priority_levels(request: QueueRequest) -> NDArray[np.int64]:
    """Give each class the rank of its priority, from 0 for the most urgent, without gaps."""
    priorities = sorted({kind.priority for kind in request.classes})
    return np.array([priorities.index(kind.priority) for kind in request.classes], dtype=np.int64)


def poisson_obstacle(request: QueueRequest) -> Obstacle | None:
    """Rule out arrivals that are not a Poisson stream."""
    if not request.interarrival_time.is_exponential:
        return Obstacle("/interarrival_time", "an exponential time between arrivals")
    return None


def priority_obstacle(request: QueueRequest) -> Obstacle | None:
    """Rule out classes of different priorities."""
    for index, kind in enumerate(request.classes):
        if kind.priority != request.classes[0].priority:
            sent = index if "priority" in kind.model_fields_set else 0
            return Obstacle(f"/classes/{sent}/priority", "one priority for all classes")
    return None


def working_hours_obstacle(request: QueueRequest) -> Obstacle | None:
    """Check that the queue is a plain one on its working clock, given arrivals that are not discrete."""
    clock = clock_of(request)
    if found := hours_obstacle(clock, 0, "/shifts", request.works_overtime):
        return found
    if clock.stops and not request.preemptive and priority_obstacle(request):
        return Obstacle("/preemptive", PREEMPTION_NEED)
    return None
