"""Run any engine until its figures are precise enough.

A run is cut into 64 to 128 equal batches; when there would be more, neighbours merge, so memory stays flat.
The warm-up is the first 1/16, 1/8, 1/4 or 1/2 of the run: the least after which neighbouring batches are
nearly uncorrelated. The run stops once there is such a warm-up and the margin of the mean wait is small
enough. It must also span 64 times the plant's relaxation time (its `memory`), and have enough draws of each
skewed time for their mean to be near normal.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from roundsman.models.base import Floats, Progress, no_progress
from roundsman.models.distributions import RandomTime
from roundsman.models.problems import RoundsmanError
from roundsman.models.request import SimulationOptions
from roundsman.models.results.evaluation import ResultWarning, SimulationReport
from roundsman.simulation.statistics.batches import Batches, Estimate, correlation

TIME, REPAIRED, WAIT, DOWNTIME = range(4)
"""The first four totals of every engine: time covered, repairs ended, and the sums of their waits and
downtimes. Times are in the request's unit."""

FEWEST_BREAKDOWNS = 20_000
FEWEST_BATCHES = 64
_MOST_BATCHES = 2 * FEWEST_BATCHES
_FEWEST_REPLICATIONS = 32
_WARMUP_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
_SETTLED_CORRELATION = 0.25
RARE_SHARE, RARE_EFFORT = 0.05, 1_000_000
"""Breakdowns are rare if they are less than this share of the effort. After this much effort, a run stops
waiting for more of them as soon as they cannot move the plant's cost or availability."""
_FEWEST_JOBS, _FEWEST_JOB_TIMES = 30, 4
"""A steady run with fewer jobs, or shorter than so many mean repairs, shows only how the plant started."""
_CHUNK = 500_000
"""Effort between two reports of progress."""
_MAX_BREAKDOWNS = "/simulation/max_breakdowns"


class Engine(Protocol):
    """A simulation that runs period by period: shift cycles or rounds, or with a horizon, replications."""

    @property
    def breakdowns(self) -> int:
        """The number of breakdowns so far."""

    @property
    def effort(self) -> int:
        """What counts against `max_breakdowns`: `breakdowns`, or more where other events outnumber them."""

    def begin(self, periods: int) -> None:
        """Start a batch of so many periods, with totals of 0. In a steady state it is a power of two."""

    def advance(self, effort: int) -> bool:
        """Run on until the batch is complete (True) or `effort` is reached (False)."""

    def totals(self) -> Floats:
        """Return the batch's totals in a new flat array, which starts with TIME, REPAIRED, WAIT, DOWNTIME."""


class RunLength(NamedTuple):
    """What is known of a plant before it is simulated. Rough figures will do."""

    breakdowns_per_period: float
    expected_breakdowns: float = 0.0
    """How many the precision is likely to need; it only steadies the first reports of progress."""
    memory: float = 0.0
    """The number of periods in which the plant forgets its state. No batch is shorter."""
    tail_breakdowns: float = 0.0
    """How many breakdowns it takes for rare long times to show; see `draws_needed`."""
    unseen_wait: float = 0.0
    """The size of a wait that the run may have missed; 0 if waits are common or impossible."""
    job_time: float = 0.0
    """The mean repair time, in time units."""
    needs_whole_periods: bool = False
    """Whether part of a period would mislead, as part of a week does."""
    watched: tuple[int, ...] = ()
    """Further totals that must have settled, as rates per time unit, before the warm-up is over."""
    further_excess: Callable[[Batches], float] | None = None
    """Gives the margin over the margin allowed, for whatever the precision binds besides the mean wait."""
    excess_of_whole: Callable[[Batches], float] | None = None
    """Gives the same for the plant's cost and availability, where other jobs may outnumber breakdowns."""


class Run(NamedTuple):
    """A finished simulation."""

    batches: Batches
    report: SimulationReport
    warnings: list[ResultWarning]


def draws_needed(time: RandomTime) -> float:
    """Count the draws whose mean is near enough normal: 25 times the squared skewness (Cochran)."""
    return draws_for_moments(time.mean_time, time.moment(2), time.moment(3))


