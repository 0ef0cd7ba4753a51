"""Ages and counts to planned work as they are at a random moment, from a long run of the plant.

A mode that only its own repairs renew, and wholly, needs none of this: its age at a random moment has a known
law. Planned work and imperfect repair tie the ages to each other and to the crew, and then only a run can
tell.
"""

import math

import numpy as np

from roundsman.models import limits
from roundsman.models.base import Floats, Progress
from roundsman.models.crew.plant import Plant
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.simulation.crew.fleet.engine import FleetEngine
from roundsman.simulation.crew.fleet.inputs import NO_FORECAST
from roundsman.simulation.crew.fleet.kernel.state import DONE
from roundsman.simulation.crew.fleet.rough import rough_fleet
from roundsman.simulation.primitives.ticks import Clock

_JOBS_PER_STAGE = 1500
_WARMUP_STAGES = 32
_STAGES_PER_MEMORY = 16
_MOST_JOBS_PER_STAGE = 100_000
_MOST_NUMBERS = 1 << 22
"""The most clocks in all the snapshots of one stage."""
_OFF_BEAT = math.sqrt(1.1)
"""An irrational factor, so that snapshots cannot keep step with a calendar or with planned work."""


def is_needed(plant: Plant) -> bool:
    """Tell whether the ages at a random moment can only be found by a run."""
    return bool(plant.planned_jobs) or any(mode.age_kept for mode in plant.modes)


def stage_jobs(plant: RepairmanRequest) -> tuple[float, float]:
    """Give the jobs that one stage of the long run should take, and the jobs per time unit."""
    rough = rough_fleet(plant.with_simulation(horizon=None))
    rate = rough.rate + rough.planned_rate
    return max(_JOBS_PER_STAGE, rough.memory * rate / _STAGES_PER_MEMORY), rate


def planned_effort(plant: RepairmanRequest, stages: int) -> float:
    """Predict the work of a long run that serves so many batches."""
    return (
        min(stage_jobs(plant)[0], _MOST_JOBS_PER_STAGE) * (_WARMUP_STAGES + stages)
        if is_needed(plant.plant)
        else 0.0
    )


class LongRun:
    """A steady run on other random numbers. Each stage of it leaves snapshots for one batch of a forecast."""

    def __init__(self, plant: RepairmanRequest, clock: Clock, snapshots: int, progress: Progress) -> None:
        """Warm the run up. It will take at most so many snapshots in a stage."""
        seed = ((plant.simulation.seed or 0) + 1) % limits.SEED
        steady = plant.with_simulation(horizon=None, replications=None, seed=seed)
        jobs, rate = stage_jobs(plant)
        self.has_settled = jobs <= _MOST_JOBS_PER_STAGE
        self._engine = engine = FleetEngine(steady, rough_fleet(steady), clock=clock)
        clocks = len(engine.arrays.clocks)
        self._snapshots = np.full((max(min(snapshots, _MOST_NUMBERS // clocks), 1), clocks, 2), np.nan)
        engine.arrays = engine.arrays._replace(forecast=NO_FORECAST._replace(snapshots=self._snapshots))
        engine.arrays.groups["starts_aged"], engine.arrays.sample.keep[:] = True, 0
        ticks = min(jobs, _MOST_JOBS_PER_STAGE) / rate * clock.ticks_per_unit * _OFF_BEAT
        engine.state["review_every"] = max(round(ticks / len(self._snapshots)), 1)
        self.breakdowns = np.zeros(len(engine.arrays.kinds))
        """The jobs of each kind in the warm-up."""
        for stage in range(_WARMUP_STAGES):
            self.next_snapshots()
            self.breakdowns += engine.arrays.tallies[0, :, DONE]
            progress(stage / _WARMUP_STAGES)

    def next_snapshots(self) -> Floats:
        """Run one more stage. One that takes far more work than was foreseen is cut short."""
        engine = self._engine
        engine.begin(0)
        engine.state["until"] += len(self._snapshots) * engine.state["review_every"]
        self.has_settled &= engine.advance(engine.effort + 10 * _MOST_JOBS_PER_STAGE)
        return self._snapshots
