"""The two ways to put a crew on a line, as questions for the search: all on call everywhere, or in zones."""

from functools import cached_property
from typing import Protocol

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.decisions.scaling import with_scaled
from roundsman.models.patrol import limits
from roundsman.models.patrol.line import PatrolEvaluation, PatrolRequest, PatrolStaffingRequest
from roundsman.models.patrol.zones import Zone
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import SimulationOptions
from roundsman.planning.paired.trials import Piecewise
from roundsman.planning.patrol.zones.cuts import Cut
from roundsman.planning.patrol.zones.even_zones import EvenZones
from roundsman.planning.patrol.zones.rough_crew import roughly_best
from roundsman.planning.patrol.zones.zone_costs import ZoneCosts
from roundsman.planning.patrol.zones.zone_results import ZoneResults
from roundsman.planning.search.question import Question
from roundsman.planning.search.variables import Choice, Variable
from roundsman.planning.zoned.join import join

_LAST_STAGE = 4
"""How often simulated zones may be run again, more precisely, to settle a doubt."""


class Cutter(Protocol):
    """Chooses the zones of a line."""

    def likely_best(self, crews: range) -> int:
        """Guess the best number of repairmen."""

    def likely_cut(self, crew: int) -> Cut:
        """Guess the best zones for so many."""

    def best_cut(self, crew: int, progress: Progress) -> tuple[Cut, bool]:
        """Choose the zones for so many, and tell whether it is certain that no others are better."""


def crew_sizes(request: PatrolStaffingRequest) -> range:
    """List the crew sizes to consider. Each repairman needs a station."""
    length = request.station_count
    return range(request.min_repairmen, min(request.max_repairmen or length, length) + 1)


class _LineQuestion(Question):
    """How many repairmen for a line."""

    request: PatrolStaffingRequest
    quick_seconds = 0.02
    exploring_seconds = 2.0

    def __init__(self, request: PatrolStaffingRequest) -> None:
        sizes, wage = crew_sizes(request), request.repairman_cost
        has_choice = len(sizes) > 1 and wage > 0
        bounded = has_choice and sizes[0] > 1, has_choice and sizes[-1] < request.station_count
        crew = Variable(("/repairmen",), "people", sizes[0], sizes[-1], bounded=bounded, cost=wage, size=1.0)
        super().__init__(request, [crew])

    @cached_property
    def downtime_costs(self) -> list[float]:
        return self.request.downtime_costs

    def has_one_valley(self) -> bool:
        """Take it to be so for like stations, which are one class of machine."""
        return self._has_like_stations

    @cached_property
    def _has_like_stations(self) -> bool:
        return self.request.has_like_stations

    @property
    def _affordable(self) -> range:
        sizes = crew_sizes(self.request)
        return range(
            sizes[0], max(filter(lambda size: self.is_affordable((size,)), sizes), default=sizes[0]) + 1
        )

    @property
    def _line(self) -> PatrolStaffingRequest:
        """The request, with its times scaled if the question is."""
        return with_scaled(self.request, *self.scaling) if self.scaling else self.request


class SharedLine(_LineQuestion):
    """Crews that share the whole line, and walk to its calls."""

    def __init__(self, request: PatrolStaffingRequest) -> None:
        is_default = request.simulation.max_breakdowns == SimulationOptions().max_breakdowns
        if is_default and request.station_count > limits.LARGE_HALL:
            request = request.with_simulation(max_breakdowns=limits.BREAKDOWNS_PER_CREW_ON_CALL)
        super().__init__(request)

    def plant(self, choice: Choice) -> PatrolRequest:
        return self._line.recast(PatrolRequest, repairmen=choice[0])

    def first_guess(self, with_care: bool) -> Choice:
        return (roughly_best(self.request, self._affordable, lambda crew: [(self.plant((crew,)), 1)]),)


class ZonedLine(_LineQuestion):
    """Crews in which each repairman has a zone of his own. Scaled times leave the zones as they are."""

    def __init__(self, request: PatrolStaffingRequest, progress: Progress) -> None:
        """`progress` follows the first look at the zones of unlike stations."""
        super().__init__(request)
        self._results = {self.scaling: ZoneResults(request)}
        self._cutter = self._cutter_for(crew_sizes(request), progress)
        if isinstance(self._cutter, ZoneCosts):
            self._cutter.measure_short_zones(progress_between(progress, 0.3, 1))
        self._cuts: dict[int, tuple[Cut, bool]] = {}
        self._zones: dict[int, list[Zone]] = {}

    def zones(self, crew: int) -> tuple[list[Zone], bool]:
        """Give the zones of a crew that was evaluated, and whether no others can be better."""
        return self._zones[crew], self._cuts[crew][1]

    def plant(self, choice: Choice) -> Piecewise | None:
        (crew,), line, cutter = choice, self._line, self._cutter
        results = self._results.get(self.scaling) or self._results.setdefault(self.scaling, ZoneResults(line))
        if not self.allows(choice):
            try:
                cutter = self._cutter_for(range(crew, crew + 1), no_progress)
                results.seconds(cutter.likely_cut(crew))
            except (
                RoundsmanError
            ):  # The request did not ask for this size, which may have no cut or no solver.
                return None

        def seconds(stage: int) -> float:
            return results.seconds(
                self._cuts[crew][0] if crew in self._cuts else cutter.likely_cut(crew), stage
            )

        def evaluate(stage: int, progress: Progress) -> PatrolEvaluation:
            if crew not in self._cuts:
                self._cuts[crew] = cutter.best_cut(crew, progress_between(progress, 0, 0.5))
            by_span = results.evaluate_cut(self._cuts[crew][0], stage, progress_between(progress, 0.5, 1))
            if not self.scaling:
                length = line.station_count
                self._zones[crew] = [
                    Zone(first=first, last=(first + size - 1) % length, cycle_time=result.measures.cycle_time)
                    for (first, size), result in by_span.items()
                ]
            return join(line, by_span)

        return Piecewise(line, seconds, evaluate, 0 if line.simulation.replications else _LAST_STAGE)

    def first_guess(self, with_care: bool) -> Choice:
        return (self._likely_best,)

    @cached_property
    def _likely_best(self) -> int:
        return self._cutter.likely_best(self._affordable)

    def _cutter_for(self, crews: range, progress: Progress) -> Cutter:
        if self._has_like_stations:
            return EvenZones(self.request, self._results[None])
        return ZoneCosts(self.request, self._results[None], crews, progress_between(progress, 0, 0.3))
