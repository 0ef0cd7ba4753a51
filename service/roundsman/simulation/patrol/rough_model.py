"""What a line would roughly do, to plan its run and to guess a crew. No figure of this reaches a result.

Every uptime is taken to be exponential. For a round, every absence of the repairman lasts its mean. For
calls, the wait for a free repairman follows Sakasegawa (1977), "An approximation formula Lq = a rho^b / (1 -
rho)".
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.patrol.sublines import Sublines
from roundsman.simulation.patrol.totals import ATTEMPTS_PER_EFFORT, VISITS_PER_EFFORT

_SECONDS_PER_ATTEMPT_ON_A_ROUND = 1e-7
_SECONDS_PER_ATTEMPT_ON_CALL = 3e-7
_SECONDS_PER_VISIT = 2e-9
_UNEVEN_ABSENCES = 4 / 3
"""Back and forth, a station is left for a short and a long time in turn, which lengthens the mean wait so."""


class RoughLine(NamedTuple):
    """Rough figures of each station, and the work of simulating them."""

    breakdown_rates: Floats
    waits: Floats
    """The mean wait."""
    long_waits: Floats
    """A generous size for the wait of a breakdown that does wait; 0 if none can."""
    seconds_per_breakdown: float
    effort_per_breakdown: float
    """What one breakdown counts against `max_breakdowns`."""


def rough_line(request: PatrolRequest) -> RoughLine:
    """Estimate a line under any policy, and with any zones."""
    if request.is_zoned:
        return _in_zones(request)
    return _on_call(request) if request.is_called else _on_a_round(request)


def mean_times(request: PatrolRequest) -> Floats:
    """List the stations' mean uptimes, mean repair times and success probabilities."""
    rows = [
        (one.uptime.mean_time, one.repair_time.mean_time, one.success_probability) for one in request.stations
    ]
    return by_position(request, rows)


def by_position(request: PatrolRequest, rows: Sequence[Sequence[float]]) -> Floats:
    """Turn a row for each entry of `stations` into columns with a value for each position."""
    return np.repeat(np.array(rows, dtype=np.float64), [station.count for station in request.stations], 0).T


def _on_a_round(request: PatrolRequest) -> RoughLine:
    """Find the cycle time at which travel and repairs fill the repairman's time."""
    uptimes, repair_times, success = mean_times(request)
    size, work, is_loop = request.station_count, repair_times / success, request.route == "loop"
    if size == 1:
        return RoughLine(1 / (uptimes + work), np.zeros(1), np.zeros(1), *_work(float(1 / success[0]), 0))
    visits = np.ones(size)
    visits[1:-1] = 1 if is_loop else 2
    travel = sum(request.gaps) * (1 if is_loop else 2)

    def waits_at(cycle: float) -> Floats:
        """A breakdown waits half to all of an absence, and a whole one after each failed attempt."""
        absences = cycle / visits
        exposures = np.maximum(absences / uptimes, 1e-4)
        share = -1 / np.expm1(-exposures) - 1 / exposures
        share = np.maximum(share, np.where(visits > 1, _UNEVEN_ABSENCES / 2, 0))
        waits: Floats = absences * (share + 1 / success - 1)
        return waits

    def overload(log_cycle: float) -> float:
        cycle = math.exp(log_cycle)
        return float(travel / cycle + work @ (1 / (uptimes + work + waits_at(cycle))) - 1)

    cycle = math.exp(brentq(overload, math.log(travel / 2), math.log(2 * (travel + visits @ repair_times))))
    waits = waits_at(cycle)
    rates = 1 / (uptimes + work + waits)
    attempts = float(rates @ (1 / success) / rates.sum())
    rounds = min(1 / float(cycle * rates.sum()), attempts)
    return RoughLine(rates, waits, 2 * waits, *_work(attempts, rounds * float(visits.sum())))


def _on_call(request: PatrolRequest) -> RoughLine:
    """Find the wait at which the breakdowns that still happen bring about that same wait."""
    uptimes, repair_times, success = mean_times(request)
    spreads = by_position(request, [(station.repair_time.squared_cv,) for station in request.stations])[0]
    size, crew, work = request.station_count, request.repairmen, repair_times / success
    any_walk = sum(request.gaps) / (4 if request.route == "loop" else 3)

    def wait_given(wait: float) -> float:
        rates = 1 / (uptimes + work + wait)
        rate, repairing = float(rates.sum()), float(rates @ work)
        # The more free repairmen or calls there are to choose from, the shorter is the walk. Calls
        # count for less because few are near a repairman, and fewer still where several have cleared them.
        calls = rate * wait if request.policy == "nearest_first" else 0.0
        choices = (crew - repairing) / 2 + calls / (2 if crew == 1 else 4)
        walk = any_walk / max(choices, 1)
        service = repairing / rate + walk
        load = min(rate * service / crew, 1 - 1e-9)
        return float(walk + service * load ** (math.sqrt(2 * crew + 2) - 1) / (crew * (1 - load)))

    longest = size * (float(work.max()) + any_walk) / crew
    if crew >= size or not longest:
        wait = 0.0
    else:
        is_overloaded = wait_given(longest) >= longest
        wait = (
            longest
            if is_overloaded
            else brentq(lambda wait: wait_given(wait) - wait, 0, longest, xtol=1e-30, rtol=1e-6, disp=False)
        )
    rates = 1 / (uptimes + work + wait)
    shares = rates / rates.sum()
    long_wait = (
        max(2 * wait, any_walk / crew + float(shares @ (work * (1 + spreads)))) if crew < size else 0.0
    )
    attempts = float(shares @ (1 / success))
    seconds, effort = attempts * _SECONDS_PER_ATTEMPT_ON_CALL, max(1, attempts / ATTEMPTS_PER_EFFORT)
    return RoughLine(rates, np.full(size, wait), np.full(size, long_wait), seconds, effort)


def _in_zones(request: PatrolRequest) -> RoughLine:
    sublines, columns = Sublines(request), np.zeros((len(RoughLine._fields), request.station_count))
    by_kind: dict[int, RoughLine] = {}
    for span in request.spans:
        if (kind := sublines.kind_of(span)) not in by_kind:
            by_kind[kind] = rough_line(sublines.zone(span).request)
        columns[:, sublines.positions(span)] = np.broadcast_arrays(*by_kind[kind])
    rates, waits, long_waits = columns[:3]
    return RoughLine(rates, waits, long_waits, *(columns[3:] @ rates / rates.sum()).tolist())


def _work(attempts: float, visits: float) -> tuple[float, float]:
    """Return the seconds and the effort of a breakdown that takes so many attempts and visits of a round."""
    seconds = attempts * _SECONDS_PER_ATTEMPT_ON_A_ROUND + visits * _SECONDS_PER_VISIT
    return seconds, max(1, attempts / ATTEMPTS_PER_EFFORT, visits / VISITS_PER_EFFORT)
