"""Run several plants on the same random numbers, and estimate how they differ.

Runs that are paired are cut into the same batches, and a simulator keeps batch k of each on the same numbers.
Chance then moves their figures alike, and largely cancels in a difference. The margin of a difference comes
from the differences of the two figures' residuals, batch by batch.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.results.evaluation import Evaluation
from roundsman.simulation.statistics.batches import UNKNOWN, Batches, Estimate
from roundsman.simulation.statistics.results import Simulation, evaluation_of
from roundsman.simulation.statistics.run_control import (
    Recorder,
    RunLength,
    Verdict,
    first_batch_periods,
    judge,
    least_periods,
    run_of,
)

Prepare = Callable[[Any, Sequence[Any]], Simulation]
"""Sets up the simulation of a request, given all the requests that it must keep step with."""


class Pairing:
    """The common pace of some runs: which random numbers go with which batch, and how long a batch is."""

    def __init__(
        self,
        prepare: Prepare,
        requests: Sequence[Any],
        first_stage: Callable[[RunLength], RunLength] | None = None,
    ) -> None:
        """The `requests` must have the same `simulation` settings, with a seed.

        `first_stage` shortens a run's length, if the first stage is to be shorter than a whole evaluation.
        """
        self._prepare, self._requests = prepare, requests
        self._unstarted = {id(request): prepare(request, requests) for request in requests}
        lengths = [(one.run_length, one.request.simulation) for one in self._unstarted.values()]
        self._batch_periods = min(
            first_batch_periods(first_stage(length) if first_stage else length, options)
            for length, options in lengths
        )
        self.least_periods = max(least_periods(*length) for length in lengths)
        """The shortest run whose margins can hold for all `requests`, or their `replications`."""

    def start(self, request: Any) -> "PairedRun":
        """Begin the run of one of the requests, or of another on like time scales."""
        simulation = self._unstarted.pop(id(request), None) or self._prepare(request, self._requests)
        return PairedRun(simulation, self._batch_periods)


class PairedRun:
    """One plant's run, which can be lengthened in stages."""

    def __init__(self, simulation: Simulation, batch_periods: int) -> None:
        self.simulation = simulation
        self._recorder = Recorder(
            simulation.engine, simulation.run_length, simulation.request.simulation, batch_periods
        )
        self._stages: dict[int, tuple[list[Floats], list[int]]] = {}
        """The batches' totals and edges after each stage, by its length in periods."""
        self._verdicts: dict[int, Verdict] = {}
        self._is_complete = True

    @property
    def periods(self) -> int:
        """Its length so far."""
        return self._recorder.edges[-1]

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns so far."""
        return self.simulation.engine.breakdowns

    @property
    def is_precise(self) -> bool:
        """Whether it has settled, and meets the request's own precision."""
        return self.verdict_at(self.periods).is_good

    @property
    def is_settled(self) -> bool:
        """Whether it is long enough for its margins to hold, however wide they are."""
        verdict = self.verdict_at(self.periods)
        return verdict.settled and verdict.tails_seen

    def extend(self, periods: float, progress: Progress = no_progress) -> bool:
        """Lengthen the run to at least so many periods, but never past its `replications`.

        Return False if `max_breakdowns` came first.
        """
        if self._is_complete:
            self._recorder.report_to(progress, periods)
            self._is_complete = self._recorder.extend(periods)
            self._note_stage()
        return self._is_complete

    def figures(self, confidence: float | None = None) -> Any:
        """Give an `Estimate` for each of the measures that are quick to find, in their shape."""
        return self.simulation.figures(self.verdict_at(self.periods).batches.at(confidence), False)

    def evaluation(self, is_precise: bool = False) -> Evaluation[Any]:
        """Give the result of the run so far. `is_precise` says that it has met the caller's precision."""
        verdict = self.verdict_at(self.periods)
        verdict = verdict._replace(excess=0.0) if is_precise else verdict
        return evaluation_of(self.simulation, run_of(self._recorder, verdict, self._is_complete))

    def verdict_at(self, periods: int) -> Verdict:
        """Judge the run as it stood at the end of a stage."""
        if periods not in self._verdicts:
            self._verdicts[periods] = judge(self._recorder, *self._stages[periods])
        return self._verdicts[periods]

    def batches_at(self, periods: int, skipped: int) -> Batches:
        """Give the batches of a stage, less the first few."""
        rows, edges = self._stages[periods]
        options = self.simulation.request.simulation
        totals, kept_edges = np.array(rows[skipped:]), np.array(edges[skipped:], dtype=np.int64)
        return Batches(totals, kept_edges, options.confidence, independent=options.horizon is not None)

    def shared_length(self, other: "PairedRun") -> int | None:
        """Find the longest stage that both runs have had, if there is one."""
        shared = self._stages.keys() & other._stages.keys()
        return max((end for end in shared if self._stages[end][1] == other._stages[end][1]), default=None)

    def _note_stage(self) -> None:
        self._stages[self.periods] = list(self._recorder.rows), list(self._recorder.edges)


def difference(
    run: PairedRun, base: PairedRun, confidence: float | None = None, in_full: bool = False
) -> Any:
    """Estimate each measure of a run less that of a base, over the longest stage that both have had.

    Runs that share no stage, as when `max_breakdowns` cut one short, are compared whole and as if
    independent. A figure that only one of the plants has is unknown.
    """
    length = run.shared_length(base)
    if length is None:
        batches = [one.verdict_at(one.periods).batches.at(confidence) for one in (run, base)]
    else:
        skipped = max(one.verdict_at(length).skipped for one in (run, base))
        batches = [one.batches_at(length, skipped).at(confidence) for one in (run, base)]
    figures = [one.simulation.figures(its, in_full) for one, its in zip((run, base), batches, strict=True)]
    return _subtract(figures[0], figures[1], None if length is None else batches[0])


def _subtract(one: Any, other: Any, shared: Batches | None) -> Any:
    if isinstance(one, Estimate):
        if not isinstance(other, Estimate):
            return UNKNOWN
        if shared is None:
            return Estimate(one.value - other.value, np.hypot(one.margin, other.margin))
        return shared.difference(one, other)
    if isinstance(one, Mapping):
        twins = other if isinstance(other, Mapping) else {}
        return {name: _subtract(child, twins.get(name), shared) for name, child in one.items()}
    if isinstance(one, list):
        items = other if isinstance(other, list) else []
        if one and isinstance(one[0], Estimate) and len(items) != len(one):
            return None
        items = items + [None] * (len(one) - len(items))
        return [_subtract(child, twin, shared) for child, twin in zip(one, items, strict=False)]
    return one
