"""What the simulations of `repairman` and `queue` can take, and how long they need."""

from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.problems import Obstacle
from roundsman.simulation.crew.run_length import RoughPlant, plan_run
from roundsman.simulation.statistics.run_control import planned_breakdowns

_SETUP_SECONDS, _SECONDS_PER_PART, _SECONDS_PER_BREAKDOWN = 0.02, 2e-3, 8e-8
_SURELY = 2
"""A rough count of breakdowns is believed when it is this many times the limit."""


def horizon_obstacle(request: QueueRequest | RepairmanRequest, rough: RoughPlant) -> Obstacle | None:
    """Rule out a horizon that could not be reached even once."""
    options = request.simulation
    if (options.horizon or 0) * rough.rate <= _SURELY * (options.max_breakdowns + rough.steps_per_start):
        return None
    need = (
        f"a horizon within `max_breakdowns` ({options.max_breakdowns:,}), which lasts for about "
        f"{options.max_breakdowns / rough.rate:.3g} time units"
    )
    return Obstacle("/simulation/horizon", need)


def run_seconds(request: QueueRequest | RepairmanRequest, rough: RoughPlant) -> float:
    """Estimate the time of a run to the requested precision."""
    breakdowns = planned_breakdowns(plan_run(request, rough), request.simulation)
    return _SETUP_SECONDS + _SECONDS_PER_PART * len(rough.rates) + _SECONDS_PER_BREAKDOWN * breakdowns
