"""Rough figures of a patrolled line, which tell how long a run must be before its margins can be trusted."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol.kernel import ATTEMPTS_PER_EFFORT, STARTS_PER_EFFORT, VISITS_PER_EFFORT
from roundsman.simulation.statistics.results import ENOUGH_CASES
from roundsman.simulation.statistics.run_control import FEWEST_BATCHES, RunLength, draws_needed

_FEWEST_OF_A_RARE_KIND = 30
_SECONDS_PER_ATTEMPT = 1e-7
_SECONDS_PER_VISIT = 2e-9
_SECONDS_FOR_QUIET_STATIONS = 1.0
"""A run goes on for up to this long, by estimate, only so that every station gets enough breakdowns."""


class RoughLine(NamedTuple):
    """What a line would roughly do if every round took equally long."""

    breakdown_rates: Floats
    waits: Floats
    """Each station's mean wait."""
    seconds_per_breakdown: float
    effort_per_breakdown: float
    """What one breakdown counts against `max_breakdowns`."""


def rough_line(request: PatrolRequest) -> RoughLine:
    """Find the cycle time at which travel and repairs fill the repairman's time."""
    uptimes, repair_times, success = _columns(request)
    size = request.station_count
    if size == 1:
        rates = 1 / (uptimes + repair_times / success)
        return RoughLine(rates, np.zeros(1), *_work(float(1 / success[0]), 0))
    visits = np.ones(size)
    visits[1:-1] = 1 if request.route == "loop" else 2
    travel = sum(request.gaps) * (1 if request.route == "loop" else 2)

    def rates_at(cycle: float) -> Floats:
        rates: Floats = 1 / (uptimes + cycle / (visits * success))
        return rates

    def overload(log_cycle: float) -> float:
        cycle = math.exp(log_cycle)
        return float(travel / cycle + rates_at(cycle) @ (repair_times / success) - 1)

    cycle = math.exp(brentq(overload, math.log(travel / 2), math.log(2 * (travel + visits @ repair_times))))
    rates = rates_at(cycle)
    attempts = float(rates @ (1 / success) / rates.sum())
    rounds = min(1 / float(cycle * rates.sum()), attempts)
    return RoughLine(
        rates, cycle / visits * (1 / success - 0.5), *_work(attempts, rounds * float(visits.sum()))
    )


def _work(attempts: float, visits: float) -> tuple[float, float]:
    """Return the seconds and the effort of a breakdown that takes so many attempts and visits."""
    seconds = attempts * _SECONDS_PER_ATTEMPT + visits * _SECONDS_PER_VISIT
    return seconds, max(1, attempts / ATTEMPTS_PER_EFFORT, visits / VISITS_PER_EFFORT)


def plan_run(request: PatrolRequest, rough: RoughLine) -> RunLength:
    """Say how many breakdowns the line's slow and rare stations need."""
    options, rate = request.simulation, float(rough.breakdown_rates.sum())
    uptimes, repair_times, success = _columns(request)
    shares = rough.breakdown_rates / rate
    needs, spreads, remembers = _per_station(
        request,
        [
            (
                max(_FEWEST_OF_A_RARE_KIND, draws_needed(station.repair_time), draws_needed(station.uptime)),
                station.repair_time.squared_cv,
                not station.uptime.is_exponential,
            )
            for station in request.stations
        ],
    )
    # The downtime of a breakdown, and the waits of those that happen during its repair.
    held_up = np.minimum(rate * repair_times * (1 + spreads) / 2, request.station_count - 1)
    harm = rough.waits + repair_times / success * (1 + held_up)
    weights = shares * harm / (shares @ harm) if harm.any() else shares

    def telling(sizes: Floats) -> np.intp:
        """Find the largest of `sizes`, but for stations too slight in all to spoil the precision."""
        descending = np.argsort(-sizes)
        return np.intp(descending[np.cumsum(weights[descending]).searchsorted(options.precision / 4)])

    worst = telling(harm)
    tail = float(max(weights @ needs, needs[worst] / shares[harm >= harm[worst]].sum()))
    expected = 8 / options.precision**2
    if options.horizon is not None:
        effort = rate * options.horizon * rough.effort_per_breakdown
        per_replication = max(effort, request.station_count / STARTS_PER_EFFORT)
        # Where most replications see no breakdown, even a long run may have seen too few to show a spread.
        unseen_wait = float(shares @ rough.waits) if rate * options.horizon < 1 else 0.0
        return RunLength(float(per_replication), expected, tail_breakdowns=tail, unseen_wait=unseen_wait)
    memories = rate * (2 * rough.waits + uptimes * remembers)
    affordable = min(_SECONDS_FOR_QUIET_STATIONS / rough.seconds_per_breakdown, options.max_breakdowns / 4)
    for_every_station = min(2 * ENOUGH_CASES / shares.min(), affordable)
    memory = max(memories[telling(memories)], for_every_station / FEWEST_BATCHES)
    return RunLength(1.0, expected, float(memory), tail)


def _columns(request: PatrolRequest) -> Floats:
    """List the stations' mean uptimes, mean repair times and success probabilities."""
    return _per_station(
        request,
        [
            (station.uptime.mean_time, station.repair_time.mean_time, station.success_probability)
            for station in request.stations
        ],
    )


def _per_station(request: PatrolRequest, rows: list[tuple[float, float, float]]) -> Floats:
    """Turn a row for each entry of `stations` into columns with a value for each position."""
    return np.repeat(np.array(rows, dtype=np.float64), [station.count for station in request.stations], 0).T
