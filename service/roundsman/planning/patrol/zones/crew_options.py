"""The two ways to put a crew on a line: a zone for each repairman, or all of them on call everywhere."""

from typing import Protocol

from roundsman.models.base import Progress, progress_between
from roundsman.models.patrol import limits
from roundsman.models.patrol.line import PatrolEvaluation, PatrolOption, PatrolRequest, PatrolStaffingRequest
from roundsman.models.patrol.zones import Span, Zone
from roundsman.models.request import SimulationOptions
from roundsman.planning.evaluation import evaluate
from roundsman.planning.patrol.zones import crew_search
from roundsman.planning.patrol.zones.cuts import Cut
from roundsman.planning.patrol.zones.zone_results import ZoneResults
from roundsman.planning.ranking import finer, meets_targets
from roundsman.planning.zoned.join import join
from roundsman.simulation.patrol import solver as simulator


class Cutter(Protocol):
    """Chooses the zones of a line."""

    def likely_best(self, crews: range) -> int:
        """Guess the best number of repairmen."""

    def likely_cut(self, crew: int) -> Cut:
        """Guess the best zones for so many."""

    def best_cut(self, crew: int, progress: Progress) -> tuple[Cut, bool]:
        """Choose the zones for so many, and tell whether it is certain that no others are better."""


class ZonedCrews:
    """Crews in which each repairman patrols a zone of his own."""

    def __init__(self, request: PatrolStaffingRequest, results: ZoneResults, cutter: Cutter) -> None:
        self._request, self._results, self._cutter = request, results, cutter
        self._cuts: dict[int, tuple[Cut, bool]] = {}

    def likely_best(self, crews: range) -> int:
        """Guess the best number of repairmen."""
        return self._cutter.likely_best(crews)

    def seconds(self, crew: int, tightened: int = 0) -> float:
        """Estimate the time of a crew's evaluation, with its precision tightened so many times."""
        cut = self._cuts[crew][0] if crew in self._cuts else self._cutter.likely_cut(crew)
        return self._results.seconds(cut, tightened)

    def option(self, crew: int, progress: Progress, tightened: int = 0) -> PatrolOption:
        """Evaluate a crew in its best zones. These are chosen once, and stay if it is run for longer."""
        if crew not in self._cuts:
            self._cuts[crew] = self._cutter.best_cut(crew, progress_between(progress, 0, 0.5))
        (cut, is_proven), length = self._cuts[crew], self._request.station_count
        by_span = self._results.evaluate_cut(cut, tightened, progress_between(progress, 0.5, 1))
        zones = [
            Zone(first=first, last=(first + size - 1) % length, cycle_time=result.measures.cycle_time)
            for (first, size), result in by_span.items()
        ]
        return _option(self._request, crew, join(self._request, by_span), zones, is_proven)


class CalledCrews:
    """Crews that share the whole line, and walk to its calls."""

    def __init__(self, request: PatrolStaffingRequest) -> None:
        is_default = request.simulation.max_breakdowns == SimulationOptions().max_breakdowns
        if is_default and request.station_count > limits.LARGE_HALL:
            request = request.with_simulation(max_breakdowns=limits.BREAKDOWNS_PER_CREW_ON_CALL)
        self._request = request

    def line(self, crew: int) -> PatrolRequest:
        """Make the request that evaluates a crew."""
        return self._request.recast(PatrolRequest, repairmen=crew)

    def likely_best(self, crews: range) -> int:
        """Guess the best number of repairmen."""
        return crew_search.roughly_best(self._request, crews, lambda crew: [(self.line(crew), 1)])

    def seconds(self, crew: int, tightened: int = 0) -> float:
        """Estimate the time of a crew's evaluation, with its precision tightened so many times."""
        return simulator.run_seconds(finer(self.line(crew), tightened))

    def option(self, crew: int, progress: Progress, tightened: int = 0) -> PatrolOption:
        """Evaluate a crew. There are no zones to choose, so none could be better."""
        result = evaluate(finer(self.line(crew), tightened), progress)
        return _option(self._request, crew, result, zones=[], is_proven=True)


def evaluate_again(request: PatrolStaffingRequest, option: PatrolOption) -> PatrolEvaluation:
    """Evaluate an option's crew, in the same zones, on a line whose times have changed."""
    request = request.model_copy(update={"per_station": False})
    if request.is_called:
        return evaluate(CalledCrews(request).line(option.repairmen))
    cut = tuple(Span.of(zone, request.station_count) for zone in option.zones)
    return join(request, ZoneResults(request).evaluate_cut(cut))


def _option(
    request: PatrolStaffingRequest, crew: int, result: PatrolEvaluation, zones: list[Zone], is_proven: bool
) -> PatrolOption:
    return PatrolOption(
        repairmen=crew,
        stable=True,
        meets_targets=meets_targets(result, request.targets),
        result=result,
        zones=zones,
        proven_optimal=is_proven,
        stations_per_repairman=request.station_count / crew,
    )