def draws_for_moments(mean: float, second: float, third: float) -> float:
    """Count the draws needed by a quantity with these first three moments."""
    variance = second / mean**2 - 1 if mean else 0.0
    if variance < 1e-7:
        return 0.0
    return 25 * (third / mean**3 - 3 * variance - 1) ** 2 / variance**3


def planned_breakdowns(run_length: RunLength, options: SimulationOptions) -> float:
    """Predict the length of a run."""
    if options.replications is not None:
        return min(options.replications * run_length.breakdowns_per_period, options.max_breakdowns)
    least = least_periods(run_length, options) * run_length.breakdowns_per_period
    return min(max(least, run_length.expected_breakdowns), options.max_breakdowns)


def mean_wait(batches: Batches, unseen_wait: float) -> Estimate:
    """Estimate the plant's mean wait, on which the run stops."""
    repaired = batches.totals[:, REPAIRED]
    found = batches.ratio(batches.totals[:, WAIT], repaired)
    return found.widened(unseen_wait * batches.unseen(repaired.sum()))


def simulate(engine: Engine, run_length: RunLength, options: SimulationOptions, progress: Progress) -> Run:
    """Run the engine to the requested precision or number of replications, or to `max_breakdowns`."""
    recorder = Recorder(engine, run_length, options, first_batch_periods(run_length, options))
    recorder.report_to(progress)
    complete, verdict = run_on(recorder)
    progress(1.0)
    return run_of(recorder, verdict, complete)


def least_periods(run_length: RunLength, options: SimulationOptions) -> float:
    """Give the shortest run whose margins can hold, or the number of replications if that is given."""
    if options.replications is not None:
        return options.replications
    periods = max(FEWEST_BREAKDOWNS, run_length.tail_breakdowns) / run_length.breakdowns_per_period
    if options.horizon is not None:
        return max(periods, _FEWEST_REPLICATIONS)
    return max(periods, FEWEST_BATCHES * max(run_length.memory, 1))


def first_batch_periods(run_length: RunLength, options: SimulationOptions) -> int:
    """Size the first batches so that the shortest run, or the longest affordable, has enough of them."""
    periods = min(
        least_periods(run_length, options), options.max_breakdowns / run_length.breakdowns_per_period
    )
    if options.replications is not None:
        return math.ceil(periods / _MOST_BATCHES)
    return 1 << max(math.floor(math.log2(periods / FEWEST_BATCHES)), 0)


class Recorder:
    """Drives an engine, and keeps the totals of its batches."""

    def __init__(self, engine: Engine, run_length: RunLength, options: SimulationOptions, size: int) -> None:
        """Start with batches of `size` periods."""
        self.engine, self.run_length, self.options = engine, run_length, options
        self.rows: list[Floats] = []
        self.edges = [0]
        self._size = size
        self.report_to(no_progress)

    def report_to(self, progress: Progress, periods: float | None = None) -> None:
        """Report progress from 0 again, toward a run of this length, or of the length that is predicted."""
        self._progress, self._share = progress, 0.0
        predicted = planned_breakdowns(self.run_length, self.options) / self.run_length.breakdowns_per_period
        self.expect(periods or predicted)

    def extend(self, periods: float) -> bool:
        """Lengthen the run to at least so many periods; False if `max_breakdowns` comes first."""
        most = self.options.replications or math.inf
        while self.edges[-1] < min(periods, most):
            if len(self.rows) == _MOST_BATCHES:
                self.rows = [one + other for one, other in zip(self.rows[::2], self.rows[1::2], strict=True)]
                self.edges = self.edges[::2]
                self._size *= 2
            if not self._add(int(min(self._size, most - self.edges[-1]))):
                return False
        return True

    def expect(self, periods: float) -> None:
        """Spread the progress that is left over a run of this length."""
        self._mark, self._expected_periods = (self._share, self.edges[-1]), periods

    def _add(self, periods: int) -> bool:
        engine, budget = self.engine, self.options.max_breakdowns
        engine.begin(periods)
        while not engine.advance(min(engine.effort + _CHUNK, budget)):
            if engine.effort >= budget:
                self._keep_fragment(periods)
                return False
            self._report()
        self.rows.append(engine.totals())
        self.edges.append(self.edges[-1] + periods)
        self._report()
        return True

    def _keep_fragment(self, periods: int) -> None:
        """Fall back on an unfinished batch if there is nothing else, unless that would mislead."""
        if self.rows:
            return
        if self.options.horizon is not None:
            raise horizon_too_long(self.options)
        if self.run_length.needs_whole_periods:
            raise _too_short(self.options)
        self.rows.append(self.engine.totals())
        self.edges.append(periods)

    def _report(self) -> None:
        share, periods = self._mark
        covered = (self.edges[-1] - periods) / max(self._expected_periods - periods, 1)
        share += (0.95 - share) * min(covered, 1)
        share = max(share, self.engine.effort / self.options.max_breakdowns)
        if share >= self._share + 0.002:
            self._share = min(share, 1.0)
            self._progress(self._share)


