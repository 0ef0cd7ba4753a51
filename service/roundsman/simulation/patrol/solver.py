"""Simulate a patrolled line: any length, any distributions, either route, any policy and any zones.

Uptime counts running time from the end of a successful repair. Every attempt draws a repair time of its own,
and a breakdown's wait is its downtime less all attempts.
"""

import math
from collections.abc import Sequence

from roundsman.models.base import Progress, no_progress
from roundsman.models.distributions import Constant, Exponential
from roundsman.models.handled import FINITE_RUN
from roundsman.models.patrol.line import CALLS, PLAIN_LINE, ZONES, PatrolEvaluation, PatrolRequest, Station
from roundsman.models.patrol.sublines import Sublines
from roundsman.models.problems import Obstacle
from roundsman.simulation.patrol import measures, warnings
from roundsman.simulation.patrol.call_engine import CallEngine
from roundsman.simulation.patrol.chance import Chance
from roundsman.simulation.patrol.floor import FINEST_GAP
from roundsman.simulation.patrol.rough_model import RoughLine, rough_line
from roundsman.simulation.patrol.round_engine import RoundEngine
from roundsman.simulation.patrol.run_length import plan_run
from roundsman.simulation.patrol.zone_engine import ZoneEngine
from roundsman.simulation.statistics import results
from roundsman.simulation.statistics.batches import Batches
from roundsman.simulation.statistics.run_control import Engine, planned_breakdowns

ALGORITHM = "simulation of the patrol"
HANDLES = PLAIN_LINE | FINITE_RUN | CALLS | ZONES

_ALGORITHM_ON_CALL = "simulation of walks to calls"
_ANALYTIC_ACCURACY = 1e-5
_UNREACHABLE_PRECISION = 1e-6
_FAR_BEYOND = 10
_SETUP_SECONDS, _SECONDS_PER_STATION = 0.02, 3e-4


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Refuse gaps too fine to walk to calls on, and a horizon that is far beyond `max_breakdowns`."""
    if request.is_called and any(gaps := request.gaps):
        finest = FINEST_GAP * sum(gaps)
        if any(0 < gap < finest for gap in gaps):
            return Obstacle(
                "/travel_times", f"each travel time to be 0, or at least {FINEST_GAP:g} of their total"
            )
    horizon, most = request.simulation.horizon, request.simulation.max_breakdowns
    if horizon and horizon * rough_line(request).breakdown_rates.sum() > _FAR_BEYOND * (
        most + request.station_count
    ):
        return Obstacle("/simulation/horizon", f"a shorter horizon, or `max_breakdowns` above {most:,}")
    return None


def seconds(request: PatrolRequest) -> float:
    """Estimate the time that it would take to match an analytic solver, which is what `auto` weighs.

    That is not the time of a run, which stops at a far coarser `precision`; see `run_seconds`. A station's
    availability is good to e after about 1 / (4 e^2) of its breakdowns. Here e is the tolerance, but at most
    its default: a loose tolerance must not trade a bound on every station for a run that heeds none.
    """
    breakdowns = request.station_count / (2 * min(request.allowed_error, _ANALYTIC_ACCURACY)) ** 2
    return breakdowns * rough_line(request).seconds_per_breakdown


def run_seconds(request: PatrolRequest) -> float:
    """Estimate the time of a run to the requested precision."""
    rough = rough_line(request)
    breakdowns = planned_breakdowns(plan_run(request, rough), request.simulation)
    breakdowns = min(breakdowns, request.simulation.max_breakdowns / rough.effort_per_breakdown)
    setup = _SETUP_SECONDS + _SECONDS_PER_STATION * request.station_count
    return setup + breakdowns * rough.seconds_per_breakdown


def lasting(request: PatrolRequest, seconds: float) -> PatrolRequest:
    """Copy the request so that it runs for about so long: to any precision, or a shorter horizon."""
    rough, options = rough_line(request), request.simulation
    effort = seconds / rough.seconds_per_breakdown * rough.effort_per_breakdown
    if options.horizon is None:
        most = min(math.ceil(effort), options.max_breakdowns)
        return request.with_simulation(precision=_UNREACHABLE_PRECISION, max_breakdowns=most)
    runs = effort / plan_run(request, rough).breakdowns_per_period
    return request.with_simulation(replications=math.ceil(runs), horizon=options.horizon * min(runs, 1))


def prepare(request: PatrolRequest, alongside: Sequence[PatrolRequest] = ()) -> results.Simulation:
    """Set up a run. Its batches are counted in repairs and keyed afresh, so it keeps step with any other."""
    rough, chance = rough_line(request), Chance.of(request)
    engine = _zones(request, chance, rough) if request.is_zoned else _engine(request, chance)

    def of_the_line(batches: Batches) -> Batches:
        return engine.on_one_clock(batches) if isinstance(engine, ZoneEngine) else batches

    return results.Simulation(
        request,
        engine,
        plan_run(request, rough),
        PatrolEvaluation,
        _ALGORITHM_ON_CALL if request.is_called else ALGORITHM,
        lambda batches, in_full: measures.figures(request, rough, of_the_line(batches), in_full),
        lambda batches: warnings.of_run(request, of_the_line(batches)),
    )


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Simulate the line."""
    result: PatrolEvaluation = results.solve(prepare(request), progress)
    return result


def warm_up() -> None:
    """Compile the kernels."""
    stations = [Station(uptime=Exponential(mean=1.0), repair_time=Constant(value=1.0))]
    for request in (
        PatrolRequest(stations=stations),
        PatrolRequest(stations=stations, policy="oldest_first"),
    ):
        solve(request.with_simulation(seed=0, max_breakdowns=200))


def _engine(request: PatrolRequest, chance: Chance) -> Engine:
    return CallEngine(request, chance) if request.is_called else RoundEngine(request, chance)


def _zones(request: PatrolRequest, chance: Chance, rough: RoughLine) -> ZoneEngine:
    """Give each zone an engine, and its share of the repairs of a batch, or else every replication."""
    sublines, spans = Sublines(request), request.spans
    positions = [sublines.positions(span) for span in spans]
    engines = [
        _engine(sublines.zone(span).request, chance.at(own))
        for span, own in zip(spans, positions, strict=True)
    ]
    shares = rough.breakdown_rates / rough.breakdown_rates.sum()
    is_steady = request.simulation.horizon is None
    return ZoneEngine(
        engines, positions, [float(shares[own].sum()) if is_steady else 1.0 for own in positions]
    )
