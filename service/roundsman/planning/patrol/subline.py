"""Evaluate some of a request's stations, or all of them in another order, as a search needs to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from roundsman.models.base import Progress, no_progress
from roundsman.models.patrol.line import PatrolEvaluation, PatrolRequest
from roundsman.models.patrol.sublines import Subline, Sublines
from roundsman.planning.evaluation import admit, evaluate
from roundsman.planning.solvers import Solver
from roundsman.simulation.patrol import solver as patrol

_TIGHTENING = 2
"""Each longer run asks for a precision this many times as fine."""
_TRIAL = 0
"""Sets the seeds of trial runs apart from those of reported runs."""


class Part(Subline):
    """A subline that can be evaluated, tried briefly, and asked how long that would take."""

    @classmethod
    def of(cls, whole: PatrolRequest, positions: Sequence[int], gaps: Sequence[float]) -> Self:
        """Line up the stations that the whole line has at `positions`. A gap for each makes a loop."""
        return cls.from_subline(Sublines(whole).lined_up(positions, gaps))

    @classmethod
    def from_subline(cls, subline: Subline) -> Self:
        """Make a part of a subline."""
        return cls(subline.request, subline.entries, subline.route_pointer)

    def admit(self) -> Solver:
        """Return the solver of choice, or raise the reason why there is none."""
        with self.errors_as_sent():
            return admit(self.request)

    @property
    def is_simulated(self) -> bool:
        """Whether simulation is the solver of choice."""
        return self.admit() is patrol

    @property
    def seconds(self) -> float:
        """The estimated time of an evaluation."""
        solver = self.admit()
        return patrol.run_seconds(self.request) if solver is patrol else solver.seconds(self.request)

    def evaluate(self, progress: Progress = no_progress) -> PatrolEvaluation:
        """Evaluate the part, with warnings that point into the user's request."""
        return self.evaluated_by(evaluate, progress)

    def trial(self, seconds: float, *key: int) -> PatrolEvaluation:
        """Simulate for about so long, only to choose. A choice that saw the reported run would flatter it."""
        return patrol.solve(patrol.lasting(self.reseeded(_TRIAL, *key).request, seconds))

    def finer(self, steps: int) -> Self:
        """Ask for a precision that is tightened so many times."""
        precision = self.request.simulation.precision / _TIGHTENING**steps
        return replace(self, request=self.request.with_simulation(precision=precision))
