"""The evaluations of the zones that a search asks for, with like zones evaluated only once."""

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.patrol.line import PatrolEvaluation, PatrolRequest
from roundsman.models.patrol.sublines import Sublines
from roundsman.models.patrol.zones import Span
from roundsman.planning.patrol.subline import Part
from roundsman.planning.patrol.zones.cuts import Cut

_WORTH_KEEPING_SECONDS = 0.02
"""A quicker evaluation is made again when it is needed, for a search may look at thousands."""


class ZoneResults:
    """The zones of one request. `tightened` says how often a simulation's precision is made finer."""

    def __init__(self, request: PatrolRequest) -> None:
        self.sublines = Sublines(request)
        self._kept: dict[tuple[int, int], PatrolEvaluation] = {}

    def part(self, span: Span) -> Part:
        """Make the line of one zone."""
        return Part.from_subline(self.sublines.zone(span))

    def evaluate(self, span: Span, tightened: int = 0, progress: Progress = no_progress) -> PatrolEvaluation:
        """Evaluate one zone."""
        part, kind = self.part(span), self.sublines.kind_of(span)
        if tightened and not self.evaluate(span).simulation:
            tightened = 0
        result = self._kept.get((kind, tightened)) or part.finer(tightened).evaluate(progress)
        if result.simulation or part.seconds >= _WORTH_KEEPING_SECONDS:
            self._kept[kind, tightened] = result
        return result

    def evaluate_cut(
        self, cut: Cut, tightened: int = 0, progress: Progress = no_progress
    ) -> dict[Span, PatrolEvaluation]:
        """Evaluate the zones of a cut. Like zones get the very same evaluation."""
        kinds, results = self._one_of_each_kind(cut), {}
        for done, (kind, span) in enumerate(kinds.items()):
            step = progress_between(progress, done / len(kinds), (done + 1) / len(kinds))
            results[kind] = self.evaluate(span, tightened, step)
            step(1.0)
        return {span: results[self.sublines.kind_of(span)] for span in cut}

    def seconds(self, cut: Cut, tightened: int = 0) -> float:
        """Estimate the time that the zones of a cut take to evaluate."""
        return sum(self.part(span).finer(tightened).seconds for span in self._one_of_each_kind(cut).values())

    def _one_of_each_kind(self, cut: Cut) -> dict[int, Span]:
        kinds: dict[int, Span] = {}
        for span in cut:
            kinds.setdefault(self.sublines.kind_of(span), span)
        return kinds