def horizon_too_long(options: SimulationOptions) -> RoundsmanError:
    """Make the error for a finite run that cannot be completed even once."""
    detail = (
        f"One run to the horizon takes more than `max_breakdowns` ({options.max_breakdowns:,}) allows. "
        "Shorten `horizon`, or raise `max_breakdowns`."
    )
    return RoundsmanError.of("invalid-request", detail, "/simulation/horizon")


def _too_short(options: SimulationOptions) -> RoundsmanError:
    detail = (
        f"`max_breakdowns` ({options.max_breakdowns:,}) ends the run before it shows how this plant behaves: "
        "before one cycle of its calendars is over, or its first repairs are. Raise it, or give "
        "`simulation.horizon` to ask about a short time."
    )
    return RoundsmanError.of("invalid-request", detail, _MAX_BREAKDOWNS)


class Verdict(NamedTuple):
    """What a run shows so far, and whether that is enough."""

    batches: Batches
    skipped: int
    """The number of batches that are left out as warm-up."""
    warmup_time: float
    settled: bool
    tails_seen: bool
    excess: float
    """The margin of the mean wait, or the worst that is bound too, over the margin allowed. Infinite if
    there is no margin."""
    leaves_wait_rough: bool = False
    """Whether breakdowns are so rare that the run does not wait for the margin of the mean wait."""

    @property
    def is_good(self) -> bool:
        """Whether the run may stop."""
        return self.settled and self.tails_seen and self.excess <= 1


def run_on(recorder: Recorder) -> tuple[bool, Verdict]:
    """Run to the precision or to the last replication; also tell whether that came before `max_breakdowns`.

    The margin is looked at seldom, and each stage aims a little beyond it, so that luck rarely ends a run.
    """
    goal = least_periods(recorder.run_length, recorder.options)
    while True:
        complete = recorder.extend(goal)
        verdict = judge(recorder, recorder.rows, recorder.edges)
        if verdict.is_good or not complete or recorder.options.replications is not None:
            return complete, verdict
        growth = max(1.1 * verdict.excess**2, 1.2 if verdict.settled else 2)
        recorder.expect(recorder.edges[-1] * growth)
        goal = recorder.edges[-1] * (growth if growth < 3 else min(growth / 2, 8))


def run_of(recorder: Recorder, verdict: Verdict, complete: bool) -> Run:
    """Sum up a run that has ended."""
    options = recorder.options
    assert options.seed is not None
    steady, length = options.horizon is None, verdict.batches.totals[:, TIME].sum() + verdict.warmup_time
    is_short = (
        recorder.engine.effort < _FEWEST_JOBS or length < _FEWEST_JOB_TIMES * recorder.run_length.job_time
    )
    if steady and not complete and is_short:
        raise _too_short(options)
    report = SimulationReport(
        seed=options.seed,
        confidence=options.confidence,
        breakdowns=recorder.engine.breakdowns,
        precision_reached=verdict.is_good and not verdict.leaves_wait_rough,
        warmup_time=verdict.warmup_time if steady else None,
        replications=None if steady else recorder.edges[-1],
    )
    return Run(verdict.batches, report, _warnings(verdict, complete, options))


