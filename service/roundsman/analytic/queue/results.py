"""What the solvers of the queue model share: its priority levels, and the form of their answer."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from roundsman.analytic.measures import Delay, queue_measures
from roundsman.models.crew.queue import QueueEvaluation, QueueMeasures, QueueRequest
from roundsman.models.problems import Obstacle, RoundsmanError
from roundsman.models.results.measures import Quantiles, map_figures


def priority_levels(request: QueueRequest) -> NDArray[np.int64]:
    """Give each class the rank of its priority, from 0 for the most urgent, without gaps."""
    priorities = sorted({kind.priority for kind in request.classes})
    return np.array([priorities.index(kind.priority) for kind in request.classes], dtype=np.int64)


def priority_obstacle(request: QueueRequest) -> Obstacle | None:
    """Rule out classes of different priorities."""
    for index, kind in enumerate(request.classes):
        if kind.priority != request.classes[0].priority:
            sent = index if "priority" in kind.model_fields_set else 0
            return Obstacle(f"/classes/{sent}/priority", "one priority for all classes")
    return None


def queue_evaluation(
    request: QueueRequest, algorithm: str, delays: Sequence[Delay], errors: Sequence[Delay] | None = None
) -> QueueEvaluation:
    """Make the result from each class's delay and, unless that is exact, the error of each of its figures.

    Quantiles are given only where all classes wait alike, so the first class's are the plant's.
    """

    def measures(parts: Sequence[Delay]) -> QueueMeasures:
        return queue_measures(request, parts, parts[0].quantiles)

    margins = None
    if errors is not None:
        # Every measure is a constant plus a sum of delays with positive weights.
        no_delay = Delay(0, 0, 0, Quantiles(p50=0, p90=0, p95=0, p99=0))
        constants = measures([no_delay] * len(errors))
        margins = map_figures(lambda moved, constant: abs(moved - constant), measures(errors), constants)
    return QueueEvaluation(
        method="analytic",
        algorithm=algorithm,
        time_unit=request.time_unit,
        measures=measures(delays),
        margins=margins,
    )


def rounding_errors(delays: Sequence[Delay], share: float) -> list[Delay] | None:
    """Turn a relative rounding error into errors of the delays; None if it is too small to mention."""
    if share < 1e-10:
        return None
    errors = []
    for wait, to_start, probability, quantiles in delays:
        if quantiles is not None and probability:
            # A quantile also moves when the probability of waiting does, by the mean of a wait that occurs.
            floor = wait / probability
            quantiles = map_figures(lambda time, floor=floor: share * (time + floor), quantiles)
        errors.append(Delay(share * wait, share * (to_start or 0), share * (probability or 0), quantiles))
    return errors


def tolerance_missed(request: QueueRequest, reached: float, reason: str) -> RoundsmanError:
    """Make the error of a solver that reached only this share of the mean repair time."""
    detail = (
        f"The error of a mean wait may be {reached:.2g} mean repair times, and {request.allowed_error:g} is "
        f"allowed: {reason}. Raise `tolerance`, or set `method` to `simulation`."
    )
    return RoundsmanError.of("tolerance-missed", detail, "/tolerance", accuracy_reached=reached)
