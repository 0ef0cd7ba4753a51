"""From the waits that a solver finds to the measures that the `repairman` and `queue` models share.

Mean numbers follow from mean times by Little's law: a number is the rate of breakdowns times a time.

Little (1961), "A proof for the queuing formula: L = lambda W".
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from roundsman.models.base import Output
from roundsman.models.crew.crews import CalledCrew
from roundsman.models.results.adding_up import Adds, add_up, rules_of
from roundsman.models.results.evaluation import ResultWarning
from roundsman.models.results.measures import QUANTILE_LEVELS, Quantiles, ResponseMeasures

_SHARES = ("availability", "utilization", "wait_probability", "response_share")


class Delay(NamedTuple):
    """How long the breakdowns of one failure mode or class wait. What a solver cannot give is None."""

    mean_wait: float
    mean_wait_to_start: float | None = None
    wait_probability: float | None = None
    quantiles: Quantiles | None = None
    late_share: float | None = None
    """The share whose repair has not started when the request's `response_time` is up."""


NO_DELAY = Delay(0.0, 0.0, 0.0, Quantiles(**dict.fromkeys(QUANTILE_LEVELS, 0.0)))


def delay_figures(rate: float, repair_time: float, delay: Delay) -> dict[str, Any]:
    """Give the measures of breakdowns that come at `rate`, wait as `delay` says, and take `repair_time`."""
    to_start, probability, late = delay.mean_wait_to_start, delay.wait_probability, delay.late_share
    return {
        "breakdown_rate": rate,
        "machines_down": rate * (delay.mean_wait + repair_time),
        "machines_waiting": rate * delay.mean_wait,
        "mean_downtime": delay.mean_wait + repair_time,
        "mean_wait": delay.mean_wait,
        "mean_wait_to_start": to_start,
        "wait_probability": None if probability is None else min(max(probability, 0), 1),
        "machines_waiting_to_start": None if to_start is None else rate * to_start,
        "wait_to_start_quantiles": delay.quantiles,
        "response_share": None if late is None else min(max(1 - late, 0), 1),
    }


def whole_figures(parts: Sequence[Output], sizes: Mapping[Adds, Sequence[float]]) -> dict[str, Any]:
    """Add up modes, groups or classes, weighing each by its size. Rounding cannot lift a share above 1."""
    if len(parts) == 1:
        (only,) = parts
        return {name: only.__dict__[name] for name in rules_of(type(only))}
    whole = add_up(parts, {rule: _shares(amounts) for rule, amounts in sizes.items()})
    for name in _SHARES:
        if (whole.get(name) or 0) > 1:
            whole[name] = 1.0
    return whole


def response_warnings(request: CalledCrew, measures: ResponseMeasures) -> list[ResultWarning]:
    """Say so if the request has a `response_time` that the solver could make nothing of."""
    if request.response_time is None or measures.response_share is not None:
        return []
    detail = (
        "This solver finds the mean wait but not its distribution, so `response_share` is null. Set `method` "
        "to `auto` to get it."
    )
    return [ResultWarning(code="no_response_share", detail=detail, pointer="/response_time")]


def _shares(amounts: Sequence[float]) -> list[float]:
    whole = math.fsum(amounts)
    return [amount / whole for amount in amounts]
