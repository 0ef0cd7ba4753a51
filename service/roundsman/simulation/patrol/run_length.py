"""How long a line must run before its margins can hold, from a rough model of it."""

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.patrol.line import PatrolRequest
from roundsman.simulation.patrol.rough_model import RoughLine, by_position, mean_times
from roundsman.simulation.patrol.totals import STARTS_PER_EFFORT
from roundsman.simulation.statistics.results import ENOUGH_CASES
from roundsman.simulation.statistics.run_control import FEWEST_BATCHES, RunLength, draws_needed

_FEWEST_OF_A_RARE_KIND = 30
_SECONDS_FOR_QUIET_STATIONS = 1.0
"""A run goes on for up to this long, by estimate, only so that every station gets enough breakdowns."""


def plan_run(request: PatrolRequest, rough: RoughLine) -> RunLength:
    """Say how many breakdowns the line's slow and rare stations need."""
    options, rate = request.simulation, float(rough.breakdown_rates.sum())
    uptimes, repair_times, success = mean_times(request)
    shares = rough.breakdown_rates / rate
    needs, spreads, lives_remembered = by_position(
        request,
        [
            (
                max(_FEWEST_OF_A_RARE_KIND, draws_needed(station.repair_time), draws_needed(station.uptime)),
                station.repair_time.squared_cv,
                # The rest of an uptime that is under way lasts (1 + cv^2) / 2 mean uptimes.
                0 if station.uptime.is_exponential else max(1, (1 + station.uptime.squared_cv) / 2),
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
    # Repairmen on call may be so many that the run meets no wait at all.
    unseen_wait = float(shares @ rough.long_waits) if request.is_called and has_chance(request) else 0.0
    if options.horizon is not None:
        effort = rate * options.horizon * rough.effort_per_breakdown
        per_replication = max(effort, request.station_count / STARTS_PER_EFFORT)
        # Where most replications see no breakdown, even a long run may have seen too few to show a spread.
        if rate * options.horizon < 1:
            unseen_wait = max(unseen_wait, float(shares @ rough.waits))
        return RunLength(float(per_replication), expected, tail_breakdowns=tail, unseen_wait=unseen_wait)
    memories = rate * (2 * rough.waits + uptimes * lives_remembered)
    affordable = min(_SECONDS_FOR_QUIET_STATIONS / rough.seconds_per_breakdown, options.max_breakdowns / 4)
    for_every_station = min(2 * ENOUGH_CASES / shares.min(), affordable) if request.per_station else 0.0
    memory = max(memories[telling(memories)], for_every_station / FEWEST_BATCHES)
    return RunLength(1.0, expected, float(memory), tail, unseen_wait)


def has_chance(request: PatrolRequest) -> bool:
    """Tell whether anything about the line is random."""
    return not all(
        one.uptime.is_constant and one.repair_time.is_constant and one.success_probability == 1
        for one in request.stations
    )
