"""Evaluate a line with given zones: each zone by the solver that suits it, and like zones only once."""

from collections.abc import Callable

import numpy as np

from roundsman.models.base import Progress, progress_between
from roundsman.models.handled import FINITE_RUN, fields
from roundsman.models.patrol.line import PLAIN_LINE, ZONES, PatrolEvaluation, PatrolRequest
from roundsman.models.patrol.sublines import Subline, Sublines
from roundsman.models.problems import Obstacle
from roundsman.planning.solvers import Solver
from roundsman.planning.zoned.join import join
from roundsman.simulation.patrol import solver as simulator

_SECONDS_PER_STATION = 2e-5
"""For joining the zones and writing the result."""


class ByZone:
    """The solver of a zoned request. `planning.evaluation` lends it the functions that see to one zone."""

    ALGORITHM = "by zone"
    HANDLES = PLAIN_LINE | FINITE_RUN | ZONES | fields("policy")

    def __init__(
        self,
        admit: Callable[[PatrolRequest], Solver],
        evaluate: Callable[[PatrolRequest, Progress], PatrolEvaluation],
    ) -> None:
        self._admit, self._evaluate = admit, evaluate

    def admit(self, request: PatrolRequest) -> Solver:
        """Refuse a zone that no solver takes. Return the simulator if any zone needs it, or else this."""
        solvers = [self._solver_of(zone) for zone in _unlike_zones(request).values()]
        return simulator if simulator in solvers else self

    def obstacle(self, request: PatrolRequest) -> Obstacle | None:
        """Rule out nothing: each zone has a solver of its own to say that."""
        return None

    def seconds(self, request: PatrolRequest) -> float:
        """Estimate the run time."""
        solving = sum(map(self._seconds_of, _unlike_zones(request).values()))
        return solving + _SECONDS_PER_STATION * request.station_count

    def solve(self, request: PatrolRequest, progress: Progress) -> PatrolEvaluation:
        """Evaluate every kind of zone, and join the results."""
        request = request.seeded()
        sublines, zones = Sublines(request), _unlike_zones(request)
        marks = np.cumsum([0, *map(self._seconds_of, zones.values())])
        results = {}
        for done, (kind, zone) in enumerate(zones.items()):
            step = progress_between(progress, *(marks[done : done + 2] / marks[-1]).tolist())
            results[kind] = zone.evaluated_by(self._evaluate, step)
            step(1.0)
        return join(request, {span: results[sublines.kind_of(span)] for span in sorted(request.spans)})

    def _solver_of(self, zone: Subline) -> Solver:
        with zone.errors_as_sent():
            return self._admit(zone.request)

    def _seconds_of(self, zone: Subline) -> float:
        solver = self._solver_of(zone)
        return simulator.run_seconds(zone.request) if solver is simulator else solver.seconds(zone.request)


def _unlike_zones(request: PatrolRequest) -> dict[int, Subline]:
    """Make the line of the first zone of each kind."""
    sublines, zones = Sublines(request), {}
    for span in sorted(request.spans):
        if (kind := sublines.kind_of(span)) not in zones:
            zones[kind] = sublines.zone(span)
    return zones
