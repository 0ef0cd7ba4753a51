"""Evaluate some of a request's stations, or all of them in another order."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from roundsman.models.base import Progress, no_progress
from roundsman.models.patrol.line import PatrolEvaluation, PatrolRequest
from roundsman.planning.evaluation import admit, evaluate
from roundsman.planning.ranking import finer
from roundsman.simulation.patrol import solver as patrol

_TRIAL = 0
"""Sets the seeds of trial runs apart from those of reported runs."""


class Part(NamedTuple):
    """A line made of a request's stations."""

    request: PatrolRequest
    entries: list[int]
    """For each entry of its `stations`, the entry of the user's request that it comes from."""

    @classmethod
    def of(cls, whole: PatrolRequest, positions: Sequence[int], gaps: Sequence[float]) -> "Part":
        """Line up the stations that the whole line has at `positions`. A gap for each makes a loop."""
        ends = np.cumsum([station.count for station in whole.stations])
        runs = [
            (entry, len(list(run))) for entry, run in groupby(ends.searchsorted(positions, "right").tolist())
        ]
        request = whole.recast(
            PatrolRequest,
            stations=[whole.stations[entry].model_copy(update={"count": count}) for entry, count in runs],
            travel_times=list(gaps),
            route="loop" if len(gaps) == len(positions) else "back_and_forth",
        )
        return cls(request, [entry for entry, _ in runs])

    @property
    def is_simulated(self) -> bool:
        """Whether simulation is the solver of choice."""
        return admit(self.request) is patrol

    @property
    def seconds(self) -> float:
        """The estimated time of an evaluation."""
        solver = admit(self.request)
        return patrol.run_seconds(self.request) if solver is patrol else solver.seconds(self.request)

    def evaluate(self, progress: Progress = no_progress) -> PatrolEvaluation:
        """Evaluate the part, with warnings that point into the user's request."""
        result, warnings = evaluate(self.request, progress), []
        pointers = {f"/stations/{own}": f"/stations/{entry}" for own, entry in enumerate(self.entries)}
        for warning in result.warnings:
            pointer = pointers.get(warning.pointer or "", warning.pointer)
            warnings.append(warning.model_copy(update={"pointer": pointer}))
        return result.model_copy(update={"warnings": warnings})

    def trial(self, seconds: float, *key: int) -> PatrolEvaluation:
        """Simulate for about so long, only to choose. A choice that saw the reported run would flatter it."""
        return patrol.solve(patrol.lasting(self.reseeded(_TRIAL, *key).request, seconds))

    def reseeded(self, *key: int) -> "Part":
        """Give the part random numbers of its own, which follow from the request's seed and from `key`."""
        (seed,) = np.random.SeedSequence(self.request.simulation.seed, spawn_key=key).generate_state(1)
        return self._replace(request=self.request.with_simulation(seed=int(seed)))

    def finer(self, steps: int) -> "Part":
        """Ask for a precision that is tightened so many times."""
        return self._replace(request=finer(self.request, steps))
