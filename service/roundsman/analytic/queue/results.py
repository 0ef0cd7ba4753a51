"""From the delay that a solver finds for each class, on the working clock, to the evaluation of the queue."""

import math
from collections.abc import Sequence

from roundsman.analytic.measures import NO_DELAY, Delay, delay_figures, response_warnings, whole_figures
from roundsman.analytic.queue.conditions import clock_of
from roundsman.analytic.working_clock import WaitLaw
from roundsman.models.crew.queue import ClassMeasures, QueueEvaluation, QueueMeasures, QueueRequest
from roundsman.models.problems import RoundsmanError
from roundsman.models.results.adding_up import Adds
from roundsman.models.results.measures import Cost, PartCost, map_figures


def queue_evaluation(
    request: QueueRequest, algorithm: str, delays: Sequence[Delay], errors: Sequence[Delay] | None = None
) -> QueueEvaluation:
    """Make the result from each class's delay and, unless that is exact, the error of each of its figures."""
    measures, margins = _measures(request, delays), None
    if errors is not None:
        # Every measure is a constant plus a weighted sum of the delays, with weights of one sign. So its
        # error is what it would be with the errors for delays, less what it would be with no delay.
        constants = _measures(request, [NO_DELAY._replace(late_share=0.0)] * len(errors))
        margins = map_figures(
            lambda moved, constant, _: abs(moved - constant), _measures(request, errors), constants, measures
        )
    return QueueEvaluation(
        method="analytic",
        algorithm=algorithm,
        time_unit=request.time_unit,
        measures=measures,
        margins=margins,
        warnings=response_warnings(request, measures),
    )


def late_share(request: QueueRequest, law: WaitLaw) -> float | None:
    """Give the share of breakdowns whose repair does not start within `response_time`; None without one."""
    if request.response_time is None:
        return None
    return float(clock_of(request).late_share(request.response_time, law))


def rounding_errors(delays: Sequence[Delay], share: float) -> list[Delay] | None:
    """Turn a relative rounding error into errors of the delays; None if it is too small to mention."""
    if share < 1e-10:
        return None
    errors = []
    for wait, to_start, probability, quantiles, _ in delays:
        if quantiles is not None and probability:
            # A quantile also moves when the probability of waiting does, by the mean of a wait that occurs.
            floor = wait / probability
            quantiles = map_figures(lambda time, floor=floor: share * (time + floor), quantiles)
        of_probability = share * (probability or 0)
        errors.append(Delay(share * wait, share * (to_start or 0), of_probability, quantiles, of_probability))
    return errors


def tolerance_missed(request: QueueRequest, error: float, reason: str) -> RoundsmanError:
    """Make the failure of a solver whose waits in working time may be off by `error` mean repair times."""
    reached = error / clock_of(request).open_share
    detail = (
        f"The error of a mean wait may be {reached:.2g} mean repair times, and {request.allowed_error:g} is "
        f"allowed: {reason}. Raise `tolerance`, or set `method` to `simulation`."
    )
    return RoundsmanError.of("tolerance-missed", detail, "/tolerance", accuracy_reached=reached)


def _measures(request: QueueRequest, delays: Sequence[Delay]) -> QueueMeasures:
    """Complete the measures. Where there are quantiles all classes wait alike, and so does the plant."""
    clock, crew, classes = clock_of(request), request.crew_size, []
    rates = (request.breakdown_rate * request.shares).tolist()
    for kind, rate, time, delay in zip(request.classes, rates, request.repair_times, delays, strict=True):
        repair_time, calendar_rate = time.mean_time, clock.open_share * rate
        lost_time = delay.mean_wait + repair_time
        classes.append(
            ClassMeasures(
                name=kind.name,
                cost=PartCost(
                    downtime=request.cost_or_default(kind.downtime_cost) * calendar_rate * lost_time
                ),
                utilization=min(rate * repair_time / crew, 1),
                mean_lost_time=lost_time,
                **delay_figures(calendar_rate, repair_time, clock.on_calendar(delay, repair_time)),
            )
        )
    return QueueMeasures(
        classes=classes,
        wait_to_start_quantiles=classes[0].wait_to_start_quantiles,
        cost=Cost.of(
            **request.plant.fixed_costs,
            downtime=math.fsum([kind.cost.downtime or 0 for kind in classes if kind.cost]),
        ),
        **whole_figures(classes, {Adds.BY_BREAKDOWNS: rates}),
    )
