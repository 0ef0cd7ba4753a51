"""Choose the zones of a line of unlike stations, from what every possible zone would cost.

The approximation estimates all zones. Real figures replace the estimates of short zones, as far as that is
quick, and then those of the zones that look best. Each remaining estimate is corrected by the approximation's
error at the nearest zone with real figures, so that no zone is preferred only because it is still a guess.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from roundsman.analytic.patrol.line import Line
from roundsman.models import limits
from roundsman.models.base import Floats, Progress, progress_between
from roundsman.models.patrol.line import PatrolStaffingRequest
from roundsman.models.patrol.zones import Span
from roundsman.models.problems import RoundsmanError
from roundsman.planning.patrol.approximation import Approximation
from roundsman.planning.patrol.zones import cuts
from roundsman.planning.patrol.zones.cuts import Choice, Cut, Limit
from roundsman.planning.patrol.zones.zone_results import ZoneResults

_COST, _DOWN, _WAITING, _RATE = range(4)
_SETTLED = 1e-5
_SHORT_ZONES_SECONDS = 6.0
_REFINING_SECONDS = 25.0
_MOST_REFINEMENTS = 4
_TRIAL_SECONDS = 0.05
_LEAST_SECONDS = 1e-3
_SHORTEST_GAP = 1e-6
"""As a share of the shortest mean uptime."""
_TIE_BREAK = 1e-9
"""Among cuts of equal cost the one with the least downtime wins, by this share of the highest cost."""


class ZoneCosts:
    """The tables of one request, indexed by a zone's first position and its size."""

    def __init__(
        self, request: PatrolStaffingRequest, results: ZoneResults, crews: range, progress: Progress
    ) -> None:
        """Estimate the zones that a cut for any of the `crews` can hold."""
        self._request, self._length, self._gaps = request, request.station_count, request.gaps
        self._allowed = self._usable(crews[0], crews[-1])
        self._estimated = np.zeros((4, *self._allowed.shape))
        self._real = np.zeros_like(self._estimated)
        self._is_real, self._is_exact = np.zeros_like(self._allowed), np.zeros_like(self._allowed)
        self._results = results
        self._refining_left = _REFINING_SECONDS
        self._estimate_every_zone(progress)

    def likely_best(self, crews: range) -> int:
        """Find the best crew by the estimates; the largest if none seems to meet the targets."""
        best, lowest = crews[-1], math.inf
        for crew in crews:
            labor = crew * self._request.repairman_cost
            if labor >= lowest:
                break
            choice, downtime_cost = self._estimate(crew)
            if choice.keeps_limits and labor + downtime_cost < lowest:
                best, lowest = crew, labor + downtime_cost
        return best

    def likely_cut(self, crew: int) -> Cut:
        """Choose a cut by what is known so far."""
        return self._estimate(crew)[0].cut

    def best_cut(self, crew: int, progress: Progress) -> tuple[Cut, bool]:
        """Choose a cut. It is proven if it is the only one, or was chosen on exact figures of every zone."""
        choice = self._refine(crew, progress)
        is_exact = bool(self._is_exact[self._usable(crew, crew)].all())
        return choice.cut, crew in (1, self._length) or (choice.is_certain and is_exact)

    def _estimate(self, crew: int) -> tuple[Choice, float]:
        """Choose a cut by what is known so far. Return it with its downtime cost."""
        tables, targets = self._tables(), self._request.targets
        tie_break = _TIE_BREAK * max(self._request.downtime_costs) or 1
        costs = np.where(self._allowed, tables[_COST] + tie_break * tables[_DOWN], np.inf)
        bounds = []
        if targets.min_availability is not None:
            bounds.append(Limit(tables[_DOWN], (1 - targets.min_availability) * np.indices(costs.shape)[1]))
        if targets.max_mean_wait is not None:
            bounds.append(Limit(tables[_WAITING], targets.max_mean_wait * tables[_RATE]))
        choice = cuts.choose(costs, bounds, crew)
        if choice is None:
            detail = (
                f"No {crew} zones all have a travel time of {limits.SMALLEST:g} or more. Give longer ones."
            )
            raise RoundsmanError.of("invalid-request", detail, "/travel_times")
        return choice, cuts.total(tables[_COST], choice.cut)

    def _refine(self, crew: int, progress: Progress) -> Choice:
        """Choose a cut, look closely at its zones and choose again, until the choice stands."""
        choice, _ = self._estimate(crew)
        for attempt in range(_MOST_REFINEMENTS):
            spans = {span for cut in (choice.cut, *choice.near_misses) for span in cut}
            guessed = sorted(span for span in spans if not self._is_real[span])
            seconds = sum(map(self._seconds, guessed))
            if not guessed or seconds > self._refining_left or crew in (1, self._length):
                break
            self._refining_left -= seconds
            self._measure(guessed, progress_between(progress, 1 - 0.5**attempt, 1 - 0.5 ** (attempt + 1)))
            choice, _ = self._estimate(crew)
        return choice

    def _usable(self, fewest: int, most: int) -> NDArray[np.bool_]:
        """Mark the zones that take time to walk, and leave room for the other zones of such a crew."""
        length = self._length
        first, size = np.indices((length, length + 1))
        if self._request.route == "loop":
            fits, others = (size < length) | (first == 0), 1 * (size < length)
        else:
            fits, others = first + size <= length, 1 * (first > 0) + (first + size < length)
        gaps = np.resize(self._gaps or [0.0], length)[(first + size) % length]
        travel = np.zeros(first.shape)
        travel[:, 2:] = np.cumsum(gaps, axis=1)[:, :-2]
        is_walked = (size == 1) | (size == length) | (travel >= limits.SMALLEST) | self._request.is_called
        usable: NDArray[np.bool_] = fits & is_walked & (others < most) & (length - size >= fewest - 1)
        return usable

    def _spans(self, size: int) -> list[Span]:
        return [Span(first, size) for first in np.flatnonzero(self._allowed[:, size]).tolist()]

    def _estimate_every_zone(self, progress: Progress) -> None:
        line, approximation = Line.of(self._request), Approximation(self._request, _SETTLED)
        costs, work = np.array(self._request.downtime_costs), line.repair_times / line.success
        sublines = self._results.sublines
        effort = np.cumsum(self._allowed.sum(axis=0) * np.arange(self._length + 1) ** 1.5)
        for size in range(1, self._length + 1):
            for span in self._spans(size):
                at, gaps = np.array(sublines.positions(span)), np.array(sublines.gaps(span), dtype=np.float64)
                if self._request.is_called:  # Its zones are cut as for a round, and a round must take time.
                    gaps = np.maximum(gaps, _SHORTEST_GAP / line.rates.max())
                down = approximation.down(np.arange(size, dtype=np.int64), gaps, span.first)
                rates = (1 - down) * line.rates[at]
                waiting = max(down.sum() - rates @ work[at], 0) if size > 1 else 0
                self._estimated[:, span.first, size] = down @ costs[at], down.sum(), waiting, rates.sum()
            progress(float(effort[size] / effort[-1]))

    def measure_short_zones(self, progress: Progress) -> None:
        """Get real figures for all zones of one size after another, while the time lasts."""
        spans, seconds = [], 0.0
        for size in range(1, self._length):
            for span in self._spans(size):
                seconds += self._seconds(span)
            if seconds > _SHORT_ZONES_SECONDS:
                break
            spans += self._spans(size)
        self._measure(spans, progress)

    def _seconds(self, span: Span) -> float:
        part = self._results.part(span)
        return _TRIAL_SECONDS if part.is_simulated else max(part.seconds, _LEAST_SECONDS)

    def _measure(self, spans: list[Span], progress: Progress) -> None:
        marks = np.cumsum([0, *map(self._seconds, spans)]).tolist()
        for done, span in enumerate(spans):
            part = self._results.part(span)
            step = progress_between(progress, marks[done] / marks[-1], marks[done + 1] / marks[-1])
            result = (
                part.trial(_TRIAL_SECONDS)
                if part.is_simulated
                else self._results.evaluate(span, progress=step)
            )
            step(1.0)
            found = result.measures
            cost = found.cost.downtime if found.cost else None
            row = cost, found.machines_down, found.machines_waiting, found.breakdown_rate
            self._real[:, span.first, span.size] = [figure or 0.0 for figure in row]
            self._is_real[span], self._is_exact[span] = True, result.margins is None

    def _tables(self) -> Floats:
        """Merge the real figures with the corrected estimates. Single stations say nothing of the error."""
        tables, is_telling = self._estimated, self._is_real & (np.arange(self._length + 1) > 1)
        if is_telling.any():
            is_known = (self._real > 0) & (tables > 0)
            ratios = np.divide(self._real, tables, out=np.ones_like(tables), where=is_known)
            firsts, sizes = distance_transform_edt(~is_telling, return_distances=False, return_indices=True)
            tables = tables * ratios[:, firsts, sizes]
        return np.where(self._is_real, self._real, tables)