def judge(recorder: Recorder, rows: Sequence[Floats], batch_edges: Sequence[int]) -> Verdict:
    """Find the warm-up of a recorder's batches, as they are or once were, and weigh their precision."""
    run_length, options = recorder.run_length, recorder.options
    totals, edges = np.array(rows), np.array(batch_edges, dtype=np.int64)
    steady = options.horizon is None
    skipped, settled = _warmup(totals, run_length.watched) if steady else (0, True)
    if steady and edges[-1] < FEWEST_BATCHES * run_length.memory:
        skipped, settled = (
            max(skipped, min(int(edges.searchsorted(run_length.memory)), len(totals) // 2)),
            False,
        )
    batches = Batches(totals[skipped:], edges[skipped:], options.confidence, independent=not steady)
    wait = mean_wait(batches, run_length.unseen_wait)
    downtime = batches.ratio(batches.totals[:, DOWNTIME], batches.totals[:, REPAIRED])
    margin, allowed = float(wait.margin), options.precision * float(max(wait.value, downtime.value / 100))
    excess = 0.0 if margin == 0 else margin / allowed if margin > 0 and allowed > 0 else math.inf
    effort, repaired = edges[-1] * run_length.breakdowns_per_period, totals[:, REPAIRED].sum()
    is_rare = run_length.excess_of_whole is not None and excess > 1 and repaired < RARE_SHARE * effort
    if is_rare and run_length.excess_of_whole:
        of_whole = max(math.sqrt(RARE_EFFORT / effort), run_length.excess_of_whole(batches))
        excess, is_rare = min(excess, of_whole), bool(repaired)
    if run_length.further_excess:
        excess = max(excess, run_length.further_excess(batches))
    tails_seen = effort >= run_length.tail_breakdowns * (1 - 1e-9)
    warmup_time = float(totals[:skipped, TIME].sum())
    return Verdict(batches, skipped, warmup_time, settled, bool(tails_seen), excess, is_rare)


def _warmup(totals: Floats, watched: Sequence[int]) -> tuple[int, bool]:
    """Count the batches to leave out, and tell whether the rest has settled."""
    numerators, denominators = (
        totals[:, [WAIT, DOWNTIME, REPAIRED, *watched]],
        totals[:, [REPAIRED, *[TIME] * (2 + len(watched))]],
    )
    count = len(totals)
    if count < FEWEST_BATCHES // 4:
        return count // 3, False
    for share in _WARMUP_SHARES:
        skipped = math.ceil(count * share)
        if correlation(numerators[skipped:], denominators[skipped:]).max() < _SETTLED_CORRELATION:
            return skipped, True
    return count // 2, False


def _warnings(verdict: Verdict, complete: bool, options: SimulationOptions) -> list[ResultWarning]:
    found = []
    if not complete and (options.replications is not None or not verdict.is_good):
        goal = "the requested precision" if options.replications is None else "its last replication"
        detail = (
            f"The run reached `max_breakdowns` ({options.max_breakdowns:,}) before {goal}. "
            "Read each figure with its margin, or raise the limit."
        )
        found.append(ResultWarning(code="precision_not_reached", detail=detail, pointer=_MAX_BREAKDOWNS))
    if verdict.leaves_wait_rough and verdict.is_good:
        detail = (
            "Breakdowns are rare beside the plant's other work. The run stopped once they could no longer "
            "move its cost or availability, so figures such as `mean_wait` are less precise than `precision` "
            "asks. Their margins still hold."
        )
        found.append(ResultWarning(code="rare_breakdowns", detail=detail, pointer="/simulation/precision"))
    if not verdict.settled:
        detail = (
            "The run was too short for this plant to settle into a steady state, so the figures may be off "
            "by more than their margins. Raise `max_breakdowns`, or give a `horizon`."
        )
        found.append(ResultWarning(code="not_settled", detail=detail, pointer=_MAX_BREAKDOWNS))
    if not verdict.tails_seen:
        detail = (
            "Rare, very long times weigh on this plant, and the run was too short to meet enough of them. "
            "The figures may be off by more than their margins."
        )
        pointer = _MAX_BREAKDOWNS if options.replications is None else "/simulation/replications"
        found.append(ResultWarning(code="heavy_tail", detail=detail, pointer=pointer))
    if len(verdict.batches.totals) < 2:
        detail = "A single run, or a single stretch of one, shows nothing of chance, so there are no margins."
        pointer = "/simulation/replications" if options.replications == 1 else _MAX_BREAKDOWNS
        found.append(ResultWarning(code="no_margins", detail=detail, pointer=pointer))
    return found
